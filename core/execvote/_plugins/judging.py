"""Calling axioms and measures, and holding them to their side of the contract."""

from collections.abc import Callable, Hashable, Iterable
from typing import Any

import attrs
import numpy as np

from execvote._input.errors import NotApplicable, OutOfTime
from execvote._model.block import Block, Winners, places
from execvote._model.context import Context
from execvote._model.domain import Domain
from execvote._model.election import Allocation, Election
from execvote._model.verdict import Existence, Verdict, Witness
from execvote._plugins.blocks import elect_block, takes_blocks
from execvote._plugins.calls import UnsettledPersons, run_rule
from execvote._plugins.choice import Choice
from execvote._plugins.kinds import Axiom, Prover, Rule


def needs_rule(check: Choice[Any]) -> bool:
    """Whether a `check`, an axiom or a measure, counts changed elections."""
    return bool(getattr(check.plugin, "needs_rule", False))


@attrs.frozen(eq=False)
class RuleRun:
    """How some winners came about. `on_recount` is told how many counts are made from this."""

    rule: Choice[Rule]
    seed: int
    domain: Domain = attrs.field(factory=Domain)
    on_recount: Callable[[int], None] = lambda counts: None

    def count(self, election: Election, seconds: float) -> Allocation | None:
        """The rule's winners in `election`. Raises `NotApplicable` if it draws on chance."""
        self.on_recount(1)
        context = Context(self.seed, self.rule.tie_break, seconds)
        outcome = run_rule(self.rule, election, context, rounds=False)
        if context.drew:
            raise NotApplicable("the rule draws on chance, so two counts cannot be compared.")
        return outcome.winners

    def count_block(self, block: Block, seconds: float) -> Winners:
        """As `count`, for each election of `block`."""
        context = Context(self.seed, seconds=seconds)
        context.check_time()
        winners = elect_block(self.rule, block, context)
        self.on_recount(len(block))
        for index in np.flatnonzero((winners == Block.UNSURE).any(axis=0)).tolist():
            alone = RuleRun(self.rule, self.seed).count(block.election(index), context.seconds_left)
            winners[:, index] = places(block.slate, alone or {})
        return winners

    def block_context(self, block: Block, winners: Winners, seconds: float) -> Context:
        """As `context`, for the `winners` of a whole `block`. It can recount only blocks."""
        if not self.domain.blanks:
            raise NotApplicable("a changed election may lie outside the domain.")
        clock = Context(seconds=seconds)
        if not np.array_equal(self.count_block(Block(block.slate, block.marks), seconds), winners):
            raise NotApplicable("these are not the winners that the rule gives.")
        return Context(
            seconds=seconds, recount_block=lambda b: self.count_block(b, clock.seconds_left)
        )

    def context(self, election: Election, winners: Allocation, seconds: float) -> Context:
        """A context that can recount. Raises `NotApplicable` unless the rule can be repeated."""
        bounded = self.domain != Domain() and election in self.domain

        def recount(changed: Election) -> Allocation | None:
            if bounded and changed not in self.domain:
                return None
            context.check_time()
            try:
                return self.count(changed, context.seconds_left)
            except UnsettledPersons as error:
                raise NotApplicable(f"in a changed election, {error}") from error

        recounts: dict[str, Any] = {"recount": recount}
        if self.domain.blanks and takes_blocks(self.rule):
            recounts["recount_block"] = lambda block: self.count_block(block, context.seconds_left)
        context: Context = Context(self.seed, self.rule.tie_break, seconds, **recounts)
        if recount(election) != winners:
            raise NotApplicable("these are not the winners that the rule gives.")
        return context


def required(by: RuleRun | None) -> RuleRun:
    """`by`, for a check that cannot do without."""
    if by is None:
        raise NotApplicable(
            "it is about a rule, and the winners came without one: name it with --rule or rule=."
        )
    return by


def strongest_first(axioms: Iterable[Choice[Axiom]]) -> list[Choice[Axiom]]:
    """The order in which a `Judge` can skip most checks."""
    return sorted(axioms, key=lambda axiom: -len({p.axiom for p in axiom.promises}))


