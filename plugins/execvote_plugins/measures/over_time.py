"""Measures of perpetual voting, which take the offices in order, as rounds.

Every array here is [office, ballot] for one election, and [office, voter, election] for a block.
"""

import itertools
import math
from fractions import Fraction
from typing import Any, ClassVar

import attrs
import numpy as np

from execvote import Allocation, Block, Election, Ratios
from execvote.harness import Winners
from execvote_plugins.measures.utility import gini
from execvote_plugins.toolkit.arrays import Array, best_support, head_count, whole_type, won_by


def _deficits(source: Election | Block, winners: Any) -> Array:
    """n times a voter's quota after each office, less her winners so far."""
    won = won_by(source, winners)
    kind = whole_type(source.voters * len(won))
    return _running(np.add, best_support(source) - kind.type(source.voters) * won)


def _running(operation: np.ufunc, rows: Array) -> Array:
    """`operation.accumulate` in place, which for long `rows` is far quicker one at a time."""
    if rows[0].size < 200:
        return operation.accumulate(rows, out=rows, dtype=rows.dtype)
    for before, row in itertools.pairwise(rows):
        operation(before, row, out=row)
    return rows


@attrs.frozen
class QuotaCompliance:
    """The share of the pairs (voter, office) in which she is less than one winner below her quota.

    Her quota sums, over the offices so far, the share of all voters who approve her most approved
    candidate there.
    """

    name: ClassVar[str] = "quota-compliance"
    better: ClassVar[str] = "high"

    def by_ballot(self, election: Election | Block, winners: Any) -> Ratios:
        within = _deficits(election, winners) < election.voters
        return Ratios(within.sum(axis=0, dtype=np.int16), len(within))

    by_ballot_block = by_ballot


@attrs.frozen
class QuotaDeficit:
    """The most winners by which any voter is ever below her quota, or 0."""

    name: ClassVar[str] = "quota-deficit"
    better: ClassVar[str] = "low"

    def measure(self, election: Election, winners: Allocation) -> Fraction:
        return Fraction(int(_deficits(election, winners).max(initial=0)), election.voters)

    def measure_block(self, block: Block, winners: Winners) -> Array:
        return _deficits(block, winners).max(axis=(0, 1), initial=0) / block.voters  # type: ignore[no-any-return]


@attrs.frozen
class InfluenceGini:
    """The Gini coefficient of influence. Each winner's approvers share an influence of 1."""

    name: ClassVar[str] = "influence-gini"
    better: ClassVar[str] = "low"

    def measure(self, election: Election, winners: Allocation) -> Fraction:
        won, counts, voters = won_by(election, winners), election.counts, election.voters
        approvers = (won @ counts).tolist()
        scale = math.lcm(*filter(None, approvers))
        total = scale * (len(approvers) - approvers.count(0))
        kind = np.int64 if max(total, voters) * voters < 2**62 else object
        influence = np.array([number and scale // number for number in approvers], kind) @ won
        order = influence.argsort()
        sizes = counts[order].astype(kind)
        # A voter's influence is added for each voter with less, and taken off for each with more.
        differences = influence[order] @ (sizes * (2 * sizes.cumsum() - sizes - voters))
        return Fraction(int(differences), voters * total) if total else Fraction(0)

    def measure_block(self, block: Block, winners: Winners) -> Array:
        won, n = block.won(winners), block.voters
        approvers = head_count(won).astype(np.int64)
        # The sums below are exact, and so are their floats, if they stay within 53 bits.
        if math.lcm(*range(1, min(n, 50) + 1)) * len(won) * n >= 2**53:
            approvers = approvers.astype(object)
        scale = np.lcm.reduce(np.maximum(approvers, 1), axis=0)
        total = scale * np.count_nonzero(approvers, axis=0)
        influence = np.einsum("ove,oe->ev", won, scale // np.maximum(approvers, 1))
        return gini(influence, total)


@attrs.frozen
class DrySpell:
    """The longest run of offices in which one voter approves no winner. Her blanks are skipped."""

    name: ClassVar[str] = "dry-spell"
    better: ClassVar[str] = "low"

    def measure(self, election: Election, winners: Allocation) -> Fraction:
        return Fraction(int(_dry_spells(election, winners)))

    def measure_block(self, block: Block, winners: Winners) -> Array:
        return _dry_spells(block, winners)


def _dry_spells(source: Election | Block, winners: Any) -> Array:
    won = won_by(source, winners)
    losses = _running(np.add, ((best_support(source) > 0) > won).astype(np.int16))
    at_last_win = _running(np.maximum, losses * won)
    return (losses - at_last_win).max(axis=(0, 1))  # type: ignore[no-any-return]
