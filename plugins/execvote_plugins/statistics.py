"""The statistics of a run's measures, from each election's stored value.

They are exact sums and sorted values, so no order of arrival and no resume can change them.
"""

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from execvote import Results, hookimpl
from execvote.harness import Z_95, Column, Run, Scenario, label_order
from execvote.host import Difference, Mean, Ratio, ScenarioResults

Values = NDArray[np.float64]

FEWEST_FOR_AN_INTERVAL = 30
"""Of fewer values, a mean is too far from normal."""
_FINE = 2**1200  # a square root is taken in whole multiples of 1/_FINE, finer than any float
_LIMB, _AT_ONCE = 18, 1 << 16  # so many products of two limbs add up within 64 bits


@hookimpl
def execvote_conclude(run: Run, results: Results) -> dict[str, Any]:
    pairs = zip(run.spec.scenarios, results.scenarios, strict=True)
    return {"scenarios": tuple(_completed(run, *pair) for pair in pairs)}


def _completed(run: Run, scenario: Scenario, counted: ScenarioResults) -> ScenarioResults:
    spec, means, shares = run.spec, list(counted.measures), {}
    rules = [rule.label for rule in spec.rules]
    for m in range(len(spec.measures)):
        c, base = len(spec.axioms) + m, None
        if spec.baseline:
            base = _gathered(run.columns(scenario, rules.index(spec.baseline), c), scenario)[
                "value"
            ]
        for r, rule in enumerate(rules):
            found, at = _gathered(run.columns(scenario, r, c), scenario), r * len(spec.measures) + m
            other = None if rule == spec.baseline else base
            mean = _with_statistics(means[at], found["value"], other, counted.generated)
            labels = sorted((n[6:] for n in found if n.startswith("group ")), key=label_order)
            groups = {}
            for label in labels:
                if len(own := _sorted(found[f"group {label}"])):
                    groups[label] = {"mean": _mean(own, False)[0], "median": _quantile(own, 2)}
                if label not in shares:  # a group that an election lacks has no voters there
                    share = np.nan_to_num(found[f"share {label}"])[np.isfinite(found["value"])]
                    shares[label] = _mean(_sorted(share), False)[0]
            means[at] = attrs.evolve(mean, groups=groups if labels else None)
    return attrs.evolve(counted, measures=tuple(means), shares=shares)


def _gathered(columns: Iterable[Column], scenario: Scenario) -> dict[str, Values]:
    """Each array of the `columns` for all elections, with NaN where one has no value."""
    found, start = {"value": np.full(scenario.elections, np.nan)}, 0
    for column in columns:
        for name, values in column.values.items():
            if name not in found:
                found[name] = np.full(scenario.elections, np.nan)
            found[name][start : start + len(values)] = values
        start += len(column.numbers)
    return found


def _with_statistics(mean: Mean, values: Values, base: Values | None, sampled: bool) -> Mean:
    if not len(own := _sorted(values)):
        return mean
    least, low, median, high, most = (_quantile(own, quarter) for quarter in range(5))
    middle, interval = _mean(own, sampled)
    mean = attrs.evolve(mean, mean=middle, interval=interval, median=median)
    mean = attrs.evolve(mean, quartiles=(low, high), extremes=(least, most))
    with np.errstate(all="ignore"):
        if base is None or not len(own := _sorted(values - base)):
            return mean
        difference = Difference(*_mean(own, sampled), len(own))
        own = _sorted(values / base)
    ratio = Ratio(_quantile(own, 2) if len(own) else None, difference.pairs - len(own))
    return attrs.evolve(mean, difference=difference, ratio=ratio)


def _sorted(values: Values) -> Values:
    finite = values[np.isfinite(values)]
    finite.sort()
    return finite


def _quantile(ordered: Values, quarter: int) -> float:
    """So many quarters of the way through the values, interpolated linearly."""
    offset, part = divmod(quarter * (len(ordered) - 1), 4)
    near: list[float] = ordered[offset : offset + 2].tolist()
    return near[0] + (near[-1] - near[0]) * part / 4


def _mean(ordered: Values, sampled: bool) -> tuple[float, tuple[float, float] | None]:
    """The mean and, if enough values were `sampled`, its 95% normal interval."""
    n, (total, squares) = len(ordered), exact_sums(ordered)
    middle = float(total / n)
    if not sampled or n < FEWEST_FOR_AN_INTERVAL:
        return middle, None
    spread = squares / n - (total / n) ** 2
    half = Z_95 * (math.isqrt(spread * _FINE**2 // (n - 1)) / _FINE)
    return middle, (middle - half, middle + half)


def exact_sums(values: Values) -> tuple[Fraction, Fraction]:
    """The sum of `values` and that of their squares. It is quickest if they are sorted.

    A float is a whole number of 53 bits times a power of 2. That number is cut into three limbs.
    """
    total = squares = Fraction()
    for start in range(0, len(values), _AT_ONCE):
        mantissas, exponents = np.frexp(values[start : start + _AT_ONCE])
        whole = (mantissas * 2**53).astype(np.int64)
        limbs = np.stack([whole % 2**_LIMB, (whole >> _LIMB) % 2**_LIMB, whole >> 2 * _LIMB])
        runs = np.flatnonzero(np.diff(exponents, prepend=exponents[0] - 1))
        worth = np.array([1, 2**_LIMB, 4**_LIMB], object)
        sums = worth @ np.add.reduceat(limbs, runs, axis=1).astype(object)
        products = np.add.reduceat(limbs[:, None] * limbs, runs, axis=2).astype(object)
        squared = (products * np.outer(worth, worth)[..., None]).sum(axis=(0, 1))
        for exponent, own, square in zip(exponents[runs].tolist(), sums, squared, strict=True):
            unit = Fraction(2) ** (exponent - 53)
            total, squares = total + own * unit, squares + square * unit**2
    return total, squares
