"""Proportionality in power, in two forms that can always be met.

Powers are whole multiples of the election's unit until a witness is worded.
"""

from fractions import Fraction
from typing import Any, ClassVar

import attrs
import numpy as np
from numpy.typing import NDArray

from execvote import (
    Allocation,
    Candidate,
    Context,
    Election,
    Guarantee,
    NotApplicable,
    OutOfTime,
    Witness,
)
from execvote.host import plural
from execvote_plugins.axioms.claims import Claim, ClaimSearch, Flags, Indexes, Short
from execvote_plugins.axioms.vacuity import nobody_is_due
from execvote_plugins.axioms.wording import choices
from execvote_plugins.toolkit import agreement
from execvote_plugins.toolkit.remedies import Remedy, approved_by, utility_weights

Numbers = NDArray[Any]

_VACUITY_STEPS = 300


class _PowerShare:
    __slots__ = ()

    on_request: ClassVar[bool] = True

    def find(self, election: Election, winners: Allocation, search: ClaimSearch) -> Claim | None:
        """A group that `winners` leave short."""
        raise NotImplementedError

    def shortfall(
        self, election: Election, winners: Allocation, claim: Claim
    ) -> tuple[Fraction, Fraction, str]:
        """The power that the group is due, what it got, and a sentence that says so."""
        raise NotImplementedError

    def check(self, election: Election, winners: Allocation, context: Context) -> Witness | None:
        if (claim := self.find(election, winners, ClaimSearch(election, context))) is None:
            return None
        if not election.slate.stands_twice:  # the search stops at enough offices, not at all
            claim = Claim(claim.group, agreement(election, claim.group))
        due, got, sentence = self.shortfall(election, winners, claim)
        explanation = (
            f"A group of {election.size(claim.group):,} of the {plural(election.voters, 'voter')} "
            f"agrees on {plural(len(claim.agree), 'office')} ({choices(claim.agree)}). {sentence}"
        )
        return Witness(explanation, claim.group, claim.agree, due, got)

    def vacuous(self, election: Election, context: Context) -> bool | None:
        """It asks nothing if it would hold with every office vacant."""
        if (answer := nobody_is_due(election, False)) or election.power_setting == "equal":
            return answer
        search = ClaimSearch(election, Context(), _VACUITY_STEPS)
        try:
            return self.find(election, dict.fromkeys(election.standing), search) is None
        except OutOfTime:
            return None


@attrs.frozen
class PowerEjr(_PowerShare):
    """In any group, one member has the group's share of the agreed power, up to one office.

    It is violated if a group G agrees on the offices S, and for every member 0 < u + m ≤ |G|/n ×
    P(S), where u is her utility and m her highest power among the offices that she marks.
    """

    name: ClassVar[str] = "power-ejr"
    implies = (
        Guarantee(
            "partial-ejr",
            "With equal power, u + m ≤ |G|/n × P(S) says that a member has less than the due.",
            power="equal",
        ),
    )
    demand = "one member"

    def find(self, election: Election, winners: Allocation, search: ClaimSearch) -> Claim | None:
        power = _power(election)
        with_one_more = election.utilities(winners) + _heaviest_marked(election)
        needed = with_one_more.astype(power.dtype) * election.voters

        def short(rows: Indexes, size: int, offices: Flags) -> Flags:
            own = power[rows] if election.power is None else power[0]
            return np.asarray(needed[rows] <= size * own[..., offices].sum(axis=-1))

        return search.find(election.group(needed > 0), short)

    def shortfall(
        self, election: Election, winners: Allocation, claim: Claim
    ) -> tuple[Fraction, Fraction, str]:
        rows, unit = np.flatnonzero(election.members(claim.group)), election.power_array[1]
        size, n = election.size(claim.group), election.voters
        agreed = _power(election)[rows][:, _agreed(election, claim.agree)].sum(axis=1)
        got, extra = election.utilities(winners)[rows], _heaviest_marked(election)[rows]
        closest = int((size * agreed - n * (got + extra).astype(agreed.dtype)).argmin())
        worth, has, more = (unit * int(values[closest]) for values in (agreed, got, extra))
        due = worth * size / n
        sentence = (
            "No member would pass the group's share of their power, even with one more office. "
            f"To the member who comes closest they are worth {worth}, so the share is {due}; she "
            f"has {has}, and the heaviest office that she marks is worth {more}."
        )
        return due, has, sentence

    def remedies(self, election: Election, witness: Witness) -> list[Remedy]:
        agreed = _power(election)[:, _agreed(election, witness.agree)].sum(axis=1)
        share = election.size(witness.group) * agreed // election.voters
        enough = share - _heaviest_marked(election) + 1
        return [(own, int(enough[row])) for row, own in utility_weights(election, witness.group)]


