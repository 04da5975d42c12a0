"""The hooks. Most return the plugins of one kind; the last ones do work for the core."""
# mypy: disable-error-code="empty-body"

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import pluggy

from execvote._model.context import Context
from execvote._model.domain import Domain
from execvote._model.election import Election
from execvote._model.outcome import Outcomes
from execvote._plugins import kinds, target
from execvote._plugins.choice import Choice

hookspec = pluggy.HookspecMarker("execvote")
hookimpl = pluggy.HookimplMarker("execvote")
"""The decorator for a function that offers plugins, such as `execvote_rules`."""


@hookspec
def execvote_rules() -> Sequence[type[kinds.Rule]]:
    """Rules, which fill the offices."""


@hookspec
def execvote_axioms() -> Sequence[type[kinds.Axiom]]:
    """Axioms, which judge an allocation."""


@hookspec
def execvote_generators() -> Sequence[type[kinds.Generator]]:
    """Generators, which draw ballots."""


@hookspec
def execvote_power() -> Sequence[type[kinds.Power]]:
    """Power functions, which say what offices are worth."""


@hookspec
def execvote_measures() -> Sequence[type[kinds.Measure]]:
    """Measures, which put a number on an allocation."""


@hookspec
def execvote_formats() -> Sequence[type[kinds.Format]]:
    """Formats, which read ballot files."""


@hookspec
def execvote_searches() -> Sequence[type[target.Search]]:
    """Searches for counter-examples."""


@hookspec
def execvote_libraries() -> Sequence[type[kinds.Library]]:
    """Libraries of hard elections."""


@hookspec
def execvote_provers() -> Sequence[type[kinds.Prover]]:
    """Provers, which show that an axiom can be met, or that a rule meets it."""


@hookspec
def execvote_reports() -> Sequence[type[kinds.Report]]:
    """Reports, which present a run."""


@hookspec
def execvote_executors() -> Sequence[type[kinds.Executor]]:
    """Executors, which do a run's jobs."""


@hookspec
def execvote_stores() -> Sequence[type[kinds.Store]]:
    """Stores, which keep a run's results."""


@hookspec
def execvote_commands() -> Sequence[Callable[..., Any]]:
    """Commands: functions that take the `Registry`, then Typer parameters, and return a `Reply`."""


@hookspec
def execvote_conclude(run: Any, results: Any) -> Mapping[str, Any]:
    """What follows once a `Run` has counted: fields to replace in its `Results`."""


@hookspec(firstresult=True)
def execvote_hunt(
    registry: Any,
    rule: Choice[kinds.Rule],
    axiom: Choice[kinds.Axiom],
    searches: Sequence[Choice[target.Search]],
    domain: Domain,
    limits: dict[str, Any],
    executor: Choice[kinds.Executor],
) -> Any:
    """The work of `execvote.hunt`. `limits` has `seconds`, `seed` and `offices`, or `budget`."""


@hookspec(firstresult=True)
def execvote_read(
    registry: Any,
    files: Sequence[tuple[Path, Mapping[str, Any]]],
    folder: Path,
    typed: bool,
    join: Callable[[list[Choice[kinds.Format]]], kinds.Reading] | None,
) -> kinds.Reading:
    """The work of `execvote.host.read_file`. `files` has each path with its options."""


@hookspec(firstresult=True)
def execvote_outcomes(rule: Choice[kinds.Rule], election: Election, context: Context) -> Outcomes:
    """The work of `execvote.outcomes`."""
