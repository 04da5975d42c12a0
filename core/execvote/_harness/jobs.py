"""A batch of elections as a job: in blocks where its plugins can, and else one by one."""

import json
import traceback
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from typing import Any

import attrs
import numpy as np

from execvote._harness.columns import Column
from execvote._harness.scenarios import Source
from execvote._input.errors import ExecvoteError, NotApplicable, OutOfTime, PluginError, located
from execvote._model.block import Block, allocation, places
from execvote._model.context import Context
from execvote._model.domain import Domain
from execvote._model.election import Election
from execvote._plugins.blocks import check_block, elect_block, takes_blocks
from execvote._plugins.calls import UnsettledPersons, run_rule
from execvote._plugins.choice import Choice
from execvote._plugins.judging import Judge, RuleRun, needs_rule, strongest_first
from execvote._plugins.kinds import Job, Result, Rule, Step, Watch
from execvote._plugins.measuring import measure_block, run_measure

BLOCK_MARKS = 2_000_000  # so that a block's arrays stay near the processor
_MOST_MARKS = 250_000  # of one election. A larger one is quicker by its bits, with ballots merged

# A step is (election, rule, check). These stand in its places for all elections, and for none.
_BLOCK, _NONE, _POWER = -1, -1, -2
_HELD = {False: "held", True: "vacuous", None: "vacuity-unknown"}
_VERDICTS = {Block.HOLDS: "held", Block.VACUOUS: "vacuous", Block.VIOLATED: "violated"}


def hang_limit(seconds: float, marks: int = 0) -> float:
    """After how long a step counts as hung, if the time limit is `seconds`.

    A check and its vacuity may each use the limit, and an election of many `marks` needs more.
    """
    return 2 * seconds + 2 + marks / 5e6


def trouble_of(error: ExecvoteError, **more: Any) -> tuple[str, str]:
    """The status and detail of a result that ended in `error`. An error's detail has `more`."""
    if isinstance(error, OutOfTime | NotApplicable):
        return ("undecided", "") if isinstance(error, OutOfTime) else ("not-applicable", str(error))
    trace = "".join(traceback.format_exception(error.__cause__)) if error.__cause__ else ""
    return "error", json.dumps({"message": str(error), "trace": trace, **more})


