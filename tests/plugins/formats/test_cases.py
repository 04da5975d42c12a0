"""Files in the layouts of real exports are read rightly, or stopped with their true cause."""

import json
import re
import shlex
from pathlib import Path

import pytest

CASES = Path(__file__).with_name("cases")
EXPECTED = json.loads((CASES / "expected.json").read_text("utf-8"))


def facts(ran, keys):
    assert ran.status == 0, ran.err
    counted = ran.json
    offices = counted["approvals"].values()
    if "tallies" in keys:
        counted["tallies"] = sorted(sorted(filter(None, own.values())) for own in offices)
    return {key: counted[key] for key in keys}


@pytest.mark.parametrize("case", EXPECTED, ids=lambda case: case["run"].split()[0])
def test_a_case(cli, monkeypatch, tmp_path, case):
    monkeypatch.chdir(CASES)
    command, right = ["count", *shlex.split(case["run"]), "--json"], case.get("right")
    if case.get("draft"):
        ran = cli(*command, "--save", tmp_path / "record.json")
        assert (ran.status, "draft" in ran.err, list(tmp_path.iterdir())) == (2, True, [])
        return
    ran = cli(*command)
    if "or_stop" in case and (ran.status or not right):
        assert (ran.status, ran.out) == (2, "")
        assert re.search(case["or_stop"], ran.err.replace(command[1], ""), re.I), ran.err
    else:
        assert facts(ran, right) == right
    if "settled_by" in case:
        assert facts(cli(*command, *shlex.split(case["settled_by"])), right) == right
