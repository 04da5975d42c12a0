"""The roll of members, once its column is known."""

from collections.abc import Callable, Collection, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

from execvote.host import fold


class Members(NamedTuple):
    """One way to read a list of members: by its `column`, which `place` describes.

    `rows` has each voter's rows, of which `cells` has the other columns by their folded titles.
    `unnamed` members have nothing in the column. It is `usual` if its `title` is one for voters.
    """

    place: str
    column: str
    title: str
    usual: bool
    rows: Mapping[str, Sequence[int]]
    cells: Mapping[str, Sequence[str]]
    unnamed: int = 0


class Roll:
    """The members on one list or several. Each list is read by the column that best fits `voters`.

    That is the one with the ballots' `title` or else a usual one, and then with most of the
    `voters`. `spelt` gives the form in which two mentions of a voter are equal.
    """

    def __init__(
        self,
        lists: Sequence[Sequence[Members]],
        voters: Collection[str],
        title: str,
        spelt: Callable[[str], str],
    ) -> None:
        def merit(members: Members) -> tuple[bool, bool, bool, int]:
            found = len(set(map(spelt, members.rows)).intersection(voters))
            return found > 0, fold(members.title) == fold(title) != "", members.usual, found

        self.lists = [max(readings, key=merit) for readings in lists]
        self._spelt = spelt
        self.voters = {spelt(voter) for members in self.lists for voter in members.rows}

    @cached_property
    def size(self) -> int:
        """The number of members. One with two addresses, or on two lists, counts once."""
        people: set[str] = set()
        for members in self.lists:
            people.update({rows[0]: voter for voter, rows in members.rows.items()}.values())
        return len(people) + sum(members.unnamed for members in self.lists)

    def column(self, title: str) -> dict[str, set[str]]:
        """What each member's rows have under `title`. It is empty if no list has that column."""
        found: dict[str, set[str]] = {}
        for members in self.lists:
            if cells := members.cells.get(fold(title)):
                for voter, rows in members.rows.items():
                    found.setdefault(self._spelt(voter), set()).update(cells[row] for row in rows)
        return found
