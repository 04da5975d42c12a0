import pickle
import random
from collections import Counter
from fractions import Fraction

import attrs
import numpy as np
import pytest

import execvote
from execvote import Ballot, Candidate, Context, Count, Election, InputError, Office, Slate
from execvote._model.bits import distinct
from tests.reference import model
from tests.support import random_allocation, random_election

OFFICES = {"x": ["a", "b"], "y": ["c", "d"]}


@pytest.mark.parametrize("ballots", [1, 63, 64, 65, 513, 1500, 70_000])
@pytest.mark.parametrize("heaviest", [1, 1000, 10**9])
def test_packed_counts_equal_a_matrix_product(ballots, heaviest):
    rng = np.random.default_rng(ballots)
    slate = Slate.numbered(14, 5)
    marks = rng.random((ballots, 70)) < 0.4
    marks[: ballots // 2, :64] = marks[0, :64]  # equal first words, and many equal ballots
    counts = rng.integers(1, heaviest + 1, ballots)
    election = Election.from_marks(slate, np.array_split(marks, 3), counts)
    merged = Counter()
    for row, count in zip(marks, counts.tolist(), strict=True):
        merged[row.tobytes()] += count
    rows = (row.tobytes() for row in election.marks)
    assert dict(zip(rows, election.counts.tolist(), strict=True)) == merged
    assert len(election.counts) == len(merged)
    first, second = (election.approvers[c] for c in slate.columns[-2:])
    weights = (counts * (marks[:, -2] & ~marks[:, -1])).astype(object) * 10**20 + counts * marks[
        :, -1
    ]
    expected = [weights[marks[:, c]].sum() for c in range(60, 70)]
    assert election.tally([(first & ~second, 10**20), (second, 1)], slate.columns[60:]) == expected
    assert election.size(first) == counts[marks[:, -2]].sum()
    assert election.group(election.members(first)) == first


@pytest.mark.parametrize("words", [1, 2])
@pytest.mark.parametrize("repeated", [100, 60_000])
def test_many_rows_are_merged_and_sorted_as_few_are(words, repeated):
    rng = np.random.default_rng(0)
    rows = rng.integers(2**64, size=(70_000, words), dtype=np.uint64)
    rows[:repeated] = rows[-50:][rng.integers(50, size=repeated)]
    rows[:repeated:2] ^= np.uint64(1)  # these differ from their models in the lowest bit alone
    kept, totals = distinct(rows, np.ones(len(rows), np.int64))
    counted = Counter(map(tuple, rows.tolist()))
    expected = sorted(counted.items(), key=lambda item: (-item[1], item[0]))
    assert list(zip(map(tuple, rows[kept].tolist()), totals.tolist(), strict=True)) == expected


@pytest.mark.parametrize("power", ["equal", "objective", "subjective"])
def test_the_two_faces_agree(power):
    for seed in range(60):
        election = random_election(seed, power=power, twice=seed % 2 == 1)
        winners, voters = random_allocation(election, seed), model.voters(election)
        for (office, name), approvals in election.approvals.items():
            assert approvals == sum(name in voter.approves[office] for voter in voters)
        sizes = Counter({s: election.size(g) for s, g in enumerate(election.satisfaction(winners))})
        assert +sizes == Counter(len(model.wins(voter, winners)) for voter in voters)
        utilities = [u * election.power_array[1] for u in election.utilities(winners).tolist()]
        assert utilities == [model.utility(ballot, winners) for ballot in election.ballots]


@pytest.mark.parametrize("power", ["equal", "objective", "subjective"])
def test_an_election_is_a_value(power):
    for seed in range(40):
        election = random_election(seed, power=power, twice=seed % 2 == 1)
        content = election.to_dict()
        content["ballots"] = [
            b | {"count": 1} for b in content["ballots"] for _ in range(b["count"])
        ]
        random.Random(seed).shuffle(content["ballots"])
        assert Election.from_dict(content).to_dict() == election.to_dict()
        assert pickle.loads(pickle.dumps(election)) == election
        assert election != random_election(seed + 100, power=power)


def test_power_is_exact_and_falls_back_on_the_offices():
    offices = [Office("x", ["a"], power=0.1), Office("y", ["c"], power="1/3")]
    election = Election(offices, [Ballot({}, 2, {"x": 10**30}), {}])
    assert [dict(ballot.power) for ballot in election.ballots] == [
        {"x": 10**30, "y": Fraction(1, 3)},
        {"x": Fraction(1, 10), "y": Fraction(1, 3)},
    ]
    assert election.power is None


def test_power_that_all_ballots_share_is_objective():
    election = Election(OFFICES, [Ballot({"x": ["a"]}, power={"x": 2}), Ballot({}, power={"x": 2})])
    assert (election.power_setting, election.power) == ("objective", {"x": 2, "y": 1})


def test_seats_share_marks_and_nobody_takes_two():
    election = Election([Office("Board", ["a", "b", "c"], seats=3)], [{"Board": ["a", "b"]}])
    count = Count(election, Context())
    while count.contenders:
        count.seat_highest(election.approvals)
    outcome = count.outcome()
    assert outcome.winners == {"Board (1)": "a", "Board (2)": "b", "Board (3)": None}
    assert [step.tied_with for step in outcome.rounds] == [(("Board (1)", "b"),), ()]


def test_a_reported_tie_goes_with_the_last_round():
    count = Count(Election({"x": ["a"], "y": ["b"]}, [{"x": ["a"], "y": ["b"]}]), Context())
    with pytest.raises(ValueError, match="no round yet"):
        count.report_tie("Two voters tied.")
    count.seat(Candidate("x", "a"))
    count.report_tie("Two voters tied.")
    count.seat(Candidate("y", "b"))
    rounds = count.outcome().to_json()["rounds"]
    assert [(r["note"], r["other_tie"]) for r in rounds] == [
        ("Two voters tied.", True),
        ("", False),
    ]


def test_nothing_in_an_election_can_be_changed():
    election = Election(OFFICES, [{"x": ["a"]}])
    for change in (
        lambda: setattr(election, "title", "new"),
        lambda: election.counts.fill(5),
        lambda: election.marks.fill(True),
        lambda: election.counts.setflags(write=True),
        lambda: election.approvals.clear(),
        lambda: election.ballots[0].approves.clear(),
        lambda: election.offices[0].candidates.pop(),
    ):
        with pytest.raises((AttributeError, ValueError, attrs.exceptions.FrozenError)):
            change()


def test_the_lot_is_fair_and_fixed():
    slate = Election(OFFICES, [{}]).slate
    firsts = Counter(Context(seed, "lot").tie_order(slate)[0] for seed in range(2000))
    assert len(firsts) == 4
    assert all(430 < times < 570 for times in firsts.values())
    # Saved counts depend on this: the order of sha256("7\nx\na") and its like.
    assert "".join(name for _, name in Context(7, "lot").tie_order(slate)) == "bdac"


def test_a_count_resumes_and_explores_ties():
    election = Election(OFFICES, [{"x": ["a", "b"], "y": ["c", "d"]}])
    count = Count(election, Context(seated={"x": "b"}, favoured={0: Candidate("y", "d")}))
    assert count.seat_highest(election.approvals) == ("y", "d")
    assert count.outcome().winners == {"x": "b", "y": "d"}
    with pytest.raises(ValueError, match="cannot be seated"):
        count.seat(Candidate("x", "a"))


@pytest.mark.parametrize(
    "build",
    [
        lambda: Slate.numbered(10_001, 1),
        lambda: Slate.numbered(2, 10_001),
        lambda: Slate([Office("x", ["a"], seats=10**12)]),
        lambda: Election(OFFICES, [Ballot({}, 10**15), Ballot({"x": ["a"]}, 1)]),
    ],
)
def test_limits_are_refused(build):
    with pytest.raises(InputError, match="more than the limit"):
        build()


def test_many_common_bits_do_not_overflow_a_partial_sum():
    ballots = 2**16 + 64  # more than 16 bits can count, all of whom mark the last column
    marks = (np.arange(ballots)[:, None] + 2**17 >> np.arange(18) & 1).astype(bool)
    election = Election.from_marks(Slate.numbered(1, 18), marks)
    assert list(election.approvals.values()) == marks.sum(axis=0).tolist()


def test_subjective_power_survives_a_rebuild_and_yields_to_objective_power():
    offices = {"x": ["a"], "y": ["b"]}
    own = [Ballot({"x": ("a",)}, power={"x": Fraction(1, n), "y": Fraction(2)}) for n in (2, 3)]
    election = Election(offices, own)
    assert execvote.with_marks(election, election.marks) == election
    assert election.with_slate(election.slate) == election
    assert election.with_power([1, 5]).power == {"x": 1, "y": 5}


@pytest.mark.parametrize(("power", "stored"), [(2**63 - 1, 2**63 - 1), (2**63, str(2**63))])
def test_a_power_is_stored_as_a_number_while_toml_can_hold_it(power, stored):
    assert Election([Office("x", ["a"], power)], [{}]).to_dict()["offices"][0]["power"] == stored


def test_too_many_seats_times_candidates_are_refused():
    with pytest.raises(InputError, match="1,001,000 seats × candidates"):
        Slate([Office("x", map(str, range(1001)), seats=1000)])


def test_rounds_that_are_made_late_are_ordinary_values():
    election = Election({"x": ["a", "b"]}, [{"x": ["a"]}])

    def counted():
        count = execvote.Count(election, execvote.Context())
        count.seat_highest(lambda candidate: (4, 1, candidate.name), scale=2)
        return count.outcome()

    only = execvote.Round("x", "a", Fraction(2), score_parts=(Fraction(2), Fraction(1, 2)))
    assert (
        counted() == execvote.Outcome({"x": "a"}, [only]) == pickle.loads(pickle.dumps(counted()))
    )
    assert attrs.evolve(counted(), winners={}).rounds == (only,)
    assert not hasattr(counted(), "round")
