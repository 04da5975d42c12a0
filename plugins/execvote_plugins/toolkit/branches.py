"""Following ties: count again with each other choice, and with each choice in the ties after it.

A rule that resumes has no state but who has won, so two branches that have seated the same
winners are one.
"""

from collections import deque
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from typing import NamedTuple, TypeAlias

import attrs

from execvote import Allocation, Candidate, Context, Election, Outcome, OutOfTime, Round, Rule
from execvote.host import Choice, run_rule

Path: TypeAlias = tuple[Candidate, ...]
"""The winners of the first rounds."""


class Branch(NamedTuple):
    """The `choices` that differ from the rule's own, and the `winners` to which they lead.

    There are no winners if the rule cannot be made to choose so.
    """

    choices: Path
    winners: Allocation | None


class Branches:
    """The counts that could have been, beside the real `outcome` of `rule` under `context`.

    They may take so much `work` in all, which is counted and not timed, so that the same ballots
    get the same answers on any machine. One whole count is always allowed.
    """

    def __init__(
        self, rule: Choice[Rule], election: Election, context: Context, outcome: Outcome, work: int
    ) -> None:
        self._rule, self._election, self._context = rule, election, context
        self._rounds = outcome.rounds
        self._resumes = bool(getattr(rule.plugin, "resumes", False))
        self._work = max(work, self._cost(0) * 11 // 10)
        self._path = _winners(outcome.rounds)
        self._elected = self.elected(outcome.winners)
        self._known: dict[Hashable, tuple[Sequence[Round], Allocation] | None] = {}
        self.all_ties = shows_all_ties(outcome, context.seated)
        """Whether every count so far has shown all its ties."""

    def elected(self, winners: Allocation) -> frozenset[Candidate]:
        """Who holds which declared office in `winners`. Seats of one office are interchangeable."""
        filled = (Candidate(seat, name) for seat, name in winners.items() if name is not None)
        return frozenset(map(self._declared, filled))

    def others(self, step: Round) -> list[Candidate]:
        """Who else was tied in the round `step`, with those first who lost in the real count."""
        others = [Candidate(*other) for other in step.tied_with]
        return sorted(others, key=lambda other: self._declared(other) in self._elected)

    def follow(
        self,
        rounds: Iterable[int],
        skip: Callable[[Path, Candidate], bool] = lambda before, choice: False,
    ) -> Iterator[Branch]:
        """Each branch that leaves the real count in one of these `rounds` (from 0), the fewest
        choices first.

        A branch ends where it rejoins the real count, or where `skip(winners before, choice)` is
        true. Raises `OutOfTime` when the work or the time is spent.
        """
        queue: deque[tuple[Path, Path]] = deque(
            (self._path[:index], (other,))
            for index in rounds
            for other in self.others(self._rounds[index])
        )
        seen = {self._state(self._path[:length]) for length in range(len(self._path) + 1)}
        while queue:
            before, choices = queue.popleft()
            path = (*before, choices[-1])
            if skip(before, choices[-1]) or not self._is_new(path, seen):
                continue
            later, winners = self._finish(path) or ((), None)
            yield Branch(choices, winners)
            for step in later:
                queue.extend((path, (*choices, other)) for other in self.others(step))
                path = (*path, Candidate(step.office, step.candidate))
                if not self._is_new(path, seen):
                    break

    def _declared(self, candidate: Candidate) -> Candidate:
        return Candidate(self._election.slate.declared_as[candidate.office], candidate.name)

    def _state(self, path: Path) -> Hashable:
        return frozenset(map(self._declared, path)) if self._resumes else path

    def _is_new(self, path: Path, seen: set[Hashable]) -> bool:
        self._spend(len(path) + 10)
        state = self._state(path)
        new = state not in seen
        seen.add(state)
        return new

    def _finish(self, path: Path) -> tuple[Sequence[Round], Allocation] | None:
        """The rounds after `path` and the winners, or None if the rule will not take `path`."""
        state = self._state(path)
        if state not in self._known:
            kept = len(path) - 1 if self._resumes else 0
            self._spend(self._cost(kept))
            context = attrs.evolve(
                self._context,
                seconds=self._context.seconds_left,
                seated={**self._context.seated, **dict(path[:kept])},
                favoured=dict(enumerate(path[kept:])),
            )
            outcome = run_rule(self._rule, self._election, context)
            forced = len(path) - kept
            followed = _winners(outcome.rounds[:forced]) == path[kept:]
            self.all_ties &= followed and shows_all_ties(outcome, context.seated)
            self._known[state] = (outcome.rounds[forced:], outcome.winners) if followed else None
        return self._known[state]

    def _cost(self, kept: int) -> int:
        """A measure of one count: its rounds, times its contenders, levels and words of ballots."""
        election = self._election
        offices, ballots = len(election.offices), len(election.counts)
        rounds = offices - kept
        contenders = len(election.candidates) * rounds // offices + 1
        levels = min(offices, ballots)
        each_round = 100 + contenders * (2 + levels * (40 + ballots // 64) // 200)
        return (3 * len(election.candidates) + rounds * each_round) * (1 if self._resumes else 3)

    def _spend(self, work: int) -> None:
        self._context.check_time()
        if work > self._work:
            raise OutOfTime("the work for ties is spent")
        self._work -= work


def chose_by_rounds(outcome: Outcome, seated: Allocation) -> bool:
    """Whether each winner who was not `seated` won a round that lists whom she tied with."""
    told = {**seated, **dict(_winners(outcome.rounds))}
    explained = all(told.get(office) == name for office, name in outcome.winners.items())
    return explained and all(step.all_ties for step in outcome.rounds)


def shows_all_ties(outcome: Outcome, seated: Allocation) -> bool:
    """As `chose_by_rounds`, and no tie was between anything but candidates."""
    return chose_by_rounds(outcome, seated) and not any(r.other_tie for r in outcome.rounds)


def _winners(rounds: Sequence[Round]) -> Path:
    return tuple(Candidate(step.office, step.candidate) for step in rounds)
