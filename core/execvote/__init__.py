"""Elect a government: k offices, approval ballots, and one joint count.

This module has what a notebook, or the author of a rule, axiom, generator, power, measure or
search, needs. `execvote.host` has more for formats, reports, executors and commands,
`execvote.harness` for plugins that run others, and `execvote.testing` has the conformance kit.
 Every other module is private.
"""

from execvote._api import (
    check,
    compatible,
    elect,
    exists,
    generate,
    hunt,
    implies,
    measure,
    outcomes,
    read,
    run,
)
from execvote._harness.results import Hunt, Results
from execvote._input.errors import ExecvoteError, InputError, NotApplicable, OutOfTime, PluginError
from execvote._model.block import Block
from execvote._model.context import Context
from execvote._model.count import Count
from execvote._model.domain import Domain
from execvote._model.edits import (
    first_offices,
    with_counts,
    with_marks,
    with_vote,
    without_candidates,
)
from execvote._model.election import Allocation, Election, Group
from execvote._model.outcome import Outcome, Outcomes, Round
from execvote._model.plain import Ballot
from execvote._model.ratios import Ratios
from execvote._model.slate import Candidate, Office, Slate
from execvote._model.verdict import Existence, Verdict, Verdicts, Witness
from execvote._plugins.guarantees import Guarantee
from execvote._plugins.hookspecs import hookimpl
from execvote._plugins.kinds import (
    Axiom,
    Format,
    Generator,
    Library,
    Measure,
    Power,
    Reading,
    Rule,
)
from execvote._plugins.target import Search, Target

__all__ = [
    "Allocation",
    "Axiom",
    "Ballot",
    "Block",
    "Candidate",
    "Context",
    "Count",
    "Domain",
    "Election",
    "ExecvoteError",
    "Existence",
    "Format",
    "Generator",
    "Group",
    "Guarantee",
    "Hunt",
    "InputError",
    "Library",
    "Measure",
    "NotApplicable",
    "Office",
    "OutOfTime",
    "Outcome",
    "Outcomes",
    "PluginError",
    "Power",
    "Ratios",
    "Reading",
    "Results",
    "Round",
    "Rule",
    "Search",
    "Slate",
    "Target",
    "Verdict",
    "Verdicts",
    "Witness",
    "check",
    "compatible",
    "elect",
    "exists",
    "first_offices",
    "generate",
    "hookimpl",
    "hunt",
    "implies",
    "measure",
    "outcomes",
    "read",
    "run",
    "with_counts",
    "with_marks",
    "with_vote",
    "without_candidates",
]
