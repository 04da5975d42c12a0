"""From a draft to a result on record, and the records of counts that declared nothing."""

import json
import shlex
import shutil
from pathlib import Path

import pytest

TABLE = "id,Chair,Clerk\n1,Ada,Cy\n2,Ada,Di\n3,Ben,Cy\n"
OLDER = Path(__file__).with_name("undeclared")


def last_command(ran):
    assert ran.status == 0, ran.err
    return shlex.split(ran.out.splitlines()[-1])[1:]


def test_each_command_ends_with_the_next_on_the_way_to_a_record(cli, write):
    write("my ballots.csv", TABLE + "4,Abstain,Cy\n")
    terms = last_command(cli("count", "my ballots.csv", "--blank", "Abstain"))
    assert cli(*last_command(cli(*terms))).status == 0
    assert cli("verify", "record.json", "my ballots.csv", "--terms", "terms.toml").status == 0
    assert "Abstain" not in Path("record.json").read_text()
    assert cli(*terms).status == 2  # it would write over the terms


@pytest.mark.parametrize(
    "command", ["count b.csv --save o", "count b.csv --report o", "convert b.csv o.toml"]
)
def test_a_draft_is_never_written(cli, write, command):
    write("b.csv", TABLE)
    ran = cli(*command.split())
    assert (ran.status, ran.out, list(Path().glob("o*"))) == (2, "", [])
    assert "execvote terms b.csv" in ran.err


@pytest.mark.parametrize(
    ("content", "choice"),
    [
        (TABLE + "4,Abstain,Cy\n", 'blank = ["Abstain"]'),
        (TABLE + "4,Re-open nominations,Cy\n", 'reopen = "Re-open nominations"'),
        (TABLE + "4,Adaa,Cy\n", 'aliases.Adaa = "Ada"'),
        ("Chair,Shares\nAda,5\nBen,80\nAda,2\n", 'weight_column = "Shares"'),
        ("Chair,Shares\nAda,5\nBen,80\nAda,2\n", 'ignore = ["Shares"]'),
        ("Email,Chair\na@x.org,Ada\na@x.org,Ben\nb@x.org,Ada\n", 'keep = "last"'),
    ],
)
def test_what_the_terms_could_not_place_stops_the_count_until_it_is_chosen(
    cli, write, content, choice
):
    assert cli("terms", write("b.csv", content), "--out", "t.toml").status == 0
    assert cli("count", "b.csv", "--terms", "t.toml").status == 2
    write("t.toml", Path("t.toml").read_text().replace(f"# {choice}", choice))
    ran = cli("count", "b.csv", "--terms", "t.toml", "--save", "r.json", "--json")
    assert ran.status == 0, ran.err
    assert set(ran.json["approvals"]["Chair"]) == {"Ada", "Ben"}


def test_the_drafted_terms_find_their_files_from_another_folder(cli, write):
    write("b.csv", "Email,Chair\na@x.org,Ada\nb@x.org,Ben\nz@y.org,Ben\n")
    cli("terms", "b.csv", "--roll", write("roll.txt", "a@x.org\nb@x.org\n"), "--out", "in/t.toml")
    assert cli("count", "b.csv", "--terms", "in/t.toml", "--json").json["voters"] == 2


def test_flags_after_the_vote_keep_the_fingerprint_and_their_text_off_the_record(cli, write):
    cli("terms", write("b.csv", TABLE), "--out", "t.toml")
    before = cli("count", "b.csv", "--terms", "t.toml", "--json").json["fingerprint"]
    write("b.csv", TABLE.replace("Clerk", "Clerk,Note") + "4,me gil@x.org,Cyril,hello\n")
    flags = "--blank", "me gil@x.org", "--alias", "Cyril=Cy"
    outputs = "--ignore=Note", "--save", "r.json", "--report", "r.html", "--json"
    ran = cli("count", "b.csv", "--terms", "t.toml", *flags, *outputs).json
    assert (ran["fingerprint"], ran["approvals"]["Clerk"]["Cy"]) == (before, 3)
    record, page = Path("r.json").read_text(), Path("r.html").read_text("utf-8")
    assert json.loads(record)["terms"]["added"] == []
    assert [word for word in ("gil@", "Cyril") if word in record + page] == []
    assert "was read as no mark: 1 mark" in page
    assert cli("verify", "r.json", "b.csv", *flags).status == 0
    without = cli("verify", "r.json", "b.csv")
    assert (without.status, "Give them again" in without.err) == (2, True)
    assert cli("count", "b.csv", "--terms", "t.toml", *flags, "--ignore=Chair").status == 2


def test_weights_with_more_digits_than_a_count_holds_are_rounded_and_verify(cli, write):
    write("b.csv", "Chair,Stake\nAda,1500.000000000000001\nBen,1499.999999123456789\n")
    write("t.toml", 'version = 1\nweight_column = "Stake"\nnominees = "n.csv"\n')
    write("n.csv", "Chair\nBen\nAda\n")
    ran = cli("count", "b.csv", "--terms", "t.toml", "--save", "r.json", "--json")
    assert (ran.json["winners"], ran.err) == ({"Chair": "Ada"}, "")
    assert cli("verify", "r.json", "b.csv").status == 0
    write("b.csv", "Chair,Stake\nAda,1500.000000000000001\nBen,1500\n")
    ran = cli("count", "b.csv", "--terms", "t.toml")  # rounded, they tie, and Ben is listed first
    assert (ran.status, "may have changed a winner" in ran.err) == (2, True)


@pytest.mark.parametrize("name", sorted({p.stem for p in OLDER.glob("*.json")} - {"staked"}))
def test_an_older_record_verifies_against_its_file_also_after_a_replacement(cli, tmp_path, name):
    shutil.copytree(OLDER, tmp_path, dirs_exist_ok=True)
    assert json.loads(Path(f"{name}.json").read_text("utf-8"))["version"] < 3
    for _ in range(2):
        ran = cli("verify", f"{name}.json", f"{name}.csv", "--json")
        assert ran.status == 0, ran.err
        cli("replace", f"{name}.json", "--office", next(iter(ran.json["winners"])))
    assert json.loads(Path(f"{name}.json").read_text("utf-8"))["version"] == 3
    lines = Path(f"{name}.csv").read_text("utf-8").splitlines(keepends=True)
    Path("cut.csv").write_text("".join(lines[:-1]), "utf-8")
    assert cli("verify", f"{name}.json", "cut.csv").status == 1


def test_an_older_count_of_preflib_stays_without_its_weights(cli):
    ran = cli("verify", OLDER / "staked.json", OLDER / "staked.cat")
    assert (ran.status, "--read weights=false" in ran.text) == (0, True)


def test_verify_says_what_an_older_count_passed_over(cli, tmp_path):
    shutil.copytree(OLDER, tmp_path, dirs_exist_ok=True)
    said = cli("verify", "struck.json", "struck.csv").err
    assert ("Ana Reys" in said, "Branch" in said) == (True, True)


def test_a_record_of_today_is_held_to_all_that_its_file_has(cli, write):
    write("n.csv", "Chair,Clerk\nAda,Cy\nBen,Di\n")
    cli("count", write("b.csv", TABLE), "--nominees", "n.csv", "--save", "r.json")
    assert cli("verify", "r.json", write("c.csv", TABLE.replace("Ben", "Ben;Zed"))).status != 0
