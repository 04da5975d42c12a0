"""What a run or a hunt found, as plain values that reports present."""

import functools
import math
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any, Literal, Self

import attrs

from execvote._harness.migration import migrated
from execvote._input.errors import InputError
from execvote._input.files import require_version
from execvote._input.names import plural
from execvote._model.display import Tabular, html_table
from execvote._model.election import Election

if TYPE_CHECKING:
    import cattrs

RESULTS_VERSION = 1
Z_95 = 1.959963984540054
"""The standard deviations on either side of a 95% normal interval."""

Status = Literal["proved", "claimed", "refuted", "not-refuted", "not-applicable", "error"]
"""What a cell of the verdict matrix says."""


def wilson(successes: int, trials: int) -> tuple[float, float]:
    """The 95% Wilson interval of a share, rounded outwards.

    >>> wilson(200, 200)
    (0.981154, 1.0)
    """
    middle = (successes + Z_95**2 / 2) / (trials + Z_95**2)
    half = (
        Z_95
        * math.sqrt(successes * (trials - successes) / trials + Z_95**2 / 4)
        / (trials + Z_95**2)
    )
    low, high = math.floor((middle - half) * 1e6), math.ceil((middle + half) * 1e6)
    return max(0, low) / 1e6, min(1e6, high) / 1e6


@attrs.frozen
class Cell:
    """How a rule did on an axiom in one scenario.

    Of the `held`, `vacuous` asked nothing of the rule, and for `vacuity_unknown` that was too
    hard to tell. `interval` is given for generated elections only.
    """

    rule: str
    axiom: str
    held: int
    vacuous: int
    violated: int
    undecided: int
    not_applicable: int
    errors: int
    vacuity_unknown: int
    interval: tuple[float, float] | None
    reason: str = ""
    """Why it was not applicable, the first time."""

    @property
    def share(self) -> float | None:
        """The share of the decided elections in which the axiom held."""
        return self.held / (self.held + self.violated) if self.held + self.violated else None


@attrs.frozen
class Difference:
    """A rule's value less the baseline's, over the elections in which both have one: the `pairs`.

    `interval` is the 95% normal interval of the `mean`, if 30 or more elections were generated.
    """

    mean: float
    interval: tuple[float, float] | None
    pairs: int


@attrs.frozen
class Ratio:
    """A rule's value over the baseline's, election by election.

    The `median` leaves out the elections in which the baseline is 0, and `left_out` counts them.
    """

    median: float | None
    left_out: int


@attrs.frozen
class Mean:
    """A measure's mean over the `measured` elections.

    It has a 95% normal `interval` if 30 or more were generated. The `median` and the `quartiles`
    interpolate linearly. `difference` and `ratio` compare with the spec's baseline, if it has one.
    """

    rule: str
    measure: str
    mean: float | None
    measured: int
    errors: int
    interval: tuple[float, float] | None
    undecided: int = 0
    not_applicable: int = 0
    reason: str = ""
    """Why it was not applicable, the first time."""
    median: float | None = None
    quartiles: tuple[float, float] | None = None
    extremes: tuple[float, float] | None = None
    """The least and the greatest value."""
    difference: Difference | None = None
    ratio: Ratio | None = None
    groups: dict[str, dict[str, float]] | None = None
    """With `by_group`, the "mean" and the "median" of each group of voters, by its label."""


@attrs.frozen
class ScenarioResults:
    """One scenario. Those that came from one sweep share their `family`."""

    name: str
    elections: int
    generated: bool
    family: str
    sweep: dict[str, Any]
    cells: tuple[Cell, ...]
    measures: tuple[Mean, ...]
    shares: dict[str, float] = attrs.field(factory=dict)
    """With `by_group`, each group's mean share of the voters."""

    @property
    def rows(self) -> tuple[Cell | Mean, ...]:
        """The cells of the axioms, then those of the measures."""
        return (*self.cells, *self.measures)


@attrs.frozen
class Evidence:
    """A confirmed counter-example. `execvote check FILE`, followed by `replay`, shows it again.

    It is `minimal` when no single voter, office, candidate or mark can go, but for those
    without which the axiom could not be met, or a tie would be needed.
    """

    rule: str
    axiom: str
    source: str
    note: str
    content: dict[str, Any]
    """The content of its election file."""
    winners: dict[str, str | None]
    witness: dict[str, Any]
    replay: tuple[str, ...]
    minimal: bool
    scenario: str = ""
    """The scenario whose election it was made from, if any."""
    can_be_met: bool | None = None
    """Whether some allocation meets the axiom here, if known. If not, every rule is refuted."""
    needs_ties: bool | None = None
    """False if every way to break the rule's ties violates the axiom, True if one does not, and
    None if that is not known.
    """

    @property
    def election(self) -> Election:
        """The counter-example itself."""
        return Election.from_dict(self.content)


