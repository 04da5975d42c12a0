"""Long tables, and folders of rankings."""

import csv
import hashlib
import random
from collections import Counter
from pathlib import Path

import pytest

import execvote
from execvote import InputError
from execvote.host import read_file
from execvote.testing import check_format
from execvote_plugins.formats.over_time import LongTable
from tests.plugins.formats.helpers import approvals, warned, workbook
from tests.support import SHARED, needs_shared

LONG = "voter,round,candidate\nu,10,Ben\nu,10,Ada\nv,9,Ada\nU,9,ada\nw,10,\n"
SCORED = "who,year,song,points\nu,2001,Ada,8\nu,2001,Ben,7.5\nv,2001,Cy,1\nv,2002,Ada,12\n"
COLUMNS = {"voter": "who", "office": "year", "candidate": "song"}
FLAGS = [word for pair in COLUMNS.items() for word in ("--read", "=".join(pair))]
ROUNDS = {
    "day10.tsoi": "3\n1:Cy\n3:Ada\n4:Wu, Bo\n2,2,2\nat:1,3[100],1[90],4[10]\nde:1,1[80]\n",
    "day9.ttoi": "4\n1,Ada\n2,Ben\n3,Cy\n4,Di\n2,2,2\nat:1,{3,1}[10],2[5],4[1]\nfr:1\n",
}


def ballots(election):
    """How many voters have each set of marks."""
    found = Counter()
    for ballot in election.ballots:
        marks = frozenset((o, name) for o, names in ballot.approves.items() for name in names)
        found[marks] += ballot.count
    return found


def by_definition(rows, at_least):
    marks = {voter: set() for voter, *_ in rows}
    for voter, office, name, score in rows:
        if int(score) >= at_least:
            marks[voter].add((office, name))
    return Counter(map(frozenset, marks.values()))


def test_a_long_table(read):
    reading = read(LONG)
    assert list(approvals(reading).items()) == [("9", {"Ada": 2}), ("10", {"Ada": 1, "Ben": 1})]
    assert (reading.election.voters, reading.details["blank"], reading.warnings) == (3, 1, ())
    assert execvote.elect(reading.election).winners == {"9": "Ada", "10": "Ada"}
    rows = [["Our data"], *csv.reader(LONG.splitlines())]
    assert read(workbook(Sheet=rows), "long.xlsx").election == reading.election


def test_a_row_with_a_low_score_still_takes_part(read):
    reading = read(SCORED + "w,2002,Di,0\n", **COLUMNS, score="points", at_least=8)
    assert approvals(reading) == {
        "2001": {"Ada": 1, "Ben": 0, "Cy": 0},
        "2002": {"Ada": 1, "Di": 0},
    }
    assert (reading.election.voters, reading.warnings) == (3, ())


@pytest.mark.parametrize("size", [1, 40, 3000])
def test_against_the_definition_in_any_order(read, size):
    rng = random.Random(size)
    keys = {
        (f"v{rng.randrange(400)}", str(rng.randrange(12)), rng.choice("abcde")) for _ in range(size)
    }
    rows = [(*key, str(rng.randrange(4))) for key in sorted(keys)]
    elections = []
    for _ in range(2):
        rng.shuffle(rows)
        content = "\n".join(["voter,office,candidate,score", *map(",".join, rows)])
        elections.append(read(content, at_least=2).election)
    assert ballots(elections[0]) == by_definition(rows, 2)
    assert elections[0] == elections[1]


def test_office_is_a_column_as_text_and_a_choice_as_a_list(read):
    assert read("voter,year,candidate\nu,1,Ada\n", office="year").format == "long"
    assert list(approvals(read(LONG, office=["9"]))) == ["9"]
    options = COLUMNS | {"office_column": "year", "office": ["2002"], "ignore": ["points"]}
    reading = read(SCORED, **options)
    assert (approvals(reading), reading.unsettled) == ({"2002": {"Ada": 1}}, ())


def test_a_roll_applies_to_voters(read, write):
    write("roll.txt", "u\nw\n")
    assert read(LONG, roll="roll.txt").election.voters == 2


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (SCORED, {"voter": "who"}, "--read office=TITLE --read candidate=TITLE"),
        (SCORED, COLUMNS | {"score": "points"}, "--read at_least=X"),
        (SCORED, COLUMNS | {"at_least": 1}, "--read score=TITLE"),
        (SCORED, COLUMNS | {"at_least": 1, "score": "song"}, "two purposes"),
        (
            SCORED + "w,1,A,n/a\n",
            COLUMNS | {"at_least": 1, "score": "points"},
            "row 6.*n/a",
        ),
        (LONG + ",9,Ada\n", {}, "row 7.*missing"),
        (LONG + "x,9,Wu, Bo\n", {}, "row 7. It is past the end"),
        (SCORED, COLUMNS, "--read score=points"),
        (SCORED + "u,2001,Ada,0\n", COLUMNS | {"at_least": 8, "score": "points"}, "row 6"),
        (LONG + "x,9,NA\n", {}, "--blank NA"),
        (LONG, {"approve_top": 1}, "takes no approve_top"),
    ],
)
def test_a_long_table_is_refused_with_the_cause(read, content, options, message):
    with pytest.raises(InputError, match=message):
        read(content, **options)


