"""Clean ballots as an `Election`."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import chain

import numpy as np

from execvote import Election, InputError, Office, Slate
from execvote.host import require_size
from execvote_plugins.toolkit.ballots.column import Mask
from execvote_plugins.toolkit.ballots.log import ReadingLog
from execvote_plugins.toolkit.ballots.raw import Contest, RawBallots

_MARKS_IN_A_BLOCK = 1 << 20


def election_of(raw: RawBallots, log: ReadingLog) -> Election:
    """The election of ballots that name only their contests' candidates, spelt as those are."""
    offices = [Office(c.name, c.candidates or (), c.power, c.seats) for c in raw.contests]
    require_size(ballots=len(raw.rows), candidates=sum(len(o.candidates) for o in offices))
    slate, power = Slate(offices, raw.one_office_each), _own_power(raw, log)
    groups = raw.groups.rows_by(lambda label: [label] if label else ()) if raw.groups else {}
    marks = _blocks(raw, max(256, _MARKS_IN_A_BLOCK // len(slate.columns)))
    return Election.from_marks(slate, marks, raw.counts, power, title=raw.title, groups=groups)


def _own_power(raw: RawBallots, log: ReadingLog) -> list[list[Fraction]] | None:
    """What each office is worth to each ballot, if some ballot says so itself."""
    if all(value is None for c in raw.contests if c.own_power for value in c.own_power.values):
        return None

    def worth(contest: Contest, row: int) -> Fraction:
        said = contest.own_power[row] if contest.own_power else None, contest.power, Fraction(1)
        return next(value for value in said if value is not None)

    rows = [[worth(contest, row) for contest in raw.contests] for row in range(len(raw.rows))]
    if powerless := [number for number, row in zip(raw.rows, rows, strict=True) if not any(row)]:
        cause = f"{log.place(powerless)}: every office that is counted has power 0."
        raise InputError(f"{cause} Give at least one a positive power.")
    return rows


def _blocks(raw: RawBallots, step: int) -> Iterator[Mask]:
    """The marks, `step` rows at a time: each distinct answer is worked out once, then copied."""
    tables = []
    for contest in raw.contests:
        column = {name: place for place, name in enumerate(contest.candidates or ())}
        answers = contest.answers.values
        table = np.zeros((len(answers), len(column)), np.bool_)
        rows = np.repeat(np.arange(len(answers)), list(map(len, answers)))
        table[rows, np.fromiter(map(column.get, chain.from_iterable(answers)), np.intp)] = True
        tables.append((table, contest.answers.codes))
    for start in range(0, len(raw.rows), step):
        yield np.hstack([table.take(codes[start : start + step], 0) for table, codes in tables])
