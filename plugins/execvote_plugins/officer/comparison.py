"""What a separate election for each office would have given, and why the count differs."""

from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from typing import Any, NamedTuple

from execvote import Allocation, Candidate, Context, Election
from execvote.host import Registry, promote
from execvote_plugins.officer import wording
from execvote_plugins.officer.stages import Stage, elected


class Difference(NamedTuple):
    """A seat that `winner` has, where `independent` would have seated another, or nobody."""

    office: str
    winner: str | None
    independent: str | None
    why: str = ""


class Comparison(NamedTuple):
    """`independent`'s winners, and how many voters approve no winner either way."""

    winners: Allocation
    differences: list[Difference]
    unrepresented: int
    unrepresented_by_independent: int
    blank: int

    def to_json(self, count: Stage, others: Allocation) -> dict[str, Any]:
        """As JSON values. The seats outside the joint `count` have their winners in `others`."""
        return {
            "winners": {**others, **count.allocation(self.winners)},
            "differences": [difference._asdict() for difference in self.differences],
            "unrepresented": count.votes.json(self.unrepresented_by_independent),
        }


def compare(count: Stage, registry: Registry) -> Comparison:
    """`count` beside the result of the rule independent."""
    independent = registry.choose("rules", "independent").plugin
    election, ours = count.election, count.outcome.winners
    # Called directly: that one name would win twice here is no reason to stop the real count.
    theirs = independent.elect(election, Context(count.seed, count.rule.tie_break)).winners
    differences = list(_differences(election, ours, theirs))
    scores = _scores(count, {d.office: d.independent for d in differences})
    return Comparison(
        theirs,
        [
            d._replace(office=count.seat(d.office), why=_why(count, d, scores.get(d.office)))
            for d in differences
        ],
        _approving_none(election, _seated(ours)),
        _approving_none(election, _seated(theirs)),
        _approving_none(election, election.candidates),
    )


def _seated(winners: Allocation) -> list[Candidate]:
    return [Candidate(office, name) for office, name in winners.items() if name is not None]


def _approving_none(election: Election, candidates: Iterable[Candidate]) -> int:
    approving = 0
    for candidate in candidates:
        approving |= election.approvers[candidate]
    return election.voters - election.size(approving)


def _differences(election: Election, ours: Allocation, theirs: Allocation) -> Iterator[Difference]:
    """Who sits on which seat of one office is no difference."""
    for seats in election.slate.seats.values():
        passed_over = [theirs[seat] for seat in seats]
        changed = []
        for seat in seats:
            if ours[seat] in passed_over:
                passed_over.remove(ours[seat])
            else:
                changed.append(seat)
        for seat, name in zip(changed, passed_over, strict=True):
            yield Difference(seat, ours[seat], name)


def _scores(count: Stage, rivals: Mapping[str, str | None]) -> dict[str, Fraction]:
    """Each rival's score in the round that filled her office, if the rule weighs voters."""
    rule, election = count.reweighting, count.election
    waiting = {office for office, name in rivals.items() if name and count.outcome.winners[office]}
    scores, levels = {}, [election.everyone]
    for step in count.outcome.rounds:
        if rule is None or not waiting:
            break
        if step.office in waiting:
            waiting.remove(step.office)
            voters = election.approvers[Candidate(step.office, str(rivals[step.office]))]
            scores[step.office] = count.votes.of(1) * Fraction(
                sum(
                    rule.weight(s) * election.size(level & voters) for s, level in enumerate(levels)
                )
            )
        levels = promote(levels, election.approvers[Candidate(step.office, step.candidate)])
    return scores


def _why(count: Stage, difference: Difference, score: Fraction | None) -> str:
    election, winners = count.election, count.outcome.winners
    office, ours, theirs, _ = difference
    if theirs is None:
        return "Separate elections would have given its candidates other offices."
    rival = Candidate(office, theirs)
    person = election.slate.person
    for held in sorted(elected(election.slate, winners)):
        if person[held] == person[rival]:
            return f"{theirs} won {held.office} instead, and can hold only one office."
    approved = f"{theirs} has {count.votes.text(election.approvals[rival], 'approval')}"
    if ours is None:
        return f"{approved}, but {count.rule.label} left the office vacant."
    winner = Candidate(office, ours)
    approved += f" and {ours} {count.votes.figure(election.approvals[winner])}."
    if election.approvals[rival] == election.approvals[winner]:
        approved += f" By approvals alone that is a tie, which would go to {theirs}."
    if score is None:
        others = [other for other in _seated(winners) if other != winner]
        return (
            f"{approved} Of the other winners, {theirs}'s voters approve "
            f"{_mean(election, rival, others)} on average, and {ours}'s "
            f"{_mean(election, winner, others)}."
        )
    rounds = count.outcome.rounds
    index = next(i for i, step in enumerate(rounds) if step.office == office)
    earlier = [Candidate(step.office, step.candidate) for step in rounds[:index]]
    won = rounds[index].score
    result = f"{ours} led by {wording.number(won, score)} points to {wording.number(score, won)}"
    if score == won:
        result = f"they tied at {wording.number(score)}, and the tie went to {ours}"
    return (
        f"{approved} By round {index + 1}, {theirs}'s voters had "
        f"{_mean(election, rival, earlier)} winners on average and {ours}'s "
        f"{_mean(election, winner, earlier)}. Weighed by their winners, {result}."
    )


def _mean(election: Election, candidate: Candidate, winners: list[Candidate]) -> str:
    """How many of `winners` the voters of `candidate` approve, on average."""
    total = sum(election.support(election.approvers[candidate], winners))
    return f"{total / election.approvals[candidate]:.1f}"
