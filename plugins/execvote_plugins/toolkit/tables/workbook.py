"""The sheets of a workbook.

The library lays out a whole sheet before it tells its size, and gives nothing for an error or an
uncalculated formula. So the raw file is looked at first.
"""

import functools
import io
import re
import warnings
import zipfile
import zlib
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain
from pathlib import Path
from typing import IO, Any
from xml.etree.ElementTree import Element, ParseError, fromstring, iterparse

import attrs

from execvote import InputError
from execvote_plugins.toolkit.ballots.log import ReadingLog, listed, quoted
from execvote_plugins.toolkit.tables.sheet import Body, Sheet, head_of, letter, read_body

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


@attrs.define
class _Survey:
    """The raw file's `faulty` cells, and for ods the last rows of `merged` ones, by sheet.

    Faults under none of the sheets' `names` may be on any sheet.
    """

    faulty: defaultdict[str, list[str]] = attrs.field(factory=lambda: defaultdict(list))
    merged: dict[str, list[int]] = attrs.field(factory=dict)
    names: list[str] = attrs.field(factory=list)


def workbook_sheets(path: Path, log: ReadingLog) -> list[Sheet]:
    """The visible sheets that hold anything. `log` hears of the hidden ones."""
    if path.stat().st_size > _MOST_BYTES:
        raise InputError(
            f"the workbook is over the limit of {_MOST_BYTES:,} bytes. Save it as CSV."
        )
    sheets, hidden = _opened(path.read_bytes())
    if hidden:
        log.notes.append(f"Hidden sheets, not read: {quoted(hidden)}.")
    if not sheets:
        raise InputError("the workbook has no visible sheet with anything in it. Save it again.")
    return sheets


@functools.lru_cache(maxsize=1)  # every format looks at the same file in turn
def _opened(data: bytes) -> tuple[list[Sheet], list[str]]:
    import python_calamine as calamine

    try:
        survey = _surveyed(data)
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
            book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        survey.names = book.sheet_names
        visible = {
            about.name: about.visible == calamine.SheetVisibleEnum.Visible
            for about in book.sheets_metadata
            if about.typ == calamine.SheetTypeEnum.WorkSheet
        }
        sheets = [_sheet(book.get_sheet_by_name(n), survey) for n in visible if visible[n]]
    except InputError:
        raise
    except (
        *(calamine.CalamineError, zipfile.BadZipFile, zlib.error),
        *(ParseError, RuntimeError, ValueError),
    ) as error:
        raise InputError(
            f"this is no workbook that can be read ({error}). If it is an archive, unpack it; "
            "if it has a password or is damaged, save it again as xlsx or CSV."
        ) from error
    return [s for s in sheets if s.filled], [name for name in visible if not visible[name]]


def _surveyed(data: bytes) -> _Survey:
    """Look at the raw file. Raises `InputError` for a workbook past the limits."""
    survey = _Survey()
    if not data.startswith(b"PK"):  # an xls sheet is small enough in any case
        survey.faulty[""] += ["some cell"] if _XLS_ERROR.search(data) else []
        return survey
    archive = zipfile.ZipFile(io.BytesIO(data))
    if sum(entry.file_size for entry in archive.infolist()) > _MOST_BYTES:
        raise InputError(f"the workbook unpacks to over {_MOST_BYTES:,} bytes. Save it as CSV.")
    for name in archive.namelist():
        if name == "content.xml":
            _survey_ods(archive.open(name), survey)
        elif re.search(r"sheet[^/]*\.bin$", name):
            raise InputError("this is an xlsb file. Save it as xlsx or CSV.")
        elif re.search(r"(worksheets/|sheet)[^/]*\.xml$", name):
            survey.faulty[_sheet_in(name, archive)] += _survey_xlsx(archive.open(name))
    return survey


def _sheet_in(part: str, archive: zipfile.ZipFile) -> str:
    """The name of the sheet that this `part` of an xlsx file holds, or "" if that is not known."""
    with suppress(KeyError):
        links = fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        ids = {e.get("Id") for e in links if e.get("Target") in (f"/{part}", part[len("xl/") :])}
        for sheet in fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
            if any(_local(key) == "id" and value in ids for key, value in sheet.items()):
                return sheet.get("name", "")
    return ""


def _local(name: str) -> str:
    return name.rpartition("}")[2]


