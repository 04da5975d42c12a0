"""The figures as SVG and PDF. They hold no date, so the same results give the same bytes."""

import io
import string
import tempfile
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import matplotlib.style
from fontTools import subset  # type: ignore[import-untyped]  # it comes with matplotlib
from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.text import Text

from execvote.host import printable
from execvote_plugins.reports.figures.drawing import Drawing
from execvote_plugins.reports.figures.plots import Sheet

_FONT = "DejaVu Sans"
_STYLE: dict[str, Any] = {
    "font.size": 7,
    "text.parse_math": False,  # a $ in a name is a $
    "text.hinting": "no_hinting",
    "svg.fonttype": "none",  # text stays text
    "pdf.fonttype": 42,  # publishers refuse the default, Type 3
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titley": 1,  # or each drawing would measure the axes to place a title that they lack
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-3, 5),
    "ytick.left": False,
    "ytick.major.pad": 0,
    "grid.color": "#e8e8e8",
    "lines.linewidth": 0.9,
    "lines.markeredgewidth": 0.7,
    "legend.frameon": False,
    "legend.borderpad": 0,
    "legend.handlelength": 1.5,
    "legend.handletextpad": 0.4,
    "boxplot.whiskerprops.linewidth": 0.6,
    "boxplot.capprops.linewidth": 0.6,
    "boxplot.medianprops.color": "black",
    "boxplot.meanprops.marker": ".",
    "boxplot.meanprops.markersize": 4.5,
    "boxplot.meanprops.markerfacecolor": "white",
    "boxplot.meanprops.markeredgecolor": "black",
}
_METADATA = {
    "svg": dict.fromkeys(("Date", "Creator", "Format", "Type")),
    "pdf": {"CreationDate": None},
}


def figure_files(sheets: list[Sheet]) -> dict[str, bytes]:
    """Each picture of `sheets` in both formats, by the path of its file."""
    files: dict[str, bytes] = {}
    style: Any = ["default", _STYLE]
    with (
        matplotlib.style.context(style),
        warnings.catch_warnings(),
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder,
    ):
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the SVG's viewer has other fonts
        font = _small_font(repr(sheets), Path(folder, "font.ttf"))
        for sheet in sheets:
            figure = Drawing(printable).sheet(sheet)
            files.update(_saved(figure, sheet, "svg"))
            if _in_font(repr(sheet)) != repr(sheet):
                figure = Drawing(_in_font).sheet(sheet)
            for text in figure.findobj(Text):
                text.get_fontproperties().set_file(font)
            files.update(_saved(figure, sheet, "pdf"))
    return files


def _saved(figure: Figure, sheet: Sheet, kind: str) -> Iterator[tuple[str, bytes]]:
    """The files of one `kind`. Each panel is cut from the sheet, so it is laid out only once."""
    parts, inches = [*figure.subfigs, *figure.texts], figure.dpi_scale_trans.inverted()
    pictures: list[tuple[str, Any, Any]] = [(sheet.path, parts, None)] * bool(sheet.path)
    for panel, cell in zip(sheet.panels, figure.subfigs, strict=True):
        pictures.append((panel.path, [cell], cell.subfigs[0].bbox.transformed(inches).frozen()))
    for path, shown, box in pictures:
        for part in parts:
            part.set_visible(part in shown)
        matplotlib.rcParams["svg.hashsalt"], file = path, io.BytesIO()
        figure.savefig(file, format=kind, bbox_inches=box, metadata=_METADATA[kind])
        yield f"{path}.{kind}", file.getvalue()


def _small_font(names: str, path: Path) -> Path:
    """Write the font with only what numbers and `names` need to `path`.

    Each PDF embeds a part of its font. Cutting that from the whole would take half of all the time.
    """
    options = subset.Options(layout_features=[])
    options.drop_tables += ["FFTM", "MATH"]
    cutter = subset.Subsetter(options)
    cutter.populate(text=string.printable + "−" + names)
    with subset.load_font(font_manager.findfont(_FONT), options) as font:
        cutter.subset(font)
        font.save(path)
    return path


def _in_font(text: str) -> str:
    """`text` with the code point of each character that the PDF's font lacks."""
    has = font_manager.get_font(font_manager.findfont(_FONT)).get_char_index
    return "".join(char if has(ord(char)) else f"[U+{ord(char):04X}]" for char in printable(text))
