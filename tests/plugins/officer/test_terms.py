"""Each term, on the elections that go wrong without it."""

import re
from pathlib import Path

import pytest

import execvote

OPTION = "Re-open nominations"
REOPEN = f'reopen = "{OPTION}"\n'
OFFICES = """
[[offices]]
name = "Chair"
candidates = ["Ada", "Ben"]
[[offices]]
name = "Secretary"
candidates = ["Cleo", "Dev"]
"""
TWO_SIDES = {"Ada,Cleo": 100, "Ben,Dev": 60}


@pytest.fixture
def count(cli, write):
    """Count rows, each so many times, under the `terms` if there are any."""

    def count_(rows, terms, *flags, header="Chair,Secretary"):
        write("b.csv", f"{header}\n" + "".join(f"{row}\n" * n for row, n in rows.items()))
        if terms is not None:
            flags += ("--terms", write("terms.toml", f"version = 1\n{terms}").name)
        return cli("count", "b.csv", *flags)

    return count_


def winners(ran):
    assert ran.status == 0, ran.err
    return list(ran.json["winners"].values())


def test_a_rejected_candidate_takes_no_office(count):
    rows = {f"{OPTION},{OPTION}": 145, "Ada,Cleo": 5}
    plain = count(rows, None, "--one-office-each")
    assert (plain.status, f'reopen = "{OPTION}"' in plain.err) == (2, True)
    terms = REOPEN + 'one_office_each = true\nunopposed = "count"'
    ran = count(rows, terms, "--json")
    assert (winners(ran), ran.json["reopened"]) == ([None, None], ["Chair", "Secretary"])
    assert (
        "no candidate who could hold it has more approvals than the 145" in count(rows, terms).text
    )


def test_the_option_loses_nothing_by_reweighting(count):
    rows = {f"Ada,{OPTION}": 100, "Ben,Dev": 60}
    as_person = OFFICES.replace('"Dev"', f'"Dev", "{OPTION}"')
    assert count(rows, as_person).status == 2
    assert winners(count(rows, as_person, "--accept=A person", "--json")) == ["Ada", "Dev"]
    assert winners(count(rows, REOPEN + OFFICES, "--json")) == ["Ada", None]


def test_the_option_cannot_bar_a_minoritys_candidate(count):
    rows = {f"Ada,Cleo;{OPTION}": 99, "Ada,Cleo": 1, "Ben,Dev": 60}
    for decides, secretary in ("seats", "Dev"), ("winners", "Cleo"):
        ran = count(rows, REOPEN + OFFICES, "--reopen-decides", decides, "--json")
        assert winners(ran) == ["Ada", secretary]


def test_replace_seats_no_rejected_candidate(count, cli):
    rows = {"Ada,Cleo": 100, f"{OPTION},{OPTION}": 70, "Ben,Dev": 60}
    count(rows, REOPEN + OFFICES, "--save=r", "--reopen-decides=seats")
    ran = cli("replace", "r", "--office", "Chair", "--json")
    assert (winners(ran), ran.json["reopened"]) == ([None, "Dev"], ["Chair"])
    assert cli("verify", "r", "b.csv").status == 0


def test_a_winner_elsewhere_lowers_the_seats_and_the_count_is_redone(count):
    terms = REOPEN + "one_office_each = true" + OFFICES.replace("Cleo", "Ada")
    rows = {"Ada,Ada": 10, f"Ada,{OPTION}": 5, "Ben,Dev": 2}
    assert winners(count(rows, terms, "--json")) == ["Ada", None]
    text = count(rows, terms).text
    assert "The count was redone to fill 0 seats of Secretary" in text
    assert "(Ada already holds Chair)" in text


