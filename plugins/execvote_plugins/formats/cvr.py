"""Cast vote records: what a voting machine read on each ballot."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import zip_longest
from typing import ClassVar

import attrs

from execvote.host import fold, located, match
from execvote_plugins.formats.headings import Header, Heading, Rows, heading_of
from execvote_plugins.formats.preset import NoBallot
from execvote_plugins.formats.table import MatchedTable
from execvote_plugins.toolkit import Column, Contest
from execvote_plugins.toolkit.ballots.log import quoted
from execvote_plugins.toolkit.ballots.pile import Pile
from execvote_plugins.toolkit.tables.cells import title_of
from execvote_plugins.toolkit.tables.vocabulary import Role

_WRITE_IN = re.compile(r"(unresolved |unqualified )?write[- ]?ins?[-\s:#\d()]*", re.IGNORECASE)
_NO_BALLOT = "sums or redacted marks, not a ballot"
_SUMS = r".*(redact|aggregat|total|\bsum\b).*"
_CONTEST_NUMBER = re.compile(r"\s*\(\d+\)$")
_VOTE_FOR = re.compile(
    r"\s*[(（]\s*(?:vote for\s*=?\s*(\d{1,6})|number of positions=(\d{1,6}), number of ranks=\d+)"
    r"\s*[)）]",
    re.IGNORECASE,
)
_BOX = re.compile(
    r"Choice[_ ][\w ]+:(?P<contest>.+?):((?P<rank>\d{1,4}):)?"
    r"(Vote For|Number of Winners) (?P<seats>\d{1,6}):(?P<name>.+):[^:]*",
    re.IGNORECASE,
)


class _Record(MatchedTable):
    """What all machines share: an overvote is void, and a write-in with no name is no mark."""

    sureness = 80
    machine = True
    joiner = "(?!)"  # a cell has one name

    def finish(
        self, contest: Contest, columns: list[Column[str]], pile: Pile, ranked: bool
    ) -> None:
        log, rows, title = pile.log, pile.raw.rows, quoted(contest.name)
        filled = [column for column in columns if any(column.values)]
        if not filled and fold(contest.name) not in map(fold, pile.declared.nominees):
            pile.raw.contests.remove(contest)
            log.leave_out(contest.name, "on no ballot")
        if not contest.found:  # there is a column for each seat, or for each rank
            contest.seats = 1 if ranked else max(1, len(filled))
        # A machine that writes 0 fills all boxes of a contest on the same ballots.
        has_zeros = contest.found and any("0" in box.values for box in filled)
        if has_zeros and len({box.where(bool).tobytes() for box in columns}) > 1:
            cause = f"The boxes of {title} are not on the same ballots: they may be two contests."
            log.suspect(cause, {"columns": {"LETTER": "CONTEST [NAME]"}})
        most = (self.approve_top or 1) if ranked else contest.seats
        over = contest.answers.where(lambda ns: len(ns) > most or "overvote" in map(fold, ns))
        if 2 * over.sum() > contest.answers.where(bool).sum():
            cause = f"Most ballots that mark {title} are overvotes. Its columns may be two contests"
            log.suspect(f"{cause}, or lack their number of seats.", {"ignore": [contest.name]})
        pile.void(over, contest, "an overvote")
        nameless = contest.answers.rows_by(lambda names: set(filter(_WRITE_IN.fullmatch, names)))
        for name, places in sorted(nameless.items()):
            log.strike(rows[places], contest.name, name, "a write-in with no name")
        contest.answers = contest.answers.map(_named)
        contest.candidates, contest.found = _named(contest.found) or None, ()


def _named(names: Sequence[str]) -> tuple[str, ...]:
    return tuple(name for name in names if not _WRITE_IN.fullmatch(name))


class _Titles(Counter[str]):
    def another(self, title: str) -> str:
        """The name of one more contest with this `title`: the second is "Mayor #2"."""
        self[fold(title)] += 1
        return title if self[fold(title)] == 1 else f"{title} #{self[fold(title)]}"


@attrs.frozen(kw_only=True)
class EssRecord(_Record):
    """A cast vote record of ES&S: a column for each seat, with the chosen name.

    `first_contest` is the title of the first column after the machine's bookkeeping.
    """

    name: ClassVar[str] = "ess"
    first_contest: str | None = None
    tool = "a cast vote record of ES&S"
    signature = ("castvoterecord",)
    own_columns: ClassVar[Mapping[Role, str]] = {
        "voter": "castvoterecord",
        "other": (
            "precinct(id|name)?|ballot(style|type)(id)?|style|batch|box(id)?|tabulator.*|own"
            "|serialnumber|reportinggroup|poll(ing)?place(id)?|auditnumber|resultsreport|machine"
        ),
    }
    no_ballots = (NoBallot("castvoterecord", _SUMS, _NO_BALLOT),)
    no_marks = ("undervote",)

    def headers(self, head: Rows, row: int) -> Iterator[Header]:
        titles = [re.sub(r"^(Unnamed: |\.\.\.)\d+$", "", title_of(cell)) for cell in head[row]]
        first, names, last = self._first_contest(titles, head[row + 1 :]), _Titles(), Heading("")
        headings = list(map(Heading, titles[:first]))
        if self.first_contest:
            headings = [each if self.role(each) else each._replace(code="own") for each in headings]
        for heading in map(heading_of, titles[first:]):
            if heading.rank is not None:
                last = heading._replace(question=_CONTEST_NUMBER.sub("", heading.question))
            elif title := heading.title:  # a column without a title is a further seat of the last
                last = Heading(title, "" if self.role(heading) else names.another(title))
            headings.append(last if last.question else Heading(heading.title))
        yield Header(row, row + 1, headings)

    def _first_contest(self, titles: Sequence[str], rows: Rows) -> int:
        """The first column with a sign of a contest; or else the one after the machine's own."""
        if self.first_contest is not None:
            with located("--read first_contest"):
                return titles.index(match(self.first_contest, titles, "column"))
        own = [place for place, title in enumerate(titles) if self.role(Heading(title))]
        for place, cells in enumerate(zip_longest(titles, *rows, fillvalue="")):
            signs = any(fold(cell) in ("undervote", "overvote") for cell in cells)
            if signs or _CONTEST_NUMBER.search(cells[0]):
                return place
        return max(own, default=-1) + 1


