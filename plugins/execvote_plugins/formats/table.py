"""The ballot table: a column for each office, and a row for each voter."""

from collections.abc import Iterator
from pathlib import Path
from typing import ClassVar

from execvote_plugins.formats.preset import Header, Heading, Preset, Rows, heading_of, stacked
from execvote_plugins.toolkit import RawBallots, ReadingLog
from execvote_plugins.toolkit.ballots.declaration import Declaration
from execvote_plugins.toolkit.election_file import has_election_tables
from execvote_plugins.toolkit.tables.opening import first_rows, is_text, is_workbook
from execvote_plugins.toolkit.tables.vocabulary import NUMBERING


class MatchedTable(Preset):
    """The base of the formats that the matcher reads."""

    def raw_ballots(self, path: Path, declared: Declaration, log: ReadingLog) -> RawBallots:
        from execvote_plugins.formats.tables.matcher import read_table

        if self.tool:
            log.notes.append(f"Read as {self.tool}.")
        return read_table(path, self, declared, log)


class BallotTable(MatchedTable):
    """A ballot table, as CSV, TSV or a workbook: a column for each office, a row for each voter.

    A cell holds the approved names, joined by ";". A grid has a column "Office [Candidate]" for
    each candidate instead, with ticks.
    """

    name: ClassVar[str] = "table"

    @classmethod
    def recognises(cls, path: Path) -> int:

        if has_election_tables(path) or not (is_workbook(path) or is_text(path)):
            return 0
        return 90 if any(NUMBERING in row for row in first_rows(path)) else 10

    def headers(self, head: Rows, row: int) -> Iterator[Header]:

        if head[row][0] == NUMBERING:  # `convert` wrote it, so each title is an office as it stands
            titles = [heading_of(cell).title for cell in head[row][1:]]
            yield Header(row, row + 1, [Heading(NUMBERING), *(Heading(t, t) for t in titles)])
            return
        yield from super().headers(head, row)
        below = next((place for place in range(row + 1, len(head)) if any(head[place])), None)
        if below is not None:
            yield Header(row, below + 1, stacked(head[row], head[below]))
