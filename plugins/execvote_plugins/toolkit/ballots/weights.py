"""Ballots that count several times: exact weights, as whole multiples of one unit."""

import math
import re
from collections import Counter
from collections.abc import Collection
from fractions import Fraction

import numpy as np

from execvote import InputError, Reading
from execvote_plugins.toolkit.ballots.log import ReadingLog, quoted
from execvote_plugins.toolkit.ballots.raw import RawBallots

_NUMBER = re.compile(
    r"[0-9]{0,30}[.,]?[0-9]{1,30}([eE][+-]?[0-9]{1,2})?|[0-9]{1,30}/0*[1-9][0-9]{0,30}"
)
_MAY_BE_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_MOST_UNITS = 10**14  # in all ballots together; within the limit on voters, even when doubled
_FEWEST_DECIMALS = 6  # to which weights may be rounded
ROUNDED = "The weights have more digits than a count holds, and are rounded to"


def weight_of(cell: str) -> Fraction | None:
    """The weight that `cell` spells, if it is plainly a number above 0.

    >>> weight_of("0.1"), weight_of("2,5"), weight_of("1/3"), weight_of("1,500")
    (Fraction(1, 10), Fraction(5, 2), Fraction(1, 3), None)
    """
    is_plain = _NUMBER.fullmatch(cell) and not ("," in cell and _MAY_BE_THOUSANDS.fullmatch(cell))
    return Fraction(cell.replace(",", ".")) or None if is_plain else None


def _fault(cell: str) -> str:
    """Why `cell` is no weight."""
    if _MAY_BE_THOUSANDS.fullmatch(cell):
        ways = f"{cell.replace(',', '')} or {cell.replace(',', '.')}"
        return f'"{cell}" may mean {ways}. Write it as one of those.'
    cause = f"{quoted(cell)} is no number above 0, such as 2, 0.5 or 1/3. Correct it."
    return cause if cell else "is missing. Fill it in."


def one_of(cells: Collection[str] | None) -> str:
    """The weight in the `cells` that the roll has for a member. Raises `InputError` for two."""
    if cells and len(cells) > 1 and len(set(map(weight_of, cells))) > 1:
        cause = f"the roll gives one member the weights {quoted(sorted(cells))}"
        raise InputError(f"weight_column: {cause}. Give her one row.")
    return min(cells or [""])


def weigh(raw: RawBallots, log: ReadingLog) -> tuple[Fraction | None, Counter[int], Fraction]:
    """Count each ballot as many units as it weighs, if there are weights.

    Returns the weight of one unit, the number of ballots with each number of units, and the sum of
    what rounding to units changed.
    """
    if raw.weights is None:
        return None, Counter(), Fraction(0)
    cells = raw.weights.merged()
    meant = {cell: weight_of(cell) for cell in cells.values}
    for cell, places in cells.rows_by(lambda cell: () if meant[cell] else [cell]).items():
        log.stop(f"the weight {_fault(cell)}", rows=raw.rows[places])
    pointed = sorted(cell for cell in cells.values if "." in cell)
    if pointed and all(map(_MAY_BE_THOUSANDS.fullmatch, pointed)):
        cause = f"The weight {quoted(pointed[0])} is read as a decimal. If its point marks the"
        log.suspect(f"{cause} thousands, write {pointed[0].replace('.', '')}.")
    weights = [weight or Fraction(1) for weight in meant.values()]
    ballots = np.bincount(cells.codes, raw.ballots(), len(weights)).astype(np.int64).tolist()
    scale = _scale(weights, ballots, log)
    units = [round(weight * scale) for weight in weights]
    by_weight, rounding = Counter[int](), Fraction(0)
    for weight, unit, number in zip(weights, units, ballots, strict=True):
        by_weight[unit] += number
        rounding += abs(weight - Fraction(unit, scale)) * number
    raw.counts = np.array(units, np.int64)[cells.codes] * raw.ballots()
    return Fraction(1, scale), by_weight, rounding


def require_unrounded(reading: Reading, *, accepted: bool) -> None:
    """For all who do not check the margins: raise `InputError` if weights had to be rounded."""
    if getattr(reading, "rounding", 0) and not accepted:
        raise InputError(
            "the weights have more digits than a count holds, and rounding them may change a "
            "winner, which only `execvote count` checks. Round them in the file, so that their sum "
            "has at most 14 digits, or give --accept REASON to work with rounded ones."
        )


def _scale(weights: list[Fraction], ballots: list[int], log: ReadingLog) -> int:
    """The units in a weight of 1: so many that all are whole, or else as many as a count holds."""
    total = sum(weight * number for weight, number in zip(weights, ballots, strict=True))
    exact = math.lcm(*(weight.denominator for weight in weights))
    if total * exact <= _MOST_UNITS:
        return exact
    decimals = len(str(_MOST_UNITS // total)) - 1
    if decimals < _FEWEST_DECIMALS or min(weights) * 10**decimals < 1:
        raise InputError(
            "the weights have too many digits to be counted. Divide or round them, so that their "
            "sum has at most 14 digits."
        )
    log.warn(f"{ROUNDED} {decimals} decimals.")
    return int(10**decimals)
