"""The paper's three algorithms that pick disjoint groups and give each what it is due.

The paper walks all 2^n groups. The best group by any of its measures is a maximal one, so
`AgreeingGroups` finds it.
"""

from collections.abc import Hashable, Iterator, Sequence
from typing import ClassVar, NamedTuple

import attrs

from execvote import Candidate, Context, Count, Election, Group, Guarantee
from execvote.host import plural
from execvote_plugins.rules import proofs
from execvote_plugins.rules.fill import Filling
from execvote_plugins.toolkit import AgreeingGroups, agreement


@attrs.frozen
class GreedyGpjr(Filling):
    """Give the largest group that agrees on every office its due, set it aside, and repeat.

    `fill` gives each office that is left to its "most-approved" candidate, or to a "random"
    approved one.
    """

    name: ClassVar[str] = "greedy-gpjr"
    guarantees: ClassVar[tuple[Guarantee, ...]] = tuple(
        Guarantee(
            axiom,
            proof="A group that agrees on every office and is due something shares a voter with a "
            "picked group, and the first of those is no smaller. Each voter of that one approves "
            "its due of winners. The dues of disjoint groups add up to at most k.",
            source=proofs.PAPER if axiom == "gpjr" else "",
        )
        for axiom in ("gpjr", "gejr")
    )

    def serve(self, election: Election, context: Context, count: Count) -> None:
        groups = _Groups(election, context)
        for claim in groups.take(exactly=len(election.offices)):
            groups.grant(count, claim, claim.due)


@attrs.frozen
class GreedyPartialJr(Filling):
    """Give one office to each of some disjoint groups, first to those that agree on fewest.

    `fill` gives each office that is left to its "most-approved" candidate, or to a "random"
    approved one.
    """

    name: ClassVar[str] = "greedy-partial-jr"
    guarantees: ClassVar[tuple[Guarantee, ...]] = (
        Guarantee(
            "partial-jr",
            proof="A group that is due an office shares a voter with a picked group. A picked "
            "group that agrees on k' offices finds one of them open, since it and each group "
            "before it have at least n/k' voters of their own.",
            source=proofs.PAPER,
        ),
    )

    def serve(self, election: Election, context: Context, count: Count) -> None:
        groups = _Groups(election, context)
        for offices in range(1, len(election.offices) + 1):
            for claim in groups.take(exactly=offices):
                groups.grant(count, claim, 1)


@attrs.frozen
class GreedyPartialPjr(Filling):
    """Pick disjoint groups by their size times the offices they agree on; give each its due.

    Those that agree on fewest are served first. `fill` gives each office that is left to its
    "most-approved" candidate, or to a "random" approved one.
    """

    name: ClassVar[str] = "greedy-partial-pjr"
    guarantees: ClassVar[tuple[Guarantee, ...]] = tuple(
        Guarantee(
            axiom,
            proof="A group that is due something shares a voter with a picked group, and the first "
            "of those is due no less. Each voter of that one approves its due of winners: it "
            "agrees on k' offices, and it and the groups served before it are due at most k' in "
            "all.",
            source=proofs.PAPER if axiom == "partial-pjr" else "",
        )
        for axiom in ("partial-pjr", "partial-ejr")
    )

    def serve(self, election: Election, context: Context, count: Count) -> None:
        groups = _Groups(election, context)
        for claim in sorted(groups.take(), key=lambda claim: claim.offices):
            groups.grant(count, claim, claim.due)


class _Claim(NamedTuple):
    """A picked group, which agrees on `offices`. It won a tie with so many `rivals`."""

    group: Group
    size: int
    offices: int
    due: int
    rivals: int


class _Groups:
    """The voters who have not been set aside, and the groups among them."""

    def __init__(self, election: Election, context: Context) -> None:
        self._election, self._context = election, context
        self._order = context.tie_order(election.slate)
        self._pool = election.everyone

    def take(self, exactly: int | None = None) -> Iterator[_Claim]:
        """Again and again, set aside the group with the highest size × k' that is due something.

        With `exactly`, only groups that agree on just so many offices count.
        """
        while claim := self._best(exactly):
            self._pool &= ~claim.group
            yield claim

    def grant(self, count: Count, claim: _Claim, offices: int) -> None:
        """Give the group so many offices. It may get fewer only where persons stand twice."""
        note = f"This group agrees on {plural(claim.offices, 'office')} and is due {claim.due:,}."
        decider = "the lot" if self._context.tie_break == "lot" else "the declared order"
        tie = f"It tied with {plural(claim.rivals, 'other group')}, and {decider} put it first."
        for turn in range(offices):
            if common := self._common(claim.group, count.contenders):
                count.seat_highest(
                    [claim.size] * len(common), common, unit="voters", note=note, all_ties=True
                )
            if claim.rivals and turn == 0:
                count.report_tie(
                    tie if common else f"The next group found its candidates taken. {tie}"
                )
            note = "The same group gets more of its due."

    def _best(self, exactly: int | None) -> _Claim | None:
        election = self._election
        search = AgreeingGroups(
            election, self._context, self._pool, election.voters, exactly or 1, exactly
        )
        best = (0, 0)
        tied: set[Group] = set()
        for group in search:
            self._context.check_time()
            size, offices = election.size(group), len(agreement(election, group))
            if exactly not in (None, offices):  # it agrees on more, through persons who stand twice
                continue
            if (size * offices, size) > best:
                best, tied = (size * offices, size), set()
                search.need = size * offices
            if (size * offices, size) == best:
                tied.add(group)
        if not tied:
            return None
        (value, size), first = best, min(tied, key=self._place)
        return _Claim(first, size, value // size, value // election.voters, len(tied) - 1)

    def _place(self, group: Group) -> tuple[list[int], list[int]]:
        """Where the group stands in the tie order: by its first common candidate for each office.

        Where persons stand twice, that list may not tell two groups apart; all common ones do.
        """
        self._context.check_time()
        person, approvers = self._election.slate.person, self._election.approvers
        agreed, common = [], []
        offices: set[str] = set()
        persons: set[Hashable] = set()
        for place, candidate in enumerate(self._order):
            if approvers[candidate] & group == group:
                common.append(place)
                if candidate.office not in offices and person[candidate] not in persons:
                    agreed.append(place)
                    offices.add(candidate.office)
                    persons.add(person[candidate])
        return agreed, common

    def _common(self, group: Group, candidates: Sequence[Candidate]) -> list[Candidate]:
        return [c for c in candidates if self._election.approvers[c] & group == group]
