"""The first difference between the election that a record kept and one that is read now."""

from collections import Counter
from typing import Any

import numpy as np

from execvote import Election, Slate
from execvote.host import fold, plural


def ballot_difference(kept: Election, read: Election) -> str | None:
    """Ballots are compared by the names that they mark, whatever the order of the columns."""
    if kept == read:
        return None
    if kept.voters != read.voters:
        return f"the record has {plural(kept.voters, 'ballot')}, but the file has {read.voters:,}."
    ours, theirs = _approved(kept), _approved(read)
    for key, (column, _) in (theirs | ours).items():
        totals = [side[key][1] if key in side else 0 for side in (ours, theirs)]
        if totals[0] != totals[1]:
            office, name = (kept if key in ours else read).slate.columns[column]
            return (
                f'"{name}" has {plural(totals[0], "approval")} for "{office}" in the record, '
                f"but {totals[1]:,} in the file."
            )
    order = [ours[key][0] for key in ours], [theirs[key][0] for key in ours]
    offices = sorted({fold(o) for o in kept.slate.seats} & {fold(o) for o in read.slate.seats})
    if only_kept := _piles(kept, order[0], offices) - _piles(read, order[1], offices):
        return (
            f"every candidate has the same approvals, but the file lacks {only_kept.total():,} of "
            "the record's ballots, and has others in their place."
        )
    return None


def _approved(election: Election) -> dict[tuple[str, str], tuple[int, int]]:
    """The column and the approvals of each candidate who has any."""
    columns = election.slate.columns
    totals = election.support(election.everyone, columns)
    return {
        (fold(office), fold(name)): (column, totals[column])
        for column, (office, name) in enumerate(columns)
        if totals[column]
    }


def _piles(election: Election, columns: list[int], offices: list[str]) -> Counter[Any]:
    """How many voters cast each ballot, by its marks in `columns` and its own power, if any."""
    keys: list[Any] = [row.tobytes() for row in np.packbits(election.marks[:, columns], axis=1)]
    if (power := election.subjective_power) is not None:
        position = {fold(office): index for index, office in enumerate(election.slate.seats)}
        own = power[:, [position[office] for office in offices]].tolist()
        keys = [(marks, *values) for marks, values in zip(keys, own, strict=True)]
    piles: Counter[Any] = Counter()
    for key, count in zip(keys, election.counts.tolist(), strict=True):
        piles[key] += count
    return piles


def slate_difference(kept: Slate, read: Slate) -> str | None:
    """The order of the candidates decides ties, so it is part of what was counted."""
    if list(map(fold, kept.seats)) != list(map(fold, read.seats)):
        return "the file has other offices than the record, or has them in another order."
    for ours, theirs in zip(kept.declared, read.declared, strict=True):
        if list(map(fold, ours.candidates)) != list(map(fold, theirs.candidates)):
            return f'the file has other candidates for "{ours.name}", or has them in another order.'
        if (ours.seats, ours.power) != (theirs.seats, theirs.power):
            return f'the file and the record differ in the seats or the power of "{ours.name}".'
    if kept.one_office_each != read.one_office_each:
        return "the file and the record differ in one_office_each."
    return None