@attrs.frozen
class CountJob:
    """Some elections of one source, under every rule and check.

    `series[r][c]` keys the results of rule r and check c, and `series[r][-1]` the rule's winners.
    Those in `done` are already known for all these elections.
    """

    source: Source
    numbers: range
    rules: Sequence[Choice[Rule]]
    checks: Sequence[Choice[Any]]
    series: Sequence[Sequence[str]]
    seconds: float
    domain: Domain
    by_group: bool
    done: Mapping[str, Column]
    failed: Mapping[Step, str] = attrs.field(factory=dict)

    def run(self, watch: Watch) -> list[Result]:
        size = max(1, BLOCK_MARKS // self.source.marks)
        parts = (self.numbers[start : start + size] for start in range(0, len(self.numbers), size))
        return [result for part in parts for result in _Batch(self, part, watch).results()]

    def without(self, step: Step, cause: str) -> list[Job]:
        again = attrs.evolve(self, failed={**self.failed, step: cause})
        if step[0] == _BLOCK:
            return [again]
        # The election goes alone, so that a second failure does not cost the others again.
        at = self.numbers.index(step[0])
        parts = self.numbers[at : at + 1], self.numbers[:at], self.numbers[at + 1 :]
        return [attrs.evolve(again, numbers=part) for part in parts if part]


class _Batch:
    """The work on as many elections as fit one block. What a block leaves pending is done alone."""

    def __init__(self, job: CountJob, numbers: range, watch: Watch) -> None:
        self._job, self._numbers, self._watch = job, numbers, watch
        self._limit = hang_limit(job.seconds, job.source.marks * len(numbers))
        self._new = {
            k: Column.empty(numbers) for row in job.series for k in row if k not in job.done
        }
        self._rows = [r for r, row in enumerate(job.series) if not self._new.keys().isdisjoint(row)]
        self._elections: dict[int, Election | None] = {}
        self._drawn: Block | None = None
        self._recounting: dict[int, Context] = {}

    def results(self) -> list[Result]:
        job = self._job
        block = self._block()
        counts = {r: self._count(r, block) for r in self._rows}
        order = [job.checks.index(check) for check in strongest_first(job.checks)]
        left: dict[int, list[tuple[int, int]]] = {}
        for r, c in ((r, c) for r in self._rows for c in order if job.series[r][c] in self._new):
            column = self._new[job.series[r][c]]
            for code, label in enumerate(counts[r].labels):
                if label[0] != "elected" and (counts[r].codes == code).any():
                    column.fill(counts[r].codes == code, *label)
            if block and column.pending.any():
                with self._trying(column, job.checks[c]):
                    self._check_block(r, c, block, counts[r], column)
            for index in np.flatnonzero(column.pending).tolist():
                left.setdefault(index, []).append((r, c))
        for index in sorted(left):
            self._check_alone(index, left[index], counts)
        return [column.result(key) for key, column in self._new.items()]

    def _attempt(self, step: Step, plugin: Any, work: Callable[..., Any], *arguments: Any) -> Any:
        if step in self._job.failed:
            raise plugin.origin.failure(self._job.failed[step])
        self._watch(step, self._limit)
        return work(*arguments)

    @contextmanager
    def _trying(self, column: Column, plugin: Choice[Any]) -> Iterator[None]:
        """Try the quick way for `plugin`. If it fails, the slow way finds whom to blame."""
        try:
            yield
            column.quick.append(plugin.origin.kind)
        except PluginError as error:
            column.warning = str(error)
        except (NotApplicable, OutOfTime):
            pass

    def _block(self) -> Block | None:
        job, source = self._job, self._job.source
        if not isinstance(source.origin, Choice) or source.power or source.marks > _MOST_MARKS:
            return None
        if takes_blocks(source.origin):
            with self._trying(next(iter(self._new.values())), source.origin):
                step = _BLOCK, _NONE, _NONE
                self._drawn = self._attempt(step, source.origin, source.block, self._numbers)
        if self._drawn:
            return self._drawn
        if any(map(takes_blocks, (*job.rules, *job.checks))):
            elections = list(filter(None, map(self._election, range(len(self._numbers)))))
            with suppress(NotApplicable):
                if len(elections) == len(self._numbers):
                    return source.seeded(Block.of(elections), self._numbers)
        return None

    def _election(self, index: int) -> Election | None:
        """The election at `index`. If it cannot be drawn, all its cells say why."""
        if index not in self._elections:
            source, number = self._job.source, self._numbers[index]
            try:
                if self._drawn:
                    election = self._drawn.election(index)
                else:
                    step = number, _NONE, _NONE
                    election = self._attempt(step, source.origin, source.ballots, number)
                    step = number, _NONE, _POWER
                    election = self._attempt(
                        step, source.power, source.with_power, election, number
                    )
            except ExecvoteError as error:
                election = None
                for column in self._new.values():
                    column.fill(index, *trouble_of(error, drawn=False))
            self._elections[index] = election
        return self._elections[index]

    def _count(self, r: int, block: Block | None) -> Column:
        """The column of rule r's winners."""
        job, rule = self._job, self._job.rules[r]
        if (key := job.series[r][-1]) in job.done:
            return job.done[key].within(self._numbers)
        column, shape = self._new[key], (len(self._numbers), len(job.source.slate.offices))
        column.values["winners"] = np.full(shape, Block.VACANT, np.int16)
        if block and takes_blocks(rule):
            with self._trying(column, rule):
                context = Context(seconds=job.seconds)
                winners = self._attempt((_BLOCK, r, _NONE), rule, elect_block, rule, block, context)
                sure = (winners != Block.UNSURE).all(axis=0)
                column.fill(sure, "elected", values={"winners": winners.T[sure]})
        for index in np.flatnonzero(column.pending).tolist():
            if (election := self._election(index)) is None:
                continue
            number = self._numbers[index]
            context = Context(job.source.rule_seed(number), rule.tie_break, job.seconds)
            try:
                outcome = self._attempt((number, r, _NONE), rule, _elect, rule, election, context)
                column.fill(index, "elected", values={"winners": outcome})
            except UnsettledPersons:
                with located(job.source.name):
                    raise
            except ExecvoteError as error:
                column.fill(index, *trouble_of(error))
        return column

    def _check_block(self, r: int, c: int, block: Block, count: Column, column: Column) -> None:
        job, check = self._job, self._job.checks[c]
        if not takes_blocks(check):
            raise NotApplicable("it takes one election at a time.")
        winners = np.ascontiguousarray(count.values["winners"].T)
        winners.flags.writeable = False
        step, context, todo = (_BLOCK, r, c), Context(seconds=job.seconds), column.pending
        if needs_rule(check):
            if r not in self._recounting:  # one context for a rule, so that checks share recounts
                make = RuleRun(job.rules[r], 0, job.domain).block_context
                self._recounting[r] = self._attempt(step, check, make, block, winners, job.seconds)
            context = self._recounting[r]
        if check.origin.kind == "measures":
            if job.by_group and block is not self._drawn:
                raise NotApplicable("a block that was put together has no groups.")
            arguments = check, block, winners, context, job.by_group
            value, groups = self._attempt(step, check, measure_block, *arguments)
            shares = {g: block.groups[g].mean(axis=0) * np.ones(len(block)) for g in groups}
            if not hasattr(check.plugin, "measure") and (nobody := todo & np.isnan(value)).any():
                column.fill(nobody, "not-applicable", "it leaves out every voter.")
            todo &= np.isfinite(value)
            values = {name: each[todo] for name, each in _values(value, groups, shares).items()}
            column.fill(todo, "measured", values=values)
            return
        verdicts = self._attempt(step, check, check_block, check, block, winners, context)
        inside = job.domain.blanks or np.all(block.marks.any(axis=1), axis=(0, 1))
        for verdict, status in _VERDICTS.items():
            for setting, which in ("equal", inside), ("outside", np.logical_not(inside)):
                if (where := todo & (verdicts == verdict) & which).any():
                    column.fill(where, status, setting)

    def _check_alone(
        self, index: int, cells: list[tuple[int, int]], counts: dict[int, Column]
    ) -> None:
        job, number = self._job, self._numbers[index]
        if (election := self._election(index)) is None:
            return
        judge, seed = Judge(election, job.seconds), job.source.rule_seed(number)
        setting = election.power_setting if election in job.domain else "outside"
        runs = {
            r: (
                allocation(election.slate, counts[r].values["winners"][index].tolist()),
                RuleRun(job.rules[r], seed, job.domain),
            )
            for r in {r for r, _ in cells}
        }

        def answer(check: Choice[Any], r: int) -> tuple[Any, ...]:
            """A status, with a measure's values, a reason, or the setting of an axiom's verdict."""
            winners, by = runs[r]
            if check.origin.kind == "measures":
                value, groups = run_measure(check, election, winners, job.seconds, by, job.by_group)
                shares = {g: int(election.groups[g].sum()) / election.voters for g in groups}
                return "measured", None, _values(value, groups, shares)
            verdict = judge.verdict(check, winners, by)
            status = _HELD[verdict.vacuous] if verdict.status == "holds" else verdict.status
            return status, verdict.reason if status == "not-applicable" else setting

        for r, c in cells:
            column, check = self._new[job.series[r][c]], job.checks[c]
            try:
                column.fill(index, *self._attempt((number, r, c), check, answer, check, r))
            except ExecvoteError as error:
                column.fill(index, *trouble_of(error))
        del self._elections[index]


def _elect(rule: Choice[Rule], election: Election, context: Context) -> list[int]:
    return places(election.slate, run_rule(rule, election, context, rounds=False).winners)


def _values(value: Any, groups: Mapping[str, Any], shares: Mapping[str, Any]) -> dict[str, Any]:
    named = {f"group {label}": each for label, each in groups.items()}
    return {"value": value} | named | {f"share {label}": each for label, each in shares.items()}
