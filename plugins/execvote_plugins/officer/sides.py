"""The sides of an electorate, and the share of power that each has won."""

from collections import Counter
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from execvote import Allocation, Candidate, Election, Group
from execvote_plugins.officer.stages import Stage

_MOST_SIDES = 6


class Side(NamedTuple):
    """The `voters` who approve `candidate` and are on no earlier side. None stands for the rest.

    `power` is the share of all power that the winners whom they approve hold, on average, to six
    decimals.
    """

    candidate: Candidate | None
    voters: int
    power: float

    def to_json(self, joint: Stage) -> dict[str, Any]:
        office, name = self.candidate or (None, None)
        return {
            "office": office,
            "candidate": name,
            "voters": joint.votes.json(self.voters),
            "share_of_voters": round(self.voters / joint.election.voters, 6),
            "share_of_power": self.power,
        }


def shares(joint: Stage) -> list[Side]:
    """The largest sides, each formed around the candidate whom most remaining voters approve."""
    election, columns = joint.election, joint.election.slate.columns
    groups: dict[Candidate | None, Group] = {}
    left = election.everyone
    while left and len(groups) < _MOST_SIDES:
        support = election.support(left, columns)
        if not max(support):
            break
        candidate = columns[support.index(max(support))]
        groups[candidate] = left & election.approvers[candidate]
        left &= ~election.approvers[candidate]
    if left:
        groups[None] = left
    power = _power_shares(election, joint.outcome.winners, groups.values())
    return list(map(Side, groups, map(election.size, groups.values()), power))


def _power_shares(election: Election, winners: Allocation, groups: Iterable[Group]) -> list[float]:
    """For each group, the share of all power that its members' `winners` hold, on average."""
    won = election.utilities(winners).astype(object) * election.counts
    totals = election.power_array[0].sum(axis=1)

    def share(group: Group) -> float:
        members, by_total = election.members(group), Counter[int]()
        if election.power is not None:
            by_total[int(totals[0])] = int(won[members].sum())
        else:
            for row in np.flatnonzero(members).tolist():
                by_total[int(totals[row])] += int(won[row])
        # Voters with scales of their own would give an exact sum thousands of digits.
        trillionths = sum(part * 10**12 // total for total, part in by_total.items())
        return round(trillionths / election.size(group) / 10**12, 6)

    return list(map(share, groups))
