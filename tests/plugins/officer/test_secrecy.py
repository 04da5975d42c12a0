"""No page and no record gives a vote away."""

import os
import re
import stat
from pathlib import Path

import pytest

from execvote import Ballot, Election
from execvote_plugins.toolkit.election_file import election_lines

TERMS = """version = 1
weight_column = "Votes"
offices = [
    { name = "Chair", candidates = ["Ada", "Ben", "Cy"] },
    { name = "Clerk", candidates = ["Di", "Ed", "Flo"] },
]
"""
OUTPUTS = "--save=r.json", "--report=r.html", "--declaration=d.html"


@pytest.fixture
def pages(cli, write):
    """Both pages for these rows, after the count and after a replacement, without their hashes."""

    def read():
        texts = (Path(name).read_text("utf-8") for name in ("r.html", "d.html"))
        return [re.sub("[0-9a-f]{16,}", "", text) for text in texts]

    def pages_(rows, *flags):
        ballots = write("b.csv", "\n".join(["Votes,Chair,Clerk", *rows]))
        terms = "--terms", write("t.toml", TERMS)
        ran = cli("count", ballots, *terms, *OUTPUTS, "--overwrite", *flags)
        assert ran.status == 0, ran.err
        first = read()
        assert cli("replace", "r.json", "--office=Chair", *OUTPUTS[1:]).status == 0
        return first + read()

    return pages_


def test_with_a_rare_weight_the_pages_depend_on_nothing_but_winners_and_turnout(pages):
    others = ["1,Ada,Di"] * 30 + ["1,Ben,Di"] * 5
    votes = "20,Ada;Ben,Di", "7,Ada,Flo", "10,Ben,Ed"
    first, *rest = (pages([*others, vote]) for vote in votes)
    assert all(shown == first for shown in rest)
    assert "Ada" in first[0]


@pytest.mark.parametrize(("heavy", "shown"), [(0, True), (4, False), (5, True)])
def test_weights_that_enough_ballots_share_keep_their_figures(pages, heavy, shown):
    result = pages(["1,Ada,Di"] * 50 + ["1,Ben,Di"] + ["2,Ben,Ed"] * heavy)[0]
    assert ('id="rounds"' in result) == shown


def test_a_common_weight_may_be_rare_in_one_electorate(cli, write):
    members = [(f"m{n}@club.example", 1 + n % 2, "PG" if n < 3 else "UG") for n in range(12)]
    write("roll.csv", "Email,Votes,Level\n" + "".join(f"{m},{v},{k}\n" for m, v, k in members))
    write("b.csv", "Email,Chair,Clerk\n" + "".join(f"{m},Ada,Di\n" for m, _, _ in members))
    terms = TERMS.replace('"Flo"]', '"Flo"], electorate = { Level = ["PG"] }')
    write("t.toml", f'roll = "roll.csv"\n{terms}')
    assert cli("count", "b.csv", "--terms=t.toml", *OUTPUTS).status == 0
    assert 'id="withheld"' in Path("r.html").read_text("utf-8")


@pytest.mark.parametrize(
    "flags",
    [
        ["--blank", "myself gil@club.example"],
        ["--alias", "myself gil@club.example=Cy"],
        ["--read", "write_ins=strike"],
        ["--read", "write_ins=strike", "--accept", "We looked"],
    ],
)
def test_no_write_in_is_written(pages, flags):
    rows = ["1,Ada,Di"] * 5 + ["1,Ben,Ed", "1,myself gil@club.example,Di"]
    written = [*pages(rows, *flags), Path("r.json").read_text("utf-8")]
    assert not any(re.search("myself|gil@", text) for text in written)


def test_no_label_of_a_group_is_written(cli, write):
    ballots = [Ballot({"x": ["a"]}, 2, group='nörth "1"'), Ballot({"x": ["a"]}, group="south"), {}]
    election = Election({"x": ["a", "b"]}, ballots)
    path = write("e.toml", "".join(election_lines(election)))
    assert cli("convert", path, "copy.toml").status == 0
    assert Path("copy.toml").read_text("utf-8").count("group = ") == 2
    assert cli("count", path, *OUTPUTS).status == 0
    assert cli("verify", "r.json", path).status == 0
    for name in "r.json", "r.html", "d.html":
        assert not re.search("nörth|south", Path(name).read_text("utf-8"))


@pytest.mark.skipif(os.name != "posix", reason="it needs modes")
def test_the_record_is_its_owners_alone_from_its_first_byte(cli, toy_record, monkeypatch):
    modes = [toy_record.stat().st_mode]
    toy_record.chmod(0o644)
    monkeypatch.setattr(os, "fsync", lambda file: modes.append(os.fstat(file).st_mode))
    assert cli("replace", toy_record, "--office=o2").status == 0
    assert list(map(stat.S_IMODE, [*modes, toy_record.stat().st_mode])) == [0o600] * 3
