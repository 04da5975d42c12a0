"""Paper ballots are secret. So what must be known of their voters comes from a list of them."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction

from execvote import InputError
from execvote.host import plural
from execvote_plugins.toolkit.ballots.joining import RawFile
from execvote_plugins.toolkit.ballots.log import ReadingLog, quoted
from execvote_plugins.toolkit.ballots.names import identity
from execvote_plugins.toolkit.ballots.raw import RawBallots
from execvote_plugins.toolkit.ballots.voters import Admission
from execvote_plugins.toolkit.ballots.weights import one_of, weight_of


def check_secret(files: Sequence[RawFile], log: ReadingLog) -> None:
    """Stop for a file of paper ballots that says who cast them."""
    for name, raw, _, on_paper in files:
        for title, cells in raw.voters.items() if on_paper else ():
            if any(map(identity, cells.values)):
                log.stop(
                    f"{name} names its voters in {quoted([title])}, but --paper applies no roll, "
                    "time or keep. Give the file without --paper.",
                    acceptable=True,
                )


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


def check_weights(
    title: str, piles: Sequence[RawBallots], admission: Admission, log: ReadingLog
) -> None:
    """Stop unless the paper's weights, under `title`, are among its voters' on the roll."""
    from_roll = admission.roll.column(title) if admission.roll else {}
    due, cast = Counter[Fraction](), Counter[Fraction]()
    for voter in admission.may_be_on_paper() if from_roll and piles else ():
        try:
            due[weight_of(one_of(from_roll.get(voter)))] += 1
        except InputError:
            due[Fraction(0)] += 1  # which fits no ballot
    if any(pile.weights is None for pile in piles) and not (from_roll and due.keys() <= {1}):
        log.stop(
            f"The paper ballots have no column {quoted([title])}, so each would weigh 1, which "
            "may not be its voter's weight. Add the column there."
        )
    for pile in piles if from_roll else ():
        if cells := pile.weights:
            for place, ballots in enumerate(pile.ballots().tolist()):
                with suppress(InputError):  # weighing stops for such a cell, and names its row
                    cast[weight_of(cells[place])] += ballots
    if extra := cast - due:
        log.stop(
            f"More paper ballots weigh {min(extra)} than their voters do on the roll. Correct "
            f"{quoted([title])} on the paper, or the list of paper voters.",
            acceptable=True,
        )
