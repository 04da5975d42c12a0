"""The elections that `lp` and `steer` solve for: a bloc, and winners who keep it short.

Office j has the candidates wj, who is to win, and zj, whom the bloc approves. A ballot is then
known by its side and by the winners whom it approves, and only the counts are left to choose.
"""

import functools
import hashlib
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from execvote import Election
from execvote_plugins.searches.blocs import two_sided

HIGHEST_DUE = 3


class BallotType(NamedTuple):
    in_bloc: bool
    winners: tuple[int, ...]
    """The offices, from 0, whose winner it approves."""


def single(office: int) -> BallotType:
    """The ballot for the winner of `office` alone."""
    return BallotType(False, (office,))


@functools.lru_cache(maxsize=2**14)
def distinct_cost(ballot: BallotType) -> float:
    """Nearly 1, but different for each ballot: so one solution is best, whatever the solver."""
    digest = hashlib.sha256(repr(tuple(ballot)).encode()).digest()
    return 1 + int.from_bytes(digest[:4]) / 2**32 / 10_000


class Shape(NamedTuple):
    """A bloc that agrees on the offices `agreed`, and is to get fewer than its `due`."""

    offices: int
    due: int
    agreed: Sequence[int]
    served: Sequence[int]
    """The offices whose winners its members may approve."""

    def allows(self, ballot: BallotType) -> bool:
        """Whether `ballot` is not blank, and leaves the bloc short."""
        if not ballot.in_bloc:
            return bool(ballot.winners)
        return len(ballot.winners) < self.due and all(j in self.served for j in ballot.winners)

    def neighbours(self, ballot: BallotType) -> Iterator[BallotType]:
        """`ballot` with one winner more or less, or with one moved to the next office."""
        winners, offices = set(ballot.winners), range(self.offices)
        changes = [{office} for office in offices]
        changes += [{j - 1, j} for j in offices[1:] if (j in winners) != (j - 1 in winners)]
        return (BallotType(ballot.in_bloc, tuple(sorted(winners ^ each))) for each in changes)

    def ratio(self, voters: float) -> float:
        """A bloc of 1 among so many `voters`, as a multiple of the size at which it is due."""
        return len(self.agreed) / (self.due * voters)

    def marks(self, types: Sequence[BallotType]) -> NDArray[np.bool_]:
        """A row for each of `types`, and a column for each candidate of `two_sided`."""
        marks = np.zeros((len(types), 2 * self.offices), bool)
        bloc = [2 * office + 1 for office in self.agreed]
        for row, ballot in zip(marks, types, strict=True):
            row[[2 * office for office in ballot.winners] + (bloc if ballot.in_bloc else [])] = True
        return marks

    def election(self, types: Sequence[BallotType], counts: NDArray[Any]) -> Election:
        cast = counts > 0
        return Election.from_marks(two_sided(self.offices), self.marks(types)[cast], counts[cast])

    def describe(self, ratio: float) -> str:
        """What a bloc of this `ratio` suffers, to follow the words "the largest bloc"."""
        short = "is shut out" if self.due == 1 else f"gets fewer than {self.due} offices"
        share = "n/k" if self.due == 1 else f"{self.due}n/k"
        part = "" if len(self.agreed) == self.offices else f", agreeing on k = {len(self.agreed)}"
        return f"that {short} is {ratio:.4f} × {share}, at {self.offices} offices{part}"
