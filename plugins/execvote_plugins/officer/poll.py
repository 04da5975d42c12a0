"""What a count starts from: the ballots that count, the terms, and the turnout."""

from collections.abc import Collection, Mapping
from fractions import Fraction
from functools import cached_property

import attrs

from execvote import Candidate, Election, InputError, Slate
from execvote_plugins.officer.stages import Votes
from execvote_plugins.officer.terms import Terms
from execvote_plugins.toolkit.ballots.turnout import Turnout


@attrs.frozen(slots=False)
class Poll:
    """The ballots as they were `cast`, where the option to re-open stands among the candidates.

    With weights, each voter of `cast` is one unit of `votes`. An older record has no `turnout`.
    """

    cast: Election
    terms: Terms = attrs.field(factory=Terms)
    turnout: Turnout | None = None
    votes: Votes = attrs.field(factory=Votes)

    @property
    def ballots(self) -> int:
        return self.turnout.counted if self.turnout else self.cast.voters

    @property
    def lacks_quorum(self) -> bool:
        return self.turnout is not None and self.turnout.quorum_met is False

    @cached_property
    def election(self) -> Election:
        """The ballots without the option to re-open."""
        slate = self.cast.slate
        options = [column for column in slate.columns if self.terms.is_option(column.name)]
        if not options:
            return self.cast
        for office in slate.declared:
            if all(map(self.terms.is_option, office.candidates)):
                raise InputError(
                    f'"{office.name}" has no candidate but the option to re-open. List its '
                    "nominees in the terms, or leave it out with --ignore."
                )
        return part_of(self.cast, {o.name: o.seats for o in slate.declared}, options)

    @cached_property
    def support(self) -> dict[Candidate, int]:
        """The voters of `cast` who mark each name, under its declared office."""
        columns = self.cast.slate.columns
        return dict(zip(columns, self.cast.support(self.cast.everyone, columns), strict=True))

    @cached_property
    def rejections(self) -> dict[str, int]:
        """For each declared office, the voters of `cast` who mark the option to re-open."""
        marked = {
            o: total for (o, name), total in self.support.items() if self.terms.is_option(name)
        }
        return {office: marked.get(office, 0) for office in self.cast.slate.seats}

    @cached_property
    def rejected(self) -> set[Candidate]:
        """Who cannot win, since the option to re-open decides the winners and is not behind her."""
        if self.terms.term("reopen_decides") != "winners":
            return set()
        bars = ((c, self.rejections[c.office]) for c in self.election.slate.columns)
        return {candidate for candidate, bar in bars if bar and self.support[candidate] <= bar}

    @cached_property
    def withdrawn(self) -> list[Candidate]:
        return self.terms.withdrawn(self.election.slate)

    @cached_property
    def declared(self) -> list[str]:
        return self.terms.declared(self.election.slate)

    @cached_property
    def first(self) -> list[str]:
        return self.terms.first(self.election.slate)

    def approvals(self) -> dict[str, dict[str, int | Fraction]]:
        """The approvals of each candidate, under each office as it was declared."""
        totals: dict[str, dict[str, int | Fraction]] = {o: {} for o in self.election.slate.seats}
        for candidate in self.election.slate.columns:
            totals[candidate.office][candidate.name] = self.votes.of(self.support[candidate])
        return totals

    def approvals_json(self) -> dict[str, dict[str, int | str]]:
        return {
            office: {name: self.votes.json(self.support[Candidate(office, name)]) for name in own}
            for office, own in self.approvals().items()
        }


def part_of(
    election: Election, seats: Mapping[str, int], without: Collection[Candidate] = ()
) -> Election:
    """`election` with so many `seats` for some of its offices, and `without` some candidates."""
    slate, power = election.slate, election.subjective_power
    offices = [
        attrs.evolve(
            office,
            candidates=[name for name in office.candidates if (office.name, name) not in without],
            seats=seats[office.name],
        )
        for office in slate.declared
        if office.name in seats
    ]
    if tuple(offices) == slate.declared:
        return election
    if all(office.power == 0 for office in offices):  # they are all worth the same
        offices = [attrs.evolve(office, power=None) for office in offices]
    if power is not None:
        power = power[:, [office in seats for office in slate.seats]]
        if not power.any(axis=1).all():
            raise InputError(
                "a ballot gives power 0 to all the offices that the terms count together. "
                "Give one of them a positive power."
            )
    part = Slate(offices, slate.one_office_each)
    marks = election.marks[:, [slate.column[candidate] for candidate in part.columns]]
    return Election.from_marks(part, marks, election.counts, power, title=election.title)
