"""A run's results in one SQLite file."""

import json
import logging
import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

import attrs

from execvote import InputError
from execvote.host import OpenStore, Result, located, require_version
from execvote_plugins.stores.checksums import note_checksum, result_checksum

if TYPE_CHECKING:
    import sqlite3

STORE_VERSION = 3
"""Version 2 added the checksums, and version 3 the blocks."""
_APPLICATION_ID = 0x45584543  # "EXEC"
_SCHEMA = f"""
BEGIN;
CREATE TABLE notes (key TEXT PRIMARY KEY, json TEXT NOT NULL, checksum INTEGER);
CREATE TABLE series (id INTEGER PRIMARY KEY, hash TEXT NOT NULL UNIQUE);
CREATE TABLE results (
    series INTEGER NOT NULL REFERENCES series,
    number INTEGER NOT NULL,
    status TEXT NOT NULL,
    detail,
    checksum INTEGER,
    PRIMARY KEY (series, number)
) WITHOUT ROWID;
PRAGMA application_id = {_APPLICATION_ID};
PRAGMA user_version = {STORE_VERSION};
COMMIT;
"""
_DAMAGE = ("SQLITE_CORRUPT", "SQLITE_NOTADB", "SQLITE_ERROR", "SQLITE_CONSTRAINT")
_log = logging.getLogger("execvote")


@attrs.frozen
class Sqlite:
    """Keep each result in run.sqlite as it arrives. A damaged one is computed again."""

    name: ClassVar[str] = "sqlite"

    @contextmanager
    def open(self, folder: Path, *, create: bool) -> Iterator[OpenStore]:
        import sqlite3

        path = folder / "run.sqlite"
        if not create and not path.is_file():
            raise InputError(
                f"{folder}: there is no run here in run.sqlite. Name the folder that --out named, "
                "and give the run's --store if it had one."
            )
        with _explained(path):
            readable_only = not create and not (
                os.access(folder, os.W_OK) and os.access(path, os.W_OK)
            )
            connection = _copy(path) if readable_only else sqlite3.connect(path, timeout=1)
        with closing(connection):
            with _explained(path), located(path):
                _prepare(connection)
            yield _Open(path, connection)


def _copy(path: Path) -> "sqlite3.Connection":
    """A temporary copy of a store that cannot be written to, and so neither locked nor upgraded."""
    import sqlite3

    copy = sqlite3.connect("")
    with closing(sqlite3.connect(f"{path.resolve().as_uri()}?immutable=1", uri=True)) as original:
        original.backup(copy)
    return copy


def _prepare(connection: "sqlite3.Connection") -> None:
    # Text that is no longer UTF-8 then fails its checksum, and costs only its own row.
    connection.text_factory = lambda data: data.decode("utf-8", "replace")
    # The lock is the system's, so it ends with the process, however that ends.
    connection.execute("PRAGMA locking_mode = EXCLUSIVE")
    connection.executescript("BEGIN EXCLUSIVE; COMMIT")
    if not connection.execute("SELECT 1 FROM sqlite_master").fetchone():
        connection.executescript(_SCHEMA)
    if connection.execute("PRAGMA application_id").fetchone()[0] != _APPLICATION_ID:
        raise InputError("this database is not an execvote run. Choose another folder.")
    version = connection.execute("PRAGMA user_version").fetchone()[0]
    require_version(version, STORE_VERSION, "run store")
    if version == 1:
        from execvote_plugins.stores.migration import upgrade

        upgrade(connection)
    if version < STORE_VERSION:  # a result of one election is still read, as a block of one
        connection.execute(f"PRAGMA user_version = {STORE_VERSION}")
    connection.execute("PRAGMA journal_mode = WAL")
    connection.execute("PRAGMA synchronous = NORMAL")


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    import sqlite3

    try:
        yield
    except (sqlite3.DatabaseError, UnicodeDecodeError) as error:  # SQLite may quote damaged text
        code = getattr(error, "sqlite_errorname", "SQLITE_CORRUPT")
        if code.startswith("SQLITE_BUSY"):
            advice = "another run is using this folder. Wait for it, or choose another folder."
        elif code.startswith(_DAMAGE):
            advice = f"the store is damaged: {error}. Move it away to start afresh."
        else:
            advice = (
                f"cannot write: {error}. Check the free space and the permissions, then run the "
                "same command to go on."
            )
        raise InputError(f"{path}: {advice}") from error


@attrs.frozen
class _Open:
    """An open store. What fails its checksum is treated as missing, with a warning."""

    path: Path
    connection: "sqlite3.Connection"
    ids: dict[str, int] = attrs.field(factory=dict)
    warned: set[str] = attrs.field(factory=set)

    def load(self, series: Sequence[str], numbers: range) -> Iterable[Result]:
        with _explained(self.path), self.connection:
            return [result for key in series for result in self._intact(key, numbers)]

    def _intact(self, series: str, numbers: range) -> Iterator[Result]:
        rows = self.connection.execute(
            "SELECT number, status, detail, checksum FROM results "
            "WHERE series = ? AND number >= ? AND number < ? ORDER BY number",
            (self._id(series), numbers.start, numbers.stop),
        )
        last = numbers.start - 1
        for number, status, detail, checksum in rows.fetchall():
            intact = checksum == result_checksum(series, number, status, detail)
            # A damaged key can mislead SQLite's search, to an intact row that was not asked for.
            if intact and type(number) is int and last < number < numbers.stop:
                last = number
                yield Result(series, number, status, detail)
            else:
                self._warn("some results are damaged. They are computed again.")
                if not intact:  # a new block may start elsewhere, and so not replace it
                    query = "DELETE FROM results WHERE series = ? AND number = ?"
                    self.connection.execute(query, (self._id(series), number))

    def save(self, results: Sequence[Result]) -> None:
        with _explained(self.path), self.connection:
            rows = [
                (self._id(key), n, status, detail, result_checksum(key, n, status, detail))
                for key, n, status, detail in results
            ]
            self.connection.executemany(
                "INSERT OR REPLACE INTO results VALUES (?, ?, ?, ?, ?)", rows
            )

    def get(self, key: str) -> Any:
        with _explained(self.path):
            query = "SELECT json, checksum FROM notes WHERE key = ?"
            row = self.connection.execute(query, (key,)).fetchone()
        if row is None:
            return None
        text, checksum = row
        if checksum != note_checksum(key, text):
            self._warn(f'the note "{key}" is damaged, and is not used.')
            return None
        return json.loads(text)

    def put(self, key: str, value: Any) -> None:
        text = json.dumps(value)
        with _explained(self.path), self.connection:
            self.connection.execute("DELETE FROM notes WHERE key = ?", (key,))
            if value is not None:
                row = key, text, note_checksum(key, text)
                self.connection.execute("INSERT INTO notes VALUES (?, ?, ?)", row)

    def _id(self, series: str) -> int:
        if series not in self.ids:
            query = "SELECT id FROM series WHERE hash = ?"
            row = self.connection.execute(query, (series,)).fetchone()
            if row is None:
                added = self.connection.execute("INSERT INTO series (hash) VALUES (?)", (series,))
                row = (added.lastrowid,)
            self.ids[series] = row[0]
        return self.ids[series]

    def _warn(self, message: str) -> None:
        if message not in self.warned:
            self.warned.add(message)
            _log.warning(f"{self.path}: {message}")
