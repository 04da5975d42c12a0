"""What the searches for the optima share: the exact sums, and the form of the answer."""

import itertools
import math
from collections.abc import Callable, Collection, Hashable
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from execvote import Election
from execvote_plugins.rules.objectives import Levels, Objective
from execvote_plugins.toolkit.optima import Optima

Best: TypeAlias = tuple[Levels, Optima]
"""The levels of one optimum, and all the optima."""

_NEARLY = 1 - 1e-7  # a float sum of 2^25 terms is off by far less
_UNDERFLOW = 1e-280


class Field(NamedTuple):
    """The columns of an office's approved candidates, and how many of them an optimum may have."""

    office: str
    seats: int
    columns: list[int]
    sizes: range

    def ways(self) -> list[list[int]]:
        """Each way to fill the office, as the columns of its winners."""
        return [list(way) for n in self.sizes for way in itertools.combinations(self.columns, n)]


class Sums:
    """What an allocation is worth, by the `objective` for so many levels and voters.

    `shared` has the columns of each person who stands for several offices, and `reach` the most
    winners whom each ballot can approve. `ways` counts the ways to fill each of the `fields`.
    """

    def __init__(self, election: Election, objective: Callable[[int, int], Objective]) -> None:
        slate = election.slate
        self.marks, self.counts = election.marks, election.counts
        approved = np.flatnonzero(self.marks.any(axis=0)).tolist()
        persons: dict[Hashable, list[int]] = {}
        for column in approved:
            persons.setdefault(slate.person[slate.columns[column]], []).append(column)
        self.shared = [columns for columns in persons.values() if len(columns) > 1]
        may_win_elsewhere = set().union(*self.shared)
        self.fields: list[Field] = []
        self.reach = np.zeros(len(self.counts), np.int64)
        for office, group in itertools.groupby(approved, lambda c: slate.columns[c].office):
            columns, seats = list(group), len(slate.seats[office])
            # An optimum leaves a seat vacant only if all who could take it have won elsewhere.
            fewest = min(seats, len(set(columns) - may_win_elsewhere))
            self.fields.append(
                Field(office, seats, columns, range(fewest, min(seats, len(columns)) + 1))
            )
            self.reach += np.minimum(self.marks[:, columns].sum(axis=1), seats)
        self.most = int(self.reach.max())
        self.objective = objective(self.most, election.voters)
        self.ways = [sum(math.comb(len(f.columns), size) for size in f.sizes) for f in self.fields]

    def levels(self, satisfaction: NDArray[np.integer]) -> list[Levels]:
        """The levels for each row, which says how many winners each ballot approves."""
        voters = np.zeros((len(satisfaction), self.most + 1), np.int64)
        np.add.at(
            voters,
            (np.arange(len(voters))[:, None], satisfaction),
            np.broadcast_to(self.counts, satisfaction.shape),
        )
        return list(map(tuple, voters[:, :0:-1].cumsum(axis=1)[:, ::-1].tolist()))

    @staticmethod
    def nearly(value: Any) -> Any:
        """The least that a sum in floats can be, if it is exactly as good as one of `value`."""
        return value * _NEARLY - _UNDERFLOW

    def best(self, among: Collection[Levels]) -> set[Levels]:
        """The best of these levels, compared exactly."""
        if len(among) == 1:
            return set(among)
        ranks = self.objective.ranks(list(among))
        top = max(ranks)
        return {levels for levels, rank in zip(among, ranks, strict=True) if rank == top}
