"""A damaged store is computed again or refused, and a store of version 1 is upgraded."""

import os
import random
import shutil
import sqlite3
from contextlib import closing, suppress
from pathlib import Path

import pytest

import execvote
from execvote import InputError
from execvote.host import Registry, Result, rebuild_reports
from execvote_plugins.stores import migration
from execvote_plugins.stores.sqlite import Sqlite

RELEASED = Path(__file__).parents[2] / "released" / "f65eb2f" / "run.sqlite"
SPEC = {
    "elections": 4,
    "rules": ["independent"],
    "axioms": ["gjr"],
    "measures": ["satisfaction"],
    "scenarios": [{"generator": "ic", "voters": 12, "offices": 3, "candidates": 2}],
    "search": {"methods": []},
}
ROWS = "SELECT hash, number, status, detail FROM results JOIN series ON id = series"


def sql(folder, statement):
    with closing(sqlite3.connect(folder / "run.sqlite")) as connection, connection:
        cursor = connection.execute(statement)
        assert cursor.rowcount != 0
        return cursor.fetchall()


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    folder = tmp_path_factory.mktemp("original")
    return folder, execvote.run(SPEC, out=folder)


@pytest.fixture
def results(original, tmp_path):
    """The results of a finished run, whose store is copied into the test's folder."""
    shutil.copy(original[0] / "run.sqlite", tmp_path)
    return original[1]


@pytest.fixture
def released(tmp_path):
    shutil.copyfile(RELEASED, tmp_path / "run.sqlite")
    return tmp_path


@pytest.mark.parametrize(
    "damage",
    [
        "results SET detail = replace(detail, 'equal', 'outside')",
        "results SET status = CAST(x'68ff6c64' AS TEXT)",
        "results SET detail = '[' WHERE status IN ('block', 'searched')",
        "results SET checksum = NULL",
        "OR REPLACE results SET number = 1 WHERE number = 0",
        "OR REPLACE results SET series = 1 WHERE series = 2",
    ],
)
def test_a_damaged_result_is_computed_again(tmp_path, results, caplog, damage):
    sql(tmp_path, f"UPDATE {damage}")
    for _ in range(2):  # the second run finds it repaired
        assert execvote.run(SPEC, out=tmp_path) == results
        (warning,) = caplog.messages
        assert "some results are damaged" in warning


@pytest.mark.parametrize("text", ["'{'", "'[7]'", "replace(json, '4', '5') || ' '"])
def test_damaged_notes_stop_a_report_until_the_run_is_repeated(cli, tmp_path, results, text):
    sql(tmp_path, f"UPDATE notes SET json = {text}")
    ran = cli("report", ".")
    assert ran.status == 2
    assert 'the note "results" is damaged' in ran.err
    assert execvote.run(SPEC, out=tmp_path) == results
    assert rebuild_reports(tmp_path, Registry()) == results


def test_no_report_is_written_while_the_inputs_are_unknown(cli, tmp_path, results):
    sql(tmp_path, "UPDATE notes SET json = '[' WHERE key = 'inputs'")
    assert cli("report", ".").status == 2
    assert not (tmp_path / "results.json").exists()


@pytest.mark.parametrize("damage", ["DROP TABLE series", "PRAGMA user_version = 1"])
def test_a_damaged_layout_is_refused(tmp_path, results, damage):
    sql(tmp_path, damage)
    with pytest.raises(InputError, match="the store is damaged"):
        execvote.run(SPEC, out=tmp_path)


def test_no_changed_byte_gives_a_wrong_result_or_a_traceback(tmp_path):
    saved = [Result(key, n, "any-status", n / 7) for key in "ab" for n in range(150)]
    with Sqlite().open(tmp_path, create=True) as store:
        store.save(saved)
        store.put("note", [1, 2])
    path, rng, losses = tmp_path / "run.sqlite", random.Random(1), 0
    sound = path.read_bytes()
    for place in rng.sample([at for at, byte in enumerate(sound) if byte], 200):
        path.write_bytes(sound[:place] + bytes([rng.randrange(256)]) + sound[place + 1 :])
        with suppress(InputError), Sqlite().open(tmp_path, create=False) as store:
            loaded = list(store.load("ab", range(50, 100)))
            assert loaded == [r for r in saved if 50 <= r.number < 100 and r in loaded]
            assert store.get("note") in ([1, 2], None)
            losses += len(loaded) < 100
    assert losses > 20


def loaded(folder, rows):
    with Sqlite().open(folder, create=False) as store:
        return sorted(store.load(sorted({row[0] for row in rows}), range(99)))


def test_version_1_is_upgraded_whole(released, caplog):
    rows, notes = sql(released, ROWS), sql(released, "SELECT key, json FROM notes")
    assert loaded(released, rows) == sorted(rows) != []
    assert sql(released, "SELECT key, json FROM notes") == notes
    assert (sql(released, "PRAGMA user_version"), caplog.messages) == ([(3,)], [])


@pytest.mark.parametrize("release", ["f65eb2f", "a634726"])
def test_a_read_only_folder_is_reported_on_and_left_alone(cli, tmp_path, monkeypatch, release):
    stored = (RELEASED.parents[1] / release / "run.sqlite").read_bytes()
    (tmp_path / "run.sqlite").write_bytes(stored)
    monkeypatch.setattr("os.access", lambda path, mode: mode == os.R_OK)  # root may write anywhere
    ran = cli("report", ".", "--json")
    assert (ran.status, ran.json["name"], "read-only" in ran.err) == (0, "released", True)
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [stored]


def test_an_upgrade_that_fails_half_way_changes_nothing(released, monkeypatch):
    def everything():
        queries = ROWS, "SELECT * FROM notes", "SELECT * FROM sqlite_master", "PRAGMA user_version"
        return [sql(released, query) for query in queries]

    before = everything()
    monkeypatch.setattr(migration, "result_checksum", None)
    with pytest.raises(InputError):
        loaded(released, [])
    assert everything() == before


@pytest.mark.parametrize(
    ("damage", "status"),
    [
        ("status = 'hele'", "held"),
        ("detail = 'twicf'", "held"),
        ("detail = 'x'", "measured"),
        ("detail = '['", "elected"),
    ],
)
def test_rows_of_version_1_are_checked_for_their_form(released, damage, status):
    rows = sql(released, ROWS)
    sql(released, f"UPDATE results SET {damage} WHERE status = '{status}'")
    assert loaded(released, rows) == sorted(row for row in rows if row[2] != status)


@pytest.mark.parametrize(
    "change",
    [
        "UPDATE notes SET json = '{' WHERE key = 'results'",
        "UPDATE notes SET json = '{\"version\": 1}' WHERE key = 'results'",
        "UPDATE notes SET json = '[7]' WHERE key = 'inputs'",
        "UPDATE notes SET json = CAST(x'ff' AS TEXT) WHERE key = 'results'",
        "INSERT OR REPLACE INTO notes VALUES ('spec', '{}')",  # a later run began, and was killed
    ],
)
def test_damaged_or_outdated_notes_of_version_1_stop_a_report(cli, released, change):
    sql(released, change)
    ran = cli("report", ".")
    assert ran.status == 2
    assert "Run the same command again" in ran.err
