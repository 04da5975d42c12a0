"""A count and the replacements that follow it. Both fill vacant seats under the terms."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import attrs

from execvote import Allocation, Candidate, Context, Election, InputError, Round, Rule, with_marks
from execvote.host import Choice, Registry, fold, match
from execvote_plugins.officer.poll import Poll, part_of
from execvote_plugins.officer.stages import PAPERS_RULE, Stage, elected, resumes, run

POWER_RULE = "greedy-power-pav"


class Recount(NamedTuple):
    """A count that was given up, since its winners `lowered` the seats to fill of some offices."""

    lowered: Mapping[str, int]
    had_tie: bool


@attrs.frozen
class Step:
    """The count, or one replacement of the winners `leaving`.

    `struck` are all who have left so far, and `reopened` all seats that are re-opened by now. The
    `stages` are the runs of the rule: one, two if some offices come first, or none.
    """

    poll: Poll
    rule: Choice[Rule]
    seed: int
    election: Election
    winners: Allocation
    leaving: tuple[Candidate, ...] = ()
    struck: tuple[Candidate, ...] = ()
    reopened: tuple[str, ...] = ()
    stages: tuple[Stage, ...] = ()
    recounts: tuple[Recount, ...] = ()

    @property
    def by_lot(self) -> bool:
        return self.rule.tie_break == "lot"

    @property
    def rounds(self) -> list[Round]:
        return [step for stage in self.stages for step in stage.rounds]

    @property
    def declared(self) -> list[str]:
        """The seats whose winners were declared, and not counted."""
        seats = self.election.slate.seats
        return [seat for o in self.poll.declared for seat in seats[o] if self.winners[seat]]

    @property
    def joint(self) -> Stage | None:
        """The joint count as one stage, from no winner to all."""
        if not self.stages:
            return None
        last, rounds = self.stages[-1], [r for stage in self.stages for r in stage.outcome.rounds]
        return last._replace(seated={}, outcome=attrs.evolve(last.outcome, rounds=rounds))

    def eligible(self, office: str) -> list[str]:
        """The nominees for `office` who are not withdrawn, struck or seated in another."""
        slate = self.election.slate
        elsewhere = (c for c in elected(slate, self.winners) if c.office != office)
        barred = {slate.person[candidate] for candidate in (*self.struck, *elsewhere)}
        return [
            candidate.name
            for candidate in slate.columns
            if candidate.office == office
            and candidate not in self.poll.withdrawn
            and slate.person[candidate] not in barred
        ]

    def accepted(self, office: str) -> list[str]:
        """Those of them with more approvals than the option to re-open, if anybody marks that."""
        bar, support = self.poll.rejections[office], self.poll.support
        return [n for n in self.eligible(office) if not bar or support[Candidate(office, n)] > bar]

    def terms_json(self) -> dict[str, Any]:
        """What the terms did, as JSON values."""
        poll, votes = self.poll, self.poll.votes
        option = {office: votes.json(total) for office, total in poll.rejections.items()}
        return {
            "reopened": list(self.reopened),
            "declared": self.declared,
            "withdrawn": [{"office": o, "candidate": name} for o, name in poll.withdrawn],
            "reopen_approvals": option if poll.terms.reopen else None,
            "total_weight": None if votes.unit is None else votes.json(poll.cast.voters),
        }


def count(poll: Poll, rule: Choice[Rule], seed: int, seconds: float) -> Step:
    """Fill every seat. Raises `InputError` if the terms do not fit the election or the rule."""
    poll.terms.require_fit(rule)
    election = poll.election
    _ = poll.withdrawn, poll.declared, poll.first  # their faults do not depend on the quorum
    start = Step(poll, rule, seed, election, dict.fromkeys(election.slate.declared_as))
    return start if poll.lacks_quorum else _filled(start, start.winners, seconds)


def replacement(
    steps: Sequence[Step],
    seats: Collection[str],
    registry: Registry,
    seconds: float,
    one_office_each: bool | None = None,
    reopen_decides: str | None = None,
    stand_in: str | None = None,
) -> Step:
    """Strike the winners of `seats` from every ballot, keep all others, and fill those seats.

    `one_office_each` and `reopen_decides` settle what the count left open, from this step on.
    `stand_in` names the rule that takes over from one that cannot resume.
    """
    last, rule = steps[-1], steps[0].rule
    for seat in seats:
        if last.winners[seat] is None:
            raise InputError(f'"{seat}" is vacant, so there is no winner to strike.')
    leaving = tuple(Candidate(s, name) for s, name in last.winners.items() if name and s in seats)
    if not resumes(rule):
        name = match(stand_in or PAPERS_RULE, (PAPERS_RULE, POWER_RULE), "rule")
        rule = registry.choose("rules", name, tie_break=rule.tie_break)
    elif stand_in not in (None, rule.name):
        raise InputError(f"{rule.label} resumes its own count, so {stand_in} cannot take over.")
    start = Step(
        _with_reopen_decides(last.poll, reopen_decides),
        rule,
        last.seed,
        _settled(last.election, one_office_each),
        {**last.winners, **dict.fromkeys(seats)},
        leaving,
        (*last.struck, *leaving),
        last.reopened,
    )
    step = _filled(start, seats, seconds)
    if step.election.slate.one_office_each is None:
        for seat, _ in leaving:
            _require_new_name(seat, step.winners[seat], step.struck)
    return step


def _filled(start: Step, vacant: Collection[str], seconds: float) -> Step:
    """`start` with the `vacant` seats filled, but for those that the voters re-open."""
    slate, poll = start.election.slate, start.poll
    wanted = {o: [seat for seat in seats if seat in vacant] for o, seats in slate.seats.items()}
    sitting = {o: sum(bool(start.winners[s]) for s in seats) for o, seats in slate.seats.items()}

    def lowered(step: Step) -> dict[str, int]:
        """The offices with fewer seats to fill than `wanted`, given the winners of `step`."""
        contested = (office for office in wanted if wanted[office] and poll.rejections[office])
        room = {o: max(0, len(step.accepted(o)) - sitting[o]) for o in contested}
        return {office: seats for office, seats in room.items() if seats < len(wanted[office])}

    lower, recounts = lowered(start), list[Recount]()
    while True:
        wanted |= {office: wanted[office][:seats] for office, seats in lower.items()}
        open_ = {seat for seats in wanted.values() for seat in seats}
        closed = {*start.reopened, *vacant} - open_
        reopened = tuple(seat for seat in start.winners if seat in closed)
        step = _counted(attrs.evolve(start, reopened=reopened), open_, seconds)
        if not (lower := lowered(step)):
            return attrs.evolve(step, recounts=tuple(recounts))
        recounts.append(Recount(lower, any(r.tied_with or r.other_tie for r in step.rounds)))


def _counted(step: Step, open_: set[str], seconds: float) -> Step:
    """`step` with the `open_` seats filled: by declaration, then those that are first, the rest."""
    slate, poll = step.election.slate, step.poll
    winners, stages = dict(step.winners), []
    for office in poll.declared:
        seats = slate.seats[office]
        waiting = [name for name in step.accepted(office) if name not in map(winners.get, seats)]
        winners.update(zip([seat for seat in seats if seat in open_], waiting, strict=False))
    outside = [c for c in elected(slate, winners) if c.office in poll.declared]
    election = _without_marks(step.election, step.struck + (tuple(outside) if step.struck else ()))
    standing = {c.office for c in slate.columns if c not in poll.withdrawn} - {*poll.declared}
    joint = [s for s, o in slate.declared_as.items() if o in standing and s not in step.reopened]
    waiting_seats = open_.intersection(joint)
    first = {seat for seat in waiting_seats if slate.declared_as[seat] in poll.first}
    for now in filter(None, (first, waiting_seats - first)):
        waiting_seats = waiting_seats - now
        seats_now = [seat for seat in joint if seat not in waiting_seats]
        kept = {seat: winners[seat] for seat in seats_now if seat not in now}
        stages.append(stage := _stage(step, election, seats_now, kept, seconds))
        winners |= stage.allocation(stage.outcome.winners)
    if slate.one_office_each is None and poll.declared:
        _require_different_names(winners)
    return attrs.evolve(step, winners=winners, stages=tuple(stages))


def _stage(
    step: Step, election: Election, seats: Sequence[str], kept: Allocation, seconds: float
) -> Stage:
    """The rule's run on an election that has only these `seats`, of which some are `kept`."""
    sizes: dict[str, int] = {}
    for office in map(election.slate.declared_as.__getitem__, seats):
        sizes[office] = sizes.get(office, 0) + 1
    rejected = step.poll.rejected - elected(election.slate, kept)
    part = part_of(election, sizes, {*step.poll.withdrawn, *rejected})
    names = dict(zip(part.slate.declared_as, seats, strict=True))
    seated = {own: kept[seat] for own, seat in names.items() if seat in kept}
    context = Context(step.seed, step.rule.tie_break, seconds, dict(seated))
    outcome = run(step.rule, part, context, step.poll.votes)
    return Stage(step.rule, part, step.seed, seated, outcome, names, step.poll.votes, context.drew)


