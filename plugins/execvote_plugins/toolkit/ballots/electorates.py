"""Offices for which only some members may vote."""

import numpy as np

from execvote.host import fold
from execvote_plugins.toolkit.ballots.declaration import Declaration, Electorate
from execvote_plugins.toolkit.ballots.limits import void
from execvote_plugins.toolkit.ballots.log import ReadingLog, quoted
from execvote_plugins.toolkit.ballots.raw import RawBallots
from execvote_plugins.toolkit.ballots.roll import Roll
from execvote_plugins.toolkit.ballots.voters import Admission


def strike_outsiders(
    raw: RawBallots, admission: Admission, declared: Declaration, log: ReadingLog
) -> None:
    """Strike the marks of those outside an office's electorate. Paper ballots are last in `raw`."""
    electorates = {fold(office): own for office, own in declared.electorates.items()}
    for contest in raw.contests:
        if not (electorate := electorates.get(fold(contest.name))):
            continue
        place = f"The electorate of {quoted([contest.name])}"
        if admission.roll is None:
            log.stop(f"{place} needs the roll of members.", {"roll": "FILE"})
            continue
        entitled = _entitled(electorate, admission.roll, place, log)
        marked, inside = contest.answers.where(bool), admission.voters.where(entitled.__contains__)
        if marked[len(inside) :].any() and not admission.may_be_on_paper() <= entitled:
            log.stop(
                f"{place} leaves out members who may have voted on paper, and secret ballots do "
                "not show whose marks to strike. Only its members' papers may have that office.",
                acceptable=True,
            )
        outside = marked & np.pad(~inside, (0, len(marked) - len(inside)))
        log.strike(raw.rows[outside], contest.name, None, "not in the office's electorate")
        void(contest, outside)


def _entitled(electorate: Electorate, roll: Roll, place: str, log: ReadingLog) -> set[str]:
    """The members who have one of the wanted values in each of the `electorate`'s columns."""
    entitled = set(roll.voters)
    for title, wanted in electorate.items():
        cells = {voter: set(map(fold, own)) for voter, own in roll.column(title).items()}
        found = set[str]().union(*cells.values())
        if not cells:
            log.stop(f"{place} needs a column {quoted([title])}, which the roll lacks. Add it.")
        elif unknown := [value for value in wanted if fold(value) not in found]:
            log.stop(
                f"{place} has {quoted(unknown)}, but no member has that under {quoted([title])}. "
                "Spell it as the roll does.",
                acceptable=True,
            )
        keys = set(map(fold, wanted))
        entitled &= {voter for voter, own in cells.items() if own & keys}
    return entitled
