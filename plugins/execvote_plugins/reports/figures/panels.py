"""Which figures a run calls for, what each of their panels shows, and which are left out."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

from execvote import Results
from execvote.host import Cell, Mean, ScenarioResults
from execvote_plugins.reports.cells import mostly_vacuous, no_result, percent
from execvote_plugins.reports.figures.plots import (
    MOST_NAMED,
    Curves,
    Dots,
    Panel,
    Point,
    Series,
    Sheet,
)
from execvote_plugins.reports.figures.sweeps import Sweep, rule_sweeps, scenario_sweeps, short_axis
from execvote_plugins.reports.groups import FEW, group_mean, grouped, with_share
from execvote_plugins.reports.scenarios import check_of, heading, with_direction
from execvote_plugins.reports.wording import claim, slug, with_options

MOST_PANELS = 72  # for one sweep, and for each other kind of figure, since drawing takes time
_RULES_WITH_GROUPS = 4  # in one panel; more dots in a row could not be told apart
_BOX_KEY = "Box: quartiles. Bar: median. Dot: mean. Whiskers: the least and the greatest value."
_VACUOUS = "A grey disc marks a share that is, or may be, mostly vacuous: the axiom asked nothing."


class _Quantity(NamedTuple):
    """What a panel of curves shows: `read` takes it from a row of `check`."""

    check: str
    title: str
    read: Callable[[Any], Point]
    suffix: str = ""
    note: str = ""


def plan(results: Results) -> tuple[list[Sheet], list[str]]:
    """The figures to draw, and a note wherever there are too many."""
    sheets: list[Sheet] = []
    notes: list[str] = []
    paths: set[str] = set()

    def add(what: str, items: Sequence[Any], make: Callable[..., Sheet], each: int) -> None:
        most = max(1, MOST_PANELS // max(1, each))
        sheets.extend(make(results, item, paths) for item in items[:most])
        notes.extend(_too_many(len(items), most, what))

    by_rule = [sweep for sweep in rule_sweeps(results) if sweep.values[1:]]
    for what, sweeps in *scenario_sweeps(results), ("the rules' options", by_rule):
        each = len(list(_quantities(results, sweeps[0]))) if sweeps else 0
        add(f"plots of {what}", sweeps, _along, max(2, each))
    drawn = {stop[1] for s in by_rule for own in s.curves.values() for stop in own if stop}
    if drawn != set(results.rules):
        single = [s for s in results.scenarios if any(m.quartiles for m in s.measures)]
        single = [scenario for scenario in single if not scenario.sweep]
        add("scenarios with box plots", single, _within, len(results.measures))
    # Along a sweep, a few groups have curves of their own.
    split = [s for s in results.scenarios if len(s.shares) > FEW * bool(s.sweep or by_rule)]
    each = len(results.measures) * math.ceil(len(results.rules) / _RULES_WITH_GROUPS)
    add("scenarios with groups", split, _by_group, each)
    return sheets, notes


def _too_many(count: int, most: int, what: str) -> list[str]:
    rest = "The tables and results.csv have all the numbers."
    return [f"Of the {count:,} {what}, the first {most} are drawn. {rest}"] * (count > most)


def _along(results: Results, sweep: Sweep, paths: set[str]) -> Sheet:
    """For each quantity, a curve for each rule or family of rules."""
    name = f"{sweep.title} by {sweep.key}" if sweep.families else sweep.title
    sheet = claim(f"plots/{slug(name) or 'sweep'}", paths)
    word = f"{results.settings['office_word']}s" if sweep.key == "offices" else sweep.key
    key, values, about_axis = short_axis(word, sweep.values)
    scenarios = {stop[0].name: stop[0] for own in sweep.curves.values() for stop in own if stop}
    rows = {(n, row.rule, check_of(row)): row for n, s in scenarios.items() for row in s.rows}

    def curve(name: str, check: str, read: Callable[[Any], Point]) -> list[Point]:
        stops = sweep.curves[name]
        return [
            read(rows[s[0].name, s[1], check]) if s else Point(None, swept=False) for s in stops
        ]

    def panel(title: str, stem: str, series: Series, note: str) -> Panel:
        curves, notes = _distinct(series)
        points = [point for own in curves.values() for point in own]
        notes += ["Bars are 95% intervals."] * any(point.interval for point in points)
        notes += [_VACUOUS] * any(point.vacuous for point in points) + [note, about_axis]
        path = claim(f"{sheet}--{stem}", paths)
        return Panel(title, path, Curves(key, values, curves), " ".join(filter(None, notes)))

    panels, equal = [], []
    for family in sweep.families[:FEW]:
        for measures in _variants(results):
            series = {measure: curve(family, measure, _point) for measure in measures}
            named = "; ".join(with_options(results, measure) for measure in measures)
            stem = slug(" ".join([family, *measures]))
            panels.append(panel(f"{family}: means", stem, series, f"The measures: {named}."))
    for check, title, read, suffix, note in _quantities(results, sweep):
        series = {name: curve(name, check, read) for name in sweep.curves}
        first, *others = series.values()
        if not others or any(other != first for other in others):
            panels.append(panel(title, (slug(check) or "panel") + suffix, series, note))
        else:
            name = title if suffix else with_options(results, check)
            equal.append(f"{name} ({_range(first, '%' * (check in results.axioms))})")
    return Sheet(f"{sweep.title}, by {word}", panels, _left_out(equal), sheet)


def _quantities(results: Results, sweep: Sweep) -> Iterator[_Quantity]:
    """Each share and mean; each mean's ratio to the baseline; and the means of a few groups."""
    for axiom in results.axioms:
        title = f"{with_options(results, axiom)}: held (%)"
        yield _Quantity(axiom, title, _point, note="A share is no proof.")
    scenarios = [stop[0] for stop in next(iter(sweep.curves.values())) if stop]
    groups = dict.fromkeys(group for scenario in scenarios for group in scenario.shares)
    by_group = {measure for scenario in scenarios for measure in grouped(scenario)}
    for measure in results.measures:
        name = with_direction(results, measure)
        yield _Quantity(measure, f"mean {name}", _point)
        if (baseline := results.settings["baseline"]) and results.rules[1:]:
            title = f"{with_options(results, measure)}: ratio to {baseline}"
            note = "The median of the elections' ratios, but for those where the baseline is 0."
            yield _Quantity(measure, title, partial(_ratio, baseline), "--ratio", note)
        for group in groups if measure in by_group and len(groups) <= FEW else ():
            shares = sorted(scenario.shares.get(group, 0) for scenario in scenarios)
            share = " to ".join(dict.fromkeys(map(percent, (shares[0], shares[-1]))))
            title, read = f"group {group}: mean {name}", partial(_of_group, group)
            note = f"The group has {share} of the voters."
            yield _Quantity(measure, title, read, f"--group-{slug(group)}", note)


