import math
from fractions import Fraction

import numpy as np
import pytest

import execvote
from execvote import Count, Domain, NotApplicable, OutOfTime, Target
from execvote.host import Registry
from execvote_plugins.searches.gauge import Gauge
from execvote_plugins.searches.lp import Lp
from execvote_plugins.searches.shapes import BallotType, Shape
from execvote_plugins.searches.steer import Steer
from execvote_plugins.toolkit import solver
from tests.plugins.searches import balanced
from tests.plugins.searches.extras import Content, Refuses
from tests.plugins.searches.recheck import recheck
from tests.support import needs_solver, slow

REGISTRY = Registry()

pytestmark = needs_solver


def aim(rule, axiom, **options):
    rule, axiom = REGISTRY.choose("rules", rule), REGISTRY.choose("axioms", axiom)
    return Target(rule=rule, axiom=axiom, **options)


def refuted(rule, axiom, search=Steer, **options):
    """The search's find, after checking it apart from the search."""
    election = search().find(aim(rule, axiom, **options))
    winners = execvote.elect(election, rule).winners
    assert execvote.check(election, winners, axiom)[axiom].status == "violated"
    return election


def scored_by(score):
    return type("Scored", (balanced.ByWinners,), {"name": "scored", "score": staticmethod(score)})


def harmonic(ballots):
    return sum(Fraction(n, 1 + wins) for n, wins in ballots)


@pytest.mark.parametrize(
    ("rule", "axiom"),
    [
        ("greedy-pav", "gjr"),
        ("phragmen", "gejr"),
        ("greedy-gjr", "gpjr"),
        ("equal-shares", "partial-jr"),
    ],
)
def test_built_in_rules_fall(rule, axiom):
    recheck(execvote.hunt(rule, axiom, methods="steer").evidence)


@pytest.mark.parametrize("rule", balanced.QUICK, ids=lambda rule: rule.name)
def test_a_strangers_false_claim_falls(rule):
    refuted(rule, rule.guarantees[0].axiom)


@slow
@pytest.mark.parametrize("rule", balanced.SLOW, ids=lambda rule: rule.name)
def test_a_strangers_false_claim_falls_at_many_offices(rule):
    refuted(rule, rule.guarantees[0].axiom)


@pytest.mark.parametrize(
    ("score", "linear"),
    [
        (harmonic, True),
        (lambda ballots: -1 / harmonic(ballots), True),
        (lambda ballots: math.sqrt(harmonic(ballots)), True),
        (lambda ballots: 1.01 ** harmonic(ballots), True),
        (lambda ballots: (7, (harmonic(ballots), 1)), True),
        (lambda ballots: math.log(1 + harmonic(ballots)), False),
    ],
)
def test_scores_are_straightened_into_those_of_the_definition(score, linear):
    gauge = Gauge(aim(scored_by(score), "gjr"), Shape(3, 1, range(3), ()))
    assert gauge.linear == linear
    # Before the third round this voter has two winners, so she weighs a third.
    column = gauge.probe(BallotType(False, (0, 1, 2)))
    assert column[:, 5] == pytest.approx([1, 1 / 2, 1 / 3], abs=0.01)
    assert np.isnan(gauge.base_leads[2, :5]).all()


def test_it_reaches_the_optimum_of_the_full_program():
    target = aim(scored_by(harmonic), "gjr", offices=5)
    assert Steer().find(target) is None
    assert "0.9641 × n/k, at 5 offices" in target.note


def test_it_keeps_to_the_number_of_offices():
    assert len(refuted("perpetual-pav", "gjr", offices=7).offices) == 7


@pytest.mark.parametrize("tie_break", ["order", "lot"])
@pytest.mark.parametrize("search", [Steer, Lp])
def test_it_makes_elections_without_blanks(search, tie_break):
    rule = {"name": "greedy-pav", "tie_break": tie_break}
    assert refuted(rule, "gjr", search, blanks=False) in Domain(blanks=False)


