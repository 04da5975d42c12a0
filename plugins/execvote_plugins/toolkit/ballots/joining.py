"""The raw ballots of several files as one pile, in which each ballot still knows its file."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any, NamedTuple, TypeVar

import attrs
import numpy as np
from numpy.typing import ArrayLike

from execvote import InputError, Reading
from execvote.host import fold, located, match
from execvote_plugins.toolkit.ballots.log import ReadingLog, quoted
from execvote_plugins.toolkit.ballots.names import identity
from execvote_plugins.toolkit.ballots.options import VoterOptions
from execvote_plugins.toolkit.ballots.raw import Column, Contest, RawBallots
from execvote_plugins.toolkit.ballots.voters import naming

T = TypeVar("T")
_STRIDE = 1 << 40  # in the pile, a ballot's number is its own plus this for each earlier file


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
        self._files = [(file.name, file.log) for file in files]
        offices = {fold(c.name): (c.name, file.name) for file in files for c in file.raw.contests}
        for index, (name, raw, log, _) in enumerate(files):
            self.absorb(log, name, index * _STRIDE)
            raw.rows = raw.rows.astype(np.int64) + index * _STRIDE
            for key in sorted(offices.keys() - {fold(contest.name) for contest in raw.contests}):
                office, other = offices[key]
                cause = f"{other} has the office {quoted([office])}, but {name} does not."
                self.stop(f"{cause} If it is one, spell it alike in both.", {"ignore": [office]})

    def place(self, rows: ArrayLike) -> str:
        parts = self._by_file(np.atleast_1d(rows).tolist())
        return " and ".join(f"{log.place(own)} of {name}" for name, log, own in parts)

    def reading(self, *arguments: Any, **keywords: Any) -> Reading:
        """In its details, each entry with `rows` names their `file`, as does each repeat."""
        reading = super().reading(*arguments, **keywords)
        details: dict[str, Any] = {**reading.details, "files": [name for name, _ in self._files]}
        for key in "set_aside", "struck":
            details[key] = [
                entry | {"rows": own, "file": name}
                for entry in details[key]
                for name, _, own in self._by_file(entry["rows"])
            ]
        groups = details["repeats"]
        details["repeats"] = [[row % _STRIDE for row in group] for group in groups]
        details["repeats_in"] = [[self._files[row // _STRIDE][0] for row in g] for g in groups]
        return attrs.evolve(reading, details=details)

    def _by_file(self, rows: Sequence[int]) -> Iterator[tuple[str, ReadingLog, list[int]]]:
        for index, own in groupby(sorted(rows), lambda row: row // _STRIDE):
            yield *self._files[index], [row % _STRIDE for row in own]


def name_voters(
    files: Sequence[RawFile], options: VoterOptions, log: ReadingLog, *, has_list: bool
) -> None:
    """Leave each file its one column of voters, and stop if one is needed and cannot serve."""
    needed = has_list or options.keep in ("first", "last")
    for name, raw, _, _ in files:
        titles = [title for title, cells in raw.voters.items() if any(map(identity, cells.values))]
        if options.voter_column and len(raw.voters) > 1:
            with located("--voter-column"):
                titles = [match(options.voter_column, raw.voters, "column")]
        if needed and not titles:
            lack = "has several columns that may" if raw.maybe_voters[1:] else "does not"
            log.stop(
                f"{name if files[1:] else 'The file'} {lack} say who voted. --roll, --keep and "
                "--paper-voters need one such column; secret ballots go with --paper.",
                *({"voter_column": title} for title in raw.maybe_voters or ["COLUMN"]),
            )
        raw.voters = {title: raw.voters[title] for title in titles[:1]}
        if raw.times is not None and not raw.time_columns:
            raw.time_columns = {"time": raw.times}
    columns = [cells for file in files for cells in file.raw.voters.values()]
    if needed and not options.roll and len({naming(c.values) for c in columns if columns[1:]}) > 1:
        log.stop(
            "The files name their voters in different ways, so one who is in two of them may "
            "count twice. Name a column that they share with --voter-column.",
            acceptable=True,
        )


def check_overlap(files: Sequence[RawFile], log: ReadingLog) -> None:
    """Stop if two files have the same marks at the same time, and no voters to show a repeat."""
    if len(files) < 2 or all(file.raw.voters for file in files):
        return
    first_in: dict[object, str] = {}
    again = []
    for name, raw, _, _ in files:
        contests = sorted(raw.contests, key=lambda contest: fold(contest.name))
        for times in list(raw.time_columns.values())[:1]:
            for row in np.flatnonzero(times.where(lambda time: ":" in time)).tolist():
                ballot = times[row], *(frozenset(contest.answers[row]) for contest in contests)
                if first_in.setdefault(ballot, name) != name:
                    again.append(raw.rows[row])
    if again:
        log.stop(
            f"An earlier file has the same time and marks as {log.place(again)}, so ballots may "
            "count twice. Give only the latest export.",
            acceptable=True,
        )


def joined(piles: Sequence[RawBallots]) -> RawBallots:
    """`piles` one after another, with the offices of the first."""
    if len(piles) == 1:
        return piles[0]
    sizes = [len(raw.rows) for raw in piles]

    def by_place(tables: Sequence[dict[str, Column[str]]]) -> dict[str, Column[str]]:
        """Each pile's first columns as one, and so on. A pile with fewer repeats its last."""
        widest: dict[str, Column[str]] = max(tables, key=len)
        own = [list(table.values()) for table in tables]
        return {
            title: _stacked([each[: place + 1][-1] if each else None for each in own], sizes, "")
            for place, title in enumerate(widest)
        }

    contests = [{fold(contest.name): contest for contest in raw.contests} for raw in piles]
    shared = [key for key in contests[0] if all(key in each for each in contests)]
    orders, weights = [raw.written_order for raw in piles], [raw.weights for raw in piles]
    groups = [raw.groups for raw in piles]
    said = [raw.one_office_each for raw in piles if raw.one_office_each is not None]
    if len(set(said)) > 1:
        raise InputError("the files differ in one_office_each. Make them agree.")
    return RawBallots(
        np.concatenate([raw.rows for raw in piles]),
        [_contest([each[key] for each in contests], sizes) for key in shared],
        voters=by_place([raw.voters for raw in piles]),
        counts=np.concatenate([raw.ballots() for raw in piles]),
        written_order=_stacked(orders, sizes, ()) if all(orders) else None,
        one_office_each=said[0] if said else None,
        title=piles[0].title,
        time_columns=by_place([raw.time_columns for raw in piles]),
        weights=_stacked(weights, sizes, "1") if any(weights) else None,
        groups=_stacked(groups, sizes, "") if any(groups) else None,
    )


