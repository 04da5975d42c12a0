"""A list of members: a table with a column that says who they are, or a plain list."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import takewhile
from pathlib import Path

from execvote import InputError
from execvote.host import fold, located, require_file
from execvote_plugins.toolkit.ballots.log import ReadingLog, quoted
from execvote_plugins.toolkit.ballots.names import identity
from execvote_plugins.toolkit.ballots.roll import Members
from execvote_plugins.toolkit.tables.opening import open_sheets
from execvote_plugins.toolkit.tables.sheet import COMMENT, Sheet, letter
from execvote_plugins.toolkit.tables.vocabulary import ADDRESS, TOTAL, kind_of, role_by_title

_MOST_TITLE_ROWS = 5
_DATA = ("address", "code")


def read_members(
    path: Path,
    flag: str,
    titles: Iterable[str | None],
    log: ReadingLog,
    encoding: str | None,
    column: str | None = None,
) -> list[Members]:
    """Every way to read the list at `path`, or its `column`. Its header may have some `titles`."""
    known = {fold(title) for title in (*titles, column) if title and len(title) > 1}
    with located(f"{flag} {path}"):
        require_file(path)
        sheets = open_sheets(path, log, encoding, option="roll_encoding")
        readings: list[Members] = []
        for sheet in sheets:
            try:
                readings += _readings(sheet, known, path.name, log)
            except InputError:  # under a wrong separator, quotes may seem not to close
                if sheet is sheets[-1] and not readings:
                    raise
        if column is not None:
            readings = [members for members in readings if fold(column) in _names(members)]
        if not readings:
            where = "" if column is None else f' in a column "{column}" (a title or a letter)'
            raise InputError(f"it lists nobody{where}. Put each member on a line.")
        return readings


def _names(members: Members) -> set[str]:
    """The ways to name the column of `members`: by title or letter, maybe after its sheet."""
    sheet, _, letters = members.column.rpartition("!")
    return {fold(way) for own in (members.title, letters) for way in (own, f"{sheet}!{own}")}


def _readings(sheet: Sheet, known: set[str], file: str, log: ReadingLog) -> Iterator[Members]:
    """Each column of `sheet`. Without a header, entries of one kind may stand several to a line."""
    top = sheet.filled[:_MOST_TITLE_ROWS]
    titled = [p for p in top if any(role_by_title(c) or fold(c) in known for c in sheet.head[p])]
    header = max(titled, key=lambda place: sum(map(bool, sheet.head[place])), default=-1)
    titles = list(sheet.head[header]) if titled else []
    body = sheet.read(header + 1, len(titles) or 1, own := ReadingLog())
    for stop in own.stops if sheet.name else ():  # text is tried with wrong separators too
        log.suspect(f"{file}: {stop.cause}")
    body = body.without(body.columns[0].where(lambda c: COMMENT.match(c) or TOTAL.fullmatch(c)))
    titles += [""] * (len(body.columns) - len(titles))
    columns = list(map(list, body.columns))
    cells = dict(zip(map(fold, titles), columns, strict=True))
    prefix = f"{sheet.name}!" if sheet.name else ""
    where = f" of the sheet {quoted(sheet.name)}" if sheet.name else f" of {file}"
    for place, (title, column) in enumerate(zip(titles, columns, strict=True)):
        if titled:
            rows = _voters(["" if cell == title else cell for cell in column], several=False)
            others = (row for row in zip(*columns, strict=True) if not row[place])
            unnamed = sum(sum(map(bool, row)) >= min(2, len(row) - 1) for row in others)
        else:
            rows, unnamed = _voters(_without_title(column), several=True), 0
        name = f"the column {quoted(title) if title else letter(place)}{where}"
        usual = role_by_title(title) in ("voter", "address", "name")
        if rows:
            yield Members(name, prefix + letter(place), title, usual, rows, cells, unnamed)
    entries = [] if titled or not columns[1:] else [cell for column in columns for cell in column]
    if len(set(map(kind_of, filter(None, entries)))) == 1:
        letters = "+".join(prefix + letter(place) for place in range(len(columns)))
        yield Members(f"all columns{where}", letters, "", False, _voters(entries, several=True), {})


def _without_title(cells: list[str]) -> list[str]:
    """A list without the words above its addresses or numbers."""
    above = len(list(takewhile(lambda cell: kind_of(cell) not in _DATA, cells)))
    return cells[above:] if above < len(cells) and above <= _MOST_TITLE_ROWS else cells


def _voters(cells: Sequence[str], *, several: bool) -> dict[str, list[int]]:
    """Each voter's rows. The addresses in one cell are `several` members, or else one's."""
    rows: dict[str, list[int]] = {}
    for row, cell in enumerate(cells):
        addresses = ADDRESS.findall(cell) if "@" in cell else []
        for voter in filter(None, map(identity, addresses or [cell])):
            rows.setdefault(voter, []).append(len(rows) if several else row)
    return rows
