"""Every election's result, and the statistics that follow from them."""

import gc
import tempfile

import numpy as np
import pytest

import execvote
from execvote import Election, InputError, NotApplicable
from execvote._harness import columns
from execvote._plugins import loading
from execvote.host import Registry, rebuild_reports
from tests.support import ELECTIONS

URN = {"generator": "urn", "voters": 15, "offices": 4, "candidates": 3, "choose": 1, "alpha": 0.4}
SPEC = {
    "seed": 3,
    "elections": 42,
    "baseline": "independent",
    "rules": ["greedy-pav", "independent"],
    "axioms": ["gjr"],
    "measures": ["influence-gini", "unrepresented"],
    "scenarios": [URN],
    "search": {"methods": []},
}


def column(results, rule, key):
    return np.array([r[key] for r in results.election_records() if r["rule"] == rule])


@pytest.mark.parametrize("elections", [1, 2, 41, 42, 43, 44])
def test_the_statistics_are_numpys(monkeypatch, elections):
    monkeypatch.setattr(columns, "WINDOW", 10)
    results = execvote.run(SPEC | {"elections": elections})
    for mean in results.scenarios[0].measures:
        own, base = (column(results, rule, mean.measure) for rule in (mean.rule, "independent"))
        found = (
            mean.extremes[0],
            mean.quartiles[0],
            mean.median,
            mean.quartiles[1],
            mean.extremes[1],
        )
        assert found == pytest.approx(np.percentile(own, [0, 25, 50, 75, 100]))
        if mean.rule == "independent":
            assert (mean.difference, mean.ratio) == (None, None)
            continue
        assert mean.difference.mean == pytest.approx((own - base).mean())
        assert mean.ratio.left_out == np.count_nonzero(base == 0)
        ratios = own[base != 0] / base[base != 0]
        assert mean.ratio.median == (pytest.approx(np.median(ratios)) if len(ratios) else None)
        if elections >= 30:
            half = 1.959964 * (own - base).std(ddof=1) / elections**0.5
            assert mean.difference.interval[1] - mean.difference.mean == pytest.approx(half)


def test_a_record_is_what_the_functions_give_for_that_election():
    for record in execvote.run(SPEC | {"elections": 12}).election_records():
        election = execvote.generate(**URN, seed=3, number=record["election"])
        outcome = execvote.elect(election, record["rule"])
        assert record == {
            "scenario": "urn",
            "election": record["election"],
            "rule": record["rule"],
            "gjr": execvote.check(election, outcome, "gjr")["gjr"].status,
            **execvote.measure(election, outcome, SPEC["measures"]),
        }


def test_workers_and_a_resume_with_half_of_each_pair_change_nothing(tmp_path):
    alone = execvote.run(SPEC)
    execvote.run(SPEC | {"rules": ["independent"]}, out=tmp_path)
    resumed = execvote.run(SPEC, out=tmp_path, executor={"name": "processes", "jobs": 2})
    reported = rebuild_reports(tmp_path, Registry())
    assert alone.scenarios == resumed.scenarios == reported.scenarios
    assert alone.election_records() == resumed.election_records() == reported.election_records()
    with pytest.raises(InputError, match="Run the spec again"):
        execvote.Results.from_json(alone.to_json()).election_records()


def test_a_pair_needs_both_values():
    def picky(election, winners):
        if winners["o1"] != "c1":
            raise NotApplicable("it wants c1")
        return 1

    results = execvote.run(SPEC | {"measures": [picky]})
    both = [
        all(pair)
        for pair in zip(*(column(results, r, "picky") for r in SPEC["rules"]), strict=True)
    ]
    mean = results.scenarios[0].measures[0]
    assert 0 < mean.difference.pairs == sum(both) < 42
    assert (mean.not_applicable, mean.reason) == (42 - mean.measured, "it wants c1")


