"""Lackner's perpetual rules: the offices in order, with voters who remember how they fared."""

import math
from typing import ClassVar

import attrs
import numpy as np

from execvote import Block, Candidate, Context, Count, Election, Guarantee, NotApplicable, Outcome
from execvote.harness import Winners
from execvote_plugins.rules import proofs
from execvote_plugins.toolkit import Stateful, VoterStates
from execvote_plugins.toolkit.arrays import (
    approvers,
    best_support,
    head_count,
    highest,
    require_inherited,
    weigh,
    whole_type,
)

_BY_UPPER_QUOTA = Guarantee(
    "simple-proportionality",
    proof="No party of p voters gets more than its upper quota, which is p, and all n offices are "
    "filled.",
)


class _Weighted(Stateful):
    """A voter's state is her weight. One below 0 counts as 0."""

    __slots__ = ()

    def weight(self, state: int) -> int:
        return state if state > 0 else 0


@attrs.frozen
class PerpetualUnitCost(_Weighted):
    """Fill the offices in order. A voter's weight starts at 1, and rises by 1 whenever she loses.

    She loses an office if she does not approve its winner.
    """

    name: ClassVar[str] = "perpetual-unit-cost"
    guarantees: ClassVar[tuple[Guarantee, ...]] = proofs.IN_ORDER
    resumes: ClassVar[bool] = True
    start: ClassVar[int] = 1

    def update(self, state: int, won: bool) -> int:
        return state if won else state + 1


@attrs.frozen
class PerpetualReset(_Weighted):
    """As perpetual-unit-cost, but a voter's weight returns to 1 whenever she wins."""

    name: ClassVar[str] = "perpetual-reset"
    guarantees: ClassVar[tuple[Guarantee, ...]] = proofs.IN_ORDER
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
        *proofs.IN_ORDER,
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

    def elect_block(self, block: Block, context: Context) -> Winners:
        require_inherited(self, PerpetualConsensus, "weight", "score", "choose", "settle")
        n, one = block.voters, math.lcm(*range(1, min(block.voters, 50) + 1))
        # The weights add up to at most n·k, and none is below -n.
        if one * n * (n + len(block.marks)) >= 2**63:
            raise NotApplicable("the voters are too many for its weights to fit 64 bits.")
        weights, winners = np.full((n, len(block)), self.start * one), []
        for marks, standing in zip(block.marks, block.approvals > 0, strict=True):
            winners.append(highest(weigh(marks, np.maximum(weights, 0)), standing))
            paying = approvers(marks, winners[-1]) & (weights > 0)
            part = n * one // np.maximum(head_count(paying), 1).astype(np.int64)
            weights += one * (winners[-1] >= 0) - paying * part
        return np.array(winners)


@attrs.frozen
class PerpetualQuota:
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

    def elect(self, election: Election, context: Context) -> Outcome:
        count, n, column = Count(election, context), election.voters, election.slate.column
        kind = np.result_type(np.int64, whole_type(n * n * len(election.offices)))
        marks, counts = election.marks.T, election.counts.astype(kind)
        short = np.zeros(len(counts), kind)  # in n-ths of a winner
        for office, gained in zip(election.offices, best_support(election), strict=True):
            if contenders := count.contenders_for(office.name):
                short += gained
                own = marks.take([column[c] for c in contenders], axis=0)
                scores = own.dot(np.maximum(short, 0) * counts).tolist()
                short -= n * marks[column[count.seat_highest(scores, contenders, scale=n)]]
        return count.outcome()

    def elect_block(self, block: Block, context: Context) -> Winners:
        n, winners = block.voters, []
        short = np.zeros((n, len(block)), whole_type(n * n * len(block.marks)))
        offices = zip(block.marks, block.approvals > 0, best_support(block), strict=True)
        for marks, standing, gained in offices:
            short += gained
            winners.append(highest(weigh(marks, np.maximum(short, 0)), standing))
            short -= short.dtype.type(n) * approvers(marks, winners[-1])
        return np.array(winners)
