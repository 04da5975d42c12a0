"""A table is read by what is declared: rightly, or not at all."""

import random

import pytest

from tests.plugins.formats.helpers import NOMINEES, PAIRS, SMALL, approvals, text, warned, workbook


def ballots_of(seed, size):
    rng = random.Random(seed)
    return [[pair for pair in PAIRS if rng.random() < 0.5] for _ in range(size)]


def lists(ballots, title="{}", joiner=";"):
    cells = [[joiner.join(n for o, n in b if o == office) for office in NOMINEES] for b in ballots]
    return [["id", *map(title.format, NOMINEES)]], [[n, *c] for n, c in enumerate(cells, 1)]


def grid(ballots, title="{} [{}]", yes="x", no=""):
    cells = [[yes.format(*pair) if pair in b else no for pair in PAIRS] for b in ballots]
    header = ["id", *(title.format(*pair) for pair in PAIRS)]
    return [header], [[n, *c] for n, c in enumerate(cells, 1)]


def two_rows(ballots):
    upper = ["id", "Chair", "", "", "Vice Chair", ""]
    return [upper, ["", *(name for _, name in PAIRS)]], grid(ballots, yes="1", no="0")[1]


def long(ballots):
    rows = [[f"v{n}", *pair] for n, b in enumerate(ballots) for pair in b or [("Chair", "")]]
    return [["voter", "office", "candidate"]], rows


LAYOUTS = {
    "lists": lists,
    "questions": lambda b: lists(b, "Who should be {}? (tick any)", ", "),
    "grid": grid,
    "dashes": lambda b: grid(b, "{} - {}", "Yes", "No"),
    "question grid": lambda b: grid(b, "Whom do you want as {}? [{}]", "TRUE", "FALSE"),
    "names alone": lambda b: grid(b, "{1}", "{1}"),
    "two rows": two_rows,
    "long": long,
}
SAVINGS = {
    "plain": lambda h, r: text(h + r),
    "semicolons, cp1252": lambda h, r: text(h + r, ";", "\r\n").encode("cp1252"),
    "tabs, UTF-16": lambda h, r: text(h + r, "\t", "\r").encode("utf-16"),
    "case and spaces": lambda h, r: text([[f" {c} ".upper() for c in row] for row in h + r]),
    "a title": lambda h, r: text([["Chair election 2027"], [], *h, [], *r, [], ["# The end"]]),
    "the header again": lambda h, r: text(h + r[:5] + h + r[5:]),
    "from column C": lambda h, r: text([["", "", *row] for row in h + r]),
    "a workbook": lambda h, r: workbook(Notes=[["Read me"]], S=[[], *(["", *x] for x in h + r)]),
}


def totals(ballots):
    return {o: {n: sum((o, n) in b for b in ballots) for n in own} for o, own in NOMINEES.items()}


@pytest.mark.parametrize("saving", SAVINGS)
@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_however_it_is_saved(read, declared, layout, saving):
    ballots = ballots_of(layout + saving, 12)
    reading = read(SAVINGS[saving](*LAYOUTS[layout](ballots)), **declared)
    assert (approvals(reading), reading.election.voters) == (totals(ballots), 12)
    assert reading.details["draft"] is False


@pytest.mark.parametrize("layout", ["lists", "grid", "long"])
def test_a_draft_of_many_batches_of_rows(read, layout):
    ballots = ballots_of(layout, 1500)
    header, rows = LAYOUTS[layout](ballots)
    rows[700:700] = [[]] * 300
    reading = read(text(header + rows), **({"joined_by": ";"} if layout == "lists" else {}))
    assert (approvals(reading), reading.election.voters) == (totals(ballots), 1500)
    assert reading.details["draft"] is True


def test_a_column_with_more_different_cells_than_a_byte_counts(read):
    names = [f"Name {n % 300}" for n in range(900)]
    reading = read("\n".join(["Chair", "Name 0", *names]))
    assert approvals(reading)["Chair"] == {name: 3 + (name == "Name 0") for name in names}


@pytest.mark.parametrize(
    "content", ["Chair\nAda;Ben\nAda\nBen;Ada;Cy\n", "Chair\nAda;Ben\nBen;Cy;Ada\nAda\n"]
)
def test_one_column_is_not_parted(read, content):
    assert approvals(read(content)) == {"Chair": {"Ada": 3, "Ben": 2, "Cy": 1}}


def test_one_message_has_all_that_is_unexplained_and_its_flags_settle_it(cli, write, declared):
    rows = ["1,Ada Roe,Cy Tan,9", "2,Ada Row,Abstain,4", "3,Ada Roe,Di Low,70"]
    write("b.csv", "\n".join(["id,Chair,Stellvertretung,Shares", *rows]))
    ran = cli("count", "b.csv", "--nominees=n.csv")
    assert (ran.status, ran.out, "row 3" in ran.err) == (2, "", True)
    flags = "--column", "Stellvertretung=Vice Chair", "--alias", "Ada Row=Ada Roe"
    assert all(flag in ran.err for flag in (*flags, "--blank Abstain", "--ignore Shares"))
    flags += "--blank=Abstain", "--ignore=Shares", "--ignore=Nothing", "--blank=Unused"
    counted = cli("count", "b.csv", "--nominees=n.csv", *flags, "--json").json
    assert counted["approvals"]["Chair"]["Ada Roe"] == 3


