"""The base of the rules in which each voter carries a state from one office to the next."""

import itertools
import math
import operator
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any, ClassVar, TypeAlias

import numpy as np

from execvote import Block, Candidate, Context, Count, Election, NotApplicable, Outcome
from execvote.harness import Winners
from execvote_plugins.toolkit.arrays import inherits
from execvote_plugins.toolkit.automata import elect_automata, rational

Approvers: TypeAlias = Iterable[tuple[Any, int]]
Score: TypeAlias = int | Fraction | tuple[int | Fraction, ...]
_Change: TypeAlias = Callable[[Any, Any], Hashable]

_FEW_BALLOTS = 150  # up to here it costs more to merge equal states than to keep each ballot's


class Stateful:
    """Fill the offices in order, by scores that depend on a state that each voter carries.

    Write `start`, `weight` and `update`. A state is any hashable value, such as a number or a
    tuple. Voters in the same state are handled together, so the methods must depend on their
    arguments alone. A vacant office changes no state. Where a score is no sum of weights, write
    `score` in place of `weight`; experiments then count one election at a time.

    Set `resumes = True` only if a state does not depend on the order in which offices were filled.
    """

    __slots__ = ()

    start: ClassVar[Hashable] = 0
    """Every voter's state before the first office."""

    def weight(self, state: Any) -> int | Fraction:
        """What a voter in this `state` adds to the score of each candidate whom she approves."""
        raise NotImplementedError

    def score(self, approvers: Approvers) -> Score:
        """A candidate's score: a whole number, a fraction, or a tuple of them. The highest wins.

        `approvers` is a list of pairs (state, number of her approvers). A state may recur.
        """
        return sum(rational(self.weight(state)) * voters for state, voters in approvers)

    def update(self, state: Any, won: bool) -> Hashable:
        """A voter's `state` after an office. She has `won` if she approves its winner."""
        raise NotImplementedError

    def choose(self, voters: "VoterStates", contenders: list[Candidate], count: Count) -> Candidate:
        """Seat and return one of an office's `contenders`, through `count`.

        Override this where a score needs more than the states of the candidate's own `voters`.
        """
        if type(self).score is Stateful.score:  # the same, with one call for each state
            scores = voters.weigh(contenders, self.weight)
        else:
            scores = [self.score([*voters.approving(contender)]) for contender in contenders]
        return count.seat_highest(scores, contenders, scale=voters.scale)

    def settle(self, voters: "VoterStates", winner: Candidate) -> None:
        """Give all `voters` their states after `winner` has won.

        Override this where an update needs more than the voter's own state.
        """
        voters.update(self.update, winner)

    def elect(self, election: Election, context: Context) -> Outcome:
        """The outcome of `election`."""
        count = Count(election, context)
        few = len(election.counts) <= _FEW_BALLOTS
        voters = (_ByBallot if few else _ByState)(election, self.start)
        for office in election.offices if count.winners else ():
            if (name := count.winners.get(office.name)) is not None:
                self.settle(voters, Candidate(office.name, name))
        for office in election.offices:
            if contenders := count.contenders_for(office.name):
                self.settle(voters, self.choose(voters, contenders, count))
        return count.outcome()

    @property
    def by_weight(self) -> bool:
        """Whether `start`, `weight` and `update` are all there is to the rule."""
        return inherits(self, Stateful, "score", "choose", "settle", "elect")

    def elect_block(self, block: Block, context: Context) -> Winners:
        """The winners of all elections of `block`."""
        if not self.by_weight:
            raise NotApplicable("it has its own score, choose or settle.")
        return elect_automata(block, context, self.weight, self.update, self.start)


def above_zero(state: Any) -> Any:
    """The weight of a voter whose `state` is her weight, where one below 0 counts as 0."""
    return state if state > 0 else 0


