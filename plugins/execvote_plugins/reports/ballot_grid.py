"""A counter-example as grids: a row for each kind of ballot, a column for each candidate."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

from execvote.host import Evidence
from execvote_plugins.reports.wording import runs
from execvote_plugins.toolkit.witness_file import MOST_BALLOTS

Allocation = Mapping[str, str | None]
_LINE = 120  # characters across a printed page


class Row(NamedTuple):
    """`voters` cast this ballot. `power` is what each office is worth to them, if voters differ.

    `tag` is "group" for the wronged voters, "changed" for a ballot that more voters cast in the
    second election, and else empty.
    """

    voters: int
    tag: str
    approves: Mapping[str, list[str]]
    power: Mapping[str, Any]


class Grid(NamedTuple):
    """One election. Tagged rows come first. `power` is objective; `hidden` rows did not fit.

    `allocations` are the rows under the ballots, by title. The first has this election's winners.
    """

    title: str
    offices: dict[str, list[str]]
    power: dict[str, Any]
    rows: list[Row]
    hidden: int
    allocations: dict[str, Allocation]

    @property
    def winners(self) -> Allocation:
        return next(iter(self.allocations.values()), {})

    def parts(self) -> Iterator[dict[str, list[str]]]:
        """The offices with their candidates, in runs that each fit across a sheet of paper."""
        columns = [(office, name) for office, names in self.offices.items() for name in names]
        widths = (2 + max(len(name), len(o) / len(self.offices[o])) for o, name in columns)
        for run in runs(widths, _LINE):
            part: dict[str, list[str]] = {}
            for office, name in (columns[index] for index in run):
                part.setdefault(office, []).append(name)
            yield part


def ballot_grids(evidence: Evidence) -> list[Grid]:
    """The election of `evidence` and, for an axiom about the rule, the changed one."""
    witness, changed = evidence.witness, evidence.witness.get("changed")
    after = {"winner" if changed else "after": witness["after"]} if "after" in witness else {}
    allocations = {"winner": witness.get("before", evidence.winners)}
    allocations |= {"better": witness["better"]} if "better" in witness else {}

    def in_group(ballot: dict[str, Any]) -> str:
        # A group holds all the voters who cast one ballot or none, so equal tables mean it.
        return "group" * (repr(ballot) in group)

    group = set(map(repr, witness["group"]))
    if not changed:
        return [_grid("", evidence.content, in_group, allocations | after)]

    def gained(ballot: dict[str, Any]) -> str:
        return "changed" if same_offices and ballot["count"] > counts.get(_kind(ballot), 0) else ""

    counts = {_kind(ballot): ballot["count"] for ballot in evidence.content["ballots"]}
    same_offices = changed["offices"] == evidence.content["offices"]
    return [
        _grid("Before the change", evidence.content, in_group, allocations),
        _grid("After the change", changed, gained, after),
    ]


def _kind(ballot: Mapping[str, Any]) -> str:
    return repr((ballot["approves"], ballot.get("power")))


def _grid(
    title: str,
    content: Mapping[str, Any],
    tag: Callable[[dict[str, Any]], str],
    allocations: dict[str, Allocation],
) -> Grid:
    rows = [Row(b["count"], tag(b), b["approves"], b.get("power", {})) for b in content["ballots"]]
    rows.sort(key=lambda row: (not row.tag, -row.voters))
    return Grid(
        title,
        {office["name"]: office["candidates"] for office in content["offices"]},
        {office["name"]: office["power"] for office in content["offices"] if "power" in office},
        rows[:MOST_BALLOTS],
        len(rows[MOST_BALLOTS:]),
        allocations,
    )
