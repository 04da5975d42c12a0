"""In sentences: what the turnout and the terms did, why a seat is vacant, and who fell short."""

from collections.abc import Iterator
from fractions import Fraction

from execvote import Candidate, Witness
from execvote.host import Terminal, plural
from execvote_plugins.officer.poll import Poll
from execvote_plugins.officer.procedure import electorate_text, period_text
from execvote_plugins.officer.stages import Stage
from execvote_plugins.officer.steps import Step
from execvote_plugins.officer.terms import Terms
from execvote_plugins.officer.wording import listing, number, some
from execvote_plugins.toolkit.ballots.turnout import Turnout


def turnout_text(turnout: Turnout) -> str:
    text = (
        f"{plural(turnout.received, 'ballot')} received, {turnout.set_aside:,} set aside, "
        f"{turnout.counted:,} counted, of which {turnout.blank:,} blank and {turnout.void:,} void."
    )
    if turnout.roll:
        share = turnout.counted / turnout.roll
        text += f" That is {share:.1%} of the {plural(turnout.roll, 'member')} on the roll."
    return text


def quorum_text(poll: Poll) -> str:
    """Whether the quorum is met, or nothing if there is none."""
    if poll.turnout is None or poll.turnout.quorum is None:
        return ""
    verdict = "is not met, so nobody is elected" if poll.lacks_quorum else "is met"
    return f"The quorum of {plural(poll.turnout.quorum, 'ballot')} {verdict}."


def show_turnout(poll: Poll, terminal: Terminal) -> None:
    if poll.turnout and (poll.terms.content or poll.turnout.roll or poll.turnout.set_aside):
        terminal.heading("Turnout")
        terminal.say(f"{turnout_text(poll.turnout)} {quorum_text(poll)}".strip())
    if poll.terms.fingerprint:
        terminal.say("The fingerprint of the terms:")
        terminal.verbatim(poll.terms.fingerprint)
    if poll.terms.added:
        terminal.say(f"Chosen after the vote, and not in the terms: {', '.join(poll.terms.added)}.")


def terms_texts(terms: Terms) -> list[str]:
    """The terms on when and for what members may vote, and on who can win."""
    found = [f"Only ballots cast {period} count."] if (period := period_text(terms)) else []
    for office, electorate in terms.electorates.items():
        found.append(f"Only members {electorate_text(electorate)} may vote for {office}.")
    if terms.reopen and terms.term("reopen_decides") == "winners":
        found.append(f'Only a candidate with more approvals than "{terms.reopen}" can win.')
    return found


def texts(count: Step) -> list[str]:
    """What the terms did before the first round, in the order in which they act."""
    poll, votes, found = count.poll, count.poll.votes, list[str]()
    if poll.lacks_quorum:
        return [quorum_text(poll)]
    found += terms_texts(poll.terms)
    if votes.unit is not None:
        found.append(f"Each ballot counts by its weight: {votes.text(poll.cast.voters)} in all.")
    for candidate in poll.withdrawn:
        approvals = votes.text(poll.support[candidate], "approval")
        found.append(f"{candidate.name} has withdrawn from {candidate.office}, with {approvals}.")
    found += [
        f"{count.winners[seat]} is declared elected to {seat}, unopposed, which changes no weight."
        for seat in count.declared
    ]
    if len(count.stages) > 1:
        first = list(count.stages[0].election.slate.seats)
        found.append(f"{listing(first)} {'is' if len(first) == 1 else 'are'} counted first.")
    return [*found, *recount_texts(count)]


def recount_texts(step: Step) -> Iterator[str]:
    for lowered, had_tie in step.recounts:
        numbers = listing([f"{plural(seats, 'seat')} of {o}" for o, seats in lowered.items()])
        tie = " The count before had a tie, which may have mattered." if had_tie else ""
        yield (
            f"The count was redone to fill {numbers}, since a candidate there who beat the option "
            f"to re-open had won another office.{tie}"
        )


