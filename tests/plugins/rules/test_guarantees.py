"""Each declared guarantee, on elections in which separate elections do violate it."""

import contextlib
import functools
import itertools
import os
import random

import pytest

from execvote import Ballot, Context, Domain, Election, NotApplicable, elect, read
from execvote._plugins.judging import RuleRun
from execvote.host import run_rule
from tests.plugins.rules.samples import RULES, party_lists, scattered, shared_registry, status
from tests.support import ELECTIONS, slow

THIELE = [{"weights": w} for w in ([1, 0], [2], [0, 1], [1, 5], [6, 3, 2, 0], [1, 1, 0])]
THIELE += [{"step": step} for step in (0, "1/4", 3)] + [{"exponent": x} for x in (0, "1/2", 2)]
OPTIONS = {"thiele": THIELE, "greedy-thiele": [*THIELE, {"in_order": True, "weights": [1, 0]}]}
OPTIONS |= {name: [{"fill": "random"}] for name, rule in RULES.items() if hasattr(rule, "fill")}
EXAMPLES = 6
ATTACK_SHARE = int(os.environ.get("EXECVOTE_TEST_ATTACK_SHARE", "20"))  # 1 is the whole attack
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


@slow
@pytest.mark.parametrize("name", RULES)
def test_no_search_refutes_one_of_our_guarantees(name):
    """The attack that a run makes on anybody else's, with a share of its calls."""
    registry = shared_registry()
    for rule in (choice for choice in registry.defaults("rules") if choice.name == name):
        for promise, search in itertools.product(rule.promises, registry.searches()):
            if promise.via == promise.axiom and search.name != "known":  # the kit tries that
                limits = {"budget": getattr(search.plugin, "calls", 0) // ATTACK_SHARE + 1}
                hunt = registry.ask(
                    "execvote_hunt",
                    registry=registry,
                    rule=rule,
                    axiom=registry.choose("axioms", promise.axiom),
                    searches=[search],
                    domain=Domain(promise.power),
                    limits=limits,
                    executor=registry.choose("executors", "inline"),
                )
                assert not hunt.found, hunt.evidence


def test_greedy_cc_needs_equal_power_for_its_guarantee():
    ballots = [{"x": ["a"], "y": ["c"]}, {"x": ["b"], "y": ["d"]}]
    election = Election({"x": ["a", "b"], "y": ["c", "d"]}, ballots)
    assert verdict(election, elect(election, "greedy-cc"), "gjr") == "holds"
    unequal = election.with_power([1, 2])
    assert verdict(unequal, elect(unequal, "greedy-cc"), "gjr") == "violated"
