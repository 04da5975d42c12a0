"""The six representation axioms.

A group that agrees on k' offices is due floor(size × k' / n) of them. The axioms differ in which
groups count (those with k' = k, or all), and in what it means for a group to get its due.
"""

import functools
from collections.abc import Iterator
from typing import ClassVar, Literal

import attrs
import numpy as np

from execvote import Allocation, Block, Candidate, Context, Election, Group, Guarantee, Witness
from execvote.harness import Winners
from execvote.host import plural
from execvote_plugins.axioms.vacuity import due_groups, nobody_is_due
from execvote_plugins.axioms.wording import choices
from execvote_plugins.toolkit import AgreeingGroups, agreement
from execvote_plugins.toolkit.arrays import Array, require_inherited, wins
from execvote_plugins.toolkit.remedies import Remedy, approved_by, utility_weights

_ONE = "It asks the same groups for one winner, and each is due at least one."
_MEMBER = "What one member approves, the members approve between them."
_FEWER = "It asks the same of fewer groups."
_SAME = "With equal power the two ask the same: power is then a number of offices."


class Representation:
    """`unanimous` axioms speak only of groups that agree on every office."""

    __slots__ = ()

    unanimous: ClassVar[bool]
    demand: ClassVar[Literal["one", "together", "one member"]]

    def check(self, election: Election, winners: Allocation, context: Context) -> Witness | None:
        approvers = [
            election.approvers[Candidate(o, w)] for o, w in winners.items() if w is not None
        ]
        for due, pool in self._pools(election, winners, approvers):
            context.check_given_time()
            if election.size(pool) * len(election.offices) < due * election.voters:
                continue
            search = functools.partial(_due_group, election, context, self.unanimous, due)
            if self.demand == "together":
                group = _shortchanged(election, search, pool, approvers, due - 1)
            else:
                group = search(pool)
            if group:
                return self._witness(election, group, winners, approvers)
        return None

    def check_block(self, block: Block, winners: Winners, context: Context) -> Array:
        require_inherited(self, Representation, "vacuous")
        own = wins(block, winners)
        if (key := (due_groups, self.unanimous)) not in block.shared:
            block.shared[key] = due_groups(block, own >= 0, 1, self.unanimous)
        somebody, maybe = block.shared[key]
        verdicts = np.select([somebody, maybe], [Block.HOLDS, Block.UNSURE], Block.VACUOUS)
        # The same voters with a higher due are no easier to find.
        for due in [1] if self.demand == "one" else (np.unique(own) + 1).tolist():
            context.check_given_time()
            pool = (own < due) & maybe & (verdicts != Block.VIOLATED)
            surely, perhaps = due_groups(block, pool, due, self.unanimous)
            verdicts[perhaps] = Block.UNSURE
            if self.demand != "together" or due == 1:
                verdicts[surely] = Block.VIOLATED
        return verdicts

    def vacuous(self, election: Election, context: Context) -> bool | None:
        return nobody_is_due(election, self.unanimous)

    def remedies(self, election: Election, witness: Witness) -> list[Remedy]:
        due = 1 if self.demand == "one" else int(witness.due or 1)
        if self.demand == "one member":
            members = utility_weights(election, witness.group)
            return [(dict.fromkeys(approved, 1), due) for _, approved in members]
        return [(approved_by(election, witness.group), due)]

    def _pools(
        self, election: Election, winners: Allocation, approvers: list[Group]
    ) -> Iterator[tuple[int, Group]]:
        """For each due, the voters who approve fewer winners than that."""
        if self.demand == "one":
            yield 1, functools.reduce(lambda pool, won: pool & ~won, approvers, election.everyone)
            return
        pool, levels = 0, election.satisfaction(winners)
        for due in range(1, len(election.offices) + 1):
            level = levels[due - 1] if due <= len(levels) else 0
            pool |= level
            # The same voters with a higher due are no easier to find, unless winners are pooled.
            if level or self.demand == "together":
                yield due, pool

    def _witness(
        self, election: Election, group: Group, winners: Allocation, approvers: list[Group]
    ) -> Witness:
        agree, size = agreement(election, group), election.size(group)
        due = size * len(agree) // election.voters
        if self.demand == "one member":
            got = max(s for s, level in enumerate(election.satisfaction(winners)) if level & group)
            result = f"none of them approves more than {plural(got, 'winner')}"
        else:
            got = sum(bool(won & group) for won in approvers)
            result = f"between them they approve only {plural(got, 'winner')}"
        offices = "every office" if len(agree) == len(winners) else plural(len(agree), "office")
        explanation = (
            f"A group of {size:,} of the {plural(election.voters, 'voter')} agrees on {offices} "
            f"({choices(agree)}) and so is due {plural(due, 'office')}, but "
            f"{result if got else 'none of them approves any winner'}."
        )
        return Witness(explanation, group, agree, due, got)


