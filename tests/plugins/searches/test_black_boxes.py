"""False claims of rules that show nothing but their winners."""

import contextlib
from fractions import Fraction

import pytest

import execvote
from execvote import NotApplicable, OutOfTime, Target
from execvote.host import Registry
from execvote_plugins.searches.fitting import Model
from execvote_plugins.searches.lp import Lp
from tests.plugins.searches import black_boxes as boxes
from tests.support import slow

REGISTRY = Registry()


def aim(rule, axiom, **options):
    rule, axiom = REGISTRY.choose("rules", rule), REGISTRY.choose("axioms", axiom)
    return Target(rule=rule, axiom=axiom, power="equal", **options)


@slow
@pytest.mark.parametrize(
    ("rule", "axiom"), [(boxes.OddGreedy, "gjr"), (boxes.PairSearch, "pareto")]
)
def test_the_default_hunt_refutes(rule, axiom, monkeypatch):
    monkeypatch.setattr("execvote_plugins.matrix.hunting._SHRINK_CALLS", 0)  # it takes longest
    election = execvote.hunt(rule, axiom, domain={"power": "equal"}).election
    winners = execvote.elect(election, rule).winners
    assert execvote.check(election, winners, axiom)[axiom].status == "violated"


@slow
@pytest.mark.parametrize(("rule", "axiom"), boxes.FALSE_CLAIMS)
def test_some_search_refutes_within_its_calls(rule, axiom):
    def finds(name):
        search = REGISTRY.choose("searches", name).plugin
        budget, (libraries, _) = getattr(search, "calls", 2_000), REGISTRY.libraries()
        with contextlib.suppress(OutOfTime, NotApplicable):
            return search.find(aim(rule, axiom, budget=budget, libraries=libraries))

    election = next(filter(None, map(finds, ["known", "lp", "anneal", "parties"])))
    assert aim(rule, axiom).refutes(election)


@pytest.mark.parametrize(
    ("rule", "denominators", "in_order"),
    [
        (boxes.OddGreedy, [1, 3, 5, 7, 9], False),
        (boxes.LastOfficeFirst, [1, 4, 16, 64, 256], True),
        ("phragmen", [1, 2, 3, 4, 5], True),
        ("independent", [1, 1, 1, 1, 1], False),
    ],
)
def test_weights_are_fitted_exactly(rule, denominators, in_order):
    model = Model(aim(rule, "gjr"))
    assert model.weights(5) == [Fraction(1, each) for each in denominators]
    assert model.in_order == in_order


@pytest.mark.parametrize("rule", [boxes.FloatGreedy, boxes.LastOfficeFirst])
def test_lp_copes_with_floats_and_other_orders(rule):
    assert aim(rule, "gjr").refutes(Lp().find(aim(rule, "gjr")))


def test_weights_that_fit_badly_give_no_witness_and_cost_little():
    target = aim(boxes.Loads, "gjr")
    assert Lp().find(target) is None
    assert "finds no violation" in target.note
    assert target.calls < 300


def test_lp_keeps_its_findings_where_a_rule_refuses_more_offices():
    class Small(boxes.OddGreedy):
        def elect(self, election, context):
            if len(election.offices) > 4:
                raise NotApplicable("too many offices")
            return super().elect(election, context)

    target = aim(Small, "gjr")
    assert Lp().find(target) is None
    assert "× n/k, at 4 offices; the rule does not count" in target.note
