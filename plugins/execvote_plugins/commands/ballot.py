"""`execvote ballot`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import attrs
import typer

from execvote import InputError, Slate
from execvote.host import (
    Registry,
    Reply,
    Terminal,
    located,
    match,
    plural,
    toml_or_text,
    write_file,
)
from execvote_plugins.commands.count import Title
from execvote_plugins.commands.flags import Overwrite, pairs, repeated
from execvote_plugins.commands.reading_flags import TermsFile

if TYPE_CHECKING:
    from execvote_plugins.officer.ballot_paper import Question
    from execvote_plugins.officer.procedure import Method
    from execvote_plugins.officer.settings import Settings

_MOST_PILES = 12  # on the sheet in a terminal


def ballot(
    registry: Registry,
    nominees: Annotated[
        Path | None, typer.Argument(metavar="[NOMINEES]", help="The offices and their candidates.")
    ] = None,
    terms: TermsFile = None,
    out: Annotated[
        Path | None,
        typer.Option(
            "--out",
            "--report",
            metavar="PAGE.html",
            help="Write a page for printing, with a tally sheet for each round.",
        ),
    ] = None,
    overwrite: Overwrite = False,
    title: Title = "",
    seats: Annotated[
        list[str] | None, repeated("--seats", "OFFICE=N", "An office's seats.")
    ] = None,
    one_office_each: Annotated[
        bool, typer.Option("--one-office-each", help="Say that a person wins at most one office.")
    ] = False,
    limit: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="Say that a ballot may have N names.")
    ] = None,
    limit_per_office: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="Say that an office may have N names.")
    ] = None,
    ignore: Annotated[
        list[str] | None, repeated("--ignore", "COLUMN", "Leave out a column of the nominees.")
    ] = None,
    withdrawn: Annotated[
        list[str] | None, repeated("--withdrawn", "OFFICE=NAME", "Leave a nominee off the paper.")
    ] = None,
) -> Reply:
    """Print a blank ballot paper and blank tally sheets.

    NOMINEES is an election file without ballots, or a table with each office's candidates under
    its name. It is not needed if the terms have the nominees.

    Example: execvote ballot --terms terms.toml --out papers.html
    """
    from execvote_plugins.officer import ballot_paper, outputs, source
    from execvote_plugins.officer.open_terms import before_the_vote, with_choices
    from execvote_plugins.officer.procedure import Method
    from execvote_plugins.officer.settings import flag_names, settle
    from execvote_plugins.toolkit import as_reweighting

    flags = {
        "nominees": nominees and str(nominees),
        "title": title,
        "seats": {k: toml_or_text(n) for k, n in pairs("--seats", seats, last=True).items()},
        "one_office_each": one_office_each,
        "ignore": ignore,
        "limit": limit,
        "limit_per_office": limit_per_office,
    }
    settings = settle(terms, {k: v for k, v in flags.items() if v}, withdrawn or (), registry)
    rule, fingerprint = settings.rule(registry), settings.terms.fingerprint
    by_hand, by_lot = as_reweighting(rule.plugin), rule.tie_break == "lot"
    method = Method(
        _slate(settings), settings.terms, settings.reading, by_hand, by_lot, before_vote=True
    )
    heading = settings.values.get("title") or "Ballot paper"
    questions = ballot_paper.questions(method)
    instructions = list(ballot_paper.instructions(method))
    still_open = list(
        map(with_choices, before_the_vote(method.slate, method.terms, settings.values))
    )
    warnings, pages = [], None
    if added := settings.terms.added:
        warnings.append(f"the fingerprint does not cover {flag_names(added)}: put it in the terms.")
    if out:
        from execvote_plugins.officer.pages import blank

        inputs = source.input_files(settings.sources, settings.reading)
        outputs.require_free("--out", out, inputs, overwrite=overwrite)
        write_file(out, blank.blank_page(heading, method, rule.name, settings.values.get("seed")))
        pages = len(blank.ballot_pages(heading, method))

    def data() -> dict[str, Any]:
        return {
            "offices": [question.to_json() for question in questions],
            "instructions": instructions,
            "reopen": settings.terms.reopen,
            "fingerprint": fingerprint,
            "open": still_open,
            "page": out and str(out),
            "ballot_pages": pages,
            "warnings": warnings,
        }

    def show(terminal: Terminal) -> None:
        if pages:
            terminal.say(
                f"A ballot paper of {plural(pages, 'page')} for "
                f"{plural(len(questions), 'office')}, and then the tellers' pages:"
            )
            terminal.verbatim(str(out))
        else:
            _show_ballot(heading, instructions, questions, terminal)
            terminal.say()
        if fingerprint:
            terminal.say("The fingerprint of the terms:")
            terminal.verbatim(fingerprint)
        if still_open:
            terminal.heading("Still open in the terms")
            for text in still_open:
                terminal.say(text, bullet="- ")
        if by_hand and not out:
            _show_sheet(method, questions, terminal)

    return Reply(data, show, warnings)


def _slate(settings: "Settings") -> Slate:
    """The nominees of the terms, or else of NOMINEES, without the option to re-open."""
    from execvote_plugins.officer.terms_file import nominees_in

    terms, values = settings.terms, settings.values
    if not terms.slate and "nominees" not in values:
        raise InputError(
            "Missing argument 'NOMINEES'. Name the list of nominees, or --terms that have them."
        )
    slate = terms.slate or nominees_in(
        values["nominees"], values.get("nominees_encoding"), values.get("ignore", ())
    )
    offices = {
        o.name: attrs.evolve(o, candidates=[n for n in o.candidates if not terms.is_option(n)])
        for o in slate.declared
    }
    with located("--seats"):
        for typed, number in values.get("seats", {}).items():
            name = match(typed, offices, "office")
            offices[name] = attrs.evolve(offices[name], seats=number)
        return Slate(offices.values(), values.get("one_office_each", slate.one_office_each))


def _show_ballot(
    title: str, instructions: list[str], questions: list["Question"], terminal: Terminal
) -> None:
    terminal.heading(title)
    terminal.say(" ".join(instructions))
    for question in questions:
        terminal.heading(question.heading)
        if question.note:
            terminal.say(question.note)
        for name in question.choices:
            terminal.say(name, indent=2, bullet="[ ] " if question.has_boxes else "")


def _show_sheet(method: "Method", questions: list["Question"], terminal: Terminal) -> None:
    counted = [question for question in questions if not question.declared]
    lines = range(min(sum(question.seats for question in counted), _MOST_PILES))
    if not lines:
        return
    terminal.heading("Tally sheet for round ____")
    terminal.say(
        "Sort the notes by their number of lines. For each name, count its notes in each pile, "
        "multiply by the pile's weight, and add. The highest sum is elected, and gets a line on "
        "every note. --out PAGE.html writes the whole procedure, and a sheet for each round."
    )
    terminal.say()
    weights = [f"× {method.weight(number)}" for number in lines]
    rows = [
        [f"{name} ({question.office})", *["____"] * (len(lines) + 1)]
        for question in counted
        for name in question.candidates
    ]
    header = ["name", *(plural(number, "line") for number in lines), "sum"]
    terminal.table(header, [["weight", *weights, ""], *rows], split=True)
