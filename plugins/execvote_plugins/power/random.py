"""Power drawn at random."""

from fractions import Fraction
from typing import TYPE_CHECKING, ClassVar, Literal

import attrs
import numpy as np
from attrs.validators import ge, gt, le

from execvote import Election, InputError, Slate
from execvote.host import plural, require_size
from execvote_plugins.toolkit.arrays import Array

if TYPE_CHECKING:
    from numpy.random import Generator as Random

_STEPS = 10


@attrs.frozen
class RandomPower:
    """Each office's power is drawn uniformly from 1 to 1 + `spread`, in ten equal steps.

    With `spread = 0` all offices are equal. `kind = "objective"` draws once for everyone, and
    `kind = "subjective"` for each voter. A sweep of `spread` stretches the same draws.
    """

    name: ClassVar[str] = "random"

    spread: Fraction = attrs.field(
        default=Fraction(10), validator=[ge(Fraction(0)), le(Fraction(10**6))]
    )
    kind: Literal["objective", "subjective"] = "objective"

    def assign(self, election: Election, rng: "Random") -> Election:
        levels = [1 + Fraction(self.spread) * step / _STEPS for step in range(_STEPS + 1)]
        offices = len(election.slate.declared)
        if self.kind == "objective":
            return election.with_power([levels[int(x * len(levels))] for x in rng.random(offices)])
        marks, groups = _one_by_one(election)
        draws = (rng.random((election.voters, offices)) * len(levels)).astype(np.intp)
        table = np.array(levels, np.int64 if levels[1].denominator == 1 else object)
        return Election.from_marks(election.slate, marks, power=table[draws], groups=groups)


@attrs.frozen
class Interests:
    """Each group draws `own` offices, which are worth `ratio` to its voters, and the rest 1.

    A voter who is in no group draws her own.
    """

    name: ClassVar[str] = "interests"

    own: int = attrs.field(default=1, validator=ge(1))
    ratio: Fraction = attrs.field(default=Fraction(5), validator=gt(Fraction(0)))

    def validate(self, slate: Slate) -> None:
        if self.own > len(slate.declared):
            raise InputError(
                f"own = {self.own} is more than the {plural(len(slate.declared), 'office')}. "
                "Lower it."
            )

    def assign(self, election: Election, rng: "Random") -> Election:
        marks, groups = _one_by_one(election)
        offices = len(election.slate.declared)
        of_groups, keys = rng.random((len(groups), offices)), rng.random((len(marks), offices))
        for members, shared in zip(groups.values(), of_groups, strict=True):
            keys[members] = shared
        ratio = Fraction(self.ratio)
        worth = np.array([1, ratio.numerator if ratio.denominator == 1 else ratio])
        is_own = keys.argsort(kind="stable") < self.own
        return Election.from_marks(election.slate, marks, power=worth.take(is_own), groups=groups)


def _one_by_one(election: Election) -> tuple[Array, dict[str, Array]]:
    """The marks of each voter, ballot by ballot, and the voters of each group."""
    require_size(ballots=election.voters, candidates=len(election.slate.columns))
    ballots, counts, groups = election.rows_by_group()
    rows = np.repeat(np.arange(len(ballots)), counts)
    voters = {label: np.flatnonzero(np.isin(rows, own)) for label, own in groups.items()}
    return election.marks[ballots[rows]], voters
