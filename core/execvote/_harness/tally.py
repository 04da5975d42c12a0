"""Folding results. Their order never matters, and memory does not grow with their number."""

import json
import math
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import attrs

from execvote._harness.results import Z_95, Cell, Mean, wilson
from execvote._plugins.kinds import Result

FEWEST_FOR_AN_INTERVAL = 30
"""Of fewer values, a mean is too far from normal."""
_FINE = 2**1200  # a square root is taken in whole multiples of 1/_FINE, finer than any float
HELD = ("held", "vacuous", "vacuity-unknown")


@attrs.define
class Tally:
    """The results of one series."""

    counts: Counter[str] = attrs.field(factory=Counter)
    outside: int = 0
    """Decided elections that lie outside the domain."""
    first_violation: dict[str, int] = attrs.field(factory=dict)
    """For each power setting, the lowest number of an election with a violation."""
    first_error: Result | None = None
    first_refusal: Result | None = None
    sums: dict[int, list[int]] = attrs.field(factory=dict)
    """For each denominator, the sum of the values' numerators and of their squares: exact, so that
    no order can round them.
    """

    def add(self, result: Result) -> None:
        _, number, status, detail = result
        self.counts[status] += 1
        if isinstance(detail, float):
            numerator, denominator = detail.as_integer_ratio()
            sums = self.sums.setdefault(denominator, [0, 0])
            sums[0] += numerator
            sums[1] += numerator * numerator
        elif status == "error":
            self.first_error = min(self.first_error or result, result)
        elif status == "not-applicable":
            self.first_refusal = min(self.first_refusal or result, result)
        elif detail == "outside":
            self.outside += status != "undecided"
        elif status == "violated" and detail:
            self.first_violation[detail] = min(number, self.first_violation.get(detail, number))

    @property
    def decided(self) -> int:
        """The elections of the domain that got a verdict."""
        return _held(self.counts) + self.counts["violated"] - self.outside

    def error(self) -> dict[str, Any]:
        assert self.first_error is not None
        details: dict[str, Any] = json.loads(str(self.first_error.detail))
        return details


def _held(counts: Counter[str]) -> int:
    return sum(counts[status] for status in HELD)


def reason(tallies: Sequence[Tally]) -> str:
    """Why the first election that was not applicable was so."""
    return next((str(tally.first_refusal.detail) for tally in tallies if tally.first_refusal), "")


def cell(rule: str, axiom: str, tallies: Sequence[Tally], sampled: bool) -> Cell:
    counts = sum((tally.counts for tally in tallies), Counter[str]())
    held, violated = _held(counts), counts["violated"]
    return Cell(
        rule,
        axiom,
        held=held,
        vacuous=counts["vacuous"],
        violated=violated,
        undecided=counts["undecided"],
        not_applicable=counts["not-applicable"],
        errors=counts["error"],
        vacuity_unknown=counts["vacuity-unknown"],
        interval=wilson(held, held + violated) if sampled and held + violated else None,
        reason=reason(tallies),
    )


def mean(rule: str, measure: str, tallies: Sequence[Tally], sampled: bool) -> Mean:
    counts = sum((tally.counts for tally in tallies), Counter[str]())
    n, middle, interval = counts["measured"], None, None
    sums = [item for tally in tallies for item in tally.sums.items()]
    if n:
        middle = sum(Fraction(total, n * below) for below, (total, _) in sums)
    if middle is not None and sampled and n >= FEWEST_FOR_AN_INTERVAL:
        spread = sum(Fraction(squares, n * below**2) for below, (_, squares) in sums) - middle**2
        half = Z_95 * (math.isqrt(spread * _FINE**2 // (n - 1)) / _FINE)
        interval = float(middle) - half, float(middle) + half
    value = None if middle is None else float(middle)
    gaps = counts["undecided"], counts["not-applicable"], reason(tallies)
    return Mean(rule, measure, value, n, counts["error"], interval, *gaps)
