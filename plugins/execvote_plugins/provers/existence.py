"""Does any allocation meet a set of axioms?

Each guess is judged by the exact checkers. A violation rules out more than the guess: the axiom's
`remedies` say what every allocation must do to avoid that witness. CP-SAT makes the next guess
under all that has been learnt, until one passes or none is left.
"""

import functools
import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Any, ClassVar

import attrs

import execvote
from execvote import (
    Allocation,
    Axiom,
    Candidate,
    Context,
    Election,
    Existence,
    NotApplicable,
    OutOfTime,
    Verdict,
)
from execvote.host import Choice, Registry, plural
from execvote_plugins.toolkit.remedies import Remedy, total_weights, weighted
from execvote_plugins.toolkit.solver import AllocationModel, at_least, prefer

MOST_LISTED = 100_000
"""The most allocations that are tried one by one, for an axiom that has no `remedies`."""

_FIRST_GUESSES = ("greedy-pav", "local-search-pav")


@attrs.frozen
class GuessAndCheck:
    """Find an allocation that meets some axioms, or rule out all of them by their witnesses."""

    name: ClassVar[str] = "guess-and-check"

    def exists(
        self, election: Election, axioms: Sequence[Choice[Axiom]], context: Context
    ) -> Existence:
        for axiom in axioms:
            if getattr(axiom.plugin, "needs_rule", False):
                raise NotApplicable(
                    f"{axiom.label} is not applicable: it is about a rule, so no allocation meets "
                    f"or fails it. Use: execvote check FILE --rule RULE --axiom {axiom.label}"
                )
        try:
            return _Search(election, axioms, _built_ins(), context).answer()
        except OutOfTime:
            return Existence(None, reason=f"There is {context.out_of_time()}")


_built_ins = functools.cache(Registry)  # for the first guesses; the axioms are chosen already


@attrs.define
class _Search:
    election: Election
    axioms: Sequence[Choice[Axiom]]
    registry: Registry
    context: Context

    def answer(self) -> Existence:
        for rule in _FIRST_GUESSES:
            try:
                outcome = execvote.elect(
                    self.election, rule, seconds=self.context.seconds_left, plugins=self.registry
                )
            except NotApplicable:
                continue
            if not self._violated(outcome.winners):
                return Existence(True, outcome.winners)
        if all(hasattr(axiom.plugin, "remedies") for axiom in self.axioms):
            return self._solved()
        total = math.prod(len(names) for names in self._options())
        if total > MOST_LISTED:
            return Existence(
                None,
                reason="An axiom here can be tested only on one allocation at a time, "
                f"and there are more than {MOST_LISTED:,}.",
            )
        for winners in self._listed():
            if not self._violated(winners):
                return Existence(True, winners)
        return Existence(False, reason="Every allocation was tried.")

    def _violated(self, winners: Allocation) -> list[tuple[Any, Verdict]]:
        """The axioms that `winners` violates. Raises `OutOfTime` if that is not known."""
        self.context.check_time()
        verdicts = execvote.check(
            self.election,
            winners,
            list(self.axioms),
            seconds=self.context.seconds_left,
            plugins=self.registry,
        )
        for label, verdict in verdicts.items():
            if verdict.error:
                raise verdict.error
            if verdict.status == "not-applicable":
                raise NotApplicable(f"{label} is not applicable: {verdict.reason}")
        violated = [(a, verdicts[a.label]) for a in self.axioms if verdicts[a.label].witness]
        if not violated and any(verdict.status == "undecided" for verdict in verdicts.values()):
            raise self.context.out_of_time()
        return violated

    def _solved(self) -> Existence:
        search = AllocationModel(self.election, self.context)
        # The highest total utility makes a good guess: unconstrained, it is Pareto efficient.
        seats = len(self.election.offices) + 1
        weights = {c: seats * total + 1 for c, total in total_weights(self.election).items()}
        prefer(search.model, weighted(search, weights))
        guesses = 0
        while (elected := search.solve()) is not None:
            winners, guesses = search.winners(elected), guesses + 1
            if not (violated := self._violated(winners)):
                return Existence(True, winners)
            search.model.add_bool_or([~v if c in elected else v for c, v in search.wins.items()])
            for axiom, verdict in violated:
                self._require_one(
                    search,
                    axiom.origin.guard(axiom.plugin.remedies, self.election, verdict.witness),
                )
        return Existence(
            False,
            reason=f"The witnesses against {plural(guesses, 'allocation')} rule out all others.",
        )

    def _require_one(self, search: AllocationModel, remedies: Sequence[Remedy]) -> None:
        taken = [search.model.new_bool_var("") for _ in remedies]
        for (weights, bound), variable in zip(remedies, taken, strict=True):
            self.context.check_time()
            at_least(search.model, weighted(search, weights), int(bound), only_if=variable)
        search.model.add_bool_or(taken)

    def _options(self) -> list[list[str | None]]:
        approvers = self.election.approvers
        return [
            [*(name for name in o.candidates if approvers[Candidate(o.name, name)]), None]
            for o in self.election.offices
        ]

    def _listed(self) -> Iterator[Allocation]:
        slate = self.election.slate
        for names in itertools.product(*self._options()):
            winners = dict(zip(slate.declared_as, names, strict=True))
            persons = [slate.person[Candidate(o, name)] for o, name in winners.items() if name]
            if len(set(persons)) == len(persons):
                yield winners
