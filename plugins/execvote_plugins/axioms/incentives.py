"""Axioms about the rule: no voter should gain by not voting as she thinks.

One voter changes, not all who cast her ballot. She gains if her utility by her true ballot rises.
"""

import itertools
from collections.abc import Iterator
from typing import ClassVar

import attrs

from execvote import (
    Allocation,
    Candidate,
    Context,
    Election,
    Guarantee,
    Witness,
    with_counts,
    with_vote,
)
from execvote_plugins.axioms.about_rules import AboutTheRule, differences, named, one_voter
from execvote_plugins.toolkit.manipulation import Manipulation, marks_of
from execvote_plugins.toolkit.recounts import affordable, in_turns


@attrs.frozen
class Participation(AboutTheRule):
    """No voter gains by staying at home."""

    name: ClassVar[str] = "participation"

    def check(self, election: Election, winners: Allocation, context: Context) -> Witness | None:
        voters = Manipulation(election, winners)
        for ballot in affordable(election, context, voters.hopeful, len(voters.hopeful)):
            counts = election.counts.copy()
            counts[ballot] -= 1
            if (changed := with_counts(election, counts)) is None:
                continue
            if (after := context.recount(changed)) is not None and voters.gains(ballot, after):
                return _witness(voters, ballot, "stays at home", changed, after)
        return None


@attrs.frozen
class NoFreeRiding(AboutTheRule):
    """No voter gains by taking her mark off one winner who then wins all the same."""

    name: ClassVar[str] = "no-free-riding"

    def check(self, election: Election, winners: Allocation, context: Context) -> Witness | None:
        voters = Manipulation(election, winners)
        rides = in_turns(zip(itertools.repeat(b), voters.spare_marks(b)) for b in voters.hopeful)
        for ballot, winner in affordable(election, context, rides, voters.spare_mark_count):
            if found := voters.free_ride(ballot, winner, context):
                deed = f"takes her mark off {named([winner])}, who wins all the same"
                return _witness(voters, ballot, deed, *found)
        return None


@attrs.frozen
class Strategyproofness(AboutTheRule):
    """No voter gains by casting any other ballot.

    With c candidates in all there are 2^c ballots, so it is shown to hold only in small elections.
    """

    name: ClassVar[str] = "strategyproofness"
    implies = (Guarantee("no-free-riding", "A ballot with one mark less is another ballot."),)

    def check(self, election: Election, winners: Allocation, context: Context) -> Witness | None:
        voters, columns = Manipulation(election, winners), election.slate.columns
        lies = in_turns(zip(itertools.repeat(b), _flips(voters, b)) for b in voters.hopeful)
        total = len(voters.hopeful) * (2 ** len(columns) - 1)
        for ballot, flipped in affordable(election, context, lies, total):
            true = set(marks_of(election, ballot))
            changed = with_vote(election, ballot, true ^ flipped)
            if (after := context.recount(changed)) is not None and voters.gains(ballot, after):
                deeds = {"takes her mark off": flipped & true, "adds a mark for": flipped - true}
                deed = ", and ".join(
                    f"{verb} {named(c for c in columns if c in whom)}"
                    for verb, whom in deeds.items()
                    if whom
                )
                return _witness(voters, ballot, deed, changed, after)
        return None


def _flips(voters: Manipulation, ballot: int) -> Iterator[frozenset[Candidate]]:
    """Each set of marks that a voter could reverse, once: the free rides, then the smaller sets."""
    spare = list(voters.spare_marks(ballot))
    likely = [frozenset([winner]) for winner in spare]
    if len(spare) > 1:
        likely.append(frozenset(spare))
    yield from likely
    columns = voters.election.slate.columns
    for size in range(1, len(columns) + 1):
        sets = map(frozenset, itertools.combinations(columns, size))
        yield from (flipped for flipped in sets if flipped not in likely)


def _witness(
    voters: Manipulation, ballot: int, deed: str, changed: Election, after: Allocation
) -> Witness:
    before = voters.winners
    explanation = (
        f"{one_voter(voters.election, ballot)} {deed}. Then {differences(before, after)}. Her "
        f"utility rises from {voters.utility(ballot, before)} to {voters.utility(ballot, after)}."
    )
    return Witness(explanation, 1 << ballot, changed=changed, before=before, after=after)
