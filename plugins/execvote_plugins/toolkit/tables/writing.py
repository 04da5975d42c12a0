"""Writing an election as a ballot table."""

from collections.abc import Iterator
from itertools import count

import numpy as np

from execvote import Candidate, Election, InputError
from execvote.host import plural, require_size
from execvote_plugins.toolkit.ballots.column import Column, Names, side_by_side
from execvote_plugins.toolkit.ballots.log import quoted
from execvote_plugins.toolkit.ballots.names import alphabetical
from execvote_plugins.toolkit.tables.cells import guarded, join_names
from execvote_plugins.toolkit.tables.vocabulary import NUMBERING


def table_text(election: Election) -> Iterator[str]:
    """The lines of a CSV file with a row for each voter, numbered so that blank ballots stay."""
    require_fit(election)
    require_size(ballots=election.voters, candidates=len(election.slate.columns))
    return _lines(election)


def _lines(election: Election) -> Iterator[str]:
    offices = [office.name for office in election.slate.declared]
    header = [NUMBERING, *map(guarded, offices)]
    # Without a byte order mark, Excel would garble all but ASCII.
    names = [*offices, *(name for _, name in election.slate.columns)]
    mark = "" if all(map(str.isascii, names)) else "\ufeff"
    yield mark + ",".join(map(_cell, header)) + "\n"
    cells = [marks.map(lambda names: _cell(join_names(names))) for marks in _answers(election)]
    numbers = count(1)
    for voters, *row in zip(election.counts.tolist(), *cells, strict=True):
        line = ",".join(row)
        for _ in range(voters):
            yield f"{next(numbers)},{line}\n"


def _cell(text: str) -> str:
    """In quotes if it holds any separator, since a spreadsheet may expect another than ours."""
    return '"' + text.replace('"', '""') + '"' if set(text) & set(',;\t"\r\n') else text


def _answers(election: Election) -> Iterator[Column[Names]]:
    """For each declared office, the names on each distinct ballot."""
    for office in election.slate.declared:
        seat = election.slate.seats[office.name][0]
        ticks = []
        for name in office.candidates:
            marks = election.members(election.approvers[Candidate(seat, name)])
            ticks.append(Column[Names].compact([(), (name,)], marks.view(np.uint8)))
        yield side_by_side(ticks)


def require_fit(election: Election) -> None:
    """Raise `InputError` if a table of `election` would drop what its count or measures rest on."""
    slate = election.slate
    stands_twice = len({slate.person[column] for column in slate.columns}) < len(slate.columns)
    has = {
        "seats": any(office.seats > 1 for office in slate.declared),
        "power": election.power_setting != "equal",
        "one_office_each": slate.one_office_each and stands_twice,
        "groups": election.groups,
    }
    if lost := [key for key in has if has[key]]:
        cause = f"a table would drop this election's {' and '.join(lost)}."
        raise InputError(f"{cause} Write an election file: end the name in .toml.")


def losses(election: Election) -> list[str]:
    """What else a table cannot hold. It is a draft until nominees bring that back."""
    slate, lost = election.slate, []
    orders = {office.name: list(office.candidates) for office in slate.declared}
    if ordered := [o for o, names in orders.items() if names != sorted(names, key=alphabetical)]:
        lost.append(f"the order of the candidates for {quoted(ordered)}, which breaks ties")
    support = election.support(election.everyone, slate.columns)
    if unmarked := [name for (_, name), n in zip(slate.columns, support, strict=True) if not n]:
        lost.append(
            f"{plural(len(unmarked), 'candidate')} whom nobody approves ({quoted(unmarked)})"
        )
    title = ["A table cannot hold the title."] if election.title else []
    return [*(f"A table cannot hold {what}. Give it --nominees." for what in lost), *title]
