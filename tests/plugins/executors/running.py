"""Specs that use the troublemakers, and real processes to run them in."""

import json
import os
import signal
import sqlite3
import subprocess
import sys
import time
from contextlib import closing, contextmanager, suppress
from pathlib import Path

import pytest
import tomli_w

import execvote
from execvote.host import Registry

TROUBLEMAKERS = Path(__file__).with_name("troublemakers.py")
SHAPE = {"voters": 12, "offices": 3, "candidates": 2}

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc and sends signals")


def watched_spec(folder, elections=150):
    return {
        "name": "watched",
        "elections": elections,
        "rules": [{"name": "watched", "log": str(folder / "log")}],
        "axioms": ["gjr"],
        "measures": ["satisfaction"],
        "scenarios": [{"generator": "ic", **SHAPE}],
        "search": {"methods": []},
    }


TROUBLED = {
    "name": "troubled",
    "elections": 8,
    "seconds": 0.5,
    "rules": ["bad-rule", "greedy-pav"],
    "axioms": ["bad-axiom", "gjr"],
    "measures": ["bad-measure", "satisfaction"],
    "scenarios": [{"generator": "bad-generator", **SHAPE}],
    "search": {"methods": []},
}
CULPRITS = ["bad-rule", "bad-axiom", "bad-measure", "bad-generator"]


def sabotaged(path, hows):
    """A plugin file in which each culprit fails, in its own way, on its own election."""
    registry = Registry([TROUBLEMAKERS])
    execvote.run(TROUBLED, plugins=registry)
    digests = registry.plugins("generators")["bad-generator"].factory.drawn[1:8:2]
    faults = dict(zip(CULPRITS, zip(hows, digests, strict=True), strict=True))
    path.write_text(f"{TROUBLEMAKERS.read_text()}\nFAULTS = {faults}\n")
    return path


def run_here(spec, plugin=TROUBLEMAKERS, **options):
    return execvote.run(spec, plugins=[plugin], **options).to_json()


def findings(data):
    return data["scenarios"], data["matrix"]


def stored(folder):
    with closing(sqlite3.connect(folder / "run.sqlite")) as store:
        rows = store.execute("SELECT status, detail FROM results").fetchall()
    return sum(json.loads(detail)[0] if status == "block" else 1 for status, detail in rows)


def pids(path):
    return [int(pid) for pid in path.read_text().split()] if path.exists() else []


def alive(pid):
    with suppress(FileNotFoundError, ProcessLookupError):
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    return False


def until(condition, what):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.02)


@contextmanager
def started(*command, **options):
    """A process in a group of its own, as a shell starts one. None of the group outlives this."""
    process = subprocess.Popen(list(map(str, command)), start_new_session=True, **options)
    with process:
        try:
            yield process
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def exec_run(folder, spec, *flags, plugin=TROUBLEMAKERS, **options):
    """Start `exec-run --json` on `spec` in `folder`."""
    (folder / "spec.toml").write_text(tomli_w.dumps(spec))
    command = [sys.executable, "-m", "execvote", "run", "spec.toml", "--json", "--plugin", plugin]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return started(*command, *flags, cwd=folder, **pipes, **options)


def ending(process):
    """The exit status, the JSON if there is any, and standard error, which has no traceback."""
    out, err = process.communicate(timeout=120)
    assert "Traceback" not in err
    return process.returncode, out and json.loads(out), err
