"""Shares, means and other statistics as text that says no more than is known."""

import math

from execvote.host import Cell, Mean
from execvote_plugins.reports.wording import Box
from execvote_plugins.toolkit.marks import MARKS

# The flags: some elections are left out; a 100% that is refuted; a 100% that says little.
PARTIAL, REFUTED, VACUOUS = "*", MARKS["refuted"].sign, "v"
STATISTICS = ("median", "quartiles", "extremes", "difference", "ratio")


def percent(share: float) -> str:
    """A share that never rounds to all or nothing.

    >>> percent(1), percent(0.99999), percent(0.5), percent(0.00001)
    ('100%', '>99.9%', '50.0%', '<0.1%')
    """
    if share in (0, 1):
        return f"{share:.0%}"
    return ">99.9%" if share > 0.999 else "<0.1%" if share < 0.001 else f"{share:.1%}"


def no_result(row: Cell | Mean) -> Box:
    """Why `row` has no share or mean, in a word."""
    if row.errors:
        return Box("ERROR", status="error")
    return Box("undecided" if row.undecided else "n/a")


def left_out(row: Cell | Mean) -> dict[str, int]:
    """How many elections gave no result, by cause."""
    kinds = {"undecided": row.undecided, "n/a": row.not_applicable, "failed": row.errors}
    return {kind: count for kind, count in kinds.items() if count}


def mostly_vacuous(cell: Cell) -> bool:
    """Whether the axiom asked nothing, or perhaps nothing, in half or more of those that held."""
    return 2 * (cell.vacuous + cell.vacuity_unknown) >= cell.held > 0


def share_box(cell: Cell, *, refuted: bool = False) -> Box:
    """The share with its flags and its interval. `refuted` is the verdict of the matrix."""
    if cell.share is None:
        return no_result(cell)
    flags = PARTIAL * bool(left_out(cell))
    if not cell.violated:
        flags += REFUTED * refuted + VACUOUS * mostly_vacuous(cell)
    aside = ""
    if cell.interval:
        low, high = math.floor(cell.interval[0] * 1000), math.ceil(cell.interval[1] * 1000)
        aside = f"[{low / 10:g}, {high / 10:g}]"
    return Box(percent(cell.share), aside, "violated" if cell.violated else "", flags)


def mean_box(mean: Mean, elections: int) -> Box:
    """The mean with its interval, flagged if some of the `elections` were not measured."""
    if mean.mean is None:
        return no_result(mean)
    return _estimate(mean.mean, mean.interval)._replace(flags=PARTIAL * (mean.measured < elections))


def statistics(mean: Mean) -> dict[str, Box]:
    """Those of the `STATISTICS` that `mean` has."""
    found = {}
    if mean.median is not None:
        found["median"] = _estimate(mean.median, None)
    for name, pair in ("quartiles", mean.quartiles), ("extremes", mean.extremes):
        if pair:
            found[name] = Box(" to ".join(f"{value:{_format(*pair)}}" for value in pair))
    if difference := mean.difference:
        found["difference"] = _estimate(difference.mean, difference.interval, sign="+")
        if difference.pairs < mean.measured:
            aside = f"{found['difference'].aside} ({difference.pairs:,} paired)".lstrip()
            found["difference"] = found["difference"]._replace(aside=aside)
    if ratio := mean.ratio:
        text = "–" if ratio.median is None else number(ratio.median)
        found["ratio"] = Box(text, f"({ratio.left_out:,} left out)" if ratio.left_out else "")
    return found


def number(value: float) -> str:
    """`value` as the tables show it."""
    return _estimate(value, None).text


def _estimate(value: float, interval: tuple[float, float] | None, sign: str = "") -> Box:
    half = (interval[1] - interval[0]) / 2 if interval else 0
    form = _format(value, half)
    return Box(f"{value:{sign}{form}}", f"±{half:{form}}" if interval else "")


def _format(*values: float) -> str:
    """Three decimals, or as many as it takes for none of `values` to look like nothing."""
    sizes = [abs(value) for value in values if value and math.isfinite(value)]
    decimals = max([3, *(-math.floor(math.log10(size)) for size in sizes)])
    return f".{decimals}f" if decimals <= 6 and max(sizes, default=0) < 1e9 else ".3e"
