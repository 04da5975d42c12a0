"""Reading a Pabulib file: the sections META, PROJECTS and VOTES, each a table."""

import csv
import io
import re
from fractions import Fraction
from pathlib import Path
from typing import ClassVar, NamedTuple

import attrs
import numpy as np

from execvote import InputError
from execvote.host import exact, fold, located, match, plural, require_size
from execvote_plugins.formats.preset import NO_RANKS
from execvote_plugins.formats.research import check_total, ranked, warn_of_ties
from execvote_plugins.toolkit import BallotFormat, Column, Contest, RawBallots, ReadingLog
from execvote_plugins.toolkit.ballots.column import Names
from execvote_plugins.toolkit.ballots.log import quoted
from execvote_plugins.toolkit.ballots.options import at_least_one
from execvote_plugins.toolkit.decoding import head_text
from execvote_plugins.toolkit.tables.sheet import tidy

_SECTIONS = ("meta", "projects", "votes")
_UNGROUPED = "(none)"


class Section(NamedTuple):
    """A section's titles, and its rows by their line numbers."""

    name: str
    titles: list[str]
    rows: dict[int, list[str]]

    def column(self, title: str) -> list[str]:
        """The cells under `title`."""
        with located(self.name.upper()):
            place = self.titles.index(match(title, self.titles, "column"))
        return [row[place] if place < len(row) else "" for row in self.rows.values()]

    def given(self, title: str) -> list[str]:
        """The cells under `title`, with nothing for "None", which stands for a missing value."""
        return ["" if cell.lower() == "none" else cell for cell in self.column(title)]


@attrs.frozen(kw_only=True)
class Pabulib(BallotFormat):
    """A participatory budget from Pabulib (.pb). Each category of projects is an office.

    `group_by` names another column to make the offices from, or is "none" for one office.
    Projects go by their ids, or with `project_names` by their names and ids.
    """

    name: ClassVar[str] = "pabulib"

    approve_top: int | None = attrs.field(default=None, validator=at_least_one)
    group_by: str | None = None
    project_names: bool = False

    @classmethod
    def recognises(cls, path: Path) -> int:
        if re.match(r'\s*"?meta"?[;,\s]*\n\s*"?key"?\s*[;,\t]', head_text(path), re.IGNORECASE):
            return 95
        return 20 if path.suffix.lower() == ".pb" else 0

    def parse(self, path: Path, log: ReadingLog) -> RawBallots:
        meta_section, projects, votes = _sections(self.text(path, log))
        meta = {fold(row[0]): ";".join(row[1:]).strip(";") for row in meta_section.rows.values()}
        require_size(ballots=len(votes.rows), candidates=len(projects.rows))
        names = _project_names(projects, self.project_names)
        ballots = _ballots(votes, meta, self.approve_top, log)
        raw = RawBallots(np.array(list(votes.rows)), [], one_office_each=False)
        raw.title = meta.get("description", "")
        if "voter_id" in votes.titles:
            raw.voters["voter_id"] = Column.of(votes.given("voter_id"))
        for project, places in sorted(ballots.rows_by(lambda b: set(b) - names.keys()).items()):
            log.strike(raw.rows[places], None, project, "no such project")
            log.suspect(f"PROJECTS lacks the project {quoted(project)}.", rows=raw.rows[places])
        if self.approve_top:
            whole = Contest(raw.title or path.stem, ballots)
            warn_of_ties(RawBallots(raw.rows, [whole]), self.approve_top, log)
        for office, ids in _offices(projects, self.group_by, raw.title or path.stem, log).items():
            own = {project: names[project] for project in ids}
            answers = ballots.map(lambda marked: tuple(filter(None, map(own.get, marked))))  # noqa: B023
            raw.contests.append(Contest(office, answers, tuple(own.values())))
        check_total("META's num_votes", meta.get("num_votes", ""), len(votes.rows), log)
        check_total("META's num_projects", meta.get("num_projects", ""), len(projects.rows), log)
        if "weight" in votes.titles and len(set(votes.given("weight"))) > 1:
            log.suspect('The column "weight" of VOTES would not be used: each ballot counts once.')
        log.notes.append("Costs and the budget play no part.")
        return raw


def _sections(text: str) -> list[Section]:
    found = re.search(r'^\s*"?key"?\s*([;,\t])', text, re.IGNORECASE | re.MULTILINE)
    reader = csv.reader(io.StringIO(text), delimiter=found[1] if found else ";")
    sections: dict[str, Section] = {}
    current = None
    try:
        for cells in reader:
            row = list(map(tidy, cells))
            if not any(row):
                continue
            if not any(row[1:]) and (name := row[0].lower()) in _SECTIONS:
                if name in sections:
                    raise csv.Error(f"the section {name.upper()} comes a second time")
                current = sections[name] = Section(name, [], {})
            elif current is not None and not current.titles:
                current.titles.extend(map(fold, row))
            elif current is not None:
                if current.name != "meta" and any(row[len(current.titles) :]):
                    raise csv.Error("it has more cells than its section has titles")
                if current.name == "votes" and any("\n" in cell for cell in row):
                    raise csv.Error("a quote before it is not closed")
                current.rows[reader.line_num] = row
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: {error}. Correct it there.") from error
    for name in _SECTIONS:
        if name not in sections:
            raise InputError(f"the section {name.upper()} is missing. Download the file again.")
    return [sections[name] for name in _SECTIONS]


