"""Tables as text: CSV and its kin, with any separator."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain, islice, repeat
from pathlib import Path

import numpy as np

from execvote import InputError
from execvote.host import require_size
from execvote_plugins.toolkit.ballots.log import ReadingLog
from execvote_plugins.toolkit.decoding import open_text
from execvote_plugins.toolkit.tables.sheet import Body, Sheet, head_of, read_body

ONE_COLUMN = "\x1f"  # a separator that no file has
_SEPARATORS = "\t,;|"
_NAMED = {"tab": "\t", "\\t": "\t", "comma": ",", "semicolon": ";", "none": ONE_COLUMN}
_LONGEST_CELL = (1 << 31) - 1  # an open quote makes one cell of all the rest
_OPEN_QUOTE = 'a quote (") may not be closed, so the rows after it would be lost. Check the quotes.'


def text_sheets(path: Path, head: str, encoding: str, separator: str | None = None) -> list[Sheet]:
    """The file at `path`, whose text starts with `head`, under each separator that it may have."""
    csv.field_size_limit(_LONGEST_CELL)
    separators = [*filter(head.__contains__, _SEPARATORS), ONE_COLUMN]
    if separator:
        separators = [_NAMED.get(separator.lower(), separator)]
        if len(separators[0]) != 1 or separator in '"\r\n':
            raise InputError('--separator takes one character, such as ";", or tab, or none.')
    elif hint := re.match(r'"?sep=([^"\n])', head, re.IGNORECASE):
        separators = [hint[1]]
    return [
        Sheet(head_of(_rows(io.StringIO(head), s)), partial(_body, path, encoding, s), separator=s)
        for s in separators
    ]


def _rows(lines: Iterable[str], separator: str, *, strict: bool = False) -> Iterator[list[str]]:
    return csv.reader(lines, delimiter=separator, skipinitialspace=separator != " ", strict=strict)


def _body(
    path: Path, encoding: str, separator: str, start: int, width: int, log: ReadingLog
) -> Body:
    def read(*, strict: bool) -> Body:
        with open_text(path, encoding) as file:
            if not has_quotes:  # then this gives the cells of `csv`, in half the time
                return read_body(map(str.split, file, repeat(separator)), start, width)
            above = islice(_rows(file, separator), start)
            return read_body(chain(above, _rows(file, separator, strict=strict)), start, width)

    def holds_rows(cell: str) -> bool:
        return any(line.count(separator) >= max(1, width - 1) for line in cell.split("\n")[1:])

    lines, has_quotes, ends_a_line = 0, False, True
    with path.open("rb") as binary:
        while block := binary.read(1 << 18):
            lines += int(np.count_nonzero(np.frombuffer(block, np.uint8) == ord("\n")))
            has_quotes, ends_a_line = has_quotes or b'"' in block, bool({*block[-2:]} & {*b"\r\n"})
    require_size(ballots=lines - start)  # a file past the limit is refused before it is read
    try:
        body, is_strict = read(strict=True), True
    except csv.Error:  # a stray quote, as in "Al" Smith, is harmless unless it swallows a line
        body, is_strict = read(strict=False), False
    if not ends_a_line and len(body.rows) > 1 and np.array_equal(body.short, body.rows[-1:]):
        log.suspect("the file ends before the row does, so it may be cut short.", rows=body.short)
    for column in (column for column in body.columns if "\n" in column.text):
        if not is_strict:
            rows = body.rows[column.where(lambda cell: "\n" in cell)]
            raise InputError(f"{log.place(rows)}: {_OPEN_QUOTE}")
        log.suspect(_OPEN_QUOTE, rows=body.rows[column.where(holds_rows)])  # another may close it
    return body
