"""Parting the voters by given shares."""

import functools
import itertools
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from execvote import InputError
from execvote_plugins.toolkit.arrays import Array


def valid_shares(_: object, __: object, shares: Sequence[Fraction]) -> None:
    """A validator for an option that holds relative shares."""
    if not any(shares) or min(shares) < 0:
        raise InputError("shares: none may be negative, and one must be positive.")


@functools.lru_cache(maxsize=8)
def largest_remainder(shares: tuple[Fraction, ...], voters: int) -> tuple[int, ...]:
    """The number of voters in each part. Of equal remainders, the earlier part's counts."""
    quotas = [Fraction(share) * voters / Fraction(sum(shares)) for share in shares]
    sizes = [int(quota) for quota in quotas]
    by_remainder = sorted(range(len(sizes)), key=lambda part: sizes[part] - quotas[part])
    for part in by_remainder[: voters - sum(sizes)]:
        sizes[part] += 1
    return tuple(sizes)


def parts(shares: Sequence[Fraction], voters: int, run: range) -> Array:
    """The part, from 0, of each voter in `run`. The first voters are those of the first part."""
    ends = np.cumsum(largest_remainder(tuple(shares), voters))
    return np.searchsorted(ends, np.arange(run.start, run.stop), "right")


def labelled(shares: Sequence[Fraction], voters: int) -> dict[str, slice]:
    """The voters of each part that has any, under the labels "1", "2", ..."""
    ends = itertools.pairwise([0, *itertools.accumulate(largest_remainder(tuple(shares), voters))])
    return {str(part): slice(a, b) for part, (a, b) in enumerate(ends, 1) if a < b}
