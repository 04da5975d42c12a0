"""Every rule against its slow version: the same winners, scores and ties."""

import itertools
import random
from fractions import Fraction

import pytest

from execvote import Ballot, Context, Election
from execvote_plugins.rules import GreedyOwa, equal_shares
from tests.plugins.rules.samples import RULES, scattered
from tests.reference import perpetual, power_rules
from tests.reference import rules as reference
from tests.support import random_allocation, random_election

GROUP_RULES = ["greedy-gpjr", "greedy-partial-jr", "greedy-partial-pjr"]
TESTED_APART = ["pav", "thiele", "max-nash", "leximin", "greedy-thiele", "random-serial-dictator"]
TESTED_APART += ["utilitarian"]
QUICK_RULES = [name for name in RULES if name not in [*GROUP_RULES, *TESTED_APART]]
POWERS = {
    "greedy-cc": ["objective"],
    "greedy-power-pav": ["objective", "subjective"],
    "power-phragmen": ["objective"],
    "local-search-power-pav": ["objective", "subjective"],
}
REFERENCES = vars(reference) | vars(perpetual) | vars(power_rules)


def compare(name, election, context, **options):
    """Check the rule against its reference, and return the outcome and the reference's tally."""
    outcome = RULES[name](**options).elect(election, context)
    tally = reference.Tally(election, context.tie_order(election.slate), context.seated)
    REFERENCES[name.replace("-", "_")](tally, **options)
    rounds = [
        (r.office, r.candidate, r.score_parts or r.score, list(r.tied_with)) for r in outcome.rounds
    ]
    assert rounds == tally.rounds, election.to_dict()
    assert outcome.winners == tally.allocation()
    return outcome, tally


