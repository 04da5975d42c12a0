"""The parts of what a run prints."""

from collections.abc import Iterable, Sequence

from execvote import Results
from execvote.host import Terminal
from execvote_plugins.reports import scenarios, text_table, verdicts
from execvote_plugins.reports.footnotes import footnotes
from execvote_plugins.reports.text_table import Column
from execvote_plugins.reports.verdicts import MARKS
from execvote_plugins.reports.wording import Box, Note, headings_of, named_cells

_STYLES = {
    "proved": "green",
    "claimed": "yellow",
    "refuted": "red",
    "not-applicable": "dim",
    "error": "bold red",
}
_STAND_INS = {"±": "+/-", "–": "-"} | {mark.sign: mark.ascii for mark in MARKS.values()}


def scenarios_in_brief(results: Results, terminal: Terminal) -> None:
    """For each scenario one table, of shares and means alone."""
    names = headings_of(results, (*results.axioms, *results.measures))
    tables = [
        _figures(list(names.values()), scenarios.boxes(results, scenario).values(), terminal)
        for scenario in results.scenarios
    ]
    numbered = not all(text_table.fits(results.rules, table, terminal) for table in tables)
    headings = _numbers(names) if numbered else names
    kinds = ["the share of elections in which the axiom held"] * bool(results.axioms)
    kinds += ["the measure's mean"] * bool(results.measures)
    legend = [f"Each cell is {', or '.join(kinds)}."]
    legend += ["A share is no proof."] * bool(results.axioms)
    legend += scenarios.flags(results, results.scenarios)
    terminal.say(_shown(" ".join(legend), terminal))
    if numbered:
        text_table.flow((f"{headings[check]} {name}" for check, name in names.items()), terminal)
    for scenario, table in zip(results.scenarios, tables, strict=True):
        terminal.heading(scenarios.heading(scenario))
        columns = [c._replace(heading=h) for c, h in zip(table, headings.values(), strict=True)]
        for part in text_table.parts(results.rules, columns, terminal):
            text_table.show(results.rules, part, terminal)
        _say(scenarios.gaps(results, scenario, headings), terminal)


def scenarios_in_full(results: Results, terminal: Terminal) -> None:
    """The scenarios as the files have them."""
    _say(scenarios.legend(results), terminal)
    for scenario in results.scenarios:
        section = scenarios.scenario_section(results, scenario)
        terminal.heading(section.title)
        _say(section.notes, terminal)
        for table in section.tables:
            terminal.say()
            terminal.say(_shown(table.caption, terminal))
            rows: list[list[str | tuple[str, str]]] = [
                [rule, *(_styled(_shown(str(box), terminal), box.status) for box in boxes)]
                for rule, boxes in table.rows.items()
            ]
            figures = range(1, len(table.columns) + 1)
            terminal.table(["rule", *table.columns], rows, right=figures, split=True)


def grounds(results: Results, terminal: Terminal) -> None:
    """The footnotes of the matrix. Each names its cells, since these hold only a mark."""
    notes = footnotes(results)
    if notes:
        terminal.heading("Grounds")
    for note, entries in notes:
        cells = ((entry.rule, entry.axiom) for entry in entries)
        named = named_cells(cells, results.rules, headings_of(results, results.axioms))
        terminal.say(f"{named}: {note}", bullet="- ")


def matrix(results: Results, terminal: Terminal) -> None:
    """The legend, the key if the columns are numbered, and then the marks."""
    names = headings_of(results, results.axioms)
    rows = [
        [verdicts.mark_box(results.entry(rule, axiom), results) for axiom in names]
        for rule in results.rules
    ]
    columns = [c._replace(centred=True) for c in _figures(list(names.values()), rows, terminal)]
    numbered = not text_table.fits(results.rules, columns, terminal)
    headings = _numbers(names) if numbered else names

    terminal.say(f"Verdicts for {verdicts.domain(results)}", "bold")
    text_table.flow((_shown(text, terminal) for text in verdicts.legend(results)), terminal)
    remarks = list(verdicts.remarks(results, headings))
    for paragraph in [" ".join(remarks)] if numbered and remarks else remarks:
        terminal.say(paragraph)  # run together over a large matrix, which must fit on a screen
    if numbered:
        text_table.flow((f"{headings[axiom]} {name}" for axiom, name in names.items()), terminal)
    columns = [c._replace(heading=h) for c, h in zip(columns, headings.values(), strict=True)]
    text_table.show(results.rules, columns, terminal)


def _numbers(checks: Iterable[str]) -> dict[str, str]:
    return {check: str(number) for number, check in enumerate(checks, 1)}


def _figures(
    names: Sequence[str], rows: Iterable[Sequence[Box]], terminal: Terminal
) -> list[Column]:
    """Columns in which the figures line up, whatever flags follow them."""
    columns = []
    for name, boxes in zip(names, zip(*rows, strict=True), strict=True):
        room = max(len(box.flags) for box in boxes)
        texts = [(_shown(box.text + box.flags.ljust(room), terminal), box.status) for box in boxes]
        columns.append(Column(name, [_styled(*text) for text in texts]))
    return columns


def _styled(text: str, status: str) -> tuple[str, str]:
    return text, _STYLES.get(status, "")


def _shown(text: str, terminal: Terminal) -> str:
    """`text` with ASCII for those of our own signs that the output cannot take."""
    for sign, stand_in in _STAND_INS.items():
        if not terminal.can_show(sign):
            text = text.replace(sign, stand_in)
    return text


def _say(notes: Iterable[Note], terminal: Terminal) -> None:
    for mark, note in notes:
        terminal.say(_shown(note, terminal), bullet=mark and f"{mark} ")
