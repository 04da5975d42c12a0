"""Axioms about the rule: changes to an election that should cost no winner her office."""

from typing import ClassVar

import attrs

from execvote import Allocation, Context, Election, Witness, with_vote, without_candidates
from execvote.host import plural
from execvote_plugins.axioms.about_rules import AboutTheRule, differences, named, one_voter
from execvote_plugins.toolkit.manipulation import marks_of
from execvote_plugins.toolkit.recounts import affordable, elected


@attrs.frozen
class Monotonicity(AboutTheRule):
    """A winner still wins her office after one of the voters adds a mark for her."""

    name: ClassVar[str] = "monotonicity"

    def check(self, election: Election, winners: Allocation, context: Context) -> Witness | None:
        others = {c: election.everyone & ~election.approvers[c] for c in elected(election, winners)}
        new_marks = (
            (ballot, winner)
            for ballot in range(len(election.counts))
            for winner, group in others.items()
            if group >> ballot & 1
        )
        total = sum(group.bit_count() for group in others.values())
        for ballot, winner in affordable(election, context, new_marks, total):
            changed = with_vote(election, ballot, [*marks_of(election, ballot), winner])
            after = context.recount(changed)
            if after is not None and winner not in elected(changed, after):
                explanation = (
                    f"{one_voter(election, ballot)} adds a mark for the winner {named([winner])}, "
                    f"who then loses: {differences(winners, after)}."
                )
                return Witness(
                    explanation, 1 << ballot, changed=changed, before=winners, after=after
                )
        return None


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
            changed = without_candidates(
                election, [c for c in election.slate.columns if c.office in later]
            )
            after = None if changed is None else context.recount(changed)
            kept = {c for c in before if c.office not in later}
            if after is not None and set(elected(election, after)) != kept:
                explanation = (
                    f"The election is cut short after {offices[cut - 1].name}, which drops "
                    f"{plural(len(later), 'later office')}. Then {differences(winners, after)}."
                )
                return Witness(explanation, changed=changed, before=winners, after=after)
        return None
