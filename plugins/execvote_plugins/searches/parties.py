"""Trying every party list, the smallest first."""

import functools
from collections import Counter
from collections.abc import Iterator
from typing import ClassVar

import attrs
import numpy as np
from attrs.validators import ge, le

from execvote import Allocation, Election, Slate, Target, check
from execvote.host import plural

Sizes = tuple[int, ...]
"""The number of voters in each party, the largest first."""

_SMALL = 6  # up to so many voters and offices, all is tried before looking ahead
_MOST_PARTIES = 8  # in looking ahead: more cost a slow rule most, and show little

_slate = functools.lru_cache(maxsize=512)(Slate.numbered)


@attrs.frozen
class Parties:
    """Try every party list, the smallest first: each party approves its own candidates.

    It goes up to `max_voters` and `max_offices`, and stops sooner once it has made `calls` calls
    to the rule. The larger party is declared first, and power is equal.
    """

    name: ClassVar[str] = "parties"
    order: ClassVar[int] = -3

    max_voters: int = attrs.field(default=16, validator=[ge(1), le(100)])
    max_offices: int = attrs.field(default=16, validator=[ge(1), le(100)])
    calls: int = attrs.field(default=1_800, validator=ge(1))

    def find(self, target: Target) -> Election | None:
        walk = _Walk(target, self.max_voters, target.offices or self.max_offices)
        try:
            for election in walk.elections():
                if election is not None and target.refutes(election):
                    return election
                if target.calls >= self.calls:
                    break
        finally:
            target.note = walk.note()
        return None


@attrs.define
class _Walk:
    """The order of the party lists, and how far it has come."""

    target: Target
    most_voters: int
    most_offices: int
    exhausted: tuple[int, int] = (0, 0)
    """The voters and offices up to which every list has been tried."""
    without_verdict: int = 0
    looked_ahead: int = 0
    """The voters up to which lists have been counted with the most offices."""

    def elections(self) -> Iterator[Election | None]:
        """Each list to try. None stands for a call to the rule that suggested no list."""
        fixed = self.target.offices
        largest = self.most_voters if fixed else max(self.most_voters, self.most_offices)
        for size in range(1, largest + 1):
            voters, offices = min(size, self.most_voters), fixed or min(size, self.most_offices)
            decided, tried = self.target.decided, 0
            for n in range(1, voters + 1):
                for k in range(fixed or 1, offices + 1):
                    if n > self.exhausted[0] or k > self.exhausted[1]:
                        for sizes in partitions(n):
                            tried += 1
                            yield party_list(sizes, k)
            self.exhausted = voters, offices
            self.without_verdict += tried - (self.target.decided - decided)
            about_rule = getattr(self.target.axiom, "needs_rule", False)
            if size == _SMALL < largest and not (fixed or about_rule):
                if not self._minds_shares():
                    return  # longer lists would take the time of searches that suit the axiom
                yield from self._look_ahead()

    def _minds_shares(self) -> bool:
        """Whether the axiom may object if one of two equal parties gets every office."""
        election = party_list(((self.most_offices + 1) // 2,) * 2, self.most_offices)
        winners = {office.name: office.candidates[0] for office in election.offices}
        (verdict,) = check(election, winners, self.target.axiom).values()
        return verdict.status != "holds"

    def _look_ahead(self) -> Iterator[Election | None]:
        """Count lists once with the most offices, and try it where a party leaves its quota.

        Most rules give a shorter list the first winners of the longer one, so this reaches in
        hundreds of calls what trying every length reaches in ten thousand.
        """
        for voters in range(2, self.most_voters + 1):
            for sizes in (each for each in partitions(voters) if len(each) <= _MOST_PARTIES):
                late = self.target.undecided
                outcome = self.target.elect(election := party_list(sizes, self.most_offices))
                if self.target.undecided > late:  # longer lists would take the time limit too
                    return
                for offices in _off_quota(sizes, election, outcome.winners) if outcome else ():
                    yield party_list(sizes, offices)
                yield None
            self.looked_ahead = voters

    def note(self) -> str:
        voters, offices = self.exhausted
        if not voters:
            return "no size of party list is exhausted"
        bound = "" if self.target.offices else "up to "
        note = (
            f"every party list of up to {plural(voters, 'voter')} "
            f"and {bound}{plural(offices, 'office')}"
        )
        if self.without_verdict:
            note += f", of which {self.without_verdict:,} got no verdict"
        if self.looked_ahead > voters:
            note += f"; some of up to {self.looked_ahead} voters and {self.most_offices} offices"
        return note


def partitions(voters: int, largest: int | None = None) -> Iterator[Sizes]:
    """Every way to split `voters` into parties of at most `largest`.

    >>> list(partitions(4))
    [(4,), (3, 1), (2, 2), (2, 1, 1), (1, 1, 1, 1)]
    """
    if not voters:
        yield ()
    for first in range(min(voters, largest or voters), 0, -1):
        yield from ((first, *rest) for rest in partitions(voters - first, first))


def party_list(sizes: Sizes, offices: int) -> Election:
    """The election in which the j-th party approves the j-th candidate for each office."""
    marks = np.tile(np.eye(len(sizes), dtype=np.bool_), offices)
    return Election.from_marks(_slate(offices, len(sizes)), marks, sizes)


def _off_quota(sizes: Sizes, election: Election, winners: Allocation) -> list[int]:
    """After how many offices a party is first a whole office below its share, and first above."""
    won: Counter[str | None] = Counter()
    first: dict[bool, int] = {}
    voters, parties = election.voters, election.offices[0].candidates
    for offices, winner in enumerate(winners.values(), 1):
        won[winner] += 1
        for party, size in zip(parties, sizes, strict=True):
            if abs(excess := won[party] * voters - size * offices) >= voters:
                first.setdefault(excess > 0, offices)
    return sorted(set(first.values()))
