"""Choosing a file's format, and giving it its options."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import nullcontext
from pathlib import Path
from typing import Any

import attrs

from execvote import Election, Format, InputError, PluginError, Reading, Slate
from execvote.host import (
    Choice,
    Registry,
    exact,
    expect,
    fold,
    from_typed,
    keyed,
    located,
    option_fields,
    require_file,
    split,
)
from execvote_plugins.toolkit.ballots.options import READING_OPTIONS, flags_of
from execvote_plugins.toolkit.ballots.weights import require_unrounded

_FOR_ANY_FORMAT = ("format", "seats", "power", "one_office_each", "accept", "read")


def execvote_read(
    registry: Registry,
    files: Sequence[tuple[Path, Mapping[str, Any]]],
    folder: Path,
    typed: bool,
    join: Callable[[list[Choice[Format]]], Reading] | None,
) -> Reading:
    """The work of `execvote.host.read_file`. Whoever does not `join` gets no rounded weights."""
    (path, options), *others = files
    failures: list[str] = []
    formats = []
    for file, own in files:
        with located(file):
            formats.append(_format_of(file, registry, own, folder, typed, failures))
    format_ = formats[0]
    with nullcontext() if others else located(path):
        reading = join(formats) if join else format_.origin.guard(format_.plugin.read, path)
        if not isinstance(reading, Reading) or not isinstance(reading.election, Election):
            raise format_.origin.failure("returned no Reading. Return Reading(election).")
        common = split(options, _FOR_ANY_FORMAT)[0]
        require_unrounded(reading, accepted=bool(join or common.get("accept")))
        doubts = tuple(dict.fromkeys(reading.unsettled))
        return attrs.evolve(
            reading,
            election=_adjust(reading.election, common),
            warnings=(*doubts, *(w for w in reading.warnings if w not in doubts), *failures),
            unsettled=doubts,
            format=format_.name,
        )


def _format_of(
    path: Path,
    registry: Registry,
    options: Mapping[str, Any],
    folder: Path,
    typed: bool,
    failures: list[str],
) -> Choice[Format]:
    """The format for `path`, with its options. `failures` gets those that failed when asked."""
    common, own = split(options, _FOR_ANY_FORMAT)
    with located("read"):
        own |= expect(common.get("read", {}), dict)
    for key in split(own, ("name", "label"))[0]:
        raise InputError(f'a format takes no option called "{key}". Remove it.')
    name = expect(common["format"], str) if "format" in common else None
    if not path.is_dir() or (name and fold(name) not in _readers(path, registry)):
        require_file(path)
    if name is None:
        name = _asked_for(own, _detect(path, registry, failures), registry)
    _require_offered(name, own, registry)
    if found := registry.plugins("formats").get(fold(name)):
        wanted = common.keys() & {"one_office_each", "accept"} & option_fields(found.factory).keys()
        own = {key: common[key] for key in wanted} | own
        if typed:
            own = {key: _as_typed(found.factory, key, value) for key, value in own.items()}
    return registry.choose("formats", {**own, "name": name}, folder=folder)


def _readers(path: Path, registry: Registry) -> dict[str, Any]:
    """The formats that may be asked about `path`. For a folder, they need `reads_folders`."""
    formats, file = registry.plugins("formats").items(), not path.is_dir()
    return {n: f for n, f in formats if file or getattr(f.factory, "reads_folders", False)}


def _takes_list(format_: type, option: str) -> bool:
    field = option_fields(format_).get(option)
    return field is not None and field.type in (tuple[str, ...], list[str])


def _as_typed(format_: type, option: str, value: Any) -> Any:
    single = isinstance(value, str) and not value.startswith("[") and _takes_list(format_, option)
    return [value] if single else from_typed(format_, option, value)


def _asked_for(options: Mapping[str, Any], surest: str, registry: Registry) -> str:
    """`surest`, unless a text option that it cannot take is in another format's `chosen_by`."""
    formats = {name: found.factory for name, found in registry.plugins("formats").items()}
    taken = [key for key in option_fields(formats[surest]) if not _takes_list(formats[surest], key)]
    left = {key for key, value in options.items() if isinstance(value, str) and key not in taken}
    return next((n for n, f in formats.items() if left & {*getattr(f, "chosen_by", ())}), surest)


def _require_offered(name: str, options: Mapping[str, Any], registry: Registry) -> None:
    """An option of another format is no misspelling, so say which formats take it."""
    formats = {n: option_fields(f.factory) for n, f in registry.plugins("formats").items()}
    for option in options:
        takers = [other for other, fields in formats.items() if option in fields]
        if takers and name in formats and name not in takers:
            flags = [f" (--{n})" for n, f in flags_of(*READING_OPTIONS).items() if f.name == option]
            raise InputError(
                f'this file is read as "{name}", which takes no {option}{"".join(flags)}. '
                f"Remove it; it is for: {', '.join(takers)}."
            )


def _detect(path: Path, registry: Registry, failures: list[str]) -> str:
    sureness = {}
    for name, format_ in _readers(path, registry).items():
        try:
            sureness[name] = format_.guard(int, format_.guard(format_.factory.recognises, path))
        except PluginError as error:
            failures.append(str(error))
    if not any(sureness.values()):
        require_file(path)  # a folder has its own message
        raise InputError(
            "cannot tell what kind of file this is. Save it as CSV, or name its format with "
            f"--format: {', '.join(sureness)}."
        )
    return max(sureness, key=sureness.__getitem__)


def _adjust(election: Election, settings: Mapping[str, Any]) -> Election:
    offices = {office.name: office for office in election.slate.declared}
    with located("seats"):
        for name, seats in keyed(settings.get("seats", {}), offices, "office").items():
            offices[name] = attrs.evolve(offices[name], seats=expect(seats, int))
    with located("power"):
        if power := keyed(settings.get("power", {}), offices, "office"):
            if election.power is None:
                raise InputError("the ballots have their own power. Change it in the file.")
            for name, office in offices.items():
                before = 1 if office.power is None else office.power
                offices[name] = attrs.evolve(office, power=exact(power.get(name, before)))
    one_each = election.slate.one_office_each
    if "one_office_each" in settings:
        with located("one_office_each"):
            one_each = expect(settings["one_office_each"], bool)
    slate = Slate(offices.values(), one_each)
    return election if slate == election.slate else election.with_slate(slate)
