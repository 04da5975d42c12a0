from typing import ClassVar

import attrs
import pytest

import execvote
from execvote_plugins.rules.greedy_pav import GreedyPav
from execvote_plugins.searches.library import HardElections
from tests.reference.representation import AXIOMS
from tests.support import SPECS, slow

PROVED = {
    "greedy-gjr": {"gjr", "partial-jr"},
    "greedy-gpjr": {"gjr", "gpjr", "gejr"},
    "greedy-partial-jr": {"gjr", "partial-jr"},
    "greedy-partial-pjr": set(AXIOMS),
    "pav": set(AXIOMS),
    "local-search-pav": set(AXIOMS),
    "phragmen": {"gjr", "gpjr", "partial-jr", "partial-pjr"},
    "equal-shares": {"gjr", "gpjr", "gejr"},
}

LIBRARY_PLUGIN = """
from execvote import Election, hookimpl

class Mine:
    name = "mine"

    def elections(self):
        offices = [f"o{number}" for number in range(33)]
        ballots = [dict.fromkeys(offices, [name]) for name in "ab"]
        slate = dict.fromkeys(offices, ["a", "b"])
        return {"two-voters": Election(slate, ballots, one_office_each=False)}

@hookimpl
def execvote_libraries():
    return [Mine]
"""


def expected(entry):
    return "proved" if entry.axiom in PROVED.get(entry.rule, ()) else "refuted"


@slow
def test_the_verdicts_spec_settles_its_78_cells():
    results = execvote.run(SPECS / "verdicts.toml", settings={"elections": 2})
    assert len(results.matrix) == 78
    assert [entry for entry in results.matrix if entry.status != expected(entry)] == []


def test_a_lot_does_not_save_a_rule():
    # Each representation axiom is refuted by an election in which no tie matters.
    rules = ["greedy-pav", "greedy-gpjr", "greedy-cc", "perpetual-pav", "phragmen", "equal-shares"]
    spec = {"rules": rules, "axioms": ["gjr", "partial-ejr"], "tie_break": "lot", "seed": 5}
    assert [entry for entry in execvote.run(spec).matrix if entry.status != expected(entry)] == []


def test_the_elections_are_in_the_papers_model():
    elections = HardElections().elections().values()
    assert elections
    assert not any(election.slate.stands_twice for election in elections)


def test_a_share_of_100_percent_does_not_hide_a_refutation():
    scenario = {"generator": "ic", "voters": 10, "offices": 3, "candidates": 3}
    spec = {"rules": ["greedy-pav"], "axioms": ["gjr"], "elections": 20, "scenarios": [scenario]}
    results = execvote.run(spec)
    assert results.scenarios[0].cells[0].share == 1
    assert (results.matrix[0].status, results.matrix[0].source) == ("refuted", "known")


@attrs.frozen
class Boastful(GreedyPav):
    name: ClassVar[str] = "boastful"
    guarantees = ("gjr",)


@pytest.mark.parametrize("method", ["known", "lp"])
def test_a_false_claim_is_caught(method):
    results = execvote.run(
        {"rules": [Boastful], "axioms": ["gjr"], "search": {"methods": [method]}}
    )
    assert (results.matrix[0].status, results.matrix[0].source) == ("error", method)
    assert "broke its guarantee" in results.failures[0].message


def test_a_plugin_adds_hard_elections(write):
    plugins = [write("mine.py", LIBRARY_PLUGIN)]
    hunt = execvote.hunt("independent", "gjr", methods="known", offices=33, plugins=plugins)
    assert hunt.evidence.note == "two-voters"
