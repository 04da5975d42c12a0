"""Reading a table with a row for each approval: a voter, an office and a candidate."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from pathlib import Path

import numpy as np

from execvote import InputError
from execvote.host import exact, fold, require_size
from execvote_plugins.formats.preset import Header, TitledTable, heading_of
from execvote_plugins.formats.tables import rows
from execvote_plugins.formats.tables.columns import Columns, one_spelling
from execvote_plugins.formats.tables.matcher import sheets_of_ballots
from execvote_plugins.formats.tables.placing import named
from execvote_plugins.toolkit import Column, Contest, RawBallots, ReadingLog
from execvote_plugins.toolkit.ballots.declaration import Declaration
from execvote_plugins.toolkit.ballots.log import quoted
from execvote_plugins.toolkit.ballots.names import alphabetical, identity
from execvote_plugins.toolkit.ballots.raw import Mask, Names, Numbers, natural_order
from execvote_plugins.toolkit.ballots.selection import select
from execvote_plugins.toolkit.ballots.times import Chronology, Undecided
from execvote_plugins.toolkit.ballots.voting_period import set_aside_untimely
from execvote_plugins.toolkit.tables.cells import split_names, unguarded
from execvote_plugins.toolkit.tables.sheet import MOST_TITLE_ROWS, Sheet

Titles = Mapping[str, Sequence[str]]
"""The titles that the "voter", "office", "candidate" and "score" may have, if they are wanted."""


def read_long(
    path: Path,
    options: TitledTable,
    titles: Titles,
    at_least: Fraction | None,
    wordings: Mapping[str, str],
    declared: Declaration,
    log: ReadingLog,
) -> RawBallots:
    """A ballot for each voter, numbered by her first row. A row needs `at_least` that score.

    `wordings` gives the office that a text in the offices' column means.
    """
    sheets, declared = sheets_of_ballots(path, options, declared, log)
    sheet, header, places = _header(sheets, titles, options.header_row, log)
    body = rows.read_rows(sheet, header, log)
    nobody = ("", identity(options.anonymous or ""))
    for what in sorted(places.keys() & {"voter", "office"}):
        cells = body.columns[places[what]]
        lacking = cells.where(lambda c: identity(c) in nobody if what == "voter" else not c)  # noqa: B023
        if lacking.any():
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
    if by_row.time_columns:
        body = body.without(set_aside_untimely(by_row, options, declared, log))
    voters = one_spelling(body.columns[places["voter"]])
    offices = Column([columns.label(places["candidate"])], np.zeros(len(body.rows), np.intp))
    if "office" in places:
        meant = {fold(text): office for text, office in wordings.items()}
        offices = one_spelling(body.columns[places["office"]].map(lambda c: meant.get(fold(c), c)))
    require_size(offices=len(offices.values))
    if not by_row.time_columns and options.keep != "all":
        for place in (place for place, role in columns.roles.items() if role == "serial"):
            _stop_for_second_ballots(body.columns[place], voters, offices, body.rows, log)
    approves = ~_superseded(by_row, voters, offices, options, log)
    names = body.columns[places["candidate"]].map(unguarded)
    if at_least is not None:
        reaches = _reaches(body.columns[places["score"]], at_least, body.rows, log)
        marks = np.ravel_multi_index(
            [cells.codes for cells in (voters, offices, one_spelling(names))],
            [max(1, len(cells.values)) for cells in (voters, offices, names)],
        )
        if (both := approves & ~reaches & np.isin(marks, marks[approves & reaches])).any():
            cause = f"Another row approves the candidate of {log.place(body.rows[both])}"
            log.stop(f"{cause}, with the same voter and office.", acceptable=True)
        approves &= reaches
    first_rows = np.unique(voters.codes, return_index=True)[1]
    raw = RawBallots(body.rows[first_rows], _contests(voters, offices, names, approves))
    raw.voters[columns.label(places["voter"])] = Column(voters.values, np.arange(len(first_rows)))
    for what, own in ("weight", by_row.weights), ("group", by_row.groups):
        codes = own.merged().codes if own else voters.codes
        if (other := codes != codes[first_rows][voters.codes]).any():
            log.stop(f"A voter has another {what} in {log.place(body.rows[other])}. Give her one.")

    def by_voter(cells: Column[str]) -> Column[str]:
        return Column.compact(cells.values, cells.codes[first_rows])

    raw.weights, raw.groups = (c and by_voter(c) for c in (by_row.weights, by_row.groups))
    if declared.opens or declared.closes:
        raw.time_columns = {title: by_voter(c) for title, c in by_row.time_columns.items()}
    raw.one_office_each = False
    select(raw, options, declared, log)
    for contest in raw.contests:
        _part_lists(contest, log)
    return raw


def _part_lists(contest: Contest, log: ReadingLog) -> None:
    """Read a cell such as "Ada;Ben" as its nominees. A draft cannot tell that from one name."""
    nominees = set(map(fold, contest.candidates or ()))
    lists = {t: split_names(t) for t in contest.found if ";" in t and fold(t) not in nominees}
    if lists and not nominees:
        cause = f"{quoted([contest.name])} has {quoted(lists, 3)}, which may be several names."
        log.stop(cause, {"nominees": "FILE"}, acceptable=True)
    elif known := {fold(t): own for t, own in lists.items() if nominees >= set(map(fold, own))}:
        contest.answers = contest.answers.map(
            lambda texts: tuple(name for t in texts for name in known.get(fold(t), [t]))
        )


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


def _stop_for_second_ballots(
    ids: Column[str], voters: Column[str], offices: Column[str], numbers: Numbers, log: ReadingLog
) -> None:
    """Stop where `ids` number ballots, and not rows, and a voter has two of them for one office."""
    if len(set(ids.values)) < len(numbers):
        votes = voters.codes.astype(np.int64) * len(offices.values) + offices.codes
        _, first, own = np.unique(votes, return_index=True, return_inverse=True)
        codes = ids.merged().codes
        if (second := codes != codes[first][own]).any():
            log.stop(
                f"A voter has a second ballot for one office in {log.place(numbers[second])}, and "
                "no times tell which is the last. Delete the one that does not count.",
                {"keep": "all"},
            )


def _superseded(
    by_row: RawBallots,
    voters: Column[str],
    offices: Column[str],
    options: TitledTable,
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
