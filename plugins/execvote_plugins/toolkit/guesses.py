"""Allocations that meet some axioms, by guessing and checking.

Each guess is judged by the exact checkers. A violation rules out more than the guess: the axiom's
`remedies` say what every allocation must do to avoid that witness. CP-SAT makes the next guess
under all that has been learnt, until one passes or none is left.
"""

import functools
import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Any, TypeAlias

import execvote
from execvote import Allocation, Axiom, Candidate, Context, Election, NotApplicable, Verdict
from execvote.host import Choice, Registry
from execvote_plugins.toolkit.optima import Elected
from execvote_plugins.toolkit.remedies import weighted
from execvote_plugins.toolkit.solver import AllocationModel, Restriction, at_least

Axioms: TypeAlias = Sequence[Choice[Axiom]]

MOST_LISTED = 100_000
"""The most allocations that are tried one by one, for an axiom that has no `remedies`."""

installed = functools.cache(Registry)  # the axioms are chosen already, so any registry will do


def violated(
    election: Election, axioms: Axioms, winners: Allocation, context: Context
) -> list[tuple[Choice[Any], Verdict]]:
    """The `axioms` that `winners` violates. Raises `OutOfTime` if that is not known."""
    context.check_time()
    verdicts = execvote.check(
        election, winners, list(axioms), seconds=context.seconds_left, plugins=installed()
    )
    for label, verdict in verdicts.items():
        if verdict.error:
            raise verdict.error
        if verdict.status == "not-applicable":
            raise NotApplicable(f"{label} is not applicable: {verdict.reason}")
    found = [(axiom, verdicts[axiom.label]) for axiom in axioms if verdicts[axiom.label].witness]
    if not found and any(verdict.status == "undecided" for verdict in verdicts.values()):
        raise context.out_of_time()
    return found


def listed(election: Election, axioms: Axioms) -> Iterator[Allocation] | None:
    """Every allocation, if they are few and an axiom gives the solver nothing to learn from."""
    slate, approvers = election.slate, election.approvers
    options = [
        [*(name for name in office.candidates if approvers[Candidate(office.name, name)]), None]
        for office in election.offices
    ]
    guided = all(hasattr(axiom.plugin, "remedies") for axiom in axioms)
    if guided or math.prod(map(len, options)) > MOST_LISTED:
        return None

    def nobody_twice(winners: Allocation) -> bool:
        persons = [slate.person[Candidate(o, name)] for o, name in winners.items() if name]
        return len(set(persons)) == len(persons)

    ways = itertools.product(*options)
    return filter(nobody_twice, (dict(zip(slate.declared_as, way, strict=True)) for way in ways))


class Guesses(AllocationModel):
    """A model in which `find` gives only what meets `axioms`. `refuted` counts the others."""

    def __init__(self, election: Election, axioms: Axioms, context: Context) -> None:
        super().__init__(election, context)
        self._axioms, self.refuted = axioms, 0

    def find(self, restrict: "Restriction | None" = None) -> Elected | None:
        while (elected := super().find(restrict)) is not None:
            winners = self.winners(c for c in self.wins if c in elected)
            if not (failed := violated(self.election, self._axioms, winners, self._context)):
                return elected
            self.refuted += 1
            self.model.add_bool_or([~v if c in elected else v for c, v in self.wins.items()])
            for axiom, verdict in failed:
                if hasattr(axiom.plugin, "remedies"):
                    self._learn(axiom, verdict)
        return None

    def _learn(self, axiom: Choice[Any], verdict: Verdict) -> None:
        remedies = axiom.origin.guard(axiom.plugin.remedies, self.election, verdict.witness)
        taken = [self.model.new_bool_var("") for _ in remedies]
        for (weights, bound), variable in zip(remedies, taken, strict=True):
            self._context.check_time()
            at_least(self.model, weighted(self, weights), int(bound), only_if=variable)
        self.model.add_bool_or(taken)
