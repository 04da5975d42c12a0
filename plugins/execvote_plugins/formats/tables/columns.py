"""Accounting for every filled column: as part of an office, as bookkeeping, or as a stop."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import compress, pairwise
from typing import Any

import numpy as np

from execvote.host import fold, suggest
from execvote_plugins.formats.preset import Heading, TitledTable
from execvote_plugins.formats.tables.placing import Fit, Part, named
from execvote_plugins.toolkit.ballots.declaration import Declaration
from execvote_plugins.toolkit.ballots.log import ReadingLog, quoted
from execvote_plugins.toolkit.ballots.names import identity
from execvote_plugins.toolkit.ballots.raw import Column, RawBallots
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

_ENOUGH_ROWS = 6  # fewer numbers, such as shares, may rise by one by chance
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


def one_spelling(cells: Column[str]) -> Column[str]:
    """`cells` with one spelling for each text, whatever its letter case and the order of rows."""
    spellings = {fold(cell): cell for cell in sorted(cells.values, reverse=True)}
    return cells.map(lambda cell: spellings[fold(cell)]).merged()


class Columns:
    """The columns of a `body` under these `headings`, of which `own` tells a tool's.

    `free` has the places of those that nothing has explained yet.
    """

    def __init__(
        self,
        headings: Sequence[Heading],
        body: Body,
        options: TitledTable,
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
        """Take the columns that options name: those of the voter, time, group and weight."""
        options = self._options
        for what, text in (
            ("voter", options.voter_column),
            ("time", options.time_column),
            ("group", options.group_column),
            ("weight", declared.weight_column),
        ):
            if found := named([text or ""], self.headings):
                self._declared[what] = min(found)
                if what == "group" and min(found) in self.free and (role := self._role(min(found))):
                    self.roles[min(found)] = role  # it may say who voted, too
                self.take([min(found)], None if what == "weight" else f"the {what}'s column")
            elif text and what != "weight":  # the weights may be on the roll
                valid = [heading.title for heading in self.headings if heading.title]
                self._log.stop(f'The file has no {what}_column "{text}". {suggest(text, valid)}')

    def take_bookkeeping(self, ignored: Iterable[int] = ()) -> None:
        """Take the free columns that are empty, or that hold ids, names or times.

        An `ignored` column still says who voted, or when, unless another of its kind does.
        """
        self.take(place for place in self.free if not self.is_filled(place))
        for place in self.free:
            if place < self.width and (role := self._role(place)):
                self.roles[place] = role
                self.take([place], _REASONS[role])
        lacking = {"voter", "address", "name", "time"} - {*self.roles.values()}
        for place in filter(self.is_filled, sorted(ignored)):
            if (role := self._role(place)) and role in lacking:
                self.roles[place] = role

    def _role(self, place: int) -> Role | None:
        heading, column = self.headings[place], self.body.columns[place]
        if heading.question:
            return None
        if role := self._own(heading):
            return role
        if role := role_by_title(heading.title):  # but "Valid ID" may say which ballots count
            is_check = role == "other" and heading.key.endswith("id")
            return None if is_check and all(map(str.isalpha, filter(None, column.values))) else role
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
        is_plain = len(cells) >= _ENOUGH_ROWS or fold(heading.title) in NUMBER_TITLES
        return "serial" if steps <= {1} and is_plain else None

    def hand_over(self, raw: RawBallots, declared: Declaration) -> None:
        """Give `raw` its voters, times, groups and weights."""
        columns = self.body.columns
        if "group" in self._declared:
            raw.groups = one_spelling(columns[self._declared["group"]])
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
        if not self.roles and self._declared.keys() <= {"group"}:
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

    def check_ids(self, raw: RawBallots) -> None:
        """Stop for an id that comes twice where the voters' column does not show it, or is none."""
        voters = next(iter(raw.voters.values()), None)
        settled = self._options.voter_column or self._options.keep == "all"
        for place, role in self.roles.items():
            column, label = self.body.columns[place], self.label(place)
            if role == "serial":
                self._stop_for_remarks(column, label)
            names_voter = role in ("voter", "address") and not settled and column is not voters
            if (role == "serial" or names_voter) and len(raw.rows) > len(set(column.values)):
                groups = column.rows_by(lambda cell: filter(None, [identity(cell)])).values()
                again = [rows for rows in groups if len(rows) > 1]
                if names_voter and voters:  # one voter's repeats are for --keep
                    casters = [{identity(voters[row]) for row in rows} for rows in again]
                    again = list(compress(again, (len(c) > 1 or "" in c for c in casters)))
                if again:
                    self._log.stop(
                        f"{quoted([label])} has the same id more than once, in "
                        f"{self._log.place(raw.rows[np.sort(np.concatenate(again))])}, so a "
                        "ballot may have been entered twice.",
                        {"voter_column": label, "keep": "last"},
                        acceptable=True,
                    )

    def _stop_for_remarks(self, ids: Column[str], label: str) -> None:
        """Stop for words among numbers, such as a teller's "VOID"."""
        is_mixed = len(ids.codes) and ids[0].isdecimal() and not ids.text.isdecimal()
        if is_mixed and (odd := ids.where(lambda cell: " " in cell or cell.isalpha())).any():
            self._log.stop(
                f"{quoted([label])} numbers the ballots, but has words in "
                f"{self._log.place(self.body.rows[odd])}. Delete a row that is no ballot.",
                acceptable=True,
            )

    def stop_for(self, place: int, *choices: Mapping[str, Any], spare: bool = False) -> None:
        """Stop for an unexplained column. Leaving it out comes before the `choices` if `spare`."""
        why = ""
        heading, column, label = self.headings[place], self.body.columns[place], self.label(place)
        cells = list(dict.fromkeys(filter(None, column.values[:100])))
        rows = self._log.place(self.body.rows[column.where(bool)][:3])
        if place >= self.width:
            why = (
                "It is past the end of the header: a comma outside quotes may have shifted cells, "
                "or the header is another row (--header-row)."
            )
        elif not heading.title:
            why = "It has no title. Another header needs --header-row; one of two rows, --nominees."
        elif all(kind_of(cell) == "code" and cell[0].isdigit() for cell in cells):
            choices += ({"weight_column": label},)
        title = f"The column {quoted([heading.title])}" if heading.title else "Column"
        where = f" {letter(place)}" if label != heading.title else ""
        cause = f"{title}{where} is not explained; it has {quoted(cells, 3)}, as in {rows}. {why}"
        ignore = {"ignore": [label]}
        self._log.stop(cause.strip(), *((ignore, *choices) if spare else (*choices, ignore)))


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
