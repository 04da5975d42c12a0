"""Reading .tsoi and .ttoi files, each of which holds one round's rankings.

A file has the number of candidates, a line such as "1,Ada" for each, a line of totals, and then a
line such as "at:1,3[100],{1,2}[90]" for each voter: her name, a count, and her ranks. Braces hold
a tie, and square brackets a weight.
"""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import ClassVar, NamedTuple

import attrs
import numpy as np

from execvote import InputError
from execvote.host import fold, located, require_file, require_size
from execvote_plugins.formats.headers import (
    check_total,
    ranked,
    require_listed,
    told_apart,
    warn_of_ties,
    whole_number,
)
from execvote_plugins.toolkit import (
    BallotFormat,
    Column,
    Contest,
    RawBallots,
    ReadingLog,
)
from execvote_plugins.toolkit.ballots.log import quoted
from execvote_plugins.toolkit.ballots.names import alphabetical
from execvote_plugins.toolkit.ballots.options import at_least_one
from execvote_plugins.toolkit.ballots.raw import Names, natural_order
from execvote_plugins.toolkit.tables.sheet import tidy

_CANDIDATE = re.compile(r"([0-9]{1,15})\s*(?:[,:](.*))?")
_TOTALS = re.compile(r"[0-9]+\s*,\s*([0-9]+)(\s*,\s*[0-9]+)?,*")
_RANK = re.compile(r",([0-9]{1,15}|\{[0-9]{1,15}(?:,[0-9]{1,15})*\})(?:\[([-+.0-9eE]+)\])?")
_RANKING = re.compile(rf"(?P<count>[0-9]{{1,15}})(?:{_RANK.pattern})*,*")


class Round(NamedTuple):
    """A file's candidates, and whom each voter approves, by her folded name.

    `split` says whether some voter's last rank that counts has the weight of the next.
    """

    candidates: Names
    approved: dict[str, Names]
    split: bool


@attrs.frozen(kw_only=True)
class RankingsOverTime(BallotFormat):
    """A folder of .tsoi and .ttoi files, with rankings by named voters. Each file is an office."""

    name: ClassVar[str] = "tsoi"
    numbered_by: ClassVar[str] = "voter"
    reads_folders: ClassVar[bool] = True

    approve_top: int | None = attrs.field(default=None, validator=at_least_one)

    @classmethod
    def recognises(cls, path: Path) -> int:
        return 80 if any(map(_holds_rankings, _files(path))) else 0

    def parse(self, path: Path, log: ReadingLog) -> RawBallots:
        files = list(filter(_holds_rankings, _files(path))) if path.is_dir() else [path]
        if not files:
            raise InputError("this folder has no .tsoi or .ttoi file. Name the one that has them.")
        if self.approve_top is None:
            raise ranked("these are ranked ballots")
        if others := [file.name for file in _files(path) if file not in files]:
            log.notes.append(f"Not read, since they are no .tsoi or .ttoi files: {quoted(others)}.")
        distinct = len({fold(file.stem) for file in files}) == len(files)
        rounds = {}
        for file in files:
            with located(file.name):
                require_file(file)
                office = file.stem if distinct else file.name
                rounds[office] = _round(self.text(file, log), file.name, self.approve_top, log)
        return _joined(rounds, self.approve_top, log)


def _files(path: Path) -> list[Path]:
    """What is in a folder, hidden files aside, or else the one file."""
    if not path.is_dir():
        return [path]
    return sorted(file for file in path.iterdir() if not file.name.startswith("."))


def _holds_rankings(file: Path) -> bool:
    return file.suffix.lower() in (".tsoi", ".ttoi")


def _round(text: str, file: str, top: int, log: ReadingLog) -> Round:
    """The round in the `text` of a `file`, where the first `top` ranks approve."""
    lines = [(n, line) for n, line in enumerate(map(tidy, text.split("\n")), 1) if line]
    size = whole_number(lines[0][1].rstrip(",")) if lines else None
    if size is None or len(lines) < size + 2:
        raise InputError(
            "expected the number of candidates, a line for each, and a line of totals. "
            "The file may have been cut short: get it again."
        )
    names = told_apart(_candidates(lines[1 : size + 1]), log)
    (number, line), *rankings = lines[size + 1 :]
    if not (totals := _TOTALS.fullmatch(line)):
        raise InputError(
            f'line {number}: expected totals such as "3,3,3" after {size} candidates. '
            "Correct it, or the number in the first line."
        )
    approved: dict[str, Names] = {}
    split = False
    counts = []
    for number, line in rankings:
        with located(f"line {number}"):
            voter, count, ranks, weights = _ranking(line, names)
            if voter in approved:
                raise InputError("this voter has an earlier line too. Remove one of them.")
        approved[voter] = tuple(names[candidate] for rank in ranks[:top] for candidate in rank)
        split |= len(ranks) > top and weights[top] == weights[top - 1] != ""
        counts.append(count)
    if set(counts) - {1}:
        cause = f"Some counts in {file} are not 1, but each named voter would be counted once."
        log.stop(cause, acceptable=True)
    check_total(f"The total of voters in {file}", totals[1], sum(counts), log)
    return Round(tuple(sorted(names.values(), key=alphabetical)), approved, split)


def _candidates(lines: list[tuple[int, str]]) -> dict[int, str]:
    names: dict[int, str] = {}
    for number, line in lines:
        found = _CANDIDATE.fullmatch(line)
        if not found or int(found[1]) in names:
            raise InputError(
                f'line {number}: expected a new number and a name, as in "1,Ada". '
                "Correct it, or the number in the first line."
            )
        names[int(found[1])] = (found[2] or "").strip()
    return names


def _ranking(line: str, names: Mapping[int, str]) -> tuple[str, int, list[list[int]], list[str]]:
    """A line's voter and count, the candidates on each rank, and each rank's weight."""
    voter, _, rest = line.rpartition(":")
    rest = re.sub(r"\s*([,{}[\]])\s*", r"\1", rest.strip())
    if not fold(voter) or not (found := _RANKING.fullmatch(rest)):
        raise InputError('expected a voter, a count and ranks, as in "at:1,3,{1,2}". Correct it.')
    parts = _RANK.findall(rest)
    ranks = [[*map(int, rank.strip("{}").split(","))] for rank, _ in parts]
    require_listed(ranks, names)
    return fold(voter), int(found["count"]), ranks, [weight for _, weight in parts]


def _joined(rounds: Mapping[str, Round], top: int, log: ReadingLog) -> RawBallots:
    """A ballot for each voter of any of the `rounds`, which are by office."""
    voters = sorted({voter for r in rounds.values() for voter in r.approved}, key=natural_order)
    require_size(ballots=len(voters), offices=len(rounds))
    offices = sorted(rounds, key=natural_order)
    contests = [
        Contest(o, Column.of(rounds[o].approved.get(v, ()) for v in voters), rounds[o].candidates)
        for o in offices
    ]
    log.notes.append("Read as rankings over time. The voters are numbered in the order of names.")
    if split := [office for office in offices if rounds[office].split]:
        log.warn(
            f"Weights tie across the line of --approve-top {top} on some ballots for "
            f"{quoted(split)}. The ranks decide, and the weights are not used."
        )
    numbers = np.arange(1, len(voters) + 1)
    raw = RawBallots(numbers, contests, voters={"voter": Column.of(voters)}, one_office_each=False)
    warn_of_ties(raw, top, log)
    return raw
