"""Reading a table with a row for each approval: a voter, an office and a candidate."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from pathlib import Path

import numpy as np

from execvote import InputError
from execvote.host import exact, fold, require_size
from execvote_plugins.formats.preset import Header, heading_of
from execvote_plugins.formats.tables import rows
from execvote_plugins.formats.tables.columns import Columns
from execvote_plugins.formats.tables.matcher import sheets_of_ballots
from execvote_plugins.formats.tables.placing import named
from execvote_plugins.toolkit import Column, Contest, RawBallots, ReadingLog, TableFormat
from execvote_plugins.toolkit.ballots.declaration import Declaration
from execvote_plugins.toolkit.ballots.log import quoted
from execvote_plugins.toolkit.ballots.names import alphabetical
from execvote_plugins.toolkit.ballots.raw import Mask, Names, Numbers, natural_order
from execvote_plugins.toolkit.ballots.selection import declare, select
from execvote_plugins.toolkit.ballots.times import Chronology, Undecided
from execvote_plugins.toolkit.tables.cells import unguarded
from execvote_plugins.toolkit.tables.sheet import MOST_TITLE_ROWS, Sheet

Titles = Mapping[str, Sequence[str]]
"""The titles that the "voter", "office", "candidate" and "score" may have, if they are wanted."""


def read_long(
    path: Path,
    options: TableFormat,
    titles: Titles,
    header_row: int | None,
    at_least: Fraction | None,
    declared: Declaration,
    log: ReadingLog,
) -> RawBallots:
    """A ballot for each voter, numbered by her first row. A row needs `at_least` that score."""
    sheets, declared = sheets_of_ballots(path, options, declared, log)
    sheet, header, places = _header(sheets, titles, header_row, log)
    body, _ = rows.read_rows(sheet, header, log)
    for what in places.keys() & {"voter", "office"}:
        if (lacking := ~body.columns[places[what]].where(bool)).any():
            log.stop(f"The {what} is missing in {log.place(body.rows[lacking])}. Fill it in.")
            body = body.without(lacking)
    columns = Columns(header.headings, body, options, log)
    columns.take(places.values())
    columns.take(named(options.ignore, columns.headings), "--ignore")
    columns.take_declared(declared)
    columns.take_bookkeeping()
    for place in columns.free:
        columns.stop_for(place, {"score": columns.label(place), "at_least": "N"})
    by_row = RawBallots(body.rows, [])
    columns.hand_over(by_row, declared)
    log.empty_rows = ()
    voters = _one_spelling(body.columns[places["voter"]])
    offices = Column([columns.label(places["candidate"])], np.zeros(len(body.rows), np.intp))
    if "office" in places:
        offices = _one_spelling(body.columns[places["office"]])
    require_size(offices=len(offices.values))
    approves = ~_superseded(by_row, voters, offices, options, log)
    names = body.columns[places["candidate"]].map(unguarded)
    if at_least is not None:
        reaches = _reaches(body.columns[places["score"]], at_least, body.rows, log)
        marks = np.ravel_multi_index(
            [cells.codes for cells in (voters, offices, _one_spelling(names))],
            [max(1, len(cells.values)) for cells in (voters, offices, names)],
        )
        if (both := approves & ~reaches & np.isin(marks, marks[approves & reaches])).any():
            cause = f"Another row approves the candidate of {log.place(body.rows[both])}"
            log.stop(f"{cause}, with the same voter and office.", acceptable=True)
        approves &= reaches
    first_rows = np.unique(voters.codes, return_index=True)[1]
    raw = RawBallots(body.rows[first_rows], _contests(voters, offices, names, approves))
    raw.voters[columns.label(places["voter"])] = Column(voters.values, np.arange(len(first_rows)))
    if by_row.weights is not None:
        cells = by_row.weights.merged()
        raw.weights = Column.compact(cells.values, cells.codes[first_rows])
        if (other := cells.codes != cells.codes[first_rows][voters.codes]).any():
            log.stop(f"A voter has another weight in {log.place(body.rows[other])}. Give her one.")
    raw.one_office_each = False
    select(raw, options, declared, log)
    declare(raw, options, declared, log)
    return raw


def _header(
    sheets: Sequence[Sheet], titles: Titles, given: int | None, log: ReadingLog
) -> tuple[Sheet, Header, dict[str, int]]:
    """The first row with most of the `titles`, and their places. Raises unless it has all."""
    found = []
    for sheet in sheets:
        for row in sheet.filled if given else sheet.filled[:MOST_TITLE_ROWS]:
            if given in (None, row + 1):
                keys = {fold(cell): place for place, cell in enumerate(sheet.head[row])}
                own = {w: keys[fold(t)] for w in titles for t in titles[w][::-1] if fold(t) in keys}
                found.append((sheet, row, own))
    if not found:
        raise InputError(f"--header-row: row {given} is empty. Give the row with the titles.")
    sheet, row, places = max(found, key=lambda each: (len(each[2]), len(each[0].head[each[1]])))
    if lacking := [f"--read {what}=TITLE" for what in titles if what not in places]:
        have = quoted(filter(None, sheet.head[row]))
        raise InputError(f"not all columns are known: give {' '.join(lacking)}. There are {have}.")
    if len(set(places.values())) < len(places):
        raise InputError("one column is named for two purposes. Give each its own.")
    tables = list(dict.fromkeys(s.name for s, _, own in found if len(own) == len(places)))
    if len(tables) > 1:
        log.stop(f"The sheets {quoted(tables)} all hold ballots.", {"sheet": tables})
    return sheet, Header(row, row + 1, list(map(heading_of, sheet.head[row]))), places


def _one_spelling(cells: Column[str]) -> Column[str]:
    """`cells` with one spelling for each text, whatever its letter case and the order of rows."""
    spellings = {fold(cell): cell for cell in sorted(cells.values, reverse=True)}
    return cells.map(lambda cell: spellings[fold(cell)]).merged()


def _superseded(
    by_row: RawBallots,
    voters: Column[str],
    offices: Column[str],
    options: TableFormat,
    log: ReadingLog,
) -> Mask:
    """The rows that `keep` sets aside: of a voter's rows for one office, those of another time."""
    dropped = np.zeros(len(by_row.rows), np.bool_)
    if not by_row.time_columns or options.keep == "all":
        return dropped
    groups: dict[tuple[int, int], list[int]] = {}
    for place, pair in enumerate(zip(voters.codes.tolist(), offices.codes.tolist(), strict=True)):
        groups.setdefault(pair, []).append(place)
    chronology, times = Chronology(by_row.time_columns, options), by_row.time_columns.values()

    def when(place: int) -> list[str]:
        return [column[place] for column in times]

    changed = [g for g in groups.values() if any(when(place) != when(g[0]) for place in g[1:])]
    if changed and options.keep is None:
        log.stop(
            f"A voter has rows with different times for one office, as in "
            f"{log.place(by_row.rows[changed[0]])}, so she may have changed her vote.",
            *({"keep": keep} for keep in ("last", "first", "all")),
        )
        return dropped
    for group in changed:
        try:
            kept = when(chronology.kept(group)[0])
            dropped[[place for place in group if when(place) != kept]] = True
        except Undecided as why:
            cause = f"--keep cannot order {log.place(by_row.rows[group])}: {why}."
            log.stop(cause, *why.choices)
    log.set_aside(by_row.rows[dropped], f"a repeat; the voter's {options.keep} vote there counts")
    return dropped


