"""Nothing that a user gives is dropped or garbled without a word."""

import errno
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from execvote_plugins.toolkit import solver
from tests.support import ELECTIONS

TOY = ELECTIONS / "toy.toml"


@pytest.mark.parametrize(
    ("flags", "warning"),
    [
        ("--rule pav --rule=independent", "--rule is given 2 times"),
        ("--save a.json --save b.json", "--save is given 2 times"),
        ("--one-office-each --no-one-office-each", "--one-office-each is given 2 times"),
        ("--seed 3", "--seed has no effect"),
        ("--overwrite", "--overwrite has no effect"),
        ("--title x", "--title has no effect"),
        ("--accept x --save a.json", "--accept has no effect"),
        ("--power o1=3 --rule greedy-power-pav --seed 3 --tie-break lot", None),
        ("--ignore o1 --ignore o2 --json --json", None),
    ],
)
def test_a_flag_that_does_not_count_gets_a_warning(cli, flags, warning):
    ran = cli("count", TOY, *flags.split())
    assert ran.status == 0
    assert (warning in ran.err) if warning else ran.err == ""


@pytest.mark.parametrize(
    ("power", "status"), [("1e6000", 2), ("1e-6000", 2), ("1e4000", 0), ("1e-999", 0)]
)
@pytest.mark.parametrize(
    "command",
    [
        "count --rule greedy-power-pav --save r.json --report r.html",
        "count --rule greedy-cc --json",
        "check --rule independent --axiom mipa --axiom weak-mipa",
        "compare",
        "convert out.toml",
    ],
)
def test_an_extreme_power_is_counted_or_refused(cli, command, power, status):
    name, *flags = command.split()
    ran = cli(name, TOY, *flags, "--power", f"o1={power}", "--power", "o2=3e900")
    assert ran.status == status, ran.err
    assert "failed" not in ran.err


def test_a_name_survives_a_redirection_under_a_code_page(write):
    path = write("a.csv", "Chair,Clerk\nŁukasz,Zoë\nŁukasz,Di\nBen,Zoë\n")
    command = [sys.executable, "-m", "execvote", "count", path]
    ran = subprocess.run(
        command, env=os.environ | {"PYTHONIOENCODING": "cp1252"}, capture_output=True
    )
    assert "Łukasz wins Chair" in ran.stdout.decode()


def test_a_full_disk_leaves_no_page_of_a_replacement_that_never_happened(cli, monkeypatch):
    cli("count", TOY, "--save", "r.json", "--report", "r.html")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    room = iter([True])  # for one of the two files

    def fsync(_):
        if not next(room, False):
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", fsync)
    ran = cli("replace", "r.json", "--office", "o1", "--report", "r.html")
    assert (ran.status, "No space left" in ran.err) == (2, True)
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_without_the_solver_what_needs_it_says_so(cli, monkeypatch):
    monkeypatch.setattr(solver, "find_spec", lambda name: None)
    assert cli("count", TOY).status == 0
    assert "OR-Tools" in cli("hunt", "greedy-pav", "gjr", "--method", "lp").text
    ran = cli("exists", ELECTIONS / "mipa-impossible.toml", "--axiom", "mipa")
    assert (ran.status, "OR-Tools" in ran.err) == (2, True)


def test_lists_that_are_given_twice_are_combined(cli, write):
    write("a.csv", "Member number,Chair,Clerk\n101,Ada,Cy\n102,Ben,Cy\n203,Ben,Di\n999,Ada,Di\n")
    write("north.txt", "101\n102\n")
    write("south.csv", "Name,Number\nZoe,203\nYan,204\n")
    write("chair.csv", "Chair\nBen\n")
    write("both.csv", "Chair,Clerk\nAda,Di\nBen,Cy\n")
    lists = "--roll north.txt --roll south.csv --nominees chair.csv --nominees both.csv"
    counted = cli("count", "a.csv", *lists.split(), "--save", "out/r.json", "--json").json
    assert counted["approvals"] == {"Chair": {"Ben": 2, "Ada": 1}, "Clerk": {"Di": 1, "Cy": 2}}
    assert cli("verify", "out/r.json", "a.csv").status == 0
    assert cli("convert", "a.csv", "south.csv", *lists.split()).status == 2
    assert cli("convert", "a.csv", "both.csv", "--read", "nominees=both.csv").status == 2


def test_each_guessed_encoding_goes_on_record(cli, write):
    write("a.csv", "Voter,Chair,Clerk\nZoë,José,Cy\nAl,José,Di\nBo,Ben,Cy\n".encode("cp1252"))
    write("n.csv", "Chair,Clerk\nJosé,Cy\nBen,Di\n".encode("cp1252"))
    write("roll.txt", "Zoë\nAl\nBo\n".encode("cp1252"))
    ran = cli("count", "a.csv", "--nominees", "n.csv", "--roll", "roll.txt", "--save", "r.json")
    assert ran.status == 0, ran.err
    options = json.loads(Path("r.json").read_text("utf-8"))["input"]["options"]
    assert [options[f"{file}encoding"] for file in ("", "nominees_", "roll_")] == ["cp1252"] * 3
