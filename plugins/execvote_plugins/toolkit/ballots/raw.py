"""Ballots as they were cast, stored so that Python handles each distinct answer only once."""

import re
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any, Generic, TypeAlias, TypeVar

import attrs
import numpy as np
from numpy.typing import NDArray

from execvote import InputError
from execvote.host import fold, require_size

T = TypeVar("T")
U = TypeVar("U")
H = TypeVar("H", bound=Hashable)

Mask: TypeAlias = NDArray[np.bool_]
Numbers: TypeAlias = NDArray[Any]
Names: TypeAlias = tuple[str, ...]


class Column(Generic[T]):
    """A value for each row: row r holds `values[codes[r]]`. Every value must be in some row.

    `tally` has each value's number of rows, if the caller knows that already.
    """

    def __init__(self, values: Sequence[T], codes: Numbers, tally: Numbers | None = None) -> None:
        self.values = values
        self.codes = codes
        self._tally = tally

    @staticmethod
    def of(cells: Iterable[H]) -> "Column[H]":
        """The column that holds `cells`, one for each row."""
        index: dict[H, int] = {}
        codes = np.fromiter((index.setdefault(cell, len(index)) for cell in cells), np.intp)
        return Column(list(index), codes)

    @staticmethod
    def compact(values: Sequence[U], codes: Numbers) -> "Column[U]":
        """The column `values[codes]`, without the values that no row holds."""
        used, codes, tally = _renumber(codes)
        return Column(list(map(values.__getitem__, used)), codes, tally)

    def __getitem__(self, row: int) -> T:
        return self.values[int(self.codes[row])]

    @cached_property
    def text(self: "Column[str]") -> str:
        """All values in one text, where one search can rule out a million."""
        return "".join(self.values)

    def tally(self) -> list[int]:
        """For each value, the number of rows that hold it."""
        if self._tally is None:
            self._tally = np.bincount(self.codes, minlength=len(self.values))
        return list(self._tally.tolist())

    def map(self, change: Callable[[T], U]) -> "Column[U]":
        """A new column, with `change` applied once to each distinct value."""
        return Column(list(map(change, self.values)), self.codes, self._tally)

    def where(self, test: Callable[[T], object]) -> Mask:
        """A boolean array that says for each row whether its value passes `test`."""
        passes = np.fromiter(map(bool, map(test, self.values)), np.bool_, len(self.values))
        return passes.take(self.codes) if passes.any() else np.zeros(len(self.codes), np.bool_)

    def only(self, rows: Mask) -> "Column[T]":
        """A new column of the rows for which the boolean array `rows` is true."""
        return self.compact(self.values, self.codes[rows])

    def merged(self: "Column[H]") -> "Column[H]":
        """The same column, in which no two values are equal."""
        distinct = Column.of(self.values)
        return Column(distinct.values, distinct.codes.take(self.codes))

    def rows_by(self, keys: Callable[[T], Iterable[H]]) -> dict[H, Numbers]:
        """For each key that `keys` gives for some value, the rows with such a value."""
        codes_by_key: dict[H, list[int]] = {}
        for code, value in enumerate(self.values):
            for key in keys(value):
                codes_by_key.setdefault(key, []).append(code)
        if not codes_by_key:
            return {}
        order = np.argsort(self.codes, kind="stable")
        ends = np.cumsum([0, *self.tally()])
        return {
            key: np.sort(np.concatenate([order[ends[code] : ends[code + 1]] for code in codes]))
            for key, codes in codes_by_key.items()
        }


def _renumber(codes: Numbers) -> tuple[list[int], Numbers, Numbers]:
    """The distinct `codes`, each code's place among them, and how often each of them comes."""
    if not len(codes) or codes.max() > 4 * len(codes):
        used, places, tally = np.unique(codes, return_inverse=True, return_counts=True)
        return used.tolist(), places.astype(np.min_scalar_type(len(used))), tally
    tally = np.bincount(codes)
    used = np.flatnonzero(tally)
    place = np.zeros(len(tally), np.min_scalar_type(len(used)))
    place[used] = np.arange(len(used))
    return used.tolist(), place.take(codes), tally[used]


