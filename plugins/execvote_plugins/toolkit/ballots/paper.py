"""Paper ballots are secret. So what must be known of their voters comes from a list of them."""

import re
from collections.abc import Sequence

from execvote.host import plural
from execvote_plugins.toolkit.ballots.log import ReadingLog, quoted
from execvote_plugins.toolkit.ballots.raw import RawBallots
from execvote_plugins.toolkit.ballots.voters import Admission


def check_number(
    piles: Sequence[RawBallots], signed: RawBallots, admission: Admission, log: ReadingLog
) -> None:
    """Stop unless the paper ballots fit their voters, of whom none also has a `signed` ballot."""
    paper, others = sum(int(pile.ballots().sum()) for pile in piles), int(signed.ballots().sum())
    given, roll = admission.paper_voters.size if admission.paper_voters else None, admission.members
    ballots = plural(paper, "paper ballot")
    for members, where in (given, "--paper-voters lists"), (roll, "the roll has"):
        if members is not None and paper > members:
            log.stop(f"There are {ballots}, but {where} only {plural(members, 'member')}.")
    if given is not None and not piles:
        cause = f"--paper-voters lists {plural(given, 'member')}, but there are no paper ballots."
        log.stop(cause, {"paper": "FILE"}, acceptable=True)
    elif given is not None:
        log.notes.append(f"{ballots} from {plural(given, 'member')} who had one.")
    elif others and signed.voters:
        log.stop(
            "A member may have voted both on paper and otherwise. List who had a paper ballot.",
            {"paper_voters": "FILE"},
        )


def check_weights(title: str, admission: Admission, log: ReadingLog) -> None:
    """Stop for paper ballots without the column `title`, unless all their voters weigh 1."""
    from_roll = admission.roll.column(title) if admission.roll else {}
    cells = {cell for voter in admission.may_be_on_paper() for cell in from_roll.get(voter, [""])}
    if not from_roll or not all(re.fullmatch(r"1([.,]0*)?", cell) for cell in cells):
        log.stop(
            f"The paper ballots have no column {quoted([title])}, so each would weigh 1, which "
            "may not be its voter's weight. Add the column there."
        )