class _Boxes(_Record):
    """A record with a column for each box on the ballot, which holds 1, 0 or nothing."""

    own_columns: ClassVar[Mapping[Role, str]] = {"voter": "record", "other": "own"}
    no_ballots = (
        NoBallot("record", _SUMS, _NO_BALLOT),
        NoBallot("box", r"\*|x|.*redact.*", _NO_BALLOT),
    )

    def mark(self, cell: str) -> str:
        return re.sub(r" \(\d+%\)$", "", cell)  # how much of the box is filled


class DominionRecord(_Boxes):
    """A cast vote record of Dominion: four header rows, and a column for each candidate."""

    name: ClassVar[str] = "dominion"
    tool = "a cast vote record of Dominion"
    signature = ("cvrnumber",)

    def headers(self, head: Rows, row: int) -> Iterator[Header]:
        rows = [place for place in range(row + 1) if any(head[place])][-3:]
        if len(rows) < 3:
            return
        headings: list[Heading] = []
        names, title, question, boxes = _Titles(), "", "", set[str]()
        columns = list(zip_longest(*(head[place] for place in rows), fillvalue=""))
        for place, cells in enumerate(columns):
            above, box, own = map(title_of, cells)
            if not box:
                code = "record" if self.is_signed([own]) else "own" if own and not title else ""
                headings.append(Heading(own, code=code))
                continue
            # A contest starts with another title, a name that comes again, or between write-ins.
            again = box in boxes or (
                any(map(_WRITE_IN.fullmatch, boxes))
                and "ranks" not in title
                and any(a == above and _WRITE_IN.fullmatch(b) for a, b, _ in columns[place:])
            )
            if above not in ("", title) or (again and not _WRITE_IN.fullmatch(box)):
                title, boxes = above or title, set()
                question = names.another(_VOTE_FOR.sub("", title))
            boxes.add(box)
            found = _VOTE_FOR.search(title)
            ranked = re.fullmatch(r"(.*?)\s*\((\d{1,4})\)", box) if found and found[2] else None
            name, rank = (ranked[1], int(ranked[2])) if ranked else (box, None)
            seats = int(found[1] or found[2]) if found else 1
            headings.append(Heading(f"{question} [{box}]", question, name, rank, seats, "box"))
        yield Header(rows[0], row + 1, headings)


class ClearBallotRecord(_Boxes):
    """A cast vote record of Clear Ballot: a column "Choice_1_1:Mayor:..." for each box."""

    name: ClassVar[str] = "clear-ballot"
    tool = "a cast vote record of Clear Ballot"

    @classmethod
    def is_signed(cls, row: Sequence[str]) -> bool:
        return len(row) > 1 and any(re.match(r"choice[_ ]\d+[_ ]\d+:", c, re.I) for c in row)

    def headers(self, head: Rows, row: int) -> Iterator[Header]:
        found = list(map(_BOX.fullmatch, head[row]))
        ranked = {box["contest"] for box in found if box and int(box["rank"] or 1) > 1}
        headings = []
        for place, (title, box) in enumerate(zip(head[row], found, strict=True)):
            if box:
                rank = int(box["rank"] or 1) if box["contest"] in ranked else None
                about = box["contest"], box["name"], rank, int(box["seats"])
                headings.append(Heading(title, *about, code="box"))
            else:
                own = title and not any(found[:place]) and not fold(title).startswith("choice")
                headings.append(Heading(title, code=("own" if place else "record") if own else ""))
        yield Header(row, row + 1, headings)
