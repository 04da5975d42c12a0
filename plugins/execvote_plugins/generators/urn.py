"""The Pólya-Eggenberger urn."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, ClassVar

import attrs
import numpy as np
from attrs.validators import ge

from execvote import Block, Election, Slate
from execvote_plugins.generators.drawn import Chance, Streams, runs
from execvote_plugins.generators.fresh import Fresh
from execvote_plugins.toolkit.arrays import Array

if TYPE_CHECKING:
    from numpy.random import Generator as Random


@attrs.frozen(kw_only=True)
class Urn(Fresh):
    """Voters copy one another: the higher `alpha`, the fewer and larger the camps.

    Voter t (from 0) is fresh with probability 1/(1 + t × alpha), and otherwise copies the whole
    ballot of an earlier voter. `p` and `choose` are as for `ic`.
    """

    name: ClassVar[str] = "urn"

    alpha: float = attrs.field(default=0.1, validator=ge(0))

    def generate(self, slate: Slate, voters: int, rng: "Random") -> Election:
        counts = np.bincount(self._originals(voters, rng))
        marks = (self.fresh(slate, len(run), rng) for run in runs(slate, len(counts)))
        return Election.from_marks(slate, marks, counts)

    def generate_block(self, slate: Slate, voters: int, rngs: Sequence["Random"]) -> Block:
        originals = self._originals(voters, Streams(rngs))
        fresh = self.fresh(slate, originals.max() + 1, Streams(rngs))
        return Block.from_marks(slate, fresh[np.arange(len(rngs))[:, None], originals])

    def _originals(self, voters: int, rng: Chance) -> Array:
        """For each voter, which of the fresh ballots she casts."""
        t = np.arange(voters)
        is_fresh = rng.random((voters,)) * (1 + t * self.alpha) < 1
        model = np.where(is_fresh, t, (rng.random((voters,)) * t).astype(np.intp))
        # Follow each chain of copies, twice as far each time.
        while not np.take_along_axis(is_fresh, model, -1).all():
            model = np.take_along_axis(model, model, -1)
        return np.take_along_axis(is_fresh.cumsum(axis=-1) - 1, model, -1)
