"""A local optimum of PAV's sum, which has PAV's guarantee at a polynomial cost."""

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import ClassVar

import attrs
import numpy as np
from numpy.typing import NDArray

from execvote import Allocation, Candidate, Context, Election, Guarantee, Outcome, Round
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
        while gains := _changes(election, context, changes.winners):
            changes.make_best(gains, "as the gain in the sum")
        return changes.outcome()


class Changes:
    """A local search from `start`: the `winners` as they stand, and a round for each change."""

    def __init__(self, election: Election, context: Context, start: Outcome) -> None:
        self.winners, self._rounds = dict(start.winners), list(start.rounds)
        self._order, self._favoured = context.tie_order(election.slate), context.favoured

    def make_best(self, gains: Mapping[Candidate, Fraction], unit: str) -> None:
        """Give her office to whoever gains most."""
        best = max(gains.values())
        leaders = {candidate for candidate, gain in gains.items() if gain == best}
        tied = [candidate for candidate in self._order if candidate in leaders]
        favoured = self._favoured.get(len(self._rounds))
        office, name = tied.pop(tied.index(favoured) if favoured in tied else 0)
        before = self.winners[office]
        note = "The office was vacant." if before is None else f"This replaces {before}."
        self._rounds.append(Round(office, name, best, tuple(tied), unit, note, all_ties=True))
        self.winners[office] = name

    def add_note(self, sentence: str) -> None:
        """Add a `sentence` to the last round."""
        last = self._rounds[-1]
        self._rounds[-1] = attrs.evolve(last, note=f"{last.note} {sentence}")

    def outcome(self) -> Outcome:
        return Outcome(self.winners, self._rounds)


def _changes(
    election: Election, context: Context, winners: Allocation
) -> dict[Candidate, Fraction]:
    """The changes that gain most, if that is enough, and maybe some others. Each has its gain."""
    slate = election.slate
    held = [-1 if name is None else slate.column[Candidate(o, name)] for o, name in winners.items()]
    pleased = election.marks[:, held] & (np.array(held) >= 0)
    satisfaction = pleased.sum(axis=1)
    levels = {s: election.group(satisfaction == s) for s in set(satisfaction.tolist())}
    scale = math.lcm(*(math.lcm(s or 1, s + 1) for s in levels))
    enough = math.ceil(Fraction(election.voters * scale, len(winners) ** 2))
    elected = {slate.person[Candidate(o, name)] for o, name in winners.items() if name is not None}
    # What one more winner is worth to each level, and what its last one is.
    more = [(level, scale // (s + 1)) for s, level in levels.items()]
    last = [(level, scale // s) for s, level in levels.items() if s]
    gains: dict[Candidate, int] = {}
    vacant: set[str] = set()
    bounds = np.where(np.array(held) < 0, math.inf, _bounds(election, pleased, satisfaction))
    for position in np.argsort(-bounds, kind="stable").tolist():
        context.check_time()
        if bounds[position] < enough / scale:
            break
        office = election.offices[position]
        standing = (Candidate(office.name, name) for name in office.candidates)
        rivals = [c for c in standing if slate.person[c] not in elected]
        if (name := winners[office.name]) is not None:
            served = election.approvers[holder := Candidate(office.name, name)]
            without = [(part, worth) for level, worth in more if (part := level & ~served)]
            without += [(part, worth) for level, worth in last if (part := level & served)]
            *scores, lost = election.tally(without, [*rivals, holder])
            gains |= {
                c: s - lost for c, s in zip(rivals, scores, strict=True) if s - lost >= enough
            }
            enough = max([enough, *(s - lost for s in scores)])
        elif slate.declared_as[office.name] not in vacant:
            # A change may free a person for a vacant office. She takes it, whatever the gain.
            vacant.add(slate.declared_as[office.name])
            gains |= {c: s for c, s in zip(rivals, election.tally(more, rivals), strict=True) if s}
    return {candidate: Fraction(gain, scale) for candidate, gain in gains.items()}


def _bounds(
    election: Election, pleased: NDArray[np.bool_], satisfaction: NDArray[np.int64]
) -> NDArray[np.float64]:
    """For each office, more than a change there can gain. `pleased` has its winner's approvers."""
    slate, marks = election.slate, election.marks
    more, last = election.counts / (satisfaction + 1), election.counts / satisfaction.clip(1)
    widths = [len(office.candidates) for office in election.offices]
    columns = [slate.column[candidate] for candidate in slate.candidates]
    both = marks[:, columns] & np.repeat(pleased, widths, axis=1)
    scores = np.einsum("i,ij", more, marks)[columns] + np.einsum("i,ij", last - more, both)
    best = np.maximum.reduceat(scores, np.cumsum([0, *widths[:-1]]))
    return np.asarray(best - np.einsum("i,ij", last, pleased) + 1e-7 * last.sum())
