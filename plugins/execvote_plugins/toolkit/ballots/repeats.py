"""Voters who voted more than once, and which of their ballots count."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from execvote.host import plural
from execvote_plugins.toolkit.ballots.column import Mask
from execvote_plugins.toolkit.ballots.log import listed, quoted
from execvote_plugins.toolkit.ballots.pile import Pile
from execvote_plugins.toolkit.ballots.stops import Stop
from execvote_plugins.toolkit.ballots.times import Clock, extremes

_BY_ROWS = ({"file_order": "oldest-first"}, {"file_order": "newest-first"})


def superseded(
    pile: Pile, groups: Sequence[list[int]], content: Callable[[int], object] | None = None
) -> tuple[Mask, str]:
    """The ballots that `keep` drops, of `groups` that each come from one voter, and the reason.

    The times decide, or without any the rows. They need not among ballots of equal `content`.
    Without that they are votes of a long table, whose rows are in no order of time unless declared.
    """
    log, keep, file_order = pile.log, pile.voting.keep, pile.voting.file_order
    dropped, clock = np.zeros(len(pile.raw.rows), np.bool_), Clock(pile)

    def places(some: Sequence[list[int]]) -> str:
        return listed([f"({log.place(pile.raw.rows[group])})" for group in some])

    where = "".join(f" in {quoted(title)}" for title in pile.raw.voters)
    cause = f"{plural(len(groups), 'voter')}{where} voted more than once {places(groups)}."
    if groups and keep == "all":
        log.warn(f"{cause} All the repeated ballots are counted.")
    elif groups and not keep:
        log.stop(cause, *({"keep": keep} for keep in ("last", "first", "all")))
    by_time = bool(clock.times) and not file_order
    undecided: dict[str, tuple[Stop, list[list[int]]]] = {}
    for group in groups if keep in ("first", "last") else ():
        rivals, why = group, None if content or file_order else Stop("there are no times")
        answer = clock.ask(partial(extremes, keep), group) if by_time else None
        if isinstance(answer, Stop):
            why = answer
        elif answer:
            rivals, why = np.compress(answer, group).tolist(), Stop("the times are equal")
        if why and len(set(map(content, rivals)) if content else rivals) > 1:
            undecided.setdefault(why.cause, (why, []))[1].append(group)
        dropped[group] = True
        dropped[rivals[-1 if (keep == "last") != (file_order == "newest-first") else 0]] = False
    for why, own in undecided.values():
        cause = f"--keep cannot tell which of a voter's ballots is the {keep} {places(own)}"
        log.stop(f"{cause}: {why.cause}.", *(why.choices or _BY_ROWS))
    which = f"{keep} ballot {'by time' if by_time else 'in the file'}"
    return dropped, f"a repeat{where}; the voter's {which} counts"
