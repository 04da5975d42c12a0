"""The core."""

from collections.abc import Iterator
from typing import ClassVar

import attrs
import numpy as np

from execvote import Allocation, Context, Election, Guarantee, Witness
from execvote.host import plural
from execvote_plugins.axioms.alternatives import Alternatives, Numbers, changes
from execvote_plugins.toolkit import AllocationModel
from execvote_plugins.toolkit.remedies import Remedy, utility_weights, weighted
from execvote_plugins.toolkit.solver import at_least

_NARROW = 200  # a range of sizes within 1/200 of each other


@attrs.frozen
class Core:
    """No group has an allocation that each member, scaled by the group's share, likes better.

    That is, there is no G and Y with |G|/n × u(Y) > u(X) for every voter in G. This is not
    the temporal core of Phillips and others, which gives a group whole rounds.
    """

    name: ClassVar[str] = "core"
    needs_solver: ClassVar[bool] = True
    implies = (
        Guarantee(
            "partial-ejr",
            "A group that is left short can object with the candidates on whom it agrees.",
            power="equal",
        ),
        Guarantee(
            "power-ejr",
            "In a violation, each member's share of the agreed offices is at least u + m > u.",
        ),
        Guarantee(
            "upper-quota",
            """A party of s voters with fewer than s·k/n offices can object with its list. These
            shares add up to k, so each party gets exactly its own.""",
            power="equal",
        ),
        Guarantee(
            "weak-mipa", "A voter with a mark and no winner can object alone.", power="equal"
        ),
    )

    def check(self, election: Election, winners: Allocation, context: Context) -> Witness | None:
        alternatives = Alternatives(election, context)
        now = alternatives.utilities(winners)
        search = _solved if alternatives.use_solver else _listed
        if (better := search(election, alternatives, now, context)) is None:
            return None
        needed = _size_needed(election, now, alternatives.utilities(better))
        size = int(_largest_group(election, needed))
        explanation = (
            f"A group of {size:,} of the {plural(election.voters, 'voter')} can object with "
            f"{changes(better, winners)}: {size:,}/{election.voters:,} of each member's utility "
            "there is more than she has now."
        )
        return Witness(explanation, election.group(needed <= size), better=better)

    def remedies(self, election: Election, witness: Witness) -> list[Remedy]:
        """Some member must get her share of the better allocation."""
        size, utilities = election.size(witness.group), election.utilities(witness.better or {})
        return [
            (weights, -(-size * int(utilities[row]) // election.voters))
            for row, weights in utility_weights(election, witness.group)
        ]


def _size_needed(election: Election, now: Numbers, then: Numbers) -> Numbers:
    """For each ballot, the smallest group in which it would object; n + 1 if there is none."""
    n = election.voters
    needed = np.where(then > now, n * now // np.maximum(then, 1) + 1, n + 1)
    return needed.astype(np.int64)


def _largest_group(election: Election, needed: Numbers) -> Numbers:
    """Along the last axis: the most voters who would all object in a group of that many."""
    order = np.argsort(needed, axis=-1)
    voters = election.counts[order].cumsum(axis=-1)
    enough = voters >= np.take_along_axis(needed, order, axis=-1)
    return np.asarray(np.where(enough, voters, 0).max(axis=-1))


def _listed(
    election: Election, alternatives: Alternatives, now: Numbers, _: Context
) -> Allocation | None:
    for picks, utilities in alternatives.listed():
        if (sizes := _largest_group(election, _size_needed(election, now, utilities))).any():
            return alternatives.allocation(picks[sizes.argmax()])
    return None


def _solved(
    election: Election, alternatives: Alternatives, now: Numbers, context: Context
) -> Allocation | None:
    """Bisect on the group's size, which keeps each question linear.

    A group of `low` to `high` voters needs at least `low` voters who would object in a group of
    `high`. If no allocation has them, the whole range is ruled out. A bound does that for nearly
    all ranges once they are narrow, and the solver gets the rest.
    """
    n, counts, best = election.voters, election.counts, alternatives.best_possible()

    def objects(winners: Allocation) -> bool:
        then = alternatives.utilities(winners)
        return bool(_largest_group(election, _size_needed(election, now, then)))

    def hopeful(ranges: list[tuple[int, int]]) -> Iterator[tuple[int, int, Numbers, Numbers]]:
        """Takes the `ranges` one by one: each with its targets, and who could reach them."""
        while ranges:
            low, high = ranges.pop()
            targets = n * now // high + 1
            able = targets <= best
            if (most := int(counts[able].sum())) >= high:
                yield low, high, targets, able
            elif most >= low:
                ranges.append((low, most))

    ranges = [(1, n)]
    left: list[tuple[int, int]] = []
    for low, high, targets, able in hopeful(ranges):
        if (guess := alternatives.may_reach(targets, able, low)) is None:
            continue
        if objects(guess):
            return guess
        if high - low > high // _NARROW:
            ranges += _halves(low, high)
        else:  # neighbours are joined again, since one question may settle them all
            left.append((left.pop()[0] if left and left[-1][1] + 1 == low else low, high))
    for low, high, targets, able in hopeful(left):
        search, joins = AllocationModel(election, context), []
        for row, weights in utility_weights(election, election.group(able)):
            context.check_time()
            joins.append(search.model.new_bool_var(""))
            at_least(search.model, [*weighted(search, weights), (-int(targets[row]), joins[-1])], 0)
        at_least(search.model, list(zip(counts[able].tolist(), joins, strict=True)), low)
        if (elected := search.solve()) is None:
            continue
        if objects(winners := search.winners(elected)):
            return winners
        left += _halves(low, high)
    return None


def _halves(low: int, high: int) -> list[tuple[int, int]]:
    middle = (low + high) // 2
    return [(middle + 1, high), (low, middle)]