def side_by_side(columns: Sequence[Column[Names]]) -> Column[Names]:
    """One column that has, in each row, the names of all `columns`."""
    if len(columns) == 1:
        return columns[0]
    half = len(columns) // 2
    left, right = side_by_side(columns[:half]), side_by_side(columns[half:])
    width = len(right.values)
    pairs = left.codes.astype(np.int64) * width + right.codes
    used, codes, tally = _renumber(pairs)
    values = [left.values[pair // width] + right.values[pair % width] for pair in used]
    return Column(values, codes, tally)


@attrs.define(eq=False)
class Contest:
    """An office as a file has it: its `name`, and the names on each ballot as `answers`.

    `candidates` are those that the file declares. Without them the names are a draft: first those
    that were `found` elsewhere than in a mark, then all that are marked. Names that people `typed`
    must pass more tests than a program's, and `vetted` ones none. `own_power` has what the office
    is worth to each ballot, or None for the office's `power`.
    """

    name: str
    answers: Column[Names]
    candidates: Names | None = None
    seats: int = 1
    power: Fraction | None = attrs.field(default=None, kw_only=True)
    own_power: Column[Fraction | None] | None = attrs.field(default=None, kw_only=True)
    found: Names = attrs.field(default=(), kw_only=True)
    typed: bool = attrs.field(default=False, kw_only=True)
    vetted: bool = attrs.field(default=False, kw_only=True)


@attrs.frozen
class RawBallot:
    """One ballot as it was cast: the names that it `marks` under each office, in any spelling.

    `number` is where the user finds it in the file, such as its line. `voter` says who cast it, for
    `--roll` and `--keep`, and `time` when, best as "2026-03-14 13:04". `count` voters cast it.
    """

    number: int
    marks: Mapping[str, Iterable[str]]
    voter: str = attrs.field(default="", kw_only=True)
    time: str = attrs.field(default="", kw_only=True)
    count: int = attrs.field(default=1, kw_only=True)


@attrs.define
class RawBallots:
    """All ballots of a file, by column. `rows` has the number of each ballot in the file.

    `voters` are the columns that say who voted, by title, the most telling first. `counts`, if
    given, says how many voters cast each ballot. `written_order` has each ballot's offices in the
    order in which its voter wrote them, if the file records that. Then a ballot with too many names
    loses only the last ones.

    `time_columns` stand in for `times` where a file has several, by title. `weights` has the text
    of each ballot's weight, and `groups` its voter's label, if any. `maybe_voters` are titles to
    offer if `voters` are needed and missing.
    """

    rows: Numbers
    contests: list[Contest]
    voters: dict[str, Column[str]] = attrs.field(factory=dict, kw_only=True)
    times: Column[str] | None = attrs.field(default=None, kw_only=True)
    counts: Numbers | None = attrs.field(default=None, kw_only=True)
    written_order: Column[Names] | None = attrs.field(default=None, kw_only=True)
    one_office_each: bool | None = attrs.field(default=None, kw_only=True)
    title: str = attrs.field(default="", kw_only=True)
    time_columns: dict[str, Column[str]] = attrs.field(factory=dict, kw_only=True)
    weights: Column[str] | None = attrs.field(default=None, kw_only=True)
    groups: Column[str] | None = attrs.field(default=None, kw_only=True)
    maybe_voters: Names = attrs.field(default=(), kw_only=True)

    @classmethod
    def of(cls, ballots: Iterable[RawBallot], offices: Sequence[str] = ()) -> "RawBallots":
        """These ballots, by column. Raises `InputError` for a count below 1.

        The `offices` come first, in their order. The others are sorted by name, with numbers by
        value, so that the order of the ballots decides nothing.
        """
        cast = list(ballots)
        require_size(ballots=len(cast))
        for ballot in cast:
            if ballot.count < 1:
                raise InputError(
                    f"ballot {ballot.number}: its count must be at least 1, not {ballot.count}. "
                    "Correct it or remove the ballot."
                )
        spellings: dict[str, list[str]] = {}
        written = {office for ballot in cast for office in ballot.marks} - set(offices)
        for office in [*offices, *sorted(written, key=natural_order)]:
            spellings.setdefault(fold(office), []).append(office)
        require_size(offices=len(spellings))
        contests = [
            Contest(ways[0].strip(), Column.of(_marked(ballot, ways) for ballot in cast))
            for ways in spellings.values()
        ]
        return cls(
            np.array([ballot.number for ballot in cast]),
            contests,
            voters={"voter": Column.of(str(ballot.voter).strip() for ballot in cast)},
            times=Column.of(str(ballot.time) for ballot in cast),
            counts=np.array([ballot.count for ballot in cast]),
        )

    def ballots(self) -> Numbers:
        """How many voters cast each ballot, whether or not there are `counts`."""
        return np.ones(len(self.rows), np.int64) if self.counts is None else self.counts

    def remove(self, ballots: Mask) -> None:
        """Take out the ballots for which the boolean array `ballots` is true."""
        if not ballots.any():
            return
        kept = ~ballots
        self.rows = self.rows[kept]
        for contest in self.contests:
            contest.answers = contest.answers.only(kept)
            contest.own_power = None if contest.own_power is None else contest.own_power.only(kept)
        self.voters, self.time_columns = (
            {title: column.only(kept) for title, column in columns.items()}
            for columns in (self.voters, self.time_columns)
        )
        self.times = None if self.times is None else self.times.only(kept)
        self.weights = None if self.weights is None else self.weights.only(kept)
        self.groups = None if self.groups is None else self.groups.only(kept)
        self.counts = None if self.counts is None else self.counts[kept]
        self.written_order = None if self.written_order is None else self.written_order.only(kept)


def natural_order(name: str) -> tuple[list[str | int | Decimal], str]:
    """A sort key under which numbers go by their value.

    >>> sorted(["Round 10", "Round 2", "0.5", "0.25", "-1"], key=natural_order)
    ['-1', '0.25', '0.5', 'Round 2', 'Round 10']
    """
    if re.fullmatch(r"[-+]?[0-9]+(\.[0-9]+)?", name):
        return ["", Decimal(name), ""], name
    parts = re.split(r"([0-9]{1,18})", fold(name))  # the numbers are at the odd places
    return [int(part) if place % 2 else part for place, part in enumerate(parts)], name


def _marked(ballot: RawBallot, spellings: Sequence[str]) -> Names:
    """The names that `ballot` has under any spelling of one office."""
    names: list[str] = []
    for office in spellings:
        marked = ballot.marks.get(office, ())
        names += [marked] if isinstance(marked, str) else marked
    return tuple(name.strip() for name in names if fold(name))
