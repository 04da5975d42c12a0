"""Is any group due anything? If not, a representation axiom holds whoever wins."""

import functools
from fractions import Fraction

import numpy as np

from execvote import Block, Context, Election, OutOfTime
from execvote_plugins.toolkit import AgreeingGroups, agreement
from execvote_plugins.toolkit.arrays import Array, approvers, head_count, highest

# Vacuity is a footnote to a verdict, so it gets a fixed amount of work and not the time limit.
_EFFORT = 1e8
_MANY_BALLOTS = 2048


@functools.lru_cache(maxsize=2)  # three axioms ask the same of each election
def nobody_is_due(election: Election, unanimous: bool) -> bool | None:
    """None if that is too hard to tell. With `unanimous`, groups must agree on every office."""
    if not unanimous and _commonest_ballot_is_due(election):
        return False
    fewest = len(election.offices) if unanimous else 1
    pairs = len(election.slate.columns) ** 2 * election.packed.columns.shape[1]
    if not unanimous and len(election.counts) >= _MANY_BALLOTS and pairs <= 2 * _EFFORT:
        fewest = fewest_offices(election)
    groups = AgreeingGroups(
        election, Context(), election.everyone, election.voters, fewest, effort=_EFFORT
    )
    try:
        return next(iter(groups), None) is None
    except OutOfTime:
        return None


def _commonest_ballot_is_due(election: Election) -> bool:
    voters = int(election.counts[0])
    if voters * len(election.offices) < election.voters:
        return False
    return voters * len(agreement(election, 1)) >= election.voters


def fewest_offices(election: Election) -> int:
    """A number of offices below which no group is due. It is high when marks are independent.

    Fix t candidates for different offices, and let X be how many of them a random voter approves.
    If at most a share p approves any one, the mean of X is at least t(1 - p) below t. Its variance
    is at most t·v, where v bounds one candidate's covariances with a choice of others. By
    Cantelli's inequality, the share with X = t is at most v / (v + t(1 - p)²), and a group is due
    only if t times its share reaches 1.
    """
    n, packed, offices = election.voters, election.packed, election.slate.declared
    if election.slate.stands_twice or n * n * len(offices) >= 2**62:
        return 1
    both = packed.overlaps(packed.columns)
    approvals = both.diagonal()
    covariances = n * both - np.outer(approvals, approvals)  # times n²
    starts = np.cumsum([0, *(len(office.candidates) for office in offices[:-1])])
    # In her own office, no covariance need be counted but her variance; the maximum is no less.
    highest = np.maximum.reduceat(covariances, starts, axis=1).clip(min=0)
    v = Fraction(int(highest.sum(axis=1).max()), n * n)
    gap = (1 - Fraction(int(approvals.max()), n)) ** 2
    return next((t for t in range(1, len(offices) + 1) if t * v >= v + t * gap), len(offices) + 1)


def due_groups(block: Block, pool: Array, due: int, unanimous: bool) -> tuple[Array, Array]:
    """In which elections some group within `pool` is surely `due` so many, and in which one may be.

    A bound rules groups out, and one greedy try finds them. The rest is for `AgreeingGroups`.
    """
    offices, need = len(block.marks), due * block.voters
    surely, maybe = np.zeros((2, len(block)), np.bool_)
    left = np.flatnonzero(head_count(pool) * offices >= need)
    marks, pool = block.marks.take(left, axis=3), pool.take(left, axis=1)
    counts = np.arange(1, offices + 1)[:, None]
    allowed = counts >= (offices if unanimous else 1)
    while left.size:
        # A group that agrees on t offices is no larger than the t-th best office's best support.
        support = head_count(marks & pool)
        possible = allowed & (np.sort(support.max(axis=1), axis=0)[::-1] * counts >= need)
        strong = support * (possible * counts).max(axis=0) >= need
        agreeing = (marks & strong[:, :, None]).any(axis=1).sum(axis=0, dtype=np.int16)
        members = pool & (agreeing > possible.argmax(axis=0))
        if np.array_equal(members, pool):
            break
        alive = np.flatnonzero(head_count(members) * offices >= need)
        left, marks, pool = left[alive], marks.take(alive, axis=3), members.take(alive, axis=1)
    maybe[left], agreed = True, np.zeros(len(left), np.intp)
    for own in marks if left.size else ():
        support = head_count(own & pool)
        chosen = highest(support, support * offices >= need)
        pool, agreed = pool & (approvers(own, chosen) | (chosen < 0)), agreed + (chosen >= 0)
        surely[left] |= (head_count(pool) * agreed >= need) & allowed[agreed - 1, 0]
    return surely, maybe
