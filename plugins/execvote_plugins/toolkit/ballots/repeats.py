"""Voters who voted more than once, and which of their ballots count."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from execvote.host import plural
from execvote_plugins.toolkit.ballots.column import Mask, Numbers, first_alike
from execvote_plugins.toolkit.ballots.log import listed
from execvote_plugins.toolkit.ballots.pile import Pile
from execvote_plugins.toolkit.ballots.stops import Stop
from execvote_plugins.toolkit.ballots.times import Clock, extremes, with_colons

_BY_ROWS = ({"file_order": "oldest-first"}, {"file_order": "newest-first"})


def superseded(
    pile: Pile, groups: Sequence[list[int]], content: Callable[[int], object]
) -> tuple[Mask, str]:
    """The ballots that `keep` drops, of `groups` that each come from one voter, and the reason.

    The times decide, or without any the rows. They need not among ballots of equal `content`.
    """
    log, keep, file_order = pile.log, pile.voting.keep, pile.voting.file_order
    dropped, clock = np.zeros(len(pile.raw.rows), np.bool_), Clock(pile)

    def places(some: Sequence[list[int]]) -> str:
        return listed([f"({log.place(pile.raw.rows[group])})" for group in some])

    cause = f"{plural(len(groups), 'voter')} voted more than once {places(groups)}."
    if groups and keep == "all":
        log.warn(f"{cause} All the repeated ballots are counted.")
    elif groups and not keep:
        log.stop(cause, *({"keep": keep} for keep in ("last", "first", "all")))
    by_time = bool(clock.times) and not file_order
    undecided: dict[str, tuple[Stop, list[list[int]]]] = {}
    for group in groups if keep in ("first", "last") else ():
        rivals, why = group, None
        answer = clock.ask(partial(extremes, keep), group) if by_time else None
        if isinstance(answer, Stop):
            why = answer
        elif answer:
            rivals, why = np.compress(answer, group).tolist(), Stop("the times are equal")
        if why and len(set(map(content, rivals))) > 1:
            undecided.setdefault(why.cause, (why, []))[1].append(group)
        dropped[group] = True
        dropped[rivals[-1 if (keep == "last") != (file_order == "newest-first") else 0]] = False
    for why, own in undecided.values():
        cause = f"--keep cannot tell which of a voter's ballots is the {keep} {places(own)}"
        log.stop(f"{cause}: {why.cause}.", *(why.choices or _BY_ROWS))
    which = f"{keep} ballot {'by time' if by_time else 'in the file'}"
    return dropped, f"a repeat; the voter's {which} counts"


def stop_for_copies(pile: Pile, files: Numbers) -> None:
    """Where no id would show it, stop for a ballot with the time and the marks of an earlier one.

    Within one of the `files` that may be chance. It is not if different ballots never share a time,
    or if those that share one are alike far more often than any two are.
    """
    times = next(iter(pile.raw.time_columns.values()), None)
    if not times or len(set(times.values)) == len(files):
        return
    at_once = first_alike([times.merged().codes])
    alike = first_alike([contest.answers.codes for contest in pile.raw.contests] or [at_once])
    copy_of = first_alike([at_once, alike])
    by_chance = _pairs(at_once) * _pairs(alike) // _pairs(0 * files)
    is_no_chance = _pairs(copy_of) > 2 * by_chance + 4 or (
        at_once.any() and (copy_of == at_once).all()
    )
    again = (files[copy_of] != files) | (is_no_chance & (copy_of != np.arange(len(files))))
    cause = "the time and the marks are an earlier ballot's, so it may be there twice."
    rows = pile.raw.rows[again][times.only(again).where(lambda time: ":" in with_colons(time))]
    pile.log.suspect(f"{cause} If so, export the ballots again, to one file.", rows=rows)


def _pairs(codes: Numbers) -> int:
    """How many pairs of rows have equal `codes`."""
    rows = np.bincount(codes)
    return int((rows * (rows - 1)).sum()) // 2
