"""The options `weights`, `step` and `exponent`, which greedy-thiele and thiele share."""

import decimal
import functools
from collections.abc import Iterable
from fractions import Fraction

import attrs

from execvote import InputError
from execvote.host import exact

_STEEPEST = 100


def _weights(values: Iterable[Fraction | float | str] | None) -> tuple[Fraction, ...] | None:
    if values is None:
        return None
    weights = tuple(map(exact, values))
    if not weights:
        raise InputError('weights: the list is empty. Give at least one, as in [1, "1/2", 0].')
    if min(weights) < 0:
        raise InputError(f"weights: {min(weights)} is negative. Use 0 or more.")
    return weights


def _step(value: Fraction | float | str | None) -> Fraction | None:
    if value is None:
        return None
    if (step := exact(value)) < 0:
        raise InputError(f"step: {step} is negative. Use 0 or more.")
    return step


def _exponent(value: Fraction | float | str | None) -> Fraction | None:
    if value is None:
        return None
    if not 0 <= (exponent := exact(value)) <= _STEEPEST:
        raise InputError(f"exponent: {value} is out of range. Use 0 to {_STEEPEST}.")
    return exponent


@functools.lru_cache(maxsize=10_000)
def _inverse_power(base: int, exponent: Fraction) -> Fraction:
    """1/base^exponent, to 12 digits unless the exponent is whole, and alike on every machine."""
    if exponent.denominator == 1:
        return Fraction(1, base**exponent.numerator)
    fine = decimal.Context(prec=40)
    power = fine.power(base, fine.divide(-exponent.numerator, exponent.denominator))
    return Fraction(decimal.Context(prec=12).plus(power))


@attrs.frozen
class ThieleWeights:
    """The base of the rules whose user says what a voter's first, second, ... winner is worth."""

    weights: tuple[Fraction, ...] | None = attrs.field(default=None, converter=_weights)
    step: Fraction | None = attrs.field(default=None, converter=_step)
    exponent: Fraction | None = attrs.field(default=None, converter=_exponent, kw_only=True)

    def __attrs_post_init__(self) -> None:
        given = [
            name for name in ("weights", "step", "exponent") if getattr(self, name) is not None
        ]
        if len(given) > 1:
            raise InputError(
                f"{given[0]} and {given[1]} both set the weights. Give only one of them."
            )

    def weight(self, winners: int) -> Fraction:
        """The weight of a voter who approves this many `winners` so far."""
        if self.weights is not None:
            return self.weights[min(winners, len(self.weights) - 1)]
        if self.exponent is not None:
            return _inverse_power(winners + 1, self.exponent)
        above, below = (1, 1) if self.step is None else self.step.as_integer_ratio()
        return Fraction(below, below + above * winners)

    # What the guarantees depend on.

    @property
    def harmonic(self) -> bool:
        """Whether the weights are 1, 1/2, 1/3, ..."""
        return self.weights is None and self.step in (None, 1) and self.exponent in (None, 1)

    @property
    def steep_step(self) -> bool:
        """Whether they go by a step of at least 1."""
        return self.harmonic or (self.step is not None and self.step >= 1)

    @property
    def constant(self) -> bool:
        """Whether they are all the same, and not 0."""
        return 0 in (self.step, self.exponent) or (
            self.weights is not None and 0 < min(self.weights) == max(self.weights)
        )

    @property
    def only_the_first_counts(self) -> bool:
        """Whether all are 0 but the first."""
        first, *later = self.weights or (0,)
        return first > 0 and set(later) == {0}

    @property
    def at_most_harmonic(self) -> bool:
        """Whether the first is not 0, and the s-th is at most 1/s of it."""
        if (weights := self.weights) is None:
            return self.steep_step or (self.exponent or 0) >= 2
        within = all(s * weight <= weights[0] for s, weight in enumerate(weights, 1))
        return within and weights[0] > 0 and weights[-1] == 0
