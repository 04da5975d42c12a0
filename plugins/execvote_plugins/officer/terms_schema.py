"""The keys of the terms that are no format's options. A field has a key's check, and its flag."""

from contextlib import suppress
from datetime import datetime
from fractions import Fraction
from typing import Any, Literal

import attrs

from execvote import InputError
from execvote.host import exact, fold, located
from execvote_plugins.toolkit.ballots.options import at_least_one, flag


def _filled(_: object, field: "attrs.Attribute[Any]", text: str | None) -> None:
    if text is not None and not fold(text):
        raise InputError(f"{field.name}: it is empty. Give its text, or remove the key.")


def _quorum(value: Any) -> int | str | None:
    """A number of ballots, or a share as text."""
    if value is None:
        return None
    text = str(value).strip()
    if text.isascii() and text.isdigit() and len(text) < 16:
        return int(text)
    with located("quorum"):
        share = exact(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
        if not 0 < share <= 1:
            raise InputError(
                f'expected a share of the roll such as "1/3", or a whole number of ballots, not '
                f"{text}."
            )
    return f"{share.numerator}/{share.denominator}"


def _time(text: str | None) -> str | None:
    """One spelling for each time."""
    if text is None:
        return None
    with suppress(ValueError):
        if ":" in text:
            return datetime.fromisoformat(text.strip()).isoformat()
    raise InputError(
        f"opens and closes take a date with its time, such as 2027-03-08T20:00:00, not {text}."
    )


@attrs.frozen(kw_only=True, slots=False)
class CountTerms:
    """The terms that are flags of the count too."""

    rule: str | None = flag("RULE", "The rule; greedy-pav by default.")
    set: dict[str, Any] | None = flag("KEY=VALUE", "A rule's option, as a TOML value.")
    tie_break: Literal["order", "lot"] | None = flag(
        "order|lot", "Ties go by the declared order (the default), or by lot."
    )
    seed: int | None = flag("N", "The seed of lots and other chance.")
    reopen_decides: Literal["seats", "winners"] | None = flag(
        "seats|winners", "Whether re-opening only lowers the seats to fill, or bars candidates."
    )
    unopposed: Literal["declare", "count"] | None = flag(
        "declare|count", "Whether an unopposed office is given outside the joint count."
    )


@attrs.frozen(kw_only=True)
class ElectionTerms(CountTerms):
    """The keys above the first office."""

    title: str | None = None
    quorum: Any = attrs.field(default=None, converter=_quorum)
    reopen: str | None = attrs.field(default=None, validator=_filled)
    weight_column: str | None = attrs.field(default=None, validator=_filled)
    opens: str | None = attrs.field(default=None, converter=_time)
    closes: str | None = attrs.field(default=None, converter=_time)

    def __attrs_post_init__(self) -> None:
        if self.opens and self.closes:
            opens, closes = map(datetime.fromisoformat, (self.opens, self.closes))
            if (opens.tzinfo is None) != (closes.tzinfo is None):
                raise InputError("give opens and closes both with an offset, or both without.")
            if closes <= opens:
                raise InputError("closes must be later than opens. Correct one of them.")


@attrs.frozen(kw_only=True)
class OfficeTerms:
    """The keys of one office."""

    name: str
    candidates: list[str] | None = None
    seats: int | None = attrs.field(default=None, validator=at_least_one)
    power: Fraction | None = None
    limit: int | None = attrs.field(default=None, validator=at_least_one)
    first: bool | None = None
    withdrawn: list[str] | str | None = None
    electorate: dict[str, list[str] | str] | None = None
