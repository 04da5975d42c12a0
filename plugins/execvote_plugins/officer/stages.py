"""One run of a rule, with its numbers in the members' own votes."""

from collections.abc import Mapping
from contextlib import suppress
from fractions import Fraction
from types import MappingProxyType
from typing import NamedTuple

import attrs

from execvote import (
    Allocation,
    Candidate,
    Context,
    Election,
    ExecvoteError,
    Outcome,
    Round,
    Rule,
    Slate,
    with_counts,
)
from execvote.host import Choice, plural, run_rule
from execvote_plugins.officer import wording
from execvote_plugins.toolkit import Reweighting, as_reweighting

PAPERS_RULE = "greedy-pav"


class Votes(NamedTuple):
    """What an election's voters stand for: a ballot each, or with weights a `unit` of a vote.

    >>> Votes().text(25), Votes(Fraction(1, 10)).text(25), Votes(Fraction(1, 10)).json(25)
    ('25 voters', '2.5 votes', '5/2')
    """

    unit: Fraction | None = None

    def of(self, voters: int) -> int | Fraction:
        return voters if self.unit is None else voters * self.unit

    def json(self, voters: int) -> int | str:
        votes = self.of(voters)
        return int(votes) if votes.denominator == 1 else str(votes)

    def figure(self, voters: int) -> str:
        return wording.amount(self.of(voters))

    def text(self, voters: int, noun: str = "") -> str:
        noun = noun or ("voter" if self.unit is None else "vote")
        return f"{self.figure(voters)} {noun}{'' if self.of(voters) == 1 else 's'}"


class Stage(NamedTuple):
    """One run of a rule, with the winners `seated` kept.

    Under terms, its `election` has only the seats that take part. `seats` then has their names in
    the whole election: the one seat left of a board is "Board" here, and "Board (1)" there.
    With `drew`, the rule used chance.
    """

    rule: Choice[Rule]
    election: Election
    seed: int
    seated: Allocation
    outcome: Outcome
    seats: Mapping[str, str] = MappingProxyType({})
    votes: Votes = Votes()
    drew: bool = False

    @property
    def by_lot(self) -> bool:
        return self.rule.tie_break == "lot"

    @property
    def reweighting(self) -> Reweighting | None:
        """The rule, if a weight for each number of winners is all there is to it."""
        return as_reweighting(self.rule.plugin)

    @property
    def rounds(self) -> list[Round]:
        """The rounds, with the seats' names in the whole election."""
        return [
            attrs.evolve(
                step,
                office=self.seat(step.office),
                tied_with=tuple(map(self.candidate, step.tied_with)),
            )
            for step in self.outcome.rounds
        ]

    def seat(self, seat: str) -> str:
        return self.seats.get(seat, seat)

    def candidate(self, candidate: Candidate) -> Candidate:
        return Candidate(self.seat(candidate[0]), candidate[1])

    def allocation(self, winners: Allocation) -> dict[str, str | None]:
        return {self.seat(seat): name for seat, name in winners.items()}

    def context(self) -> Context:
        """The circumstances in which the rule ran."""
        return Context(self.seed, self.rule.tie_break, seated=self.seated)


def resumes(rule: Choice[Rule]) -> bool:
    """Whether the rule's whole state is who has won so far."""
    return bool(getattr(rule.plugin, "resumes", False))


def run(rule: Choice[Rule], election: Election, context: Context, votes: Votes) -> Outcome:
    """The outcome of `rule`, with its scores in whole votes where a voter is a part of one.

    A rule does not say whether a score grows with the voters, as points do, or shrinks, as a load
    does. A second count with every voter doubled shows it.
    """
    outcome = run_rule(rule, election, context)
    if any(outcome.winners[seat] != winner for seat, winner in context.seated.items()):
        raise rule.origin.failure("declares that it resumes, but changed a winner who was seated.")
    if votes.unit is None or votes.unit == 1:
        return outcome
    doubled: tuple[Round, ...] = ()
    with suppress(ExecvoteError):
        twice = with_counts(election, election.counts * 2)
        doubled = run_rule(rule, twice or election, attrs.evolve(context)).rounds
    others = {(step.office, step.candidate): step for step in doubled}
    rounds = (_in_votes(r, others.get((r.office, r.candidate)), votes.unit) for r in outcome.rounds)
    return attrs.evolve(outcome, rounds=rounds)


def _in_votes(step: Round, doubled: Round | None, unit: Fraction) -> Round:
    parts = step.score_parts or (step.score,)
    twice = (doubled.score_parts or (doubled.score,)) if doubled else ()
    scaled = [
        part * unit**power
        for part, other in zip(parts, twice, strict=False)
        for power in ((0, 1, -1) if part else (0,))
        if other == part * Fraction(2) ** power
    ]
    caveat = f"each vote stands for {plural(unit.denominator, 'voter')}."
    if doubled is None or len(scaled) != len(parts):
        return attrs.evolve(step, note=f"{step.note} In this round's numbers, {caveat}".strip())
    note = step.note if step.note == doubled.note else f"{step.note} There, {caveat}"
    score_parts = tuple(scaled) if step.score_parts else ()
    return attrs.evolve(step, score=scaled[0], score_parts=score_parts, note=note)


def elected(slate: Slate, winners: Mapping[str, str | None]) -> frozenset[Candidate]:
    """Who holds which declared office. Seats of one office are interchangeable."""
    return frozenset(
        Candidate(slate.declared_as[seat], name)
        for seat, name in winners.items()
        if name is not None
    )