def _settled(election: Election, one_office_each: bool | None) -> Election:
    before = election.slate.one_office_each
    if one_office_each is None or one_office_each == before:
        return election
    if before is not None:
        flag = "--one-office-each" if before else "--no-one-office-each"
        raise InputError(f"the record already has {flag}, which cannot change. Leave the flag out.")
    return election.with_slate(attrs.evolve(election.slate, one_office_each=one_office_each))


def _with_reopen_decides(poll: Poll, value: str | None) -> Poll:
    before = poll.terms.term("reopen_decides")
    if value in (None, before):
        return poll
    if before is not None:
        raise InputError(f"the record has --reopen-decides {before}, which cannot change.")
    later = {**poll.terms.later, "reopen_decides": match(str(value), ("seats", "winners"), "value")}
    return attrs.evolve(poll, terms=attrs.evolve(poll.terms, later=later))


def _without_marks(election: Election, barred: Iterable[Candidate]) -> Election:
    """`election` with no mark for these persons, under whichever office they stand."""
    slate = election.slate
    if not (persons := {slate.person[candidate] for candidate in barred}):
        return election
    marks = election.marks.copy()
    marks[:, [slate.person[column] in persons for column in slate.columns]] = False
    return with_marks(election, marks)


def _require_new_name(office: str, winner: str | None, struck: Iterable[Candidate]) -> None:
    for other, name in struck:
        if winner is not None and fold(name) == fold(winner):
            raise InputError(
                f'"{winner}" was struck from "{other}" and would now win "{office}". If that is '
                "one person, who stays struck, use --one-office-each; if not, use "
                "--no-one-office-each."
            )


def _require_different_names(winners: Allocation) -> None:
    held: dict[str, str] = {}
    for seat, name in winners.items():
        if name is not None and (other := held.setdefault(fold(name), seat)) != seat:
            raise InputError(
                f'"{name}" would win both "{other}" and "{seat}". If that is one person, who may '
                "hold only one office, use --one-office-each; if the name may win both, use "
                "--no-one-office-each. In the terms, set one_office_each."
            )
