"""Reading a terms file, strictly, into one form for each meaning."""

from collections.abc import Collection, Iterator, Mapping
from decimal import Decimal
from pathlib import Path
from typing import Any, get_args

import attrs

from execvote import InputError, Slate
from execvote.host import (
    Registry,
    fold,
    located,
    match,
    parse_toml,
    read_text,
    require_version,
    structure,
    toml_or_text,
)
from execvote_plugins.officer.terms import Terms, chosen_rule
from execvote_plugins.officer.terms_schema import ElectionTerms, OfficeTerms
from execvote_plugins.toolkit import ReadingLog
from execvote_plugins.toolkit.ballots.options import FileOptions, MarkOptions, VoterOptions
from execvote_plugins.toolkit.ballots.stops import unexplained

VERSION = 1
NOT_FOR_READING = ("version", "offices", *attrs.fields_dict(ElectionTerms))
TAKEN_KEYS = (*NOT_FOR_READING, "withdrawn", "read")
"""A format's option with one of these names stays in the table `read`, so that it reaches it."""

_BY_OFFICE = ("seats", "power", "withdrawn")
_KEYS = (*TAKEN_KEYS, *_BY_OFFICE, "format", "paper", "paper_voters")
# The other reading options are checked by the format that gets them.
_SCHEMAS = {
    ElectionTerms: tuple(attrs.fields_dict(ElectionTerms)),
    MarkOptions: ("limit", "limit_per_office", "one_office_each"),
    VoterOptions: ("keep",),
    FileOptions: ("format",),
}


def load(
    path: Path, registry: Registry, ignored: Collection[str] | None = ()
) -> tuple[Terms, dict[str, Any]]:
    """The terms in `path`, and by key what they hold apart: paths, aliases and blanks.

    `ignored` are further columns that a list of nominees may have; None allows any. Raises
    `InputError`.
    """
    with located(path):
        table = _flattened(_as_json(parse_toml(read_text(path))), registry)
        apart: dict[str, Any] = {}
        for key in table.keys() & _file_keys(registry):
            found = [path.parent / name.replace("\\", "/") for name in _texts(table[key])]
            apart[key] = one_or_list(list(map(str, found)))
            table[key] = one_or_list([file.name for file in found])
        if "nominees" in apart:  # they are on the ballot, so they belong in the fingerprint
            ignored = None if ignored is None else [*ignored, *_texts(table.get("ignore", []))]
            listed = nominees_in(apart["nominees"], table.pop("nominees_encoding", None), ignored)
            _add_nominees(table, listed)
        if "aliases" in table:  # these may quote a voter, so they stay out of the record
            apart |= _given(MarkOptions, {"aliases": table.pop("aliases")})
        if "blank" in table:
            apart["blank"] = _texts(table.pop("blank"))
        terms = Terms(checked(table))
        with located("rule"):
            terms.require_fit(chosen_rule(terms.content, registry))
    return terms, apart


def nominees_in(
    paths: str | list[str], encoding: str | None, ignored: Collection[str] | None
) -> Slate:
    """The nominees in one list or several, whose further columns must be `ignored` unless None."""
    from execvote_plugins.toolkit.tables.nominees import read_nominees

    log = ReadingLog()
    slate = read_nominees(map(Path, _texts(paths)), encoding, ignored or (), log)
    if log.stops and ignored is not None:
        raise unexplained(log.stops)
    return slate


def checked(table: Mapping[str, Any]) -> dict[str, Any]:
    """A terms file's `table` as `Terms.content`. Raises `InputError` for a bad value."""
    content = dict(table)
    for schema, keys in _SCHEMAS.items():
        content |= _given(schema, {key: content[key] for key in keys if key in content})
    if offices := _offices(content):
        content["offices"] = offices
    if "reopen_decides" in content and "reopen" not in content:
        raise InputError("reopen_decides needs the option that it is about. Add the key reopen.")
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


def one_or_list(texts: list[str]) -> str | list[str]:
    return texts[0] if len(texts) == 1 else texts


def _given(schema: type, table: Any) -> dict[str, Any]:
    """The entries of `table` as JSON values, each checked by the field of `schema` with its key."""
    values = attrs.asdict(structure(schema, table))
    return {key: _trimmed(values[key]) for key in (match(k, values, "key") for k in table)}


def _trimmed(value: Any) -> Any:
    if isinstance(value, list):
        return list(map(_trimmed, value))
    return value if isinstance(value, int | dict) else str(value).strip()


