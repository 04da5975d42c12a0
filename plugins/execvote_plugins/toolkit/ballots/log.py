"""The log of a reading: short enough for a person, and complete as JSON."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from execvote import Election, Reading
from execvote.host import plural
from execvote_plugins.toolkit.ballots.stops import Stop

_LINES_OF_A_KIND = 25
_ITEMS_IN_A_LINE = 10


def listed(items: Sequence[object], most: int = _ITEMS_IN_A_LINE) -> str:
    """Some items, and how many more there are.

    >>> listed([1, 2, 3, 4], 2)
    '1, 2 and 2 more'
    """
    shown = ", ".join(map(str, items[:most]))
    return shown if len(items) <= most else f"{shown} and {len(items) - most:,} more"


def quoted(names: Iterable[str], most: int = _ITEMS_IN_A_LINE) -> str:
    """Like `listed`, with each name in quotes, on one line and of a bearable length."""
    lines = (" ".join(name.split()) for name in names)
    return listed([f'"{line if len(line) < 100 else line[:90] + "..."}"' for line in lines], most)


def unmarked(election: Election) -> int:
    """The voters who mark nothing."""
    marked = np.bitwise_or.reduce(election.packed.columns, axis=0, keepdims=True)
    return election.voters - election.size(election.packed.integers(marked)[0])


class ReadingLog:
    """What was used, left out, struck and warned of. It names rows, and never a voter.

    `unit` is what the file's numbers count: "row", "line" or "ballot". Sentences that are added to
    `notes` are shown above the result. `stops` has all that is unexplained, and `encodings` the
    code pages that were guessed, by the option that gives each. `empty_rows` has the numbers of
    rows that hold nothing, where no column shows that they are no blank ballots. `also_read`
    has the further files that a format opened unasked, so that a record hashes them too.
    """

    def __init__(self, unit: str = "row", warnings: Iterable[str] = ()) -> None:
        self.unit = unit
        self.notes: list[str] = []
        self.stops: list[Stop] = []
        self.encodings: dict[str, str] = {}
        self.empty_rows: Sequence[int] = ()
        self.also_read: list[Path] = []
        self._unsettled: list[str] = []
        self._warnings = list(warnings)
        self._left_out: list[dict[str, Any]] = []
        self._set_aside: list[dict[str, Any]] = []
        self._struck: list[dict[str, Any]] = []
        self._repeats: list[list[int]] = []
        self._read_as: Counter[tuple[str, str | None]] = Counter()

    def place(self, rows: ArrayLike) -> str:
        """The numbers `rows` in words, such as "row 3" or "rows 3, 8"."""
        numbers = np.atleast_1d(rows).tolist()
        return f"{self.unit}{'' if len(numbers) == 1 else 's'} {listed(numbers)}"

    def warn(self, warning: str) -> None:
        """Add a sentence on something that was read in one way, and may be meant in another."""
        self._warnings.append(warning)

    def stop(
        self,
        cause: str,
        *choices: Mapping[str, Any],
        acceptable: bool = False,
        office: str | None = None,
        names: Sequence[str] = (),
        garbled: bool = False,
    ) -> None:
        """Record something unexplained, and the `choices` of options that would each settle it.

        Go on reading: the count stops at the end, with all such causes in one message. `--accept`
        overrules an `acceptable` one. `office` and `names` say what it questions in a draft.
        A guessed code page is named if `cause` goes beyond ASCII, or is about `garbled` letters.
        """
        if self.encodings and (garbled or not cause.isascii()):
            used = " and ".join(dict.fromkeys(self.encodings.values()))
            cause += f" The encoding was guessed as {used}, and may be another."
            others = (
                {o: "cp1250" if e == "cp1252" else "cp1252"} for o, e in self.encodings.items()
            )
            choices = (*others, *choices)
        self.stops.append(Stop(cause, choices, acceptable, office, names))

    def doubt(self, cause: str) -> None:
        """Add a sentence on a guess that may be shown, but is written only with `--accept`."""
        self._unsettled.append(cause)

    def guessed(self, option: str, encoding: str, file: str) -> None:
        """Record that `file` was read in a code page that the `option` did not give."""
        self.encodings[option] = encoding
        self.warn(
            f"{file} is not UTF-8; it was read as {encoding}. If names look wrong, give its "
            f"encoding with --{option.replace('_', '-')}."
        )

    def read_as(self, office: str, name: str | None, marks: int) -> None:
        """Record that so many `marks` with another text were read as `name`, or as no mark."""
        self._read_as[office, name] += marks

    def leave_out(self, column: str, reason: str) -> None:
        """Record that the `column` or contest of this title is not counted, and why."""
        self._left_out.append({"column": column, "reason": reason})

    def set_aside(self, rows: ArrayLike, reason: str) -> None:
        """Record that the `rows` with these numbers are not counted as ballots, and why."""
        if numbers := np.asarray(rows).tolist():
            self._set_aside.append({"rows": numbers, "reason": reason})

    def strike(self, rows: ArrayLike, office: str | None, name: str | None, reason: str) -> None:
        """Record that a mark does not count in these `rows`, and why.

        Without `name` it is every mark for the office, and without `office` too, the whole ballot.
        """
        if numbers := np.asarray(rows).tolist():
            self._struck.append({"rows": numbers, "office": office, "name": name, "reason": reason})

    def repeats(self, groups: list[list[int]]) -> None:
        """Record that each of the `groups` of row numbers comes from one voter."""
        self._repeats = groups

    def absorb(self, other: "ReadingLog", name: str, offset: int) -> None:
        """Add what `other` has on the file called `name`, with `offset` added to its rows."""
        self.encodings |= other.encodings
        self.also_read += other.also_read
        self.stops += [stop._replace(cause=f"{name}: {stop.cause}") for stop in other.stops]
        self.notes += [f"{name}: {note}" for note in other.notes]
        self._unsettled += [f"{name}: {doubt}" for doubt in other._unsettled]
        self._warnings += [f"{name}: {warning}" for warning in other._warnings]
        self._left_out += [entry | {"file": name} for entry in other._left_out]
        for ours, theirs in (self._set_aside, other._set_aside), (self._struck, other._struck):
            ours += [e | {"rows": [row + offset for row in e["rows"]]} for e in theirs]

    def reading(
        self,
        election: Election,
        counted: tuple[int, int, int] | None = None,
        *,
        draft: bool = False,
    ) -> Reading:
        """The `Reading` of `election`, whose candidates may be a `draft`, with all that is here.

        `counted` has the numbers of all, of blank and of void ballots, if the election cannot tell.
        """
        ballots, blanks, void = counted or (election.voters, unmarked(election), 0)
        read_as = [{"office": o, "name": n, "marks": m} for (o, n), m in self._read_as.items()]
        offices = [office.name for office in election.slate.declared]
        notes = [*self.notes, f"Offices: {quoted(offices, 30)}."]
        columns_by_reason: dict[str, list[str]] = {}
        for entry in self._left_out:
            columns = columns_by_reason.setdefault(entry["reason"], [])
            if "file" not in entry or entry["column"] not in columns:
                columns.append(entry["column"])
        notes += [f"Left out ({why}): {quoted(names)}." for why, names in columns_by_reason.items()]
        notes += map(read_as_text, read_as)
        notes.append(f"{plural(blanks, 'blank ballot')}." if blanks else "No ballot is blank.")
        notes += [f"{plural(void, 'void ballot')}, on which no mark counts."] if void else []
        set_aside = [f"Set aside {self.place(e['rows'])}: {e['reason']}." for e in self._set_aside]
        struck = [self._struck_line(entry) for entry in self._struck]
        details = {
            "ballots": ballots,
            "blank": blanks + void,
            "offices": offices,
            "left_out": self._left_out,
            "draft": draft,
            "read_as": read_as,
            "encodings": self.encodings,
            "numbered_by": self.unit,
            "set_aside": self._set_aside,
            "struck": self._struck,
            "repeats": self._repeats,
            "doubts": [*self._unsettled, *self._warnings],
        } | ({"also_read": list(map(str, self.also_read))} if self.also_read else {})
        warnings = [*_first(set_aside), *_first(struck), *_first(self._warnings)]
        return Reading(election, notes, warnings, details, unsettled=tuple(self._unsettled))

    def _struck_line(self, entry: dict[str, Any]) -> str:
        what = "every mark" if entry["name"] is None else quoted([entry["name"]])
        where = "" if entry["office"] is None else f" for {quoted([entry['office']])}"
        return f"Struck {what}{where} in {self.place(entry['rows'])}: {entry['reason']}."


def read_as_text(entry: Mapping[str, Any]) -> str:
    """A sentence on an entry of a reading's `read_as`. It never has what a voter wrote."""
    meaning = quoted([entry["name"]]) if entry["name"] else "no mark"
    marks = plural(entry["marks"], "mark")
    return f"For {quoted([entry['office']])}, other wording was read as {meaning}: {marks}."


def _first(lines: list[str]) -> list[str]:
    more = len(lines) - _LINES_OF_A_KIND
    if more <= 1:
        return lines
    rest = f'And {more:,} more like these: "execvote count --json" lists all under "reading".'
    return [*lines[:_LINES_OF_A_KIND], rest]
