"""Reading a PrefLib file: "# KEY: value" lines, then lines such as "13: {1,6},{2,3}"."""

import re
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import ClassVar, TypeAlias

import attrs
import numpy as np

from execvote import InputError
from execvote.host import fold, located, match, require_file, require_size
from execvote_plugins.formats import research
from execvote_plugins.toolkit import AnonymousFormat, Column, Contest, RawBallots, ReadingLog
from execvote_plugins.toolkit.ballots.log import quoted
from execvote_plugins.toolkit.ballots.options import at_least_one
from execvote_plugins.toolkit.ballots.ticks import TICKS
from execvote_plugins.toolkit.decoding import head_text

Ranks: TypeAlias = list[list[int]]

_RANKINGS = ("soc", "soi", "toc", "toi")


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
        return 20 if path.suffix.lower()[1:] in ("cat", *_RANKINGS) else 0

    def parse(self, path: Path, log: ReadingLog) -> RawBallots:
        meta, lines = _parts(self.text(path, log))
        if not (names := research.told_apart(_numbered(meta, "alternative name"), log)):
            cause = 'no line such as "# ALTERNATIVE NAME 1: Ada" names a candidate.'
            raise InputError(f"{cause} If the file has PrefLib's old layout, download it again.")
        require_size(ballots=len(lines), candidates=len(names))
        is_ranking = fold(meta.get("data type") or path.suffix[1:]) in _RANKINGS
        categories = [name for _, name in sorted(_numbered(meta, "category name").items())]
        most = max(len(categories), research.whole_number(meta.get("number categories", "")) or 0)
        if (is_ranking or most > 2) and not (self.approve_top or self.approved):
            raise research.ranked("these ballots are ranked, or have more than two categories")
        most = 0 if is_ranking else most or (0 if self.approve_top else 2)
        places = self._approving(categories, log)
        cast = [_ballot(number, line, names, most) for number, line in lines.items()]
        counts = np.array([count for count, _ in cast], np.int64)
        chosen = ([rank for place, rank in enumerate(own) if place in places] for _, own in cast)
        answers = Column.of(tuple(names[each] for rank in own for each in rank) for own in chosen)
        contest = Contest(meta.get("title") or path.stem, answers, tuple(names.values()))
        raw, voters = RawBallots(np.array(list(lines)), [contest], counts=counts), int(counts.sum())
        research.check_total("NUMBER VOTERS", meta.get("number voters", ""), voters, log)
        labels = quoted(name for place, name in enumerate(categories) if place in places)
        log.notes.append(f"Read as a PrefLib file{labels and f'; {labels} counts as approved'}.")
        if is_ranking and self.approve_top:
            research.warn_of_ties(raw, self.approve_top, log)
        log.set_aside(raw.rows[counts == 0], "its count is 0")
        raw.remove(counts == 0)
        related = re.search(r"[^,\s][^,]*\.dat(?=\s*(,|$))", meta.get("related files", ""))
        if related and self.weights:
            self._weigh(raw, [own for count, own in cast if count], names, path, related[0], log)
        return raw

    def _approving(self, categories: list[str], log: ReadingLog) -> Collection[int]:
        """The places of the categories that approve. The best is the end whose name is a tick."""
        if self.approved and self.approve_top:
            raise InputError("--approve-top and --read approved both say what approves. Drop one.")
        if self.approved:
            with located("--read approved"):
                return {categories.index(match(n, categories, "category")) for n in self.approved}
        if categories and fold(categories[0]) not in TICKS:
            if fold(categories[-1]) in TICKS:
                return range(len(categories))[::-1][: self.approve_top or 1]
            cause = f"The names {quoted(categories)} do not say that the first category is best."
            log.suspect(cause, *({"approved": name} for name in categories))
        return range(self.approve_top or 1)

    def _weigh(
        self,
        raw: RawBallots,
        cast: Sequence[Ranks],
        names: Collection[int],
        path: Path,
        name: str,
        log: ReadingLog,
    ) -> None:
        """Give each voter her own ballot, with her weight from lines such as "{1,3}: 5, 15"."""
        file, by_ballot = path.with_name(Path(name).name), {}
        with located(f"the weights in {name} (to do without, give --read weights=false)"):
            require_file(file)
            for number, line in _parts(self.text(file, log))[1].items():
                ballot, _, cells = line.rpartition(":")
                ranks = _ballot(number, f"1:{ballot}", names, 0)[1]
                by_ballot[tuple(map(frozenset, ranks))] = cells.split(",")
            weights = [by_ballot.get(tuple(map(frozenset, ranks)), []) for ranks in cast]
            if list(map(len, weights)) != raw.ballots().tolist():
                raise InputError("it lacks one weight for each voter. Download both files again.")
        raw.keep(np.repeat(np.arange(len(cast)), raw.ballots()))
        raw.counts, raw.weights = None, Column.of(c.strip() for cells in weights for c in cells)
        log.also_read.append(file)
        log.notes.append(f"The weights are those in {name}.")


def _parts(text: str) -> tuple[dict[str, str], dict[int, str]]:
    """The header's values by their folded keys, and the other lines by their numbers."""
    meta, lines = dict[str, str](), research.numbered_lines(text)
    for number, line in (pair for pair in lines if pair[1].startswith("#")):
        key, _, value = map(str.strip, line[1:].partition(":"))
        if fold(key).startswith("alternative name") and meta.get(fold(key), value) != value:
            raise InputError(f"line {number}: {key} comes a second time. Correct it.")
        meta[fold(key)] = value
    return meta, {number: line for number, line in lines if not line.startswith("#")}


def _numbered(meta: dict[str, str], start: str) -> dict[int, str]:
    """The values of keys such as "category name 2", by their numbers."""
    keys = (re.fullmatch(rf"{start} ([0-9]{{1,15}})", key) for key in meta)
    return {int(key[1]): meta[key[0]] for key in keys if key}


def _ballot(number: int, line: str, names: Collection[int], most: int) -> tuple[int, Ranks]:
    """A line's count and its categories, of which it may have at `most` so many, unless 0."""
    with located(f"line {number}"):
        written, colon, rest = line.partition(":")
        if not colon or (count := research.whole_number(written)) is None:
            raise InputError(
                f"expected a count as a whole number, not {quoted(written)}. Correct it."
            )
        ranks = research.ranks_in(rest, names)
        if most and any(ranks[most:]):
            cause = f"it has {len(ranks)} categories, where the file has {most}."
            raise InputError(
                f"{cause} Put the candidates of one category in braces, as in {{1,6}}."
            )
    return count, ranks
