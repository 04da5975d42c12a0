"""The rows of a table that are no ballots. Each is set aside, with its reason."""

import re
from collections.abc import Callable, Collection, Sequence

import numpy as np

from execvote.host import fold
from execvote_plugins.formats.preset import Header, Preset
from execvote_plugins.toolkit.ballots.log import ReadingLog
from execvote_plugins.toolkit.ballots.raw import Column, Mask, Numbers
from execvote_plugins.toolkit.ballots.ticks import TICKS
from execvote_plugins.toolkit.tables.sheet import COMMENT, Body, Row, Sheet
from execvote_plugins.toolkit.tables.vocabulary import TOTAL, kind_of

_SAMPLE = 1000


def set_aside(body: Body, rows: Mask, reason: str, log: ReadingLog) -> Body:
    """`body` without these `rows`."""
    log.set_aside(body.rows[rows], reason)
    return body.without(rows)


def _unless_cast(
    body: Body, rows: Mask, votes: Sequence[int], is_name: Callable[[str], bool], log: ReadingLog
) -> Mask:
    """`rows`, which seem no ballots, but for those whose `votes` hold names or what others do."""
    cast, sums = np.zeros((2, len(rows)), np.bool_)
    for column in (body.columns[place] for place in votes if rows.any()):
        usual, own = set(column.only(~rows).values) - {""}, column.only(rows)
        cast[rows] |= own.where(usual.__contains__)
        cast[rows] |= own.where(lambda cell: any(map(is_name, re.split("[;,]", cell))))
        sums[rows] |= own.where(lambda cell: cell.isdecimal() and cell not in usual)  # noqa: B023
    if (cast := cast & ~sums).any():
        cause = f"The start of {log.place(body.rows[cast])} reads like a remark or totals"
        log.stop(f"{cause}, but the rest like a ballot. If it is none, delete it.", acceptable=True)
    return rows & ~cast


def read_rows(
    sheet: Sheet,
    header: Header,
    log: ReadingLog,
    marks: Collection[str] = (),
    is_name: Callable[[str], bool] = lambda _: False,
) -> Body:
    """The rows under `header` but for comments and the header again.

    A row that repeats the header may be a ballot, where all its cells are `marks` or tick a box by
    its name, as other rows do.
    """
    body = sheet.read(header.end, len(header.headings), log)
    first = body.columns[0]
    if any(mark in first.text for mark in "#`="):
        others = range(1, len(body.columns))
        comments = _unless_cast(body, first.where(COMMENT.match), others, is_name, log)
        body = set_aside(body, comments, "a comment", log)
    again = np.zeros(len(body.rows), np.bool_)
    for row in filter(any, sheet.head[: header.end]):
        same = _rows_like(row, body)
        if same.any() and not _is_ballot(row, body, same, marks):
            again |= same
    return set_aside(body, again, "the header again", log)


def _rows_like(row: Row, body: Body) -> Mask:
    same = np.ones(len(body.rows), np.bool_)
    cells = [*row, *[""] * (len(body.columns) - len(row))]
    # The columns with the fewest different cells rule out most rows at least cost.
    for cell, column in sorted(
        zip(cells, body.columns, strict=False), key=lambda p: len(p[1].values)
    ):
        if same.any():
            same &= _equals(column, fold(cell))
    return same


def _equals(column: Column[str], key: str) -> Mask:
    return column.where(lambda cell: fold(cell) == key)


def _is_ballot(row: Row, body: Body, same: Mask, marks: Collection[str]) -> bool:
    cells = [(fold(cell), column) for cell, column in zip(row, body.columns, strict=False) if cell]
    if all(key in marks for key, _ in cells):
        return True
    by_name = all(set(map(fold, column.values)) <= {key, ""} for key, column in cells)
    return by_name and any((_equals(column, key) & ~same).any() for key, column in cells)


def without_unfinished(body: Body, header: Header, options: Preset, log: ReadingLog) -> Body:
    """`body` without the rows that the tool marks as no ballots, such as previews."""
    for column, cell, reason in options.no_ballots:
        found, pattern = np.zeros(len(body.rows), np.bool_), re.compile(cell, re.IGNORECASE)
        for heading, cells in zip(header.headings, body.columns, strict=False):
            if re.fullmatch(column, heading.key):
                found |= cells.where(pattern.fullmatch)
        body = set_aside(body, found, reason, log)
    return body


def without_sums(body: Body, boxes: Sequence[int], log: ReadingLog) -> Body:
    """`body` without a last row that has the number of ticks above it in each of its `boxes`."""
    columns = [body.columns[place] for place in boxes if len(body.rows)]
    last = np.arange(len(body.rows)) == len(body.rows) - 1
    if {column[-1] for column in columns} <= {"", "0", "1"} or not all(
        c[-1].isdecimal() for c in columns
    ):
        return body
    ticks = ((c.where(lambda cell: fold(cell) in TICKS) & ~last).sum() for c in columns)
    is_sum = [str(number) for number in ticks] == [column[-1] for column in columns]
    return set_aside(body, last & is_sum, "the sums of the ticks, not a ballot", log)


def without_remarks(
    body: Body, bookkeeping: Sequence[int], is_name: Callable[[str], bool], log: ReadingLog
) -> Body:
    """`body` without totals, and without remarks that would pass for blank ballots.

    Such a remark stands alone in its row, in a column of `bookkeeping` whose other cells are of
    another kind.
    """
    others = [body.columns[place] for place in bookkeeping]
    if not others:
        return body
    totals, remarks = np.zeros((2, len(body.rows)), np.bool_)
    for column in others:
        if "total" in (text := column.text.lower()) or "sum" in text:
            totals |= column.where(TOTAL.fullmatch)
        if len(alone := _alone_in(column, body)):
            usual = np.flatnonzero(_filled(column))
            usual = usual[np.isin(usual, alone, invert=True)][:_SAMPLE].tolist()
            kinds = {kind_of(column[row]) for row in usual} or {"code", "time", "address", "words"}
            remarks[[row for row in alone.tolist() if kind_of(column[row]) not in kinds]] = True
    votes = [place for place in range(len(body.columns)) if place not in bookkeeping]
    totals = _unless_cast(body, totals, votes, is_name, log)
    return set_aside(body, remarks | totals, "a remark or totals, not a ballot", log)


def _alone_in(column: Column[str], body: Body) -> Numbers:
    """The places of the rows that are empty but for `column`."""
    places = np.arange(len(body.rows))
    for other in sorted(body.columns, key=lambda each: len(each.values)):  # the cheapest first
        if other is not column and len(places):
            places = places[~Column.compact(other.values, other.codes[places]).where(bool)]
    return places


def _filled(column: Column[str]) -> Mask:
    return np.ones(len(column.codes), np.bool_) if all(column.values) else column.where(bool)
