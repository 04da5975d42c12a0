"""The sheets of a workbook.

The library lays out a whole sheet before it tells its size, gives nothing for an error or an
uncalculated formula, and does not see that text is struck through. Such cells are called faulty
here, and the raw file is looked at first.
"""

import functools
import io
import re
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import suppress
from itertools import groupby
from operator import itemgetter
from pathlib import Path
from typing import IO, Any, TypeAlias
from xml.etree.ElementTree import Element, ParseError, fromstring, iterparse

from execvote import InputError
from execvote_plugins.toolkit.ballots.log import ReadingLog, listed, quoted
from execvote_plugins.toolkit.tables.sheet import MERGED, Body, Sheet, head_of, letter, read_body

Cell: TypeAlias = tuple[str, int, int, bool, int]
"""A filled cell's sheet ("" if unknown), row and column, whether it is faulty, and its last row."""

_MOST_BYTES = 500_000_000
_MOST_CELLS = 50_000_000
_CELLS_OF_ANY_SHEET = 2_000_000  # a larger one must have something in one cell of twenty
# An xls file has a record BOOLERR for an error, or FORMULA for one as a result. Each has its type,
# its length, the cell's row, column and style, and then the value with the error's code.
_ERROR_CODE = rb"[\x00\x07\x0f\x17\x1d\x24\x2a]"
_XLS_ERROR = re.compile(
    rb"\x05\x02\x08\x00...\x00..%b\x01|\x06\x00.....\x00..\x02.%b...\xff\xff"
    % (_ERROR_CODE, _ERROR_CODE),
    re.DOTALL,
)


def workbook_sheets(path: Path, log: ReadingLog) -> list[Sheet]:
    """The visible sheets that hold anything. `log` hears of the hidden ones."""
    _require_small(path.stat().st_size)
    sheets, hidden = _opened(path.read_bytes())
    if hidden:
        log.notes.append(f"Hidden sheets, not read: {quoted(hidden)}.")
    if not sheets:
        raise InputError("the workbook has no visible sheet with anything in it. Save it again.")
    return sheets


def _require_small(size: int) -> None:
    if size > _MOST_BYTES:
        raise InputError(f"the workbook holds over {_MOST_BYTES:,} bytes. Save it as CSV.")


@functools.lru_cache(maxsize=1)  # every format looks at the same file in turn
def _opened(data: bytes) -> tuple[list[Sheet], list[str]]:
    import python_calamine as calamine

    damages = calamine.CalamineError, zipfile.BadZipFile, zlib.error, ParseError, RuntimeError
    try:
        odd = _odd_cells(data)
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
            book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        own = [s for s in book.sheets_metadata if s.typ == calamine.SheetTypeEnum.WorkSheet]
        hidden = [s.name for s in own if s.visible != calamine.SheetVisibleEnum.Visible]
        shown = [book.get_sheet_by_name(s.name) for s in own if s.name not in hidden]
        if not data.startswith(b"PK"):  # of xls, only the library tells the merged cells
            spans = ((s.name, *span) for s in shown for span in s.merged_cell_ranges or ())
            odd += [(name, top[0] + 1, 0, False, end[0] + 1) for name, top, end in spans]
        sheets = [_sheet(sheet, odd) for sheet in shown]
    except InputError:
        raise
    except (*damages, ValueError) as error:
        raise InputError(
            f"this is no workbook that can be read ({error}). If it is an archive, unpack it; "
            "if it has a password or is damaged, save it again as xlsx or CSV."
        ) from error
    return [sheet for sheet in sheets if sheet.filled], hidden


def _odd_cells(data: bytes) -> list[Cell]:
    """The cells that are faulty or merged down. Raises `InputError` for a sheet past the limits.

    A sheet takes memory for its whole rectangle, so one far cell could exhaust it.
    """
    if not data.startswith(b"PK"):  # an xls sheet is small enough in any case
        return [("", 0, 0, True, 0)] if _XLS_ERROR.search(data) else []
    archive, odd = zipfile.ZipFile(io.BytesIO(data)), []
    _require_small(sum(entry.file_size for entry in archive.infolist()))
    for _, cells in groupby(_cells(archive), itemgetter(0)):
        rows = columns = filled = 0
        for cell in cells:
            _, row, column, is_faulty, last_row = cell
            rows, columns, filled = max(rows, row), max(columns, column), filled + 1
            if is_faulty or last_row > row:
                odd.append(cell)
        if rows * columns > min(_MOST_CELLS, max(_CELLS_OF_ANY_SHEET, 20 * filled)):
            raise InputError(
                f"a sheet reaches to row {rows:,} and column {letter(columns - 1)}, which is past "
                f"the limit for its {filled:,} filled cells. Delete stray cells, or save it as CSV."
            )
    return odd


def _cells(archive: zipfile.ZipFile) -> Iterator[Cell]:
    struck = _struck_in(archive)
    for part in archive.namelist():
        if part == "content.xml":
            yield from _ods_cells(archive.open(part))
        elif re.search(r"sheet[^/]*\.bin$", part):
            raise InputError("this is an xlsb file. Save it as xlsx or CSV.")
        elif re.search(r"(worksheets/|sheet)[^/]*\.xml$", part):
            yield from _xlsx_cells(archive.open(part), _sheet_in(part, archive), struck)


