"""The method of equal shares, with the offices taken in order."""

import math
from fractions import Fraction
from typing import ClassVar

import attrs
import numpy as np

from execvote import Candidate, Context, Count, Election, Group, Guarantee, Outcome
from execvote_plugins.rules import proofs
from execvote_plugins.rules.phragmen import FEW_BALLOTS, sizes, spread_loads

# A float budget is 1 less at most 10,000 payments, so it is off by less than 1e-11.
_MARGIN = 1e-9


@attrs.frozen
class EqualShares:
    """Fill the offices in order, each with the candidate who costs one voter least.

    Each voter has 1, and each office costs n/k. A candidate's approvers pay equal amounts, or
    all that they have left; the lowest such cap wins. From the first office that nobody can pay
    for, phragmen fills the rest from zero loads. abcvoting completes its rule otherwise, from the
    money that is left, so the two can differ even where the offices come in the same order.
    """

    name: ClassVar[str] = "equal-shares"
    also_known_as: ClassVar[tuple[str, ...]] = ("Method of Equal Shares", "MES", "Rule X")
    guarantees: ClassVar[tuple[Guarantee, ...]] = (
        Guarantee(
            "gejr",
            proof="Let G agree on every office and be due d, and let no member approve d winners. "
            "By induction each member always has 1/d left, so G can pay for each office with a "
            "cap of 1/d, and no winner's cap is higher. Then all k offices are paid for, which "
            "takes all the money, although G has some left.",
            source=proofs.SEQUENTIAL,
        ),
        Guarantee(
            "monotonicity",
            proof="Until a winner's office comes up, a new mark for her changes nothing. There it "
            "can only lower her cap or her level. If it makes her affordable where nobody "
            "was, she alone is, and wins.",
        ),
        Guarantee(
            "no-spoilers",
            proof="A loser was chosen in no round, and was never the only candidate who could be "
            "paid for. So without her each round has the same winner, and phragmen takes "
            "over at the same office.",
        ),
    )

    def elect(self, election: Election, context: Context) -> Outcome:
        count = Count(election, context)
        budgets = (_Classes if len(election.counts) <= FEW_BALLOTS else _Ledger)(election)
        for position, office in enumerate(election.offices):
            caps = {}
            for contender in count.contenders_for(office.name):
                context.check_time()
                if cap := budgets.cap(contender):
                    caps[contender] = cap
            if not caps:
                note = f"Nobody can pay for {office.name}, so phragmen takes over from zero loads."
                spread_loads(election, context, count, election.offices[position:], note)
                break
            winner = count.seat_lowest(
                list(caps.values()),
                list(caps),
                unit="as the cap on a voter's payment",
                all_ties=True,
            )
            budgets.pay(winner, caps[winner])
        return count.outcome()


class _Budgets:
    """What each voter has left, in whole multiples of 1/scale."""

    def __init__(self, election: Election) -> None:
        self._election = election
        self._scale = len(election.offices)
        self._price = election.voters
        self._solvent = election.everyone

    def _refine(self, cap: Fraction) -> tuple[int, int]:
        """Make the scale fine enough for `cap`. Returns by what factor, and the cap on it."""
        finer = cap.denominator // math.gcd(cap.denominator, self._scale)
        self._scale *= finer
        self._price *= finer
        return finer, cap.numerator * (self._scale // cap.denominator)


class _Classes(_Budgets):
    """The voters in classes of equal budget, poorest first. A round may split every class."""

    def __init__(self, election: Election) -> None:
        super().__init__(election)
        self._size = sizes(election)
        self._classes = [(self._scale, election.everyone)]

    def cap(self, candidate: Candidate) -> Fraction | None:
        """The least cap under which her approvers raise the price, if they can."""
        payers = self._election.approvers[candidate] & self._solvent
        owed, voters = self._price, self._size(payers)
        for budget, group in self._classes:
            if paying := group & payers:
                if budget * voters >= owed:
                    return Fraction(owed, voters * self._scale)
                size = self._size(paying)
                owed -= budget * size
                voters -= size
        return None

    def pay(self, winner: Candidate, cap: Fraction) -> None:
        finer, payment = self._refine(cap)
        classes = []
        for budget, group in self._classes:
            budget *= finer
            if paying := group & self._election.approvers[winner]:
                group ^= paying
                if budget > payment:
                    classes.append((budget - payment, paying))
                else:
                    self._solvent ^= paying
            if group:
                classes.append((budget, group))
        self._classes = sorted(classes)


class _Ledger(_Budgets):
    """For many ballots, where nearly each would be a class of its own.

    A voter who is still solvent has paid the full cap for each winner whom she approves. So what
    a group has left follows exactly from its support for each winner. Floats only sort out the
    voters whose budget is clearly above or below a cap.
    """

    def __init__(self, election: Election) -> None:
        super().__init__(election)
        self._winners: list[Candidate] = []
        self._payments: list[int] = []
        self._roughly = np.ones(len(election.counts))

    def cap(self, candidate: Candidate) -> Fraction | None:
        """Share the price equally; take all from those who have less; share the rest again."""
        election = self._election
        payers, owed = election.approvers[candidate] & self._solvent, self._price
        while payers:
            cap = Fraction(owed, election.size(payers) * self._scale)
            if not (poor := self._short_of(cap, payers)):
                return cap
            paid = zip(self._payments, election.support(poor, self._winners), strict=True)
            owed -= election.size(poor) * self._scale - sum(each * voters for each, voters in paid)
            payers ^= poor
        return None

    def pay(self, winner: Candidate, cap: Fraction) -> None:
        approvers = self._election.approvers[winner]
        self._solvent ^= self._short_of(cap, approvers & self._solvent)
        finer, payment = self._refine(cap)
        self._payments = [*(earlier * finer for earlier in self._payments), payment]
        self._winners.append(winner)
        self._roughly -= float(cap) * self._election.members(approvers)

    def _short_of(self, cap: Fraction, voters: Group) -> Group:
        """Those of the solvent `voters` who have less than `cap`."""
        election = self._election
        if not (maybe := voters & election.group(self._roughly < float(cap) + _MARGIN)):
            return 0
        short = maybe & election.group(self._roughly < float(cap) - _MARGIN)
        if short != maybe:
            for budget, group in self._exactly(maybe ^ short).items():
                if budget < cap * self._scale:
                    short |= group
        return short

    def _exactly(self, voters: Group) -> dict[int, Group]:
        """The solvent `voters`, by what they have left."""
        classes = {self._scale: voters}
        for winner, payment in zip(self._winners, self._payments, strict=True):
            split: dict[int, Group] = {}
            for budget, group in classes.items():
                paying = group & self._election.approvers[winner]
                for left, part in (budget - payment, paying), (budget, group ^ paying):
                    if part:
                        split[left] = split.get(left, 0) | part
            classes = split
        return classes
