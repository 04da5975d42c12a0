"""Axioms about the rule: no voter should gain by not voting as she thinks.

One voter changes, not all who cast her ballot. She gains if her utility by her true ballot rises.
"""

import itertools
from collections.abc import Iterator
from typing import ClassVar

import attrs
import numpy as np

from execvote import (
    Allocation,
    Block,
    Candidate,
    Context,
    Election,
    Guarantee,
    Witness,
    with_counts,
)
from execvote.harness import Winners
from execvote_plugins.axioms.about_rules import AboutTheRule, differences, named, one_voter
from execvote_plugins.toolkit.arrays import Array, wins
from execvote_plugins.toolkit.manipulation import Manipulation, approved, free_rides
from execvote_plugins.toolkit.recounts import (
    affordable,
    in_turns,
    marks_of,
    recount_each,
    require_affordable,
    revoted,
)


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
            if (after := context.recount(changed)) is not None and voters.gain(ballot, after) > 0:
                return _witness(voters, ballot, "stays at home", changed, after)
        return None

    def check_block(self, block: Block, winners: Winners, context: Context) -> Array:
        require_affordable(block, context, block.voters)
        holds, each = np.ones(len(block), np.bool_), np.arange(len(block))
        for voter, before in enumerate(wins(block, winners) if block.voters > 1 else ()):
            after = context.recount_block(Block(block.slate, np.delete(block.marks, voter, axis=2)))
            holds &= approved(block, after, np.array(voter), each) <= before
        return holds


@attrs.frozen
class NoFreeRiding(AboutTheRule):
    """No voter gains by taking her mark off one winner who then wins all the same."""

    name: ClassVar[str] = "no-free-riding"

    def check(self, election: Election, winners: Allocation, context: Context) -> Witness | None:
        voters = Manipulation(election, winners)
        rides = in_turns(zip(itertools.repeat(b), voters.spare_marks(b)) for b in voters.hopeful)
        counts = recount_each(election, winners, context, ((b, [c]) for b, c in rides))
        total = voters.spare_mark_count(voters.hopeful)
        for (ballot, (winner,)), after in affordable(election, context, counts, total):
            if voters.still_wins(after, winner) and voters.gain(ballot, after) > 0:
                deed = f"takes her mark off {named([winner])}, who wins all the same"
                return _witness(voters, ballot, deed, revoted(election, ballot, [winner]), after)
        return None

    def check_block(self, block: Block, winners: Winners, context: Context) -> Array:
        _, _, gains = free_rides(block, winners, context, switch=False)
        return np.logical_not(gains.any(axis=0))  # type: ignore[no-any-return]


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
        counts = recount_each(election, winners, context, lies)
        for (ballot, flipped), after in affordable(election, context, counts, total):
            if after is not None and voters.gain(ballot, after) > 0:
                true, lie = set(marks_of(election, ballot)), set(flipped)
                deeds = {"takes her mark off": lie & true, "adds a mark for": lie - true}
                deed = ", and ".join(
                    f"{verb} {named(c for c in columns if c in whom)}"
                    for verb, whom in deeds.items()
                    if whom
                )
                return _witness(voters, ballot, deed, revoted(election, ballot, lie), after)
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
