"""The list of nominees: who stands for which office."""

import re
from collections.abc import Collection, Iterable, Sequence
from pathlib import Path

import attrs

from execvote import InputError, Office, Slate
from execvote.host import fold, located, parse_slate, parse_toml, require_file
from execvote_plugins.toolkit.ballots.joining import agreed
from execvote_plugins.toolkit.ballots.log import ReadingLog, quoted
from execvote_plugins.toolkit.decoding import encoding_of, whole_text
from execvote_plugins.toolkit.election_file import has_election_tables, has_toml_name
from execvote_plugins.toolkit.tables.cells import split_names, title_of
from execvote_plugins.toolkit.tables.opening import only_sheet, open_sheets
from execvote_plugins.toolkit.tables.sheet import COMMENT, MERGED, Sheet, letter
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
    body = sheet.read(header + 1, len(titles), own := ReadingLog())
    # An office may be merged down, and the last line of a text may well be short.
    for stop in (stop for stop in own.stops if sheet.name and not stop.cause.endswith(MERGED)):
        log.suspect(f"The nominees: {stop.cause}")
    body = body.without(body.columns[0].where(COMMENT.match))
    columns: list[tuple[str, list[str]]] = []
    for place, column in enumerate(body.columns):
        title, cells = titles[place] if place < len(titles) else "", list(column)
        is_number = fold(title) in NUMBER_TITLES or role_by_title(title) == "serial"
        if is_number and all(map(str.isdigit, filter(None, cells))):
            continue
        if not title:
            cause = f"column {letter(place)} has names but no office above them. Name the office"
            raise InputError(f"{cause}, or put a name in quotes if it holds the separator.")
        columns.append((title, ["" if cell == title else cell for cell in cells]))
    offices = [column for column in columns if _OFFICE_COLUMN.fullmatch(fold(column[0]))][:1]
    names = [column for column in columns if _NOMINEE_COLUMN.fullmatch(fold(column[0]))]
    if offices and names:
        for title, cells in (column for column in columns if column not in offices + names):
            if any(cells) and fold(title) not in map(fold, ignored):
                cause = f"The nominees' column {quoted(title)} would not be used: everyone in the"
                log.stop(f"{cause} list stands, and seats come from --seats.", {"ignore": [title]})
        by_office: dict[str, tuple[str, list[str]]] = {}
        office = ""
        for cell, *row in zip(*(cells for _, cells in offices + names), strict=True):
            office = cell or office  # an empty one is the one above it
            by_office.setdefault(fold(office), (office, []))[1].extend(row)
        columns = list(by_office.values())
    return Slate(
        Office(t, [n for cell in cells for n in split_names(cell)]) for t, cells in columns
    )


def _joined(lists: Sequence[Slate]) -> Slate:
    """Several lists as one."""
    offices: dict[str, Office] = {}
    for office in (office for slate in lists for office in slate.declared):
        first = offices.get(fold(office.name), office)
        agreed(
            [(o.seats, o.power) for o in (first, office)], f'the seats or power of "{first.name}"'
        )
        listed = set(map(fold, first.candidates))
        more = [name for name in office.candidates if fold(name) not in listed]
        offices[fold(office.name)] = attrs.evolve(first, candidates=[*first.candidates, *more])
    return Slate(offices.values(), agreed((s.one_office_each for s in lists), "one_office_each"))
