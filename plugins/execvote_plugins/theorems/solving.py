"""Looking for a rule, as a table of winners, that meets some axioms.

The table starts with the most approved winners that are allowed. The axioms' own checks judge it.
Where one fails, that election's conflicts are learnt, and CP-SAT mends the table. So the solver
sees only the elections near the trouble, and a table counts only once every check has passed it.
"""

import itertools
from collections import defaultdict
from collections.abc import Collection, Iterable
from typing import Any

from execvote import Election
from execvote_plugins.theorems.checking import Winners
from execvote_plugins.theorems.conflicts import Conflict, Conflicts
from execvote_plugins.toolkit.solver import require_solver, solve

_AT_ONCE = 300  # new elections that are checked between two calls to the solver


class Formula:
    """Some of `conflicts` as clauses, with a variable for each allocation that they speak of."""

    def __init__(self, conflicts: Conflicts) -> None:
        require_solver()
        from ortools.sat.python import cp_model

        self._conflicts, self._model = conflicts, cp_model.CpModel()
        self._gives: dict[int, dict[Winners, Any]] = {}

    def forbid(self, conflicts: Iterable[Conflict]) -> None:
        for conflict in conflicts:
            self._model.add_bool_or([~self._variable(*each) for each in conflict])

    def solution(self, near: dict[int, Winners], fixed: Conflict = ()) -> dict[int, Winners] | None:
        """Winners with no conflict, if there are any: the `fixed` ones, and most of `near`."""
        model: Any = self._model
        model.clear_assumptions()
        model.add_assumptions([self._variable(*each) for each in fixed])
        model.clear_hints()
        for number in (number for number in self._gives if number in near):
            model.add_hint(self._gives[number][near[number]], True)
        plain = {"linearization_level": 0, "cp_model_probing_level": 0, "symmetry_level": 0}
        if (solver := solve(model, self._conflicts.clock, **plain)) is None:
            return None
        return {
            number: next(winners for winners, gives in own.items() if solver.boolean_value(gives))
            for number, own in self._gives.items()
        }

    def _variable(self, number: int, winners: Winners) -> Any:
        if number not in self._gives:
            allowed = self._conflicts.allowed(number)
            self._gives[number] = {each: self._model.new_bool_var("") for each in allowed}
            self._model.add_exactly_one(self._gives[number].values())
        return self._gives[number][winners]


def solvable(conflicts: Conflicts, numbers: Collection[int]) -> bool:
    """Whether the known conflicts leave some rule for the elections of these `numbers`."""
    formula, inside = Formula(conflicts), set(numbers)
    formula.forbid(c for c in conflicts.found if all(number in inside for number, _ in c))
    return formula.solution({}) is not None


class Table:
    """The `winners` of a rule for these `elections`, and for each change of them in scope."""

    def __init__(self, conflicts: Conflicts, elections: Iterable[Election]) -> None:
        self.conflicts = conflicts
        self.winners: dict[int, Winners] = {}
        self.hopeless: int | None = None
        """An election in which the axioms about outcomes leave nothing."""
        self._formula: Formula | None = None
        self._asked_by: dict[int, list[int]] = defaultdict(list)
        self._checked: set[int] = set()
        self._suspect: set[int] = set()  # they failed, or something that they asked for has changed
        self._known = 0  # how many conflicts the formula has
        self._given = map(conflicts.number, elections)

    def mend(self, fixed: Conflict = ()) -> bool:
        """Change it until it passes every check, with these winners `fixed`. False if none can."""
        if fixed and not self._solve(fixed):
            return False
        while numbers := sorted(self._suspect) or self._unchecked():
            self._checked.update(numbers)
            self._suspect = {number for number in numbers if not self._passes(number)}
            if self.hopeless is not None or (self._suspect and not self._solve(fixed)):
                return False
        return True

    def _unchecked(self) -> list[int]:
        """Some elections that were never checked: the given ones, and then their changes."""
        waiting = itertools.chain(self._given, range(len(self.conflicts.elections)))
        new = (n for n in waiting if n is not None and n not in self._checked)
        return list(itertools.islice(new, _AT_ONCE))

    def _winners(self, number: int) -> Winners | None:
        if number not in self.winners:
            if (first := next(self.conflicts.each_allowed(number), None)) is None:
                self.hopeless = number
                return None
            self.winners[number] = first
        return self.winners[number]

    def _passes(self, number: int) -> bool:
        if self._winners(number) is None:
            return False
        for axiom in self.conflicts.about_the_rule:
            witness, answers = self.conflicts.judge(axiom, number, self._winners)
            for asked in answers:
                self._asked_by[asked].append(number)
            if witness:
                known = any(
                    all(answers.get(other) == winners for other, winners in conflict)
                    for conflict in self.conflicts.involving[number]
                )
                if not known and not self.conflicts.study(axiom, number):
                    self.conflicts.learn(axiom, number, answers)
                return False
        return True

    def _solve(self, fixed: Conflict) -> bool:
        self._formula = self._formula or Formula(self.conflicts)
        self._formula.forbid(list(self.conflicts.found)[self._known :])
        self._known = len(self.conflicts.found)
        if (solution := self._formula.solution(self.winners, fixed)) is None:
            return False
        for number, winners in solution.items():
            if self.winners.get(number) != winners:
                self.winners[number] = winners
                self._suspect.update([number], self._asked_by.pop(number, ()))
        return True
