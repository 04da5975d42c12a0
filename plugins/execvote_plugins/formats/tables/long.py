"""Reading a table with a row for each approval: a voter, an office and a candidate."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

import numpy as np

from execvote import InputError
from execvote.host import exact, fold, require_size
from execvote_plugins.formats.headings import Header, heading_of
from execvote_plugins.formats.preset import LongOptions
from execvote_plugins.formats.tables import rows
from execvote_plugins.formats.tables.columns import Field, Table, one_spelling
from execvote_plugins.formats.tables.header import header_rows, sheets_of_ballots
from execvote_plugins.toolkit import Column, Contest, RawBallots, ReadingLog
from execvote_plugins.toolkit.ballots.column import Mask, Names, Numbers, first_alike, side_by_side
from execvote_plugins.toolkit.ballots.declaration import Declaration
from execvote_plugins.toolkit.ballots.log import quoted
from execvote_plugins.toolkit.ballots.names import alphabetical, identities, identity
from execvote_plugins.toolkit.ballots.pile import Pile
from execvote_plugins.toolkit.ballots.raw import natural_order
from execvote_plugins.toolkit.ballots.repeats import superseded
from execvote_plugins.toolkit.ballots.selection import select
from execvote_plugins.toolkit.ballots.ticks import NO_TICKS, TICKS
from execvote_plugins.toolkit.ballots.times import set_aside_untimely
from execvote_plugins.toolkit.tables.cells import split_names, unguarded
from execvote_plugins.toolkit.tables.sheet import Sheet


class Approvals(NamedTuple):
    """The `voters`, `offices` and `names` of a long table's rows."""

    voters: Column[str]
    offices: Column[str]
    names: Column[str]

    @property
    def votes(self) -> Numbers:
        """For each row, a number that it shares with the rows of the same voter and office."""
        return self.voters.codes.astype(np.intp) * len(self.offices.values) + self.offices.codes


def read_long(
    path: Path, options: LongOptions, declared: Declaration, log: ReadingLog
) -> RawBallots:
    """A ballot for each voter, numbered by her first row."""
    sheets, declared = sheets_of_ballots(path, options, declared, log)
    sheet, header, places = _header(sheets, options.titles(), options.header_row, log)
    body = rows.without_remarks(rows.read_rows(sheet, header, log), (), lambda _: False, log)
    table = Table(header.headings, body, options, declared, log)
    fields, pile = {what: table.fields[place] for what, place in places.items()}, table.pile
    table.take(fields.values())
    ballot_ids = [field.cells for field in table.take_bookkeeping() if _numbers_ballots(field)]
    for field in table.free:
        has_ticks = set(map(fold, field.cells.values[:100])) <= TICKS | NO_TICKS
        table.stop_for(field, {"score": field.label, "at_least": 1 if has_ticks else "N"})
    cells = {"office": Column.constant(fields["candidate"].label, len(body.rows))}
    cells |= {what: field.cells for what, field in fields.items()}
    if pile.raw.time_columns and (untimely := set_aside_untimely(pile)).any():
        cells = {what: column.only(~untimely) for what, column in cells.items()}
        ballot_ids = [column.only(~untimely) for column in ballot_ids]
    approvals = _approvals(cells, options, pile)
    pile.raw.voters = {fields["voter"].label: approvals.voters}
    counts = ~_superseded(approvals, [*pile.raw.time_columns.values(), *ballot_ids], pile)
    if options.at_least is not None:
        counts = _enough(approvals, counts, _reaches(cells["score"], options.at_least, pile), pile)
    _pivot(approvals, counts, pile)
    select(pile)
    for contest in pile.raw.contests:
        _part_lists(contest, log)
    return pile.raw


def _header(
    sheets: Sequence[Sheet], titles: Mapping[str, Sequence[str]], given: int | None, log: ReadingLog
) -> tuple[Sheet, Header, dict[str, int]]:
    """The first row with most of the `titles`, and their places. Raises unless it has all."""
    found = []
    for sheet in sheets:
        for row in header_rows(sheet, given):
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


def _numbers_ballots(field: Field) -> bool:
    """Whether a column has the ids of ballots, and not those of rows."""
    if field.role != "serial":
        return False
    return "ballot" in field.heading.key or len(set(field.cells.values)) < len(field.cells.codes)


def _approvals(cells: Mapping[str, Column[str]], options: LongOptions, pile: Pile) -> Approvals:
    """The `cells` in one spelling. Only a voter with nothing but blank rows needs no office."""
    voters, names = identities(cells["voter"]).merged(), cells["candidate"].map(unguarded).merged()
    meant = {fold(text): office for text, office in (options.columns or {}).items()}
    offices = one_spelling(cells["office"].map(lambda text: meant.get(fold(text), text)))
    require_size(offices=len(offices.values))
    lacking = voters.where({"", identity(options.anonymous or "")}.__contains__)
    if not (has_office := offices.where(bool)).all():
        lacking |= ~has_office & (
            names.where(bool) | np.isin(voters.codes, voters.codes[has_office])
        )
    pile.log.stop("the voter or the office is missing. Fill it in.", rows=pile.raw.rows[lacking])
    return Approvals(voters, offices, names)


