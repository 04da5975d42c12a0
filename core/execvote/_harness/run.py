"""Running a spec: hand out what is not yet known, fold what comes back, ask for conclusions."""

import hashlib
import itertools
import json
import re
import time
import traceback
from collections import Counter, defaultdict
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from typing import Any

import attrs

from execvote._harness import tally
from execvote._harness.columns import Column, load_columns, windows
from execvote._harness.jobs import BLOCK_MARKS, CountJob
from execvote._harness.per_election import Layout, whole_columns
from execvote._harness.results import Failure, Results, ScenarioResults
from execvote._harness.scenarios import Scenario, Source
from execvote._harness.spec import Spec
from execvote._harness.tally import Tally
from execvote._input.errors import ExecvoteError, PluginError
from execvote._model.streams import derive_seed
from execvote._plugins.blocks import takes_blocks
from execvote._plugins.choice import Choice
from execvote._plugins.installed import describe
from execvote._plugins.kinds import KINDS, Executor, Job, OpenStore, Result
from execvote._plugins.registry import Registry

Progress = Callable[[str, int, int], None]
"""Told the stage, and how many of how many results it has."""

_SHORTEST_BATCH, _LONGEST_BATCH = 0.2, 2  # seconds. A long run loses little by a longer one


def file_name(*labels: str) -> str:
    """A name for these `labels` that is safe on any disk, and differs when they do."""
    joined = "--".join(labels)
    safe = "--".join(re.sub(r"[^a-z0-9]+", "-", label.lower()).strip("-")[:60] for label in labels)
    return joined if safe == joined else f"{safe}-{derive_seed(*labels) % 16**6:06x}"


