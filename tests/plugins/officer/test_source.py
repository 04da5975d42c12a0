"""`verify RECORD FILE`, and what of a form's export reaches a record or a page."""

import json
import shutil
from pathlib import Path

import pytest

from execvote_plugins.toolkit import decoding
from tests.support import ROOT, SHARED, needs_shared

FLAGS = ("--nominees", "nominees.csv", "--roll", "members.txt", "--keep", "last")
FLAGS += ("--ignore", "I confirm that I am a member", "--read", "write_ins=strike")
TABLE = "x,y\nZoë,c\nZoë,c\nb,d\n"


@pytest.fixture
def save(cli, write):
    """Count this content under the nominees of `TABLE`, into the record "r"."""
    nominees = write("n.csv", "x,y\nb,c\nZoë,d\n,e\n")

    def save_(content, *flags):
        ran = cli("count", write("a.csv", content), "--nominees", nominees, "--save=r", *flags)
        assert ran.status == 0, ran.err
        return json.loads(Path("r").read_text("utf-8"))

    return save_


@pytest.fixture
def party(cli, tmp_path):
    """The example election, counted, with its record in a folder of its own."""
    shutil.copytree(ROOT / "contrib" / "party", tmp_path, dirs_exist_ok=True)
    ran = cli("count", "responses.csv", *FLAGS, "--save", "out/r.json", "--report", "out/r.html")
    assert ran.status == 0
    return tmp_path


def test_no_voter_time_or_folder_is_written(cli, party):
    cli("replace", "out/r.json", "--office", "Health", "--report", "out/later.html")
    for name in "r.json", "r.html", "later.html":
        text = (party / "out" / name).read_text()
        assert [word for word in ("example.org", "2026", "GMT", party.name) if word in text] == []


def test_the_order_of_rows_shows_only_in_the_hash(save):
    header, *rows = TABLE.splitlines(keepends=True)
    records = [save(text, "--overwrite") for text in (TABLE, header + "".join(reversed(rows)))]
    assert records[0]["files"][0].pop("sha256") != records[1]["files"][0].pop("sha256")
    assert records[0] | {"salt": ""} == records[1] | {"salt": ""}


@pytest.mark.parametrize("flag", ["--save", "--report"])
def test_an_export_is_not_put_on_record_until_its_offices_are_confirmed(cli, party, flag):
    ran = cli("count", "responses.csv", *FLAGS[2:], flag, "new")
    assert (ran.status, Path("new").exists()) == (2, False)
    assert "--nominees" in ran.err


@pytest.mark.parametrize("name", ["nominees.csv", "members.txt"])
def test_the_other_inputs_are_never_overwritten(cli, party, name):
    before = Path(name).read_bytes()
    assert cli("count", "responses.csv", *FLAGS, "--save", name, "--overwrite").status == 2
    assert Path(name).read_bytes() == before


def test_the_file_is_read_as_before_from_any_folder(cli, party, monkeypatch):
    monkeypatch.chdir(party.parent)
    result = cli("verify", party / "out" / "r.json", party / "responses.csv", "--json").json
    assert (result["verified"], result["file"]["same_sha256"]) == (True, True)


def test_files_that_have_moved(cli, party):
    Path("nominees.csv").unlink()
    ran = cli("verify", "out/r.json", "responses.csv")
    assert ran.status == 0
    assert "the record's own list of candidates stands in" in ran.err
    Path("members.txt").rename("roll.txt")
    ran = cli("verify", "out/r.json", "responses.csv")
    assert ran.status == 2
    assert "Name it with --roll" in ran.err
    assert cli("verify", "out/r.json", "responses.csv", "--roll", "roll.txt").status == 0


def test_a_converted_file_holds_the_ballots(cli, party):
    for copy in "copy.toml", "copy.csv":
        assert cli("convert", "responses.csv", copy, *FLAGS).status == 0
        assert cli("verify", "out/r.json", copy).status == 0


