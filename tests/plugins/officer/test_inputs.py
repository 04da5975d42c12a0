"""Several files, paper ballots and the roll as one election, and the record of all that."""

import hashlib
import json
import shutil
from pathlib import Path

import pytest

from tests.plugins.formats.helpers import workbook
from tests.support import ROOT

PAPER = ["--paper", "paper.csv", "--paper-voters", "paper-voters.txt"]
COUNT = ["count", "online.csv", *PAPER, "--terms", "terms.toml"]


@pytest.fixture(autouse=True)
def _association(tmp_path):
    shutil.copytree(ROOT / "contrib" / "association", tmp_path, dirs_exist_ok=True)


def change(name, old, new):
    text = Path(name).read_text()
    assert old in text
    Path(name).write_text(text.replace(old, new, 1))


def test_online_and_paper_ballots_are_joined_as_they_are(cli):
    ran = cli(*COUNT, "--save", "r.json", "--json").json
    assert list(ran["turnout"].values()) == [60, 40, 3, 37, 1, 0, 20, True]
    aside = {
        entry["reason"]: (entry["file"], entry["rows"]) for entry in ran["reading"]["set_aside"]
    }
    assert aside["the member was given a paper ballot"] == ("online.csv", [17])
    kept = json.loads(Path("r.json").read_text())
    assert (kept["version"], kept["turnout"]) == (3, ran["turnout"])
    assert {file["name"]: file["sha256"] for file in kept["files"]} == {
        name: hashlib.sha256(Path(name).read_bytes()).hexdigest()
        for name in ("online.csv", "members.csv", "paper.csv", "paper-voters.txt")
    }
    assert "@" not in Path("r.json").read_text()


def test_repeats_are_found_across_files_whose_columns_differ(cli, write):
    write("a.csv", "Email,Timestamp,Chair,Clerk\nx@example.org,2026-11-20 12:00,Ada,Cleo\n")
    write("b.csv", "Clerk,Chair,Timestamp,Email\nDev,Ben,2026-11-20 11:00,X@example.org\n")
    for files in ["a.csv", "b.csv"], ["b.csv", "a.csv"]:
        ran = cli("count", *files, "--keep", "last", "--json").json
        assert (ran["voters"], ran["winners"]) == (1, {"Chair": "Ada", "Clerk": "Cleo"})


def test_several_sheets_are_one_election(cli, write):
    north = [["Chair", "Clerk"], ["Ada", "Cleo"], ["Ada", "Dev"], ["Ben", "Dev"]]
    south = [["Clerk", "Chair"], ["Cleo", "Ben"], ["Dev", "Ben"], ["Dev", "Ada"], ["Dev", "Ben"]]
    nominees = [["Chair", "Clerk"], ["Ada", "Cleo"], ["Ben", "Dev"]]
    path = write("b.xlsx", workbook(North=north, South=south, Nominees=nominees))
    ran = cli("count", path, "--sheet=North", "--sheet=South", "--save=r.json", "--json").json
    assert ran["approvals"] == {"Chair": {"Ada": 3, "Ben": 4}, "Clerk": {"Cleo": 2, "Dev": 5}}
    assert cli("verify", "r.json", path).status == 0


@pytest.mark.parametrize("again", [["online.csv"], ["copy.csv"], ["--paper", "copy.csv"]])
def test_the_same_file_twice_is_refused(cli, again):
    shutil.copy("online.csv", "copy.csv")
    ran = cli("count", "online.csv", *again, "--terms", "terms.toml")
    assert (ran.status, "would count twice" in ran.err) == (2, True)


def test_more_paper_ballots_than_members_is_an_error(cli):
    Path("paper-voters.txt").write_text(Path("paper-voters.txt").read_text().partition("\n")[2])
    ran = cli(*COUNT)
    assert ran.status == 2
    assert "9 paper ballots, but --paper-voters lists only 8 members" in ran.err


