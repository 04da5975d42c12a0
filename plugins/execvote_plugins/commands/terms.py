"""`execvote terms`."""

import shlex
from pathlib import Path
from typing import Annotated, Any

import typer

from execvote.host import Registry, Reply, Terminal, plural, write_file
from execvote_plugins.commands.flags import File, Overwrite, with_flags
from execvote_plugins.commands.reading_flags import ReadingFlags


@with_flags
def terms(
    registry: Registry,
    file: File,
    out: Annotated[
        Path | None,
        typer.Option(metavar="TERMS", help="The file to write. Without it, the terms are printed."),
    ] = None,
    overwrite: Overwrite = False,
    *,
    reading_flags: ReadingFlags,
) -> Reply:
    """Draft an election's terms from a file of ballots, to read and edit. It counts nothing.

    The terms have the file's offices and candidates, and the reading flags that are given. What
    could not be placed, and each term that is open, is a comment with the choices. Before the vote,
    FILE may be a trial of the form, with every name marked.

    Example: execvote terms ballots.csv --out terms.toml
    """
    from execvote_plugins.officer import outputs, source, terms_draft
    from execvote_plugins.officer.inputs import read_poll
    from execvote_plugins.officer.terms import Terms

    options = reading_flags.options()
    if out:
        outputs.require_free("--out", out, source.input_files(file, options), overwrite=overwrite)
    reading = read_poll([file], options, Terms(), registry, never_stop=True).reading
    draft = terms_draft.drafted(reading, source.relative_to(out.parent if out else Path(), options))
    if out:
        write_file(out, draft.text)

    def data() -> dict[str, Any]:
        return {"file": out and str(out), "terms": draft.text, "open": draft.open}

    def show(terminal: Terminal) -> None:
        if not out:
            for line in draft.text.splitlines():
                terminal.verbatim(line)
            return
        terminal.verbatim(f"Wrote the terms: {out}")
        choices = f", and make the {plural(len(draft.open), 'choice')} in its comments"
        terminal.say(
            "Check its offices and candidates against the ballot that members were given"
            f"{choices if draft.open else ''}. After a trial, go on with `execvote ballot`. "
            "If these are the real ballots, count:"
        )
        count = ["execvote", "count", str(file), "--terms", str(out), "--save", "record.json"]
        terminal.verbatim(shlex.join(count))

    return Reply(data, show)
