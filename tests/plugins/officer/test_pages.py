"""What the result, the declaration and the ballot paper say. test_print.py has their layout."""

import hashlib
import re
import shutil
from contextlib import contextmanager
from pathlib import Path

import pytest

from execvote import Election
from execvote_plugins.officer import locks
from execvote_plugins.officer.pages import result, rounds
from tests.reference.written_steps import plain
from tests.support import ELECTIONS, ROOT

TOY = ELECTIONS / "toy.toml"
TERMS = """
version = 1
title = "Officers"
roll = "lists/roll.csv"
weight_column = "Votes"
quorum = 3
reopen = "Nobody"
unopposed = "declare"
limit = 4
offices = [
    { name = "Chair", candidates = ["Ada", "Ben", "Cy"], withdrawn = ["Cy"], limit = 1 },
    { name = "Clerk", candidates = ["Dev"] },
    { name = "Board", candidates = ["Edda", "Finn", "Gus"], seats = 2 },
]
"""
ONLINE = """Email,Chair,Clerk,Board
a@example.org,Ada,Dev,Edda
b@example.org,Cy,Dev,Edda;Nobody
c@example.org,Ben,,Finn;Nobody
d@example.org,,,
e@example.org,Ada;Ben,,
x@example.com,Ben,,
"""
VOTES = {"a": 2.5, "b": 1.5, "c": 1, "d": 1, "e": 1, "f": 1, "g": 1, "h": 1}


def text(name, section=None):
    """The words on a page, or in one section of it."""
    markup = Path(name).read_text("utf-8").partition("<main>")[2]
    if section:
        markup = re.search(rf'<section id="{section}".*?</section>', markup, re.S)[0]
    return plain(re.sub(r"<(t[dh]|d[dt]|br|span>)", r" <\1", markup))


@pytest.fixture
def terms(write):
    write(
        "lists/roll.csv",
        "Email,Votes\n" + "".join(f"{m}@example.org,{v}\n" for m, v in VOTES.items()),
    )
    return write("terms.toml", TERMS)


@pytest.fixture
def count(cli, write, terms):
    """Count the election of `TERMS`, naming every file with its folders."""
    paper = write("lists/paper.csv", "id,Chair,Clerk,Board\n1,Ada,Dev,Edda\n")
    files = write("online.csv", ONLINE), "--paper", paper, "--terms", terms
    outputs = "--save", "r.json", "--report", "r.html", "--declaration", "d.html"
    return lambda *flags: cli("count", *files, *outputs, "--json", *flags)


def test_the_result_shows_what_the_terms_did(count):
    fingerprint = count().json["fingerprint"]
    assert text("r.html", "winners").endswith(
        "Chair Ada 3.5 round 2 Clerk Dev 5 unopposed Board (1) Edda 5 round 1 Board (2) re-opened "
        "Nominations are re-opened for Board (2)."
    )
    for page in "r.html", "d.html":
        assert (
            "Members on the roll 8 Ballots received 7, of which 1 set aside Ballots counted 6 "
            "(75.0% of the members), of which 1 blank and 1 void Votes, by weight 8. Approvals "
            "are counted in these. Quorum 3 ballots: met"
        ) in text(page, "turnout")
        assert fingerprint in text(page)
    assert "Cy (withdrawn) 1.5 Nobody 0" in text("r.html", "approvals")
    assert "Gus 0 Nobody 2.5" in text("r.html", "approvals")
    assert "Votes in the pile 3 5 Chair Ada 0 3.5 1 + 3/4 1.75" in text("r.html", "hand-count")
    for name in "online.csv", "lists/paper.csv", "lists/roll.csv":
        digest = hashlib.sha256(Path(name).read_bytes()).hexdigest()
        assert f"{Path(name).name} {digest}" in text("r.html", "checking")


def test_no_page_names_a_folder_or_a_voter(cli, count, write, tmp_path):
    strangers = write("lists/given.txt", "y@example.com\n")
    assert count("--paper-voters", strangers, "--accept", "A guest").status == 0
    assert "lists 1 voter whom the roll lacks" in text("r.html", "accepted")
    assert "despite 1 doubt" in text("d.html")
    cli("replace", "r.json", "--office", "Chair", "--report", "later.html")
    for page in "r.html", "d.html", "later.html":
        markup = Path(page).read_text("utf-8")
        assert [word for word in (tmp_path.name, "lists/", "@example") if word in markup] == []


