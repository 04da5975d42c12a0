"""Panels drawn by matplotlib, so that each curve can be followed without colour."""

import functools
import math
import textwrap
from collections.abc import Callable, Iterable
from typing import Any

import attrs
import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure, FigureBase
from matplotlib.font_manager import FontProperties
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.lines import Line2D
from matplotlib.textpath import text_to_path
from matplotlib.transforms import ScaledTranslation

from execvote_plugins.reports.figures.plots import MOST_NAMED, Boxes, Curves, Dots, Panel, Sheet
from execvote_plugins.reports.figures.sweeps import numeric
from execvote_plugins.reports.wording import label, shortened

COLUMN = 3.3  # inches: the width of a column in a paper with two
_LINE = 0.12  # inches: the height of a line of text
_NAME = 1.25  # inches: a longer name wraps
_GREY = "#d0d0d0"

# Okabe and Ito's colours, which colour-blind readers can tell apart. The marks are hollow and
# differ in shape, so that they show where curves meet, and in grey print.
_LOOKS: list[dict[str, Any]] = [
    {"color": "#0072b2", "marker": "o", "markersize": 4.5},
    {"color": "#d55e00", "marker": "s", "markersize": 2.5},
    {"color": "#009e73", "marker": "^", "markersize": 4.5},
    {"color": "#333333", "marker": "x", "markersize": 4},
    {"color": "#cc79a7", "marker": "D", "markersize": 3},
    {"color": "#e69f00", "marker": "v", "markersize": 4.5},
]


