"""Reading a PrefLib file: "# KEY: value" lines, then lines such as "13: {1,6},{2,3}"."""

import re
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import ClassVar

import attrs
import numpy as np

from execvote import InputError
from execvote.host import fold, located, match, require_file, require_size
from execvote_plugins.formats.headers import (
    check_total,
    ranked,
    require_listed,
    told_apart,
    warn_of_ties,
    whole_number,
)
from execvote_plugins.toolkit import (
    AnonymousFormat,
    Column,
    Contest,
    RawBallots,
    ReadingLog,
)
from execvote_plugins.toolkit.ballots.log import quoted
from execvote_plugins.toolkit.ballots.options import at_least_one
from execvote_plugins.toolkit.ballots.ticks import TICKS
from execvote_plugins.toolkit.decoding import head_text
from execvote_plugins.toolkit.tables.sheet import tidy

Order = tuple[frozenset[int], ...]

_RANKINGS = ("soc", "soi", "toc", "toi")
_GROUP = r"\{(?:,?[0-9]{1,15}\b)*,?\}|[0-9]{1,15}"
_GROUPS = re.compile(rf"(?:(?:{_GROUP})(?:,|$))*")


@attrs.frozen(kw_only=True)
class PrefLib(AnonymousFormat):
    """Approval ballots from PrefLib (.cat), as one office. The first category is the approved.

    `approved` names the categories that approve, where that is not so. Without `weights`, each
    voter counts once although the header names a file of weights.
    """

    name: ClassVar[str] = "preflib"

    approve_top: int | None = attrs.field(default=None, validator=at_least_one)
    approved: tuple[str, ...] = ()
    weights: bool = True

    @classmethod
    def recognises(cls, path: Path) -> int:
        line = r"^\s*#\s*(alternative name \d+|number alternatives)\s*:"
        if re.search(line, head_text(path), re.IGNORECASE | re.MULTILINE):
            return 85
        return 20 if path.suffix.lower() in (".cat", ".soc", ".soi", ".toc", ".toi") else 0

    def parse(self, path: Path, log: ReadingLog) -> RawBallots:
        meta, lines = _parts(self.text(path, log))
        names = told_apart(_numbered(meta, "alternative name"), log)
        if not names:
            raise InputError(
                'no line such as "# ALTERNATIVE NAME 1: Ada" names a candidate. Add them or, if '
                "the file has PrefLib's old layout, download it again."
            )
        require_size(ballots=len(lines), candidates=len(names))
        kind = fold(meta.get("data type") or path.suffix[1:])
        categories = [name for _, name in sorted(_numbered(meta, "category name").items())]
        declared = max(len(categories), whole_number(meta.get("number categories", "")) or 0)
        if not self.approve_top and not self.approved:
            if kind in _RANKINGS:
                raise ranked(f'the data type is "{kind}": these are ranked ballots')
            if declared > 2:
                raise ranked(f"the ballots rank in more than two categories ({quoted(categories)})")
        places = _approving(categories, self.approve_top, self.approved, log)
        most = None if kind in _RANKINGS else declared or (None if self.approve_top else 2)
        counts, ballots, orders = [], [], []
        for number, line in lines.items():
            with located(f"line {number}"):
                count, groups = _ballot(line, names, most)
            counts.append(count)
            orders.append(_order(groups))
            chosen = (group for place, group in enumerate(groups) if place in places)
            ballots.append(tuple(names[candidate] for group in chosen for candidate in group))
        check_total("The header's NUMBER VOTERS", meta.get("number voters", ""), sum(counts), log)
        labels = quoted(name for place, name in enumerate(categories) if place in places)
        approved_as = f"; {labels} counts as approved" if categories else ""
        log.notes.append(f"Read as a PrefLib file{approved_as}.")
        contest = Contest(meta.get("title") or path.stem, Column.of(ballots), tuple(names.values()))
        raw = RawBallots(np.array(list(lines)), [contest], counts=np.array(counts))
        if kind in _RANKINGS and self.approve_top:
            warn_of_ties(raw, self.approve_top, log)
        uncast = np.array(counts) == 0
        log.set_aside(raw.rows[uncast], "its count is 0")
        raw.remove(uncast)
        related = [name.strip() for name in meta.get("related files", "").split(",")]
        for name in [name for name in related if name.endswith(".dat") and self.weights][:1]:
            with located(
                f"the weights in {name} (to count each voter once, give --read weights=false)"
            ):
                require_file(file := path.with_name(Path(name).name))
                cast = [order for order, count in zip(orders, counts, strict=True) if count]
                _weigh(raw, cast, _parts(self.text(file, log))[1], names)
            log.also_read.append(file)
            log.notes.append(f"The weights are those in {name}.")
        return raw


