"""Accounting for every filled column: as part of an office, as bookkeeping, or as a stop."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import pairwise
from typing import Any

from execvote.host import fold, suggest
from execvote_plugins.formats.preset import Heading
from execvote_plugins.formats.tables.placing import Fit, Part, named
from execvote_plugins.toolkit.ballots.declaration import Declaration
from execvote_plugins.toolkit.ballots.log import ReadingLog, quoted
from execvote_plugins.toolkit.ballots.raw import Column, RawBallots
from execvote_plugins.toolkit.formats import BallotFormat
from execvote_plugins.toolkit.tables.sheet import Body, letter
from execvote_plugins.toolkit.tables.vocabulary import (
    ADDRESS,
    NUMBER_TITLES,
    NUMBERING,
    TIME,
    Role,
    kind_of,
    role_by_title,
)

_REASONS: dict[Role, str] = {
    "voter": "ids",
    "serial": "ids",
    "address": "addresses",
    "name": "names",
    "time": "times",
    "other": "bookkeeping",
}


def seems_bookkeeping(heading: Heading, cells: Column[str]) -> bool:
    """Whether a column's title or its first cell is one that no office has."""
    first = kind_of(cells[0]) if len(cells.codes) else ""
    usual = role_by_title(heading.title) or fold(heading.title) in NUMBER_TITLES
    return not heading.question and bool(usual or first in ("time", "address"))


