"""The paper's GreedyPAV and its relatives."""

from fractions import Fraction
from typing import ClassVar

import attrs

from execvote import Guarantee
from execvote_plugins.rules import proofs
from execvote_plugins.rules.weights import ThieleWeights
from execvote_plugins.toolkit import Reweighting


@attrs.frozen
class GreedyPav(Reweighting):
    """In each round, elect the highest score among all open offices.

    A voter who approves s of the winners so far gives 1/(1 + s) to everyone she approves.

    >>> from execvote import Election, elect
    >>> ballots = [{"x": ["a"], "y": ["c"]}] * 3 + [{"x": ["b"], "y": ["d"]}] * 2
    >>> elect(Election({"x": ["a", "b"], "y": ["c", "d"]}, ballots), GreedyPav).winners
    {'x': 'a', 'y': 'd'}
    """

    name: ClassVar[str] = "greedy-pav"
    also_known_as: ClassVar[tuple[str, ...]] = ("GreedyPAV", "sequential PAV", "seq-PAV", "seqpav")
    guarantees: ClassVar[tuple[Guarantee, ...]] = (*proofs.BY_ROUNDS, proofs.D_HONDT)

    def weight(self, winners: int) -> Fraction:
        return Fraction(1, 1 + winners)


@attrs.frozen
class PerpetualPav(GreedyPav):
    """Fill the offices in their declared order, each by the score of greedy-pav."""

    name: ClassVar[str] = "perpetual-pav"
    guarantees: ClassVar[tuple[Guarantee, ...]] = (*GreedyPav.guarantees, proofs.ONLINE)
    in_order: ClassVar[bool] = True


@attrs.frozen
class GreedyThiele(ThieleWeights, Reweighting):
    """As greedy-pav, with any weights.

    `weights` are those of a voter who approves 0, 1, 2, ... of the winners so far. The last one
    holds from there on: [1, 0] counts only voters without a winner, and [1] is independent. Or
    give `step`, for the weight 1/(1 + step·s), or `exponent`, for 1/(1 + s)^exponent, to 12 digits
    if the exponent is not whole. By default they are 1, 1/2, 1/3, ..., as in greedy-pav. With
    `in_order`, the offices are filled in their declared order.
    """

    name: ClassVar[str] = "greedy-thiele"
    with_options: ClassVar[dict[str, dict[str, list[int]]]] = {
        name: {"weights": [1, 0]} for name in ("sequential Chamberlin-Courant", "seq-CC", "seqcc")
    }

    in_order: bool = False  # type: ignore[misc]

    @property
    def guarantees(self) -> tuple[Guarantee, ...]:
        if self.constant:
            return proofs.SEPARATE_ELECTIONS
        which = {
            proofs.ONLINE: self.in_order,
            proofs.D_HONDT: self.harmonic,
            proofs.NEW_VOTERS_FIRST: self.only_the_first_counts,
            proofs.WHOLE_SHARES: self.steep_step,
        }
        return (*proofs.BY_ROUNDS, *(guarantee for guarantee, holds in which.items() if holds))
