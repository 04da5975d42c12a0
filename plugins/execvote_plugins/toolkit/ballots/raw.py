"""Ballots as they were cast: what a format hands over."""

import re
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

import attrs
import numpy as np

from execvote import InputError
from execvote.host import fold, require_size
from execvote_plugins.toolkit.ballots.column import Column, Mask, Names, Numbers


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
    offer if `voters` are needed and missing. They are `timely` once those from outside the voting
    period are set aside.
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
    timely: bool = attrs.field(default=False, init=False)

    @classmethod
    def of(cls, ballots: Iterable[RawBallot], offices: Sequence[str] = ()) -> "RawBallots":
        """These ballots, by column. Raises `InputError` for a count below 1.

        The `offices` come first, in their order. The others are sorted by name, with numbers by
        value, so that the order of the ballots decides nothing.
        """
        cast = list(ballots)
        require_size(ballots=len(cast))
        for number in (ballot.number for ballot in cast if ballot.count < 1):
            raise InputError(f"ballot {number}: its count must be at least 1. Correct it.")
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
        if ballots.any():
            self.keep(~ballots)

    def keep(self, ballots: Mask | Numbers) -> None:
        """Keep only the `ballots` that a boolean array, or one of indexes, picks."""

        def picked(value: Any) -> Any:
            if isinstance(value, dict):
                return {title: column.only(ballots) for title, column in value.items()}
            if isinstance(value, Column):
                return value.only(ballots)
            return value[ballots] if isinstance(value, np.ndarray) else value

        parts: list[RawBallots | Contest] = [self, *self.contests]
        for part in parts:
            for field, value in attrs.asdict(part, recurse=False).items():
                setattr(part, field, picked(value))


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