@attrs.frozen
class Attempt:
    """What one search did. `skipped` is the reason why it could not."""

    method: str
    calls: int
    decided: int
    not_applicable: int
    note: str = ""
    skipped: str = ""
    undecided: int = 0
    reason: str = ""
    """Why the rule or the axiom first refused an election."""
    rule_reason: str = ""
    """Why the rule first did."""
    scope: str = ""
    """What it tested, if not the cell as it stands: "with equal power", or "on partial-ejr"."""
    cut_short: bool = False
    """Whether time ran out before it had made its number of calls."""

    def __str__(self) -> str:
        method = f"{self.method} {self.scope}".strip()
        if self.skipped:
            return f"{method}: not applicable: {self.skipped}"
        late = f", {self.undecided:,} of them undecided" if self.undecided else ""
        note = f"; {self.note}" if self.note else ""
        cut = ", cut short" if self.cut_short else ""
        return f"{method}: {plural(self.calls, 'rule call')}{late}{cut}{note}"


@attrs.frozen
class Entry:
    """One cell of the verdict matrix.

    `via` is the axiom that was guaranteed or refuted, where this cell follows from it.
    `condition` is the power that a guarantee needs, if it needs any; `proof` then belongs to it.
    `evidence` is a key of `Results.evidence`, and `witness` the same path if it was written.
    """

    rule: str
    axiom: str
    status: Status
    source: str | None = None
    witness: str | None = None
    evidence: str | None = None
    via: str | None = None
    proof: str | None = None
    condition: str | None = None
    elections: int = 0
    searches: tuple[Attempt, ...] = ()
    checked: bool = False
    """Whether the program has checked the grounds: a replayed witness, but no written proof."""
    holds_up_to: int | None = None
    """The most offices up to which a certificate proves it."""
    reason: str = ""
    """Why it is not applicable, or which broken guarantee it rested on."""
    by: str | None = None
    """The package or loose file that vouches for a written proof or a claim."""
    citation: str | None = None
    """Where that proof was published, if its author says."""


@attrs.frozen
class Failure:
    """A plugin that failed or broke its guarantee, `times` times. The rest is of the first time.

    `path` is where `--out` holds `content`, the election on which it happened.
    """

    message: str
    where: str
    times: int = 1
    path: str | None = None
    content: dict[str, Any] | None = None
    trace: str = ""


_NESTED = ("interval", "quartiles", "extremes", "difference", "ratio", "groups")


def _flat_statistics(mean: Mean) -> dict[str, float | None]:
    flat = {"difference": mean.difference.mean if mean.difference else None}
    flat["q1"], flat["q3"] = mean.quartiles or (None, None)
    flat["min"], flat["max"] = mean.extremes or (None, None)
    interval = mean.difference.interval if mean.difference else None
    flat["difference_low"], flat["difference_high"] = interval or (None, None)
    for label, figures in (mean.groups or {}).items():
        flat |= {f"{name} [{label}]": value for name, value in figures.items()}
    return flat | {"ratio": mean.ratio.median if mean.ratio else None}


class _Stored(Tabular):
    """A result that goes to JSON and back."""

    __slots__ = ()

    def to_json(self) -> dict[str, Any]:
        """All of it as JSON values."""
        data: dict[str, Any] = _converter().unstructure(self)
        return data

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> Self:
        """The value that `to_json` gave `data` for."""
        return _converter().structure(data, cls)


@functools.cache
def _converter() -> "cattrs.Converter":
    import cattrs.gen

    converter = cattrs.Converter(unstruct_collection_overrides={tuple: list})
    omitted: Any = {"_per_election": cattrs.gen.override(omit=True)}
    to_json = cattrs.gen.make_dict_unstructure_fn(Results, converter, **omitted)
    converter.register_unstructure_hook(Results, to_json)
    from_json = cattrs.gen.make_dict_structure_fn(Results, converter, **omitted)
    converter.register_structure_hook(Results, from_json)
    return converter


