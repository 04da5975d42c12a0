"""Writing an election as a ballot table."""

from collections.abc import Iterator
from itertools import count

import numpy as np

from execvote import Candidate, Election
from execvote.host import fold, plural, require_size
from execvote_plugins.toolkit.ballots.log import quoted
from execvote_plugins.toolkit.ballots.names import alphabetical
from execvote_plugins.toolkit.ballots.raw import Column, Names, side_by_side
from execvote_plugins.toolkit.tables.cells import guarded, join_names
from execvote_plugins.toolkit.tables.vocabulary import NUMBERING


def table_text(election: Election) -> Iterator[str]:
    """The lines of a CSV file with a row for each voter, numbered so that blank ballots stay."""
    require_size(ballots=election.voters, candidates=len(election.slate.columns))
    return _lines(election)


def _lines(election: Election) -> Iterator[str]:
    offices = [office.name for office in election.slate.declared]
    header = [NUMBERING, *map(guarded, offices)]
    # Without a byte order mark, Excel would garble all but ASCII.
    names = [*offices, *(name for _, name in election.slate.columns)]
    mark = "" if all(map(str.isascii, names)) else "\ufeff"
    yield mark + ",".join(map(_cell, header)) + "\n"
    columns = [
        answers.map(lambda names: _cell(join_names(names))) for answers in _answers(election)
    ]
    cells = [map(column.values.__getitem__, column.codes) for column in columns]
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


def losses(election: Election) -> list[str]:
    """What `election` has that its table cannot hold, each with the way to bring it back."""
    slate = election.slate
    lost = []
    if election.power is None:
        lost.append("each voter's own power. Only an election file holds that")
    elif slate.declared[0].power is not None:
        lost.append("the offices' power. Give it with --power")
    if several := [office.name for office in slate.declared if office.seats > 1]:
        lost.append(f"the seats of {quoted(several)}. Give them with --seats")
    names = [fold(name) for _, name in slate.columns]
    if slate.one_office_each is not None and len(set(names)) < len(names):
        flag = "--one-office-each" if slate.one_office_each else "--no-one-office-each"
        lost.append(f"whether a name under several offices is one person. Give {flag}")
    if ordered := [
        o.name
        for o in slate.declared
        if list(o.candidates) != sorted(o.candidates, key=alphabetical)
    ]:
        lost.append(
            f"the declared order of the candidates for {quoted(ordered)}, which breaks ties; "
            "it becomes alphabetical. Give it with --nominees"
        )
    support = election.support(election.everyone, slate.columns)
    if unmarked := [name for (_, name), n in zip(slate.columns, support, strict=True) if not n]:
        lost.append(
            f"{plural(len(unmarked), 'candidate')} whom nobody approves ({quoted(unmarked)}). "
            "Give them with --nominees"
        )
    if election.title:
        lost.append("the title")
    return [f"A table cannot hold {what}." for what in lost]
