"""Tables that would elect the wrong person if they were read as they seem to be."""

import random

import openpyxl
import pytest

from tests.plugins.formats.helpers import workbook

GRID = "Chair [Ada],Chair [Ben],Treasurer [Cy],Treasurer [Di]"
LONG = "voter,office,candidate"


@pytest.fixture
def count(cli, write):
    def count_(file, *flags):
        nominees = write("n.csv", "Chair,Treasurer\nAda,Cy\nBen,Di\n")
        return cli("count", file, "--nominees", nominees, "--json", *flags)

    return count_


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("Name,Chair,Treasurer / Jo,Ada,Cy / Sum,Ben,Di", "like a ballot"),
        ("Name,Chair,Treasurer / Jo,Ada,Cy / # Al,Ben,Di", "like a ballot"),
        (f"{LONG} / anonymous,Chair,Ben / anonymous,Chair,Ben / v,Treasurer,Cy", "is missing"),
        (f"ballot id,{LONG} / 1,v,Chair,Ada / 1,v,Treasurer,Cy / 2,v,Chair,Ben", "--keep last"),
        ("Member ID,Username,Chair,Treasurer / 1,jo,Ada,Cy / 2,al,Ben,Di / 2,al,Ben,Di", "twice"),
        ("Voter ID,Email,Chair,Treasurer / 1,j@x.org,Ada,Cy / 2,,Ben,Di / 2,,Ben,Di", "twice"),
        ("ID,Chair,Treasurer / 1,Ada,Cy / ID,Chair,Treasurer / 1,Ada,Cy", "twice"),
        ("ID,Chair,Treasurer / 1,Ada,Cy / 2 SPOILT,Ben,Di / VOID,Ben,Di", "rows 3, 4"),
        ("Valid ID,Chair,Treasurer / checked,Ada,Cy / missing,Ben,Di / missing,Ben,Di", "Valid ID"),
        ("ID,Chair,Treasurer / 1,Ada,Cy / 2,Ben", "cut short"),
        (f"{LONG} / v,Chair,Ada / v,Treasurer,Cy / v,,", "row 4"),
        (f"ballot id,{LONG} / 1,v,Chair,Ada / 2,v,Chair,Ben / 3,w,Treasurer,Cy", "--keep last"),
        (
            f"date,id,{LONG} / 1.3.27,1,v,Chair,Ada / 1.3.27,2,v,Chair,Ben / ,1,v,Treasurer,Cy",
            "--keep",
        ),
        (f'{LONG} / 3.2E+15,Chair,Ada / 3.2E+15,Treasurer,Cy / "3,3E+15",Chair,Ben', "rounded"),
        (f"{GRID} / Yes,X,Yes,X / X,Yes,X,Yes", "crosses"),
        ("Number,Chair,Treasurer / 1,Ben,Di / 2,Ben,Di / 5,Ada,Cy", "weight_column"),
        (
            "Email,Position,Choice / a@x.org,Chair,Ada / a@x.org,Treasurer,Cy / b@x.org,Chair,Ben"
            " / b@x.org,Treasurer,Di",
            "a row for each approval",
        ),
    ],
)
def test_the_count_stops(count, write, rows, cause):
    ran = count(write("b.csv", rows.replace(" / ", "\n")))
    assert (ran.status, cause in ran.err) == (2, True), ran.err


def test_a_ballot_that_seems_to_be_totals_counts_once_accepted(count, write):
    file = write("b.csv", "Name,Chair,Treasurer\nJo,Ada,Cy\nSum,Ben,Di\nAl,Ben,Di\n")
    assert count(file, "--accept=Her name").json["winners"]["Chair"] == "Ben"


def test_a_joiner_adds_to_the_usual_ones(count, write):
    file = write("b.csv", 'Chair,Treasurer\nAda and Ben,Cy\nAda;Ben,Di\n"Ada, Ben",Di\n')
    assert count(file, "--joined-by=and").json["approvals"]["Chair"] == {"Ada": 3, "Ben": 3}


def test_flags_after_the_vote_drop_no_office_and_invent_no_name(count, write):
    file = write("b.csv", "Chair,Treasurer\nAda,Cy\nBen,Di\n")
    assert "declared office" in count(file, "--ignore=Chair").err
    assert '"Benn"' in count(file, "--alias=Bn=Benn").err


def test_a_sheet_of_ballots_without_a_header_is_not_passed_over(count):
    book = openpyxl.Workbook()
    book.active.append(GRID.split(","))
    book.active.append([None, "x", None, "x"])
    book.create_sheet("Paper").append(["x", None, "x"])
    book.save("b.xlsx")
    assert "may hold ballots too" in count("b.xlsx").err


def test_three_shares_that_rise_by_one_are_no_ids(count, write):
    file = write("b.csv", "Shares,Chair,Treasurer\n1,Ada,Cy\n2,Ada,Di\n3,Ben,Di\n")
    assert "weight_column" in count(file).err


