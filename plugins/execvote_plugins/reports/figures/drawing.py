"""Panels drawn by matplotlib, so that each curve can be followed without colour."""

import math
import textwrap
from collections.abc import Callable
from typing import Any

import attrs
import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure, FigureBase
from matplotlib.font_manager import FontProperties
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.textpath import text_to_path

from execvote_plugins.reports.figures.panels import Boxes, Curves, Panel, Sheet
from execvote_plugins.reports.figures.sweeps import numeric
from execvote_plugins.reports.wording import label

COLUMN = 3.3  # inches: the width of a column in a paper with two
_LINE = 0.12  # inches: the height of a line of text
_NAME = 1.25  # inches: a longer name wraps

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
            ConstrainedLayoutEngine(hspace=0, wspace=0).execute(figure)
        return figure

    def _wrap(self, text: str, inches: float, points: int = 7) -> str:
        """`text` in lines of at most this width. A word breaks at a hyphen only in a name."""
        measure, font = text_to_path.get_text_width_height_descent, FontProperties(size=points)
        for length in range(int(19 * inches), 0, -2):
            lines = textwrap.wrap(self.spell(text), length, break_on_hyphens=inches == _NAME)
            if all(measure(line, font, ismath=False)[0] <= 72 * inches for line in lines):
                break
        return "\n".join(lines)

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
        else:
            height = self._boxes(figure.subplots(), panel.plot)
        return height + self._frame(figure, panel.title, panel.note)

    def _boxes(self, axes: Axes, boxes: Boxes) -> float:
        names = [self._wrap(name, _NAME) for name in boxes]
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

    def _curves(self, figure: FigureBase, curves: Curves) -> float:
        """Plots of a few curves each, one below the other, with all the curves in grey behind."""
        names = [self._wrap(name, _NAME) for name in curves.points]
        rows = list(curves.points.values())
        values = np.array([[point.value for point in row] for row in rows], float)
        together = len(_LOOKS) if len(rows) > 12 else 4
        groups = np.array_split(range(len(rows)), math.ceil(len(rows) / together))
        plots = figure.subplots(len(groups), sharex=True, sharey=True, squeeze=False)[:, 0]
        places, line = self._swept_axis(plots[-1], curves)
        for axes, group in zip(plots, groups, strict=True):
            behind = [np.column_stack([places, other]) for other in np.delete(values, group, 0)]
            axes.add_collection(LineCollection(behind, color="#d0d0d0", linewidth=0.4, zorder=1))
            handles = []
            for index, look in zip(group, _LOOKS, strict=False):
                ends = np.array([point.interval or (None, None) for point in rows[index]], float)
                axes.vlines(places, *ends.T, color=look["color"], linewidth=0.5)
                handles += axes.plot(places, values[index], line, fillstyle="none", **look)
            axes.legend(handles, [names[i] for i in group], loc="upper left", bbox_to_anchor=(1, 1))
            axes.grid(axis="y")
            axes.locator_params("y", nbins=5, steps=[1, 2, 2.5, 5])
        legend = max(sum(_height(names[index]) + 0.05 for index in group) for group in groups)
        each = max(1.15 if groups[1:] else 1.6, legend + 0.2)
        return len(groups) * each + 0.2 + _height(plots[-1].get_xlabel())

    def _swept_axis(self, axes: Axes, curves: Curves) -> tuple[list[float], str]:
        """Set the x-axis. Returns each value's place on it, and the style of line that joins them.

        It is a number line if the values allow one. Else they stand evenly, and long ones are
        numbered.
        """
        places, title = curves.values, curves.key
        if not (continuous := numeric(places) and places[0] != places[-1]):
            names, places = [self.spell(label(v)) for v in places], list(range(len(places)))
            if len(names) * (1 + max(map(len, names))) > 24:
                title += ": " + "; ".join(f"({n}) {name}" for n, name in enumerate(names, 1))
                names = [f"({n})" for n in range(1, len(names) + 1)]
            step = math.ceil(len(names) / 6)
            axes.set(
                xticks=places[::step], xticklabels=names[::step], xlim=(-0.5, len(names) - 0.5)
            )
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


def _closest(places: Any) -> float:
    """The least gap between `places`, as a share of their range."""
    return float(np.diff(places).min() / np.ptp(places))


def _height(text: str) -> float:
    return _LINE * (1 + text.count("\n"))
