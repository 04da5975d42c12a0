"""Axioms for party lists, where filling the offices is apportionment.

An election is a party list if every voter approves exactly one candidate for each office, and any
two ballots have the same marks or none in common. Any other election meets them vacuously.
"""

from typing import ClassVar

import attrs

from execvote import (
    Allocation,
    Context,
    Election,
    Group,
    Guarantee,
    NotApplicable,
    Witness,
)
from execvote.host import plural
from execvote_plugins.toolkit import agreement
from execvote_plugins.toolkit.recounts import elected
from execvote_plugins.toolkit.remedies import Remedy, approved_by


def parties(election: Election) -> list[Group]:
    """The parties, largest first, or none if `election` is no party list.

    It is one exactly when each office's candidates split the voters into the same groups.
    """
    splits = {
        tuple(sorted(election.approvers[c] for c in own)) for own in election.standing.values()
    }
    groups = splits.pop()
    marks = sum(group.bit_count() for group in groups)
    # Bitsets add up without a carry, and so keep all their bits, only if they are disjoint.
    if splits or sum(groups) != election.everyone or marks != len(election.counts):
        return []
    if election.slate.stands_twice:
        raise NotApplicable("a party's list must have a different person for each office or seat.")
    return sorted(groups, key=lambda group: -election.size(group))


class _Quota:
    __slots__ = ()

    on_request: ClassVar[bool] = True

    def bounds(self, election: Election, size: int) -> tuple[int, int] | None:
        """The fewest and most offices for a party of `size` voters. None if nothing is asked."""
        raise NotImplementedError

    def check(self, election: Election, winners: Allocation, context: Context) -> Witness | None:
        won = [election.approvers[winner] for winner in elected(election, winners)]
        for party in parties(election):
            context.check_given_time()
            size, got = election.size(party), won.count(party)
            if (bounds := self.bounds(election, size)) and not bounds[0] <= got <= bounds[1]:
                word, due = ("least", bounds[0]) if got < bounds[0] else ("most", bounds[1])
                agree = agreement(election, party)
                office, name = next(iter(agree.items()))
                explanation = (
                    f"The party of {name} for {office} has {size:,} of the "
                    f"{plural(election.voters, 'voter')}, and so is due at {word} {due:,} of the "
                    f"{plural(len(election.offices), 'office')}, but it gets {got:,}."
                )
                return Witness(explanation, party, agree, due, got)
        return None

    def vacuous(self, election: Election, context: Context) -> bool:
        return not any(self.bounds(election, election.size(party)) for party in parties(election))

    def remedies(self, election: Election, witness: Witness) -> list[Remedy]:
        due, own = int(witness.due or 0), approved_by(election, witness.group)
        return [(own, due) if int(witness.got or 0) < due else (dict.fromkeys(own, -1), -due)]


@attrs.frozen
class LowerQuota(_Quota):
    """On a party list, each party gets at least its share of the offices, rounded down."""

    name: ClassVar[str] = "lower-quota"
    implies = (
        Guarantee(
            "simple-proportionality",
            "If k = n, each party of s voters gets at least s offices, which leaves none over.",
        ),
    )

    def bounds(self, election: Election, size: int) -> tuple[int, int] | None:
        due = size * len(election.offices) // election.voters
        return (due, len(election.offices)) if due else None


@attrs.frozen
class UpperQuota(_Quota):
    """On a party list, each party gets at most its share of the offices, rounded up."""

    name: ClassVar[str] = "upper-quota"

    def bounds(self, election: Election, size: int) -> tuple[int, int] | None:
        return 0, -(-size * len(election.offices) // election.voters)


@attrs.frozen
class SimpleProportionality(_Quota):
    """On a party list with as many offices as voters, each party gets one office for each voter."""

    name: ClassVar[str] = "simple-proportionality"

    def bounds(self, election: Election, size: int) -> tuple[int, int] | None:
        return (size, size) if len(election.offices) == election.voters else None