def test_a_long_table_takes_lists_and_other_wordings_by_declaration(cli, count, write):
    file = write("b.csv", f"{LONG}\nv,Chair,Ben;Ada\nw,Who is Chair?,Ben\nv,Treasurer,Cy\n")
    assert "--column 'Who is Chair?=Chair'" in count(file).err
    ran = count(file, "--column=Who is Chair?=Chair")
    assert ran.json["approvals"]["Chair"] == {"Ada": 1, "Ben": 2}
    assert "several names" in cli("count", file).err


def test_the_draft_of_a_grid_with_two_header_rows_asks_for_nominees(cli, write):
    file = write("b.csv", ",Chair,,Treasurer,\nID,Ada,Ben,Cy,Di\n1,x,,x,\n2,,X,,x\n")
    assert "--nominees" in cli("count", file).err
    assert 'name = "Ada"' not in cli("terms", file).out


def test_an_error_cell_stops_only_the_count_of_its_own_sheet(count, write):
    notes, rows = [["Counted by Jo"], ["", "#REF!"]], [["Chair", "Treasurer"], ["Ada", "Cy"]]
    assert count(write("b.xlsx", workbook(Notes=notes, Hall=rows))).status == 0
    ran = count(write("b.xlsx", workbook(Notes=notes, Hall=[*rows, ["#REF!", "Di"]])))
    assert ('"Hall"' in ran.err, "A3" in ran.err, "B2" in ran.err) == (True, True, False)


def test_a_stop_on_garbled_letters_names_the_encoding_in_a_draft(stop):
    text = "Chair,Treasurer\nŁukasz,Cy\nPaweł,Di\nPaweł,Di\n"
    assert "--encoding cp1250" in stop(text.encode("cp1250"))


def test_a_hyphen_in_a_title_does_not_make_it_another_office(stop, write):
    write("n.csv", "Chair,Vice Chair\nAda,Ada\nBen,Ben\n")
    message = stop("Chairperson,Vice-Chair\nAda,Ben\n", nominees="n.csv")
    assert "--column Chairperson=Chair" in message


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        ("ID,Chair,Vice Chair,Treasurer / 1,Ada,Ben,Cy", "\n  Give --ignore 'Vice Chair'"),
        (f"{GRID} / x,,x, / ,x,,x / 1,2,,", "row 4"),
        ("Email,Again,Chair,Treasurer / j@x.org,j@x.org,Ada,Cy", "several columns"),
    ],
)
def test_a_stop_names_its_cause_and_offers_the_harmless_flag_first(count, write, rows, said):
    assert said in count(write("b.csv", rows.replace(" / ", "\n")), "--keep=last").err


def test_rounded_weights_stop_all_who_check_no_margins(cli, stop, read, write):
    write("w.dat", "1: 1500.000000000000001\n2: 1500\n")
    names = "# ALTERNATIVE NAME 1: Ada\n# ALTERNATIVE NAME 2: Ben\n"
    text = f"# RELATED FILES: w.dat\n{names}1: 1\n1: 2\n"
    assert "may change a winner" in stop(text, "w.cat")
    assert "may change a winner" in cli("convert", "w.cat", "w.toml").err
    assert "rounded" in read(text, "w.cat", accept="A sample").warnings[0]


def test_a_replacement_that_rounding_may_decide_is_refused(cli, write):
    write("b.csv", "Chair,Stake\nCy,2000\nAda,1500.000000000000001\nBen,1500\n")
    write("t.toml", 'version = 1\nweight_column = "Stake"\nnominees = "n.csv"\n')
    write("n.csv", "Chair\nBen\nAda\nCy\n")
    assert cli("count", "b.csv", "--terms", "t.toml", "--save", "r.json").status == 0
    ran = cli("replace", "r.json", "--office", "Chair")
    assert (ran.status, "may have changed a winner" in ran.err) == (2, True)


def test_a_stray_quote_is_harmless_unless_it_swallows_rows(read, stop):
    assert read('Chair,Clerk\n"Al" Smith,Cy\nBen,Di\n').election.voters == 2
    assert "row 3: a quote" in stop('Chair,Clerk\nAl,Cy\nBen,"Di\nAl\nAl\n')


def test_a_format_that_gives_a_finished_election_has_the_documented_keys(cli, write):
    write(
        "own.py",
        """
from execvote import Election, Reading, hookimpl
class Own:
    "A format."
    name = "own"
    @classmethod
    def recognises(cls, path): return 0
    def read(self, path):
        offices = [{"name": "Chair", "candidates": ["Ada"]}]
        return Reading(Election.from_dict({"offices": offices, "ballots": [{"count": 2}]}))
@hookimpl
def execvote_formats(): return [Own]
""",
    )
    ran = cli("count", write("b.own", "x"), "--plugin=own.py", "--format=own", "--json")
    assert (ran.json["reading"]["ballots"], ran.json["reading"]["offices"]) == (2, ["Chair"])