def _flattened(table: Mapping[str, Any], registry: Registry) -> dict[str, Any]:
    """`table` with known keys only, and with the tables `read` and `rule` spread out."""
    version = next((value for key, value in table.items() if fold(key) == "version"), None)
    if version is None:
        raise InputError(f'the key "version" is missing. Start the file with version = {VERSION}.')
    require_version(version, VERSION, "terms file")
    options = [key for key, _ in _format_options(registry)]
    content = _keyed(table, dict.fromkeys([*_KEYS, *options]))
    with located("read"):
        own = _keyed(_pairs(content.pop("read", {})), options)
        apart = {key: own.pop(key) for key in TAKEN_KEYS if key in own}
        _add(content, own | ({"read": apart} if apart else {}))
    with located("set"):
        settings = _pairs(content.pop("set", {}))
    with located("rule"):
        if isinstance(content.get("rule"), dict):
            _add(settings, content.pop("rule"))
        _add(content, split_rule(settings))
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
            _add(own, {"candidates": list(office.candidates), **given, **given_power})
        offices.append(own)
    for own in stated.values():
        if "candidates" not in own:
            match(own["name"], listed.seats, "office")
    table["offices"] = [*offices, *stated.values()]
    if listed.one_office_each is not None:
        _add(table, {"one_office_each": listed.one_office_each})


def _offices(content: dict[str, Any]) -> list[dict[str, Any]]:
    """The offices' tables, with what `content` says by office taken out of it and put into them."""
    offices = {office["name"]: office for office in _office_tables(content)}
    listed = any("candidates" in office for office in offices.values())
    some_power = "power" in content
    for key in _BY_OFFICE:
        with located(key):
            for typed, value in _pairs(content.pop(key, {}), many=key == "withdrawn").items():
                known = listed or fold(typed) in map(fold, offices)
                name = match(typed, offices, "office") if known else typed
                _add(offices.setdefault(name, {}), _office({"name": name, key: value}))
    for office in offices.values():
        if listed and some_power:
            office.setdefault("power", "1")
        if "candidates" in office and "reopen" in content:
            option = fold(content["reopen"])
            office["candidates"] = [name for name in office["candidates"] if fold(name) != option]
    return list(offices.values())


def _office_tables(content: Mapping[str, Any]) -> list[dict[str, Any]]:
    offices: list[dict[str, Any]] = []
    if not isinstance(tables := content.get("offices", []), list):
        raise InputError("offices: expected a list. Start each office with [[offices]].")
    misplaced = {*_KEYS, *attrs.fields_dict(VoterOptions)} - {*attrs.fields_dict(OfficeTerms)}
    for number, table in enumerate(tables, 1):
        with located(f"office {number}"):
            for key in sorted(misplaced.intersection(table if isinstance(table, dict) else ())):
                raise InputError(
                    f'"{key}" is for the whole election, so must stand above the first [[offices]].'
                )
            office = _office(table)
            if any(fold(other["name"]) == fold(office["name"]) for other in offices):
                raise InputError(f'duplicate office "{office["name"]}". Join the two.')
        offices.append(office)
    return offices


def _office(table: Any) -> dict[str, Any]:
    office = _given(OfficeTerms, table)
    if "withdrawn" in office:
        office["withdrawn"] = _texts(office["withdrawn"])
    if "electorate" in office:
        office["electorate"] = {title: _texts(own) for title, own in office["electorate"].items()}
        if not office["electorate"] or not all(office["electorate"].values()):
            raise InputError('electorate: it is empty. Write it as { Level = ["PG"] }.')
    return office


def _pairs(value: Any, *, many: bool = False) -> dict[str, Any]:
    """A table, which may be written as a flag's texts: ["KEY=VALUE"]. A key may have `many`."""
    if isinstance(value, dict):
        return dict(value)
    table: dict[str, Any] = {}
    for text in _texts(value):
        key, equals, rest = map(str.strip, text.partition("="))
        if not equals:
            raise InputError(f'expected a table such as {{ Name = ... }}, not "{text}".')
        if many:
            table.setdefault(key, []).append(rest)
        else:
            _add(table, {key: _as_json(toml_or_text(rest))})
    return table


def _as_json(value: Any) -> Any:
    """A TOML value as JSON, without loss."""
    if isinstance(value, dict):
        return {key: _as_json(item) for key, item in value.items()}
    if isinstance(value, list):
        return list(map(_as_json, value))
    if isinstance(value, Decimal) and value.is_finite() and Decimal(str(float(value))) == value:
        return float(value)
    return value if isinstance(value, str | int | float) else str(value)


def _keyed(table: Mapping[str, Any], valid: Collection[str]) -> dict[str, Any]:
    """`table` with each key spelt as in `valid`."""
    result: dict[str, Any] = {}
    for key, value in table.items():
        _add(result, {match(key, valid, "key"): value})
    return result


def _add(table: dict[str, Any], more: Mapping[str, Any]) -> None:
    """Put `more` into `table`, which may have its keys only with the same values."""
    for key, value in more.items():
        if table.setdefault(key, value) != value:
            raise InputError(f'"{key}" is given twice, in different ways. Remove one.')


def _texts(value: Any) -> list[str]:
    """One text or a list of them, as a list."""
    items = value if isinstance(value, list) else [value]
    if not all(isinstance(item, str) for item in items):
        raise InputError(f"expected text in quotes, or a list of such, not {value}.")
    return [item.strip() for item in items]
