"""A record as JSON: written in one version, and read from each."""

import json
import secrets
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

import attrs

from execvote import InputError
from execvote.host import located, read_text, require_version, structure
from execvote_plugins.officer.record import Record, StoredTerms
from execvote_plugins.officer.source import FILE_OPTIONS, several
from execvote_plugins.officer.stored_election import dumps

KIND = "execvote count record"
VERSION = 3
_DAMAGED = "The record is damaged or was edited. Use an earlier copy."
_LEGEND = "voters: their approved candidates, counted from 1, with | between the offices"


def encode(record: Record) -> bytes:
    """The record's file."""
    front = {"kind": KIND, "version": VERSION, **attrs.asdict(attrs.evolve(record, ballots=[]))}
    del front["ballots"]
    front["legend"] = _LEGEND
    entries = "".join(f"  {dumps(key)}: {_layout(value, '  ')},\n" for key, value in front.items())
    ballots = json.dumps(record.ballots, separators=(",\n", ""))[1:-1]
    return f'{{\n{entries}  "ballots": [\n{ballots}\n]}}\n'.encode(errors="backslashreplace")


def _layout(value: Any, margin: str) -> str:
    """JSON with one entry a line, down to the entries that fit a line."""
    text, inner = dumps(value), margin + "  "
    if len(margin) + len(text) <= 100 or not isinstance(value, dict | list | tuple):
        return text
    if isinstance(value, dict):
        lines = [f"{inner}{dumps(key)}: {_layout(item, inner)}" for key, item in value.items()]
    else:
        lines = [inner + _layout(item, inner) for item in value]
    return text[0] + "\n" + ",\n".join(lines) + "\n" + margin + text[-1]


def load(path: Path) -> Record:
    """The record in `path`. Its form is checked here, and its truth by `audit.redo`."""
    with located(path):
        content = _parse_json(read_text(path))
        if content.pop("kind", None) != KIND:
            raise InputError("this is not a count record. Make one with `execvote count --save`.")
        require_version(version := content.pop("version", None), VERSION, "count record")
        content.pop("legend", None)
        try:
            record = structure(Record, content if version == VERSION else _migrated(content))
            _ = record.poll
        except InputError as error:
            raise InputError(f"{str(error).removesuffix(' Add it.')} {_DAMAGED}") from error
        except (AttributeError, LookupError, TypeError) as error:
            raise InputError(
                f"a part is missing, unknown or misshapen: {error}. {_DAMAGED}"
            ) from error
    return record


def _parse_json(text: str) -> dict[str, Any]:
    shared: dict[tuple[str, ...], tuple[str, ...]] = {}

    def table(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        result = dict(pairs)
        if len(result) < len(pairs):  # a reader would see the first value, and we the last
            raise ValueError("an object has the same key twice")
        if type(approves := result.get("approves")) is dict and "count" in result:
            for office, names in approves.items():  # an old record's equal lists share memory
                if type(names) is list:
                    approves[office] = shared.setdefault(key := tuple(names), key)
        return result

    try:
        return json.loads(text, object_pairs_hook=table) if text[:999].lstrip()[:1] == "{" else {}
    except (ValueError, TypeError, RecursionError) as error:
        raise InputError(f"not a record's JSON: {error}. {_DAMAGED}") from error


def _migrated(old: dict[str, Any]) -> dict[str, Any]:
    """The content of version 3 for that of version 2, or of version 1, which has fewer keys.

    Of a count without terms, they may lack the turnout, the ballot file's name and the other
    files' hashes. They do not say whether a weight is rare, so it is taken to be.
    """
    ballots, offices = old["election"].pop("ballots"), old["election"]["offices"]
    options, digest = old["input"]["options"], old["input"].pop("sha256")
    files = old.get("files") or [{"role": "ballots", "name": "", "sha256": digest}]
    if digest not in (file["sha256"] for file in files):
        raise InputError("input: sha256: it is that of none of the files.")
    for role in FILE_OPTIONS:
        hashed = (file for file in list(files) if file["role"] == role)
        for path in several(options.pop(role, [])):
            if (file := next(hashed, None)) is None:
                files = [*files, file := {"role": role, "sha256": None}]
            file["name"] = path
    if old["input"]["format"] == "preflib":  # those counts passed over its file of weights
        options["weights"] = False
    accepted, unit = old.get("accepted"), old.pop("weight_unit", None)
    no_terms = attrs.asdict(StoredTerms(None, {}, [], [], {}))
    return old | {
        "salt": secrets.token_hex(16),
        "files": files,
        "input": old["input"] | {"read_as": [], "lenient": True},
        "accepted": accepted and accepted | {"stops": len(accepted["doubts"])},
        "turnout": old.get("turnout"),
        "weights": None if unit is None else {"unit": unit, "rare": True},
        "terms": old.get("terms", no_terms) | {"later": {}},
        "ballots": list(_migrated_ballots(ballots, offices)),
    }


def _migrated_ballots(ballots: list[Any], offices: list[Any]) -> Iterator[str]:
    """Each ballot's line, for its table of names. An unknown name raises `KeyError`."""
    numbers = {o["name"]: {c: str(n) for n, c in enumerate(o["candidates"], 1)} for o in offices}

    @cache
    def cell(office: str, names: tuple[str, ...]) -> str:
        return " ".join(numbers[office][name] for name in names)

    for ballot in ballots:
        cells = dict.fromkeys(numbers, "")
        cells |= {office: cell(office, tuple(own)) for office, own in ballot["approves"].items()}
        if power := ballot.get("power"):
            cells = {office: f"{marks}={power[office]}" for office, marks in cells.items()}
        yield f"{ballot.get('count', 1)}: {'|'.join(cells.values())}"
