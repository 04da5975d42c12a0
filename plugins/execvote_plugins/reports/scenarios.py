"""A scenario's tables, and the notes that keep their cells from saying too much."""

from collections.abc import Iterator, Mapping, Sequence

from execvote import Results
from execvote.host import Cell, Mean, ScenarioResults, plural
from execvote_plugins.reports import cells, groups
from execvote_plugins.reports.wording import (
    Box,
    Note,
    Section,
    Table,
    headings_of,
    label,
    listed,
    named_cells,
    sentence,
    span,
    with_options,
)

_SHARES = "Each cell is the share of the decided elections in which the axiom held."
_BETTER = {"high": "higher is better", "low": "lower is better"}


def heading(scenario: ScenarioResults) -> str:
    return f"{scenario.name}: {plural(scenario.elections, 'election')}"


def check_of(row: Cell | Mean) -> str:
    """The label of its axiom or measure."""
    return row.axiom if isinstance(row, Cell) else row.measure


def with_direction(results: Results, measure: str) -> str:
    """The label of `measure`, and whether high or low is better if it says so."""
    better = _BETTER.get(results.settings["better"].get(measure))
    return with_options(results, measure) + f" ({better})" * bool(better)


def boxes(results: Results, scenario: ScenarioResults) -> dict[str, list[Box]]:
    """For each rule its shares, then its means."""
    refuted = {(entry.rule, entry.axiom) for entry in results.matrix if entry.evidence}
    rows: dict[str, list[Box]] = {rule: [] for rule in results.rules}
    for cell in scenario.cells:
        rows[cell.rule].append(cells.share_box(cell, refuted=(cell.rule, cell.axiom) in refuted))
    for mean in scenario.measures:
        rows[mean.rule].append(cells.mean_box(mean, scenario.elections))
    return rows


def scenario_section(results: Results, scenario: ScenarioResults) -> Section:
    """All that is known of `scenario`."""
    rows, axioms = boxes(results, scenario), len(results.axioms)
    headings = headings_of(results, (*results.axioms, *results.measures))
    measures = ", ".join(with_direction(results, measure) for measure in results.measures)
    shares = Table(
        [headings[axiom] for axiom in results.axioms],
        {rule: row[:axioms] for rule, row in rows.items()},
        f"{scenario.name} axioms",
        " ".join([_SHARES, *flags(results, [scenario])]),
    )
    means = Table(
        [headings[measure] for measure in results.measures],
        {rule: row[axioms:] for rule, row in rows.items()},
        f"{scenario.name} means",
        f"Each cell is the mean of a measure: {measures}.",
    )
    tables = [shares, means, *(_spread(results, scenario, name) for name in results.measures)]
    tables += groups.tables(results, scenario)
    return Section(
        heading(scenario),
        [table for table in tables if table.columns],
        [("", note) for note in (*_origin(results, scenario), *_vacuity(results, scenario))]
        + list(gaps(results, scenario, headings)),
    )


def _spread(results: Results, scenario: ScenarioResults, measure: str) -> Table:
    """The statistics of `measure` beside its mean. It has no columns if there are none."""
    known = {m.rule: cells.statistics(m) for m in scenario.measures if m.measure == measure}
    columns = [name for name in cells.STATISTICS if any(name in own for own in known.values())]
    caption = f"The values of {with_direction(results, measure)}."
    if "difference" in columns or "ratio" in columns:
        caption += f" The difference and the ratio are to {results.settings['baseline']}."
    rows = {rule: [own.get(name, Box("–")) for name in columns] for rule, own in known.items()}
    return Table(columns, rows, f"{scenario.name} {measure}", caption)


def flags(results: Results, scenarios: Sequence[ScenarioResults]) -> Iterator[str]:
    """What each flag means that a 100% has in these `scenarios`."""
    tables = (boxes(results, scenario) for scenario in scenarios)
    used = {flag for rows in tables for row in rows.values() for box in row for flag in box.flags}
    if cells.REFUTED in used:
        yield f"100%{cells.REFUTED} is refuted in the matrix."
    if cells.VACUOUS in used:
        rows = (cell for scenario in scenarios for cell in scenario.cells)
        perhaps = "perhaps " * any(cell.vacuity_unknown for cell in rows)
        yield f"100%{cells.VACUOUS} is {perhaps}mostly vacuous: the axiom asked nothing."


def legend(results: Results) -> list[Note]:
    """What the cells of the scenarios' tables mean, beyond what their captions say."""
    sampled = any(scenario.generated for scenario in results.scenarios)
    shares = (cell for scenario in results.scenarios for cell in scenario.cells)
    notes = []
    if results.axioms:
        notes.append(
            "A share is no proof. Only all is 100%, and only none is 0%."
            + " In brackets: its 95% Wilson interval." * any(cell.interval for cell in shares)
        )
    if results.measures and sampled:
        notes.append(
            "A mean of 30 or more generated elections has, after ±, "
            "the half-width of its 95% interval."
        )
    if results.measures and results.settings["baseline"]:
        notes.append(
            f"Each rule is compared with {results.settings['baseline']}, election by election. "
            "The difference is the mean of its value less the baseline's. The ratio is the median "
            "of its value over the baseline's; elections in which the baseline is 0 are left out, "
            "and counted."
        )
    return [("", note) for note in notes]


def gaps(
    results: Results, scenario: ScenarioResults, headings: Mapping[str, str]
) -> Iterator[Note]:
    """The elections that cells leave out, and why. `headings` has the heading of each column."""
    partial: dict[str, list[tuple[str, str]]] = {}
    refused: dict[str, list[tuple[str, str]]] = {}
    for row in scenario.rows:
        place, kinds = (row.rule, check_of(row)), cells.left_out(row)
        if kinds and scenario.elections not in kinds.values():
            gap = ", ".join(f"{count:,} {kind}" for kind, count in kinds.items())
            partial.setdefault(gap, []).append(place)
        if row.not_applicable:
            refused.setdefault(row.reason, []).append(place)
    for gap, places in partial.items():
        yield cells.PARTIAL, f"{gap} for {named_cells(places, results.rules, headings)}."
    for reason, places in refused.items():
        yield "", f"n/a for {named_cells(places, results.rules, headings)}: {sentence(reason)}"


def _origin(results: Results, scenario: ScenarioResults) -> Iterator[str]:
    table = results.settings["scenarios"].get(scenario.name, {})
    if "generator" in table:
        yield (
            f"Ballots: {label(table['generator'])}; {plural(table['voters'], 'voter')}, "
            f"{plural(table['offices'], results.settings['office_word'])}, "
            f"{plural(table['candidates'], 'candidate')} for each."
        )
    if table.get("power"):
        yield f"Power: {label(table['power'])}."


def _vacuity(results: Results, scenario: ScenarioResults) -> Iterator[str]:
    """For each axiom, how many elections asked nothing of it. A range runs over the rules."""
    names = headings_of(results, results.axioms)
    for field, words in ("vacuous", "only vacuously"), ("vacuity_unknown", "perhaps vacuously"):
        alike: dict[str, list[str]] = {}
        for axiom, name in names.items():
            decided = (c for c in scenario.cells if c.axiom == axiom and c.share is not None)
            counts = [getattr(cell, field) for cell in decided]
            if any(counts) or (counts and field == "vacuous"):
                alike.setdefault(span(counts, "election"), []).append(name)
        every = list(names.values())
        if parts := [f"in {n} for {listed(own, every, 'axiom')}" for n, own in alike.items()]:
            yield f"Held {words} {'; '.join(parts)}."
