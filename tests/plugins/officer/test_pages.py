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
reopen_decides = "seats"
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
VOTES = dict.fromkeys("abcdefgh", 1.5)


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
    paper = write("lists/paper.csv", "Votes,Chair,Clerk,Board\n1.5,Ada,Dev,Edda\n")
    files = write("online.csv", ONLINE), "--paper", paper, "--terms", terms
    files += "--paper-voters", write("lists/given.txt", "f@example.org\n")
    outputs = "--save", "r.json", "--report", "r.html", "--declaration", "d.html"
    return lambda *flags: cli("count", *files, *outputs, "--json", *flags)


def test_the_result_shows_what_the_terms_did(count):
    fingerprint = count().json["fingerprint"]
    winners = text("r.html", "winners")
    assert re.search(r"Ada 3 round 2 .* Dev 4.5 unopposed .* Edda 4.5 .*\(2\) re-opened", winners)
    assert "3 offices with 4 seats" in text("r.html")
    for page in "r.html", "d.html":
        numbers = re.findall(r"\d+(?:\.\d+)?", text(page, "turnout"))
        assert numbers == ["8", "7", "1", "6", "75.0", "1", "1", "9", "3"]
        assert fingerprint in text(page)
    assert "Cy (withdrawn) 1.5 Nobody 0" in text("r.html", "approvals")
    assert "Chair Ada 0 3 1 + 1/2 1.50" in text("r.html", "hand-count")


def test_no_page_names_a_folder_or_a_voter(cli, count, write, tmp_path):
    write("lists/given.txt", "y@example.com\n")
    assert count("--accept", "A guest").status == 0
    assert all("A guest" in text(page) for page in ("r.html", "d.html"))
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
    write("lists/given.txt", "y@example.com\n")
    assert "Add --save" in cli("count", TOY, "--declaration", "d.html").err
    assert "--accept" in count().err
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
    assert "of which 1 blank and 10 void" in text("r.html", "turnout")


def test_a_candidate_who_won_elsewhere_is_explained_and_linked(cli, filed):
    ballots = [{"x": ["Ada"], "y": ["Ada"]}] * 5 + [{"x": ["Ada"], "y": ["Cy"]}] * 2
    election = Election({"x": ["Ada", "Ben"], "y": ["Ada", "Cy"]}, ballots, one_office_each=True)
    assert cli("count", filed(election), "--report", "r.html").status == 0
    markup = Path("r.html").read_text("utf-8")
    assert re.search(r"y ?: Cy ?\. Ada .*5.* won x", text("r.html", "surprises"))
    assert "eparate election" not in text("r.html")
    assert re.findall(r'(\w+)</bdi> <a class="why"', markup) == ["Cy"]
    links = set(re.findall(r'href="#([\w-]+)"', markup))
    assert set(re.findall(r'<section id="([\w-]+)"', markup)) < links
    assert links <= set(re.findall(r'id="([\w-]+)"', markup))


@pytest.mark.parametrize(("rule", "short"), [("greedy-pav", True), ("power-phragmen", False)])
def test_both_pages_say_in_plain_words_if_a_group_got_less_than_its_due(cli, filed, rule, short):
    ballots = [{office: [side] for office in "wxyz"} for side in "ab"] * 7
    election = filed(Election({office: ["a", "b"] for office in "wxyz"}, ballots))
    flags = "--no-one-office-each", "--power=w=10", "--power=y=10", "--rule", rule
    cli("count", election, *flags, "--save=r", "--report=r.html", "--declaration=d.html")
    for page in "r.html", "d.html":
        assert ("less than its due" in text(page)) == short
        assert not re.search("pjr|ejr", text(page))


def test_the_pages_say_what_was_chosen_after_the_vote(count):
    assert count("--keep", "last").status == 0
    assert all(re.search("after the vote.*keep.*last", text(p)) for p in ("r.html", "d.html"))


def test_each_part_of_a_long_office_says_that_it_is_one(cli, write):
    names = "\n".join(f"Name {number}" for number in range(60))
    cli("ballot", write("n.csv", f"Board\n{names}"), "--limit-per-office=5", "--out=b.html")
    ballot = Path("b.html").read_text("utf-8").partition('id="procedure"')[0]
    parts = ballot.split('<div class="office">')[1:]
    assert len(parts) > 2
    for number, part in enumerate(parts, 1):
        assert f"{number} of {len(parts)}" in part
        assert f"5 names in all {len(parts)} parts" in part
        assert ('class="more"' in part) == (number < len(parts))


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
    assert 'id="hand-count"' not in text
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
    terms.write_text(re.sub("reopen.*", "", TERMS))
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
    ran = cli("ballot", nominees, "--terms", terms, "--out", "b.html")
    assert (ran.status, "nominees" in ran.err) == (0, True)
    assert "(2 seats)" in text("b.html")
    assert "phragmen has no count by hand" in text("b.html")
    assert "Tally sheet" not in text("b.html")


def test_without_a_page_the_ballot_is_printed_as_text(cli, write):
    ran = cli("ballot", write("n.csv", "Chair,Board\nAda,Ben\n,Cleo\n"), "--seats", "board=2")
    assert "1. Chair [ ] Ada 2. Board (2 seats) [ ] Ben [ ] Cleo" in ran.text
    assert "× 1 × 1/2 × 1/3" in ran.text


@pytest.mark.parametrize("flags", [["--out", "n.csv"], ["--seats", "Chair=0"], ["--seats", "x=2"]])
def test_ballot_refuses_bad_flags(cli, write, flags):
    nominees = write("n.csv", "Chair\nAda\n")
    assert (cli("ballot", nominees, *flags).status, nominees.read_text()) == (2, "Chair\nAda\n")