GRID = text(row for part in grid([PAIRS[:1], PAIRS[1:4]]) for row in part)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (SMALL + "4,Cy Tan,Ada Roe\n", "out of place"),
        (SMALL + "4,Wu, Bo,Cy Tan\n", "past the end of the header"),
        (SMALL + "id,Vice Chair,Chair\n", "row 5"),
        (SMALL + "3,Ada Roe,\n", "rows 4, 5"),
        (SMALL + '4,"Ada Roe,\n5,Ada Roe,\n', "row 5.*quote"),
        (SMALL + "4,Ada Roe and Zoë Park,\n", "--joined-by and"),
        (SMALL + "4,Ada Roe > Zoë Park,\n", "--approve-top"),
        (SMALL.replace("Vice Chair", "Chair"), "--column 'C=Vice Chair'"),
        (SMALL.replace("id,", "#,").replace("\n1,", "\n40,"), '"#"'),
        (SMALL.partition("\n")[2], "not explained"),
        ("0,Ada Roe,\n" + SMALL, "above the header"),
        (GRID + "3,x,x\n", "row 4.*cells"),
        (GRID + "3,maybe,,,,\n", "--tick maybe"),
        (GRID + "3,2,1,,,\n", "--approve-top"),
        (GRID + "3,✓,,,,\n", "crosses beside other ticks"),
        (GRID.replace("Zoë Park", "Zed"), 'no column for "Zoë Park"'),
        (GRID.replace("Vice Chair [Di Low]", "Vice Chair [Cy Tan]"), "not explained|no column"),
    ],
)
def test_a_damaged_table_stops(read, declared, content, cause):
    with pytest.raises(ValueError, match=cause):
        read(content, **declared)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("Chair,Shares\nAda,5\nBen,80\n", "--ignore Shares"),
        ("Chair,Motion\nAda,Yes\nBen,No\n", "--answers No --answers Yes"),
        ("Chair\nAda\nAbstain\n", "--blank Abstain"),
        ("Ada,Cy\nBen,Cy\nAda,Di\n", "title in the header"),
        (
            "Chair,Town\n" + "".join(f"Ada,Town {t}\n" for t in "ABCDEF"),
            "Town",
        ),
        ("Chair,Clerk\nAda,Ben\nBen,Ada\n", "--no-one-office-each"),
        ('Chair\n"Wu, Bo"\nAda\n', "--joined-by"),
        ("Chair\nJon Smith\nJohn Smith\n", "--alias"),
        ("Chair\nAda\nBen\nAda und Ben\n", "--joined-by und"),
        ("Chair: Ada,Chair: Ben\nx,\n,x\n", "--office Chair"),
        ("Chair (1st choice),Chair (2nd choice)\nAda,Ben\n", "--approve-top"),
        ("Chair\nAda;Ben\nBen;Ada\nAda;Ben\n", "--approve-top"),
    ],
)
def test_a_draft_takes_only_a_plain_table(stop, content, cause):
    assert cause in stop(content)


def test_names_that_one_ballot_has_together_are_two_people(read):
    assert len(approvals(read("Chair\nJon Smith;John Smith\nJon Smith\n"))["Chair"]) == 2


@pytest.mark.parametrize(
    "content",
    [
        "Chair (1st choice),Chair (2nd choice),Chair (3rd choice)\nAda,Ben,Cy\nCy,Ada,\n",
        "Chair 1,Chair 2,Chair 3\nAda,Ben,Cy\nCy,Ada,\n",
        "Chair [Ada],Chair [Ben],Chair [Cy]\n1,2,3\n2nd,,1st\n",
        "Chair\nAda > Ben > Cy\nCy > Ada\n",
    ],
)
def test_the_first_ranks_approve(read, content):
    reading = read(content, office=["Chair"], approve_top=2)
    assert approvals(reading) == {"Chair": {"Ada": 2, "Ben": 1, "Cy": 1}}


def test_write_ins_are_struck_unless_they_are_nearly_a_nominee(read, stop, declared):
    reading = read(SMALL + "4,Mickey Mouse;Ada Roe,\n", **declared, write_ins="strike")
    assert (approvals(reading)["Chair"]["Ada Roe"], warned(reading, "Mickey")) == (3, True)
    for name in "Zoe Park", "Roe", "Ada Roe (again)", "Re-open nominations":
        assert name in stop(f"{SMALL}4,{name},\n", **declared, write_ins="strike")


