"""Whatever a release stored still opens, and whatever was written against it still runs."""

import json
import re
import shlex
import shutil
from pathlib import Path

import pytest
import tomli

import execvote
from execvote.host import Registry, rebuild_reports
from execvote_plugins.officer import record_file
from tests.released.surface import surface
from tests.support import ROOT, slow

RELEASES = sorted(path.parent.name for path in Path(__file__).parent.glob("*/surface.json"))

# What may improve from one release to the next: wording, and how a counter-example was found.
WORDING = {"note", "notes", "why", "explanation", "reason", "warnings", "instructions", "unit"}
HOW_FOUND = {"evidence", "searches", "tried", "source", "witness", "via", "proof", "plugins"}
# The changelog's upgrade step: a name that is no nominee is struck only on request.
UPGRADES = {"count ballots.csv": ["--read", "write_ins=strike"]}


@pytest.fixture(params=RELEASES)
def stored(request, cli, tmp_path):
    """Copies a release's files into the test's folder, and gives a reader for its JSON."""
    folder = Path(__file__).with_name(request.param)
    shutil.copytree(folder, tmp_path, dirs_exist_ok=True)
    return lambda name: json.loads((folder / name).read_text("utf-8"))


first_release = pytest.mark.parametrize("stored", ["f65eb2f"], indirect=True)


