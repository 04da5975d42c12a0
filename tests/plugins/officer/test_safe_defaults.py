"""Slips that would declare a wrong winner, lose a file or give a vote away."""

import hashlib
import json
import re
from pathlib import Path

import pytest

OUTPUTS = "--save=r.json", "--report=r.html", "--declaration=d.html"
CHAIR = '[[offices]]\nname = "Chair"\ncandidates = ["Ann", "Bob"]\n'
CLERK = '[[offices]]\nname = "Clerk"\ncandidates = ["Cy", "Di"]\n'
TWO_SIDES = "Chair,Clerk\n" + "Ann,Cy\n" * 3 + ",Di\n" * 2


@pytest.fixture
def count(cli, write):
    def count_(ballots, terms, *flags):
        files = write("b.csv", ballots), "--terms", write("t.toml", f"version = 1\n{terms}")
        return cli("count", *files, "--json", *flags)

    return count_


def read(name):
    return Path(name).read_text("utf-8")


def winners(ran):
    assert ran.status == 0, ran.err
    return list(ran.json["winners"].values())


def offices(*own):
    return "".join(
        f'[[offices]]\nname = "{name}"\ncandidates = {json.dumps(names)}\n{more}\n'
        for name, names, more in own
    )


@pytest.mark.parametrize(("rule", "successor"), [("greedy-power-pav", "B3"), ("greedy-pav", "A2")])
def test_power_is_not_ignored_in_a_replacement_unasked(cli, count, rule, successor):
    terms = offices(
        ("Chair", ["A1", "B1"], "power = 10"),
        ("Clerk", ["A2", "B2", "B3"], "power = 10"),
        ("Web", ["A4", "B4"], "power = 1"),
    )
    ballots = "Chair,Clerk,Web\n" + "A1,A2,\n" * 6 + "B1,B2;B3,B4\n" * 5
    count(ballots, f'rule = "power-phragmen"\n{terms}', *OUTPUTS)
    before, stopped = read("r.json"), cli("replace", "r.json", "--office=Clerk")
    assert (stopped.status, "--rule" in stopped.err, read("r.json")) == (2, True, before)
    ran = cli("replace", "r.json", "--office=Clerk", "--rule", rule, *OUTPUTS[1:], "--json")
    assert winners(ran) == ["A1", successor, "B4"]
    assert rule in read("d.html")
    assert cli("verify", "r.json", "b.csv").status == 0


def test_a_rule_that_resumes_has_no_stand_in(cli, toy_record):
    assert cli("replace", toy_record, "--office=o2", "--rule=greedy-power-pav").status == 2


def test_a_withdrawal_in_the_terms_can_leave_an_office_unopposed(cli, count, edit):
    terms = f'{CHAIR}withdrawn = ["Bob"]\n{CLERK}'
    assert "unopposed" in count(TWO_SIDES, terms).err
    assert winners(count(TWO_SIDES, f'unopposed = "declare"\n{terms}')) == ["Ann", "Cy"]
    assert winners(count(TWO_SIDES, terms, "--unopposed=count", "--save=r.json")) == ["Ann", "Di"]

    def as_released(record):
        record["terms"] |= {"added": [], "later": {}}
        record["input"]["lenient"] = True

    edit(Path("r.json"), as_released)
    assert winners(cli("verify", "r.json", "b.csv", "--json")) == ["Ann", "Di"]


def test_a_format_does_not_bring_previews_back(count):
    ballots = (
        "StartDate,EndDate,Status,Finished,RecordedDate,ResponseId,Q1\n"
        "Start Date,End Date,Response Type,Finished,Recorded Date,Response ID,Chair\n"
    )
    for n, (kind, name) in enumerate([("IP Address", "Ann"), *[("Survey Preview", "Bob")] * 2]):
        time = f"2027-03-02 10:0{n}:00"
        ballots += f"{time},{time},{kind},True,{time},R_{n}a,{name}\n"
    assert winners(count(ballots, CHAIR)) == ["Ann"]
    ran = count(ballots, CHAIR, "--format=table", "--ignore=Response Type", "--ignore=Finished")
    assert (ran.status, "--format" in ran.err) == (2, True)


def test_no_page_has_a_hash_that_a_guess_at_the_ballots_would_give(count):
    hashes = []
    for _ in range(2):
        count(TWO_SIDES, CHAIR + CLERK, *OUTPUTS, "--overwrite")
        hashes.append(set(re.findall("[0-9a-f]{32,}", read("r.html") + read("d.html"))))
    record = json.loads(read("r.json"))
    assert hashes[0] & hashes[1] == {record["terms"]["fingerprint"]}
    assert record["salt"] not in hashes[1]
    assert record["files"][0]["sha256"] == hashlib.sha256(Path("b.csv").read_bytes()).hexdigest()


