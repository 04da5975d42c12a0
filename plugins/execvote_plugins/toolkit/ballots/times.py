"""When ballots were cast. Only the times that decide something are parsed."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import datetime, timedelta
from functools import cache, cached_property, partial
from typing import TypeVar

import numpy as np

from execvote_plugins.toolkit.ballots.column import Mask, first_alike
from execvote_plugins.toolkit.ballots.declaration import Declaration
from execvote_plugins.toolkit.ballots.pile import Pile
from execvote_plugins.toolkit.ballots.stops import Stop

T = TypeVar("T")

DATE = r"\d{1,4}[-/.] ?\d\d?[-/.] ?\d{1,4}|(\d\d? )?[A-Za-z]{3,9}\.? (\d\d?,? )?\d{4}"
_DAY_AND_MONTH = re.compile(r"(\d\d?)[-/.] ?(\d\d?)[-/.] ?(\d+)")
_ZONE_NAME = re.compile(r" (?!GMT)[A-Z]{2,4}[TZ]$")


def with_colons(text: str) -> str:
    """A time whose clock has colons, also where it had points, as in "14.03.2026 9.02"."""
    if ":" in text or not (date := re.search(DATE, text)):
        return text
    return text[: date.end()] + re.sub(r"(?<=\d)\.(?=\d\d)", ":", text[date.end() :], count=2)


def moment(text: str, order: str) -> datetime:
    """The time in `text`, whose date has this `order` unless it starts with the year.

    Raises `ValueError` or `OverflowError` if it has no full date, or words that are not understood.

    >>> str(moment("2026/03/01 1:05:00 p. m. GMT+1", "dmy")), str(moment("1.3.2026 9:00", "dmy"))
    ('2026-03-01 13:05:00+01:00', '2026-03-01 09:00:00')
    """
    if not (date := re.search(DATE, text := with_colons(text))):
        raise ValueError(text)
    with suppress(ValueError):  # a hundred times as quick, where it fits
        return datetime.fromisoformat(text)
    from dateutil import parser

    text = re.sub(r"(?:GMT|UTC)(?=[-+])", "", " ".join(text.split()))  # it would swap the sign
    text = re.sub(r"\b([ap])\. ?m\.", r"\1m", _ZONE_NAME.sub("", text))
    order = order if _DAY_AND_MONTH.fullmatch(date[0]) else "ymd"
    return parser.parse(text, dayfirst=order == "dmy", yearfirst=order == "ymd")


def extremes(keep: str | None, texts: Sequence[str], order: str) -> tuple[bool, ...]:
    """Which of `texts` have the time to `keep`, the "first" or the "last"."""
    if len({tuple(_ZONE_NAME.findall(text)) for text in texts}) > 1:
        raise ValueError("a zone's name does not give its offset")
    moments = [moment(text, order) for text in texts]
    wanted = max(moments) if keep == "last" else min(moments)
    return tuple(each == wanted for each in moments)


class Clock:
    """Answers questions about the times of a `pile`, where every way to read them agrees.

    The ways are each column of `times`, with each order of day, month and year that fits all dates.
    """

    def __init__(self, pile: Pile) -> None:
        self.times = {t: cells for t, cells in pile.raw.time_columns.items() if any(cells.values)}
        self._given = pile.voting.date_order

    @cached_property
    def _orders(self) -> list[str]:
        if self._given:
            return [self._given]
        cells = (cell for column in self.times.values() for cell in column.values)
        texts = {date[0] for date in map(re.compile(DATE).search, cells) if date}
        dates = [found.groups() for found in map(_DAY_AND_MONTH.fullmatch, texts) if found]
        fits = {
            "dmy": all(int(second) <= 12 for _, second, _ in dates),
            "mdy": all(int(first) <= 12 for first, _, _ in dates),
            "ymd": all(len("".join(date)) == 6 and len(date[2]) == 2 for date in dates),
        }
        orders = [order for order in fits if fits[order]] or ["dmy", "mdy"]
        return orders if dates else ["ymd"]

    def ask(self, question: Callable[[list[str], str], T], ballots: Sequence[int]) -> T | Stop:
        """The answer to `question(texts, order)` on the times of some `ballots`, or why none is."""
        answers = set()
        for cells in self.times.values():
            texts = [cells[ballot] for ballot in ballots]
            try:
                own = {question(texts, order) for order in self._orders}
            except (ValueError, OverflowError, TypeError):  # the last: only some have an offset
                why = "is unclear, or its offset or zone is" if all(texts) else "is missing"
                others = [{"time_column": title} for title in self.times if len(self.times) > 1]
                return Stop(f"a time {why}", others)
            if len(own) > 1:
                orders = [{"date_order": order} for order in self._orders]
                return Stop("the day or the month may come first", orders)
            answers |= own
        if len(answers) > 1:
            return Stop("the columns of times disagree", [{"time_column": t} for t in self.times])
        return answers.pop()


def set_aside_untimely(pile: Pile) -> Mask:
    """Set aside the ballots from outside the terms' `opens` and `closes`, and return which."""
    untimely, clock = np.zeros(len(pile.raw.rows), np.bool_), Clock(pile)
    if pile.raw.timely or not (pile.declared.opens or pile.declared.closes):
        return untimely
    if not clock.times:
        cause = "The terms say when the vote opens or closes, but the ballots have no times."
        pile.log.suspect(cause, {"time_column": "COLUMN"})
    unsure: dict[str, tuple[Stop, list[int]]] = {}
    ask = cache(lambda ballot: clock.ask(partial(_is_timely, pile.declared), [ballot]))
    times = [cells.merged().codes for cells in clock.times.values()]
    for place, answer in enumerate(map(ask, first_alike(times).tolist() if times else ())):
        untimely[place] = answer is False
        if isinstance(answer, Stop):
            unsure.setdefault(answer.cause, (answer, []))[1].append(place)
    for why, places in unsure.values():
        cause = f"it is not plain whether the vote was open: {why.cause}."
        pile.log.stop(cause, *why.choices, rows=pile.raw.rows[places], acceptable=not why.choices)
    pile.set_aside(untimely, "cast while the vote was not open")
    pile.raw.timely = True
    return untimely


def _is_timely(declared: Declaration, texts: Sequence[str], order: str) -> bool:
    """Whether the vote was open. A limit without an offset is on the file's own clock."""

    def is_open(time: datetime) -> bool:
        opens, closes = (t and t.replace(tzinfo=t.tzinfo or time.tzinfo) for t in limits)
        return not (opens and time < opens) and not (closes and time > closes)

    limits, time = (declared.opens, declared.closes), moment(texts[0], order)
    rest_of_day = timedelta(0) if ":" in with_colons(texts[0]) else timedelta(days=1, seconds=-1)
    if is_open(time) != is_open(time + rest_of_day):
        raise ValueError("the hour would decide")
    return is_open(time)
