"""A table of results in LaTeX, split into pieces that fit on a page."""

from collections.abc import Iterator

from execvote_plugins.reports.tex_tables import NAME, ROWS, TexFile, name, tabular
from execvote_plugins.reports.tex_text import printed_length, tex
from execvote_plugins.reports.wording import Box, Table

# A wide table is split at about this many characters: later for the matrix, which reads best whole.
_FIGURES_LINE, _MARKS_LINE = 115, 190


def add_table(file: TexFile, table: Table, caption: str) -> None:
    """Add `table`. If the names over a matrix of marks would make it wide, they are turned."""
    upright = not table.figures and sum(printed_length(c) + 2 for c in table.columns) > 90
    for number, (rules, columns) in enumerate(_parts(table, upright)):
        headings = [name(table.columns[c]) for c in columns]
        if upright:
            headings = [rf"\rotatebox{{90}}{{{heading}}}" for heading in headings]
        cell = _figure if table.figures else _mark
        body = [[name(rule), *(cell(table.rows[rule][c]) for c in columns)] for rule in rules]
        alignment = "l" + ("r" if table.figures else "l") * len(columns)
        piece = tabular(alignment, [[["rule", *headings]], body])
        file.table(table.subject, caption + " (Continued.)" * bool(number), piece)


def _parts(table: Table, upright: bool) -> Iterator[tuple[list[str], list[int]]]:
    """The rules and the columns of each piece."""
    rules = list(table.rows)
    line = _FIGURES_LINE if table.figures else _MARKS_LINE
    room = line - min(NAME, max(map(printed_length, rules)))
    runs: list[list[int]] = [[]]
    used = 0.0
    for column, heading in enumerate(table.columns):
        boxes = [row[column] for row in table.rows.values()]
        longest = max(len(box.text + box.flags) + 0.7 * len(box.aside) for box in boxes)
        width = 2 + max(0 if upright else min(printed_length(heading), NAME), longest)
        if runs[-1] and used + width > room:
            runs.append([])
            used = 0
        runs[-1].append(column)
        used += width
    lines = max(1 + printed_length(rule) // NAME for rule in rules)
    step = max(1, ROWS // lines)
    for columns in runs:
        for first in range(0, len(rules), step):
            yield rules[first : first + step], columns


def _mark(box: Box) -> str:
    flags = f"$_{{{box.flags}}}$" if box.flags else ""
    return rf"{tex(box.text)}{flags}\textsuperscript{{{box.aside.strip('[]')}}}"


def _figure(box: Box) -> str:
    text = tex(box.text) + (rf"\textsuperscript{{{tex(box.flags)}}}" if box.flags else "")
    text = rf"\textbf{{{text}}}" if box.status == "error" else text
    return rf"{text}\,{{\scriptsize {tex(box.aside)}}}" if box.aside else text
