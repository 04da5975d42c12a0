"""The long table, which has a row for each approval. Over time, each round is an office."""

from pathlib import Path
from typing import ClassVar

import attrs

from execvote import InputError
from execvote.host import fold
from execvote_plugins.formats.preset import USUAL_TITLES, LongOptions
from execvote_plugins.toolkit import RawBallots, ReadingLog
from execvote_plugins.toolkit.ballots.declaration import Declaration
from execvote_plugins.toolkit.tables.opening import first_rows


class LongTable(LongOptions):
    """A table with a row for each approval: a voter, an office or round, and a candidate.

    `voter`, `office` and `candidate` name its columns, unless they have those titles. As a list,
    `office` chooses offices, as in any format; `office_column` then names the column, or is "none"
    for one office. With `score`, a row that has less than `at_least` there approves nobody.
    `columns` gives the office for another wording of it.
    """

    name: ClassVar[str] = "long"
    chosen_by: ClassVar[tuple[str, ...]] = ("voter", "office", "office_column", "candidate")

    @classmethod
    def recognises(cls, path: Path) -> int:
        for row in first_rows(path):
            if all(set(map(fold, row)).intersection(usual) for usual in USUAL_TITLES.values()):
                return 85
        return 0

    def raw_ballots(self, path: Path, declared: Declaration, log: ReadingLog) -> RawBallots:
        from execvote_plugins.formats.tables.long import read_long

        if isinstance(self.office, str):
            by_column = attrs.evolve(self, office=(), office_column=self.office)
            return by_column.raw_ballots(path, declared, log)
        if self.score is not None and self.at_least is None:
            raise InputError("say from which score on a row approves, with --read at_least=X.")
        log.notes.append("Read as a table with a row for each approval.")
        return read_long(path, self, declared, log)
