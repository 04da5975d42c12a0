"""Trying every election, the smallest first."""

import functools
import itertools
from collections.abc import Iterator
from typing import ClassVar

import attrs

from execvote import Block, Election, Target
from execvote_plugins.toolkit.listing import Shape, Size

_MOST_ELECTIONS = 10**7  # of a size that is begun
_LARGEST = Size(8, 6, 4)


@attrs.frozen
class Exhaustive:
    """Try every election of equal power, the smallest sizes first.

    It stops once it has made `calls` calls to the rule. Where it finds nothing, that is a proof
    for the sizes that it has exhausted.
    """

    name: ClassVar[str] = "exhaustive"
    order: ClassVar[int] = -4

    calls: int = attrs.field(default=7_000, validator=attrs.validators.ge(1))

    def find(self, target: Target) -> Election | None:
        exhausted: list[Size] = []
        try:
            for size in _sizes(target.offices, target.blanks):
                for shape in _new_shapes(size, exhausted, target.offices):
                    for election in _doubtful(shape, target):
                        if target.calls >= self.calls:
                            return None
                        if election is not None and target.refutes(election):
                            return election
                target.clock.check_time()  # or the last election may have got no verdict
                exhausted = [*(each for each in exhausted if not each.within(size)), size]
        finally:
            target.note = _note(exhausted, target)
        return None


@functools.cache
def _sizes(offices: int | None, blanks: bool) -> list[Size]:
    """The sizes from (2, 2, 2) up, by their number of elections. `offices` may be fixed."""
    ranges = (
        range(2, _LARGEST.voters + 1),
        [offices] if offices else range(2, _LARGEST.offices + 1),
        range(2, _LARGEST.candidates + 1),
    )
    sizes = itertools.starmap(Size, itertools.product(*ranges))
    numbers = {size: size.number(blanks, _MOST_ELECTIONS) for size in sizes}
    return sorted((s for s in numbers if numbers[s] <= _MOST_ELECTIONS), key=numbers.__getitem__)


def _new_shapes(size: Size, exhausted: list[Size], offices: int | None) -> Iterator[Shape]:
    for shape in size.shapes():
        own = Size(shape.voters, len(shape.candidates), max(shape.candidates))
        if offices in (None, own.offices) and not any(map(own.within, exhausted)):
            yield shape


def _doubtful(shape: Shape, target: Target) -> Iterator[Election | None]:
    """The elections of `shape`, but for those that pass in a block. None follows each block."""
    for marks in shape.marks(target.blanks):
        for index in target.sift(Block.from_marks(shape.slate, marks)):
            yield Election.from_marks(shape.slate, marks[index])
        yield None


def _note(exhausted: list[Size], target: Target) -> str:
    if not exhausted:
        return "no size is exhausted"
    sizes = ", ".join(f"({n}, {k}, {m})" for n, k, m in sorted(exhausted))
    terms = ["equal power", *["no blanks"] * (not target.blanks)]
    terms += [f"just {target.offices} offices"] * bool(target.offices)
    terms += ["this seed"] * (target.drew or target.tie_break == "lot")
    note = (
        f"every election with {' and '.join(terms)} up to (voters, offices, candidates) = {sizes}"
    )
    if missed := target.not_applicable + target.undecided:
        note += f", but {missed:,} got no verdict"
    return note
