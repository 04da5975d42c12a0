"""The verdict matrix and the hunt.

`questions` decides what to search for in a run, and `search_job` does it on a worker. `hunting`
finds counter-examples, `ties` tells whether one needs a tie, `shrink` makes it small, and `entries`
draws the conclusions.
"""

from collections.abc import Sequence
from typing import Any

from execvote import (
    Axiom,
    Context,
    Domain,
    Election,
    Hunt,
    Outcomes,
    Results,
    Rule,
    Search,
    hookimpl,
)
from execvote.harness import Run
from execvote.host import Choice, Executor, Registry


@hookimpl
def execvote_conclude(run: Run, results: Results) -> dict[str, Any]:
    from execvote_plugins.matrix.questions import Inquiry

    return Inquiry(run).conclusions()


@hookimpl
def execvote_hunt(
    registry: Registry,
    rule: Choice[Rule],
    axiom: Choice[Axiom],
    searches: Sequence[Choice[Search]],
    domain: Domain,
    limits: dict[str, Any],
    executor: Choice[Executor],
) -> Hunt:
    from execvote_plugins.matrix.search_job import hunt

    return hunt(registry, rule, axiom, searches, domain, executor, **limits)


@hookimpl
def execvote_outcomes(rule: Choice[Rule], election: Election, context: Context) -> Outcomes:
    from execvote_plugins.matrix.ties import all_outcomes

    return all_outcomes(rule, election, context)
