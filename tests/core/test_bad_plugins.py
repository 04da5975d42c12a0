"""A bad plugin hurts only itself, as a loose file and as an installed package."""

import json
import os
import subprocess
import sys

import pytest

import execvote
from tests.support import ELECTIONS

PLUGIN = """
from execvote import Count, Outcome, hookimpl

class Mine:
    name = "mine"

    def elect(self, election, context):
        print("chatter")
        count = Count(election, context)
        while count.contenders:
            count.seat_lowest(election.approvals)
        return count.outcome()

@hookimpl
def execvote_rules():
    return [Mine]
"""
BODY = 'print("chatter")'

SPEC = f"""
rules = ["mine", "greedy-pav"]
axioms = ["gjr"]
scenarios = [{{ file = {json.dumps(str(ELECTIONS / "toy.toml"))} }}]
"""

UNLOADABLE = {
    "import": ("from execvote", "import nowhere\nfrom execvote", "No module named 'nowhere'"),
    "syntax": ("class Mine:", "class Mine", "SyntaxError"),
    "exit": ("class Mine:", "raise SystemExit(3)\nclass Mine:", "SystemExit"),
    "misspelt hook": ("execvote_rules", "execvote_rule", 'Did you mean "execvote_rules"?'),
    "unmarked hook": ("@hookimpl", "", "without @hookimpl"),
    "hook signature": ("execvote_rules()", "execvote_rules(config)", "config"),
    "hook raises": ("return [Mine]", "return 1 / 0", "ZeroDivisionError"),
    "no list": ("[Mine]", "Mine", "returns no list"),
    "instance": ("[Mine]", "[Mine()]", "is no class"),
    "no method": ("def elect", "def elects", "lacks the method elect"),
    "arguments": (
        "    def elect",
        "    def __init__(self, q): ...\n    def elect",
        "needs arguments",
    ),
    "guarantees": ("    def elect", "    def guarantees(self): ...\n    def elect", "as a method"),
    "method signature": ("election, context):", "election):", "elect(self, election, context)"),
}
MISBEHAVING = {
    "raises": (BODY, "1 / 0", "raised ZeroDivisionError"),
    "bad input": (BODY, "type(election)({}, [])", "raised InputError"),
    "constructor": (
        "    def elect",
        "    def __init__(self): 1 / 0\n    def elect",
        "ZeroDivision",
    ),
    "exits": (BODY, "raise SystemExit(0)", "raised SystemExit"),
    "wrong office": (BODY, 'return Outcome({"o1": "c"})', 'for the office "o1"'),
    "unknown office": (BODY, 'return Outcome({"zz": "c"})', "no office"),
    "wrong type": (BODY, "return [1]", "Return Outcome"),
    "changes counts": (BODY, "election.counts[0] = 9", "read-only"),
    "changes offices": (BODY, "election.slate = None", "Frozen"),
}


def assert_only_mine_failed(results):
    mine, other = results["scenarios"][0]["cells"]
    assert (mine["errors"], other["held"]) == (1, 1)
    assert [entry["status"] for entry in results["matrix"]] == ["error", "refuted"]


@pytest.mark.parametrize("fault", [*UNLOADABLE, *MISBEHAVING])
def test_other_cells_finish(cli, write, fault):
    old, new, cause = (UNLOADABLE | MISBEHAVING)[fault]
    plugin = write("my_file.py", PLUGIN.replace(old, new))
    ran = cli("run", write("s.toml", SPEC), "--plugin", plugin, "--json")
    assert ran.status == 1
    assert cause in ran.err
    assert "my_file.py" in ran.err
    assert "Traceback" not in ran.err
    assert_only_mine_failed(ran.json)
    assert cli("count", ELECTIONS / "toy.toml", "--rule", "mine", "--plugin", plugin).status == 1


@pytest.mark.parametrize("fault", UNLOADABLE)
def test_an_unused_broken_plugin_is_a_warning(cli, write, fault):
    old, new, cause = UNLOADABLE[fault]
    plugin = write("my_file.py", PLUGIN.replace(old, new))
    ran = cli("check", ELECTIONS / "toy.toml", "--plugin", plugin)
    assert ran.status == 0
    assert ran.err.startswith("warning:")
    assert cause in ran.err
    assert cli("check", ELECTIONS / "toy.toml", "--plugin", plugin, "--rule", "pva").status == 2


def test_the_first_plugin_keeps_a_name(cli, write):
    plugin = write("my_file.py", PLUGIN.replace('"mine"', '"greedy-pav"'))
    ran = cli("check", ELECTIONS / "toy.toml", "--plugin", plugin, "--json")
    assert ran.json["winners"] == {"o1": "a", "o2": "c", "o3": "f"}
    assert 'my_file.py takes the rule name "greedy-pav", which execvote already uses' in ran.err


def test_the_election_that_broke_it_is_saved_and_debug_shows_where(cli, write, tmp_path):
    plugin = write("my_file.py", PLUGIN.replace(BODY, "1 / 0"))
    ran = cli("run", write("s.toml", SPEC), "--plugin", plugin, "--out", "out", "--debug", "--json")
    assert 'my_file.py", line 8, in elect' in ran.err
    saved = tmp_path / "out" / ran.json["failures"][0]["path"]
    assert execvote.read(saved) == execvote.read(ELECTIONS / "toy.toml")


