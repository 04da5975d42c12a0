"""Reading the columns of one office as the names on each ballot: from lists, ticks or ranks."""

import re
from collections.abc import Collection, Sequence
from itertools import chain
from typing import Any

import attrs
import numpy as np

from execvote.host import fold
from execvote_plugins.formats.preset import Preset
from execvote_plugins.formats.tables.placing import Part
from execvote_plugins.toolkit.ballots.column import Column, Names, side_by_side
from execvote_plugins.toolkit.ballots.log import quoted
from execvote_plugins.toolkit.ballots.pile import Pile
from execvote_plugins.toolkit.ballots.stops import Choice
from execvote_plugins.toolkit.ballots.ticks import CHECK_MARKS, CROSSES, NO_TICKS, TICKS
from execvote_plugins.toolkit.tables.cells import SEMICOLON, name_in
from execvote_plugins.toolkit.tables.vocabulary import rank_in_cell

_MOST_PIECES = 4  # into which separators may cut one name
_ENOUGH_ORDERS = 3  # fewer ballots may well approve everyone


@attrs.define
class OfficeCells:
    """The `columns` of one `office` in a `pile`.

    `listed` has its folded candidates, unless it is a draft. With `as_written`, only ";" parts
    names. After `read`, it says whether it `had_ranks`.
    """

    office: str
    columns: Sequence[tuple[Part, Column[str]]]
    listed: Collection[str]
    as_written: bool
    options: Preset
    pile: Pile
    had_ranks: bool = False

    def read(self) -> Column[Names]:
        """The names that each ballot approves."""
        options, columns = self.options, self.columns
        if any(part.rank is not None for part, _ in columns):
            self._found_ranks("has a column for each rank")
        columns = [(p, c) for p, c in columns if (p.rank or 0) <= (options.approve_top or 1)]
        boxes = self._grid([(p.name, cells.map(options.mark)) for p, cells in columns if p.name])
        lists = [self._list(cells) for part, cells in columns if not part.name]
        return side_by_side([*boxes, *lists] or [Column.constant((), len(self.pile.raw.rows))])

    def _stop(self, cause: str, *choices: Choice, **about: Any) -> None:
        self.pile.log.stop(f"{quoted(self.office)} {cause}", *choices, office=self.office, **about)

    def _found_ranks(self, sign: str, **about: Any) -> None:
        self.had_ranks = True
        if not self.options.approve_top:
            cause = f"{sign}. A ranking does not say whom a voter approves: count its first N."
            ignore = [] if self.pile.declared.slate else [{"ignore": [self.office]}]
            self._stop(cause, {"approve_top": "N"}, *ignore, **about)

    def _grid(self, boxes: Sequence[tuple[str, Column[str]]]) -> list[Column[Names]]:
        """Each box as its name on the ballots that approve it."""
        options, numbers = self.options, self.pile.raw.rows
        blank, given = (set(map(fold, words)) for words in (options.blank, options.tick))
        words = {fold(cell) for _, cells in boxes for cell in cells.values} - blank
        ranks = {word: rank for word in words if (rank := rank_in_cell(word))}
        ticks, marks, crosses = given or TICKS - blank, words & TICKS - CROSSES, words & CROSSES
        if (scores := ranks.keys() - TICKS) and not given and not options.machine:
            scored = np.any([cells.map(fold).where(scores.__contains__) for _, cells in boxes], 0)
            self._found_ranks("has ranks or scores", rows=numbers[scored])
            ticks = {word for word, rank in ranks.items() if rank <= (options.approve_top or 1)}
            blank |= set(ranks)
        elif not given and crosses and marks and (words & CHECK_MARKS or not words & NO_TICKS):
            as_no = {"tick": sorted(marks), "blank": sorted(crosses)}
            cause = "has crosses beside other ticks, which may mean no and yes."
            self._stop(cause, as_no, {"tick": sorted(marks | crosses)})
        columns, strange = [], dict[str, set[int]]()
        for name, cells in boxes:
            approving = {*ticks, fold(name)} - (NO_TICKS - given)
            explained = approving | blank | NO_TICKS
            odd = {cell: () if fold(cell) in explained else [cell] for cell in cells.values}
            for cell, places in cells.rows_by(odd.__getitem__).items():
                strange.setdefault(cell, set()).update(numbers[places].tolist())
            marks_by_cell = [(name,) if fold(cell) in approving else () for cell in cells.values]
            columns.append(Column[Names](marks_by_cell, cells.codes))
        for cell, rows in sorted(strange.items()):
            tick = {"tick": [*(options.tick or sorted(words & TICKS)), cell]}
            cause = f"has {quoted(cell)}, which is no tick."
            self._stop(cause, {"blank": [cell]}, tick, rows=sorted(rows))
        return columns

    def _list(self, cells: Column[str]) -> Column[Names]:
        """The names in each cell. Of a ranking, they are the first `approve_top`."""
        options, word = self.options, self.options.joined_by
        flags = [*options.blank, *(options.aliases or ()), self.pile.declared.reopen or ""]
        known = {*self.listed, *map(fold, flags)} - {""}
        joiner = options.joiner or SEMICOLON.pattern
        if word := word and (word.strip() or word):
            joiner = rf"\b{word}\b" if word.isalpha() else re.escape(word)
        cells = cells.map(options.mark) if options.no_marks else cells
        answers: Column[Sequence[str]] = cells.map(re.compile(joiner).split)
        if any(re.search(joiner, name) for name in known):
            answers = cells.map(lambda cell: _cut(cell, joiner, known))
        parted = self._parted(set(chain.from_iterable(answers.values)), known)
        names = answers.map(lambda texts: sum(map(parted.__getitem__, texts), ()))
        if options.machine or self.as_written:
            return names
        chains = {fold(n) for own in parted.values() for n in own if ">" in n and "<" not in n}
        if word == ">" or chains - known:
            self._found_ranks('has names joined by ">"')
            names = names.map(lambda own: _cut(">".join(own), ">", known))
        elif _are_orders(names):
            self._found_ranks("has the same names on each ballot, in other orders", acceptable=True)
        else:
            return names
        return names.map(lambda own: own[: options.approve_top])

    def _parted(self, texts: Collection[str], known: set[str]) -> dict[str, Names]:
        """The names in each of `texts`, where commas, bars or line breaks may stand between them.

        In a draft, the names are those that stand alone in some cell.
        """
        whole = {text: tuple(filter(fold, [name_in(text)])) for text in texts}
        if self.options.joined_by:  # then the usual separators part only names that are known
            cut = {text: _cut(text, "[;,|\n]", known) for text in texts}
            return whole | {t: names for t, names in cut.items() if known >= set(map(fold, names))}
        if self.options.joiner or self.as_written:
            return whole
        if not self.listed:
            known = known | {fold(name_in(text)) for text in texts if not re.search("[,|\n]", text)}
        parted = {text: _cut(text, "[,|\n]", known, keep_rest=True) for text in texts}

        def is_unclear(name: str) -> bool:
            if not self.listed:
                return fold(name) not in known
            return "," in name and known >= set(map(fold, name.split(",")))

        unclear = sorted(t.strip() for t in texts if "," in t and any(map(is_unclear, parted[t])))
        if unclear:
            cause = f"has {quoted(unclear, 3)}, where a comma may part names or belong to one."
            self._stop(cause, {"joined_by": ","}, {"joined_by": ";"})
        return parted


