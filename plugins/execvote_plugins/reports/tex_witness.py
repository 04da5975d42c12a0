"""A counter-example as a LaTeX table: a row for each kind of ballot, a column for each office."""

from collections.abc import Iterator

from execvote.host import Evidence, plural
from execvote_plugins.reports.ballot_grid import Grid, Row, ballot_grids
from execvote_plugins.reports.tex_tables import ROWS, TexFile, name, tabular
from execvote_plugins.reports.tex_text import tex
from execvote_plugins.toolkit.witness_file import IMPOSSIBLE, about_ties

_OFFICES = 16  # side by side; more would shrink too far


def add_witness(file: TexFile, evidence: Evidence, axiom: str) -> None:
    """Add `evidence` against `axiom` as one table, or as several if it is too long for a page."""
    grids = ballot_grids(evidence)
    subject = f"witness {evidence.rule} {evidence.axiom}"
    caption = (
        f"{evidence.rule} violates {axiom}. {evidence.witness['explanation']} "
        f"{about_ties(evidence)} Each cell has the candidates whom those voters approve."
    )
    caption += f" {IMPOSSIBLE}" * (evidence.can_be_met is False)
    if hidden := sum(grid.hidden for grid in grids):
        caption += f" Not shown: {plural(hidden, 'more ballot')}."
    pages: list[list[str]] = [[]]
    used = 0
    for piece, lines in (piece for grid in grids for piece in _pieces(grid)):
        if pages[-1] and used + lines > ROWS + 8:
            pages.append([])
            used = 0
        pages[-1].append(piece)
        used += lines
    file.table(subject, caption, *pages[0])
    for page in pages[1:]:
        file.table(subject, f"{evidence.rule} violates {axiom}, continued.", *page)


def _pieces(grid: Grid) -> Iterator[tuple[str, int]]:
    """Tabulars that each fit on a page, and about how many lines each takes."""
    for first in range(0, len(grid.offices), _OFFICES):
        offices = list(grid.offices)[first : first + _OFFICES]
        head = [["voters", *map(name, offices)]]
        if grid.title:
            head.insert(0, [rf"\multicolumn{{{len(offices) + 1}}}{{@{{}}l}}{{{grid.title}}}"])
        head.append(["candidates", *(name(", ".join(grid.offices[o])) for o in offices)])
        if grid.power:
            head.append(["power", *(tex(str(grid.power.get(o, ""))) for o in offices)])
        foot = [
            [title, *(rf"\textbf{{{name(allocation.get(o) or '–')}}}" for o in offices)]
            for title, allocation in grid.allocations.items()
        ]
        for start in range(0, len(grid.rows), ROWS):
            body = [_ballot(row, offices) for row in grid.rows[start : start + ROWS]]
            groups = head, body, foot
            yield tabular("r" + "c" * len(offices), groups), 2 + sum(map(len, groups))


def _ballot(row: Row, offices: list[str]) -> list[str]:
    tag = rf"{{\scriptsize {row.tag}}} " if row.tag else ""
    cells = [f"{tag}{row.voters:,}"]
    for office in offices:
        power = rf" {{\scriptsize (power {tex(str(row.power[office]))})}}" if row.power else ""
        cells.append(name(", ".join(row.approves.get(office, ())) or "–") + power)
    return cells
