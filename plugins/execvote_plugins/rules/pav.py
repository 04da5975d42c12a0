"""Proportional approval voting and its relatives: the best allocation, and the first of equals."""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import TYPE_CHECKING, ClassVar

import attrs

from execvote import Candidate, Context, Count, Election, Guarantee, NotApplicable, Outcome
from execvote_plugins.rules import proofs
from execvote_plugins.rules.local_search import CHANGE_EXISTS
from execvote_plugins.rules.objectives import LevelByLevel, NashProduct, Objective, WeightedSum
from execvote_plugins.rules.weights import ThieleWeights
from execvote_plugins.toolkit.solver import require_solver

if TYPE_CHECKING:
    from execvote_plugins.rules.pav_sums import Elected, Optima, Sums

_WORTH_PRUNING = _WORTH_MERGING = 2_000  # allocations

_STEEP_WEIGHTS = Guarantee(
    "partial-jr",
    proof="A voter's s-th winner is worth at most 1/s of her first, which is worth w. Let G agree "
    "on k' offices and have no winner, and give it each of them, one at a time. It gains "
    "k'·|G|·w in all, and each other voter loses at most w. No change gains, so k'·|G| ≤ n "
    "− |G|, and G is due nothing.",
)


class _Optimum:
    """The base of the rules that elect the best of all allocations."""

    __slots__ = ()

    def objective(self, most: int, voters: int) -> Objective:
        """What to maximise, for so many `voters` with up to `most` winners each."""
        raise NotImplementedError

    def elect(self, election: Election, context: Context) -> Outcome:
        count, order = Count(election, context), _office_by_office(election, context)
        if not order:
            return count.outcome()
        optima, objective = self._optima(election, context)
        score, unit, note = objective.score(optima.levels), objective.unit, objective.note

        def at_open_seat(candidate: Candidate) -> Candidate:
            seats = election.slate.seats[candidate.office]
            return Candidate(next(s for s in seats if s not in count.winners), candidate.name)

        seated: Elected = frozenset()
        barred: Elected = frozenset()
        planned = list(_first(optima, order, seated, barred))
        while planned:
            tied = [planned[0], *_rivals(optima, order, seated, barred, planned)]
            offers = [at_open_seat(candidate) for candidate in tied]
            favoured = context.favoured.get(len(seated))
            choice = offers.index(favoured) if favoured in offers else 0
            winner = offers.pop(choice)
            count.seat(winner, score, tied_with=offers, unit=unit, note=note, all_ties=True)
            seated, barred = seated | {tied[choice]}, barred.union(tied[:choice])
            if all(seat in count.winners for seat in election.slate.seats[tied[choice].office]):
                order = [other for other in order if other.office != tied[choice].office]
            planned = list(_first(optima, order, seated, barred)) if choice else planned[1:]
        return count.outcome()

    def _optima(self, election: Election, context: Context) -> tuple["Optima", Objective]:
        from execvote_plugins.rules.pav_pruning import WithTwins, pruned
        from execvote_plugins.rules.pav_sums import Sums

        sums = Sums(election, self.objective)
        if math.prod(sums.ways) <= _WORTH_PRUNING:
            return _search(election, context, sums), sums.objective
        fewer, stand_in = pruned(election, context, sums)
        sums = Sums(fewer, self.objective)
        return WithTwins(_search(fewer, context, sums), stand_in), sums.objective


@attrs.frozen
class Pav(_Optimum):
    """Elect the allocation with the highest sum of 1 + 1/2 + ... + 1/s over all voters.

    s is the number of winners whom a voter approves. The search is exact, and may take long.
    """

    name: ClassVar[str] = "pav"
    also_known_as: ClassVar[tuple[str, ...]] = ("Proportional Approval Voting",)
    guarantees: ClassVar[tuple[Guarantee, ...]] = (
        Guarantee("partial-ejr", proof=CHANGE_EXISTS, source=proofs.SEQUENTIAL),
        Guarantee(
            "ejr-plus",
            proof="Let G be a violation, due d through τ offices in each of which σ members "
            "approve one candidate. One of them may be an office that G agrees on. If σ = "
            "|G|, G violates partial-ejr. Otherwise give each, one at a time, to that "
            "candidate. The old winners cost each voter at most 1 in all, and each member's "
            "mark for a new one adds at least 1/d. The total is at least (τ·σ + |G| − σ)/d "
            "− n > 0, so some change raises the sum.",
        ),
        *proofs.BY_OPTIMUM,
        *proofs.EACH_WINNER_COUNTS,
    )

    def objective(self, most: int, voters: int) -> Objective:
        return WeightedSum([Fraction(1, 1 + winners) for winners in range(most)], voters)


