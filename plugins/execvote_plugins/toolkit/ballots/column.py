"""A column of cells, stored so that Python handles each distinct cell only once."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import count
from typing import Any, Generic, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

T = TypeVar("T")
U = TypeVar("U")
H = TypeVar("H", bound=Hashable)

Mask: TypeAlias = NDArray[np.bool_]
Numbers: TypeAlias = NDArray[Any]
Names: TypeAlias = tuple[str, ...]


class Column(Generic[T]):
    """A value for each row: row r holds `values[codes[r]]`. Every value must be in some row.

    `tally` has each value's number of rows, if the caller knows that already.
    """

    def __init__(self, values: Sequence[T], codes: Numbers, tally: Numbers | None = None) -> None:
        self.values, self.codes, self._tally = values, codes, tally

    @staticmethod
    def of(cells: Iterable[H]) -> "Column[H]":
        """The column that holds `cells`, one for each row."""
        index: defaultdict[H, int] = defaultdict(count().__next__)
        codes = np.fromiter(map(index.__getitem__, cells), np.intp)
        return Column(list(index), codes)

    @staticmethod
    def compact(values: Sequence[U], codes: Numbers) -> "Column[U]":
        """The column `values[codes]`, without the values that no row holds."""
        if len(values) > 4 * len(codes) + 256:
            used, places = np.unique(codes, return_inverse=True)
        else:
            is_used = np.bincount(codes, minlength=len(values)) > 0
            used = np.flatnonzero(is_used)
            places = codes if is_used.all() else (is_used.cumsum() - 1).take(codes)
        small = places.astype(np.min_scalar_type(len(used)), copy=False)
        return Column(list(map(values.__getitem__, used.tolist())), small)

    @staticmethod
    def constant(value: U, size: int) -> "Column[U]":
        """The column with one `value` in all of so many rows."""
        return Column.compact([value], np.zeros(size, np.uint8))

    def __iter__(self) -> Iterator[T]:
        return map(self.values.__getitem__, self.codes.tolist())

    def __getitem__(self, row: int) -> T:
        return self.values[int(self.codes[row])]

    @cached_property
    def text(self: "Column[str]") -> str:
        """All values in one text, where one search can rule out a million."""
        return "".join(self.values)

    def tally(self) -> list[int]:
        """For each value, the number of rows that hold it."""
        return list((np.bincount(self.codes) if self._tally is None else self._tally).tolist())

    def map(self, change: Callable[[T], U]) -> "Column[U]":
        """A new column, with `change` applied once to each distinct value."""
        return Column(list(map(change, self.values)), self.codes, self._tally)

    def where(self, test: Callable[[T], object]) -> Mask:
        """A boolean array that says for each row whether its value passes `test`."""
        passes = np.fromiter(map(bool, map(test, self.values)), np.bool_, len(self.values))
        return passes.take(self.codes) if passes.any() else np.zeros(len(self.codes), np.bool_)

    def only(self, rows: Mask | Numbers) -> "Column[T]":
        """A new column of the `rows` that a boolean array, or one of indexes, picks."""
        return self.compact(self.values, self.codes[rows])

    def merged(self: "Column[H]") -> "Column[H]":
        """The same column, in which no two values are equal."""
        if len(set(self.values)) == len(self.values):
            return self
        distinct = Column.of(self.values)
        return Column(distinct.values, distinct.codes.take(self.codes))

    def rows_by(self, keys: Callable[[T], Iterable[H]]) -> dict[H, Numbers]:
        """For each key that `keys` gives for some value, the rows with such a value."""
        codes_by_key: dict[H, list[int]] = {}
        for code, value in enumerate(self.values):
            for key in keys(value):
                codes_by_key.setdefault(key, []).append(code)
        if not codes_by_key:
            return {}
        order, ends = np.argsort(self.codes, kind="stable"), np.cumsum([0, *self.tally()])
        return {
            key: np.sort(np.concatenate([order[ends[code] : ends[code + 1]] for code in codes]))
            for key, codes in codes_by_key.items()
        }

    def repeats(self: "Column[H]") -> list[list[int]]:
        """The rows of each value that is in several rows. An empty text is never a repeat."""
        if len(set(self.values)) == len(self.codes):
            return []
        cells = self.merged()
        again = {v for v, rows in zip(cells.values, cells.tally(), strict=True) if rows > 1} - {""}
        return sorted(rows.tolist() for rows in cells.rows_by(lambda v: again & {v}).values())


def side_by_side(columns: Sequence[Column[Names]]) -> Column[Names]:
    """One column that has, in each row, the names of all `columns`."""
    if len(columns) == 1:
        return columns[0]
    half = len(columns) // 2
    left, right = side_by_side(columns[:half]), side_by_side(columns[half:])
    width, pairs = len(right.values), len(left.values) * len(right.values)
    codes = left.codes.astype(np.min_scalar_type(pairs)) * width + right.codes
    both = Column.compact(range(pairs), codes.astype(np.intp) if pairs >> 31 else codes)
    return both.map(lambda pair: left.values[pair // width] + right.values[pair % width])


def first_alike(columns: Sequence[Numbers]) -> Numbers:
    """For each row, the first row that has the same code in each of `columns`."""
    first = np.zeros(len(columns[0]), np.intp)
    for codes in columns:
        keys = first * (int(codes.max(initial=0)) + 1) + codes
        _, firsts, places = np.unique(keys, return_index=True, return_inverse=True)
        first = firsts[places]
    return first


def stacked(columns: Iterable[Column[H] | None], sizes: Iterable[int], missing: H) -> Column[H]:
    """One column below another. A column that is None has `missing` in each of its rows."""
    values: list[H] = []
    codes = []
    for given, size in zip(columns, sizes, strict=True):
        column = given or Column.constant(missing, size)
        codes.append(column.codes.astype(np.intp) + len(values))
        values += column.values
    return Column.compact(values, np.concatenate(codes)).merged()
