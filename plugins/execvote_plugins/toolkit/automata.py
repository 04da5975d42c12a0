"""Counting a block of elections, in which each voter is a small automaton.

A rule says in plain Python what a voter in some state weighs, and what her next state is. It is
asked once for each state that occurs, and the answers are kept in tables. A round is then a
look-up and a sum, for all elections at once.
"""

import math
from collections.abc import Callable, Hashable, Iterable
from fractions import Fraction
from typing import Any

import numpy as np

from execvote import Block, Context, NotApplicable
from execvote.harness import Winners
from execvote.host import exact, located
from execvote_plugins.toolkit.arrays import Array, approvers, first, leading, weigh, whole_type

_MOST_STATES = 50_000  # beyond this, voters share too few states for tables to pay


def rational(weight: object) -> int | Fraction:
    """A rule's `weight` as an exact number."""
    if type(weight) is Fraction or type(weight) is int:
        return weight
    with located("weight"):
        return int(weight) if type(weight) is bool else exact(weight)


class Weights:
    """The weights of states 0, 1, 2, ..., and the exact choice of the heaviest candidate.

    Sums are of whole numbers while these fit 63 bits. After that floats narrow the choice, and
    what they leave open is settled one by one.
    """

    def __init__(self, voters: int, weights: Iterable[int | Fraction] = ()) -> None:
        self._voters, self._scale = voters, 1
        self._exact: list[int | Fraction] = []
        self.table: Array = np.zeros(0, np.int16)
        self.extend(weights)

    def extend(self, weights: Iterable[int | Fraction]) -> None:
        """Add the `weights` of the next states."""
        new = list(weights)
        self._exact += new
        if self.table.dtype.kind == "i":
            scale = math.lcm(self._scale, *(weight.denominator for weight in new))
            whole = [each * (scale // self._scale) for each in self.table.tolist()]
            whole += [weight.numerator * (scale // weight.denominator) for weight in new]
            kind = whole_type(max([1, *map(abs, whole)]) * self._voters)
            if kind.kind == "i":
                self.table, self._scale = np.array(whole, kind), scale
                return
            self.table, new = np.zeros(0), self._exact
        if any(abs(weight.numerator) > weight.denominator << 900 for weight in new):
            raise NotApplicable("its weights are too large for floats.")
        self.table = np.append(self.table, list(map(float, new)))

    def score(self, states: list[int]) -> Any:
        """The exact score of a candidate whose approvers are in these `states`."""
        return sum(map(self._exact.__getitem__, states))

    def heaviest(self, marks: Array, eligible: Array, states: Array) -> Array:
        """In each election, the first `eligible` candidate whose approvers weigh most."""
        weights = self.table.take(states)
        if weights.dtype.kind == "i":
            return first(leading(weigh(marks, weights), eligible))
        # A sum of n floats is off by at most n half-steps at the size of n times the largest.
        margin: Any = np.abs(weights).max(axis=0) * (self._voters**2 * 2.0**-48) + 1e-300
        close = leading(weigh(marks, weights), eligible, margin)
        winners = first(close)
        for election in unlike(marks, close, winners, states):
            rivals = np.flatnonzero(close[:, election])
            own = states[:, election]
            scores = [self.score(own[marks[c, :, election]].tolist()) for c in rivals]
            winners[election] = rivals[scores.index(max(scores))]
        return winners


def unlike(marks: Array, close: Array, winners: Array, states: Array) -> list[int]:
    """The elections in which one of the `close` candidates does not tie with the winner for sure.

    Two candidates surely tie if each has as many approvers in each of the `states`.
    """
    rival, election = np.nonzero(close & (winners != np.arange(len(close))[:, None]))
    hers, winner = marks[rival, :, election], marks[winners[election], :, election]
    own = states.T[election].astype(np.int32) + 1
    differ = np.sort(own * hers) != np.sort(own * winner)
    return sorted(set(election[differ.any(axis=1)].tolist()))


class _States:
    """The states that have occurred, by number, and what each becomes in a round."""

    def __init__(self, start: Hashable, update: Callable[[Any, bool], Hashable]) -> None:
        self._update, self._number = update, {start: 0}
        self.known = [start]
        self._next = np.array([-1, -1, 0])  # after a loss, a win and a vacancy; -1 is not yet asked

    def after(self, states: Array, won: Array, vacant: Array) -> Array:
        """The numbers of the `states` after a round. Each voter has `won` it, or not."""
        steps = 3 * states + (won.view(np.int8) + np.int8(2) * vacant)
        if (after := self._next.take(steps)).min() >= 0:
            return after  # type: ignore[no-any-return]
        asked = np.flatnonzero(np.bincount(steps[after < 0])).tolist()
        answers = [self._update(self.known[step // 3], step % 3 == 1) for step in asked]
        self._next[asked] = [self._number.setdefault(s, len(self._number)) for s in answers]
        if len(self._number) > _MOST_STATES:
            raise NotApplicable("its voters have too many different states.")
        rows = [(-1, -1, new) for new in range(len(self.known), len(self._number))]
        self._next, self.known = np.append(self._next, np.array(rows, np.intp)), list(self._number)
        return self._next.take(steps)  # type: ignore[no-any-return]


class _Wins:
    """The same where a state is a number of winners, and so needs no table."""

    known = range(1)

    def after(self, states: Array, won: Array, vacant: Array) -> Array:
        states += won
        self.known = range(states.max() + 1)
        return states


def elect_automata(
    block: Block,
    context: Context,
    weight: Callable[[Any], object],
    update: Callable[[Any, bool], Hashable] | None = None,
    start: Hashable = 0,
    *,
    in_order: bool = True,
) -> Winners:
    """The winners in `block` if each round elects the candidate whose approvers weigh most.

    `start`, `weight` and `update` are as for `Stateful`; by default a voter's state is her number
    of winners. Without `in_order`, all open offices compete in each round.
    """
    offices, width, voters, elections = block.marks.shape
    automaton, weights, weighed = _States(start, update) if update else _Wins(), Weights(voters), 0
    states, each = np.zeros((voters, elections), np.int32), np.arange(elections)
    winners, standing = np.full((offices, elections), Block.VACANT), block.approvals > 0
    for turn in range(offices):
        context.check_given_time()
        if new := automaton.known[weighed:]:
            weights.extend(rational(weight(state)) for state in new)
            weighed += len(new)
        competing = slice(turn, turn + 1) if in_order else slice(None)
        marks = block.marks[competing].reshape(-1, voters, elections)
        chosen = weights.heaviest(marks, standing[competing].reshape(-1, elections), states)
        if in_order:
            winners[turn] = chosen
        else:
            office, place = np.divmod(chosen[chosen >= 0], width)
            winners[office, each[chosen >= 0]] = place
            standing[office, :, each[chosen >= 0]] = False
        if turn + 1 < offices:
            states = automaton.after(states, approvers(marks, chosen), chosen < 0)
    return winners