class Columns:
    """The columns of a `body` under these `headings`, of which `own` tells a tool's.

    `free` has the places of those that nothing has explained yet.
    """

    def __init__(
        self,
        headings: Sequence[Heading],
        body: Body,
        options: BallotFormat,
        log: ReadingLog,
        own: Callable[[Heading], Role | None] = lambda _: None,
    ) -> None:
        self.headings = [*headings, *[Heading("")] * (len(body.columns) - len(headings))]
        self.body, self._options, self._log, self._own = body, options, log, own
        self.width = len(headings)
        self.free = list(range(len(self.headings)))
        self.roles: dict[int, Role] = {}
        self._declared: dict[str, int] = {}

    def label(self, place: int) -> str:
        """The column's title, or its letter if the title would not tell it from another."""
        title = self.headings[place].title
        alike = sum(heading.title == title for heading in self.headings)
        return title if title and alike == 1 else letter(place)

    def is_filled(self, place: int) -> bool:
        return any(self.body.columns[place].values)

    def take(self, places: Iterable[int], reason: str | None = None) -> None:
        """Count these columns as explained. With a `reason`, they are reported as left out."""
        taken = set(places).intersection(self.free)
        self.free = [place for place in self.free if place not in taken]
        questions = (self.headings[p].question or self.label(p) for p in sorted(taken))
        for title in dict.fromkeys(questions) if reason else ():
            self._log.leave_out(title, reason or "")

    def take_declared(self, declared: Declaration) -> None:
        """Take the columns that options name: those of the voter, the time and the weight."""
        options = self._options
        titles = {"voter": options.voter_column, "time": options.time_column}
        for what, text in (titles | {"weight": declared.weight_column}).items():
            if found := named([text or ""], self.headings):
                self._declared[what] = min(found)
                self.take([min(found)], None if what == "weight" else f"the {what}'s column")
            elif text and what != "weight":  # the weights may be on the roll
                valid = [heading.title for heading in self.headings if heading.title]
                self._log.stop(f'The file has no {what}_column "{text}". {suggest(text, valid)}')

    def take_bookkeeping(self) -> None:
        """Take the free columns that are empty, or that hold ids, names or times."""
        self.take(place for place in self.free if not self.is_filled(place))
        for place in self.free:
            if place < self.width and (role := self._role(place)):
                self.roles[place] = role
                self.take([place], _REASONS[role])

    def _role(self, place: int) -> Role | None:
        heading, column = self.headings[place], self.body.columns[place]
        if heading.question:
            return None
        if role := self._own(heading):
            return role
        if role := role_by_title(heading.title):  # but "Valid ID" may say which ballots count
            says_no = any(fold(cell) in ("no", "false") for cell in column.values[:3])
            return None if says_no else role
        cells = list(filter(None, column.values))
        if all(map(TIME.fullmatch, cells)):
            return "time"
        if all(map(ADDRESS.fullmatch, cells)):
            return "address"
        if heading.title == NUMBERING:
            return "serial"
        if len(cells) < len(column.codes):
            return None
        if not all(cell.isdecimal() and len(cell) < 19 for cell in cells):
            return "serial" if heading.title == "#" else None
        steps = {int(b) - int(a) for a, b in pairwise(map(cells.__getitem__, column.codes))}
        if fold(heading.title) in NUMBER_TITLES:  # some rows may have been taken out
            return "serial" if steps <= {1, 2, 3} else None
        return "serial" if steps == {1} and len(cells) > 2 else None

    def hand_over(self, raw: RawBallots, declared: Declaration) -> None:
        """Give `raw` its voters, times and weights."""
        columns = self.body.columns
        if "weight" in self._declared:
            raw.weights = columns[self._declared["weight"]]
        times = [place for place, role in self.roles.items() if role == "time"]
        times = [place for place in times if self._own(self.headings[place])] or times
        for place in [self._declared["time"]] if "time" in self._declared else times:
            raw.time_columns[self.label(place)] = columns[place]
        ids = [place for place, role in self.roles.items() if role not in ("time", "other")]
        raw.maybe_voters = tuple(map(self.label, ids))
        if (voter := self._declared.get("voter", self._voter())) is None and declared.never_stop:
            voter = next(iter(ids), None)
        if voter is not None:
            raw.voters[self.label(voter)] = columns[voter]
        if not self.roles and not self._declared:
            self._log.empty_rows = self.body.empty.tolist()
            if len(gaps := self.body.empty[self.body.empty < raw.rows.max(initial=0)]):
                self._log.notes.append(f"Empty, and so no ballot: {self._log.place(gaps)}.")

    def _voter(self) -> int | None:
        """The tool's column for the voter, or the one with addresses, or with a voter's title."""
        own = [place for place in self.roles if self._own(self.headings[place])]
        for places, role in [
            *((own, role) for role in ("voter", "address")),
            *((self.roles, role) for role in ("address", "voter", "name")),
        ]:
            found = [place for place in places if self.roles[place] == role]
            found = [p for p in found if set(self.body.columns[p].values[:3]) != {"anonymous"}]
            if len(found) == 1:
                return found[0]
        return None

    def stop_for_repeated_ids(self) -> None:
        """Stop if the column that numbers the ballots has a number twice."""
        for place, role in self.roles.items():
            column, rows = self.body.columns[place], self.body.rows
            if role == "serial" and len(rows) > len(set(column.values)):
                cells = column.merged()
                again = {c for c, n in zip(cells.values, cells.tally(), strict=True) if c and n > 1}
                if again:
                    self._log.stop(
                        f"{quoted([self.label(place)])} has the same id more than once, in "
                        f"{self._log.place(rows[cells.where(again.__contains__)])}, so a ballot "
                        "may have been entered twice.",
                        {"voter_column": self.label(place), "keep": "last"},
                        acceptable=True,
                    )

    def stop_for(self, place: int, *choices: Mapping[str, Any], why: str = "") -> None:
        """Stop for a column that is unexplained, with the `choices` beside leaving it out."""
        heading, column, label = self.headings[place], self.body.columns[place], self.label(place)
        cells = list(dict.fromkeys(filter(None, column.values[:100])))
        rows = self._log.place(self.body.rows[column.where(bool)][:3])
        if place >= self.width:
            why = "It is past the end of the header: a comma outside quotes may have shifted cells."
        elif not heading.title:
            why = "It has no title. If the header is another row, give --header-row."
        elif all(kind_of(cell) == "code" and cell[0].isdigit() for cell in cells):
            choices += ({"weight_column": label},)
        title = f"The column {quoted([heading.title])}" if heading.title else "Column"
        where = f" {letter(place)}" if label != heading.title else ""
        cause = f"{title}{where} is not explained; it has {quoted(cells, 3)}, as in {rows}. {why}"
        self._log.stop(cause.strip(), *choices, {"ignore": [label]})


def best_parts(parts: Iterable[Part], columns: Columns) -> dict[str, list[Part]]:
    """Each office's columns: those that a flag gives, and those of the one question that fits best.

    Where two questions fit equally well, neither is taken.
    """
    by_office: dict[str, dict[tuple[Fit, str], list[Part]]] = {}
    for part in parts:
        questions = by_office.setdefault(fold(part.office), {})
        questions.setdefault((part.fit, part.question), []).append(part)
    kept = {}
    for questions in by_office.values():
        own = questions.pop((Fit.GIVEN, "given"), [])
        best = max((fit for fit, _ in questions), default=None)
        rivals = [each for (fit, _), each in questions.items() if fit == best]
        rivals = [r for r in rivals if any(columns.is_filled(p.place) for p in r)] or rivals[:1]
        if len(rivals) == 1 and (not own or best == Fit.EXACT or rivals[0][0].name):
            own += rivals[0]
        boxes: dict[object, Part] = {}
        for part in sorted(own):  # a second column for one box stays unexplained
            is_box = part.name and part.fit != Fit.GIVEN and not columns.headings[part.place].code
            boxes.setdefault(fold(part.name or "") if is_box else part.place, part)
        if own:
            kept[own[0].office] = list(boxes.values())
    return kept
