"""The sweeps of a run: scenarios, or rules, that can stand along one axis."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from execvote import Results
from execvote.host import ScenarioResults
from execvote_plugins.reports.wording import label, shortened

Stop = tuple[ScenarioResults, str]
"""The scenario and the rule of one point on a curve."""


class Sweep(NamedTuple):
    """Named curves, each with a stop for each of the `values` of `key`, or with none."""

    title: str
    key: str
    values: list[Any]
    curves: dict[str, list[Stop | None]]
    families: tuple[str, ...] = ()
    """If `key` is an option of rules, the curves that sweep it. The others are level."""


def scenario_sweeps(results: Results) -> Iterator[tuple[str, list[Sweep]]]:
    """Each swept scenario of the spec: its name, and a sweep for each value of its other keys."""
    scenarios = {scenario.name: scenario for scenario in results.scenarios}
    found: dict[str, list[Sweep]] = {}
    members = {name: (s.family, s.sweep) for name, s in scenarios.items() if s.sweep}
    for family, title, key, names in _slices(members):
        stops = [scenarios[name] for name in names]
        curves: Any = {rule: [(scenario, rule) for scenario in stops] for rule in results.rules}
        values = [scenario.sweep[key] for scenario in stops]
        found.setdefault(family, []).append(Sweep(title, key, values, curves))
    yield from found.items()


def rule_sweeps(results: Results) -> Iterator[Sweep]:
    """For each scenario and swept option of rules, a curve for each family that sweeps it."""
    members = {
        r: (own["family"], own["sweep"]) for r, own in results.settings["rule_sweeps"].items()
    }
    by_key: dict[str, dict[str, list[str]]] = {}
    for _, title, key, rules in _slices(members):
        by_key.setdefault(key, {}).setdefault(title, []).extend(rules)
    for scenario in results.scenarios:
        for key, families in by_key.items():
            at = {rule: members[rule][1][key] for rules in families.values() for rule in rules}
            values = list({label(value): value for value in at.values()}.values())
            values = sorted(values) if numeric(values) else values
            curves: dict[str, list[Stop | None]] = {}
            for title, rules in families.items():
                stops = {label(at[rule]): (scenario, rule) for rule in rules}
                curves[title] = [stops.get(label(value)) for value in values]
            for rule in (rule for rule in results.rules if rule not in members):
                curves[f"{rule} (fixed)"] = [(scenario, rule)] * len(values)
            yield Sweep(scenario.name, key, values, curves, tuple(families))


def _slices(
    members: Mapping[str, tuple[str, Mapping[str, Any]]],
) -> Iterator[tuple[str, str, str, list[str]]]:
    """The `members` that differ only in one key: their family, a title, that key and their names.

    Each member comes with its family and its swept values.
    """
    found: dict[tuple[str, ...], dict[str, Mapping[str, Any]]] = {}
    for name, (family, sweep) in members.items():
        found.setdefault((family, *sweep), {})[name] = sweep
    for (family, *keys), sweeps in found.items():
        key = max(keys, key=lambda key: _merit([sweep[key] for sweep in sweeps.values()]))
        slices: dict[str, dict[str, Any]] = {}
        for name, sweep in sweeps.items():
            fixed = (f"{k}={label(value)}" for k, value in sweep.items() if k != key)
            slices.setdefault(" ".join([family, *fixed]), {})[name] = sweep[key]
        for title, values in slices.items():
            ordered = numeric(list(values.values()))
            yield (
                family,
                title,
                key,
                sorted(values, key=values.__getitem__) if ordered else [*values],
            )


def numeric(values: list[Any]) -> bool:
    """Whether `values` have places on a number line."""
    return all(type(value) in (int, float) and abs(value) < 1e300 for value in values)


def _merit(values: list[Any]) -> tuple[bool, bool, int]:
    """The best key for the horizontal axis varies, is a number, and has the most values."""
    distinct = len(set(map(label, values)))
    return distinct > 1, numeric(values), distinct


def short_axis(key: str, values: list[Any]) -> tuple[str, list[Any], str]:
    """A name for the axis of `values`, short stand-ins for them, and a note on what these mean.

    Lists and tables go by a number in them that rises or falls, and other long values by count.

    >>> short_axis("centres", [[[-1, 0], [1, 0]], [[-3, 0], [3, 0]]])[:2]
    ('centres[1][0]', [1, 3])
    """
    names = [shortened(label(value), 60) for value in values]
    if numeric(values) or len(names) * (1 + max(map(len, names))) <= 24:
        return key, values, ""
    parts = [dict(_parts(key, value)) for value in values]
    for falling in False, True:
        for place in parts[0]:
            own: list[Any] = [part.get(place) for part in parts]
            if own[1:] and numeric(own) and own == sorted(set(own), reverse=falling):
                return place, own, f"The axis stands for {key}, from {names[0]} to {names[-1]}."
    listed = "; ".join(f"({number}) {name}" for number, name in enumerate(names, 1))
    return key, [f"({number})" for number in range(1, len(names) + 1)], f"{key}: {listed}."


def _parts(place: str, value: Any) -> Iterator[tuple[str, Any]]:
    """Each plain value within `value`, by its place."""
    if isinstance(value, list | dict):
        for key, part in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _parts(f"{place}[{key}]", part)
    else:
        yield place, value
