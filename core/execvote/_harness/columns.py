"""One cell's results for a run of elections, as arrays and as one `Result`."""

import base64
import json
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from execvote._plugins.kinds import OpenStore, Result

WINDOW = 1_000
"""No column reaches across a multiple of this, so that each window can be loaded alone."""
HELD = ("held", "vacuous", "vacuity-unknown")
_PENDING = -1


@attrs.define(eq=False)
class Column:
    """The results of one series for the elections of these `numbers`.

    An election's entry in `codes` is the index of its status and detail in `labels`. `values` has
    arrays with a row for each election: the "winners", or a measure's "value" with a "group LABEL"
    and a "share LABEL" for each group. `quick` has the kinds of plugin that took a whole block
    here, and `warning` tells of one that failed to.
    """

    numbers: range
    labels: list[tuple[str, Any]]
    codes: NDArray[np.int16]
    values: dict[str, NDArray[Any]] = attrs.field(factory=dict)
    quick: list[str] = attrs.field(factory=list)
    warning: str = ""

    @classmethod
    def empty(cls, numbers: range) -> "Column":
        """A column for these `numbers`, all of them pending."""
        return cls(numbers, [], np.full(len(numbers), _PENDING, np.int16))

    @property
    def pending(self) -> NDArray[np.bool_]:
        """Which elections have no result yet."""
        return np.asarray(self.codes == _PENDING)

    def having(self, status: str) -> NDArray[np.bool_]:
        """Which elections have this `status`."""
        return np.array([own == status for own, _ in self.labels] + [False])[self.codes]

    def fill(
        self, where: Any, status: str, detail: Any = None, values: Mapping[str, Any] | None = None
    ) -> None:
        """Give the elections at the index `where` this `status`, `detail` and `values`."""
        if (status, detail) not in self.labels:
            self.labels.append((status, detail))
        self.codes[where] = self.labels.index((status, detail))
        for name, value in (values or {}).items():
            if name not in self.values:
                self.values[name] = np.full(len(self.codes), np.nan)
            self.values[name][where] = value

    def within(self, numbers: range) -> "Column":
        """The part of this column for `numbers`, which lie within its own."""
        part = slice(numbers.start - self.numbers.start, numbers.stop - self.numbers.start)
        values = {name: array[part] for name, array in self.values.items()}
        return attrs.evolve(self, numbers=numbers, codes=self.codes[part], values=values)

    def result(self, series: str) -> Result:
        """This column as one `Result` of `series`."""
        arrays = {name: _packed(array) for name, array in self.values.items()}
        codes = _packed(self.codes) if len(self.labels) > 1 else None
        detail = len(self.numbers), self.labels, codes, arrays, self.quick, self.warning
        return Result(series, self.numbers.start, "block", json.dumps(detail))

    @classmethod
    def of(cls, result: Result) -> "Column":
        """The column in `result`. A result that is no block is a column of one election."""
        _, first, status, detail = result
        if status != "block":
            column, measured = cls.empty(range(first, first + 1)), status == "measured"
            column.fill(
                0, status, None if measured else detail, {"value": detail} if measured else {}
            )
            return column
        size, labels, codes, arrays, quick, warning = json.loads(str(detail))
        codes = _unpacked(codes) if codes else np.zeros(size, np.int16)
        values = {name: _unpacked(array) for name, array in arrays.items()}
        return cls(
            range(first, first + size), list(map(tuple, labels)), codes, values, quick, warning
        )


def _packed(array: NDArray[Any]) -> list[Any]:
    return [array.dtype.str, array.shape, base64.b64encode(array.tobytes()).decode()]


def _unpacked(packed: list[Any]) -> NDArray[Any]:
    kind, shape, text = packed
    return np.frombuffer(base64.b64decode(text), kind).reshape(shape)


def windows(elections: int) -> Iterator[range]:
    """The numbers of so many `elections`, a window at a time."""
    return (range(n, min(n + WINDOW, elections)) for n in range(0, elections, WINDOW))


def load_columns(store: OpenStore, series: Sequence[str], window: range) -> dict[str, list[Column]]:
    """For each of `series`, its columns in this `window` of `store`: in order, without overlap."""
    found: dict[str, list[Column]] = {key: [] for key in series}
    for result in sorted(store.load(series, window), key=lambda result: result.number):
        column, before = Column.of(result), found[result.series]
        start = max(column.numbers.start, before[-1].numbers.stop if before else 0)
        if part := range(start, min(column.numbers.stop, window.stop)):
            before.append(column.within(part))
    return found