def test_the_declaration_follows_the_record(cli, count):
    digest = count("--withdrawn", "Board=Gus").json["record_sha256"]
    assert "Chair Ada Clerk Dev (unopposed) Board (1) Edda Board (2) re-opened" in text("d.html")
    assert "Re-opened Board (2) Withdrawn Cy (Chair), Gus (Board)" in text("d.html")
    assert f"later withdrawal of Gus. SHA-256 of the record {digest}" in text("d.html")
    assert "Returning officer: name Signature" in text("d.html", "signatures")
    offices = "--office", "Chair", "--office", "Clerk"
    replaced = cli("replace", "r.json", *offices, "--declaration", "d.html", "--json").json
    assert replaced["declaration"] == "d.html"
    assert "Chair Ben Clerk vacant" in text("d.html")
    assert "Left office Ada (Chair), Dev (Clerk)" in text("d.html")
    assert hashlib.sha256(Path("r.json").read_bytes()).hexdigest() in text("d.html")


def test_below_the_quorum_the_pages_name_no_winner(count, terms):
    terms.write_text(TERMS.replace("quorum = 3", 'quorum = "7/8"'))
    assert count().status == 0
    for page in "r.html", "d.html":
        assert "The quorum of 7 ballots is not met, so nobody is elected." in text(page)
    assert "Ada" not in text("d.html") + text("r.html", "winners")


@pytest.mark.parametrize(
    "path", ["online.csv", "terms.toml", "lists/roll.csv", "lists/paper.csv", "r.json", "r.html"]
)
def test_a_declaration_overwrites_no_other_file_of_the_count(count, path):
    ran = count("--declaration", path)
    assert (ran.status, "also uses that file" in ran.err) == (2, True)
    assert not Path("r.json").exists()


def test_a_declaration_needs_a_record_and_a_settled_reading(cli, count, write, toy_record):
    assert "Add --save" in cli("count", TOY, "--declaration", "d.html").err
    assert "--accept" in count("--paper-voters", write("given.txt", "y@example.com\n")).err
    before = toy_record.read_bytes()
    for flags in [toy_record], ["d.html", "--report", "d.html"], ["online.csv"]:
        assert cli("replace", toy_record, "--office", "o1", "--declaration", *flags).status == 2
    assert (toy_record.read_bytes(), Path("d.html").exists()) == (before, False)


def test_void_ballots_are_never_called_blank(cli, tmp_path):
    shutil.copytree(ROOT / "contrib" / "party", tmp_path, dirs_exist_ok=True)
    flags = "--nominees", "nominees.csv", "--roll", "members.txt", "--keep", "last", "--limit", 4
    flags += "--ignore", "I confirm that I am a member", "--read", "write_ins=strike"
    cli("count", "responses.csv", *flags, "--save", "r.json", "--report", "r.html")
    assert "of which 1 blank and 10 void" in text("r.html", "turnout")
    assert not re.search(r"11 blank", text("r.html"))
    cli("replace", "r.json", "--office", "Health", "--report", "r.html")
    assert "of which 11 blank or void" in text("r.html", "turnout")


def test_shares_of_power(cli, filed):
    ballots = [{"x": ["a"], "y": ["c"]}] * 3 + [{"x": ["b"], "y": ["d"]}] * 2
    election = filed(Election({"x": ["a", "b"], "y": ["c", "d"]}, ballots))
    cli("count", election, "--power", "x=3", "--report", "r.html")
    assert "for a (x) 60.0% 75.0% for b (x) 40.0% 25.0%" in text("r.html", "review")
    assert "power-pjr holds" in text("r.html", "review")


def test_the_pages_are_made_before_the_folder_is_locked(count, monkeypatch):
    events, render = [], result.render

    @contextmanager
    def exclusive(*_):
        events.append("lock")
        yield

    monkeypatch.setattr(locks, "exclusive", exclusive)
    monkeypatch.setattr(result, "render", lambda *a, **k: events.append("page") or render(*a, **k))
    assert (count().status, events) == (0, ["page", "page", "lock"])


def test_another_rules_page_does_not_pass_for_a_hand_count(cli):
    cli("count", TOY, "--rule", "phragmen", "--save", "r", "--report", "r.html")
    text = " ".join(Path("r.html").read_text().split())
    assert "Steps 4 to 8 below are greedy-pav’s" in text
    assert (text.count('class="round keep"'), text.count('<table class="sheet')) == (3, 0)
    cli("replace", "r", "--office", "o2", "--report", "r.html")
    assert Path("r.html").read_text().count('<table class="sheet') == 1


