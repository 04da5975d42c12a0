"""From the fractional solution of a linear program to few whole voters."""

from collections.abc import Iterator, Sequence
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from execvote_plugins.searches.blocs import apportion
from execvote_plugins.searches.shapes import Shape
from execvote_plugins.toolkit.linear import Floats

# An optimum of exactly 1 leaves no room for rounding, so the large sizes have many divisors.
_BLOC_SIZES = (
    *range(1, 60),
    *range(60, 240, 12),
    *range(240, 840, 60),
    *range(840, 2520, 420),
    *(2520, 5040, 27720, 720720),
)
_PRECISION = 10**6  # beyond this, two solvers or machines may differ
_EFFORT = 0.5  # in the solver's own count of its work, which no machine's speed changes


@attrs.frozen
class WholeCounts:
    """Counts for which the bloc of `shape` is due, and each round's winner leads by `margin`.

    `leads[j]` holds whole numbers, with a row for each rival in round j and a column for each
    ballot. Column j is the ballot for the j-th winner alone.
    """

    shape: Shape
    leads: Sequence[NDArray[Any]]
    inside: NDArray[np.bool_]
    margin: int

    def roundings(self, solution: Floats) -> Iterator[NDArray[Any]]:
        """Counts in about the proportions of `solution`, for ever larger blocs."""
        shares = np.rint(solution * _PRECISION).astype(np.int64)
        unit = int(shares[self.inside].sum())
        for bloc in _BLOC_SIZES:
            counts = (shares.astype(object) * bloc + unit // 2) // unit
            counts[self.inside] = apportion(bloc, shares[self.inside]).tolist()
            if self.is_due(counts := self.topped_up(counts)):
                yield counts

    def is_due(self, counts: NDArray[Any]) -> bool:
        bloc = counts[self.inside].sum()
        return bool(bloc * len(self.shape.agreed) >= self.shape.due * counts.sum())

    def topped_up(
        self, counts: NDArray[Any], measured: Sequence[NDArray[Any]] | None = None
    ) -> NDArray[Any]:
        """`counts`, with as many voters who approve a winner alone as she needs.

        They change no later round, so one pass from the last round to the first will do. Where
        `leads` is only an estimate, `measured` has the true leads at `counts`.
        """
        result = counts.copy()
        for turn, lead in reversed(list(enumerate(self.leads))):
            now = lead @ result if measured is None else measured[turn] + lead @ (result - counts)
            helped = lead[:, turn] > 0
            if helped.any():
                spare = min((now[helped] - self.margin) // lead[helped, turn])
                result[turn] = max(0, result[turn] - spare)
        return result

    def fewer_than(self, counts: NDArray[Any]) -> NDArray[Any]:
        """The smallest counts that a fixed effort finds, or else `counts` themselves.

        They are only a proposal, so nothing rests on the solver being right.
        """
        from ortools.sat.python import cp_model

        rows, voters = np.concatenate(self.leads), int(counts.sum())
        if int(abs(rows).sum(axis=1).max()) * voters >= 2**31:  # its fixed effort then takes long
            return counts
        model = cp_model.CpModel()
        whole = np.array([model.new_int_var(0, voters, "") for _ in counts], object)
        bloc = whole[self.inside].sum()
        for row in rows:
            model.add(cp_model.LinearExpr.weighted_sum(list(whole), list(row)) >= self.margin)
        model.add(bloc * len(self.shape.agreed) >= self.shape.due * whole.sum())
        model.add_linear_constraint(whole.sum(), 1, voters - 1)
        model.minimize(whole.sum())
        solver = cp_model.CpSolver()
        solver.parameters.num_workers = 1
        solver.parameters.max_deterministic_time = _EFFORT
        solver.parameters.catch_sigint_signal = False
        if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            return counts
        return np.array([solver.value(count) for count in whole], object)
