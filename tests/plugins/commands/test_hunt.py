import shlex
from pathlib import Path

import pytest

from tests.support import needs_solver

BOASTFUL = """
from execvote import hookimpl
from execvote_plugins.rules.independent import Independent

class Boastful(Independent):
    name = "boastful"
    guarantees = ["partial-jr"]

@hookimpl
def execvote_rules():
    return [Boastful]
"""
SHORT = '{ name = "lp", max_offices = 4 }'


@needs_solver
def test_greedy_pav_is_refuted_from_scratch_and_the_file_replays(cli):
    ran = cli(
        "hunt",
        "greedy-pav",
        "gjr",
        "--offices",
        6,
        "--method",
        "lp",
        "--save",
        "my witness.toml",
        "--json",
    )
    assert ran.status == 0
    assert ran.json.items() >= {"found": True, "method": "lp", "offices": 6}.items()
    assert ran.json["evidence"]["needs_ties"] is False
    lines = Path("my witness.toml").read_text().splitlines()
    command = next(line for line in lines if "execvote check" in line)
    replay = cli(*shlex.split(command.lstrip("# "))[1:], "--json")
    assert replay.json["axioms"]["gjr"]["verdict"] == "violated"


@needs_solver
def test_the_witness_is_shown(cli):
    ran = cli("hunt", "perpetual-pav", "gjr", "--method", "lp")
    assert "perpetual-pav violates gjr" in ran.text
    assert "needs no tie" in ran.text
    assert "winner w1 w2 w3" in ran.text
    assert max(map(len, ran.out.splitlines())) <= 80


def test_subjective_power_is_shown(cli):
    ran = cli("hunt", "pav", "pareto", "--method", "known")
    assert "In brackets: what the office is worth" in ran.text
    assert "z1 (3)" in ran.text


def test_a_witness_outside_a_guarantee_is_no_error(cli):
    ran = cli("hunt", "greedy-cc", "gjr", "--method", "known")
    assert ran.status == 0
    assert "greedy-cc guarantees gjr, with equal power only" in ran.text
    assert "power 1 2" in ran.text


@needs_solver
def test_a_fruitless_hunt_says_what_it_tried_and_writes_nothing(cli):
    ran = cli("hunt", "greedy-pav", "gjr", "--offices", 5, "--method", "lp", "--save", "w.toml")
    assert ran.status == 0
    assert "No counter-example" in ran.text
    assert "0.9641" in ran.text
    assert "Nothing was written to w.toml" in ran.text
    assert not Path("w.toml").exists()


def test_by_default_it_tries_known_then_the_cheapest_first(cli):
    ran = cli("hunt", "phragmen", "partial-pjr", "--seconds", 0.2, "--json")
    assert (ran.status, ran.json["found"]) == (0, False)
    tried = [attempt["method"] for attempt in ran.json["tried"]]
    assert tried == ["known", "exhaustive", "parties", "lp", "steer", "anneal"]


@needs_solver
def test_a_method_takes_options(cli):
    assert "3 linear programs" in cli("hunt", "greedy-pav", "gjr", "--method", SHORT).text


def test_a_broken_guarantee_is_an_error_with_its_witness(cli, write):
    plugin = write("boastful.py", BOASTFUL)
    ran = cli("hunt", "boastful", "gjr", "--plugin", plugin, "--save", "w.toml")
    assert ran.status == 1
    assert "broke its guarantee" in ran.err
    assert Path("w.toml").exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["gjr", "--method", "aneal"], "anneal"),
        (["gjrr"], "gjr"),
        (["gjr", "--offices", 0], "--offices"),
        (["gjr", "--offices", 50_000], "limit"),
        (["gjr", "--seconds", 0], "positive"),
        (["gjr", "--save", "."], "this is a folder"),
        (["gjr", "--method", '{ name = "anneal", patience = 0 }'], "patience"),
    ],
)
def test_bad_input_is_refused_before_the_search(cli, arguments, message):
    ran = cli("hunt", "phragmen", *arguments)
    assert (ran.status, ran.out) == (2, "")
    assert message in ran.err
