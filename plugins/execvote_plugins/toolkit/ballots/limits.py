"""The limits on the names that a ballot may mark."""

import numpy as np

from execvote.host import fold, plural
from execvote_plugins.toolkit.ballots.column import Column, Names, Numbers
from execvote_plugins.toolkit.ballots.pile import Pile
from execvote_plugins.toolkit.ballots.raw import Contest


def apply_limits(pile: Pile) -> None:
    """Void a ballot's part for an office where it has too many names, and then a whole ballot.

    Striking only the last names would favour early columns, unless the voter chose their order.
    """
    raw, limit = pile.raw, pile.options.limit
    own = {fold(office): most for office, most in pile.declared.limits.items()}
    for contest in raw.contests:
        if most := own.get(fold(contest.name), pile.options.limit_per_office):
            pile.void(_names_marked(contest, pile) > most, contest, _over(most, "for one office"))
    if limit and raw.written_order:
        _strike_last_names(pile, raw.written_order, limit)
    elif limit:
        total = np.sum([_names_marked(contest, pile) for contest in raw.contests], axis=0)
        pile.void(total > limit, None, _over(limit, "on a ballot, so the ballot is void"))


def _over(limit: int, scope: str) -> str:
    return f"over the limit of {plural(limit, 'name')} {scope}"


def _names_marked(contest: Contest, pile: Pile) -> Numbers:
    """How many names each ballot marks. The option to re-open nominations is no name."""
    free = set(filter(pile.declared.is_option, contest.candidates or ()))
    sizes = [len(set(names) - free) for names in contest.answers.values]
    return np.array(sizes, np.int32).take(contest.answers.codes)


def _strike_last_names(pile: Pile, order: Column[Names], limit: int) -> None:
    """Keep the first `limit` names of each ballot, whose offices were written in this `order`."""
    contests = {fold(contest.name): contest for contest in pile.raw.contests}
    struck: dict[tuple[str, str], set[int]] = {}
    for row, offices in enumerate(order):
        written = filter(None, map(contests.get, [*map(fold, offices), *contests]))
        marks = dict.fromkeys((c.name, name) for c in written for name in c.answers[row])
        for mark in [mark for mark in marks if not pile.declared.is_option(mark[1])][limit:]:
            struck.setdefault(mark, set()).add(row)
    for (office, name), rows in struck.items():
        pile.log.strike(pile.raw.rows[sorted(rows)], office, name, _over(limit, "on a ballot"))
    for contest in contests.values():
        contest.answers = Column.of(
            tuple(n for n in names if row not in struck.get((contest.name, n), ()))
            for row, names in enumerate(contest.answers)
        )
