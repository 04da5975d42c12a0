"""The optima by branch and bound: office after office, many partial allocations at a time.

A voter's 1 + 1/2 + ... + 1/s, like any sum of falling weights, is concave in s, so it lies below
each of its tangents. With one tangent for each voter the offices no longer affect each other, and
the best choice for each open office bounds all that a branch can reach. Floats only cut branches
that are clearly worse.
"""

import functools
import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from execvote import Candidate, Context, Election
from execvote_plugins.rules.objectives import LevelByLevel, Levels, NashProduct
from execvote_plugins.rules.pav_sums import Best, Sums
from execvote_plugins.toolkit.optima import Elected

# A cell is one ballot in one allocation, or in one way to fill an office.
_MOST_CELLS = 1 << 25
_CELLS_PER_BATCH = 1 << 14  # larger arrays may get fresh pages each time, at four times the cost
_CELLS_WORTH_BOUNDING = 1 << 19
_MOST_WAYS = 1 << 15
_MOST_NODES = 1 << 20
_BRIEF_TRY, _FEW_FOR_NASH = 1 << 16, 1_000  # nodes; ballots up to which the solver is quick
# The solver is quicker for a long run of choices, unless ballots are many.
_DEEP, _BALLOTS_PER_CHOICE = 20, 100
_FLATTEST = 1e-30  # a slope that stands for 0
_MOST_OPTIMA = 1 << 20
_RELAXATION_STEPS = 40
# Tangents do little for leximin. The solver beats trying all pairs of halves beyond these.
_PAIRS_PER_BALLOT, _MOST_PAIRS, _FEW_BALLOTS = 1 << 16, 1 << 26, 100


def search_optima(
    election: Election, context: Context, sums: Sums, *, persist: bool = False
) -> Best | None:
    """All optima, or None if this search is the wrong tool, as when very many allocations tie.

    With `persist` it gives up only where it would run out of memory.
    """
    ways = sums.ways
    if sum(ways) > _MOST_WAYS or sum(ways) * (len(sums.counts) + len(sums.shared)) > _MOST_CELLS:
        return None
    if not persist and len(sums.counts) < _BALLOTS_PER_CHOICE * (sum(w > 1 for w in ways) - _DEEP):
        return None
    weights, total = np.array(sums.objective.roughly()), math.prod(ways)
    worth = np.append(0, weights.cumsum())
    steep = isinstance(sums.objective, LevelByLevel)
    paired = (
        steep
        and not sums.shared
        and total <= min(_MOST_PAIRS, _PAIRS_PER_BALLOT * len(sums.counts))
        and math.sqrt(total * max(ways)) * len(sums.counts) <= _MOST_CELLS
        and weights[-1] > _FLATTEST**8  # so that nothing underflows
    )
    if (
        steep
        and not (paired or persist)
        and len(sums.counts) < _FEW_BALLOTS
        and total > _MOST_NODES
    ):
        return None
    large = total * len(sums.counts) > _CELLS_WORTH_BOUNDING
    concave = weights[0] > 0 and (weights[:-1] >= weights[1:]).all()
    tree = _Tree(sums, weights if large and concave and not paired else None)
    few = _FEW_FOR_NASH if isinstance(sums.objective, NashProduct) else _FEW_BALLOTS
    brief = large and concave and not steep and len(sums.counts) < few
    most_nodes = min(_MOST_NODES, _BRIEF_TRY) if brief else _MOST_NODES
    target, visited = -math.inf, 0
    best: dict[Levels, list[NDArray[np.int16]]] = {}
    stack = [tree.leximin_leaves() if paired else iter([tree.root])]
    while stack:
        if (nodes := next(stack[-1], None)) is None:
            stack.pop()
            continue
        context.check_time()
        if (visited := visited + len(nodes.path)) > most_nodes and not persist:
            return None
        if nodes.depth < len(ways):
            stack.append(tree.branches(nodes, target))
            continue
        values = worth[nodes.satisfaction] @ sums.counts
        target = max(target, sums.nearly(values.max(initial=0)))
        if len(near := np.flatnonzero((values >= target) & tree.complete(nodes))):
            for levels, row in zip(
                sums.levels(nodes.satisfaction[near]), nodes.path[near], strict=True
            ):
                best.setdefault(levels, []).append(row)
            best = {levels: best[levels] for levels in sorted(sums.best(best))}
            if sum(map(len, best.values())) > _MOST_OPTIMA:
                return None
    paths = np.array(list(itertools.chain.from_iterable(best.values())))
    return min(best), _Listed(election, tree.ways, paths)