class Run:
    """One run of a `spec` with the plugins of `registry`. It computes only what `store` lacks.

    Its jobs go to `executor`, and `progress` hears of them. The hook `execvote_conclude` gets it
    once all elections are counted. Rules and checks go by their indexes r and c in the spec.
    """

    def __init__(
        self,
        spec: Spec,
        registry: Registry,
        executor: Choice[Executor],
        store: OpenStore,
        progress: Progress,
    ) -> None:
        self.spec, self.registry = spec, registry
        self._executor, self._store, self._progress = executor, store, progress
        self._used = list(spec.plugins)
        self._fingerprints: dict[int, tuple[Choice[Any], str]] = {}
        self._series = dict(zip(map(id, spec.sources), self._keys(), strict=True))
        self._tallies: dict[str, Tally] = defaultdict(Tally)
        self._failures: dict[str, Failure] = {}
        self._block_failures: set[str] = set()
        self._quick: dict[str, set[str]] = defaultdict(set)
        self._stage, self._have, self._need = "", 0, 0

    def key(self, *parts: object) -> str:
        """A series' name: a hash of all the `parts` that decide its results, plugins among them."""

        def fingerprint(plugin: Choice[Any]) -> str:
            if id(plugin) not in self._fingerprints:
                self._fingerprints[id(plugin)] = plugin, plugin.fingerprint()
            return self._fingerprints[id(plugin)][1]

        return hashlib.sha256(json.dumps(parts, default=fingerprint).encode()).hexdigest()[:24]

    def tallies(self, r: int, c: int) -> list[tuple[Source, Tally]]:
        """For each source of elections, how rule r did on check c."""
        return [(s, self._tallies[self._series[id(s)][r][c]]) for s in self.spec.sources]

    def columns(self, scenario: Scenario, r: int, c: int) -> Iterator[Column]:
        """The results of rule r and check c for each election of `scenario`, in order."""
        for source in scenario.sources:
            for window in windows(source.elections):
                yield from whole_columns(self._store, [self._series[id(source)][r][c]], window)[0]

    def answers(
        self,
        stage: str,
        series: Sequence[str],
        jobs: Callable[[set[str]], Iterable[Job]],
        plugins: Iterable[Choice[Any]] = (),
    ) -> dict[str, Result]:
        """The one result, numbered 0, of each of `series`: from the store, or else from `jobs`.

        That is told which are missing. `stage` names the work, and `plugins` are those that it
        uses beside the spec's.
        """
        self._used += plugins
        found = {result.series: result for result in self._store.load(series, range(1))}
        self._stage, self._have, self._need = stage, len(found), len(series)

        def take(result: Result) -> None:
            found[result.series] = result
            self._have += 1

        self._work(iter(jobs(set(series) - found.keys())), take)
        return found

    def fail(self, detail: str, where: str, *labels: str, times: int = 1, **more: Any) -> None:
        """Report a failure, seen `where` so many `times`, from the `detail` of its result.

        `labels` name the file for its election, and `more` replaces parts of the detail.
        """
        error = json.loads(detail) | more
        if before := self._failures.get(error["message"]):
            self._failures[before.message] = attrs.evolve(before, times=before.times + times)
            return
        content = error.get("content")
        path = content and f"failures/{len(self._failures) + 1}-{file_name(*labels)}.toml"
        failure = Failure(error["message"], where, times, path, content, error["trace"])
        self._failures[failure.message] = failure

    def results(self) -> Results:
        """Count all elections, and return what the run and its plugins make of them."""
        spec = self.spec
        cells = len(spec.rules) * (len(spec.checks) + 1)
        self._stage, self._need = "Counting", cells * sum(s.elections for s in spec.sources)
        computed: Counter[str] = Counter()

        def take(result: Result) -> None:
            column = Column.of(result)
            computed[result.series] += len(column.numbers)
            self._fold(result.series, column)

        self._work((job for s in spec.sources for job in self._batches(s, computed)), take)
        self._note_failures()
        labels = (tuple(c.label for c in kind) for kind in (spec.rules, spec.axioms, spec.measures))
        rules, axioms, measures = labels
        scenarios = tuple(map(self._scenario, spec.scenarios))
        settings = spec.settings() | {"in_blocks": self._in_blocks()}
        results = Results(
            spec.name, spec.seed, rules, axioms, measures, scenarios, (), {}, (), (), (), settings
        )
        results = self._concluded(results)
        unexplained = sorted(self._block_failures - self._failures.keys())
        slow = "That was in a block, so those elections were done one by one."
        return attrs.evolve(
            results,
            failures=(*self._failures.values(), *results.failures),
            warnings=(*spec.warnings, *(f"{each.rstrip('.')}. {slow}" for each in unexplained)),
            plugins=plugin_versions(self._used),
        )

    def _concluded(self, counted: Results) -> Results:
        """The results with each plugin's conclusions. One that fails costs only its own."""
        results, manager = counted, self.registry.manager
        impls = manager.hook.execvote_conclude.get_hookimpls()
        plain = [impl for impl in impls if not (impl.wrapper or impl.hookwrapper)]
        for impl in plain:
            others = [other.plugin for other in plain if other is not impl]
            try:
                hook = manager.subset_hook_caller("execvote_conclude", others)
                for changes in hook(run=self, results=counted):
                    results = attrs.evolve(results, **changes)
            except ExecvoteError:
                raise
            except Exception as error:
                cause = f"{impl.plugin_name} failed in execvote_conclude: {describe(error)}"
                trace = traceback.format_exc()
                self._failures[cause] = Failure(cause, "the run's conclusions", trace=trace)
        if self.spec.axioms and not results.matrix:
            causes = "; ".join(self._failures) or "Is its plugin blocked?"
            raise PluginError(f"no plugin made the verdict matrix. {causes}")
        return results

    def layout(self) -> Layout:
        """Where the store has each election's results."""
        return [
            (scenario.name, source.label, source.elections, self._series[id(source)])
            for scenario in self.spec.scenarios
            for source in scenario.sources
        ]

    def _keys(self) -> Iterator[list[list[str]]]:
        """For each source, `series[r][c]`. After a rule's checks come its winners."""
        spec = self.spec
        terms = spec.seconds, attrs.astuple(spec.domain)
        checks = [*spec.axioms, *((measure, spec.by_group) for measure in spec.measures), "winners"]
        cells = [[self.key(rule, check, terms) for check in checks] for rule in spec.rules]
        twins: Counter[str] = Counter()  # equal sources under two names still count apart
        for source in spec.sources:
            twins[own := source.fingerprint()] += 1
            yield [[self.key(own, twins[own], cell) for cell in row] for row in cells]

    def _work(self, jobs: Iterator[Job], take: Callable[[Result], None]) -> None:
        def collect() -> None:
            answers = self._executor.plugin.run(jobs, self.registry.setup(self._used))
            try:
                for results in answers:
                    self._store.save(results)
                    for result in results:
                        take(result)
                    self._progress(self._stage, self._have, self._need)
            finally:
                if isinstance(answers, Generator):  # so that its workers stop now
                    answers.close()

        self._progress(self._stage, self._have, self._need)
        self._executor.origin.guard(collect)
        if self._have != self._need:
            raise self._executor.origin.failure(
                f"returned {self._have:,} of {self._need:,} results."
            )

    def _fold(self, series: str, column: Column) -> None:
        self._tallies[series].add(column)
        self._have += len(column.numbers)
        self._block_failures.update(filter(None, [column.warning]))
        for kind in column.quick:
            self._quick[kind].add(series)

    def _batches(self, source: Source, computed: Counter[str]) -> Iterator[Job]:
        """Fold what the store has of `source`, and make jobs for the rest."""
        spec, series = self.spec, self._series[id(source)]
        flat, started = [key for row in series for key in row], time.monotonic()
        plugins = spec.rules, spec.checks, series, spec.seconds, spec.domain, spec.by_group
        # A block has a fixed cost, so the pace of a very small one would keep the next small too.
        in_blocks = not source.power and all(map(takes_blocks, (*spec.rules, *spec.checks)))
        least = BLOCK_MARKS // source.marks // 16 if in_blocks else 0
        for window in windows(source.elections):
            stored = [
                (k, c) for k, own in load_columns(self._store, flat, window).items() for c in own
            ]
            starting = defaultdict(list)
            for key, column in stored:
                self._fold(key, column)
                starting[column.numbers.start].append((key, column))
            self._progress(self._stage, self._have, self._need)
            # Between two cuts, each series is either all stored or all missing.
            cuts = {n for _, column in stored for n in (column.numbers.start, column.numbers.stop)}
            done: dict[str, Column] = {}
            for start, stop in itertools.pairwise(sorted({window.start, window.stop, *cuts})):
                done = {k: c for k, c in (*done.items(), *starting[start]) if start in c.numbers}
                while start < stop and len(done) < len(flat):
                    # Batches grow with the measured pace, and shrink to share out the last ones.
                    elapsed = time.monotonic() - started + 1e-3
                    seconds = min(max(_SHORTEST_BATCH, elapsed / 4), _LONGEST_BATCH)
                    most = max(computed[key] for key in flat) / elapsed * seconds
                    size = 1 + max(least, int(min(most, max(most, source.elections - start) / 4)))
                    numbers = range(start, start := min(start + size, stop))
                    known = {key: column.within(numbers) for key, column in done.items()}
                    yield CountJob(source, numbers, *plugins, known)

    def _scenario(self, scenario: Scenario) -> ScenarioResults:
        spec, sampled = self.spec, scenario.sources[0].generated
        cells, means = [], []
        for (r, rule), (c, check) in itertools.product(
            enumerate(spec.rules), enumerate(spec.checks)
        ):
            tallies = [self._tallies[self._series[id(s)][r][c]] for s in scenario.sources]
            if c < len(spec.axioms):
                cells.append(tally.cell(rule.label, check.label, tallies, sampled))
            else:
                means.append(tally.mean(rule.label, check.label, tallies))
        about = scenario.name, scenario.elections, sampled, scenario.family, scenario.sweep
        return ScenarioResults(*about, tuple(cells), tuple(means))

    def _note_failures(self) -> None:
        """One failure for each distinct message, with the first election that brought it on."""
        spec = self.spec
        for (r, rule), (c, check) in itertools.product(
            enumerate(spec.rules), enumerate(spec.checks)
        ):
            for source, counted in self.tallies(r, c):
                if "error" in counted.first:
                    number, detail = counted.first["error"]
                    error, content = json.loads(detail), None
                    if error.get("drawn", True) and error["message"] not in self._failures:
                        content = source.election(number).to_dict()
                    names = source.place(number), rule.label, check.label
                    self.fail(detail, *names, times=counted.counts["error"], content=content)

    def _in_blocks(self) -> dict[str, dict[str, bool]]:
        """For each generator, rule, axiom and measure, whether it took some block."""
        found: dict[str, dict[str, bool]] = defaultdict(dict)
        for source in self.spec.sources:
            for rule, row in zip(self.spec.rules, self._series[id(source)], strict=True):
                uses = [(source.origin, key) for key in row]
                for plugin, key in [*uses, *zip((*self.spec.checks, rule), row, strict=True)]:
                    if isinstance(plugin, Choice):
                        own, quick = found[plugin.origin.kind], self._quick[plugin.origin.kind]
                        own[plugin.label] = own.get(plugin.label, False) or key in quick
        return dict(found)


def plugin_versions(plugins: Iterable[Choice[Any]]) -> tuple[dict[str, Any], ...]:
    """Each of `plugins`, once."""
    origins = {(choice.origin.kind, choice.name): choice.origin for choice in plugins}
    return tuple(
        {"kind": KINDS[o.kind], "name": o.name, "package": o.package, "version": o.version}
        for o in origins.values()
    )
