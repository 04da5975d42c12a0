"""Making a counter-example small enough to follow by hand, and free of ties."""

import itertools
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from execvote import Candidate, Election, OutOfTime, with_counts, with_marks, without_candidates

Move = Callable[[], Election | None]


def shrink(election: Election, refutes: Callable[[Election], object]) -> tuple[Election, bool]:
    """A smaller election that still `refutes`, and whether no single removal would do so too.

    The second value is false when `refutes` ran out of its budget first.
    """
    before = None
    while election is not before:
        before = election
        for moves in (_fewer_voters, _fewer_offices, _fewer_candidates, _fewer_marks):
            position, options = 0, list(moves(election))
            while position < len(options):
                smaller = options[position]()
                try:
                    kept = smaller is not None and smaller != election and refutes(smaller)
                except OutOfTime:
                    return election, False
                if kept and smaller is not None:  # go on from the same place in the new list
                    election, options = smaller, list(moves(smaller))
                else:
                    position += 1
    return election, True


def tipped(election: Election, rng: "np.random.Generator") -> Iterator[Election]:
    """`election` with its counts scaled up and a few voters added, which may settle its ties."""
    for scale, most in itertools.product((1, 4, 20), (1, 1, 1, 2, 2, 2, 3, 3)):
        if election.voters * scale < 10**12:
            more = rng.integers(0, most + 1, len(election.counts))
            yield with_counts(election, election.counts * scale + more) or election


def _fewer_voters(election: Election) -> Iterator[Move]:
    counts, ballots = election.counts, len(election.counts)

    def move(change: Callable[..., NDArray[Any]], *arguments: int) -> Move:
        return lambda: with_counts(election, change(*arguments))

    def scaled(voters: int) -> Any:
        # Rounding the running total keeps every run of similar ballots at its share.
        return np.diff(np.rint(counts.cumsum() * (voters / election.voters)), prepend=0).astype(int)

    def without(start: int, stop: int) -> NDArray[Any]:
        return np.concatenate([counts[:start], np.zeros_like(counts[start:stop]), counts[stop:]])

    def less(ballot: int, voters: int) -> Any:
        return counts - voters * (np.arange(ballots) == ballot)

    if (divisor := np.gcd.reduce(counts)) > 1:
        yield partial(with_counts, election, counts // divisor)
    voters = 2
    while voters < election.voters:
        yield move(scaled, voters)
        yield partial(with_counts, election, np.rint(counts / election.voters * voters).astype(int))
        voters += 1 + voters // 16
    span = ballots // 2
    while span > max(1, ballots // 256):
        yield from (move(without, start, start + span) for start in range(0, ballots, span))
        span //= 2
    for ballot, count in enumerate(counts.tolist()):
        yield from (move(less, ballot, n) for n in sorted({count, -(-count // 2), 1}, reverse=True))


def _fewer_offices(election: Election) -> Iterator[Move]:
    for office in election.slate.declared:
        leaving = [Candidate(office.name, name) for name in office.candidates]
        yield partial(without_candidates, election, leaving)


def _fewer_candidates(election: Election) -> Iterator[Move]:
    return (partial(without_candidates, election, [each]) for each in election.slate.columns)


def _fewer_marks(election: Election) -> Iterator[Move]:
    def unmarked(ballot: int, column: int) -> Election:
        marks = election.marks.copy()
        marks[ballot, column] = False
        return with_marks(election, marks)

    return (partial(unmarked, *place) for place in np.argwhere(election.marks).tolist())
