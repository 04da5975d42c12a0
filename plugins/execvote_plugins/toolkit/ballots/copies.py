"""Ballots that were pasted or exported twice, where no id would show it."""

import re

import numpy as np

from execvote_plugins.toolkit.ballots.column import Column, Numbers, first_alike
from execvote_plugins.toolkit.ballots.joining import file_of
from execvote_plugins.toolkit.ballots.pile import Pile
from execvote_plugins.toolkit.ballots.times import with_colons

_SECONDS = re.compile(r"(?<=\d[:.]\d\d)[:.]\d\d\b")
_ODDS = 1000  # against chance, from which on the count stops


def stop_for_copies(pile: Pile) -> None:
    """Stop for a ballot with the time and marks of one in another file, or unlikely so in one."""
    raw, times = pile.raw, next(iter(pile.raw.time_columns.values()), None)
    if not (times and raw.contests) or len(set(times.values)) == len(raw.rows):
        return
    at_once = first_alike([times.merged().codes])
    alike = first_alike([c.answers.map(frozenset).merged().codes for c in raw.contests])
    original, files = first_alike([at_once, alike]), file_of(raw.rows)
    again = files[original] != files
    if _is_no_chance(times, at_once, alike, original):
        again = original != np.arange(len(original))
    rows = raw.rows[again][times.only(again).where(lambda time: ":" in with_colons(time))]
    cause = "the time and the marks are an earlier ballot's, so it may be there twice."
    pile.log.suspect(f"{cause} If so, take a fresh export, and only that.", rows=rows)


def _is_no_chance(times: Column[str], at_once: Numbers, alike: Numbers, original: Numbers) -> bool:
    """The arrays have each ballot's first with the same time, the same marks, and both."""
    size, copies = len(alike), len(alike) - len(np.unique(original))
    all_pairs, alike_pairs = size * (size - 1) // 2, _pairs(alike)
    expected = _pairs(at_once) * alike_pairs // all_pairs
    if _pairs(original) > 2 * expected + 4:  # about four standard deviations, or more
        return True
    if not np.array_equal(original, at_once):  # different ballots share a time, too
        return False
    seconds = set(_SECONDS.findall("\n".join(times.values)))
    minutes = {_SECONDS.sub("", time) for time in times.values}
    # A second is shared far more seldom than a minute, so there would be others that share one.
    is_sparse = len(seconds) > 1 and len(minutes) == size - copies
    return is_sparse or _ODDS * alike_pairs ** min(copies, 99) < all_pairs ** min(copies, 99)


def _pairs(codes: Numbers) -> int:
    """How many pairs of rows have equal `codes`."""
    rows = np.bincount(codes)
    return int((rows * (rows - 1)).sum()) // 2
