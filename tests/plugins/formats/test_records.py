"""Cast vote records, Pabulib and PrefLib, and the real files of every format."""

import json
import re
from pathlib import Path

import pytest

import execvote
from execvote import InputError
from execvote.host import read_file
from tests.plugins.formats.helpers import approvals, warned
from tests.support import SHARED, needs_shared

ESS = """Cast Vote Record,Precinct,Ballot Style,Mayor,Board,,Elsewhere,Question,Question
1,P1,S1,Ada,"Day, Cy",Di,,Yes,No
2,P1,S1,overvote,Di,undervote,,Yes,No
3,P1,S1,write-in:,overvote,Di,,No,undervote
4,P1,S1,undervote,Di,Di,,,Yes
"""
DOMINION = """Town election,5.2,,,,,,,,,
,,Mayor (Vote For=1),Mayor (Vote For=1),Mayor (Vote For=1),Board (Vote For=2),Board (Vote For=2),\
Board (Vote For=2),Q (Vote For=1),Q (Vote For=1),Far (Vote For=1)
,,Ben,Ada,Write-in,Cy,Di,Ed,Yes,Yes,Zed
CvrNumber,BallotType,DEM,REP,,,,,,,
="1",A,0,1,0,1,1,0,1,0,
="2",A,1,1,0,1,1,1,1,0,
="3",A,0,0,1,,,,0,1,
Redacted and Aggregated,A,1,0,0,1,0,0,1,1,1
"""
PABULIB = """META
key;value
description;Town budget
num_votes;3
vote_type;approval
PROJECTS
project_id;cost;name;category;district
7;10;"Trees; many";Parks;North
3;20;Bench;Parks;South
5;30;Lamp;Roads;North
VOTES
voter_id;vote
1;7,5
2;3,7
3;
"""
PREFLIB = """# TITLE: Club
# DATA TYPE: cat
# NUMBER VOTERS: 6
# NUMBER CATEGORIES: 2
# ALTERNATIVE NAME 1: Cy
# ALTERNATIVE NAME 2: Ada
# ALTERNATIVE NAME 3: Ben
3: {1, 2},3
2: 2,{1,3}
1: {},{1,2,3}
"""


def seats(reading):
    return {o.name: o.seats for o in reading.election.slate.declared if o.seats > 1}


def marked(totals):
    return {(office, name): n for office in totals for name, n in totals[office].items() if n}


def test_ess(read):
    reading = read(ESS)
    assert approvals(reading) == {
        "Mayor": {"Ada": 1},
        "Board": {"Day, Cy": 1, "Di": 3},
        "Question": {"No": 1, "Yes": 2},
        "Question #2": {"No": 2, "Yes": 1},
    }
    assert (seats(reading), reading.election.slate.one_office_each) == ({"Board": 2}, False)
    assert warned(reading, '"Board"', "row 4", "overvote")
    assert {"column": "Elsewhere", "reason": "on no ballot"} in reading.details["left_out"]


def test_dominion(read):
    reading = read(DOMINION)
    assert approvals(reading) == {
        "Mayor": {"Ben": 0, "Ada": 1},
        "Board": {"Cy": 1, "Di": 1, "Ed": 0},
        "Q": {"Yes": 2},
        "Q #2": {"Yes": 1},
    }
    assert (seats(reading), reading.election.voters) == ({"Board": 2}, 3)
    assert warned(reading, "Set aside row 8")
    assert list(approvals(read(DOMINION, office=["board"]))) == ["Board"]


def test_ranked_contests_need_a_flag(read):
    ess = "Cast Vote Record,Mayor 1st Choice,Mayor 2nd Choice,Q\n1,Ada,Ben,Yes\n2,Ben,Cy,No\n"
    title = '"Mayor (Number of positions=1, Number of ranks=2)"'
    dominion = f"T\n,{title},{title},{title},{title}\n,Ada(1),Ben(1),Ada(2),Ben(2)\n"
    dominion += "CvrNumber,,,,\n1,1,0,0,1\n2,0,1,0,0\n"
    for content in (ess, dominion):
        with pytest.raises(InputError, match=r"(?s)rank.*--approve-top"):
            read(content)
        reading = read(content, approve_top=1)
        assert (approvals(reading)["Mayor"], seats(reading)) == ({"Ada": 1, "Ben": 1}, {})
    assert list(approvals(read(ess, ignore=["Mayor"]))) == ["Q"]


def test_pabulib(read, stop):
    reading = read(PABULIB, "town.txt")
    assert approvals(reading) == {"Parks": {"7": 2, "3": 1}, "Roads": {"5": 1}}
    assert (reading.election.voters, list(reading.warnings)) == (3, [])
    assert approvals(read(PABULIB, group_by="District", project_names=True)) == {
        "North": {"Trees; many (7)": 2, "Lamp (5)": 1},
        "South": {"Bench (3)": 1},
    }
    assert list(approvals(read(PABULIB, group_by="none"))) == ["Town budget"]
    assert "line 14" in stop(PABULIB.replace("3,7", "3,9"))
    assert "cut short" in stop(PABULIB.removesuffix("3;\n"))


