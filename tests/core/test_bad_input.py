"""Each fault gets exit status 2, and a message with the file, the place and the cause."""

import subprocess
import sys

import pytest

from tests.support import ELECTIONS

ELECTION = """
[[offices]]
name = "Defense"
candidates = ["Ada", "Ben"]

[[offices]]
name = "Health"
candidates = ["Cy"]

[[ballots]]
count = 2
approves = { Defense = ["Ada"] }
"""
BALLOT = 'count = 2\napproves = { Defense = ["Ada"] }'

SPEC = """
elections = 2
rules = ["greedy-pav"]
axioms = ["gjr"]

[[scenarios]]
generator = "ic"
voters = 5
offices = 2
candidates = 2
"""


def assert_refused(ran, *words):
    assert (ran.status, ran.out) == (2, "")
    assert "Traceback" not in ran.err
    for word in words:
        assert word in ran.err


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("count = 2", "count = ", ["line 11", "not valid TOML"]),
        ("count = 2", "cuont = 2", ["ballot 1", 'Did you mean "count"?']),
        ("count = 2", "count = 0", ["ballot 1: count", "at least 1"]),
        ("count = 2", "count = 2.5", ["ballot 1: count", "whole number"]),
        ("count = 2", "count = true", ["whole number, not true"]),
        ("count = 2", 'count = "2"', ["whole number, not the text"]),
        ("{ Defense", "{ Defence", ["ballot 1: approves", 'Did you mean "Defense"?']),
        ('["Ada"]', '["Adda"]', ["approves: Defense", 'Did you mean "Ada"?']),
        ('["Ada"]', '"Ada"', ["expected a list"]),
        ('["Ada"]', '["Ada", "ada"]', ['duplicate candidate "Ada"']),
        ('["Cy"]', "[]", ['office "Health"', "no candidates"]),
        ('["Cy"]', '["Cy", "Cy"]', ['duplicate candidate "Cy"']),
        ('["Cy"]', "[1]", ["office 2: candidates", "expected text"]),
        ('"Health"', '"Defense"', ['duplicate office "Defense"']),
        ('["Cy"]', '["Cy"]\npower = 2', ['"Defense" has no power']),
        ("candidates", "power = -1\ncandidates", ["negative"]),
        ("candidates", "power = 0\ncandidates", ["every office has power 0"]),
        ("candidates", "power = nan\ncandidates", ["office 1: power", "expected a number"]),
        ("candidates", 'power = "1/0"\ncandidates', ["expected a number"]),
        ("candidates", "seats = 0\ncandidates", ["seats must be at least 1"]),
        ("count = 2", "power = { Health = -1 }", ["ballot 1: power: Health", "negative"]),
        ("count = 2", "power = { Health = 0, Defense = 0 }", ["power 0"]),
        (f"[[ballots]]\n{BALLOT}", "", ["no voters"]),
        (
            '\n[[offices]]\nname = "D',
            'version = 3\nnew = 1\n[[offices]]\nname = "D',
            ["version 3", "Upgrade"],
        ),
    ],
)
def test_election_files(cli, write, old, new, words):
    assert_refused(cli("count", write("e.toml", ELECTION.replace(old, new))), "e.toml", *words)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("elections = 2", "elektions = 2", ['Did you mean "elections"?']),
        ("elections = 2", "elections = 0", ["'elections' must be >= 1"]),
        ("elections = 2", "elections = 1000000000", ["limit"]),
        ("elections = 2", "version = 9", ["spec has version 9"]),
        ("elections = 2", "seconds = 0", ["'seconds' must be > 0"]),
        ("elections = 2", 'tie_break = "lots"', ['Did you mean "lot"?']),
        ("elections = 2", 'search = { methods = ["anneel"] }', ["search: methods", '"anneal"']),
        ('"greedy-pav"', '"greedy-pva"', ["rules", 'Did you mean "greedy-pav"?']),
        ('"greedy-pav"', '{ name = "greedy-pav", lable = "x" }', ['Did you mean "label"?']),
        ('"greedy-pav"', '{ label = "x" }', ['"name" is missing']),
        ('"greedy-pav"', '"greedy-pav", "greedy-pav"', ["duplicate rule", "label"]),
        ('"greedy-pav"', "7", ["rules", "expected a name"]),
        ('["greedy-pav"]', '"greedy-pav"', ["rules", "expected a list"]),
        ('["greedy-pav"]', "[]", ["at least one rule"]),
        ('"ic"', '"urm"', ["scenario 1", 'Did you mean "urn"?']),
        ('"ic"', '"ic"\np = 2', ["scenario 1", "'p' must be <= 1"]),
        ('"ic"', '"ic"\np = "half"', ["p: expected a number"]),
        ('"ic"', '"ic"\nchoose = 3', ["choose = 3 is more than"]),
        ('"ic"', '"urn"\nalhpa = 1', ['Did you mean "alpha"?']),
        ('"ic"', '"blocs"\nshares = [-1, 2]', ["shares"]),
        ('"ic"', '"ic"\nsweep = { p = [0.5, 7] }', ["'p' must be <= 1"]),
        ('"ic"', '"ic"\nsweep = { p = [] }', ["sweep: p", "empty"]),
        ('"ic"', '"ic"\nsweep = { "power.spread" = [1] }', ["no table"]),
        ('"ic"', '"ic"\npower = { name = "objective", values = [1] }', ["1 for 2 offices"]),
        ('"ic"', '"ic"\npower = { name = "objective", values = [0, 0] }', ["power 0"]),
        ('"ic"', '"ic"\npower = "subjective"', ["no power of their own"]),
        ('"ic"', '"ic"\nfile = "x.csv"', ['either "generator" or "file"']),
        ("generator", "generater", ['Did you mean "generator"?']),
        ("voters = 5", "votres = 5", ['Did you mean "voters"?']),
        ("voters = 5", "", ['"voters" is missing']),
        ("voters = 5", "voters = 0", ["'voters' must be >= 1"]),
        ("voters = 5", "voters = 10000000000", ["limit"]),
        ("offices = 2", "offices = 10000000000", ["limit"]),
        ('generator = "ic"', 'file = "gone.csv"', ["gone.csv: no such file"]),
        ('generator = "ic"', 'file = "*.csv"', ["no file matches"]),
    ],
)
def test_specs(cli, write, old, new, words):
    assert_refused(cli("run", write("s.toml", SPEC.replace(old, new))), "s.toml", *words)


