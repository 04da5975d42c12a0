"""Reading a table with a row for each ballot, step by step."""

from collections.abc import Sequence
from pathlib import Path

import attrs

from execvote.host import fold
from execvote_plugins.formats.headings import Header
from execvote_plugins.formats.preset import NO_RANKS, LongOptions, Preset, TitledTable
from execvote_plugins.formats.tables import rows
from execvote_plugins.formats.tables.cells import OfficeCells
from execvote_plugins.formats.tables.columns import Table
from execvote_plugins.formats.tables.header import find_header, long_columns, sheets_of_ballots
from execvote_plugins.formats.tables.long import read_long
from execvote_plugins.formats.tables.offices import offices_in
from execvote_plugins.formats.tables.placing import Part, Placer
from execvote_plugins.toolkit import Contest, RawBallots, ReadingLog
from execvote_plugins.toolkit.ballots.declaration import Declaration
from execvote_plugins.toolkit.ballots.selection import declare
from execvote_plugins.toolkit.tables.sheet import Body
from execvote_plugins.toolkit.tables.vocabulary import NUMBERING, seems_bookkeeping


def read_table(path: Path, options: Preset, declared: Declaration, log: ReadingLog) -> RawBallots:
    """The ballots in the table at `path`. `log` gets all that the declaration does not explain."""
    sheets, declared = sheets_of_ballots(path, options, declared, log)
    placer = Placer(options, declared)
    if choices := long_columns(sheets, placer):
        log.stop("This may be a table with a row for each approval.", *choices[:3])
        # Read it as offered, so that the same message has all else that is amiss.
        shared = {field.name: getattr(options, field.name) for field in attrs.fields(TitledTable)}
        return read_long(path, LongOptions(**shared, **choices[0]), declared, log)
    sheet, header = find_header(sheets, placer, log)
    parts = placer.parts(header.headings)
    body = rows.read_rows(sheet, header, log, set(map(fold, options.answers)))
    body = _only_ballots(body, header, parts, placer, log)
    table = Table(header.headings, body, options, declared, log)
    offices = offices_in(table, parts, placer)
    had_ranks = [_add_contest(office, own, table, placer) for office, own in offices.items()]
    if options.approve_top and not any(had_ranks):
        log.warn(NO_RANKS)
    # A lost cell shifts the rest. Only names that differ between offices would show that.
    if options.machine or options.answers or any(p.name for own in offices.values() for p in own):
        cause = "there are fewer cells than titles, so one may be lost and the rest out of place."
        log.suspect(cause, rows=body.short)
    table.pile.raw.one_office_each = False if options.machine else None
    declare(table.pile)
    return table.pile.raw


def _only_ballots(
    body: Body, header: Header, parts: Sequence[Part], placer: Placer, log: ReadingLog
) -> Body:
    """`body` without the rows that are no ballots, which would hide what a column holds."""
    options, headings = placer.options, dict(enumerate(header.headings))
    if options.machine or not placer.declared.counts_unfinished:
        body = rows.without_marked(body, header, options.no_ballots, log)
    labels = {0} if placer.declared.slate and not options.answers else set()
    for place, heading in headings.items():
        first = body.columns[place].values[:1]
        if options.role(heading) or (
            not heading.question and seems_bookkeeping(heading.title, *first)
        ):
            labels.add(place)
    labels -= {part.place for part in parts}
    body = rows.without_remarks(body, sorted(labels), placer.has_nominee, log)
    boxes = {p.place for p in parts if p.name} | {p for p in headings if headings[p].name}
    return body if options.approve_top else rows.without_sums(body, sorted(boxes), log)


def _add_contest(office: str, parts: Sequence[Part], table: Table, placer: Placer) -> bool:
    """Add the contest of an `office` to the table's ballots. Returns whether it had ranks."""
    options, first = placer.options, table.headings[parts[0].place]
    as_written = table.headings[0].title == NUMBERING
    listed = placer.nominees.get(office) or set(map(fold, options.answers))
    columns = [(part, table.fields[part.place].cells) for part in parts]
    cells = OfficeCells(office, columns, listed, as_written, options, table.pile)
    title = first.question or first.title
    contest = Contest(
        title if fold(title) == fold(office) else office,
        cells.read(),
        seats=first.seats,
        found=tuple(dict.fromkeys(part.name for part in parts if part.name)),
        typed=not (options.machine or as_written or parts[0].name),
        vetted=as_written,
    )
    table.pile.raw.contests.append(contest)
    options.finish(contest, [column for _, column in columns], table.pile, cells.had_ranks)
    return cells.had_ranks
