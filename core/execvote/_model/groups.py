"""The labels of voters, such as their party or their country. They decide nothing."""

import re
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from execvote._model.bits import Counts, Words, read_only
from execvote._model.limits import require_within


def label_order(label: str) -> tuple[list[tuple[str, int, str]], str]:
    """A key for a `label`, which sorts as people do.

    >>> sorted(["10", "b", "9", "A"], key=label_order)
    ['9', '10', 'A', 'b']
    """
    parts = re.findall(r"([^0-9]*)0*([0-9]*)", label.casefold())
    return [(text, len(digits), digits) for text, digits in parts], label


@attrs.frozen(slots=False, eq=False, repr=False)
class Groups(Mapping[str, Counts]):
    """For each label, an array with its number of voters on each of an election's ballots.

    It keeps the rows as they came, and matches them with the merged ballots only if somebody asks.
    """

    _labels: tuple[str, ...]
    _of_row: NDArray[np.int16]
    _rows: Words
    _counts: Counts | None
    _kept: NDArray[np.intp]

    @classmethod
    def of(
        cls, members: Mapping[str, Any], rows: Words, counts: Counts | None, kept: NDArray[np.intp]
    ) -> "Groups | None":
        """The groups with these `members` among the `rows`. Those `kept` are the ballots."""
        require_within("groups", len(members))
        of_row, labels = np.full(len(rows), -1, np.int16), list[str]()
        for label in sorted(members, key=label_order):
            if (before := of_row[members[label]]).size:
                if not label or before.max() >= 0:
                    raise ValueError("a group must have a label, and a row at most one group")
                of_row[members[label]] = len(labels)
                labels.append(label)
        return cls(tuple(labels), of_row, rows, counts, kept) if labels else None

    @cached_property
    def parts(self) -> tuple[NDArray[np.intp], NDArray[np.intp], Counts]:
        """For each ballot and label that go together: the ballot's index, the label's (-1 for
        none), and the number of voters.
        """
        whole = np.ascontiguousarray(self._rows).view(f"V{8 * self._rows.shape[1]}")[:, 0]
        ballot = np.empty(len(self._kept), np.intp)
        kind = np.unique(whole, return_inverse=True)[1]
        ballot[kind[self._kept]] = np.arange(len(ballot))
        width = len(self._labels) + 1
        pairs, pair = np.unique(ballot[kind] * width + self._of_row + 1, return_inverse=True)
        voters = np.zeros(len(pairs), np.int64)
        np.add.at(voters, pair, 1 if self._counts is None else self._counts)
        return pairs // width, pairs % width - 1, voters

    def __getitem__(self, label: str) -> Counts:
        if label not in self._labels:
            raise KeyError(label)
        ballots, labels, voters = self.parts
        own, counts = labels == self._labels.index(label), np.zeros(len(self._kept), np.int64)
        counts[ballots[own]] = voters[own]
        return read_only(counts)

    def __iter__(self) -> Iterator[str]:
        return iter(self._labels)

    def __len__(self) -> int:
        return len(self._labels)

    def __repr__(self) -> str:
        return repr(dict(self))
