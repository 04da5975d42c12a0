"""Fewer candidates for the searches of pav, with no optimum and no tie lost.

A candidate whose voters are only a part of a rival's is in no optimum, if every winner adds to
the objective. Of candidates with the very same voters, one can stand for all.
"""

from collections import Counter

from execvote import Candidate, Context, Election, Group, with_marks
from execvote_plugins.rules.pav_sums import Sums
from execvote_plugins.toolkit.optima import Elected, Optima


def pruned(
    election: Election, context: Context, sums: Sums
) -> tuple[Election, dict[Candidate, Candidate]]:
    """`election` with no marks for those who can be left out, and who stands for each twin."""
    slate, marks = election.slate, sums.marks.copy()
    may_win_elsewhere = set().union(*sums.shared)
    always_gains = all(sums.objective.counted)
    stand_in: dict[Candidate, Candidate] = {}
    for field in sums.fields:
        voters = {c: election.approvers[slate.columns[c]] for c in field.columns}
        kept: list[Group] = []  # of those who are always free to take a seat
        first: dict[Group, int] = {}
        for column in sorted(field.columns, key=lambda c: -voters[c].bit_count()):
            context.check_time()
            own = voters[column]
            better = sum(own | other == other != own for other in kept)
            if always_gains and better >= field.seats:
                marks[:, column] = False
            elif column in may_win_elsewhere:
                continue
            elif field.seats == 1 and first.setdefault(own, column) != column:
                marks[:, column] = False
                stand_in[slate.columns[column]] = slate.columns[first[own]]
            else:
                kept.append(own)
    return with_marks(election, marks), stand_in


def with_twins(optima: Optima, stand_in: dict[Candidate, Candidate]) -> Optima:
    """The optima of an election, given those of its pruned copy and each twin's `stand_in`."""
    twins = Counter(stand_in.values())

    def exists(seated: Elected, barred: Elected) -> bool:
        standing = frozenset(map(stand_in.get, seated, seated))
        if len(standing) < len(seated):  # two twins, for one seat
            return False
        out = Counter(map(stand_in.get, barred, barred))
        return optima(standing, frozenset(c for c in out if out[c] > twins[c]))

    return exists if stand_in else optima
