"""A polarised electorate in the plane, as in Lackner's "Perpetual Voting" (AAAI 2020)."""

from collections.abc import Iterator
from fractions import Fraction
from typing import ClassVar

import attrs
import numpy as np
from attrs.validators import ge

from execvote import InputError, Slate
from execvote_plugins.generators.drawn import Chance, Drawn, nearest, runs
from execvote_plugins.generators.shares import labelled, parts, valid_shares
from execvote_plugins.toolkit.arrays import Array


@attrs.frozen(kw_only=True)
class Camps(Drawn):
    """Camps of the given `shares`, whose voters are normal around their `centres` in the plane.

    `spread` is the standard deviation in each coordinate. Each office has new candidates, uniform
    in [-1, 1]². A voter approves those who are at most `within` times as far as her nearest.
    The camps are the groups "1", "2", ...
    """

    name: ClassVar[str] = "camps"

    shares: tuple[Fraction, ...] = attrs.field(
        default=(Fraction(3, 10), Fraction(7, 10)), validator=valid_shares
    )
    centres: tuple[tuple[float, float], ...] = ((-0.5, -0.5), (0.5, 0.5))
    spread: float = attrs.field(default=0.2, validator=ge(0))
    within: float = attrs.field(default=1.5, validator=ge(1))

    def __attrs_post_init__(self) -> None:
        if len(self.shares) != len(self.centres):
            raise InputError(
                f"there are {len(self.shares)} shares and {len(self.centres)} centres. "
                "Give each camp one of both."
            )

    def groups(self, voters: int) -> dict[str, slice]:
        return labelled(self.shares, voters)

    def marks(self, slate: Slate, voters: int, rng: Chance) -> Iterator[Array]:
        x, y = (2 * rng.random((1, len(slate.columns))) - 1 for _ in "xy")
        for run in runs(slate, voters):
            centres = np.array(self.centres)[parts(self.shares, voters, run)]
            points = centres + self.spread * rng.standard_normal((len(run), 2))
            squares = (points[..., :1] - x) ** 2 + (points[..., 1:] - y) ** 2
            yield nearest(squares, slate, self.within)