def test_a_paper_voter_who_is_no_member_stops_a_save(cli):
    change("paper-voters.txt", "member", "nember")
    ran = cli(*COUNT, "--save", "r.json")
    assert (ran.status, "whom the roll lacks" in ran.err) == (2, True)


def test_paper_ballots_alone_are_an_election(cli):
    ran = cli("count", *PAPER, "--terms", "terms.toml", "--save", "r.json", "--json").json
    assert list(ran["turnout"].values())[:4] == [60, 9, 0, 9]
    assert cli("verify", "r.json", *PAPER).status == 0


@pytest.mark.parametrize(("header", "last"), [("Email", "Total: 60"), ("Email,Dues", "Total,600")])
def test_a_rolls_total_is_no_member(cli, header, last):
    change("members.csv", "Email", header)
    Path("members.csv").write_text(Path("members.csv").read_text() + last)
    assert cli(*COUNT, "--json").json["turnout"]["roll"] == 60


def test_an_option_that_the_terms_word_otherwise_stops_a_save(cli):
    change("terms.toml", "Re-open nominations", "RON")
    ran = cli(*COUNT, "--save", "r.json")
    assert (ran.status, 'reopen = "Re-open nominations"' in ran.err) == (2, True)
    change("terms.toml", 'reopen = "RON"\nreopen_decides = "seats"', "")
    assert 'reopen = "Re-open nominations"' in cli(*COUNT).err


def test_a_member_with_no_weight_on_the_roll_is_an_error(cli):
    members = Path("members.csv").read_text().split()[1:]
    Path("members.csv").write_text("Email,Votes\n" + "".join(f"{m},2\n" for m in members))
    change("terms.toml", "keep", 'weight_column = "Votes"\nkeep')
    header, *rows = Path("paper.csv").read_text().splitlines()
    Path("paper.csv").write_text(f"{header},Votes\n" + "".join(f"{row},2\n" for row in rows))
    assert cli(*COUNT, "--json").json["total_weight"] == 37 * 2
    change("members.csv", f"{members[4]},2", f"{members[4]},")
    ran = cli(*COUNT)
    assert (ran.status, "the weight is missing" in ran.err) == (2, True)


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("paper.csv", "Ada", "Ben", '"Ada" has 21 approvals'),
        ("members.csv", "Email\n", "Email\nnew@example.org\n", "turnout, roll"),
        ("terms.toml", '"1/3"', '"1/4"', "has the fingerprint"),
    ],
)
def test_verify_reads_every_input_again(cli, name, old, new, message):
    cli(*COUNT, "--save", "r.json")
    change(name, old, new)
    ran = cli("verify", "r.json", *COUNT[1:], "--json")
    assert (ran.status, message in ran.json["difference"]) == (1, True)


def test_verify_names_a_changed_file_that_gives_the_same_ballots(cli):
    cli(*COUNT, "--save", "r.json")
    change("members.csv", "Email", "E-mail")
    ran = cli("verify", "r.json", "online.csv")
    assert (ran.status, "differs for members.csv" in ran.text) == (0, True)


@pytest.mark.parametrize("key", ["roll", "quorum", "counted"])
def test_a_damaged_turnout_is_bad_input(cli, edit, key):
    cli(*COUNT, "--save", "r.json")
    edit(Path("r.json"), lambda content: content["turnout"].update({key: []}))
    ran = cli("verify", "r.json")
    assert (ran.status, "damaged or was edited" in ran.err) == (2, True)


def test_a_folder_can_move_whole(cli, tmp_path, unsalted):
    cli(*COUNT, "--save", "r.json")
    (moved := tmp_path / "moved").mkdir()
    for path in list(tmp_path.glob("*.*")):
        path.rename(moved / path.name)
    assert cli("verify", "moved/r.json", "moved/online.csv").status == 0
    again = [f"moved/{part}" if "." in part else part for part in COUNT]
    cli(*again, "--save", "moved/again.json")
    assert unsalted(moved / "again.json") == unsalted(moved / "r.json")


