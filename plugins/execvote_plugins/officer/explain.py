"""A count's review and its replacements in sentences, for the terminal and the page alike."""

import math
from collections.abc import Iterator

from execvote import Allocation, Candidate
from execvote.host import Terminal, plural
from execvote_plugins.officer import effects, wording
from execvote_plugins.officer.comparison import Comparison, Difference
from execvote_plugins.officer.review import AXIOM, Fairness, Review
from execvote_plugins.officer.stages import Stage, elected
from execvote_plugins.officer.steps import Step
from execvote_plugins.officer.ties import Tie

_HOLDS = {
    AXIOM: "Every group got its due of winners. A third of the voters who agree on three seats are "
    "due one of them, and so for any share: some member of each group approves that many winners.",
    "power-pjr": "Every group got its due of power. A third of the voters are due as much as the "
    "3rd, 6th, 9th... heaviest of the offices on which they agree, and so for any share.",
    "power-ejr": "Every group got its due of power. Some member of it is within one office of the "
    "group's share of the offices on which it agrees, by her own measure of power.",
}


def round_texts(count: Step, review: Review) -> list[str]:
    """Each round, with who could no longer win it and what is known of its tie."""
    ties = {tie.round: _tie_text(count, tie) for tie in review.ties or ()}
    elsewhere, texts = _elected_elsewhere(count), []
    for number, step in enumerate(count.rounds, 1):
        parts = wording.round_text(step, count.by_lot), elsewhere.get(step.office), ties.get(number)
        texts.append(" ".join(filter(None, parts)))
    return texts


def surprises(count: Step, review: Review) -> dict[str, str]:
    """Why, for each seat that approvals alone would have given to somebody else."""
    poll, found = count.poll, _elected_elsewhere(count)
    for difference in review.comparison.differences if review.comparison else ():
        earlier = found.get(difference.office, "")
        if not (earlier and difference.independent and difference.independent in earlier):
            found[difference.office] = f"{earlier} {difference_text(difference)}".strip()
    for seat, rivals in _more_approved(count):
        rival = next((rival for rival in rivals if rival not in poll.withdrawn), rivals[0])
        approvals = poll.votes.text(poll.support[rival], "approval")
        why = "the rule also weighs who else has won"
        why = "has withdrawn" if rival in poll.withdrawn else why
        found.setdefault(seat, f"{rival.name} has {approvals}, which is more, but {why}.")
    return {seat: found[seat] for seat in count.winners if seat in found}


def _more_approved(count: Step) -> Iterator[tuple[str, list[Candidate]]]:
    """Each seat whose winner has fewer approvals than some who lost, and those, best first."""
    slate, support = count.election.slate, count.poll.support
    for office in slate.declared:
        holders = {count.winners[seat]: seat for seat in slate.seats[office.name]}
        losers = [Candidate(office.name, n) for n in office.candidates if n not in holders]
        losers.sort(key=lambda loser: -support[loser])
        for name, seat in holders.items():
            own = support[Candidate(office.name, name)] if name else math.inf
            if ahead := [loser for loser in losers if support[loser] > own]:
                yield seat, ahead


def _elected_elsewhere(count: Step) -> dict[str, str]:
    """A sentence for each seat that a more approved candidate lost by winning another office."""
    poll, person = count.poll, count.election.slate.person
    holds = {person[Candidate(seat, name)]: seat for seat, name in count.winners.items() if name}
    texts = {
        seat: " ".join(
            f"{c.name} has more approvals for {c.office} ({poll.votes.figure(poll.support[c])}), "
            f"but won {holds[person[c]]}, and can hold only one office."
            for c in rivals
            if person[c] in holds and c not in poll.withdrawn
        )
        for seat, rivals in _more_approved(count)
    }
    return {seat: text for seat, text in texts.items() if text}


def _tie_text(count: Step, tie: Tie) -> str:
    if tie.changes_winners is None:
        return tie.why_unknown
    if not tie.changes_winners:
        return "No other choice here would have changed the winners."
    first, *later = (f"{name} ({office})" for office, name in tie.choices)
    choice = f"choosing {first}"
    if later:
        choice += f", and then {wording.some(later)} in later ties,"
    newcomers = _newcomers(count, tie.winners) if tie.winners else []
    if not newcomers or newcomers == [f"{tie.choices[0].name} ({tie.choices[0].office})"]:
        return f"This tie mattered: {choice} would have changed the winners."
    return (
        f"This tie mattered: {choice} would have changed the winners, "
        f"and elected {wording.some(newcomers)}."
    )


