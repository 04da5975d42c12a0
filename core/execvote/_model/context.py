"""What a plugin gets beside the election: chance, the tie order and the time limit."""

import math
import time
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any, Literal, NoReturn, TypeAlias

import attrs
import numpy as np

from execvote._input.errors import NotApplicable, OutOfTime
from execvote._model.block import Block, Winners
from execvote._model.election import Allocation, Election
from execvote._model.slate import Candidate, Slate
from execvote._model.streams import derive_seed, stream

TieBreak: TypeAlias = Literal["order", "lot"]

Steer: TypeAlias = Callable[[Sequence[Candidate], Sequence[Any], int, bool], Candidate]
"""Takes the candidates, their scores, the scale and whether high wins. Returns whom to seat."""

Recount: TypeAlias = Callable[[Election], Allocation | None]
"""Counts with the same rule, options, seed and tie order. None if that is outside the domain."""


class DefaultLimit(float):
    """The default limit in seconds, which stops searches only.

    It ends a search that might take for ever, but not work that is merely long, such as a count.
    """


DEFAULT_SECONDS: float = DefaultLimit(10)
"""The limit for one count or check, where the user gave none."""


def _no_block(block: Block) -> NoReturn:
    raise NotApplicable("these winners cannot be counted again in blocks.")


def _no_rule(election: Election) -> NoReturn:
    raise RuntimeError("only an axiom or a measure with needs_rule = True can recount")


@attrs.frozen(slots=False)
class Context:
    """The circumstances of one call to a rule or an axiom. Its clock starts when it is made.

    `seed` decides all chance, and `seconds` is the time limit. `seated` holds offices that are
    already settled, when a count is resumed. `favoured` gives the tie of a round (from 0) to a
    chosen candidate, to explore what else could have happened. `Count` honours both.
    """

    seed: int = 0
    tie_break: TieBreak = "order"
    seconds: float = math.inf
    seated: Allocation = attrs.field(factory=dict)
    favoured: Mapping[int, Candidate] = attrs.field(factory=dict)
    steer: Steer | None = attrs.field(default=None, kw_only=True, eq=False, repr=False)
    """Set by a search that watches each comparison of `Count`, and names its winner."""
    recount: Recount = attrs.field(default=_no_rule, kw_only=True, eq=False, repr=False)
    """For an axiom or measure that `needs_rule`: the rule's winners in a changed election."""
    recount_block: Callable[[Block], Winners] = attrs.field(
        default=_no_block, kw_only=True, eq=False, repr=False
    )
    """As `recount`, for many at once. It raises `NotApplicable` where only `recount` will do."""
    lots: Mapping[Candidate, int] = attrs.field(factory=dict, kw_only=True, repr=False)
    """The places from 0 that the lot is to give, in place of a draw. Other candidates come last."""
    _started: float = attrs.field(factory=time.monotonic, init=False, eq=False, repr=False)

    @cached_property
    def rng(self) -> "np.random.Generator":
        """The rule's own random stream."""
        return stream(self.seed, "rule")

    @property
    def drew(self) -> bool:
        """Whether anything has been drawn from `rng`."""
        if "rng" not in vars(self):
            return False
        return self.rng.bit_generator.state != stream(self.seed, "rule").bit_generator.state

    def tie_order(self, slate: Slate) -> tuple[Candidate, ...]:
        """All candidates; of two who tie, the earlier wins.

        The lot sorts by the SHA-256 of three lines (seed, declared office, name), so that anyone
        can draw it again.
        """
        if self.tie_break == "order":
            return slate.candidates
        if self.lots:
            return tuple(sorted(slate.candidates, key=lambda c: self.lots.get(c, len(self.lots))))
        lots = [derive_seed(self.seed, office, name) for office, name in slate.columns]
        return tuple(sorted(slate.candidates, key=lambda c: lots[slate.column[c]]))

    @property
    def seconds_left(self) -> float:
        """What remains of the time limit, for handing to a solver."""
        left = max(0.0, self._started + self.seconds - time.monotonic())
        return DefaultLimit(left) if isinstance(self.seconds, DefaultLimit) else left

    def check_time(self) -> None:
        """Raise `OutOfTime` once the limit has passed. Call it in any loop that may be long."""
        if not self.seconds_left:
            raise self.out_of_time()

    def check_given_time(self) -> None:
        """As `check_time`, unless the limit is a `DefaultLimit`. `Count` calls it in each round."""
        late = time.monotonic() >= self._started + self.seconds
        if late and not isinstance(self.seconds, DefaultLimit):
            raise self.out_of_time()

    def out_of_time(self) -> OutOfTime:
        """The exception to raise when a solver stops at the limit."""
        return OutOfTime(f"no certain answer within {self.seconds:g} s. Raise --seconds.")
