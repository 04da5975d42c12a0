"""Weights with too many digits are rounded. Could that have changed the count?"""

from collections.abc import Iterator
from fractions import Fraction

from execvote import Candidate
from execvote_plugins.officer.hand_count import sheets
from execvote_plugins.officer.stages import Stage
from execvote_plugins.officer.steps import Step


def doubts(count: Step, error: Fraction) -> Iterator[str]:
    """A sentence unless every margin is wider than `error`, which is all that rounding changed."""
    if not error:
        return
    poll = count.poll
    bars = ((poll.rejections[c.office], poll.support[c]) for c in count.election.slate.columns)
    is_close = any(bar and poll.votes.of(abs(support - bar)) <= error for bar, support in bars)
    if is_close or count.recounts or not all(_is_clear(stage, error) for stage in count.stages):
        yield (
            "The weights have more digits than a count holds, and rounding them may have changed "
            "a winner. Round them in the file as your rules say, so that their sum has at most 14 "
            "digits."
        )


def _is_clear(stage: Stage, error: Fraction) -> bool:
    """Whether each round's winner leads all who have other voters by more than rounding can do."""
    if (rule := stage.reweighting) is None:  # its margins are not known
        return False
    voters = {stage.candidate(c): group for c, group in stage.election.approvers.items()}
    for sheet in sheets(stage, rule):
        scores = {row.candidate: row.score for row in sheet.rows}
        winner = Candidate(sheet.step.office, sheet.step.candidate)
        lowest = scores[winner] - error * max(abs(pile.weight) for pile in sheet.piles)
        if any(voters[c] != voters[winner] and score >= lowest for c, score in scores.items()):
            return False
    return True
