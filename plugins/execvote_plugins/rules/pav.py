"""Proportional approval voting and its relatives: the best allocation, and the first of equals."""

import math
from fractions import Fraction
from typing import TYPE_CHECKING, ClassVar

import attrs

from execvote import Context, Election, Guarantee, NotApplicable, Outcome
from execvote_plugins.rules import proofs
from execvote_plugins.rules.local_search import CHANGE_EXISTS
from execvote_plugins.rules.objectives import LevelByLevel, NashProduct, Objective, WeightedSum
from execvote_plugins.rules.weights import ThieleWeights
from execvote_plugins.toolkit.optima import elect_first
from execvote_plugins.toolkit.solver import require_solver

if TYPE_CHECKING:
    from execvote_plugins.rules.pav_sums import Best, Sums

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

    may_take_long: ClassVar[bool] = True

    def objective(self, most: int, voters: int) -> Objective:
        """What to maximise, for so many `voters` with up to `most` winners each."""
        raise NotImplementedError

    def elect(self, election: Election, context: Context) -> Outcome:
        from execvote_plugins.rules.pav_pruning import pruned, with_twins
        from execvote_plugins.rules.pav_sums import Sums

        if not election.marks.any():
            return Outcome(dict.fromkeys(election.slate.declared_as))
        sums = Sums(election, self.objective)
        if math.prod(sums.ways) <= _WORTH_PRUNING:
            levels, optima = _search(election, context, sums)
        else:
            fewer, stand_in = pruned(election, context, sums)
            sums = Sums(fewer, self.objective)
            levels, optima = _search(fewer, context, sums)
            optima = with_twins(optima, stand_in)
        goal = sums.objective
        return elect_first(election, context, optima, goal.score(levels), goal.unit, goal.note)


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
    def same_as(self) -> str | None:
        return Pav.name if self.harmonic else None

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


def _search(election: Election, context: Context, sums: "Sums") -> "Best":
    from execvote_plugins.rules.pav_search import search_optima
    from execvote_plugins.rules.pav_solver import solved_optima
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
    return solved_optima(election, context, sums)
