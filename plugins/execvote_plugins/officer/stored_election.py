"""An election inside a record: the head of an election file, and a short line for each ballot.

"3: 1 2||4" are three voters who approve the first two candidates of the first office, nobody for
the second, and the fourth for the third. A ballot's own power follows its marks: "1 2=1/3".
"""

import json
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from execvote import Election, InputError, Office, Slate
from execvote.host import exact, located, parse_slate, require_size
from execvote_plugins.toolkit.election_file import spelt_ballots

_CELLS_IN_A_BLOCK = 1 << 15


def dumps(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False)


def ballot_lines(election: Election) -> list[str]:
    """Each distinct ballot, in the election's own order: by count, then by marks."""
    ballots = spelt_ballots(election, lambda _, places: " ".join(str(p + 1) for p in places))
    if (power := election.subjective_power) is not None:
        ballots = (map("{}={}".format, *own) for own in zip(ballots, power, strict=True))
    counts = election.counts.tolist()
    return [f"{n}: {'|'.join(cells)}" for n, cells in zip(counts, ballots, strict=True)]


def parse(content: Mapping[str, Any], lines: Sequence[str]) -> Election:
    """The inverse of `election_file.head` and `ballot_lines`. Raises `InputError`."""
    with located("election"):
        slate = parse_slate(content)
    with located("ballots"):
        require_size(ballots=len(lines), candidates=len(slate.columns))
        counts, bars = [], len(slate.declared) - 1
        for number, line in enumerate(lines, 1):
            count, colon, cells = line.partition(": ") if type(line) is str else ("", "", "")
            if not (colon and count.isdecimal() and len(count) < 17 and cells.count("|") == bars):
                raise InputError(f"line {number} is not a number of voters and a part per office.")
            counts.append(int(count))
        power = list(map(_power, lines)) if lines and "=" in lines[0] else None
        try:
            marks = _marks(slate, lines, has_power=power is not None)
            return Election.from_marks(slate, marks, counts, power)
        except ValueError as error:
            raise InputError(f"{str(error).rstrip('.')}.") from error


def _power(line: str) -> list[Fraction]:
    return [exact(cell.partition("=")[2]) for cell in line.split("|")]


def _marks(slate: Slate, lines: Sequence[str], *, has_power: bool) -> Iterator[NDArray[np.bool_]]:
    """The marks, some rows at a time."""
    readers = [_Rows(office, has_power).__getitem__ for office in slate.declared]
    step = max(1, _CELLS_IN_A_BLOCK // len(readers))
    for start in range(0, len(lines), step):
        block = [line.partition(": ")[2] for line in lines[start : start + step]]
        cells = "|".join(block).split("|")
        rows = (b"".join(map(row, cells[at :: len(readers)])) for at, row in enumerate(readers))
        yield np.hstack([np.frombuffer(part, np.bool_).reshape(len(block), -1) for part in rows])


@attrs.define(slots=False)
class _Rows(dict[str, bytes]):
    """For each way to mark `office`, a byte for each candidate: 1 if it marks her."""

    office: Office
    has_power: bool

    def __missing__(self, cell: str) -> bytes:
        marked, office = (cell.partition("=")[0] if self.has_power else cell).split(), self.office
        row = bytes(str(number) in marked for number in range(1, len(office.candidates) + 1))
        if sum(row) != len(marked):
            raise InputError(f'"{cell}" does not number different candidates of "{office.name}".')
        return self.setdefault(cell, row)
