"""A sheet of cells, whether it comes from a text file or a workbook."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from itertools import chain, count, islice, repeat, zip_longest
from operator import itemgetter
from typing import NamedTuple, TypeAlias

import attrs
import numpy as np

from execvote import InputError
from execvote.host import require_size
from execvote_plugins.toolkit.ballots.column import Column, Mask, Numbers
from execvote_plugins.toolkit.ballots.log import ReadingLog

Row: TypeAlias = Sequence[str]

_HEAD_ROWS = 200
_MOST_TITLE_ROWS = 30
COMMENT = re.compile(r"#+ +(?!of\b)[^\d\s]|```|sep=.?$")
MERGED = "a cell is merged with those above, so it reads as empty. Fill each."
_MOST_COLUMNS = 25_000
_ROWS_IN_A_BATCH = 512  # so few that their cells are still in the processor's cache when looked up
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
        return [p for p, row in enumerate(self.head) if any(row) and not COMMENT.match(row[0])]

    @cached_property
    def top(self) -> list[int]:
        """Those of the `filled` at which a header is looked for."""
        return self.filled[:_MOST_TITLE_ROWS]

    @property
    def first_wide_row(self) -> int:
        """The index of the first row with two filled cells, or else of the first with one."""
        return [*(p for p in self.top if sum(map(bool, self.head[p])) > 1), *self.top, 0][0]

    def regularity(self, header: int) -> float:
        """The share of the rows under the index `header` that have as many cells as it has."""
        below = [len(self.head[place]) for place in self.filled if place > header]
        return below.count(len(self.head[header])) / len(below) if below else 1


def head_of(rows: Iterable[Row]) -> list[Row]:
    """The first rows, tidied."""
    return [list(map(tidy, row)) for row in islice(rows, _HEAD_ROWS)]


def read_body(source: Iterable[Row], start: int, width: int) -> Body:
    """The columns of the rows from index `start` on, without the rows that hold nothing.

    This is the loop that a large file spends its time in. Each cell costs one look-up in its
    column's dictionary; all later work is on the distinct cells, or in numpy.
    """
    rows, coders = islice(source, start, None), [_Coder(0) for _ in range(width)]
    short, total = list[int](), 0
    while batch := list(islice(rows, _ROWS_IN_A_BATCH)):
        lengths = set(map(len, batch))
        if max(lengths) > _MOST_COLUMNS:
            raise InputError(f"it has more than the limit of {_MOST_COLUMNS:,} columns.")
        if min(lengths) < width:
            short += [total + place for place, row in enumerate(batch) if 0 < len(row) < width]
        coders += [_Coder(total) for _ in range(max(lengths) - len(coders))]
        columns = chain(zip_longest(*batch, fillvalue=""), repeat(("",) * len(batch)))
        for coder, cells in zip(coders, columns, strict=False):
            coder.add(cells)
        require_size(ballots=(total := total + len(batch)))
    numbers, filled = np.arange(start + 1, start + 1 + total), np.zeros(total, np.bool_)
    body = [coders.pop(0).column() for _ in range(len(coders))]
    for column in (column for column in body if not filled.all()):
        filled |= all(column.values) or column.where(bool)
    return Body(numbers, body, numbers[short], numbers[~filled]).without(~filled)


class _Coder:
    """Numbers the cells of one column, of which so many `empty` ones came before.

    A column that starts with nothing but different cells, such as ids, is kept as it is: looking
    those up would take most of the time.
    """

    def __init__(self, empty: int) -> None:
        self._code: defaultdict[str, int] = defaultdict(count().__next__)
        self._bytes = bytearray(self._code[""] for _ in range(empty))  # the codes, while they fit
        self._numbers: list[int] = []
        self._cells: list[str] = []

    def add(self, cells: Row) -> None:
        if self._cells or (not self._code and len(set(cells)) == _ROWS_IN_A_BATCH):
            self._cells += cells
            return
        codes = itemgetter(*cells)(self._code) if len(cells) > 1 else (self._code[cells[0]],)
        if len(self._code) <= 256:
            self._bytes += bytearray(codes)
        else:
            self._numbers += codes

    def column(self) -> Column[str]:
        cells = self._cells or list(self._code)
        codes: Numbers = np.frombuffer(self._bytes, np.uint8)
        if self._cells:
            codes = np.arange(len(cells))
        elif self._numbers:
            codes = np.append(codes, np.fromiter(self._numbers, np.uint32))
        text = "".join(cells)  # plain cells need no call of `tidy` for each
        marks = '="', *"\0\x1a\u200b\u200e\u200f\ufeff"
        is_plain = unicodedata.is_normalized("NFC", text) and not any(map(text.__contains__, marks))
        return Column(list(map(str.strip if is_plain else tidy, cells)), codes)
