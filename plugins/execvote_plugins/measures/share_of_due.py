"""How badly an allocation misses partial-ejr."""

from fractions import Fraction
from typing import ClassVar

import attrs

from execvote import Allocation, Context, Election
from execvote_plugins.toolkit import AgreeingGroups, agreement

_EFFORT = 4e9  # about ten seconds, as a limit that no machine's speed changes


@attrs.frozen
class ShareOfDue:
    """The least share of its due that any group's best-off member gets, and at most 1.

    It is 1 exactly where partial-ejr holds, and 0 exactly where partial-jr fails.
    """

    name: ClassVar[str] = "share-of-due"
    better: ClassVar[str] = "high"

    def measure(self, election: Election, winners: Allocation) -> Fraction:
        least, pool, n = Fraction(1), 0, election.voters
        for got, level in enumerate(election.satisfaction(winners)):
            if not level:
                continue
            pool |= level  # the voters with at most `got` winners
            need = (got // least + 1) * n
            groups = AgreeingGroups(election, Context(), pool, need, effort=_EFFORT)
            for group in groups:
                due = election.size(group) * len(agreement(election, group)) // n
                least, groups.need = min(least, Fraction(got, due)), (due + 1) * n
                if not least:
                    return least
        return least