@attrs.frozen(slots=False)
class Results(_Stored):
    """Everything that a run found."""

    name: str
    seed: int
    rules: tuple[str, ...]
    axioms: tuple[str, ...]
    measures: tuple[str, ...]
    scenarios: tuple[ScenarioResults, ...]
    matrix: tuple[Entry, ...]
    evidence: dict[str, Evidence]
    failures: tuple[Failure, ...]
    warnings: tuple[str, ...]
    plugins: tuple[dict[str, Any], ...]
    settings: dict[str, Any] = attrs.field(factory=dict)
    """The spec as it was resolved: `seconds`, `domain`, the options of its `rules`, `checks` and
    `scenarios`, the one-line `definitions` of its rules and checks, and who ran `in_blocks`.
    """
    version: int = RESULTS_VERSION
    _per_election: Callable[[], Iterator[dict[str, Any]]] | None = attrs.field(
        default=None, kw_only=True, eq=False, repr=False
    )

    def election_records(self) -> list[dict[str, Any]]:
        """One record for each scenario, election and rule, with each axiom's status and each value.

        They come from the run's store. Raises `InputError` if these results have none.
        """
        return list(self.iter_election_records())

    def iter_election_records(self) -> Iterator[dict[str, Any]]:
        """As `election_records`, one at a time, so that memory stays flat."""
        if self._per_election is None:
            raise InputError("no results for single elections were stored. Run the spec again.")
        return self._per_election()

    def entry(self, rule: str, axiom: str) -> Entry:
        """The cell of the verdict matrix for this rule and axiom."""
        if rule not in self.rules or axiom not in self.axioms:
            raise InputError(
                f"name one of the rules {self.rules}, and one of the axioms {self.axioms}."
            )
        return self.matrix[self.rules.index(rule) * len(self.axioms) + self.axioms.index(axiom)]

    def swept(self, scenario: str, rule: str) -> dict[str, Any]:
        """A column "sweep.KEY" for each swept key, with its value for `scenario` and `rule`.

        A rule's key that a scenario sweeps too is "sweep.rule.KEY".
        """
        scenarios, rules = self._sweeps
        return scenarios[scenario] | rules[rule]

    @functools.cached_property
    def _sweeps(self) -> tuple[dict[str, dict[str, Any]], dict[str, dict[str, Any]]]:
        own = {r: self.settings["rule_sweeps"].get(r, {}).get("sweep", {}) for r in self.rules}
        keys = dict.fromkeys(key for scenario in self.scenarios for key in scenario.sweep)
        names = {k: f"sweep.{'rule.' * (k in keys)}{k}" for sweep in own.values() for k in sweep}
        return (
            {s.name: {f"sweep.{key}": s.sweep.get(key) for key in keys} for s in self.scenarios},
            {r: {name: sweep.get(key) for key, name in names.items()} for r, sweep in own.items()},
        )

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> Self:
        """The results that `to_json` gave `data` for, in this release or an earlier one."""
        require_version(data.get("version", 1), RESULTS_VERSION, "results file")
        return _converter().structure(migrated(data), cls)

    def records(self) -> list[dict[str, Any]]:
        """One record for each scenario, rule and axiom or measure."""
        return [
            {"scenario": scenario.name, "elections": scenario.elections}
            | self.swept(scenario.name, row.rule)
            | {k: v for k, v in attrs.asdict(row).items() if k not in _NESTED}
            | ({"share": row.share} if isinstance(row, Cell) else _flat_statistics(row))
            | dict(zip(("low", "high"), row.interval or (None, None), strict=True))
            for scenario in self.scenarios
            for row in scenario.rows
        ]

    def matrix_records(self) -> list[dict[str, Any]]:
        """One record for each cell of the verdict matrix."""
        return [
            attrs.asdict(e) | {"searches": "; ".join(map(str, e.searches))} for e in self.matrix
        ]

    def _repr_html_(self) -> str:
        def text(entry: Entry) -> str:
            return entry.status + (
                f" (guaranteed with {entry.condition} power)" if entry.condition else ""
            )

        matrix = [
            {"rule": rule} | {axiom: text(self.entry(rule, axiom)) for axiom in self.axioms}
            for rule in self.rules
        ]
        return html_table(matrix) + html_table(self.records())


@attrs.frozen
class Hunt(_Stored):
    """The searches that were tried for one rule and axiom, and what the last of them found."""

    rule: str
    axiom: str
    tried: tuple[Attempt, ...]
    evidence: Evidence | None
    holds_up_to: int | None = None
    """The most offices up to which a certificate proves that there is no counter-example."""

    @property
    def found(self) -> bool:
        """Whether there is a counter-example."""
        return self.evidence is not None

    @property
    def election(self) -> Election | None:
        """The counter-example."""
        return self.evidence.election if self.evidence else None

    def records(self) -> list[dict[str, Any]]:
        """One record, which sums up the hunt."""
        election, evidence = self.election, self.evidence
        return [
            {
                "rule": self.rule,
                "axiom": self.axiom,
                "found": self.found,
                "method": evidence and evidence.source,
                "voters": election and election.voters,
                "offices": election and len(election.offices),
            }
        ]

    def to_json(self) -> dict[str, Any]:
        """The summary of `records`, with all that was tried and found, as JSON values."""
        return self.records()[0] | super().to_json()
