"""Every election of a size, with equal power. Ballots are a multiset, and no name is permuted."""

import functools
import itertools
import math
import string
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from execvote import Election, Office, Slate
from execvote.host import plural


class Shape(NamedTuple):
    """Exactly so many `voters`, and so many `candidates` for each office."""

    voters: int
    candidates: tuple[int, ...]

    @property
    def slate(self) -> Slate:
        """The offices o1, o2, ..., each with its own candidates a, b, ..."""
        return _slate(self.candidates)

    def number(self, blanks: bool) -> int:
        """How many elections have this shape, with or without `blanks`."""
        ballots = math.prod(2**m - (not blanks) for m in self.candidates)
        return math.comb(ballots + self.voters - 1, self.voters)

    def marks(self, blanks: bool, at_once: int = 1_000) -> Iterator[NDArray[np.bool_]]:
        """Its elections, some `at_once`, as arrays [election, voter, column]."""
        parts = [list(itertools.product((0, 1), repeat=m))[not blanks :] for m in self.candidates]
        ballots = np.array([sum(ballot, ()) for ballot in itertools.product(*parts)], np.bool_)
        cast = itertools.combinations_with_replacement(range(len(ballots)), self.voters)
        while some := list(itertools.islice(cast, at_once)):
            yield ballots[np.array(some)]


class Size(NamedTuple):
    """At most so many `voters`, `offices`, and `candidates` for an office.

    >>> Size(2, 1, 2).number(blanks=True, limit=100)
    19
    """

    voters: int
    offices: int
    candidates: int

    @classmethod
    def of(cls, *elections: Election) -> "Size":
        """The least size that has all these `elections`."""
        return cls(
            max(election.voters for election in elections),
            max(len(election.offices) for election in elections),
            max(len(o.candidates) for election in elections for o in election.offices),
        )

    def __str__(self) -> str:
        voters, offices, candidates = map(plural, self, ("voter", "office", "candidate"))
        return f"{voters}, {offices} and {candidates} for an office"

    def within(self, other: "Size") -> bool:
        """Whether each election of this size is also one of the `other`."""
        return all(mine <= theirs for mine, theirs in zip(self, other, strict=True))

    def shapes(self) -> Iterator[Shape]:
        """Each shape within this size, the fewest offices first."""
        for offices in range(1, self.offices + 1):
            for candidates in itertools.product(range(1, self.candidates + 1), repeat=offices):
                yield from (Shape(voters, candidates) for voters in range(1, self.voters + 1))

    def number(self, blanks: bool, limit: int) -> int:
        """How many elections it has, or some number above `limit` if they are more."""
        total = 0
        for shape in self.shapes():
            if (total := total + shape.number(blanks)) > limit:
                break
        return total

    def elections(self, blanks: bool) -> Iterator[Election]:
        """Each of its elections: first those nearest to one mark by each voter for each office."""
        listed: list[tuple[int, Slate, NDArray[np.bool_]]] = []
        for shape in self.shapes():
            starts = np.cumsum([0, *shape.candidates[:-1]])
            for marks in shape.marks(blanks):
                odd = (np.add.reduceat(marks, starts, axis=2, dtype=int) != 1).sum(axis=(1, 2))
                listed += zip(odd.tolist(), itertools.repeat(shape.slate), marks)
        for _, slate, marks in sorted(listed, key=lambda each: each[0]):
            yield Election.from_marks(slate, marks)


@functools.cache
def _slate(candidates: tuple[int, ...]) -> Slate:
    names = string.ascii_lowercase
    return Slate([Office(f"o{o}", names[:m]) for o, m in enumerate(candidates, 1)], False)
