"""The searches for one rule, as a job."""

import json
import math
import time
import warnings
from collections.abc import Sequence
from typing import Any

import attrs

from execvote import (
    Axiom,
    Context,
    Domain,
    Election,
    ExecvoteError,
    Hunt,
    Library,
    PluginError,
    Rule,
    Search,
)
from execvote.harness import DEFAULT_SECONDS, Source, Watch, hang_limit, includes, trouble_of
from execvote.host import Attempt, Choice, Executor, Job, Prover, Registry, Result, Setup, Step
from execvote_plugins.matrix.entries import best_guarantee, scoped
from execvote_plugins.matrix.hunting import Hunter, Remembered, looks_up

_THINKING_SECONDS = 60  # how long a search without a time limit may go between calls to the rule


@attrs.frozen
class Question:
    """Does the rule violate `axiom` within `domain`? `sample` is an election where it did.

    An `attack` on a guarantee asks no prover how far it holds.
    """

    series: str
    axiom: Choice[Axiom]
    domain: Domain
    sample: tuple[Source, int] | None = None
    attack: bool = False


@attrs.frozen
class SearchJob:
    """Each result's detail is a `Hunt` as JSON, with the `seconds` that it took.

    `seconds` limits a call to the rule or an axiom. Each search has a `budget` of rule calls, and
    all of them together a `total` of seconds.
    """

    rule: Choice[Rule]
    questions: Sequence[Question]
    searches: Sequence[Choice[Search]]
    libraries: Sequence[Choice[Library]]
    seed: int
    seconds: float
    budget: float = math.inf
    total: float = math.inf
    offices: int | None = None
    provers: Sequence[Choice[Prover]] = ()
    failed: tuple[int, str] | None = None

    def run(self, watch: Watch) -> list[Result]:
        outcomes: Remembered = {}
        clock = Context(seconds=self.total)
        return [
            Result(question.series, 0, *self._result(index, watch, outcomes, clock))
            for index, question in enumerate(self.questions)
        ]

    def without(self, step: Step, cause: str) -> list[Job]:
        return [
            attrs.evolve(
                self, questions=[question], failed=(step[1], cause) if index == step[0] else None
            )
            for index, question in enumerate(self.questions)
        ]

    def answer(self, executor: Choice[Executor], setup: Setup) -> Hunt:
        """Do a job of one question on its own. Raises `PluginError` if a plugin fails."""
        ((result,),) = executor.origin.guard(lambda: list(executor.plugin.run(iter([self]), setup)))
        detail = json.loads(str(result.detail))
        if result.status == "searched":
            return Hunt.from_json(detail)
        error = PluginError(detail["message"])
        if detail["trace"]:
            error.add_note(detail["trace"])
        raise error

    def _result(
        self, index: int, watch: Watch, outcomes: Remembered, clock: Context
    ) -> tuple[str, str]:
        question, started = self.questions[index], time.monotonic()
        plugins: list[Choice[Any]] = [self.rule, question.axiom, *self.searches]
        positions = {id(plugin): position for position, plugin in enumerate(plugins)}
        latest: Election | None = None

        def enter(plugin: Choice[Any], election: Election | None) -> None:
            nonlocal latest
            if election is None:
                thinking = _THINKING_SECONDS if self.total == math.inf else self.total
                limit = hang_limit(self.seconds) + thinking
            else:
                limit = hang_limit(self.seconds, len(election.counts) * len(election.candidates))
            latest = election
            watch((index, positions[id(plugin)], 0), limit)

        hunter = Hunter(
            rule=self.rule,
            axiom=question.axiom,
            libraries=self.libraries,
            seed=self.seed,
            seconds=self.seconds,
            offices=self.offices,
            domain=question.domain,
            provers=self.provers,
            outcomes=outcomes,
            enter=enter,
            searching_on=self.searches,
        )
        try:
            if self.failed and self.failed[1].startswith("hung") and question.attack:
                return self._cut_short(question)
            if self.failed:
                raise plugins[self.failed[0]].origin.failure(self.failed[1])
            hunt = self._hunt(hunter, question, clock)
            if not question.attack:
                hunt = attrs.evolve(hunt, holds_up_to=hunter.holds_up_to())
            return "searched", json.dumps(hunt.to_json() | {"seconds": time.monotonic() - started})
        except ExecvoteError as error:
            return trouble_of(error, content=latest.to_dict() if latest else None)

    def _cut_short(self, question: Question) -> tuple[str, str]:
        """The end of an attack that hung: its elections can be far too large for a sound rule."""
        note = "one election took too long"
        tried = tuple(Attempt(s.label, 0, 0, 0, note, cut_short=True) for s in self.searches)
        hunt = Hunt(self.rule.label, question.axiom.label, tried, None)
        return "searched", json.dumps(hunt.to_json() | {"seconds": hang_limit(self.seconds)})

    def _hunt(self, hunter: Hunter, question: Question, clock: Context) -> Hunt:
        # Known elections are small already, and a sample in hand beats a search from scratch.
        lookups = [search for search in self.searches if looks_up(search)]
        first = hunter.hunt(lookups, budget=self.budget, seconds=clock.seconds_left)
        if not first.found and question.sample:
            source, number = question.sample
            replay = attrs.evolve(
                hunter, seed=source.rule_seed(number), outcomes=None, searching_on=()
            )
            evidence = replay.confirm(source.election(number), "scenario", source.place(number))
            if evidence:
                first = attrs.evolve(first, evidence=attrs.evolve(evidence, scenario=source.name))
        if first.found:
            return first
        others = [search for search in self.searches if not looks_up(search)]
        then = hunter.hunt(others, budget=self.budget, seconds=clock.seconds_left)
        return attrs.evolve(then, tried=first.tried + then.tried)


def hunt(
    registry: Registry,
    rule: Choice[Rule],
    axiom: Choice[Axiom],
    searches: Sequence[Choice[Search]],
    domain: Domain,
    executor: Choice[Executor],
    seconds: float = math.inf,
    budget: float = math.inf,
    seed: int = 0,
    offices: int | None = None,
) -> Hunt:
    """One cell's hunt. Where the rule's guarantee is for some power only, that gets its own."""
    libraries, broken = registry.libraries() if any(map(looks_up, searches)) else ([], [])
    for warning in broken:
        warnings.warn(warning, stacklevel=2)
    setup = registry.setup([rule, axiom, *searches, *libraries])
    clock, limit = Context(seconds=seconds), min(seconds, float(DEFAULT_SECONDS))

    def search(
        elections: Domain, total: float, methods: Sequence[Choice[Search]] = searches
    ) -> Hunt:
        question = Question("hunt", axiom, elections, attack=budget < math.inf)
        job = SearchJob(rule, [question], methods, libraries, seed, limit, budget, total, offices)
        return attrs.evolve(job, provers=registry.defaults("provers")).answer(executor, setup)

    guarantee = best_guarantee(rule.promised(axiom), domain)
    if guarantee is None or includes(guarantee.power, domain.power):
        return search(domain, seconds)
    wide = search(domain, seconds / 2)
    if wide.election and guarantee.covers(wide.election):
        return wide
    # Our own guarantees have met the other searches in the tests.
    methods = [s for s in searches if looks_up(s) or not (rule.origin.built_in and wide.found)]
    narrow = search(Domain(guarantee.power, domain.blanks), clock.seconds_left, methods)
    tried = (*wide.tried, *scoped(narrow.tried, guarantee.power, domain))
    return attrs.evolve(wide, tried=tried, evidence=narrow.evidence or wide.evidence)
