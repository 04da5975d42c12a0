from collections import Counter
from fractions import Fraction

import numpy as np
import pytest

import execvote
from execvote import Ballot, Election
from execvote.host import Registry
from tests.reference.model import voters
from tests.support import ELECTIONS

ELECTION = Election({"x": ["a"], "y": ["b"]}, [Ballot({"x": ["a"]}, 3), Ballot({"y": ["b"]}, 2)])


def assign(election, name, seed=0, **options):
    power = Registry().choose("power", {"name": name, **options}).plugin
    return power.assign(election, np.random.default_rng(seed))


def test_objective_power_by_position_or_name():
    assert assign(ELECTION, "objective", values=[0.1, "1/3"]).power == {
        "x": Fraction(1, 10),
        "y": Fraction(1, 3),
    }
    assert assign(ELECTION, "objective", values={"y": 4}).power == {"x": 1, "y": 4}


def test_subjective_power_comes_from_the_file_and_equal_removes_it():
    election = execvote.read(ELECTIONS / "subjective-power.toml")
    assert assign(election, "subjective") == election
    assert assign(election, "equal").power == {"o1": 1, "o2": 1}


def test_subjective_rows_are_dealt_to_the_voters_in_turn():
    dealt = assign(ELECTION, "subjective", values=[[1, 2], {"x": 5}])
    assert Counter((v.approves["x"], v.power["x"]) for v in voters(dealt)) == {
        (("a",), 1): 2,
        (("a",), 5): 1,
        ((), 5): 1,
        ((), 1): 1,
    }


@pytest.mark.parametrize("spread", [10, Fraction(1, 2)])
def test_random_power_is_uniform_over_its_spread(spread):
    many = Election({"x": ["a"], "y": ["b"]}, [Ballot({}, 11_000)])
    drawn = Counter(
        v.power["x"] for v in voters(assign(many, "random", kind="subjective", spread=spread))
    )
    assert sorted(drawn) == [1 + Fraction(step, 10) * spread for step in range(11)]
    assert all(870 < times < 1130 for times in drawn.values())


def test_a_sweep_of_the_spread_stretches_the_same_draws():
    narrow, wide = (assign(ELECTION, "random", spread=spread).power for spread in (1, 4))
    assert narrow["x"] != narrow["y"]
    assert {office: 1 + 4 * (power - 1) for office, power in narrow.items()} == wide
    assert assign(ELECTION, "random", kind="subjective", spread=0).power_setting == "equal"


def test_decay_is_exact():
    election = execvote.generate("ic", 3, 3, 2)
    assert list(assign(election, "decay").power.values()) == [1, Fraction(9, 10), Fraction(81, 100)]
    with pytest.raises(execvote.InputError, match="digits"):
        Registry().choose("power", "decay").plugin.validate(execvote.Slate.numbered(6000, 2))


@pytest.mark.parametrize("ratio", [5, Fraction(1, 2)])
def test_a_group_shares_its_interests_and_other_voters_draw_their_own(ratio):
    offices = {office: [f"{office}1", f"{office}2"] for office in "wxyz"}
    ballots = [Ballot({"w": ["w1"]}, 3, group="g"), Ballot({}, 2, group="g"), Ballot({}, 3000)]
    election = assign(Election(offices, ballots), "interests", own=2, ratio=ratio)
    powers = [tuple(ballot.power.values()) for ballot in election.ballots]
    assert all(sorted(own) == sorted([1, 1, ratio, ratio]) for own in powers)
    assert election.groups["g"].sum() == 5
    assert len({own for own, n in zip(powers, election.groups["g"], strict=True) if n}) == 1
    drawn = Counter(tuple(voter.power.values()) for voter in voters(election))
    assert list(drawn.values()) == pytest.approx([500] * 6, abs=90)


@pytest.mark.parametrize(
    "power",
    [{"name": "random", "kind": "subjective"}, {"name": "subjective", "values": [[1, 2], [3, 1]]}],
)
def test_labels_are_kept_and_change_no_power(power):
    election = execvote.generate("camps", 30, 2, 2)
    labelled, bare = assign(election, **power), assign(election.without_groups, **power)
    assert labelled.without_groups == bare
    for label, own in election.groups.items():
        assert (labelled.groups[label] @ labelled.marks == own @ election.marks).all()