@pytest.mark.parametrize(
    ("edit_", "message"),
    [
        (lambda r: r["terms"]["content"].update(quorum="1/4"), "terms, fingerprint"),
        (lambda r: r["turnout"].update(roll=200), "turnout, quorum"),
        (lambda r: r["turnout"].update(blank=0), "turnout, blank"),
        (lambda r: r["terms"]["withdrawn_later"].append(["Chair", "Ada"]), "count, round 1"),
        (lambda r: r.update(title="Another"), "title"),
        (lambda r: r["settings"].update(tie_break="lot"), "settings"),
        (lambda r: r["count"]["reopened"].clear(), "count, reopened"),
    ],
)
def test_an_edit_of_the_terms_or_the_turnout_is_found(cli, edit, edit_, message):
    cli(*COUNT, "--save", "r.json")
    edit(Path("r.json"), edit_)
    ran = cli("verify", "r.json", "--json")
    assert (ran.status, message in ran.json["difference"]) == (1, True)


def terms(write, lines=""):
    offices = {"Chair": '["Łukasz", "Ben"]', "Clerk": '["Cy", "Dev"]'}
    tables = "".join(f'[[offices]]\nname = "{o}"\ncandidates = {c}\n' for o, c in offices.items())
    return "--terms", write("t.toml", f"version = 1\n{lines}\n{tables}")


def doubts(cli, *arguments):
    """What stops this count, if anything does."""
    ran = cli("count", *arguments)
    return ran.err if ran.status else ""


def test_an_empty_row_may_be_a_blank_ballot_that_the_quorum_needs(cli, write):
    write("p.csv", "Chair,Clerk\nBen,Cy\n,\nBen,Dev\n")
    assert "Nothing stands in row 3" in doubts(cli, "--paper", "p.csv", *terms(write, "quorum = 3"))
    assert doubts(cli, "--paper", "p.csv", *terms(write, "quorum = 2")) == ""
    assert doubts(cli, "--paper", "p.csv", *terms(write, "quorum = 4")) == ""
    write("o.csv", "Chair,Clerk\nBen,Cy\nBen,Dev\n,\n")
    assert "row 4 of o.csv" in doubts(cli, "o.csv", *terms(write, "quorum = 3"))
    assert "no ballot: row 3" in cli("count", "--paper", "p.csv", *terms(write)).text
    write("p.csv", "id,Chair,Clerk\n1,Ben,Cy\n\n2,,\n3,Ben,Dev\n")
    ran = cli("count", "--paper", "p.csv", *terms(write, "quorum = 3"), "--json").json
    assert (ran["turnout"]["quorum_met"], ran["reading"]["unsettled"]) == (True, [])


def test_a_second_list_of_paper_voters_is_not_dropped(cli):
    ran = cli(*COUNT, "--paper-voters", "members.csv")
    assert (ran.status, "--paper-voters takes one file" in ran.err) == (2, True)


def test_files_that_name_their_voters_in_different_ways_are_in_doubt(cli, write):
    write("a.csv", "Email,Chair,Clerk\nal@example.org,Ben,Cy\nbo@example.org,Ben,Dev\n")
    write("b.csv", "Name,Chair,Clerk\nAl Smith,Ben,Cy\nCe Jones,Ben,Cy\n")
    write("c.csv", "E-mail address,Chair,Clerk\nce@example.org,Ben,Cy\n")
    assert "in different ways" in doubts(cli, "a.csv", "b.csv", *terms(write, 'keep = "last"'))
    write("d.csv", "Name,Chair,Clerk\nDan Poe,Ben,Cy\n")
    assert doubts(cli, "b.csv", "d.csv", *terms(write, 'keep = "last"')) == ""
    assert doubts(cli, "a.csv", "c.csv", *terms(write, 'keep = "last"')) == ""


