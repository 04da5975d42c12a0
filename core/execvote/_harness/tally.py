"""Folding results. Their order never matters, and memory does not grow with their number."""

from collections import Counter
from collections.abc import Sequence

import attrs
import numpy as np

from execvote._harness.columns import HELD, Column
from execvote._harness.results import Cell, Mean, wilson


@attrs.define
class Tally:
    """How often each status came up in one series, and where each first did."""

    counts: Counter[str] = attrs.field(factory=Counter)
    decided: int = 0
    """The elections of the domain that got a verdict."""
    first: dict[str, tuple[int, str]] = attrs.field(factory=dict)
    """The lowest number of an election, and its detail: for "error", for "not-applicable", and for
    a violation under each power setting.
    """

    def add(self, column: Column) -> None:
        """Count the results in `column`."""
        times = np.bincount(column.codes, minlength=len(column.labels)).tolist()
        for code, (status, detail) in enumerate(column.labels):
            self.counts[status] += times[code]
            if status in (*HELD, "violated") and detail != "outside":
                self.decided += times[code]
            if times[code] and status in ("violated", "error", "not-applicable"):
                key = detail if status == "violated" else status
                found = column.numbers[int((column.codes == code).argmax())], detail
                self.first[key] = min(found, self.first.get(key, found))


def reason(tallies: Sequence[Tally]) -> str:
    """Why the first election of these `tallies` that was not applicable was so."""
    return next((t.first["not-applicable"][1] for t in tallies if "not-applicable" in t.first), "")


def cell(rule: str, axiom: str, tallies: Sequence[Tally], sampled: bool) -> Cell:
    counts = sum((tally.counts for tally in tallies), Counter[str]())
    held, violated = sum(counts[status] for status in HELD), counts["violated"]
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


def mean(rule: str, measure: str, tallies: Sequence[Tally]) -> Mean:
    """A measure's counts, as yet without its statistics."""
    counts = sum((tally.counts for tally in tallies), Counter[str]())
    gaps = counts["undecided"], counts["not-applicable"], reason(tallies)
    return Mean(rule, measure, None, counts["measured"], counts["error"], None, *gaps)
