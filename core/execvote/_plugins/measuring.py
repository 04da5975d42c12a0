"""Calling measures: for all voters and for each group, on one election or on a block."""

import math
import numbers
from collections.abc import Iterable
from contextlib import suppress
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from execvote._input.errors import NotApplicable
from execvote._model.block import Block, Winners
from execvote._model.context import Context
from execvote._model.election import Allocation, Election
from execvote._model.ratios import Ratios, block_means, weighted_mean
from execvote._plugins.blocks import block_array, call_on_block
from execvote._plugins.choice import Choice
from execvote._plugins.judging import RuleRun, needs_rule, required
from execvote._plugins.kinds import Measure


def has_groups(measure: Choice[Any]) -> bool:
    """Whether `measure` is a mean over voters, and so has a value for each group."""
    return hasattr(measure.plugin, "by_ballot")


def run_measure(
    measure: Choice[Any],
    election: Election,
    winners: Allocation,
    seconds: float,
    by: RuleRun | None,
    by_group: bool = False,
) -> tuple[float, dict[str, float | None]]:
    """The measure's value and, `by_group`, each group's if it has one for anybody in it.

    Lets `NotApplicable` and `OutOfTime` through.
    """
    more = [required(by).context(election, winners, seconds)] if needs_rule(measure) else []
    arguments, groups = (election, dict(winners), *more), {}
    whole = getattr(measure.plugin, "measure", None)
    if has_groups(measure) and (by_group or not whole):
        values = _ratios(measure, measure.origin.call(_by_ballot, measure, arguments), election)
        for label, counts in election.groups.items() if by_group else ():
            mean = weighted_mean(values, counts)
            groups[label] = None if mean is None else _finite(measure, mean)
    if whole:
        return _finite(measure, measure.origin.call(whole, *arguments)), groups
    if (mean := weighted_mean(values, election.counts)) is None:
        raise NotApplicable("it leaves out every voter.")
    return _finite(measure, mean), groups


def _by_ballot(measure: Choice[Any], arguments: tuple[Any, ...]) -> Any:
    values = measure.plugin.by_ballot(*arguments)
    lazy = isinstance(values, Iterable) and not isinstance(values, Ratios | np.ndarray | dict)
    return list(values) if lazy else values


def _ratios(measure: Choice[Measure], values: Any, election: Election) -> Ratios:
    if not isinstance(values, list | Ratios | np.ndarray) or len(values) != len(election.counts):
        raise measure.origin.failure("returned no list with a value for each of election.ballots.")
    if isinstance(values, Ratios):
        return values
    if isinstance(values, np.ndarray) and values.dtype.kind in "bi" and values.ndim == 1:
        return Ratios(values)
    pairs = [
        (0, 0)
        if value is None
        else (int(value.numerator), int(value.denominator))
        if isinstance(value, numbers.Rational)
        else Fraction(_finite(measure, value)).as_integer_ratio()
        for value in values
    ]
    return Ratios(*np.array(pairs, object).T)


def _finite(measure: Choice[Measure], value: Any) -> float:
    with suppress(TypeError, ValueError, OverflowError):
        if not isinstance(value, str | bytes) and math.isfinite(number := float(value)):
            return number
    raise measure.origin.failure(f"returned {value!r:.60}. Return a finite number.")


def measure_block(
    measure: Choice[Measure], block: Block, winners: Winners, context: Context, by_group: bool
) -> tuple[NDArray[np.float64], dict[str, NDArray[np.float64]]]:
    """As `run_measure`, with an array for each value.

    An election whose value is not finite is still to be measured on its own.
    """
    arguments = block, winners, *[context] * needs_rule(measure)
    if hasattr(measure.plugin, "measure"):
        if by_group and has_groups(measure):
            raise NotApplicable("its groups take one election at a time.")
        values = call_on_block(measure, "measure", *arguments)
        return block_array(measure, values, "biuf", (len(block),)).astype(np.float64), {}
    values = call_on_block(measure, "by_ballot", *arguments)
    values = values if isinstance(values, Ratios) else Ratios(values)
    block_array(measure, values.numerators, "biu", (block.voters, len(block)))
    groups = block.groups.items() if by_group else ()
    means = {label: measure.origin.call(block_means, values, each) for label, each in groups}
    return measure.origin.call(block_means, values, np.ones(1, np.bool_)), means
