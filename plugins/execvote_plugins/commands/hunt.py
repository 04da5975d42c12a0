"""`execvote hunt`."""

import contextlib
import sys
from pathlib import Path
from typing import Annotated, Any

import typer

import execvote
from execvote import Ballot, Hunt
from execvote.host import (
    Evidence,
    Registry,
    Reply,
    Terminal,
    located,
    parse_choice,
    plural,
    write_file,
)
from execvote_plugins.commands.flags import (
    DomainFlag,
    Overwrite,
    RuleFlags,
    domain_of,
    positive,
    with_flags,
)
from execvote_plugins.toolkit.witness_file import IMPOSSIBLE, about_ties, witness_text


@with_flags
def hunt(
    registry: Registry,
    rule: Annotated[str, typer.Argument(metavar="RULE", help="The rule to refute.")],
    axiom: Annotated[
        str, typer.Argument(metavar="AXIOM", help="The axiom that it should violate.")
    ],
    method: Annotated[
        list[str] | None,
        typer.Option(metavar="M", help="A search; the default is all. Repeatable."),
    ] = None,
    offices: Annotated[
        int | None, typer.Option(min=1, metavar="K", help="Search among elections with K offices.")
    ] = None,
    seconds: Annotated[
        float, typer.Option(metavar="T", callback=positive, help="The limit for all searches.")
    ] = 45,
    domain: DomainFlag = None,
    save: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write the counter-example as an election file."),
    ] = None,
    overwrite: Overwrite = False,
    *,
    rule_flags: RuleFlags,
) -> Reply:
    """Search for an election on which a rule violates an axiom.

    The searches share the time of --seconds. What they find is confirmed, then shrunk.

    Example: execvote hunt greedy-pav gjr --offices 6 --save witness.toml
    """
    chosen, judge = rule_flags.rule(rule, registry), registry.choose("axioms", parse_choice(axiom))
    with located("--method"):
        methods = [registry.choose("searches", parse_choice(name)) for name in method or ()] or None
    if save:  # before the search, so that no find is lost to a mistyped path
        from execvote_plugins.officer.outputs import require_free

        require_free("--save", save, overwrite=overwrite)
    with _waiting(f"Searching for up to {seconds:g} s"):
        result = execvote.hunt(
            chosen,
            judge,
            methods=methods,
            offices=offices,
            domain=domain_of(domain),
            seconds=seconds,
            seed=rule_flags.seed,
            executor="processes",  # a watched worker, in case the rule hangs or exits
            plugins=registry,
        )
    promises, broken = chosen.promised(judge), []
    if (evidence := result.evidence) is not None:
        broken = [promise for promise in promises if promise.covers(evidence.election)]
        if save:
            write_file(save, witness_text(evidence, str(save)))
    guarantee = ""
    if promises and not broken:
        promise = promises[0]
        verb = "guarantees" if promise.proof else "claims"
        condition = "" if promise.power == "subjective" else f", with {promise.power} power only"
        claim = f"{chosen.label} {verb} {judge.label}{condition}"
        guarantee = f"{claim} (on the word of {chosen.origin.package})."
    return Reply(
        result.to_json,
        lambda terminal: _show(result, guarantee, save, terminal),
        errors=[chosen.broken(promise) for promise in broken[:1]],
    )


def _waiting(text: str) -> contextlib.AbstractContextManager[Any]:
    if not sys.stderr.isatty():
        return contextlib.nullcontext()
    from rich.console import Console

    return Console(stderr=True).status(text)


def _show(result: Hunt, guarantee: str, save: Path | None, terminal: Terminal) -> None:
    if result.evidence is None:
        terminal.heading(f"No counter-example to {result.axiom} was found for {result.rule}")
        terminal.say(f"A search proves nothing by finding none. {guarantee}")
    else:
        _show_evidence(result.evidence, guarantee, terminal)
    if result.holds_up_to:
        terminal.say()
        offices = plural(result.holds_up_to, "office")
        terminal.say(f"A certificate proves {result.axiom} in every election of up to {offices}.")
    terminal.heading("Tried")
    for attempt in result.tried:
        terminal.say(str(attempt), bullet="- ")
    if save:
        terminal.say()
        terminal.verbatim(f"Saved as {save}" if result.found else f"Nothing was written to {save}")


def _show_evidence(evidence: Evidence, guarantee: str, terminal: Terminal) -> None:
    election, offices = evidence.election, list(evidence.winners)
    size = f"{plural(election.voters, 'voter')}, {plural(len(offices), 'office')}"
    terminal.heading(f"{evidence.rule} violates {evidence.axiom}: {size}")
    terminal.say(f"{evidence.witness['explanation']} {guarantee}")
    terminal.say()
    subjective = election.power is None
    rows = [
        [f"{ballot.count:,}", *(_cell(ballot, office, subjective) for office in offices)]
        for ballot in election.ballots
    ]
    if election.power and election.power_setting != "equal":
        rows.append(["power", *(str(election.power[office]) for office in offices)])
    rows.append(["winner", *(evidence.winners[office] or "-" for office in offices)])
    if after := evidence.witness.get("after"):
        rows.append(["after the change", *(after.get(office) or "-" for office in offices)])
    terminal.table(["voters", *offices], rows, right=[0], split=True)
    terminal.say(about_ties(evidence))
    if evidence.can_be_met is False:
        terminal.say(IMPOSSIBLE)
    if subjective:
        terminal.say("In brackets: what the office is worth to these voters.")


def _cell(ballot: Ballot, office: str, subjective: bool) -> str:
    names = " ".join(ballot.approves[office]) or "-"
    return f"{names} ({ballot.power[office]})" if subjective else names
