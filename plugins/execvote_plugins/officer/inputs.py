"""From an election's files to its poll: several files and sheets, paper ballots, and weights."""

from collections import Counter
from collections.abc import Mapping, Sequence
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

import attrs

from execvote import Format, InputError, Reading
from execvote.host import Choice, Registry, fold, read_file
from execvote_plugins.officer.poll import Poll
from execvote_plugins.officer.source import several, sha256
from execvote_plugins.officer.stages import Votes
from execvote_plugins.officer.terms import Terms
from execvote_plugins.toolkit.ballots.cleaning import CleanReading
from execvote_plugins.toolkit.ballots.declaration import Declaration
from execvote_plugins.toolkit.ballots.log import ReadingLog
from execvote_plugins.toolkit.ballots.turnout import Turnout
from execvote_plugins.toolkit.decoding import encoding_of
from execvote_plugins.toolkit.formats import BallotFile, read_together
from execvote_plugins.toolkit.tables.opening import is_workbook

# Paper ballots are typed in by the tellers, so they share the ballot's wording but not its layout.
_SHARED_WITH_PAPER = (
    *("office", "ignore", "one_office_each", "answers", "aliases", "blank", "columns"),
    *("tick", "joined_by", "approve_top", "encoding"),
)


class Source(NamedTuple):
    """A file of ballots, or one `sheet` of it, and its `name` in messages."""

    path: Path
    sheet: str | None
    paper: bool
    name: str


class PollReading(NamedTuple):
    """The `poll`, and how it was read."""

    reading: Reading
    poll: Poll


def read_poll(
    files: Sequence[Path],
    options: Mapping[str, Any],
    terms: Terms,
    registry: Registry,
    **overrides: Any,
) -> PollReading:
    """Read `files` and the paper ballots of `options` as one election. Raises `InputError`.

    `overrides` replace parts of the `Declaration` that the terms make. Weights may be rounded, so
    check the margins, or call `require_unrounded`.
    """
    sources = _sources(files, options)
    declared = attrs.evolve(_declaration(terms, options), **overrides)
    is_plain = declared == Declaration() and len(sources) == 1 and not sources[0].paper

    def join(formats: list[Choice[Format]]) -> Reading:
        if is_plain:
            return formats[0].origin.guard(formats[0].plugin.read, sources[0].path)
        return _joined(formats, sources, declared)

    (path, own), *others = ((s.path, _options_of(s, sources, options)) for s in sources)
    reading = read_file(path, registry, own, typed=True, others=others, join=join)
    election = reading.election.without_groups
    if isinstance(reading, CleanReading):
        turnout, votes = reading.turnout, Votes(reading.weight_unit)
    else:
        turnout, votes = Turnout.of(election), Votes()
        details = ReadingLog().reading(election).details
        reading = attrs.evolve(reading, details={**details, **reading.details})
    poll = Poll(election, terms, turnout._replace(quorum=terms.quorum(turnout.roll)), votes)
    return PollReading(reading, poll)


def _declaration(terms: Terms, options: Mapping[str, Any]) -> Declaration:
    on_paper, slate = several(options.get("paper_voters", [])), terms.slate
    if len(on_paper) > 1:
        raise InputError("--paper-voters takes one file. Put all these members in one.")
    opens, closes = terms.term("opens"), terms.term("closes")
    return Declaration(
        slate=slate,
        binding=slate is not None,
        unvoted=terms.unopposed(slate) if slate and terms.term("unopposed") == "declare" else (),
        reopen=terms.reopen,
        weight_column=terms.weight_column,
        limits=terms.limits,
        paper_voters=Path(on_paper[0]) if on_paper else None,
        quorum=terms.quorum if "quorum" in terms.content else None,
        opens=opens and datetime.fromisoformat(opens),
        closes=closes and datetime.fromisoformat(closes),
        electorates=terms.electorates,
    )


def _joined(
    formats: Sequence[Choice[Any]], sources: Sequence[Source], declared: Declaration
) -> Reading:
    """One reading of all `sources`. A format that gives only a finished election must be alone."""
    first, pairs = formats[0], list(zip(formats, sources, strict=True))
    finished = [pair for pair in pairs if not hasattr(pair[0].plugin, "raw_ballots")]
    if not finished:
        files = [BallotFile(format_.plugin, s.path, s.name, s.paper) for format_, s in pairs]
        return first.origin.guard(read_together, files, declared)
    format_, source = finished[0]
    on_voters = declared.paper_voters or declared.opens or declared.closes or declared.electorates
    if not (on_voters or declared.weight_column or declared.limits or source.paper or sources[1:]):
        reading: Reading = first.origin.guard(first.plugin.read, source.path)
        if not (slate := declared.slate) or not isinstance(reading, Reading):
            return reading
        if (election := reading.election).slate.columns == slate.columns:
            slate = attrs.evolve(slate, one_office_each=election.slate.one_office_each)
            return attrs.evolve(reading, election=election.with_slate(slate))
    raise InputError(
        f'the format "{format_.name}" of {source.name} gives only a finished election, so it '
        "cannot take other files, paper ballots, weights, or the terms' nominees, times and "
        "limits. Make a table of it with `execvote convert`, and count that."
    )


def _sources(files: Sequence[Path], options: Mapping[str, Any]) -> list[Source]:
    """Each file, or each sheet of it that is asked for. Those on paper come last."""
    paper = list(map(Path, several(options.get("paper", []))))
    paths, sheets = [*files, *paper], several(options.get("sheet", []))
    if not paths:
        raise InputError("Missing argument 'FILE'. Name the file with the ballots.")
    if len(set(map(fold, sheets))) < len(sheets):
        raise InputError("--sheet names one sheet twice, whose ballots would count twice.")
    _require_distinct(paths)
    books = [path for path in paths if sheets and path.is_file() and is_workbook(path)]
    workbooks = [path for path in books if path in files] or books or files or paper
    names = Counter(path.name for path in paths)
    sources = []
    for number, path in enumerate(paths, 1):
        name = path.name if names[path.name] == 1 else f"{path.name} (file {number})"
        for sheet in sheets if sheets and path in workbooks else [None]:
            label = f'{name}, sheet "{sheet}"' if sheet and len(sheets) > 1 else name
            sources.append(Source(path, sheet, number > len(files), label))
    return sources


def _require_distinct(paths: Sequence[Path]) -> None:
    seen: dict[str, Path] = {}
    for path in paths if len(paths) > 1 else ():
        try:
            digest = sha256(path) if path.is_file() or path.is_dir() else None
        except OSError:  # reading it will say why
            continue
        if digest in seen:
            raise InputError(
                f"{path} is the same file as {seen[digest]}, so its ballots would count twice. "
                "Name it once."
            )
        if digest:
            seen[digest] = path


def _options_of(
    source: Source, sources: Sequence[Source], options: Mapping[str, Any]
) -> dict[str, Any]:
    """The options that concern `source`. The first source has those of the cleaning too."""
    left_out = {"paper", "paper_voters", "sheet"}
    if source.paper and not sources[0].paper:
        left_out.update(options.keys() - _SHARED_WITH_PAPER)
    elif source.paper:
        left_out.update(("voter_column", "time_column"))
    if "encoding" in options and sources[1:] and _is_unicode(source.path):
        left_out.add("encoding")  # it is meant for the others
    own = {key: value for key, value in options.items() if key not in left_out}
    return own | ({} if source.sheet is None else {"sheet": source.sheet})


def _is_unicode(path: Path) -> bool:
    return path.is_file() and encoding_of(path, None, ReadingLog()).startswith("utf")
