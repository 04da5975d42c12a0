"""What the matcher asks of a table's format: its options, and the data that sets a tool apart."""

import re
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from pathlib import Path
from typing import ClassVar, NamedTuple

import attrs

from execvote.host import fold
from execvote_plugins.formats.headings import Header, Heading, Rows, heading_of, key_of
from execvote_plugins.toolkit import Column, Contest, TableFormat
from execvote_plugins.toolkit.ballots.options import CellOptions, HeaderOptions
from execvote_plugins.toolkit.ballots.pile import Pile
from execvote_plugins.toolkit.tables.opening import first_rows
from execvote_plugins.toolkit.tables.vocabulary import Role

NO_RANKS = "--approve-top has no effect: no ballot is ranked, so every mark approves."

USUAL_TITLES = {
    "voter": ["voter", "voter id", "voter_id"],
    "office": ["office", "round", "position"],
    "candidate": ["candidate", "nominee"],
}
"""What a long table calls its columns, unless options say."""


class NoBallot(NamedTuple):
    """A row is set aside for this `reason` if a column's key and its cell fit these patterns."""

    column: str
    cell: str
    reason: str


@attrs.frozen(kw_only=True, slots=False)
class TitledTable(HeaderOptions, TableFormat):
    """A table whose columns are found by their titles. `own_columns` has patterns for a tool's."""

    own_columns: ClassVar[Mapping[Role, str]] = {}

    def role(self, heading: Heading) -> Role | None:
        """What a column holds, if it is one of the tool's own."""
        roles = (role for role, own in self.own_columns.items() if re.fullmatch(own, heading.key))
        return next(roles, None)


@attrs.frozen(kw_only=True)
class LongOptions(TitledTable):
    """The options of a table with a row for each approval."""

    voter: str | None = None
    office: str | tuple[str, ...] = ()  # type: ignore[assignment]
    office_column: str | None = None
    candidate: str | None = None
    score: str | None = None
    at_least: Fraction | None = None
    columns: dict[str, str] | None = None

    def titles(self) -> dict[str, list[str]]:
        """The titles that each wanted column may have: "voter", "office", "candidate", "score"."""
        given = {"voter": self.voter or self.voter_column, "office": self.office_column}
        given |= {"candidate": self.candidate}
        given |= {} if self.at_least is None else {"score": self.score or "score"}
        titles = USUAL_TITLES | {what: [title] for what, title in given.items() if title}
        return {what: own for what, own in titles.items() if (what, own) != ("office", ["none"])}


@attrs.frozen(kw_only=True)
class Preset(CellOptions, TitledTable):
    """A table with a row for each ballot. A subclass says what one tool does its own way.

    The tool is known by a row that has a key for each pattern of its `signature`, with so much
    `sureness`. `no_ballots` tells the rows that are none. A cell with one of its `no_marks` is
    empty, and `joiner` is the pattern between a cell's names, if it is known. Names come from
    people, or from a `machine`.
    """

    tool: ClassVar[str] = ""
    signature: ClassVar[Sequence[str]] = ()
    sureness: ClassVar[int] = 50
    no_ballots: ClassVar[Sequence[NoBallot]] = ()
    no_marks: ClassVar[Sequence[str]] = ()
    joiner: ClassVar[str | None] = None
    machine: ClassVar[bool] = False

    @classmethod
    def recognises(cls, path: Path) -> int:
        return cls.sureness if any(map(cls.is_signed, first_rows(path))) else 0

    @classmethod
    def is_signed(cls, row: Sequence[str]) -> bool:
        """Whether `row` has the tool's `signature`."""
        keys = "\n".join(key_of(cell) for cell in row if len(cell) < 500)
        return all(re.search(f"^({pattern})$", keys, re.MULTILINE) for pattern in cls.signature)

    def headers(self, head: Rows, row: int) -> Iterator[Header]:
        """Each header that the row at this index may be or start. The first serves for a draft."""
        yield Header(row, row + 1, list(map(heading_of, head[row])))

    def mark(self, cell: str) -> str:
        """What a cell of an office says, without what the tool adds to it."""
        return "" if fold(cell) in self.no_marks else cell

    def finish(
        self, contest: Contest, columns: list[Column[str]], pile: Pile, ranked: bool
    ) -> None:
        """Apply the tool's own rules to a `contest` of `pile`, which was read from `columns`."""
