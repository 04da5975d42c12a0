"""Solving for a counter-example, where the rule tells each voter's weight."""

from collections.abc import Iterator
from fractions import Fraction
from typing import ClassVar

import attrs
import numpy as np

from execvote import Election, NotApplicable, Target
from execvote.host import exact, plural
from execvote_plugins.searches.blocs import representation, two_sided
from execvote_plugins.searches.filling import counter_example
from execvote_plugins.searches.program import Program, most_marks
from execvote_plugins.searches.shapes import HIGHEST_DUE, Shape
from execvote_plugins.toolkit import Reweighting, as_reweighting
from execvote_plugins.toolkit.linear import SolverFailed
from execvote_plugins.toolkit.solver import require_solver

_OFFICE_LIMIT = 20


@attrs.frozen
class Lp:
    """Find the largest bloc that a reweighting rule leaves short, by a linear program.

    It takes a rule that is built on `Reweighting` and keeps its `elect`, and tries 2 to
    `max_offices` offices.
    """

    name: ClassVar[str] = "lp"
    order: ClassVar[int] = -1

    max_offices: int = attrs.field(
        default=10, validator=[attrs.validators.ge(2), attrs.validators.le(_OFFICE_LIMIT)]
    )

    def find(self, target: Target) -> Election | None:
        if (rule := as_reweighting(target.rule, _OFFICE_LIMIT)) is None:
            raise NotApplicable(
                "the rule is not built on Reweighting, or has its own elect, so no weights tell "
                "what it does"
            )
        if target.offices is not None and not 2 <= target.offices <= _OFFICE_LIMIT:
            raise NotApplicable(f"it takes 2 to {_OFFICE_LIMIT} offices")
        require_solver()

        axiom = representation(target)
        demand = axiom.demand if axiom else "one"
        best, largest, failure = -1.0, "", ""
        for programs, (offices, due) in enumerate(self._shapes(target, demand), 1):
            weights = _weights(target, rule, offices)
            program = Program(weights, rule.in_order, due, pooled=demand == "together")
            try:
                if (size := program.largest_bloc()) > best or size >= 1:
                    best, largest = size, _describe(program.shape, size)
                target.note = _note(programs, failure, largest)
                if size >= 1 and (found := _solve_for_voters(target, program)):
                    return found
            except SolverFailed as error:
                failure = failure or f"at {offices} offices {error}"
                target.note = _note(programs, failure, largest)
                continue
            if size >= 1 and demand == "one" and target.decided:
                return None  # with another demand, a bloc that is due more may yet be a violation
        return None

    def _shapes(self, target: Target, demand: str) -> Iterator[tuple[int, int]]:
        """Each number of offices with each due of the bloc, the smallest first."""
        highest = 1 if demand == "one" else HIGHEST_DUE
        for offices in [target.offices] if target.offices else range(2, self.max_offices + 1):
            yield from ((offices, due) for due in range(1, min(highest, offices - 1) + 1))


def _weights(target: Target, rule: Reweighting, offices: int) -> list[Fraction]:
    """The weights of a voter with fewer than `offices` winners."""
    # A lone voter passes through them all, so a weight that fails is reported as the rule's fault.
    lone_voter = Election.from_marks(two_sided(offices), np.ones((1, 2 * offices), bool))
    if target.elect(lone_voter) is None:
        target.clock.check_time()
        raise NotApplicable(f"the rule does not count an election with {offices} offices")
    return [exact(rule.weight(winners)) for winners in range(offices)]


def _solve_for_voters(target: Target, program: Program) -> Election | None:
    """The counter-example that `program` promises. If there is none, the note says why."""
    # Ties allow the smallest counts, but go the wrong way under a lot.
    for ties in (True, False):
        election = program.small_election(ties=ties)
        if election and (found := counter_example(target, election)):
            return found
    if election is None:
        target.note += ", but no whole counts were found for it"
    else:
        target.note += ", but the exact check finds no violation in that election"
    return None


def _note(programs: int, *findings: str) -> str:
    return "; ".join(filter(None, [plural(programs, "linear program"), *findings]))


def _describe(shape: Shape, size: float) -> str:
    marks = most_marks(shape.offices)
    limit = "" if marks == shape.offices else f", on ballots with at most {marks} winners"
    return f"the largest bloc {shape.describe(size)}{limit}"