@pytest.mark.parametrize("weight", ["", 'weight_column = "Votes"\n'])
@pytest.mark.parametrize(("inside", "shown"), [(1, False), (4, False), (5, True), (11, False)])
def test_a_small_electorate_withholds_the_figures(count, write, inside, shown, weight):
    levels = {f"m{n}@x.org": "PG" if n < inside else "UG" for n in range(12)}
    write("roll.csv", "Email,Votes,Level\n" + "".join(f"{m},9,{k}\n" for m, k in levels.items()))
    ballots = "Email,Chair,Clerk\n" + "".join(f"{member},Ann,Di\n" for member in levels)
    terms = f'{weight}roll = "roll.csv"\n{CHAIR}{CLERK}electorate = {{ Level = ["PG"] }}'
    assert winners(count(ballots, terms, *OUTPUTS)) == ["Ann", "Di"]
    assert ('id="rounds"' in read("r.html")) == shown


def test_a_tick_in_a_voters_words_is_not_written(cli, count):
    ticks = "--tick=x", "--tick=yes from Joe Bloggs"
    ballots = "id,Chair [Ann],Chair [Bob]\n1,x,\n2,x,\n3,,yes from Joe Bloggs\n"
    assert count(ballots, CHAIR, *ticks, *OUTPUTS).json["approvals"]["Chair"]["Bob"] == 1
    assert "Bloggs" not in read("r.json") + read("r.html") + read("d.html")
    assert cli("verify", "r.json", "b.csv", *ticks).status == 0
    assert cli("verify", "r.json", "b.csv").status == 2


def test_the_page_of_an_older_record_without_nominees_names_no_loser(cli, write):
    record = Path(__file__).with_name("undeclared") / "found.json"
    write("r.json", record.read_text("utf-8"))
    office = next(iter(json.loads(read("r.json"))["winners"]))
    ran = cli("replace", "r.json", "--office", office, "--report=r.html", "--json").json
    names = {name for own in ran["approvals"].values() for name in own}
    losers = names - {*ran["winners"].values(), ran["replacements"][-1]["struck"]}
    assert losers
    assert [name for name in losers if f"<bdi>{name}<" in read("r.html")] == []


def test_replace_leaves_the_declaration_of_a_count_with_a_withdrawal(cli, count):
    count(TWO_SIDES, CHAIR + CLERK, "--save=first.json")
    count(TWO_SIDES, CHAIR + CLERK, "--withdrawn=Clerk=Di", *OUTPUTS)
    before = read("d.html")
    assert cli("replace", "first.json", "--office=Chair", "--declaration=d.html").status == 2
    assert read("d.html") == before


def test_withheld_figures_do_not_hide_a_shortfall(count):
    ballots = "Votes,Chair,Clerk\n2,Ann,Cy\n" + "1,Ann,Cy\n" * 4 + "1,Bob,Di\n" * 6
    count(ballots, f'rule = "independent"\nweight_column = "Votes"\n{CHAIR}{CLERK}', *OUTPUTS)
    for page in read("r.html"), read("d.html"):
        assert ("less than its due" in page, "of the 12" in page) == (True, False)


@pytest.mark.parametrize("one_each", ["", "one_office_each = true\n"])
def test_twins_are_named_before_the_vote_and_do_not_both_win(cli, count, one_each):
    terms = one_each + offices(("Chair", ["Zoë Park", "Al"], ""), ("Clerk", ["Zoe Park", "Di"], ""))
    ballots = "Chair,Clerk\nZoë Park,Zoe Park\n"
    ran = count(ballots, terms)
    assert (ran.status, "Zoe Park" in ran.err) == (2, True)
    still_open = " ".join(cli("ballot", "--terms=t.toml", "--json").json["open"])
    assert ("Zoe Park" if one_each else "one_office_each = true") in still_open
    if not one_each:
        assert winners(count(ballots, terms, "--no-one-office-each")) == ["Zoë Park", "Zoe Park"]


@pytest.mark.parametrize(
    ("terms", "status"),
    [
        *((f"{key}\n{CHAIR}", 2) for key in ("quorum = 9", 'unopposed = "declare"')),
        *((f"{key}\n{CHAIR}", 2) for key in ('rule = "phragmen"', 'tie_break = "lot"')),
        (f"{CHAIR}first = true\n", 2),
        (f'title = "Club"\nrule = "greedy-pav"\n{CHAIR}', 0),
    ],
)
def test_convert_drops_no_term_that_bears_on_the_winners(cli, count, terms, status):
    count(TWO_SIDES, terms + CLERK)
    assert cli("convert", "b.csv", "o.toml", "--terms=t.toml").status == status
    assert Path("o.toml").exists() == (status == 0)


