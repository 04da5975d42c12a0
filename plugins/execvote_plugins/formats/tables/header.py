"""The sheet of ballots and its header: the row, or pair of rows, that fits the offices best."""

from collections.abc import Sequence
from itertools import zip_longest
from pathlib import Path
from typing import Any, NamedTuple

import attrs

from execvote import InputError
from execvote.host import fold, located
from execvote_plugins.formats.headings import Header
from execvote_plugins.formats.preset import Preset, TitledTable
from execvote_plugins.formats.tables.placing import Fit, Placer
from execvote_plugins.toolkit.ballots.declaration import Declaration
from execvote_plugins.toolkit.ballots.log import ReadingLog, quoted
from execvote_plugins.toolkit.ballots.ticks import TICKS
from execvote_plugins.toolkit.tables.nominees import is_nominee_sheet, nominees_on
from execvote_plugins.toolkit.tables.opening import only_sheet, open_sheets
from execvote_plugins.toolkit.tables.sheet import Sheet
from execvote_plugins.toolkit.tables.vocabulary import kind_of

_MOST_LONG_COLUMNS = 30


class Merit(NamedTuple):
    """How well a header fits. Of two that fit equally well, the upper one is taken."""

    offices: int = 0  # that get their columns
    exact: int = 0  # of those, by their very names
    is_regular: bool = False  # most rows below have as many cells
    is_pair: bool = False
    is_wide: bool = False  # it has two filled cells
    in_words: int = 0  # the offices that are named at all, and not just by their nominees


def sheets_of_ballots(
    path: Path, options: TitledTable, declared: Declaration, log: ReadingLog
) -> tuple[list[Sheet], Declaration]:
    """The sheets that may hold the ballots, and `declared` with a workbook's own nominees."""
    names = [name for office, own in declared.nominees.items() for name in (office, *own)]
    sheets = open_sheets(path, log, options.encoding, options.sheet, options.separator, names=names)
    ballots = [sheet for sheet in sheets if not is_nominee_sheet(sheet)] or sheets
    for sheet in open_sheets(path, ReadingLog()) if options.sheet else sheets:
        if is_nominee_sheet(sheet) and sheet not in ballots and not declared.slate:
            with located(f"sheet {quoted(sheet.name)}"):
                declared = attrs.evolve(declared, slate=nominees_on(sheet, options.ignore, log))
            log.notes.append(f"The nominees are on the sheet {quoted(sheet.name)}.")
    return ballots, declared


def header_rows(sheet: Sheet, given: int | None) -> list[int]:
    """The indexes of the rows at which a header may be, unless its number is `given`."""
    if given is None:
        return sheet.top
    return [given - 1] if given <= len(sheet.head) and any(sheet.head[given - 1]) else []


def long_columns(sheets: Sequence[Sheet], placer: Placer) -> list[dict[str, Any]]:
    """The ways to read the ballots as a long table, if no sheet has a header of offices instead."""
    long = {sheet.name: ways for sheet in sheets if (ways := _as_long(sheet, placer))}
    if not long or any(_best(sheet, placer)[1] for sheet in sheets if sheet.name not in long):
        return []
    return next(iter(long.values()))


def _as_long(sheet: Sheet, placer: Placer) -> list[dict[str, Any]]:
    """If most rows have an office in one column and a nominee in another: which column is which.

    Any other column but one of times may have the voters. Those in which they repeat come first.
    """
    rows = [sheet.head[row][:_MOST_LONG_COLUMNS] for row in sheet.top]
    columns = list(zip_longest(*rows, fillvalue=""))
    most = max(2, len(rows) - 1) / 2
    office = next((c for c in columns if sum(map(placer.is_office, c[1:])) > most), None)
    others = [column for column in columns if office and column is not office]
    if not (office and others):
        return []
    name = max(others, key=lambda column: sum(placer.has_nominee([cell]) for cell in column))
    header = next((r - 1 for r, cell in enumerate(name) if placer.has_nominee([cell])), -1)
    if header < 0 or placer.is_office(name[header]):
        return []
    cells = {c[header]: c[header + 1 :] for c in others if c is not name and c[header]}
    voters = [title for title, own in cells.items() if kind_of(own[0]) != "time"]
    voters.sort(key=lambda t: (len(set(cells[t])) == len(cells[t]), -len(set(cells[t]))))
    return [
        {"voter": v, "office_column": office[header], "candidate": name[header]} for v in voters
    ]


