"""Tables as text: CSV and its kin, with any separator."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import islice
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
_LONGEST_CELL = 1 << 24
_OPEN_QUOTE = (
    'a quote (") opens a cell and does not close it, so the rows after it would be lost. Remove '
    "the quote, or close it."
)


def text_sheets(path: Path, head: str, encoding: str, separator: str | None = None) -> list[Sheet]:
    """The file at `path`, whose text starts with `head`, under each separator that it may have."""
    csv.field_size_limit(max(csv.field_size_limit(), _LONGEST_CELL))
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
    with path.open("rb") as binary:  # a file past the limit is refused before it is read
        blocks = iter(partial(binary.read, 1 << 18), b"")
        ends = (np.count_nonzero(np.frombuffer(block, np.uint8) == ord("\n")) for block in blocks)
        require_size(ballots=int(sum(ends)) - start)
        binary.seek(max(0, binary.tell() - 2))
        ends_a_line = not {*binary.read()}.isdisjoint(b"\r\n")
    try:
        with open_text(path, encoding) as file:
            body = read_body(_rows(file, separator), start, width)
    except csv.Error as error:
        raise InputError(_OPEN_QUOTE) from error

    def holds_rows(cell: str) -> bool:
        return any(line.count(separator) >= max(1, width - 1) for line in cell.split("\n")[1:])

    if not ends_a_line and len(body.rows) > 1 and np.array_equal(body.short, body.rows[-1:]):
        cause = f"The file ends in the middle of {log.place(body.short)}, so it may be cut short."
        log.stop(cause, acceptable=True)
    if multiline := [column for column in body.columns if "\n" in column.text]:
        _require_closed_quotes(path, encoding, separator, start)
    for column in multiline:  # a second stray quote may have closed the cell
        if len(rows := body.rows[column.where(holds_rows)]):
            log.stop(f"In {log.place(rows)}, it seems that {_OPEN_QUOTE}", acceptable=True)
    return body


def _require_closed_quotes(path: Path, encoding: str, separator: str, start: int) -> None:
    """A stray quote, as in `"Al" Smith`, is harmless only where no cell has several lines."""
    with open_text(path, encoding) as file:
        number = len(list(islice(_rows(file, separator), start)))
        try:
            for _ in _rows(file, separator, strict=True):
                number += 1
        except csv.Error:
            raise InputError(f"row {number + 1}: {_OPEN_QUOTE}") from None
