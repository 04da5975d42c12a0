"""Which figures a run calls for, what each of their panels shows, and which are left out."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from execvote import Results
from execvote.host import Cell, Mean, ScenarioResults
from execvote_plugins.reports.cells import no_result
from execvote_plugins.reports.figures.sweeps import Sweep, families
from execvote_plugins.reports.scenarios import check_of, heading, with_direction
from execvote_plugins.reports.wording import claim, slug, with_options

MOST_PANELS = 72  # for one sweep, and for all box plots together, since drawing takes time
_BOX_KEY = "Box: quartiles. Bar: median. Dot: mean. Whiskers: the least and the greatest value."


class Point(NamedTuple):
    """A share in percent or a mean, if there is one, and its interval."""

    value: float | None
    interval: tuple[float, float] | None


class Curves(NamedTuple):
    """Named curves, each with a point for each of the `values` of `key`."""

    key: str
    values: list[Any]
    points: dict[str, tuple[Point, ...]]


Boxes = dict[str, dict[str, float]]
"""By name, the statistics that matplotlib's `bxp` takes, or none."""


class Panel(NamedTuple):
    """One picture, with a `note` under it. Its files are `path` with .svg and .pdf."""

    title: str
    path: str
    plot: Curves | Boxes
    note: str


class Sheet(NamedTuple):
    """The panels of a sweep or a scenario. With a `path`, they are also saved together."""

    title: str
    panels: list[Panel]
    note: str
    path: str = ""


def plan(results: Results) -> tuple[list[Sheet], list[str]]:
    """The figures to draw, and a note wherever there are too many."""
    most = max(1, MOST_PANELS // max(2, len(results.axioms) + len(results.measures)))
    sweeps, notes = [], []
    for family, slices in families(results):
        sweeps += slices[:most]
        notes += _too_many(len(slices), most, f"plots of {family}")
    most = max(1, MOST_PANELS // max(1, len(results.measures)))
    single = [s for s in results.scenarios if not s.sweep and any(m.quartiles for m in s.measures)]
    notes += _too_many(len(single), most, "scenarios with box plots")
    paths: set[str] = set()
    figures = [_along(results, sweep, paths) for sweep in sweeps]
    return figures + [_within(results, scenario, paths) for scenario in single[:most]], notes


def _too_many(count: int, most: int, what: str) -> list[str]:
    rest = "The tables and results.csv have all the numbers."
    return [f"Of the {count:,} {what}, the first {most} are drawn. {rest}"] * (count > most)


def _along(results: Results, sweep: Sweep, paths: set[str]) -> Sheet:
    """For each axiom and measure, a curve for each rule."""
    sheet = claim(f"plots/{slug(sweep.title) or 'sweep'}", paths)
    points: dict[str, dict[str, list[Point]]] = {}
    for row in (row for scenario in sweep.scenarios for row in scenario.rows):
        points.setdefault(check_of(row), {}).setdefault(row.rule, []).append(_point(row))
    panels, equal = [], []
    for check, by_rule in points.items():
        curves, notes = _distinct(by_rule)
        shares, name = check in results.axioms, with_options(results, check)
        if len(curves) == 1 < len(by_rule):
            equal.append(f"{name} ({_range(by_rule[results.rules[0]], '%' * shares)})")
            continue
        title = f"{name}: held (%)" if shares else f"mean {with_direction(results, check)}"
        notes += ["Bars are 95% intervals."] * any(p.interval for c in curves.values() for p in c)
        notes += ["A share is no proof."] * shares
        path = claim(f"{sheet}--{slug(check) or 'panel'}", paths)
        panels.append(Panel(title, path, Curves(sweep.key, sweep.values, curves), " ".join(notes)))
    return Sheet(f"{sweep.title}, by {sweep.key}", panels, _left_out(equal), sheet)


def _distinct(
    curves: Mapping[str, Sequence[Point]],
) -> tuple[dict[str, tuple[Point, ...]], list[str]]:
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
        partial = [mean.rule for mean in means if 0 < mean.measured < scenario.elections]
        gaps = f" Some elections gave no value for {', '.join(partial)}." * bool(partial)
        path = claim(
            f"plots/{slug(scenario.name) or 'scenario'}--{slug(measure) or 'panel'}", paths
        )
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
    return Point(None if row.share is None else 100 * row.share, interval)


def _range(points: Sequence[Point], unit: str) -> str:
    values = sorted(point.value for point in points if point.value is not None)
    if not values:
        return "no result"
    return " to ".join(dict.fromkeys(f"{value:g}{unit}" for value in (values[0], values[-1])))


def _left_out(checks: list[str]) -> str:
    return f"Left out, since all rules are equal: {', '.join(checks)}." * bool(checks)
