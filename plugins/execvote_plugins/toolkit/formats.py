"""The bases of formats. An author turns a file into raw ballots, and `read_together` cleans them.

Formats are imported at every start, so the cleaning and the tables are imported on first use.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

import attrs

from execvote import Reading
from execvote.host import located
from execvote_plugins.toolkit.ballots.declaration import Declaration
from execvote_plugins.toolkit.ballots.log import ReadingLog
from execvote_plugins.toolkit.ballots.options import MarkOptions, VoterOptions
from execvote_plugins.toolkit.ballots.pile import Pile
from execvote_plugins.toolkit.ballots.raw import RawBallot, RawBallots
from execvote_plugins.toolkit.decoding import encoding_of, whole_text

if TYPE_CHECKING:
    from execvote_plugins.toolkit.ballots.cleaning import CleanReading


@attrs.frozen(kw_only=True, slots=False)
class AnonymousFormat(MarkOptions):
    """The base of a format whose ballots do not say who cast them. Write `recognises` and `parse`.

    Its fields are the options that it gets, most of them flags. A subclass's own fields are set
    with `--read KEY=VALUE`. `numbered_by` says what the ballots' numbers count.
    """

    numbered_by: ClassVar[str] = "line"

    def parse(self, path: Path, log: ReadingLog) -> Iterable[RawBallot] | RawBallots:
        """The ballots in the file at `path` as they were cast, one by one or by column.

        Tell `log` of whatever is left out. Raise `InputError`, with the place, for a broken file.
        """
        raise NotImplementedError(f"{type(self).__name__} lacks the method parse(self, path, log)")

    def text(self, path: Path, log: ReadingLog) -> str:
        """The file's text, in the `encoding` that was given, or else in one that `log` is told of.

        Every line ends in a plain line feed. Raises `InputError` if the file is no such text.
        """
        return whole_text(path, encoding_of(path, self.encoding, log))

    def raw_ballots(self, path: Path, declared: Declaration, log: ReadingLog) -> RawBallots:
        """What `parse` gives, with only the contests that are wanted, as the `declared` offices."""
        from execvote_plugins.toolkit.ballots.selection import select

        parsed = self.parse(path, log)
        raw = parsed if isinstance(parsed, RawBallots) else RawBallots.of(parsed)
        select(Pile(raw, self, declared, log))
        return raw

    def read(self, path: Path) -> Reading:
        """The election in the file at `path`. Raises `InputError` for all that is unexplained."""
        return read_together([BallotFile(self, path, path.name)], Declaration())


@attrs.frozen(kw_only=True, slots=False)
class BallotFormat(VoterOptions, AnonymousFormat):
    """The base of a format that can say who voted: it also gets `--roll` and `--keep`.

    The options from `roll_column` on say more about those two, and are set with `--read`.
    """


@attrs.frozen(kw_only=True, slots=False)
class TableFormat(BallotFormat):
    """The base of a format whose files are tables, as CSV with any separator or as workbooks."""

    numbered_by: ClassVar[str] = "row"
    sheet: str | None = None
    separator: str | None = None

    def rows(self, path: Path, log: ReadingLog) -> Iterator[tuple[int, list[str]]]:
        """The number (from 1) and the cells of each row that is not empty, the header included.

        Cells are trimmed, and all rows are equally long. Raises `InputError` for a broken table.
        """
        from execvote_plugins.toolkit.tables.opening import only_sheet, open_sheets

        sheets = open_sheets(path, log, self.encoding, self.sheet, self.separator)
        body = only_sheet(sheets).read(0, 1, log)
        yield from zip(body.rows.tolist(), map(list, zip(*body.columns, strict=True)), strict=True)


class BallotFile(NamedTuple):
    """A file with the `format` that reads it, its `name` in messages, and whether it is `paper`."""

    format: AnonymousFormat
    path: Path
    name: str
    paper: bool = False


def read_together(files: Sequence[BallotFile], declared: Declaration) -> "CleanReading":
    """One election from all `files`, which are cleaned under the options of the first."""
    from execvote_plugins.toolkit.ballots.cleaning import clean
    from execvote_plugins.toolkit.ballots.joining import RawFile
    from execvote_plugins.toolkit.tables.nominees import read_nominees
    from execvote_plugins.toolkit.tables.roll import read_members

    options, logs = files[0].format, [ReadingLog(file.format.numbered_by) for file in files]
    if options.nominees and not declared.slate:
        lists = _paths(options.nominees)
        slate = read_nominees(lists, options.nominees_encoding, options.ignore, logs[0])
        declared = attrs.evolve(declared, slate=slate)
    raws = []
    for file, log in zip(files, logs, strict=True):
        with located(file.name) if files[1:] else nullcontext():
            raw = file.format.raw_ballots(file.path, declared, log)
        raws.append(RawFile(file.name, raw, log, file.paper))
    voters = options if isinstance(options, VoterOptions) else VoterOptions()
    titles = [declared.weight_column, *(title for file in raws for title in file.raw.voters)]
    titles += [title for electorate in declared.electorates.values() for title in electorate]
    rolls = [
        read_members(path, "--roll", titles, logs[0], voters.roll_encoding, voters.roll_column)
        for path in _paths(voters.roll)
    ]
    on_paper = [
        read_members(path, "--paper-voters", titles, logs[0], voters.roll_encoding)
        for path in _paths(declared.paper_voters)
    ]
    return clean(raws, options, declared, rolls, on_paper)


def _paths(given: Any) -> tuple[Path, ...]:
    return given if isinstance(given, tuple) else (given,) if given else ()
