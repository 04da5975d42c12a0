"""Ballots scattered around one central ballot."""

from collections.abc import Iterator
from typing import ClassVar

import attrs
import numpy as np

from execvote import Slate
from execvote_plugins.generators.drawn import Chance, runs
from execvote_plugins.generators.fresh import PROBABILITY, Fresh
from execvote_plugins.toolkit.arrays import Array


@attrs.frozen(kw_only=True)
class Resampling(Fresh):
    """One fresh central ballot, of which each voter draws each mark afresh with probability `phi`.

    `p` and `choose` are as for `ic`. With `choose`, a redrawn mark is that of a fresh ballot, so
    a voter approves `choose` candidates for an office only on average.
    """

    name: ClassVar[str] = "resampling"

    phi: float = attrs.field(default=0.5, validator=PROBABILITY)

    def marks(self, slate: Slate, voters: int, rng: Chance) -> Iterator[Array]:
        central = self.fresh(slate, 1, rng)
        for run in runs(slate, voters):
            redrawn = rng.random((len(run), len(slate.columns))) < self.phi
            yield np.where(redrawn, self.fresh(slate, len(run), rng), central)