def _reaches(scores: Column[str], at_least: Fraction, numbers: Numbers, log: ReadingLog) -> Mask:
    """The rows whose score is `at_least` so much. An empty one is not."""
    enough = set()
    for cell in filter(None, dict.fromkeys(scores.values)):
        try:
            if (
                exact(cell if len(cell.partition(",")[2]) == 3 else cell.replace(",", "."))
                >= at_least
            ):
                enough.add(cell)
        except InputError:
            where = log.place(numbers[scores.where(cell.__eq__)])
            log.stop(f"The score {quoted([cell])} in {where} is not plainly a number. Correct it.")
    return scores.where(enough.__contains__)


def _contests(
    voters: Column[str], offices: Column[str], names: Column[str], approves: Mask
) -> list[Contest]:
    """A contest for each office. All who are named in its rows are found, approved or not."""
    contests = []
    by_office = offices.rows_by(lambda office: [office])
    for office in sorted(by_office, key=natural_order):
        places = by_office[office]
        own = [names.values[code] for code in names.codes[places].tolist()]
        marks: dict[int, list[str]] = {}
        for voter, name, counts in zip(
            voters.codes[places].tolist(), own, approves[places], strict=True
        ):
            if counts and fold(name):
                marks.setdefault(voter, []).append(name)
        answers = Column[Names].of([(), *map(tuple, marks.values())])
        codes = np.zeros(len(voters.values), np.intp)
        codes[list(marks)] = answers.codes[1:]
        found = sorted(set(filter(fold, own)), key=lambda n: (alphabetical(n), n.isupper(), n))
        contests.append(Contest(office, Column.compact(answers.values, codes), found=tuple(found)))
    return contests
