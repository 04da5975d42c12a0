"""One page with everything, which needs no other file and no network."""

import logging
import re
from importlib.util import find_spec
from pathlib import Path

from execvote import Results
from execvote.host import plural, printable
from execvote_plugins.reports import document, footnotes, scenarios, verdicts, wording
from execvote_plugins.reports.ballot_grid import ballot_grids
from execvote_plugins.reports.figures.panels import plan
from execvote_plugins.toolkit import witness_file
from execvote_plugins.toolkit.html import html_environment

_NO_PLOTS = (
    'The plots need matplotlib, which is the extra "plots". In execvote\'s folder, run '
    '`pip install ".[plots]"`, then `execvote report DIR` on the folder with the results.'
)


def page_files(results: Results) -> dict[str, str | bytes]:
    """report.html, and each of its figures as SVG and PDF."""
    figures, notes = plan(results)
    if figures and find_spec("matplotlib") is None:
        logging.getLogger("execvote").warning(_NO_PLOTS)
        figures, notes = [], [_NO_PLOTS]
    files: dict[str, bytes] = {}
    if figures:
        from execvote_plugins.reports.figures.files import figure_files

        files = figure_files(figures)
    pictures = {path: _inline(svg.decode()) for path, svg in files.items() if path.endswith(".svg")}
    environment = html_environment(Path(__file__).with_name("templates"))
    environment.finalize = lambda value: printable(value) if type(value) is str else value
    for module in (document, footnotes, scenarios, verdicts, wording, witness_file):
        environment.globals[module.__name__.rpartition(".")[2]] = module
    environment.globals |= {"ballot_grids": ballot_grids, "plural": plural}
    template = environment.get_template("report.html")
    page = template.render(results=results, figures=figures, pictures=pictures, plot_notes=notes)
    return {"report.html": page, **files}


def _inline(svg: str) -> str:
    """The element alone, without the ids that every figure repeats and nothing refers to."""
    return re.sub(r'<g id="[^"]*"', "<g", svg[svg.index("<svg") :])