class VoterStates:
    """The states of all voters of `election`, during a count by a `Stateful` rule."""

    def __init__(self, election: Election) -> None:
        self.election = election
        self.scale = 1
        """What scores are divided by. A rule may raise it, to keep its states whole numbers."""
        self._states: list[Any] = []

    def approving(self, candidate: Candidate) -> Approvers:
        """The pairs that `Stateful.score` gets for `candidate`, as an iterator: read it once."""
        raise NotImplementedError

    def weigh(
        self, candidates: Iterable[Candidate], weight: Callable[[Any], Any] = above_zero
    ) -> list[Any]:
        """For each of `candidates`, the sum of the `weight` of her approvers' states.

        By default that is the state itself, where it is above 0.
        """
        weights = list(map(weight, self._states))
        if set(map(type, weights)) == {int}:
            return self._sums(candidates, weights)
        ratios = [rational(each).as_integer_ratio() for each in weights]
        scale = math.lcm(*(below for _, below in ratios))
        sums = self._sums(candidates, [above * (scale // below) for above, below in ratios])
        return [Fraction(total, scale) for total in sums]

    def update(self, change: Callable[[Any, bool], Hashable], candidate: Candidate) -> None:
        """Replace each state by `change(state, whether the voter approves candidate)`."""
        raise NotImplementedError

    def update_by_best(
        self, change: Callable[[Any, int], Hashable], worth: Mapping[Candidate, int]
    ) -> None:
        """Replace each state by `change(state, best)`.

        `best` is the highest `worth` among the candidates whom the voter approves, or 0 if none.
        """
        rising = sorted(worth, key=worth.__getitem__)
        best = np.zeros(len(self.election.counts), np.intp)
        for place, candidate in enumerate(rising, 1):
            np.maximum(best, place * self._approves(candidate), out=best)
        self._split(change, [0, *map(worth.__getitem__, rising)], best)

    def _sums(self, candidates: Iterable[Candidate], weights: list[int]) -> list[int]:
        """As `weigh`, given the weight of each of `_states`."""
        raise NotImplementedError

    def _split(self, change: _Change, values: Sequence[Any], which: Any) -> None:
        """Replace each state by `change(state, value)`, where `which` has each ballot's index into
        `values`.
        """
        raise NotImplementedError

    def _approves(self, candidate: Candidate) -> Any:
        return self.election.members(self.election.approvers[candidate])


class _ByBallot(VoterStates):
    """Each distinct ballot is a class of its own."""

    def __init__(self, election: Election, start: Hashable) -> None:
        super().__init__(election)
        self._column = election.slate.column
        self._marks: list[list[bool]] = election.marks.T.tolist()
        self._counts: list[int] = election.counts.tolist()
        self._states = [start] * len(self._counts)

    def approving(self, candidate: Candidate) -> Approvers:
        classes = zip(self._states, self._counts)  # noqa: B905 (strict doubles the cost of this call)
        return itertools.compress(classes, self._marks[self._column[candidate]])

    def _sums(self, candidates: Iterable[Candidate], weights: list[int]) -> list[int]:
        votes = list(map(operator.mul, weights, self._counts))
        marks, column = self._marks, self._column
        return [sum(itertools.compress(votes, marks[column[each]])) for each in candidates]

    def update(self, change: Callable[[Any, bool], Hashable], candidate: Candidate) -> None:
        self._states = list(map(change, self._states, self._marks[self._column[candidate]]))

    def _split(self, change: _Change, values: Sequence[Any], which: Any) -> None:
        self._states = list(map(change, self._states, map(values.__getitem__, which.tolist())))


class _ByState(VoterStates):
    """The ballots in one state are a class, and an array has each ballot's class."""

    def __init__(self, election: Election, start: Hashable) -> None:
        super().__init__(election)
        self._states = [start]
        self._class = np.zeros(len(election.counts), np.intp)

    def approving(self, candidate: Candidate) -> Approvers:
        sizes = self._sizes(candidate)
        return itertools.compress(zip(self._states, sizes, strict=True), sizes)

    def update(self, change: Callable[[Any, bool], Hashable], candidate: Candidate) -> None:
        self._split(change, (False, True), self._approves(candidate))

    def _sums(self, candidates: Iterable[Candidate], weights: list[int]) -> list[int]:
        return [sum(map(operator.mul, weights, self._sizes(each))) for each in candidates]

    def _sizes(self, candidate: Candidate) -> list[int]:
        voters = np.zeros(len(self._states), np.int64)
        np.add.at(voters, self._class, self.election.counts * self._approves(candidate))
        return voters.tolist()

    def _split(self, change: _Change, values: Sequence[Any], which: Any) -> None:
        """Call `change` once for each state and value that occur, and merge equal results."""
        pairs = self._class * len(values) + which
        if (possible := len(self._states) * len(values)) <= 16 * len(pairs):
            found = np.flatnonzero(np.bincount(pairs))
            place = np.zeros(possible, np.intp)
            place[found] = np.arange(len(found))
            position = place[pairs]
        else:
            found, position = np.unique(pairs, return_inverse=True)
        old, value = np.divmod(found, len(values))
        changed = map(
            change,
            map(self._states.__getitem__, old.tolist()),
            map(values.__getitem__, value.tolist()),
        )
        number: dict[Hashable, int] = {}
        self._class = np.array([number.setdefault(s, len(number)) for s in changed])[position]
        self._states = list(number)