def find_header(sheets: Sequence[Sheet], placer: Placer, log: ReadingLog) -> tuple[Sheet, Header]:
    """The sheet of ballots, and its header. With no office to go by, it is that of a draft."""
    best = {sheet: _best(sheet, placer) for sheet in sheets}
    sheet = max(sheets, key=lambda each: best[each][0])
    others = [other for other in sheets if other.name != sheet.name]
    if (header := best[sheet][1]) is None:
        sheet, header = _draft_header(sheets, placer.options)
    elif more := [s.name for s in others if _may_hold_ballots(s, best[s][0], placer)]:
        cause = f"Beside the sheet {quoted(sheet.name)}, {quoted(more)} may hold ballots too."
        log.stop(cause, {"sheet": [sheet.name, *more]}, {"sheet": sheet.name})
    if unread := [other.name for other in sheets if other.name != sheet.name]:
        log.notes.append(f"The ballots are on {quoted(sheet.name)}; not read: {quoted(unread)}.")
    above = range(0 if placer.options.header_row else header.first)
    cause = "a nominee is named above the header, where no ballot is read."
    rows = [place + 1 for place in above if placer.has_nominee(sheet.head[place])]
    log.stop(cause, {"header_row": header.first + 1}, rows=rows)
    return sheet, header


def _signed(sheet: Sheet, options: Preset) -> list[int]:
    """The index of the header's row, if that is given or has the signature of a tool."""
    rows = header_rows(sheet, options.header_row)
    signed = [row for row in rows if options.tool and options.is_signed(sheet.head[row])]
    return rows if options.header_row else signed[:1]


def _best(sheet: Sheet, placer: Placer) -> tuple[Merit, Header | None]:
    merit, best, options = Merit(), None, placer.options
    for row in _signed(sheet, options) or header_rows(sheet, options.header_row):
        if merit.exact == len(placer.nominees):
            break
        for header in options.headers(sheet.head, row):
            if (own := _merit(sheet, header, placer)).offices and own > merit:
                merit, best = own, header
    return merit, best


def _merit(sheet: Sheet, header: Header, placer: Placer) -> Merit:
    parts, boxes = placer.parts(header.headings), dict[str, set[str]]()
    for part in parts:
        boxes.setdefault(part.office, set()).add(placer.meant(part.name))
    whole = {o for o, own in boxes.items() if (names := placer.nominees.get(o)) and names <= own}
    if all(len(boxes[office]) == 1 for office in whole):  # a ballot may name all those too
        whole = set()
    is_pair = header.end - header.first > 1
    if is_pair and not placer.options.tool:
        # The lower row might be a ballot, unless it has all of an office's names and nothing else.
        known = {p.place for p in parts if p.fit > Fit.NOMINEE and placer.knows(p.office, p.name)}
        if not whole or any(h.name and p not in known for p, h in enumerate(header.headings)):
            return Merit()
    in_words = {part.office for part in parts if part.fit > Fit.NOMINEE}
    exact = {part.office for part in parts if part.fit >= Fit.EXACT}
    is_regular = sheet.regularity(header.end - 1) >= 0.5
    is_wide = sum(bool(heading.title) for heading in header.headings) > 1
    return Merit(len(in_words | whole), len(exact), is_regular, is_pair, is_wide, len(in_words))


def _may_hold_ballots(sheet: Sheet, merit: Merit, placer: Placer) -> bool:
    cells = {cell for row in sheet.head for cell in row}
    has_ticks = not TICKS.isdisjoint(map(fold, cells - {"1"}))
    return bool(merit.exact or merit.is_wide) or has_ticks or placer.has_nominee(cells)


def _draft_header(sheets: Sequence[Sheet], options: Preset) -> tuple[Sheet, Header]:
    """The row that is given or has the tool's signature, or the first with two filled cells."""
    given = options.header_row and options.header_row - 1
    sheet = only_sheet([each for each in sheets if _signed(each, options)] or sheets, given)
    for row in _signed(sheet, options) or ([sheet.first_wide_row] if given is None else []):
        for header in options.headers(sheet.head, row):
            return sheet, header
    raise InputError("found no header. Give the row that names the offices with --header-row.")
