"""The running totals of a run, and the `Results` that they add up to."""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

import attrs

from execvote._harness import tally
from execvote._harness.matrix.entries import Findings, file_name, matrix_row
from execvote._harness.results import Entry, Evidence, Failure, Hunt, Results, ScenarioResults
from execvote._harness.scenarios import Source
from execvote._harness.spec import Spec
from execvote._harness.tally import Tally
from execvote._model.domain import SETTINGS, Domain
from execvote._model.election import PowerSetting
from execvote._plugins.kinds import KINDS, Result


class Totals:
    """`series[s][r][c]` keys the results of source s, rule r and check c."""

    def __init__(self, spec: Spec, series: list[list[list[str]]]) -> None:
        self._spec = spec
        self.series = series
        self._tallies: dict[str, Tally] = defaultdict(Tally)
        self._asked: dict[tuple[int, int], dict[str, PowerSetting]] = defaultdict(dict)
        self._hunts: dict[str, str] = {}

    def expect_hunt(self, r: int, a: int, series: str, power: PowerSetting) -> None:
        """Await a hunt for rule r and the axiom at index a of those that are questioned for it."""
        self._asked[r, a][series] = power

    def seconds(self, series: str) -> float:
        """How long a hunt took."""
        return float(json.loads(self._hunts.get(series, "{}")).get("seconds", 0))

    def stands(self, r: int, a: int, power: PowerSetting) -> bool:
        """Whether nothing has failed so far, and nothing with this `power` has refuted the cell."""
        cell = self._findings(r, a)
        found = [hunt.election for _, hunt in cell.hunts if hunt.election]
        return not cell.failed and not any(election in Domain(power) for election in found)

    def add(self, result: Result) -> None:
        if result.status == "searched":
            self._hunts[result.series] = str(result.detail)
        else:
            self._tallies[result.series].add(result)

    def violations(self, r: int, a: int) -> dict[PowerSetting, tuple[Source, int]]:
        """For each power setting, the first election in which rule r violated axiom a."""
        found: dict[PowerSetting, tuple[Source, int]] = {}
        for source, counted in self._sampled(r, a):
            for power in SETTINGS:
                if power in counted.first_violation:
                    found.setdefault(power, (source, counted.first_violation[power]))
        return found

    def results(self) -> Results:
        spec = self._spec
        entries: list[Entry] = []
        evidence: dict[str, Evidence] = {}
        failures = self._failures()
        for r, rule in enumerate(spec.rules):
            axioms = spec.questioned(rule)
            findings = [self._findings(r, a) for a in range(len(axioms))]
            row, cited, broken = matrix_row(rule, axioms, findings, spec.domain)
            entries += row[: len(spec.axioms)]
            evidence |= cited
            failures += broken
        return Results(
            spec.name,
            spec.seed,
            tuple(rule.label for rule in spec.rules),
            tuple(axiom.label for axiom in spec.axioms),
            tuple(measure.label for measure in spec.measures),
            tuple(self._scenarios()),
            tuple(entries),
            evidence,
            tuple(failures),
            spec.warnings,
            plugin_versions(spec),
            spec.settings(),
        )

    def _cell(self, r: int, c: int) -> Iterator[tuple[Source, Tally]]:
        for source, series in zip(self._spec.sources, self.series, strict=True):
            yield source, self._tallies[series[r][c]]

    def _sampled(self, r: int, a: int) -> Iterable[tuple[Source, Tally]]:
        return self._cell(r, a) if a < len(self._spec.axioms) else ()

    def _scenarios(self) -> Iterator[ScenarioResults]:
        spec, first = self._spec, 0
        for scenario in spec.scenarios:
            series = self.series[first : first + len(scenario.sources)]
            first += len(series)
            sampled = scenario.sources[0].generated
            cells, means = [], []
            for r, rule in enumerate(spec.rules):
                for c, check in enumerate(spec.checks):
                    tallies = [self._tallies[keys[r][c]] for keys in series]
                    if c < len(spec.axioms):
                        cells.append(tally.cell(rule.label, check.label, tallies, sampled))
                    else:
                        means.append(tally.mean(rule.label, check.label, tallies, sampled))
            yield ScenarioResults(
                scenario.name,
                scenario.elections,
                sampled,
                scenario.family,
                scenario.sweep,
                tuple(cells),
                tuple(means),
            )

    def _findings(self, r: int, a: int) -> Findings:
        tallies = [counted for _, counted in self._sampled(r, a)]
        asked = self._asked[r, a]
        return Findings(
            hunts=[
                (power, Hunt.from_json(json.loads(self._hunts[key])))
                for key, power in asked.items()
                if key in self._hunts
            ],
            violated={p: source.place(n) for p, (source, n) in self.violations(r, a).items()},
            decided=sum(counted.decided for counted in tallies),
            undecided=sum(counted.counts["undecided"] for counted in tallies),
            not_applicable=sum(counted.counts["not-applicable"] for counted in tallies),
            reason=tally.reason(tallies),
            failed=any(t.first_error for t in (*tallies, *(self._tallies[key] for key in asked))),
        )

    def _failures(self) -> list[Failure]:
        """One failure for each distinct message, with the first election that brought it on."""
        spec = self._spec
        failures: dict[str, Failure] = {}

        def note(counted: Tally, source: Source | None, *labels: str) -> None:
            if counted.first_error is None:
                return
            error, number = counted.error(), counted.first_error.number
            message, times = error["message"], counted.counts["error"]
            if message in failures:
                failures[message] = attrs.evolve(
                    failures[message], times=failures[message].times + times
                )
                return
            content = error.get("content")
            if source and error.get("drawn", True):
                content = source.election(number).to_dict()
            where = source.place(number) if source else "a search for a counter-example"
            path = content and f"failures/{len(failures) + 1}-{file_name(*labels)}.toml"
            failures[message] = Failure(message, where, times, path, content, error["trace"])

        for r, rule in enumerate(spec.rules):
            for c, check in enumerate(spec.checks):
                for source, counted in self._cell(r, c):
                    note(counted, source, rule.label, check.label)
            for a, axiom in enumerate(spec.questioned(rule)):
                for key in self._asked[r, a]:
                    note(self._tallies[key], None, rule.label, axiom.label)
        return list(failures.values())


def plugin_versions(spec: Spec) -> tuple[dict[str, Any], ...]:
    """Each plugin that the spec uses, once."""
    origins = {(choice.origin.kind, choice.name): choice.origin for choice in spec.plugins}
    return tuple(
        {"kind": KINDS[o.kind], "name": o.name, "package": o.package, "version": o.version}
        for o in origins.values()
    )