def _due_group(
    election: Election,
    context: Context,
    unanimous: bool,
    due: int,
    pool: Group,
) -> Group:
    """A group within `pool` that is due at least `due`, or 0."""
    fewest = len(election.offices) if unanimous else 1
    groups = AgreeingGroups(election, context, pool, due * election.voters, fewest)
    return next(iter(groups), 0)


def _shortchanged(
    election: Election,
    search: "functools.partial[Group]",
    pool: Group,
    winners: list[Group],
    spare: int,
) -> Group:
    """A group that `search` finds within `pool`, and that approves at most `spare` of `winners`.

    If a group approves too many, branch on one of them: either nobody in the group approves
    her, or she uses up one of the spare winners.
    """
    stack = [(pool, winners, spare)]
    while stack:
        pool, winners, spare = stack.pop()
        pool = _approving_at_most(spare, winners, pool)
        if not (group := search(pool)):
            continue
        touched = [index for index, won in enumerate(winners) if won & group]
        if len(touched) <= spare:
            return group
        pick = max(touched, key=lambda index: election.size(winners[index] & group))
        others = winners[:pick] + winners[pick + 1 :]
        stack += [(pool & ~winners[pick], others, spare), (pool, others, spare - 1)]
    return 0


def _approving_at_most(most: int, winners: list[Group], pool: Group) -> Group:
    """The voters in `pool` who approve at most `most` of `winners`.

    Each has a binary counter that runs down from `most`; `digits[d]` are those with digit d set.
    """
    digits = [pool if most >> d & 1 else 0 for d in range(most.bit_length())]
    for won in winners:
        borrowing = won & pool
        for d, ones in enumerate(digits):
            digits[d], borrowing = ones ^ borrowing, borrowing & ~ones
            if not borrowing:
                break
        pool &= ~borrowing
    return pool


@attrs.frozen
class Gjr(Representation):
    """If n/k voters agree on every office, one of them approves some winner."""

    name: ClassVar[str] = "gjr"
    also_known_as: ClassVar[tuple[str, ...]] = ("global justified representation", "weak JR")
    unanimous = True
    demand = "one"


@attrs.frozen
class Gpjr(Representation):
    """A group that agrees on every office approves, between its members, its due of winners."""

    name: ClassVar[str] = "gpjr"
    also_known_as: ClassVar[tuple[str, ...]] = (
        "global proportional justified representation",
        "weak PJR",
    )
    implies = (
        Guarantee("gjr", _ONE),
        Guarantee("lower-quota", "A party agrees on every office, and approves only its own list."),
    )
    unanimous = True
    demand = "together"


@attrs.frozen
class Gejr(Representation):
    """In a group that agrees on every office, one member approves the group's due of winners."""

    name: ClassVar[str] = "gejr"
    also_known_as: ClassVar[tuple[str, ...]] = ("weak EJR",)
    implies = (Guarantee("gpjr", _MEMBER),)
    unanimous = True
    demand = "one member"


@attrs.frozen
class PartialJr(Representation):
    """In any group that is due an office, one member approves some winner."""

    name: ClassVar[str] = "partial-jr"
    also_known_as: ClassVar[tuple[str, ...]] = (
        "partial justified representation",
        "justified representation",
        "JR",
    )
    implies = (Guarantee("gjr", _FEWER),)
    unanimous = False
    demand = "one"


@attrs.frozen
class PartialPjr(Representation):
    """Any group approves, between its members, its due of winners."""

    name: ClassVar[str] = "partial-pjr"
    also_known_as: ClassVar[tuple[str, ...]] = (
        "partial proportional justified representation",
        "proportional justified representation",
        "PJR",
    )
    implies = (
        Guarantee("partial-jr", _ONE),
        Guarantee("gpjr", _FEWER),
        Guarantee("power-pjr", _SAME, power="equal"),
    )
    unanimous = False
    demand = "together"


@attrs.frozen
class PartialEjr(Representation):
    """In any group, one member approves the group's due of winners."""

    name: ClassVar[str] = "partial-ejr"
    also_known_as: ClassVar[tuple[str, ...]] = ("extended justified representation", "EJR")
    implies = (
        Guarantee("partial-pjr", _MEMBER),
        Guarantee("gejr", _FEWER),
        Guarantee("power-ejr", _SAME, power="equal"),
    )
    unanimous = False
    demand = "one member"