@attrs.frozen
class Thiele(ThieleWeights, _Optimum):
    """As pav, where a voter with s winners adds up the first s of any weights.

    The last of `weights` holds from there on, so [1, 0] is Chamberlin-Courant. Or give `step`, for
    the weights 1, 1/(1 + step), 1/(1 + 2·step), ..., or `exponent`, as for greedy-thiele. By
    default the rule is pav.
    """

    name: ClassVar[str] = "thiele"
    with_options: ClassVar[dict[str, dict[str, list[int]]]] = {
        name: {"weights": [1, 0]} for name in ("Chamberlin-Courant", "CC")
    }

    @property
    def guarantees(self) -> tuple[Guarantee, ...]:
        if self.harmonic:
            return Pav.guarantees
        if self.constant:
            return proofs.SEPARATE_ELECTIONS
        which = {
            _STEEP_WEIGHTS: self.at_most_harmonic,
            proofs.WHOLE_SHARES: self.steep_step,
            **dict.fromkeys(proofs.EACH_WINNER_COUNTS, self.weights is None or all(self.weights)),
        }
        return (*proofs.BY_OPTIMUM, *(guarantee for guarantee, holds in which.items() if holds))

    def objective(self, most: int, voters: int) -> Objective:
        return WeightedSum([self.weight(winners) for winners in range(most)], voters)


@attrs.frozen
class MaxNash(_Optimum):
    """Give a winner to most voters; of such allocations, take the highest product of their winners.

    The search is exact, and may take long.
    """

    name: ClassVar[str] = "max-nash"
    guarantees: ClassVar[tuple[Guarantee, ...]] = (
        proofs.MOST_VOTERS_FIRST,
        proofs.NASH_SHARES,
        *proofs.BY_OPTIMUM,
        *proofs.EACH_WINNER_COUNTS,
    )

    def objective(self, most: int, voters: int) -> Objective:
        return NashProduct(most, voters)


@attrs.frozen
class Leximin(_Optimum):
    """Give a winner to most voters; of such allocations, two winners to most; and so on.

    The search is exact, and may take long.
    """

    name: ClassVar[str] = "leximin"
    guarantees: ClassVar[tuple[Guarantee, ...]] = (
        proofs.MOST_VOTERS_FIRST,
        *proofs.BY_OPTIMUM,
        *proofs.EACH_WINNER_COUNTS,
    )

    def objective(self, most: int, voters: int) -> Objective:
        return LevelByLevel(most, voters)


def _search(election: Election, context: Context, sums: "Sums") -> "Optima":
    from execvote_plugins.rules.pav_search import search_optima
    from execvote_plugins.rules.pav_solver import SolvedOptima
    from execvote_plugins.rules.pav_states import optima_by_states

    many = math.prod(sums.ways) > _WORTH_MERGING
    if many and (found := optima_by_states(election, context, sums)):
        return found
    if found := search_optima(election, context, sums):
        return found
    try:
        require_solver()
    except NotApplicable:
        if found := search_optima(election, context, sums, persist=True):
            return found
        raise
    return SolvedOptima(election, context, sums)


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
    optima: "Optima", order: list[Candidate], seated: "Elected", barred: "Elected"
) -> Iterator[Candidate]:
    """The further winners of the first optimum that has all of `seated` and none of `barred`."""
    for candidate in order:
        if candidate in seated or candidate in barred:
            continue
        if optima.exists(seated | {candidate}, barred):
            seated |= {candidate}
            yield candidate


def _rivals(
    optima: "Optima",
    order: list[Candidate],
    seated: "Elected",
    barred: "Elected",
    planned: list[Candidate],
) -> Iterator[Candidate]:
    """Who comes in if the next winner is passed over, if that one is too, and so on."""
    barred |= {planned[0]}
    while optima.exists(seated, barred):
        # No optimum is part of another, so this one has somebody new.
        rival = next(c for c in _first(optima, order, seated, barred) if c not in planned)
        yield rival
        barred |= {rival}
