"""A local optimum of PAV's sum, which has PAV's guarantee at a polynomial cost."""

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import ClassVar

import attrs

from execvote import Allocation, Candidate, Context, Election, Group, Guarantee, Outcome, Round
from execvote_plugins.rules import proofs
from execvote_plugins.rules.greedy_pav import GreedyPav

CHANGE_EXISTS = (
    "Let G agree on k' offices and be due d, and let no member approve d winners. The gains from "
    "giving each of those offices, one at a time, to G's candidate add up to at least "
    "|G|·(k' + 1)/d − n ≥ n/k'. So one such change raises the sum by at least n/k²."
)


@attrs.frozen
class LocalSearchPav:
    """Start from greedy-pav, and change one office's winner as long as that gains enough.

    It makes the change that raises the sum of pav most, while that is by at least n/k².
    """

    name: ClassVar[str] = "local-search-pav"
    guarantees: ClassVar[tuple[Guarantee, ...]] = (
        Guarantee("partial-ejr", proof=CHANGE_EXISTS, source=proofs.SEQUENTIAL),
    )

    def elect(self, election: Election, context: Context) -> Outcome:
        changes = Changes(election, context, GreedyPav().elect(election, context))
        scale = math.lcm(*range(1, len(election.offices) + 1))
        while gains := _changes(election, context, changes.winners, scale):
            changes.make_best(gains, "as the gain in the sum", scale=scale)
        return changes.outcome()


class Changes:
    """A local search from `start`: the `winners` as they stand, and a round for each change."""

    def __init__(self, election: Election, context: Context, start: Outcome) -> None:
        self.winners, self._rounds = dict(start.winners), list(start.rounds)
        self._order, self._favoured = context.tie_order(election.slate), context.favoured

    def make_best(
        self, gains: Mapping[Candidate, int | Fraction], unit: str, scale: int = 1
    ) -> None:
        """Give her office to whoever gains most. The gain on record is divided by `scale`."""
        best = max(gains.values())
        tied = [c for c in self._order if gains.get(c) == best]
        favoured = self._favoured.get(len(self._rounds))
        office, name = tied.pop(tied.index(favoured) if favoured in tied else 0)
        before = self.winners[office]
        note = "The office was vacant." if before is None else f"This replaces {before}."
        gain = Fraction(best, scale)
        self._rounds.append(Round(office, name, gain, tuple(tied), unit, note, all_ties=True))
        self.winners[office] = name

    def add_note(self, sentence: str) -> None:
        """Add a `sentence` to the last round."""
        last = self._rounds[-1]
        self._rounds[-1] = attrs.evolve(last, note=f"{last.note} {sentence}")

    def outcome(self) -> Outcome:
        return Outcome(self.winners, self._rounds)


def _changes(
    election: Election, context: Context, winners: Allocation, scale: int
) -> dict[Candidate, int]:
    """The changes that gain enough, with their gains times `scale`."""
    slate = election.slate
    enough = math.ceil(Fraction(election.voters * scale, len(winners) ** 2))
    elected = {slate.person[Candidate(o, name)] for o, name in winners.items() if name is not None}
    levels = election.satisfaction(winners)
    weights = [scale // (level + 1) for level in range(len(levels))]
    gains: dict[Candidate, int] = {}
    vacant: set[str] = set()
    for office in election.offices:
        context.check_time()
        standing = (Candidate(office.name, name) for name in office.candidates)
        rivals = [c for c in standing if slate.person[c] not in elected]
        if (name := winners[office.name]) is not None:
            holder = Candidate(office.name, name)
            without = _demote(levels, election.approvers[holder])
            *scores, lost = election.tally(zip(without, weights, strict=True), [*rivals, holder])
            gains |= {
                c: s - lost for c, s in zip(rivals, scores, strict=True) if s - lost >= enough
            }
        elif slate.declared_as[office.name] not in vacant:
            # A change may free a person for a vacant office. She takes it, whatever the gain.
            vacant.add(slate.declared_as[office.name])
            scores = election.tally(zip(levels, weights, strict=True), rivals)
            gains |= {c: s for c, s in zip(rivals, scores, strict=True) if s}
    return gains


def _demote(levels: list[Group], approvers: Group) -> list[Group]:
    """`Election.satisfaction` without one winner: her approvers move down a level."""
    above = [*levels[1:], 0]
    return [here & ~approvers | up & approvers for here, up in zip(levels, above, strict=True)]