@pytest.mark.parametrize("online", ["utf-8", "cp1250"])
def test_the_encoding_is_for_the_files_that_need_one(cli, write, online):
    write("o.csv", "Chair,Clerk\nŁukasz,Cy\nBen,Cy\n".encode(online))
    write("p.csv", "Chair,Clerk\nŁukasz,Dev\nŁukasz,Cy\n".encode("cp1250"))
    ran = cli("count", "o.csv", "--paper", "p.csv", "--encoding", "cp1250", *terms(write), "--json")
    assert ran.json["approvals"]["Chair"] == {"Łukasz": 3, "Ben": 1}


def test_a_sheet_may_be_that_of_the_paper_ballots(cli, write):
    rows = [["Chair", "Clerk"], ["Ben", "Cy"], ["Ben", "Dev"]]
    write("p.xlsx", workbook(Draft=[*rows, rows[1]], Box=rows))
    write("o.csv", "Chair,Clerk\nBen,Cy\n")
    ran = cli("count", "o.csv", "--paper", "p.xlsx", "--sheet", "Box", *terms(write), "--json")
    assert ran.json["voters"] == 3


def test_with_paper_ballots_alone_their_voters_must_be_members(cli):
    assert doubts(cli, *PAPER, "--terms", "terms.toml") == ""
    change("paper-voters.txt", "member", "nember")
    assert "1 voter whom the roll" in doubts(cli, *PAPER, "--terms", "terms.toml")


def test_paper_voters_may_be_spelt_loosely(cli, write):
    write("p.csv", "Chair,Clerk\nBen,Cy\n")
    lists = (
        "--roll",
        write("m.txt", "José Ruiz\nAl Wu\n"),
        "--paper-voters",
        write("v.txt", "Jose Ruiz\n"),
    )
    assert "whom the roll" in doubts(cli, "--paper", "p.csv", *lists, *terms(write))
    assert doubts(cli, "--paper", "p.csv", *lists, *terms(write), "--read", "spelling=loose") == ""


def test_verify_says_what_the_fingerprint_does_not_cover(cli, edit):
    change("terms.toml", 'keep = "last"', "")
    cli(*COUNT, "--keep=last", "--withdrawn=Chair=Cleo", "--save", "r.json")
    ran = cli("verify", "r.json", "--terms", "terms.toml")
    assert (ran.status, "terms are silent: keep" in ran.err) == (0, True)
    assert "Withdrawn after the terms were fixed: Cleo from Chair." in ran.text
    edit(Path("r.json"), lambda record: record["terms"]["added"].remove("keep"))
    assert 'the count used "keep"' in cli("verify", "r.json", "--json").json["difference"]


@pytest.mark.parametrize("forged", [{"counted": 400, "received": 400}, {"blank": 77}])
def test_a_weighted_turnout_must_be_possible(cli, write, edit, forged):
    write("o.csv", "Votes,Chair,Clerk\n2,Ben,Cy\n3,Ben,Dev\n")
    write("p.csv", "Votes,Chair,Clerk\n1,Ben,Cy\n")
    weights = terms(write, 'weight_column = "Votes"')
    assert cli("count", "o.csv", "--paper=p.csv", *weights, "--save=r.json").status == 0
    assert cli("verify", "r.json").status == 0
    edit(Path("r.json"), lambda record: record["turnout"].update(forged))
    assert "does not fit the ballots" in cli("verify", "r.json", "--json").json["difference"]


def test_the_turnout_of_a_declaration_is_on_record(cli):
    flags = "--roll", "members.csv", "--keep", "last", "--office", "Chair"
    Path("n.csv").write_text("Chair\nAda\nBen\nCleo\nRe-open nominations\n")
    flags += ("--nominees=n.csv",)
    cli("count", "online.csv", *flags, "--save=r.json", "--declaration=d.html")
    assert cli("verify", "r.json", "online.csv", "--json").json["turnout"]["roll"] == 60
