"""The usual way, and the baseline: a separate election for each office."""

from typing import ClassVar

import attrs
import numpy as np

from execvote import Block, Context, Count, Election, Guarantee, Outcome
from execvote.harness import Winners
from execvote_plugins.rules import proofs


@attrs.frozen
class Independent:
    """Give each office to its most approved candidate. A majority can take them all.

    Where persons stand twice, the highest counts are seated first.
    """

    name: ClassVar[str] = "independent"
    also_known_as: ClassVar[tuple[str, ...]] = ("approval voting", "AV")
    guarantees: ClassVar[tuple[Guarantee, ...]] = proofs.SEPARATE_ELECTIONS
    resumes: ClassVar[bool] = True
    fixed_scores: ClassVar[bool] = True

    def elect(self, election: Election, context: Context) -> Outcome:
        count = Count(election, context)
        seat_most_approved(election, count)
        return count.outcome()

    def elect_block(self, block: Block, context: Context) -> Winners:
        return most_approved(block)


def most_approved(block: Block) -> Winners:
    """Each office's most approved candidate, in each election of `block`."""
    return np.where(block.approvals.any(axis=1), block.approvals.argmax(axis=1), Block.VACANT)


def seat_most_approved(election: Election, count: Count, note: str = "") -> None:
    """Give each office that is still open to its most approved contender."""
    if election.slate.stands_twice:
        while count.contenders:
            count.seat_highest(election.approvals, unit="approvals", note=note)
        return
    # Offices do not affect each other, so equal counts for two of them are no tie.
    for office in election.offices:
        if contenders := count.contenders_for(office.name):
            scores = [election.approvals[contender] for contender in contenders]
            count.seat_highest(scores, contenders, unit="approvals", note=note)
