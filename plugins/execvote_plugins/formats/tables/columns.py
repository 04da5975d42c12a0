"""Accounting for every filled column: as part of an office, as bookkeeping, or as a stop."""

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import pairwise

import attrs
import numpy as np

from execvote.host import fold, suggest
from execvote_plugins.formats.headings import Heading
from execvote_plugins.formats.preset import TitledTable
from execvote_plugins.formats.tables.placing import named
from execvote_plugins.toolkit import Column, RawBallots, ReadingLog
from execvote_plugins.toolkit.ballots.column import Numbers
from execvote_plugins.toolkit.ballots.declaration import Declaration
from execvote_plugins.toolkit.ballots.log import listed, quoted
from execvote_plugins.toolkit.ballots.names import identities
from execvote_plugins.toolkit.ballots.pile import Pile
from execvote_plugins.toolkit.ballots.stops import Choice
from execvote_plugins.toolkit.tables import vocabulary
from execvote_plugins.toolkit.tables.sheet import Body, letter
from execvote_plugins.toolkit.tables.vocabulary import Role

_ENOUGH_ROWS = 6  # fewer numbers, such as shares, may rise by one by chance
_MOST_SKIPPED = 4  # numbers of ballots in a row, such as those of spoilt papers
_REASONS = {"address": "addresses", "name": "names", "time": "times", "other": "bookkeeping"}


@attrs.frozen(eq=False, slots=False)
class Field:
    """A column: its `heading`, its `cells`, and what it holds if it is the `tool`'s own.

    Its `label` is its title, or its letter where the title would not tell it from another.
    """

    place: int
    heading: Heading
    cells: Column[str]
    label: str
    tool: Role | None

    @property
    def is_filled(self) -> bool:
        return any(self.cells.values)

    @cached_property
    def role(self) -> Role | None:
        """What the column holds, if it is bookkeeping."""
        title, filled = self.heading.title, filter(None, self.cells.values)
        if self.heading.question:
            return None
        if role := self.tool or vocabulary.role_by_title(title):
            is_check = role == "other" and not self.tool and self.heading.key.endswith("id")
            return None if is_check and all(map(str.isalpha, filled)) else role  # as in "Valid ID"
        cells = list(filled)
        if cells and all(map(vocabulary.TIME.fullmatch, cells)):
            return "time"
        if cells and all(map(vocabulary.ADDRESS.fullmatch, cells)):
            return "address"
        if len(cells) < len(self.cells.codes):
            return None
        if not all(cell.isdecimal() and len(cell) < 19 for cell in cells):
            return "serial" if title == "#" else None
        is_plain = len(cells) >= _ENOUGH_ROWS or fold(title) in vocabulary.NUMBER_TITLES
        rises = all(b - a == 1 for a, b in pairwise(map(int, self.cells)))
        return "serial" if is_plain and rises else None


def one_spelling(cells: Column[str]) -> Column[str]:
    """`cells` with one spelling for each text, whatever its letter case and the order of rows."""
    spellings = {fold(cell): cell for cell in sorted(cells.values, reverse=True)}
    return cells.map(lambda cell: spellings[fold(cell)]).merged()


