"""The paper's axioms for offices of unequal power.

A group deserves an office when it agrees on it, and its share of the voters is at least the
office's share of all power. The largest such group that is left out is a candidate's approvers
less those who are served, so no search is needed.
"""

from collections.abc import Iterator
from fractions import Fraction
from typing import ClassVar

import attrs

from execvote import (
    Allocation,
    Candidate,
    Context,
    Election,
    Group,
    Guarantee,
    NotApplicable,
    Witness,
)
from execvote.host import plural
from execvote_plugins.toolkit.remedies import Remedy, approved_by


def _deserving(election: Election, office: str, pool: Group) -> Candidate | None:
    """The candidate for `office` with most approvers in `pool`, if those deserve the office."""
    if election.power is None:
        raise NotApplicable("it needs objective power, and these ballots have their own.")
    if not (candidates := election.standing[office]):
        return None
    support = election.support(pool, candidates)
    most = max(support)
    deserves = most and Fraction(most, election.voters) >= _share(election, office)
    return candidates[support.index(most)] if deserves else None


def _share(election: Election, office: str) -> Fraction:
    assert election.power is not None
    return election.power[office] / sum(election.power.values())


class _Deserved:
    __slots__ = ()

    complaint: ClassVar[str]

    def unserved(self, election: Election, winners: Allocation) -> Iterator[tuple[str, Group]]:
        """Each office, with the voters who may complain about it."""
        raise NotImplementedError

    def check(self, election: Election, winners: Allocation, context: Context) -> Witness | None:
        for office, pool in self.unserved(election, winners):
            context.check_given_time()
            if candidate := _deserving(election, office, pool):
                group = pool & election.approvers[candidate]
                explanation = (
                    f"{office} holds {_share(election, office)} of all power, so the "
                    f"{election.size(group):,} of the {plural(election.voters, 'voter')} who "
                    f"agree on {candidate.name} deserve it, but none of them approves "
                    f"{self.complaint}."
                )
                return Witness(explanation, group, {office: candidate.name}, due=1, got=0)
        return None

    def vacuous(self, election: Election, context: Context) -> bool:
        return not any(_deserving(election, o.name, election.everyone) for o in election.offices)


@attrs.frozen
class Mipa(_Deserved):
    """In a group that deserves an office, one member approves that office's winner.

    It needs objective power, and cannot always be met.
    """

    name: ClassVar[str] = "mipa"
    implies = (
        Guarantee(
            "weak-mipa", "The winner of the deserved office is some winner.", power="objective"
        ),
        Guarantee(
            "ejr-plus",
            """Let G be due d ≤ τ·σ/n. In each of the τ offices, fewer than n/k of the σ supporters
            miss the winner. So the members' winners add up to more than τ·σ − n ≥ (d − 1)·|G|, and
            some member has d.""",
            power="equal",
        ),
    )
    complaint = "its winner"

    def unserved(self, election: Election, winners: Allocation) -> Iterator[tuple[str, Group]]:
        for office, name in winners.items():
            served = 0 if name is None else election.approvers[Candidate(office, name)]
            yield office, election.everyone & ~served

    def remedies(self, election: Election, witness: Witness) -> list[Remedy]:
        offices = {election.slate.declared_as[office] for office in witness.agree}
        return [({c: 1 for c in approved_by(election, witness.group) if c.office in offices}, 1)]


@attrs.frozen
class WeakMipa(_Deserved):
    """In a group that deserves an office, one member approves some winner.

    It needs objective power, and cannot always be met.
    """

    name: ClassVar[str] = "weak-mipa"
    implies = (
        Guarantee(
            "partial-jr",
            "Of k' agreed offices, one holds at most 1/k' of all power. A due group deserves it.",
            power="objective",
        ),
    )
    complaint = "any winner"

    def unserved(self, election: Election, winners: Allocation) -> Iterator[tuple[str, Group]]:
        unrepresented = election.satisfaction(winners)[0]
        return ((office, unrepresented) for office in winners)

    def remedies(self, election: Election, witness: Witness) -> list[Remedy]:
        return [(approved_by(election, witness.group), 1)]
