"""A rule and an axiom, as a search sees them."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, Protocol

import attrs
import numpy as np

from execvote._input.errors import NotApplicable, OutOfTime
from execvote._model.block import Block
from execvote._model.context import DEFAULT_SECONDS, Context, Steer
from execvote._model.domain import Domain
from execvote._model.election import Election, PowerSetting
from execvote._model.outcome import Outcome
from execvote._model.streams import stream
from execvote._model.verdict import Witness
from execvote._plugins.blocks import check_block, takes_blocks
from execvote._plugins.calls import hard_elections, run_rule
from execvote._plugins.choice import Choice
from execvote._plugins.judging import RuleRun, find_allocation, needs_rule, run_axiom
from execvote._plugins.kinds import Axiom, Library, Prover, Rule

if TYPE_CHECKING:
    from numpy.random import Generator as Random

_ELECTIONS_TO_A_CALL = 20  # in a block

Remembered = dict[Election, Outcome | NotApplicable | OutOfTime]
Enter = Callable[[Choice[Any], Election | None], None]
"""Told which plugin runs next, and on which election, so that a crash has a culprit."""


@attrs.define(slots=False, kw_only=True)
class Target:
    """What to refute, and within which budget.

    `elect` and `refutes` raise `OutOfTime` when the budget is spent. A search lets that through:
    it means that nothing was found.
    """

    _rule: Choice[Rule]
    _axiom: Choice[Axiom]
    offices: int | None = None
    """The number of offices that was asked for, if any."""
    power: PowerSetting = "subjective"
    """The widest power setting in which a violation counts."""
    blanks: bool = True
    """Whether a violation counts in an election in which some voter leaves an office blank."""
    seed: int = 0
    budget: float = math.inf
    """The most calls to the rule."""
    clock: Context = attrs.field(factory=Context)
    """The time limit of the whole search."""
    _seconds: float = DEFAULT_SECONDS
    _libraries: Sequence[Choice[Library]] = ()
    _provers: Sequence[Choice[Prover]] = ()
    _outcomes: Remembered | None = None  # shared by the axioms of one rule
    _search: "Choice[Search] | None" = None
    _enter: Enter = lambda plugin, election: None
    _wanted: Callable[["Target", Election, Outcome], bool] = lambda target, election, outcome: True
    calls: int = attrs.field(default=0, init=False)
    decided: int = attrs.field(default=0, init=False)
    """How many elections got a verdict."""
    not_applicable: int = attrs.field(default=0, init=False)
    undecided: int = attrs.field(default=0, init=False)
    drew: bool = attrs.field(default=False, init=False)
    """Whether the rule has drawn on chance."""
    reason: str = attrs.field(default="", init=False)
    """Why the rule or the axiom first refused an election."""
    rule_reason: str = attrs.field(default="", init=False)
    """Why the rule first did."""
    note: str = attrs.field(default="", init=False)
    """For the search to fill in: what it has tried so far, or where its election came from."""

    @property
    def rule(self) -> Rule:
        """The rule, for its attributes. Count with `elect`, which keeps to the budget."""
        return self._rule.plugin

    @property
    def axiom(self) -> Axiom:
        """The axiom, for its attributes. Check with `refutes`."""
        return self._axiom.plugin

    @property
    def implied(self) -> list[str]:
        """The names of the axioms that the axiom implies, the nearest first."""
        return [guarantee.axiom for guarantee in self._axiom.promises]

    @property
    def domain(self) -> Domain:
        """The elections in which a violation counts. A search should make no others."""
        return Domain(self.power, self.blanks)

    @property
    def tie_break(self) -> str:
        """How the rule breaks ties: by the declared "order", or by "lot"."""
        return self._rule.tie_break

    @cached_property
    def rng(self) -> "Random":
        """The search's own random stream."""
        return stream(self.seed, "search")

    def known_elections(self, *, only_for_axiom: bool = False) -> Iterator[tuple[str, Election]]:
        """The hard elections that the installed libraries have for every axiom, with their names.

        With `only_for_axiom`, those instead that they keep for this one, or one that it implies.
        """
        names = {self._axiom.name, *self.implied}
        for library in self._libraries:
            only_for = getattr(library.plugin, "only_for", {})
            for name, election in hard_elections(library).items():
                if names & set(only_for.get(name, ())) if only_for_axiom else name not in only_for:
                    yield name, election

    def elect(self, election: Election, *, steer: Steer | None = None) -> Outcome | None:
        """The rule's outcome on `election`, or None if it is not applicable or not done in time.

        With `steer`, each comparison of scores that the rule makes through `Count` calls
        `steer(candidates, scores, scale, high_wins)`, and seats the candidate whom that returns. It
        may raise `NotApplicable` to give the count up.
        """
        self._require_budget()
        self._called()
        outcomes = None if steer else self._outcomes  # a forced count is no outcome of the rule
        outcome = None if outcomes is None else outcomes.get(election)
        if outcome is None:
            self._enter(self._rule, election)
            try:
                context = Context(self.seed, self._rule.tie_break, self._limit(), steer=steer)
                outcome = run_rule(self._rule, election, context)
                self.drew |= context.drew
            except (NotApplicable, OutOfTime) as refusal:
                outcome = refusal
            if outcomes is not None:
                outcomes[election] = outcome
        if isinstance(outcome, NotApplicable):
            self.reason = self.reason or str(outcome)
            self.rule_reason = self.rule_reason or ("" if steer else str(outcome))
        self._returned(isinstance(outcome, NotApplicable), isinstance(outcome, OutOfTime))
        return outcome if isinstance(outcome, Outcome) else None

    def refutes(self, election: Election) -> Witness | None:
        """The witness, if `election` is in the `domain` and the rule violates the axiom on it."""
        if election not in self.domain:
            return None
        if election.slate.one_office_each is None:
            election = election.with_slate(attrs.evolve(election.slate, one_office_each=False))
        if (outcome := self.elect(election)) is None:
            return None
        self._enter(self._axiom, election)
        by = RuleRun(self._rule, self.seed, self.domain, self._called)
        verdict = run_axiom(self._axiom, election, outcome.winners, self._limit(), by)
        if verdict.status == "not-applicable":
            self.reason = self.reason or verdict.reason
        self.decided += verdict.status in ("holds", "violated")
        self._returned(verdict.status == "not-applicable", verdict.status == "undecided")
        return (
            verdict.witness if verdict.witness and self._wanted(self, election, outcome) else None
        )

    def sift(self, block: Block) -> list[int]:
        """The indexes of the elections of `block` that are still worth a call of `refutes`.

        That is all, unless the rule and the axiom take blocks. Then 20 elections count as one call.
        """
        self._require_budget()
        doubtful = np.ones(len(block), np.bool_)
        if takes_blocks(self._rule) and takes_blocks(self._axiom):
            recounts: list[int] = []
            by = RuleRun(self._rule, self.seed, self.domain, recounts.append)
            with suppress(NotApplicable, OutOfTime):
                self._enter(self._rule, block.election(0))
                winners = by.count_block(block, self._limit())
                self._enter(self._axiom, block.election(0))
                context = Context(seconds=self._limit())
                if needs_rule(self._axiom):
                    context = by.block_context(block, winners, self._limit())
                verdicts = check_block(self._axiom, block, winners, context)
                doubtful = np.isin(verdicts, (Block.VIOLATED, Block.UNSURE))
            self._called(math.ceil(sum(recounts) / _ELECTIONS_TO_A_CALL))
            self.decided += int((~doubtful).sum())
            self._returned(refused=False, late=False)
        indexes: list[int] = np.flatnonzero(doubtful).tolist()
        return indexes

    def can_be_met(self, election: Election) -> bool | None:
        """Whether some allocation of `election` meets the axiom, or None if that is not known.

        Where none does, every rule is refuted, so the election says nothing about this one.
        """
        if needs_rule(self._axiom):
            return None
        self._enter(self._axiom, election)
        answer = find_allocation(self._provers, election, [self._axiom], self._limit())
        self._returned(refused=False, late=False)
        return answer.exists

    def _require_budget(self) -> None:
        self.clock.check_time()
        if self.calls >= self.budget:
            raise OutOfTime(f"the budget of {self.calls:,} rule calls is spent")

    def _called(self, times: int = 1) -> None:
        self.calls += times

    def _returned(self, refused: bool, late: bool) -> None:
        self.not_applicable += refused
        self.undecided += late and self.clock.seconds_left > 0
        if self._search:
            self._enter(self._search, None)

    def _limit(self) -> float:
        return min(self._seconds, self.clock.seconds_left)


class Search(Protocol):
    """Looks for an election on which a rule violates an axiom.

    Optional: `looks_up = True` if it only tries elections that are already known. Such a search
    has no budget, and goes first. Among the others, a lower `order` (default 0) goes first.
    `calls` (default 2,000) is its number of rule calls when a run attacks a guarantee.
    """

    name: ClassVar[str]

    def find(self, target: Target) -> Election | None:
        """An election that `target.refutes`, or None. May raise `NotApplicable`."""
