"""Seeded samples against each generator's definition. Tolerances are over four deviations."""

import itertools
import math
from collections import Counter

import numpy as np
import pytest

from execvote import Office, Slate
from execvote.host import Registry


def draw(name, voters, offices=3, candidates=4, seed=0, **options):
    generator = Registry().choose("generators", {"name": name, **options}).plugin
    return generator.generate(
        Slate.numbered(offices, candidates), voters, np.random.default_rng(seed)
    )


def rows(election):
    """Marks by voter, office and candidate."""
    marks = np.repeat(election.marks, election.counts, axis=0)
    return marks.reshape(election.voters, len(election.offices), -1)


def test_ic_marks_are_independent_with_probability_p():
    marks = rows(draw("ic", 60_000, p=0.3)).reshape(60_000, -1)
    assert marks.mean(axis=0) == pytest.approx(0.3, abs=0.01)
    assert np.corrcoef(marks.T) == pytest.approx(np.eye(12), abs=0.02)


@pytest.mark.parametrize("choose", [0, 1, 2, 4])
def test_choose_takes_every_subset_of_that_size_equally(choose):
    marks = rows(draw("ic", 20_000, choose=choose))
    assert (marks.sum(axis=2) == choose).all()
    subsets = Counter(map(bytes, marks.reshape(-1, 4)))
    assert [n / 60_000 for n in subsets.values()] == pytest.approx(
        [1 / math.comb(4, choose)] * math.comb(4, choose), abs=0.01
    )


def urn_partitions(voters, alpha):
    """The exact chance of each partition into camps, one voter at a time."""
    chances = Counter({(): 1.0})
    for t in range(voters):
        fresh, before, chances = 1 / (1 + t * alpha), chances, Counter()
        for camps, chance in before.items():
            chances[tuple(sorted([*camps, 1]))] += chance * fresh
            for i, size in enumerate(camps):
                grown = tuple(sorted([*camps[:i], size + 1, *camps[i + 1 :]]))
                chances[grown] += chance * (1 - fresh) * size / t
    return chances


def test_the_urn_makes_camps_as_defined():
    urn, slate = (
        Registry().choose("generators", {"name": "urn", "alpha": 0.7}).plugin,
        Slate.numbered(8, 5),
    )
    rng = np.random.default_rng(0)
    seen = Counter(tuple(sorted(urn.generate(slate, 5, rng).counts.tolist())) for _ in range(4000))
    for camps, chance in urn_partitions(5, 0.7).items():
        assert seen[camps] / 4000 == pytest.approx(chance, abs=0.03)
    assert len(draw("urn", 50, offices=20, alpha=0).counts) == 50


@pytest.mark.parametrize(
    ("shares", "voters", "sizes"),
    [
        ([0.51, 0.49], 100, [51, 49]),
        ([0.5, 0.3, 0.2], 7, [4, 2, 1]),
        ([1, 1, 1], 5, [2, 2, 1]),
        ([0.29, 0.71, 0], 100, [29, 71, 0]),
    ],
)
def test_blocs_are_rounded_by_largest_remainder(shares, voters, sizes):
    marks = rows(draw("blocs", voters, shares=shares))
    assert marks.sum(axis=0).tolist() == [[*sizes, 0, 0][:4]] * 3
    assert (marks == marks[:, :1]).all()


def test_blocs_share_candidates_only_when_they_run_out():
    assert draw("blocs", 10, candidates=2, shares=[5, 3, 2]).counts.tolist() == [7, 3]


def test_noise_redraws_whole_offices_independently():
    marks = rows(draw("blocs", 60_000, shares=[1], noise=0.2, choose=0))
    strays = ~marks.any(axis=2)
    assert strays.mean(axis=0) == pytest.approx(0.2, abs=0.01)
    assert strays[:, :2].all(axis=1).mean() == pytest.approx(0.04, abs=0.005)


def test_resampling_scatters_around_one_ballot():
    shares = rows(draw("resampling", 40_000, offices=10, phi=0.4, p=0.25)).mean(axis=0).ravel()
    central = shares > 0.5
    assert 3 < central.sum() < 20
    assert shares == pytest.approx(0.6 * central + 0.4 * 0.25, abs=0.012)


@pytest.mark.parametrize("options", [{}, {"choose": 2}, {"radius": 0.4}])
def test_euclidean_voters_approve_by_distance(options):
    election = draw("euclidean", 50, dimensions=3, **options)
    rng = np.random.default_rng(0)
    candidates, voters = rng.random((3, 12)).T.reshape(3, 4, 3), rng.random((3, 50)).T
    expected = Counter()
    for voter in voters:
        distances = [[math.dist(voter, point) for point in office] for office in candidates]
        limits = [
            options.get("radius") or sorted(d)[options.get("choose", 1) - 1] for d in distances
        ]
        expected[
            bytes(
                itertools.chain(
                    *([x <= limit for x in d] for d, limit in zip(distances, limits, strict=True))
                )
            )
        ] += 1
    assert Counter(row.tobytes() for row in rows(election)) == expected


@pytest.mark.parametrize("change", [0, 0.3, 1])
def test_drift_keeps_a_voters_places_unless_she_is_fresh(change):
    marks = rows(draw("drift", 30_000, choose=1, change=change))
    assert marks.mean(axis=0) == pytest.approx(0.25, abs=0.012)
    for gap in 1, 2:
        kept = (1 - change) ** gap
        same = (marks[:, gap:] == marks[:, :-gap]).all(axis=2).mean()
        assert same == pytest.approx(kept + (1 - kept) / 4, abs=0.012)


def test_drift_loses_the_places_that_a_shorter_list_lacks():
    slate = Slate([Office("x", "abc"), Office("y", "d"), Office("z", "ef")])
    generator = Registry().choose("generators", {"name": "drift", "p": 1, "change": 0}).plugin
    (ballot,) = generator.generate(slate, 2, np.random.default_rng(0)).ballots
    assert dict(ballot.approves) == {"x": ("a", "b", "c"), "y": ("d",), "z": ("e",)}


def test_euclidean_within_marks_whoever_is_nearly_as_close_as_the_nearest():
    rng = np.random.default_rng(0)
    candidates, voters = rng.random((2, 12)).T, rng.random((2, 50)).T
    distances = np.array([[math.dist(v, c) for c in candidates] for v in voters]).reshape(50, 3, 4)
    expected = distances <= 1.4 * distances.min(axis=2, keepdims=True)
    assert sorted(rows(draw("euclidean", 50, within=1.4)).tolist()) == sorted(expected.tolist())


@pytest.mark.parametrize("noise", [0, 0.2])
def test_blocs_are_labelled_in_the_order_of_their_shares(noise):
    election = draw("blocs", 400, shares=[1, 0, 3], noise=noise)
    assert {label: own.sum() for label, own in election.groups.items()} == {"1": 100, "3": 300}
    assert [(own @ election.marks[:, :4]).argmax() for own in election.groups.values()] == [0, 2]
