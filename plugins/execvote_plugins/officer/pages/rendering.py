"""Filling a template, so that a name stays text and keeps its place in any script."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from markupsafe import Markup

from execvote import Slate
from execvote.host import plural, printable
from execvote_plugins.officer import wording
from execvote_plugins.officer.stored_election import dumps
from execvote_plugins.officer.terms import Terms
from execvote_plugins.toolkit.html import html_environment

PILES_ACROSS = 12
"""The most piles that fit the width of a printed tally sheet."""

_MARGIN_CHARACTERS = 90
_SECTION = re.compile(r'<section id="([\w-]+)"[^>]*>\s*<h2>([^<]*)</h2>')


def render(template: str, title: str, slate: Slate, terms: Terms, **values: Any) -> str:
    """The page of `template` for an election with this `slate` and these `terms`."""
    names = {*slate.declared_as, *(part for column in slate.columns for part in column)}
    environment = html_environment(Path(__file__).with_name("templates"))
    environment.filters |= {
        "name": _name,
        "sentence": _isolator(filter(None, {*names, terms.reopen, terms.weight_column})),
        "printable": printable,
        "margin_text": _margin_text,
        "plural": plural,
        "figure": wording.amount,
        "decimals": lambda value: f"{float(value):,.{2 if value >= 1 else 3}f}",
        "exact": wording.mixed,
        "json": dumps,
        "contents": _SECTION.findall,
    }
    return environment.get_template(template).render(
        **values, title=title, slate=slate, terms=terms, piles_across=PILES_ACROSS
    )


def _isolator(names: Iterable[str]) -> Callable[[str], Markup]:
    """A filter that keeps each right-to-left name in a sentence from turning its neighbours."""
    turning = sorted(filter(_has_right_to_left, map(printable, names)), key=lambda n: (-len(n), n))
    pattern = re.compile(f"({'|'.join(map(re.escape, turning)) or '(?!)'})")

    def isolate(sentence: str) -> Markup:
        parts = pattern.split(printable(sentence))
        return Markup().join(_name(p) if odd % 2 else p for odd, p in enumerate(parts))

    return isolate


def _has_right_to_left(text: str) -> bool:
    return any(unicodedata.bidirectional(character) in ("R", "AL") for character in text)


def _name(text: str) -> Markup:
    return Markup("<bdi>{}</bdi>").format(printable(text))


def _margin_text(text: str) -> Markup:
    r"""One line of `text` as a CSS string, in which nothing can end the string or the style.

    >>> print(_margin_text('a"<'))
    "a\000022\00003c"
    """
    line = " ".join(printable(text).split())
    if len(line) > _MARGIN_CHARACTERS:
        line = f"{line[:_MARGIN_CHARACTERS]}…"
    escaped = "".join(c if c.isalnum() else f"\\{ord(c):06x}" for c in line)
    return Markup('"{}"').format(escaped)
