"""Labels of voters: they reach the measures, and nothing else."""

import pickle
import random
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest

import execvote
from execvote import Ballot, Election, InputError, NotApplicable, Outcome, Ratios, Slate

OFFICES = {"x": ["a", "b"], "y": ["c", "d"]}
BALLOTS = [
    Ballot({"x": ("a",), "y": ("c",)}, 3, group="north"),
    Ballot({"x": ("a",), "y": ("c",)}, 1, group="south"),
    Ballot({"x": ("b",)}, 2, group="south"),
    Ballot({}, 1),
]
ELECTION, WINNERS = Election(OFFICES, BALLOTS), {"x": "a", "y": "c"}


class Marked:
    """The share of her marked offices that a voter wins."""

    name = "marked"

    def by_ballot(self, election, winners):
        for ballot in election.ballots:
            won = [winners[o] in names for o, names in ballot.approves.items() if names]
            yield Fraction(sum(won), len(won)) if won else None


@pytest.mark.parametrize("seed", range(5))
def test_each_label_has_its_voters_whatever_the_order_and_the_power(seed):
    rng, slate = random.Random(seed), Slate.numbered(40, 2)
    kinds = [[rng.random() < 0.5 for _ in slate.columns] for _ in range(4)]
    rows = [(rng.choice(kinds), rng.randint(1, 3), rng.choice("ab ")) for _ in range(50)]
    marks, counts, labels = map(np.array, zip(*rows, strict=True))
    power = np.array([[rng.randint(1, 2)] * 40 for _ in rows]) if seed % 2 else None
    groups = {label: labels == label for label in "bac"}
    election = Election.from_marks(slate, marks, counts, power, groups=groups)
    assert list(election.groups) == ["a", "b"]
    for each in election, election.with_power(None), pickle.loads(pickle.dumps(election)):
        for label in "ab":
            found, expected = Counter(), Counter()
            for row, count in zip(each.marks.tolist(), each.groups[label], strict=True):
                found[tuple(row)] += count
            for row, count, own in rows:
                expected[tuple(row)] += count * (own == label)
            assert +found == +expected


def test_a_file_keeps_the_labels_and_has_version_2_only_with_them():
    table = ELECTION.to_dict()
    assert (table["version"], Election.from_dict(table)) == (2, ELECTION)
    assert ELECTION.without_groups.to_dict()["version"] == 1
    assert ELECTION.without_groups != ELECTION
    assert ELECTION.without_groups.digest == ELECTION.digest


def test_no_rule_sees_a_label():
    def nosy(election, context):
        assert not election.groups
        return Outcome({})

    assert execvote.elect(ELECTION, nosy).winners == {"x": None, "y": None}


def test_named_voters_are_groups_only_on_request():
    ballots = {"ann": {"x": ["a"]}, 7: {"x": ["a"]}}
    assert not Election(OFFICES, ballots).groups
    groups = Election(OFFICES, ballots, groups="voters").groups
    assert {label: own.tolist() for label, own in groups.items()} == {"7": [1], "ann": [1]}
    with pytest.raises(InputError, match="dict of named voters"):
        Election(OFFICES, list(ballots.values()), groups="voters")
    with pytest.raises(InputError, match="1,001 groups"):
        Election(OFFICES, {voter: {} for voter in range(1001)}, groups="voters")


def test_a_measure_by_ballot_has_a_mean_for_all_and_for_each_group():
    assert execvote.measure(ELECTION, WINNERS, Marked) == 4 / 6
    assert execvote.measure(ELECTION, WINNERS, Marked, by_group=True) == {
        "north": 1,
        "south": 1 / 3,
    }
    with pytest.raises(NotApplicable, match="no mean over voters"):
        execvote.measure(ELECTION, WINNERS, "dry-spell", by_group=True)


@pytest.mark.parametrize(
    "values",
    [
        [0.5, np.int64(2), Fraction(1, 3)],
        Ratios(np.array([1, 2, 1]), np.array([2, 1, 3])),
        Ratios(np.array([3 << 59, 12 << 59, 2 << 59]), 6 << 59),
    ],
)
def test_values_of_any_kind_are_averaged_exactly(values):
    measure = type("Given", (), {"name": "given", "by_ballot": lambda self, e, w: values})
    expected = (4 * Fraction(1, 2) + 2 * 2 + Fraction(1, 3)) / 7
    assert execvote.measure(ELECTION, WINNERS, measure) == float(expected)


def test_a_run_has_groups_in_its_means_and_records_and_sweeps_as_columns(tmp_path):
    other = Election(OFFICES, [Ballot({"x": ("a",)}, group="south")])
    spec = {
        "rules": [{"name": "greedy-thiele", "sweep": {"step": [0]}}],
        "measures": [Marked],
        "by_group": True,
        "scenarios": [{"elections": [ELECTION, other]}],
    }
    results = execvote.run(spec, out=tmp_path)
    (scenario,) = results.scenarios
    assert scenario.measures[0].groups["north"] == {"mean": 1, "median": 1}
    assert scenario.measures[0].groups["south"] == pytest.approx({"mean": 2 / 3, "median": 2 / 3})
    assert scenario.shares == pytest.approx({"north": 3 / 14, "south": 10 / 14})
    records = results.election_records()
    assert [(r["sweep.step"], r["marked [north]"]) for r in records] == [(0, 1), (0, None)]
    assert results.records()[0]["sweep.step"] == 0
    relabelled = Election(OFFICES, [Ballot({"x": ("a",)}, group="east")])
    spec["scenarios"] = [{"elections": [ELECTION, relabelled]}]
    assert "east" in execvote.run(spec, out=tmp_path).scenarios[0].shares


def test_marks_may_be_lists_and_an_election_can_be_cut_short():
    election = Election.from_marks(ELECTION.slate, [[True, False, True, False]] * 2)
    assert election == Election(OFFICES, [{"x": ["a"], "y": ["c"]}] * 2)
    assert execvote.first_offices(election, 1) == Election({"x": ["a", "b"]}, [{"x": ["a"]}] * 2)


def test_voters_times_offices_must_fit_64_bits():
    slate, marks = Slate.numbered(10_000, 1), np.ones((1, 10_000), bool)
    assert Election.from_marks(slate, marks, [10**14]).voters == 10**14
    with pytest.raises(InputError, match="voters × offices"):
        Election.from_marks(slate, marks, [10**14 + 1])
