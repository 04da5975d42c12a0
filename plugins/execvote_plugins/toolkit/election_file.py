"""Election files as text: telling one by its start, and writing one."""

import re
import textwrap
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import tomli_w
from numpy.typing import NDArray

from execvote import Election, Office
from execvote.host import printable
from execvote_plugins.toolkit.decoding import head_text

_BLOCK = 1 << 16
_TELLING_LINE = re.compile(
    r"^[^\S\n]*(\[\[\s*(offices|ballots)\s*]]|(offices|ballots)\s*=\s*\[)",
    re.IGNORECASE | re.MULTILINE,
)


def has_election_tables(path: Path) -> bool:
    """Whether the file starts with the offices or ballots of an election file."""
    return bool(_TELLING_LINE.search(head_text(path)))


def has_toml_name(path: Path) -> bool:
    """Whether the file's name ends as an election file's does."""
    return path.suffix.lower() == ".toml"


def election_text(content: Mapping[str, Any], comment: str = "") -> Iterator[str]:
    """The lines of the election file with this `content`, which `Election.to_dict` gives.

    The paragraphs of `comment` go first. They are wrapped, except those that are indented.
    """
    for paragraph in comment.split("\n") if comment else ():
        text = printable(paragraph)
        lines = (
            [text]
            if text.startswith(" ") or not text
            else textwrap.wrap(text, 98, break_on_hyphens=False)
        )
        yield from (f"# {line}".rstrip() + "\n" for line in lines)
    if comment:
        yield "\n"
    arrays = ("offices", "ballots")
    yield _entries({key: value for key, value in content.items() if key not in arrays})
    for array in arrays:
        yield from (f"\n[[{array}]]\n{_entries(table)}" for table in content.get(array, ()))


def election_lines(election: Election, comment: str = "") -> Iterator[str]:
    """The text of `election_text(election.to_dict(), comment)`, quickly for a million ballots."""
    if election.power is None:
        yield from election_text(election.to_dict(), comment)
        return

    def spell(office: Office, places: list[int]) -> str:
        names = [office.candidates[place] for place in places]
        return f"{_key(office.name)} = {_value(names)}" if names else ""

    rows, counts, groups = election.rows_by_group()
    labels = {row: _entries({"group": g}) for g, own in groups.items() for row in own.tolist()}
    yield from election_text(head(election, grouped=bool(groups)), comment)
    ballots = zip(counts.tolist(), spelt_ballots(election, spell, rows), strict=True)
    for row, (count, offices) in enumerate(ballots):
        voters = f"count = {count}\n" if count > 1 else ""
        approves = f"{{ {marks} }}" if (marks := ", ".join(filter(None, offices))) else "{}"
        yield f"\n[[ballots]]\n{voters}approves = {approves}\n{labels.get(row, '')}"


def head(election: Election, *, grouped: bool = False) -> dict[str, Any]:
    """The content of an election file without its ballots, which may be `grouped`."""
    blank = np.zeros((1, len(election.slate.columns)), np.bool_)
    groups = {"any": [0]} if grouped else None
    empty = Election.from_marks(election.slate, blank, title=election.title, groups=groups)
    return {key: value for key, value in empty.to_dict().items() if key != "ballots"}


def spelt_ballots(
    election: Election,
    spell: Callable[[Office, list[int]], str],
    rows: NDArray[np.intp] | None = None,
) -> Iterator[Iterable[str]]:
    """For each distinct ballot, or each of `rows`, a text for each declared office.

    `spell` makes it from the places of the marked candidates. A million ballots have few ways to
    mark any one office, so it is asked once for each way in a block.
    """
    marks, offices = election.marks, election.slate.declared
    ends = np.cumsum([len(office.candidates) for office in offices])[:-1]
    for start in range(0, len(marks if rows is None else rows), _BLOCK):
        block = slice(start, start + _BLOCK)
        parts = np.hsplit(marks[block if rows is None else rows[block]], ends)
        columns = []
        for office, part in zip(offices, parts, strict=True):
            packed = np.ascontiguousarray(np.packbits(part, axis=1))
            keys = packed.view(f"V{packed.shape[1]}") if packed.shape[1] > 1 else packed
            _, examples, ways = np.unique(keys.ravel(), return_index=True, return_inverse=True)
            texts = [spell(office, np.flatnonzero(row).tolist()) for row in part[examples]]
            columns.append(np.array(texts, object)[ways].tolist())
        yield from zip(*columns, strict=True)


def _entries(table: Mapping[str, Any]) -> str:
    return "".join(f"{k} = {_value(v)}\n" for k, v in table.items() if (k, v) != ("count", 1))


def _value(value: Any) -> str:
    """`value` on one line, where tomli-w would give each name of a ballot a line of its own."""
    if isinstance(value, Mapping):
        pairs = ", ".join(f"{_key(key)} = {_value(item)}" for key, item in value.items())
        return f"{{ {pairs} }}" if pairs else "{}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_value, value))}]"
    return _scalar(value)


@lru_cache(1 << 16, typed=True)
def _scalar(value: Any) -> str:
    return tomli_w.dumps({"key": value}).removeprefix("key = ").removesuffix("\n")


@lru_cache(1 << 16)
def _key(key: str) -> str:
    return tomli_w.dumps({key: 0}).removesuffix(" = 0\n")
