"""One election with two faces: plain Python values, and bits and arrays for speed."""

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from types import MappingProxyType
from typing import Any, Literal, TypeAlias

import attrs
import numpy as np
from numpy.typing import ArrayLike, NDArray

from execvote._input.errors import InputError, located
from execvote._input.names import plural
from execvote._input.options import expect, keyed
from execvote._model.bits import Counts, Marks, PackedBallots, distinct, pack, read_only, unpack
from execvote._model.groups import Groups
from execvote._model.limits import require_size, require_within
from execvote._model.plain import (
    FILE_KEYS,
    FILE_VERSION,
    Ballot,
    names_as_text,
    parse_ballots,
    parse_offices,
    parse_slate,
    plain_number,
)
from execvote._model.power import SubjectivePower
from execvote._model.slate import Candidate, Office, Slate

Group: TypeAlias = int
"""A set of voters: bit i stands for everyone who cast `election.ballots[i]`."""

Allocation: TypeAlias = Mapping[str, str | None]
"""Each office's winner, or None for a vacancy."""

Marked: TypeAlias = Mapping[Any, Iterable[str | int]] | Ballot
"""A ballot as Python gives it: the approved names under each office."""

PowerSetting: TypeAlias = Literal["equal", "objective", "subjective"]
"""Whether all offices are worth the same, differ, or differ from voter to voter."""