def _cut(text: str, separator: str, known: Collection[str], *, keep_rest: bool = False) -> Names:
    """`text` cut at each `separator` that is not within a `known` name.

    With `keep_rest`, neither is it cut between two pieces that are not known.

    >>> _cut("Wu, Bo, Ada, Lee, Jo", ",", {"wu, bo", "ada"}, keep_rest=True)
    ('Wu, Bo', 'Ada', 'Lee, Jo')
    """
    pieces, names = re.split(f"({separator})", text), list[str]()  # every second is a separator
    start, is_rest = 0, False
    while start < len(pieces):
        ends = range(min(start + 2 * _MOST_PIECES - 1, len(pieces)), start, -2)
        end = next((e for e in ends if fold(name_in("".join(pieces[start:e]))) in known), None)
        if end is None and is_rest and len(names[-1]) < 200:
            names[-1] += pieces[start - 1] + pieces[start]
        else:
            names.append("".join(pieces[start : end or start + 1]))
        start, is_rest = (end or start + 1) + 1, keep_rest and end is None
    return tuple(filter(fold, map(name_in, names)))


def _are_orders(answers: Column[Names]) -> bool:
    """Whether all who answer name the same candidates, but not in one order."""
    if len(set(map(len, answers.values)) - {0}) != 1:
        return False
    orders = {tuple(map(fold, names)) for names in answers.values if names}
    same = len(orders) > 1 and len(set(map(frozenset, orders))) == 1
    return same and answers.where(bool).sum() >= _ENOUGH_ORDERS
