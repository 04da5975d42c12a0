import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from execvote import Ballot, Election, Office
from execvote.host import Registry
from tests.support import ELECTIONS, random_election

TWICE = Election(
    {"x": ["Ada", "Ben"], "y": ["Cleo", "Ada", "Dev"]},
    [{"x": ["Ada"], "y": ["Cleo"]}] * 6 + [{"x": ["Ben"], "y": ["Ada"]}] * 2 + [{"y": ["Dev"]}],
)
RULE = '''
import attrs
from execvote import Count, hookimpl

@attrs.frozen
class Last:
    """Elect the least approved."""
    name = "last"
    resumes = True
    def elect(self, election, context):
        count = Count(election, CONTEXT)
        while count.contenders:
            count.seat_lowest(election.approvals)
        return count.outcome()

@hookimpl
def execvote_rules():
    return [Last]
'''


def test_the_papers_example_down_to_a_vacancy(cli, toy_record):
    first = cli("replace", toy_record, "--office", " O2", "--json").json
    assert first["winners"] == {"o1": "a", "o2": "d", "o3": "f"}
    assert (first["rule"], first["rounds"][-1]["score"]) == ("greedy-pav", "1/3")
    assert "o2 falls vacant" in cli("replace", toy_record, "--office=o2", "--winner=d").text
    before = toy_record.read_bytes()
    third = cli("replace", toy_record, "--office", "o2")
    assert (third.status, toy_record.read_bytes()) == (2, before)
    assert "is vacant" in third.err
    steps = json.loads(before)["replacements"]
    assert [(step["struck"], step["winner"]) for step in steps] == [("c", "d"), ("d", None)]
    assert cli("verify", toy_record).status == 0


@pytest.mark.parametrize("rule", Registry().plugins("rules"))
def test_every_rule_is_recorded_replaced_and_verified(cli, filed, rule):
    election = random_election(7, voters=20, offices=4, power="objective", twice=True)
    options = {"greedy-thiele": ["--set", 'weights=[1, 0.4, "1/3"]']}.get(rule, [])
    options += ["--set", "top=1"] * (rule == "greedy-owa")
    if "fill" in getattr(Registry().plugins("rules")[rule].factory, "__match_args__", ()):
        options = ["--set", "fill=random"]
    lot = ["--tie-break", "lot", "--seed", 5, "--save", "r.json", "--json"]
    counted = cli("count", filed(election), "--rule", rule, *options, *lot).json
    office = next(office for office, name in counted["winners"].items() if name)
    replaced = cli("replace", "r.json", "--office", office, "--report", "r.html", "--json").json
    assert [o for o, name in replaced["winners"].items() if name != counted["winners"][o]] == [
        office
    ]
    resumes = getattr(Registry().plugins("rules")[rule].factory, "resumes", False)
    assert (replaced["rule"], replaced["counted_with"]) == (rule if resumes else "greedy-pav", rule)
    assert replaced["warnings"] == [w for w in counted["warnings"] if "unopposed" not in w]
    assert cli("verify", "r.json", "election.toml").status == 0


def test_a_rule_that_cannot_resume_hands_over_to_greedy_pav(cli):
    cli("count", ELECTIONS / "toy.toml", "--rule", "phragmen", "--save", "r.json")
    text = cli("replace", "r.json", "--office", "o2").text
    assert "one more round of greedy-pav, since phragmen cannot resume" in text


def test_each_ballots_own_power_is_kept(cli, filed):
    ballots = [
        Ballot({"x": ["a"], "y": ["c"]}, 9, {"x": 1, "y": 1}),
        Ballot({"y": ["d"]}, 1, {"x": 1, "y": "1/3"}),
        Ballot({"x": ["a"], "y": ["e"]}, 1, {"x": "1/7", "y": 1}),
        Ballot({"x": ["a"], "y": ["f"]}, 3, {"x": 9, "y": 1}),
    ]
    path = filed(Election({"x": ["a"], "y": list("cdef")}, ballots))
    cli("count", path, "--rule", "greedy-power-pav", "--save", "r.json")
    replace = "replace", "r.json", "--office=y", "--json", "--winner"
    steps = [cli(*replace, leaving).json["rounds"][-1] for leaving in "cde"]
    assert [(s["candidate"], s["score"]) for s in steps] == [
        ("d", "1"),
        ("e", "7/8"),
        ("f", "3/10"),
    ]
    assert cli("verify", "r.json", path).status == 0


