"""Every election's result, read back a window at a time so that memory stays flat."""

import itertools
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from execvote._harness.columns import HELD, Column, load_columns, windows
from execvote._harness.results import Results
from execvote._input.errors import InputError
from execvote._plugins.kinds import OpenStore

Layout = list[tuple[str, str | int | None, int, list[list[str]]]]
"""For each source: its scenario, its label, its number of elections, and `series[rule][check]`."""


def whole_columns(store: OpenStore, series: Sequence[str], window: range) -> list[list[Column]]:
    """For each of `series`, columns that cover `window`. Raises `InputError` if some are lost."""
    found = load_columns(store, series, window)
    if any(sum(len(c.numbers) for c in columns) < len(window) for columns in found.values()):
        raise InputError(
            "the store has lost results. Run again; if that does not mend it, move the store away."
        )
    return [found[key] for key in series]


def election_records(
    results: Results, layout: Layout, store: OpenStore
) -> Iterator[dict[str, Any]]:
    """A record for each scenario, election and rule."""
    fields: list[tuple[str, int, str | None]] = []  # a key, its check, and which of its values
    for c, check in enumerate((*results.axioms, *results.measures)):
        key = f"{check} (result)" if check in ("scenario", "election", "rule") else check
        fields.append((key, c, "value" if check in results.measures else None))
        means = (m for s in results.scenarios for m in s.measures if m.measure == check)
        labels = dict.fromkeys(label for mean in means for label in mean.groups or ())
        fields += [(f"{check} [{label}]", c, f"group {label}") for label in labels]
    for scenario, label, elections, series in layout:
        swept = [results.swept(scenario, rule) for rule in results.rules]
        keys = ["scenario", "election", "rule", *swept[0], *(key for key, _, _ in fields)]
        for window in windows(elections):
            rows = []
            for rule, row, sweep in zip(results.rules, series, swept, strict=True):
                columns = whole_columns(store, row[:-1], window)
                place = [[scenario], window if label is None else [label], [rule]]
                fixed = map(itertools.cycle, [*place, *([value] for value in sweep.values())])
                rows.append(zip(*fixed, *(_cells(columns[c], n) for _, c, n in fields)))  # noqa: B905
            values = itertools.chain.from_iterable(zip(*rows, strict=True))
            yield from map(dict, map(zip, itertools.repeat(keys), values))


def _cells(columns: list[Column], name: str | None) -> list[Any]:
    """Each election's value of this `name`, or without a name its status."""
    cells: list[Any] = []
    for column in columns:
        if name is None:
            statuses = ["holds" if status in HELD else status for status, _ in column.labels]
            cells += map(statuses.__getitem__, column.codes.tolist())
        else:
            values = column.values.get(name, np.full(len(column.numbers), np.nan))
            cells += np.where(np.isnan(values), np.array(None), values).tolist()
    return cells