def test_a_long_table_from_count_to_verify(cli, write):
    flags = [*FLAGS, "--read", "score=points", "--read", "at_least=7.5"]
    cli("terms", write("a.csv", SCORED), *flags, "--out", "t.toml")
    write("t.toml", Path("t.toml").read_text().replace('# unopposed = "c', 'unopposed = "c'))
    counted = cli("count", "a.csv", "--terms", "t.toml", "--save", "r", "--json").json
    assert counted["approvals"]["2001"] == {"Ada": 1, "Ben": 1, "Cy": 0}
    assert "--read office=year" in cli("verify", "r", "a.csv").text


def test_one_text_serves_for_a_list(cli, write):
    write("a.csv", "Chair,1\nAda,Ben\nAda,Ben\n")
    assert cli("count", "a.csv", "--read", "ignore=1", "--json").json["winners"] == {"Chair": "Ada"}


@needs_shared
def test_eurovision(formats):
    path = SHARED / "data/temporal/eurovision-finals.csv"
    options = {"voter": "from_country", "office": "year", "candidate": "to_country"}
    reading = read_file(path, formats, options | {"score": "total_points", "at_least": 8})
    _, *rows = csv.reader(path.read_text("utf-8").splitlines())
    assert ballots(reading.election) == by_definition([(v, y, c, p) for y, v, c, p in rows], 8)
    assert list(approvals(reading)) == [str(year) for year in range(1975, 2020)]
    assert (reading.election.voters, reading.unsettled) == (52, ())


@pytest.fixture
def folder(write):
    for name, content in (ROUNDS | {"README": "Two days", "._day9.ttoi": "\0"}).items():
        path = write(f"days/{name}", content)
    return path.parent


def test_a_folder_of_rankings(folder, formats):
    reading = read_file(folder, formats, {"approve_top": 2})
    assert [(office, *totals.items()) for office, totals in approvals(reading).items()] == [
        ("day9", ("Ada", 1), ("Ben", 1), ("Cy", 1), ("Di", 0)),
        ("day10", ("Ada", 1), ("Cy", 2), ("Wu, Bo", 0)),
    ]
    assert (reading.election.voters, reading.details["blank"], reading.unsettled) == (3, 1, ())
    assert warned(reading, "tie", '"day9"')
    with pytest.raises(InputError, match="--approve-top"):
        execvote.read(folder)


def test_a_folder_in_every_command(cli, folder, write):
    assert cli("count", "days", "--approve-top", 1, "--save", "r", "--report", "p.html").status == 0
    listing = "".join(
        f"{hashlib.sha256((folder / name).read_bytes()).hexdigest()}  {name}\n"
        for name in ("README", "day10.tsoi", "day9.ttoi")
    )
    verified = cli("verify", "r", "days", "--json").json
    assert verified["verified"]
    assert verified["input"]["sha256"] == hashlib.sha256(listing.encode()).hexdigest()
    assert cli("convert", "days", "days.toml", "--approve-top", 1).status == 0
    assert cli("verify", "r", "days.toml").status == 0
    spec = 'rules = ["independent"]\naxioms = ["gjr"]\n'
    spec += 'scenarios = [{ file = "days", approve_top = 1 }]'
    assert cli("run", write("spec.toml", spec), "--out", "out").status == 0
    write("days/day10.tsoi", ROUNDS["day10.tsoi"].replace("de:1,1", "de:1,4"))
    assert cli("verify", "r", "days").status == 1


def test_any_other_folder_is_refused(cli, folder):
    Path("empty").mkdir()
    for arguments in ["empty"], ["days", "--format", "table"]:
        ran = cli("count", *arguments)
        assert (ran.status, "this is a folder" in ran.err) == (2, True)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("3\n1:", "4\n1:", "day10.tsoi: line 6: expected totals"),
        ("de:1,1", "de:1,2", "line 7: no candidate has the number 2"),
        ("de:", "AT:", "line 7: this voter has an earlier line"),
        ("de:", "", "line 7: expected a voter"),
        ("3:Ada", "1:Ada", "line 3: expected a new number"),
    ],
)
def test_a_faulty_ranking_is_named(folder, write, old, new, message):
    write("days/day10.tsoi", ROUNDS["day10.tsoi"].replace(old, new))
    with pytest.raises(InputError, match=message):
        execvote.read(folder, approve_top=1)


def test_lost_or_weighted_rankings_stop_the_count(stop):
    for old, new, cause in ("2,2,2", "3,3,3", "cut short"), ("de:1", "de:2", "counted once"):
        assert cause in stop(ROUNDS["day10.tsoi"].replace(old, new), "a.tsoi", approve_top=1)


def test_the_long_format_keeps_the_contract(write):
    check_format(LongTable(), [write("long.csv", LONG)])


def with_rounds(*rounds):
    return "voter,round,candidate\n" + "".join(f"u,{each},Ada\n" for each in rounds)


def test_rounds_that_are_numbers_go_by_value(read):
    reading = read(with_rounds("0.5", "10", "-1", "0.25", "2", "-2"))
    assert list(approvals(reading)) == ["-2", "-1", "0.25", "0.5", "2", "10"]


@pytest.mark.parametrize(
    ("keep", "expected"),
    [("last", {"Ada": 1, "Ben": 1, "Cy": 1}), ("first", {"Ada": 2, "Ben": 0, "Cy": 0})],
)
def test_a_changed_vote_counts_once(read, stop, keep, expected):
    rows = ["u,1,Ben,2026-03-02 9:00", "u,1,Cy,2026-03-02 9:00", "u,1,Ada,2026-03-01 9:00"]
    content = "\n".join(["voter,round,candidate,time", *rows, "v,1,Ada,2026-03-03 9:00"])
    assert "--keep last" in stop(content)
    assert approvals(read(content, keep=keep)) == {"1": expected}
