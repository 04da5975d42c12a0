"""The bookkeeping that every round-by-round rule needs, so that a rule only says who is best."""

import itertools
import numbers
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cached_property, partial
from typing import Any, TypeAlias

from execvote._model.context import Context
from execvote._model.election import Election
from execvote._model.outcome import Outcome, Round, deferred_outcome
from execvote._model.slate import Candidate

Score: TypeAlias = int | Fraction | tuple[int | Fraction, ...]
Scores: TypeAlias = Mapping[Candidate, Score] | Callable[[Candidate], Score] | Sequence[Score]

_Step: TypeAlias = tuple[Candidate, Any, int, tuple[Candidate, ...], str, str, bool, bool]
"""A round as it was made. It becomes a `Round` only if somebody reads it."""


class Count:
    """A count of `election` in progress: who has won, who still may, and the rounds and ties.

    It takes the tie order and any winners who are already seated from `context`, and raises
    `OutOfTime` in the first round after a time limit that the user gave.
    """

    def __init__(self, election: Election, context: Context) -> None:
        self._slate, self._context = election.slate, context
        self._rounds: list[_Step] = []
        self._elected: set[Hashable] = set()  # persons, where they may stand twice
        self._open: dict[str, Sequence[Candidate]] = dict(election.standing.items())
        if context.tie_break == "lot":
            self._open = {o: sorted(own, key=self._rank) for o, own in self._open.items()}
        self.winners: dict[str, str | None] = {}
        """The offices settled so far."""
        for office, name in context.seated.items():
            self._settle(office, name)

    @property
    def contenders(self) -> list[Candidate]:
        """Who may win now, in the tie order: approved, for an open office, and not yet elected.

        Seats of one office are interchangeable, so only its first open seat is offered.
        """
        offered: Iterable[Sequence[Candidate]] = self._open.values()
        if self._slate.stands_twice:
            first_seats = {self._slate.declared_as[seat]: seat for seat in reversed(self._open)}
            offered = map(self.contenders_for, reversed(first_seats.values()))
        found = list(itertools.chain.from_iterable(offered))
        return sorted(found, key=self._rank) if self._context.tie_break == "lot" else found

    def contenders_for(self, office: str) -> list[Candidate]:
        """Who may win `office` now, in the tie order."""
        standing = self._open.get(office, ())
        if self._elected:
            person = self._slate.person
            return [c for c in standing if person[c] not in self._elected]
        return list(standing)

    def seat_highest(
        self,
        scores: Scores,
        among: Sequence[Candidate] | None = None,
        *,
        scale: int = 1,
        unit: str = "points",
        note: str = "",
        all_ties: bool = False,
    ) -> Candidate:
        """Elect and return the contender (or the one `among` some of them) with the highest score.

        `scores` is a mapping, a function, or a list in the order of the contenders. Tuples are
        compared part by part. Whole numbers are quickest: the score on record is the given one
        divided by `scale`. `unit` and `note` go into the `Round`. Raises `ValueError` if there is
        nobody to choose from.

        A rule that picks whom to compare may have settled a tie by doing so. With `all_ties`, it
        vouches that it has not.
        """
        return self._seat_best(max, scores, among, scale, unit, note, all_ties)

    def seat_lowest(
        self,
        scores: Scores,
        among: Sequence[Candidate] | None = None,
        *,
        scale: int = 1,
        unit: str = "points",
        note: str = "",
        all_ties: bool = False,
    ) -> Candidate:
        """As `seat_highest`, where less is better."""
        return self._seat_best(min, scores, among, scale, unit, note, all_ties)

    def seat(
        self,
        candidate: Candidate,
        score: Score = 0,
        *,
        tied_with: Iterable[Candidate] = (),
        unit: str = "points",
        note: str = "",
        all_ties: bool = False,
    ) -> None:
        """Elect a `candidate` whom the rule chose in its own way. The rest goes into the `Round`.

        With `all_ties`, the rule vouches for `tied_with`, and honours `context.favoured`. Raises
        `ValueError` if she is no contender.
        """
        self._seat(candidate, score, 1, tied_with, unit, note, all_ties)

    def _seat(
        self,
        candidate: Candidate,
        score: Any,
        scale: int,
        tied_with: Iterable[Candidate],
        unit: str,
        note: str,
        all_ties: bool,
    ) -> None:
        self._context.check_given_time()
        standing = isinstance(candidate, tuple) and candidate in self._open.get(candidate[0], ())
        if not standing or (self._elected and self._slate.person[candidate] in self._elected):
            raise ValueError(f"{candidate!r} cannot be seated: it is not among the contenders")
        step = candidate, score, scale, tuple(tied_with), unit, note, False, all_ties
        self._rounds.append(step)
        self._settle(*candidate)

    def report_tie(self, sentence: str) -> None:
        """Add to the last round a `sentence` on a tie that is not between candidates, but groups,
        say.

        Raises `ValueError` before the first round.
        """
        if not self._rounds:
            raise ValueError("there is no round yet: seat a candidate, then report the tie")
        last = self._rounds[-1]
        self._rounds[-1] = (*last[:5], f"{last[5]} {sentence}".strip(), True, last[7])

    def outcome(self) -> Outcome:
        """The result so far. An office that is still open is vacant."""
        winners = {office: self.winners.get(office) for office in self._slate.declared_as}
        return deferred_outcome(winners, partial(map, _round, tuple(self._rounds)))

    def _seat_best(
        self,
        best: Callable[[Sequence[Any]], Any],
        scores: Scores,
        among: Sequence[Candidate] | None,
        scale: int,
        unit: str,
        note: str,
        all_ties: bool,
    ) -> Candidate:
        candidates = self.contenders if among is None else among
        all_ties = all_ties or among is None or self._leaves_nobody_out(candidates)
        if type(scores) is not list:
            score = scores.__getitem__ if isinstance(scores, Mapping) else scores
            scores = list(map(score, candidates) if callable(score) else score)
        if steer := self._context.steer:
            forced = steer(candidates, scores, scale, best is max)
            candidates, scores = [forced], [scores[candidates.index(forced)]]
        top = best(scores)
        winner, tied = candidates[scores.index(top)], []
        if scores.count(top) > 1:
            tied = [c for c, own in zip(candidates, scores, strict=True) if own == top]
            tied.sort(key=self._rank)
            favoured = self._context.favoured.get(len(self._rounds))
            winner = tied.pop(tied.index(favoured) if favoured in tied else 0)
        self._seat(winner, top, scale, tied, unit, note, all_ties)
        return winner

    def _leaves_nobody_out(self, among: Sequence[Candidate]) -> bool:
        """Whether these are all the contenders, or all those for the next office in the order."""
        following = next(filter(None, map(self.contenders_for, self._open)), [])
        return among == following or set(among) in (set(following), set(self.contenders))

    def _settle(self, office: str, name: str | None) -> None:
        self.winners[office] = name
        self._open.pop(office, None)
        if name is not None and self._slate.stands_twice:
            self._elected.add(self._slate.person[Candidate(office, name)])

    @cached_property
    def _rank(self) -> Callable[[Candidate], int]:
        """A candidate's place in the tie order."""
        if self._context.tie_break == "order":
            return self._slate.position.__getitem__
        order = self._context.tie_order(self._slate)
        return dict(zip(order, itertools.count(), strict=False)).__getitem__


def _round(step: _Step) -> Round:
    candidate, score, scale, tied_with, unit, note, other_tie, all_ties = step
    first, *later = score if isinstance(score, tuple) else [score]
    # What follows a tuple's numbers, such as a name, only breaks ties.
    numeric = itertools.takewhile(lambda part: isinstance(part, numbers.Real), later)
    parts = tuple(_exact(part) / scale for part in (first, *numeric))
    whole = parts if isinstance(score, tuple) else ()
    return Round(*candidate, parts[0], tied_with, unit, note, other_tie, whole, all_ties=all_ties)


def _exact(score: Any) -> Fraction:
    if type(score) is Fraction:
        return score
    if isinstance(score, tuple):  # a tuple within a tuple: its first part goes on record
        return _exact(score[0])
    return Fraction(int(score) if isinstance(score, numbers.Integral) else float(score))
