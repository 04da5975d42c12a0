"""The search for groups that agree on many offices.

There are 2^n groups, but only the maximal ones matter: all voters who approve some choice of
candidates. So the search branches on candidates, keeps each group as a bitset, and drops a
branch once its size times the offices that it could still agree on falls short. It takes many
branches at a time, so that numpy does the counting.

Say that size × offices must reach 100, and a group of 40 agrees on two offices so far. In the
offices still to come, its best candidates keep 40, 30, 21 and 9 of its voters. With j of these
it has at most 40 × 3, 30 × 4, 21 × 5 or 9 × 6, so no answer has more than five offices. Then none
has under 100/5 = 20 voters, and every candidate who keeps fewer is dropped. The candidate who keeps
all 40 is *free*: a choice without her is never better, so no branch passes her over.
"""

from collections import Counter
from collections.abc import Hashable, Iterator
from typing import Any, NamedTuple

import attrs
import numpy as np
from numpy.typing import NDArray

from execvote import Candidate, Context, Election, Group, OutOfTime
from execvote.host import PackedBallots

_WORDS_PER_BATCH = 1 << 18
_FIRST_BATCH = 16  # a small batch of the most promising branches goes first, to dive quickly
_QUICK_LOOK = 1000  # operations on Python's integers
_WORTH_COMPACTING = 2048  # ballots


def agreement(election: Election, group: Group) -> dict[str, str]:
    """For as many offices of `election` as `group` agrees on, a candidate whom all of it approve.

    No two of them are the same person.
    """
    person = election.slate.person
    common: dict[str, list[Candidate]] = {}
    for candidate in election.candidates:
        if election.approvers[candidate] & group == group:
            common.setdefault(candidate.office, []).append(candidate)
    held: dict[Hashable, Candidate] = {}

    def free_first(office: str) -> Iterator[Candidate]:
        return iter(sorted(common[office], key=lambda c: person[c] in held))

    for office in common:  # an augmenting path of a matching, which may be too long to recurse
        tried: set[Hashable] = set()
        path: list[Candidate] = []
        choices = [free_first(office)]
        while choices:
            step = next((c for c in choices[-1] if person[c] not in tried), None)
            if step is None:
                del choices[-1], path[-1:]
                continue
            tried.add(who := person[step])
            path.append(step)
            if who not in held:
                held |= {person[c]: c for c in path}
                break
            choices.append(free_first(held[who].office))
    names = dict(held.values())
    return {office: names[office] for office in common if office in names}