@attrs.frozen(slots=False, init=False, eq=False, repr=False)
class Election:
    """Offices and ballots. Equal ballots are merged and sorted, so no rule can see their order.

    `offices` maps each office to its candidates, or lists `Office` values. Each of `ballots` maps
    offices to the approved names, or is a `Ballot`; they may be the values of a dict of voters.
    Whole numbers serve as names, and become text. With `one_office_each`, a name under several
    offices is one person, who wins at most one. With `groups="voters"`, each voter of such a dict
    is a group of her own. Raises `InputError` for an unknown or repeated name, and for an election
    with no voter.

    >>> election = Election({"Defense": ["Ada", "Ben"]}, [{"Defense": ["Ada"]}] * 2 + [{}])
    >>> election.voters, election.approvals[Candidate("Defense", "Ada")]
    (3, 2)
    """

    slate: Slate
    packed: PackedBallots
    _subjective: SubjectivePower | None
    title: str
    _groups: Groups | None

    def __init__(
        self,
        offices: Mapping[Any, Iterable[str | int]] | Iterable[Office],
        ballots: Iterable[Marked] | Mapping[Any, Marked],
        *,
        one_office_each: bool | None = None,
        title: str = "",
        groups: Literal["voters"] | None = None,
    ) -> None:
        if isinstance(offices, Mapping):
            tables = [{"name": o, "candidates": c} for o, c in names_as_text(offices).items()]
        else:
            tables = [attrs.asdict(o) if isinstance(o, Office) else o for o in offices]
        slate = Slate(parse_offices(tables), one_office_each)
        rows = [
            attrs.asdict(b, recurse=False) if isinstance(b, Ballot) else {"approves": b}
            for b in (ballots.values() if isinstance(ballots, Mapping) else ballots)
        ]
        if groups is not None:
            if groups != "voters" or not isinstance(ballots, Mapping):
                raise InputError(
                    'groups: give "voters", with the ballots as a dict of named voters.'
                )
            rows = [row | {"group": voter} for row, voter in zip(rows, ballots, strict=True)]
        for row in rows:
            for key in row.keys() - {"count"}:
                row[key] = names_as_text(row[key])
        vars(self).update(vars(self.from_marks(slate, **parse_ballots(slate, rows), title=title)))

    @classmethod
    def from_marks(
        cls,
        slate: Slate,
        marks: Marks | Iterable[Marks],
        counts: ArrayLike | None = None,
        power: NDArray[Any] | Sequence[Sequence[Fraction]] | None = None,
        *,
        title: str = "",
        groups: Mapping[str, Any] | None = None,
    ) -> "Election":
        """The election on `slate` with these `marks`: a boolean for each ballot and each of its
        `columns`.

        `marks` may come as several blocks of rows, which saves memory. `counts` has each row's
        voters, 1 by default. `power` is subjective: whole numbers or fractions, a row for each
        ballot and a column for each declared office. `groups` maps labels to their rows: a slice,
        indexes or booleans. Raises `ValueError` for arrays of the wrong shape.
        """
        width = len(slate.columns)
        blocks = []
        whole = isinstance(marks, np.ndarray) or (
            isinstance(marks, list | tuple) and np.ndim(marks[:1]) == 2
        )
        for block in map(np.asarray, [marks] if whole else marks):
            if block.ndim != 2 or block.shape[1] != width:
                raise ValueError(f"marks must have {width} columns, not the shape {block.shape}")
            blocks.append(pack(block))
        total = sum(map(len, blocks))
        if not total:
            raise InputError("there are no voters. Add at least one ballot.")
        require_size(ballots=total, candidates=width)
        keys = rows = np.concatenate(blocks)
        subjective = None if power is None else SubjectivePower.of(power, total, slate)
        if subjective is not None:
            if shared := subjective.shared():
                slate, subjective = _with_power(slate, shared), None
            else:
                slate, keys = _with_power(slate, None), np.hstack([rows, subjective.ranks()])
        voters = _counts(counts, total)
        kept, totals = distinct(keys, voters)
        labels = (
            Groups.of(groups, keys, None if counts is None else voters, kept) if groups else None
        )
        packed = PackedBallots.from_rows(rows.take(kept, axis=0), width, totals)
        return cls._of(slate, packed, subjective and subjective.select(kept), title, labels)

    @classmethod
    def _of(
        cls,
        slate: Slate,
        packed: PackedBallots,
        subjective: SubjectivePower | None,
        title: str,
        groups: Groups | None = None,
    ) -> "Election":
        if len(slate.offices) > 1_000:  # with fewer, the limit on voters is enough
            require_within("voters × offices", int(packed.counts.sum()) * len(slate.offices))
        election = object.__new__(cls)
        vars(election).update(
            slate=slate, packed=packed, _subjective=subjective, title=title, _groups=groups
        )
        return election

    @classmethod
    def from_dict(cls, table: Mapping[str, Any]) -> "Election":
        """The election in `table`, the content of an election file. Raises `InputError`."""
        slate, values = parse_slate(table), keyed(table, FILE_KEYS)
        with located("title"):
            title = expect(values.get("title", ""), str)
        with located("ballots"):
            ballots = expect(values.get("ballots", []), list)
        return cls.from_marks(slate, **parse_ballots(slate, ballots), title=title)

    def to_dict(self) -> dict[str, Any]:
        """The content of this election's file."""
        table: dict[str, Any] = {"version": FILE_VERSION if self._groups else 1}
        if self.title:
            table["title"] = self.title
        if self.slate.one_office_each is not None:
            table["one_office_each"] = self.slate.one_office_each
        table["offices"] = [
            {"name": office.name, "candidates": list(office.candidates)}
            | ({} if office.power is None else {"power": plain_number(office.power)})
            | ({} if office.seats == 1 else {"seats": office.seats})
            for office in self.slate.declared
        ]
        tables = self.ballot_tables(self.everyone)
        rows, counts, groups = self.rows_by_group()
        tables = [tables[row] | {"count": n} for row, n in zip(rows, counts.tolist(), strict=True)]
        for label, own in groups.items():
            for row in own:
                tables[row]["group"] = label
        return table | {"ballots": tables}

    def rows_by_group(self) -> tuple[NDArray[np.intp], Counts, dict[str, NDArray[np.intp]]]:
        """The ballots split by group, to make a changed election that keeps its labels.

        It gives each row's index in `ballots`, and the `counts` and `groups` for `from_marks`.
        """
        if not self._groups:
            return np.arange(len(self.counts)), self.counts, {}
        rows, labels, counts = self._groups.parts
        return rows, counts, {g: np.flatnonzero(labels == at) for at, g in enumerate(self._groups)}

    def ballot_tables(self, group: Group) -> list[dict[str, Any]]:
        """The ballots of `group` as an election file lists them."""
        rows = np.flatnonzero(self.members(group))
        tables: list[dict[str, Any]] = [
            {"count": count, "approves": {}} for count in self.counts[rows].tolist()
        ]
        for (office, name), words in zip(self.slate.columns, self.packed.columns, strict=True):
            for row in np.flatnonzero(unpack(words[None], len(self.counts))[0, rows]).tolist():
                tables[row]["approves"].setdefault(office, []).append(name)
        if self._subjective:
            for table, row in zip(tables, rows.tolist(), strict=True):
                own = map(plain_number, self._subjective.row(row))
                table["power"] = dict(zip(self.slate.seats, own, strict=True))
        return tables

    def with_power(self, power: Sequence[Fraction] | None) -> "Election":
        """The same marks with this objective `power` for each declared office. None is equal."""
        return self.with_slate(_with_power(self.slate, power), keep_subjective=False)

    def with_slate(self, slate: Slate, *, keep_subjective: bool = True) -> "Election":
        """The same marks under a `slate` with the same columns, but other seats or persons.

        Without `keep_subjective`, the ballots lose their own power.
        """
        if self._subjective and not keep_subjective:
            rows, counts, groups = self.rows_by_group()
            return self.from_marks(slate, self.marks[rows], counts, title=self.title, groups=groups)
        return self._of(slate, self.packed, self._subjective, self.title, self._groups)

    @property
    def groups(self) -> Mapping[str, Counts]:
        """For each label of voters, an array with its number of voters on each of `ballots`."""
        return self._groups or MappingProxyType({})

    @property
    def without_groups(self) -> "Election":
        """This election as a rule gets it: with no voter labelled."""
        return self._unlabelled if self._groups else self

    @cached_property
    def _unlabelled(self) -> "Election":
        election = object.__new__(Election)
        vars(election).update(vars(self), _groups=None)
        return election

    # The plain face.

    @property
    def offices(self) -> tuple[Office, ...]:
        """The k offices to fill: one for each seat."""
        return self.slate.offices

    @property
    def candidates(self) -> tuple[Candidate, ...]:
        """The candidates of all offices, in the declared order."""
        return self.slate.candidates

    @cached_property
    def voters(self) -> int:
        """n: the sum of the counts, blank ballots included."""
        return int(self.counts.sum())

    @cached_property
    def ballots(self) -> tuple[Ballot, ...]:
        """The distinct ballots. Each has every office in its `approves` and its `power`."""
        seats = self.slate.declared_as.items()
        return tuple(
            Ballot(
                MappingProxyType({s: tuple(table["approves"].get(o, ())) for s, o in seats}),
                table["count"],
                self.power or MappingProxyType({s: Fraction(table["power"][o]) for s, o in seats}),
            )
            for table in self.ballot_tables(self.everyone)
        )

    @cached_property
    def approvals(self) -> Mapping[Candidate, int]:
        """How many voters approve each candidate."""
        totals = self.support(self.everyone, self.candidates)
        return MappingProxyType(dict(zip(self.candidates, totals, strict=True)))

    @cached_property
    def power(self) -> Mapping[str, Fraction] | None:
        """What each office is worth to every voter, or None if voters differ."""
        if self._subjective:
            return None
        one = Fraction(1)
        return MappingProxyType({o.name: one if o.power is None else o.power for o in self.offices})

    @cached_property
    def power_setting(self) -> PowerSetting:
        """Whether all offices are worth the same, differ, or differ from voter to voter."""
        if self._subjective:
            return "subjective"
        return "equal" if len({o.power for o in self.slate.declared}) == 1 else "objective"

    # Groups of voters, as bits: `a & b` are those in both, `a & ~b` those in a alone.

    @cached_property
    def everyone(self) -> Group:
        """The group of all voters."""
        return (1 << len(self.counts)) - 1

    @cached_property
    def approvers(self) -> Mapping[Candidate, Group]:
        """The group that approves each candidate."""
        groups = self.packed.groups
        return MappingProxyType({c: groups[column] for c, column in self.slate.column.items()})

    @cached_property
    def standing(self) -> Mapping[str, tuple[Candidate, ...]]:
        """For each of the k offices, its candidates whom somebody approves."""
        by_office: dict[str, list[Candidate]] = {office.name: [] for office in self.offices}
        for candidate in filter(self.approvers.__getitem__, self.candidates):
            by_office[candidate.office].append(candidate)
        return MappingProxyType({office: tuple(own) for office, own in by_office.items()})

    def size(self, group: Group) -> int:
        """The number of voters in `group`."""
        return self.packed.size(group)

    def support(self, group: Group, candidates: Sequence[Candidate]) -> list[int]:
        """For each of `candidates`, the number of its approvers in `group`."""
        return self.tally([(group, 1)], candidates)

    def tally(
        self, weighted: Iterable[tuple[Group, int]], candidates: Sequence[Candidate]
    ) -> list[int]:
        """The score of each of `candidates`, if a voter in each `weighted` (group, weight) gives
        that.
        """
        parts = [(group, weight) for group, weight in weighted if group and weight]
        return self.packed.tally(parts, list(map(self.slate.column.__getitem__, candidates)))

    def satisfaction(self, winners: Allocation) -> list[Group]:
        """At index s, the group of voters who approve exactly s of `winners`."""
        levels = [self.everyone]
        for office, name in winners.items():
            if name is not None:
                levels = promote(levels, self.approvers[Candidate(office, name)])
        return levels

    # Arrays, with a row for each distinct ballot. None can be written to.

    @property
    def counts(self) -> Counts:
        """How many voters cast each ballot."""
        return self.packed.counts

    @property
    def marks(self) -> Marks:
        """Whether each ballot marks each of `slate.columns`. Unpacked anew at each use."""
        return read_only(unpack(self.packed.columns, len(self.counts))).T

    @cached_property
    def power_array(self) -> tuple[NDArray[Any], Fraction]:
        """Each ballot's power for each of the k offices, as whole multiples of a unit."""
        if self._subjective:
            own, seats = self._subjective, [office.seats for office in self.slate.declared]
            return read_only(np.repeat(own.values, seats, axis=1)), own.unit
        assert self.power is not None
        own = SubjectivePower.whole([list(self.power.values())])
        return np.broadcast_to(own.values, (len(self.counts), len(self.offices))), own.unit

    @property
    def subjective_power(self) -> NDArray[Any] | None:
        """The `power` that `from_marks` takes for these ballots, or None if it is objective."""
        return self._subjective.fractions() if self._subjective else None

    def utilities(self, winners: Allocation) -> NDArray[Any]:
        """Each ballot's utility for `winners`, in the unit of `power_array`."""
        values, _ = self.power_array
        totals = np.zeros(len(self.counts), values.dtype)
        for index, office in enumerate(self.offices):
            if (name := winners.get(office.name)) is not None:
                approves = self.members(self.approvers[Candidate(office.name, name)])
                totals += values[:, index] * approves
        return totals

    def members(self, group: Group) -> Marks:
        """A boolean array that says for each ballot whether it is in `group`."""
        return unpack(self.packed.words([group]), len(self.counts))[0]  # type: ignore[no-any-return]

    def group(self, members: Marks) -> Group:
        """The group of the ballots for which the boolean array `members` is true."""
        return self.packed.integers(pack(members[None]))[0]

    # An election is a value.

    @cached_property
    def digest(self) -> str:
        """A hash of everything but the title and the groups."""
        own = self._subjective and (self._subjective.values.tolist(), self._subjective.unit)
        digest = hashlib.sha256(ascii((self.slate, own)).encode())
        digest.update(self.packed.columns.tobytes())
        digest.update(self.counts.tobytes())
        return digest.hexdigest()

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Election) or self.digest != other.digest:
            return False
        return list(self.groups) == list(other.groups) and all(
            np.array_equal(own, other.groups[label]) for label, own in self.groups.items()
        )

    def __hash__(self) -> int:
        return hash((self.voters, self.packed.columns[:, 0].tobytes()))

    def __repr__(self) -> str:
        return f"<Election: {plural(self.voters, 'voter')}, {plural(len(self.offices), 'office')}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return Election._of, (self.slate, self.packed, self._subjective, self.title, self._groups)


def promote(levels: Sequence[Group], approvers: Group) -> list[Group]:
    """The `levels` of `Election.satisfaction` after one more winner: her `approvers` move up."""
    result, rising = [], 0
    for level in levels:
        leaving = level & approvers
        result.append(level ^ leaving | rising)
        rising = leaving
    return [*result, rising] if rising else result


def _with_power(slate: Slate, power: Sequence[Fraction] | None) -> Slate:
    values: Sequence[Fraction | None] = [None] * len(slate.declared) if power is None else power
    if list(values) == [office.power for office in slate.declared]:
        return slate
    offices = [attrs.evolve(o, power=p) for o, p in zip(slate.declared, values, strict=True)]
    return Slate(offices, slate.one_office_each)


def _counts(counts: ArrayLike | None, ballots: int) -> Counts:
    if counts is None:
        return np.ones(ballots, np.int64)
    array = np.asarray(counts)
    if array.shape != (ballots,) or array.dtype.kind not in "iuO" or array.min() < 1:
        raise ValueError(f"counts must be {ballots} whole numbers, each at least 1")
    if int(array.max()) * ballots > 2**40:  # else the sum is certainly small enough
        require_within("voters", sum(array.tolist()))
    return array.astype(np.int64)
