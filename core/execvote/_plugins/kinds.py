"""What each kind of plugin must offer.

A plugin is a class with a `name`. Its attrs fields are its options and its docstring is its
help. It inherits from nothing here: these protocols are for readers and type checkers. That of a
search is beside its `Target`. Any plugin may list its other names in `also_known_as`, and map
those that need options to these in `with_options`.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Protocol

import attrs

from execvote._model.context import Context
from execvote._model.election import Allocation, Election
from execvote._model.outcome import Outcome
from execvote._model.slate import Slate
from execvote._model.verdict import Witness
from execvote._plugins.loading import Setup

if TYPE_CHECKING:
    from numpy.random import Generator as Random


class Rule(Protocol):
    """Fills the offices.

    Optional: `guarantees`, a list of `Guarantee`; `resumes = True` if `elect` honours
    `context.seated`, as it does when it uses `Count` and keeps no other state; `fixed_scores =
    True` if no score depends on who has won, which spares the analysis of ties some counts.
    """

    name: ClassVar[str]

    def elect(self, election: Election, context: Context) -> Outcome:
        """The winners. May raise `NotApplicable` or `OutOfTime`."""


class Axiom(Protocol):
    """Judges an allocation.

    Optional: `implies`, a list of axiom names or `Guarantee`; `needs_solver = True` or `on_request
    = True` to be left out of `check` unless asked for; `needs_rule = True` if it counts again
    through `context.recount`; `vacuous(election, context)`, which says whether the axiom asks
    nothing of this election (None if that is too hard to tell); `demand` and `unanimous`, which
    guide the searches; `remedies(election, witness)`, which guides `exists`.
    """

    name: ClassVar[str]

    def check(self, election: Election, winners: Allocation, context: Context) -> Witness | None:
        """A witness of a violation, or None. May raise `NotApplicable` or `OutOfTime`."""


class Generator(Protocol):
    """Draws ballots. Optional: `validate(slate)`, which raises `InputError` before any work."""

    name: ClassVar[str]

    def generate(self, slate: Slate, voters: int, rng: "Random") -> Election:
        """An election on `slate` with exactly `voters` voters, drawn from `rng` alone."""


class Power(Protocol):
    """Says what offices are worth. Optional: `validate(slate)`, as for a generator."""

    name: ClassVar[str]

    def assign(self, election: Election, rng: "Random") -> Election:
        """`election` with the same marks and this power."""


class Measure(Protocol):
    """Puts a number on an allocation.

    One that is a mean over voters gives `by_ballot(election, winners)` in place of `measure`: a
    value for each of `election.ballots`, or None to leave those voters out. It then has a value for
    each group too.

    Optional: `better`, "high" or "low"; `needs_rule = True` to get a `context` as a third argument,
    and count again through `context.recount`.
    """

    name: ClassVar[str]

    def measure(self, election: Election, winners: Allocation) -> Fraction | float:
        """The number. May raise `NotApplicable`."""


@attrs.frozen
class Reading:
    """An election, and an account of how it was read.

    `notes` say what was used, `warnings` what was struck or looks wrong, and `details` has the same
    as JSON values. `unsettled` are the doubts: each names a guess, and the flag that settles it.
    They stop the count from being put on record. `read_file` puts them first among the warnings.
    """

    election: Election
    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()
    details: Mapping[str, Any] = attrs.field(factory=dict)
    format: str = attrs.field(default="", kw_only=True)
    unsettled: Sequence[str] = attrs.field(default=(), kw_only=True)


class Format(Protocol):
    """Reads one kind of file."""

    name: ClassVar[str]

    @classmethod
    def recognises(cls, path: Path) -> int:
        """How sure it is, from 0 (not this format) to 100. The surest format reads the file."""

    def read(self, path: Path) -> Reading:
        """The file's election. Raises `InputError` with the place and the cause."""


class Library(Protocol):
    """Adds hard elections to those that every rule meets.

    Optional: `only_for`, which maps the name of an election to the axioms that it is kept for.
    """

    name: ClassVar[str]

    def elections(self) -> Mapping[str, Election]:
        """The elections, by name."""


