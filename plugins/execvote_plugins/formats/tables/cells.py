"""Reading the columns of one office as the names on each ballot: from lists, ticks or ranks."""

import re
from collections.abc import Callable, Collection, Sequence

import attrs

from execvote.host import fold
from execvote_plugins.formats.preset import Preset
from execvote_plugins.formats.tables.placing import Part
from execvote_plugins.toolkit.ballots.log import ReadingLog, quoted
from execvote_plugins.toolkit.ballots.raw import Column, Names, Numbers, side_by_side
from execvote_plugins.toolkit.ballots.ticks import CHECK_MARKS, CROSSES, NO_TICKS, TICKS
from execvote_plugins.toolkit.tables.cells import SEMICOLON, split_names
from execvote_plugins.toolkit.tables.vocabulary import rank_in_cell

_ALSO_BETWEEN_NAMES = re.compile(r"([,|\n])")
_MOST_PIECES = 4  # into which commas may cut one name
_ENOUGH_ORDERS = 3  # fewer ballots may well approve everyone


@attrs.define
class CellReader:
    """Reads one `office` on the ballots with these `rows`.

    `known` has the folded texts that are explained there, which for a `draft` are only those of
    flags. With `as_written`, only ";" parts names. Afterwards it says whether it `had_ranks`.
    """

    office: str
    known: Collection[str]
    draft: bool
    as_written: bool
    options: Preset
    rows: Numbers
    log: ReadingLog
    had_ranks: bool = False

    def read(self, parts: Sequence[tuple[Part, Column[str]]]) -> Column[Names]:
        """The names that each ballot approves in these columns."""
        top = self.options.approve_top
        if any(part.rank is not None for part, _ in parts):
            self._found_ranks("has a column for each rank")
            parts = [(part, cells) for part, cells in parts if (part.rank or 0) <= (top or 1)]
        parts = [(part, cells.map(self.options.mark)) for part, cells in parts]
        boxes = [(part.name, cells) for part, cells in parts if part.name]
        lists = [self._list(cells) for part, cells in parts if not part.name]
        nobody: Names = ()
        unranked = Column.compact([nobody], 0 * self.rows)  # if no rank is among the first
        return side_by_side([*self._grid(boxes), *lists] or [unranked])

    def _stop(self, cause: str, *choices: dict[str, object], acceptable: bool = False) -> None:
        cause = f"{quoted([self.office])} {cause}"
        self.log.stop(cause, *choices, acceptable=acceptable, office=self.office)

    def _found_ranks(self, sign: str, *, acceptable: bool = False) -> None:
        self.had_ranks = True
        if not self.options.approve_top:
            cause = f"{sign}. A ranking does not say whom a voter approves: count its first N."
            self._stop(
                cause, {"approve_top": "N"}, {"ignore": [self.office]}, acceptable=acceptable
            )

    def _grid(self, boxes: Sequence[tuple[str, Column[str]]]) -> list[Column[Names]]:
        """Each box as its name on the ballots that approve it."""
        blank, given = (set(map(fold, words)) for words in (self.options.blank, self.options.tick))
        words = {fold(cell) for _, cells in boxes for cell in cells.values} - blank
        ranks = {word: rank for word in words - given if (rank := rank_in_cell(word))}
        ticks, top = given or TICKS, self.options.approve_top
        marks, crosses = sorted(words & TICKS - CROSSES), sorted(words & CROSSES)
        if ranks and set(ranks) - TICKS and not given and not self.options.machine:
            scores = ranks.keys() - TICKS - NO_TICKS or ranks
            scored = [cells.where(lambda cell: fold(cell) in scores) for _, cells in boxes]
            self._found_ranks(
                f"has ranks or scores in {self.log.place(self.rows[sum(scored) > 0])}"
            )
            ticks = {word for word, rank in ranks.items() if rank <= (top or 1)}
            blank |= set(ranks)
        elif not given and crosses and marks and (words & CHECK_MARKS or not words & NO_TICKS):
            cause = "has crosses beside other ticks, which may mean no and yes."
            self._stop(cause, {"tick": marks, "blank": crosses}, {"tick": marks + crosses})
        if not given:
            ticks = ticks - set(map(fold, self.options.blank))
        columns, strange = [], dict[str, list[int]]()
        for name, cells in boxes:
            approving = {*ticks, fold(name)} - (NO_TICKS - given)
            explained = approving | blank | NO_TICKS
            odd = cells.rows_by(lambda cell: () if fold(cell) in explained else [cell])  # noqa: B023
            for cell, places in odd.items():
                strange.setdefault(cell, []).extend(self.rows[places].tolist())
            columns.append(cells.map(_as_name(name, approving)))
        usual = sorted(words & TICKS) if not given else self.options.tick
        for cell, rows in sorted(strange.items()):
            cause = (
                f"has {quoted([cell])} in {self.log.place(sorted(set(rows)))}, which is no tick."
            )
            self._stop(cause, {"blank": [cell]}, {"tick": list(dict.fromkeys([*usual, cell]))})
        return columns

    def _list(self, cells: Column[str]) -> Column[Names]:
        """The names in each cell. Of a ranking, they are the first `approve_top`."""
        options = self.options
        joiner = re.compile(options.joiner) if options.joiner else SEMICOLON
        if options.joined_by:
            word = options.joined_by.strip() or options.joined_by
            joiner = re.compile(rf"\b{word}\b" if word.isalpha() else re.escape(word))
        answers = cells.map(lambda c: (c,) if fold(c) in self.known else split_names(c, joiner))
        texts = {text for names in answers.values for text in names}
        chains = {t for t in texts if ">" in t and "<" not in t and fold(t) not in self.known}
        if options.joined_by and not self.draft:
            answers = answers.map(lambda names: self._rejoined(names, options.joined_by or ""))
            answers = answers.map(lambda names: tuple(n for t in names for n in self._as_usual(t)))
        elif not (options.joined_by or options.joiner or self.as_written):
            parted = self._parted(texts)
            answers = answers.map(lambda names: tuple(n for text in names for n in parted[text]))
        if options.machine or self.as_written:
            return answers
        if options.joined_by == ">" or chains:
            self._found_ranks('has names joined by ">"')
            answers = answers.map(lambda names: split_names(">".join(names), re.compile(">")))
        elif _are_orders(answers):
            self._found_ranks(
                "has the same names on every ballot, in other orders", acceptable=True
            )
        else:
            return answers
        return answers.map(lambda names: names[: options.approve_top])

    def _as_usual(self, text: str) -> Names:
        """The known names that the usual separators part in `text`, or else all of it."""
        names = self._rejoined(re.split(r"([;,|\n])", text), None)
        return names if names and all(fold(name) in self.known for name in names) else (text,)

    def _parted(self, texts: Collection[str]) -> dict[str, Names]:
        """The names in each of `texts`, where commas, bars or line breaks may stand between them.

        In a draft, the names are those that stand alone in some cell.
        """
        if self.draft:
            alone = {fold(text) for text in texts if not _ALSO_BETWEEN_NAMES.search(text)}
            self.known = {*self.known, *alone}
        parted = {text: self._rejoined(_ALSO_BETWEEN_NAMES.split(text), None) for text in texts}
        unclear = [text for text in sorted(texts) if self._is_unclear(text, parted[text])]
        if unclear:
            cause = f"has {quoted(unclear, 3)}, where a comma may part names or belong to one."
            self._stop(cause, {"joined_by": ","}, {"joined_by": ";"})
        return parted

    def _is_unclear(self, text: str, names: Names) -> bool:
        """Whether `text` reads in two ways or, in a draft, in none."""
        if "," not in text:
            return False
        if self.draft:
            return any(fold(name) not in self.known for name in names)
        cut = [name.split(",") for name in names if "," in name]
        return any(all(fold(piece) in self.known for piece in pieces) for pieces in cut)

    def _rejoined(self, pieces: Sequence[str], joiner: str | None) -> Names:
        """The longest known names in `pieces`, and what is left between them.

        The pieces were cut at the `joiner`; without one, every second piece is what stood there.
        """
        if joiner is not None:
            between = f"{joiner} " if joiner == "," else f" {joiner} "
            pieces = [text for piece in pieces for text in (piece, between)][:-1]
        names: list[str] = []
        start, is_rest = 0, False
        while start < len(pieces):
            ends = range(min(start + 2 * _MOST_PIECES - 1, len(pieces)), start, -2)
            end = next((e for e in ends if fold("".join(pieces[start:e])) in self.known), None)
            if end is None and is_rest and joiner is None and len(names[-1]) < 200:
                names[-1] += pieces[start - 1] + pieces[start]
            else:
                names.append("".join(pieces[start : end or start + 1]))
            start, is_rest = (end or start + 1) + 1, end is None
        return tuple(filter(fold, map(str.strip, names)))


def _as_name(name: str, approving: Collection[str]) -> Callable[[str], Names]:
    return lambda cell: (name,) if fold(cell) in approving else ()


def _are_orders(answers: Column[Names]) -> bool:
    """Whether all who answer name the same candidates, but not in one order."""
    orders = {tuple(map(fold, names)) for names in answers.values if names}
    same = len(orders) > 1 and len(set(map(frozenset, orders))) == 1
    return same and answers.where(bool).sum() >= _ENOUGH_ORDERS
