"""Each declared guarantee, on elections in which separate elections do violate it."""

import contextlib
import functools
import random

import pytest

from execvote import Ballot, Context, Election, NotApplicable, elect, read
from execvote._plugins.judging import RuleRun
from execvote.host import run_rule
from tests.plugins.rules.samples import RULES, party_lists, scattered, shared_registry, status
from tests.support import ELECTIONS

THIELE = [{"weights": w} for w in ([1, 0], [2], [0, 1], [1, 5], [6, 3, 2, 0], [1, 1, 0])]
THIELE += [{"step": step} for step in (0, "1/4", 3)]
OPTIONS = {"thiele": THIELE, "greedy-thiele": [*THIELE, {"in_order": True, "weights": [1, 0]}]}
OPTIONS |= {name: [{"fill": "random"}] for name, rule in RULES.items() if hasattr(rule, "fill")}
EXAMPLES = 6
POWERS = ["equal", "objective", "subjective"]
GROUPS = ["gpjr", "gejr", "partial-jr", "partial-pjr", "partial-ejr", "ejr-plus"]
PARTIES = ["lower-quota", "upper-quota", "simple-proportionality"]


def claims(name, **options):
    """Each proved axiom, with the widest power that it covers."""
    declared = getattr(RULES[name](**options), "guarantees", ())
    return {guarantee.axiom: guarantee.power for guarantee in declared if guarantee.proof}


def declared(wanted):
    return [
        (name, axiom, options)
        for name in RULES
        for options in [{}, *OPTIONS.get(name, [])]
        for axiom in claims(name, **options)
        if wanted(axiom)
    ]


def camps(seed):
    """Camps that each agree on all or most offices, and whose members differ elsewhere."""
    rng = random.Random(seed)
    offices = {f"o{o}": ["a", "b", "c"] for o in range(rng.randint(3, 7))}
    ballots = []
    for own in "abc"[: rng.randint(2, 3)]:
        loyalty, stray = rng.choice([0.7, 1, 1]), rng.choice([0, 0.1, 0.3])
        agreed = [office for office in offices if rng.random() < loyalty]
        for _ in range(rng.randint(1, 3)):
            approves = {
                office: [
                    c for c in names if (c == own and office in agreed) or rng.random() < stray
                ]
                for office, names in offices.items()
            }
            ballots.append(Ballot(approves, rng.randint(1, 5)))
    return Election(offices, ballots, one_office_each=False)


def verdict(election, outcome, axiom):
    return status(election, outcome.winners, axiom)


@functools.cache
def hard_for(axiom):
    elections = [*map(camps, range(120)), *map(read, sorted(ELECTIONS.glob("*-fails-gjr-*.toml")))]
    return [
        election
        for election in elections
        if any(
            verdict(election, RULES[r]().elect(election, Context()), axiom) == "violated"
            for r in ("independent", "greedy-pav")
        )
    ]


@pytest.mark.parametrize(("name", "axiom", "options"), declared(GROUPS.__contains__), ids=str)
def test_a_guarantee_holds_where_others_fail(name, axiom, options):
    assert len(hard_for(axiom)) >= 20
    for seed, election in enumerate(hard_for(axiom)):
        outcome = RULES[name](**options).elect(
            election, Context(seed, "lot" if seed % 2 else "order")
        )
        assert verdict(election, outcome, axiom) == "holds", election.to_dict()


@functools.cache
def parties(axiom):
    """Party lists on which some rule fails `axiom`."""
    rng, hard = random.Random(0), []
    while len(hard) < 15:
        sizes = [rng.choice([1, 1, 2, 3, 5]) for _ in range(rng.randint(2, 4))]
        offices = sum(sizes) if axiom == "simple-proportionality" else rng.randint(2, 7)
        election = party_lists(sizes, offices)
        rules = "independent", "perpetual-equality"
        if offices <= 7 and "violated" in {
            verdict(election, RULES[r]().elect(election, Context()), axiom) for r in rules
        }:
            hard.append(election)
    return hard


@pytest.mark.parametrize(("name", "axiom", "options"), declared(PARTIES.__contains__), ids=str)
def test_a_guarantee_holds_on_party_lists(name, axiom, options):
    for seed, election in enumerate(parties(axiom)):
        outcome = RULES[name](**options).elect(election, Context(seed, "lot"))
        assert verdict(election, outcome, axiom) == "holds", election.to_dict()


