"""Setting aside the ballots from before the vote opened, or after it closed."""

from datetime import datetime, timedelta
from functools import partial

import numpy as np

from execvote_plugins.toolkit.ballots.declaration import Declaration
from execvote_plugins.toolkit.ballots.log import ReadingLog
from execvote_plugins.toolkit.ballots.options import VoterOptions
from execvote_plugins.toolkit.ballots.raw import Mask, RawBallots
from execvote_plugins.toolkit.ballots.times import Chronology, moment


def set_aside_untimely(
    raw: RawBallots, options: VoterOptions, declared: Declaration, log: ReadingLog
) -> Mask:
    """Take those ballots out of `raw`, and return which they were. Stop where it is not plain."""
    untimely = np.zeros(len(raw.rows), np.bool_)
    if not (declared.opens or declared.closes):
        return untimely
    chronology = Chronology(raw.time_columns, options)
    if not chronology.times:
        cause = "The terms say when the vote opens or closes, but the ballots have no times."
        log.stop(cause, {"time_column": "COLUMN"}, acceptable=True)
        return untimely
    answers = [
        [cells.map(partial(_is_timely, declared, order)) for order in chronology.orders]
        for cells in chronology.times.values()
    ]
    # By column of times, order of the date, and ballot.
    inside = np.array([[column.where(lambda a: a is True) for column in own] for own in answers])
    outside = np.array([[column.where(lambda a: a is False) for column in own] for own in answers])
    untimely |= outside.all(axis=(0, 1))
    unsure = ~untimely & ~inside.all(axis=(0, 1))
    by_order = unsure & (inside.any(axis=1) & outside.any(axis=1)).any(axis=0)
    by_column = unsure & ~by_order & (inside | outside).any(axis=(0, 1)) & (len(answers) > 1)
    for ballots, why, choices in (
        (by_order, "the day or the month may come first", {"date_order": chronology.orders}),
        (by_column, "the columns of times disagree", {"time_column": list(chronology.times)}),
        (unsure & ~by_order & ~by_column, "its time, or the time's offset, is missing", {}),
    ):
        if ballots.any():
            log.stop(
                f"It is not plain whether the vote was open for {log.place(raw.rows[ballots])}: "
                f"{why}.",
                *({key: value} for key, values in choices.items() for value in values),
                acceptable=not choices,
            )
    log.set_aside(raw.rows[untimely], "cast while the vote was not open")
    raw.remove(untimely)
    return untimely


def _is_timely(declared: Declaration, order: str, text: str) -> bool | None:
    """Whether the vote was open at the time in `text`. None if that cannot be told."""

    def is_open(time: datetime) -> bool:
        def clock(limit: datetime) -> datetime:  # a limit without an offset is on the file's clock
            return time if limit.tzinfo else time.replace(tzinfo=None)

        opens, closes = declared.opens, declared.closes
        return not (opens and clock(opens) < opens) and not (closes and clock(closes) > closes)

    try:
        time = moment(text, order)
        rest_of_day = timedelta(0) if ":" in text else timedelta(days=1, seconds=-1)
        timely = is_open(time)
        return timely if timely == is_open(time + rest_of_day) else None
    except (ValueError, OverflowError, TypeError):  # the last: only the terms have an offset
        return None