@pytest.mark.parametrize(
    "options",
    [{"blank": ["ada roe"]}, {"aliases": {"Ada Roe": "Zoë Park"}}, {"ignore": ["Chair [Ada Roe]"]}],
)
def test_no_flag_takes_a_nominees_marks_away(stop, declared, options):
    assert "on the ballot" in stop(GRID, **declared, **options)


def test_answers_are_no_persons(read, stop):
    content = "id,party,roads,parks\n1,red,y,y\n2,blue,y,n;y\n3,red,,y\n"
    assert "--ignore party" in stop(content, answers=["y", "n"])
    reading = read(content, answers=["y", "n"], ignore=["party"])
    assert approvals(reading) == {"roads": {"y": 2, "n": 0}, "parks": {"y": 3, "n": 1}}
    assert (reading.election.slate.one_office_each, reading.details["draft"]) == (False, False)


def test_a_ballot_that_looks_like_the_header_is_counted(read, declared):
    header, rows = grid([PAIRS, PAIRS, *([pair] for pair in PAIRS)], "{1}", "{1}")
    assert read(text(row[1:] for row in header + rows), **declared).election.voters == 7


@pytest.mark.parametrize("last", ["Total,,", "Counted on 3 March,,"])
def test_a_remark_is_no_blank_ballot(read, last):
    reading = read(f"{SMALL}4,,\n{last}\n")
    assert (reading.election.voters, warned(reading, "Set aside row 6")) == (4, True)


@pytest.mark.parametrize(
    ("name", "header", "rows"),
    [
        ("google-forms", "Timestamp,Username,Chair", ["2026/03/01 9:00:00 GMT,a@x.org,Ada"]),
        (
            "microsoft-forms",
            "ID,Start time,Completion time,Email,Name,Chair",
            ["1,,,anonymous,,Ada;"],
        ),
        ("nextcloud-forms", "User ID,User display name,Timestamp,Chair", ["al,Al,,Ada"]),
        ("limesurvey", "id,submitdate,lastpage,Chair [Ada]", ["1,2026-03-01 9:00,1,Y", "2,,0,Y"]),
        ("surveymonkey", "Respondent ID,Collector ID,Chair\n,,Response", ["7,8,Ada"]),
        (
            "qualtrics",
            "StartDate,Status,Finished,Q1\nStart Date,Response Type,Finished,Chair",
            ["2026-03-01,0,1,Ada", "2026-03-01,Survey Preview,1,Ben", "2026-03-01,0,False,Ben"],
        ),
    ],
)
def test_a_forms_own_columns_previews_and_unsent_responses(read, name, header, rows):
    reading = read("\n".join([header, *rows]))
    assert (reading.format, approvals(reading)) == (name, {"Chair": {"Ada": 1}})
    assert reading.turnout.counted == 1


@pytest.mark.parametrize("layout", ["lists", "grid", "long"])
def test_a_file_without_quotes_reads_as_one_with_them(read, declared, layout):
    header, rows = LAYOUTS[layout](ballots_of(layout, 1500))
    rows[600:600] = [[], [" "], [""] * 9]
    rows = [[f" {cell}" for cell in row] for row in header + rows]
    quoted = "".join("\t".join(f'"{cell}"' for cell in row) + "\r\n" for row in rows)
    with_, without = (read(t, **declared) for t in (quoted, quoted.replace('"', "")))
    assert (with_.election, with_.details) == (without.election, without.details)
    assert with_.election.voters == 1500


@pytest.mark.parametrize("title", ["Date:,2026-03-01,", "Club election, March 2026"])
def test_a_draft_under_a_title_of_two_cells(read, stop, title):
    assert "--header-row" in stop(f"{title}\n{SMALL}")
    assert read(f"{title}\n{SMALL}", header_row=2).election == read(SMALL).election


def test_a_ballot_for_sole_nominees_is_never_the_header(stop, write):
    write("n.csv", "Chair,Clerk\nAda,Cy\n")
    assert "--column 'Who?=Chair'" in stop("Who?,What?\nAda,Cy\nAda,\n,Cy\n", nominees="n.csv")


def test_boxes_can_be_given_one_by_one(read):
    reading = read("a,b\nx,\nx,x\n", columns={"a": "Chair [Ada]", "B": "Chair [Ben]"})
    assert approvals(reading) == {"Chair": {"Ada": 2, "Ben": 1}}


def test_a_last_row_is_set_aside_only_if_it_has_the_sums(read, stop, declared):
    content = GRID + "3,x,,,,\n"
    assert read(content + ",2,1,1,1,0\n", **declared).election.voters == 3
    assert "ranks or scores" in stop(content + ",2,1,1,1,1\n", **declared)


def test_an_id_is_no_question_although_its_cells_are_answers(read):
    reading = read("group-id,roads\n1,0\n0,1\n1,1\n", answers=["1", "0"])
    assert approvals(reading) == {"roads": {"1": 2, "0": 1}}