def test_one_seed_gives_one_result():
    first, second = (aim(balanced.LastOfficeFirst, "gjr", seed=3) for _ in range(2))
    assert Steer().find(first) == Steer().find(second)
    assert (first.calls, first.note) == (second.calls, second.note)


def test_forced_counts_use_up_the_budget():
    target = aim("greedy-pav", "gjr", budget=40)
    with pytest.raises(OutOfTime):
        Steer().find(target)
    assert target.calls == 40
    assert "at 4 offices" in target.note


def test_a_fruitless_search_ends_early():
    target = aim({"name": "greedy-thiele", "weights": [1, 0]}, "gjr")
    assert Steer().find(target) is None
    assert "0.9091 × n/k, at 10 offices" in target.note
    assert "still grows" not in target.note
    assert target.calls < 1_000


def test_a_bloc_that_was_still_growing_is_reported():
    target = aim({"name": "greedy-thiele", "step": 2}, "gjr")
    assert Steer(max_offices=10).find(target) is None
    assert "may be due at about 13 offices" in target.note


@slow
def test_a_thin_margin_is_widened_by_more_offices():
    election = refuted({"name": "greedy-thiele", "step": 2}, "gjr")
    assert (len(election.offices), election.voters < 10_000) == (16, True)


@pytest.mark.parametrize("rule", REGISTRY.defaults("rules"), ids=lambda rule: rule.name)
def test_no_built_in_rule_crashes_it_or_loses_a_guarantee(rule):
    target = aim(rule, "partial-pjr", budget=150)
    try:
        found = Steer().find(target)
    except (OutOfTime, NotApplicable):
        found = None
    assert not (found and REGISTRY.choose("rules", rule).promised_on(found, "partial-pjr"))


class SureOfItself:
    """It relies on its winner having the highest score, which a forced count does not keep."""

    name = "sure-of-itself"

    def elect(self, election, context):
        count = Count(election, context)
        while contenders := count.contenders:
            scores = {c: election.approvals[c] + (c.name[0] == "z") for c in contenders}
            assert scores[count.seat_highest(scores)] == max(scores.values())
        return count.outcome()


@pytest.mark.parametrize(
    ("rule", "axiom", "offices", "reason"),
    [
        (SureOfItself, "gjr", None, "cannot follow a forced count"),
        (Refuses, "gjr", None, "does not count these elections"),
        (scored_by(lambda ballots: 1), "gjr", None, "do not depend on the counts"),
        ("pav", "gjr", None, "compares no scores"),
        ("greedy-pav", Content, None, "no demand"),
        ("greedy-pav", "gjr", 1, "2 to 42"),
    ],
)
def test_what_it_cannot_take_is_nobodys_fault(rule, axiom, offices, reason):
    with pytest.raises(NotApplicable, match=reason):
        Steer().find(aim(rule, axiom, offices=offices))


@pytest.mark.parametrize("method", ["steer", "lp"])
def test_a_missing_solver_is_named(method, monkeypatch):
    monkeypatch.setattr(solver, "find_spec", lambda name: None)
    assert "OR-Tools" in execvote.hunt("greedy-pav", "gjr", methods=method).tried[0].skipped


@pytest.mark.parametrize("status", ["MPSOLVER_ABNORMAL", "MPSOLVER_INFEASIBLE"])
@pytest.mark.parametrize("method", ["steer", "lp"])
def test_a_solver_that_fails_gives_no_size_of_a_bloc(method, status, monkeypatch):
    from ortools.linear_solver import linear_solver_pb2, pywraplp

    def fail(request, answer):
        answer.status = getattr(linear_solver_pb2, status)

    monkeypatch.setattr(pywraplp.Solver, "SolveWithProto", fail)
    report = str(execvote.hunt("greedy-pav", "gjr", methods=method, offices=4).tried[0])
    assert "the solver failed" in report
    assert "largest bloc" not in report
