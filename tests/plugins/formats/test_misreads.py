"""Tables that would elect the wrong person if they were read as they seem to be."""

import openpyxl
import pytest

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
        (f"ballot id,{LONG} / 1,v,Chair,Ada / 1,v,Treasurer,Cy / 2,v,Chair,Ben", "second ballot"),
        ("Member ID,Username,Chair,Treasurer / 1,jo,Ada,Cy / 2,al,Ben,Di / 2,al,Ben,Di", "twice"),
        ("Voter ID,Email,Chair,Treasurer / 1,j@x.org,Ada,Cy / 2,,Ben,Di / 2,,Ben,Di", "twice"),
        ("ID,Chair,Treasurer / 1,Ada,Cy / ID,Chair,Treasurer / 1,Ada,Cy", "twice"),
        ("ID,Chair,Treasurer / 1,Ada,Cy / 2 SPOILT,Ben,Di / VOID,Ben,Di", "words in rows 3, 4"),
        ("Valid ID,Chair,Treasurer / checked,Ada,Cy / missing,Ben,Di / missing,Ben,Di", "Valid ID"),
        ("ID,Chair,Treasurer / 1,Ada,Cy / 2,Ben", "cut short"),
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
