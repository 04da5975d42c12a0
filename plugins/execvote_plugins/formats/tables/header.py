"""Finding the header: the row, or pair of rows, that gives the declared offices their columns.

That also settles a text file's separator, a workbook's sheet, and any title above the header.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from execvote import InputError
from execvote_plugins.formats.preset import Header, Preset
from execvote_plugins.formats.tables.placing import Fit, Part, Placer
from execvote_plugins.toolkit.ballots.log import ReadingLog, quoted
from execvote_plugins.toolkit.tables.opening import only_sheet
from execvote_plugins.toolkit.tables.sheet import MOST_TITLE_ROWS, Sheet


class Merit(NamedTuple):
    """How well a header fits. Of two that fit equally well, the upper one is taken."""

    offices: int = 0  # that get their columns
    exact: int = 0  # of those, by their very names
    is_regular: bool = False  # most rows below have as many cells
    is_pair: bool = False
    is_wide: bool = False  # it has two filled cells
    in_words: int = 0  # the offices that are named at all, and not just by their nominees


def find_header(
    sheets: Sequence[Sheet], options: Preset, placer: Placer, log: ReadingLog
) -> tuple[Sheet, Header]:
    """The sheet of ballots, and its header. With no office to go by, it is that of a draft."""
    best = {sheet: _best(sheet, options, placer) for sheet in sheets}
    sheet = max(sheets, key=lambda each: best[each][0])
    if (header := best[sheet][1]) is None:
        sheet, header = _draft_header(sheets, options)
    elif others := [
        other.name
        for other in sheets
        if other.name != sheet.name and _may_hold_ballots(other, best[other][0], placer)
    ]:
        cause = f"Beside the sheet {quoted([sheet.name])}, {quoted(others)} may hold ballots too."
        log.stop(cause, {"sheet": [sheet.name, *others]}, {"sheet": sheet.name})
    if sheet.name and (unread := [other.name for other in sheets if other is not sheet]):
        log.notes.append(f"The ballots are on {quoted([sheet.name])}; not read: {quoted(unread)}.")
    above = [p + 1 for p in range(header.first) if any(map(placer.is_nominee, sheet.head[p]))]
    if above and not options.header_row:
        log.stop(
            f"A nominee is named in {log.place(above)}, above the header, where no ballot is read.",
            {"header_row": header.first + 1},
        )
    return sheet, header


def _rows(sheet: Sheet, options: Preset) -> list[int]:
    """The indexes of the rows at which a header may be."""
    if (given := options.header_row) is not None:
        return [given - 1] if given <= len(sheet.head) and any(sheet.head[given - 1]) else []
    top = sheet.filled[:MOST_TITLE_ROWS]
    return _signed(sheet, options) or top


def _signed(sheet: Sheet, options: Preset) -> list[int]:
    """The index of the first row with the signature of a tool, if there is one."""
    top = sheet.filled[:MOST_TITLE_ROWS] if options.tool else []
    return [row for row in top if options.is_signed(sheet.head[row])][:1]


def _headers(sheet: Sheet, options: Preset) -> Iterator[Header]:
    for row in _rows(sheet, options):
        yield from options.headers(sheet.head, row)


def _best(sheet: Sheet, options: Preset, placer: Placer) -> tuple[Merit, Header | None]:
    best: tuple[Merit, Header | None] = Merit(), None
    for header in _headers(sheet, options) if placer.nominees else ():
        if best[1] and best[0].exact == len(placer.nominees) and header.first > best[1].first:
            break
        merit = _merit(sheet, header, placer.parts(header.headings), options, placer)
        if merit.offices and merit > best[0]:
            best = merit, header
    return best


def _merit(
    sheet: Sheet, header: Header, parts: list[Part], options: Preset, placer: Placer
) -> Merit:
    boxes: dict[str, set[str]] = {}
    for part in parts:
        boxes.setdefault(part.office, set()).add(placer.meant(part.name or ""))
    whole = {o for o, own in boxes.items() if (names := placer.nominees.get(o)) and names <= own}
    if all(len(boxes[office]) == 1 for office in whole):  # a ballot may name all those too
        whole = set()
    is_pair = header.end - header.first > 1
    if is_pair and not options.tool:
        # The lower row might be a ballot, unless it has all of an office's names and nothing else.
        placed = {
            p.place for p in parts if p.fit > Fit.NOMINEE and placer.knows(p.office, p.name or "")
        }
        both = {place for place, heading in enumerate(header.headings) if heading.name}
        if not both <= placed or not whole:
            return Merit()
    below = [sheet.head[row] for row in sheet.filled if row >= header.end][:MOST_TITLE_ROWS]
    for part in parts[:3]:  # in a table with a row for each approval, offices stand in the cells
        cells = [row[part.place] for row in below if part.place < len(row)]
        if not part.name and 2 * sum(map(placer.is_office, cells)) > max(2, len(below)):
            return Merit()
    in_words = {part.office for part in parts if part.fit > Fit.NOMINEE}
    return Merit(
        len(in_words | whole),
        len({part.office for part in parts if part.fit >= Fit.EXACT}),
        sheet.regularity(header.end - 1) >= 0.5,
        is_pair,
        sum(bool(heading.title) for heading in header.headings) > 1,
        len(in_words),
    )


def _may_hold_ballots(sheet: Sheet, merit: Merit, placer: Placer) -> bool:
    cells = {name for row in sheet.head for cell in row for name in cell.split(";")}
    return bool(merit.exact or merit.is_wide) or any(map(placer.is_nominee, cells))


def _draft_header(sheets: Sequence[Sheet], options: Preset) -> tuple[Sheet, Header]:
    """The row with the tool's signature, or else the first with two filled cells."""
    given = options.header_row and options.header_row - 1
    sheet = only_sheet([each for each in sheets if _signed(each, options)] or sheets, given)
    rows = _rows(sheet, options) if given is not None else _signed(sheet, options)
    for row in rows if rows or given is not None else [sheet.first_wide_row]:
        for header in options.headers(sheet.head, row):
            return sheet, header
    raise InputError("found no header. Give the row that names the offices with --header-row.")
