"""The base of the rules that weigh each voter by the number of winners she already has."""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import Any, ClassVar

import attrs
import numpy as np

from execvote import Block, Candidate, Context, Count, Election, Outcome
from execvote.harness import Winners
from execvote.host import promote
from execvote_plugins.toolkit.arrays import inherits, require_inherited
from execvote_plugins.toolkit.automata import elect_automata, rational
from execvote_plugins.toolkit.stateful import Stateful

_SMALL = 20_000  # ballots × candidates up to which one matrix product beats counting bits
_MANY_OFFICES = 30  # from here on, scores have so many digits that few should be worked out
_MOST_FLOATS = 4_000_000


class Reweighting:
    """Round by round, elect the candidate whose approvers weigh most. Write only `weight`.

    A rule on this base is exact and fast, can replace a winner, has a hand count, and can be
    attacked by the `lp` search. With `in_order`, each round fills the next office in the
    declared order; without, all open offices compete.
    """

    __slots__ = ()

    resumes: ClassVar[bool] = True
    in_order: ClassVar[bool] = False

    def weight(self, winners: int) -> Fraction:
        """The weight, as an exact number, of a voter who approves this many `winners` so far."""
        raise NotImplementedError

    def elect(self, election: Election, context: Context) -> Outcome:
        """The outcome of `election`. To override this is to lose the hand count and `lp`."""
        count = Count(election, context)
        ratios = [rational(self.weight(s)).as_integer_ratio() for s in range(len(election.offices))]
        scale = math.lcm(*(denominator for _, denominator in ratios))
        weights = [numerator * scale // denominator for numerator, denominator in ratios]
        small = len(election.counts) * len(election.slate.columns) <= _SMALL
        fits = max(map(abs, weights)) * election.voters < 2**63
        voters = _ByBallot(election, weights) if small and fits else _ByLevel(election, weights)
        for office, name in count.winners.items():
            if name is not None:
                voters.reward(Candidate(office, name))
        rounds: Iterator[list[Candidate]]
        if self.in_order:
            rounds = filter(None, map(count.contenders_for, election.slate.declared_as))
        elif _can_narrow(election, context, weights):
            rounds = _front_runners(election, count, weights)
        else:
            rounds = iter(lambda: count.contenders, [])
        for contenders in rounds:
            voters.reward(
                count.seat_highest(
                    voters.scores(contenders), contenders, scale=scale, all_ties=True
                )
            )
        return count.outcome()

    def elect_block(self, block: Block, context: Context) -> Winners:
        """The winners of all elections of `block`."""
        require_inherited(self, Reweighting, "elect")
        return elect_automata(block, context, self.weight, in_order=self.in_order)


def as_reweighting(rule: object, offices: int | None = None) -> Reweighting | None:
    """`rule` if its weights are all there is to it, and else None.

    Whatever reasons from the weights must ask here: a rule with its own `elect` may do anything.
    Whoever needs only so many `offices` also gets a `Stateful` rule that gives `weight`, if up to
    there a lost office changes no state.
    """
    if isinstance(rule, Reweighting) and inherits(rule, Reweighting, "elect"):
        return rule
    if not (offices and isinstance(rule, Stateful) and rule.by_weight):
        return None
    states = [rule.start]
    while len(states) < offices:
        if rule.update(states[-1], False) != states[-1]:
            return None
        states.append(rule.update(states[-1], True))
    return _Listed([Fraction(rational(rule.weight(state))) for state in states])


@attrs.frozen
class _Listed(Reweighting):
    weights: list[Fraction]
    in_order: ClassVar[bool] = True

    def weight(self, winners: int) -> Fraction:
        return self.weights[winners]


def _can_narrow(election: Election, context: Context, weights: list[int]) -> bool:
    if len(weights) < _MANY_OFFICES or context.steer or election.slate.stands_twice:
        return False
    return len(election.counts) * len(election.slate.columns) <= _MOST_FLOATS


def _front_runners(
    election: Election, count: Count, weights: list[int]
) -> Iterator[list[Candidate]]:
    """For each round of `count`, the contenders whom floats cannot tell from the best."""
    slate, marks, largest = election.slate, election.marks.T, max(map(abs, weights)) or 1
    votes, rough = marks * election.counts.astype(float), np.array([w / largest for w in weights])
    wins, out = np.zeros(len(election.counts), np.intp), np.where(marks.any(axis=1), 0, np.inf)
    settled = list(count.winners)
    while True:
        for office in settled:
            out[[slate.column[c] for c in election.standing[office]]] = np.inf
            if (name := count.winners[office]) is not None:
                wins += marks[slate.column[Candidate(office, name)]]
        if out.all():
            return
        own: Any = rough[wins]
        margin = (np.abs(own) @ election.counts) * len(wins) * 2.0**-49 + 1e-290
        scores = votes @ own - out
        yield [slate.columns[c] for c in np.flatnonzero(scores >= scores.max() - margin)]
        settled = [next(reversed(count.winners))]


class _ByLevel:
    """Voters with as many winners weigh the same, so a score is one count of bits a level."""

    def __init__(self, election: Election, weights: list[int]) -> None:
        self._election, self._weights = election, weights
        self._levels = [election.everyone]

    def reward(self, winner: Candidate) -> None:
        self._levels = promote(self._levels, self._election.approvers[winner])

    def scores(self, candidates: list[Candidate]) -> list[int]:
        return self._election.tally(zip(self._levels, self._weights, strict=False), candidates)


class _ByBallot:
    """The same for a small election, as a product of the marks and each ballot's weight."""

    def __init__(self, election: Election, weights: list[int]) -> None:
        self._column = election.slate.column
        self._marks = election.marks.T.astype(np.int64)
        self._votes = self._marks * election.counts
        self._weights = np.array(weights, np.int64)
        self._wins = np.zeros(len(election.counts), np.int64)

    def reward(self, winner: Candidate) -> None:
        self._wins += self._marks[self._column[winner]]

    def scores(self, candidates: list[Candidate]) -> list[int]:
        totals, column = self._votes.dot(self._weights.take(self._wins)).tolist(), self._column
        return [totals[column[candidate]] for candidate in candidates]
