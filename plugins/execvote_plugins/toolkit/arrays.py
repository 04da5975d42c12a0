"""The steps of which a plugin's method for blocks is made.

`marks` are those of some candidates, as [candidate, voter, election]. Every other array has the
same axes in the same order, less those that do not concern it.
"""

import functools
import itertools
from types import MethodType
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from execvote import Block, Election, NotApplicable

Array: TypeAlias = NDArray[Any]


def whole_type(largest: int) -> Any:
    """The quickest type of array for whole numbers up to `largest`: past 63 bits, Python's own."""
    return np.min_scalar_type(-largest - 1)


def head_count(members: Array) -> Array:
    """How many voters are among the `members`, a boolean array [..., voter, election]."""
    heads: Array = members.view(np.uint8).sum(-2, np.min_scalar_type(members.shape[-2]))
    return heads.astype(np.int32)


def weigh(marks: Array, weights: Array) -> Array:
    """The sum of the `weights` of each candidate's approvers. It must fit their type."""
    return np.einsum("...ve,ve->...e", marks, weights)  # type: ignore[no-any-return]


def highest(scores: Array, eligible: Array) -> Array:
    """In each election, the first `eligible` candidate with the highest score, or `VACANT`."""
    return first(leading(scores, eligible))


def leading(scores: Array, eligible: Array, margin: float = 0) -> Array:
    """Which of the `eligible` candidates are within `margin` of the highest score among them."""
    best = np.where(eligible, scores, scores.min()).max(axis=0)
    return eligible & (scores >= best - margin)  # type: ignore[no-any-return]


def first(candidates: Array) -> Array:
    """In each election, the place of the first of these `candidates`, or `VACANT` if none."""
    countdown = np.arange(len(candidates), 0, -1, dtype=whole_type(len(candidates)))[
        :, None
    ]  # quicker than argmax
    left = (candidates * countdown).max(axis=0)
    return np.append(Block.VACANT, countdown - 1).take(left)  # type: ignore[no-any-return]


def approvers(marks: Array, chosen: Array) -> Array:
    """Who approves the candidate at the place that is `chosen` in each election."""
    if len(marks) > 10:  # picking out costs more for each mark, but looks at fewer
        return marks[chosen, :, np.arange(len(chosen))].T & (chosen >= 0)
    return (marks & (chosen == np.arange(len(marks))[:, None])[:, None]).any(axis=0)  # type: ignore[no-any-return]


def best_support(source: Election | Block) -> Array:
    """The approvals of each voter's most approved candidate, or 0 where she is blank.

    The array is [office, ballot] for an election, and [office, voter, election] for a block.
    """
    if isinstance(source, Election):
        return _best_support(source)
    if best_support not in source.shared:
        approvals = source.approvals.astype(whole_type(source.voters))
        source.shared[best_support] = (source.marks * approvals[:, :, None]).max(axis=1)
    return source.shared[best_support]  # type: ignore[no-any-return]


@functools.lru_cache(maxsize=1)  # the measures of all rules ask the same of each election
def _best_support(election: Election) -> Array:
    offices, marks, packed = election.slate.declared, election.marks.T, election.packed
    approvals = packed.overlaps(packed.words([election.everyone])).T
    approvals = approvals.astype(whole_type(election.voters))
    ends = itertools.accumulate((len(office.candidates) for office in offices), initial=0)
    best = [(marks[a:b] * approvals[a:b]).max(axis=0) for a, b in itertools.pairwise(ends)]
    return np.repeat(best, [office.seats for office in offices], axis=0)


def won_by(source: Election | Block, winners: Any) -> Array:
    """Who approves each of the `winners`, in an array of the shape of `best_support`."""
    if isinstance(source, Block):
        return source.won(winners)
    column: Any = source.slate.column
    columns = np.array([column.get((o, winners.get(o)), -1) for o in source.slate.declared_as])
    octets = source.packed.columns[columns].view(np.uint8)
    marks = np.unpackbits(octets, axis=1, count=len(source.counts), bitorder="little")
    return marks.view(np.bool_) & (columns >= 0)[:, None]


def wins(source: Election | Block, winners: Any) -> Array:
    """How many of the `winners` each voter approves."""
    return won_by(source, winners).sum(axis=0, dtype=np.int16)  # type: ignore[no-any-return]


def inherits(plugin: object, base: type, *methods: str) -> bool:
    """Whether `plugin` has these `methods` just as `base` has them."""
    return all(getattr(plugin, m) == MethodType(getattr(base, m), plugin) for m in methods)


def require_inherited(plugin: object, base: type, *methods: str) -> None:
    """Refuse a block if `plugin` overrides one of the `methods` that its count would pass by."""
    if not inherits(plugin, base, *methods):
        raise NotApplicable(f"it has its own {' or '.join(methods)}.")
