"""Fresh ballots: the impartial culture, and the raw material of other generators."""

from collections.abc import Iterator
from typing import ClassVar

import attrs
from attrs.validators import and_, ge, le, optional

from execvote import InputError, Slate
from execvote_plugins.generators.drawn import Chance, Drawn, lowest, runs, widths
from execvote_plugins.toolkit.arrays import Array

PROBABILITY = and_(ge(0.0), le(1.0))


def require_candidates(slate: Slate, choose: int | None) -> None:
    if choose is not None and choose > min(widths(slate)):
        raise InputError(
            f"choose = {choose} is more than the {min(widths(slate))} candidates for an office. "
            "Lower choose, or raise candidates."
        )


@attrs.frozen(kw_only=True)
class Fresh(Drawn):
    """The options that say how a fresh ballot is drawn."""

    p: float = attrs.field(default=0.5, validator=PROBABILITY)
    choose: int | None = attrs.field(default=None, validator=optional(ge(0)))

    def __attrs_post_init__(self) -> None:
        if self.choose is not None and self.p != 0.5:
            raise InputError("p and choose both say how many names a ballot has. Remove one.")

    def validate(self, slate: Slate) -> None:
        require_candidates(slate, self.choose)

    def fresh(self, slate: Slate, ballots: int, rng: Chance) -> Array:
        keys = rng.random((ballots, len(slate.columns)))
        return keys < self.p if self.choose is None else lowest(keys, slate, self.choose)


@attrs.frozen(kw_only=True)
class ImpartialCulture(Fresh):
    """Impartial culture: every ballot is fresh.

    A fresh ballot approves each candidate with probability `p`, or exactly `choose` candidates
    for each office.
    """

    name: ClassVar[str] = "ic"

    def marks(self, slate: Slate, voters: int, rng: Chance) -> Iterator[Array]:
        return (self.fresh(slate, len(run), rng) for run in runs(slate, voters))