def _variants(results: Results) -> list[list[str]]:
    """The measures that are one measure with different options, and so can share a plot."""
    alike: dict[str, list[str]] = {}
    for measure in results.measures:
        if definition := results.settings["definitions"]["checks"].get(measure):
            alike.setdefault(definition, []).append(measure)
    return [measures for measures in alike.values() if measures[1:]]


def _by_group(results: Results, scenario: ScenarioResults, paths: set[str]) -> Sheet:
    """For each measure, a row for each group, with a dot for each rule."""
    panels = []
    for measure, means in grouped(scenario).items():
        groups, about = list(scenario.shares), []
        if len(groups) > FEW:
            lead = max(
                means, key=lambda m: (bool(m.groups), m.rule == results.settings["baseline"])
            )
            groups.sort(key=lambda group: group_mean(lead, group) or 0, reverse=True)
            about = [f"The {len(groups):,} groups are in order of their result under {lead.rule}."]
            about += ["Only some are named."] * (len(groups) > MOST_NAMED)
        points, notes = _distinct({m.rule: [_of_group(g, m) for g in groups] for m in means})
        shares = {g if about else with_share(scenario, g): scenario.shares[g] for g in groups}
        size = math.ceil(len(points) / math.ceil(len(points) / _RULES_WITH_GROUPS))
        notes += ["Grey dots are the other rules."] * (size < len(points)) + about
        title = f"mean {with_direction(results, measure)}, by group"
        for start in range(0, len(points), size):
            dots = Dots(shares, points, list(points)[start : start + size])
            path = claim(f"{_path(scenario, measure)}--groups", paths)
            panels.append(Panel(title, path, dots, " ".join(notes)))
    return Sheet(f"{scenario.name}, by group", panels, "")


