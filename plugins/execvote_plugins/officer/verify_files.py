"""Checking the files of a count against its record."""

import os
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from execvote import InputError, Reading
from execvote.host import Registry
from execvote_plugins.officer.differences import ballot_difference, slate_difference
from execvote_plugins.officer.inputs import read_poll
from execvote_plugins.officer.poll import Poll
from execvote_plugins.officer.record import Record, sha256
from execvote_plugins.officer.source import (
    FILE_OPTIONS,
    LAYOUT_OPTIONS,
    UNRECORDED,
    first_file,
    hashes,
    like,
    several,
)
from execvote_plugins.toolkit.ballots.matching import NOT_A_NOMINEE

_NO_OFFICE = ("ids", "bookkeeping")
_AGAIN = "The count had --alias or --blank, whose text no record holds. Give them again."
_ELECTION_OPTIONS = ("seats", "power", "one_office_each")


class Comparison(NamedTuple):
    """A file against a record. Without a `difference`, it holds the record's ballots.

    It `reads_otherwise` if there is one, although the file and the flags are those of the count.
    `changed` names those of several files whose SHA-256 is not the record's.
    """

    sha256: str
    difference: str | None
    warnings: list[str]
    reads_otherwise: bool = False
    changed: Sequence[str] = ()


def compare(
    record: Record,
    record_path: Path,
    files: Sequence[Path],
    given: Mapping[str, Any],
    registry: Registry,
) -> Comparison:
    """Read `files` under the record's terms and flags, except for the options `given` now.

    Raises `InputError` if a file that the count read cannot be found, or cannot be read.
    """
    options, warnings = {**record.input["options"], **given}, []
    near = [record_path.resolve().parent, *(file.parent for file in files)]
    missing = _find_files(options, given, near)
    stand_in = "nominees" in missing and not record.files
    if stand_in:
        missing.remove("nominees")
        warnings.append(
            f"the nominees file {options.pop('nominees')} is not here, so the record's own list "
            "of candidates stands in for it. Name the file with --nominees."
        )
    files = _as_counted(files, record)
    if "paper" in options and "paper" not in missing:
        paper = _as_counted(list(map(Path, several(options["paper"]))), record)
        options["paper"] = list(map(str, paper))
    first = first_file(files, options)
    digest = sha256(first) if first.is_file() or first.is_dir() else ""
    changed = [] if digest == record.input["sha256"] else [first.name]
    if record.files and not missing and digest:
        counted = {(file["role"], file["sha256"]) for file in record.files}
        now = hashes([file for file in files if file.exists()], options)
        changed = [file["name"] for file in now if (file["role"], file["sha256"]) not in counted]
        same_bytes = not changed and len(now) == len(record.files)
    else:
        same_bytes = not changed and len(files) == 1
    attempts = [options] if same_bytes or record.files else list(_attempts(options, given))
    found = _closest_reading(record, files, attempts, registry, stand_in=stand_in)
    if not isinstance(found, tuple) and missing:
        key = min(missing)
        raise InputError(
            f"the count also read {' and '.join(several(options[key]))}, which is not here. "
            f"Name it with --{key.replace('_', '-')}."
        )
    lacks_flags = record.input["read_as"] and given.keys().isdisjoint(UNRECORDED)
    as_counted = same_bytes and not lacks_flags and _reads_as_the_count(record, given, registry)
    changed = changed if record.files else []
    if isinstance(found, InputError) and not as_counted:
        raise InputError(f"{found} {_AGAIN}") if lacks_flags else found
    if not isinstance(found, tuple):
        difference = found if isinstance(found, str) else f"it is refused. {found}"
        return Comparison(digest, difference, warnings, as_counted, changed)
    reading, poll = found
    if other := slate_difference(record.poll.cast.slate, poll.cast.slate):
        if same_bytes or record.files:
            return Comparison(digest, other, warnings, as_counted, changed)
        warnings.append(f"the ballots are the same, but {other}")
    if same_bytes and reading.details.get("read_as", []) != record.input["read_as"]:
        other = "other marks are read as nominees, or as none, than the record says."
        return Comparison(digest, other, warnings, False, changed)
    passed = [stop.cause for stop in getattr(reading, "stops", ()) if not record.accepted]
    warnings += [f"a count today would stop for this. {cause}" for cause in passed]
    if not record.accepted:
        warnings += [f"the reading is in doubt. {d}" for d in reading.unsettled if d not in passed]
    return Comparison(digest, None, warnings, changed=changed)


