"""The spec of an experiment: read, checked and resolved before any work starts."""

from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import attrs
from attrs.validators import ge, gt

from execvote._harness.scenario_tables import ScenarioReader
from execvote._harness.scenarios import Scenario, Source
from execvote._harness.sweeps import swept
from execvote._input.errors import InputError, located
from execvote._input.files import parse_toml, read_text, require_version
from execvote._input.names import match, require_distinct, suggest
from execvote._input.options import split, structure
from execvote._input.values import plain
from execvote._model.context import DEFAULT_SECONDS, TieBreak
from execvote._model.domain import Domain
from execvote._plugins.choice import Choice
from execvote._plugins.kinds import Axiom, Library, Measure, Prover, Rule
from execvote._plugins.registry import Registry
from execvote._plugins.target import Search

SPEC_VERSION = 1
MAX_CELLS = 250_000


@attrs.frozen
class _SearchTable:
    methods: tuple[Any, ...] = ("known",)
    budget: int = attrs.field(default=20_000, validator=ge(1))


@attrs.frozen
class _SpecTable:
    rules: tuple[Any, ...]
    axioms: tuple[Any, ...] = ()
    measures: tuple[Any, ...] = ()
    scenarios: tuple[dict[str, Any], ...] = ()
    search: dict[str, Any] = attrs.field(factory=dict)
    domain: dict[str, Any] = attrs.field(factory=dict)
    hunt: bool = False
    by_group: bool = False
    office_word: str = attrs.field(default="office", validator=attrs.validators.min_len(1))
    baseline: str | None = None
    name: str = ""
    seed: int = 0
    elections: int = attrs.field(default=100, validator=ge(1))
    seconds: float = attrs.field(default=float(DEFAULT_SECONDS), validator=gt(0))
    tie_break: TieBreak = "order"
    version: int = SPEC_VERSION


@attrs.frozen
class Spec:
    """An experiment with every plugin chosen and every file read."""

    name: str
    seed: int
    seconds: float
    rules: tuple[Choice[Rule], ...]
    axioms: tuple[Choice[Axiom], ...]
    measures: tuple[Choice[Measure], ...]
    scenarios: tuple[Scenario, ...]
    searches: tuple[Choice[Search], ...]
    libraries: tuple[Choice[Library], ...]
    budget: int
    warnings: tuple[str, ...]
    content: dict[str, Any]
    inputs: tuple[Path, ...]
    domain: Domain
    provers: tuple[Choice[Prover], ...]
    baseline: str | None
    names_searches: bool
    """Whether the spec chose its searches itself."""
    by_group: bool
    office_word: str
    rule_sweeps: dict[str, dict[str, Any]]
    """For the label of each rule from a sweep, its `family` and its `sweep` of values."""

    @property
    def sources(self) -> list[Source]:
        """The sources of all scenarios."""
        return [source for scenario in self.scenarios for source in scenario.sources]

    @property
    def checks(self) -> tuple[Choice[Any], ...]:
        """The axioms, then the measures."""
        return (*self.axioms, *self.measures)

    @property
    def plugins(self) -> list[Choice[Any]]:
        """Every plugin that it names."""
        drawn = [plugin for source in self.sources for plugin in source.plugins]
        return [*self.rules, *self.checks, *drawn, *self.searches, *self.libraries]

    def settings(self) -> dict[str, Any]:
        """What the results say of it."""
        return {
            "seconds": self.seconds,
            "domain": attrs.asdict(self.domain),
            "hunted": not all(getattr(s.plugin, "looks_up", False) for s in self.searches),
            "baseline": self.baseline,
            "office_word": self.office_word,
            "rule_sweeps": self.rule_sweeps,
            "better": {m.label: getattr(m.plugin, "better", None) for m in self.measures},
            "rules": {rule.label: rule.table() for rule in self.rules},
            "checks": {check.label: check.options for check in self.checks},
            "definitions": {
                "rules": {rule.label: rule.origin.summary for rule in self.rules},
                "checks": {check.label: check.origin.summary for check in self.checks},
            },
            "scenarios": {scenario.name: scenario.settings() for scenario in self.scenarios},
        }