class _Nodes(NamedTuple):
    """Choices for the first `depth` offices, one a row.

    `path` has the way taken for each office, and `busy` the persons who may not win again.
    """

    depth: int
    path: NDArray[np.int16]
    satisfaction: NDArray[np.unsignedinteger]
    busy: NDArray[np.bool_]


class _Tree:
    """Each office's `ways` to be filled, as lists of columns, and the step to the next office.

    Given `weights` that never rise, it cuts branches.
    """

    def __init__(self, sums: Sums, weights: NDArray[np.float64] | None) -> None:
        self._sums, small = sums, np.min_scalar_type(sums.most)
        self.ways = [field.ways() for field in sums.fields]
        ballots, width = sums.marks.shape
        stands = np.zeros((width, len(sums.shared)), np.bool_)
        for person, columns in enumerate(sums.shared):
            stands[columns, person] = True
        self._pleases = [
            np.array([sums.marks.T[way].sum(axis=0) for way in ways], small) for ways in self.ways
        ]
        self._takes = [np.array([stands[way].any(axis=0) for way in ways]) for ways in self.ways]
        self._tangents = None if weights is None else _Tangents(sums, weights, self._pleases)
        self._stands = stands
        self._batch = max(1, _CELLS_PER_BATCH // max(ballots, *map(len, self.ways), 1))
        self.root = _Nodes(
            0,
            np.zeros((1, len(self.ways)), np.int16),
            np.zeros((1, ballots), small),
            np.zeros((1, len(sums.shared)), np.bool_),
        )

    def branches(self, nodes: _Nodes, target: float) -> Iterator[_Nodes]:
        """The ways to fill one more office that may reach `target`, the most promising first."""
        pleases, takes = self._pleases[nodes.depth], self._takes[nodes.depth]
        possible = ~(nodes.busy @ takes.T)
        if self._tangents is None:
            parents, ways = np.nonzero(possible)
        else:
            bounds = self._tangents.bounds(nodes)
            parents, ways = np.nonzero(possible & (bounds >= target))
            order = np.argsort(-bounds[parents, ways])
            parents, ways = parents[order], ways[order]
        for start in range(0, len(ways), self._batch):
            parent, way = parents[start : start + self._batch], ways[start : start + self._batch]
            path = nodes.path[parent]
            path[:, nodes.depth] = way
            satisfaction = nodes.satisfaction[parent] + pleases[way]
            yield _Nodes(nodes.depth + 1, path, satisfaction, nodes.busy[parent] | takes[way])

    def leximin_leaves(self) -> Iterator[_Nodes]:
        """The allocations that may be best for leximin, where nobody stands for several offices.

        They have the least sum of (n + 1)^−s over the voters. That is a product of the powers for
        two halves of the offices, so one product of matrices tries all pairs of halves.
        """
        shape, counts = [len(ways) for ways in self.ways], self._sums.counts
        cut = min(range(len(shape)), key=lambda c: math.prod(shape[:c]) + math.prod(shape[c:]))
        first, second = (
            functools.reduce(
                lambda so_far, more: (so_far[:, None] + more).reshape(-1, len(counts)),
                half,
                self.root.satisfaction,
            )
            for half in (self._pleases[:cut], self._pleases[cut:])
        )
        powers = (counts.sum() + 1.0) ** -np.arange(self._sums.most + 1)
        later, least = (powers[second] * counts).T, math.inf
        step = max(1, 16 * _CELLS_PER_BATCH // len(second))
        for start in range(0, len(first), step):
            losses = powers[first[start : start + step]] @ later
            least = min(least, losses.min())
            near = start * len(second) + np.flatnonzero(self._sums.nearly(losses) <= least)
            for some in np.array_split(near, len(near) // self._batch + 1):
                path = np.array(np.unravel_index(some, shape), np.int16).T
                satisfaction = first[some // len(second)] + second[some % len(second)]
                yield _Nodes(len(shape), path, satisfaction, self.root.busy)

    def complete(self, leaves: _Nodes) -> NDArray[np.bool_]:
        """Which of `leaves` have no vacant seat that somebody could still take."""
        complete = np.ones(len(leaves.path), np.bool_)
        if all(self._sums.objective.counted):  # then the others are no optima anyway
            return complete
        for field, ways, taken in zip(self._sums.fields, self.ways, leaves.path.T, strict=True):
            if field.sizes.start < field.seats:
                stands = self._stands[field.columns]
                filled = np.array([len(way) for way in ways])[taken]
                shared = np.array([self._stands[way].sum() for way in ways])[taken]
                have_won = filled - shared + (leaves.busy @ stands.T).sum(axis=1)
                complete &= (filled == field.seats) | (have_won == len(field.columns))
        return complete


class _Tangents:
    """Any tangents give a true bound. It is tight if they touch where the voters will end up."""

    def __init__(
        self, sums: Sums, weights: NDArray[np.float64], pleases: list[NDArray[np.unsignedinteger]]
    ) -> None:
        self._counts = sums.counts.astype(np.float64)
        self._pleases = np.vstack(pleases, dtype=np.float64)
        self._starts = np.cumsum([0, *map(len, pleases)])
        padded = np.concatenate([weights[:1], weights, weights[-1:], weights[-1:]])
        self._inverse = 1 / np.maximum(padded, _FLATTEST)
        self._growth = np.diff(self._inverse)
        self._worth = np.append(0, padded[1:].cumsum())
        still_to_come = np.cumsum(self._relaxed()[::-1], axis=0)[::-1]
        self._ahead = np.maximum(still_to_come + 0.5, 1)

    def bounds(self, nodes: _Nodes) -> NDArray[np.float64]:
        """For each node and each way to fill the next office, the most that the sum can be."""
        touch = nodes.satisfaction + self._ahead[nodes.depth]
        corner, slope = self._tangent(touch)
        now = (self._worth[corner] - (corner - nodes.satisfaction) * slope) @ self._counts
        first, later = self._starts[nodes.depth], self._starts[nodes.depth + 1 : -1]
        # Row by row, since BLAS starts threads for one large product, and they cost more than it.
        gains = ((self._counts * slope)[:, None] @ self._pleases[first:].T)[:, 0]
        now += np.maximum.reduceat(gains, later - first, axis=1).sum(axis=1)
        bounds: NDArray[np.float64] = (
            now[:, None] + gains[:, : self._starts[nodes.depth + 1] - first]
        )
        return bounds

    def _tangent(self, touch: NDArray[np.float64]) -> tuple[NDArray[np.intp], NDArray[np.float64]]:
        """The corner of the sums below `touch`, and a slope between those of its two sides.

        Its inverse is interpolated, so for pav it is 1/touch.
        """
        corner = touch.astype(np.intp)
        return corner, 1 / (self._inverse[corner] + (touch - corner) * self._growth[corner])

    def _relaxed(self) -> NDArray[np.float64]:
        """What each office gives each ballot if offices may be shared out (Frank-Wolfe steps)."""
        offices = np.split(self._pleases, self._starts[1:-1])
        shares = np.array([ways.mean(axis=0) for ways in offices])
        for step in range(_RELAXATION_STEPS):
            slopes = self._counts * self._tangent(shares.sum(axis=0) + 0.5)[1]
            best = np.array([ways[(ways @ slopes).argmax()] for ways in offices])
            shares += (best - shares) / (step + 2)
        return shares


class _Listed:
    """For each candidate, the optima that elect her, as a set of bits."""

    def __init__(
        self, election: Election, ways: list[list[list[int]]], paths: NDArray[np.int16]
    ) -> None:
        self._all = (1 << len(paths)) - 1
        self._electing: dict[Candidate, int] = {}
        for own, taken in zip(ways, paths.T, strict=True):
            for way in np.unique(taken).tolist():
                optima = int.from_bytes(np.packbits(taken == way, bitorder="little"), "little")
                for column in own[way]:
                    candidate = election.slate.columns[column]
                    self._electing[candidate] = self._electing.get(candidate, 0) | optima

    def __call__(self, seated: Elected, barred: Elected) -> bool:
        optima = self._all
        for candidate in seated:
            optima &= self._electing.get(candidate, 0)
        for candidate in barred:
            optima &= ~self._electing.get(candidate, 0)
        return bool(optima)
