"""Paper ballots are secret. So what must be known of their voters comes from a list of them."""

from collections import Counter
from collections.abc import Sequence

from execvote.host import plural
from execvote_plugins.toolkit.ballots.log import quoted
from execvote_plugins.toolkit.ballots.pile import Pile
from execvote_plugins.toolkit.ballots.raw import RawBallots
from execvote_plugins.toolkit.ballots.weights import one_of, weight_of


def check_number(papers: Sequence[RawBallots], signed: Pile) -> None:
    """Stop unless the paper ballots fit their voters, of whom none also has a `signed` ballot."""
    log, listed = signed.log, signed.paper_voters
    number = sum(int(raw.ballots().sum()) for raw in papers)
    ballots = plural(number, "paper ballot")
    for members, where in (listed, "--paper-voters lists"), (signed.roll, "the roll has"):
        if members and number > members.size:
            log.stop(f"There are {ballots}, but {where} only {plural(members.size, 'member')}.")
    if listed and papers:
        log.notes.append(f"{ballots} from {plural(listed.size, 'member')} who had one.")
    elif listed:
        cause = "--paper-voters lists members, but there are no paper ballots."
        log.suspect(cause, {"paper": "FILE"})
    elif papers and len(signed.raw.rows) and signed.raw.voters:
        cause = "A member may have voted both on paper and otherwise. List who had a paper ballot."
        log.stop(cause, {"paper_voters": "FILE"})


def check_weights(title: str, papers: Sequence[RawBallots], signed: Pile) -> None:
    """Stop unless the paper's weights, under `title`, are among its voters' on the roll."""
    on_roll = signed.roll.column(title) if signed.roll and papers else {}
    due = Counter(weight_of(one_of(on_roll.get(voter))) for voter in signed.may_be_on_paper())
    if any(raw.weights is None for raw in papers) and not (on_roll and due.keys() <= {1}):
        signed.log.stop(
            f"The paper ballots have no column {quoted(title)}, so each would weigh 1, which may "
            "not be its voter's weight. Add the column there."
        )
    for raw in papers:
        for cell, ballots in zip(raw.weights or (), raw.ballots().tolist(), strict=False):
            due[weight_of(cell)] -= ballots
    if on_roll and (extra := [weight for weight in due if weight and due[weight] < 0]):
        signed.log.suspect(
            f"More paper ballots weigh {min(extra)} than their voters do on the roll. Correct "
            f"{quoted(title)} on the paper, or the list of paper voters."
        )
