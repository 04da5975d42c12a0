"""Random serial dictatorship, office by office."""

from typing import Any, ClassVar

import attrs
import numpy as np

from execvote import Block, Candidate, Context, Count, Election, Outcome
from execvote.harness import Winners
from execvote_plugins.toolkit.arrays import Array, first, head_count


@attrs.frozen
class RandomSerialDictator:
    """For each office, let the voters narrow the candidates down in a random order.

    Each in turn keeps only those whom she approves, unless none would be left. One of the rest is
    drawn.
    """

    name: ClassVar[str] = "random-serial-dictator"
    also_known_as: ClassVar[tuple[str, ...]] = ("random serial dictatorship",)
    resumes: ClassVar[bool] = True

    def elect(self, election: Election, context: Context) -> Outcome:
        count = Count(election, context)
        for office in election.offices:
            if left := count.contenders_for(office.name):
                note = "She is the only candidate who can win it."
                while len(left) > 1:
                    left = _narrowed(election, context, left)
                    note = "Voters who were drawn at random chose her."
                count.seat(left[0], election.approvals[left[0]], unit="approvals", note=note)
        return count.outcome()

    def elect_block(self, block: Block, context: Context) -> Winners:
        offices, width = block.marks.shape[:2]
        draws = np.array([rng.random(offices * (width - 1)) for rng in block.rngs()])
        used, winners = np.zeros(len(block), np.intp), []
        for marks, left in zip(block.marks, block.approvals > 0, strict=True):
            while (undecided := np.flatnonzero(left.sum(axis=0) > 1)).size:
                draw = draws[undecided, used[undecided]]
                own = marks.take(undecided, axis=2), left.take(undecided, axis=1)
                left[:, undecided] = _all_narrowed(*own, draw)
                used[undecided] += 1
            winners.append(first(left))
        return np.array(winners)


def _narrowed(election: Election, context: Context, left: list[Candidate]) -> list[Candidate]:
    """Those of `left` whom the next voter keeps, or one of them if no voter tells them apart.

    A voter who approves all or none of them changes nothing, now or later. So there is no need to
    shuffle: the next who matters is equally likely to be any of the others. They are lined up by
    their marks, so that the draw does not depend on how the ballots are stored.
    """
    groups = [election.approvers[candidate] for candidate in left]
    some, every = 0, election.everyone
    for group in groups:
        some |= group
        every &= group
    # Only random() draws the same on every version of numpy, as a saved count must.
    draw, size = context.rng.random(), election.packed.size
    if not (pool := some ^ every):
        return [left[int(draw * len(left))]]
    place, kept = int(draw * size(pool)), []
    for candidate, group in zip(left, groups, strict=True):
        if approving := pool & group:
            if place < (voters := size(approving)):
                pool = approving
                kept.append(candidate)
            else:
                pool ^= approving
                place -= voters
    return kept


def _all_narrowed(marks: Array, left: Array, draw: Array) -> Array:
    """As `_narrowed`, in many elections, each with its own `draw`."""
    marks = marks & left[:, None]
    pool: Any = marks.any(axis=0) & ~(marks | ~left[:, None]).all(axis=0)
    size, ranks = head_count(pool), left.cumsum(axis=0)
    kept = left & (ranks == 1 + (draw * ranks[-1]).astype(np.intp)) & (size == 0)
    place = (draw * size).astype(np.intp)
    for candidate, group in enumerate(marks):
        voters = head_count(pool & group)
        keeps = place < voters
        pool &= group == keeps
        place -= voters * ~keeps
        kept[candidate] |= keeps
    return kept  # type: ignore[no-any-return]