@pytest.mark.parametrize(
    "content",
    [
        "x,y\nb,d\nZoë,c\nZoë,c\n",
        TABLE.replace(",", "\t").encode("utf-16"),
        "y,x\nc,ZOË\nc,ZOË\nd,b\n",
    ],
)
def test_a_copy_passes_and_its_other_hash_is_told(cli, write, save, content):
    save(TABLE.encode("cp1252"), "--encoding", "cp1252")
    ran = cli("verify", "r", write("b.csv", content), "--json")
    assert (ran.status, ran.json["file"]["same_sha256"]) == (0, False)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (TABLE + "b,d\n", "the record has 3 ballots, but the file has 4"),
        (TABLE.replace("b,d", "b,c"), '"c" has 2 approvals for "y" in the record, but 3 in'),
        (TABLE.replace("b,d", "b,d;e"), '"e" has 0 approvals for "y" in the record, but 1 in'),
        ("x,y\nZoë,c\nZoë,d\nb,c\n", "the file lacks 2 of the record's ballots"),
    ],
)
def test_other_ballots_fail(cli, write, save, content, message):
    save(TABLE)
    ran = cli("verify", "r", write("b.csv", content))
    assert ran.status == 1
    assert message in ran.err


def test_a_ballots_own_power_is_part_of_it(cli, write):
    text = """offices = [{ name = "x", candidates = ["a"] }, { name = "y", candidates = ["b"] }]
        ballots = [{ approves = { x = ["a"] }, power = { x = 5 } }, { approves = { y = ["b"] } }]"""
    cli("count", write("a.toml", text), "--rule", "greedy-pav", "--save", "r")
    assert cli("verify", "r", write("b.toml", text.replace("5", "6"))).status == 1


def test_a_forged_tie_order_is_caught_by_the_file(cli, write, edit):
    write("a.csv", "x\na\nb\n")
    write("n.csv", "x\nb\na\n")
    cli("count", "a.csv", "--nominees", "n.csv", "--save", "forged")
    edit(Path("forged"), lambda record: record["files"].pop())
    assert cli("verify", "forged").status == 0
    ran = cli("verify", "forged", "a.csv")
    assert ran.status == 1
    assert 'candidates for "x"' in ran.err


def test_a_missing_file_is_bad_input(cli, toy_record):
    assert cli("verify", toy_record, "nothing.csv").status == 2
    assert cli("verify", toy_record, "--keep", "last").status == 2


@needs_shared
@pytest.mark.parametrize("name", ["survey/ministers-2022.csv", "cvr/dominion_boulder_2024.csv"])
def test_real_ballots_from_count_to_verify(cli, name):
    path = SHARED / "data" / name
    cli("terms", path, "--out=t.toml")
    counted = cli("count", path, "--nominees=t.toml", "--save", "r", "--json").json
    office = counted["rounds"][0]["office"]
    replaced = cli("replace", "r", "--office", office, "--report", "r.html", "--json").json
    assert [o for o, w in counted["winners"].items() if replaced["winners"][o] != w] == [office]
    assert cli("verify", "r", path).status == 0


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("category-order.pb", '"education,culture" in the record, but 1'),
        ("ess-box-columns.csv", '"seqno" in the record, but 0 in the file'),
        ("ess-unquoted-comma.csv", "in the record, but"),
    ],
)
def test_a_record_of_a_file_that_the_first_release_misread(cli, name, cause):
    file = ROOT / "tests/plugins/formats/cases" / name
    shutil.copy(Path(__file__).with_name("misread") / f"{file.stem}.json", "r")
    office = next(iter(cli("verify", "r", "--json").json["winners"]))
    assert cli("replace", "r", "--office", office).status == 0
    assert cli("verify", "r").status == 0
    ran = cli("verify", "r", file, "--json")
    assert (ran.status, ran.json["file"]["reads_otherwise"]) == (1, True)
    assert "now reads otherwise" in ran.json["difference"]
    assert cause in ran.json["difference"]


def test_a_bad_flag_is_not_blamed_on_the_record(cli, save):
    save(TABLE)
    assert cli("verify", "r", "a.csv", "--office", "z").status == 2
    ran = cli("verify", "r", "a.csv", "--office", "x", "--json")
    assert (ran.status, ran.json["file"]["reads_otherwise"]) == (1, False)


def test_the_file_is_read_in_the_encoding_that_was_guessed_then(cli, write, save, monkeypatch):
    assert save(TABLE.encode("cp1252"))["input"]["options"]["encoding"] == "cp1252"
    assert cli("verify", "r", write("b.csv", TABLE)).status == 0
    monkeypatch.setattr(
        decoding, "_likeliest", lambda data: "utf-8" if "Zoë".encode() in data else "cp1251"
    )
    assert cli("verify", "r", "a.csv").status == 0
