"""Many small elections of one shape as one array, so that Python's overhead is paid once."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, TypeAlias

import attrs
import numpy as np
from numpy.typing import NDArray

from execvote._input.errors import NotApplicable
from execvote._model.bits import Marks
from execvote._model.election import Allocation, Election
from execvote._model.slate import Slate
from execvote._model.streams import stream

if TYPE_CHECKING:
    from numpy.random import Generator as Random

Winners: TypeAlias = NDArray[np.integer[Any]]
"""As [office, election], each winner's place among her office's candidates, or `Block.VACANT`."""


def _no_seeds() -> Sequence[int]:
    raise NotApplicable("the rule draws on chance, so two counts cannot be compared.")


@attrs.frozen(slots=False, eq=False)
class Block:
    """Elections on one `slate`: of equal power, equally many voters and no person standing twice.

    `marks` is a boolean array [office, candidate, voter, election]. Each voter has her own place in
    it, in no particular order. An office with fewer candidates than others is filled up with some
    whom nobody approves. Ties go by the declared order.

    >>> election = Election({"Chair": ["Ada", "Ben"]}, [{"Chair": ["Ben"]}] * 3)
    >>> Block.of([election, election]).approvals.tolist()
    [[[0, 0], [3, 3]]]
    """

    VACANT: ClassVar[int] = -1
    UNSURE: ClassVar[int] = -2
    """For a winner or a verdict: this election is to be done on its own, the slow way."""
    VIOLATED: ClassVar[int] = 0
    HOLDS: ClassVar[int] = 1
    VACUOUS: ClassVar[int] = 2

    slate: Slate
    marks: Marks
    _seeds: Callable[[], Sequence[int]] = attrs.field(default=_no_seeds, kw_only=True)
    groups: Mapping[str, Marks] = attrs.field(factory=dict, kw_only=True)
    """For each label, its voters as a boolean array [voter, election], or [voter, 1] for all."""
    shared: dict[Any, Any] = attrs.field(factory=dict, init=False)
    """A place for what several plugins work out from the marks alone, under keys of their own."""

    def __attrs_post_init__(self) -> None:
        shape = len(self.slate.offices), max(len(o.candidates) for o in self.slate.offices)
        if self.marks.dtype != np.bool_ or self.marks.ndim != 4 or self.marks.shape[:2] != shape:
            raise ValueError(f"marks must be booleans of a shape {shape} + (voters, elections)")
        self.marks.flags.writeable = False

    @staticmethod
    def takes(election: Election) -> bool:
        """Whether `election` can be in a block."""
        slate, power = election.slate, election.power
        if slate.one_office_each is None:  # then a name under two offices may be one person
            slate = attrs.evolve(slate, one_office_each=True)
        return not slate.stands_twice and power is not None and set(power.values()) == {1}

    @classmethod
    def of(cls, elections: Sequence[Election]) -> "Block":
        """The block of these `elections`. Raises `NotApplicable` unless they are of one shape."""
        slate, voters = elections[0].slate, elections[0].voters
        if not all(cls.takes(e) and (e.slate, e.voters) == (slate, voters) for e in elections):
            raise NotApplicable("these elections are not of one shape, with equal power.")
        return cls.from_marks(slate, np.array([e.marks.repeat(e.counts, 0) for e in elections]))

    @classmethod
    def from_marks(cls, slate: Slate, marks: Marks) -> "Block":
        """The block on `slate` with `marks` as [election, voter, column], the shape in which
        `Election.from_marks` takes each.
        """
        listed, (elections, voters, _) = _listed(slate), marks.shape
        array = np.zeros((*listed.shape, voters, elections), np.bool_)
        turned = marks.reshape(elections, -1).T.copy()  # twice as quick as turning three axes
        array[listed] = turned.reshape(voters, -1, elections).swapaxes(0, 1)
        return cls(slate, array)

    def __len__(self) -> int:
        return int(self.marks.shape[3])

    @property
    def voters(self) -> int:
        """n, in each election."""
        return int(self.marks.shape[2])

    @cached_property
    def approvals(self) -> NDArray[np.int64]:
        """As [office, candidate, election], how many voters approve each candidate."""
        small = np.min_scalar_type(self.voters)
        totals: NDArray[np.int64] = self.marks.view(np.uint8).sum(2, small).astype(np.int64)
        totals.flags.writeable = False
        return totals

    def won(self, winners: Winners) -> Marks:
        """As [office, voter, election], whether each voter approves each of `winners`."""
        last, won = self.shared.get("won", (None, None))
        if last is None or not np.array_equal(last, winners):
            won = np.zeros_like(self.marks[:, 0])
            for place in range(self.marks.shape[1]):
                won |= self.marks[:, place] & (winners == place)[:, None]
            won.flags.writeable = False
            self.shared["won"] = winners.copy(), won
        return won  # type: ignore[no-any-return]

    def rngs(self) -> Iterator["Random"]:
        """For each election, the stream that a rule would get there as `context.rng`."""
        return (stream(seed, "rule") for seed in self._seeds())

    def election(self, index: int) -> Election:
        """The election at this `index`, on its own."""
        groups = {label: own[:, index % own.shape[1]] for label, own in self.groups.items()}
        marks = self.marks[..., index][_listed(self.slate)].T
        return Election.from_marks(self.slate, marks, groups=groups)


def _listed(slate: Slate) -> Marks:
    """As [office, candidate], whether the office has so many."""
    sizes = np.array([len(office.candidates) for office in slate.offices])
    return np.arange(sizes.max()) < sizes[:, None]


def places(slate: Slate, winners: Allocation) -> list[int]:
    """`winners` on `slate` as one election's column of a block's winners."""
    chosen = ((office.candidates, winners[office.name]) for office in slate.offices)
    return [Block.VACANT if name is None else names.index(name) for names, name in chosen]


def allocation(slate: Slate, column: Sequence[int]) -> Allocation:
    """The winners on `slate` of one election's `column` of a block's winners."""
    chosen = zip(slate.offices, column, strict=True)
    return {office.name: None if at < 0 else office.candidates[at] for office, at in chosen}
