"""The perpetual rules that favour the voters with fewest winners, by no sum of weights."""

import itertools
import math
from collections import Counter
from fractions import Fraction
from typing import Any, ClassVar

import attrs
import numpy as np

from execvote import Block, Candidate, Context, Count, Election, Guarantee, Outcome
from execvote.harness import Winners
from execvote.host import promote
from execvote_plugins.rules import products, proofs
from execvote_plugins.toolkit import Stateful, VoterStates
from execvote_plugins.toolkit.arrays import approvers, head_count, leading, require_inherited
from execvote_plugins.toolkit.automata import Weights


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
    guarantees: ClassVar[tuple[Guarantee, ...]] = (*proofs.IN_ORDER, proofs.NEW_VOTERS_FIRST)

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

    def elect_block(self, block: Block, context: Context) -> Winners:
        require_inherited(self, PerpetualEquality, "update", "choose", "settle")
        return GreedyOwa(top=block.voters).elect_block(block, context)


@attrs.frozen(kw_only=True)
class GreedyOwa:
    """Fill the offices in order, each for the most winners of all but the `top` best-off voters.

    Of equals it takes the one who leaves the next voter up with most, and so on. `top = 0` gives
    independent, and n - 1 or more perpetual-equality.
    """

    name: ClassVar[str] = "greedy-owa"
    also_known_as: ClassVar[tuple[str, ...]] = ("sequential OWA",)
    guarantees: ClassVar[tuple[Guarantee, ...]] = (proofs.ONLINE,)
    resumes: ClassVar[bool] = True

    top: int = attrs.field(validator=attrs.validators.ge(0))

    # Line the voters up by their winners. The last who counts has `edge` of them, and so have some
    # `spare` voters beyond her. Among these equals a winner's approvers go to the end of the line,
    # so they add to the sum only where they outnumber the spare places.

    def elect(self, election: Election, context: Context) -> Outcome:
        count, counted = Count(election, context), max(1, election.voters - self.top)
        levels = election.satisfaction(count.winners)
        note = (
            "The first number is what she adds to the sum. The others count her approvers who are "
            "left out of it, by their winners so far, from the fewest up."
        )
        for office in election.offices:
            if contenders := count.contenders_for(office.name):
                held = [group for group in levels if group]
                ends = list(itertools.accumulate(map(election.size, held)))
                edge = next(level for level, end in enumerate(ends) if end >= counted)
                parts = [sum(held[:edge]), *held[edge:]]
                below, at, *above = np.array([election.support(p, contenders) for p in parts])
                left_out = np.minimum(at, ends[edge] - counted)
                rows = np.array([below + at - left_out, left_out, *above]).T.tolist()
                scores = list(map(tuple, rows))
                winner = count.seat_highest(scores, contenders, unit="approvals", note=note)
                levels = promote(levels, election.approvers[winner])
        return count.outcome()

    def elect_block(self, block: Block, context: Context) -> Winners:
        n, counted = block.voters, max(1, block.voters - self.top)
        above_edge, winners = np.zeros((n, len(block)), np.int16), []
        weights, known = Weights(n, [0]), 1
        for marks, standing in zip(block.marks, block.approvals > 0, strict=True):
            context.check_given_time()
            above_edge -= head_count(above_edge <= 0) < counted
            below, at = head_count(marks & (above_edge < 0)), head_count(marks & (above_edge == 0))
            left_out = np.minimum(at, head_count(above_edge <= 0) - counted)
            best = leading(left_out, leading(below + at - left_out, standing))
            if above_edge.max() == known:  # one voter outweighs all who have more winners
                weights.extend([Fraction(1, (n + 1) ** known)])
                known += 1
            winners.append(weights.heaviest(marks, best, np.maximum(above_edge, 0)))
            above_edge += approvers(marks, winners[-1])
        return np.array(winners)


@attrs.frozen
class PerpetualNash(_ByWinners):
    """Fill the offices in order, each so that the product of the voters' winners grows most.

    First count a candidate's approvers who have no winner yet. Of equals, take the highest
    product of (s + 1)/s over her other approvers, where s is a voter's number of winners.
    """

    name: ClassVar[str] = "perpetual-nash"
    guarantees: ClassVar[tuple[Guarantee, ...]] = (
        *proofs.IN_ORDER,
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

    def elect_block(self, block: Block, context: Context) -> Winners:
        require_inherited(self, PerpetualNash, "update", "choose", "settle")
        factors, winners = _Factors(block.voters, len(block.marks)), []
        wins = np.zeros((block.voters, len(block)), np.intp)
        for marks, standing in zip(block.marks, block.approvals > 0, strict=True):
            context.check_given_time()
            winners.append(factors.heaviest(marks, standing, wins))
            wins += approvers(marks, winners[-1])
        return np.array(winners)


class _Factors(Weights):
    """The logarithms of (s + 1)/s. A voter with no winner outweighs those of all others."""

    def __init__(self, voters: int, offices: int) -> None:
        super().__init__(voters)
        self.table = np.append(voters, np.log1p(1 / np.arange(1, offices)))

    def score(self, states: list[int]) -> Any:
        others = list(filter(None, states))
        return states.count(0), Fraction(math.prod(s + 1 for s in others), math.prod(others))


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