def _as_counted(files: Sequence[Path], record: Record) -> list[Path]:
    """`files` in the count's order, which may say which of a voter's ballots is the last."""
    places = {file[key]: n for n, file in enumerate(record.files) for key in ("name", "sha256")}

    def place(file: Path) -> int:
        by_name = places.get(file.name, len(places))
        return places.get(sha256(file), by_name) if file.is_file() else by_name

    return sorted(files, key=place)


def _differences(kept: Poll, read: Poll) -> Iterator[str]:
    if kept.turnout and read.turnout:
        for key, value in kept.turnout.to_json().items():
            if (found := read.turnout.to_json()[key]) != value:
                yield f"turnout, {key}: the record has {value}, but the files give {found}."
    difference = ballot_difference(kept.cast, read.cast)
    if kept.votes != read.votes or (difference and kept.votes.unit is not None):
        yield "the marks or the weights of the ballots differ."
    if difference:
        yield difference


def _reads_as_the_count(record: Record, given: Mapping[str, Any], registry: Registry) -> bool:
    """Whether the count's format is loaded, and the `given` flags only repeat or move its own."""
    recorded = record.input["options"]
    moved = {
        key
        for key in given.keys() & FILE_OPTIONS & recorded.keys()
        if all(Path(text).is_file() for text in several(given[key]))
    }
    return record.input["format"] in registry.plugins("formats") and all(
        key in moved or value == recorded.get(key) for key, value in given.items()
    )


def _closest_reading(
    record: Record,
    files: Sequence[Path],
    attempts: Sequence[Mapping[str, Any]],
    registry: Registry,
    *,
    stand_in: bool,
) -> tuple[Reading, Poll] | str | InputError:
    """A reading with the record's ballots; else the first difference, or else the first refusal.

    With `stand_in`, the record's own candidates are the nominees. A `lenient` record's count may
    have had none, and found them in a way that a draft no longer does. They then stand in too, but
    must account for every name, and cannot make an office of ids or a tool's own column.
    """
    kept, lenient = record.poll, record.input["lenient"]
    how = {"never_stop": True, "counts_unfinished": True} if lenient else {}
    own = {**how, "slate": kept.cast.slate}
    ways = [(options, own if stand_in else how) for options in attempts]
    if lenient and not (stand_in or kept.terms.slate or "nominees" in attempts[0]):
        ways += [(attempts[0], own), ({"format": record.input["format"], **attempts[0]}, own)]
    differences, refusals, bookkeeping = [], [], set[str]()
    for number, (options, overrides) in enumerate(ways):
        try:
            accepting = {"accept": "to verify", **options}
            reading, poll, _ = read_poll(files, accepting, kept.terms, registry, **overrides)
        except InputError as error:
            refusals.append(error)
            continue
        struck, left_out = (reading.details.get(key, ()) for key in ("struck", "left_out"))
        bookkeeping |= {entry["column"] for entry in left_out if entry["reason"] in _NO_OFFICE}
        misread = bookkeeping & kept.cast.slate.seats.keys()
        if number >= len(attempts) and (misread or NOT_A_NOMINEE in [e["reason"] for e in struck]):
            continue
        if (difference := next(_differences(kept, poll), None)) is None:
            return reading, poll
        differences.append(difference)
    return differences[0] if differences else refusals[0]


def _find_files(options: dict[str, Any], given: Mapping[str, Any], near: list[Path]) -> set[str]:
    """Point the record's paths in `options` at files that exist. Returns those not found."""
    missing = set()
    for key in FILE_OPTIONS:
        if key in options and key not in given:
            found = [_find_file(Path(text), near) for text in several(options[key])]
            if found and all(found):
                options[key] = like(options[key], found)
            else:
                missing.add(key)
    return missing


def _find_file(path: Path, near: list[Path]) -> Path | None:
    places = [near[0] / path, *(folder / path.name for folder in near)]
    return next(filter(os.path.isfile, places), None)


def _attempts(options: Mapping[str, Any], given: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    """Ways to read a file that is not the original: saved anew, or converted after reading."""
    tried = []
    for keys in (
        options,
        [key for key in options if key not in LAYOUT_OPTIONS],
        [key for key in options if key in _ELECTION_OPTIONS],
    ):
        attempt = {key: options[key] for key in keys} | dict(given)
        if attempt not in tried:
            tried.append(attempt)
            yield attempt
