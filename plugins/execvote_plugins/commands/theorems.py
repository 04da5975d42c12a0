"""`execvote compatible` and `execvote implies`."""

import json
import shlex
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import execvote
from execvote import Context, InputError
from execvote.harness import file_name
from execvote.host import (
    Registry,
    Reply,
    Terminal,
    located,
    parse_choice,
    read_text,
    toml_value,
    write_file,
)
from execvote_plugins.commands.flags import domain_of, positive, repeated
from execvote_plugins.toolkit import election_text

if TYPE_CHECKING:
    from execvote_plugins.theorems.compatibility import Compatibility
    from execvote_plugins.theorems.implications import Implication

_Axioms = Annotated[list[str] | None, typer.Argument(metavar="AXIOM...", help="The axioms.")]
_Domain = Annotated[
    list[str] | None, repeated("--domain", "blanks=false", "Speak only of such elections.")
]
_Seconds = Annotated[
    float, typer.Option(metavar="T", callback=positive, help="The limit for the whole search.")
]
_Overwrite = Annotated[bool, typer.Option("--overwrite", help="Replace files that exist.")]


def compatible(
    registry: Registry,
    axioms: _Axioms = None,
    voters: Annotated[int | None, typer.Option(metavar="N", help="At most N voters.")] = None,
    offices: Annotated[int | None, typer.Option(metavar="K", help="At most K offices.")] = None,
    candidates: Annotated[
        int | None, typer.Option(metavar="M", help="At most M candidates for an office.")
    ] = None,
    domain: _Domain = None,
    seconds: _Seconds = 60,
    save: Annotated[Path | None, typer.Option(metavar="FILE", help="Write the proof.")] = None,
    latex: Annotated[Path | None, typer.Option(metavar="FILE", help="Write it as LaTeX.")] = None,
    overwrite: _Overwrite = False,
    check: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Check a saved proof, with no solver.")
    ] = None,
) -> Reply:
    """Find a rule that meets all these axioms in small elections, or prove that none does.

    Power is equal. Without a size it grows from the smallest, until it has a proof or time is up.

    Example: execvote compatible strategyproofness gjr --save proof.json
    """
    from execvote_plugins.theorems import files, wording
    from execvote_plugins.theorems.checking import flaw
    from execvote_plugins.theorems.compatibility import Compatibility

    _require_new([path for path in (save, latex) if path], overwrite, check)
    size: dict[str, Any] = {"voters": voters, "offices": offices, "candidates": candidates}
    if check:
        if axioms or domain or any(value is not None for value in size.values()):
            raise InputError(
                "--check reads the axioms, size and domain from its file. Remove them."
            )
        with located(check):
            proof = files.parse_proof(read_text(check), registry)
        if cause := flaw(proof, Context(seconds=seconds)):
            return Reply(
                lambda: {"answer": "undecided", "elections": None, "reason": cause},
                lambda terminal: terminal.heading("The proof does not hold"),
                errors=[f"{check} proves nothing: {cause}."],
            )
        answer = Compatibility.proved_by(proof)
    else:
        chosen = list(map(parse_choice, axioms or ()))
        answer = execvote.compatible(
            chosen, **size, domain=domain_of(domain), seconds=seconds, plugins=registry
        )
    notes = []
    for path, text in ((save, files.proof_text), (latex, wording.proof_latex)):
        if path and answer.proof:
            write_file(path, text(answer.proof))
        notes += [f"{'Saved as' if answer.proof else 'No proof to write to'} {path}"] * bool(path)
    return Reply(answer.to_json, lambda terminal: _show_answer(answer, notes, terminal))


def _show_answer(answer: "Compatibility", notes: Iterable[str], terminal: Terminal) -> None:
    from execvote_plugins.theorems import wording

    axioms = wording.listed(answer.axioms)
    if answer.proof:
        terminal.heading(f"Impossible: no rule meets {axioms}")
    elif answer.answer == "possible":
        terminal.heading(f"Possible at this size: some rule meets {axioms}")
    else:
        terminal.heading(f"Undecided: whether some rule meets {axioms}")
    terminal.say(answer.reason)
    if answer.proof:
        wording.show_proof(answer.proof, terminal)
        terminal.say()
        terminal.say("Each step was checked by the axioms themselves, with no solver.")
    for note in notes:
        terminal.verbatim(note)


def implies(
    registry: Registry,
    axioms: _Axioms = None,
    domain: _Domain = None,
    seconds: _Seconds = 60,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write the matrix and its counter-examples.")
    ] = None,
    overwrite: _Overwrite = False,
) -> Reply:
    """Show which of these axioms implies which, with equal power.

    A cell has a written proof, or an allocation that parts the two axioms, or is open.

    Example: execvote implies gjr gpjr gejr partial-jr --out hierarchy
    """
    from execvote_plugins.theorems.hierarchy import show_implications

    _require_new([out / "implications.json"] if out else [], overwrite)
    chosen = [registry.choose("axioms", parse_choice(name)) for name in axioms or ()]
    result = execvote.implies(chosen, domain=domain_of(domain), seconds=seconds, plugins=registry)
    if out:
        write_file(out / "implications.json", json.dumps(result.to_json(), indent=2) + "\n")
        by_label = {axiom.stated().label: axiom for axiom in chosen}
        for cell in (cell for cell in result.matrix if cell.election):
            path = out / "witnesses" / f"{file_name(cell.axiom, cell.implies)}.toml"
            pair = by_label[cell.axiom], by_label[cell.implies]
            write_file(path, election_text(cell.election.to_dict(), _comment(cell, pair, path)))
    broken = [
        by.origin.failure(f'declares that it implies "{cell.implies}", but holds where that fails.')
        for cell in result.matrix
        for by in chosen
        if cell.status == "error" and by.label == cell.axiom
    ]
    return Reply(result.to_json, lambda t: show_implications(result, t), errors=broken)


def _comment(cell: "Implication", axioms: Iterable[Any], path: Path) -> str:
    """What a counter-example shows, and the command that replays it."""
    replay = ["execvote", "check", str(path)]
    for office, name in (cell.winners or {}).items():
        replay += ["--winner", f"{office}={name or ''}"]
    for axiom in axioms:
        replay += ["--axiom", toml_value(axiom.table()) if axiom.options else axiom.name]
        replay += ["--plugin", axiom.origin.file] if axiom.origin.file else []
    claim = f"These winners meet {cell.axiom} and violate {cell.implies}. {cell.note}"
    return f"{claim}\n    {shlex.join(replay)}"


def _require_new(paths: list[Path], overwrite: bool, source: Path | None = None) -> None:
    """Refuse before the search, so that no answer is lost to a mistyped path."""
    from execvote_plugins.officer.outputs import require_free

    for index, path in enumerate(paths):
        others = [*paths[:index], *filter(None, [source])]
        require_free("the file", path, others, overwrite=overwrite)