def test_the_temporary_store_goes_with_the_results(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    results = execvote.run(SPEC)
    assert len(list(tmp_path.iterdir())) == 1
    del results
    gc.collect()
    assert list(tmp_path.iterdir()) == []


def test_files_and_elections_in_memory_are_scenarios():
    path = str(ELECTIONS / "toy.toml")
    toy, other = execvote.read(path), execvote.generate(**URN)
    scenarios = [{"file": path}, {"name": "one", "election": toy}, {"elections": [toy, other]}]
    records = execvote.run(SPEC | {"scenarios": scenarios}).election_records()[::2]
    places = [(record.pop("scenario"), record.pop("election")) for record in records]
    assert places == [("toy", path), ("one", 0), ("elections", 0), ("elections", 1)]
    assert records[0] == records[1] == records[2] != records[3]


def test_sweeps_take_ranges_and_numpy_values_and_reach_a_rules_options():
    rule = {"name": "greedy-cc", "sweep": {"fill": np.array(["random", "most-approved"])}}
    sweep = {"voters": range(4, 6), "alpha": np.linspace(0.5, 1, 2), "offices": np.arange(2, 3)}
    changes = {"rules": [rule], "scenarios": [URN | {"sweep": sweep}], "elections": 1}
    results = execvote.run(SPEC | changes | {"baseline": "greedy-cc fill=random"})
    assert results.rules == ("greedy-cc fill=random", "greedy-cc fill=most-approved")
    assert results.scenarios[-1].name == "urn voters=5 alpha=1.0 offices=2"


def test_an_unknown_baseline_is_refused():
    with pytest.raises(InputError, match=r"baseline: .*independent"):
        execvote.run(SPEC | {"baseline": "independant"})


def test_numbers_are_names_and_voters_may_be_named():
    ballots = {"ann": {0: {0}, 1: [0]}, "bo": {0: np.array([0]), 1: (0, 1)}}
    election = Election({0: range(2), 1: {10, 1, 0}}, ballots)
    assert election.offices[1].candidates == ("0", "1", "10")
    with pytest.raises(InputError, match=r"Election\(\.\.\., one_office_each=False\)"):
        execvote.elect(election)
    election = Election(
        [execvote.Office(j, range(2)) for j in range(2)], ballots, one_office_each=False
    )
    assert execvote.elect(election).winners == {"0": "0", "1": "0"}
    assert execvote.measure(election, {0: 0, 1: 1}, "satisfaction") == 0.75


def test_names_may_be_numpys_and_come_from_any_iterable():
    offices = [execvote.Office(np.int64(0), np.arange(2)), execvote.Office(1, {5: 0}.keys())]
    election = Election(offices, [execvote.Ballot({0: iter([1])}, power={0: 2})])
    assert election == Election({0: range(2), 1: {5: 0}.keys()}, [{0: [1]}]).with_power([2, 1])


def test_a_ballots_power_that_is_no_table_is_bad_input():
    with pytest.raises(InputError, match="power: expected a table"):
        Election({"x": ["a"]}, [execvote.Ballot({"x": ["a"]}, power=[2])])


def test_exists_asks_about_persons_as_the_others_do():
    with pytest.raises(InputError, match="one_office_each=False"):
        execvote.exists(Election({0: range(2), 1: range(2)}, [{0: [0], 1: [0]}]), "gjr")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"elections": 10}, "is for a spec"),
        ({"sweep": {"within": [1]}}, "is for a spec"),
        ({"number": 1.0}, "number: expected a whole number"),
        ({"number": -1}, "number: it must be 0 or more"),
        ({"centres": [[0, 0, 0], [1, 1, 1]]}, "expected a list of 2 values"),
    ],
)
def test_generate_refuses_what_it_cannot_do(options, cause):
    with pytest.raises(InputError, match=cause):
        execvote.generate("camps", 3, 2, 2, **options)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"rules": [{"name": "thiele", "label": 3, "sweep": {"step": [1]}}]}, "label: expected"),
        ({"scenarios": [URN | {"sweep": {"voters": range(1, 10**12)}}]}, "Sweep fewer values"),
        ({"scenarios": [{"elections": iter([])}]}, "not an iterator"),
    ],
)
def test_a_bad_spec_from_python_is_bad_input(changes, cause):
    with pytest.raises(InputError, match=cause):
        execvote.run(SPEC | changes)


def test_a_label_takes_no_column_of_the_records_own(tmp_path):
    measures = [{"name": "gini", "label": "rule"}]
    results = execvote.run(SPEC | {"measures": measures, "elections": 1}, out=tmp_path)
    record = results.election_records()[0]
    assert (tmp_path / "elections.csv").read_text().split("\n")[0] == ",".join(record)
    assert (record["rule"], record["rule (result)"]) == (
        "greedy-pav",
        results.scenarios[0].measures[0].median,
    )


def test_a_result_does_not_outlive_the_want_of_a_dependency(monkeypatch):
    rule = Registry().choose("rules", "pav")
    before = rule.fingerprint()
    monkeypatch.setattr(loading, "_missing_dependencies", lambda: ["ortools"])
    assert rule.fingerprint() != before
