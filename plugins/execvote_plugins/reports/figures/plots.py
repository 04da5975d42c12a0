"""Figures as plain values: all that there is to draw, and nothing of how."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

MOST_NAMED = 64  # rows of `Dots`; more stand closer, and only some are named


class Point(NamedTuple):
    """A share in percent or a mean, if there is one, and its interval."""

    value: float | None
    interval: tuple[float, float] | None = None
    vacuous: bool = False
    swept: bool = True
    """False where its curve has no such value: the line passes over it, and does not break."""


Series = Mapping[str, Sequence[Point]]


class Curves(NamedTuple):
    """Named curves, each with a point for each of the `values` of `key`."""

    key: str
    values: list[Any]
    points: Series


class Dots(NamedTuple):
    """A row for each group of `shares`, with a point of each series. Those `shown` are named."""

    shares: dict[str, float]
    points: Series
    shown: list[str]


Boxes = dict[str, dict[str, float]]
"""By name, the statistics that matplotlib's `bxp` takes, or none."""


class Panel(NamedTuple):
    """One picture, with a `note` under it. Its files are `path` with .svg and .pdf."""

    title: str
    path: str
    plot: Curves | Dots | Boxes
    note: str


class Sheet(NamedTuple):
    """The panels of a sweep or a scenario. With a `path`, they are also saved together."""

    title: str
    panels: list[Panel]
    note: str
    path: str = ""
