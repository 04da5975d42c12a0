"""A guess may be shown, but it goes on record only with the officer's reason."""

import json
from pathlib import Path

import pytest

import execvote

PLUGIN = """
from execvote import hookimpl
from execvote_plugins.toolkit import AnonymousFormat, RawBallot

class Unsure(AnonymousFormat):
    name = "unsure"

    @classmethod
    def recognises(cls, path):
        return 100 if path.suffix == ".unsure" else 0

    def parse(self, path, log):
        log.warn("Something is odd.")
        log.doubt("<Ada> may be two persons. Give --nominees.")
        return [RawBallot(1, {"Chair": ["Ada"]}), RawBallot(2, {"Chair": ["Ada", "Ben"]})]

@hookimpl
def execvote_formats():
    return [Unsure]
"""
DOUBT = "<Ada> may be two persons. Give --nominees."


@pytest.fixture
def plugged(cli, write):
    write("plugin.py", PLUGIN)
    write("a.unsure", "anything")
    write("n.csv", "Chair\nAda\nBen\n")
    return lambda *arguments: cli(*arguments, "--plugin", "plugin.py")


def test_a_doubt_comes_first_everywhere(plugged):
    preview = plugged("count", "a.unsure")
    assert preview.status == 0
    assert preview.text.index(DOUBT) < preview.text.index("2 ballots")
    counted = plugged("count", "a.unsure", "--json").json
    assert counted["warnings"][0] == DOUBT
    assert counted["reading"]["unsettled"] == [DOUBT]
    assert "Something is odd." in counted["reading"]["doubts"]
    with pytest.warns(UserWarning, match="a.unsure") as caught:
        execvote.read("a.unsure", plugins="plugin.py")
    assert DOUBT in str(caught[0].message)
    spec = {"rules": ["independent"], "measures": ["gini"], "scenarios": [{"file": "a.unsure"}]}
    assert DOUBT in execvote.run(spec, plugins="plugin.py").warnings[0]


@pytest.mark.parametrize("flags", [["--save"], ["--report"], ["--accept", " ", "--save"]])
def test_a_doubt_stops_writing(plugged, flags):
    ran = plugged("count", "a.unsure", "--nominees=n.csv", *flags, "out.html")
    assert (ran.status, Path("out.html").exists()) == (2, False)
    assert "--accept" in ran.err
    assert (DOUBT in ran.err) == (len(flags) == 1)


def test_an_accepted_doubt_stays_on_record_and_never_stops_verify(plugged):
    outputs = "--nominees=n.csv", "--save", "r.json", "--report", "r.html"
    assert plugged("count", "a.unsure", *outputs, "--accept", "<She> is one").status == 0
    assert plugged("replace", "r.json", "--office", "Chair", "--report", "r.html").status == 0
    record, page = json.loads(Path("r.json").read_text()), Path("r.html").read_text("utf-8")
    assert record["accepted"] == {"reason": "<She> is one", "doubts": [DOUBT]}
    assert "&lt;She&gt; is one" in page
    assert "&lt;Ada&gt; may be two persons" in page
    verified = plugged("verify", "r.json", "a.unsure")
    assert (verified.status, "<She> is one" in verified.text) == (0, True)


def test_a_doubt_cannot_be_washed_away_by_converting(plugged):
    ran = plugged("convert", "a.unsure", "out.toml", "--nominees=n.csv")
    assert (ran.status, DOUBT in ran.err, Path("out.toml").exists()) == (2, True, False)
