"""Many exact values at once, and their exact mean."""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from execvote._input.errors import NotApplicable


@attrs.frozen(eq=False)
class Ratios:
    """Whole `numerators` over whole `denominators`, as arrays: a quick answer for `by_ballot`.

    A denominator of 0 leaves those voters out.

    >>> list(Ratios(np.array([1, 2]), np.array([4, 0])))
    [Fraction(1, 4), None]
    """

    numerators: NDArray[Any]
    denominators: NDArray[Any] | int = 1

    def __len__(self) -> int:
        return len(self.numerators)

    def __iter__(self) -> Iterator[Fraction | None]:
        below = np.broadcast_to(self.denominators, self.numerators.shape).tolist()
        pairs = zip(self.numerators.tolist(), below, strict=True)
        return (Fraction(*pair) if pair[1] else None for pair in pairs)


def weighted_mean(values: Ratios, counts: NDArray[np.int64]) -> Fraction | None:
    """The mean of `values` with these `counts`, or None if it is of nobody."""
    below = np.broadcast_to(values.denominators, counts.shape)
    used = np.flatnonzero((below != 0) & (counts != 0))
    above, below, counts = values.numerators[used], below[used], counts[used]
    if not (voters := int(counts.sum())):
        return None
    fits = above.dtype != object and int(np.abs(above.astype(np.int64)).max()) * voters < 2**63
    terms = above.astype(np.int64 if fits else object) * counts.astype(np.int64 if fits else object)
    if np.ndim(values.denominators) == 0:
        return Fraction(int(terms.sum()), int(below[0]) * voters)
    distinct, which = np.unique(below, return_inverse=True)
    sums = np.zeros(len(distinct), terms.dtype)
    np.add.at(sums, which, terms)
    return sum(map(Fraction, sums.tolist(), distinct.tolist()), Fraction()) / voters


def block_means(values: Ratios, members: NDArray[np.bool_]) -> NDArray[np.float64]:
    """For `values` as [voter, election], each election's mean over `members`, or NaN if none.

    Each is the float nearest to the exact mean. Raises `NotApplicable` if that is too hard.
    """
    below = np.asarray(values.denominators)
    common = math.lcm(*filter(None, np.unique(below).tolist()))
    above = values.numerators.astype(np.int64, casting="same_kind")
    if common * len(above) * max(1, int(np.abs(above).max())) >= 2**53:
        raise NotApplicable("the values are too fine for floats.")
    counted = np.broadcast_to(members & (below != 0), above.shape)
    totals = (above * (common // np.maximum(below.astype(np.int64), 1)) * counted).sum(axis=0)
    with np.errstate(invalid="ignore"):
        return np.asarray(totals / (counted.sum(axis=0) * common))
