"""The results in the terminal, with the verdict matrix last so that it stays in view."""

from collections.abc import Iterable, Mapping, Sequence

from rich.cells import cell_len
from rich.text import Text

from execvote import Results
from execvote.host import Terminal, printable
from execvote_plugins.reports import document, groups, scenarios, verdicts
from execvote_plugins.reports.footnotes import footnotes
from execvote_plugins.reports.wording import Box, Note, headings_of, named_cells, runs
from execvote_plugins.toolkit.marks import MARKS

_STYLES = {
    "proved": "green",
    "claimed": "yellow",
    "refuted": "red",
    "not-applicable": "dim",
    "error": "bold red",
}
_STAND_INS = {"±": "+/-", "–": "-"} | {mark.sign: mark.ascii for mark in MARKS.values()}

Rows = Mapping[str, Sequence[Box]]


def show(results: Results, terminal: Terminal, *, details: bool) -> None:
    """Print `results`. With `details`, print all that the files say of them."""
    terminal.say(document.title(results), "bold")
    if results.scenarios:
        (_scenarios_in_full if details else _scenarios_in_brief)(results, terminal)
    if details:
        _blocks(results, terminal)
    if results.axioms and details:
        terminal.heading("Grounds")
        for note, entries in footnotes(results):
            cells = ((entry.rule, entry.axiom) for entry in entries)
            named = named_cells(cells, results.rules, headings_of(results, results.axioms))
            terminal.say(f"{named}: {note}", bullet="- ")
    if results.axioms:
        if results.scenarios or details:
            terminal.say()
        _matrix(results, terminal)


def _scenarios_in_brief(results: Results, terminal: Terminal) -> None:
    """For each scenario one table, of shares and means alone."""
    tables = [scenarios.boxes(results, scenario) for scenario in results.scenarios]
    headings, key = _headings(results, [*results.axioms, *results.measures], tables, terminal)
    kinds = ["the share of elections in which the axiom held"] * bool(results.axioms)
    kinds += ["the measure's mean"] * bool(results.measures)
    legend = [f"Each cell is {', or '.join(kinds)}."]
    legend += ["A share is no proof."] * bool(results.axioms)
    legend += scenarios.flags(results, results.scenarios)
    terminal.say(_encodable(" ".join(legend), terminal))
    _side_by_side(key, terminal)
    for scenario, rows in zip(results.scenarios, tables, strict=True):
        terminal.heading(scenarios.heading(scenario))
        _tight_table(list(headings.values()), rows, terminal)
        _say(scenarios.gaps(results, scenario, headings), terminal)
        for table in groups.tables(results, scenario, brief=True):
            terminal.say()
            terminal.say(table.caption)
            _tight_table(table.columns, table.rows, terminal, table.corner)


def _scenarios_in_full(results: Results, terminal: Terminal) -> None:
    _say(scenarios.legend(results), terminal)
    for scenario in results.scenarios:
        section = scenarios.scenario_section(results, scenario)
        terminal.heading(section.title)
        _say(section.notes, terminal)
        for table in section.tables:
            terminal.say()
            terminal.say(_encodable(table.caption, terminal))
            rows: list[list[str | tuple[str, str]]] = [
                [rule, *((_encodable(str(b), terminal), _STYLES.get(b.status, "")) for b in boxes)]
                for rule, boxes in table.rows.items()
            ]
            figures = range(1, len(table.columns) + 1)
            terminal.table([table.corner, *table.columns], rows, right=figures, split=True)


def _blocks(results: Results, terminal: Terminal) -> None:
    """Which plugins took the quick path."""
    for quick, title in (True, "Ran in blocks of elections"), (False, "Ran one election at a time"):
        kinds = results.settings["in_blocks"].items()
        names = {kind: [name for name in own if own[name] == quick] for kind, own in kinds}
        if any(names.values()):
            terminal.heading(title)
            _say([("-", f"{k}: {', '.join(own)}") for k, own in names.items() if own], terminal)


