"""Counting many changed elections, for the axioms and measures that are about the rule.

Whether there are too many is decided from the election's size and the time limit, before any is
counted. So a hopeless check ends quickly, and with a quick rule the same way on every machine.
"""

import itertools
from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from typing import TypeAlias, TypeVar

import numpy as np

from execvote import (
    Allocation,
    Block,
    Candidate,
    Context,
    Election,
    NotApplicable,
    OutOfTime,
    with_vote,
)
from execvote.harness import Winners, allocation, places
from execvote_plugins.toolkit.arrays import Array

Change = TypeVar("Change")
Revote: TypeAlias = tuple[int, Collection[Candidate]]
"""The index of a ballot, and the marks that one of its voters reverses."""

_LONGEST = 86_400  # seconds that are planned for when there is no limit
_FEWEST_TRIED, _MOST_TRIED = 8, 300
_LEFT_AFTER_TRIAL = 0.75  # of the time limit, since a slow rule would spend it all on those few
_MARKS_AT_ONCE = 2_000_000
_FIRST_BATCH = 40  # an election of which so many do not fit is counted quicker by its bits


def elected(election: Election, winners: Allocation) -> list[Candidate]:
    """The `winners` under their declared offices, in which it does not matter who has what seat."""
    declared_as = election.slate.declared_as
    return [Candidate(declared_as[o], name) for o, name in winners.items() if name is not None]


def marks_of(election: Election, ballot: int) -> list[Candidate]:
    """Whom the `ballot` at this index approves, of `slate.columns`."""
    return [c for c in election.slate.columns if election.approvers[c] >> ballot & 1]


def revoted(election: Election, ballot: int, flipped: Collection[Candidate]) -> Election:
    """`election` after one voter of this `ballot` reverses her marks for those `flipped`."""
    return with_vote(election, ballot, set(marks_of(election, ballot)) ^ set(flipped))


def recount_each(
    election: Election, winners: Allocation, context: Context, revotes: Iterable[Revote]
) -> Iterator[tuple[Revote, Allocation | None]]:
    """Each of `revotes` with the winners after it, or None if it is outside the domain.

    Where the rule takes blocks, it counts ever larger batches ahead.
    """
    revotes, batch, slate = iter(revotes), list[Revote](), election.slate
    size, most = _FIRST_BATCH, _MARKS_AT_ONCE // (election.voters * len(slate.columns))
    with suppress(NotApplicable):
        while size <= most and len(batch := list(itertools.islice(revotes, size))) > 3:
            block, first_voter = Block.of([election]), election.counts.cumsum() - election.counts
            office = {name: index for index, name in enumerate(slate.seats)}
            flips = [
                (office[o], slate.offices[office[o]].candidates.index(name), first_voter[b], change)
                for change, (b, flipped) in enumerate(batch)
                for o, name in flipped
            ]
            after = recount_flipped(block, context, np.zeros(len(batch), int), np.transpose(flips))
            before = places(slate, winners)
            for revote, own in zip(batch, after.T.tolist(), strict=True):
                yield revote, winners if own == before else allocation(slate, own)
            size = min(4 * size, most)
    for revote in itertools.chain(batch, revotes):
        yield revote, context.recount(revoted(election, *revote))


def recount_flipped(block: Block, context: Context, elections: Array, flips: Array) -> Winners:
    """The winners of changed copies of these `elections` of `block`, given in rising order.

    Each column of `flips` is a mark to reverse: its office, its candidate, its voter, and the
    index of its copy, again in rising order.
    """
    step = max(1, _MARKS_AT_ONCE // block.marks[..., 0].size)
    after = np.empty((len(block.marks), len(elections)), np.int16)
    for start in range(0, len(elections), step):
        own = elections[start : start + step]
        marks = np.empty((*block.marks.shape[:3], len(own)), np.bool_)
        for election, at, copies in zip(*np.unique(own, True, return_counts=True), strict=True):
            marks[..., at : at + copies] = block.marks[..., election, None]
        *mark, copy = flips[:, slice(*flips[3].searchsorted([start, start + step]))]
        marks[*mark, copy - start] ^= True
        after[:, start : start + step] = context.recount_block(Block(block.slate, marks))
    return after


def require_affordable(source: Election | Block, context: Context, total: int) -> None:
    """Raise `OutOfTime` if `total` counts of one election are too many for the time limit."""
    if total > _counts_within(source, context.seconds):
        raise OutOfTime(_too_many(source, total))


def affordable(
    election: Election, context: Context, changes: Iterable[Change], total: int
) -> Iterator[Change]:
    """Yield the `total` `changes`, or if they are too many the first few, and raise `OutOfTime`."""
    changes = iter(changes)
    if total > _counts_within(election, context.seconds):
        tried = min(_MOST_TRIED, max(_FEWEST_TRIED, _counts_within(election, 1)))
        if total > tried:
            for done, change in enumerate(itertools.islice(changes, tried), 1):
                yield change
                if done == tried or context.seconds_left < _LEFT_AFTER_TRIAL * context.seconds:
                    raise OutOfTime(
                        _too_many(election, total, f"{done} tried, with no violation. ")
                    )
    yield from changes


def in_turns(queues: Iterable[Iterable[Change]]) -> Iterator[Change]:
    """The first item of each queue, then the second of each, and so on.

    >>> "".join(in_turns(["abc", "", "de"]))
    'adbec'
    """
    waiting: Iterable[Iterator[Change]] = map(iter, queues)
    while waiting:
        unfinished = []
        for queue in waiting:
            for item in itertools.islice(queue, 1):
                yield item
                unfinished.append(queue)
        waiting = unfinished


def _counts_within(election: Election | Block, seconds: float) -> int:
    """About how often a quick rule can count a changed `election` in so many `seconds`."""
    offices, columns = len(election.slate.offices), len(election.slate.columns)
    ballots = election.voters if isinstance(election, Block) else len(election.counts)
    microseconds = 200 + offices * (40 + columns // 2) + ballots * columns * (10 + offices) // 1000
    if (
        isinstance(election, Election) and election.power is None
    ):  # each ballot's powers are read again
        microseconds += 2 * ballots * offices
    return int(min(seconds, _LONGEST) * 1_000_000) // microseconds


def _too_many(election: Election | Block, total: int, tried: str = "") -> str:
    number = f"{total:,}" if total < 10**9 else "over a billion"
    advice = "Raise --seconds." if total <= _counts_within(election, _LONGEST) else ""
    return (
        f"there are {number} changes to try, too many for the time limit. {tried}{advice}".strip()
    )
