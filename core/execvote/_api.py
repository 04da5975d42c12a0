"""Read, elect, check, hunt and run, in a line each.

Wherever a plugin is wanted, give its name, a dict of its name and options, its class, or an
instance. `plugins` is a list of loose plugin files, or a `Registry`.
"""

import itertools
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from execvote._harness.folder import run_spec
from execvote._harness.results import Hunt, Results
from execvote._harness.run import Progress
from execvote._harness.scenario_tables import ScenarioReader
from execvote._harness.spec import load_spec, parse_spec, require_labels
from execvote._input.errors import InputError, NotApplicable, OutOfTime, PluginError, located
from execvote._input.options import expect, structure
from execvote._model.context import DEFAULT_SECONDS, Context, TieBreak
from execvote._model.domain import Domain
from execvote._model.election import Allocation, Election
from execvote._model.limits import require_size
from execvote._model.outcome import Outcome, Outcomes
from execvote._model.verdict import Existence, Verdict, Verdicts
from execvote._plugins.calls import parse_allocation, run_rule
from execvote._plugins.choice import Choice
from execvote._plugins.judging import (
    Judge,
    RuleRun,
    find_allocation,
    strongest_first,
)
from execvote._plugins.kinds import KINDS
from execvote._plugins.measuring import has_groups, run_measure
from execvote._plugins.reading import read_file
from execvote._plugins.registry import Registry
from execvote._plugins.registry_cache import Plugins, as_registry

HUNT_SECONDS = 45.0
THEOREM_SECONDS = 60.0


def read(path: str | Path, *, plugins: Plugins = (), **options: Any) -> Election:
    """The election in the file at `path`, of any format.

    `options` are the reading flags, with underscores. Any file takes `format`, `seats`, `power` and
    `one_office_each`; the rest go to its format. `plugins` are loose plugin files, or a `Registry`.
    Whatever was struck or looks wrong comes as a Python warning. Raises `InputError` for a file
    that cannot be read.
    """
    reading = read_file(Path(path), as_registry(plugins), options)
    for warning in reading.warnings:
        warnings.warn(f"{path}: {warning}", stacklevel=2)
    return reading.election


def elect(
    election: Election,
    rule: object = "greedy-pav",
    *,
    tie_break: TieBreak = "order",
    seed: int = 0,
    seconds: float = DEFAULT_SECONDS,
    plugins: Plugins = (),
) -> Outcome:
    """Count `election` under `rule`, and return the winners and the rounds.

    Ties go by the declared order, or with `tie_break="lot"` by a lot. `seed` decides the lot and
    all other chance. `plugins` are loose plugin files, or a `Registry`. Raises `NotApplicable` if
    the rule cannot take this election, `OutOfTime` after `seconds`, and `PluginError` if it fails.
    """
    _require_election(election)
    chosen = as_registry(plugins).choose("rules", rule, tie_break=tie_break)
    return run_rule(chosen, election, Context(seed, chosen.tie_break, seconds))


def outcomes(
    election: Election,
    rule: object = "greedy-pav",
    *,
    tie_break: TieBreak = "order",
    seed: int = 0,
    seconds: float = DEFAULT_SECONDS,
    plugins: Plugins = (),
) -> Outcomes:
    """The winners of every outcome of `election` that some way to break the ties of `rule` gives.

    The first is that of `elect` with the same `tie_break`, `seed` and `plugins`. The list is not
    `complete` where there are too many to find in `seconds`, or the rule chooses without `Count`.
    """
    _require_election(election)
    registry = as_registry(plugins)
    chosen = registry.choose("rules", rule, tie_break=tie_break)
    context = Context(seed, chosen.tie_break, seconds)
    found: Outcomes = registry.ask(
        "execvote_outcomes", rule=chosen, election=election, context=context
    )
    return found


