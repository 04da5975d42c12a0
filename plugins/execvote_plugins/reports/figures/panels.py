"""Which figures a run calls for, what each of their panels shows, and which are left out."""

from collections.abc import Sequence
from typing import NamedTuple

from execvote import Results
from execvote.host import Cell, Mean, ScenarioResults
from execvote_plugins.reports.figures.sweeps import Sweep, families
from execvote_plugins.reports.scenarios import check_of, heading, with_direction
from execvote_plugins.reports.wording import slug, unused, with_options

MOST_PANELS = 72  # for one sweep, and for all box plots together, since drawing takes time


class Point(NamedTuple):
    """A share in percent or a mean, if there is one, and its interval."""

    value: float | None
    interval: tuple[float, float] | None


class Curve(NamedTuple):
    """A point for each scenario of a sweep. All of `rules` have exactly these."""

    rules: list[str]
    points: tuple[Point, ...]


class Curves(NamedTuple):
    """One axiom or measure along a sweep. The files are `path` with .svg and .pdf."""

    title: str
    path: str
    sweep: Sweep
    curves: list[Curve]
    shares: bool


class BoxPlot(NamedTuple):
    """One measure in one scenario, with a box for each rule. The files are named as for curves."""

    title: str
    path: str
    means: list[Mean]


class Figure(NamedTuple):
    """The panels of a sweep or a scenario. A sweep also has them all on one `sheet`, a path."""

    title: str
    panels: Sequence[Curves | BoxPlot]
    notes: list[str]
    sheet: str = ""


def plan(results: Results) -> tuple[list[Figure], list[str]]:
    """The figures to draw, and a note wherever there are too many."""
    most = max(1, MOST_PANELS // max(2, len(results.axioms) + len(results.measures)))
    sweeps, notes = [], []
    for family, slices in families(results):
        sweeps += slices[:most]
        notes += _too_many(len(slices), most, f"plots of {family}")
    most = max(1, MOST_PANELS // max(1, len(results.measures)))
    single = [s for s in results.scenarios if not s.sweep and any(m.quartiles for m in s.measures)]
    notes += _too_many(len(single), most, "scenarios with box plots")

    paths = _Paths()
    sheets = [paths.new(slug(sweep.title) or "sweep") for sweep in sweeps]
    figures = [_along(results, *pair, paths) for pair in zip(sweeps, sheets, strict=True)]
    return figures + [_within(results, scenario, paths) for scenario in single[:most]], notes


class _Paths:
    """Hands out the paths of figures, each once."""

    def __init__(self) -> None:
        self._taken: set[str] = set()

    def new(self, stem: str) -> str:
        self._taken.add(path := unused(f"plots/{stem}", self._taken))
        return path

    def panel(self, stem: str, check: str) -> str:
        return self.new(f"{stem.removeprefix('plots/')}--{slug(check) or 'panel'}")


def _too_many(count: int, most: int, what: str) -> list[str]:
    rest = "The tables and results.csv have all the numbers."
    return [f"Of the {count:,} {what}, the first {most} are drawn. {rest}"] * (count > most)


def _along(results: Results, sweep: Sweep, sheet: str, paths: _Paths) -> Figure:
    points: dict[str, dict[str, list[Point]]] = {}
    for row in (row for scenario in sweep.scenarios for row in scenario.rows):
        points.setdefault(check_of(row), {}).setdefault(row.rule, []).append(_point(row))
    panels, equal = [], []
    for check, by_rule in points.items():
        alike: dict[tuple[Point, ...], list[str]] = {}
        for rule, own in by_rule.items():
            alike.setdefault(tuple(own), []).append(rule)
        curves = [Curve(rules, own) for own, rules in alike.items()]
        shares, name = check in results.axioms, with_options(results, check)
        if len(curves) == 1 < len(results.rules):
            equal.append(f"{name} ({_range(curves[0].points, '%' * shares)})")
        else:
            title = f"{name}: held (%)" if shares else f"mean {with_direction(results, check)}"
            panels.append(Curves(title, paths.panel(sheet, check), sweep, curves, shares))
    return Figure(f"{sweep.title}, by {sweep.key}", panels, _left_out(equal), sheet)


def _within(results: Results, scenario: ScenarioResults, paths: _Paths) -> Figure:
    panels, equal = [], []
    for measure in results.measures:
        means = [mean for mean in scenario.measures if mean.measure == measure]
        distinct = {(m.mean, m.median, m.quartiles, m.extremes) for m in means}
        if len(distinct) == 1 < len(results.rules):
            value = _range([_point(means[0])], " on average")
            equal.append(f"{with_options(results, measure)} ({value})")
        else:
            path = paths.panel(slug(scenario.name) or "scenario", measure)
            panels.append(BoxPlot(with_direction(results, measure), path, means))
    return Figure(heading(scenario), panels, _left_out(equal))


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


def _left_out(checks: list[str]) -> list[str]:
    return [f"Left out, since all rules are equal: {', '.join(checks)}."] * bool(checks)
