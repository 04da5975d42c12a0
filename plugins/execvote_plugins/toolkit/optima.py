"""Of the allocations that are equally good, elect the first in the tie order and report the ties.

Candidates stand under their declared offices here, since it is all one who takes which seat.
"""

from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from typing import TypeAlias

from execvote import Allocation, Candidate, Context, Count, Election, Outcome

Elected: TypeAlias = frozenset[Candidate]

Optima: TypeAlias = Callable[[Elected, Elected], bool]
"""Whether a best allocation has all of the first candidates, and none of the second.

The optima may be too many to list. None of them may be a part of another.
"""


def elected_in(election: Election, winners: Allocation) -> Elected:
    """The `winners`, whichever seats they have."""
    declared = election.slate.declared_as
    return frozenset(Candidate(declared[o], name) for o, name in winners.items() if name)


def among(known: Iterable[Elected], seated: Elected, barred: Elected) -> bool:
    """`Optima`, for those that are `known`."""
    return any(seated <= optimum and barred.isdisjoint(optimum) for optimum in known)


def elect_first(
    election: Election,
    context: Context,
    optima: Optima,
    score: int | Fraction | tuple[int | Fraction, ...],
    unit: str,
    note: str,
) -> Outcome:
    """The first of `optima`, office by office. `score`, `unit` and `note` go into each round."""
    count, seats = Count(election, context), election.slate.seats
    order = _office_by_office(election, context)

    def at_open_seat(candidate: Candidate) -> Candidate:
        seat = next(seat for seat in seats[candidate.office] if seat not in count.winners)
        return Candidate(seat, candidate.name)

    seated: Elected = frozenset()
    barred: Elected = frozenset()
    planned = list(_first(optima, order, seated, barred))
    while planned:
        context.check_time()
        tied = [planned[0], *_rivals(optima, order, seated, barred, planned)]
        offers = [at_open_seat(candidate) for candidate in tied]
        favoured = context.favoured.get(len(seated))
        choice = offers.index(favoured) if favoured in offers else 0
        winner = offers.pop(choice)
        count.seat(winner, score, tied_with=offers, unit=unit, note=note, all_ties=True)
        seated, barred = seated | {tied[choice]}, barred.union(tied[:choice])
        if all(seat in count.winners for seat in seats[tied[choice].office]):
            order = [other for other in order if other.office != tied[choice].office]
        planned = list(_first(optima, order, seated, barred)) if choice else planned[1:]
    return count.outcome()


def _office_by_office(election: Election, context: Context) -> list[Candidate]:
    """The approved candidates under their declared offices, each office's in the tie order."""
    slate = election.slate
    offices: dict[str, dict[Candidate, None]] = {office: {} for office in slate.seats}
    for candidate in context.tie_order(slate):
        if election.approvers[candidate]:
            column = slate.columns[slate.column[candidate]]
            offices[column.office][column] = None
    return [candidate for candidates in offices.values() for candidate in candidates]


def _first(
    optima: Optima, order: list[Candidate], seated: Elected, barred: Elected
) -> Iterator[Candidate]:
    """The further winners of the first optimum that has all of `seated` and none of `barred`."""
    for candidate in order:
        if candidate in seated or candidate in barred:
            continue
        if optima(seated | {candidate}, barred):
            seated |= {candidate}
            yield candidate


def _rivals(
    optima: Optima,
    order: list[Candidate],
    seated: Elected,
    barred: Elected,
    planned: list[Candidate],
) -> Iterator[Candidate]:
    """Who comes in if the next winner is passed over, if that one is too, and so on."""
    barred |= {planned[0]}
    while optima(seated, barred):
        # No optimum is part of another, so this one has somebody new.
        rival = next(c for c in _first(optima, order, seated, barred) if c not in planned)
        yield rival
        barred |= {rival}
