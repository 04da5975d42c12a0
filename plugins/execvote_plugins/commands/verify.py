"""`execvote verify`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import attrs
import typer

from execvote import InputError
from execvote.host import Registry, Reply, Terminal, located, plural
from execvote_plugins.commands.flags import DEFAULT_SECONDS, Seconds, with_flags
from execvote_plugins.commands.reading_flags import PollFlags, ReadingFlags
from execvote_plugins.officer import wording

if TYPE_CHECKING:
    from execvote_plugins.officer.record import Record

RecordFile = Annotated[
    Path, typer.Argument(metavar="RECORD", help="A record that `count --save` wrote.")
]


@with_flags
def verify(
    registry: Registry,
    path: RecordFile,
    file: Annotated[
        list[Path] | None,
        typer.Argument(metavar="[FILE]...", help="The ballots that were counted."),
    ] = None,
    seconds: Seconds = None,
    *,
    poll_flags: PollFlags,
    reading_flags: ReadingFlags,
) -> Reply:
    """Redo a record's count and replacements, and name the first difference.

    With FILE, also check that it holds the record's ballots. It is read as the count read its
    input; a flag given here replaces the record's, and --alias, --blank and an unusual --tick must
    be given again. With --terms, check that they are the record's. The exit status is 1 after any
    difference.

    Example: execvote verify record.json ballots.csv
    """
    from execvote_plugins.officer import audit, effects, record_file, source, verify_files
    from execvote_plugins.officer.settings import flag_names
    from execvote_plugins.toolkit.ballots.log import read_as_text
    from execvote_plugins.toolkit.ballots.options import as_flags

    files, given = file or [], reading_flags.options() | poll_flags.options()
    if given and not files and "paper" not in given:
        raise InputError("these flags say how to read FILE. Name it too, or leave them out.")
    kept, digest = record_file.load(path), source.sha256(path)
    steps, difference, compared = [], None, None
    try:
        with located(path):
            steps = audit.redo(kept, registry, seconds or DEFAULT_SECONDS)
    except audit.Mismatch as mismatch:
        difference = f"{path} does not verify: {mismatch}"
    if (poll_flags.terms or poll_flags.withdrawn) and not difference:
        difference, named = _against_terms(kept, poll_flags, registry)
        blank = [*named.get("blank", ()), *given.get("blank", ())]
        aliases = named.get("aliases", {}) | given.get("aliases", {})
        given = named | given | {k: v for k, v in (("blank", blank), ("aliases", aliases)) if v}
    if (files or poll_flags.paper) and not difference:
        compared = verify_files.compare(kept, path, files, given, registry)
        changed = wording.listing(compared.changed)
        names = " and ".join(map(str, files or poll_flags.paper or ()))
        if compared.reads_otherwise:
            difference = (
                f"{names} is the very file that was counted, but it now reads otherwise: "
                f"{compared.difference} The version of execvote that made the record may have "
                "misread it, unless the record, the nominees or the roll were changed. "
                "Count the file again, and compare the winners."
            )
        elif compared.difference:
            difference = f"{names} is not what {path} counted: {compared.difference}"
            difference += f" The SHA-256 differs for {changed}." if changed else ""
    warnings, terms = compared.warnings if compared else [], kept.poll.terms
    if terms.added:
        warnings.append(
            f"the count also had flags on which its terms are silent: {flag_names(terms.added)}. "
            "Their fingerprint does not cover those."
        )

    def data() -> dict[str, Any]:
        return {
            "verified": difference is None,
            "difference": difference,
            "record_sha256": digest,
            "rule": kept.settings.rule,
            "voters": kept.poll.ballots,
            "turnout": kept.poll.turnout and kept.poll.turnout.to_json(),
            "fingerprint": terms.fingerprint,
            "added_to_terms": list(terms.added),
            "withdrawn_later": [{"office": o, "candidate": c} for o, c in terms.withdrawn_later],
            "files": [attrs.asdict(file) for file in kept.files],
            "input": attrs.asdict(kept.input)
            | {"sha256": kept.ballot_files[0].sha256, "options": kept.options},
            "accepted": kept.accepted and attrs.asdict(kept.accepted),
            "replacements": len(kept.replacements),
            "winners": dict(steps[-1].winners) if steps else None,
            "file": compared
            and {
                "same_ballots": compared.difference is None,
                "same_sha256": not compared.changed,
                "reads_otherwise": compared.reads_otherwise,
                "sha256": compared.sha256,
            },
            "warnings": warnings,
        }

    def show(terminal: Terminal) -> None:
        if difference:
            terminal.say("Not verified.", "bold red")
            return
        redone = f" and {plural(len(steps) - 1, 'replacement')}" if steps[1:] else ""
        terminal.say(
            f"Verified: redoing the count of {plural(kept.poll.ballots, 'ballot')} under "
            f"{steps[0].rule.label}{redone} gives what the record says.",
            "green",
        )
        if compared and compared.changed:
            terminal.say(
                f"The files hold the same ballots, but the SHA-256 differs for {changed}, as it "
                "does after sorting a file or saving it again."
            )
        elif compared:
            terminal.say("The very files that were counted give these ballots.")
        if poll_flags.terms:
            terminal.say(f"{poll_flags.terms} has the terms of this count.")
        if later := [f"{name} from {office}" for office, name in terms.withdrawn_later]:
            terminal.say(f"Withdrawn after the terms were fixed: {wording.listing(later)}.")
        if kept.options:
            terminal.say(f"The count read its ballots with {as_flags(kept.options)}")
        for entry in kept.input.read_as:
            terminal.say(read_as_text(attrs.asdict(entry)))
        if kept.accepted:
            stops = plural(kept.accepted.stops, "stop")
            terminal.say(f"The officer overruled {stops}, with this reason: {kept.accepted.reason}")
        effects.show_turnout(kept.poll, terminal)
        wording.show_winners("Winners", steps[-1].winners, terminal)
        terminal.say()
        terminal.say("The record's SHA-256:")
        terminal.verbatim(digest)

    return Reply(data, show, warnings, [difference] if difference else [])


def _against_terms(
    kept: "Record", flags: PollFlags, registry: Registry
) -> tuple[str | None, dict[str, Any]]:
    """How --terms and --withdrawn differ from the record, if so, and what they hold apart."""
    from execvote_plugins.officer.settings import settle
    from execvote_plugins.officer.source import FILE_OPTIONS, UNRECORDED

    given = settle(flags.terms, {}, flags.withdrawn or (), registry, any_columns=True)
    files = {
        key: value for key, value in given.values.items() if key in (*FILE_OPTIONS, *UNRECORDED)
    }
    ours, theirs = kept.poll.terms.fingerprint, given.terms.fingerprint
    if flags.terms and ours != theirs:
        used = f"terms with the fingerprint {ours}" if ours else "no terms"
        return f"{flags.terms} has the fingerprint {theirs}, but the count had {used}.", files
    later = attrs.evolve(kept.poll.terms, withdrawn_later=given.terms.withdrawn_later)
    if flags.withdrawn and later.withdrawn(kept.poll.election.slate) != kept.poll.withdrawn:
        return "--withdrawn names other withdrawals than the record has.", files
    return None, files
