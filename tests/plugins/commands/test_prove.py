import json
from pathlib import Path

import pytest

from execvote_plugins.toolkit import solver
from execvote_plugins.toolkit.certificates.finding import certify
from tests.support import needs_solver

# As version 1 wrote it: a saved certificate stays readable.
SAVED = """{
  "version": 1,
  "holds_up_to": 3,
  "in_order": false,
  "weights": ["1", "1/2", "1/3"],
  "proofs": [
    {"over_group": [1000000], "over_later": []},
    {"over_group": [0, 1000000], "over_later": [500000]},
    {"over_group": [0, 0, 1000000], "over_later": [125000, 125000, 500000]}
  ]
}
"""
PROOFS = json.loads(SAVED)["proofs"]
NEGATIVE = """
from execvote import hookimpl
from execvote_plugins.toolkit import Reweighting

class Spiteful(Reweighting):
    name = "spiteful"

    def weight(self, winners):
        return -1 if winners else 1

@hookimpl
def execvote_rules():
    return [Spiteful]
"""


def changed(**keys):
    return json.dumps(json.loads(SAVED) | keys)


@pytest.mark.parametrize(
    ("arguments", "bound"),
    [
        (["greedy-pav", "gjr"], 5),
        (["perpetual-pav", "partial-jr"], 2),
        (["greedy-thiele", "gjr", "--set", "weights=[1, 0]"], 10),
    ],
)
@needs_solver
def test_a_certificate_is_found_saved_and_checked(cli, arguments, bound):
    assert cli("prove", *arguments, "--save", "c.json", "--json").json == {"holds_up_to": bound}
    checked = cli("prove", *arguments, "--check", "c.json", "--json")
    assert (checked.status, checked.json) == (0, {"holds_up_to": bound})
    assert Path("c.json").stat().st_size < 2_000


@needs_solver
def test_it_says_why_it_stopped(cli):
    assert "None was found for 6 offices" in cli("prove", "greedy-pav", "gjr").text
    text = cli("prove", "greedy-pav", "gjr", "--offices", 3).text
    assert "up to 3 offices" in text
    assert "More offices were not tried" in text


def test_only_finding_needs_the_solver(cli, write, monkeypatch):
    certify.cache_clear()
    monkeypatch.setattr(solver, "find_spec", lambda name: None)
    checked = cli("prove", "greedy-pav", "gjr", "--check", write("c.json", SAVED))
    assert (checked.status, "up to 3 offices" in checked.text) == (0, True)
    found = cli("prove", "greedy-pav", "gjr")
    assert (found.status, "OR-Tools" in found.err) == (2, True)


@pytest.mark.parametrize(
    ("rule", "text"),
    [
        ("perpetual-pav", SAVED),
        ("perpetual-pav", changed(in_order=True)),
        ('{ name = "greedy-thiele", weights = [1, 0] }', SAVED),
        ('{ name = "greedy-thiele", weights = [1] }', changed(weights=["1"] * 3)),
        ("greedy-pav", changed(holds_up_to=4)),
        ("greedy-pav", changed(holds_up_to=10**9)),
        ("greedy-pav", changed(proofs=[*PROOFS[:2], PROOFS[1]])),
        ("greedy-pav", SAVED.replace("125000, 125000", "925000, 125000")),
        ("greedy-pav", SAVED.replace("[0, 1000000]", "[-1, 1000000]")),
        ("greedy-pav", SAVED.replace("[1000000]", "[0]")),
    ],
    ids=lambda value: value[:14],
)
def test_a_tampered_certificate_or_another_rules_fails(cli, write, rule, text):
    ran = cli("prove", rule, "gjr", "--check", write("c.json", text), "--json")
    assert (ran.status, ran.json["holds_up_to"]) == (1, None)
    assert "is no certificate for" in ran.err


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (SAVED[:-9], "not valid JSON"),
        ("[]", "expected a table"),
        ('{"version": 2}', "certificate has version 2"),
        (changed(rule="other"), "unknown key"),
        (changed(holds_up_to=0, proofs=[]), "holds_up_to"),
        (changed(holds_up_to=17, proofs=PROOFS[:1] * 17), "no more than 16"),
        (changed(weights=["1/0"]), "weights: expected a number"),
        (changed(in_order=0), "in_order: expected true or false"),
        (SAVED.replace("[500000]", "[0.5]"), "over_later: expected a whole number"),
    ],
    ids=lambda value: value[:20],
)
def test_a_malformed_file_is_bad_input(cli, write, text, cause):
    ran = cli("prove", "greedy-pav", "gjr", "--check", write("c.json", text))
    assert ran.status == 2
    assert cause in " ".join(ran.err.split())
    assert "c.json" in ran.err


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["phragmen", "gjr"], "Reweighting"),
        (["greedy-pav", "gpjr"], "only the built-in axioms"),
        (["greedy-thiele", "gjr", "--set", "weights=[0, 1]"], "first weight above 0"),
        (["spiteful", "gjr", "--plugin", "spiteful.py"], "1 winner weighs -1"),
        (["greedy-pav", "gjr", "--check", "a", "--save", "b"], "neither --save"),
        (["greedy-pav", "gjr", "--check", "missing.json"], "no such file"),
    ],
)
def test_what_it_cannot_take(cli, write, arguments, cause):
    write("spiteful.py", NEGATIVE)
    ran = cli("prove", *arguments)
    assert ran.status == 2
    assert cause in " ".join(ran.err.split())


@needs_solver
def test_hunt_names_the_bound(cli):
    ran = cli("hunt", "greedy-pav", "gjr", "--method", "lp", "--offices", 4)
    assert "A certificate proves gjr in every election of up to 5 offices" in ran.text
