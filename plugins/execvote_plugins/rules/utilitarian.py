"""The highest sum of utilities that some axioms allow."""

import functools
from collections.abc import Iterable, Mapping
from typing import ClassVar

import attrs

from execvote import (
    Allocation,
    Axiom,
    Candidate,
    Context,
    Count,
    Election,
    Guarantee,
    InputError,
    NotApplicable,
    Outcome,
)
from execvote.host import Choice
from execvote_plugins.toolkit.guesses import Guesses, listed, violated
from execvote_plugins.toolkit.optima import Elected, Optima, among, elect_first, elected_in
from execvote_plugins.toolkit.remedies import total_weights, weighted
from execvote_plugins.toolkit.solver import SolvedOptima

_NOTE = "That is the utility of all the winners together, which no permitted government beats."


@attrs.frozen
class Utilitarian:
    """Elect the allocation with the highest sum of utilities, of those that meet some axioms.

    `subject_to` lists them: any axioms about outcomes. The rule is not applicable where no
    allocation meets them all. The search is exact, and may take long.
    """

    name: ClassVar[str] = "utilitarian"

    subject_to: tuple[Choice[Axiom], ...] = ()

    def __attrs_post_init__(self) -> None:
        for axiom in self.subject_to:
            if getattr(axiom.plugin, "needs_rule", False):
                raise InputError(
                    f"subject_to: {axiom.label} is about a rule, so no allocation meets or fails "
                    "it. Give axioms about outcomes."
                )

    @property
    def guarantees(self) -> list[Guarantee]:
        if not self.subject_to:
            return [Guarantee("pareto", "What is better for one and worse for none has more sum.")]
        names = dict.fromkeys(axiom.name for axiom in self.subject_to if not axiom.options)
        return [Guarantee(name, "It elects only what this axiom's check passes.") for name in names]

    def elect(self, election: Election, context: Context) -> Outcome:
        weights, unit = total_weights(election, election.counts), election.power_array[1]
        if not election.slate.stands_twice:
            count = Count(election, context)
            for office in election.offices:
                if contenders := count.contenders_for(office.name):
                    count.seat_highest([weights[c] * unit for c in contenders], contenders)
            free = count.outcome()
            if not self.subject_to:
                return free
            unique = not any(step.tied_with for step in free.rounds)
            if unique and not violated(election, self.subject_to, free.winners, context):
                return free
        if (allocations := listed(election, self.subject_to)) is None:
            best, optima = self._solved(election, weights, context)
        else:
            best, optima = self._tried(election, allocations, weights, context)
        return elect_first(election, context, optima, best * unit, "points", _NOTE)

    def _solved(
        self, election: Election, weights: Mapping[Candidate, int], context: Context
    ) -> tuple[int, Optima]:
        search = Guesses(election, self.subject_to, context)
        if (best := search.keep_best(weighted(search, weights))) is None:
            raise self._impossible()
        if not all(weights[candidate] for candidate in search.wins):
            search.keep_fullest()
        return best, SolvedOptima(search)

    def _tried(
        self,
        election: Election,
        allocations: Iterable[Allocation],
        weights: Mapping[Candidate, int],
        context: Context,
    ) -> tuple[int, Optima]:
        by_sum: dict[int, dict[Elected, Allocation]] = {}
        for winners in allocations:
            elected = elected_in(election, winners)
            by_sum.setdefault(sum(weights[c] for c in elected), {}).setdefault(elected, winners)
        for best in sorted(by_sum, reverse=True):
            found: list[Elected] = []
            for elected in sorted(by_sum[best], key=len, reverse=True):
                if not any(elected < other for other in found) and not violated(
                    election, self.subject_to, by_sum[best][elected], context
                ):
                    found.append(elected)
            if found:
                return best, functools.partial(among, found)
        raise self._impossible()

    def _impossible(self) -> NotApplicable:
        names = " and ".join(axiom.label for axiom in self.subject_to)
        return NotApplicable(f"no allocation meets {names}.")
