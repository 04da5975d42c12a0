"""Reading .tsoi and .ttoi files, each of which holds one round's rankings.

A file has the number of candidates, a line such as "1,Ada" for each, a line of totals, and then a
line such as "at:1,3[100],{1,2}[90]" for each voter: her name, a count, and her ranks. Braces hold
a tie, and square brackets a weight, which is not used.
"""

import re
from pathlib import Path
from typing import ClassVar

import attrs
import numpy as np

from execvote import InputError
from execvote.host import fold, located, require_file, require_size
from execvote_plugins.formats import research
from execvote_plugins.toolkit import BallotFormat, Column, Contest, RawBallots, ReadingLog
from execvote_plugins.toolkit.ballots.column import Names
from execvote_plugins.toolkit.ballots.log import quoted
from execvote_plugins.toolkit.ballots.names import alphabetical
from execvote_plugins.toolkit.ballots.options import at_least_one
from execvote_plugins.toolkit.ballots.raw import natural_order

_SUFFIXES = (".tsoi", ".ttoi")
_CHECK_SIZE = "Correct it, or the number of candidates in the first line."


@attrs.frozen(kw_only=True)
class RankingsOverTime(BallotFormat):
    """A folder of .tsoi and .ttoi files, with rankings by named voters. Each file is an office."""

    name: ClassVar[str] = "tsoi"
    numbered_by: ClassVar[str] = "voter"
    reads_folders: ClassVar[bool] = True

    approve_top: int | None = attrs.field(default=None, validator=at_least_one)

    @classmethod
    def recognises(cls, path: Path) -> int:
        return 80 if any(file.suffix.lower() in _SUFFIXES for file in _files(path)) else 0

    def parse(self, path: Path, log: ReadingLog) -> RawBallots:
        files = [file for file in _files(path) if file.suffix.lower() in _SUFFIXES or file == path]
        if not files:
            raise InputError("this folder has no .tsoi or .ttoi file. Name the one that has them.")
        if self.approve_top is None:
            raise research.ranked("these are ranked ballots")
        if others := [file.name for file in _files(path) if file not in files]:
            log.notes.append(f"Not read, since they are no .tsoi or .ttoi files: {quoted(others)}.")
        distinct, rounds = len({fold(file.stem) for file in files}) == len(files), {}
        for file in files:
            with located(file.name):
                require_file(file)
                office = file.stem if distinct else file.name
                rounds[office] = _round(self.text(file, log), file.name, self.approve_top, log)
        voters = sorted({v for _, approved in rounds.values() for v in approved}, key=natural_order)
        require_size(ballots=len(voters), offices=len(rounds))
        raw = RawBallots(np.arange(1, len(voters) + 1), [], one_office_each=False)
        raw.voters["voter"] = Column.of(voters)
        for office in sorted(rounds, key=natural_order):
            candidates, approved = rounds[office]
            answers = Column.of(approved.get(voter, ()) for voter in voters)
            raw.contests.append(Contest(office, answers, candidates))
        log.notes.append("Read as rankings over time, with the voters numbered by their names.")
        research.warn_of_ties(raw, self.approve_top, log)
        return raw


def _files(path: Path) -> list[Path]:
    """What is in a folder, hidden files aside, or else the one file."""
    return sorted(path.glob("[!.]*")) if path.is_dir() else [path]


def _round(text: str, file: str, top: int, log: ReadingLog) -> tuple[Names, dict[str, Names]]:
    """A file's candidates, and those on the first `top` ranks of each voter, by her folded name."""
    lines, names = research.numbered_lines(text), dict[int, str]()
    size = research.whole_number(lines[0][1].rstrip(",")) if lines else None
    if size is None or len(lines) < size + 2:
        raise InputError(f"expected a line for each candidate, and one of totals. {_CHECK_SIZE}")
    for number, line in lines[1 : size + 1]:
        found = re.fullmatch(r"([0-9]{1,15})\s*(?:[,:]\s*(.*))?", line)
        if not found or int(found[1]) in names:
            raise InputError(f"line {number}: expected a new number, and a name. {_CHECK_SIZE}")
        names[int(found[1])] = found[2] or ""
    names, (number, line) = research.told_apart(names, log), lines[size + 1]
    if not (totals := re.fullmatch(r"[0-9]+\s*,\s*([0-9]+)(\s*,\s*[0-9]+)?,*", line)):
        raise InputError(f'line {number}: expected totals such as "3,3,3". {_CHECK_SIZE}')
    approved, counts = dict[str, Names](), []
    for number, line in lines[size + 2 :]:
        with located(f"line {number}"):
            if not (found := re.fullmatch(r"(.+):\s*([0-9]{1,15})\s*(?:,([^:]*))?", line)):
                raise InputError('expected a voter, a count and ranks, as in "at:1,3". Correct it.')
            if fold(found[1]) in approved:
                raise InputError("this voter has an earlier line too. Remove one of them.")
            ranks = research.ranks_in(re.sub(r"\[[-+.0-9eE\s]+]", "", found[3] or ""), names)
        approved[fold(found[1])] = tuple(names[each] for rank in ranks[:top] for each in rank)
        counts.append(int(found[2]))
    if set(counts) - {1}:
        log.suspect(f"Some counts in {file} are not 1, but each named voter would be counted once.")
    research.check_total(f"The total of voters in {file}", totals[1], sum(counts), log)
    return tuple(sorted(names.values(), key=alphabetical)), approved
