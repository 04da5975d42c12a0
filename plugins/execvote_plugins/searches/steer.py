"""Solving for a counter-example, where the rule only shows its scores.

It forces the planned winners on the rule and reads their leads (`forcing`), probes what each ballot
adds to them (`gauge`), lowers the number of other voters by linear programs (`descent`), and rounds
to whole voters (`rounding`). A forced count is never evidence: the rule, left to itself, confirms.
"""

import math
from contextlib import suppress
from typing import ClassVar

import attrs

from execvote import Election, NotApplicable, OutOfTime, Target
from execvote.host import plural
from execvote_plugins.searches.blocs import representation
from execvote_plugins.searches.forcing import Lost
from execvote_plugins.searches.gauge import Gauge
from execvote_plugins.searches.rounding import Rounding
from execvote_plugins.searches.series import TOLERANCE, Series, every_series
from execvote_plugins.searches.shapes import Shape
from execvote_plugins.toolkit.linear import SolverFailed
from execvote_plugins.toolkit.solver import require_solver

_OFFICE_LIMIT = 42
_MANY_VOTERS = 2_000  # a witness with more had a thin margin, which more offices may widen


@attrs.frozen
class Steer:
    """Force the order of a rule's winners, read its scores, and solve for the ballot counts.

    It takes any rule that compares scores through `Count`, and an axiom of representation. It
    tries ever more offices, up to `max_offices`, and ends sooner if the bloc gains too slowly.
    It is weakest where scores jump, or the candidates on offer change with the counts.
    """

    name: ClassVar[str] = "steer"
    order: ClassVar[int] = 0
    calls: ClassVar[int] = 5_000

    max_offices: int = attrs.field(
        default=34, validator=[attrs.validators.ge(2), attrs.validators.le(_OFFICE_LIMIT)]
    )

    def find(self, target: Target) -> Election | None:
        if (axiom := representation(target)) is None:
            raise NotApplicable("the axiom has no demand, and implies no axiom that has one")
        if target.offices is not None and not 2 <= target.offices <= _OFFICE_LIMIT:
            raise NotApplicable(f"it takes 2 to {_OFFICE_LIMIT} offices")
        require_solver()
        waiting = list(every_series(axiom, target.offices or self.max_offices))
        search = _Steering(target)
        try:
            while waiting := [series for series in waiting if series.sizes]:
                if found := search.advance(series := min(waiting, key=Series.priority)):
                    return search.with_fewer_voters(found, series)
        finally:
            target.note = search.note()
        if not search.solved:
            raise NotApplicable(search.trouble)
        return None


@attrs.define
class _Steering:
    """One search, and what it has to report."""

    target: Target
    solved: int = 0
    largest: tuple[float, Shape] | None = None
    due_at: float = math.inf
    trouble: str = ""

    def advance(self, series: Series) -> Election | None:
        """Try the next size of `series`."""
        if (shape := series.next_shape()) is None:
            return None
        try:
            gauge = Gauge(self.target, shape)
            descent = series.descend(self.target, gauge)
            self.solved += 1
            if self.target.offices not in (None, shape.offices):
                return None  # only a start for the next size
            if not self.largest or descent.ratio > self.largest[0]:
                self.largest, self.due_at = (descent.ratio, shape), series.due_at
            if descent.ratio < 1 - TOLERANCE:
                return None
            if found := Rounding(self.target, gauge, descent.shares).counter_example():
                self.largest, self.trouble = (descent.ratio, shape), ""
                return found
            if descent.ratio > 1 + TOLERANCE:
                self._failed(series, f"at {shape.offices} offices no rounding violated the axiom")
        except (Lost, SolverFailed) as error:
            where = f"at {shape.offices} offices " if self.solved else ""
            self._failed(series, f"{where}{error}")
        return None

    def with_fewer_voters(self, found: Election, series: Series) -> Election:
        """`found`, or what the next size of its `series` gives if that has fewer voters."""
        if found.voters > _MANY_VOTERS and series.sizes:
            told = self.largest
            with suppress(OutOfTime):
                if (other := self.advance(series)) and other.voters < found.voters:
                    return other
            self.largest, self.trouble = told, ""
        return found

    def note(self) -> str:
        parts = [f"{plural(self.solved, 'kind')} of election"]
        if self.largest:
            ratio, shape = self.largest
            parts.append(f"the largest bloc found {shape.describe(ratio)}")
            if ratio < 1 - TOLERANCE and self.due_at <= 2 * _OFFICE_LIMIT:
                offices = max(round(self.due_at), shape.offices + 1)
                parts.append(f"it still grows, and may be due at about {offices} offices")
        return "; ".join(filter(None, [*parts, self.trouble]))

    def _failed(self, series: Series, trouble: str) -> None:
        self.trouble = self.trouble or trouble
        series.record_failure()