@attrs.define
class AgreeingGroups:
    """Iterate over it for the maximal groups within `pool` whose size times k' is at least `need`.

    k' is the number of offices on which a group agrees; it must be from `fewest` to `most`. A
    group may be left out if a larger one that contains it agrees on as many. `need` may be
    raised while iterating, to look only for better groups.

    A group is due d offices when `need` is d times n, and `fewest=k` gives the groups that agree on
    every office. Iterating raises `OutOfTime` at the limit of `context`, or after `effort`
    operations on 64-bit words.

    >>> election = Election({"x": ["a", "b"]}, [{"x": ["a"]}] * 2 + [{"x": ["b"]}])
    >>> groups = AgreeingGroups(election, Context(), election.everyone, need=2)
    >>> [(election.size(group), agreement(election, group)) for group in groups]
    [(2, {'x': 'a'})]
    """

    election: Election
    context: Context
    pool: Group
    need: int
    fewest: int = 1
    most: int | None = None
    effort: float = float("inf")

    def __iter__(self) -> Iterator[Group]:
        election = self.election
        most = min(len(election.offices), self.most or len(election.offices))
        if election.size(self.pool) * most < max(1, self.need) or self.fewest > most:
            return
        self.context.check_time()
        if self.fewest == len(election.offices) and (few := self._few_unanimous()) is not None:
            yield from (group for group in few if election.size(group) * most >= self.need)
            return
        tree = _Tree.of(election, self.pool, self.need, self.fewest, most)
        if tree is None:
            return
        spent, stack = 0, [iter([tree.root])]
        while stack:
            if (nodes := next(stack[-1], None)) is None:
                stack.pop()
                continue
            self.context.check_time()
            spent += len(nodes.size) * tree.cost
            if spent > self.effort:
                raise OutOfTime("the search for agreeing groups ran out of effort")
            found, branches = tree.expand(nodes, max(1, self.need))
            for node in found:
                if nodes.size[node] * nodes.depth >= self.need:
                    group = self.pool
                    for column in np.flatnonzero(nodes.chosen[node]):
                        group &= election.approvers[tree.candidates[column]]
                    yield group
            stack.append(branches)

    def _few_unanimous(self) -> list[Group] | None:
        """The groups that agree on every office, largest first, if they are quickly listed.

        In a small election they nearly always are, and numpy's cost for each call would dominate.
        """
        election, groups = self.election, {self.pool}
        size, words = (
            max(1, -(-self.need // len(election.offices))),
            1 + len(election.counts) // 512,
        )
        for office in election.slate.declared:
            if len(groups) * len(office.candidates) * words > _QUICK_LOOK:
                return None
            sets = [election.approvers[Candidate(office.name, name)] for name in office.candidates]
            parts = {group & approvers for group in groups for approvers in sets}
            if not (groups := {part for part in parts if election.size(part) >= size}):
                return []
        if election.slate.stands_twice:  # they may lack distinct persons
            return None
        return sorted(groups, key=lambda group: (-election.size(group), group))


class _Nodes(NamedTuple):
    """Choices of `depth` candidates, one a row. Each is made in the order of the columns."""

    depth: int
    group: NDArray[np.uint64]
    size: NDArray[np.int64]
    chosen: NDArray[np.bool_]
    last: NDArray[np.intp]


class _Tree:
    """The candidates that could matter, as columns, and the step from some choices to the next."""

    @classmethod
    def of(
        cls, election: Election, pool: Group, need: int, fewest: int, most: int
    ) -> "_Tree | None":
        slate, packed = election.slate, election.packed
        support = election.support(pool, slate.columns)
        columns = [c for c, voters in enumerate(support) if voters and voters * most >= need]
        seats = {slate.columns[c].office for c in columns}
        if sum(len(slate.seats[office]) for office in seats) < fewest:
            return None
        group = packed.words([pool])
        if len(packed.counts) < _WORTH_COMPACTING or pool == election.everyone:
            packed = PackedBallots(packed.columns[columns], packed.counts)
        else:  # without the other voters and candidates, many ballots become equal
            packed = packed.restricted(election.members(pool), columns)
            group = packed.words([(1 << len(packed.counts)) - 1])
        return cls(election, packed, columns, group, fewest, most)

    def __init__(
        self,
        election: Election,
        packed: PackedBallots,
        columns: list[int],
        pool: NDArray[np.uint64],
        fewest: int,
        most: int,
    ) -> None:
        slate = election.slate
        self.packed, self.fewest, self.most = packed, fewest, most
        self.candidates = [slate.columns[column] for column in columns]
        self.cost = len(columns) * (pool.shape[1] + 16)
        widths = Counter(candidate.office for candidate in self.candidates)
        self.index = np.arange(len(columns))
        self.office = np.repeat(np.arange(len(widths)), list(widths.values()))
        self.starts = np.searchsorted(self.office, np.arange(len(widths)))
        self.seats = np.array([min(len(slate.seats[o]), width) for o, width in widths.items()])
        self.several = np.flatnonzero(self.seats > 1).tolist()
        self.person: NDArray[np.intp] | None = None  # each column's person, if some stand twice
        self.solo = np.ones(len(columns), np.bool_)
        if slate.one_office_each:
            persons: dict[Hashable, int] = {}
            self.person = np.array(
                [persons.setdefault(slate.person[c], len(persons)) for c in self.candidates]
            )
            self.solo = np.bincount(self.person)[self.person] == 1
        size = np.array([packed.size(packed.integers(pool)[0])])
        self.root = _Nodes(0, pool, size, np.zeros((1, len(columns)), np.bool_), np.array([-1]))

    def expand(self, nodes: _Nodes, need: int) -> tuple[list[int], Iterator[_Nodes]]:
        """The nodes that are answers, and the branches that may lead to more.

        Every array here has a row for each node and a column for each candidate.
        """
        support = self.packed.overlaps(nodes.group)
        seats_taken = np.add.reduceat(nodes.chosen, self.starts, axis=1, dtype=np.intp)
        has_room = (seats_taken < self.seats)[:, self.office] & ~nodes.chosen
        still_to_come = self.index > nodes.last[:, None]
        free = (support == nodes.size[:, None]) & self.solo & ~nodes.chosen
        alive = ~self._passed_over(nodes, free & ~still_to_come, has_room)
        allowed = has_room & still_to_come & alive[:, None] & ~self._already_chosen(nodes)
        free &= allowed
        answers = []
        if nodes.depth >= self.fewest:  # a node with a free candidate leaves it to its child
            value = np.where(alive & ~free.any(axis=1), nodes.size * nodes.depth, 0)
            answers = sorted(np.flatnonzero(value >= need).tolist(), key=lambda node: -value[node])
        support *= allowed
        reach = self._reach(support, nodes.depth, need)
        beyond_first_free = free.cumsum(axis=1) > free
        best_value = np.where(beyond_first_free | (reach < self.fewest), 0, support * reach)
        return answers, self._branches(nodes, support, best_value, need)

    def _passed_over(
        self, nodes: _Nodes, free: NDArray[np.bool_], has_room: NDArray[np.bool_]
    ) -> Any:
        """Which nodes could add one of the `free`, or swap her for a later rival in her office.

        Another branch has made that choice, with a group at least as large.
        """
        chosen_columns = np.where(nodes.chosen, self.index, -1)
        latest_in_office = np.maximum.reduceat(chosen_columns, self.starts, axis=1)[:, self.office]
        return (free & (has_room | (self.index < latest_in_office))).any(axis=1)

    def _already_chosen(self, nodes: _Nodes) -> NDArray[np.bool_]:
        """The candidates whose person a node has chosen, for whichever office."""
        if self.person is None:
            return nodes.chosen
        persons = np.zeros_like(nodes.chosen)
        rows, columns = np.nonzero(nodes.chosen)
        persons[rows, self.person[columns]] = True
        return persons[:, self.person]

    def _reach(self, support: NDArray[np.int64], depth: int, need: int) -> NDArray[np.int64]:
        """For each branch, a bound on the offices of any answer below it.

        To agree on j more seats, a group is at most as large as the j-th best support of a seat.
        """
        best = np.maximum.reduceat(support, self.starts, axis=1)
        seats = [best]
        for office in self.several:
            ranked = np.sort(support[:, self.office == office], axis=1)
            seats.append(ranked[:, -self.seats[office] : -1])
        ranked = np.sort(np.hstack(seats), axis=1)[:, ::-1][:, : self.most - depth]
        offices = depth + 1 + np.arange(ranked.shape[1])
        most_offices = np.where(ranked * offices >= need, offices, 0).max(axis=1, initial=0)[
            :, None
        ]
        viable = (best * most_offices >= need) * self.seats
        from_here = viable[:, ::-1].cumsum(axis=1)[:, ::-1]
        bound: NDArray[np.int64] = np.minimum(most_offices, depth + from_here)[:, self.office]
        return bound

    def _branches(
        self, nodes: _Nodes, support: NDArray[np.int64], best_value: NDArray[np.int64], need: int
    ) -> Iterator[_Nodes]:
        parents, columns = np.nonzero(best_value >= need)
        order = np.argsort(-best_value[parents, columns], kind="stable")
        full = max(1, _WORDS_PER_BATCH // self.cost)
        start, step = 0, min(full, _FIRST_BATCH) if len(order) > 8 * _FIRST_BATCH else full
        while start < len(order):
            picked = order[start : start + step]
            parent, column = parents[picked], columns[picked]
            chosen = nodes.chosen[parent]
            chosen[np.arange(len(picked)), column] = True
            group = nodes.group[parent] & self.packed.columns[column]
            yield _Nodes(nodes.depth + 1, group, support[parent, column], chosen, column)
            start, step = start + step, full
