"""What a record holds, and what `verify` makes of a record that was changed."""

import copy
import hashlib
import json
from pathlib import Path

import pytest

from execvote import Election, InputError
from execvote.host import Registry
from execvote_plugins.officer import audit, record, record_file, stored_election
from execvote_plugins.toolkit import election_file
from tests.support import ELECTIONS, random_election

RELEASED = Path(__file__).with_name("record-version-1.json")


def test_it_has_the_inputs_hash_and_the_same_lines_each_time(cli, toy_record, unsalted):
    digest = hashlib.sha256((ELECTIONS / "toy.toml").read_bytes()).hexdigest()
    assert toy_record.read_text().count(digest) == 1
    assert json.loads(toy_record.read_text())["turnout"]["counted"] == 3
    again = cli("count", ELECTIONS / "toy.toml", "--save", "again.json", "--json").json
    assert unsalted("again.json") == unsalted(toy_record)
    assert again["record_sha256"] == hashlib.sha256(Path("again.json").read_bytes()).hexdigest()


def test_a_record_of_version_1_stays_valid(cli):
    result = cli("verify", RELEASED, "--json").json
    assert (result["verified"], result["replacements"]) == (True, 2)


@pytest.mark.parametrize("power", ["equal", "objective", "subjective"])
def test_an_election_is_stored_and_migrated_whole(power, monkeypatch):
    monkeypatch.setattr(election_file, "_BLOCK", 7)
    monkeypatch.setattr(stored_election, "_CELLS_IN_A_BLOCK", 20)
    for seed in range(40):
        election = random_election(seed, voters=30, candidates=11, power=power, twice=seed % 2 == 1)
        lines, old = stored_election.ballot_lines(election), election.to_dict()
        assert stored_election.parse(election_file.head(election), lines) == election
        migrated = list(record_file._migrated_ballots(old["ballots"], old["offices"]))
        assert stored_election.parse(election_file.head(election), migrated) == election
        assert [*election_file.election_lines(election)] == [*election_file.election_text(old)]


def test_any_name_survives(cli, filed):
    names = ["count", "approves", 'a "b" \\', "דוד", "\u2028x\x7f"]
    election = Election(dict.fromkeys(names, names), [{o: [o] for o in names}, {}])
    assert cli("count", filed(election), "--save", "r.json").status == 0
    assert record_file.load(Path("r.json")).poll.cast == election
    assert cli("verify", "r.json", "election.toml").status == 0


def test_a_record_saved_again_by_an_editor_still_verifies(cli, toy_record):
    text = json.dumps(json.loads(toy_record.read_text()), indent=4, sort_keys=True)
    toy_record.write_bytes(text.replace("\n", "\r\n").encode("utf-16"))
    assert cli("verify", toy_record).status == 0


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda r: r["winners"].update(o1="b"), 'winners, o1: the record has "b", but'),
        (lambda r: r["ballots"].pop(), "turnout, counted: the record has 3"),
        (lambda r: r["election"]["offices"][2]["candidates"].reverse(), "count, approvals, o3"),
        (lambda r: r["settings"].update(rule="independent"), "count, round 2, score"),
        (lambda r: r["count"]["rounds"].pop(), "count, round 3: the record has nothing"),
        (lambda r: r["replacements"][0].update(winner="c"), "replacement 1, winner"),
        (lambda r: r["replacements"][0].update(office="o9"), "replacement 1 cannot be redone"),
        (lambda r: r["replacements"].clear(), "winners, o2"),
    ],
)
def test_the_first_difference_is_named(cli, toy_record, edit, change, message):
    cli("replace", toy_record, "--office", "o2")
    edit(toy_record, change)
    ran = cli("verify", toy_record, "--json")
    assert (ran.status, ran.json["verified"]) == (1, False)
    assert message in ran.json["difference"]
    assert message in ran.err


def places(value, path=()):
    """The path to every value inside JSON content."""
    keys = value if isinstance(value, dict) else range(len(value)) if type(value) is list else ()
    for key in keys:
        yield (*path, key)
        yield from places(value[key], (*path, key))


def test_no_single_edit_crashes_or_passes_with_another_result(cli, toy_record):
    cli("replace", toy_record, "--office", "o2")
    original, registry = json.loads(toy_record.read_text()), Registry()
    truth, passed = original, set()
    for *parents, key in places(original):
        for value in ("remove", None, True, 2, 10**30, 1.5, "b", [], [[]], {"a": []}):
            content = table = copy.deepcopy(original)
            for parent in parents:
                table = table[parent]
            if value == "remove":
                del table[key]
            else:
                table[key] = value
            toy_record.write_text(json.dumps(content))
            try:
                steps = audit.redo(record_file.load(toy_record), registry, 10)
            except (InputError, audit.Mismatch):
                continue
            assert record.results(steps)["count"] == truth["count"]
            assert steps[-1].winners == truth["winners"]
            if content != original:
                passed.add([*parents, key][0] if parents[:1] != ["election"] else key)
    # Only what no result depends on, and a default that is left out, can change unnoticed.
    unnoticed = {"title", "settings", "replacements", "version", "legend"}
    assert passed == unnoticed | {"salt"} | {"files", "input", "turnout"}  # the files show these


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: text[: len(text) // 2], "damaged or was edited"),
        (lambda text: "", "empty"),
        (lambda text: "a,b\n", "not a count record"),
        (lambda text: '{"a":' * 100_000, "damaged or was edited"),
        (lambda text: text.replace('"version": 3', '"version": 4'), "has version 4"),
        (lambda text: text.replace('"title": ""', '"winners": {}'), "the same key twice"),
        (lambda text: text.replace('|1"', '|9"'), 'candidates of "o3"'),
        (lambda text: text.replace('|1"', '"'), "ballots: line"),
        (lambda text: text.replace('"1: ', '"0: '), "at least 1"),
        (lambda text: text.replace('|1"', '|1 1"'), 'candidates of "o3"'),
        (lambda text: text.replace('"seed": 0', '"seed": "0"'), "seed: expected a whole number"),
    ],
)
def test_an_unreadable_record_is_bad_input(cli, toy_record, damage, message):
    toy_record.write_text(damage(toy_record.read_text()))
    for ran in cli("verify", toy_record), cli("replace", toy_record, "--office", "o1"):
        assert ran.status == 2
        assert str(toy_record) in ran.err
        assert message in ran.err


@pytest.mark.parametrize("disguise", [float, bool])
def test_an_equal_value_of_another_type_is_a_difference(disguise):
    with pytest.raises(audit.Mismatch, match="voters"):
        audit._require_equal("count", {"voters": disguise(1)}, {"voters": 1})
