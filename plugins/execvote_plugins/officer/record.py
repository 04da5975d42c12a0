"""The record of a count: a JSON file from which anyone can redo it. See docs/count-records.md."""

import hashlib
import json
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

from execvote import Candidate, InputError, Round
from execvote.host import exact, located, read_text, require_file, require_version
from execvote_plugins.officer import stored_election, terms_file
from execvote_plugins.officer.poll import Poll, Turnout
from execvote_plugins.officer.stages import Votes
from execvote_plugins.officer.steps import Step
from execvote_plugins.officer.stored_election import dumps
from execvote_plugins.officer.terms import Terms

KIND = "execvote count record"
VERSION = 3
"""The version that is written. Older ones are migrated as they are read."""

_KEYS = {
    "title": str,
    "winners": dict,
    "settings": dict,
    "input": dict,
    "count": dict,
    "replacements": list,
    "election": dict,
}
_SINCE_VERSION_2 = {
    "accepted": dict,
    "files": list,
    "terms": dict,
    "turnout": dict,
    "weight_unit": str,
}
_TERMS = {"content": dict, "withdrawn_later": list, "added": list}
_FILE = {"role": str, "name": str, "sha256": str}
_ACCEPTED = {"reason": str, "doubts": list}
_SETTINGS = {"rule": str, "options": dict, "package": str, "tie_break": str, "seed": int}
_INPUT = {"sha256": str, "format": str, "options": dict, "read_as": list, "lenient": bool}
_READ_AS = {"office": str, "marks": int}
_JSON_TYPES: dict[type, str] = {
    type(None): "a name or null",
    bool: "true or false",
    str: "text",
    int: "a whole number",
    dict: "an object",
    list: "a list",
}
_RESTORE = "The record is damaged or was edited. Use an earlier copy."


class Record(NamedTuple):
    """What a count starts from, and what it `claims` to have given (as `results` makes it).

    `accepted` has the doubts on the reading that the officer overruled, and her reason. `files`
    has the role, name and hash of each input. It is empty for a count of one file with no terms,
    whose record keeps neither terms nor turnout.
    """

    title: str
    settings: Mapping[str, Any]
    input: Mapping[str, Any]
    poll: Poll
    claims: Mapping[str, Any]
    accepted: Mapping[str, Any] | None = None
    files: Sequence[Mapping[str, str]] = ()


def sha256(path: Path) -> str:
    """A file's hash. A folder's is that of a line "HASH  NAME" for each file but hidden ones."""
    if path.is_dir():
        names = sorted(p.relative_to(path).as_posix() for p in path.rglob("*") if p.is_file())
        lines = (f"{sha256(path / name)}  {name}\n" for name in names if "/." not in f"/{name}")
        return hashlib.sha256("".join(lines).encode(errors="surrogateescape")).hexdigest()
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def new_record(
    count: Step, title: str, input_: Mapping[str, Any], files: Sequence[Mapping[str, str]] = ()
) -> Record:
    rule = count.rule
    settings = {
        "rule": rule.name,
        "options": rule.options,
        "package": Path(rule.origin.package).name,  # a loose file's folder may name its owner
        "tie_break": rule.tie_break,
        "seed": count.seed,
    }
    return Record(title, settings, input_, count.poll, results([count]), files=files)


def results(steps: Sequence[Step]) -> dict[str, Any]:
    """All that follows from the ballots and the settings. It has no wording, which may change."""
    count, terms = steps[0], steps[0].poll.terms
    return {
        "count": {
            "voters": count.poll.ballots,
            "approvals": count.poll.approvals_json(),
            "rounds": list(map(_round, count.rounds)),
            "winners": dict(count.winners),
            **(count.terms_json() if terms.content or terms.withdrawn_later else {}),
        },
        "replacements": [entry for step in steps[1:] for entry in entries(step)],
        "winners": dict(steps[-1].winners),
    }


def entries(step: Step) -> list[dict[str, Any]]:
    """One replacement: an entry for each seat. Seats that were filled `together` say so."""
    seats = [seat for seat, _ in step.leaving]
    return [
        {
            "office": seat,
            "struck": name,
            "rule": step.rule.name,
            "one_office_each": step.election.slate.one_office_each,
            "rounds": [_round(r) for r in step.rounds if r.office == seat or len(seats) == 1],
            "winner": step.winners[seat],
            **({"together": seats} if len(seats) > 1 else {}),
            **({"reopened": seat in step.reopened} if step.poll.terms.reopen else {}),
        }
        for seat, name in step.leaving
    ]


def _round(round_: Round) -> dict[str, Any]:
    full = round_.to_json()
    return {key: full[key] for key in ("office", "candidate", "score", "tied_with")}


def encode(record: Record) -> bytes:
    """The file. The same record always gives the same bytes."""
    return b"".join(part.encode(errors="backslashreplace") for part in _parts(record))


def _parts(record: Record) -> Iterator[str]:
    newer = _since_version_2(record)
    front = {
        "kind": KIND,
        "version": VERSION,
        "title": record.title,
        "winners": record.claims["winners"],
        "settings": record.settings,
        "input": record.input,
        **newer,
        "count": record.claims["count"],
        "replacements": record.claims["replacements"],
    }
    yield "{\n"
    for key, value in front.items():
        yield f"  {dumps(key)}: {_layout(value, '  ')},\n"
    yield '  "election": {\n'
    for key, value in stored_election.head(record.poll.cast).items():
        yield f"    {dumps(key)}: {_layout(value, '    ')},\n"
    yield '    "ballots": ['
    for number, line in enumerate(stored_election.ballot_lines(record.poll.cast)):
        yield f"{',' if number else ''}\n      {line}"
    yield "\n    ]\n  }\n}\n"