def lost(old, new, free=frozenset(), place=""):
    """Each place where `new` lacks or changes a value of `old`. Keys in `free` need only exist."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key, value in old.items():
            if key not in new:
                yield f"{place}.{key} is gone"
            elif key not in free:
                yield from lost(value, new[key], free, f"{place}.{key}")
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for index, pair in enumerate(zip(old, new, strict=True)):
            yield from lost(*pair, free, f"{place}[{index}]")
    elif old != new:
        yield f"{place} was {old!r} and is {new!r}"


def mended(results):
    """`results` without what was wrong in them: normal intervals from fewer than 30 elections."""
    for mean in (mean for scenario in results["scenarios"] for mean in scenario["measures"]):
        for part in filter(None, (mean, mean.get("difference"))):
            part["interval"] = part["interval"] if mean["measured"] >= 30 else None
    return results


def incompatible(old, new):
    """Why a call that fitted the parameters `old` may not fit `new`."""
    positional = [[p[0] for p in each if p[1].startswith("POSITIONAL")] for each in (old, new)]
    if positional[0] != positional[1][: len(positional[0])]:
        yield f"the positional parameters {positional[0]} became {positional[1]}"
    before, now = ({name: default for name, _, default in each} for each in (old, new))
    for name, default in before.items():
        if name not in now or default not in (None, now[name]):
            yield f"{name} is gone, or has another default"
    for name, kind, default in new:
        if name not in before and default is None and not kind.startswith("VAR"):
            yield f"{name} is new and required"


def test_the_comparisons_notice_a_break():
    assert len(list(lost({"a": [1], "b": 2, "c": 3}, {"a": [2], "c": 4}, {"b", "c"}))) == 2
    kind = "POSITIONAL_OR_KEYWORD"
    assert len(list(incompatible([["a", kind, "1"]], [["b", kind, None]]))) == 3


def test_names_and_parameters(stored):
    now = surface()["names"]
    released = stored("surface.json")["names"]
    broken = released.keys() - now.keys()
    for name, parameters in released.items():
        if parameters is not None and name in now and any(incompatible(parameters, now[name])):
            broken.add(name)
    upgrade_steps = (ROOT / "CHANGELOG.md").read_text("utf-8").partition("### Upgrade")[2]
    named = set(re.findall(r"\w+", " ".join(re.findall("`.+?`", upgrade_steps))))
    assert sorted(name for name in broken if name.rpartition(".")[2] not in named) == []


def test_hooks_plugins_options_commands_and_flags(stored):
    released, now = stored("surface.json"), surface()
    assert set(released["hooks"]) <= set(now["hooks"])
    for part in "options", "flags":
        for owner, names in released[part].items():
            assert set(names) <= set(now[part][owner]), owner


@first_release
@pytest.mark.parametrize("name", ["election.toml", "subjective.toml"])
def test_an_election_file_opens_whole(stored, name):
    content = tomli.loads(Path(name).read_text("utf-8"))
    content["ballots"] = [{"count": 1} | ballot for ballot in content["ballots"]]
    assert execvote.read(name).to_dict() == content


def test_commands_reply_as_they_did(stored, cli, tmp_path, monkeypatch):
    for number, (command, reply) in enumerate(stored("replies.json").items()):
        folder = tmp_path.with_name(f"{tmp_path.name}-{number}")
        monkeypatch.chdir(shutil.copytree(tmp_path, folder))
        words = shlex.split(command)
        ran = cli(*words, *UPGRADES.get(" ".join(words[:2]), ()), "--json")
        if words[0] == "convert" and "a table would drop" in ran.err:  # as the changelog says
            continue
        assert ran.status == 0, ran.err
        found = HOW_FOUND | {"voters", "offices"} if command.startswith("hunt") else set()
        free = WORDING | {"record_sha256"} | found
        reply.get("reading", {}).pop("unused", None)  # the changelog has both removals
        reply.pop("power_shares", None)
        assert list(lost(reply, ran.json, free)) == [], command


@pytest.mark.parametrize(
    ("stored", "record"),
    [("f65eb2f", "record.json"), ("f65eb2f", "lot-record.json"), ("a634726", "record.json")],
    indirect=["stored"],
)
def test_a_record_takes_another_replacement(stored, cli, record):
    before = cli("verify", record, "--json").json
    holder = "--winner", before["winners"]["Board (1)"]
    assert cli("replace", record, "--office", "Board (1)", *holder).status == 0
    after = json.loads(Path(record).read_text("utf-8"))
    assert after["replacements"][:-1] == stored(record)["replacements"]
    assert record_file.load(Path(record)).poll.cast == execvote.Election.from_dict(
        stored(record)["election"]
    )
    now = cli("verify", record, "--json").json
    for key in "verified", "turnout", "fingerprint", "files", "input":
        assert now[key] == before[key]
    for command in stored("replies.json"):
        if command.startswith(f"verify {record} "):
            assert cli(*shlex.split(command), "--json").json["file"]["same_sha256"]


def test_the_results_json_opens_whole(stored):
    results = stored("results.json")
    assert list(lost(results, execvote.Results.from_json(results).to_json())) == []


@slow
def test_the_store_opens_and_a_rerun_on_it_gives_the_same_results(stored, cli):
    Path("out").mkdir()
    shutil.move("run.sqlite", "out")
    results = stored("results.json")
    assert list(lost(results, cli("report", "out", "--json").json)) == []
    rerun = cli("run", "spec.toml", "--out", "out", "--json")
    assert rerun.status == 0, rerun.err
    assert list(lost(mended(results), rerun.json, WORDING | HOW_FOUND)) == []


@first_release
def test_a_plugin_of_each_kind_runs(stored, cli):
    registry = Registry(["plugin.py"])
    assert registry.problems == ()
    assert set(re.findall(r"execvote_\w+(?=\()", Path("plugin.py").read_text())) == set(
        stored("surface.json")["hooks"]
    )
    as_it_was = {
        "search": {"methods": ["tosses", {"name": "lp", "max_offices": 10}], "budget": 200}
    }
    hosts = {"executor": "backwards", "store": "json-store", "plugins": registry}
    results = execvote.run("plugin-spec.toml", out="out", settings=as_it_was, **hosts)
    released = mended(stored("plugin-results.json"))
    for before, now in zip(released["matrix"], results.matrix, strict=True):
        if (before["status"], now.status) == ("not-refuted", "refuted"):  # the searches got better
            before["status"] = now.status
    assert list(lost(released, results.to_json(), WORDING | HOW_FOUND)) == []
    assert "least-approved gjr" in Path("out/refuted.txt").read_text()
    assert rebuild_reports(Path("out"), registry, keeper="json-store") == results
    shown = cli("report", "out", "--store", "json-store", "--plugin", "plugin.py").text
    assert re.search(r"\d cells are refuted", shown)
