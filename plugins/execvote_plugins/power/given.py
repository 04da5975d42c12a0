"""Power that the spec or the file states."""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, ClassVar

import attrs
import numpy as np

from execvote import Election, InputError, Slate
from execvote.host import located, match

if TYPE_CHECKING:
    from numpy.random import Generator as Random

Values = tuple[Fraction, ...] | dict[str, Fraction]

_MOST_DIGITS = 4000  # Python writes no number of over 4,300


def _resolved(values: Values, slate: Slate) -> list[Fraction]:
    """One value for each declared office. In a table, an office left out is worth 1."""
    with located("values"):
        if isinstance(values, Mapping):
            named = {
                match(office, slate.seats, "office"): value for office, value in values.items()
            }
            if len(named) < len(values):
                raise InputError("an office is named twice. Remove one.")
            values = tuple(named.get(office, Fraction(1)) for office in slate.seats)
        if len(values) != len(slate.declared):
            raise InputError(
                f"there are {len(values)} for {len(slate.declared)} offices. Give one for each."
            )
        # A slate refuses negative powers, and all zeros.
        Slate([attrs.evolve(o, power=p) for o, p in zip(slate.declared, values, strict=True)])
        return list(values)


@attrs.frozen
class Equal:
    """Every office is worth 1 to every voter, whatever the file says."""

    name: ClassVar[str] = "equal"

    def assign(self, election: Election, rng: "Random") -> Election:
        return election.with_power(None)


@attrs.frozen
class Objective:
    """All voters agree on what each office is worth.

    `values` is a list in the order of the offices, or a table by their names. Without it, the
    power is that of the file's offices.
    """

    name: ClassVar[str] = "objective"

    values: Values | None = None

    def validate(self, slate: Slate) -> None:
        if self.values is not None:
            _resolved(self.values, slate)
        elif slate.declared[0].power is None:
            raise InputError('the offices have no power of their own. Add "values".')

    def assign(self, election: Election, rng: "Random") -> Election:
        if self.values is None:
            return election
        return election.with_power(_resolved(self.values, election.slate))


@attrs.frozen
class Decay:
    """Office j, from 0, is worth `ratio`^j to everyone: years that matter less the later they come.

    The seats of one office are worth the same.
    """

    name: ClassVar[str] = "decay"

    ratio: Fraction = attrs.field(
        default=Fraction(9, 10), validator=attrs.validators.ge(Fraction(0))
    )

    def validate(self, slate: Slate) -> None:
        digits = math.log10(max(self.ratio.as_integer_ratio())) * (len(slate.declared) - 1)
        if digits > _MOST_DIGITS:
            raise InputError(
                f"the last office's power would have over {_MOST_DIGITS:,} digits. "
                "Use a simpler ratio, or fewer offices."
            )

    def assign(self, election: Election, rng: "Random") -> Election:
        offices = range(len(election.slate.declared))
        return election.with_power([Fraction(self.ratio) ** j for j in offices])


@attrs.frozen
class Subjective:
    """Each voter has her own values for the offices.

    Without `values` they are those on the file's ballots. `values` is a list of rows, each as for
    `objective`. They are dealt to the voters in turn, those of the commonest ballot first.
    """

    name: ClassVar[str] = "subjective"

    values: tuple[Values, ...] | None = None

    def validate(self, slate: Slate) -> None:
        first = slate.declared[0]
        if (
            self.values is None
            and first.name == "o1"
            and slate == Slate.numbered(len(slate.declared), len(first.candidates))
        ):
            raise InputError(
                'generated ballots have no power of their own. Add "values", or use '
                '{ name = "random", kind = "subjective" }.'
            )
        if self.values is not None and not [_resolved(row, slate) for row in self.values]:
            raise InputError("values: the list is empty. Add a row.")

    def assign(self, election: Election, rng: "Random") -> Election:
        if self.values is None:
            return election
        rows: Sequence[Sequence[Fraction]] = [_resolved(row, election.slate) for row in self.values]
        # Voters 0 to v - 1 include ceil((v - r) / len(rows)) who get row r.
        ballots, voters, groups = election.rows_by_group()
        ends = np.append(0, voters.cumsum())[:, None]
        counts = np.diff(-((np.arange(len(rows)) - ends) // len(rows)), axis=0)
        ballot, row = np.nonzero(counts)
        power = [rows[r] for r in row.tolist()]
        marks = election.marks[ballots[ballot]]
        labels = {label: np.isin(ballot, own) for label, own in groups.items()}
        return Election.from_marks(election.slate, marks, counts[ballot, row], power, groups=labels)
