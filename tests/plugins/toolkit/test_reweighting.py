"""The base of the reweighting rules: exact at any size, and honest about what its weights tell."""

from fractions import Fraction

import pytest

import execvote
from execvote import Ballot, Context, Election
from execvote_plugins.rules.greedy_pav import GreedyPav
from execvote_plugins.rules.independent import Independent
from execvote_plugins.toolkit import Reweighting, as_reweighting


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