def check(
    election: Election,
    winners: Outcome | Allocation,
    axioms: object = None,
    *,
    rule: object = None,
    tie_break: TieBreak = "order",
    seed: int = 0,
    domain: Mapping[str, Any] | None = None,
    seconds: float = DEFAULT_SECONDS,
    plugins: Plugins = (),
) -> Verdicts:
    """The verdicts on `winners` in `election`, for one of `axioms` or a list of them.

    By default it checks the usual axioms that apply. An axiom about the rule needs the `rule`,
    `tie_break` and `seed` that gave these winners, and tries only changes within the `domain` (a
    table as in a spec). A check that takes more than `seconds` is "undecided", and one that fails
    is an "error"; the others still run. `plugins` are loose plugin files, or a `Registry`. Raises
    `InputError` for an unknown office or winner.
    """
    registry = as_registry(plugins)
    allocation, within = _allocation(election, winners), _domain(domain)
    by = _counted(registry, rule, tie_break, seed, within)
    chosen = _several(registry, "axioms", axioms)
    if axioms is None:
        chosen = [axiom for axiom in chosen if not _on_request(axiom)]
    judge, verdicts = Judge(election, seconds), {}
    for axiom in strongest_first(chosen):
        try:
            verdicts[axiom.label] = judge.verdict(axiom, allocation, by)
        except PluginError as error:
            verdicts[axiom.label] = Verdict("error", reason=str(error), error=error)
    if axioms is None:
        chosen = [axiom for axiom in chosen if verdicts[axiom.label].status != "not-applicable"]
    return Verdicts(election, allocation, {axiom.label: verdicts[axiom.label] for axiom in chosen})


def hunt(
    rule: object,
    axiom: object,
    *,
    methods: object = None,
    offices: int | None = None,
    domain: Mapping[str, Any] | None = None,
    seconds: float = HUNT_SECONDS,
    seed: int = 0,
    executor: object = "inline",
    plugins: Plugins = (),
) -> Hunt:
    """Search for an election on which `rule` violates `axiom`, and return what was tried and found.

    `methods` are the searches: by default the known elections, then all others, the cheapest first.
    They share `seconds`, draw from `seed`, keep to a number of `offices` and to a `domain` (a table
    as in a spec) if given, and run on `executor`. Where the rule guarantees the axiom for some
    power only, that is hunted too. `plugins` are loose plugin files, or a `Registry`.
    Raises `PluginError` if a plugin fails.
    """
    registry = as_registry(plugins)
    if offices is not None and offices < 1:
        raise InputError(f"offices must be at least 1, not {offices}.")
    require_size(offices=offices or 0)
    within = _domain(domain)
    return registry.ask(  # type: ignore[no-any-return]
        "execvote_hunt",
        registry=registry,
        rule=registry.choose("rules", rule),
        axiom=registry.choose("axioms", axiom),
        searches=registry.searches()
        if methods is None
        else _several(registry, "searches", methods),
        domain=within,
        limits={"seconds": seconds, "seed": seed, "offices": offices},
        executor=registry.choose("executors", executor),
    )


def run(
    spec: str | Path | Mapping[str, Any],
    *,
    out: str | Path | None = None,
    settings: Mapping[str, Any] | None = None,
    executor: object = "inline",
    store: object = "sqlite",
    progress: Progress = lambda stage, done, total: None,
    plugins: Plugins = (),
) -> Results:
    """Run `spec`, a file or its content, and return the results. `settings` replace its top-level
    keys.

    With a folder as `out`, results are kept in its `store`, a run resumes from them, and reports
    are written there. The default `executor` does all work in this process; `{"name": "processes",
    "jobs": 4}` uses four, and survives a plugin that hangs or crashes. `progress(stage, done,
    total)` is called as results arrive. `plugins` are loose plugin files, or a `Registry`. Raises
    `InputError` for a bad spec. A plugin's failure goes into `Results.failures`.
    """
    registry = as_registry(plugins)
    if isinstance(spec, Mapping):
        resolved = parse_spec({**spec, **(settings or {})}, registry, Path(), "experiment")
    else:
        resolved = load_spec(Path(spec), registry, settings or {})
    folder = None if out is None else Path(out)
    chosen = registry.choose("executors", executor), registry.choose("stores", store)
    return run_spec(resolved, registry, *chosen, folder, progress)


