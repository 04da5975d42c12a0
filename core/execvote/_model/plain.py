"""Offices and ballots as plain values: the tables of an election file, checked and as arrays."""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any

import attrs
import numpy as np

from execvote._input.errors import InputError, located
from execvote._input.files import require_version
from execvote._input.names import match
from execvote._input.options import exact, expect, keyed, split
from execvote._model.limits import require_size, require_within
from execvote._model.slate import Candidate, Office, Slate

FILE_VERSION = 2
"""Version 2 has the key `group`. A file without it is written as version 1."""
FILE_KEYS = ("version", "title", "one_office_each", "offices", "ballots")


@attrs.frozen
class Ballot:
    """What `count` voters approve under each office, what each office is worth to them, and the
    label of their `group`.
    """

    approves: Mapping[str, tuple[str, ...]]
    count: int = 1
    power: Mapping[str, Fraction] = attrs.field(factory=dict)
    group: str | None = None


def names_as_text(value: Any) -> Any:
    """`value` with each whole number as text, in keys and lists too. Python may name things so."""
    if isinstance(value, Mapping):
        return {names_as_text(key): names_as_text(item) for key, item in value.items()}
    if isinstance(value, set | frozenset):  # hash order must decide no tie
        value = sorted(value, key=lambda name: (isinstance(name, str), name))
    if isinstance(value, Iterable) and not isinstance(value, str | bytes):
        return list(map(names_as_text, value))
    return str(value) if isinstance(value, int | np.integer) and type(value) is not bool else value


def plain_number(number: Fraction) -> int | str:
    """A number as an election file holds it, without loss."""
    return int(number) if number.denominator == 1 and abs(number) < 2**63 else str(number)


def parse_slate(table: Mapping[str, Any]) -> Slate:
    """The offices in `table`, the content of an election file, which needs no ballots.

    Raises `InputError`.
    """
    own, _ = split(table, ("version",))
    require_version(own.get("version", FILE_VERSION), FILE_VERSION, "election file")
    values = keyed(table, FILE_KEYS)
    with located("one_office_each"):
        one_each = expect(values["one_office_each"], bool) if "one_office_each" in values else None
    return Slate(parse_offices(values.get("offices", [])), one_each)


def parse_offices(tables: object) -> list[Office]:
    offices = []
    with located("offices"):
        listed = expect(tables, list)
    for number, table in enumerate(listed, 1):
        with located(f"office {number}"):
            values = keyed(table, ("name", "candidates", "power", "seats"))
            if "name" not in values:
                raise InputError('the key "name" is missing. Add it.')
            with located("name"):
                name = expect(values["name"], str).strip()
            with located("candidates"):
                names = [expect(c, str).strip() for c in expect(values.get("candidates", []), list)]
            with located("power"):
                power = None if values.get("power") is None else exact(values["power"])
            with located("seats"):
                seats = expect(values.get("seats", 1), int)
            offices.append(Office(name, names, power, seats))
    return offices


def parse_ballots(slate: Slate, tables: list[Any]) -> dict[str, Any]:
    """The ballots in `tables`, as the arguments of `Election.from_marks`."""
    require_size(ballots=len(tables), candidates=len(slate.columns))
    names = {office.name: dict.fromkeys(office.candidates) for office in slate.declared}
    shared = {o.name: Fraction(1) if o.power is None else o.power for o in slate.declared}
    marks = np.zeros((len(tables), len(slate.columns)), np.bool_)
    counts, own = [], {}
    groups: dict[str, list[int]] = {}
    for row, table in enumerate(tables):
        with located(f"ballot {row + 1}"):
            values = keyed(table, ("approves", "count", "power", "group"))
            with located("group"):
                if label := expect(names_as_text(values.get("group")) or "", str).strip():
                    groups.setdefault(label, []).append(row)
            with located("count"):
                counts.append(_count(values.get("count", 1)))
            with located("approves"):
                for office, marked in keyed(values.get("approves", {}), names, "office").items():
                    with located(office):
                        for name in _marked(marked, names[office]):
                            marks[row, slate.column[Candidate(office, name)]] = True
            if values.get("power", {}) != {}:
                with located("power"):
                    own[row] = _power(keyed(values["power"], names, "office"), shared)
    default = list(shared.values())
    power = [own.get(row, default) for row in range(len(tables))] if own else None
    return {"marks": marks, "counts": counts, "power": power, "groups": groups}


def _count(value: object) -> int:
    count = expect(value, int)
    if count < 1:
        raise InputError(f"it must be at least 1, not {count}. Correct it or remove the ballot.")
    require_within("voters", count)
    return count


def _marked(value: object, candidates: Mapping[str, None]) -> Iterable[str]:
    names = [match(expect(name, str), candidates, "candidate") for name in expect(value, list)]
    if len(set(names)) < len(names):
        twice = next(name for name in names if names.count(name) > 1)
        raise InputError(f'duplicate candidate "{twice}". A ballot approves a name once.')
    return names


def _power(own: Mapping[str, object], shared: Mapping[str, Fraction]) -> list[Fraction]:
    power = dict(shared)
    for office, value in own.items():
        with located(office):
            power[office] = exact(value)
            if power[office] < 0:
                raise InputError(f"the power {value} is negative. Use 0 or more.")
    if not any(power.values()):
        raise InputError("every office has power 0. Give at least one a positive power.")
    return list(power.values())