def _since_version_2(record: Record) -> dict[str, Any]:
    poll, terms = record.poll, record.poll.terms
    keys: dict[str, Any] = {"accepted": record.accepted} if record.accepted else {}
    if record.files and poll.turnout:
        keys |= {"files": record.files, "turnout": poll.turnout.to_json()}
    if terms.content or terms.withdrawn_later:
        keys["terms"] = {
            "fingerprint": terms.fingerprint,
            "content": terms.content,
            "withdrawn_later": terms.withdrawn_later,
            "added": terms.added,
        }
    return keys | ({} if poll.votes.unit is None else {"weight_unit": str(poll.votes.unit)})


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


def is_record(path: Path) -> bool:
    """Whether `path` starts as a record does."""
    try:
        require_file(path)
    except InputError:
        return False
    with path.open("rb") as file:
        start = file.read(200).lstrip()
    return start.startswith(b"{") and dumps(KIND).encode() in start


def load(path: Path) -> Record:
    """The record in `path`. Its form is checked here, and its truth by `audit.redo`."""
    with located(path):
        content = _parse_json(read_text(path))
        if not isinstance(content, dict) or content.pop("kind", None) != KIND:
            raise InputError("this is not a count record. Make one with `execvote count --save`.")
        require_version(version := content.pop("version", None), VERSION, "count record")
        newer = {k: kind for k, kind in _SINCE_VERSION_2.items() if version > 1 and k in content}
        _require_keys(content, _KEYS | newer)
        if version < 3:  # its count left out what it could not explain, and struck other names
            content["input"] = {**content["input"], "read_as": [], "lenient": True}
        for key, kinds in ("settings", _SETTINGS), ("input", _INPUT), ("accepted", _ACCEPTED):
            if key in content:
                with located(key):
                    _require_keys(content[key], kinds)
        with located("read_as"):
            for entry in content["input"]["read_as"]:
                own = entry if isinstance(entry, dict) else {}
                _require_keys(own, _READ_AS | {"name": str if own.get("name") else type(None)})
        with located("election"):
            election = stored_election.parse(content["election"])
        with located("files"):
            for file in content.get("files", ()):
                _require_keys(file if isinstance(file, dict) else {}, _FILE)
        claims = {key: content[key] for key in ("count", "replacements", "winners")}
        claims["fingerprint"] = content.get("terms", {}).pop("fingerprint", None)
        poll = Poll(election, _terms(content), _turnout(content), _votes(content))
    return Record(
        content["title"],
        content["settings"],
        content["input"],
        poll,
        claims,
        content.get("accepted"),
        content.get("files", ()),
    )


def _terms(content: Mapping[str, Any]) -> Terms:
    if (table := content.get("terms")) is None:
        return Terms()
    with located("terms"):
        _require_keys(table, _TERMS)
        later, added = table["withdrawn_later"], table["added"]
        pairs = all(type(pair) is list and list(map(type, pair)) == [str, str] for pair in later)
        if not pairs or not set(map(type, added)) <= {str} or "turnout" not in content:
            raise InputError(f"they are incomplete. {_RESTORE}")
        withdrawn = tuple(Candidate(*pair) for pair in later)
        return Terms(terms_file.checked(table["content"]), withdrawn, tuple(added))


def _turnout(content: Mapping[str, Any]) -> Turnout | None:
    if "turnout" not in content and not content.get("files"):
        return None
    table = content.get("turnout", {})
    turnout = Turnout(*map(table.get, Turnout._fields))
    optional = ("roll", "quorum")
    numbers = [n for key, n in turnout._asdict().items() if n is not None or key not in optional]
    sound = all(type(number) is int and number >= 0 for number in numbers)
    if not sound or turnout.to_json() != table or not content.get("files"):
        raise InputError(
            f"turnout: its numbers or its files are incomplete or disagree. {_RESTORE}"
        )
    return turnout


def _votes(content: Mapping[str, Any]) -> Votes:
    with located("weight_unit"):
        unit = exact(content["weight_unit"]) if "weight_unit" in content else None
        if unit is not None and unit != Fraction(1, unit.denominator):
            raise InputError(f'it must be "1" or a part such as "1/10". {_RESTORE}')
    return Votes(unit)


def _parse_json(text: str) -> Any:
    if not text.lstrip().startswith("{"):
        return None
    shared: dict[tuple[str, ...], tuple[str, ...]] = {}

    def table(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        result = dict(pairs)
        if len(result) < len(pairs):  # a reader would see the first value, and we the last
            raise InputError(f"an object has the same key twice. {_RESTORE}")
        if type(approves := result.get("approves")) is dict and "count" in result:
            for office, names in approves.items():  # equal lists of names share their memory
                if type(names) is list:
                    approves[office] = shared.setdefault(key := tuple(names), key)
        return result

    try:
        return json.loads(text, object_pairs_hook=table)
    except InputError:
        raise
    except (ValueError, TypeError, RecursionError) as error:
        raise InputError(f"not a record's JSON: {error}. {_RESTORE}") from error


def _require_keys(table: Mapping[str, Any], kinds: Mapping[str, type]) -> None:
    for key, kind in kinds.items():
        if key not in table:
            raise InputError(f'the key "{key}" is missing. {_RESTORE}')
        if type(table[key]) is not kind:
            raise InputError(f'"{key}" must be {_JSON_TYPES[kind]}. {_RESTORE}')
    for key in table:
        if key not in kinds:
            raise InputError(f'the key "{key}" does not belong here. {_RESTORE}')
