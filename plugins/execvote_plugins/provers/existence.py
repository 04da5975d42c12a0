"""Does any allocation meet a set of axioms?"""

from typing import ClassVar

import attrs

import execvote
from execvote import Context, Election, Existence, NotApplicable, OutOfTime
from execvote.host import plural
from execvote_plugins.toolkit.guesses import Axioms, Guesses, installed, listed, violated
from execvote_plugins.toolkit.remedies import total_weights, weighted
from execvote_plugins.toolkit.solver import prefer

_FIRST_GUESSES = ("greedy-pav", "local-search-pav")


@attrs.frozen
class GuessAndCheck:
    """Find an allocation that meets some axioms, or rule out all of them by their witnesses."""

    name: ClassVar[str] = "guess-and-check"

    def exists(self, election: Election, axioms: Axioms, context: Context) -> Existence:
        for axiom in axioms:
            if getattr(axiom.plugin, "needs_rule", False):
                raise NotApplicable(
                    f"{axiom.label} is not applicable: it is about a rule, so no allocation meets "
                    f"or fails it. Use: execvote check FILE --rule RULE --axiom {axiom.label}"
                )
        try:
            return _answer(election, axioms, context)
        except OutOfTime:
            return Existence(None, reason=f"There is {context.out_of_time()}")


def _answer(election: Election, axioms: Axioms, context: Context) -> Existence:
    for rule in _FIRST_GUESSES:
        try:
            left = context.seconds_left
            guess = execvote.elect(election, rule, seconds=left, plugins=installed()).winners
        except NotApplicable:
            continue
        if not violated(election, axioms, guess, context):
            return Existence(True, guess)
    if (allocations := listed(election, axioms)) is not None:
        for winners in allocations:
            if not violated(election, axioms, winners, context):
                return Existence(True, winners)
        return Existence(False, reason="Every allocation was tried.")
    search = Guesses(election, axioms, context)
    # The highest total utility makes a good guess: unconstrained, it is Pareto efficient.
    seats = len(election.offices) + 1
    weights = {c: seats * total + 1 for c, total in total_weights(election).items()}
    prefer(search.model, weighted(search, weights))
    if (elected := search.find()) is not None:
        return Existence(True, search.winners(c for c in search.wins if c in elected))
    refuted = plural(search.refuted, "allocation")
    return Existence(False, reason=f"The witnesses against {refuted} rule out all others.")
