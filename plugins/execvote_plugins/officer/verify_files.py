"""Checking the files of a count against its record."""

import os
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from attrs import asdict

from execvote import InputError, Reading
from execvote.host import Registry
from execvote_plugins.officer.differences import ballot_difference, slate_difference
from execvote_plugins.officer.inputs import read_poll
from execvote_plugins.officer.poll import Poll
from execvote_plugins.officer.record import NOT_KEPT, Record
from execvote_plugins.officer.source import (
    FILE_OPTIONS,
    UNRECORDED,
    describe,
    several,
    sha256,
    with_paths,
)
from execvote_plugins.toolkit.ballots.matching import NOT_A_NOMINEE

_NO_OFFICE = ("ids", "bookkeeping")
_AGAIN = "The count had --alias, --blank or --tick, whose text no record holds. Give them again."
_ELECTION_OPTIONS = ("seats", "power", "one_office_each")
# What says how the original's bytes were laid out, which a copy need not share.
_LAYOUT_OPTIONS = ("format", "encoding", "separator", "joined_by", "sheet", "header_row")


class Comparison(NamedTuple):
    """Files against a record. Without a `difference`, they hold the record's ballots.

    `sha256` is that of the first, and `changed` names those whose SHA-256 is not the record's. One
    `reads_otherwise` if there is a difference, although files and flags are those of the count.
    """

    sha256: str | None
    changed: Sequence[str]
    warnings: list[str]
    difference: str | None = None
    reads_otherwise: bool = False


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
    options, warnings = record.options | dict(given), []
    near = [record_path.resolve().parent, *(file.parent for file in files)]
    missing = _find_files(options, given, near)
    if stand_in := "nominees" in missing:
        missing.remove("nominees")
        warnings.append(
            f"the nominees file {options.pop('nominees')} is not here, so the record's own list "
            "of candidates stands in for it. Name the file with --nominees."
        )
    files = _as_counted(files, record)
    if "paper" in options and "paper" not in missing:
        paper = _as_counted(list(map(Path, several(options["paper"]))), record)
        options["paper"] = list(map(str, paper))
    companions = [p / f.name for f in record.files if f.role == "companion" for p in near[1:2]]
    now = describe(files, options, companions, near[0])
    counted = {(file.role, file.sha256) for file in record.files}
    other = [f for f in now if counted.isdisjoint([(f.role, f.sha256), (f.role, None)])]
    ballots = [file for file in now if file.has_ballots]
    original = len(ballots) == len(record.ballot_files) and not any(f.has_ballots for f in other)
    # A copy of a count's only file may have been converted, and have lost all but the ballots.
    strict = original or bool(record.terms.content or record.ballot_files[1:])
    attempts = [options] if strict else list(_attempts(options, given))
    found = _closest_reading(record, files, attempts, registry, stand_in=stand_in)
    if not isinstance(found, tuple) and missing:
        key = min(missing)
        raise InputError(
            f"the count also read {' and '.join(several(options[key]))}, which is not here. "
            f"Name it with --{key.replace('_', '-')}."
        )
    lacks_flags = record.input.read_as and given.keys().isdisjoint(UNRECORDED)
    if NOT_KEPT in several(options.get("tick", [])):
        raise InputError(_AGAIN)
    as_counted = original and not (other or lacks_flags) and _same_flags(record, given, registry)
    changed = [Path(file.name).name for file in other]
    result = Comparison(ballots[0].sha256 if ballots else None, changed, warnings)
    if isinstance(found, InputError) and not as_counted:
        raise InputError(f"{found}\n{_AGAIN}") if lacks_flags else found
    if not isinstance(found, tuple):
        difference = found if isinstance(found, str) else f"it is refused. {found}"
        return result._replace(difference=difference, reads_otherwise=as_counted)
    reading, poll = found
    for difference in _other_differences(record.poll, poll):
        if strict:
            return result._replace(difference=difference, reads_otherwise=as_counted)
        warnings.append(f"the ballots are the same, but {difference}")
    if original and reading.details.get("read_as", []) != [*map(asdict, record.input.read_as)]:
        return result._replace(difference="other marks are read as nominees, or as none.")
    stops = [*(stop.cause for stop in getattr(reading, "stops", ())), *reading.unsettled]
    lead = "the count accepted this." if record.accepted else "a count today would stop for this."
    warnings += [f"{lead} {cause}" for cause in dict.fromkeys(stops)]
    return result