def _newcomers(count: Step, winners: Allocation) -> list[str]:
    slate = count.election.slate
    real = elected(slate, count.winners)
    return [
        f"{name} ({seat})"
        for seat, name in winners.items()
        if name is not None and (slate.declared_as[seat], name) not in real
    ]


def difference_text(difference: Difference) -> str:
    office, winner, independent, why = difference
    return f"{office} would go to {independent or 'nobody'}, not {winner or 'nobody'}. {why}"


def comparison_text(count: Step, joint: Stage, comparison: Comparison) -> str:
    votes, ours = joint.votes, comparison.unrepresented
    verb = "has" if votes.of(ours) == 1 else "have"
    left = f"{votes.figure(ours)} of the {votes.text(joint.election.voters)} {verb} no winner"
    if not ours:
        left = "every voter has a winner"
    usual = "A separate election for each office"
    if _elected_elsewhere(count):
        usual = "Going by approvals alone, with one office for each person,"
    changes, theirs = len(comparison.differences), comparison.unrepresented_by_independent
    text = f"{usual} changes {plural(changes, 'winner') if changes else 'no winner'}."
    if ours == theirs:
        text += f" Either way, {left}."
    else:
        text += f" In this count {left}; in that one, {votes.figure(theirs)} would have none."
    if comparison.blank:
        text += f" That includes {votes.figure(comparison.blank)} with no mark that counts here."
    return text


def fairness_text(joint: Stage, fairness: Fairness) -> str:
    """A verdict in the members' words."""
    axiom, verdict, _ = fairness
    what = "winners" if axiom == AXIOM else "power"
    if witness := verdict.witness:
        who = effects.shortfall_text(joint, witness, of_power=axiom != AXIOM)
        return f"A group got less than its due of {what}: {who}"
    if verdict.status == "holds":
        return _HOLDS[axiom]
    return f"Whether every group got its due of {what} could not be checked in the time allowed."


def scope_text(count: Step) -> str:
    """What the review leaves out, if anything."""
    if count.joint is None or len(count.joint.election.offices) == len(count.winners):
        return ""
    return "This is about the joint count, without the seats that the terms keep out of it."


def replacement_texts(count: Step, step: Step) -> list[str]:
    """Who left, who came, and by which rule."""
    how = f"in one more round of {step.rule.label}"
    if step.rule.name != count.rule.name:
        how += f", since {count.rule.label} cannot resume a count"
    results = [
        f"{step.winners[seat]} takes {seat} {how}."
        if step.winners[seat]
        else f"{seat} falls vacant: {effects.why_vacant(step, seat)}."
        for seat, _ in step.leaving
    ]
    names = wording.listing([name for _, name in step.leaving])
    if len(results) == 1:
        texts = [f"{names} is struck from every ballot, and {results[0]}"]
    else:
        texts = [f"{names} are struck from every ballot, and their seats are filled together."]
        texts += results
    return [*texts, *effects.recount_texts(step)]


def replacement_rounds(step: Step) -> list[str]:
    """A tie for the one open seat always matters."""
    mattered = " Another choice would have changed the winner."
    if len(step.leaving) > 1:
        mattered = " Whether that mattered is not tested."
    return [
        wording.round_text(r, step.by_lot) + (mattered if r.tied_with else "") for r in step.rounds
    ]


def show_count(count: Step, review: Review, terminal: Terminal) -> None:
    before, after = effects.texts(count), effects.vacancy_texts(count)
    if before or count.rounds or after:
        terminal.heading("The count")
    for text in before:
        terminal.say(text)
    for number, text in enumerate(round_texts(count, review), 1):
        terminal.say(text, bullet=f"Round {number}: ")
    for text in after:
        terminal.say(text)


def show_review(count: Step, review: Review, terminal: Terminal) -> None:
    if (joint := count.joint) is None:
        return
    if review.comparison:
        terminal.heading("Against separate elections")
        compared = comparison_text(count, joint, review.comparison)
        terminal.say(f"{scope_text(count)} {compared}".strip())
        for difference in review.comparison.differences:
            terminal.say(difference_text(difference), bullet="- ")
    for heading, fairness in ("Fairness", review.fairness), ("Power", review.power):
        if fairness:
            status = fairness.verdict.status
            terminal.heading(f"{heading} ({fairness.axiom}: {status})")
            advice = (
                f" {effects.remedy(count, fairness.guaranteed_by)}" if status == "violated" else ""
            )
            style = "" if status == "holds" else wording.VERDICT_STYLES[status]
            terminal.say(fairness_text(joint, fairness) + advice, style)
