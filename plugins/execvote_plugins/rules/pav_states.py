"""The optima of an election with few different ballots, such as party lists.

Such an election has a great many allocations that tie, and which the other searches would meet one
by one. But all that matters of the first offices is how many winners each ballot has from them.
There are few such *states*, so this goes from office to office and keeps each state once.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from execvote import Context, Election
from execvote_plugins.rules.objectives import Levels
from execvote_plugins.rules.pav_sums import Best, Sums
from execvote_plugins.toolkit.optima import Elected

_MOST_STEPS = 1 << 18  # from the states before one office to those after it
_MOST_BALLOTS = 10


class _Steps(NamedTuple):
    """Filling an office in the way `way[i]` leads from the state `before[i]` to `after[i]`."""

    before: NDArray[np.intp]
    way: NDArray[np.intp]
    after: NDArray[np.intp]


def optima_by_states(election: Election, context: Context, sums: Sums) -> Best | None:
    """All optima, or None if there are too many states, or a person stands for several offices."""
    ballots = len(sums.counts)
    # Winners past the last level that counts make no other state.
    top = max((level for level, on in enumerate(sums.objective.counted, 1) if on), default=1)
    if sums.shared or ballots > _MOST_BALLOTS or (top + 1) ** ballots >= 2**63:
        return None
    if max(sums.ways) > _MOST_STEPS // ballots:
        return None
    digits = (top + 1) ** np.arange(ballots)
    ways = [field.ways() for field in sums.fields]
    states, reached = np.zeros((1, ballots), np.int64), []
    for own in ways:
        context.check_time()
        if len(states) * len(own) > _MOST_STEPS:
            return None
        pleases = np.array([sums.marks[:, way].sum(axis=1) for way in own])
        following = np.minimum(states[:, None] + pleases, top).reshape(-1, ballots)
        _, first, after = np.unique(following @ digits, return_index=True, return_inverse=True)
        reached.append(after.reshape(len(states), len(own)))
        states = following[first]
    levels, good = _best(sums, states)
    steps: list[_Steps] = []
    for after in reversed(reached):  # keep only the steps that lead on to an optimum
        before, way = np.nonzero(good[after])
        steps.insert(0, _Steps(before, way, after[before, way]))
        good = np.bincount(before, minlength=len(after)) > 0
    columns = election.slate.columns
    elected = [[frozenset(columns[column] for column in way) for way in own] for own in ways]
    return levels, _Paths(elected, steps)


def _best(sums: Sums, states: NDArray[np.int64]) -> tuple[Levels, NDArray[np.bool_]]:
    """The levels of one of the best `states`, and which are the best."""
    values = np.append(0, np.cumsum(sums.objective.roughly()))[states] @ sums.counts
    near = np.flatnonzero(values >= sums.nearly(values.max()))
    levels = sums.levels(states[near])
    best = sums.best(set(levels))
    good = np.zeros(len(states), np.bool_)
    good[near] = [own in best for own in levels]
    return min(best), good


class _Paths:
    """Each path along `steps` is an optimum. `ways` has the winners of each way of each office."""

    def __init__(self, ways: list[list[Elected]], steps: list[_Steps]) -> None:
        self._offices = [
            (frozenset().union(*own), own, along) for own, along in zip(ways, steps, strict=True)
        ]
        self._standing: Elected = frozenset().union(*(office[0] for office in self._offices))
        self._states = 1 + max(int(along.after.max()) for along in steps)

    def __call__(self, seated: Elected, barred: Elected) -> bool:
        if not seated <= self._standing:
            return False
        here = np.ones(self._states, np.bool_)
        for standing, ways, steps in self._offices:
            needed = seated & standing
            allowed = np.array([needed <= way and barred.isdisjoint(way) for way in ways])
            after = steps.after[here[steps.before] & allowed[steps.way]]
            if not len(after):
                return False
            here = np.zeros_like(here)
            here[after] = True
        return True
