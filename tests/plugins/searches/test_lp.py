from fractions import Fraction
from typing import ClassVar

import attrs
import pytest

import execvote
from execvote import PluginError
from execvote_plugins.searches.program import Program
from execvote_plugins.toolkit import Reweighting
from tests.plugins.searches.extras import Content, Refuses
from tests.plugins.searches.recheck import recheck, reference_winners
from tests.support import needs_solver

pytestmark = needs_solver


def harmonic(offices):
    return [Fraction(1, 1 + winners) for winners in range(offices)]


def lp(rule, axiom, **options):
    return execvote.hunt(rule, axiom, methods="lp", **options)


@pytest.mark.parametrize(("offices", "optimum"), [(5, 0.9641), (6, 1.0167), (9, 1.1111)])
def test_the_largest_bloc_that_greedy_pav_shuts_out(offices, optimum):
    program = Program(harmonic(offices), in_order=False, due=1, pooled=False)
    assert round(program.largest_bloc(), 4) == optimum


@pytest.mark.parametrize("offices", [2, 5, 10])
def test_an_optimum_that_is_known_by_hand(offices):
    # If only voters without a winner count, each winner needs as many of her own as the bloc has.
    weights = [Fraction(1)] + [Fraction(0)] * (offices - 1)
    program = Program(weights, in_order=False, due=1, pooled=False)
    assert program.largest_bloc() == pytest.approx(offices / (offices + 1), abs=1e-6)


def test_greedy_pav_fails_gjr_from_six_offices_on():
    hunt = lp("greedy-pav", "gjr")
    assert (hunt.evidence.needs_ties, len(hunt.election.offices)) == (False, 6)
    assert "5 linear programs" in hunt.evidence.note
    recheck(hunt.evidence)


def test_a_fruitless_search_gives_its_optimum():
    hunt = lp("greedy-pav", "gjr", offices=5)
    assert not hunt.found
    assert "0.9641 × n/k, at 5 offices" in hunt.tried[0].note


def test_it_admits_to_leaving_ballots_out():
    hunt = lp({"name": "greedy-thiele", "weights": [1, 0]}, "gjr", offices=12)
    assert "largest bloc found" in hunt.tried[0].note


def test_taking_in_useful_ballots_comes_near_the_optimum_over_all(monkeypatch):
    weights = [Fraction(1, 1 + 2 * winners) for winners in range(9)]
    optimum = Program(weights, in_order=False, due=1, pooled=False).largest_bloc()
    monkeypatch.setattr("execvote_plugins.searches.program.ALL_BALLOTS_UP_TO", 0)
    program = Program(weights, in_order=False, due=1, pooled=False)
    assert program.largest_bloc() < optimum - 0.05
    program.widen([], execvote.Context())
    assert optimum - 0.005 < program.largest_bloc() <= optimum


@pytest.mark.parametrize("axiom", ["gjr", "gpjr", "partial-ejr", "weak-mipa", "core"])
def test_it_serves_the_axioms_that_imply_gjr(axiom):
    recheck(lp("perpetual-pav", axiom).evidence)


@pytest.mark.parametrize("axiom", ["gpjr", "gejr"])
def test_higher_dues_refute_a_rule_that_never_shuts_out_a_bloc(axiom):
    rule = {"name": "greedy-thiele", "weights": [1, 0]}
    assert not lp(rule, "gjr", offices=4).found
    evidence = lp(rule, axiom, offices=4).evidence
    assert evidence.witness["due"] > 1
    recheck(evidence, weights=[1, 0, 0, 0])


@pytest.mark.parametrize("seed", range(3))
def test_a_lot_is_no_defence(seed):
    assert lp({"name": "perpetual-pav", "tie_break": "lot"}, "gjr", offices=3, seed=seed).found


def test_counts_without_ties_have_none():
    _, election = Program(harmonic(4), in_order=True, due=1, pooled=False).elections(ties=False)
    assert not any(r.tied_with for r in execvote.elect(election, "perpetual-pav").rounds)
    assert reference_winners("perpetual-pav", election) == {f"o{j}": f"w{j}" for j in range(1, 5)}


def test_an_election_that_violates_nothing_is_not_returned():
    hunt = lp("perpetual-pav", Content)
    assert not hunt.found
    assert "finds no violation" in hunt.tried[0].note


@attrs.frozen
class SquareRoot(Reweighting):
    """Its weights have denominators that no solver's integers can hold."""

    name: ClassVar[str] = "square-root"

    def weight(self, winners):
        return Fraction((1 + winners) ** -0.5) + Fraction(1, 3**50)


@attrs.frozen
class Careless(Reweighting):
    name: ClassVar[str] = "careless"

    def weight(self, winners):
        return [Fraction(1), Fraction(0)][winners]


def test_a_third_partys_rule():
    assert lp(SquareRoot, "gjr").evidence.source == "lp"


def test_a_weight_that_fails_is_the_rules_fault():
    with pytest.raises(PluginError, match='rule "careless"'):
        lp(Careless, "gjr")


@pytest.mark.parametrize(
    ("rule", "offices", "reason"),
    [
        (Refuses, None, "does not count"),
        ("greedy-pav", 1, "2 to 42"),
        ("greedy-pav", 43, "2 to 42"),
    ],
)
def test_what_it_cannot_take(rule, offices, reason):
    assert reason in lp(rule, "gjr", offices=offices).tried[0].skipped


class LikeGpjr:
    """A third party's axiom, which shares no class with a built-in."""

    name = "like-gpjr"
    demand = "together"
    unanimous = True

    def check(self, election, winners, context):
        return execvote.check(election, winners, "gpjr")["gpjr"].witness


@pytest.mark.parametrize("rule", ["greedy-pav", {"name": "greedy-thiele", "weights": [1, 0]}])
def test_a_third_partys_axiom_gets_the_same_search(rule):
    ours, theirs = (execvote.hunt(rule, axiom, methods="lp") for axiom in ("gpjr", LikeGpjr))
    assert theirs.found
    assert theirs.election == ours.election


def test_a_misspelt_demand_is_named():
    axiom = type("Misspelt", (LikeGpjr,), {"demand": "all"})
    (attempt,) = execvote.hunt("greedy-pav", axiom, methods="lp").tried
    assert "demand is 'all'" in attempt.skipped