def _struck_in(archive: zipfile.ZipFile) -> tuple[set[str], set[str]]:
    """The numbers of an xlsx file's styles, and of its shared texts, that are struck through."""
    styles, texts = (
        fromstring(data if b"strike" in data else "<none/>")
        for name in ("xl/styles.xml", "xl/sharedStrings.xml")
        for data in [archive.read(name) if name in archive.namelist() else b""]
    )
    fonts = {str(n) for n, font in enumerate(styles.iterfind("{*}fonts/*")) if _is_struck(font)}
    used = enumerate(style.get("fontId") for style in styles.iterfind("{*}cellXfs/*"))
    struck_texts = {str(number) for number, text in enumerate(texts) if _is_struck(text)}
    return {str(number) for number, font in used if font in fonts}, struck_texts


def _is_struck(element: Element) -> bool:
    return any(e.get("val") not in ("0", "false") for e in element.iterfind(".//{*}strike"))


def _sheet_in(part: str, archive: zipfile.ZipFile) -> str:
    """The name of the sheet that this `part` of an xlsx file holds, or "" if that is not known."""
    with suppress(KeyError):
        links = fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        ids = {e.get("Id") for e in links if e.get("Target") in (f"/{part}", part[len("xl/") :])}
        sheets = map(_about, fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"))
        return next((sheet["name"] for sheet in sheets if sheet["id"] in ids), "")
    return ""


def _about(element: Element) -> dict[str, str]:
    """An element's attributes, without their namespaces."""
    return {key.rpartition("}")[2]: value for key, value in element.items()}


def _xlsx_cells(file: IO[bytes], sheet: str, struck: tuple[set[str], set[str]]) -> Iterator[Cell]:
    number, (styles, texts) = 0, struck
    for _, row in iterparse(file):
        if row.tag.endswith("}mergeCell"):
            rows = [int(digits) for digits in re.findall(r"\d+", row.get("ref", "1"))]
            yield sheet, rows[0], 0, False, rows[-1]
        if not row.tag.endswith("}row"):
            continue
        number, place = int(row.get("r") or number + 1), 0
        for cell in row:
            letters = (name := cell.get("r", "")).rstrip("0123456789")
            number, place = int(name[len(letters) :] or number), _column(letters) or place + 1
            if len(cell):
                # A formula that gave an empty text says so in its type.
                kind, first = cell.get("t"), cell[0]
                has_value = len(cell) > 1 and (cell[1].text or kind == "str")
                is_faulty = kind == "e" or (first.tag.endswith("}f") and not has_value)
                is_struck = cell.get("s") in styles or (kind == "s" and first.text in texts)
                is_struck |= len(first) > 0 and len(first[0]) > 0 and _is_struck(first)  # inline
                yield sheet, number, place, is_faulty or is_struck, number
        row.clear()


@functools.cache
def _column(letters: str) -> int:
    return sum((ord(x) - ord("A") + 1) * 26**power for power, x in enumerate(letters.upper()[::-1]))


def _ods_cells(file: IO[bytes]) -> Iterator[Cell]:
    sheet, number, struck = "", 0, set()
    for event, element in iterparse(file, ("start", "end")):
        if event == "end" and element.tag.endswith("}style"):
            lines = {_about(own).get("text-line-through-style", "none") for own in element}
            struck |= {_about(element).get("name")} if lines - {"none"} else set()
        elif event == "start" and element.tag.endswith("}table"):
            sheet, number = _about(element).get("name", ""), 0
        elif event == "end" and element.tag.endswith("}table-row"):
            number, place = number + int(_about(element).get("number-rows-repeated", 1)), 0
            for cell, about in zip(element, map(_about, element), strict=True):
                place += int(about.get("number-columns-repeated", 1))
                types = [value for key, value in cell.items() if key.endswith("}value-type")]
                if types or len(cell) or about.keys() & {"value", "formula"}:
                    is_faulty = "error" in types or not (types or len(cell) or "value" in about)
                    used = (_about(part).get("style-name") for part in cell.iter() if struck)
                    is_faulty |= not struck.isdisjoint(used)
                    last_row = number + int(about.get("number-rows-spanned", 1)) - 1
                    yield sheet, number, place, is_faulty, last_row
            element.clear()


def _sheet(source: Any, odd: list[Cell]) -> Sheet:
    def rows() -> Iterator[list[str]]:
        if source.start is None:
            return
        # The rows start at the top of the sheet, but the cells at the first column in use.
        margin = [""] * source.start[1]
        for row in source.iter_rows():
            yield margin + [cell if type(cell) is str else _text(cell) for cell in row]

    def read(start: int, width: int, log: ReadingLog) -> Body:
        own = [cell[1:] for cell in odd if cell[0] in (source.name, "")]
        if faulty := [f"{letter(c - 1)}{row}" if row else "some cell" for row, c, f, _ in own if f]:
            log.suspect(
                f"The sheet {quoted(source.name)} has an error such as #REF!, a formula that was "
                f"never calculated or text that is struck through, in {listed(faulty)}. Correct it."
            )
        ends = sorted({last_row for row, _, _, last_row in own if last_row > max(row, start)})
        log.suspect(MERGED, rows=ends)
        return read_body(rows(), start, width)

    return Sheet(head_of(rows()), read, source.name)


def _text(value: object) -> str:
    return str(int(value)) if isinstance(value, float) and value.is_integer() else str(value)
