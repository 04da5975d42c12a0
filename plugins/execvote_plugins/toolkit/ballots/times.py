"""Which of a voter's ballots is the first or the last. Only the times that decide are parsed."""

import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from datetime import datetime
from functools import cached_property
from typing import Any

from execvote_plugins.toolkit.ballots.options import VoterOptions
from execvote_plugins.toolkit.ballots.raw import Column

DATE = r"\d{1,4}[-/.] ?\d\d?[-/.] ?\d{1,4}|(\d\d? )?[A-Za-z]{3,9}\.? (\d\d?,? )?\d{4}"
_DAY_AND_MONTH = re.compile(r"(\d\d?)[-/.] ?(\d\d?)[-/.] ?(\d+)")
_ZONE_NAME = re.compile(r" (?!GMT)[A-Z]{2,4}[TZ]$")
BY_ROWS = ({"file_order": "oldest-first"}, {"file_order": "newest-first"})


class Undecided(Exception):
    """The times do not tell. Its text says why, and each of the `choices` of options would."""

    def __init__(self, why: str, choices: Iterable[Mapping[str, Any]]) -> None:
        super().__init__(why)
        self.choices = tuple(choices)


def moment(text: str, order: str) -> datetime:
    """The time in `text`, whose date has this `order` unless it starts with the year.

    Raises `ValueError` or `OverflowError` if it has no full date, or words that are not understood.

    >>> str(moment("2026/03/01 1:05:00 p. m. GMT+1", "dmy")), str(moment("1.3.2026 9:00", "dmy"))
    ('2026-03-01 13:05:00+01:00', '2026-03-01 09:00:00')
    """
    if not re.search(DATE, text):
        raise ValueError(text)
    with suppress(ValueError):  # a hundred times as quick, where it fits
        return datetime.fromisoformat(text)
    from dateutil import parser

    text = re.sub(r"(?:GMT|UTC)(?=[-+])", "", " ".join(text.split()))  # it would swap the sign
    text = re.sub(r"\b([ap])\. ?m\.", r"\1m", _ZONE_NAME.sub("", text))
    order = order if _DAY_AND_MONTH.match(text) else "ymd"
    return parser.parse(text, dayfirst=order == "dmy", yearfirst=order == "ymd")


class Chronology:
    """The order of ballots: by their columns of `times`, or else by their rows."""

    def __init__(self, times: Mapping[str, Column[str]], options: VoterOptions) -> None:
        self.times = {title: cells for title, cells in times.items() if any(cells.values)}
        self._options = options
        self.by_time = bool(self.times) and not options.file_order

    @cached_property
    def orders(self) -> list[str]:
        """The orders of day, month and year that fit all dates."""
        if self._options.date_order:
            return [self._options.date_order]
        cells = {cell[:10] for column in self.times.values() for cell in column.values}
        dates = [found.groups() for found in map(_DAY_AND_MONTH.match, cells) if found]
        fits = {
            "dmy": all(int(second) <= 12 for _, second, _ in dates),
            "mdy": all(int(first) <= 12 for first, _, _ in dates),
            "ymd": all(len("".join(date)) == 6 and len(date[2]) == 2 for date in dates),
        }
        return [order for order in fits if fits[order]] or ["dmy", "mdy"] if dates else ["ymd"]

    def by_rows(self, group: Sequence[int]) -> int:
        """The one of the places in `group` that is kept if the rows are in order of time."""
        forwards = self._options.file_order != "newest-first"
        return group[-1 if (self._options.keep == "last") == forwards else 0]

    def kept(self, group: Sequence[int]) -> list[int]:
        """The places in `group` that have its first or last time. Raises `Undecided`."""
        if not self.by_time:
            return [self.by_rows(group)]
        by_column = {}
        for title, cells in self.times.items():
            by_order = {order: self._extreme(cells, group, order) for order in self.orders}
            if len(set(by_order.values())) > 1:
                choices = ({"date_order": order} for order in by_order)
                raise Undecided("the dates can be read with the day or the month first", choices)
            by_column[title] = by_order[self.orders[0]]
        if len(found := set(by_column.values())) > 1:
            choices = ({"time_column": title} for title in by_column)
            raise Undecided("the columns of times disagree", choices)
        return list(found.pop())

    def _extreme(self, cells: Column[str], group: Sequence[int], order: str) -> tuple[int, ...]:
        texts = [cells[place] for place in group]
        try:
            if len({tuple(_ZONE_NAME.findall(text)) for text in texts}) > 1:
                raise Undecided("the times are in different zones", BY_ROWS)
            moments = [moment(text, order) for text in texts]
            wanted = max(moments) if self._options.keep == "last" else min(moments)
        except (ValueError, OverflowError, TypeError):  # the last: only some have an offset
            raise Undecided("a time is missing or not understood", BY_ROWS) from None
        return tuple(place for place, own in zip(group, moments, strict=True) if own == wanted)
