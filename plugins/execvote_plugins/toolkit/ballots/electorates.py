"""Offices for which only some members may vote."""

import numpy as np

from execvote.host import fold
from execvote_plugins.toolkit.ballots.log import quoted
from execvote_plugins.toolkit.ballots.pile import Pile


def strike_outsiders(pile: Pile, signed: Pile) -> None:
    """Strike the marks of those outside an office's electorate.

    `pile` starts with the ballots of `signed`, which name their voters. The others are on paper.
    """
    log, roll = pile.log, signed.roll
    electorates = {fold(office): own for office, own in pile.declared.electorates.items()}
    for contest in (c for c in pile.raw.contests if electorates.get(fold(c.name))):
        place = f"The electorate of {quoted(contest.name)}"
        if roll is None:
            log.stop(f"{place} needs the roll of members.", {"roll": "FILE"})
            continue
        entitled = set(roll.voters)
        for title, wanted in electorates[fold(contest.name)].items():
            cells = {voter: set(map(fold, own)) for voter, own in roll.column(title).items()}
            found, keys = set[str]().union(*cells.values()), set(map(fold, wanted))
            if not cells:
                log.stop(f"{place} needs a column {quoted(title)}, which the roll lacks. Add it.")
            elif unknown := [value for value in wanted if fold(value) not in found]:
                cause = f"{place} has {quoted(unknown)}, but no member has that"
                log.suspect(f"{cause} under {quoted(title)}. Spell it as the roll does.")
            entitled &= {voter for voter, own in cells.items() if own & keys}
        marked, inside = contest.answers.where(bool), signed.voters.where(entitled.__contains__)
        if marked[len(inside) :].any() and not signed.may_be_on_paper() <= entitled:
            log.suspect(
                f"{place} leaves out members who may have voted on paper, and secret ballots do "
                "not show whose marks to strike. Only its members' papers may have that office."
            )
        outside = marked & np.pad(~inside, (0, len(marked) - len(inside)))
        pile.void(outside, contest, "not in the office's electorate")
