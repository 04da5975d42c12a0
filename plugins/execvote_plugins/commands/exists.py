"""`execvote exists`."""

from typing import Annotated, Any

import typer

import execvote
from execvote.host import Registry, Reply, Terminal, located
from execvote_plugins.commands.flags import DEFAULT_SECONDS, File, Seconds, axioms_of, with_flags
from execvote_plugins.commands.reading_flags import ReadingFlags
from execvote_plugins.officer import wording


@with_flags
def exists(
    registry: Registry,
    file: File,
    axiom: Annotated[
        list[str], typer.Option("--axiom", metavar="AXIOM", help="An axiom. Repeatable.")
    ],
    best: Annotated[
        bool, typer.Option("--best", help="Find the one with the highest sum of utilities.")
    ] = False,
    seconds: Seconds = None,
    *,
    reading_flags: ReadingFlags,
) -> Reply:
    """Find an allocation that meets all the given axioms, or show that none does.

    Example: execvote exists ballots.csv --axiom partial-ejr --axiom pareto
    """
    axioms = axioms_of(registry, axiom) or []
    reading = reading_flags.read(file, registry)
    with located(file):
        answer = execvote.exists(
            reading.election,
            axioms,
            best=best,
            seconds=seconds or DEFAULT_SECONDS,
            plugins=registry,
        )
    names = " and ".join(choice.label for choice in axioms)

    def data() -> dict[str, Any]:
        return answer.to_json() | {"warnings": list(reading.warnings)}

    def show(terminal: Terminal) -> None:
        wording.show_reading(reading, terminal)
        if answer.winners:
            which = "The best allocation that" if best else "This allocation"
            wording.show_winners(f"{which} meets {names}", answer.winners, terminal)
        else:
            undecided = "the best allocation that" if best else "whether an allocation"
            verdict = f"Undecided: {undecided}" if answer.exists is None else "No allocation"
            terminal.heading(f"{verdict} meets {names}")
            terminal.say(answer.reason)

    return Reply(data, show, reading.warnings)