def test_a_huge_page_keeps_the_leading_rows_and_says_so(cli, filed, monkeypatch):
    monkeypatch.setattr(rounds, "_MOST_CELLS", 1)
    names = [f"c{number}" for number in range(10)]
    election = Election({"x": names}, [{"x": names[n:]} for n in range(10)])
    cli("count", filed(election), "--report", "r.html")
    sheet = Path("r.html").read_text().partition('<div class="tally')[2].partition("</section>")[0]
    assert re.findall(r'<th scope="row"><bdi>(c\d)', sheet) == names[4:]
    assert "leaves out 4 names" in sheet


def test_a_long_count_tells_its_later_rounds_in_words_and_says_so(cli, monkeypatch):
    monkeypatch.setattr(rounds, "_MOST_ROUNDS", 2)
    cli("count", TOY, "--report", "r.html")
    assert Path("r.html").read_text("utf-8").count('<table class="sheet') == 2
    assert "only the first 2 of the 3 rounds have a chart" in text("r.html", "rounds")
    assert text("r.html", "rounds").count(" wins ") == 3


def test_the_ballot_paper_is_that_of_the_terms(cli, count, terms):
    ran = cli("ballot", "--terms", terms, "--out", "b.html", "--json")
    paper = text("b.html").partition("For the tellers")[0]
    assert (
        "1. Chair Mark at most 1 name. Ada Ben Nobody 2. Clerk Unopposed. Dev Nobody "
        "3. Board (2 seats) Edda Finn Gus Nobody"
    ) in paper
    assert "at most 4 names in all: an extra mark voids the whole ballot" in paper
    assert "an extra mark voids your vote for that office" in paper
    assert paper.startswith("Officers Page 1 of 1")
    assert ran.json["fingerprint"] == count().json["fingerprint"]
    assert ran.json["fingerprint"] in paper
    assert "Cy" not in text("b.html").partition("Tally sheet")[2]
    later = cli("ballot", "--terms", terms, "--withdrawn", "Chair=Ben", "--limit", 4, "--json").json
    assert later["offices"][0]["candidates"] == ["Ada"]
    assert (later["fingerprint"], later["warnings"]) == (ran.json["fingerprint"], [])


def test_an_office_that_needs_no_vote_has_no_box(cli, terms):
    terms.write_text(TERMS.replace('reopen = "Nobody"', ""))
    assert "elected without a vote. Dev 3. Board" in cli("ballot", "--terms", terms).text
    assert cli("ballot", "--terms", terms, "--out", "b.html").status == 0
    assert Path("b.html").read_text("utf-8").count('class="box"') == 5


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--limit", 3], "contradicts"),
        (["--title", "Other"], "contradicts"),
        (["--seats", "Board=3"], "contradicts"),
        (["--seats", "Chair=2"], "contradicts"),
        ([TOY], "contradicts"),
        (["--withdrawn", "Chair=Zoe"], "unknown nominee"),
        (["--out", "terms.toml"], "also uses"),
        (["--out", "lists/roll.csv"], "also uses"),
    ],
)
def test_ballot_refuses_what_does_not_fit_the_terms(cli, terms, flags, cause):
    ran = cli("ballot", "--terms", terms, *flags)
    assert (ran.status, cause in ran.err) == (2, True)


def test_terms_without_nominees_take_a_list_and_warn_of_added_flags(cli, write):
    terms = write("t.toml", 'version = 1\nrule = "phragmen"\nseats = { Chair = 2 }\n')
    assert "NOMINEES" in cli("ballot", "--terms", terms).err
    nominees = write("n.csv", "Chair\nAda\nBen\nCy\n")
    ran = cli("ballot", nominees, "--terms", terms, "--limit", 2, "--out", "b.html")
    assert "the terms say nothing of nominees, limit," in ran.err
    assert "(2 seats)" in text("b.html")
    assert "phragmen has no count by hand" in text("b.html")
    assert "Tally sheet" not in text("b.html")


def test_without_a_page_the_ballot_is_printed_as_text(cli, write):
    ran = cli("ballot", write("n.csv", "Chair,Board\nAda,Ben\n,Cleo\n"), "--seats", "board=2")
    assert "1. Chair [ ] Ada 2. Board (2 seats) [ ] Ben [ ] Cleo Tally sheet" in ran.text
    assert "× 1 × 1/2 × 1/3" in ran.text


@pytest.mark.parametrize("flags", [["--out", "n.csv"], ["--seats", "Chair=0"], ["--seats", "x=2"]])
def test_ballot_refuses_bad_flags(cli, write, flags):
    nominees = write("n.csv", "Chair\nAda\n")
    assert (cli("ballot", nominees, *flags).status, nominees.read_text()) == (2, "Chair\nAda\n")