@attrs.frozen
class Drawing:
    """Draws panels. `spell` turns a name into what the font can show."""

    spell: Callable[[str], str]

    def sheet(self, sheet: Sheet) -> Figure:
        """`sheet` in two columns. Each of its `subfigs` holds a subfigure with one panel."""
        figure, columns = Figure(), 2 if sheet.panels[1:] else 1
        grid = figure.add_gridspec(math.ceil(len(sheet.panels) / columns) or 1, columns)
        splits, heights = [], []
        for index, panel in enumerate(sheet.panels):
            cell = figure.add_subfigure(grid[index])
            splits.append(cell.add_gridspec(2))  # the panel, and the room to spare below it
            heights.append(self._panel(cell.add_subfigure(splits[-1][0]), panel))
        rows = [0.1 + max(heights[i : i + columns]) for i in range(0, len(heights), columns)]
        for index, (split, height) in enumerate(zip(splits, heights, strict=True)):
            split.set_height_ratios([height, rows[index // columns] - height])
        frame = self._frame(figure, sheet.title, sheet.note)
        figure.set_size_inches(columns * COLUMN, sum(rows) + frame)
        for axes in figure.axes:  # or each drawing would measure the ticks to place an empty label
            axes.yaxis.set_label_coords(0, 0)
        if rows:
            grid.set_height_ratios(rows)
            ConstrainedLayoutEngine(w_pad=0.06, hspace=0, wspace=0).execute(figure)
        for axes in figure.axes:
            _fix_ticks(axes)
        return figure

    def _wrap(self, text: str, inches: float, points: int = 7) -> str:
        """`text` in lines of at most this width. A word breaks at a hyphen only in a name."""
        for length in range(int(19 * inches), 0, -2):
            lines = textwrap.wrap(self.spell(text), length, break_on_hyphens=inches == _NAME)
            if all(_width(line, points) <= inches for line in lines):
                break
        return "\n".join(lines)

    def _names(self, names: Iterable[str], most: int = 60) -> list[str]:
        """`names` as a legend or an axis shows them: cut short, if that still tells them apart."""
        short = {name: shortened(name, most) for name in names}
        distinct = len(set(short.values())) == len(short)
        return [self._wrap(name, _NAME) for name in (short.values() if distinct else short)]

    def _frame(self, figure: FigureBase, title: str, note: str) -> float:
        """Put `title` over `figure` and `note` under it. Returns the inches that they need."""
        title, note = self._wrap(title, COLUMN - 0.15, 8), self._wrap(note, COLUMN - 0.15)
        if title:
            figure.suptitle(title, x=0.01, ha="left", size=8)
        if note:
            figure.supxlabel(note, x=0.01, ha="left", size=7, color="#555555")
        return sum(_height(text) + 0.1 for text in (title, note) if text)

    def _panel(self, figure: FigureBase, panel: Panel) -> float:
        """Draw `panel`, and return the inches that it needs."""
        if isinstance(panel.plot, Curves):
            height = self._curves(figure, panel.plot)
        elif isinstance(panel.plot, Dots):
            height = self._dots(figure, panel.plot)
        else:
            height = self._boxes(figure.subplots(), panel.plot)
        return height + self._frame(figure, panel.title, panel.note)

    def _boxes(self, axes: Axes, boxes: Boxes) -> float:
        names = self._names(boxes)
        drawn = {row: box for row, box in enumerate(boxes.values()) if box}
        axes.bxp(
            list(drawn.values()),
            list(drawn),
            widths=0.6,
            orientation="horizontal",
            showmeans=True,
            showfliers=False,
            manage_ticks=False,
            patch_artist=True,
            boxprops={"facecolor": "#bfdcee", "linewidth": 0.5},
        )
        axes.set(yticks=range(len(names)), yticklabels=names, ylim=(len(names) - 0.5, -0.5))
        axes.locator_params("x", nbins=6, steps=[1, 2, 5])
        axes.grid(axis="x")
        return 0.3 + len(names) * (max(map(_height, names)) + 0.04)

    def _dots(self, figure: FigureBase, dots: Dots) -> float:
        """Each group's share of the voters as a bar, and beside it a dot for each series."""
        bars, axes = figure.subplots(1, 2, width_ratios=[1, 5])
        rows, step = np.arange(len(dots.shares)), math.ceil(len(dots.shares) / MOST_NAMED)
        names = self._names(list(dots.shares)[::step], 60 if len(rows) < 12 else 20)
        ends = len(rows) - 0.5, -0.5
        shares = [100 * share for share in dots.shares.values()]
        bars.hlines(rows, 0, shares, color="#999999", linewidth=4.5 / step)
        bars.set(yticks=rows[::step], yticklabels=names, ylim=ends, xlim=0, xlabel="voters (%)")
        bars.locator_params("x", nbins=2)
        across = axes.get_yaxis_transform()
        axes.hlines(rows[::step], 0, 1, transform=across, color="#e8e8e8", linewidth=0.5, zorder=0)
        values = {n: np.array([p.value for p in own], float) for n, own in dots.points.items()}
        for name in [name for name in values if name not in dots.shown]:
            axes.plot(values[name], rows, ".", color=_GREY, markersize=3, zorder=1)
        handles = []
        for name, look in zip(dots.shown, _LOOKS, strict=False):
            handles += axes.plot(values[name], rows, linestyle="", fillstyle="none", **look)
        legend = self._names(dots.shown)
        axes.legend(handles, legend, loc="lower left", bbox_to_anchor=(0, 1))
        axes.set(yticks=[], ylim=ends)
        axes.locator_params("x", nbins=5, steps=[1, 2, 5])
        axes.grid(axis="x")
        each = max(max(map(_height, names)), 0.7 / len(names))
        return 0.5 + len(names) * each + sum(_height(name) + 0.03 for name in legend)

    def _curves(self, figure: FigureBase, curves: Curves) -> float:
        """Plots of a few curves each, one below the other, with all the curves in grey behind."""
        names = self._names(curves.points)
        rows = list(curves.points.values())
        together = len(_LOOKS) if len(rows) > 12 else 4
        groups = np.array_split(range(len(rows)), math.ceil(len(rows) / together))
        plots = figure.subplots(len(groups), sharex=True, sharey=True, squeeze=False)[:, 0]
        places, style = self._swept_axis(plots[-1], curves)
        lines = [
            np.array([(x, p.value) for x, p in zip(places, row, strict=True) if p.swept], float)
            for row in rows
        ]
        for axes, group in zip(plots, groups, strict=True):
            behind = _joined(line for index, line in enumerate(lines) if index not in group)
            axes.add_collection(LineCollection([behind], color=_GREY, linewidth=0.4, zorder=1))
            bars, vacuous, top = [], [], -0.05
            for index, look in zip(group, _LOOKS, strict=False):
                axes.plot(*lines[index].T, style, label=names[index], fillstyle="none", **look)
                top = _key(axes, top, names[index], linestyle=style, fillstyle="none", **look)
                points = list(zip(places, rows[index], strict=True))
                bars.append(_joined([(x, y) for y in p.interval] for x, p in points if p.interval))
                vacuous += [(x, point.value) for x, point in points if point.vacuous]
            colours = [look["color"] for look in _LOOKS]
            axes.add_collection(LineCollection(bars, color=colours, linewidth=0.5))
            if vacuous:
                axes.scatter(*np.transpose(vacuous), s=70, color=_GREY, linewidth=0, zorder=1)
            axes.update_datalim([(x, 0) for x in places], updatey=False)  # also those with no point
            axes.autoscale_view()
            axes.grid(axis="y")
            axes.locator_params("y", nbins=5, steps=[1, 2, 2.5, 5])
        legend = max(sum(_height(names[index]) + 0.05 for index in group) for group in groups)
        each = max(1.15 if groups[1:] else 1.6, legend + 0.2)
        return len(groups) * each + 0.2 + _height(plots[-1].get_xlabel())

    def _swept_axis(self, axes: Axes, curves: Curves) -> tuple[list[float], str]:
        """Set the x-axis. Returns each value's place on it, and the style of line that joins them.

        It is a number line if the values allow one. Else they stand evenly.
        """
        places, title = curves.values, curves.key
        if not (continuous := numeric(places) and places[0] != places[-1]):
            names, places = [self.spell(label(v)) for v in places], list(range(len(places)))
            axes.set(xticks=places, xticklabels=names, xlim=(-0.5, len(names) - 0.5))
        elif 0 < 20 * places[0] <= places[-1] and _closest(np.log(places)) > _closest(places):
            title += " (log scale)"
            axes.set_xscale("log", subs=[])
            steps = [1, 2, 5] if places[-1] <= 50 * places[0] else [1]
            axes.xaxis.set_major_locator(ticker.LogLocator(subs=steps, numticks=5))
            axes.xaxis.set_major_formatter("{x:g}")
        else:
            axes.locator_params(
                "x", nbins=5, steps=[1, 2, 5], integer=all(type(p) is int for p in places)
            )
        axes.set_xlabel(self._wrap(title, 1.6))
        return places, "-" if continuous else ":"


def _key(axes: Axes, top: float, name: str, **look: Any) -> float:
    """Put `name` in the legend, `top` inches from the top of `axes`. Returns the next `top`.

    matplotlib's own legend is laid out again for each file, which takes a third of all the time.
    """
    corner = ScaledTranslation(1, 1, axes.transAxes)  # type: ignore[arg-type]
    inches = axes.figure.dpi_scale_trans + corner
    middle = top - _height(name) / 2
    sample = Line2D([0.05, 0.12, 0.19], [middle] * 3, markevery=[1], transform=inches, **look)
    axes.add_artist(sample).set(clip_on=False, in_layout=False)
    axes.text(0.23, middle, name, va="center", transform=inches)
    return top - _height(name) - 0.02


def _joined(lines: Iterable[Any]) -> Any:
    """`lines` as one line with gaps, which is quicker to draw."""
    gap = [(math.nan, math.nan)]
    return np.concatenate([gap, *(part for line in lines for part in (line, gap))])


def _fix_ticks(axes: Axes) -> None:
    """Settle the ticks of `axes`, now that it has its size: so few that no two labels meet."""
    low, high = sorted(axes.get_xlim())
    ticks = [tick for tick in axes.get_xticks() if low <= tick <= high]
    if ticks[1:] and axes.xaxis.get_tick_params().get("labelbottom", True):
        places = axes.transData.transform([(tick, 0) for tick in ticks])[:, 0] / axes.figure.dpi
        widest = max(map(_width, axes.xaxis.get_major_formatter().format_ticks(ticks)))
        step = math.ceil((widest + 0.05) / np.diff(places).min())
        axes.xaxis.set_major_locator(ticker.FixedLocator(ticks[::step]))


@functools.lru_cache(maxsize=4096)
def _width(text: str, points: int = 7) -> float:
    """The inches that a line of `text` takes."""
    font = FontProperties(size=points)
    return float(text_to_path.get_text_width_height_descent(text, font, ismath=False)[0]) / 72


def _closest(places: Any) -> float:
    """The least gap between `places`, as a share of their range."""
    return float(np.diff(places).min() / np.ptp(places))


def _height(text: str) -> float:
    return _LINE * (1 + text.count("\n"))
