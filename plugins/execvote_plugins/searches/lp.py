"""Solving for a counter-example, from the weight that the rule gives each voter."""

from collections import Counter
from typing import ClassVar

import attrs

from execvote import Election, NotApplicable, Target
from execvote.host import plural
from execvote_plugins.searches.blocs import Representation, representation
from execvote_plugins.searches.filling import counter_example
from execvote_plugins.searches.fitting import Model
from execvote_plugins.searches.program import ALL_BALLOTS_UP_TO, Program
from execvote_plugins.searches.shapes import HIGHEST_DUE, BallotType
from execvote_plugins.toolkit.linear import SolverFailed
from execvote_plugins.toolkit.solver import require_solver

_OFFICE_LIMIT = 42
_SIZES = (*range(2, 10), *range(10, 18, 2), *range(18, _OFFICE_LIMIT, 4))
_MOST_MISSES = 3  # sizes at which the program promises a violation, and the rule shows none


@attrs.frozen
class Lp:
    """Find the largest bloc that a reweighting rule leaves short, by a linear program.

    A rule on `Reweighting` tells its weights. Those of any other rule are fitted to its winners in
    small elections. It tries ever more offices, up to `max_offices`.
    """

    name: ClassVar[str] = "lp"
    order: ClassVar[int] = -1
    calls: ClassVar[int] = 1_000

    max_offices: int = attrs.field(
        default=22, validator=[attrs.validators.ge(2), attrs.validators.le(_OFFICE_LIMIT)]
    )

    def find(self, target: Target) -> Election | None:
        if target.offices is not None and not 2 <= target.offices <= _OFFICE_LIMIT:
            raise NotApplicable(f"it takes 2 to {_OFFICE_LIMIT} offices")
        require_solver()
        model, axiom = Model(target), representation(target)
        pooled = axiom is not None and axiom.demand == "together"
        best, largest, failure, programs = -1.0, "", "", 0
        misses: Counter[int] = Counter()
        used: dict[int, list[BallotType]] = {}
        for offices, due in self._shapes(target, axiom):
            if misses[due] == (_MOST_MISSES if axiom else 1):
                continue
            try:
                weights = model.weights(offices)
            except NotApplicable as refusal:
                if not programs:
                    raise
                target.note += f"; {refusal}"
                break
            program = Program(weights, model.in_order, due, pooled)
            programs, size = programs + 1, 0.0
            try:
                used[due] = program.widen(used.get(due, []), target.clock)
                if (size := program.largest_bloc()) > best or size >= 1:
                    best, largest = size, _describe(model, program, size)
                target.note = _note(programs, failure, largest)
                if size >= 1 and (found := _solve_for_voters(target, model, program)):
                    return found
            except SolverFailed as error:
                failure = failure or f"at {offices} offices {error}"
                target.note = _note(programs, failure, largest)
            misses[due] += size >= 1
        return None

    def _shapes(self, target: Target, axiom: Representation | None) -> list[tuple[int, int]]:
        """Each number of offices with each due of the bloc, the smallest first."""
        highest = HIGHEST_DUE if axiom and axiom.demand != "one" else 1
        # An axiom that speaks of no bloc is not worth the large programs.
        most = target.offices or min(
            self.max_offices, _OFFICE_LIMIT if axiom else ALL_BALLOTS_UP_TO
        )
        sizes = [size for size in _SIZES if size < most and not target.offices]
        return [(k, due) for k in (*sizes, most) for due in range(1, min(highest, k - 1) + 1)]


def _solve_for_voters(target: Target, model: Model, program: Program) -> Election | None:
    """The counter-example that `program` promises. If there is none, the note says why."""
    found, trouble = None, "no whole counts were found for it"
    # Ties allow the smallest counts, but go the wrong way under a lot.
    for ties in (True, False):
        for election in program.elections(ties=ties):
            trouble = "the exact check finds no violation in that election"
            found = counter_example(target, model.arranged(election)) or found
            if model.fitted and not found:
                break  # fewer voters would be work in vain
        if found:
            return found
    target.note += f", but {trouble}"
    return None


def _note(programs: int, *findings: str) -> str:
    return "; ".join(filter(None, [plural(programs, "linear program"), *findings]))


def _describe(model: Model, program: Program, size: float) -> str:
    fitted = "by weights fitted to the rule, " if model.fitted else ""
    found = "found " if program.shape.offices > ALL_BALLOTS_UP_TO else ""
    return f"{fitted}the largest bloc {found}{program.shape.describe(size)}"