def _matrix(results: Results, terminal: Terminal) -> None:
    """The legend, the key if the columns are numbered, and then the marks."""
    rows = verdicts.boxes(results)
    headings, key = _headings(results, results.axioms, [rows], terminal)
    terminal.say(f"Verdicts for {verdicts.domain(results)}", "bold")
    _side_by_side((_encodable(text, terminal) for text in verdicts.legend(results)), terminal)
    remarks = list(verdicts.remarks(results, headings))
    for paragraph in [" ".join(remarks)] if key and remarks else remarks:
        terminal.say(paragraph)  # run together over a large matrix, which must fit on a screen
    _side_by_side(key, terminal)
    _tight_table(list(headings.values()), rows, terminal, centred=True)
    for line in verdicts.impossibilities(results):
        terminal.say(line)


def _headings(
    results: Results, checks: Sequence[str], tables: Iterable[Rows], terminal: Terminal
) -> tuple[dict[str, str], list[str]]:
    """The heading of each of `checks`, and a key if they are numbers because names do not fit."""
    names = headings_of(results, checks)
    widths = (_widths(list(names.values()), rows) for rows in tables)
    if all(sum(own) + len(checks) <= terminal.console.width for own in widths):
        return names, []
    numbers = {check: str(number) for number, check in enumerate(checks, 1)}
    return numbers, [f"{numbers[check]} {names[check]}" for check in checks]


def _widths(headings: Sequence[str], rows: Rows) -> list[int]:
    """How wide the rules' names are, and then each column."""
    widths = [max(cell_len(printable(rule)) for rule in ("rule", *rows))]
    for heading, boxes in zip(headings, zip(*rows.values(), strict=True), strict=True):
        cells = max(cell_len(printable(box.text)) for box in boxes)
        cells += max(len(box.flags) for box in boxes)
        widths.append(max(cell_len(printable(heading)), cells))
    return widths


def _tight_table(
    headings: Sequence[str],
    rows: Rows,
    terminal: Terminal,
    corner: str = "rule",
    *,
    centred: bool = False,
) -> None:
    """Print `rows` with no asides, and closer than `Terminal.table` does; in parts if need be."""
    console, (first, *widths) = terminal.console, _widths(headings, rows)
    room = console.width - min(first, console.width * 3 // 4)
    gap = 2 if sum(widths) + 2 * len(widths) <= room else 1
    for part in runs([gap + width for width in widths], room):
        used = sum(gap + widths[index] for index in part)
        margin = min(first, max(console.width - used, console.width // 4, 2))
        head, cells = corner.ljust(margin), []
        for index in part:
            head += _ending_at(gap + widths[index], headings[index])
            cells.append(_column([row[index] for row in rows.values()], widths[index], centred))
        lines = [Text.assemble((head, "bold"))]
        lines += [Text("─" * (margin + used))] * terminal.can_show("─")
        for rule, *own in zip(rows, *cells, strict=True):
            start = Text(printable(rule))
            start, *rest = [start] if start.cell_len <= margin else start.wrap(console, margin)
            start.truncate(margin, overflow="crop", pad=True)
            shown = ((" " * gap + _encodable(text, terminal), style) for text, style in own)
            lines += [Text.assemble(start, *shown), *rest]
        console.print(Text("\n").join(lines), soft_wrap=True)


def _column(boxes: Sequence[Box], width: int, centred: bool) -> list[tuple[str, str]]:
    """Each box as text of this `width`, with its style. Figures end at one place, flags aside."""
    end = width - max(len(box.flags) for box in boxes)
    end = min(end, width // 2 + 1) if centred else end
    return [
        (_ending_at(end, box.text) + box.flags.ljust(width - end), _STYLES.get(box.status, ""))
        for box in boxes
    ]


def _ending_at(width: int, text: str) -> str:
    return " " * (width - cell_len(printable(text))) + printable(text)


def _side_by_side(items: Iterable[str], terminal: Terminal) -> None:
    """Print `items`, and break lines only between them if that is enough."""
    texts = list(items)
    for line in runs([cell_len(text) + 2 for text in texts], terminal.console.width + 2):
        terminal.say("  ".join(texts[index] for index in line))


def _encodable(text: str, terminal: Terminal) -> str:
    """`text` with ASCII for those of our own signs that the output cannot take."""
    if terminal.can_show(text):
        return text
    return "".join(c if terminal.can_show(c) else _STAND_INS.get(c, c) for c in text)


def _say(notes: Iterable[Note], terminal: Terminal) -> None:
    for mark, note in notes:
        terminal.say(_encodable(note, terminal), bullet=mark and f"{mark} ")
