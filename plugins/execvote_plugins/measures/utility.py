"""Measures that weigh each office by its power."""

from collections import Counter
from fractions import Fraction
from typing import ClassVar

import attrs
import numpy as np

from execvote import Allocation, Block, Election, Ratios
from execvote.harness import Winners
from execvote_plugins.toolkit.arrays import Array, wins


def _shares(election: Election, winners: Allocation) -> list[tuple[Fraction, int]]:
    """Each share of her total power that some voter gets, ascending, and how many get it."""
    totals = election.power_array[0].sum(axis=1).tolist()
    pairs: Counter[tuple[int, int]] = Counter()
    for utility, total, count in zip(
        election.utilities(winners).tolist(), totals, election.counts.tolist(), strict=True
    ):
        pairs[utility, total] += count
    return sorted((Fraction(*pair), voters) for pair, voters in pairs.items())


@attrs.frozen
class Utility:
    """A voter's utility as a share of her total power, averaged over the voters."""

    name: ClassVar[str] = "utility"
    better: ClassVar[str] = "high"

    def by_ballot(self, election: Election, winners: Allocation) -> Ratios:
        return Ratios(election.utilities(winners), election.power_array[0].sum(axis=1))

    def by_ballot_block(self, block: Block, winners: Winners) -> Ratios:
        return Ratios(wins(block, winners), len(winners))


@attrs.frozen
class Gini:
    """The Gini coefficient of the shares that `utility` averages: 0 when all get the same."""

    name: ClassVar[str] = "gini"
    better: ClassVar[str] = "low"

    def measure(self, election: Election, winners: Allocation) -> Fraction:
        differences = total = Fraction(0)
        poorer = 0
        for share, voters in _shares(election, winners):
            differences += voters * (share * poorer - total)
            total += voters * share
            poorer += voters
        return differences / (election.voters * total) if total else Fraction(0)

    def measure_block(self, block: Block, winners: Winners) -> Array:
        own = wins(block, winners)
        return gini(own.T, own.sum(axis=0))


def gini(values: Array, total: Array) -> Array:
    """The Gini coefficient of each row of whole `values`, given the row's `total`."""
    n = values.shape[1]
    differences = np.sort(values) @ np.arange(1 - n, n, 2)
    return (differences / (n * np.maximum(total, 1))).astype(float)  # type: ignore[no-any-return]