def _project_names(projects: Section, spelt_out: bool) -> dict[str, str]:
    ids = projects.column("project_id")
    titles = projects.given("name") if spelt_out else ids
    names: dict[str, str] = {}
    for line, project, title in zip(projects.rows, ids, titles, strict=True):
        if not project or project in names:
            raise InputError(f'line {line}: the id "{project}" is empty or taken. Correct it.')
        names[project] = f"{title} ({project})".strip() if spelt_out else project
    return names


def _ballots(
    votes: Section, meta: dict[str, str], top: int | None, log: ReadingLog
) -> Column[Names]:
    """The ids of the projects that each voter approves."""
    has_points = "points" in votes.titles and any(votes.given("points"))
    kind = fold(meta.get("vote_type") or ("scoring" if has_points else "approval"))
    listed = Column.of(votes.given("vote")).map(_items)
    if kind in ("approval", "choose-1"):
        if has_points and len({p for cell in votes.given("points") for p in _items(cell)}) > 1:
            cause = f'The vote_type is "{kind}", so the column "points" is not used.'
            log.suspect(f'{cause} To use it, make that "scoring" and give --approve-top N.')
        if top:
            log.warn(NO_RANKS)
        return listed
    if top is None:
        raise ranked(f'the vote_type is "{kind}": these ballots are ranked or scored')
    if kind in ("scoring", "cumulative") or (has_points and kind != "ordinal"):
        with located("default_score"):
            unlisted = exact(meta.get("default_score", "").lower().replace("none", "") or 0)
        return _by_points(votes, top, max(unlisted, Fraction(0)), log)
    return listed.map(lambda projects: tuple(dict.fromkeys(projects))[:top])


def _items(cell: str) -> Names:
    return tuple(filter(None, map(str.strip, cell.split(","))))


def _by_points(votes: Section, top: int, floor: Fraction, log: ReadingLog) -> Column[Names]:
    """Each voter's `top` projects with more points than `floor`, and any that tie with the last."""
    approved: dict[tuple[str, str], Names] = {}
    cells = list(zip(votes.given("vote"), votes.given("points"), strict=True))
    for line, cell in zip(votes.rows, cells, strict=True):
        if cell in approved:
            continue
        projects, points = map(_items, cell)
        scores: dict[str, Fraction] = {}
        with located(f"line {line}"), located("points"):
            if len(projects) != len(points):
                raise InputError(
                    f'expected {len(projects)}, one for each project in "vote". Correct it.'
                )
            for project, number in zip(projects, points, strict=True):
                scores[project] = scores.get(project, 0) + exact(number)
        best = sorted((score for score in scores.values() if score > floor), reverse=True)[:top]
        approved[cell] = tuple(p for p, score in scores.items() if best and score >= best[-1])
    log.notes.append(f"Projects go by their points, and need more than {floor} to be approved.")
    return Column.of(map(approved.__getitem__, cells))


def _offices(
    projects: Section, group_by: str | None, title: str, log: ReadingLog
) -> dict[str, list[str]]:
    """The ids of each office's projects, in the order of the file."""
    ids = projects.column("project_id")
    if group_by is not None and fold(group_by) == "none":
        return {title: ids}
    column = group_by or next((t for t in ("category", "categories") if t in projects.titles), None)
    if column is None:
        cause = 'the projects have no "category" to make offices from. Give --group-by with one of'
        raise InputError(f"{cause} {quoted(projects.titles)}, or with none for one office.")
    with located("--group-by"):
        groups = projects.given(column)
    offices: dict[str, list[str]] = {}
    spelling: dict[frozenset[str], str] = {}
    for project, group in zip(ids, groups, strict=True):
        labels = frozenset(_items(fold(group)))  # a set: "a,b" and "b,a" are one group
        name = spelling.setdefault(labels, group if labels else _UNGROUPED)
        offices.setdefault(name, []).append(project)
    log.notes.append(f'Read as a Pabulib file, with an office for each "{column}".')
    if _UNGROUPED in offices:
        number = plural(len(offices[_UNGROUPED]), "project")
        log.warn(f'The office "{_UNGROUPED}" holds {number} with no "{column}".')
    if mixed := [name for name in offices if re.search(r",\S", name)]:
        log.warn(f"Each combination of groups is an office of its own: {quoted(mixed, 3)}.")
    return offices
