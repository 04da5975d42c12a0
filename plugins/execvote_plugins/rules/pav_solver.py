"""The optima by CP-SAT, which copes with many seats and with very many equal optima."""

import itertools
from typing import TYPE_CHECKING

from execvote import Context, Election
from execvote_plugins.rules.local_search import LocalSearchPav
from execvote_plugins.rules.objectives import Levels, Stage, total
from execvote_plugins.rules.pav_sums import Best, Sums
from execvote_plugins.toolkit.optima import Elected, elected_in
from execvote_plugins.toolkit.solver import (
    BY_RELAXATION,
    AllocationModel,
    SolvedOptima,
    Terms,
    at_least,
    prefer,
)

if TYPE_CHECKING:
    from ortools.sat.python.cp_model import CpModel, IntVar


def solved_optima(election: Election, context: Context, sums: Sums) -> Best:
    """Narrow a model down, stage by stage, until its solutions are just the optima."""
    return _Narrowing(election, context, sums).best()


class _Narrowing:
    """It starts from the result of local search, which is often the only optimum."""

    def __init__(self, election: Election, context: Context, sums: Sums) -> None:
        self._search = AllocationModel(election, context)
        self._model, self._wins = self._search.model, self._search.wins
        self._sums, self._slate = sums, election.slate
        self._search.fill_seats(self._model)
        self._steps = self._add_steps(context)
        self._in_order = False
        self._known = [elected_in(election, LocalSearchPav().elect(election, context).winners)]

    def best(self) -> Best:
        only_one = any(map(self._leaves_one, self._sums.objective.stages()))
        optima = SolvedOptima(self._search, self._known, all_known=only_one)
        return self._levels(self._known[0]), optima

    def _leaves_one(self, stage: Stage) -> bool:
        """Keep only the allocations that are best in `stage`. True if just one is sure to be left.

        `_known` has one of those that are left, before and after.
        """
        if not stage.exact or any(a < b for a, b in itertools.pairwise(stage.weights)):
            self._add_order_of_steps()
        # Rounding moves a sum by at most 1 for each winner of each voter, up or down.
        doubt = 0 if stage.exact else 2 * int(self._sums.reach @ self._sums.counts)
        objective = self._sum(stage.weights)
        is_maximised = prefer(self._model, objective)
        value = total(stage.weights, self._levels(self._known[0]))
        if stage.exact and value == sum(weight for weight, _ in objective):  # all that it can be
            at_least(self._model, objective, value)
            return False
        while True:
            model = self._model.clone()
            at_least(model, objective, value - doubt)
            model.add_bool_or([~self._wins[c] for c in sorted(self._known[0])])
            if (other := self._solve(model)) is None:
                return True
            if (rival := total(stage.weights, self._levels(other))) <= value:
                break
            self._known, value = [other], rival
        while stage.exact and not is_maximised:  # the solver's best was only nearly the best
            model = self._model.clone()
            at_least(model, objective, value + 1)
            if (better := self._solve(model)) is None:
                break
            self._known, value = [better], total(stage.weights, self._levels(better))
        at_least(self._model, objective, value - doubt)
        if not stage.exact:
            self._keep_the_exactly_best()
        return False

    def _keep_the_exactly_best(self) -> None:
        """Compare exactly all that the rounding leaves in doubt: one allocation for each `Levels`.

        One with no more voters on any level than another is no better, and need not be listed.
        """
        sums = [self._sum([0] * level + [1]) for level in range(len(self._steps))]
        model, listed = self._model.clone(), {}
        found: Elected | None = self._known[0]
        while found is not None:
            listed[levels := self._levels(found)] = found
            ahead = [model.new_bool_var("") for _ in levels]
            for voters, before, more in zip(sums, levels, ahead, strict=True):
                at_least(model, voters, before + 1, only_if=more)
            model.add_bool_or(ahead)
            found = self._solve(model)
        best = self._sums.best(listed)
        self._known = [elected for levels, elected in listed.items() if levels in best]
        reached = [self._model.new_bool_var("") for _ in best]
        self._model.add_bool_or(reached)
        for levels, reaches in zip(sorted(best), reached, strict=True):
            for voters, needed in itertools.compress(
                zip(sums, levels, strict=True), self._sums.objective.counted
            ):
                at_least(self._model, voters, needed, only_if=reaches)

    def _add_steps(self, context: Context) -> "list[dict[int, IntVar]]":
        """For each level, a variable for each ballot that may get there. A winner pays for one."""
        from ortools.sat.python.cp_model import LinearExpr

        steps: list[dict[int, IntVar]] = [{} for _ in range(self._sums.most)]
        for ballot, marked in enumerate(self._search.approved()):
            context.check_time()
            own = [self._model.new_bool_var("") for _ in range(self._sums.reach[ballot])]
            self._model.add(LinearExpr.sum(own) <= LinearExpr.sum([self._wins[c] for c in marked]))
            for level, step in zip(steps, own, strict=False):
                level[ballot] = step
        return steps

    def _add_order_of_steps(self) -> None:
        """Make a ballot climb level by level, which it does anyway while the weights fall."""
        if not self._in_order:
            self._in_order = True
            for lower, higher in itertools.pairwise(self._steps):
                for ballot, step in higher.items():
                    self._model.add_implication(step, lower[ballot])

    def _sum(self, weights: list[int]) -> Terms:
        counts = self._sums.counts.tolist()
        levels = [(w, level) for w, level in zip(weights, self._steps, strict=False) if w]
        return [(w * counts[ballot], step) for w, level in levels for ballot, step in level.items()]

    def _solve(self, model: "CpModel") -> Elected | None:
        found = self._search.solve(model, **BY_RELAXATION)
        return None if found is None else frozenset(found)

    def _levels(self, elected: Elected) -> Levels:
        columns = [self._slate.column[candidate] for candidate in elected]
        return self._sums.levels(self._sums.marks[:, columns].sum(axis=1)[None])[0]
