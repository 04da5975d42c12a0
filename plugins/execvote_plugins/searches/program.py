"""The linear program that leaves a bloc short under a reweighting rule.

Let wj win the j-th round. The winners on a ballot then fix its weight in every round. So each
score is linear in the counts of the ballots, and "wj wins the j-th round" is a set of inequalities.
"""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from execvote import Context, Election
from execvote_plugins.searches.shapes import BallotType, Shape, distinct_cost
from execvote_plugins.searches.whole_counts import WholeCounts
from execvote_plugins.toolkit.linear import Floats, Optimum, SolverFailed, minimise

ALL_BALLOTS_UP_TO = 10
"""With more offices there are too many ballots to list, and the program takes in useful ones."""

_WIDENINGS = 12
_AMPLE = 1.03  # a bloc that leaves room for rounding
_FEW_BALLOTS = 64  # up to here, whole counts may use ballots that the optimum does not
_DIGITS = 6  # beyond these, two solvers or machines may differ


def _ballot_types(shape: Shape) -> list[BallotType]:
    """The ballots to start with: outside the bloc, and all inside that leave it short.

    At index j is the ballot for the j-th winner alone.
    """

    def subsets(offices: Sequence[int], sizes: range) -> Iterator[tuple[int, ...]]:
        for size in sizes:
            yield from itertools.combinations(offices, size)

    marks = shape.offices if shape.offices <= ALL_BALLOTS_UP_TO else 1
    outside = subsets(range(shape.offices), range(1, marks + 1))
    inside = subsets(shape.served, range(shape.due))
    return [BallotType(False, w) for w in outside] + [BallotType(True, w) for w in inside]


class Program:
    """The fewest other voters who keep a bloc from its `due`, with one office for each weight.

    If the members' winners are `pooled`, the bloc may have the first rounds and no other. The
    methods raise `SolverFailed` if the solver does.
    """

    def __init__(self, weights: Sequence[Fraction], in_order: bool, due: int, pooled: bool) -> None:
        offices, self._in_order = len(weights), in_order
        self.shape = Shape(offices, due, range(offices), range(due - 1 if pooled else offices))
        scale = math.lcm(*(weight.denominator for weight in weights))
        self._weights = np.array([int(weight * scale) for weight in weights], object)
        self._types = _ballot_types(self.shape)
        self._rough = np.array(self._weights / (max(map(abs, self._weights)) or 1), float)

    def widen(self, earlier: Sequence[BallotType], clock: Context) -> list[BallotType]:
        """Take in useful ballots, the `earlier` ones first. Returns those that the optimum uses.

        A ballot is useful if the duals value it above its cost. Only neighbours of the ballots in
        use are priced, so the optimum is a local one.
        """
        first, used = _ballot_types(self.shape), list(earlier)
        useful: list[BallotType] = []
        for _ in range(_WIDENINGS):
            clock.check_time()
            self._types = list(dict.fromkeys([*first, *used, *useful]))
            if (optimum := self._solve(distinct_cost, self.shape.offices)) is None:
                break
            used = list(itertools.compress(self._types, optimum.values.round(_DIGITS) > 0))
            if self.shape.offices <= ALL_BALLOTS_UP_TO or self._bloc_size(optimum) > _AMPLE:
                break
            near = sorted({o for b in used if not b.in_bloc for o in self.shape.neighbours(b)})
            worth = optimum.duals[:-1] @ np.concatenate(self._leads(near, self._rough))
            best = np.argsort(-worth.round(5), kind="stable")[: 10 * self.shape.offices]
            if worth[best[0]] < 1.001:
                break
            useful = [near[index] for index in best]
        return used

    def largest_bloc(self) -> float:
        """The largest bloc that can be left short, as a multiple of the size at which it is due."""
        return self._bloc_size(self._solve(lambda ballot: 1, self.shape.offices))

    def elections(self, *, ties: bool) -> Iterator[Election]:
        """An election in which the bloc is due and loses, then one with fewer voters.

        Floats only suggest the counts: the inequalities are met in whole numbers.
        """
        if self._weights[0] <= 0 or (solution := self._plain_solution(ties)) is None:
            return
        used = (solution.round(_DIGITS) > 0) | (len(self._types) <= _FEW_BALLOTS)
        used[: self.shape.offices] = True
        types = list(itertools.compress(self._types, used))
        inside = np.array([ballot.in_bloc for ballot in types])
        whole = WholeCounts(self.shape, self._leads(types, self._weights), inside, 0 if ties else 1)
        for rounded in itertools.islice(whole.roundings(solution[used]), 1):
            yield self.shape.election(types, rounded.astype(np.int64))
            yield self.shape.election(types, whole.fewer_than(rounded).astype(np.int64))

    def _plain_solution(self, ties: bool) -> Floats | None:
        """A solution with a bloc that is due, on ballots with as few marks as will do.

        Without `ties`, the leads need all the room that more marks can give.
        """
        most = max(len(ballot.winners) for ballot in self._types)
        for marks in range(1 if ties else most, most + 1):
            size = self._bloc_size(optimum := self._solve(distinct_cost, marks))
            if optimum and (size > 1 or (size == 1 and ties)):
                return optimum.values
        return None

    def _bloc_size(self, optimum: Optimum | None) -> float:
        return round(self.shape.ratio(float(optimum.values.sum())), _DIGITS) if optimum else 0

    def _leads(self, types: Sequence[BallotType], weights: NDArray[Any]) -> list[NDArray[Any]]:
        """For each round and each rival in it, what each ballot adds to the winner's lead."""
        approves = self.shape.marks(types)[:, 0::2].T.astype(int)
        inside, leads = [ballot.in_bloc for ballot in types], []
        for turn, weight in enumerate(weights[approves.cumsum(axis=0) - approves]):
            rivals = np.array([inside, *(() if self._in_order else approves[turn + 1 :])], int)
            leads.append(weight * (approves[turn] - rivals))
        return leads

    def _solve(self, cost: Callable[[BallotType], float], marks: int) -> Optimum | None:
        """The cheapest counts with a bloc of 1, if nobody outside it has more than `marks`.

        None means that no counts at all keep the bloc short.
        """
        leads = np.concatenate(self._leads(self._types, self._rough))
        optimum = minimise(
            [cost(ballot) for ballot in self._types],
            np.vstack([leads, [ballot.in_bloc for ballot in self._types]]),
            [0] * len(leads) + [1],
            [math.inf] * len(leads) + [1],
            highest=[math.inf if b.in_bloc or len(b.winners) <= marks else 0 for b in self._types],
        )
        if optimum is None and self._weights[0] > 0:  # then voters for one winner alone will do
            raise SolverFailed("the solver failed, and missed a solution that must exist")
        return optimum