def test_preflib(read):
    reading = read(PREFLIB, "club.txt", seats={"Club": 2})
    assert approvals(reading) == {"Club": {"Cy": 3, "Ada": 5, "Ben": 0}}
    assert (reading.election.voters, reading.details["blank"], seats(reading)) == (
        6,
        1,
        {"Club": 2},
    )
    ranked = read(PREFLIB.replace(": cat", ": toc"), approve_top=2)
    assert approvals(ranked) == {"Club": {"Cy": 6, "Ada": 6, "Ben": 6}}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (DOMINION.replace('"2",A,1', '"2",A,7'), 'row 6.*"7"'),
        (PABULIB.replace(";approval", ";ordinal"), "ranked.*--approve-top"),
        (PABULIB.replace("category", "kind"), "--group-by"),
        (PABULIB[: PABULIB.index("VOTES")], "VOTES is missing"),
        (PABULIB.replace("5;30", "7;30"), 'line 10: the id "7"'),
        (PREFLIB.replace(": cat", ": soc"), "ranked.*--approve-top"),
        (PREFLIB.replace("CATEGORIES: 2", "CATEGORIES: 3"), "--approve-top"),
        (PREFLIB.replace("2: 2,", "2: 9,"), "line 9: no candidate has the number 9"),
        (PREFLIB.replace("2: 2,", "2 2,"), "line 9: expected a count"),
    ],
)
def test_a_faulty_or_ranked_file_is_refused(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@needs_shared
def test_real_files_give_their_figures_and_survive_convert(cli, formats, tmp_path):
    for name, expected in json.loads((SHARED / "data/expected.json").read_bytes()).items():
        reading = read_file(SHARED / "data" / name, formats, {})
        found = approvals(reading)
        assert reading.election.voters == expected["voters"], name
        assert seats(reading) == expected.get("seats", {})
        for office, totals in expected["approvals"].items():
            assert {c: n for c, n in found[office].items() if n or c in totals} == totals
        for rule in expected.keys() & {"greedy-pav", "independent"}:
            assert execvote.elect(reading.election, rule).winners == expected[rule]
        assert cli("terms", SHARED / "data" / name, "--out=t.toml", "--overwrite").status == 0
        drafted = Path("t.toml").read_text("utf-8")
        Path("t.toml").write_text(re.sub('# (?=ignore|unopposed = "c)', "", drafted), "utf-8")
        ran = cli("convert", SHARED / "data" / name, "out.toml", "--terms=t.toml", "--overwrite")
        assert ran.status == 0, ran.err
        assert read_file(tmp_path / "out.toml", formats, {}).election == reading.election
        ran = cli("convert", "out.toml", "out.csv", "--overwrite")
        assert ran.status == (2 if seats(reading) else 0), ran.err
        if not ran.status:
            assert marked(approvals(read_file(tmp_path / "out.csv", formats, {}))) == marked(found)


def test_empty_rows_and_remarks_in_a_record_are_no_ballots(read):
    loose = DOMINION.replace("\n", "\n\n") + "Exported on Monday\n"
    assert read(loose).election == read(DOMINION).election
    assert "does not say who cast row 6" in " ".join(read(ESS + ",P1,S1,Ada,Di,Di,,,\n").notes)


def mayors(names, *cards):
    titles = ",Mayor (Vote For=1)" * len(names.split(","))
    rows = "".join(f"{number},{card}\n" for number, card in enumerate(cards, 1))
    return f"Town\n{titles}\n,{names}\nCvrNumber{',' * titles.count(',')}\n{rows}"


@pytest.mark.parametrize(
    ("content", "second"),
    [
        (mayors("Ada,Ben,Ada,Di", "1,0,1,0"), {"Ada": 1, "Di": 0}),
        (mayors("Ada,Ben,Write-in,Cy,Write-in", "1,0,0,0,0", "0,0,0,1,0"), {"Cy": 1}),
    ],
)
def test_neighbours_with_one_title_stay_apart(read, content, second):
    assert approvals(read(content)) == {"Mayor": {"Ada": 1, "Ben": 0}, "Mayor #2": second}


@pytest.mark.parametrize(
    "content",
    [
        mayors("Ada,Ben,Write-in,Cy", "1,0,0,0", "0,0,0,1"),  # Cy is a declared write-in
        mayors("Ada,Ben,Cy", "1,,", ",,1"),
    ],
)
def test_one_contest_stays_whole(read, content):
    assert approvals(read(content)) == {"Mayor": {"Ada": 1, "Ben": 0, "Cy": 1}}


@pytest.mark.parametrize(
    "content",
    [
        mayors("Ada,Ben,Cy,Di", "1,0,,", ",,1,0"),
        mayors("Ada,Ben,Cy,Di", "1,0,1,0", "0,1,1,0"),
        mayors("Ada,Ben,Write-in,Cy,Di", "1,0,0,1,0"),
    ],
)
def test_what_may_be_two_contests_stops_the_count(stop, content):
    assert "two contests" in stop(content)


def test_clear_ballot(read):
    boxes = [f"Choice_1_{n}:Mayor:Vote For 1:{name}:" for n, name in enumerate(["Ada", "Ben"], 1)]
    reading = read(",".join(["RowNumber", "BoxID", *boxes]) + "\n1,B,1,0\n2,B,1,1\n3,B,1,0\n")
    assert (reading.format, approvals(reading)) == ("clear-ballot", {"Mayor": {"Ada": 2, "Ben": 0}})


def test_a_column_before_the_contests_of_ess_is_explained_first(read, stop):
    content = "Cast Vote Record,Method,Mayor\n1,Mail,Ada\n2,Mail,undervote\n3,Poll,Ben\n"
    assert "--ignore Method" in stop(content)
    assert list(approvals(read(content, first_contest="Mayor"))) == ["Mayor"]


@pytest.mark.parametrize(
    ("first", "second", "ada"),
    [("Disapproved", "Approved", 1), ("No", "Yes", 1), ("Yes", "No", 5)],
)
def test_preflib_categories_go_by_their_names(read, first, second, ada):
    reading = read(f"# CATEGORY NAME 2: {second}\n# CATEGORY NAME 1: {first}\n{PREFLIB}", "c.cat")
    assert approvals(reading)["Club"]["Ada"] == ada