def at(*ballots):
    """A table whose ballots are given as a second and a name."""
    rows = (f"2027-03-01 10:00:0{ballot[0]},{ballot[1:]},Cy\n" for ballot in ballots)
    return "Timestamp,Chair,Treasurer\n" + "".join(rows)


@pytest.mark.parametrize("clock", [":", "."])
def test_one_copy_stops_only_where_no_other_ballot_is_in_its_minute(count, write, clock):
    rows = at("1Ada", "2Ben", "1Ada")
    assert count(write("b.csv", rows.replace(":", clock))).json["voters"] == 3
    assert count(write("b.csv", rows.replace("00:02", "07:01"))).status == 0  # no real seconds
    assert "row 4" in count(write("b.csv", rows.replace("00:02", "07:02").replace(":", clock))).err


@pytest.mark.parametrize("seed", range(5))
def test_shared_times_pass_for_chance_but_not_when_rows_are_pasted_again(count, write, seed):
    rng = random.Random(seed)
    cells = ["Ada", "Ben", "Ada;Ben", ""], ["Cy", "Di", "Cy;Di", ""]
    rows = [
        f"2027-03-01 10:{rng.randrange(10, 50)},{rng.choice(cells[0])},{rng.choice(cells[1])}\n"
        for _ in range(60)
    ]
    assert count(write("b.csv", "".join(["Time,Chair,Treasurer\n", *rows]))).status == 0
    assert count(write("b.csv", "".join(["Time,Chair,Treasurer\n", *rows, *rows[:30]]))).status == 2


@pytest.mark.parametrize(("lost", "status"), [(0, 0), (2, 0), (10, 2)])
def test_a_lost_page_of_numbered_ballots_stops_the_count(count, write, lost, status):
    rows = (f"{n},Ada,Cy\n" for n in range(1, 41) if not 10 < n <= 10 + lost)
    assert count(write("b.csv", "Ballot,Chair,Treasurer\n" + "".join(rows))).status == status


def test_a_long_table_with_other_titles_takes_one_more_try(count, write):
    rows = ["1,al,Chair,Ada,ja", "2,al,Treasurer,Cy,ja", "3,bo,Chair,Ada,nein", "4,bo,Chair,Ben,ja"]
    file = write("b.csv", "\n".join(["#,Wer,Amt,Wahl,Stimme", *rows, "5,cy,,,"]))
    said = count(file).err
    flags = "voter=Wer", "office_column=Amt", "candidate=Wahl", "score=Stimme", "at_least=1"
    assert all(flag in said for flag in flags)
    counted = count(file, *(f"--read={flag}" for flag in flags)).json
    assert (counted["voters"], counted["approvals"]["Chair"]) == (3, {"Ada": 1, "Ben": 1})


def test_a_sheet_of_results_does_not_make_a_long_table_of_the_ballots(count, write):
    results = [["Office", "Name", "Votes"], *([o, "Ada", 1] for o in ["Chair"] * 3)]
    file = write("b.xlsx", workbook(Results=results, Hall=[["Chair", "Treasurer"], ["Ada", "Cy"]]))
    assert "--sheet Hall" in count(file).err


@pytest.mark.parametrize(("keep", "chair"), [("first", "Ada"), ("last", "Ben")])
def test_ballot_ids_tell_a_long_tables_votes_apart(count, write, keep, chair):
    file = write("b.csv", f"ballot id,{LONG}\n1,v,Chair,Ada\n1,v,Treasurer,Cy\n2,v,Chair,Ben\n")
    assert "file_order" in count(file, "--keep", keep).err  # its rows may be sorted by anything
    approvals = count(file, "--keep", keep, "--read=file_order=oldest-first").json["approvals"]
    assert (approvals["Chair"][chair], sum(approvals["Chair"].values())) == (1, 1)


@pytest.mark.parametrize("order", [1, -1])
def test_two_long_tables_are_joined_by_the_times_that_count(count, write, order):
    def file(name, *votes):
        rows = (f"2027-03-01 {hour}:00,v,Chair,{vote}\n" for hour, vote in votes)
        return write(name, f"time,{LONG}\n{''.join(rows)},w{name},Treasurer,Cy\n")

    files = file("a.csv", *[(10, "Ada"), (12, "Ada")][::order]), file("b.csv", (11, "Ben"))
    assert count(*files, "--keep=last").json["approvals"]["Chair"] == {"Ada": 1, "Ben": 0}


def test_a_copy_in_another_file_may_list_its_names_in_another_order(count, write):
    files = write("a.csv", at("1Ada;Ben", "2Ben")), write("b.csv", at("1Ben;Ada", "3Ada"))
    assert "row 2 of b.csv" in count(*files).err