def generate(
    generator: object,
    voters: int,
    offices: int,
    candidates: int,
    *,
    seed: int = 0,
    number: int = 0,
    plugins: Plugins = (),
    **options: Any,
) -> Election:
    """An election from `generator`, with so many `voters`, `offices` and `candidates` for each.

    `options` are the generator's, and `power` as in a scenario. It is the very election of this
    `number` that a spec with this `seed` draws. `plugins` are loose plugin files, or a `Registry`.
    Raises `InputError` for a bad option.
    """
    for key in sorted(options.keys() & {"elections", "sweep"}):
        raise InputError(f'"{key}" is for a spec. For several elections, vary `number`.')
    with located("number"):
        if expect(number, int) < 0:
            raise InputError("it must be 0 or more.")
    table = {"generator": generator, "voters": voters, "offices": offices, "candidates": candidates}
    reader = ScenarioReader(expect(seed, int), 1, as_registry(plugins), Path())
    (source,) = reader.sources("", table | options)
    return source.election(int(number))


def measure(
    election: Election,
    winners: Outcome | Allocation,
    measures: object,
    *,
    rule: object = None,
    tie_break: TieBreak = "order",
    seed: int = 0,
    seconds: float = DEFAULT_SECONDS,
    plugins: Plugins = (),
    by_group: bool = False,
) -> Any:
    """The value for `winners` in `election` of one of `measures`, or for a list, a dict of them.

    With `by_group`, a value is a dict with that of each group of voters, by its label.
    A measure about the rule needs the `rule`, `tie_break` and `seed` that gave these winners.
    `plugins` are loose plugin files, or a `Registry`. Raises `NotApplicable`, or `OutOfTime` after
    `seconds`.
    """
    registry = as_registry(plugins)
    allocation = _allocation(election, winners)
    by = _counted(registry, rule, tie_break, seed, Domain())
    chosen = _several(registry, "measures", measures)
    values = {}
    for each in chosen:
        if by_group and not has_groups(each):
            raise NotApplicable(f"{each.label} is no mean over voters, so it has no groups.")
        whole, groups = run_measure(each, election, allocation, seconds, by, by_group)
        values[each.label] = groups if by_group else whole
    return values if isinstance(measures, list | tuple | None) else values[chosen[0].label]


def _allocation(election: Election, winners: Outcome | Allocation) -> Allocation:
    _require_election(election)
    return parse_allocation(election, winners.winners if isinstance(winners, Outcome) else winners)


def _counted(
    registry: Registry, rule: object, tie_break: TieBreak, seed: int, domain: Domain
) -> RuleRun | None:
    if rule is None:
        return None
    return RuleRun(registry.choose("rules", rule, tie_break=tie_break), seed, domain)


def _domain(table: Mapping[str, Any] | None) -> Domain:
    with located("domain"):
        return structure(Domain, table or {})


def exists(
    election: Election,
    axioms: object,
    *,
    best: bool = False,
    seconds: float = DEFAULT_SECONDS,
    plugins: Plugins = (),
) -> Existence:
    """Whether some allocation of `election` meets `axioms`: one, or all in a list.

    With `best`, the allocation is the one with the highest sum of utilities, as the rule
    `utilitarian` elects it. The answer is undecided after `seconds`. `plugins` are loose plugin
    files, or a `Registry`. Raises `NotApplicable` if an axiom cannot take this election.
    """
    _require_election(election)
    registry = as_registry(plugins)
    chosen = _several(registry, "axioms", axioms)
    clock = Context(seconds=seconds)
    answer = find_allocation(registry.defaults("provers"), election, chosen, seconds)
    if not (best and answer.exists):
        return answer
    rule = registry.choose("rules", {"name": "utilitarian", "subject_to": chosen})
    try:
        return Existence(True, run_rule(rule, election, clock).winners)
    except OutOfTime as error:
        return Existence(
            None, reason=f"Some allocation meets the axioms, but for the best there is {error}"
        )