def _contest(parts: Sequence[Contest], sizes: Sequence[int]) -> Contest:
    seats, power = {p.seats for p in parts} - {1}, {p.power for p in parts} - {None}
    if len(seats) > 1 or len(power) > 1:
        raise InputError(
            f"the files differ in the seats or power of {quoted([parts[0].name])}. Make them agree."
        )
    names: dict[str, str] = {}
    for name in (name for part in parts for name in part.candidates or ()):
        names.setdefault(fold(name), name)
    own_power = [part.own_power for part in parts]
    return attrs.evolve(
        parts[0],
        answers=_stacked([part.answers for part in parts], sizes, ()),
        candidates=tuple(names.values()) or None,
        seats=max(seats, default=1),
        power=next(iter(power), None),
        own_power=_stacked(own_power, sizes, None) if any(own_power) else None,
        found=tuple(name for part in parts for name in part.found),
        vetted=all(part.vetted for part in parts),
        typed=any(part.typed for part in parts),
    )


def _stacked(columns: Sequence[Column[T] | None], sizes: Sequence[int], missing: T) -> Column[T]:
    """One column below another. A column that is None has `missing` in each of its rows."""
    index: dict[T, int] = {}
    codes = []
    for given, size in zip(columns, sizes, strict=True):
        column = given or Column([missing], np.zeros(size, np.intp))
        places = [index.setdefault(value, len(index)) for value in column.values]
        codes.append(np.array(places, np.intp)[column.codes])
    return Column.compact(list(index), np.concatenate(codes))
