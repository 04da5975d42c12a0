"""Changed copies of an election. Each function returns None if no election is left."""

from collections.abc import Collection, Iterable
from typing import Any

import attrs
import numpy as np
from numpy.typing import ArrayLike, NDArray

from execvote._model.bits import Marks
from execvote._model.election import Election
from execvote._model.slate import Candidate, Slate


def with_counts(election: Election, counts: ArrayLike) -> Election | None:
    """`election` with these `counts` for its ballots, where 0 drops one. None if nobody is left."""
    return _rebuilt(election.slate, election.marks, counts, election.subjective_power)


def with_marks(election: Election, marks: Marks) -> Election:
    """`election` with other `marks`, an array of the same shape as its own."""
    return Election.from_marks(election.slate, marks, election.counts, election.subjective_power)


def with_vote(election: Election, ballot: int, approves: Iterable[Candidate]) -> Election:
    """`election` after one voter who cast the `ballot` at this index `approves` just these.

    She keeps her power, and the others who cast that ballot keep their marks.
    """
    rows = [*range(len(election.counts)), ballot]
    marks, counts, power = election.marks[rows], election.counts[rows], election.subjective_power
    marks[-1] = False
    marks[-1, [election.slate.column[candidate] for candidate in approves]] = True
    counts[[ballot, -1]] = counts[ballot] - 1, 1
    changed = _rebuilt(election.slate, marks, counts, None if power is None else power[rows])
    assert changed is not None
    return changed


def without_candidates(election: Election, leaving: Collection[Candidate]) -> Election | None:
    """`election` without the candidates `leaving`, and without each office that then has none.

    None if no office is left, or none with any power for some voter.
    """
    slate, power = election.slate, election.subjective_power
    kept = np.ones(len(slate.columns), np.bool_)
    kept[[slate.column[candidate] for candidate in leaving]] = False
    staying = {column for column, stays in zip(slate.columns, kept, strict=True) if stays}
    names = {o: [n for n in o.candidates if (o.name, n) in staying] for o in slate.declared}
    offices = [attrs.evolve(office, candidates=own) for office, own in names.items() if own]
    if all(office.power == 0 for office in offices):
        return None
    power = None if power is None else power[:, [bool(own) for own in names.values()]]
    smaller = Slate(offices, slate.one_office_each)
    return _rebuilt(smaller, election.marks[:, kept], election.counts, power)


def first_offices(election: Election, number: int) -> Election | None:
    """`election` cut down to this `number` of its first declared offices. None if none is left."""
    later = election.slate.declared[number:]
    leaving = [Candidate(office.name, name) for office in later for name in office.candidates]
    return without_candidates(election, leaving)


def _rebuilt(
    slate: Slate, marks: Marks, counts: ArrayLike, power: NDArray[Any] | None
) -> Election | None:
    counts = np.asarray(counts)
    cast = counts > 0
    power = None if power is None else power[cast]
    if not cast.any() or (power is not None and not power.any(axis=1).all()):
        return None
    return Election.from_marks(slate, marks[cast], counts[cast], power)
