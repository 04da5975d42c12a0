"""The tables and the counter-examples as LaTeX, in pieces that each fit on a page."""

from collections.abc import Iterator

from execvote import Results
from execvote.host import Evidence, plural
from execvote_plugins.reports import document
from execvote_plugins.reports.ballot_grid import Grid, Row, ballot_grids
from execvote_plugins.reports.tex_file import NAME, TexFile, name, tabular
from execvote_plugins.reports.wording import Box, Table, runs, with_options
from execvote_plugins.toolkit.tex_text import printed_length, tex
from execvote_plugins.toolkit.witness_file import IMPOSSIBLE, about_ties

# A wide table is split at about this many characters: later for the matrix, which reads best whole.
_FIGURES_LINE, _MARKS_LINE = 115, 190
_ROWS = 36  # in one table, which cannot break between pages
_OFFICES = 16  # side by side; more would shrink too far


def latex_files(results: Results) -> dict[str, str]:
    """matrices.tex and, if there are counter-examples, witnesses.tex."""
    matrices = TexFile(document.title(results))
    for section in document.sections(results):
        matrices.heading(section.title)
        for table in section.tables:
            caption = f"{section.title}. " * table.figures + table.caption
            for number, piece in enumerate(_table_pieces(table)):
                matrices.table(table.subject, caption + " (Continued.)" * bool(number), piece)
        for mark, note in section.notes:
            matrices.note(f"{mark} {note}")
    files = {"matrices.tex": matrices.text()}
    if results.evidence:
        witnesses = TexFile(f"Counter-examples of {document.title(results)}")
        for evidence in results.evidence.values():
            _add_witness(witnesses, evidence, with_options(results, evidence.axiom))
        files["witnesses.tex"] = witnesses.text()
    return files


def _table_pieces(table: Table) -> Iterator[str]:
    """Its tabulars. If the names over a matrix of marks would make it wide, they are turned."""
    rules, headings = list(table.rows), list(map(name, table.columns))
    widths = [2.0 + min(printed_length(column), NAME) for column in table.columns]
    if not table.figures and sum(widths) > 90:
        headings = [rf"\rotatebox{{90}}{{{heading}}}" for heading in headings]
        widths = [0] * len(widths)
    for column, boxes in enumerate(zip(*table.rows.values(), strict=True)):
        cells = (2 + len(box.text + box.flags) + 0.7 * len(box.aside) for box in boxes)
        widths[column] = max(widths[column], *cells)
    cell, align, line = (
        (_figure, "r", _FIGURES_LINE) if table.figures else (_mark, "l", _MARKS_LINE)
    )
    for columns in runs(widths, line - min(NAME, max(map(printed_length, rules)))):
        head = [[table.corner, *(headings[c] for c in columns)]]
        body = [[name(rule), *(cell(table.rows[rule][c]) for c in columns)] for rule in rules]
        for rows in runs([1 + printed_length(rule) // NAME for rule in rules], _ROWS):
            yield tabular("l" + align * len(columns), [head, [body[row] for row in rows]])


def _mark(box: Box) -> str:
    flags = f"$_{{{box.flags}}}$" if box.flags else ""
    return rf"{tex(box.text)}{flags}\textsuperscript{{{box.aside.strip('[]')}}}"


def _figure(box: Box) -> str:
    text = tex(box.text) + (rf"\textsuperscript{{{tex(box.flags)}}}" if box.flags else "")
    text = rf"\textbf{{{text}}}" if box.status == "error" else text
    return rf"{text}\,{{\scriptsize {tex(box.aside)}}}" if box.aside else text


def _add_witness(file: TexFile, evidence: Evidence, axiom: str) -> None:
    """Add `evidence` against `axiom` as one table, or as several if it is too long for a page."""
    grids = ballot_grids(evidence)
    caption = (
        f"{evidence.rule} violates {axiom}. {evidence.witness['explanation']} "
        f"{about_ties(evidence)} Each cell has the candidates whom those voters approve."
    )
    caption += f" {IMPOSSIBLE}" * (evidence.can_be_met is False)
    if hidden := sum(grid.hidden for grid in grids):
        caption += f" Not shown: {plural(hidden, 'more ballot')}."
    pieces = [piece for grid in grids for piece in _grid_pieces(grid)]
    for page in runs([2 + piece.count("\\\\\n") for piece in pieces], _ROWS + 8):
        file.table(f"witness {evidence.rule} {evidence.axiom}", caption, *(pieces[p] for p in page))
        caption = f"{evidence.rule} violates {axiom}, continued."


def _grid_pieces(grid: Grid) -> Iterator[str]:
    """Tabulars with a row for each kind of ballot, and a column for each office."""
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
        for start in range(0, len(grid.rows), _ROWS):
            body = [_ballot(row, offices) for row in grid.rows[start : start + _ROWS]]
            yield tabular("r" + "c" * len(offices), [head, body, foot])


def _ballot(row: Row, offices: list[str]) -> list[str]:
    tag = rf"{{\scriptsize {row.tag}}} " if row.tag else ""
    cells = [f"{tag}{row.voters:,}"]
    for office in offices:
        power = rf" {{\scriptsize (power {tex(str(row.power[office]))})}}" if row.power else ""
        cells.append(name(", ".join(row.approves.get(office, ())) or "–") + power)
    return cells