def test_an_unopposed_winner_uses_up_no_weight(count, cli):
    rows, header = {"Gus,Ada": 100, ",Ben": 60}, "Treasurer,Chair"
    plain = count(rows, None, "--json", header=header)
    assert winners(plain) == ["Gus", "Ben"]
    Path("n.csv").write_text("Treasurer,Chair\nGus,Ada\n,Ben\n")
    signing = "--nominees=n.csv", "--save=r", "--declaration=d.html", "--json"
    assert "--unopposed declare" in count(rows, None, *signing, header=header).err
    assert winners(count(rows, None, *signing, "--unopposed=declare", header=header))[1] == "Ada"
    assert cli("verify", "r", "b.csv").status == 0
    for term, chair in ("declare", "Ada"), ("count", "Ben"):
        ran = count(rows, f'unopposed = "{term}"', "--json", header=header)
        assert winners(ran) == ["Gus", chair]
    silent = count(rows, 'title = "2027"', header=header)
    assert (silent.status, '"Treasurer" is unopposed' in silent.err) == (2, True)


def test_an_unopposed_office_may_be_left_off_the_form(count):
    terms = f'unopposed = "declare"{OFFICES}[[offices]]\nname = "Treasurer"\ncandidates = ["Gus"]'
    assert winners(count(TWO_SIDES, terms, "--json")) == ["Ada", "Dev", "Gus"]


def test_three_ballots_of_300_members_elect_nobody(count, cli, write):
    write("roll.txt", "".join(f"m{n}@example.org\n" for n in range(300)))
    rows = {f"m{n}@example.org,Ada,Cleo": 1 for n in range(3)}
    case = rows, f'roll = "roll.txt"\nquorum = "1/3"{OFFICES}'
    ran = count(*case, "--save=r", "--json", header="Email,Chair,Secretary")
    assert (winners(ran), ran.json["reopened"]) == ([None, None], [])
    assert list(ran.json["turnout"].values()) == [300, 3, 0, 3, 0, 0, 100, False]
    assert "The quorum of 100 ballots is not met" in cli("verify", "r", "b.csv").text


def test_two_winners_are_replaced_together_in_either_order(count, cli, unsalted):
    records = []
    for offices in ("Chair", "Secretary"), ("Secretary", "Chair"):
        count(TWO_SIDES, OFFICES, "--save=r", "--overwrite")
        ran = cli("replace", "r", *(f"--office={office}" for office in offices), "--json")
        assert winners(ran) == ["Ben", "Cleo"]
        assert cli("verify", "r").status == 0
        records.append(unsalted("r"))
    assert records[0] == records[1]
    before = Path("r").read_bytes()
    for flags in ["--office=Secretary", "--winner=Ben"], ["--office=chair"]:
        assert cli("replace", "r", "--office=Chair", *flags).status == 2
    assert Path("r").read_bytes() == before


def test_a_vacancy_has_its_true_reason(count, cli):
    Path("n.csv").write_text("Chair,Secretary\nAda,Ben\nBen,\n")
    count({"Ada,Ben": 10, "Ben,Ben": 2}, None, "--nominees=n.csv", "--one-office-each", "--save=r")
    assert "Ben already holds Secretary" in cli("replace", "r", "--office", "Chair").text


def test_a_later_withdrawal_keeps_the_fingerprint_and_the_marks(count, cli):
    before = count(TWO_SIDES, OFFICES, "--json").json
    ran = count(TWO_SIDES, OFFICES, "--withdrawn", "chair=ada", "--save=r", "--json")
    assert winners(ran) == ["Ben", "Cleo"]
    assert (ran.json["fingerprint"], ran.json["approvals"]) == (
        before["fingerprint"],
        before["approvals"],
    )
    assert "Ada has withdrawn" in cli("replace", "r", "--office", "Chair").text


def test_an_office_that_is_first_is_counted_first(count):
    assert winners(count(TWO_SIDES, OFFICES + "first = true", "--json")) == ["Ben", "Cleo"]


@pytest.mark.parametrize("title", ["Votes", "Weight", "Count", "Shares"])
def test_weights_are_exact_and_raise_no_doubt(count, title):
    rows = {"Ada,Cleo,0.1": 1, "Ada,Cleo,0.2": 1, "Ben,Dev,0.3": 1}
    terms = f'weight_column = "{title}"{OFFICES}'
    ran = count(rows, terms, "--save=r", "--json", header=f"Chair,Secretary,{title}")
    assert (winners(ran), ran.json["reading"]["doubts"]) == (["Ada", "Dev"], [])
    assert (ran.json["rounds"][0]["score"], len(ran.json["rounds"][0]["tied_with"])) == ("3/10", 3)


