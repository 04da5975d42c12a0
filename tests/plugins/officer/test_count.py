import os
from pathlib import Path

import pytest

from execvote import Election, Office, OutOfTime, elect
from execvote_plugins.axioms.representation import PartialEjr
from execvote_plugins.officer import ties
from execvote_plugins.rules.independent import Independent
from tests.reference import model
from tests.support import ELECTIONS, random_election

TOY = ELECTIONS / "toy.toml"
OFFICES = {"x": ["a", "b"], "y": ["c", "d"]}
CAMPS = Election(OFFICES, [{"x": ["a"], "y": ["c"]}] * 3 + [{"x": ["b"], "y": ["d"]}] * 2 + [{}])


def test_the_papers_example(cli):
    result = cli("count", TOY, "--json").json
    assert result["winners"] == {"o1": "a", "o2": "c", "o3": "f"}
    assert [step["score"] for step in result["rounds"]] == ["3", "1", "5/6"]
    assert result["approvals"]["o3"] == {"e": 1, "f": 2, "g": 0}
    assert result["ties"] == [
        {"round": 2, "changes_winners": False, "choices": [], "winners": None}
    ]
    assert (result["fairness"]["verdict"], result["warnings"]) == ("holds", [])
    assert "No other choice here would have changed the winners." in cli("count", TOY).text
    assert not list(Path().iterdir())


def test_a_tie_that_mattered_is_told_with_its_effect(cli, filed):
    election = Election(OFFICES, [{"x": ["a"], "y": ["c"]}, {"x": ["b"], "y": ["d"]}])
    assert (
        "choosing b (x) would have changed the winners, and elected b (x), c (y)."
        in cli("count", filed(election)).text
    )


def test_the_difference_from_separate_elections_is_explained(cli, filed):
    text = cli("count", filed(CAMPS)).text
    assert (
        "y would go to c, not d. c has 3 approvals and d 2. By round 2, c's voters had 1.0" in text
    )
    assert "d led by 2 points to 1.5." in text
    assert "1 of the 6 voters has no winner; in that one, 3 would have none." in text
    assert "That includes 1 with no mark that counts here." in text


@pytest.mark.parametrize("seed", range(12))
def test_the_comparison_has_independents_winners_and_the_voters_left_out(cli, filed, seed):
    election = random_election(seed, voters=20, offices=5, twice=seed % 2 == 1)
    rule = ["greedy-pav", "phragmen", "local-search-pav"][seed % 3]
    result = cli("count", filed(election), "--rule", rule, "--json").json
    usual = result["independent"]
    assert usual["winners"] == elect(election, "independent").winners
    for part in result, usual:
        without = [v for v in model.voters(election) if not model.wins(v, part["winners"])]
        assert part["unrepresented"] == len(without)


def test_the_order_of_an_offices_seats_is_no_difference(cli, filed):
    ballots = [{"x": ["a"], "Board": ["p"]}] * 4 + [{"Board": ["q"]}] * 3
    election = Election([Office("x", ["a"]), Office("Board", ["p", "q"], seats=2)], ballots)
    result = cli("count", filed(election), "--json").json
    assert result["winners"] != result["independent"]["winners"]
    assert result["independent"]["differences"] == []


def test_a_name_that_only_independent_elects_twice_does_not_stop_the_count(cli, filed):
    ballots = [{"x": ["a"], "y": ["a"]}] * 3 + [{"y": ["d"]}] * 2
    result = cli("count", filed(Election({"x": ["a"], "y": ["a", "d"]}, ballots)), "--json").json
    assert result["winners"] == {"x": "a", "y": "d"}
    assert result["independent"]["winners"] == {"x": "a", "y": "a"}


def test_a_violation_names_the_rules_that_avoid_it(cli):
    ran = cli("count", ELECTIONS / "greedy-pav-fails-gjr-24.toml", "--json")
    fairness = ran.json["fairness"]
    assert (ran.status, fairness["verdict"], fairness["witness"]["got"]) == (0, "violated", 0)
    assert {"pav", "local-search-pav"} <= set(fairness["guaranteed_by"])
    assert "phragmen" not in fairness["guaranteed_by"]
    assert "violates partial-ejr" in ran.json["warnings"][0]