def _as_counted(files: Sequence[Path], record: Record) -> list[Path]:
    """`files` in the count's order, which may say which of a voter's ballots is the last."""
    by_name = {Path(file.name).name: place for place, file in enumerate(record.files)}
    by_hash = {file.sha256: place for place, file in enumerate(record.files)}

    def place(file: Path) -> int:
        named = by_name.get(file.name, len(record.files))
        return by_hash.get(sha256(file), named) if files[1:] and file.is_file() else named

    return sorted(files, key=place)


def _ballot_difference(kept: Poll, read: Poll) -> str | None:
    difference = ballot_difference(kept.cast, read.cast)
    if kept.votes != read.votes or (difference and kept.votes.unit is not None):
        return "the marks or the weights of the ballots differ."
    return difference


def _other_differences(kept: Poll, read: Poll) -> Iterator[str]:
    """In the turnout, and in the offices."""
    if kept.turnout and read.turnout:
        for key, value in kept.turnout.to_json().items():
            if (found := read.turnout.to_json()[key]) != value:
                yield f"turnout, {key}: the record has {value}, but the files give {found}."
                break
    if difference := slate_difference(kept.cast.slate, read.cast.slate):
        yield difference


def _same_flags(record: Record, given: Mapping[str, Any], registry: Registry) -> bool:
    """Whether the count's format is loaded, and the `given` flags only repeat or move its own."""
    recorded = record.options
    moved = {
        key
        for key in given.keys() & FILE_OPTIONS & recorded.keys()
        if all(Path(text).is_file() for text in several(given[key]))
    }
    return record.input.format in registry.plugins("formats") and all(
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
    kept, lenient = record.poll, record.input.lenient
    how = {"never_stop": True, "counts_unfinished": True} if lenient else {}
    own = {**how, "slate": kept.cast.slate}
    ways = [(options, own if stand_in else how) for options in attempts]
    if lenient and not (stand_in or kept.terms.slate or "nominees" in attempts[0]):
        ways += [(attempts[0], own), ({"format": record.input.format, **attempts[0]}, own)]
    differences, refusals, bookkeeping = [], [], set[str]()
    for number, (options, overrides) in enumerate(ways):
        try:
            accepting = {"accept": "to verify", **options}
            reading, poll = read_poll(files, accepting, kept.terms, registry, **overrides)
        except InputError as error:
            refusals.append(error)
            continue
        struck, left_out = (reading.details.get(key, ()) for key in ("struck", "left_out"))
        bookkeeping |= {entry["column"] for entry in left_out if entry["reason"] in _NO_OFFICE}
        misread = bookkeeping & kept.cast.slate.seats.keys()
        if number >= len(attempts) and (misread or NOT_A_NOMINEE in [e["reason"] for e in struck]):
            continue
        if (difference := _ballot_difference(kept, poll)) is None:
            return reading, poll
        differences.append(difference)
    return differences[0] if differences else refusals[0]


def _find_files(options: dict[str, Any], given: Mapping[str, Any], near: list[Path]) -> set[str]:
    """Point the record's paths in `options` at files that exist. Returns those not found."""
    missing = set()
    for key in FILE_OPTIONS:
        if key in options and key not in given:
            if all(_find_file(Path(text), near) for text in several(options[key])):
                options[key] = with_paths(options[key], lambda path: _find_file(path, near))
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
        [key for key in options if key not in _LAYOUT_OPTIONS],
        [key for key in options if key in _ELECTION_OPTIONS],
    ):
        attempt = {key: options[key] for key in keys} | dict(given)
        if attempt not in tried:
            tried.append(attempt)
            yield attempt