def _order(groups: list[list[int]]) -> Order:
    return tuple(map(frozenset, groups))


def _weigh(
    raw: RawBallots, orders: list[Order], lines: dict[int, str], names: Collection[int]
) -> None:
    """Make each voter a ballot of her own, with her weight from `lines` such as "{1,3}: 5, 15"."""
    by_order = {}
    for number, line in lines.items():
        ballot, _, cells = line.rpartition(":")
        with located(f"line {number}"):
            by_order[_order(_ballot(f"1:{ballot}", names, None)[1])] = cells.split(",")
    weights = [by_order.get(order, []) for order in orders]
    if list(map(len, weights)) != raw.ballots().tolist():
        raise InputError("it does not have one weight for each voter. Download both files again.")
    voters = np.repeat(np.arange(len(orders)), raw.ballots())
    answers = raw.contests[0].answers
    raw.contests[0].answers = Column(answers.values, answers.codes[voters])
    raw.rows, raw.counts = raw.rows[voters], None
    raw.weights = Column.of(cell.strip() for cells in weights for cell in cells)


def _parts(text: str) -> tuple[dict[str, str], dict[int, str]]:
    """The header's values by their folded keys, and the other lines by their numbers."""
    meta: dict[str, str] = {}
    lines: dict[int, str] = {}
    for number, line in enumerate(map(tidy, text.split("\n")), 1):
        if line.startswith("#"):
            key, _, value = map(str.strip, line[1:].partition(":"))
            if fold(key).startswith("alternative name") and meta.get(fold(key), value) != value:
                raise InputError(f"line {number}: {key} comes a second time. Correct it.")
            meta[fold(key)] = value
        elif line:
            lines[number] = line
    return meta, lines


def _numbered(meta: dict[str, str], start: str) -> dict[int, str]:
    """The values of keys such as "category name 2", by their numbers."""
    keys = (re.fullmatch(rf"{start} ([0-9]{{1,15}})", key) for key in meta)
    return {int(key[1]): meta[key[0]] for key in keys if key}


def _approving(
    categories: list[str], top: int | None, named: Sequence[str], log: ReadingLog
) -> Collection[int]:
    """The places of the groups that approve. The best is the end whose name is a tick."""
    if named and top:
        raise InputError("--approve-top and --read approved both say what approves. Drop one.")
    if named:
        with located("--read approved"):
            return {categories.index(match(name, categories, "category")) for name in named}
    if categories and fold(categories[0]) not in TICKS:
        if fold(categories[-1]) in TICKS:
            return range(len(categories))[::-1][: top or 1]
        cause = f"The names {quoted(categories)} do not say that the first category is the best."
        log.stop(cause, *({"approved": name} for name in categories), acceptable=True)
    return range(top or 1)


def _ballot(line: str, names: Collection[int], most: int | None) -> tuple[int, list[list[int]]]:
    """A line's count, and its groups of candidates, of which it may have at `most` so many."""
    written, colon, rest = re.sub(r"\s*([:,{}])\s*", r"\1", line).partition(":")
    if not colon or not _GROUPS.fullmatch(rest):
        raise InputError(
            'expected a count and its categories, as in "13: {1,6},{2,3}". Correct it.'
        )
    if (count := whole_number(written)) is None:
        raise InputError(f"the count {quoted([written])} is no whole number. Correct it.")
    groups = [[*map(int, re.findall(r"\d+", group))] for group in re.findall(_GROUP, rest)]
    require_listed(groups, names)
    if most and any(groups[most:]):
        raise InputError(
            f"it has {len(groups)} categories, where the file has {most}. "
            "Put the candidates of one category in braces, as in {1,6}."
        )
    return count, groups
