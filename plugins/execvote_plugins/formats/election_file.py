"""The election file: our own format, which holds everything that an election can have."""

import copy
from collections.abc import Iterator
from pathlib import Path
from typing import Any, ClassVar

import attrs
import numpy as np

from execvote import Election, Reading, Slate
from execvote.host import exact, fold, parse_slate, parse_toml
from execvote_plugins.toolkit import AnonymousFormat, Column, Contest, RawBallots, ReadingLog
from execvote_plugins.toolkit.ballots.declaration import Declaration
from execvote_plugins.toolkit.ballots.pile import Pile
from execvote_plugins.toolkit.election_file import has_election_tables, has_toml_name

Table = dict[str, Any]


class ElectionFile(AnonymousFormat):
    """An election file: TOML with [[offices]] and [[ballots]]."""

    name: ClassVar[str] = "toml"
    numbered_by: ClassVar[str] = "ballot"

    @classmethod
    def recognises(cls, path: Path) -> int:
        return 90 if has_election_tables(path) else 60 if has_toml_name(path) else 0

    def read(self, path: Path) -> Reading:
        plain = type(self)(encoding=self.encoding, one_office_each=self.one_office_each)
        if self != plain:
            return super().read(path)
        log = ReadingLog(self.numbered_by)  # there is nothing to clean
        return log.reading(Election.from_dict(parse_toml(self.text(path, log))))

    def raw_ballots(self, path: Path, declared: Declaration, log: ReadingLog) -> RawBallots:
        from execvote_plugins.toolkit.ballots.selection import select

        content, nominees = parse_toml(self.text(path, log)), declared.slate
        has_offices = _key(content, "offices") in content
        slate = nominees if nominees and not has_offices else parse_slate(content)
        any_name = bool(nominees or self.aliases or self.blank or self.write_ins)
        title = _checked(content, slate, any_name=any_name).title
        raw = attrs.evolve(_raw_ballots(content, slate), title=title)
        select(Pile(raw, self, declared, log))
        return raw


def _key(table: Table, name: str) -> str:
    """`name` as it is spelt in `table`."""
    return next((key for key in table if fold(key) == name), name)


def _parts(content: Table, name: str) -> Iterator[Table]:
    """Each ballot's table "approves" or "power". A malformed one is for `_checked` to report."""
    ballots = content.get(_key(content, "ballots"))
    for ballot in ballots if isinstance(ballots, list) else ():
        part = ballot.get(_key(ballot, name)) if isinstance(ballot, dict) else None
        yield part if isinstance(part, dict) else {}


def _checked(content: Table, slate: Slate, *, any_name: bool) -> Election:
    """The file's election, or its fault. With `any_name`, a stranger's name is no fault."""
    content = copy.deepcopy(content)
    content[_key(content, "offices")] = list(map(attrs.asdict, slate.declared))
    valid = {fold(office.name): set(map(fold, office.candidates)) for office in slate.declared}
    for approves in _parts(content, "approves") if any_name else ():
        for office, marked in approves.items():
            if (names := valid.get(fold(office))) and isinstance(marked, list):
                marked[:] = (n for n in marked if not isinstance(n, str) or fold(n) in names)
    return Election.from_dict(content)


def _raw_ballots(content: Table, slate: Slate) -> RawBallots:
    """The ballots of a `content` that has been checked."""
    ballots = content[_key(content, "ballots")]
    declared = {fold(office.name): office.name for office in slate.declared}
    approves, power = (
        [{declared[fold(key)]: value for key, value in part.items()} for part in parts]
        for parts in (_parts(content, "approves"), _parts(content, "power"))
    )
    contests = [
        Contest(
            office.name,
            Column.of(tuple(part.get(office.name, ())) for part in approves),
            office.candidates,
            office.seats,
            power=office.power,
            own_power=Column.of(exact(p[office.name]) if office.name in p else None for p in power),
        )
        for office in slate.declared
    ]
    return RawBallots(
        np.arange(1, len(ballots) + 1),
        contests,
        counts=np.array([ballot.get(_key(ballot, "count"), 1) for ballot in ballots]),
        groups=Column.of(ballot.get(_key(ballot, "group"), "").strip() for ballot in ballots),
        written_order=Column.of(map(tuple, approves)),
        one_office_each=content.get(_key(content, "one_office_each")),
    )
