"""Voters and candidates as points in a space of opinions."""

from collections.abc import Iterator
from typing import Any, ClassVar

import attrs
from attrs.validators import ge, le, optional

from execvote import InputError, Slate
from execvote_plugins.generators.drawn import Chance, Drawn, lowest, nearest, runs
from execvote_plugins.generators.fresh import require_candidates
from execvote_plugins.toolkit.arrays import Array


@attrs.frozen(kw_only=True)
class Euclidean(Drawn):
    """Voters and candidates are uniform points in the unit cube of `dimensions`.

    For each office a voter approves the `choose` nearest candidates (by default one), or those
    within `radius`, or those who are at most `within` times as far as her nearest.
    """

    name: ClassVar[str] = "euclidean"

    dimensions: int = attrs.field(default=2, validator=[ge(1), le(1000)])
    choose: int | None = attrs.field(default=None, validator=optional(ge(0)))
    radius: float | None = attrs.field(default=None, validator=optional(ge(0)))
    within: float | None = attrs.field(default=None, validator=optional(ge(1)))

    def __attrs_post_init__(self) -> None:
        given = [name for name in ("choose", "radius", "within") if getattr(self, name) is not None]
        if len(given) > 1:
            raise InputError(
                f"{given[0]} and {given[1]} both say whom a voter approves. Remove one."
            )

    def validate(self, slate: Slate) -> None:
        require_candidates(slate, self.choose)

    def marks(self, slate: Slate, voters: int, rng: Chance) -> Iterator[Array]:
        candidates = rng.random((self.dimensions, 1, len(slate.columns)))
        for run in runs(slate, voters):
            squares: Any = 0
            for axis in range(self.dimensions):
                squares += (rng.random((len(run), 1)) - candidates[..., axis, :, :]) ** 2
            if self.radius is not None:
                yield squares <= self.radius * self.radius
            elif self.within is not None:
                yield nearest(squares, slate, self.within)
            else:
                yield lowest(squares, slate, 1 if self.choose is None else self.choose)
