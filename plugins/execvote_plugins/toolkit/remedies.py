"""What a violation teaches `execvote exists` about every allocation that avoids it.

An axiom's optional `remedies(election, witness)` returns inequalities, of which every allocation
that meets the axiom meets at least one.
"""

from collections.abc import Iterator, Mapping
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from execvote import Candidate, Election, Group
from execvote_plugins.toolkit.solver import AllocationModel, Terms

Remedy: TypeAlias = tuple[Mapping[Candidate, int], int]
"""Weights for some of `slate.columns`, and what the winners' weights must add up to at least."""


def approved_by(election: Election, group: Group) -> dict[Candidate, int]:
    """Weight 1 for each candidate whom some member of `group` approves."""
    return {c: 1 for c in election.slate.columns if election.approvers[c] & group}


def utility_weights(election: Election, group: Group) -> Iterator[tuple[int, dict[Candidate, int]]]:
    """For each ballot in `group`: its row, and its utility for each candidate, in whole units."""
    slate, marks, power = election.slate, election.marks, election.power_array[0]
    position = _positions(election)
    for row in np.flatnonzero(election.members(group)).tolist():
        marked = (slate.columns[column] for column in np.flatnonzero(marks[row]).tolist())
        yield row, {c: int(power[row, position[c.office]]) for c in marked}


def total_weights(election: Election, times: ArrayLike = 1) -> dict[Candidate, int]:
    """For each candidate, the sum of the distinct ballots' utilities, each so many `times`."""
    power, position = election.power_array[0], _positions(election)
    huge = int(power.max()) * int(np.max(times)) * len(power) >= 2**63
    factors = np.broadcast_to(times, len(power)).astype(object if huge else np.int64)
    return {
        c: int(factors @ (power[:, position[c.office]] * marked))
        for c, marked in zip(election.slate.columns, election.marks.T, strict=True)
    }


def _positions(election: Election) -> dict[str, int]:
    """Each declared office's column in `power_array`."""
    declared_as = election.slate.declared_as
    return {declared_as[office.name]: o for o, office in enumerate(election.offices)}


def weighted(search: AllocationModel, weights: Mapping[Candidate, int]) -> Terms:
    """The sum of the winners' weights, for `at_least` and `prefer`."""
    return [(int(weight), search.wins[c]) for c, weight in weights.items() if c in search.wins]
