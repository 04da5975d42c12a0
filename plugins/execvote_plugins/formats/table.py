"""The ballot table: a column for each office, and a row for each voter."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import ClassVar

from execvote_plugins.formats.headings import Header, Heading, Rows, two_rows
from execvote_plugins.formats.preset import Preset
from execvote_plugins.toolkit import RawBallots, ReadingLog
from execvote_plugins.toolkit.ballots.declaration import Declaration
from execvote_plugins.toolkit.tables.cells import title_of
from execvote_plugins.toolkit.tables.opening import first_rows, is_workbook
from execvote_plugins.toolkit.tables.vocabulary import NUMBERING

_BINARY = re.compile("[\x01-\x08\x0e-\x19]")


class MatchedTable(Preset):
    """The base of the formats that the matcher reads, which is imported on first use."""

    def raw_ballots(self, path: Path, declared: Declaration, log: ReadingLog) -> RawBallots:
        from execvote_plugins.formats.tables.matcher import read_table

        log.notes += [f"Read as {self.tool}."] if self.tool else []
        return read_table(path, self, declared, log)


class BallotTable(MatchedTable):
    """A ballot table, as CSV, TSV or a workbook: a column for each office, a row for each voter.

    A cell holds the approved names, joined by ";". A grid has a column "Office [Candidate]" for
    each candidate instead, with ticks.
    """

    name: ClassVar[str] = "table"

    @classmethod
    def recognises(cls, path: Path) -> int:
        text = "".join(cell for row in first_rows(path) for cell in row)
        is_table = is_workbook(path) or len(_BINARY.findall(text)) <= len(text) // 100
        return 90 if NUMBERING in text else 10 if is_table else 0

    def headers(self, head: Rows, row: int) -> Iterator[Header]:
        if head[row][0] == NUMBERING:  # `convert` wrote it, so each title is an office as it stands
            offices = (Heading(title, title) for title in map(title_of, head[row][1:]))
            yield Header(row, row + 1, [Heading(NUMBERING), *offices])
        else:
            yield from super().headers(head, row)
            yield from [two_rows(head, row)] if any(map(any, head[row + 1 :])) else ()