def compatible(
    axioms: object,
    *,
    voters: int | None = None,
    offices: int | None = None,
    candidates: int | None = None,
    domain: Mapping[str, Any] | None = None,
    seconds: float = THEOREM_SECONDS,
    plugins: Plugins = (),
) -> Any:
    """Whether some rule meets all `axioms` in every election of equal power, up to a size.

    The size is so many `voters`, `offices` and `candidates` for each. Without one it grows for
    `seconds`. `domain` may be `{"blanks": False}`. `plugins` are loose plugin files, or a
    `Registry`. The result's `answer` is "impossible", with a checked `proof`; "possible" up to its
    `size`, with such a `rule`; or "undecided". It has a `reason`, and `to_json()`.
    """
    registry = as_registry(plugins)
    if not (chosen := _distinct_axioms(registry, axioms)):
        raise InputError("there are no axioms. Name at least one.")
    size = None if voters is offices is candidates is None else (voters, offices, candidates)
    if size and any(each is None or expect(each, int) < 1 for each in size):
        raise InputError("give voters, offices and candidates, each at least 1, or none of them.")
    return prove(registry, "compatible", chosen, size, _blanks(domain), Context(seconds=seconds))


def implies(
    axioms: object,
    *,
    domain: Mapping[str, Any] | None = None,
    seconds: float = THEOREM_SECONDS,
    plugins: Plugins = (),
) -> Any:
    """Which of `axioms` implies which, with equal power, as far as `seconds` last.

    `domain` may be `{"blanks": False}`. `plugins` are loose plugin files, or a `Registry`. The
    result has a `matrix` of every ordered pair, `entry(axiom, implies)` for one of them with its
    `status`, `records()` and `to_json()`.
    """
    registry = as_registry(plugins)
    if not (pairs := list(itertools.permutations(_distinct_axioms(registry, axioms), 2))):
        raise InputError("there are fewer than two different axioms. Name at least two.")
    return prove(registry, "implies", pairs, registry, _blanks(domain), Context(seconds=seconds))


def prove(registry: Registry, method: str, *arguments: Any) -> Any:
    """The answer of the first prover that has this `method`."""
    for prover in registry.defaults("provers"):
        if hasattr(prover.plugin, method):
            return prover.origin.guard(getattr(prover.plugin, method), *arguments)
    raise PluginError(f'no prover has the method "{method}". Is one blocked or broken?')


def _distinct_axioms(registry: Registry, axioms: object) -> list[Choice[Any]]:
    """`axioms`, each once, and labelled with its own name and options."""
    listed = axioms if isinstance(axioms, list | tuple) else [] if axioms is None else [axioms]
    stated = [registry.choose("axioms", axiom).stated() for axiom in listed]
    return list({axiom.label: axiom for axiom in _several(registry, "axioms", stated)}.values())


def _blanks(table: Mapping[str, Any] | None) -> bool:
    """Whether a theorem's domain, as a `table`, has blanks."""
    if (domain := _domain({"power": "equal", **(table or {})})).power != "equal":
        raise InputError("domain: theorems speak of equal power only. Leave the power out.")
    return domain.blanks


def _on_request(axiom: Choice[Any]) -> bool:
    return any(
        getattr(axiom.plugin, key, 0) for key in ("on_request", "needs_solver", "needs_rule")
    )


def _require_election(value: object) -> None:
    if not isinstance(value, Election):
        raise InputError(f"expected an Election, not {value!r:.60}. For a file, use execvote.read.")


def _several(registry: Registry, kind: str, wanted: object) -> list[Choice[Any]]:
    if wanted is None:
        return registry.defaults(kind)
    listed = wanted if isinstance(wanted, list | tuple) else [wanted]
    chosen = [registry.choose(kind, each) for each in listed]
    if kind != "searches":  # answers go by label, so only one and the same plugin may come twice
        require_labels({(c.label, c.fingerprint()): c for c in chosen}.values(), KINDS[kind])
    return chosen
