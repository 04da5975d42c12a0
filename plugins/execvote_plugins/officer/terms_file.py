"""Reading a terms file, strictly, into one form for each meaning."""

from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from typing import Any, get_args

import attrs

from execvote import InputError, Slate
from execvote.host import (
    Registry,
    exact,
    fold,
    located,
    match,
    parse_toml,
    read_text,
    require_version,
)
from execvote_plugins.officer import toml_values as values
from execvote_plugins.officer.terms import Terms, chosen_rule
from execvote_plugins.toolkit import ReadingLog
from execvote_plugins.toolkit.ballots.stops import unexplained

VERSION = 1
OWN_KEYS = ("version", "quorum", "reopen", "unopposed", "weight_column", "offices")
"""The keys that are no flags."""
NOT_FOR_READING = ("title", "rule", "set", "tie_break", "seed")
"""The keys that are flags of the count."""
TAKEN_KEYS = (*OWN_KEYS, *NOT_FOR_READING, "withdrawn", "read")
"""A format's option with one of these names stays in the table `read`, so that it reaches it."""

_TYPES: dict[str, type] = {
    **dict.fromkeys(("title", "reopen", "weight_column", "format", "rule"), str),
    "seed": int,
    "one_office_each": bool,
}
_CHOICES = {
    "unopposed": ("declare", "count"),
    "tie_break": ("order", "lot"),
    "keep": ("first", "last", "all"),
}
_BY_OFFICE = ("seats", "power", "withdrawn")
_KEYS = (*OWN_KEYS, *_TYPES, *_CHOICES, *_BY_OFFICE, "set", "read", "paper", "paper_voters")
_OFFICE_KEYS = ("name", "candidates", "limit", "first", *_BY_OFFICE)


def load(
    path: Path, registry: Registry, ignored: Collection[str] | None = ()
) -> tuple[Terms, dict[str, Any]]:
    """The terms in `path`, and by key what they hold apart: paths, aliases and blanks.

    `ignored` are further columns that a list of nominees may have; None allows any. Raises
    `InputError`.
    """
    with located(path):
        table = _flattened(values.plain(parse_toml(read_text(path))), registry)
        files: dict[str, Any] = {}
        for key in table.keys() & _file_keys(registry):
            with located(key):
                found = [path.parent / name.replace("\\", "/") for name in values.texts(table[key])]
            files[key], table[key] = (
                _one_or_all(map(str, found)),
                _one_or_all(p.name for p in found),
            )
        if "nominees" in files:  # they are on the ballot, so they belong in the fingerprint
            ignored = (
                None if ignored is None else [*ignored, *values.texts(table.get("ignore", []))]
            )
            listed = nominees_in(files["nominees"], table.pop("nominees_encoding", None), ignored)
            _add_nominees(table, listed)
        if "aliases" in table:  # these may quote a voter, so they stay out of the record
            files["aliases"] = values.typed(table.pop("aliases"), dict)
        if "blank" in table:
            files["blank"] = values.texts(table.pop("blank"))
        terms = Terms(checked(table, registry))
        with located("rule"):
            terms.require_fit(chosen_rule(terms.content, registry))
    return terms, files


def nominees_in(
    paths: str | list[str], encoding: str | None, ignored: Collection[str] | None
) -> Slate:
    """The nominees in one list or several, whose further columns must be `ignored` unless None."""
    from execvote_plugins.toolkit.tables.nominees import read_nominees

    log = ReadingLog()
    slate = read_nominees(map(Path, values.texts(paths)), encoding, ignored or (), log)
    if log.stops and ignored is not None:
        raise unexplained(log.stops)
    return slate


def checked(table: Mapping[str, Any], registry: Registry | None = None) -> dict[str, Any]:
    """A terms file's `table` as `Terms.content`. With a `registry`, its keys are checked too."""
    content = _flattened(table, registry) if registry else dict(table)
    for key, value in content.items():
        with located(key):
            if key in _TYPES:
                content[key] = values.typed(value, _TYPES[key])
            elif key in _CHOICES:
                content[key] = match(values.typed(value, str), _CHOICES[key], "value")
            elif key in ("limit", "limit_per_office"):
                values.positive(value)
            elif key == "quorum":
                content[key] = _quorum(value)
            if key in ("reopen", "weight_column") and not fold(value):
                raise InputError("it is empty. Give its text, or remove the key.")
    if content.get("tie_break") == "lot" and "seed" not in content:
        raise InputError('tie_break = "lot" needs a stated seed. Add seed = N, drawn in public.')
    if offices := _offices(content):
        content["offices"] = offices
    terms = Terms(content)
    if terms.slate:
        terms.withdrawn(terms.slate)
    return content


def split_rule(table: Mapping[str, Any]) -> dict[str, Any]:
    """A rule's table, as in a spec, under the keys `rule`, `tie_break` and `set`."""
    own = {"name": "rule", "tie_break": "tie_break"}
    options = {key: value for key, value in table.items() if fold(key) not in own}
    keys = {own[fold(key)]: value for key, value in table.items() if fold(key) in own}
    return keys | ({"set": options} if options else {})