@pytest.mark.parametrize("command", ["run", "count", "check"])
def test_missing_and_empty_files(cli, write, tmp_path, command):
    assert_refused(cli(command, write("empty.toml", "")), "empty.toml", "is empty")
    assert_refused(cli(command, "emtpy.toml"), "no such file", 'Did you mean "empty.toml"?')
    assert_refused(cli(command, tmp_path), "folder")


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--rule", "indepndent"], ['"independent"']),
        (["--axiom", "gjrr"], ["--axiom", '"gjr"']),
        (["--set", "fill"], ['no "="']),
        (["--set", "fill=random"], ['unknown key "fill"']),
        (["--set", "name=pav"], ["is no option"]),
        (["--tie-break", "coin"], ['"order", "lot"']),
        (["--power", "o1=-2"], ["negative"]),
        (["--power", "o9=2"], ['unknown office "o9"']),
        (["--seats", "o1=many"], ["whole number"]),
        (["--winner", "o1=c"], ['unknown candidate "c"']),
        (["--winner", "o1=a", "--winner", "o1=b"], ["twice"]),
        (["--winner", "o1=a", "--rule", "pav"], ["Use one"]),
        (["--seconds", "0"], ["positive"]),
        (["--format", "tomll"], ['"toml"']),
        (["--plugin", "gone.py"], ["gone.py: no such file"]),
    ],
)
def test_flags(cli, flags, words):
    assert_refused(cli("check", ELECTIONS / "toy.toml", *flags), *words)


def test_a_name_that_would_win_twice_asks_for_the_choice(cli, write):
    text = ELECTION.replace("Cy", "Ada").replace('["Ada"] }', '["Ada"], Health = ["Ada"] }')
    file = write("e.toml", text)
    assert_refused(cli("count", file), "Ada", "--one-office-each")
    assert cli("count", file, "--one-office-each", "--json").json["winners"]["Health"] is None
    assert cli("count", file, "--no-one-office-each", "--json").json["winners"]["Health"] == "Ada"
    spec = SPEC[: SPEC.index("generator")] + 'file = "e.toml"\n'
    assert_refused(cli("run", write("s.toml", spec)), "one_office_each")
    assert cli("run", write("s.toml", spec + "one_office_each = true")).status == 0


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("newline", ["\r\n", "\r"])
def test_a_spec_as_people_save_it(cli, write, encoding, newline):
    clean = 'name = "Zoë’s café"' + SPEC
    typed = clean.replace('"greedy-pav"', '" Greedy-PAV"').replace("voters", "Voters")
    saved = write("saved.toml", typed.replace("\n", newline).encode(encoding))
    assert cli("run", saved, "--json").json == cli("run", write("s.toml", clean), "--json").json


@pytest.mark.parametrize("command", ["count", "check", "compare", "exists"])
def test_names_print_as_text(cli, write, command):
    text = ELECTION.replace("Ada", "[red]:smile:\\u001b[2J[/b]")
    ran = cli(command, write("e.toml", text), *(["--axiom", "gjr"] * (command == "exists")))
    assert "[red]:smile:\\x1b[2J[/b]" in ran.out
    refused = cli(command, write("e.toml", text + '"\\u001b[2J" = 1'))
    assert "\x1b" not in ran.out + refused.err


@pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full")
@pytest.mark.parametrize(
    ("redirect", "status"), [(">/dev/full", 2), ("--json >/dev/full", 2), (">&-", 0), ("| true", 0)]
)
def test_output_that_cannot_be_written(redirect, status):
    command = ["bash", "-o", "pipefail", "-c", f'"$0" -m execvote list {redirect}', sys.executable]
    ran = subprocess.run(command, capture_output=True, text=True)
    assert (ran.returncode, ran.stderr) == (
        status,
        "error: output: No space left on device.\n" * bool(status),
    )
