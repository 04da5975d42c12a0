"""What a table's header says of each column."""

import functools
import re
from collections.abc import Sequence
from itertools import zip_longest
from typing import NamedTuple, TypeAlias

from execvote.host import fold
from execvote_plugins.toolkit.tables.cells import title_of, unguarded
from execvote_plugins.toolkit.tables.vocabulary import rank_in_title

Rows: TypeAlias = Sequence[Sequence[str]]

RANKING = "Ranking"
"""The question of a column whose title has nothing but a rank."""

_WRITE_INS = re.compile(r"other( \(.*\))?|write.?ins?", re.IGNORECASE)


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
        """The `key_of` the code, or else of the title."""
        return key_of(self.code or self.title)


class Header(NamedTuple):
    """The indexes of a header's `first` row and of the row after its last, and its `headings`."""

    first: int
    end: int
    headings: Sequence[Heading]


@functools.lru_cache(maxsize=1024)  # every tool looks at the same cells in turn
def key_of(title: str) -> str:
    """`title` in small letters, without spaces or punctuation."""
    return re.sub(r"[\W_]", "", fold(title))


def heading_of(cell: str) -> Heading:
    """The heading in a cell such as "Chair", "Chair [Ada]" or "Chair (2nd choice)"."""
    title = title_of(cell)
    if title.endswith("]") and (found := re.fullmatch(r"(.+?) ?\[ ?(.+?) ?]", title)):
        return box(title, found[1], unguarded(found[2]))
    ranked = rank_in_title(title)
    return Heading(title, ranked[0] or RANKING, rank=ranked[1]) if ranked else Heading(title)


def box(title: str, question: str, name: str) -> Heading:
    """The heading of one `name` under a `question`. A column for a rank or "Other" holds names."""
    if (ranked := rank_in_title(name)) and not ranked[0]:
        return Heading(title, question, rank=ranked[1])
    return Heading(title, question, None if _WRITE_INS.fullmatch(name) else name)


def two_rows(head: Rows, row: int) -> Header:
    """The header with each question once in the row at this index, above the names of its boxes."""
    below = next((place for place in range(row + 1, len(head)) if any(head[place])), row)
    headings, question = [], ""
    for top, low in zip_longest(head[row], head[below], fillvalue=""):
        question, name = title_of(top) or question, title_of(low)
        both = box(f"{question} [{name}]", question, name)
        headings.append(both if question and name else heading_of(top or low))
    return Header(row, below + 1, headings)