def _flattened(table: Mapping[str, Any], registry: Registry) -> dict[str, Any]:
    """`table` with known keys only, and with the tables `read` and `rule` spread out."""
    version = next((value for key, value in table.items() if fold(key) == "version"), None)
    if version is None:
        raise InputError(f'the key "version" is missing. Start the file with version = {VERSION}.')
    require_version(version, VERSION, "terms file")
    options = [key for key, _ in _format_options(registry)]
    content = values.keyed(table, dict.fromkeys([*_KEYS, *options]))
    with located("read"):
        own = values.keyed(values.pairs(content.pop("read", {})), options)
        apart = {key: own.pop(key) for key in TAKEN_KEYS if key in own}
        values.add(content, own | ({"read": apart} if apart else {}))
    with located("set"):
        settings = values.pairs(content.pop("set", {}))
    with located("rule"):
        if isinstance(content.get("rule"), dict):
            values.add(settings, content.pop("rule"))
        values.add(content, split_rule(settings))
    return content


def _format_options(registry: Registry) -> Iterator[tuple[str, Any]]:
    """The name and the type of each option of each format."""
    for format_ in registry.plugins("formats").values():
        if attrs.has(format_.factory):
            yield from ((f.alias, f.type) for f in attrs.fields(format_.factory) if f.init)


def _file_keys(registry: Registry) -> set[str]:
    paths = (key for key, kind in _format_options(registry) if Path in (kind, *get_args(kind)))
    return {*paths, "paper", "paper_voters"}


def _add_nominees(table: dict[str, Any], listed: Slate) -> None:
    del table["nominees"]
    stated = {fold(office["name"]): office for office in _office_tables(table)}
    offices = []
    for office in listed.declared:
        own = stated.pop(fold(office.name), {"name": office.name})
        given = {"seats": office.seats} if office.seats > 1 else {}
        given_power = {} if office.power is None else {"power": str(office.power)}
        with located(f'office "{office.name}" and its list of nominees'):
            values.add(own, {"candidates": list(office.candidates), **given, **given_power})
        offices.append(own)
    for own in stated.values():
        if "candidates" not in own:
            match(own["name"], listed.seats, "office")
    table["offices"] = [*offices, *stated.values()]
    if listed.one_office_each is not None:
        values.add(table, {"one_office_each": listed.one_office_each})


def _offices(content: dict[str, Any]) -> list[dict[str, Any]]:
    """The offices' tables, with what `content` says by office taken out of it and put into them."""
    offices = {office["name"]: office for office in _office_tables(content)}
    listed = any("candidates" in office for office in offices.values())
    some_power = "power" in content
    for key in _BY_OFFICE:
        with located(key):
            for typed, value in _by_office(key, content.pop(key, {})).items():
                known = listed or fold(typed) in map(fold, offices)
                name = match(typed, offices, "office") if known else typed
                values.add(
                    offices.setdefault(name, {"name": name}), {key: _office_value(key, value)}
                )
    for office in offices.values():
        if listed and some_power:
            office.setdefault("power", "1")
        if "candidates" in office and "reopen" in content:
            option = fold(content["reopen"])
            office["candidates"] = [name for name in office["candidates"] if fold(name) != option]
    return list(offices.values())


def _office_tables(content: Mapping[str, Any]) -> list[dict[str, Any]]:
    offices: list[dict[str, Any]] = []
    with located("offices"):
        tables = values.typed(content.get("offices", []), list)
    for number, table in enumerate(tables, 1):
        with located(f"office {number}"):
            try:
                office = values.keyed(table, _OFFICE_KEYS)
            except InputError as error:
                misplaced = {*_KEYS, "roll"} - {*_OFFICE_KEYS}
                if not isinstance(table, dict) or misplaced.isdisjoint(table):
                    raise
                hint = "A key of the whole election must stand above the first [[offices]]."
                raise InputError(f"{error} {hint}") from None
            if "name" not in office:
                raise InputError('the key "name" is missing. Add it.')
            for key, value in office.items():
                with located(key):
                    office[key] = _office_value(key, value)
            if any(fold(other["name"]) == fold(office["name"]) for other in offices):
                raise InputError(f'duplicate office "{office["name"]}". Join the two.')
        offices.append(office)
    return offices


def _office_value(key: str, value: Any) -> Any:
    if key in ("candidates", "withdrawn"):
        return values.texts(value if key == "withdrawn" else values.typed(value, list))
    if key in ("seats", "limit"):
        return values.positive(value)
    if key == "power":
        return str(exact(value))
    return values.typed(value, bool if key == "first" else str)


def _by_office(key: str, value: Any) -> dict[str, Any]:
    if key != "withdrawn" or isinstance(value, dict):
        return values.pairs(value)
    names: dict[str, list[str]] = {}
    for text in values.texts(value):
        office, name = values.split(text)
        names.setdefault(office, []).append(name)
    return names


def _quorum(value: Any) -> int | str:
    """A number of ballots, or a share as text."""
    text = str(value).strip()
    if text.isascii() and text.isdigit() and len(text) < 16:
        return int(text)
    share = exact(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    if not 0 < share <= 1:
        raise InputError(
            f'expected a share of the roll such as "1/3", or a whole number of ballots, not {text}.'
        )
    return f"{share.numerator}/{share.denominator}"


def _one_or_all(texts: Iterator[str]) -> str | list[str]:
    items = list(texts)
    return items[0] if len(items) == 1 else items
