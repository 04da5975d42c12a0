import numpy as np
import pytest

import execvote
from execvote import NotApplicable, OutOfTime, Target
from execvote.host import Registry
from execvote_plugins.axioms.representation import Gejr, Gjr, PartialEjr, PartialPjr
from execvote_plugins.searches.anneal import Anneal
from execvote_plugins.searches.annealing import Annealing
from execvote_plugins.searches.blocs import representation
from execvote_plugins.searches.planted import FULL, Plan
from tests.plugins.searches.extras import Content, Refuses
from tests.plugins.searches.recheck import recheck
from tests.reference.model import wins
from tests.support import random_allocation

REGISTRY = Registry([])


def target_of(rule, axiom, **options):
    rule, axiom = REGISTRY.choose("rules", rule), REGISTRY.choose("axioms", axiom)
    return Target(rule=rule, axiom=axiom, **options)


def seen_by(rule, axiom, **options):
    """The target of a search that finds nothing, and each election that its rule was given."""
    seen = []

    def enter(plugin, election):
        if plugin.origin.kind == "rules":
            seen.append(election)

    target = target_of(rule, axiom, enter=enter, **options)
    with pytest.raises(OutOfTime):
        Anneal().find(target)
    return target, seen


@pytest.mark.parametrize(
    ("rule", "axiom"),
    [
        ("phragmen", "gejr"),
        ("perpetual-pav", "gjr"),
        ("equal-shares", "partial-jr"),
        ("greedy-gjr", "gpjr"),
        ("greedy-cc", "gjr"),
        ("greedy-cc", "weak-mipa"),
        ("independent", "pareto"),
    ],
)
def test_it_refutes_within_a_specs_default_budget(rule, axiom):
    hunt = execvote.hunt(rule, axiom, methods="anneal", seconds=600, plugins=REGISTRY)
    assert hunt.tried[0].calls <= 20_000
    recheck(hunt.evidence)


def test_a_search_repeats_and_follows_its_seed():
    first, again, other = (seen_by("phragmen", "gpjr", budget=100, seed=s)[1] for s in (1, 1, 2))
    assert first == again != other


def test_a_fruitless_search_spends_its_budget_and_says_on_what():
    target, seen = seen_by("greedy-gjr", "gjr", budget=900)
    assert len(seen) == 900
    assert "planted blocs at" in target.note
    assert "small elections (power: equal" in target.note


@pytest.mark.parametrize("offices", [1, 2, 7])
def test_it_keeps_to_the_number_of_offices(offices):
    _, seen = seen_by("greedy-gjr", "partial-jr", budget=600, offices=offices)
    assert {len(election.offices) for election in seen} == {offices}


@pytest.mark.parametrize(
    ("power", "settings"),
    [
        ("equal", {"equal"}),
        ("objective", {"equal", "objective"}),
        ("subjective", {"equal", "objective", "subjective"}),
    ],
)
def test_it_keeps_to_the_power(power, settings):
    _, seen = seen_by("independent", Content, budget=600, power=power)
    assert {election.power_setting for election in seen} == settings


def test_a_witness_has_no_power_that_it_does_not_need():
    search = Annealing(target_of("independent", "gjr"), patience=100)
    assert search.take_turn(1, most_offices=4).power_setting == "equal"  # an objective turn


@pytest.mark.parametrize(("rule", "axiom"), [(Refuses, "gjr"), ("independent", Refuses)])
@pytest.mark.parametrize("offices", [None, 1])
def test_it_stops_when_nothing_is_applicable(rule, axiom, offices):
    target = target_of(rule, axiom, budget=5000, offices=offices)
    with pytest.raises(NotApplicable, match="refused all"):
        Anneal(patience=10).find(target)


@pytest.mark.parametrize("axiom", [Gjr(), Gejr(), PartialPjr(), PartialEjr()])
def test_a_plan_agrees_with_the_definitions(axiom):
    rng, answers = np.random.default_rng(0), set()
    for seed in range(40):
        plan = Plan.draw(rng, axiom, 2 + seed % 5, with_power=seed % 2 == 0)
        for _ in range(seed):
            plan = plan.mutated(rng)
        election = plan.election(FULL)
        winners = random_allocation(election, seed)
        members = execvote.Election.from_marks(
            election.slate, plan.marks[: plan.members].reshape(plan.members, -1)
        ).ballots
        agreed = [
            office
            for office in election.offices
            if all(office.candidates[1] in voter.approves[office.name] for voter in members)
        ]
        bloc = sum(b.count for b in election.ballots if b.approves in [m.approves for m in members])
        assert bloc * len(agreed) // election.voters >= plan.due
        won = [wins(voter, winners) for voter in members]
        got = max(map(len, won)) if axiom.demand == "one member" else len(set().union(*won))
        assert plan.is_short(winners) == (got < plan.due)
        answers.add(got < plan.due)
    assert answers == {True, False}


@pytest.mark.parametrize(
    ("axiom", "implied"),
    [("gpjr", "gpjr"), ("weak-mipa", "partial-jr"), ("core", "partial-ejr"), ("pareto", None)],
)
def test_the_bloc_follows_from_what_an_axiom_implies(axiom, implied):
    found = representation(target_of("independent", axiom))
    expected = implied and REGISTRY.choose("axioms", implied).plugin
    assert found == (expected and (expected.demand, expected.unanimous))
