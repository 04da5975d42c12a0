"""Measures of how many winners the voters approve."""

import math
from fractions import Fraction
from itertools import accumulate
from typing import Any, ClassVar, Literal

import attrs
import numpy as np
from attrs.validators import ge, le

from execvote import Allocation, Block, Election, Ratios
from execvote.harness import Winners
from execvote_plugins.toolkit.arrays import Array, best_support, wins


@attrs.frozen
class Satisfaction:
    """The share of the offices whose winner a voter approves, averaged over the voters.

    With `among = "marked"` it is her share of the offices for which she approves somebody, and a
    voter with none is left out. That is for data in which a blank is an absence.
    """

    name: ClassVar[str] = "satisfaction"
    better: ClassVar[str] = "high"

    among: Literal["all", "marked"] = "all"

    def by_ballot(self, election: Election | Block, winners: Any) -> Ratios:
        if self.among == "marked":
            return Ratios(wins(election, winners), np.count_nonzero(best_support(election), axis=0))
        return Ratios(wins(election, winners), len(election.slate.offices))

    by_ballot_block = by_ballot


@attrs.frozen
class Unrepresented:
    """The share of the voters who approve no winner. Blank ballots are among them."""

    name: ClassVar[str] = "unrepresented"
    better: ClassVar[str] = "low"

    def by_ballot(self, election: Election | Block, winners: Any) -> Array:
        return np.logical_not(wins(election, winners))

    by_ballot_block = by_ballot


@attrs.frozen
class AllRepresented:
    """1 if every voter approves some winner, else 0."""

    name: ClassVar[str] = "all-represented"
    better: ClassVar[str] = "high"

    def measure(self, election: Election, winners: Allocation) -> Fraction:
        return Fraction(not election.satisfaction(winners)[0])

    def measure_block(self, block: Block, winners: Winners) -> Array:
        return wins(block, winners).all(axis=0)  # type: ignore[return-value]


@attrs.frozen
class SatisfactionQuantile:
    """The least share of the offices such that `q` of the voters approve at most so many winners.

    With `q = 0` it is the share of the worst-off voter.
    """

    name: ClassVar[str] = "satisfaction-quantile"
    better: ClassVar[str] = "high"

    q: Fraction = attrs.field(default=Fraction(0), validator=[ge(Fraction(0)), le(Fraction(1))])

    def measure(self, election: Election, winners: Allocation) -> Fraction:
        at_most = accumulate(map(election.size, election.satisfaction(winners)))
        needed = max(Fraction(1), self.q * election.voters)
        least = next(s for s, voters in enumerate(at_most) if voters >= needed)
        return Fraction(least, len(election.offices))

    def measure_block(self, block: Block, winners: Winners) -> Array:
        needed = max(1, math.ceil(self.q * block.voters))
        return np.sort(wins(block, winners), axis=0)[needed - 1] / len(winners)  # type: ignore[no-any-return]
