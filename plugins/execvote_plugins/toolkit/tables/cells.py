"""From the text of a cell to the names in it, and back."""

import re
from collections.abc import Iterable

from execvote.host import fold
from execvote_plugins.toolkit.ballots.column import Names
from execvote_plugins.toolkit.tables.sheet import tidy

_FORMULA = re.compile(r"'*[=+\-@＝＋－＠]")
SEMICOLON = re.compile(r"(?<!\\);")


def guarded(text: str) -> str:
    """`text` with an apostrophe before it, if a spreadsheet would run it as a formula."""
    return f"'{text}" if _FORMULA.match(text) else text


def unguarded(text: str) -> str:
    """The inverse of `guarded`."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def join_names(names: Iterable[str]) -> str:
    r"""The cell that `split_names` reads as these names.

    >>> print(join_names(["=1+1", "Salt; Pepper"]))
    '=1+1;Salt\; Pepper
    """
    # Each name is guarded, since some spreadsheets start a new cell at a semicolon.
    escaped = (guarded(name).replace(";", r"\;") for name in names)
    return ";".join(f"{name} " if name.endswith("\\") else name for name in escaped)


def name_in(text: str) -> str:
    """The name that a part of a cell spells."""
    return unguarded(tidy(text)).replace(r"\;", ";")


def split_names(cell: str) -> Names:
    """The names in a cell."""
    return tuple(filter(fold, map(name_in, SEMICOLON.split(cell))))


def title_of(cell: str) -> str:
    """The name in a header's cell, on one line."""
    return " ".join(filter(None, map(str.strip, unguarded(cell).splitlines())))
