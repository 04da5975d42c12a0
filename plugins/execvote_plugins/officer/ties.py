"""Did a tie matter? Follow each other choice in it, until one changes the winners.

A branch that rejoins the real count is dropped: whatever can still change from there is the doing
of a later tie, which gets its own answer.
"""

from collections import deque
from collections.abc import Callable, Generator, Iterator
from typing import Any, NamedTuple

import attrs

from execvote import Allocation, Candidate, ExecvoteError, OutOfTime
from execvote_plugins.officer.stages import Stage, elected, resumes
from execvote_plugins.toolkit.branches import Branches

WORK = 1_000_000  # for all ties together, as `Branches` counts it

_UNTESTABLE = "Whether it mattered is not tested: the rule cannot be made to choose otherwise."

_Skip = Callable[[tuple[Candidate, ...], Candidate], bool]


class Tie(NamedTuple):
    """Whether another choice in `round` (from 1) changes the winners. None is "not known".

    If it does, `choices` is an example: that choice, and those in later ties that it needs.
    `winners` is where the example ends, if it was counted out.
    """

    round: int
    changes_winners: bool | None
    choices: tuple[Candidate, ...] = ()
    winners: Allocation | None = None
    why_unknown: str = ""

    def to_json(self) -> dict[str, Any]:
        return {
            "round": self.round,
            "changes_winners": self.changes_winners,
            "choices": [{"office": office, "candidate": name} for office, name in self.choices],
            "winners": self.winners and dict(self.winners),
        }


def analyse(count: Stage, seconds: float, work: int = WORK) -> list[Tie]:
    """An answer for each round that had a tie."""
    rounds = count.outcome.rounds
    answers = {tie.round: tie for tie in _search_all(count, seconds, work)}
    for number, step in enumerate(rounds, 1):
        # Only a tie between candidates can be given to another.
        if step.other_tie and not (number in answers and answers[number].changes_winners):
            answers[number] = Tie(number, None, why_unknown=_UNTESTABLE)
    return [answers[number] for number in sorted(answers)]


def _search_all(count: Stage, seconds: float, work: int) -> Iterator[Tie]:
    tied = [index for index, step in enumerate(count.outcome.rounds) if step.tied_with]
    if not tied:
        return
    context = attrs.evolve(count.context(), seconds=seconds)
    branches = Branches(count.rule, count.election, context, count.outcome, work)
    real, skip = branches.elected(count.outcome.winners), _foregone(count)

    def search(index: int) -> Generator[None, None, Tie]:
        """The answer for one round. It pauses after each count."""
        for choices, winners in branches.follow([index], skip):
            if winners is None:
                return Tie(index + 1, None, why_unknown=_UNTESTABLE)
            if branches.elected(winners) != real:
                return Tie(index + 1, True, choices, winners)
            yield
        return Tie(index + 1, False)

    def without_counting(index: int) -> Tie:
        """What is certain once the work is spent: a loser who wins her tie keeps her office."""
        other = branches.others(count.outcome.rounds[index])[0]
        if resumes(count.rule) and not branches.elected(dict([other])) <= real:
            return Tie(index + 1, True, (other,))
        return Tie(index + 1, None, why_unknown="Too many branches to tell whether it mattered.")

    # The searches take turns, so that one hard tie does not starve the rest. Late ties are cheap.
    searches = deque((index, search(index)) for index in reversed(tied))
    while searches:
        index, steps = searches.popleft()
        try:
            next(steps)
            searches.append((index, steps))
        except StopIteration as end:
            yield end.value
        except OutOfTime:
            yield without_counting(index)
        except ExecvoteError:
            yield Tie(index + 1, None, why_unknown="The rule gave no result for another choice.")


def _foregone(count: Stage) -> _Skip:
    """A test of whether a choice is known, without counting, to lead back to the real count."""
    slate = count.election.slate
    real, in_doubt = elected(slate, count.outcome.winners), _in_doubt(count)
    fixed = vars(type(count.rule.plugin)).get("fixed_scores")  # a subclass must say so itself

    def skip(before: tuple[Candidate, ...], choice: Candidate) -> bool:
        if fixed:
            # Scores never change, so tied candidates who all win are seated in a row either way.
            tied = (choice, *count.outcome.rounds[len(before)].tied_with)
            return all((slate.declared_as[seat], name) in real for seat, name in tied)
        return in_doubt is not None and in_doubt <= elected(slate, dict(before))

    return skip


def _in_doubt(count: Stage) -> set[Candidate] | None:
    """The winners who might lose if ties went otherwise, or None if that is not known.

    While every voter has some weight, a winner beats any rival whose voters are only a part of
    her own, in whatever order the offices are filled.
    """
    rule, election = count.reweighting, count.election
    slate = election.slate
    if rule is None:
        return None
    if slate.one_office_each and len({slate.person[c] for c in slate.columns}) < len(slate.columns):
        return None
    if any(rule.weight(winners) <= 0 for winners in range(len(election.offices))):
        return None
    winners = elected(slate, count.outcome.winners)

    def rivals(winner: Candidate) -> Iterator[int]:
        seat = slate.seats[winner.office][0]
        names = next(office.candidates for office in slate.declared if office.name == winner.office)
        losers = (name for name in names if (winner.office, name) not in winners)
        return (election.approvers[Candidate(seat, name)] for name in losers)

    def is_safe(winner: Candidate) -> bool:
        own = election.approvers[Candidate(slate.seats[winner.office][0], winner.name)]
        return all(rival != own and rival | own == own for rival in rivals(winner))

    return {winner for winner in winners if not is_safe(winner)}
