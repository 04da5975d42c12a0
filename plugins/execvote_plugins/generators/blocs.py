"""Parties that vote for their own."""

from collections.abc import Iterator
from fractions import Fraction
from typing import TYPE_CHECKING, ClassVar

import attrs
import numpy as np

from execvote import Election, Slate
from execvote_plugins.generators.drawn import Chance, runs, widths
from execvote_plugins.generators.fresh import PROBABILITY, Fresh
from execvote_plugins.generators.shares import labelled, largest_remainder, parts, valid_shares
from execvote_plugins.toolkit.arrays import Array

if TYPE_CHECKING:
    from numpy.random import Generator as Random


@attrs.frozen(kw_only=True)
class Blocs(Fresh):
    """Blocs of the given `shares`, each of which approves its own candidate for every office.

    Shares are relative, and rounded by largest remainder. Blocs share a candidate only when the
    candidates run out. With probability `noise`, an office's part of a ballot is fresh instead;
    `p` and `choose` are as for `ic`. The blocs are the groups "1", "2", ...
    """

    name: ClassVar[str] = "blocs"

    shares: tuple[Fraction, ...] = attrs.field(
        default=(Fraction(3, 5), Fraction(2, 5)), validator=valid_shares
    )
    noise: float = attrs.field(default=0.0, validator=PROBABILITY)

    def groups(self, voters: int) -> dict[str, slice]:
        return labelled(self.shares, voters)

    def marks(self, slate: Slate, voters: int, rng: Chance) -> Iterator[Array]:
        loyal = self._loyal(slate)
        for run in runs(slate, voters):
            strays = rng.random((len(run), len(slate.declared))) < self.noise
            fresh, own = self.fresh(slate, len(run), rng), loyal[parts(self.shares, voters, run)]
            yield np.where(np.repeat(strays, widths(slate), axis=-1), fresh, own)

    def generate(self, slate: Slate, voters: int, rng: "Random") -> Election:
        if self.noise:
            return super().generate(slate, voters, rng)
        sizes = np.array(largest_remainder(tuple(self.shares), voters))  # however many they are
        marks, counts = self._loyal(slate)[sizes > 0], sizes[sizes > 0]
        groups = {label: [row] for row, label in enumerate(self.groups(voters))}
        return Election.from_marks(slate, marks, counts, groups=groups)

    generate_block = Fresh.generate_block  # it holds for this `generate` too

    def _loyal(self, slate: Slate) -> Array:
        """Each bloc's own ballot."""
        blocs = np.arange(len(self.shares))[:, None]
        return np.hstack([blocs % width == np.arange(width) for width in widths(slate)])
