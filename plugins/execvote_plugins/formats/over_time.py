"""The long table, which has a row for each approval. Over time, each round is an office."""

from fractions import Fraction
from pathlib import Path
from typing import ClassVar

import attrs

from execvote import InputError
from execvote.host import fold
from execvote_plugins.formats.preset import TitledTable
from execvote_plugins.toolkit import RawBallots, ReadingLog
from execvote_plugins.toolkit.ballots.declaration import Declaration
from execvote_plugins.toolkit.election_file import has_election_tables
from execvote_plugins.toolkit.tables.opening import first_rows

_USUAL_TITLES = {
    "voter": ["voter", "voter id", "voter_id"],
    "office": ["office", "round", "position"],
    "candidate": ["candidate", "nominee"],
}


@attrs.frozen(kw_only=True)
class LongTable(TitledTable):
    """A table with a row for each approval: a voter, an office or round, and a candidate.

    `voter`, `office` and `candidate` name its columns, unless they have those titles. As a list,
    `office` chooses offices, as in any format; `office_column` then names the column, or is "none"
    for one office. With `score`, a row that has less than `at_least` there approves nobody.
    `columns` gives the office for another wording of it.
    """

    name: ClassVar[str] = "long"
    chosen_by: ClassVar[tuple[str, ...]] = ("voter", "office", "office_column", "candidate")

    voter: str | None = None
    office: str | tuple[str, ...] = ()  # type: ignore[assignment]
    office_column: str | None = None
    candidate: str | None = None
    score: str | None = None
    at_least: Fraction | None = None
    columns: dict[str, str] | None = None

    @classmethod
    def recognises(cls, path: Path) -> int:

        for row in () if has_election_tables(path) else first_rows(path):
            if all(set(map(fold, row)).intersection(usual) for usual in _USUAL_TITLES.values()):
                return 85
        return 0

    def raw_ballots(self, path: Path, declared: Declaration, log: ReadingLog) -> RawBallots:
        from execvote_plugins.formats.tables.long import read_long

        if isinstance(self.office, str):
            by_column = attrs.evolve(self, office=(), office_column=self.office)
            return by_column.raw_ballots(path, declared, log)
        if self.score is not None and self.at_least is None:
            raise InputError("say from which score on a row approves, with --read at_least=X.")
        given = {
            "voter": self.voter or self.voter_column,
            "office": self.office_column,
            "candidate": self.candidate,
            "score": None if self.at_least is None else self.score or "score",
        }
        titles = _USUAL_TITLES | {what: [title] for what, title in given.items() if title}
        if self.office_column == "none":
            del titles["office"]
        log.notes.append("Read as a table with a row for each approval.")
        return read_long(path, self, titles, self.at_least, self.columns or {}, declared, log)
