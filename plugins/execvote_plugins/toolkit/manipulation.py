"""What one voter can gain by not voting as she thinks."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from typing import TypeGuard

import attrs
import numpy as np

from execvote import Allocation, Block, Candidate, Context, Election, Group
from execvote.harness import Winners
from execvote_plugins.toolkit.arrays import Array, head_count
from execvote_plugins.toolkit.recounts import elected, recount_flipped, require_affordable


@attrs.frozen(slots=False)
class Manipulation:
    """The voters of `election` who would like other `winners`. Each is the index of her ballot."""

    election: Election
    winners: Allocation

    @cached_property
    def hopeful(self) -> list[int]:
        """The ballots that have lost an office that they mark and value, the worst losers first.

        No other voter can gain, under any rule.
        """
        election, power = self.election, self.election.power_array[0]
        lost = np.zeros(len(election.counts), power.dtype)
        for index, (office, candidates) in enumerate(election.standing.items()):
            losers = 0
            for candidate in candidates:
                losers |= election.approvers[candidate]
            lost += power[:, index] * election.members(losers & ~self._served(office, self.winners))
        ballots: list[int] = np.argsort(-lost, kind="stable")[: np.count_nonzero(lost)].tolist()
        return ballots

    def utility(self, ballot: int, winners: Allocation) -> Fraction:
        """What `winners` are worth to a voter whose true ballot is `ballot`."""
        power, unit = self.election.power_array
        worth = zip(self.election.offices, power[ballot].tolist(), strict=True)
        return unit * sum(p for o, p in worth if self._served(o.name, winners) >> ballot & 1)

    def gain(self, ballot: int, after: Allocation) -> Fraction | int:
        """How much more that voter has from the winners `after` than from the present ones."""
        if after == self.winners:
            return 0
        return self.utility(ballot, after) - self.utility(ballot, self.winners)

    def spare_marks(self, ballot: int) -> Iterator[Candidate]:
        """The winners whom she approves, and who could win without her; the safest first."""
        return (c for c in self._shared_winners if self.election.approvers[c] >> ballot & 1)

    def spare_mark_count(self, ballots: Sequence[int]) -> int:
        """The number of `spare_marks` of all these `ballots`."""
        members = np.zeros(len(self.election.counts), np.bool_)
        members[ballots] = True
        group = self.election.group(members)
        return sum((self.election.approvers[c] & group).bit_count() for c in self._shared_winners)

    def still_wins(self, after: Allocation | None, winner: Candidate) -> TypeGuard[Allocation]:
        """Whether `winner` has a seat of her office among the winners `after` a change."""
        seats = self.election.slate.seats[winner.office]
        return after is not None and winner.name in map(after.get, seats)

    @cached_property
    def _shared_winners(self) -> list[Candidate]:
        """The winners with more than one approver, the most approved first."""
        election = self.election
        voters = {c: election.size(election.approvers[c]) for c in elected(election, self.winners)}
        return sorted((c for c in voters if voters[c] > 1), key=lambda c: -voters[c])

    def _served(self, office: str, winners: Allocation) -> Group:
        name = winners[office]
        return 0 if name is None else self.election.approvers[Candidate(office, name)]


def approved(block: Block, winners: Winners, voter: Array, election: Array) -> Array:
    """For each column of `winners`, how many its `voter` of that `election` truly approves."""
    marked = block.marks[np.arange(len(winners))[:, None], winners, voter, election]
    return head_count(marked & (winners >= 0))


def free_rides(block: Block, winners: Winners, context: Context, switch: bool) -> Array:
    """How many of a voter's free rides lose, change nothing and gain, as [3, voter, election].

    On a ride she takes her mark off a winner, who wins all the same. To `switch` is to mark only
    another candidate for that office: the first with whom it works.
    """
    if (key := (free_rides, context.recount_block, switch)) in block.shared:
        return block.shared[key]  # type: ignore[no-any-return]
    offices, width, voters, _ = block.marks.shape
    require_affordable(block, context, voters * offices)
    won, sizes = block.won(winners), np.array([len(o.candidates) for o in block.slate.offices])
    tries = np.array(np.nonzero((won & (head_count(won) > 1)[:, None]).T))
    rides, before = np.zeros((3, voters, len(block)), np.int16), won.sum(axis=0)
    for attempt in range(width - 1 if switch else 1):
        election, voter, office = tries = tries[:, attempt + switch < sizes[tries[2]]]
        winner = winners[office, election]
        flipped = np.arange(width) == (attempt + (attempt >= winner) if switch else winner)[:, None]
        change, place = np.nonzero(flipped ^ (block.marks[office, :, voter, election] & switch))
        flips = np.array([office[change], place, voter[change], change])
        after = recount_flipped(block, context, election, flips)
        works = after[office, np.arange(len(office))] == winner
        gain = approved(block, after, voter, election) - before[voter, election]
        np.add.at(rides, (np.sign(gain[works]) + 1, voter[works], election[works]), np.int16(1))
        tries = tries[:, ~works]
    block.shared[key] = rides
    return rides