def test_no_rule_is_named_where_persons_stand_twice(cli, filed):
    ballots = [{"Board": ["a", "b"]}] * 2 + [{"Board": ["c", "d"]}] * 2
    path = filed(Election([Office("Board", list("abcd"), seats=2)], ballots))
    text = cli("count", path, "--rule", "independent").text
    assert "partial-ejr: violated" in text
    assert "No rule guarantees it where a person stands" in text


def test_an_undecided_check_is_said_to_be_so(cli, monkeypatch):
    def check(*_):
        raise OutOfTime("no certain answer.")

    monkeypatch.setattr(PartialEjr, "check", check)
    assert "partial-ejr: undecided" in cli("count", TOY).text


def test_a_failing_extra_loses_neither_the_count_nor_its_files(cli, monkeypatch):
    monkeypatch.setattr(ties, "analyse", lambda *_: 1 / 0)
    ran = cli("count", TOY, "--save", "r.json", "--report", "r.html", "--json")
    assert (ran.status, ran.json["winners"]["o3"], ran.json["ties"]) == (0, "f", None)
    assert "the analysis of ties failed" in ran.err
    assert cli("verify", "r.json").status == 0


def test_a_record_is_overwritten_only_when_asked(cli, toy_record, filed):
    before, path = toy_record.read_bytes(), filed(CAMPS)
    refused = cli("count", path, "--save", toy_record, "--report", "page.html")
    assert (refused.status, toy_record.read_bytes()) == (2, before)
    assert "--overwrite" in refused.err
    assert not Path("page.html").exists()
    assert cli("count", path, "--save", toy_record, "--overwrite").status == 0
    assert cli("verify", toy_record, "--json").json["voters"] == 6


@pytest.mark.parametrize(
    ("save", "report", "cause"),
    [
        ("election.toml", "p.html", "also uses that file"),
        ("link.json", "p.html", "also uses that file"),
        ("r.json", "./election.toml", "also uses that file"),
        ("same", "same", "also uses that file"),
        ("r", "r/p.html", "would have to be a folder"),
        ("r.json", "folder", "this is a folder"),
        ("notes.txt/r.json", "p.html", "is not a folder"),
        ("r.json", "p" * 300, "cannot write"),
    ],
)
def test_nothing_is_written_if_either_path_is_bad(
    cli, filed, write, toy_record, save, report, cause
):
    os.link(filed(CAMPS), "link.json")
    write("notes.txt", "minutes")
    Path("folder").mkdir()
    before = {path: path.is_file() and path.read_bytes() for path in Path().iterdir()}
    ran = cli("count", "election.toml", "--save", save, "--report", report, "--overwrite")
    assert (ran.status, ran.out) == (2, "")
    assert cause in ran.err
    assert {path: path.is_file() and path.read_bytes() for path in Path().iterdir()} == before


def test_a_rule_that_breaks_its_guarantee_is_an_error(cli, filed, monkeypatch):
    monkeypatch.setattr(Independent, "guarantees", ["partial-ejr"], raising=False)
    ballots = [{"x": ["a"], "y": ["c"]}, {"x": ["b"], "y": ["d"]}]
    ran = cli("count", filed(Election(OFFICES, ballots)), "--rule", "independent", "--json")
    assert (ran.status, ran.json["winners"]) == (1, {"x": "a", "y": "c"})
    assert "broke its guarantee" in ran.err


def test_blank_ballots_alone_leave_every_office_vacant(cli, filed):
    ran = cli("count", filed(Election(OFFICES, [{}])), "--save", "r", "--report", "r.html")
    assert "x stays vacant" in ran.text
    assert "no rounds to show" in Path("r.html").read_text()
    assert cli("verify", "r", "election.toml", "--json").json["winners"] == {"x": None, "y": None}
