"""Every outcome that a rule's ties allow, and whether a violation needs one of them."""

import graphlib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from typing import NoReturn

import attrs

from execvote import (
    Allocation,
    Axiom,
    Block,
    Candidate,
    Context,
    Election,
    NotApplicable,
    Outcome,
    Outcomes,
    OutOfTime,
    Rule,
    Slate,
)
from execvote.harness import RuleRun, UnsettledPersons, needs_rule, run_axiom
from execvote.host import Choice, run_rule
from execvote_plugins.toolkit.branches import Branches, chose_by_rounds, shows_all_ties

_WORK_FOR_OUTCOMES = 5_000_000  # some 10,000 counts of a small election
WORK_FOR_A_WITNESS = 1_000_000
_MOST_ORDERS = 300

_Before = frozenset[tuple[Candidate, Candidate]]
"""Pairs of candidates, of whom the first comes earlier in the tie order."""


def all_outcomes(rule: Choice[Rule], election: Election, context: Context) -> Outcomes:
    """The `Outcomes` of `rule` on `election`, as far as the time of `context` lasts."""
    found, usual = Outcomes(), run_rule(rule, election, context)
    by = RuleRun(rule, context.seed)
    with suppress(OutOfTime, NotApplicable):
        for winners in _outcomes(by, election, context, usual, _WORK_FOR_OUTCOMES):
            found.append(dict(winners))
        found.complete = True
    return found


def _outcomes(
    by: RuleRun, election: Election, context: Context, usual: Outcome, work: int
) -> Iterator[Allocation]:
    """Each distinct outcome. After the last it raises `NotApplicable` if there may be more."""
    yield usual.winners
    branches = Branches(by.rule, election, context, usual, work)
    seen = {branches.elected(usual.winners)}
    for _, winners in branches.follow(range(len(usual.rounds))):
        by.on_recount(1)
        if winners is not None and (elected := branches.elected(winners)) not in seen:
            seen.add(elected)
            yield winners
    probes = map(branches.elected, _probes(by.rule, election, context))
    if not branches.all_ties or not all(each in seen for each in probes):
        raise NotApplicable("the rule breaks some ties in its own way.")


def _probes(rule: Choice[Rule], election: Election, context: Context) -> Iterator[Allocation]:
    """The winners with the tie order reversed, and with each office's candidates listed backwards.

    A rule whose scores have a tie-break of its own in them gives itself away here.
    """
    backwards = {
        candidate: at for at, candidate in enumerate(context.tie_order(election.slate)[::-1])
    }
    other = attrs.evolve(context, tie_break="lot", lots=backwards)
    yield run_rule(rule, election, other, rounds=False).winners
    if other.drew:
        raise NotApplicable("the rule draws on chance.")
    slate = election.slate
    offices = [attrs.evolve(o, candidates=o.candidates[::-1]) for o in slate.declared]
    mirror = Slate(offices, slate.one_office_each)
    marks = election.marks[:, [slate.column[each] for each in _first_seats(mirror)]]
    mirrored = Election.from_marks(mirror, marks, election.counts, election.subjective_power)
    yield run_rule(rule, mirrored, attrs.evolve(context), rounds=False).winners


def _first_seats(slate: Slate) -> Iterator[Candidate]:
    return (Candidate(slate.seats[office][0], name) for office, name in slate.columns)


def needs_ties(
    axiom: Choice[Axiom],
    election: Election,
    usual: Outcome,
    by: RuleRun,
    seconds: float,
    work: int = WORK_FOR_A_WITNESS,
) -> bool | None:
    """Whether some way to break the ties mends the violation of `axiom` by the `usual` outcome.

    None if that is not known within so much `work`, or within `seconds`.
    """
    context = Context(by.seed, by.rule.tie_break, seconds)
    with suppress(OutOfTime, NotApplicable, UnsettledPersons):
        if not chose_by_rounds(usual, {}):
            return None
        outcomes = _outcomes(by, election, context, usual, work)
        if needs_rule(axiom):
            if _some_order_mends(axiom, election, by, context):
                return True
            list(outcomes)  # raises if the rule hides a tie
            return False
        next(outcomes)
        return any(_holds(axiom, election, other, by, context) for other in outcomes)
    return None


