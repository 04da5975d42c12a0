"""What the matcher asks of a table's format: its options, and the data that sets a tool apart.

The formats are imported at every start, so they import the matcher on first use.
"""

import functools
import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import zip_longest
from pathlib import Path
from typing import ClassVar, NamedTuple, TypeAlias

import attrs

from execvote.host import fold
from execvote_plugins.toolkit import Contest, ReadingLog, TableFormat
from execvote_plugins.toolkit.ballots.options import CellOptions, HeaderOptions
from execvote_plugins.toolkit.ballots.raw import Numbers
from execvote_plugins.toolkit.election_file import has_election_tables
from execvote_plugins.toolkit.tables.cells import title_of, unguarded
from execvote_plugins.toolkit.tables.opening import first_rows
from execvote_plugins.toolkit.tables.vocabulary import Role

Rows: TypeAlias = Sequence[Sequence[str]]

NO_RANKS = "--approve-top has no effect: no ballot is ranked, so every mark approves."


class Heading(NamedTuple):
    """What a header says of a column.

    Beside its `title`, that may be the `question` that it shares with others, the `name` whose box
    it is, its `rank`, and the question's `seats`. `code` is the tool's own name for the column.
    """

    title: str
    question: str = ""
    name: str | None = None
    rank: int | None = None
    seats: int = 1
    code: str = ""

    @property
    def key(self) -> str:
        """The code or else the title in small letters, without spaces or punctuation."""
        return _key(self.code or self.title)


@functools.lru_cache(maxsize=1024)  # every tool looks at the same cells in turn
def _key(title: str) -> str:
    return re.sub(r"[\W_]", "", fold(title))


class Header(NamedTuple):
    """The indexes of a header's `first` row and of the row after its last, and its `headings`."""

    first: int
    end: int
    headings: Sequence[Heading]


class NoBallot(NamedTuple):
    """A row is set aside for this `reason` if a column's key and its cell fit these patterns."""

    column: str
    cell: str
    reason: str


def heading_of(cell: str) -> Heading:
    """The heading in a cell such as "Chair", or "Chair [Ada]"."""

    title = title_of(cell)
    found = re.fullmatch(r"(.+?) ?\[ ?(.+?) ?]", title) if title.endswith("]") else None
    return Heading(title, found[1], unguarded(found[2])) if found else Heading(title)


def stacked(upper: Sequence[str], lower: Sequence[str]) -> list[Heading]:
    """The headings of two rows: each question once, above the names of its boxes."""
    headings, question = [], ""
    for top, low in zip_longest(upper, lower, fillvalue=""):
        question, name = heading_of(top).title or question, heading_of(low).title
        box = Heading(f"{question} [{name}]", question, name)
        headings.append(box if question and name else heading_of(top or low))
    return headings


@attrs.frozen(kw_only=True, slots=False)
class TitledTable(HeaderOptions, TableFormat):
    """A table whose columns are found by their titles."""


@attrs.frozen(kw_only=True)
class Preset(CellOptions, TitledTable):
    """A table with a row for each ballot. A subclass says what one tool does its own way.

    The tool is known by a row that has a key for each pattern of its `signature`, with so much
    `sureness`. `own_columns` has patterns for the keys of its bookkeeping, and `no_ballots` tells
    the rows that are none. A cell with one of its `no_marks` is empty, and `joiner` is the pattern
    between a cell's names, if it is known. Names come from people, or from a `machine`.
    """

    tool: ClassVar[str] = ""
    signature: ClassVar[Sequence[str]] = ()
    sureness: ClassVar[int] = 50
    own_columns: ClassVar[Mapping[Role, str]] = {}
    no_ballots: ClassVar[Sequence[NoBallot]] = ()
    no_marks: ClassVar[Sequence[str]] = ()
    joiner: ClassVar[str | None] = None
    machine: ClassVar[bool] = False

    @classmethod
    def recognises(cls, path: Path) -> int:

        found = not has_election_tables(path) and any(map(cls.is_signed, first_rows(path)))
        return cls.sureness if found else 0

    @classmethod
    def is_signed(cls, row: Sequence[str]) -> bool:
        """Whether `row` has the tool's `signature`."""
        keys = "\n".join(Heading(cell).key for cell in row if len(cell) < 500)
        return all(re.search(f"^({pattern})$", keys, re.MULTILINE) for pattern in cls.signature)

    def headers(self, head: Rows, row: int) -> Iterator[Header]:
        """Each header that the row at this index may be or start. The first serves for a draft."""
        yield Header(row, row + 1, list(map(heading_of, head[row])))

    def role(self, heading: Heading) -> Role | None:
        """What a column holds, if it is one of the tool's own."""
        roles = (role for role, own in self.own_columns.items() if re.fullmatch(own, heading.key))
        return next(roles, None)

    def mark(self, cell: str) -> str:
        """What a cell of an office says, without what the tool adds to it."""
        return "" if fold(cell) in self.no_marks else cell

    def finish(self, contest: Contest, most: int, rows: Numbers, log: ReadingLog) -> None:
        """Apply the tool's own rules to a `contest`, in which a ballot may mark at `most` names."""
