"""Preferences that last from one office to the next."""

import itertools
from collections.abc import Iterator
from typing import ClassVar

import attrs
import numpy as np

from execvote import Slate
from execvote_plugins.generators.drawn import Chance, runs, widths
from execvote_plugins.generators.fresh import PROBABILITY, Fresh
from execvote_plugins.toolkit.arrays import Array


@attrs.frozen(kw_only=True)
class Drift(Fresh):
    """In each office a voter marks the same places on the list as in the one before.

    Her first office is fresh, and so is each later one with probability `change`: with 0 her
    preferences are static. `p` and `choose` are as for `ic`.
    """

    name: ClassVar[str] = "drift"

    change: float = attrs.field(default=0.1, validator=PROBABILITY)

    def marks(self, slate: Slate, voters: int, rng: Chance) -> Iterator[Array]:
        for run in runs(slate, voters):
            marks = self.fresh(slate, len(run), rng)
            stays = rng.random((len(run), len(slate.declared) - 1)) >= self.change
            offices = np.split(marks, np.cumsum(widths(slate))[:-1], axis=-1)
            for index, (before, now) in enumerate(itertools.pairwise(offices)):
                shared, same = min(before.shape[-1], now.shape[-1]), stays[..., index, None]
                now &= ~same
                now[..., :shared] |= before[..., :shared] & same
            yield marks