def _holds(
    axiom: Choice[Axiom], election: Election, winners: Allocation, by: RuleRun, clock: Context
) -> bool:
    verdict = run_axiom(axiom, election, winners, clock.seconds_left, by)
    if verdict.status not in ("holds", "violated"):
        raise NotApplicable(verdict.reason)
    return verdict.status == "holds"


@attrs.frozen(eq=False, kw_only=True)
class _InOrder(RuleRun):
    """Counts with one tie `order`, `only` these elections if any, and notes those it `used`."""

    order: Mapping[Candidate, int]
    only: tuple[Election, ...] = ()
    outcomes: dict[Election, Outcome] = attrs.field(factory=dict)
    used: dict[Election, Outcome] = attrs.field(factory=dict)

    def count(self, election: Election, seconds: float) -> Allocation | None:
        if self.only and election not in self.only:
            return None
        if election not in self.outcomes:
            self.on_recount(1)
            context = Context(self.seed, "lot", seconds, lots=self.order)
            self.outcomes[election] = run_rule(self.rule, election, context)
        self.used[election] = self.outcomes[election]
        return self.outcomes[election].winners

    def count_block(self, block: Block, seconds: float) -> NoReturn:
        raise NotApplicable("a block knows only the declared order.")


def _some_order_mends(
    axiom: Choice[Axiom], election: Election, by: RuleRun, clock: Context
) -> bool:
    """Whether an axiom about the rule holds under some order of the candidates.

    All orders that decide a violation's ties alike have that violation. So try one of them, and
    split the others by the first tie that they decide otherwise.
    """
    todo: list[_Before] = [frozenset()]
    changed, all_ties = None, True
    for _ in range(_MOST_ORDERS):
        before = todo.pop()
        order = _order(before, clock.tie_order(election.slate))
        assert order is not None
        counted = _InOrder(by.rule, by.seed, by.domain, by.on_recount, order=order)
        outcomes, changed = _violation(axiom, election, counted, changed, clock)
        if not outcomes:
            return True
        all_ties &= all(shows_all_ties(outcome, {}) for outcome in outcomes)
        for step in (step for outcome in outcomes for step in outcome.rounds):
            winner = Candidate(step.office, step.candidate)
            tied = [winner, *(Candidate(*other) for other in step.tied_with)]
            firsts = [before | {(a, b) for b in tied if b != a} for a in tied]
            todo += [each for each in firsts[1:] if _order(each, ()) is not None]
            before = firsts[0]
        # A rule that ignores the order has hidden ties too.
        all_ties &= all(order.get(a, len(order)) <= order.get(b, len(order)) for a, b in before)
        if not todo and all_ties:
            return False
        if not todo:
            break
    raise NotApplicable("there are too many orders, or ties that no order decides.")


def _violation(
    axiom: Choice[Axiom],
    election: Election,
    by: _InOrder,
    changed: Election | None,
    clock: Context,
) -> tuple[list[Outcome], Election | None]:
    """The counts on which a violation rests, if there is one, and its changed election.

    The election that was `changed` last time is tried first.
    """

    def judge(only: Election | None) -> tuple[list[Outcome], Election | None]:
        own = attrs.evolve(by, only=(election, only) if only else (), used={})
        winners = own.count(election, clock.seconds_left)
        assert winners is not None
        verdict = run_axiom(axiom, election, winners, clock.seconds_left, own)
        if verdict.witness:
            return list(own.used.values()), verdict.witness.changed
        if verdict.status != "holds":
            raise NotApplicable(verdict.reason)
        return [], None

    if changed and (again := judge(changed))[0]:
        return again
    outcomes, changed = judge(None)
    alone = judge(changed)[0] if changed else []
    return alone or outcomes, changed


def _order(before: _Before, usual: Iterable[Candidate]) -> dict[Candidate, int] | None:
    """Each candidate's place in some order that keeps to `before`, or None if there is none."""
    sorter = graphlib.TopologicalSorter[Candidate](dict.fromkeys(usual, ()))
    for first, second in sorted(before):
        sorter.add(second, first)
    try:
        return {candidate: place for place, candidate in enumerate(sorter.static_order())}
    except graphlib.CycleError:
        return None
