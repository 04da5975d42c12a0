"""Phragmén's rule, with the offices taken in order."""

import bisect
import functools
import math
from collections.abc import Callable, Iterable
from typing import ClassVar

import attrs
import numpy as np

from execvote import (
    Block,
    Context,
    Count,
    Election,
    Group,
    Guarantee,
    NotApplicable,
    Office,
    Outcome,
)
from execvote.harness import Winners
from execvote_plugins.rules import proofs
from execvote_plugins.toolkit.arrays import approvers, first, head_count, leading, weigh
from execvote_plugins.toolkit.automata import unlike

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

    def elect_block(self, block: Block, context: Context) -> Winners:
        """Count in floats, and leave each election in which they could decide a round."""
        offices, _, voters, elections = block.marks.shape
        # A level is a mean of loads below k, and errs no more than they do, but for its own
        # rounding: n·k half-steps, or n times that if it puts a voter on the wrong side.
        margin = (voters + 2) ** 2 * offices**2 * 2.0**-51
        loads, winners = np.zeros((voters, elections)), np.empty((offices, elections), np.intp)
        # Voters of one class have exactly the same load.
        classes, alone = np.zeros(loads.shape, np.intp), offices + 1 + np.arange(voters)[:, None]
        for office, marks in enumerate(block.marks):
            context.check_given_time()
            sharing, sizes = marks, block.approvals[office]
            while True:
                levels = (1 + weigh(sharing, loads)) / np.maximum(sizes, 1)
                sharing = sharing & (loads <= levels[:, None])
                if np.array_equal(sizes, sizes := head_count(sharing)):
                    break
            close = leading(-levels, sizes > 0, margin)
            winners[office] = chosen = first(close)
            concerned = marks & (loads <= levels[:, None] + margin)
            winners[office, unlike(concerned, close, chosen, classes)] = Block.UNSURE
            level, lifted = levels[chosen, np.arange(elections)], approvers(concerned, chosen)
            classes = np.where(lifted, np.where(loads < level - margin, office + 1, alone), classes)
            loads = np.maximum(loads, lifted * level)
        return winners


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
    loads, groups = _Loads(election), election.approvers
    for office in offices:
        if contenders := count.contenders_for(office.name):
            context.check_time()
            levels = [loads.level(groups[c]) for c in contenders]
            finer = math.lcm(*(voters for _, voters in levels))
            scores, unit = (
                [total * (finer // voters) for total, voters in levels],
                "as the level of load",
            )
            winner = count.seat_lowest(
                scores, contenders, scale=loads.scale * finer, unit=unit, note=note, all_ties=True
            )
            loads.lift(groups[winner], *levels[contenders.index(winner)])
            note = ""


def sizes(election: Election) -> Callable[[Group], int]:
    """`election.size`, with a memory where ballots are so few that the same groups recur."""
    return functools.cache(election.size) if len(election.counts) <= FEW_BALLOTS else election.size


class _Loads:
    """The voters in classes of equal load, lightest first. A round adds at most one class."""

    def __init__(self, election: Election) -> None:
        self._size = sizes(election)
        self.scale = 1  # loads are whole multiples of 1/scale
        self._classes = [(0, election.everyone)]

    def level(self, supporters: Group) -> tuple[int, int]:
        """The least L at which the loads that `supporters` lack to L add up to 1.

        It is given as the total load of those who share it, and their number.
        """
        total, voters = self.scale, 0
        for load, group in self._classes:
            if sharing := group & supporters:
                if load * voters >= total:
                    break
                size = self._size(sharing)
                total += load * size
                voters += size
        return total, voters

    def lift(self, supporters: Group, total: int, voters: int) -> None:
        """Raise the loads of `supporters` to at least this `level`."""
        finer = voters // math.gcd(voters, total)
        self.scale *= finer
        new_load = total * finer // voters
        classes, lifted = [], 0
        for load, group in self._classes:
            load *= finer
            if load <= new_load:
                rising = group if load == new_load else group & supporters
                lifted |= rising
                group ^= rising
            if group:
                classes.append((load, group))
        bisect.insort(classes, (new_load, lifted))
        self._classes = classes