def load_spec(path: Path, registry: Registry, settings: Mapping[str, Any]) -> Spec:
    with located(path):
        return parse_spec(
            {**parse_toml(read_text(path)), **settings}, registry, path.parent, path.stem
        )


def parse_spec(content: Mapping[str, Any], registry: Registry, folder: Path, name: str) -> Spec:
    """The spec in `content`. Its paths are relative to `folder`; `name` is its default name."""
    own, _ = split(content, ("version", "ballots"))
    require_version(own.get("version", SPEC_VERSION), SPEC_VERSION, "spec")
    if "ballots" in own:
        raise InputError("this is an election file, not a spec. Count it with: execvote count")
    table = structure(_SpecTable, content)

    def choose(kind: str, key: str, wanted: tuple[Any, ...]) -> tuple[Choice[Any], ...]:
        with located(key):
            return tuple(
                registry.choose(kind, item, folder=folder, tie_break=table.tie_break)
                for item in wanted
            )

    with located("rules"):
        variants = tuple(each for rule in table.rules for each in swept(rule, registry))
    rules = choose("rules", "rules", tuple(rule for rule, _ in variants))
    axioms = choose("axioms", "axioms", table.axioms)
    measures = choose("measures", "measures", table.measures)
    with located("search"):
        search = structure(_SearchTable, table.search)
        searches = choose("searches", "methods", search.methods)
    if table.hunt:
        listed = {method.name: method for method in searches}
        searches = tuple(listed.get(method.name, method) for method in registry.searches())
    with located("domain"):
        domain = structure(Domain, table.domain)
    if not rules or not (axioms or measures):
        raise InputError("there is nothing to compare. List at least one rule, and one axiom.")
    require_labels(rules, "rule")
    with located("baseline"):
        labels = [rule.label for rule in rules]
        named = table.baseline and registry.own_name("rules", table.baseline, unless=labels)
        baseline = named and match(named, labels, "rule")
    require_labels((*axioms, *measures), "axiom or measure")
    libraries, warnings = registry.libraries() if searches else ([], [])
    warnings += _unknown_guarantees(rules, axioms, registry)
    reader = ScenarioReader(table.seed, table.elections, registry, folder, warnings)
    scenarios = reader.scenarios(table.scenarios)
    sources = max(1, sum(len(scenario.sources) for scenario in scenarios))
    if (cells := len(rules) * (len(axioms) + len(measures)) * sources) > MAX_CELLS:
        raise InputError(
            f"rules × axioms and measures × scenarios or files make {cells:,} cells, which is more "
            f"than the limit of {MAX_CELLS:,}. Sweep fewer values, or split the spec."
        )
    return Spec(
        table.name or name,
        table.seed,
        table.seconds,
        rules,
        axioms,
        measures,
        scenarios,
        searches,
        tuple(libraries),
        search.budget,
        tuple(dict.fromkeys(reader.warnings)),
        plain(content),
        tuple(reader.inputs),
        domain,
        tuple(registry.defaults("provers")),
        baseline,
        bool(split(table.search, ["methods"])[0]),
        table.by_group,
        table.office_word,
        {rule.label: sweep for rule, (_, sweep) in zip(rules, variants, strict=True) if sweep},
    )


def _unknown_guarantees(
    rules: tuple[Choice[Rule], ...], axioms: tuple[Choice[Axiom], ...], registry: Registry
) -> Iterator[str]:
    known = [*registry.plugins("axioms"), *(axiom.name for axiom in axioms)]
    for choice in (*rules, *axioms):
        for name in dict.fromkeys(p.via for p in choice.promises if p.via not in known):
            cause = f'declares "{name}", which is no installed axiom and so is not tested.'
            yield f"{choice.origin.failure(cause)} {suggest(name, known)}"


def require_labels(choices: Iterable[Choice[Any]], what: str) -> None:
    try:
        require_distinct((choice.label for choice in choices), what)
    except InputError as error:
        raise InputError(
            f'{error} A table such as {{ name = "...", label = "..." }} renames it.'
        ) from None