def test_a_loose_rule_must_be_loaded_again(cli, write):
    plugin = write("private/last.py", RULE.replace("CONTEXT", "context"))
    cli("count", ELECTIONS / "toy.toml", "--plugin", plugin, "--rule", "last", "--save", "r.json")
    assert "private" not in Path("r.json").read_text()
    without = cli("verify", "r.json")
    assert without.status == 2
    assert "Add --plugin last.py" in without.err
    replaced = cli("replace", "r.json", "--office", "o3", "--plugin", plugin, "--json").json
    assert (replaced["rule"], replaced["winners"]) == ("last", {"o1": "a", "o2": "d", "o3": "f"})
    assert cli("verify", "r.json", "--plugin", plugin).status == 0


def test_a_rule_that_only_claims_to_resume_unseats_nobody(cli, write, filed):
    plugin = write("last.py", RULE.replace("CONTEXT", "type(context)()"))
    offices = {"x": ["a", "b"], "y": ["b", "c"]}
    path = filed(Election(offices, [offices], one_office_each=True))
    cli("count", path, "--plugin", plugin, "--rule", "last", "--save", "r.json")
    ran = cli("replace", "r.json", "--office", "x", "--plugin", plugin)
    assert ran.status == 1
    assert "changed a winner who was seated" in ran.err


def test_a_seat_is_named_by_its_number_or_its_holder(cli, filed):
    ballots = [{"Board": list("abcd")[:n]} for n in (1, 2, 3, 4)]
    cli("count", filed(Election([Office("Board", list("abcd"), seats=2)], ballots)), "--save", "r")
    assert '"Board (1)" has a, "Board (2)" has b' in cli("replace", "r", "--office", "Board").err
    by_holder = ("replace", "r", "--office", "Board", "--winner", "B", "--json")
    assert cli(*by_holder).json["winners"] == {"Board (1)": "a", "Board (2)": "c"}
    assert cli(*by_holder).status == 2
    by_number = cli("replace", "r", "--office", "Board (1)", "--json").json
    assert by_number["winners"] == {"Board (1)": "d", "Board (2)": "c"}


@pytest.mark.parametrize("struck_first", [False, True])
@pytest.mark.parametrize(
    ("flag", "winner"), [("--one-office-each", "Dev"), ("--no-one-office-each", "Ada")]
)
def test_it_asks_when_a_name_first_counts_twice(cli, filed, flag, winner, struck_first):
    cli("count", filed(TWICE), "--save", "r.json")
    if struck_first:  # Ben's voters then have a winner, and the tie goes to Ada
        cli("replace", "r.json", "--office", "x")
    asked = cli("replace", "r.json", "--office", "y")
    assert asked.status == 2
    assert "--one-office-each" in asked.err
    assert cli("replace", "r.json", "--office", "y", flag, "--json").json["winners"]["y"] == winner
    assert cli("verify", "r.json", "election.toml").status == 0
    other = "--one-office-each" if "no" in flag else "--no-one-office-each"
    assert "cannot change" in cli("replace", "r.json", "--office=y", "--winner", winner, other).err


def test_run_twice_it_spares_the_successor(cli, toy_record):
    assert cli("replace", toy_record, "--office", "o2").status == 0
    before = toy_record.read_bytes()
    for flags in ["o2"], ["o1", "--office", "o2"], ["o2", "--winner", "c"]:
        ran = cli("replace", toy_record, "--office", *flags)
        assert (ran.status, toy_record.read_bytes()) == (2, before)
    assert [path.name for path in Path().iterdir()] == ["toy.json"]


