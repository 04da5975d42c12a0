import csv
import random
import re

import pytest

from execvote import Election
from execvote.host import read_file
from execvote_plugins.toolkit import election_text
from execvote_plugins.toolkit.ballots.names import alphabetical
from execvote_plugins.toolkit.tables.writing import table_text
from tests.plugins.formats.helpers import approvals
from tests.support import ROOT, random_election

NAMES = ["=1+1", "+1", "-x", "@home", "'=quoted", "'plain", "Salt; =Pepper", "back\\", "a\\;b"]
NAMES += ['"Al" Smith', "Day, Cy", "two\nlines", "שרה", "<b>x</b>", '="1"', "007", "a\tb"]


@pytest.fixture
def convert(cli, write, formats, tmp_path):
    def convert_(election, out):
        ran = cli(
            "convert", write("in.toml", "".join(election_text(election.to_dict()))), out, "--json"
        )
        assert ran.status == 0, ran.err
        return ran.json["warnings"], read_file(tmp_path / out, formats, {})

    return convert_


@pytest.mark.parametrize("seed", range(15))
def test_an_election_file_holds_everything(convert, seed):
    election = random_election(
        seed, power=["equal", "objective", "subjective"][seed % 3], twice=True
    )
    assert convert(election, "out.toml")[1].election == election


def test_a_table_keeps_blanks_and_names_and_runs_no_formula(convert, tmp_path):
    ballots = [{"=Chair": NAMES}, {}, {}, *({"=Chair": [n], "ID": ["Ada"]} for n in NAMES)]
    election = Election({"=Chair": NAMES, "ID": ["Ada"]}, ballots)
    _, back = convert(election, "out.csv")
    assert approvals(back) == {"=Chair": dict.fromkeys(NAMES, 2), "ID": {"Ada": len(NAMES)}}
    assert (back.election.voters, back.details["blank"]) == (election.voters, 2)
    with (tmp_path / "out.csv").open(encoding="utf-8-sig", newline="") as file:
        cells = [cell for row in csv.reader(file) for cell in row]
    assert not [cell for cell in cells if cell.startswith(tuple("=+-@\t\r"))]


def test_what_a_table_cannot_hold_is_named(convert):
    offices = [{"name": "Board", "candidates": ["Zed", "Ada"]}]
    election = Election.from_dict(
        {"offices": offices, "ballots": [{"approves": {"Board": ["Zed"]}}]}
    )
    said = " ".join(convert(election, "out.csv")[0])
    assert all(what in said for what in ("order", '"Ada"'))
    assert convert(Election({"Chair": ["Ada"]}, [{"Chair": ["Ada"]}]), "all.csv")[0] == []


@pytest.mark.parametrize(
    ("lost", "top", "office", "ballot"),
    [
        ("seats", "", ", seats = 2", ""),
        ("power", "", "", ", power = { A = 2 }"),
        ("one_office_each", "one_office_each = true", "", ""),
        ("groups", "version = 2", "", ', group = "north"'),
    ],
)
def test_a_table_that_would_drop_something_is_not_written(cli, write, lost, top, office, ballot):
    first = f'{{ name = "A", candidates = ["x", "y"]{office} }}'
    offices = f'offices = [{first}, {{ name = "B", candidates = ["x"] }}]'
    write("e.toml", f'{top}\n{offices}\nballots = [{{ approves = {{ A = ["x"] }}{ballot} }}]')
    ran = cli("convert", "e.toml", "out.csv")
    assert (ran.status, f"election's {lost}." in ran.err) == (2, True)


TITLES = ["Name", "Notes", "Voter", "Comments Editor", "Count", "Timestamp", "Office", "Candidate"]
TITLES += ["Chair [Ada]", "Chair [Ben]", "1st choice", "2nd choice", "Cast Vote Record", "a;b;c"]
TITLES += ["Start time", "Completion time", "Respondent ID", "Date submitted", "2026-03-01"]
HARD = [["A, B", "A", "B"], ["1", "2", "3"], ["x", "Total"], ["A > B", "B > A", "A"], NAMES]
HARD += [["1. Ada", "2. Ada"], ["a@x.org", "b@x.org"], ["a,b\nc", "a"], ["A\nB", "A", "B"]]


@pytest.mark.parametrize("seed", range(150))
def test_a_table_reads_back_whatever_its_names(read, seed):
    rng = random.Random(seed)
    pools = {title: rng.choice(HARD) for title in rng.sample(TITLES, rng.randint(1, 5))}
    ballots = [
        {title: rng.sample(pool, rng.randint(0, 2)) for title, pool in pools.items()}
        for _ in range(rng.choice([0, 3, 15]))
    ]
    ballots.append({title: pool[:1] for title, pool in pools.items()})
    offices = {t: sorted({n for b in ballots for n in b[t]}, key=alphabetical) for t in pools}
    election = Election(offices, ballots)
    reading = read("".join(table_text(election)))
    assert (reading.election, reading.unsettled) == (election, ())


@pytest.mark.parametrize(
    ("out", "cause"), [("./in.csv", "also uses that file"), ("o.xlsx", ".toml")]
)
def test_a_wrong_target_is_refused(cli, write, out, cause):
    path = write("in.csv", "Chair\nAda\n")
    ran = cli("convert", "in.csv", out)
    assert (ran.status, cause in ran.err, path.read_text()) == (2, True, "Chair\nAda\n")


def test_too_many_voters_for_a_table_are_refused_at_once(cli, write, tmp_path):
    write(
        "in.toml", '[[offices]]\nname = "A"\ncandidates = ["a"]\n[[ballots]]\ncount = 1000000000\n'
    )
    ran = cli("convert", "in.toml", "out.csv")
    assert (ran.status, "limit" in ran.err, (tmp_path / "out.csv").exists()) == (2, True, False)


def test_the_examples_in_the_docs_are_read(read, write):
    def blocks(page, language):
        return re.findall(
            rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text("utf-8"), re.S
        )

    assert read(blocks("election-files.md", "toml")[0]).election.voters == 6
    table, nominees = blocks("ballot-files.md", "csv")
    write("n.csv", nominees)
    assert approvals(read(table, nominees="n.csv"))["Chair"] == {"Ben": 2, "Ada": 1, "Eve": 0}
