"""What a run asks of the searches: each cell, and then an attack on outside guarantees."""

import json
import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

import attrs

from execvote import Axiom, Domain, Hunt, InputError, Rule, Search
from execvote.harness import SETTINGS, PowerSetting, Run, Source, includes
from execvote.host import Choice, Entry, Evidence, Failure, Job, Result
from execvote_plugins.matrix.entries import Findings, best_guarantee, matrix_row
from execvote_plugins.matrix.search_job import Question, SearchJob

ATTACK_SECONDS = 120.0
"""After so long, the attack on one rule's guarantees is cut short."""
DEFAULT_CALLS = 2_000


@attrs.define
class _Cell:
    """An axiom in a rule's row, and the answer to each question about it so far.

    It has an `index` in the spec, unless it is here only because another cell rests on it. Where
    the row takes an outsider's word for it, `on_trust` is the widest power for which it does.
    """

    axiom: Choice[Axiom]
    index: int | None = None
    on_trust: PowerSetting | None = None
    answers: list[tuple[PowerSetting, Result]] = attrs.field(factory=list)


class Inquiry:
    """The searches of one `run`, and the matrix that they add up to."""

    def __init__(self, run: Run) -> None:
        self._run, self._spec = run, run.spec
        self._rows = [self._row(rule) for rule in run.spec.rules]
        self._seconds = [math.inf] * len(self._rows)

    def conclusions(self) -> dict[str, Any]:
        spec = self._spec
        asked = [
            [q for cell in row for q in self._first(r, cell)] for r, row in enumerate(self._rows)
        ]
        self._ask("Searching", asked, spec.searches, spec.budget)
        if not spec.names_searches and any(cell.on_trust for row in self._rows for cell in row):
            self._attack()
        entries: list[Entry] = []
        evidence: dict[str, Evidence] = {}
        failures: list[Failure] = []
        for r, (rule, row) in enumerate(zip(spec.rules, self._rows, strict=True)):
            findings = [self._findings(r, cell) for cell in row]
            own, cited, broken = matrix_row(rule, [c.axiom for c in row], findings, spec.domain)
            entries += own[: len(spec.axioms)]
            evidence |= cited
            failures += broken
        return {"matrix": tuple(entries), "evidence": evidence, "failures": tuple(failures)}

    def _row(self, rule: Choice[Rule]) -> list[_Cell]:
        """The spec's axioms, then any others whose guarantee from outside settles one of them."""
        row = [_Cell(axiom, index) for index, axiom in enumerate(self._spec.axioms)]
        by_name = {c.axiom.name: c for c in row if not (c.axiom.options or c.axiom.origin.namesake)}
        labels = {axiom.label for axiom in self._spec.axioms}
        for cell in row.copy() if not rule.origin.built_in else ():
            for promise in rule.promised(cell.axiom):
                if (name := promise.via) not in by_name:
                    wanted = {"name": name, "label": name + " (as declared)" * (name in labels)}
                    with suppress(InputError):  # it is not installed, or needs options
                        by_name[name] = _Cell(self._run.registry.choose("axioms", wanted))
                        row.append(by_name[name])
                premise = by_name.get(name)
                ours = (
                    premise and premise.axiom.origin.built_in
                )  # else its `implies` is on trust too
                for each in filter(None, [premise] if ours else [premise, cell]):
                    widest = max(each.on_trust or "equal", promise.power, key=SETTINGS.index)
                    each.on_trust = min(widest, self._spec.domain.power, key=SETTINGS.index)
        return row

    def _first(self, r: int, cell: _Cell) -> Iterator[tuple[_Cell, Question]]:
        """One question about `cell`, and a second where its guarantee depends on the power."""
        domain, samples = self._spec.domain, self._violations(r, cell)
        guarantee = best_guarantee(self._spec.rules[r].promised(cell.axiom), domain)
        narrow = (
            [guarantee.power] if guarantee and not includes(guarantee.power, domain.power) else []
        )
        for power in [domain.power, *narrow]:
            sample = next(
                (samples[p] for p in SETTINGS if p in samples and includes(power, p)), None
            )
            yield cell, Question("", cell.axiom, Domain(power, domain.blanks), sample)

    def _attack(self) -> None:
        """Try each further search on the guarantees from outside that still stand."""
        spec, self._seconds = self._spec, [ATTACK_SECONDS] * len(self._rows)
        used = {search.name for search in spec.searches}
        searches = [each for each in self._run.registry.searches() if each.name not in used]
        for search in searches:
            asked = [
                [
                    (
                        cell,
                        Question("", cell.axiom, Domain(power, spec.domain.blanks), attack=True),
                    )
                    for cell in row
                    if (power := cell.on_trust) and self._stands(r, cell, power)
                ]
                for r, row in enumerate(self._rows)
            ]
            if any(asked):
                calls = getattr(search.plugin, "calls", DEFAULT_CALLS)
                share = 1 if search is searches[-1] else 1 / 2  # a slow rule still meets them all
                stage = f"Attacking guarantees with {search.label}"
                self._ask(stage, asked, [search], calls, share)

    def _stands(self, r: int, cell: _Cell, power: PowerSetting) -> bool:
        findings = self._findings(r, cell)
        found = [hunt.election for _, hunt in findings.hunts if hunt.election]
        return not findings.failed and not any(election in Domain(power) for election in found)

    def _ask(
        self,
        stage: str,
        asked: list[list[tuple[_Cell, Question]]],
        searches: Sequence[Choice[Search]],
        budget: int,
        share: float = 1,
    ) -> None:
        """Answer each cell's question, with a job for each rule and a `share` of its time left."""
        spec = self._spec
        how = self._run.key(searches, spec.libraries, spec.provers, spec.seed, spec.seconds, budget)

        def named(rule: Choice[Rule], q: Question) -> Question:
            sample = q.sample and (q.sample[0].fingerprint(), q.sample[0].name, q.sample[1])
            terms = attrs.astuple(q.domain), sample, q.attack
            return attrs.evolve(q, series=self._run.key(rule, q.axiom, how, terms))

        rows = [
            [named(rule, q) for _, q in own] for rule, own in zip(spec.rules, asked, strict=True)
        ]

        def jobs(missing: set[str]) -> Iterator[Job]:
            for rule, row, seconds in zip(spec.rules, rows, self._seconds, strict=True):
                if todo := [question for question in row if question.series in missing]:
                    limits = spec.seed, spec.seconds, budget, max(0.0, seconds * share)
                    yield SearchJob(
                        rule, todo, searches, spec.libraries, *limits, provers=spec.provers
                    )

        plugins = [*searches, *(cell.axiom for own in asked for cell, _ in own)]
        found = self._run.answers(stage, [q.series for row in rows for q in row], jobs, plugins)
        for r, (own, row) in enumerate(zip(asked, rows, strict=True)):
            for (cell, _), question in zip(own, row, strict=True):
                result = found[question.series]
                # A search that the spec did not name costs only itself if it fails.
                if not (question.attack and _failed_in(searches[0], result)):
                    cell.answers.append((question.domain.power, result))
                if result.status == "searched":
                    self._seconds[r] -= json.loads(str(result.detail))["seconds"]
                elif result.status == "error":
                    labels = spec.rules[r].label, cell.axiom.label
                    self._run.fail(str(result.detail), "a search for a counter-example", *labels)

    def _violations(self, r: int, cell: _Cell) -> dict[PowerSetting, tuple[Source, int]]:
        """For each power setting, the first election of the scenarios that violated the axiom."""
        tallies = [] if cell.index is None else self._run.tallies(r, cell.index)
        return {
            power: (source, tally.first[power][0])
            for source, tally in reversed(tallies)
            for power in SETTINGS
            if power in tally.first
        }

    def _findings(self, r: int, cell: _Cell) -> Findings:
        tallies = [t for _, t in ([] if cell.index is None else self._run.tallies(r, cell.index))]
        refusals = (t.first["not-applicable"][1] for t in tallies if "not-applicable" in t.first)
        return Findings(
            hunts=[
                (power, Hunt.from_json(json.loads(str(result.detail))))
                for power, result in cell.answers
                if result.status == "searched"
            ],
            violated={p: source.place(n) for p, (source, n) in self._violations(r, cell).items()},
            decided=sum(tally.decided for tally in tallies),
            undecided=sum(tally.counts["undecided"] for tally in tallies),
            not_applicable=sum(tally.counts["not-applicable"] for tally in tallies),
            reason=next(refusals, ""),
            failed=any(tally.counts["error"] for tally in tallies)
            or any(result.status == "error" for _, result in cell.answers),
        )


def _failed_in(plugin: Choice[Any], result: Result) -> bool:
    message = json.loads(str(result.detail))["message"] if result.status == "error" else ""
    return bool(message.startswith(str(plugin.origin.failure(""))))
