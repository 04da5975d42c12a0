"""Random elections of a few ballots, and their mutants, for an axiom of which little is known."""

import functools
from collections.abc import Iterator
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Self

import attrs
import numpy as np
from numpy.typing import NDArray

from execvote import Allocation, Election, Slate, Target

if TYPE_CHECKING:
    from numpy.random import Generator as Random

FEW_OFFICES = 5

_MUTANTS = 4  # of each fresh election
_COUNTS = (1, 1, 1, 1, 2, 2, 3, 5)
_MANY = 30
_CROWD = 14
_POWERS = (0, 1, 1, 1, 1, 2, 2, 3, 3, 5, 8)
_HEAVY = (2, 3, 8)
_LONGEST_CYCLE = 3

_slate = functools.cache(Slate.numbered)


@attrs.frozen
class Space:
    """Which elections to draw. `candidates` is the most for one office."""

    offices: range
    candidates: int
    power: str
    blanks: bool
    crowds: bool = False
    """Whether to draw many single voters now and then. One of them can often tip the count."""


@attrs.frozen(eq=False)
class Sketch:
    """An election of a `space`, as arrays that are easy to change."""

    space: Space
    marks: NDArray[np.bool_]
    """By ballot, office and candidate."""
    counts: NDArray[Any]
    powers: NDArray[Any]
    """By ballot and office. Objective power is that of the first ballot."""

    @classmethod
    def draw(cls, rng: "Random", space: Space) -> Self:
        # The lesser of two draws: most violations show in the very smallest elections.
        least, beyond = [2, space.offices.start, 2], [9, space.offices.stop, space.candidates + 1]
        ballots, k, candidates = rng.integers(least, beyond, (2, 3)).min(axis=0).tolist()
        if space.crowds and not rng.integers(3):
            shape = (_CROWD, space.offices[-1], space.candidates)
            marks, powers = rng.random(shape) < 0.45, rng.choice(_POWERS, shape[:2])
            return cls(space, _filled(rng, marks, space), np.ones(_CROWD, int), powers)
        if (style := rng.integers(6)) == 5:
            return cls._trade(rng, space, k)
        if style < 2:
            marks = rng.random((ballots, k, candidates)) < rng.choice([0.3, 0.5, 0.7])
        elif style < 4:  # one mark for each office, or now and then none
            marks = rng.integers(candidates, size=(ballots, k, 1)) == np.arange(candidates)
            marks &= rng.random((ballots, k, 1)) < rng.choice([0.6, 1])
        else:  # a party list
            marks = np.eye(candidates, dtype=np.bool_)[np.arange(ballots) % candidates, None]
            marks = marks.repeat(k, axis=1)
        counts, powers = rng.choice(_COUNTS, ballots), rng.choice(_POWERS, (ballots, k))
        if not rng.integers(3):  # few ties, and finer shares
            counts = rng.integers(1, _MANY, ballots)
        if k > FEW_OFFICES and rng.integers(4):
            # Independent offices even out over a long election, so let the same ones recur.
            repeated = _phases(rng, k)
            marks, powers = marks[:, repeated], powers[:, repeated]
            counts = counts if rng.integers(2) else np.ones_like(counts)
        return cls(space, _filled(rng, marks, space), counts, powers)

    @classmethod
    def _trade(cls, rng: "Random", space: Space, k: int) -> Self:
        """Each voter approves the first candidate for one office, and the second for another.

        One more voter makes all the second ones better than all the first. But any mixture serves
        the voters less evenly, so a rule that has set out on the first tends to stay there.
        """
        rows = np.arange(4 * min(k, FEW_OFFICES) + 1)
        marks = np.zeros((len(rows), k, 2), bool)
        marks[rows[1:], rows[1:] % k, 0] = True
        marks[rows, (rows + rng.integers(1, max(2, k), len(rows))) % k, 1] = True
        if not space.blanks:
            marks |= ~marks.any(axis=2, keepdims=True)
        counts = np.array([1, *rng.integers(1, _MANY, len(rows) - 1)])
        return cls(space, marks, counts, rng.choice(_POWERS, (len(rows), k)))

    def mutated(self, rng: "Random") -> Self:
        """A neighbour: another mark, count or power, or offices that are copied or swapped."""
        marks, counts, powers = self.marks.copy(), self.counts.copy(), self.powers.copy()
        ballots, k, candidates = marks.shape
        ballot, other, office, source, candidate, move = rng.integers(
            [ballots, ballots, k, k, candidates, 8]
        )
        if move < 2:
            marks[ballot, office, candidate] ^= True
        elif move < 3:
            marks[ballot, office] = np.arange(candidates) == candidate
        elif move < 4:  # agreement is what axioms speak of
            marks[ballot, office, candidate] ^= True
            marks[other, office] = marks[ballot, office]
        elif move < 5:
            counts[ballot] = rng.choice(_COUNTS)
        elif move < 7:
            marks[:, office : office + rng.geometric(0.6)] = marks[:, source, None]
        else:
            marks[:, [office, source]] = marks[:, [source, office]]
        if not rng.integers(3):
            powers[ballot * (self.space.power == "subjective"), office] = rng.choice(_POWERS)
        return type(self)(self.space, _filled(rng, marks, self.space), counts, powers)

    def cheapened(self, rng: "Random", winners: Allocation) -> Self:
        """The same marks, where a ballot's `winners` hold offices of little power.

        That is the worst case for a rule that takes too little notice of power.
        """
        offices = _slate(*self.marks.shape[1:]).offices
        won = [[name == winners[o.name] for name in o.candidates] for o in offices]
        powers = np.where((self.marks & won).any(axis=2), 1, rng.choice(_HEAVY))
        if self.space.power == "objective":
            powers[0] = powers[rng.integers(len(powers))]
        return attrs.evolve(self, powers=powers)

    def election(self) -> Election:
        ballots, offices, candidates = self.marks.shape
        slate, rows = _slate(offices, candidates), self.marks.reshape(ballots, -1)
        powers = np.where(self.powers.any(axis=1, keepdims=True), self.powers, 1)  # never all 0
        own = powers if self.space.power == "subjective" else None
        election = Election.from_marks(slate, rows, self.counts, own)
        if self.space.power == "objective":
            return election.with_power([Fraction(value) for value in powers[0].tolist()])
        return election


def small_elections(target: Target, space: Space) -> Iterator[Election]:
    """An endless run of elections of `space`."""
    rng = target.rng
    while True:
        sketch = Sketch.draw(rng, space)
        if space.power != "equal" and (outcome := target.elect(sketch.election())):
            yield sketch.cheapened(rng, outcome.winners).election()
        for _ in range(1 + _MUTANTS):
            yield sketch.election()
            sketch = sketch.mutated(rng).mutated(rng)


def _phases(rng: "Random", offices: int) -> NDArray[Any]:
    """For each office, the one that it copies: a few runs, each of which repeats a short cycle."""
    position, runs = np.arange(offices), rng.integers(2, 4)
    run = np.searchsorted(np.sort(rng.integers(offices, size=runs - 1)), position)
    cycle = rng.integers(1, _LONGEST_CYCLE + 1, runs)[run]
    return np.asarray((_LONGEST_CYCLE * run + position % cycle) % offices)


def _filled(rng: "Random", marks: NDArray[np.bool_], space: Space) -> NDArray[np.bool_]:
    """`marks`, with a random one for each blank if the space has no blanks."""
    if not space.blanks:
        ballots, offices = np.nonzero(~marks.any(axis=2))
        marks[ballots, offices, rng.integers(marks.shape[2], size=len(ballots))] = True
    return marks
