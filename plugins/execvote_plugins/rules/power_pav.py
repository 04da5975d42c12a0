"""GreedyPAV for offices of unequal power."""

import itertools
from collections import Counter
from fractions import Fraction
from typing import Any, ClassVar

import attrs
import numpy as np
from numpy.typing import NDArray

from execvote import Candidate, Context, Count, Election, Guarantee, Outcome
from execvote_plugins.rules import proofs
from execvote_plugins.rules.greedy_pav import GreedyPav

# A float sum of 20,000,000 terms, none negative, is off by less than 1e-8 of itself, and by
# whatever is too small for a float.
_NEARLY = 1 - 1e-7
_UNDERFLOW = 1e-280


@attrs.frozen
class GreedyPowerPav:
    """As greedy-pav, where a voter's weight for an office depends on what it is worth to her.

    She gives P/(u + P), where P is her power for the office and u her utility so far. With equal
    power that is greedy-pav.
    """

    name: ClassVar[str] = "greedy-power-pav"
    guarantees: ClassVar[tuple[Guarantee, ...]] = (
        *proofs.BY_ROUNDS,
        proofs.with_equal_power("greedy-pav", proofs.D_HONDT),
    )
    resumes: ClassVar[bool] = True

    def elect(self, election: Election, context: Context) -> Outcome:
        if election.power_setting == "equal":
            return GreedyPav().elect(election, context)
        count = Count(election, context)
        voters = _Voters(election, context, election.utilities(count.winners))
        while contenders := count.contenders:
            rough = voters.rough_scores(contenders)
            bar = max(rough.values()) * _NEARLY - _UNDERFLOW
            leaders = [c for c in contenders if rough[c] >= bar]
            voters.gain(count.seat_highest(voters.score, leaders, all_ties=True))
        return count.outcome()


class _Voters:
    """Each ballot's power and its utility so far. Both are whole numbers of the same unit."""

    def __init__(self, election: Election, context: Context, utility: NDArray[Any]) -> None:
        self._election, self._context, self._utility = election, context, utility
        values, _ = election.power_array
        self._power = dict(zip(election.slate.declared_as, values.T, strict=True))

    def rough_scores(self, contenders: list[Candidate]) -> dict[Candidate, float]:
        scores = {}
        for office, rivals in itertools.groupby(sorted(contenders), lambda c: c.office):
            self._context.check_time()
            power = self._power[office]
            shares = (power / np.maximum(self._utility + power, 1)).astype(np.float64)
            weights = shares * self._election.counts
            for candidate in rivals:
                scores[candidate] = float((weights * self._approves(candidate)).sum())
        return scores

    def score(self, candidate: Candidate) -> Fraction:
        power = self._power[candidate.office]
        giving = np.flatnonzero(self._approves(candidate) & (power > 0))
        columns = power[giving], self._utility[giving], self._election.counts[giving]
        over: Counter[int] = Counter()  # the numerator over each denominator
        for worth, utility, voters in zip(*(c.tolist() for c in columns), strict=True):
            over[utility + worth] += worth * voters
        total = Fraction()
        for denominator, numerator in over.items():
            self._context.check_time()
            total += Fraction(numerator, denominator)
        return total

    def gain(self, winner: Candidate) -> None:
        self._utility += self._power[winner.office] * self._approves(winner)

    def _approves(self, candidate: Candidate) -> NDArray[np.bool_]:
        return self._election.members(self._election.approvers[candidate])