def _superseded(approvals: Approvals, stamps: Sequence[Column[str]], pile: Pile) -> Mask:
    """The rows that `keep` sets aside. Their `stamps`, times and ballot ids, tell votes apart."""
    if not stamps:
        return np.zeros(len(pile.raw.rows), np.bool_)
    votes = approvals.votes
    casts = first_alike([votes, *(column.merged().codes for column in stamps)])
    first = np.flatnonzero(casts == np.arange(len(casts)))
    again = Column.of(votes[first].tolist()).repeats()
    dropped, reason = superseded(pile, [first[group].tolist() for group in again])
    pile.log.set_aside(pile.raw.rows[dropped[casts]], reason)
    return dropped.take(casts)


def _reaches(scores: Column[str], at_least: Fraction, pile: Pile) -> Mask:
    """The rows whose score is `at_least` so much. A tick is 1, and an empty cell is too little."""
    enough = set()
    for cell in filter(None, dict.fromkeys(scores.values)):
        number = cell if len(cell.partition(",")[2]) == 3 else cell.replace(",", ".")
        number = "1" if fold(cell) in TICKS else "0" if fold(cell) in NO_TICKS else number
        try:
            if exact(number) >= at_least:
                enough.add(cell)
        except InputError:
            cause = f"the score {quoted(cell)} is not plainly a number. Correct it."
            pile.log.stop(cause, rows=pile.raw.rows[scores.where(cell.__eq__)])
    return scores.where(enough.__contains__)


def _enough(approvals: Approvals, counts: Mask, reaches: Mask, pile: Pile) -> Mask:
    """Of the rows that `counts` has, those whose score `reaches`. Two must not disagree."""
    marks = approvals.votes * len(approvals.names.values) + one_spelling(approvals.names).codes
    both = counts & ~reaches & np.isin(marks, marks[counts & reaches])
    cause = "the score is too low, but another row of the voter approves that candidate."
    pile.log.suspect(cause, rows=pile.raw.rows[both])
    return counts & reaches


def _pivot(approvals: Approvals, counts: Mask, pile: Pile) -> None:
    """Turn the rows of `pile` into a ballot for each voter, with the marks that `counts` has."""
    (voters, offices, names), raw = approvals, pile.raw
    first_rows = np.unique(voters.codes, return_index=True)[1]
    for what, column in ("weight", raw.weights), ("group", raw.groups):
        if column:
            codes, cause = column.merged().codes, f"a voter has another {what}. Give her one."
            pile.log.stop(cause, rows=raw.rows[codes != codes[first_rows][voters.codes]])
    times = {t: _one_for_each(voters, counts, c.merged()) for t, c in raw.time_columns.items()}
    raw.keep(first_rows)
    raw.time_columns, raw.one_office_each = times, False
    by_office = offices.rows_by(lambda office: [office] if office else [])
    for office in sorted(by_office, key=natural_order):
        own = by_office[office]
        marked, found = own[counts[own]], filter(fold, names.only(own).values)
        answers = _by_voter(voters.codes[marked], names.only(marked), len(first_rows))
        order = sorted(found, key=lambda name: (alphabetical(name), name.isupper(), name))
        raw.contests.append(Contest(office, answers, found=tuple(order)))


def _one_for_each(voters: Column[str], counts: Mask, cells: Column[str]) -> Column[str]:
    """For each voter, the cell that all her rows in `counts` have. It is empty if they differ."""
    who, codes = voters.codes[counts], cells.codes[counts]
    own = np.full(len(voters.values), len(cells.values))
    own[who] = codes
    own[who[own[who] != codes]] = len(cells.values)
    return Column.compact([*cells.values, ""], own)


def _by_voter(voters: Numbers, names: Column[str], size: int) -> Column[Names]:
    """The `names` of each of so many `voters`. Her first, second and so on make a column each."""
    width = max(1, len(names.values))
    marked = np.sort(voters.astype(np.intp) * width + names.codes)
    voter, name = np.divmod(marked[np.diff(marked, prepend=-1) > 0], width)
    nth = np.arange(len(voter)) - np.searchsorted(voter, voter)
    table = np.zeros((nth.max(initial=0) + 1, size), np.min_scalar_type(width))
    table[nth, voter] = name + 1
    marks: list[Names] = [(), *((text,) if fold(text) else () for text in names.values)]
    return side_by_side([Column.compact(marks, codes) for codes in table])


def _part_lists(contest: Contest, log: ReadingLog) -> None:
    """Read a cell such as "Ada;Ben" as its nominees. A draft cannot tell that from one name."""
    nominees = set(map(fold, contest.candidates or ()))
    lists = {t: split_names(t) for t in contest.found if ";" in t and fold(t) not in nominees}
    if lists and not nominees:
        cause = f"{quoted(contest.name)} has {quoted(lists, 3)}, which may be several names."
        log.suspect(cause, {"nominees": "FILE"})
    elif known := {text: own for text, own in lists.items() if nominees >= set(map(fold, own))}:
        contest.answers = contest.answers.map(lambda ts: sum((known.get(t, (t,)) for t in ts), ()))
