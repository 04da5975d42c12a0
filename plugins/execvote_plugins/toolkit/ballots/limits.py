"""The limits on the names that a ballot may mark."""

from collections.abc import Mapping
from itertools import chain

import numpy as np

from execvote.host import fold, plural
from execvote_plugins.toolkit.ballots.log import ReadingLog
from execvote_plugins.toolkit.ballots.raw import Column, Contest, Mask, Names, Numbers, RawBallots


def over(limit: int, scope: str) -> str:
    """The reason for striking marks past a limit."""
    return f"over the limit of {plural(limit, 'name')} {scope}"


def _names_marked(contest: Contest, free: str | None) -> Numbers:
    """How many names each ballot marks. The option `free`, which is folded, is no name."""
    answers = contest.answers
    options = {name for name in set(chain.from_iterable(answers.values)) if fold(name) == free}
    sizes = [len(names) - len(options.intersection(names)) for names in answers.values]
    return np.array(sizes).take(answers.codes)


def limit_each_office(
    raw: RawBallots, limits: Mapping[str, int | None], log: ReadingLog, free: str | None
) -> None:
    """Void the part of a ballot that has more names for an office than its entry in `limits`."""
    for contest in raw.contests:
        if limit := limits[contest.name]:
            excess = _names_marked(contest, free) > limit
            log.strike(raw.rows[excess], contest.name, None, over(limit, "for one office"))
            void(contest, excess)


def limit_each_ballot(raw: RawBallots, limit: int, log: ReadingLog, free: str | None) -> None:
    """Void a ballot with more than `limit` names. Striking the last would favour early columns."""
    if raw.written_order is not None:
        _strike_last_names(raw, raw.written_order, limit, log, free)
        return
    total = np.zeros(len(raw.rows), np.int64)
    for contest in raw.contests:
        total += _names_marked(contest, free)
    excess = total > limit
    reason = f"{over(limit, 'on a ballot')}, so the ballot is void"
    log.strike(raw.rows[excess], None, None, reason)
    for contest in raw.contests:
        void(contest, excess)


def _strike_last_names(
    raw: RawBallots, order: Column[Names], limit: int, log: ReadingLog, free: str | None
) -> None:
    """Keep the first `limit` names of each ballot, whose offices were written in this `order`."""
    names_of = {fold(contest.name): contest.name for contest in raw.contests}
    answers = {c.name: [c.answers[row] for row in range(len(raw.rows))] for c in raw.contests}
    struck: dict[tuple[str, str], list[int]] = {}
    for row, number in enumerate(raw.rows.tolist()):
        room = limit
        written = filter(None, map(names_of.get, map(fold, order[row])))
        for office in dict.fromkeys([*written, *answers]):
            marked = answers[office][row]
            names = [name for name in marked if free is None or fold(name) != free]
            for name in names[room:]:
                struck.setdefault((office, name), []).append(number)
            answers[office][row] = tuple(name for name in marked if name not in names[room:])
            room = max(0, room - len(names))
    for (office, name), numbers in struck.items():
        log.strike(numbers, office, name, over(limit, "on a ballot"))
    for contest in raw.contests:
        contest.answers = Column.of(answers[contest.name])


def void(contest: Contest, ballots: Mask) -> None:
    """Make these ballots blank in `contest`."""
    if ballots.any():
        answers = contest.answers
        codes = np.where(ballots, np.intp(len(answers.values)), answers.codes)
        contest.answers = Column.compact([*answers.values, ()], codes)
