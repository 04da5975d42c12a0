import importlib

import attrs
import pytest

import execvote
from execvote import Guarantee, Results
from execvote._harness.results import wilson
from tests.support import ELECTIONS, SHARED, needs_shared

URN = {"generator": "urn", "voters": 12, "offices": 4, "candidates": 3, "choose": 1, "alpha": 0.4}
SPEC = {
    "seed": 3,
    "elections": 30,
    "rules": ["independent", {"name": "greedy-pav", "tie_break": "lot"}],
    "axioms": ["gjr", "partial-ejr"],
    "measures": ["gini"],
    "scenarios": [URN],
    "search": {"methods": []},
}


def elections_of(**changes):
    """The elections that a spec draws, as a measure sees them."""
    seen = []

    class Spy:
        name = "spy"

        def measure(self, election, winners):
            seen.append(election.with_power(None))
            return 0

    execvote.run(SPEC | {"rules": ["independent"], "measures": [Spy]} | changes)
    return seen


def test_ballots_depend_only_on_seed_settings_and_number():
    base = elections_of()
    assert len(set(base)) == 30
    assert elections_of(elections=40)[:30] == base
    assert elections_of(rules=["greedy-pav", "independent"])[::2] == base
    assert (
        elections_of(scenarios=[URN | {"alpha": 2}, URN | {"name": "renamed", "p": 0.5}])[30:]
        == base
    )
    assert (
        elections_of(scenarios=[URN | {"power": {"name": "random", "kind": "subjective"}}]) == base
    )
    assert not set(elections_of(seed=4)) & set(base)


def test_cells_equal_a_plain_loop():
    results, elections = execvote.run(SPEC), elections_of()
    for cell in results.scenarios[0].cells[:2]:
        verdicts = [
            execvote.check(e, execvote.elect(e, cell.rule), cell.axiom)[cell.axiom]
            for e in elections
        ]
        assert cell.violated == sum(v.status == "violated" for v in verdicts) > 0
        assert cell.held == 30 - cell.violated
        assert cell.vacuous == sum(v.vacuous for v in verdicts)
        assert cell.interval == wilson(cell.held, 30)


def test_workers_change_nothing():
    inline = execvote.run(SPEC)
    assert execvote.run(SPEC, executor={"name": "processes", "jobs": 2}) == inline
    assert Results.from_json(inline.to_json()) == inline


def test_wilson_intervals_are_the_textbook_ones():
    assert wilson(50, 100) == pytest.approx((0.4038, 0.5962), abs=1e-4)
    assert wilson(0, 10) == pytest.approx((0, 0.2775), abs=1e-4)


def test_a_sweep_gives_each_combination_and_reaches_into_power():
    sweep = {"alpha": [0.1, 0.5], "power.spread": [0, 5]}
    results = execvote.run(
        SPEC | {"elections": 2, "scenarios": [URN | {"power": "random", "sweep": sweep}]}
    )
    assert [scenario.name for scenario in results.scenarios] == [
        f"urn alpha={alpha} power.spread={spread}" for alpha in (0.1, 0.5) for spread in (0, 5)
    ]


def test_a_glob_gives_one_election_a_file_and_no_interval():
    files = {"file": str(ELECTIONS / "greedy-pav-fails-gjr-*.toml")}
    scenario = execvote.run(SPEC | {"rules": ["greedy-pav"], "scenarios": [files]}).scenarios[0]
    assert (scenario.elections, scenario.cells[0].violated, scenario.cells[0].interval) == (
        3,
        3,
        None,
    )


def test_checks_that_follow_from_a_stronger_one_are_skipped():
    asked = []

    @attrs.frozen
    class Weak:
        name = "weak"

        def check(self, election, winners, context):
            asked.append(election)

    @attrs.frozen
    class Strong:
        name = "strong"
        implies = (Guarantee("weak", "By definition."),)

        def check(self, election, winners, context):
            return None

    cells = execvote.run(SPEC | {"axioms": [Weak, Strong]}).scenarios[0].cells
    assert ([cell.held for cell in cells], asked) == ([30] * 4, [])


def test_running_out_of_time_is_neither_held_nor_violated():
    blocs = {"generator": "blocs", "voters": 10, "offices": 4, "candidates": 2, "elections": 3}
    results = execvote.run(SPEC | {"seconds": 1e-9, "scenarios": [blocs]})
    cell = results.scenarios[0].cells[0]
    assert (cell.held, cell.violated, cell.undecided, cell.share) == (0, 0, 3, None)
    assert results.entry("independent", "gjr").status == "not-refuted"


def test_an_instance_or_a_reloaded_class_never_gets_old_results(tmp_path, write, monkeypatch):
    source = """
class Constant:
    name = "constant"
    def __init__(self, value): self.value = value
    def measure(self, election, winners): return self.value
"""
    write("constant.py", source)
    monkeypatch.syspath_prepend(tmp_path)
    module = importlib.import_module("constant")

    def mean_of(value):
        spec = SPEC | {"elections": 2, "axioms": [], "measures": [module.Constant(value)]}
        return execvote.run(spec, out=tmp_path / "out").scenarios[0].measures[0].mean

    assert (mean_of(1), mean_of(2)) == (1, 2)
    write("constant.py", source.replace("return self", "return 1e200 * self"))
    importlib.reload(module)
    assert mean_of(2) == 2e200


def test_no_report_replaces_an_input(cli, write):
    ballots = write("results.csv", "x,y\na,b\n")
    spec = 'rules = ["greedy-pav"]\naxioms = ["gjr"]\nscenarios = [{ file = "results.csv" }]'
    assert "is an input of this run" in cli("run", write("s.toml", spec), "--out", ".").err
    assert cli("report", ".").status == 0
    assert ballots.read_text() == "x,y\na,b\n"
    assert cli("run", "s.toml", "--out", "").status == 2


@needs_shared
def test_the_first_spec_is_the_same_with_any_jobs(cli):
    one, two = (cli("run", SHARED / "specs/first.toml", "--json", "--jobs", n).json for n in (1, 2))
    assert one == two
    minority = {(c["rule"], c["violated"]) for c in one["scenarios"][1]["cells"]}
    assert minority == {("independent", 200), ("greedy-pav", 0)}
