"""What pav and its relatives maximise. Each depends only on how many winners each voter has."""

import itertools
import math
import operator
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple, Protocol, TypeAlias

from execvote_plugins.rules import products

Levels: TypeAlias = tuple[int, ...]
"""How many voters have at least 1, 2, ... winners, up to the most that any of them can have."""

_FINEST = 2**36  # rounded weights are multiples of 1/_FINEST of the largest
_LARGEST_EXACT = 2**62  # a longer sum costs the solver more than rounding does


class Stage(NamedTuple):
    """A sum of `weights` times `Levels`. Unless `exact`, each weight is rounded, by at most 1."""

    weights: list[int]
    exact: bool = True


class Objective(Protocol):
    """An order on `Levels`, in which more is never worse.

    `counted` says for each level whether more is better there. `unit` and `note` explain a score.
    """

    counted: list[bool]
    unit: str
    note: str

    def ranks(self, levels: Sequence[Levels]) -> Sequence[Any]:
        """Values that compare with each other exactly as `levels` do."""

    def roughly(self) -> list[float]:
        """Weights whose sum gives the same order, but for the rounding of floats."""

    def stages(self) -> Iterator[Stage]:
        """Sums for a solver to maximise, one after the other. Only the last may be rounded."""

    def score(self, levels: Levels) -> Fraction | tuple[int | Fraction, ...]:
        """What goes on record."""


class WeightedSum:
    """Each of so many `voters` adds up the first s of `weights`."""

    unit = "points"
    note = "That is the total of all the winners together, which no other government beats."

    def __init__(self, weights: Sequence[Fraction], voters: int) -> None:
        self._voters = voters
        self._scale = math.lcm(*(weight.denominator for weight in weights))
        self._weights = [w.numerator * self._scale // w.denominator for w in weights]
        self.counted = list(map(bool, weights))

    def ranks(self, levels: Sequence[Levels]) -> list[int]:
        return [total(self._weights, own) for own in levels]

    def roughly(self) -> list[float]:
        largest = max(self._weights) or 1
        return [weight / largest for weight in self._weights]

    def stages(self) -> Iterator[Stage]:
        fits = sum(self._weights) * self._voters <= _LARGEST_EXACT
        yield Stage(self._weights) if fits else _rounded(self.roughly())

    def score(self, levels: Levels) -> Fraction:
        return Fraction(total(self._weights, levels), self._scale)


class LevelByLevel:
    """The voters with at least one winner, then those with two, and so on up to `most`."""

    unit = "voters"
    note = "So many approve at least 1, 2, ... of all the winners. No other government beats that."

    def __init__(self, most: int, voters: int) -> None:
        self._most, self._voters = most, voters
        self.counted = [True] * most

    def ranks(self, levels: Sequence[Levels]) -> Sequence[Levels]:
        return levels

    def roughly(self) -> list[float]:
        return [(self._voters + 1.0) ** -level for level in range(self._most)]

    def stages(self) -> Iterator[Stage]:
        # The lower levels are fixed by then. With them the sum is concave, which suits the solver.
        for level in range(1, self._most + 1):
            yield Stage([1] * level + [0] * (self._most - level))

    def score(self, levels: Levels) -> Levels:
        return tuple(filter(None, levels))


class NashProduct:
    """The voters with at least one winner, then the product of their numbers of winners."""

    unit = "points"

    def __init__(self, most: int, voters: int) -> None:
        self._most, self._voters = most, voters
        self.counted = [True] * most
        self._logs = [math.log1p(1 / s) for s in range(1, most)]
        self._in_full = voters <= products.WRITTEN_OUT
        self.note = (
            "The first number counts the voters who approve some winner. The second is the "
            f"{'' if self._in_full else 'log of the '}product of their numbers of winners. No "
            "other government beats that."
        )

    def ranks(self, levels: Sequence[Levels]) -> list[tuple[int, int]]:
        logs, _ = products.logarithms([_product(own) for own in levels])
        return [(own[0], log) for own, log in zip(levels, logs, strict=True)]

    def roughly(self) -> list[float]:
        return [1 + self._voters * sum(self._logs), *self._logs]

    def stages(self) -> Iterator[Stage]:
        yield Stage([1] + [0] * (self._most - 1))
        yield _rounded([1, *self._logs])

    def score(self, levels: Levels) -> tuple[int, int | Fraction]:
        if self._in_full:
            return levels[0], math.prod(itertools.starmap(pow, _product(levels).items()))
        (log,), scale = products.logarithms([_product(levels)])
        return levels[0], Fraction(log, scale)


def total(weights: Sequence[int], levels: Levels) -> int:
    """The sum of each level's weight times its voters."""
    return sum(map(operator.mul, weights, levels))


def _product(levels: Levels) -> products.Product:
    return dict(enumerate(map(operator.sub, levels, [*levels[1:], 0]), 1))


def _rounded(weights: Sequence[float]) -> Stage:
    """`weights`, of which the largest is 1, as whole numbers."""
    return Stage([round(weight * _FINEST) for weight in weights], exact=False)
