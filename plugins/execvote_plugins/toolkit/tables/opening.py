"""Opening a file as a table, whatever holds it."""

import functools
from collections.abc import Sequence
from pathlib import Path

from execvote import InputError
from execvote.host import fold, located, match
from execvote_plugins.toolkit.ballots.log import ReadingLog, quoted
from execvote_plugins.toolkit.decoding import encoding_of, head_text, open_text
from execvote_plugins.toolkit.election_file import has_election_tables
from execvote_plugins.toolkit.tables.sheet import Row, Sheet
from execvote_plugins.toolkit.tables.text import ONE_COLUMN, text_sheets

_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def is_workbook(path: Path) -> bool:
    """Whether the file starts as xlsx, xls and ods files do."""
    with path.open("rb") as file:
        return file.read(4) in _WORKBOOKS


def first_rows(path: Path) -> list[Row]:
    """The rows that may be a header, of each sheet or separator: for a format to know a file by.

    An election file has none, and neither has one that cannot be opened as a table.
    """
    if has_election_tables(path):
        return []
    try:
        sheets = open_sheets(path, ReadingLog()) if is_workbook(path) else _parted(head_text(path))
    except InputError:
        return []
    return [sheet.head[place] for sheet in sheets for place in sheet.top]


# Every format looks at the same file in turn. The caches go by content, so none can be stale.
@functools.lru_cache(maxsize=1)
def _parted(text: str) -> list[Sheet]:
    return text_sheets(Path(), text, "utf-8")


def open_sheets(
    path: Path,
    log: ReadingLog,
    encoding: str | None = None,
    name: str | None = None,
    separator: str | None = None,
    option: str = "encoding",
    names: Sequence[str] = (),
) -> list[Sheet]:
    """A workbook's visible sheets, or the one with this `name`; or the ways to part a text file.

    `option` is the one that gives the `encoding`, and `names` are those that the file may have.
    """
    if is_workbook(path):
        from execvote_plugins.toolkit.tables.workbook import workbook_sheets

        sheets = {sheet.name: sheet for sheet in workbook_sheets(path, log)}
        with located("--sheet"):
            return [*sheets.values()] if name is None else [sheets[match(name, sheets, "sheet")]]
    if name is not None:
        raise InputError("--sheet is for workbooks, and this is a text file. Leave the flag out.")
    encoding = encoding_of(path, encoding, log, option, names)
    with open_text(path, encoding) as file:
        head = "".join(file.readlines(1 << 20)).removeprefix("\ufeff")
    found = [sheet for sheet in text_sheets(path, head, encoding, separator) if sheet.filled]
    if not found:
        raise InputError("there is no table: the first rows are all empty. Export it again.")
    return found


def only_sheet(sheets: Sequence[Sheet], header: int | None = None) -> Sheet:
    """The one table among `sheets`, with nothing declared to go by but the index of its `header`.

    Of a text file, it is that with the most columns that its rows share.
    """
    if sheets[0].name:
        tables = [s for s in sheets if sum(map(bool, s.head[s.first_wide_row])) > 1] or sheets
        if len(tables) > 1:
            cause = f"the sheets {quoted(s.name for s in tables)} could each hold the ballots."
            raise InputError(f"{cause} Name each sheet to count with --sheet.")
        return tables[0]

    def merit(sheet: Sheet) -> tuple[bool, bool, float, int]:
        place = sheet.first_wide_row if header is None else min(header, len(sheet.head) - 1)
        row, regularity = sheet.head[place], sheet.regularity(place)
        # Under a row of one cell, a row whose cells come again is a list of names, and no header.
        titles, below = set(map(fold, row)) - {""}, sheet.head[place + 1 :]
        again = any(titles.intersection(map(fold, other)) for other in below if other != row)
        under_title = header is None and place > sheet.filled[0]
        fits = len(row) > 1 and not (under_title and (again or regularity < 0.5 or not below))
        return fits, sheet.separator == ONE_COLUMN, regularity, len(row)

    return max(sheets, key=merit)