class Judge:
    """Gives verdicts on one election, and does no check whose answer follows from earlier ones.

    It trusts only a proved implication within one package, so that no plugin can change the
    verdicts of another's axiom.
    """

    def __init__(self, election: Election, seconds: float) -> None:
        self._election = election
        self._seconds = seconds
        self._vacuous: dict[str, bool | None] = {}
        self._given: dict[Hashable, dict[str, tuple[Choice[Axiom], Verdict]]] = {}

    def verdict(
        self, axiom: Choice[Axiom], winners: Allocation, by: RuleRun | None = None
    ) -> Verdict:
        """The verdict, with its vacuity. Raises `PluginError` if the axiom fails."""
        # Two rules with the same winners share a verdict, unless it is about the rule.
        key = tuple(winners.values()), by if needs_rule(axiom) else None
        given = self._given.setdefault(key, {})
        if axiom.label not in given:
            implied = any(
                verdict.status == "holds" and guarantee.proof and guarantee.covers(self._election)
                for stronger, verdict in given.values()
                if stronger.origin.package == axiom.origin.package
                for guarantee in stronger.promised(axiom)
                if not guarantee.of_rules
            )
            verdict = Verdict("holds")
            if not implied:
                verdict = run_axiom(axiom, self._election, winners, self._seconds, by)
            if verdict.status == "holds":
                verdict = attrs.evolve(verdict, vacuous=self._is_vacuous(axiom))
            given[axiom.label] = axiom, verdict
        return given[axiom.label][1]

    def _is_vacuous(self, axiom: Choice[Any]) -> bool | None:
        if axiom.label not in self._vacuous:
            answer = False
            try:
                if test := getattr(axiom.plugin, "vacuous", None):
                    answer = axiom.origin.call(test, self._election, Context(seconds=self._seconds))
                self._vacuous[axiom.label] = None if answer is None else bool(answer)
            except (OutOfTime, NotApplicable):
                self._vacuous[axiom.label] = None
        return self._vacuous[axiom.label]


def run_axiom(
    axiom: Choice[Axiom],
    election: Election,
    winners: Allocation,
    seconds: float,
    by: RuleRun | None = None,
) -> Verdict:
    """The verdict of `axiom` on `winners` in `election` within `seconds`, without its vacuity.

    An axiom about the rule needs to know `by` what they were elected.
    """
    try:
        context = Context(seconds=seconds)
        if needs_rule(axiom):
            context = required(by).context(election, winners, seconds)
        witness = axiom.origin.call(axiom.plugin.check, election, dict(winners), context)
    except OutOfTime as error:
        return Verdict("undecided", reason=str(error))
    except NotApplicable as error:
        return Verdict("not-applicable", reason=str(error))
    if witness is None:
        return Verdict("holds")
    if not isinstance(witness, Witness):
        raise axiom.origin.failure(f"returned {type(witness).__name__}. Return a Witness or None.")
    if witness.group >> len(election.counts) not in (0, -1):  # `~approvers` has endless bits
        raise axiom.origin.failure(
            "returned a Witness whose group has bits beyond the ballots. "
            "Bit i stands for election.ballots[i]."
        )
    for kind, offices in (("agree", witness.agree), ("better", witness.better or {})):
        for pair in offices.items():
            if pair[1] is not None and pair not in election.approvers:
                cause = f"returned a Witness whose `{kind}` has {pair!r}, who is no candidate."
                raise axiom.origin.failure(cause)
    group = witness.group & election.everyone
    return Verdict("violated", attrs.evolve(witness, group=group))


def find_allocation(
    provers: Iterable[Choice[Prover]],
    election: Election,
    axioms: list[Choice[Axiom]],
    seconds: float,
) -> Existence:
    """The first answer of `provers` on whether some allocation meets all `axioms`."""
    answer = Existence(None, reason="No installed prover can tell.")
    context = Context(seconds=seconds)
    for prover in provers:
        if answer.exists is None and (method := getattr(prover.plugin, "exists", None)):
            answer = prover.origin.guard(method, election, axioms, context)
    return answer
