"""The rules with a state on many ballots and many voters, and the random dictator."""

import itertools
import math
import random
from collections import Counter
from decimal import Decimal
from fractions import Fraction

import pytest

from execvote import Context, Election, InputError, elect, with_counts
from execvote_plugins.rules import products
from execvote_plugins.toolkit import Stateful, as_reweighting, stateful
from tests.plugins.rules.samples import RULES, party_lists, scattered, written
from tests.plugins.rules.test_definitions import cases, compare
from tests.reference.perpetual import dictator_chances
from tests.reference.rules import Tally

STATEFUL = [name for name, rule in RULES.items() if issubclass(rule, Stateful)]


@pytest.mark.parametrize("name", STATEFUL)
def test_voters_in_one_state_are_counted_together(monkeypatch, name):
    monkeypatch.setattr(products, "WRITTEN_OUT", math.inf)
    election = scattered(1, 180, 6, 3, 0.4, counts=(1, 1, 2))
    assert len(election.counts) > stateful._FEW_BALLOTS
    compare(name, election, Context())
    monkeypatch.setattr(stateful, "_FEW_BALLOTS", 0)
    compare(name, scattered(1, 4, 4, 70, 0.3), Context())
    for election, context in cases(name, 15, offices=6, twice=True):
        compare(name, election, context)


@pytest.mark.parametrize("name", STATEFUL)
def test_a_search_sees_every_comparison(name):
    def last(candidates, scores, scale, high):
        return candidates[-1]

    rule = RULES[name]()
    outcome = rule.elect(party_lists([5, 1], 3), Context(steer=last))
    assert set(outcome.winners.values()) == {"p1"}
    assert as_reweighting(rule) is None


def test_a_state_may_be_any_value_and_a_score_a_fraction():
    class LastTwo(Stateful):
        start = ()

        def score(self, approvers):
            return sum(Fraction(voters, 1 + sum(state)) for state, voters in approvers)

        def update(self, state, won):
            return (*state, won)[-2:]

    rounds = LastTwo().elect(party_lists([5, 2], 4), Context()).rounds
    assert [f"{r.candidate} {r.score}" for r in rounds] == ["p0 5", "p0 5/2", "p1 2", "p0 5/2"]


@pytest.mark.parametrize("name", ["perpetual-nash", "max-nash"])
def test_logarithms_give_the_winners_and_ties_of_the_products(name):
    for seed in range(15):
        election = scattered(seed, 5, 5, 3, 0.5, counts=(1, 1, 2))
        few, many = (
            RULES[name]().elect(e, Context())
            for e in (election, with_counts(election, election.counts * 10**13))
        )
        assert few.winners == many.winners
        for small, large in zip(few.rounds, many.rounds, strict=True):
            assert small.tied_with == large.tied_with
            assert large.score_parts[1] / 10**13 == pytest.approx(math.log(small.score_parts[1]))


def test_logarithms_compare_as_the_products_do():
    rng = random.Random(0)
    some = [{factor: rng.randint(-2, 2) for factor in (2, 3, 4, 6)} for _ in range(40)]
    values = [math.prod(Fraction(f) ** e for f, e in product.items()) for product in some]
    for (a, x), (b, y) in itertools.combinations(
        zip(values, products.logarithms(some)[0], strict=True), 2
    ):
        assert (a < b, a == b) == (x < y, x == y)
    # These two differ by two parts in a billion, which the first rounding cannot see.
    (twos, threes), scale = products.logarithms([{2: 272_500_658}, {3: 171_928_773}])
    gap = 272_500_658 * Decimal(2).ln() - 171_928_773 * Decimal(3).ln()
    assert (twos - threes) / scale == pytest.approx(float(gap), rel=1e-3)


def test_the_dictator_gives_the_chances_of_a_shuffle():
    for ballots in "2× ab, 1× bc, 1× a, 1× c, 1× -", "2× ab, 1× c":
        election = written(ballots)
        chances = dictator_chances(Tally(election, election.candidates), "o0")
        rule, context = RULES["random-serial-dictator"](), Context()
        won = Counter(rule.elect(election, context).winners["o0"] for _ in range(4000))
        assert {name: times / 4000 for name, times in won.items()} == pytest.approx(
            {name: float(chance) for name, chance in chances.items()}, abs=0.025
        )


@pytest.mark.parametrize("name", ["thiele", "greedy-thiele"])
@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"step": 1, "weights": [1]}, "only one"),
        ({"step": -1}, "negative"),
        ({"step": "x"}, "step"),
        ({"step": 1, "exponent": 1}, "only one"),
        ({"exponent": -1}, "0 to 100"),
    ],
)
def test_a_bad_step_is_refused(name, options, message):
    with pytest.raises(InputError, match=message):
        elect(party_lists([1], 1), {"name": name} | options)


def test_a_score_may_read_its_approvers_twice():
    class TwoParts(Stateful):
        name = "two-parts"

        def score(self, approvers):
            return sum(n for won, n in approvers if won), sum(n for _, n in approvers)

        def update(self, state, won):
            return won

    election = Election({"x": ["a", "b"]}, [{"x": ["a"]}] + [{"x": ["b"]}] * 5)
    assert elect(election, TwoParts).rounds[0].score_parts == (0, 5)


def test_a_subclass_of_a_weighted_rule_keeps_its_own_score():
    class Fewest(RULES["perpetual-reset"]):
        def score(self, approvers):
            return -super().score(approvers)

    election = Election({"x": ["a", "b"]}, [{"x": ["a"]}] + [{"x": ["b"]}] * 5)
    assert elect(election, Fewest).winners == {"x": "a"}


@pytest.mark.parametrize("few", [0, 150])
def test_an_author_may_update_by_the_best_candidate_and_weigh_in_fractions(monkeypatch, few):
    class Quota(Stateful):
        def weight(self, short):
            return max(short, 0)

        def update(self, short, won):
            return short - won

        def choose(self, voters, contenders, count):
            worth = {c: voters.election.approvals[c] for c in contenders}
            n = voters.election.voters
            voters.update_by_best(lambda short, best: short + Fraction(best, n), worth)
            return super().choose(voters, contenders, count)

    monkeypatch.setattr(stateful, "_FEW_BALLOTS", few)
    for election, context in cases("perpetual-quota", 20, offices=6):
        assert Quota().elect(election, context) == compare("perpetual-quota", election, context)[0]


def test_perpetual_quota_is_exact_past_64_bits():
    for seed in range(10):
        election, rule = scattered(seed, 5, 6, 3, 0.5, counts=(1, 2)), RULES["perpetual-quota"]()
        huge = with_counts(election, election.counts * 10**13)
        assert rule.elect(huge, Context()).winners == rule.elect(election, Context()).winners