@pytest.mark.parametrize("cell", ["", "0", "-1", "many", '"1,000"'])
def test_a_bad_weight_is_an_error_with_its_row(count, cell):
    rows, terms = {"Ada,Cleo,2": 2, f"Ben,Dev,{cell}": 1}, f'weight_column = "Votes"{OFFICES}'
    ran = count(rows, terms, header="Chair,Secretary,Votes")
    assert (ran.status, "row 4, the weight" in ran.err) == (2, True)


def test_a_point_that_may_mark_thousands_is_in_doubt_beside_a_decimal_comma(count):
    rows, terms = {"Ada,Cleo,1.200": 1, 'Ben,Dev,"2,5"': 1}, f'weight_column = "Votes"{OFFICES}'
    ran = count(rows, terms, "--save=r", header="Chair,Secretary,Votes")
    assert (ran.status, "write 1200" in ran.err) == (2, True)


@pytest.mark.parametrize(
    ("terms", "flags", "message"),
    [
        ("quorom = 3", [], 'unknown key "quorom"'),
        (OFFICES + "quorum = 3", [], "must stand above the first [[offices]]"),
        (OFFICES + 'withdrawn = ["Zed"]', [], 'unknown nominee "Zed"'),
        (OFFICES, ["--withdrawn=Chair=Cleo"], 'unknown nominee "Cleo"'),
        ('tie_break = "lot"', [], "--seed N"),
        ("", ["--tie-break=lot", "--seed=3"], "--tie-break lot contradicts"),
        ('rule = "random-serial-dictator"', [], "--seed N"),
        (OFFICES, ["--limit=1"], "a default is part of the terms"),
        (OFFICES, ["--power=Chair=2"], "a default is part of the terms"),
        ("closes = 2027-03-08", [], "a date with its time"),
        ("closes = 2027-03-08T20:00:00", [], "the ballots have no times"),
        ('reopen_decides = "winners"', [], "Add the key reopen"),
        (OFFICES + 'electorate = { Level = "PG" }', [], "needs the roll"),
        ('quorum = "1/3"', [], "there is no roll"),
        ('quorum = "4/3"', [], "expected a share of the roll"),
        ('weight_column = "Votes"', [], 'has a column "Votes"'),
        (f'rule = "phragmen"{OFFICES}first = true', [], "cannot resume"),
        ('rule = "phragmen"', ["--rule=pav"], "--rule pav contradicts the terms"),
        ("limit = 2", ["--limit=3"], "--limit 3 contradicts the terms"),
        (OFFICES, ["--seats=Chair=2"], "--seats Chair=2 contradicts the terms"),
    ],
)
def test_bad_terms_are_a_clear_error(count, terms, flags, message):
    ran = count(TWO_SIDES, terms, *flags)
    assert (ran.status, ran.out) == (2, "")
    assert message in " ".join(ran.err.split())


def test_newer_terms_are_refused(cli, write):
    ran = cli("count", write("b.csv", "Chair\nAda\n"), "--terms", write("t.toml", "version = 2"))
    assert (ran.status, "version 2" in ran.err) == (2, True)


def test_the_fingerprint_follows_the_meaning_and_not_the_layout(count):
    def fingerprint(terms):
        return count(TWO_SIDES, terms + OFFICES, "--json").json["fingerprint"]

    same = fingerprint("quorum = 3\nlimit = 2"), fingerprint("limit=2 # names\r\nquorum=3")
    assert same[0] == same[1] != fingerprint("quorum = 4\nlimit = 2")
    assert fingerprint('title = "\u00e9"') == fingerprint('title = "e\u0301"')


def test_the_fingerprint_of_released_terms_stays(count):
    terms = """title = " T "\nquorum = "50"\nkeep = "ALL"\npower = ["chair=0.5"]
        withdrawn = ["Chair=Ben"]\nrule = { name = "greedy-thiele", step = 2 }\n"""
    ran = count(TWO_SIDES, terms + REOPEN + OFFICES, "--unopposed=count", "--json")
    assert (
        ran.json["fingerprint"]
        == "f50d51314e1771867a8ab4c5411acecf3d33836b3bee29900b7c45218bc13866"
    )


