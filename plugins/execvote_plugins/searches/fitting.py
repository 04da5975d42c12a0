"""The weights by which a rule counts, or by which it seems to, judging from its winners."""

from fractions import Fraction

import numpy as np

from execvote import Election, NotApplicable, Slate, Target
from execvote_plugins.searches.blocs import two_sided
from execvote_plugins.toolkit import as_reweighting
from execvote_plugins.toolkit.automata import rational

_MOST_VOTERS = 10_000  # in a party, so weights are fitted to about one part in as many
_MOST_OFFICES = 50  # more than any search asks for


class Model:
    """The target's rule as a reweighting rule. Raises `NotApplicable` if it refuses a probe.

    A rule on `Reweighting` tells its weights. For any other they are `fitted`, and may describe it
    badly: that costs a search its chance, but never gives a wrong witness.
    """

    def __init__(self, target: Target) -> None:
        self._target, self._rule = target, as_reweighting(target.rule, _MOST_OFFICES)
        self._weights = [Fraction(1)]
        self.fitted = self._rule is None
        self.in_order = self._rule.in_order if self._rule else self._fills_first(0)
        self._backwards = self.fitted and not self.in_order and self._fills_first(1)
        self.in_order |= self._backwards

    def weights(self, offices: int) -> list[Fraction]:
        """The weights of a voter with fewer than `offices` winners."""
        if self._rule:
            # A lone voter passes through them all, so a weight that fails is the rule's fault.
            self._won_by_w([[1, 1] * offices], [1])
            return [Fraction(rational(self._rule.weight(winners))) for winners in range(offices)]
        while len(self._weights) < offices:
            self._weights.append(self._next_weight())
        return self._weights[:offices]

    def arranged(self, election: Election) -> Election:
        """`election`, whose offices are in the order of the rounds, as the rule must get it."""
        if not self._backwards:
            return election
        slate = Slate(election.slate.declared[::-1], False)
        columns = [election.slate.column[candidate] for candidate in slate.columns]
        return Election.from_marks(slate, election.marks[:, columns], election.counts)

    def _next_weight(self) -> Fraction:
        """Bisect on the size of a small party that just takes one office from a large one."""
        offices, low, high = len(self._weights) + 1, Fraction(0), self._weights[-1]
        while low < (ratio := ((low + high) / 2).limit_denominator(_MOST_VOTERS)) < high:
            parties = [[1, 0] * offices, [0, 1] * offices]
            if all(self._won_by_w(parties, [ratio.denominator, ratio.numerator])):
                low = ratio
            else:
                high = ratio
        return min(low, high, key=lambda ratio: ratio.denominator)

    def _fills_first(self, office: int) -> bool:
        """Whether this one of two offices is filled first, though the other has the best candidate.

        The voters of both w get the first, and then weigh too little to get the second.
        """
        other_w = [office, 0, 1 - office, 0]
        ballots = [[1, 0, 1, 0], [0, 1, 0, 0], [0, 0, 0, 1], other_w]
        won = self._won_by_w(ballots, [100, 99, 99, 1])
        return won[office] and not won[1 - office]

    def _won_by_w(self, ballots: list[list[int]], counts: list[int]) -> list[bool]:
        slate = two_sided(len(ballots[0]) // 2)
        outcome = self._target.elect(Election.from_marks(slate, np.array(ballots, bool), counts))
        if outcome is None:
            self._target.clock.check_time()
            raise NotApplicable(
                f"the rule does not count an election with {len(slate.declared)} offices"
            )
        return [outcome.winners[o.name] == o.candidates[0] for o in slate.declared]
