"""Flags that had no effect on a count. Somebody who gave one expects that it had."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

import attrs

from execvote import ExecvoteError
from execvote_plugins.officer.stages import Stage, run


def in_count(stages: Sequence[Stage], power_given: bool, seconds: float) -> list[str]:
    """The warnings that hold for every run of the rule in a count."""
    each = [list(_in_stage(stage, power_given, seconds)) for stage in stages]
    return [w for w in each[0] if all(w in other for other in each)] if each else []


def _in_stage(count: Stage, power_given: bool, seconds: float) -> Iterator[str]:
    """A warning for --seed if nothing was drawn, and for --power if the count is the same without.

    It counts again to tell, since a rule need not say what it reads.
    """
    label = count.rule.label
    if count.seed and not count.by_lot and not count.drew:
        yield f"--seed has no effect: {label} drew nothing. For a lot, give --tie-break lot."
    context = attrs.evolve(count.context(), seconds=seconds)
    with suppress(ExecvoteError):
        equal = count.election.with_power(None) if power_given else None
        if equal and run(count.rule, equal, context, count.votes) == count.outcome:
            yield f"--power has no effect: {label} gives the same rounds and winners without it."
