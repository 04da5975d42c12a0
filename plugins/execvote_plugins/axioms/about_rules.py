"""What the axioms about the rule share: how they declare themselves, and their words."""

from collections.abc import Iterable, Sequence
from typing import ClassVar

from execvote import Allocation, Candidate, Election
from execvote_plugins.toolkit.recounts import marks_of

_MOST_NAMED = 12


class AboutTheRule:
    """An axiom that changes the election and counts again."""

    __slots__ = ()

    needs_rule: ClassVar[bool] = True
    on_request: ClassVar[bool] = True


def named(candidates: Iterable[Candidate]) -> str:
    """
    >>> named([Candidate("x", "a"), Candidate("x", "b"), Candidate("y", "c")])
    'a and b for x, c for y'
    """
    names: dict[str, list[str]] = {}
    for office, name in candidates:
        names.setdefault(office, []).append(name)
    return _listed([f"{' and '.join(own)} for {o}" for o, own in names.items()], ", ") or "nobody"


def one_voter(election: Election, ballot: int) -> str:
    """The subject of a sentence about one of those who cast `ballot`."""
    count, marks = int(election.counts[ballot]), named(marks_of(election, ballot))
    if count == 1:
        return f"The voter who approves {marks}"
    return f"One of the {count:,} voters who approve {marks}"


def differences(before: Allocation, after: Allocation) -> str:
    """The offices of `after` that change hands.

    >>> differences({"x": "a", "y": "b", "z": "c"}, {"x": "d", "y": None})
    'x goes from a to d; y goes from b to nobody'
    """
    changes = [
        f"{office} goes from {before[office] or 'nobody'} to {name or 'nobody'}"
        for office, name in after.items()
        if name != before[office]
    ]
    return _listed(changes, "; ")


def _listed(items: Sequence[str], separator: str) -> str:
    more = len(items) - _MOST_NAMED
    return separator.join(items if more < 2 else [*items[:_MOST_NAMED], f"and {more:,} more"])
