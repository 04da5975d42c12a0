"""Where the terms leave open something that bears on an election, its count stops."""

from collections.abc import Iterator, Mapping
from typing import Any

import attrs

from execvote import Candidate, InputError, Reading, Slate
from execvote.host import fold, toml_value
from execvote_plugins.officer import steps
from execvote_plugins.officer.stages import PAPERS_RULE, elected
from execvote_plugins.officer.steps import Step
from execvote_plugins.officer.terms import Terms
from execvote_plugins.toolkit.ballots.names import near_twins, twin_nominees
from execvote_plugins.toolkit.ballots.stops import Stop, unexplained

POWER = Stop(
    f"The offices have unequal power, which {PAPERS_RULE} ignores, and no rule is named.",
    [{"rule": "power-phragmen"}, {"rule": PAPERS_RULE}],
)
SEED = Stop(
    "The count draws lots, but has no seed. Draw one in public after the close.", [{"seed": "N"}]
)
_REOPEN = [{"reopen_decides": "seats"}, {"reopen_decides": "winners"}]
_UNOPPOSED = [{"unopposed": "declare"}, {"unopposed": "count"}]
_ONE_EACH = [{"one_office_each": True}, {"one_office_each": False}]


def before_the_vote(slate: Slate, terms: Terms, values: Mapping[str, Any]) -> Iterator[Stop]:
    """Each term that `values` leave open, and that may stop a count of `slate`."""
    if len({office.power for office in slate.declared}) > 1 and "rule" not in values:
        yield POWER
    if offices := [] if "unopposed" in values else terms.unopposed(slate):
        cause = f'"{offices[0]}" is unopposed. Declare it outside the joint count, or count it.'
        yield Stop(cause, _UNOPPOSED)
    if "keep" not in values:
        cause = "If a voter casts several ballots, keep says which counts."
        yield Stop(cause, [{"keep": keep} for keep in ("last", "first", "all")])
    if "reopen" in values and "reopen_decides" not in values:
        yield Stop(
            "If a winner has no more approvals than the option to re-open, reopen_decides says "
            'whether she stays ("seats") or cannot win ("winners").',
            _REOPEN,
        )
    if values.get("tie_break") == "lot" and "seed" not in values:
        yield Stop("The lot has no seed. Draw one in public after the close, and give --seed.")
    names = [name for _, name in slate.columns]
    one_each = values.get("one_office_each", slate.one_office_each)
    yield from (Stop(cause, acceptable=True) for cause in twin_nominees(slate, one_each))
    if one_each is None and (len(set(map(fold, names))) < len(names) or near_twins(names)):
        yield Stop(
            "A name, or nearly the same, stands twice. If it wins two offices, one_office_each "
            "says whether it is one person, who may hold only one.",
            _ONE_EACH,
        )


def with_choices(stop: Stop) -> str:
    """An open term, with each line of a terms file that would settle it."""
    lines = [f"{k} = {toml_value(v)}" for choice in stop.choices for k, v in choice.items()]
    return f"{stop.cause} Choose {' or '.join(lines)}." if lines else stop.cause


def stop_for(stop: Stop) -> InputError:
    """The error for an open term, with each flag that would settle it after the vote."""
    flags = (f"--{k.replace('_', '-')} {v}" for choice in stop.choices for k, v in choice.items())
    term = next(iter(stop.choices[0]))
    return InputError(f"{stop.cause} Settle the term {term}: give {' or '.join(flags)}.")


def require_same_successors(step: Step, by_power: Step) -> None:
    """Stop a replacement by a rule that ignores power, if one that heeds it elects others."""
    if step.winners != by_power.winners:
        cause = f"The count's rule cannot resume, and {PAPERS_RULE} ignores the offices' power."
        choices = [{"rule": each.rule.name} for each in (by_power, step)]
        raise stop_for(Stop(f"{cause} That changes who is elected.", choices))


def twin_winners(count: Step) -> Iterator[str]:
    """A doubt for each two winners who may be one person, while one_office_each is open."""
    names = {fold(name): name for name in count.winners.values() if name}
    if count.election.slate.one_office_each is None:
        for first, second in near_twins(list(names.values())):
            yield (
                f'The winners "{first}" and "{second}" are spelt almost alike. If they are one '
                "person, correct the list; if a person may win twice, give --no-one-office-each."
            )


def require_accepted_winners(step: Step) -> None:
    """Stop if a winner does not beat the option to re-open, and no term says that she may win."""
    poll = step.poll
    for winner in sorted(elected(step.election.slate, step.winners)):
        bar, support = poll.rejections[winner.office], poll.support[winner]
        if bar and support <= bar and poll.terms.term("reopen_decides") is None:
            cause = (
                f'"{winner.name}" would win "{winner.office}" with no more approvals than '
                f'"{poll.terms.reopen}". With "seats" she wins; with "winners" only those with '
                "more approvals than the option can."
            )
            raise stop_for(Stop(cause, _REOPEN))


def require_unopposed_settled(count: Step, seconds: float) -> None:
    """Stop a count without terms if declaring its unopposed offices would change a winner."""
    poll, slate = count.poll, count.election.slate
    if poll.terms.term("unopposed") is None and (offices := poll.terms.unopposed(slate)):
        terms = attrs.evolve(poll.terms, later={"unopposed": "declare"})
        other = steps.count(attrs.evolve(poll, terms=terms), count.rule, count.seed, seconds)
        if elected(slate, other.winners) != elected(slate, count.winners):
            cause = f'"{offices[0]}" is unopposed, and declaring it would change the winners.'
            raise stop_for(Stop(cause, _UNOPPOSED))


def with_doubts(reading: Reading, doubts: list[str], *, accepted: bool) -> Reading:
    """`reading` with further `doubts` for the record. Raises `InputError` unless `accepted`."""
    if doubts and not accepted:
        raise unexplained([Stop(doubt, acceptable=True) for doubt in doubts])
    warnings = (*doubts, *reading.warnings)
    return attrs.evolve(reading, unsettled=(*reading.unsettled, *doubts), warnings=warnings)


def undeclared_option(count: Step) -> Iterator[str]:
    """A doubt for each nominee who reads like the option to re-open, if no winner beats it."""
    from execvote_plugins.toolkit.ballots.draft import is_like_option

    slate, support = count.election.slate, count.poll.support
    winners = elected(slate, count.winners)
    for option in (Candidate(*column) for column in slate.columns if is_like_option(column.name)):
        if any(own.office == option.office and support[own] <= support[option] for own in winners):
            yield (
                f'"{option.name}" is counted as a person, and the winner of "{option.office}" has '
                f'no more approvals. If it rejects them all, put reopen = "{option.name}" in the '
                "terms."
            )
