"""What a run's results add up to, in whatever order they arrive."""

import itertools
import json
from fractions import Fraction

import numpy as np
import pytest

import execvote
from execvote import NotApplicable, OutOfTime, Witness
from execvote._harness.results import wilson
from execvote._harness.tally import Tally, cell
from execvote.harness import Column
from execvote.host import Result
from execvote_plugins.statistics import exact_sums


def tally_of(*results):
    tally = Tally()
    for result in results:
        tally.add(Column.of(Result("series", *result)))
    return tally


def run(check, sizes, rules=("independent",), **more):
    """The results of an axiom that is the function `check`, on 4 elections of each size."""
    shape = {"generator": "ic", "offices": 2, "candidates": 2}
    scenarios = [shape | {"name": f"n{voters}", "voters": voters} for voters in sizes]
    spec = {"elections": 4, "rules": list(rules), "axioms": [check], "scenarios": scenarios}
    return execvote.run(spec | {"search": {"methods": []}} | more)


def test_the_first_violation_and_error_are_those_with_the_lowest_number():
    results = [(n, "violated", "equal") for n in (5, 2)] + [(1, "violated", "objective")]
    errors = [(n, "error", json.dumps({"message": n})) for n in (7, 3)]
    for order in itertools.permutations([*results, *errors]):
        tally = tally_of(*order)
        firsts = {key: number for key, (number, _) in tally.first.items()}
        assert firsts == {"equal": 2, "objective": 1, "error": 3}


def test_each_status_has_its_own_count():
    statuses = ["held", "vacuous", "vacuity-unknown", "violated", "undecided", "not-applicable"]
    results = [(0, status, "equal") for n, status in enumerate(statuses, 1) for _ in range(n)]
    tally = tally_of(*results, *((0, status, "outside") for status in statuses))
    counted = cell("rule", "axiom", [tally, tally_of((0, "error", "{}"))], sampled=False)
    assert (counted.held, counted.vacuous, counted.vacuity_unknown) == (9, 3, 4)
    assert (counted.violated, counted.undecided, counted.not_applicable) == (5, 6, 7)
    assert (counted.errors, counted.interval) == (1, None)
    assert tally.decided == 10  # those in which a person stands twice are outside the matrix


@pytest.mark.parametrize("size", [1, 70_000])
def test_sums_are_exact_at_any_magnitude(size):
    rng = np.random.default_rng(size)
    kinds = [
        0.0,
        -0.0,
        5e-324,
        1.7e308,
        -1 + 2**-53,
        *rng.normal(size=20) * 10.0 ** rng.integers(-30, 30, 20),
    ]
    counts = rng.multinomial(size, [1 / len(kinds)] * len(kinds)).tolist()
    pairs = list(zip(map(Fraction, kinds), counts, strict=True))
    expected = sum(v * n for v, n in pairs), sum(v * v * n for v, n in pairs)
    assert exact_sums(np.repeat(kinds, counts)) == expected


def test_the_witness_comes_from_the_first_scenario_with_a_violation():
    def always(election, winners, context):
        return Witness("Never met.")

    (evidence,) = run(always, [5, 6]).evidence.values()
    assert (evidence.scenario, evidence.note) == ("n5", "n5, election 1")


@pytest.mark.parametrize(("sizes", "status"), [([5], "not-applicable"), ([5, 6], "not-refuted")])
def test_an_undecided_election_shows_that_the_axiom_applies(sizes, status):
    def slow(election, winners, context):
        raise NotApplicable("too few") if election.voters == 5 else OutOfTime("too many")

    (entry,) = run(slow, sizes).matrix
    assert (entry.status, entry.elections) == (status, 0)


def test_equal_failures_are_summed_and_others_kept_apart():
    def fails(election, winners, context):
        raise KeyError(election.voters % 2)

    results = run(fails, [5, 6, 7], rules=["independent", "greedy-pav"])
    assert [(f.times, f.where) for f in results.failures] == [
        (16, "n5, election 1"),
        (8, "n6, election 1"),
    ]
    assert len({failure.path for failure in results.failures}) == 2
    assert {entry.status for entry in results.matrix} == {"error"}


def test_an_even_split_has_an_interval():
    tally = tally_of((0, "held", "equal"), (1, "violated", "equal"))
    assert cell("rule", "axiom", [tally], sampled=True).interval == wilson(1, 2)