def _survey_xlsx(file: IO[bytes]) -> list[str]:
    """The faulty cells of one sheet."""
    faulty = []
    number = rows = columns = filled = 0
    for _, row in iterparse(file):
        if not row.tag.endswith("}row"):
            continue
        number, place = int(row.get("r") or number + 1), 0
        for cell in row:
            letters, number = _reference(cell.get("r"), number)
            place = _column_number(letters) or place + 1
            if len(cell):
                rows, columns, filled = max(rows, number), max(columns, place), filled + 1
                if cell.get("t") == "e" or (cell[0].tag.endswith("}f") and _lacks_value(cell)):
                    faulty.append(f"{letter(place - 1)}{number}")
        row.clear()
    _require_dense(rows, columns, filled)
    return faulty


def _reference(text: str | None, row: int) -> tuple[str, int]:
    """The letters and the row in a reference such as "B7", which a cell may lack."""
    letters = (text or "").rstrip("0123456789")
    return letters, int(text[len(letters) :]) if text else row


@functools.cache
def _column_number(letters: str) -> int:
    return sum((ord(x) - ord("A") + 1) * 26**power for power, x in enumerate(letters.upper()[::-1]))


def _lacks_value(formula_cell: Element) -> bool:
    """Whether it was never calculated. One that gave an empty text says so in its type."""
    return len(formula_cell) < 2 or not (formula_cell[1].text or formula_cell.get("t") == "str")


def _survey_ods(file: IO[bytes], survey: _Survey) -> None:
    number = rows = columns = filled = 0
    merged, faulty = list[int](), list[str]()
    for _, element in iterparse(file):
        own = {_local(key): value for key, value in element.items()}
        if element.tag.endswith("}table-row"):
            number, place = number + int(own.get("number-rows-repeated", 1)), 0
            for cell in element:
                about = {_local(key): value for key, value in cell.items()}
                place += int(about.get("number-columns-repeated", 1))
                if len(cell) or about.keys() & {"value-type", "value", "formula"}:
                    rows, columns, filled = number, max(columns, place), filled + 1
                types = [value for key, value in cell.items() if key.endswith("}value-type")]
                if "error" in types or ("formula" in about and not types and not len(cell)):
                    faulty.append(f"{letter(place - 1)}{number}")
                if (span := int(about.get("number-rows-spanned", 1))) > 1:
                    merged.append(number + span - 1)
            element.clear()
        elif element.tag.endswith("}table"):
            _require_dense(rows, columns, filled)
            survey.merged[own.get("name", "")], merged = merged, []
            survey.faulty[own.get("name", "")], faulty = faulty, []
            number = rows = columns = filled = 0


def _require_dense(rows: int, columns: int, filled: int) -> None:
    """A sheet takes memory for its whole rectangle, so one far cell could exhaust it."""
    if rows * columns > min(_MOST_CELLS, max(_CELLS_OF_ANY_SHEET, 20 * filled)):
        raise InputError(
            f"a sheet reaches to row {rows:,} and column {letter(columns - 1)}, which is past the "
            f"limit for its {filled:,} filled cells. Delete stray cells, or save it as CSV."
        )


def _sheet(source: Any, survey: _Survey) -> Sheet:
    def rows() -> Iterator[list[str]]:
        if source.start is None:
            return
        # The rows start at the top of the sheet, but the cells at the first column in use.
        margin = [""] * source.start[1]
        for row in source.iter_rows():
            yield margin + [cell if type(cell) is str else _text(cell) for cell in row]

    def read(start: int, width: int, log: ReadingLog) -> Body:
        unplaced = (cells for name, cells in survey.faulty.items() if name not in survey.names)
        if faulty := [*survey.faulty.get(source.name, ()), *chain.from_iterable(unplaced)]:
            log.stop(
                f"The sheet {quoted([source.name])} has an error such as #REF!, or a formula that "
                f"was never calculated, in {listed(faulty)}. That would be read as empty: correct "
                "it if it is part of a ballot.",
                acceptable=True,
            )
        ranges = () if source.name in survey.merged else source.merged_cell_ranges or ()
        ends = [end[0] + 1 for top, end in ranges if end[0] > top[0]]
        if ends := sorted({n for n in ends + survey.merged.get(source.name, []) if n > start}):
            log.stop(
                f"Cells are merged down to {log.place(ends)}, and only the first row would have "
                "their text. Unmerge and fill them if they are part of a ballot.",
                acceptable=True,
            )
        return read_body(rows(), start, width)

    return Sheet(head_of(rows()), read, source.name)


def _text(value: object) -> str:
    return str(int(value)) if isinstance(value, float) and value.is_integer() else str(value)
