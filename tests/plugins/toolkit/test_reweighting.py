"""The base of the reweighting rules: exact at any size, and honest about what its weights tell."""

from fractions import Fraction

import pytest

import execvote
from execvote import Ballot, Context, Election
from execvote_plugins.rules.greedy_pav import GreedyPav
from execvote_plugins.rules.independent import Independent
from execvote_plugins.toolkit import Reweighting, Stateful, as_reweighting
from execvote_plugins.toolkit.certificates.finding import weights_of


class OwnElect(GreedyPav):
    name = "own-elect"

    def elect(self, election, context):
        return Independent().elect(election, context)


@pytest.mark.parametrize("bits", [61, 62, 63, 64])
def test_scores_around_64_bits_stay_exact(bits):
    class Heavy(Reweighting):
        def weight(self, winners):
            return Fraction(2 ** (bits - 20))

    ballots = [Ballot({"x": ("a",)}, 1), Ballot({"x": ("b",)}, 2**20)]
    (only,) = Heavy().elect(Election({"x": ["a", "b"]}, ballots), Context()).rounds
    assert (only.candidate, only.score) == ("b", 2**bits)


def test_only_the_bases_own_elect_is_given_by_the_weights():
    class Patched(GreedyPav):
        def __init__(self):
            vars(self)["elect"] = Independent().elect

    assert as_reweighting(GreedyPav()) == GreedyPav()
    assert [as_reweighting(rule) for rule in (OwnElect(), Patched(), Independent())] == [None] * 3


def test_lp_does_not_take_the_word_of_a_rule_with_its_own_elect():
    (attempt,) = execvote.hunt(OwnElect, "gjr", methods="lp", offices=5).tried
    assert "fitted" in attempt.note


class Halving(Stateful):
    name = "halving"
    start = Fraction(1)

    def weight(self, state):
        return state

    def update(self, state, won):
        return state / 2 if won else state


def test_a_state_that_only_a_win_changes_gives_weights():
    class Impatient(Halving):
        def update(self, state, won):
            return state / 2 if won or state < Fraction(1, 2) else state

    class OwnScore(Halving):
        def score(self, approvers):
            return 0

    listed = as_reweighting(Halving(), 3)
    assert [listed.weight(s) for s in range(3)] == [1, Fraction(1, 2), Fraction(1, 4)]
    assert listed.in_order
    assert as_reweighting(Impatient(), 3)
    assert as_reweighting(Impatient(), 4) is as_reweighting(OwnScore(), 4) is None
    assert weights_of(Halving(), 2) == ((1, Fraction(1, 2)), True)