@attrs.frozen
class PowerPjr(_PowerShare):
    """The offices whose winner some member of a group approves have the group's due of power.

    A third of the voters is due the power of the 3rd, 6th, 9th ... heaviest of the offices on
    which it agrees. It needs objective power.
    """

    name: ClassVar[str] = "power-pjr"
    implies = (
        Guarantee(
            "partial-pjr",
            "With equal power, a group is due the power of floor(|G| × k' / n) offices.",
            power="equal",
        ),
    )
    demand = "together"

    def find(self, election: Election, winners: Allocation, search: ClaimSearch) -> Claim | None:
        """Look for a group whose members are short one by one, and then see if they are together.

        If not, branch on a winner whom some approve: either no member does, or she is *counted*
        against them all.
        """
        if election.power is None:
            raise NotApplicable("it needs objective power, and these ballots have their own.")
        power, approves = _power(election)[0], _approves_winner(election, winners)
        stack = [(election.everyone, np.zeros(len(power), np.bool_))]
        while stack:
            pool, counted = stack.pop()
            got = (approves | counted) @ power
            if (claim := search.find(pool, _below_due(election, power, got))) is None:
                continue
            members = approves[election.members(claim.group)]
            agreed = power[_agreed(election, claim.agree)]
            if members.any(axis=0) @ power < _due(election, election.size(claim.group), agreed):
                return claim
            pick = int((members.sum(axis=0) * power * ~counted).argmax())
            stack.append((pool & ~election.group(approves[:, pick]), counted))
            stack.append((pool, counted | (np.arange(len(power)) == pick)))
        return None

    def shortfall(
        self, election: Election, winners: Allocation, claim: Claim
    ) -> tuple[Fraction, Fraction, str]:
        power, unit = _power(election)[0], election.power_array[1]
        agreed = power[_agreed(election, claim.agree)]
        won = _approves_winner(election, winners)[election.members(claim.group)].any(axis=0)
        due, got = (
            unit * _due(election, election.size(claim.group), agreed),
            unit * int(won @ power),
        )
        sentence = (
            f"Of their power of {unit * int(agreed.sum())} it is due {due}, but the offices whose "
            f"winner some member approves have a power of {got}."
        )
        return due, got, sentence

    def remedies(self, election: Election, witness: Witness) -> list[Remedy]:
        power = _power(election)[0]
        offices = dict(zip(election.slate.declared_as.values(), power.tolist(), strict=True))
        due = _due(election, election.size(witness.group), power[_agreed(election, witness.agree)])
        return [({c: offices[c.office] for c in approved_by(election, witness.group)}, due)]


def _power(election: Election) -> Numbers:
    """`power_array`, in a type that holds any sum of powers times the number of voters."""
    power = election.power_array[0]
    largest = int((power if election.power is None else power[0]).max())
    fits = largest * (len(election.offices) + 1) * election.voters < 2**62
    return power if fits else power.astype(object)


def _agreed(election: Election, agree: Allocation) -> Flags:
    return np.array([office.name in agree for office in election.offices])


def _heaviest_marked(election: Election) -> Numbers:
    """For each ballot, its highest power among the offices for which it approves somebody."""
    offices = election.slate.declared
    starts = np.cumsum([0, *(len(office.candidates) for office in offices[:-1])])
    marked = np.logical_or.reduceat(election.marks, starts, axis=1)
    seats = np.repeat(marked, [office.seats for office in offices], axis=1)
    return np.asarray((_power(election) * seats).max(axis=1))


def _approves_winner(election: Election, winners: Allocation) -> Flags:
    """For each ballot and office, whether it approves the winner."""
    groups = (0 if w is None else election.approvers[Candidate(o, w)] for o, w in winners.items())
    return np.array([election.members(group) for group in groups]).T


def _due(election: Election, size: int, agreed: Numbers) -> int:
    """The power that `power-pjr` gives `size` voters who agree on offices of these powers."""
    n = election.voters
    ranks = -(-n * np.arange(1, size * len(agreed) // n + 1) // size)
    return int(np.sort(agreed)[-ranks].sum())


def _below_due(election: Election, power: Numbers, got: Numbers) -> Short:
    return lambda rows, size, offices: got[rows] < _due(election, size, power[offices])
