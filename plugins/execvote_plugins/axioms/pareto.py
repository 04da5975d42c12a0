"""Pareto efficiency."""

from typing import ClassVar

import attrs
import numpy as np

from execvote import Allocation, Context, Election, Witness
from execvote.host import plural
from execvote_plugins.axioms.alternatives import Alternatives, Numbers, changes
from execvote_plugins.toolkit import AllocationModel
from execvote_plugins.toolkit.remedies import Remedy, total_weights, utility_weights, weighted
from execvote_plugins.toolkit.solver import BY_RELAXATION, at_least

_BALLOTS_PER_STEP = 200


@attrs.frozen
class Pareto:
    """No other allocation gives every voter at least her utility, and one voter more."""

    name: ClassVar[str] = "pareto"
    also_known_as: ClassVar[tuple[str, ...]] = ("Pareto efficiency", "Pareto optimality")
    needs_solver: ClassVar[bool] = True

    def check(self, election: Election, winners: Allocation, context: Context) -> Witness | None:
        alternatives = Alternatives(election, context)
        now = alternatives.utilities(winners)
        better = (
            _solved(election, now, context)
            if alternatives.use_solver
            else _listed(alternatives, now)
        )
        if better is None:
            return None
        group = election.group(alternatives.utilities(better) > now)
        explanation = (
            f"With {changes(better, winners)}, {election.size(group):,} of the "
            f"{plural(election.voters, 'voter')} would be better off, and nobody worse off."
        )
        return Witness(explanation, group, better=better)

    def remedies(self, election: Election, witness: Witness) -> list[Remedy]:
        """To escape the better allocation, beat it for one voter, or match its total."""
        utilities = election.utilities(witness.better or {}).tolist()
        beaten = [
            (weights, utilities[row] + 1)
            for row, weights in utility_weights(election, election.everyone)
        ]
        return [(total_weights(election), sum(utilities)), *beaten]


def _listed(alternatives: Alternatives, now: Numbers) -> Allocation | None:
    for picks, utilities in alternatives.listed():
        better = np.flatnonzero((utilities >= now).all(axis=1) & (utilities > now).any(axis=1))
        if len(better):
            return alternatives.allocation(picks[better[0]])
    return None


def _solved(election: Election, now: Numbers, context: Context) -> Allocation | None:
    """Ask for a higher total. Of many ballots, protect only those that a solution hurts."""
    search = AllocationModel(election, context)
    at_least(search.model, weighted(search, total_weights(election)), sum(now.tolist()) + 1)
    hurt = np.full(len(now), len(now) <= _BALLOTS_PER_STEP)
    while True:
        hurt &= hurt.cumsum() <= _BALLOTS_PER_STEP
        for row, weights in utility_weights(election, election.group(hurt)):
            at_least(search.model, weighted(search, weights), int(now[row]))
        if (elected := search.solve(**BY_RELAXATION)) is None:
            return None
        winners = search.winners(elected)
        if not (hurt := election.utilities(winners) < now).any():
            return winners
