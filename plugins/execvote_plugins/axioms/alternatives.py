"""Looking through all allocations for one that some voters would prefer.

A small election's allocations are listed outright. A larger one's are left to CP-SAT. Utilities
are whole multiples of the election's unit.
"""

import functools
import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from execvote import Allocation, Candidate, Context, Election

Numbers = NDArray[Any]

_LISTED = 1 << 21  # allocations × ballots up to which a list beats the solver's start-up
_BLOCK = 1 << 18
_STEPS = 40


class Alternatives:
    """The allocations of one election."""

    def __init__(self, election: Election, context: Context) -> None:
        self._election, self._context = election, context
        self._options: list[list[Candidate | None]] = []
        for office in election.offices:
            names = (Candidate(office.name, name) for name in office.candidates)
            approved = [candidate for candidate in names if election.approvers[candidate]]
            # A vacancy never helps anyone, except by freeing a person for another office.
            may_be_vacant = election.slate.stands_twice or not approved
            self._options.append([*approved, None] if may_be_vacant else [*approved])
        self._office = np.repeat(range(len(self._options)), list(map(len, self._options)))
        self._total = math.prod(map(len, self._options))
        ballots, self._power = len(election.counts), election.power_array[0]
        largest = int(self._power.max()) * len(election.slate.candidates)
        self.use_solver = self._total * ballots > _LISTED
        if largest * election.voters >= 2**62:
            self._power = self._power.astype(object)

    def utilities(self, winners: Allocation) -> Numbers:
        """Each ballot's utility, in a type that can be multiplied by the number of voters."""
        return self._election.utilities(winners).astype(self._power.dtype)

    def best_possible(self) -> Numbers:
        """For each ballot, a bound on its utility."""
        return np.asarray(sum(gains.max(axis=0) for gains in self._gains()))

    def may_reach(self, targets: Numbers, able: Numbers, voters: int) -> Allocation | None:
        """None if no allocation brings so many `voters` to their `targets`, or else a guess at one.

        For any x from 0 to 1, a voter who gets there has 1 ≤ 1 − x + x·utility/target. The sum of
        these is highest with each office's best option, so it is a bound. Subgradient steps choose
        each ballot's x. Only the `able` ballots count, and floats decide only with a wide margin.
        """
        counts = self._election.counts * able.astype(np.float64)
        shares, starts = self._shares
        scale = np.asarray(self._power.max(axis=1) / targets, np.float64)
        x, guessed = np.ones(len(counts)), np.zeros(len(shares))
        for _ in range(_STEPS):
            self._context.check_time()
            worth = shares @ (counts * x * scale)
            picks = np.lexsort((-worth, self._office))[starts]
            bound = counts @ (1 - x) + worth[picks].sum()
            if bound < voters * (1 - 1e-7):
                return None
            slope = (shares[picks].sum(axis=0) * scale - 1) * able
            slope[(x == 1) & (slope < 0) | (x == 0) & (slope > 0)] = 0
            guessed[picks] += 1
            if not slope.any():
                break
            x = np.clip(x - slope * (bound - voters * 0.99) / (counts @ slope**2), 0, 1)
        return self._without_repeats(np.lexsort((-guessed, self._office))[starts] - starts)

    @functools.cached_property
    def _shares(self) -> tuple[Numbers, Numbers]:
        """Each option's worth to each ballot, as a share of its top power; each office's start."""
        shares = np.vstack(list(self._gains())) / np.maximum(self._power.max(axis=1), 1)
        return shares.astype(np.float64), np.searchsorted(self._office, range(len(self._options)))

    def _without_repeats(self, picks: NDArray[np.intp]) -> Allocation:
        """The allocation of `picks`, in which each person keeps only her first office."""
        winners, person = self.allocation(picks), self._election.slate.person
        first = {person[Candidate(o, name)]: o for o, name in reversed([*winners.items()]) if name}
        return dict.fromkeys(winners) | {office: winners[office] for office in first.values()}

    def listed(self) -> Iterator[tuple[NDArray[np.intp], Numbers]]:
        """Blocks of allocations: their rows for `allocation`, and each ballot's utility."""
        gains = list(self._gains())
        step = max(1, _BLOCK // len(self._power))
        for start in range(0, self._total, step):
            self._context.check_time()
            rest = np.arange(start, min(start + step, self._total))
            picks = np.empty((len(rest), len(gains)), np.intp)
            for office, options in enumerate(self._options):
                rest, picks[:, office] = np.divmod(rest, len(options))
            if self._election.slate.stands_twice:
                picks = picks[self._no_person_twice(picks)]
            yield picks, np.asarray(sum(gain[picks[:, o]] for o, gain in enumerate(gains)))

    def allocation(self, picks: NDArray[np.intp]) -> Allocation:
        chosen = (options[pick] for options, pick in zip(self._options, picks, strict=True))
        offices = self._election.offices
        return {o.name: c.name if c else None for o, c in zip(offices, chosen, strict=True)}

    def _gains(self) -> Iterator[Numbers]:
        """For each office: what each ballot gains from each of its options."""
        election = self._election
        for office, options in enumerate(self._options):
            groups = (election.approvers[c] if c else 0 for c in options)
            yield np.array([election.members(group) for group in groups]) * self._power[:, office]

    def _no_person_twice(self, picks: NDArray[np.intp]) -> Any:
        numbers: dict[object, int] = {}
        persons = []
        for office, options in enumerate(self._options):
            keys = (self._election.slate.person[c] if c else (office,) for c in options)
            ids = np.array([numbers.setdefault(key, len(numbers)) for key in keys])
            persons.append(ids[picks[:, office]])
        return np.diff(np.sort(persons, axis=0), axis=0).all(axis=0)


def changes(better: Allocation, winners: Allocation) -> str:
    """The winners in which `better` differs."""
    return ", ".join(
        f"{name or 'nobody'} for {o}" for o, name in better.items() if name != winners[o]
    )
