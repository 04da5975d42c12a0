"""Matching, suggesting and printing the names that people type."""

import difflib
import re
import unicodedata
from collections.abc import Collection, Iterable

from execvote._input.errors import InputError

_INVISIBLE = re.compile("[\u00ad\u200b\u200e\u200f\u202a-\u202e\u2060\u2066-\u2069\ufeff]")
_APOSTROPHES = str.maketrans(dict.fromkeys("\u2018\u2019\u02bc\u05f3", "'"))  # as phones type them
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def fold(name: str) -> str:
    """`name` in the form in which two spellings of one name are equal. Accents still count.

    >>> fold(" Ada  LOVELACE") == fold("ada lovelace")
    True
    """
    if name.isascii():
        return " ".join(name.lower().split())
    visible = _INVISIBLE.sub("", unicodedata.normalize("NFKC", name)).translate(_APOSTROPHES)
    return " ".join(unicodedata.normalize("NFKC", visible.casefold()).split())


def printable(text: str) -> str:
    """`text` with the characters that would steer a terminal spelt out."""
    return _CONTROL.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def plural(number: int, noun: str) -> str:
    """`number` and `noun` in words: `plural(1200, "voter")` is "1,200 voters"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def match(name: str, valid: Collection[str], what: str) -> str:
    """The member of `valid` that `name` spells, in any letter case.

    Otherwise raises `InputError`, which calls `name` an unknown `what` and suggests the nearest.
    """
    if name in valid:
        return name
    wanted = fold(name)
    for option in valid:
        if fold(option) == wanted:
            return option
    raise InputError(f'unknown {what} "{name}". {suggest(name, valid)}')


def nearest(name: str, valid: Collection[str]) -> str | None:
    """The member of `valid` that `name` most likely misspells, or None if none is close."""
    folded = {fold(option): option for option in valid}
    near = difflib.get_close_matches(fold(name), folded, n=1)
    return folded[near[0]] if near else None


def suggest(name: str, valid: Collection[str]) -> str:
    """A sentence that offers the member of `valid` that is nearest to `name`, or lists some."""
    if (near := nearest(name, valid)) is not None:
        return f'Did you mean "{near}"?'
    if not valid:
        return "There is none to choose from: remove it."
    shown = ", ".join(f'"{option}"' for option in list(valid)[:20])
    return f"Choose from {shown}{' and more' if len(valid) > 20 else ''}."


def require_distinct(names: Iterable[str], what: str) -> None:
    """Refuse an empty name, and two that `match` could not tell apart."""
    seen: set[str] = set()
    for name in names:
        key = fold(name)
        if not key:
            raise InputError(f"one {what} has an empty name. Give it a name.")
        if key in seen:
            raise InputError(f'duplicate {what} "{name}". Rename or remove one of the two.')
        seen.add(key)
