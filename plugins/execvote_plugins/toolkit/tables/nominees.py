"""The list of nominees: who stands for which office."""

import re
from collections.abc import Collection, Iterable, Sequence
from pathlib import Path

import attrs

from execvote import InputError, Office, Slate
from execvote.host import fold, located, parse_slate, parse_toml, require_file
from execvote_plugins.toolkit.ballots.log import ReadingLog, quoted
from execvote_plugins.toolkit.decoding import encoding_of, whole_text
from execvote_plugins.toolkit.election_file import has_election_tables, has_toml_name
from execvote_plugins.toolkit.tables.cells import split_names, title_of
from execvote_plugins.toolkit.tables.opening import only_sheet, open_sheets
from execvote_plugins.toolkit.tables.sheet import COMMENT, Sheet, letter
from execvote_plugins.toolkit.tables.vocabulary import NUMBER_TITLES, role_by_title

_SHEET = re.compile(r"nomin|[ck]andida")
_OFFICE_COLUMN = re.compile(r"office|position|post|ministry|role")
_NOMINEE_COLUMN = re.compile(r"(candidate|nominee|(full )?name)s?( name| ?\d+)?")


def is_nominee_sheet(sheet: Sheet) -> bool:
    """Whether a workbook's sheet has a name such as "Nominees" or "Candidates"."""
    return bool(_SHEET.search(fold(sheet.name)))


def read_nominees(
    paths: Iterable[Path], encoding: str | None, ignored: Collection[str], log: ReadingLog
) -> Slate:
    """The nominees in election files or tables. An office that is in two has those of both."""
    lists = []
    for path in paths:
        with located(path):
            require_file(path)
            if has_election_tables(path) or has_toml_name(path):
                text = whole_text(path, encoding_of(path, encoding, log, "nominees_encoding"))
                lists.append(parse_slate(parse_toml(text)))
            else:
                sheets = open_sheets(path, log, encoding, option="nominees_encoding")
                sheet = only_sheet(list(filter(is_nominee_sheet, sheets)) or sheets)
                lists.append(nominees_on(sheet, ignored, log))
    return _joined(lists)


def nominees_on(sheet: Sheet, ignored: Collection[str], log: ReadingLog) -> Slate:
    """The nominees in a table: under their offices, or beside them in a column "Office"."""
    titles = list(map(title_of, sheet.head[header := sheet.first_wide_row]))
    body = sheet.read(header + 1, len(titles), ReadingLog())  # an office may be merged down
    body = body.without(body.columns[0].where(COMMENT.match))
    titles += [""] * (len(body.columns) - len(titles))
    columns: list[tuple[str, list[str]]] = []
    for place, (title, column) in enumerate(zip(titles, body.columns, strict=True)):
        cells = [column[row] for row in range(len(body.rows))]
        if all(map(str.isdigit, filter(None, cells))) and (
            fold(title) in NUMBER_TITLES or role_by_title(title) == "serial"
        ):
            continue
        if not title:
            raise InputError(
                f"column {letter(place)} has names but no office above them. Name the office, "
                "or put a name in quotes if it holds the separator."
            )
        columns.append((title, ["" if cell == title else cell for cell in cells]))
    offices = [title for title, _ in columns if _OFFICE_COLUMN.fullmatch(fold(title))][:1]
    names = [cells for title, cells in columns if _NOMINEE_COLUMN.fullmatch(fold(title))]
    if offices and names:
        for title, cells in columns:
            used = title in offices or _NOMINEE_COLUMN.fullmatch(fold(title))
            if any(cells) and not used and fold(title) not in map(fold, ignored):
                log.stop(
                    f"The list of nominees has a column {quoted([title])}, which would not be "
                    "used: everyone in the list stands, and seats come from --seats.",
                    {"ignore": [title]},
                )
        columns = _by_office(zip(dict(columns)[offices[0]], zip(*names, strict=True), strict=True))
    return Slate(
        Office(title, [name for cell in cells for name in split_names(cell)])
        for title, cells in columns
    )


def _by_office(rows: Iterable[tuple[str, Sequence[str]]]) -> list[tuple[str, list[str]]]:
    """Rows of an office and names, as columns. An empty office is the one above it."""
    columns: dict[str, tuple[str, list[str]]] = {}
    current = ""
    for office, names in rows:
        current = office or current
        columns.setdefault(fold(current), (current, []))[1].extend(names)
    return list(columns.values())


def _joined(lists: Sequence[Slate]) -> Slate:
    """Several lists as one."""
    offices: dict[str, Office] = {}
    for office in (office for slate in lists for office in slate.declared):
        first = offices.get(fold(office.name), office)
        if (first.seats, first.power) != (office.seats, office.power):
            raise InputError(
                f'the lists of nominees differ in the seats or power of "{office.name}". '
                "Make them agree."
            )
        listed = set(map(fold, first.candidates))
        more = [name for name in office.candidates if fold(name) not in listed]
        offices[fold(office.name)] = attrs.evolve(first, candidates=[*first.candidates, *more])
    said = {slate.one_office_each for slate in lists} - {None}
    if len(said) > 1:
        raise InputError("the lists of nominees differ in one_office_each. Make them agree.")
    return Slate(offices.values(), next(iter(said), None))
