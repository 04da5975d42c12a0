"""`execvote convert`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from execvote import InputError
from execvote.host import Registry, Reply, Terminal, located, write_file
from execvote_plugins.commands.flags import File, Overwrite, with_flags
from execvote_plugins.commands.reading_flags import ReadingFlags, TermsFile, require_declared
from execvote_plugins.officer import wording
from execvote_plugins.toolkit.ballots.weights import require_unrounded
from execvote_plugins.toolkit.election_file import election_lines

_KINDS = {".toml": "an election file", ".csv": "a ballot table"}


@with_flags
def convert(
    registry: Registry,
    file: File,
    out: Annotated[Path, typer.Argument(metavar="OUT", help="The file to write: .toml or .csv.")],
    terms: TermsFile = None,
    overwrite: Overwrite = False,
    *,
    reading_flags: ReadingFlags,
) -> Reply:
    """Write any readable file as an election file (.toml) or a ballot table (.csv).

    The ballots come out sorted, with nothing about who cast them. Their candidates must be
    declared, by --nominees or --terms.

    Example: execvote convert responses.xlsx ballots.toml --nominees nominees.csv
    """
    from execvote_plugins.officer.inputs import read_poll
    from execvote_plugins.officer.outputs import require_free
    from execvote_plugins.officer.settings import settle
    from execvote_plugins.officer.source import input_files

    suffix = out.suffix.lower()
    if suffix not in _KINDS:
        raise InputError(f"{out}: end the name in .toml for an election file, or .csv for a table.")
    settings = settle(terms, reading_flags.options(), (), registry)
    options, stated = settings.reading, settings.terms
    if lost := stated.beyond_ballots():
        raise InputError(
            f"{terms}: a converted file would lose {wording.listing(lost)}, and so may give other "
            "winners. Count with these terms, and keep the record of --save."
        )
    require_free("OUT", out, input_files([file, *settings.sources], options), overwrite=overwrite)
    reading = read_poll([file], options, stated, registry).reading
    require_unrounded(reading, accepted="accept" in options)
    with located(file):
        require_declared(reading, file, options)
    election = reading.election
    warnings = list(reading.warnings)
    if reading.unsettled:
        warnings.append(f"{out} rests on what was accepted, and a count of it will not ask again.")
    if suffix == ".toml":
        doubts = [f"The reading of the original was in doubt: {d}" for d in reading.unsettled]
        write_file(out, election_lines(election, "\n".join(doubts)))
    else:
        from execvote_plugins.toolkit.tables.writing import losses, table_text

        with located(file):
            lines = table_text(election)
        write_file(out, lines)
        warnings += losses(election)

    def data() -> dict[str, Any]:
        return {
            "file": str(out),
            "voters": election.voters,
            "offices": [office.name for office in election.slate.declared],
            "warnings": warnings,
            "reading": wording.reading_json(reading),
        }

    def show(terminal: Terminal) -> None:
        wording.show_reading(reading, terminal)
        terminal.verbatim(f"Wrote {_KINDS[suffix]}: {out}")

    return Reply(data, show, warnings)
