"""What members ask of a result: did a tie decide it, what would the usual way give, is it fair?"""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple, TypeVar

import attrs

from execvote import Context, ExecvoteError, Outcomes, OutOfTime, PluginError, Verdict
from execvote.host import DefaultLimit, Registry
from execvote_plugins.officer import comparison, ties
from execvote_plugins.officer.effects import remedy, shortfall_text
from execvote_plugins.officer.stages import Stage
from execvote_plugins.officer.steps import Step

T = TypeVar("T")

AXIOM = "partial-ejr"
_POWER_AXIOMS = {"objective": "power-pjr", "subjective": "power-ejr"}
_MANY_BALLOTS = 100_000


class Fairness(NamedTuple):
    """The verdict of an `axiom`, and after a violation the rules that guarantee it here."""

    axiom: str
    verdict: Verdict
    guaranteed_by: list[str]

    def to_json(self, joint: Stage) -> dict[str, Any]:
        witness = self.verdict.witness
        return {
            "axiom": self.axiom,
            "verdict": self.verdict.status,
            # Without the group's ballots, which may be millions. `check` lists them.
            "witness": witness
            and {
                "voters": joint.votes.json(joint.election.size(witness.group)),
                "agree": joint.allocation(witness.agree),
                "due": witness.due,
                "got": witness.got,
                "explanation": witness.explanation,
            },
            "guaranteed_by": self.guaranteed_by,
        }


class Review(NamedTuple):
    """All but the ties is about the joint count. A part that failed is None: `warnings` says why.

    `power` is None too where all offices have the same power.
    """

    ties: list[ties.Tie] | None
    comparison: comparison.Comparison | None
    fairness: Fairness | None
    power: Fairness | None
    warnings: list[str]
    errors: list[PluginError]

    def to_json(self, count: Step) -> dict[str, Any]:
        keys = ("unrepresented", "independent", "fairness", "power_fairness")
        values: dict[str, Any] = {"ties": self.ties and [tie.to_json() for tie in self.ties]}
        if (joint := count.joint) is None:
            return values | dict.fromkeys(keys)
        compared = self.comparison
        return values | {
            "unrepresented": compared and joint.votes.json(compared.unrepresented),
            "independent": compared and compared.to_json(joint, count.winners),
            "fairness": self.fairness and self.fairness.to_json(joint),
            "power_fairness": self.power and self.power.to_json(joint),
        }


def review(count: Step, registry: Registry, seconds: float | None = None) -> Review:
    """Unless `seconds` asks for more, nothing here keeps the result waiting for long."""
    if (joint := count.joint) is None:
        return Review([], None, None, None, [], [])
    warnings: list[str] = []
    errors: list[PluginError] = []

    def attempt(what: str, part: Callable[[], T]) -> T | None:
        try:
            return part()
        except Exception as error:  # the count stands whatever happens to its commentary
            warnings.append(f"{what} failed, which does not affect the count: {error!r}")
            return None

    def judge(axiom: str) -> Fairness | None:
        limit = seconds or DefaultLimit(0.25 if len(joint.election.counts) > _MANY_BALLOTS else 1)
        found = attempt(
            f"the check of {axiom}", lambda: _check(count, joint, axiom, registry, limit)
        )
        if found and found.verdict.status == "violated":
            warnings.append(f"the result violates {axiom}. {remedy(count, found.guaranteed_by)}")
            # If some offices came first, the rule's guarantees do not cover the result.
            promises = [] if count.stages[1:] else count.rule.promised_on(joint.election, axiom)
            errors.extend(map(count.rule.broken, promises[:1]))
        return found

    tied = attempt("the analysis of ties", lambda: _ties(count, seconds or DefaultLimit(3)))
    compared = attempt(
        "the comparison with independent", lambda: comparison.compare(joint, registry)
    )
    fairness, axiom = judge(AXIOM), _POWER_AXIOMS.get(joint.election.power_setting)
    return Review(tied, compared, fairness, judge(axiom) if axiom else None, warnings, errors)


def outcomes_of(counted: Step, registry: Registry, seconds: float) -> Outcomes:
    """The winners under each way to break the count's ties, its own first."""
    found = Outcomes([dict(counted.winners)])
    found.complete = not any(recount.had_tie for recount in counted.recounts)
    # Other winners would change what a later stage starts from, or which seats are re-opened.
    may_reopen = counted.election.slate.one_office_each and any(counted.poll.rejections.values())
    for stage in counted.stages:
        context = attrs.evolve(stage.context(), seconds=seconds)
        own = registry.ask(
            "execvote_outcomes", rule=stage.rule, election=stage.election, context=context
        )
        if stage is counted.stages[-1] and not may_reopen:
            found += [found[0] | stage.allocation(winners) for winners in own[1:]]
        elif own[1:]:
            found.complete = False
        found.complete &= own.complete
    return found


def _ties(count: Step, seconds: float) -> list[ties.Tie]:
    """The ties of each stage, with their rounds and seats as the whole count has them."""
    found, before = [], 0
    for stage in count.stages:
        for tie in ties.analyse(stage, seconds):
            # Other winners are an example only if nothing follows them: no stage, and no recount.
            final = stage is count.stages[-1] and not any(count.poll.rejections.values())
            example = tie.winners and {**count.winners, **stage.allocation(tie.winners)}
            choices = tuple(map(stage.candidate, tie.choices))
            found.append(
                tie._replace(
                    round=before + tie.round, choices=choices, winners=example if final else None
                )
            )
        before += len(stage.outcome.rounds)
    return found


def _check(count: Step, joint: Stage, name: str, registry: Registry, seconds: float) -> Fairness:
    # Not through `execvote.check`, which would also pay to learn whether the verdict is vacuous.
    axiom = registry.choose("axioms", name)
    case = joint.election, joint.outcome.winners, Context(seconds=seconds)
    try:
        witness = axiom.origin.guard(axiom.plugin.check, *case)
    except OutOfTime as error:
        return Fairness(name, Verdict("undecided", reason=str(error)), [])
    if witness is None:
        return Fairness(name, Verdict("holds", vacuous=None), [])
    if joint.votes.unit is not None:  # the axiom takes each unit of weight for a voter
        text = shortfall_text(joint, witness, of_power=name != AXIOM)
        witness = attrs.evolve(witness, explanation=text)
    rules = _guarantors(joint, name, registry)
    others = [rule for rule in rules if rule != count.rule.name or count.stages[1:]]
    return Fairness(name, Verdict("violated", witness), others)


def _guarantors(joint: Stage, axiom: str, registry: Registry) -> list[str]:
    """The rules that come with a proof of `axiom` for an election like this."""
    names = []
    for name in registry.plugins("rules"):
        with suppress(ExecvoteError):  # a rule that needs options, or is broken, is no advice
            guarantees = registry.choose("rules", name).promised_on(joint.election, axiom)
            if any(guarantee.proof for guarantee in guarantees):
                names.append(name)
    return sorted(names)
