"""A sheet of cells, whether it comes from a text file or a workbook."""

import gc
import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property, reduce
from itertools import count, islice
from operator import iadd, itemgetter
from typing import NamedTuple, TypeAlias

import attrs
import numpy as np

from execvote import InputError
from execvote.host import require_size
from execvote_plugins.toolkit.ballots.log import ReadingLog
from execvote_plugins.toolkit.ballots.raw import Column, Mask, Numbers

Row: TypeAlias = Sequence[str]

HEAD_ROWS = 200
MOST_TITLE_ROWS = 30
COMMENT = re.compile(r"#+ +(?!of\b)[^\d\s]|```|sep=.?$")
_MOST_COLUMNS = 25_000
_ROWS_IN_A_BATCH = 256  # so few that their cells are still in the processor's cache when looked up
_EDGE = re.compile(r"^[\s\0\u200b\u200e\u200f\ufeff]+|(?<![\s\0])[\s\0\u200b\u200e\u200f\ufeff]+$")


def tidy(cell: str) -> str:
    """A cell without the spaces around it, or the wrapping that keeps a number text.

    >>> tidy(' Ada '), tidy('="007"')
    ('Ada', '007')
    """
    if cell.isascii():
        cell = cell.strip("\0 \t\r\n\x0b\x0c\x1a")
    else:
        cell = _EDGE.sub("", unicodedata.normalize("NFC", cell))
    return cell[2:-1].strip() if cell.startswith('="') and cell.endswith('"') else cell


def letter(column: int) -> str:
    """The name that a spreadsheet gives a column.

    >>> letter(0), letter(26)
    ('A', 'AA')
    """
    return (letter(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def is_comment(row: Row) -> bool:
    """Whether `row` is a remark on the file, such as "# Exported on Monday"."""
    return bool(row and COMMENT.match(row[0]))


class Body(NamedTuple):
    """The rows under a header. `rows` has their numbers, and `short` those that end early.

    `empty` has the numbers of the rows that were left out because they hold nothing.
    """

    rows: Numbers
    columns: list[Column[str]]
    short: Numbers
    empty: Numbers

    def without(self, dropped: Mask) -> "Body":
        """The body without these rows."""
        if not dropped.any():
            return self
        rows, columns = self.rows[~dropped], [column.only(~dropped) for column in self.columns]
        return Body(rows, columns, np.intersect1d(self.short, rows), self.empty)


@attrs.frozen(eq=False, slots=False)
class Sheet:
    """A table's tidied first rows, its `head`, and a way to `read` all rows from some index on.

    `read(start, width, log)` gives at least `width` columns. A workbook's sheet has a `name`, and
    a text file's a `separator`.
    """

    head: Sequence[Row]
    read: Callable[[int, int, ReadingLog], Body]
    name: str = ""
    separator: str = ""

    @cached_property
    def filled(self) -> list[int]:
        """The indexes of the rows of `head` that hold something other than a comment."""
        return [place for place, row in enumerate(self.head) if any(row) and not is_comment(row)]

    @property
    def first_wide_row(self) -> int:
        """The index of the first row with two filled cells, or else of the first with one."""
        top = self.filled[:MOST_TITLE_ROWS]
        return ([place for place in top if sum(map(bool, self.head[place])) > 1] or top or [0])[0]

    def regularity(self, header: int) -> float:
        """The share of the rows under the index `header` that have as many cells as it has."""
        below = [len(self.head[place]) for place in self.filled if place > header]
        return below.count(len(self.head[header])) / len(below) if below else 1


def head_of(rows: Iterable[Row]) -> list[Row]:
    """The first rows, tidied."""
    return [list(map(tidy, row)) for row in islice(rows, HEAD_ROWS)]


@contextmanager
def _without_collector() -> Iterator[None]:
    """Rows hold no cycles, but so many would make Python search for some again and again."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@_without_collector()
def read_body(source: Iterable[list[str]], start: int, width: int) -> Body:
    """The columns of the rows from index `start` on, without the rows that hold nothing.

    This is the loop that a large file spends its time in. Each cell costs one look-up in its
    column's dictionary; all later work is on the distinct cells, or in numpy.
    """
    rows = islice(source, start, None)
    coders = [_Coder(0) for _ in range(width)]
    short: list[int] = []
    total = 0
    while batch := list(islice(rows, _ROWS_IN_A_BATCH)):
        lengths = set(map(len, batch))
        if max(lengths) > _MOST_COLUMNS:
            raise InputError(f"it has more than the limit of {_MOST_COLUMNS:,} columns.")
        coders += [_Coder(total) for _ in range(max(lengths) - len(coders))]
        if lengths != {len(coders)}:
            short += [total + place for place, row in enumerate(batch) if 0 < len(row) < width]
            batch = [row + [""] * (len(coders) - len(row)) for row in batch]
        cells = reduce(iadd, batch, list[str]())
        for place, coder in enumerate(coders):
            coder.add(cells[place :: len(coders)])
        total += len(batch)
        require_size(ballots=total)
    columns = [coders.pop(0).column() for _ in range(len(coders))]
    filled = np.zeros(total, np.bool_)
    for column in columns:
        if not filled.all():
            filled |= all(column.values) or column.where(bool)
    numbers = np.arange(start + 1, start + 1 + total)
    return Body(numbers, columns, numbers[short], numbers[~filled]).without(~filled)


class _Coder:
    """Numbers the cells of one column, of which so many `empty` ones came before.

    A column that starts with nothing but different cells, such as ids, is kept as it is: looking
    those up would take most of the time.
    """

    def __init__(self, empty: int) -> None:
        self._code: defaultdict[str, int] = defaultdict(count().__next__)
        self._parts: list[Numbers] = [np.full(empty, self._code[""], np.uint8)] if empty else []
        self._cells: list[str] | None = None
        self._texts: list[str] = []

    def add(self, cells: list[str]) -> None:
        if not self._parts and self._cells is None and len(set(cells)) == _ROWS_IN_A_BATCH:
            self._cells = []
        if self._cells is not None:
            self._cells += (cells := _tidied(cells))
            self._texts.append("".join(cells))
            return
        codes = itemgetter(*cells)(self._code) if len(cells) > 1 else (self._code[cells[0]],)
        if len(self._code) <= 256:
            self._parts.append(np.frombuffer(bytearray(codes), np.uint8))
        else:
            self._parts.append(np.array(codes, np.uint32))

    def column(self) -> Column[str]:
        if self._cells is not None:
            column = Column(self._cells, np.arange(len(self._cells)))
            column.text = "".join(self._texts)
            return column
        codes = np.concatenate([np.zeros(0, np.uint8), *self._parts])
        return Column(_tidied(list(self._code)), codes)


def _tidied(cells: list[str]) -> list[str]:
    """Each cell after `tidy`. Plain ones need no call for each."""
    text = "".join(cells)
    plain = text.isascii() and not any(mark in text for mark in ('="', "\0", "\x1a"))
    return list(map(str.strip if plain else tidy, cells))
