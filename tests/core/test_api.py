"""The functions for notebooks, and what every command offers."""

import subprocess
import sys

import numpy as np
import pytest

import execvote
from execvote import Election
from execvote._plugins.kinds import KINDS
from execvote.host import Registry
from tests.support import ELECTIONS, ROOT


def test_every_hook_is_documented():
    page = (ROOT / "docs" / "plugins.md").read_text()
    assert [kind for kind in KINDS if f"execvote_{kind}" not in page] == []


def test_results_are_plain_values_and_safe_tables():
    election = Election({"<b>": ["<script>", "b"]}, [{"<b>": ["<script>"]}])
    outcome = execvote.elect(election)
    assert outcome.records() == [{"office": "<b>", "winner": "<script>", "round": 1, "score": 1}]
    verdicts = execvote.check(election, {"<b>": "b"}, "gjr")
    assert verdicts.records()[0]["verdict"] == "violated"
    spec = {
        "rules": [{"name": "greedy-pav", "label": "<script>"}],
        "axioms": ["gjr"],
        "measures": ["gini"],
        "scenarios": [{"file": str(ELECTIONS / "toy.toml")}],
    }
    results, hunt = execvote.run(spec), execvote.hunt(spec["rules"][0], "gjr", methods="known")
    assert [(r.get("axiom"), r.get("share"), r.get("measure")) for r in results.records()] == [
        ("gjr", 1, None),
        (None, None, "gini"),
    ]
    for value in (outcome, verdicts, results, hunt):
        assert "&lt;script&gt;" in value._repr_html_()
        assert "<script>" not in value._repr_html_()


def test_a_notebook_may_use_its_own_kinds_of_value():
    rule = Registry().plugins("rules")["greedy-cc"].factory
    scenario = {
        "generator": "ic",
        "offices": 2,
        "candidates": 2,
        "sweep": {"voters": np.arange(3, 5)},
    }
    results = execvote.run(
        {
            "rules": [rule, {"name": rule(fill="random"), "label": "random"}],
            "measures": ["gini"],
            "elections": 2,
            "scenarios": [scenario, {"file": ELECTIONS / "toy.toml"}],
        }
    )
    assert results.rules == ("greedy-cc", "random")
    assert [s.sweep for s in results.scenarios] == [{"voters": 3}, {"voters": 4}, {}]
    assert Election({"x": {"c", "a", "b"}}, [{}]).offices[0].candidates == ("a", "b", "c")
    with pytest.raises(execvote.InputError, match="tie_break"):
        execvote.elect(Election({"x": ["a"]}, [{}]), rule, tie_break="random")


@pytest.mark.parametrize("command", ["run", "list", *Registry().plugins("commands")])
def test_every_command_has_help_with_an_example(cli, command):
    ran = cli(command, "--help")
    assert ran.status == 0
    assert all(word in ran.text for word in ("Example", "--json", "--plugin"))


def test_list_gives_options_guarantees_and_packages(cli):
    listed = cli("list", "--json").json
    rule = next(rule for rule in listed["rules"] if rule["name"] == "greedy-cc")
    assert (rule["package"], rule["guarantees"]) == (
        "execvote",
        ["partial-jr", "monotonicity", "no-spoilers"],
    )
    assert rule["options"] == [{"name": "fill", "required": False, "default": "most-approved"}]
    assert "guarantees: partial-jr with equal power" in cli("list", "rule").text


def test_starting_loads_nothing_heavy():
    script = "import sys; from execvote.host import Registry; Registry(); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    heavy = {"ortools", "matplotlib", "distributed", "jinja2", "python_calamine", "hypothesis"}
    assert heavy & set(loaded) == set()
