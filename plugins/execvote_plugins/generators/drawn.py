"""The base of the generators: one way of drawing marks, for one election or for many at once."""

import itertools
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, TypeAlias

import attrs
import numpy as np

from execvote import Block, Election, Slate
from execvote_plugins.toolkit.arrays import Array

if TYPE_CHECKING:
    from numpy.random import Generator as Random

_MARKS_PER_RUN = 1 << 19  # seeded ballots depend on it
_CACHED_MARKS = 1 << 16

Chance: TypeAlias = "Random | Streams"


@attrs.frozen
class Streams:
    """Draws from each of `rngs` alike, and stacks the results on a new first axis."""

    rngs: Sequence["Random"]

    def random(self, shape: tuple[int, ...]) -> Array:
        draws = np.empty((len(self.rngs), *shape))
        for rng, own in zip(self.rngs, draws, strict=True):
            rng.random(out=own)
        return draws

    def standard_normal(self, shape: tuple[int, ...]) -> Array:
        return np.array([rng.standard_normal(shape) for rng in self.rngs])


class Drawn:
    """A generator that writes only `marks`."""

    __slots__ = ()

    def marks(self, slate: Slate, voters: int, rng: Chance) -> Iterator[Array]:
        """For each of the `runs` of voters, their marks as [..., voter, column]."""
        raise NotImplementedError

    def groups(self, voters: int) -> dict[str, slice]:
        """The voters who have each label."""
        return {}

    def generate(self, slate: Slate, voters: int, rng: "Random") -> Election:
        return Election.from_marks(
            slate, self.marks(slate, voters, rng), groups=self.groups(voters)
        )

    def generate_block(self, slate: Slate, voters: int, rngs: Sequence["Random"]) -> Block:
        marks = np.empty((len(rngs), voters, len(slate.columns)), np.bool_)
        step = 1 + _CACHED_MARKS // marks[0].size
        for start in range(0, len(rngs), step):
            parts = self.marks(slate, voters, Streams(rngs[start : start + step]))
            marks[start : start + step] = np.concatenate(list(parts), axis=-2)
        groups = {label: np.zeros((voters, 1), np.bool_) for label in self.groups(voters)}
        for label, own in self.groups(voters).items():
            groups[label][own] = True
        return attrs.evolve(Block.from_marks(slate, marks), groups=groups)


def runs(slate: Slate, ballots: int) -> Iterator[range]:
    """The ballots' numbers, in runs that are small enough to draw at once."""
    step = max(1, _MARKS_PER_RUN // len(slate.columns))
    return (range(start, min(start + step, ballots)) for start in range(0, ballots, step))


def widths(slate: Slate) -> list[int]:
    """The number of candidates for each office."""
    return [len(office.candidates) for office in slate.declared]


def by_office(array: Array, slate: Slate) -> Iterator[Array]:
    """Views of `array` as [..., office, candidate], one for each stretch of equal `widths`."""
    start = 0
    for width, offices in itertools.groupby(widths(slate)):
        end = start + width * len(list(offices))
        yield array[..., start:end].reshape(*array.shape[:-1], -1, width)
        start = end


def lowest(keys: Array, slate: Slate, choose: int) -> Array:
    """In each row, mark each office's `choose` candidates with the lowest keys."""
    marks = np.zeros(keys.shape, np.bool_)
    for own, marked in zip(by_office(keys, slate), by_office(marks, slate), strict=True):
        order = own.argmin(-1, keepdims=True) if choose == 1 else own.argsort(kind="stable")
        np.put_along_axis(marked, order[..., :choose], True, axis=-1)
    return marks


def nearest(squares: Array, slate: Slate, within: float) -> Array:
    """Given the `squares` of distances, mark whoever is `within` times her office's least."""
    marks = np.empty(squares.shape, np.bool_)
    for own, marked in zip(by_office(squares, slate), by_office(marks, slate), strict=True):
        places = np.moveaxis(own, -1, 0).copy()  # numpy is slow along a short last axis
        np.moveaxis(marked, -1, 0)[:] = places <= within * within * places.min(axis=0)
    return marks
