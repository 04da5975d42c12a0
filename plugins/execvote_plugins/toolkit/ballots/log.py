"""The log of a reading: short enough for a person, and complete as JSON."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from execvote import Election, Reading
from execvote.host import plural
from execvote_plugins.toolkit.ballots.stops import Choice, Stop
from execvote_plugins.toolkit.ballots.turnout import Turnout

Rows: TypeAlias = ArrayLike | None

_LINES_OF_A_KIND = 25
_ITEMS_IN_A_LINE = 10
_LISTS = ("left_out", "set_aside", "struck", "repeats")


def listed(items: Sequence[object], most: int = _ITEMS_IN_A_LINE) -> str:
    """Some items, and how many more there are.

    >>> listed([1, 2, 3, 4], 2)
    '1, 2 and 2 more'
    """
    shown = ", ".join(map(str, items[:most]))
    return shown if len(items) <= most else f"{shown} and {len(items) - most:,} more"


def quoted(names: str | Iterable[str], most: int = _ITEMS_IN_A_LINE) -> str:
    """One name, or several as in `listed`: in quotes, on one line and of a bearable length."""
    lines = (" ".join(name.split()) for name in ([names] if isinstance(names, str) else names))
    return listed([f'"{line if len(line) < 100 else line[:90] + "..."}"' for line in lines], most)


class ReadingLog:
    """What was used, left out, struck and warned of. It names rows, and never a voter.

    `unit` is what the file's numbers count: "row", "line" or "ballot". Sentences that are added to
    `notes` are shown above the result. `stops` has all that is unexplained, and `encodings` the
    code pages that were guessed, by the option that gives each. `empty_rows` has the numbers of
    rows that hold nothing, where no column shows that they are no blank ballots. `also_read`
    has the further files that a format opened unasked, so that a record hashes them too. `draft`
    says that some office's candidates were taken from the ballots.
    """

    def __init__(self, unit: str = "row", warnings: Iterable[str] = ()) -> None:
        self.unit = unit
        self.draft = False
        self.notes: list[str] = []
        self.stops: list[Stop] = []
        self.encodings: dict[str, str] = {}
        self.empty_rows: Sequence[int] = ()
        self.also_read: list[Path] = []
        self._unsettled: list[str] = []
        self._warnings = list(warnings)
        self._read_as: Counter[tuple[str, str | None]] = Counter()
        self._lists: dict[str, list[Any]] = {key: [] for key in _LISTS}

    def place(self, rows: ArrayLike) -> str:
        """The numbers `rows` in words, such as "row 3" or "rows 3, 8"."""
        numbers = np.atleast_1d(rows).tolist()
        return f"{self.unit}{'' if len(numbers) == 1 else 's'} {listed(numbers)}"

    def warn(self, warning: str) -> None:
        """Add a sentence on something that was read in one way, and may be meant in another."""
        self._warnings.append(warning)

    def stop(self, cause: str, *choices: Choice, rows: Rows = None, **about: Any) -> None:
        """Record something unexplained, and the `choices` of options that would each settle it.

        Go on reading: the count stops at the end, with all such causes in one message. With `rows`,
        the cause follows their numbers, and there is no stop if there are none. `about` has further
        fields of the `Stop`.
        """
        if rows is not None:
            if not np.size(rows):
                return
            cause = f"In {self.place(rows)}, {cause}"
        self.stops.append(Stop(cause, choices, **about))

    def suspect(self, cause: str, *choices: Choice, rows: Rows = None, **about: Any) -> None:
        """Like `stop`, for what may be right as it is: `--accept` overrules it."""
        self.stop(cause, *choices, rows=rows, acceptable=True, **about)

    def doubt(self, cause: str) -> None:
        """Add a sentence on a guess that may be shown, but is written only with `--accept`."""
        self._unsettled.append(cause)

    def read_as(self, office: str, name: str | None, marks: int) -> None:
        """Record that so many `marks` with another text were read as `name`, or as no mark."""
        self._read_as[office, name] += marks

    def leave_out(self, column: str, reason: str) -> None:
        """Record that the `column` or contest of this title is not counted, and why."""
        self._lists["left_out"].append({"column": column, "reason": reason})

    def set_aside(self, rows: ArrayLike, reason: str) -> None:
        """Record that the `rows` with these numbers are not counted as ballots, and why."""
        if numbers := np.asarray(rows).tolist():
            self._lists["set_aside"].append({"rows": numbers, "reason": reason})

    def strike(self, rows: ArrayLike, office: str | None, name: str | None, reason: str) -> None:
        """Record that a mark does not count in these `rows`, and why.

        Without `name` it is every mark for the office, and without `office` too, the whole ballot.
        """
        if numbers := np.asarray(rows).tolist():
            entry = {"rows": numbers, "office": office, "name": name, "reason": reason}
            self._lists["struck"].append(entry)

    def repeats(self, groups: list[list[int]]) -> None:
        """Record that each of the `groups` of row numbers comes from one voter."""
        self._lists["repeats"] = groups

    def absorb(self, other: "ReadingLog", name: str, offset: int) -> None:
        """Add what `other` has on the file called `name`, with `offset` added to its rows."""
        self.encodings |= other.encodings
        self.also_read += other.also_read
        self.stops += [stop._replace(cause=f"{name}: {stop.cause}") for stop in other.stops]
        self.notes += [f"{name}: {note}" for note in other.notes]
        self._unsettled += [f"{name}: {doubt}" for doubt in other._unsettled]
        self._warnings += [f"{name}: {warning}" for warning in other._warnings]
        self._lists["left_out"] += [entry | {"file": name} for entry in other._lists["left_out"]]
        for key in "set_aside", "struck":
            for entry in other._lists[key]:
                self._lists[key].append(entry | {"rows": [row + offset for row in entry["rows"]]})

    def reading(self, election: Election, turnout: Turnout | None = None) -> Reading:
        """The `Reading` of `election`, with all that is here.

        Give the `turnout` where the election cannot tell its ballots, as with weights.
        """
        turnout = turnout or Turnout.of(election)
        read_as = [{"office": o, "name": n, "marks": m} for (o, n), m in self._read_as.items()]
        offices = list(election.slate.seats)
        left_out: dict[str, dict[str, None]] = {}
        for entry in self._lists["left_out"]:
            left_out.setdefault(entry["reason"], {})[entry["column"]] = None
        notes = [
            *self.notes,
            f"Offices: {quoted(offices, 30)}.",
            *(f"Left out ({why}): {quoted(columns)}." for why, columns in left_out.items()),
            *map(read_as_text, read_as),
            f"{plural(turnout.blank, 'blank ballot')}." if turnout.blank else "No ballot is blank.",
        ]
        if turnout.void:
            notes.append(f"{plural(turnout.void, 'void ballot')}, on which no mark counts.")
        details: dict[str, Any] = {
            "ballots": turnout.counted,
            "blank": turnout.blank + turnout.void,
        }
        details |= {"offices": offices, "draft": self.draft, "read_as": read_as, **self._lists}
        details |= {"encodings": self.encodings, "numbered_by": self.unit}
        details |= {"doubts": [*self._unsettled, *self._warnings]}
        details |= {"also_read": list(map(str, self.also_read))} if self.also_read else {}
        removed = [list(map(self._line, self._lists[key])) for key in ("set_aside", "struck")]
        warnings = [line for lines in (*removed, self._warnings) for line in _first(lines)]
        return Reading(election, notes, warnings, details, unsettled=tuple(self._unsettled))

    def _line(self, entry: dict[str, Any]) -> str:
        """A sentence on ballots that were set aside, or on marks that were struck."""
        where = f"{self.place(entry['rows'])}: {entry['reason']}."
        if "name" not in entry:
            return f"Set aside {where}"
        what = "every mark" if entry["name"] is None else quoted(entry["name"])
        office = "" if entry["office"] is None else f" for {quoted(entry['office'])}"
        return f"Struck {what}{office} in {where}"


def read_as_text(entry: Mapping[str, Any]) -> str:
    """A sentence on an entry of a reading's `read_as`. It never has what a voter wrote."""
    meaning = quoted(entry["name"]) if entry["name"] else "no mark"
    marks = plural(entry["marks"], "mark")
    return f"For {quoted(entry['office'])}, other wording was read as {meaning}: {marks}."


def _first(lines: list[str]) -> list[str]:
    more = len(lines) - _LINES_OF_A_KIND
    if more <= 1:
        return lines
    rest = f'And {more:,} more like these: "execvote count --json" lists all under "reading".'
    return [*lines[:_LINES_OF_A_KIND], rest]
