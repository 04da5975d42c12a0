"""One page with everything, which needs no other file and no network."""

import logging
import re
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, ClassVar

import attrs

from execvote import Results
from execvote.host import plural, printable

if TYPE_CHECKING:
    from execvote_plugins.reports.figures.panels import Figure

_NO_PLOTS = (
    'The plots need matplotlib, which is the extra "plots". In execvote\'s folder, run '
    '`pip install ".[plots]"`, then `execvote report DIR` on the folder with the results.'
)


@attrs.frozen
class Page:
    """Write report.html, and its figures to plots/ as SVG and PDF."""

    name: ClassVar[str] = "html"

    def files(self, results: Results) -> dict[str, str | bytes]:
        from execvote_plugins.reports.figures.panels import plan

        figures, notes = plan(results)
        if figures and find_spec("matplotlib") is None:
            logging.getLogger("execvote").warning(_NO_PLOTS)
            figures, notes = [], [_NO_PLOTS]
        files: dict[str, str | bytes] = {}
        pictures = {}
        for figure in figures:
            from execvote_plugins.reports.figures.drawing import draw

            for path, svg, pdf in draw(figure):
                files |= {f"{path}.svg": svg, f"{path}.pdf": pdf}
                pictures[path] = _inline(svg)
        return {"report.html": _page(results, figures, pictures, notes), **files}


def _inline(svg: str) -> str:
    """The element alone, without the ids that every figure repeats and nothing refers to."""
    return re.sub(r'<g id="[^"]*"', "<g", svg[svg.index("<svg") :])


def _page(
    results: Results, figures: "list[Figure]", pictures: dict[str, str], plot_notes: list[str]
) -> str:
    from execvote_plugins.reports import document, footnotes, scenarios, verdicts, wording
    from execvote_plugins.reports.ballot_grid import ballot_grids
    from execvote_plugins.toolkit import witness_file
    from execvote_plugins.toolkit.html import html_environment

    environment = html_environment(Path(__file__).with_name("templates"))
    environment.finalize = lambda value: printable(value) if type(value) is str else value
    return environment.get_template("report.html").render(
        results=results,
        figures=figures,
        pictures=pictures,
        plot_notes=plot_notes,
        document=document,
        scenarios=scenarios,
        verdicts=verdicts,
        wording=wording,
        own_notes=footnotes.own_notes,
        ballot_grids=ballot_grids,
        witnesses=witness_file,
        plural=plural,
    )