def test_a_failing_axiom_leaves_the_other_verdicts(cli, write):
    axiom = PLUGIN.replace("elect(self, election,", "check(self, election, winners,")
    plugin = write("my_file.py", axiom.replace("rules", "axioms").replace(BODY, "return True"))
    ran = cli("check", ELECTIONS / "toy.toml", "--plugin", plugin, "--json")
    assert (ran.status, ran.json["axioms"]["gjr"]["verdict"]) == (1, "holds")
    assert "Return a Witness or None" in ran.err


@pytest.mark.parametrize("body", ["1 / 0", "import os; os._exit(0)"])
def test_a_hunt_names_a_rule_that_fails(cli, write, body):
    ran = cli("hunt", "mine", "gjr", "--plugin", write("my_file.py", PLUGIN.replace(BODY, body)))
    assert (ran.status, ran.out) == (1, "")
    assert 'the rule "mine"' in ran.err


def test_a_bad_search_or_library_is_not_blamed_on_the_rule(cli, write):
    source = """
import os, execvote
class Bad:
    name = "bad"
    def find(self, target): os._exit(3)
    def elections(self): 1 / 0
execvote_searches = execvote.hookimpl(lambda: [Bad])
execvote_libraries = execvote.hookimpl(lambda: [Bad])
"""
    spec = (
        'rules = ["independent", "phragmen"]\naxioms = ["gjr"]\nsearch.methods = ["known", "bad"]'
    )
    ran = cli("run", write("s.toml", spec), "--plugin", write("bad.py", source), "--json")
    assert [entry["status"] for entry in ran.json["matrix"]] == ["refuted", "error"]
    assert 'warning: the library "bad"' in ran.err
    assert 'error: the search "bad"' in ran.err


def test_a_plugin_that_cannot_reach_a_worker_fails_alone(cli, write):
    source = PLUGIN.replace(
        "    def elect", "    def __init__(self): self.f = lambda: 1\n    def elect"
    )
    ran = cli("run", write("s.toml", SPEC), "--plugin", write("my_file.py", source), "--json")
    assert 'the rule "mine" from' in ran.err
    assert_only_mine_failed(ran.json)


def test_plugins_written_in_a_hurry_work(cli, write):
    source = """
from __future__ import annotations
from fractions import Fraction
import attrs, numpy as np
from execvote import Count, Witness, hookimpl

def least_approved(election, context):
    count = Count(election, context)
    while count.contenders:
        count.seat_lowest(lambda c: (np.float32(election.approvals[c]), c.name))
    return count.outcome()

@attrs.frozen
class Picky:
    name = "picky"
    share = attrs.field(default=0.5)
    other: Missing = None

    def check(self, election, winners, context):
        group = ~election.approvers[election.candidates[2]]
        return Witness(f"{self.share * 1.0}", group, due=election.counts.sum(), got=Fraction(1, 2))

execvote_rules = hookimpl(lambda: [least_approved])
execvote_axioms = hookimpl(lambda: [Picky])
"""
    flags = ["--rule", "least-approved", "--axiom", '{ name = "picky", share = 0.25 }', "--json"]
    checked = cli("check", ELECTIONS / "toy.toml", "--plugin", write("p.py", source), *flags).json
    assert checked["winners"] == {"o1": "a", "o2": "d", "o3": "e"}
    witness = checked["axioms"]["picky"]["witness"]
    assert [witness[key] for key in ("explanation", "voters", "due", "got")] == [
        "0.25",
        1,
        3,
        "1/2",
    ]
    spec = write("s.toml", SPEC.replace('"mine"', '"least-approved"'))
    assert cli("run", spec, "--plugin", "p.py", "--out", "out").status == 0


def test_a_loose_file_may_add_a_command(cli, write):
    source = """
from execvote import hookimpl
from execvote.host import Reply

def tally(registry, kind: str):
    return Reply(lambda: {"has": "gjr" in registry.plugins(kind)}, print)

def odd(registry, value: dict[str, list[int]] | set[int]): ...

@hookimpl
def execvote_commands():
    return [tally, odd]
"""
    ran = cli("tally", "axioms", "--plugin", write("c.py", source), "--json")
    assert ran.json == {"has": True}
    listed = cli("--help", "--plugin", "c.py")
    assert "tally" in listed.out
    assert 'warning: the command "odd"' in listed.err


@pytest.mark.parametrize("fault", [None, "import", "misspelt hook", "raises"])
def test_installed_packages(write, tmp_path, fault):
    old, new, cause = (UNLOADABLE | MISBEHAVING).get(fault, ("", "", "chatter"))
    write("site/my_module.py", PLUGIN.replace(old, new))
    write(
        "site/my_package-1.0.dist-info/METADATA",
        "Metadata-Version: 2.1\nName: my-package\nVersion: 1.0\n",
    )
    write("site/my_package-1.0.dist-info/entry_points.txt", "[execvote]\nplugins = my_module\n")
    ran = subprocess.run(
        [sys.executable, "-m", "execvote", "run", write("s.toml", SPEC), "--jobs", "2", "--json"],
        env=os.environ | {"PYTHONPATH": str(tmp_path / "site")},
        capture_output=True,
        text=True,
    )
    results = json.loads(ran.stdout)
    assert cause in ran.stderr
    assert ran.returncode == bool(fault)
    if fault:
        assert "my-package" in ran.stderr
        assert_only_mine_failed(results)
    else:
        assert {
            "kind": "rule",
            "name": "mine",
            "package": "my-package",
            "version": "1.0",
        } in results["plugins"]
