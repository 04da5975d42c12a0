"""Running a spec: hand out what is not yet known, fold what comes back, draw conclusions."""

import hashlib
import json
import math
import time
from collections import Counter
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from typing import Any

import attrs

from execvote._harness.jobs import CountJob
from execvote._harness.matrix.entries import best_guarantee
from execvote._harness.matrix.search_job import Question, SearchJob
from execvote._harness.per_election import Layout
from execvote._harness.results import Results
from execvote._harness.spec import Spec
from execvote._harness.totals import Totals
from execvote._model.domain import SETTINGS, Domain, includes
from execvote._model.election import PowerSetting
from execvote._plugins.choice import Choice
from execvote._plugins.kinds import Axiom, Executor, Job, OpenStore, Result
from execvote._plugins.loading import Setup
from execvote._plugins.target import Search

Progress = Callable[[str, int, int], None]
"""Told the stage, and how many of how many results it has."""

ATTACK_SECONDS = 120.0
"""After so long, the attack on one rule's guarantees is cut short."""
DEFAULT_CALLS = 2_000

_BLOCK = 1_000  # elections whose stored results are looked up at once
_BATCH_SECONDS = 0.2


def _key(*parts: object) -> str:
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()[:24]


class Run:
    """One run of `spec`. It computes only what `store` lacks."""

    def __init__(
        self,
        spec: Spec,
        executor: Choice[Executor],
        setup: Setup,
        store: OpenStore,
        progress: Progress,
    ) -> None:
        self._spec, self._executor, self._setup = spec, executor, setup
        self._store, self._progress = store, progress
        rules, checks = ([c.fingerprint() for c in kind] for kind in (spec.rules, spec.checks))
        terms = spec.seconds, attrs.astuple(spec.domain)
        self._cells = [
            [_key(rule, check, terms) for check in [*checks, "winners"]] for rule in rules
        ]
        self._totals = Totals(spec, list(self._series()))
        self._stage, self._have, self._need = "", 0, 0
        self._computed: Counter[str] = Counter()
        self._fingerprints: dict[int, str] = {}

    def results(self) -> Results:
        spec = self._spec
        elections = sum(source.elections for source in spec.sources)
        self._work("Counting", elections * sum(map(len, self._cells)), self._batches())
        questions = [self._questions(r) for r in range(len(spec.rules))]
        jobs = self._searches(questions, spec.searches, spec.budget, [math.inf] * len(questions))
        self._work("Searching", sum(map(len, questions)), jobs)
        self._attack()
        return self._totals.results()

    def layout(self) -> Layout:
        """Where the store has each election's results."""
        sources = [(s.name, source) for s in self._spec.scenarios for source in s.sources]
        pairs = zip(sources, self._totals.series, strict=True)
        return [(name, source.label, source.elections, series) for (name, source), series in pairs]

    def _work(self, stage: str, need: int, jobs: Iterator[Job]) -> None:
        self._stage, self._have, self._need = stage, 0, need
        self._fold([])

        self._executor.origin.guard(self._collect, jobs)
        if self._have != need:
            raise self._executor.origin.failure(f"returned {self._have:,} of {need:,} results.")

    def _collect(self, jobs: Iterator[Job]) -> None:
        answers = self._executor.plugin.run(jobs, self._setup)
        try:
            for results in answers:
                self._store.save(results)
                for result in results:
                    self._computed[result.series] += 1
                self._fold(results)
        finally:
            if isinstance(answers, Generator):  # so that its workers stop now
                answers.close()

    def _fold(self, results: Iterable[Result]) -> None:
        for result in results:
            self._totals.add(result)
            self._have += 1
        self._progress(self._stage, self._have, self._need)

    def _stored(self, series: list[str], numbers: range) -> dict[tuple[str, int], Result]:
        """Fold what the store has of these results, and return them by key."""
        results = list(self._store.load(series, numbers))
        self._fold(results)
        return {(result.series, result.number): result for result in results}

    def _series(self) -> Iterator[list[list[str]]]:
        twins: Counter[str] = Counter()  # equal sources under two names still count apart
        for source in self._spec.sources:
            twins[fingerprint := source.fingerprint()] += 1
            yield [
                [_key(fingerprint, twins[fingerprint], cell) for cell in row] for row in self._cells
            ]

    def _batches(self) -> Iterator[Job]:
        spec = self._spec
        for source, series in zip(spec.sources, self._totals.series, strict=True):
            flat, started = [key for row in series for key in row], time.monotonic()
            for first in range(0, source.elections, _BLOCK):
                block = range(first, min(first + _BLOCK, source.elections))
                done = self._stored(flat, block)
                todo = [n for n in block if not all((key, n) in done for key in flat)]
                while todo:
                    # Batches grow with the measured pace, and shrink to share out the last ones.
                    elapsed = time.monotonic() - started + 1e-3
                    pace = max(self._computed[key] for key in flat) / elapsed
                    size = 1 + int(min(pace * _BATCH_SECONDS, (source.elections - todo[0]) / 4))
                    numbers, todo = todo[:size], todo[size:]
                    known = {
                        (key, n): done[key, n] for n in numbers for key in flat if (key, n) in done
                    }
                    yield CountJob(
                        source,
                        numbers,
                        spec.rules,
                        spec.checks,
                        series,
                        spec.seconds,
                        spec.domain,
                        known,
                    )

    def _questions(self, r: int) -> list[Question]:
        """For each axiom one question, and a second where a guarantee depends on the power."""
        spec, questions = self._spec, []
        for a, axiom in enumerate(spec.questioned(spec.rules[r])):
            guarantee = best_guarantee(spec.rules[r].promised(axiom), spec.domain)
            powers: list[PowerSetting] = [spec.domain.power]
            if guarantee and not includes(guarantee.power, spec.domain.power):
                powers.append(guarantee.power)
            samples = self._totals.violations(r, a)
            for power in powers:
                narrower = SETTINGS[: SETTINGS.index(power) + 1]
                sample = next((samples[p] for p in narrower if p in samples), None)
                sampled = sample and (sample[0].fingerprint(), sample[0].name, sample[1])
                question = self._ask(r, a, axiom, power, spec.searches, spec.budget, sampled)
                questions.append(attrs.evolve(question, sample=sample))
        return questions

    def _ask(
        self,
        r: int,
        a: int,
        axiom: Choice[Axiom],
        power: PowerSetting,
        searches: Sequence[Choice[Search]],
        *terms: object,
    ) -> Question:
        """A question whose answer the totals await. `terms` are whatever else decides it."""
        spec = self._spec
        plugins = (spec.rules[r], axiom, *searches, *spec.libraries, *spec.provers)
        domain = Domain(power, spec.domain.blanks)
        prints = [self._fingerprint(plugin) for plugin in plugins]
        series = _key(prints, spec.seed, spec.seconds, attrs.astuple(domain), terms)
        self._totals.expect_hunt(r, a, series, power)
        return Question(series, axiom, domain)

    def _fingerprint(self, plugin: Choice[Any]) -> str:
        if id(plugin) not in self._fingerprints:
            self._fingerprints[id(plugin)] = plugin.fingerprint()
        return self._fingerprints[id(plugin)]

    def _attack(self) -> None:
        """Try each further search on the guarantees from outside that still stand."""
        spec = self._spec
        seconds = [ATTACK_SECONDS] * len(spec.rules)
        for search in spec.attackers:
            calls = getattr(search.plugin, "calls", DEFAULT_CALLS)
            questions: list[list[Question]] = [[] for _ in spec.rules]
            for r, rule in enumerate(spec.rules):
                trusted = spec.on_trust(rule)
                for a, axiom in enumerate(spec.questioned(rule)):
                    power = None if axiom.options else trusted.get(axiom.name)
                    if power and self._totals.stands(r, a, power):
                        question = self._ask(r, a, axiom, power, [search], "attack", calls)
                        questions[r].append(attrs.evolve(question, certify=False))
            if need := sum(map(len, questions)):
                jobs = self._searches(questions, [search], calls, seconds)
                self._work(f"Attacking guarantees with {search.label}", need, jobs)
            for r, asked in enumerate(questions):
                seconds[r] -= sum(self._totals.seconds(question.series) for question in asked)

    def _searches(
        self,
        questions: list[list[Question]],
        searches: Sequence[Choice[Search]],
        budget: int,
        seconds: Sequence[float],
    ) -> Iterator[Job]:
        """A job for each rule, with the `questions` that the store cannot answer."""
        spec = self._spec
        for rule, asked, total in zip(spec.rules, questions, seconds, strict=True):
            done = self._stored([question.series for question in asked], range(1))
            if todo := [question for question in asked if (question.series, 0) not in done]:
                limits = spec.seed, spec.seconds, budget, max(0.0, total)
                yield SearchJob(rule, todo, searches, spec.libraries, *limits, provers=spec.provers)