def _path(scenario: ScenarioResults, measure: str) -> str:
    return f"plots/{slug(scenario.name) or 'scenario'}--{slug(measure) or 'panel'}"


def _distinct(curves: Series) -> tuple[Series, list[str]]:
    """`curves` with those that coincide as one, and notes that name them."""
    alike: dict[tuple[Point, ...], list[str]] = {}
    for name, points in curves.items():
        alike.setdefault(tuple(points), []).append(name)
    distinct, notes = {}, []
    for points, (first, *others) in alike.items():
        empty = all(point.value is None for point in points)
        distinct[first + f" +{len(others)}" * bool(others) + " (no result)" * empty] = points
        notes += [f"{first} coincides with {', '.join(others)}."] * bool(others)
    return distinct, notes


def _within(results: Results, scenario: ScenarioResults, paths: set[str]) -> Sheet:
    """For each measure, a box for each rule."""
    panels, equal = [], []
    for measure in results.measures:
        means = [mean for mean in scenario.measures if mean.measure == measure]
        boxes = dict(map(_box, means))
        if means[1:] and all(box == _box(means[0])[1] for box in boxes.values()):
            value = _range([_point(means[0])], " on average")
            equal.append(f"{with_options(results, measure)} ({value})")
            continue
        fewer = [mean.rule for mean in means if 0 < mean.measured < scenario.elections]
        gaps = f" Some elections gave no value for {', '.join(fewer)}." * bool(fewer)
        path = claim(_path(scenario, measure), paths)
        panels.append(Panel(with_direction(results, measure), path, boxes, _BOX_KEY + gaps))
    return Sheet(heading(scenario), panels, _left_out(equal))


def _box(mean: Mean) -> tuple[str, dict[str, float]]:
    if mean.mean is None or mean.median is None or not (mean.quartiles and mean.extremes):
        return f"{mean.rule} ({no_result(mean).text})", {}
    values = mean.mean, mean.median, *mean.quartiles, *mean.extremes
    return mean.rule, dict(
        zip(("mean", "med", "q1", "q3", "whislo", "whishi"), values, strict=True)
    )


def _point(row: Cell | Mean) -> Point:
    if isinstance(row, Mean):
        return Point(row.mean, row.interval)
    interval = row.interval and (100 * row.interval[0], 100 * row.interval[1])
    return Point(None if row.share is None else 100 * row.share, interval, mostly_vacuous(row))


def _ratio(baseline: str, mean: Mean) -> Point:
    if mean.rule == baseline:
        return Point(1.0 if mean.mean else None)
    return Point(mean.ratio.median if mean.ratio else None)


def _of_group(group: str, mean: Mean) -> Point:
    return Point(group_mean(mean, group))


def _range(points: Sequence[Point], unit: str) -> str:
    values = sorted(point.value for point in points if point.value is not None)
    if not values:
        return "no result"
    ends = dict.fromkeys(f"{value:g}{unit}" for value in (values[0], values[-1]))
    vacuous = sum(point.vacuous for point in points)
    where = f" at {vacuous} of {len(points)} points" * (vacuous < len(points))
    return " to ".join(ends) + f", perhaps mostly vacuous{where}" * bool(vacuous)


def _left_out(checks: list[str]) -> str:
    return f"Left out, since all rules are equal: {', '.join(checks)}." * bool(checks)
