"""Axioms about the rule: changes to an election that should cost no winner her office."""

from collections.abc import Sequence
from typing import ClassVar

import attrs
import numpy as np

from execvote import (
    Allocation,
    Block,
    Context,
    Election,
    Office,
    Slate,
    Witness,
    first_offices,
    without_candidates,
)
from execvote.harness import Winners
from execvote.host import plural
from execvote_plugins.axioms.about_rules import AboutTheRule, differences, named, one_voter
from execvote_plugins.toolkit.arrays import Array
from execvote_plugins.toolkit.recounts import (
    affordable,
    elected,
    recount_each,
    recount_flipped,
    require_affordable,
    revoted,
)


@attrs.frozen
class Monotonicity(AboutTheRule):
    """A winner still wins her office after one of the voters adds a mark for her."""

    name: ClassVar[str] = "monotonicity"

    def check(self, election: Election, winners: Allocation, context: Context) -> Witness | None:
        others = {c: election.everyone & ~election.approvers[c] for c in elected(election, winners)}
        new_marks = (
            (ballot, [winner])
            for ballot in range(len(election.counts))
            for winner, group in others.items()
            if group >> ballot & 1
        )
        total = sum(group.bit_count() for group in others.values())
        counts = recount_each(election, winners, context, new_marks)
        for (ballot, (winner,)), after in affordable(election, context, counts, total):
            if after is not None and after != winners and winner not in elected(election, after):
                changed = revoted(election, ballot, [winner])
                explanation = (
                    f"{one_voter(election, ballot)} adds a mark for the winner {named([winner])}, "
                    f"who then loses: {differences(winners, after)}."
                )
                return Witness(
                    explanation, 1 << ballot, changed=changed, before=winners, after=after
                )
        return None

    def check_block(self, block: Block, winners: Winners, context: Context) -> Array:
        require_affordable(block, context, block.voters * len(winners))
        election, voter, office = np.nonzero((~block.won(winners) & (winners >= 0)[:, None]).T)
        winner, each = winners[office, election], np.arange(len(election))
        after = recount_flipped(block, context, election, np.array([office, winner, voter, each]))
        return ~np.isin(np.arange(len(block)), election[after[office, each] != winner])


@attrs.frozen
class NoSpoilers(AboutTheRule):
    """No winner changes when one losing candidate withdraws."""

    name: ClassVar[str] = "no-spoilers"

    def check(self, election: Election, winners: Allocation, context: Context) -> Witness | None:
        slate, before = election.slate, set(elected(election, winners))
        contested = {office.name for office in slate.declared if len(office.candidates) > 1}
        losers = [c for c in slate.columns if c.office in contested and c not in before]
        losers.sort(key=lambda c: -election.size(election.approvers[c]))
        for loser in affordable(election, context, losers, len(losers)):
            changed = without_candidates(election, [loser])
            after = None if changed is None else context.recount(changed)
            if after is not None and set(elected(election, after)) != before:
                explanation = (
                    f"{loser.name}, who lost {loser.office}, withdraws from it. "
                    f"Then {differences(winners, after)}."
                )
                return Witness(explanation, changed=changed, before=winners, after=after)
        return None

    def check_block(self, block: Block, winners: Winners, context: Context) -> Array:
        require_affordable(block, context, len(block.slate.columns))
        holds, offices = np.ones(len(block), np.bool_), block.slate.declared
        for index, office in enumerate(offices):
            for place in range(len(names) if len(names := office.candidates) > 1 else 0):
                fewer = attrs.evolve(office, candidates=names[:place] + names[place + 1 :])
                marks = block.marks.copy()
                marks[index, place:-1], marks[index, -1] = block.marks[index, place + 1 :], False
                after = _recount(
                    block, context, [*offices[:index], fewer, *offices[index + 1 :]], marks
                )
                after[index] += after[index] >= place
                holds &= (winners[index] == place) | (after == winners).all(axis=0)
        return holds


@attrs.frozen
class Online(AboutTheRule):
    """The election cut down to its first offices gives them the same winners.

    So the rule needs no view of the future. The seats of one office are never parted.
    """

    name: ClassVar[str] = "online"

    def check(self, election: Election, winners: Allocation, context: Context) -> Witness | None:
        offices, before = election.slate.declared, elected(election, winners)
        for cut in affordable(election, context, range(1, len(offices)), len(offices) - 1):
            later = {office.name for office in offices[cut:]}
            changed = first_offices(election, cut)
            after = None if changed is None else context.recount(changed)
            kept = {c for c in before if c.office not in later}
            if after is not None and set(elected(election, after)) != kept:
                explanation = (
                    f"The election is cut short after {offices[cut - 1].name}, which drops "
                    f"{plural(len(later), 'later office')}. Then {differences(winners, after)}."
                )
                return Witness(explanation, changed=changed, before=winners, after=after)
        return None

    def check_block(self, block: Block, winners: Winners, context: Context) -> Array:
        require_affordable(block, context, len(winners))
        holds = np.ones(len(block), np.bool_)
        for cut in range(1, len(winners)):
            after = _recount(block, context, block.slate.declared[:cut], block.marks[:cut])
            holds &= (after == winners[:cut]).all(axis=0)
        return holds


def _recount(block: Block, context: Context, offices: Sequence[Office], marks: Array) -> Winners:
    """The winners if `block` had only these `offices`, with these `marks`."""
    slate, width = (
        Slate(offices, block.slate.one_office_each),
        max(len(o.candidates) for o in offices),
    )
    return context.recount_block(Block(slate, marks[:, :width]))