def test_unequal_power_leaves_the_rule_to_a_flag_which_is_marked(count, cli):
    terms = "power = { Chair = 10 }" + OFFICES
    assert "--rule" in count(TWO_SIDES, terms).err
    ran = count(TWO_SIDES, terms, "--rule=greedy-pav", "--save=r")
    assert "Chosen after the vote, and not in the terms: rule." in ran.text
    assert cli("verify", "r", "b.csv", "--terms", "terms.toml").status == 0
    assert "Chosen after" not in count(TWO_SIDES, OFFICES, "--rule=greedy-pav").text


def test_a_rule_has_its_own_name_under_any_other(count, cli):
    ran = count(TWO_SIDES, 'rule = "AV"' + OFFICES, "--rule=independent", "--save=r", "--json")
    assert ran.json["rule"] == cli("verify", "r", "--json").json["rule"] == "independent"
    assert count(TWO_SIDES, 'rule = "independent"' + OFFICES, "--rule=av").status == 0


def test_a_roll_after_the_vote_settles_a_stop_but_changes_no_count(count, write):
    write("roll.txt", "a@x.org\nb@x.org\n")
    rows, terms = {"a@x.org,Ada,Cleo": 1, "b@x.org,Ben,Dev": 1}, 'keep = "last"' + OFFICES

    def ran(third, *flags):
        return count(rows | {f"{third},Ben,Dev": 1}, terms, *flags, header="Email,Chair,Secretary")

    assert "a default is part of the terms" in ran("zed@y.org", "--roll=roll.txt").err
    assert "does not say who cast row 4" in ran("").err
    assert ran("", "--roll=roll.txt", "--json").json["voters"] == 2


@pytest.mark.parametrize(
    ("time", "closes", "result"),
    [
        ("2027-03-08 20:00:00", "", 2),
        ("2027-03-08 20:00:01", "", 1),
        ("2027-02-28 23:00:00", "", 1),
        ("2027/03/08 7:30:00 PM GMT-5", "", 2),
        ("2027/03/08 7:30:00 PM GMT-5", "Z", 1),
        ("2027-03-08 19:30:00", "Z", "offset"),
        ("2027-03-08", "", "not plain"),
        ("06/03/2027 10:00", "", "date_order=dmy"),
        ("", "", "not plain"),
    ],
)
def test_only_ballots_from_the_voting_period_count(count, time, closes, result):
    terms = f"opens = 2027-03-01T08:00:00{closes}\ncloses = 2027-03-08T20:00:00{closes}{OFFICES}"
    rows = {"2027-03-03T10:00:00+00:00,Ada,Cleo": 1, f"{time},Ben,Dev": 1}
    ran = count(rows, terms, "--json", header="Timestamp,Chair,Secretary")
    assert result in ran.err if isinstance(result, str) else ran.json["voters"] == result


def test_a_late_row_of_a_long_table_does_not_replace_a_timely_one(count):
    rows = {"v,Chair,Ada,2027-03-02 10:00": 1, "v,Secretary,Dev,2027-03-02 10:00": 1}
    rows |= {"v,Chair,Ben,2027-06-02 10:00": 1}
    terms = f'keep = "last"\ncloses = 2027-03-08T20:00:00{OFFICES}'
    ran = count(rows, terms, "--json", header="voter,office,candidate,time")
    assert winners(ran) == ["Ada", "Dev"]


def test_paper_ballots_need_what_only_their_voters_could_tell(count, write):
    write("roll.csv", "Email,Level,Votes\na@x.org,PG,1\nb@x.org,UG,20\nc@x.org,PG,1\n")
    write("paper.csv", "Chair,Secretary\nBen,Dev\n")

    def ran(terms, voter):
        flags = "--paper=paper.csv", "--paper-voters", write("given.txt", voter)
        rows, header = {"a@x.org,Ada,Cleo": 1}, "Email,Chair,Secretary"
        return count(rows, f'roll = "roll.csv"\n{terms}', *flags, header=header)

    weights, restricted = 'weight_column = "Votes"' + OFFICES, OFFICES + 'electorate.Level = "PG"'
    for terms, cause in (weights, 'no column "Votes"'), (restricted, "electorate"):
        assert ran(terms, "c@x.org").status == 0
        assert cause in ran(terms, "b@x.org").err


