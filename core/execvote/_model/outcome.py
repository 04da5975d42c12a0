"""What a rule returns."""

from collections.abc import Callable, Iterable
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import attrs

from execvote._model.display import Tabular
from execvote._model.election import Allocation
from execvote._model.slate import Candidate


@attrs.frozen
class Round:
    """One winner, the score that elected her, and who else had that score.

    `unit` says what the score counts. `note` is a sentence, where the score is not the reason.
    With `other_tie`, the note tells of a tie that is not between candidates. Where scores are
    tuples, `score_parts` has the whole of the winner's, and `score` its first part. With
    `all_ties`, the rule vouches that `tied_with` has everybody whom it could as well have elected.
    """

    office: str
    candidate: str
    score: Fraction
    tied_with: tuple[Candidate, ...] = ()
    unit: str = "points"
    note: str = ""
    other_tie: bool = False
    score_parts: tuple[Fraction, ...] = ()
    all_ties: bool = attrs.field(default=False, kw_only=True, eq=False, repr=False)

    def to_json(self) -> dict[str, Any]:
        """This round as JSON values, with its score as exact text."""
        return {
            "office": self.office,
            "candidate": self.candidate,
            "score": _exact_text(self.score),
            "tied_with": [{"office": office, "candidate": name} for office, name in self.tied_with],
            "unit": self.unit,
            "note": self.note,
            "other_tie": self.other_tie,
        } | ({"score_parts": list(map(_exact_text, self.score_parts))} if self.score_parts else {})


def _exact_text(number: Fraction) -> str:
    # As `str` gives it, but without Python's limit on digits, which long counts can pass.
    numerator, denominator = map(Decimal, number.as_integer_ratio())
    return f"{numerator}/{denominator}".removesuffix("/1")


def _rounds(rounds: Iterable[Round]) -> tuple[Round, ...]:
    return tuple(rounds)


class _Deferring(Tabular):
    """Makes `rounds` when they are first read. An experiment reads only the winners."""

    __slots__ = ("_make_rounds",)

    if not TYPE_CHECKING:

        def __getattr__(self, name):
            if name != "rounds":
                return object.__getattribute__(self, name)
            object.__setattr__(self, name, tuple(self._make_rounds()))
            return self.rounds


@attrs.frozen
class Outcome(_Deferring):
    """Each office's winner, and the rounds that led there, if the rule has rounds."""

    winners: Allocation
    rounds: tuple[Round, ...] = attrs.field(default=(), converter=_rounds)

    def to_json(self) -> dict[str, Any]:
        """The winners and the rounds as JSON values."""
        return {"winners": dict(self.winners), "rounds": [r.to_json() for r in self.rounds]}

    def records(self) -> list[dict[str, Any]]:
        """One record for each office."""
        won = {r.office: (number, r.score) for number, r in enumerate(self.rounds, 1)}
        return [
            {"office": office, "winner": winner}
            | dict(zip(("round", "score"), won.get(office, (None, None)), strict=True))
            for office, winner in self.winners.items()
        ]


class Outcomes(list[dict[str, str | None]]):
    """The winners of each outcome that some way of breaking the ties gives, the usual one first.

    The list is not `complete` where there are too many, or where the rule chose without `Count`.
    """

    complete = False


def deferred_outcome(winners: Allocation, make_rounds: Callable[[], Iterable[Round]]) -> Outcome:
    outcome = object.__new__(Outcome)
    object.__setattr__(outcome, "winners", winners)
    object.__setattr__(outcome, "_make_rounds", make_rounds)
    return outcome