@functools.cache
def small(seed, power, candidates):
    election = scattered(seed, 4, 3, candidates, 0.45, counts=(1, 1, 2))
    rng = random.Random(seed)
    rows = [[rng.choice([1, 2, 5]) for _ in range(3)] for _ in election.counts]
    if power == "subjective":
        return Election.from_marks(election.slate, election.marks, election.counts, rows)
    return election.with_power(rows[0] if power == "objective" else None)


@pytest.mark.parametrize(
    ("name", "axiom", "options"), declared(lambda axiom: axiom not in GROUPS + PARTIES), ids=str
)
def test_every_other_guarantee_holds_with_each_power_that_it_covers(name, axiom, options):
    powers = POWERS[: POWERS.index(claims(name, **options)[axiom]) + 1]
    registry, statuses = shared_registry(), []
    for seed in range(EXAMPLES):
        election = small(seed, powers[seed % len(powers)], 2 if axiom == "strategyproofness" else 3)
        table = {"name": name, "tie_break": "lot" if seed % 2 else "order"} | options
        by = RuleRun(registry.choose("rules", table), seed)
        with contextlib.suppress(NotApplicable):
            winners = run_rule(by.rule, election, Context(seed, by.rule.tie_break)).winners
            statuses.append(status(election, winners, axiom, by))
            assert statuses[-1] == "holds", election.to_dict()
    assert len(statuses) >= EXAMPLES // 2


def test_the_declared_guarantees():
    def of(axioms, **narrower):
        narrow = {axiom: power for power, names in narrower.items() for axiom in names.split()}
        return dict.fromkeys(axioms.split(), "subjective") | narrow

    steady, optimal = "monotonicity no-spoilers", "participation pareto"
    separate = of(f"{steady} online strategyproofness participation", objective="pareto")
    pav = of(f"{steady} partial-ejr ejr-plus", equal=optimal)
    assert {name: claims(name) for name in RULES} == {
        "independent": separate,
        "greedy-pav": of(f"{steady} lower-quota"),
        "greedy-gjr": of(f"{steady} partial-jr"),
        "greedy-gpjr": of("gpjr gejr"),
        "greedy-partial-jr": of("partial-jr"),
        "greedy-partial-pjr": of("partial-pjr partial-ejr"),
        "greedy-cc": of(steady, equal="partial-jr"),
        "greedy-power-pav": of(steady, equal="lower-quota"),
        "greedy-thiele": of(f"{steady} lower-quota simple-proportionality"),
        "pav": pav,
        "thiele": pav,
        "max-nash": of(f"{steady} partial-jr simple-proportionality", equal=optimal),
        "leximin": of(f"{steady} partial-jr", equal=optimal),
        "local-search-pav": of("partial-ejr"),
        "local-search-power-pav": of("power-ejr"),
        "phragmen": of(f"{steady} online partial-pjr"),
        "power-phragmen": of(f"{steady} power-pjr partial-pjr", equal="online"),
        "equal-shares": of(f"{steady} gejr"),
        "perpetual-pav": of(f"{steady} online lower-quota"),
        "perpetual-unit-cost": of(f"{steady} online"),
        "perpetual-reset": of(f"{steady} online"),
        "perpetual-consensus": of(f"{steady} online upper-quota simple-proportionality"),
        "perpetual-quota": of("monotonicity online upper-quota simple-proportionality"),
        "perpetual-nash": of(f"{steady} online partial-jr simple-proportionality"),
        "perpetual-equality": of(f"{steady} online partial-jr"),
        "random-serial-dictator": {},
    }
    assert claims("greedy-gjr", fill="random") == of("partial-jr")
    assert claims("thiele", weights=[1, 0]) == of(f"{steady} partial-jr")
    assert claims("thiele", weights=[1, "1/2"]) == of(steady, equal=optimal)
    assert claims("thiele", step="1/2") == of(steady, equal=optimal)
    for name in "thiele", "greedy-thiele":
        assert claims(name, step=0) == claims(name, weights=[3, 3]) == separate
        for weights in [0], [1, 1, 0], [0, 1]:
            assert claims(name, weights=weights) == of(steady)


def test_greedy_cc_needs_equal_power_for_its_guarantee():
    ballots = [{"x": ["a"], "y": ["c"]}, {"x": ["b"], "y": ["d"]}]
    election = Election({"x": ["a", "b"], "y": ["c", "d"]}, ballots)
    assert verdict(election, elect(election, "greedy-cc"), "gjr") == "holds"
    unequal = election.with_power([1, 2])
    assert verdict(unequal, elect(unequal, "greedy-cc"), "gjr") == "violated"
