"""Each term, on the elections that go wrong without it."""

import json
from pathlib import Path

import pytest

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
    assert winners(count(rows, as_person, "--json")) == ["Ada", "Dev"]
    assert winners(count(rows, REOPEN + OFFICES, "--json")) == ["Ada", None]


def test_the_option_cannot_bar_a_minoritys_candidate(count):
    rows = {f"Ada,Cleo;{OPTION}": 99, "Ada,Cleo": 1, "Ben,Dev": 60}
    assert winners(count(rows, REOPEN + OFFICES, "--json")) == ["Ada", "Dev"]


def test_replace_seats_no_rejected_candidate(count, cli):
    count({"Ada,Cleo": 100, f"{OPTION},{OPTION}": 70, "Ben,Dev": 60}, REOPEN + OFFICES, "--save=r")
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


def test_an_unopposed_winner_uses_up_no_weight(count):
    rows, header = {"Gus,Ada": 100, ",Ben": 60}, "Treasurer,Chair"
    plain = count(rows, None, "--json", header=header)
    assert winners(plain) == ["Gus", "Ben"]
    assert 'unopposed = "declare"' in plain.err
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


def test_two_winners_are_replaced_together_in_either_order(count, cli):
    records = []
    for offices in ("Chair", "Secretary"), ("Secretary", "Chair"):
        count(TWO_SIDES, OFFICES, "--save=r", "--overwrite")
        ran = cli("replace", "r", *(f"--office={office}" for office in offices), "--json")
        assert winners(ran) == ["Ben", "Cleo"]
        assert cli("verify", "r").status == 0
        records.append(Path("r").read_bytes())
    assert records[0] == records[1]
    for flags in ["--office=Secretary", "--winner=Ben"], ["--office=chair"]:
        assert cli("replace", "r", "--office=Chair", *flags).status == 2
    assert Path("r").read_bytes() == records[0]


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
    assert "the weight of 3 ballots is shared by fewer than 5" in " ".join(ran.json["warnings"])


@pytest.mark.parametrize("cell", ["", "0", "-1", "many", '"1,000"'])
def test_a_bad_weight_is_an_error_with_its_row(count, cell):
    rows, terms = {"Ada,Cleo,2": 2, f"Ben,Dev,{cell}": 1}, f'weight_column = "Votes"{OFFICES}'
    ran = count(rows, terms, header="Chair,Secretary,Votes")
    assert (ran.status, "weight_column: row 4" in ran.err) == (2, True)


def test_a_point_that_may_mark_thousands_is_in_doubt_beside_a_decimal_comma(count):
    rows, terms = {"Ada,Cleo,1.200": 1, 'Ben,Dev,"2,5"': 1}, f'weight_column = "Votes"{OFFICES}'
    ran = count(rows, terms, "--save=r", header="Chair,Secretary,Votes")
    assert (ran.status, "write 1200" in ran.err) == (2, True)


def test_a_second_record_with_other_ballots_is_warned_of(count):
    assert "show her vote" in count(TWO_SIDES, OFFICES, "--save=r").text
    again = count(TWO_SIDES | {"Ada,Dev": 1}, OFFICES, "--save=r", "--overwrite")
    assert "held other ballots" in again.err


def test_a_lot_without_terms_warns_of_its_seed(count):
    assert "the seed 0" in count(TWO_SIDES, None, "--tie-break=lot").err
    assert "the seed 0" not in count(TWO_SIDES, None, "--tie-break=lot", "--seed=0").err


@pytest.mark.parametrize(
    ("terms", "flags", "message"),
    [
        ("quorom = 3", [], 'unknown key "quorom"'),
        (OFFICES + "quorum = 3", [], "must stand above the first [[offices]]"),
        (OFFICES + 'withdrawn = ["Zed"]', [], 'unknown nominee "Zed"'),
        (OFFICES, ["--withdrawn=Chair=Cleo"], 'unknown nominee "Cleo"'),
        ('tie_break = "lot"', ["--seed=3"], "needs a stated seed"),
        ("", ["--tie-break=lot"], "needs a stated seed"),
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


def test_a_flag_that_adds_to_the_terms_is_warned_of_and_recorded(count, cli):
    ran = count(TWO_SIDES, f"limit = 2\n{OFFICES}", "--limit=2", "--rule=independent", "--save=r")
    assert "the terms say nothing of rule," in ran.err
    assert json.loads(Path("r").read_text())["terms"]["added"] == ["rule"]
    assert cli("verify", "r", "b.csv", "--terms", "terms.toml").status == 0