def vacancy_texts(count: Step) -> list[str]:
    vacant = [] if count.poll.lacks_quorum else [s for s, name in count.winners.items() if not name]
    return [f"{seat} stays vacant: {why_vacant(count, seat)}." for seat in vacant]


def remedy(count: Step, rules: list[str]) -> str:
    """A sentence on what would have avoided a violation."""
    if count.stages[-1].election.slate.stands_twice:
        return "No rule guarantees it where a person stands for several offices or seats."
    if not rules:
        return "No installed rule guarantees it for this election."
    proviso = ", if no office is counted first" if count.stages[1:] else ""
    if len(rules) == 1:
        return f"The rule {rules[0]} guarantees it{proviso}."
    return f"The rules {listing(rules)} guarantee it{proviso}."


def shortfall_text(joint: Stage, witness: Witness, *, of_power: bool) -> str:
    """Who got less than their due, in the members' words."""
    votes, election = joint.votes, joint.election
    agreed = [f"{name} ({seat})" for seat, name in joint.allocation(witness.agree).items()]
    due, got = (number(Fraction(figure or 0)) for figure in (witness.due, witness.got))
    most = "any" if got == "0" else f"more than {got}"
    short = f"They are due {due} of the winners, but none of them approves {most}."
    if of_power:
        short = f"They are due offices with a power of {due}, but get {got}."
    return (
        f"{votes.figure(election.size(witness.group))} of the "
        f"{votes.text(election.voters)} agreed on {some(agreed)}. {short}"
    )


def why_vacant(step: Step, seat: str) -> str:
    """The reason why nobody holds `seat` after `step`, as the end of a sentence."""
    poll, slate = step.poll, step.election.slate
    office = slate.declared_as[seat]
    sitting = {step.winners[own] for own in slate.seats[office]}
    free = [name for name in step.eligible(office) if name not in sitting]
    barred = list(_barred(step, office, poll.rejections[office] if seat in step.reopened else None))
    if seat in step.reopened:
        option = f'the {poll.votes.figure(poll.rejections[office])} of "{poll.terms.reopen}"'
        accepted = len(step.accepted(office))
        if accepted > len(sitting - {None}):
            return f"it is re-opened, since an earlier count left too few with more than {option}"
        who = f"only {plural(accepted, 'candidate')}" if accepted else "no candidate"
        verb = "have" if accepted > 1 else "has"
        reason = (
            f"it is re-opened, since {who} who could hold it {verb} more approvals than {option}"
        )
        return f"{reason} ({some(barred)})" if barred else reason
    if approved := [name for name in free if poll.support[Candidate(office, name)]]:
        return f"{step.rule.label} gave it to nobody, although {some(approved)} could take it"
    if not barred and free:
        return "nobody approves a candidate who could take it"
    rest = "nobody approves another candidate" if free else "no other candidate is left"
    return f"{some(barred, 300)}, and {rest}" if barred else rest


def _barred(step: Step, office: str, bar: int | None) -> Iterator[str]:
    """Why each approved nominee for `office` cannot take another seat of it, unless just struck.

    With a `bar` to beat, only those matter who beat it, and who do not sit in this office.
    """
    slate, poll = step.election.slate, step.poll
    holds = {slate.person[Candidate(s, name)]: s for s, name in step.winners.items() if name}
    struck = {slate.person[c]: c for c in step.struck}
    for candidate in (c for c in slate.columns if c.office == office):
        person, support = slate.person[candidate], poll.support[candidate]
        if bar is not None and (support <= bar or holds.get(person) in slate.seats[office]):
            continue
        if candidate in poll.withdrawn:
            yield f"{candidate.name} has withdrawn"
        elif person in holds and support:
            yield f"{candidate.name} already holds {holds[person]}"
        elif person in struck and support:
            left = struck[person]
            if left not in step.leaving or slate.declared_as[left.office] != office:
                yield f"{candidate.name} was struck"
