"""The rows of a table that are no ballots. Each is set aside, with its reason."""

import re
from collections.abc import Callable, Collection, Iterable, Sequence
from functools import partial

import numpy as np

from execvote.host import fold
from execvote_plugins.formats.headings import Header
from execvote_plugins.formats.preset import NoBallot
from execvote_plugins.toolkit.ballots.column import Column, Mask
from execvote_plugins.toolkit.ballots.log import ReadingLog
from execvote_plugins.toolkit.ballots.ticks import TICKS
from execvote_plugins.toolkit.tables.sheet import COMMENT, Body, Sheet
from execvote_plugins.toolkit.tables.vocabulary import TOTAL, kind_of

_SAMPLE = 1000


def set_aside(body: Body, rows: Mask, reason: str, log: ReadingLog) -> Body:
    """`body` without these `rows`."""
    log.set_aside(body.rows[rows], reason)
    return body.without(rows)


def read_rows(sheet: Sheet, header: Header, log: ReadingLog, marks: Collection[str] = ()) -> Body:
    """The rows under `header`, but for those that repeat it or a title above it.

    Such a row is a ballot if all its cells are `marks`, or tick a box by its name as others do.
    """
    body = sheet.read(header.end, len(header.headings), log)
    again = np.zeros(len(body.rows), np.bool_)
    for row in filter(any, sheet.head[: header.end]):
        cells = [*map(fold, row), *[""] * len(body.columns)]
        same = _rows_with(body, zip(cells, body.columns, strict=False))
        own = [pair for pair in zip(cells, body.columns, strict=False) if pair[0] and same.any()]
        by_name = all(set(map(fold, column.values)) <= {key, ""} for key, column in own)
        is_cast = by_name and any((_rows_with(body, [pair]) & ~same).any() for pair in own)
        again |= same & (not is_cast and not all(key in marks for key, _ in own))
    return set_aside(body, again, "the header again", log)


def _rows_with(body: Body, cells: Iterable[tuple[str, Column[str]]]) -> Mask:
    """The rows that have each of these folded `cells` in its column."""
    places = np.arange(len(body.rows))
    for key, column in sorted(cells, key=lambda pair: len(pair[1].values)):  # the cheapest first
        if len(places):
            own = column if len(places) == len(body.rows) else column.only(places)
            places = places[own.where(partial(_spells, key))]
    return np.bincount(places, minlength=len(body.rows)) > 0


def _spells(key: str, cell: str) -> bool:
    return len(cell) <= 2 * len(key) and fold(cell) == key  # folding is slow, and most are longer


def without_marked(body: Body, header: Header, marked: Sequence[NoBallot], log: ReadingLog) -> Body:
    """`body` without the rows that a tool has `marked` as no ballots, such as previews."""
    for key, cell, reason in marked:
        found = np.zeros(len(body.rows), np.bool_)
        for heading, column in zip(header.headings, body.columns, strict=False):
            if re.fullmatch(key, heading.key):
                found |= column.where(re.compile(cell, re.IGNORECASE).fullmatch)
        body = set_aside(body, found, reason, log)
    return body


def without_sums(body: Body, boxes: Sequence[int], log: ReadingLog) -> Body:
    """`body` without a last row that has the number of ticks above it in each of its `boxes`."""
    columns = [body.columns[place] for place in boxes if len(body.rows)]
    is_sum = any(column[-1] not in ("", "0", "1") for column in columns) and all(
        column[-1] == str(column.where(lambda cell: fold(cell) in TICKS)[:-1].sum())
        for column in columns
    )
    return set_aside(body, is_sum & (body.rows == body.rows[-1:]), "the sums of the ticks", log)


def without_remarks(
    body: Body, labels: Sequence[int], has_name: Callable[[Sequence[str]], bool], log: ReadingLog
) -> Body:
    """`body` without comments, totals and remarks, unless the rest of such a row seems a ballot.

    The last two stand in a column of `labels`, which holds no votes. A remark is alone in its row,
    where it would pass for a blank ballot, and is of another kind than the column's other cells.
    """
    first, found = body.columns[0], np.zeros(len(body.rows), np.bool_)
    comments = first.where(COMMENT.match) if any(map(first.text.__contains__, "#`=")) else found
    for column in (body.columns[place] for place in labels):
        if "total" in (text := column.text.lower()) or "sum" in text:
            found = found | column.where(TOTAL.fullmatch)
        alone = _rows_with(body, [("", other) for other in body.columns if other is not column])
        if alone.any():
            sample = filter(None, column.only(np.flatnonzero(~alone)[:_SAMPLE]).values)
            kinds = set(map(kind_of, sample)) or {"code", "time", "address", "words"}
            alone[alone] = column.only(alone).where(lambda c: kind_of(c) not in kinds)  # noqa: B023
            found = found | alone
    found, (cast, sums) = found | comments, np.zeros((2, len(found)), np.bool_)
    for column in (c for p, c in enumerate(body.columns) if p and p not in labels and found.any()):
        usual, own = set(column.only(~found).values) - {""}, column.only(found)
        cast[found] |= own.where(lambda cell: cell in usual or has_name([cell]))  # noqa: B023
        sums[found] |= own.where(lambda cell: cell.isdecimal() and cell not in usual)  # noqa: B023
    cause = "the start reads like a remark or totals, but the rest like a ballot."
    log.suspect(f"{cause} If it is none, delete it.", rows=body.rows[cast & ~sums])
    return set_aside(body, found & (sums | ~cast), "a remark or totals, not a ballot", log)
