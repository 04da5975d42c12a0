"""Sweeps: one rule or scenario for each combination of some values."""

import itertools
import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from execvote._input.errors import InputError, located
from execvote._input.options import expect, split
from execvote._input.values import plain, toml_value
from execvote._plugins.contracts import name_of
from execvote._plugins.registry import Registry

MAX_SCENARIOS = 2_000


def swept(rule: object, registry: Registry) -> Iterator[tuple[object, dict[str, Any]]]:
    """A rule of a spec for each combination that it sweeps, with its family and those values."""
    own, options = split(rule if isinstance(rule, Mapping) else {}, ("sweep", "label"))
    if "sweep" not in own:
        yield rule, {}
        return
    given = options.get("name", "")
    with located("label"):
        name = registry.own_name("rules", given) if isinstance(given, str) else name_of(given)
        family = expect(own.get("label", name), str)
    for values in combinations(own["sweep"], MAX_SCENARIOS):
        variant = overlaid(options, values) | {"label": labelled(family, values)}
        yield variant, {"family": family, "sweep": plain(values)}


def labelled(family: str, values: Mapping[str, Any]) -> str:
    words = (f"{k}={v if isinstance(v, str) else toml_value(v)}" for k, v in plain(values).items())
    return " ".join([family, *words])


def combinations(sweep: object, most: int) -> Iterator[dict[str, Any]]:
    with located("sweep"):
        axes = dict(_flattened(expect(sweep, dict)))
        if math.prod(map(len, axes.values())) > most:
            raise InputError(
                f"a spec has at most {MAX_SCENARIOS:,} scenarios, or rules from a sweep. "
                "Sweep fewer values."
            )
    return (dict(zip(axes, values, strict=True)) for values in itertools.product(*axes.values()))


def _flattened(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, list[Any]]]:
    for key, values in table.items():
        if isinstance(values, Mapping):  # TOML reads an unquoted power.spread as a table
            yield from _flattened(values, f"{prefix}{key}.")
            continue
        with located(prefix + key):
            # Of a vast range, list no more than it takes to refuse it.
            listed = expect(values[: MAX_SCENARIOS + 1] if type(values) is range else values, list)
            if not listed:
                raise InputError("the list is empty. Add a value.")
        yield prefix + key, [v.item() if isinstance(v, np.generic) else v for v in listed]


def overlaid(settings: dict[str, Any], values: Mapping[str, Any]) -> dict[str, Any]:
    result = dict(settings)
    for path, value in values.items():
        *parents, key = path.split(".")
        table = result
        for parent in parents:
            if isinstance(table.get(parent), str):
                table[parent] = {"name": table[parent]}
            if not isinstance(table.get(parent), dict):
                raise InputError(
                    f'sweep: "{path}" reaches into "{parent}", which is no table here. Add it.'
                )
            table[parent] = dict(table[parent])  # `settings` must stay as it is
            table = table[parent]
        table[key] = value
    return result