class Table:
    """The `fields` of a `body`, of which the `free` are not explained yet, and its `pile`.

    Those that options name are explained at once: `ignored` ones, and the `given` columns of the
    "voter", "time", "group" and "weight".
    """

    def __init__(
        self,
        headings: Sequence[Heading],
        body: Body,
        options: TitledTable,
        declared: Declaration,
        log: ReadingLog,
    ) -> None:
        self.body, self.width, self._options = body, len(headings), options
        self.pile = Pile(RawBallots(body.rows, []), options, declared, log)
        self.headings = [*headings, *[Heading("")] * (len(body.columns) - len(headings))]
        uses = Counter(["", *(heading.title for heading in self.headings)])
        self.fields = [
            Field(p, h, cells, h.title if uses[h.title] == 1 else letter(p), options.role(h))
            for p, (h, cells) in enumerate(zip(self.headings, body.columns, strict=True))
        ]
        self.free, self.ignored = list(self.fields), self.named(options.ignore)
        self.take(self.ignored, "--ignore")
        self.given: dict[str, Field] = {}
        for what in "voter", "time", "group", "weight":
            text = getattr(declared if what == "weight" else options, f"{what}_column")
            if found := self.named([text or ""])[:1]:
                self.given[what] = found[0]
                self.take(found, None if what == "weight" else f"the {what}'s column")
            elif text and what != "weight":  # the weights may be on the roll
                log.stop(f'The file has no {what}_column "{text}". {self.suggest(text)}')

    def named(self, texts: Iterable[str]) -> list[Field]:
        """The fields that `texts` name: by title, question or letter."""
        return [self.fields[place] for place in sorted(named(texts, self.headings))]

    def suggest(self, text: str) -> str:
        """A sentence that offers the title that is nearest to `text`."""
        return suggest(text, [h.question or h.title for h in self.headings if h.title])

    def take(self, fields: Iterable[Field], reason: str | None = None) -> None:
        """Count these `fields` as explained. With a `reason`, they are reported as left out."""
        taken = set(fields)
        titles = dict.fromkeys(f.heading.question or f.label for f in self.free if f in taken)
        self.free = [field for field in self.free if field not in taken]
        for title in titles if reason else ():
            self.pile.log.leave_out(title, reason or "")

    def take_bookkeeping(self) -> list[Field]:
        """Take the free fields that are empty, or hold ids, names or times, and return the latter.

        The ballots get their times, groups and weights. A column that is ignored or has the groups
        still says who voted, or when, unless another of its kind does.
        """
        self.take(field for field in self.free if not field.is_filled)
        own = [field for field in self.free if field.place < self.width and field.role]
        for field in own:
            self.take([field], _REASONS.get(field.role or "", "ids"))
        lacking = {"voter", "address", "name", "time"} - {field.role for field in own}
        aside = filter(None, dict.fromkeys([*self.ignored, self.given.get("group")]))
        own += [field for field in aside if field.is_filled and field.role in lacking]
        raw, given, times = self.pile.raw, self.given, [f for f in own if f.role == "time"]
        times = [given["time"]] if "time" in given else [f for f in times if f.tool] or times
        raw.time_columns = {field.label: field.cells for field in times}
        raw.groups = one_spelling(given["group"].cells) if "group" in given else None
        raw.weights = given["weight"].cells if "weight" in given else None
        return own

    def take_voters(self, bookkeeping: Sequence[Field]) -> None:
        """Give the ballots their voters: from the tool's column, or the one of a usual kind."""
        raw, log, empty = self.pile.raw, self.pile.log, self.body.empty
        ids = [field for field in bookkeeping if field.role not in ("time", "other")]
        known = [field for field in ids if set(field.cells.values[:3]) != {"anonymous"}]
        kinds = [[f for f in known if f.tool == role] for role in ("voter", "address")]
        kinds += [[f for f in known if f.role == role] for role in ("address", "voter", "name")]
        kinds.append(ids[:1] if self.pile.declared.never_stop else [])
        voter = self.given.get("voter") or next((own[0] for own in kinds if len(own) == 1), None)
        raw.voters = {voter.label: voter.cells} if voter else {}
        raw.maybe_voters = tuple(field.label for field in ids)
        for field in (field for field in ids if field is not voter and field.role != "name"):
            self._check_ids(field, voter)
        if not bookkeeping and self.given.keys() <= {"group"}:
            log.empty_rows = empty.tolist()
            if len(gaps := empty[empty < raw.rows.max(initial=0)]):
                log.notes.append(f"Empty, and so no ballot: {log.place(gaps)}.")

    def _check_ids(self, field: Field, voter: Field | None) -> None:
        """Stop for an id that comes twice where the `voter` does not show it."""
        if field.role == "serial":
            numbers = self._checked_numbers(field)
            if len(numbers) == len(self.body.rows) and np.diff(numbers).all():
                return  # so a million numbers need not be compared as texts
        elif self._options.voter_column or self._options.keep == "all":
            return
        again = identities(field.cells).repeats()
        if field.role != "serial" and voter and again:  # one voter's repeats are for --keep
            voters = identities(voter.cells)
            again = [rows for rows in again if len({voters[row] or row for row in rows}) > 1]
        cause = f"{quoted(field.label)} has one id more than once, so a ballot may be there twice."
        rows = self.body.rows[sorted(place for group in again for place in group)]
        self.pile.log.suspect(cause, {"voter_column": field.label, "keep": "last"}, rows=rows)

    def _checked_numbers(self, field: Field) -> Numbers:
        """The sorted ids, if all are numbers. Stop for words among them, and for a lost page."""
        log, ids, label = self.pile.log, field.cells, quoted(field.label)
        if not (ids.text.isascii() and ids.text.isdecimal()):
            words = ids.where(lambda cell: " " in cell or cell.isalpha()) & ids[0].isdecimal()
            cause = f"{label} has words among its numbers. Delete a row that is no ballot."
            log.suspect(cause, rows=self.body.rows[words])
            return np.arange(0)
        numbers = np.sort(np.fromstring(" ".join(ids.values), np.int64, sep=" "))
        ends = np.flatnonzero((steps := np.diff(numbers)) > _MOST_SKIPPED + 1)
        # A tool's numbers skip the responses that were deleted.
        if len(ends) and not field.tool and 5 * np.count_nonzero(steps != 1) < len(steps):
            gaps = listed([f"{numbers[end] + 1} to {numbers[end + 1] - 1}" for end in ends])
            log.suspect(f"{label} skips {gaps}, so ballots may be missing.")
        return numbers

    def stop_for(self, field: Field, *choices: Choice, spare: bool = False) -> None:
        """Stop for an unexplained `field`. Leaving it out comes before the `choices` if `spare`."""
        log, title, label = self.pile.log, field.heading.title, field.label
        cells = list(dict.fromkeys(filter(None, field.cells.values[:100])))
        column = quoted(title) if label == title else f"{label} {title and quoted(title)}".strip()
        rows = log.place(self.body.rows[field.cells.where(bool)][:3])
        cause = f"The column {column} is not explained; it has {quoted(cells, 3)}, as in {rows}."
        if field.place >= self.width:
            cause += " It is past the end of the header: a comma outside quotes may have shifted"
            cause += " cells, or the header is another row (--header-row)."
        elif not title:
            cause += " Another header needs --header-row; one of two rows, --nominees."
        elif all(vocabulary.kind_of(cell) == "code" and cell[0].isdigit() for cell in cells):
            choices += ({"weight_column": label},)
        ignore = {"ignore": [label]}
        log.stop(cause, *((ignore, *choices) if spare else (*choices, ignore)))
