"""Lackner's perpetual rules: the offices in order, with voters who remember how they fared."""

import math
import operator
from collections import Counter
from typing import ClassVar

import attrs

from execvote import Candidate, Count, Guarantee
from execvote_plugins.rules import products, proofs
from execvote_plugins.toolkit import Stateful, VoterStates
from execvote_plugins.toolkit.stateful import Approvers

_IN_ORDER = (*proofs.BY_ROUNDS, proofs.ONLINE)
_BY_UPPER_QUOTA = Guarantee(
    "simple-proportionality",
    proof="No party of p voters gets more than its upper quota, which is p, and all n offices are "
    "filled.",
)


class _Weighted(Stateful):
    """A voter's state is her weight. One below 0 counts as 0."""

    __slots__ = ()

    def score(self, approvers: Approvers) -> int:
        return sum(weight * voters for weight, voters in approvers if weight > 0)

    def choose(self, voters: VoterStates, contenders: list[Candidate], count: Count) -> Candidate:
        if type(self).score is not _Weighted.score:  # a subclass's own score has no short cut
            return super().choose(voters, contenders, count)
        return count.seat_highest(voters.weigh(contenders), contenders, scale=voters.scale)


@attrs.frozen
class PerpetualUnitCost(_Weighted):
    """Fill the offices in order. A voter's weight starts at 1, and rises by 1 whenever she loses.

    She loses an office if she does not approve its winner.
    """

    name: ClassVar[str] = "perpetual-unit-cost"
    guarantees: ClassVar[tuple[Guarantee, ...]] = _IN_ORDER
    resumes: ClassVar[bool] = True
    start: ClassVar[int] = 1

    def update(self, state: int, won: bool) -> int:
        return state if won else state + 1


@attrs.frozen
class PerpetualReset(_Weighted):
    """As perpetual-unit-cost, but a voter's weight returns to 1 whenever she wins."""

    name: ClassVar[str] = "perpetual-reset"
    guarantees: ClassVar[tuple[Guarantee, ...]] = _IN_ORDER
    start: ClassVar[int] = 1

    def update(self, state: int, won: bool) -> int:
        return 1 if won else state + 1


@attrs.frozen
class PerpetualConsensus(_Weighted):
    """Fill the offices in order. A winner's approvers pay for her out of their weights.

    A weight starts at 1, and counts only while it is positive. The winner's approvers with a
    positive weight pay n in equal parts; then every weight rises by 1.
    """

    name: ClassVar[str] = "perpetual-consensus"
    guarantees: ClassVar[tuple[Guarantee, ...]] = (
        *_IN_ORDER,
        Guarantee(
            "upper-quota",
            proof="At office t of a party list, a party of p voters with s offices weighs p·t − "
            "n·s in all. These add up to n, so the winner's is positive, and s + 1 ≤ "
            "⌈p·t/n⌉.",
        ),
        _BY_UPPER_QUOTA,
    )
    start: ClassVar[int] = 1

    def settle(self, voters: VoterStates, winner: Candidate) -> None:
        payers = sum([number for weight, number in voters.approving(winner) if weight > 0]) or 1
        price = voters.election.voters * voters.scale
        finer = payers // math.gcd(payers, price)  # so that each one's part is a whole number
        one = voters.scale = voters.scale * finer
        net = one - price * finer // payers
        voters.update(lambda w, won: w * finer + (net if won and w > 0 else one), winner)


@attrs.frozen
class PerpetualQuota(_Weighted):
    """Fill the offices in order. A voter weighs as much as she is short of her quota.

    Each office, this one included, adds to her quota the share of all voters who approve her most
    approved candidate there. Each winner whom she approves meets 1 of it.
    """

    name: ClassVar[str] = "perpetual-quota"
    guarantees: ClassVar[tuple[Guarantee, ...]] = (
        Guarantee(
            "monotonicity",
            proof="A new mark for a winner changes no earlier office. In hers it raises only the "
            "quotas of her own approvers, so her score gains all that any rival's does.",
        ),
        proofs.ONLINE,
        Guarantee(
            "upper-quota",
            proof="At office t of a party list, a party of p voters with s offices is p·t/n − s "
            "short of its quota. These add up to 1, so the winner's is positive, and s + 1 "
            "≤ ⌈p·t/n⌉.",
        ),
        _BY_UPPER_QUOTA,
    )

    def choose(self, voters: VoterStates, contenders: list[Candidate], count: Count) -> Candidate:
        election = voters.election
        voters.scale, approvals = election.voters, election.approvals
        standing = election.standing[contenders[0].office]
        voters.update_by_best(operator.add, {c: approvals[c] for c in standing})
        return super().choose(voters, contenders, count)

    def settle(self, voters: VoterStates, winner: Candidate) -> None:
        one = voters.scale
        voters.update(lambda short, won: short - one if won else short, winner)


