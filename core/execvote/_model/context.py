"""What a plugin gets beside the election: chance, the tie order and the time limit."""

import hashlib
import math
import time
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any, Literal, NoReturn, TypeAlias

import attrs
import numpy as np

from execvote._input.errors import OutOfTime
from execvote._model.election import Allocation, Election
from execvote._model.slate import Candidate, Slate

TieBreak: TypeAlias = Literal["order", "lot"]

Steer: TypeAlias = Callable[[Sequence[Candidate], Sequence[Any], int, bool], Candidate]
"""Takes the candidates, their scores, the scale and whether high wins. Returns whom to seat."""

Recount: TypeAlias = Callable[[Election], Allocation | None]
"""Counts with the same rule, options, seed and tie order. None if that is outside the domain."""


class DefaultLimit(float):
    """A time limit in seconds that nobody asked for.

    It ends a search that might take for ever, but not work that is merely long, such as a count.
    """


DEFAULT_SECONDS: float = DefaultLimit(10)


def derive_seed(*parts: object) -> int:
    """A 63-bit seed that depends on `parts` alone, on every machine and in every release."""
    text = "\n".join(map(str, parts))
    return int.from_bytes(hashlib.sha256(text.encode(errors="replace")).digest()[:8]) >> 1


def stream(*parts: object) -> "np.random.Generator":
    """The random stream that is named by `parts`."""
    return np.random.Generator(np.random.PCG64(derive_seed(*parts)))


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
