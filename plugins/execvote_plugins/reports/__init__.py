"""The reports on a run. Each imports its code when it is used, so that start-up stays quick.

`document` puts the words and tables of `scenarios` and `verdicts` in order, and each format only
sets them: so no format says more than another.
"""

from collections.abc import Iterator, Mapping
from typing import ClassVar

import attrs

from execvote import Results, hookimpl
from execvote.host import Report, Terminal

Files = Mapping[str, str | bytes | Iterator[str]]


@attrs.frozen
class Matrices:
    """Print a table for each scenario, then the verdict matrix.

    `details` adds the intervals, the other statistics, the proofs and the origins of witnesses.
    """

    name: ClassVar[str] = "terminal"
    order: ClassVar[int] = 1

    details: bool = False

    def show(self, results: Results, terminal: Terminal) -> None:
        from execvote_plugins.reports.terminal import show

        show(results, terminal, details=self.details)


@attrs.frozen
class Witnesses:
    """Write each counter-example, and each election that broke a plugin, as an election file."""

    name: ClassVar[str] = "witnesses"

    def files(self, results: Results) -> Files:
        from execvote_plugins.reports.data import election_files

        return election_files(results)


@attrs.frozen
class Json:
    """Write results.json, which is what --json prints."""

    name: ClassVar[str] = "json"

    def files(self, results: Results) -> Files:
        from execvote_plugins.reports.data import json_text

        return {"results.json": json_text(results)}


@attrs.frozen
class Csv:
    """Write results.csv for the scenarios, elections.csv for each election, and verdicts.csv."""

    name: ClassVar[str] = "csv"

    def files(self, results: Results) -> Files:
        from execvote_plugins.reports.data import csv_files

        return csv_files(results)


@attrs.frozen
class Markdown:
    """Write the tables and the verdict matrix to matrices.md."""

    name: ClassVar[str] = "markdown"

    def files(self, results: Results) -> Files:
        from execvote_plugins.reports.markdown import markdown

        return {"matrices.md": markdown(results)}


@attrs.frozen
class Latex:
    """Write the tables and the matrix to matrices.tex, and counter-examples to witnesses.tex."""

    name: ClassVar[str] = "latex"

    def files(self, results: Results) -> Files:
        from execvote_plugins.reports.latex import latex_files

        return latex_files(results)


@attrs.frozen
class Page:
    """Write report.html, and its figures to plots/ as SVG and PDF."""

    name: ClassVar[str] = "html"

    def files(self, results: Results) -> Files:
        from execvote_plugins.reports.page import page_files

        return page_files(results)


@hookimpl
def execvote_reports() -> list[type[Report]]:
    return [Matrices, Witnesses, Json, Csv, Markdown, Latex, Page]