def test_the_declaration_says_how_many_marks_were_read_as_none(count):
    count("Chair\nAnn\nNobody\nNobody\n", CHAIR, "--blank=Nobody", *OUTPUTS)
    assert "as no mark: 2 marks" in read("d.html")


@pytest.mark.parametrize(
    ("member", "weight", "winner"),
    [("g", 1, None), ("d", 20, None), ("g", 20, "Bob"), ("d", 1, "Ann")],
)
def test_a_paper_ballot_weighs_what_its_voter_does(count, write, member, weight, winner):
    write("roll.csv", "Email,Votes\na@x.org,1\nb@x.org,1\nd@x.org,1\ng@x.org,20\n")
    paper = "--paper", write("p.csv", f"id,Votes,Chair\n1,{weight},Bob\n")
    voters = "--paper-voters", write("v.txt", f"{member}@x.org\n")
    terms = f'roll = "roll.csv"\nweight_column = "Votes"\n{CHAIR}'
    ran = count("Email,Chair\na@x.org,Ann\nb@x.org,Ann\n", terms, *paper, *voters)
    assert winners(ran) == [winner] if winner else ran.status == 2


def test_ignoring_the_voters_hides_no_repeat(count):
    rows = "Al,a@x.org,Ann\nBe,b@x.org,Ann\nCe,c@x.org,Bob\nCee,c@x.org,Bob\nC X,c@x.org,Bob\n"
    ballots = f"Name,Email,Chair\n{rows}"
    assert count(ballots, CHAIR, "--ignore=Email").status == 2
    assert winners(count(ballots, f'keep = "last"\n{CHAIR}', "--ignore=Email")) == ["Ann"]
    assert count("Name,Chair\nAl,Ann\nCe,Bob\nCe,Bob\n", CHAIR, "--ignore=Name").status == 2


def test_ignoring_the_times_does_not_change_which_ballot_is_last(count):
    ballots = "Timestamp,Email,Chair\n2027-03-02 11:00,a@x.org,Ann\n2027-03-02 10:00,a@x.org,Bob\n"
    assert winners(count(ballots, f'keep = "last"\n{CHAIR}', "--ignore=Timestamp")) == ["Ann"]


@pytest.mark.parametrize(
    ("title", "voter"), [("Email", "c@x.org"), ("Name", "Ce"), ("Member no", 7)]
)
def test_ballots_that_name_their_voters_are_no_paper_ballots(cli, write, title, voter):
    paper = write("p.csv", f"{title},Chair\n{voter},Bob\n")
    ran = cli("count", "--paper", paper, "--terms", write("t.toml", f"version = 1\n{CHAIR}"))
    assert (ran.status, title in ran.err) == (2, True)


def test_one_voter_under_three_spellings_counts_once(count):
    ballots = 'Name,Chair\nAl Ray,Ann\nBe Fox,Ann\nZoë Park,Bob\nZoe Park,Bob\n"Park, Zoe",Bob\n'
    terms = f'keep = "last"\n{CHAIR}'
    assert count(ballots, terms).status == 2
    assert winners(count(ballots, terms, "--read=spelling=loose")) == ["Ann"]
    assert winners(count(ballots, terms, "--read=spelling=exact")) == ["Bob"]


@pytest.mark.parametrize(
    "pair", [("007", "7"), ("0", "00"), ("7.0", "7"), ("M-7", "m7"), ("j.k@x.org", "jk@x.org")]
)
def test_ids_that_are_nearly_one_stop_the_count(count, pair):
    ran = count("Voter,Chair\n{},Ann\n{},Bob\n".format(*pair), CHAIR)
    assert (ran.status, "spelling=loose" in ran.err) == (2, True)


def test_overlapping_exports_do_not_count_twice(count, write):
    header, early, late = (
        "Timestamp,Chair\n",
        "2027-03-02 10:01:00,Bob\n",
        "2027-03-02 10:03:00,Ann\n",
    )
    assert count(header + early, CHAIR, write("c.csv", header + early + late)).status == 2
    assert count(header + early, CHAIR, write("c.csv", header + late)).json["voters"] == 2


def test_the_option_to_reopen_does_not_make_two_offices_of_a_draft_one(cli, write):
    option = "Re-open nominations"
    trial = write("trial.csv", f"Chair,Clerk\nAnn;Bob;{option},Cy;Ann;{option}\nAnn,Cy\n")
    assert cli("terms", trial, "--out=t.toml").status == 0
    assert len(cli("ballot", "--terms=t.toml", "--json").json["offices"]) == 2
    assert read("t.toml").count("# reopen = ") == 1