def test_only_this_counts_pages_of_the_same_kind_are_overwritten(cli, write):
    for name, rule in ("ours", "greedy-pav"), ("other", "phragmen"):
        pages = f"--report={name}.html", f"--declaration={name}-signed.html"
        ran = cli("count", ELECTIONS / "toy.toml", "--rule", rule, f"--save={name}", *pages)
        assert ran.status == 0
    digest = cli("verify", "ours", "--json").json["record_sha256"]
    write("news.html", f"<!DOCTYPE html><p>The record has the hash <code>{digest}</code>")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    for flag in (
        *(f"--report={name}.html" for name in ("other", "ours-signed", "news")),
        *(f"--declaration={name}.html" for name in ("other-signed", "ours")),
    ):
        assert cli("replace", "ours", "--office=o2", flag).status == 2
    assert {path: path.read_bytes() for path in Path().iterdir()} == before
    assert cli("replace", "ours", "--office=o2").status == 0
    pages = "--report=ours.html", "--declaration=ours-signed.html"
    assert cli("replace", "ours", "--office=o3", *pages).status == 0
    assert cli("replace", "ours", "--office=o1", "--report=news.html", "--overwrite").status == 0


@pytest.mark.parametrize(("decides", "winner"), [("seats", "Cy"), ("winners", "Ben")])
def test_it_asks_when_a_successor_does_not_beat_the_option(cli, write, decides, winner):
    terms = """version = 1
        reopen = "RON"
        offices = [
            { name = "x", candidates = ["Ada", "Ben", "Cy"] },
            { name = "y", candidates = ["Di", "Ed"] },
        ]"""
    rows = ["Ada;Ben,Di"] * 5 + ["Ada;Cy,"] * 3 + ["Ada;RON,Di"] * 4
    ballots = write("b.csv", "\n".join(["x,y", *rows]))
    assert cli("count", ballots, "--terms", write("t.toml", terms), "--save=r").status == 0
    asked = cli("replace", "r", "--office=x")
    assert (asked.status, "--reopen-decides" in asked.err) == (2, True)
    flags = "--reopen-decides", decides, "--declaration=d.html", "--json"
    assert cli("replace", "r", "--office=x", *flags).json["winners"]["x"] == winner
    assert "reopen_decides" in Path("d.html").read_text("utf-8")
    assert cli("verify", "r", ballots).status == 0


def test_an_edited_record_is_not_built_upon(cli, toy_record, edit):
    edit(toy_record, lambda record: record["winners"].update(o3="e"))
    before = toy_record.read_bytes()
    ran = cli("replace", toy_record, "--office", "o2")
    assert (ran.status, toy_record.read_bytes()) == (1, before)
    assert "does not verify" in ran.err


@pytest.mark.parametrize(
    "flags",
    [
        ["--office", "o9"],
        ["--office", "o2", "--report", "toy.json"],
        ["--office", "o2", "--report", "."],
    ],
)
def test_a_refusal_leaves_the_record_alone(cli, toy_record, flags):
    before = toy_record.read_bytes()
    assert (cli("replace", toy_record, *flags).status, toy_record.read_bytes()) == (2, before)


def start(prelude, *arguments):
    """`execvote` in a process of its own, after some lines of Python."""
    code = f"import os, time\n{prelude}\nfrom execvote._cli.app import main\nmain()"
    command = [sys.executable, "-c", code, *map(str, arguments)]
    return subprocess.Popen(command, stdout=subprocess.DEVNULL)


@pytest.mark.skipif(os.name != "posix", reason="it needs signals")
@pytest.mark.parametrize(
    ("moment", "winner"),
    [
        ("os.fsync = lambda _: os.kill(os.getpid(), 9)", "c"),
        ("move = os.replace; os.replace = lambda *a: (move(*a), os.kill(os.getpid(), 9))", "d"),
    ],
)
def test_a_kill_leaves_the_old_record_or_the_new(cli, toy_record, moment, winner):
    assert start(moment, "replace", toy_record, "--office", "o2").wait() == -signal.SIGKILL
    assert cli("verify", toy_record, "--json").json["winners"]["o2"] == winner
    assert cli("replace", toy_record, "--office", "o3").status == 0


@pytest.mark.skipif(os.name != "posix", reason="it needs file locks")
def test_two_at_once_lose_no_step(cli, toy_record):
    slow_disk = "os.fsync = lambda _: time.sleep(0.5)"
    runs = [start(slow_disk, "replace", toy_record, "--office", o) for o in ("o2", "o3")]
    assert [run.wait() for run in runs] == [0, 0]
    assert cli("verify", toy_record, "--json").json["winners"] == {"o1": "a", "o2": "d", "o3": "e"}
