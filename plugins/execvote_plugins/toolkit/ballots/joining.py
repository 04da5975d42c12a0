"""The raw ballots of several files as one pile, in which each ballot still knows its file."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import Any, NamedTuple

import attrs
import numpy as np
from numpy.typing import ArrayLike

from execvote import InputError, Reading
from execvote.host import fold
from execvote_plugins.toolkit.ballots.column import Column, Numbers, stacked
from execvote_plugins.toolkit.ballots.log import ReadingLog, quoted
from execvote_plugins.toolkit.ballots.raw import Contest, RawBallots

_STRIDE = 1 << 40  # in the pile, a ballot's number is its own plus this for each earlier file
# What a ballot has in a column that only the other files have.
_MISSING: dict[str, Any] = {"written_order": (), "weights": "1", "groups": ""}


class RawFile(NamedTuple):
    """A file's `name`, its ballots as they were cast, and its log. Those on `paper` are secret."""

    name: str
    raw: RawBallots
    log: ReadingLog
    paper: bool = False


class JointLog(ReadingLog):
    """The log of several `files`. It takes in their own, and numbers their ballots as one pile."""

    def __init__(self, files: Sequence[RawFile]) -> None:
        super().__init__(files[0].log.unit)
        self._files = files
        offices = {fold(c.name): (c.name, file.name) for file in files for c in file.raw.contests}
        for index, (name, raw, log, _) in enumerate(files):
            self.absorb(log, name, index * _STRIDE)
            raw.rows = raw.rows.astype(np.int64) + index * _STRIDE
            for key in sorted(offices.keys() - {fold(contest.name) for contest in raw.contests}):
                office, other = offices[key]
                cause = f"{other} has the office {quoted(office)}, but {name} does not."
                self.stop(f"{cause} If it is one, spell it alike in both.", {"ignore": [office]})

    def place(self, rows: ArrayLike) -> str:
        parts = self._by_file(np.atleast_1d(rows).tolist())
        return " and ".join(f"{file.log.place(own)} of {file.name}" for file, own in parts)

    def reading(self, *arguments: Any, **keywords: Any) -> Reading:
        """In its details, each entry with `rows` names their `file`, as does each repeat."""
        reading = super().reading(*arguments, **keywords)
        details, names = dict(reading.details), [file.name for file in self._files]
        for key in "set_aside", "struck":
            parts = ((e, *part) for e in details[key] for part in self._by_file(e["rows"]))
            details[key] = [entry | {"rows": own, "file": file.name} for entry, file, own in parts]
        details["repeats_in"] = [[names[row // _STRIDE] for row in g] for g in details["repeats"]]
        details["repeats"] = [[row % _STRIDE for row in group] for group in details["repeats"]]
        return attrs.evolve(reading, details=details | {"files": names})

    def _by_file(self, rows: Sequence[int]) -> Iterator[tuple[RawFile, list[int]]]:
        for index, own in groupby(sorted(rows), lambda row: row // _STRIDE):
            yield self._files[index], [row % _STRIDE for row in own]


def file_of(rows: Numbers) -> Numbers:
    """For each of a pile's `rows`, the place of its file."""
    return rows.astype(np.int64) // _STRIDE


def joined(files: Sequence[RawBallots]) -> RawBallots:
    """The ballots of `files` one after another, with the offices of the first."""
    if len(files) < 2:
        return files[0] if files else RawBallots(np.arange(0), [])
    sizes = [len(raw.rows) for raw in files]

    def by_place(tables: Sequence[dict[str, Column[str]]]) -> dict[str, Column[str]]:
        """Each file's first columns as one, and so on. A file with fewer repeats its last."""
        widest: dict[str, Column[str]] = max(tables, key=len)
        own = [list(table.values()) for table in tables]
        return {
            title: stacked((c[min(place, len(c) - 1)] if c else None for c in own), sizes, "")
            for place, title in enumerate(widest)
        }

    contests = [{fold(contest.name): contest for contest in raw.contests} for raw in files]
    shared = [
        [own[key] for own in contests] for key in contests[0] if all(key in c for c in contests)
    ]
    raw = RawBallots(
        np.concatenate([raw.rows for raw in files]),
        [_contest(parts, sizes) for parts in shared],
        voters=by_place([raw.voters for raw in files]),
        time_columns=by_place([raw.time_columns for raw in files]),
        counts=np.concatenate([raw.ballots() for raw in files]),
        one_office_each=agreed((raw.one_office_each for raw in files), "one_office_each"),
        title=files[0].title,
    )
    for field, missing in _MISSING.items():
        columns = [getattr(own, field) for own in files]
        if all(columns) or (any(columns) and field != "written_order"):
            setattr(raw, field, stacked(columns, sizes, missing))
    return raw


def agreed(values: Iterable[Any], what: str, unsaid: Any = None) -> Any:
    """The one value that files give for `what`, or else `unsaid`. Raises `InputError` for two."""
    said = set(values) - {unsaid}
    if len(said) > 1:
        raise InputError(f"the files differ in {what}. Make them agree.")
    return next(iter(said), unsaid)


def _contest(parts: Sequence[Contest], sizes: Sequence[int]) -> Contest:
    what, names = f"the seats or power of {quoted(parts[0].name)}", dict[str, str]()
    for name in (name for part in parts for name in part.candidates or ()):
        names.setdefault(fold(name), name)
    return Contest(
        parts[0].name,
        stacked((part.answers for part in parts), sizes, ()),
        tuple(names.values()) or None,
        agreed((part.seats for part in parts), what, 1),
        power=agreed((part.power for part in parts), what),
        own_power=stacked((part.own_power for part in parts), sizes, None),
        found=tuple(name for part in parts for name in part.found),
        vetted=all(part.vetted for part in parts),
        typed=any(part.typed for part in parts),
    )
