"""The pieces that reports are made of, and the words that several of them need."""

import json
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from execvote import Results
from execvote.host import Entry, plural


class Box(NamedTuple):
    """One cell: a figure or a mark, the `flags` that qualify it, and an interval or footnotes."""

    text: str
    aside: str = ""
    status: str = ""
    flags: str = ""

    def __str__(self) -> str:
        return f"{self.text}{self.flags} {self.aside}".rstrip()


class Table(NamedTuple):
    """Named rows of boxes, under the `columns`. `figures` tells numbers from marks.

    `caption` says what the cells are. `subject` is a few words that tell it from the other tables.
    `corner` says what the rows are.
    """

    columns: Sequence[str]
    rows: dict[str, list[Box]]
    subject: str
    caption: str
    figures: bool = True
    corner: str = "rule"


Note = tuple[str, str]
"""A mark, which may be empty, and a paragraph."""


class Section(NamedTuple):
    """Tables and notes under a title."""

    title: str
    tables: list[Table]
    notes: list[Note]


def label(value: Any) -> str:
    """A value of the spec in few characters.

    >>> label({"name": "objective", "values": [8, 2]})
    'objective values=[8, 2]'
    """
    if isinstance(value, dict) and value:
        return " ".join(label(v) if k == "name" else f"{k}={label(v)}" for k, v in value.items())
    if isinstance(value, list):
        return f"[{', '.join(map(label, value))}]"
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def options_of(results: Results, check: str) -> str:
    """The options that the spec gave the axiom or measure with the label `check`, if any."""
    options = results.settings["checks"].get(check, {})
    return " ".join(f"{key}={label(value)}" for key, value in options.items())


def with_options(results: Results, check: str) -> str:
    """What people read for the label `check`, such as "satisfaction-quantile q=1/4"."""
    return f"{check} {options_of(results, check)}".rstrip()


def headings_of(results: Results, checks: Iterable[str]) -> dict[str, str]:
    """The heading of the column of each of `checks`."""
    return {check: with_options(results, check) for check in checks}


def voucher(entry: Entry) -> str:
    """Who vouches for the proof or claim of `entry`."""
    return entry.by or "the rule's author"


def span(numbers: Iterable[int], noun: str) -> str:
    """The range of `numbers`, as a number of `noun`.

    >>> span([1, 1], "voter"), span([1200, 3, 40], "voter")
    ('1 voter', '3 to 1,200 voters')
    """
    ordered = sorted(set(numbers))
    if len(ordered) == 1:
        return plural(ordered[0], noun)
    return f"{ordered[0]:,} to {ordered[-1]:,} {noun}s"


def listed(names: Sequence[str], among: Sequence[str], noun: str) -> str:
    """`names`, or the rest of `among` if that is much shorter.

    >>> listed("ab", "abc", "rule"), listed("abc", "abc", "rule"), listed("abcd", "abcde", "rule")
    ('a, b', 'every rule', 'every rule but e')
    """
    rest = [name for name in among if name not in names]
    if len(names) <= 2 * len(rest) + 1 or len(names) <= 2:
        return ", ".join(names)
    return f"every {noun}" + (f" but {', '.join(rest)}" if rest else "")


def named_cells(
    cells: Iterable[tuple[str, str]], rules: Sequence[str], columns: Mapping[str, str]
) -> str:
    """Pairs of a rule and a column in few words. `columns` has the heading of each.

    >>> named_cells([("r", "a"), ("s", "a"), ("t", "b")], "rstu", {"a": "1", "b": "2"})
    'r, s on 1; t on 2'
    """
    headings: dict[str, list[str]] = {}
    for rule, column in cells:
        headings.setdefault(rule, []).append(columns[column])
    alike: dict[str, list[str]] = {}
    for rule, own in headings.items():
        alike.setdefault(listed(own, list(columns.values()), "column"), []).append(rule)
    return "; ".join(f"{listed(names, rules, 'rule')} on {own}" for own, names in alike.items())


def sentence(text: str) -> str:
    """`text` with one full stop."""
    return f"{text.rstrip('.')}."


def shortened(text: str, most: int) -> str:
    """`text` in at most so many characters.

    >>> shortened("Bosnia and Herzegovina", 12), shortened("Spain", 12)
    ('Bosnia an...', 'Spain')
    """
    return text if len(text) <= most else f"{text[: most - 3]}..."


def slug(text: str) -> str:
    """`text` as part of a file name or a label. It has no dot, which would confuse LaTeX."""
    return re.sub(r"[^a-z0-9]+", "-", text.lower())[:80].strip("-")


def claim(name: str, taken: set[str]) -> str:
    """Add `name` to those that are `taken`, with a number after it if need be, and return it."""
    free, copy = name, 1
    while free in taken:
        copy += 1
        free = f"{name}--{copy}"
    taken.add(free)
    return free


def runs(sizes: Iterable[float], room: float) -> list[list[int]]:
    """The positions of `sizes`, in runs that each fit into `room` or have one member.

    >>> runs([2, 2, 2, 9, 1], 5)
    [[0, 1], [2], [3], [4]]
    """
    found: list[list[int]] = []
    used = 0.0
    for position, size in enumerate(sizes):
        if not found or used + size > room:
            found.append([])
            used = 0
        found[-1].append(position)
        used += size
    return found
