"""A third party's format gets the built-ins' cleaning, and its own options."""

import json
import random
from pathlib import Path

import pytest

import execvote
from execvote import InputError
from execvote.testing import check_format

PLUGIN = """
import attrs
from execvote import hookimpl
from execvote_plugins.toolkit import BallotFormat, RawBallot, TableFormat

@attrs.frozen
class Slips(BallotFormat):
    name = "slips"
    sign: str = ":"
    times: int = 1
    title: str = ""

    @classmethod
    def recognises(cls, path):
        return 100 if path.suffix == ".slips" else 0

    def parse(self, path, log):
        for number, line in enumerate(self.text(path, log).splitlines(), 1):
            voter, time, *written = line.split()
            marks = {}
            for office, name in (mark.split(self.sign) for mark in written):
                marks.setdefault(self.title + office, []).append(name)
            yield RawBallot(number, marks, voter=voter, time=time, count=self.times)

class Pairs(TableFormat):
    name = "pairs"

    @classmethod
    def recognises(cls, path):
        return 100 if path.suffix == ".pairs" else 0

    def parse(self, path, log):
        for number, (voter, *names) in list(self.rows(path, log))[1:]:
            yield RawBallot(number, {"Chair": names}, voter=voter)

@hookimpl
def execvote_formats():
    return [Slips, Pairs]
"""
SLIPS = """101 2026-03-02 R10:Ada R2:Cy
102 2026-03-01 R10:ada R10:Ben r2:Cy
101 2026-03-01 R10:Ben R2:Di
999 2026-03-01 R10:Ben R2:Eve
"""


@pytest.fixture
def count(cli, write):
    write("plugin.py", PLUGIN)
    write("a.slips", SLIPS)
    write("roll.txt", "101\n102\n103\n")
    write("nominees.csv", "R2,R10\nDi,Ben\nCy,Ada\n")
    return lambda *arguments: cli("count", *arguments, "--plugin", "plugin.py", "--json")


@pytest.mark.parametrize(
    ("flags", "voters", "approvals"),
    [
        ("--keep all", 4, {"R2": {"Cy": 2, "Di": 1, "Eve": 1}, "R10": {"Ada": 2, "Ben": 3}}),
        ("--roll roll.txt --keep last", 2, {"R2": {"Cy": 2}, "R10": {"Ada": 2, "Ben": 1}}),
        (
            "--nominees nominees.csv --keep all --blank Eve",
            4,
            {"R2": {"Di": 1, "Cy": 2}, "R10": {"Ben": 3, "Ada": 2}},
        ),
        ("--keep all --ignore R2 --limit-per-office 1", 4, {"R10": {"Ada": 1, "Ben": 2}}),
        ("--keep all --office R10 --limit 1 --read times=3", 12, {"R10": {"Ada": 3, "Ben": 6}}),
    ],
)
def test_the_base_cleans(count, flags, voters, approvals):
    counted = count("a.slips", *flags.split()).json
    assert counted["voters"] == voters
    assert json.dumps(counted["approvals"]) == json.dumps(approvals)  # the order decides ties


def test_the_order_of_the_lines_decides_nothing(count, write):
    lines = ["1 2026-01-01 b:x", "2 2026-01-01 a:y", "3 2026-01-01 A:z c:w"]
    elections = {
        execvote.read(
            write("b.slips", "\n".join(random.Random(seed).sample(lines, 3))), plugins="plugin.py"
        )
        for seed in range(8)
    }
    assert len(elections) == 1


def test_an_option_of_its_own_goes_on_record_and_is_used_to_verify(count, cli, write):
    write("b.slips", SLIPS.replace(":", "7").replace("R10", "Rx"))
    write("n.csv", "R2,Rx\nCy,Ada\nDi,Ben\nEve,\n")
    flags = "--read", "sign=7", "--read", "times=2"
    assert (
        count("b.slips", "--nominees=n.csv", "--keep=all", *flags, "--save", "r.json").json[
            "voters"
        ]
        == 8
    )
    verified = cli("verify", "r.json", "b.slips", "--plugin", "plugin.py")
    assert verified.status == 0
    assert " ".join(flags) in verified.text
    assert (
        cli("verify", "r.json", "b.slips", "--plugin", "plugin.py", "--read", "times=3").status == 1
    )


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--read sing=x", 'Did you mean "sign"'),
        ("--read times=many", "times: expected a whole number"),
        ("--read times=0", "must be at least 1"),
        ("--read times", 'there is no "="'),
        ("--read keep=last --keep first", "use --keep"),
        ("--read seats=2", "use --seats"),
    ],
)
def test_a_bad_option_is_refused(count, flags, cause):
    ran = count("a.slips", *flags.split())
    assert (ran.status, cause in ran.err) == (2, True), ran.err


def test_text_is_no_number_outside_the_command_line(count):
    with pytest.raises(InputError, match="expected a whole number"):
        execvote.read("a.slips", times="2", plugins="plugin.py")


def test_a_table_format_gets_the_rows(count, write):
    write("a.pairs", "Voter;First;Second\n101; Ada ;Ben\n\n102;Ada\n999;Ben;\n")
    counted = count("a.pairs", "--roll", "roll.txt").json
    assert counted["approvals"] == {"Chair": {"Ada": 2, "Ben": 1}}
    assert counted["reading"]["set_aside"] == [{"rows": [5], "reason": "not on the roll"}]
    check_format("pairs", [Path("a.pairs")], plugins="plugin.py")


def test_one_member_cannot_quietly_vote_several_times(count):
    ran = count("a.slips", "--roll", "roll.txt", "--read", "times=5", "--save", "r.json")
    assert (ran.status, "counts several times" in ran.err) == (2, True)


def test_an_option_reaches_its_format_whatever_its_name(count, write):
    write("t.toml", 'version = 1\ntitle = "Heading"\nkeep = "all"\n[read]\ntitle = "x"\n')
    for flags in ["--keep=all", "--read", "title=x", "--title=Heading"], ["--terms", "t.toml"]:
        assert list(count("a.slips", *flags).json["winners"]) == ["xR2", "xR10"]
    for key in "seed", "label", "name", "quorum":
        assert count("a.slips", "--keep=all", "--read", f"{key}=1").status == 2