def cases(name, number, **sizes):
    powers = ["equal", *POWERS.get(name, [])]
    for seed in range(number):
        election = random_election(seed, power=powers[seed // 2 % len(powers)], **sizes)
        yield election, Context(seed, "lot" if seed % 2 else "order")


def close(twice):
    """Few voters with many marks: candidates tie, and so do groups."""
    for seed in range(30):
        election = scattered(seed, 6, 3, 3, 0.55, twice=twice)
        yield election, Context(seed, "lot" if seed % 2 else "order")


@pytest.mark.parametrize("twice", [False, True])
@pytest.mark.parametrize("name", QUICK_RULES)
def test_a_rule_follows_its_definition(name, twice):
    ties = 0
    for election, context in [*cases(name, 100, voters=12, offices=6, twice=twice), *close(twice)]:
        outcome, _ = compare(name, election, context)
        ties += any(step.tied_with for step in outcome.rounds)
    assert ties > 10


@pytest.mark.parametrize("twice", [False, True])
@pytest.mark.parametrize("name", GROUP_RULES)
def test_a_group_rule_picks_the_best_of_all_groups(name, twice):
    ties = 0
    for election, context in [*cases(name, 120, voters=6, twice=twice), *close(twice)]:
        outcome, tally = compare(name, election, context)
        noted = sum(step.note.count("tied with") for step in outcome.rounds)
        assert noted == tally.group_ties
        assert all(step.other_tie == ("tied with" in step.note) for step in outcome.rounds)
        ties += noted
    assert ties


@pytest.mark.parametrize("weights", [[1], [1, 0], [0], [0, 1], [1, "1/3", "1/5"], [2, 5, "0.1"]])
def test_greedy_thiele_repeats_its_last_weight(weights):
    for election, context in cases("greedy-thiele", 30, offices=6):
        compare("greedy-thiele", election, context, weights=weights)


@pytest.mark.parametrize("in_order", [False, True])
@pytest.mark.parametrize("step", [0, "1/2", 2])
def test_greedy_thiele_by_step(step, in_order):
    for twice in False, True:
        for election, context in cases("greedy-thiele", 12, offices=6, twice=twice):
            compare("greedy-thiele", election, context, step=step, in_order=in_order)


@pytest.mark.parametrize("exponent", [0, 0.25, 3])
def test_greedy_thiele_by_exponent(exponent):
    for election, context in cases("greedy-thiele", 12, offices=6):
        compare("greedy-thiele", election, context, exponent=exponent)


@pytest.mark.parametrize("exponent", [0.5, 2])
def test_thiele_by_exponent(exponent):
    for election, context in cases("thiele", 8, offices=3):
        weights = reference.thiele_weights(reference.Tally(election, ()), exponent=exponent)
        by_exponent = RULES["thiele"](exponent=exponent).elect(election, context)
        assert by_exponent == RULES["thiele"](weights).elect(election, context)


@pytest.mark.parametrize("twice", [False, True])
@pytest.mark.parametrize("top", [0, 1, 3, 6, 50])
def test_greedy_owa_has_the_winners_and_ties_of_its_definition(top, twice):
    for election, context in cases("greedy-owa", 30, voters=12, offices=6, twice=twice):
        tally = reference.Tally(election, context.tie_order(election.slate))
        perpetual.greedy_owa(tally, top)
        rounds = GreedyOwa(top=top).elect(election, context).rounds
        assert [(r.office, r.candidate, list(r.tied_with)) for r in rounds] == [
            (office, name, tied) for office, name, _, tied in tally.rounds
        ]


def test_greedy_thiele_without_weights_is_greedy_pav():
    for election, context in cases("greedy-thiele", 20, offices=6):
        thiele, pav = (RULES[n]().elect(election, context) for n in ("greedy-thiele", "greedy-pav"))
        assert thiele == pav


@pytest.mark.parametrize("name", [n for n in QUICK_RULES if getattr(RULES[n], "resumes", False)])
def test_a_resumed_count_follows_the_definition(name):
    for twice, seed in itertools.product([False, True], range(40)):
        power = POWERS.get(name, ["equal"])[-1]
        election = random_election(seed, offices=5, power=power, twice=twice)
        winners = random_allocation(election, seed)
        seated = {
            o: winners[o] for o in random.Random(seed).sample(list(winners), len(winners) // 2)
        }
        compare(name, election, Context(seated=seated))


@pytest.mark.parametrize("name", ["independent", "greedy-pav", "greedy-gjr", "local-search-pav"])
def test_more_than_512_distinct_ballots(name):
    election = scattered(1, 620, 5, 3, 0.4, counts=(1, 1, 1, 2, 3))
    assert len(election.counts) > 512
    compare(name, election, Context())


@pytest.mark.parametrize("name", ["phragmen", "equal-shares"])
def test_many_different_loads_and_budgets(name):
    for seed in range(3):
        election = scattered(seed, 40, 9, 2, 0.55, counts=(1, 1, 2))
        assert len(election.counts) > equal_shares.FEW_BALLOTS
        compare(name, election, Context())


@pytest.mark.parametrize("margin", [1e-9, 0.2])
def test_the_ledger_of_equal_shares_is_exact_whatever_floats_leave_open(monkeypatch, margin):
    monkeypatch.setattr(equal_shares, "FEW_BALLOTS", 0)
    monkeypatch.setattr(equal_shares, "_MARGIN", margin)
    for election, context in cases("equal-shares", 100, voters=12, offices=8):
        compare("equal-shares", election, context)


def test_the_ledger_is_exact_where_budgets_are_a_hair_from_the_cap(monkeypatch):
    many = 10**14
    ballots = [
        Ballot({"x": ["a"], "y": ["b"]}, many),
        Ballot({"y": ["b"]}, 1),
        Ballot({"x": ["a"]}, 2),
    ]
    election = Election({"x": ["a"], "y": ["b"]}, ballots)
    by_classes = RULES["equal-shares"]().elect(election, Context())
    monkeypatch.setattr(equal_shares, "FEW_BALLOTS", 0)
    assert RULES["equal-shares"]().elect(election, Context()) == by_classes


def test_local_search_makes_the_best_change():
    changes = 0
    for seed in range(400):
        election = scattered(seed, 5, 7, 3, 0.35, counts=(1, 2, 3), twice=seed % 4 == 0)
        changed = any(r.note for r in RULES["local-search-pav"]().elect(election, Context()).rounds)
        if changed or seed < 30:
            compare("local-search-pav", election, Context())
        changes += changed
    assert changes >= 10


@pytest.mark.parametrize("large", [10**9, 10**30, 10**400], ids=["int64", "larger", "past floats"])
def test_greedy_power_pav_tells_scores_apart_that_floats_cannot(large):
    def ballot(name, worth):
        return Ballot({"x": ["a"], "y": [name]}, 1, {"x": Fraction(large), "y": Fraction(worth)})

    for worth in 1, large:
        election = Election(
            {"x": ["a"], "y": ["b", "c"]}, [ballot("b", worth), ballot("c", worth + 1)]
        )
        outcome, _ = compare("greedy-power-pav", election, Context())
        assert outcome.winners == {"x": "a", "y": "c"}
