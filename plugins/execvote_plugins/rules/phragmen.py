"""Phragmén's rule, with the offices taken in order."""

import bisect
import functools
import math
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import ClassVar

import attrs

from execvote import Context, Count, Election, Group, Guarantee, NotApplicable, Office, Outcome
from execvote_plugins.rules import proofs

FEW_BALLOTS = 32

_PARTIAL_PJR = Guarantee(
    "partial-pjr",
    proof="Let G be due d of its k' offices and approve fewer winners, so that it carries "
    "at most d − 1. Then each of those offices is won at a level of at most d/|G|, so the "
    "other voters carry at most (n − |G|)·d/|G| ≤ k' − d of their load. Together that is "
    "less than k'.",
    source=proofs.SEQUENTIAL,
)


@attrs.frozen
class Phragmen:
    """Fill the offices in order, each so that the heaviest load on its voters is least.

    A winner puts a load of 1 on her approvers, and those who carry least take it first. Her
    level is the load at which they end up. The lowest level wins.
    """

    name: ClassVar[str] = "phragmen"
    also_known_as: ClassVar[tuple[str, ...]] = (
        "Perpetual Phragmén",
        "Sequential Phragmén",
        "seq-Phragmén",
        "seqphragmen",
    )
    guarantees: ClassVar[tuple[Guarantee, ...]] = (_PARTIAL_PJR, *proofs.BY_ROUNDS, proofs.ONLINE)

    def elect(self, election: Election, context: Context) -> Outcome:
        count = Count(election, context)
        spread_loads(election, context, count, election.offices)
        return count.outcome()


@attrs.frozen
class PowerPhragmen:
    """As phragmen, with the offices taken from the most powerful down.

    Those of equal power are taken in their declared order. It needs objective power.
    """

    name: ClassVar[str] = "power-phragmen"
    guarantees: ClassVar[tuple[Guarantee, ...]] = (
        Guarantee(
            "power-pjr",
            proof="Let G agree on N(t) offices with more power than t. All offices above t come "
            "first, and phragmen does not look ahead, so by partial-pjr G's members approve "
            "at least ⌊|G|·N(t)/n⌋ of their winners. Integrated over t, that is the power "
            "that G won and the power that it is due.",
        ),
        attrs.evolve(_PARTIAL_PJR, source=""),
        *proofs.BY_ROUNDS,
        proofs.with_equal_power("phragmen", proofs.ONLINE),
    )

    def elect(self, election: Election, context: Context) -> Outcome:
        if (power := election.power) is None:
            raise NotApplicable(
                "it needs objective power, and here voters value offices differently. "
                "local-search-power-pav takes any power."
            )
        count = Count(election, context)
        offices = sorted(election.offices, key=lambda office: -power[office.name])
        unequal = election.power_setting != "equal"
        note = "The offices are filled from the most powerful down." if unequal else ""
        spread_loads(election, context, count, offices, note)
        return count.outcome()


def spread_loads(
    election: Election, context: Context, count: Count, offices: Iterable[Office], note: str = ""
) -> None:
    """Fill `offices` by Phragmén's rule, from zero loads. `note` goes with the first round."""
    loads, approvers = _Loads(election), election.approvers
    for office in offices:
        if contenders := count.contenders_for(office.name):
            context.check_time()
            levels = [loads.level(approvers[c]) for c in contenders]
            winner = count.seat_lowest(levels, contenders, unit="as the level of load", note=note)
            loads.lift(approvers[winner], levels[contenders.index(winner)])
            note = ""


def sizes(election: Election) -> Callable[[Group], int]:
    """`election.size`, with a memory where ballots are so few that the same groups recur."""
    return functools.cache(election.size) if len(election.counts) <= FEW_BALLOTS else election.size


class _Loads:
    """The voters in classes of equal load, lightest first. A round adds at most one class."""

    def __init__(self, election: Election) -> None:
        self._size = sizes(election)
        self._scale = 1  # loads are whole multiples of 1/scale
        self._classes = [(0, election.everyone)]

    def level(self, approvers: Group) -> Fraction:
        """The least L at which the loads that `approvers` lack to L add up to 1."""
        total, voters = self._scale, 0
        for load, group in self._classes:
            if sharing := group & approvers:
                if load * voters >= total:
                    break
                size = self._size(sharing)
                total += load * size
                voters += size
        return Fraction(total, voters * self._scale)

    def lift(self, approvers: Group, level: Fraction) -> None:
        """Raise the loads of `approvers` to at least `level`."""
        finer = level.denominator // math.gcd(level.denominator, self._scale)
        self._scale *= finer
        new_load = level.numerator * (self._scale // level.denominator)
        classes, lifted = [], 0
        for load, group in self._classes:
            load *= finer
            if load <= new_load:
                rising = group if load == new_load else group & approvers
                lifted |= rising
                group ^= rising
            if group:
                classes.append((load, group))
        bisect.insort(classes, (new_load, lifted))
        self._classes = classes