def test_the_ballot_says_which_terms_are_open(cli, write):
    write("t.toml", f"version = 1\n{REOPEN}power = {{ Chair = 2 }}{OFFICES}")
    still_open = " ".join(cli("ballot", "--terms", "t.toml", "--json").json["open"])
    assert all(term in still_open for term in ("rule", "keep", "reopen_decides"))


def test_outcomes_are_those_of_every_way_to_break_the_ties(count):
    rows = {"Ada,Cleo": 1, "Ben,Dev": 1}
    for terms in OFFICES, OFFICES + "first = true":
        found = count(rows, terms, "--outcomes", "--json").json
        pairs = [tuple(winners.values()) for winners in found["outcomes"]]
        assert found["outcomes"][0] == found["winners"]
        assert found["outcomes_complete"] == (sorted(pairs) == [("Ada", "Dev"), ("Ben", "Cleo")])
        assert found["outcomes_complete"] == (terms == OFFICES)


def test_groups_survive_convert_and_reach_no_record_or_page(count, cli):
    rows = {"a@x.org,Northside,Ada,Cleo": 2, "b@x.org,Southside,Ben,Dev": 1, "c@x.org,,Ben,": 1}
    flags, terms = (
        ["--group-column=Branch", "--save=r", "--report=p.html"],
        'keep = "last"' + OFFICES,
    )
    assert count(rows, terms, *flags, header="Email,Branch,Chair,Secretary").status == 0
    assert "Northside" not in Path("r").read_text() + Path("p.html").read_text("utf-8")
    assert cli("verify", "r", "b.csv").status == 0
    cli("convert", "b.csv", "e.toml", "--terms=terms.toml", flags[0])
    groups = execvote.read("e.toml", limit=2).groups
    assert {label: own.sum() for label, own in groups.items()} == {"Northside": 1, "Southside": 1}
    by_voter = execvote.read("b.csv", group_column="Email", ignore=["Branch"], keep="last")
    assert (by_voter.voters, len(by_voter.groups)) == (3, 3)


@pytest.mark.parametrize(
    "command",
    [
        "count b.csv --terms terms.toml --report o.toml",
        "convert b.csv o.toml --terms terms.toml",
        "ballot --terms terms.toml --out o.toml",
        "terms b.csv --out o.toml",
        "hunt independent gjr --method known --save o.toml",
        "prove greedy-pav gjr --offices 2 --save o.toml",
    ],
)
def test_no_command_writes_over_a_file_unasked(count, cli, write, command):
    count(TWO_SIDES, OFFICES)
    write("o.toml", "mine")
    ran = cli(*command.split())
    assert (ran.status, "--overwrite" in ran.err, Path("o.toml").read_text()) == (2, True, "mine")
    if not command.startswith(("hunt", "prove")):
        assert cli(*command.split(), "--overwrite").status == 0
        assert Path("o.toml").read_text("utf-8") != "mine"


def test_a_weight_that_is_rare_in_one_electorate_is_rare(count, write):
    members = [(f"m{n}@x.org", "PG" if n < 6 else "UG", 1 if n < 5 else 20) for n in range(12)]
    write("roll.csv", "Email,Level,Votes\n" + "".join("{},{},{}\n".format(*m) for m in members))
    rows, shown = {f"{member[0]},Ada,Cleo": 1 for member in members}, []
    for electorate in "", 'electorate.Level = "PG"':
        terms = f'roll = "roll.csv"\nweight_column = "Votes"{OFFICES}{electorate}'
        count(rows, terms, "--report=p.html", "--overwrite", header="Email,Chair,Secretary")
        shown.append("145" in re.sub(r"[0-9a-f]{16,}", "", Path("p.html").read_text("utf-8")))
    assert shown == [True, False]  # the sum of all weights is shown only without the electorate