class Prover(Protocol):
    """Settles what a search cannot, through any of four methods.

    `exists(election, axioms, context)` takes a `Choice` for each axiom, and returns an `Existence`.
    `holds_up_to(rule, axiom)` takes two plugins, and returns the most offices up to which it has
    checked a proof that the rule meets the axiom, or None. `compatible(axioms, size, blanks,
    context)` and `implies(pairs, registry, blanks, context)` do the work of the functions of
    these names.
    """

    name: ClassVar[str]


class Report(Protocol):
    """Presents the `Results` of a run, through either or both of two methods.

    `show(results, terminal)` prints. `files(results)` returns the files for `--out`, as a mapping
    from relative paths to text or bytes.
    """

    name: ClassVar[str]


class Result(NamedTuple):
    """One cell of election `number`. `series` is a hash of all that decides it but the number.

    With the `status` "block", it holds that cell of the following elections too. Executors and
    stores pass on `status` and `detail` unchanged.
    """

    series: str
    number: int
    status: str
    detail: str | float | None = None


Step = tuple[int, int, int]
"""Where a job is: numbers that only the job itself needs to understand."""
Watch = Callable[[Step, float], None]
"""Told of each step of a job before it starts, with the seconds after which it counts as hung."""


class Job(Protocol):
    """A piece of a run that can be pickled and done anywhere."""

    def run(self, watch: Watch) -> list[Result]:
        """Do the work and return its results. A plugin's failure becomes a result.

        `watch(step, seconds)` is called before each step, with the time after which it counts as
        hung.
        """

    def without(self, step: Step, cause: str) -> "list[Job]":
        """Jobs with the same results, in which `step` is not tried but fails for `cause`."""


class Executor(Protocol):
    """Runs jobs, in any order and in any place."""

    name: ClassVar[str]

    def run(self, jobs: Iterator[Job], setup: Setup) -> Iterator[list[Result]]:
        """Yield the results of each of `jobs`, once. Take only a few ahead, so that memory stays
        flat.

        Another process must call `setup.install()` before it unpickles a job.
        """


class OpenStore(Protocol):
    """The results that are kept in one folder."""

    def load(self, series: Sequence[str], numbers: range) -> Iterable[Result]:
        """The stored results of these series for these elections."""

    def save(self, results: Sequence[Result]) -> None:
        """Keep these results."""

    def get(self, key: str) -> Any:
        """The JSON value under `key`, or None."""

    def put(self, key: str, value: Any) -> None:
        """Keep a JSON value under `key`."""


class Store(Protocol):
    """Keeps a run's results, so that it can be resumed."""

    name: ClassVar[str]

    def open(self, folder: Path, *, create: bool) -> AbstractContextManager[OpenStore]:
        """The store in `folder`, for this process alone.

        Without `create`, raises `InputError` if there is none.
        """


KINDS: Mapping[str, str] = {
    "rules": "rule",
    "axioms": "axiom",
    "generators": "generator",
    "power": "power",
    "measures": "measure",
    "formats": "format",
    "searches": "search",
    "libraries": "library",
    "provers": "prover",
    "reports": "report",
    "executors": "executor",
    "stores": "store",
    "commands": "command",
}
"""Each kind, as in its hook's name, and the word for one of them."""

ONE_METHOD = {
    "rules": "elect",
    "axioms": "check",
    "generators": "generate",
    "power": "assign",
    "measures": "measure",
}
"""The kinds for which a function will do in place of a class."""

OPTIONAL: Mapping[str, str] = {
    "rules": "guarantees resumes fixed_scores may_take_long same_as",
    "axioms": "implies vacuous needs_solver on_request needs_rule demand unanimous slack remedies",
    "generators": "validate",
    "power": "validate",
    "measures": "better needs_rule by_ballot",
    "formats": "reads_folders chosen_by",
    "searches": "looks_up order calls",
    "provers": "exists holds_up_to compatible implies",
    "libraries": "only_for",
    "reports": "show files order",
}
"""The attributes that each kind may have, beside `also_known_as` and `with_options`."""
