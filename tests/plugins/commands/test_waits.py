"""Every wait has an end, or says what it is for."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import execvote
from execvote import Context, Count, Election, OutOfTime, Slate
from execvote.host import DefaultLimit, Registry
from execvote_plugins.commands import watchdog
from execvote_plugins.officer import locks
from tests.support import ELECTIONS

TOY = ELECTIONS / "toy.toml"
PLUGIN = """
import os, re, time
from execvote import hookimpl
from execvote_plugins.rules.greedy_pav import GreedyPav

def hang():
    how = os.environ.get("HANG")
    while how == "loop":
        try:
            time.sleep(9)
        except BaseException:
            pass
    if how == "in C":
        re.match("(a+)+b", "a" * 99)

def stuck(election, context):
    hang()
    time.sleep(float(os.environ.get("NAP", 0)))
    return GreedyPav().elect(election, context)

def jammed(election, winners, context):
    hang()

hookimpl(execvote_rules := lambda: [stuck])
hookimpl(execvote_axioms := lambda: [jammed])
"""


@pytest.fixture
def record(cli, write):
    write("plugin.py", PLUGIN)
    assert (
        cli("count", TOY, "--rule", "stuck", "--plugin", "plugin.py", "--save", "r.json").status
        == 0
    )
    return Path("r.json")


def test_a_hanging_plugin_is_named_by_every_command(record):
    cases = [
        ("loop", "rule", ["count", TOY, "--rule", "stuck"]),
        ("in C", "rule", ["compare", TOY, "--rule", "stuck"]),
        ("loop", "axiom", ["check", TOY, "--axiom", "jammed"]),
        ("loop", "axiom", ["exists", TOY, "--axiom", "jammed"]),
        ("loop", "rule", ["verify", record]),
        ("loop", "rule", ["replace", record, "--office", "o1"]),
    ]
    before = record.read_bytes()
    runs = [
        subprocess.Popen(
            [sys.executable, "-m", "execvote", *command, "--plugin=plugin.py", "--seconds=0.3"],
            env=os.environ | {"HANG": how},
            stderr=subprocess.PIPE,
            text=True,
        )
        for how, _, command in cases
    ]
    for run, (_, kind, _) in zip(runs, cases, strict=True):
        name = "stuck" if kind == "rule" else "jammed"
        assert f'error: the {kind} "{name}" from plugin.py hung' in run.communicate(timeout=120)[1]
        assert run.returncode == 1
    assert record.read_bytes() == before


def test_without_a_limit_a_long_wait_says_what_it_is_for(record, cli, monkeypatch):
    monkeypatch.setattr(watchdog, "PATIENCE_SECONDS", 0.2)
    monkeypatch.setenv("NAP", "1")
    ran = cli("verify", record, "--plugin", "plugin.py")
    assert ran.status == 0
    assert 'the rule "stuck" from plugin.py is still at work' in ran.err


@pytest.mark.skipif(os.name != "posix", reason="it needs file locks")
def test_a_busy_record_holds_up_only_itself(record, cli, monkeypatch):
    monkeypatch.setattr(locks, "_QUIET_SECONDS", 0)
    with locks.exclusive(record, None):
        assert cli("count", TOY, "--save", "other.json").status == 0
        ran = cli("replace", record, "--office", "o1", "--seconds", 0.1)
    assert ran.status == 2
    assert "waiting for another command" in ran.err


@pytest.mark.parametrize("rule", Registry().defaults("rules"), ids=lambda rule: rule.name)
def test_every_rule_keeps_to_a_limit_that_was_given(rule):
    election = Election.from_marks(Slate.numbered(3, 2), np.eye(6, dtype=bool))
    with pytest.raises(OutOfTime):
        execvote.elect(election, rule, seconds=1e-12)


def test_a_default_limit_does_not_stop_a_count():
    election = execvote.read(TOY)
    count = Count(election, Context(seconds=DefaultLimit(0)))
    assert count.seat_highest(election.approvals) in election.candidates
    assert isinstance(execvote.elect.__kwdefaults__["seconds"], DefaultLimit)


@pytest.mark.parametrize("axiom", ["gpjr", "partial-pjr"])
def test_a_check_that_finds_nobody_to_search_among_keeps_to_the_limit(axiom):
    election = Election({"x": ["a"]}, [{"x": ["a"]}])
    assert execvote.check(election, {"x": "a"}, axiom, seconds=1e-12)[axiom].status == "undecided"


@pytest.mark.skipif(os.name != "posix", reason="it sends a signal")
def test_ctrl_c_during_the_imports_prints_nothing(write, tmp_path):
    write("numpy.py", f"import os\nos.kill(os.getpid(), {int(signal.SIGINT)})")
    code = "import _execvote_start; _execvote_start.main()"
    ran = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, capture_output=True)
    assert (ran.returncode, ran.stderr) == (130, b"")