class _ByWinners(Stateful):
    """A voter's state is the number of winners whom she approves."""

    __slots__ = ()

    resumes: ClassVar[bool] = True

    def update(self, state: int, won: bool) -> int:
        return state + won


@attrs.frozen
class PerpetualEquality(_ByWinners):
    """Fill the offices in order, each with the candidate of most voters who have no winner yet.

    Of equals it takes the one with most approvers who have one winner, then two, and so on.
    """

    name: ClassVar[str] = "perpetual-equality"
    guarantees: ClassVar[tuple[Guarantee, ...]] = (*_IN_ORDER, proofs.NEW_VOTERS_FIRST)

    def choose(self, voters: VoterStates, contenders: list[Candidate], count: Count) -> Candidate:
        scores = []
        for contender in contenders:
            having = [0] * (len(count.winners) + 1)
            for winners, number in voters.approving(contender):
                having[winners] += number
            while not having[-1]:  # this changes no comparison, and keeps the record short
                having.pop()
            scores.append(tuple(having))
        note = "The numbers count those who have 0, 1, 2, ... winners so far."
        return count.seat_highest(scores, contenders, unit="approvals", note=note)


@attrs.frozen
class PerpetualNash(_ByWinners):
    """Fill the offices in order, each so that the product of the voters' winners grows most.

    First count a candidate's approvers who have no winner yet. Of equals, take the highest
    product of (s + 1)/s over her other approvers, where s is a voter's number of winners.
    """

    name: ClassVar[str] = "perpetual-nash"
    guarantees: ClassVar[tuple[Guarantee, ...]] = (
        *_IN_ORDER,
        proofs.NEW_VOTERS_FIRST,
        proofs.NASH_SHARES,
    )

    def choose(self, voters: VoterStates, contenders: list[Candidate], count: Count) -> Candidate:
        if voters.election.voters <= products.WRITTEN_OUT:
            (scores, scale), second = _in_full(voters, contenders), "the factor"
        else:
            (scores, scale), second = _by_logarithm(voters, contenders), "the log of the factor"
        note = (
            f"The first number counts her voters who have no winner yet. The second is {second} by "
            "which she raises the product of the others' numbers of winners."
        )
        return count.seat_highest(scores, contenders, scale=scale, note=note)


def _in_full(voters: VoterStates, contenders: list[Candidate]) -> tuple[list[tuple[int, int]], int]:
    """The scores of perpetual-nash as whole multiples of 1/scale, and that scale."""
    scores, scale = [], 1
    for contender in contenders:
        new, after, before = 0, 1, 1
        for winners, number in voters.approving(contender):
            if not winners:
                new += number
            elif number == 1:
                after *= winners + 1
                before *= winners
            else:
                after *= (winners + 1) ** number
                before *= winners**number
        scores.append((new, after, before))
        scale = math.lcm(scale, before)
    return [(new * scale, after * (scale // before)) for new, after, before in scores], scale


def _by_logarithm(
    voters: VoterStates, contenders: list[Candidate]
) -> tuple[list[tuple[int, int]], int]:
    """As `_in_full`, with each product's logarithm in its place."""
    newcomers, factors = [], []
    for contender in contenders:
        new, factor = 0, Counter[int]()
        for winners, number in voters.approving(contender):
            if winners:
                factor[winners + 1] += number
                factor[winners] -= number
            else:
                new += number
        newcomers.append(new)
        factors.append(factor)
    logs, scale = products.logarithms(factors)
    return [(new * scale, log) for new, log in zip(newcomers, logs, strict=True)], scale
