"""`execvote prove`."""

from fractions import Fraction
from pathlib import Path
from typing import Annotated

import typer

from execvote import InputError, NotApplicable, Rule
from execvote.host import (
    Choice,
    Registry,
    Reply,
    Terminal,
    located,
    parse_choice,
    plural,
    read_text,
    write_file,
)
from execvote_plugins.commands.flags import Overwrite, RuleFlags, repeated
from execvote_plugins.officer.outputs import require_free
from execvote_plugins.toolkit.certificates.checking import flaw
from execvote_plugins.toolkit.certificates.files import certificate_text, parse_certificate
from execvote_plugins.toolkit.certificates.finding import (
    DEFAULT_OFFICES,
    MOST_OFFICES,
    certify,
    require_axiom,
    weights_of,
)

_SCOPE = "It holds however ties are broken, as long as no person stands twice."


def prove(
    registry: Registry,
    rule: Annotated[str, typer.Argument(metavar="RULE", help="A rule built on Reweighting.")],
    axiom: Annotated[str, typer.Argument(metavar="AXIOM", help="gjr or partial-jr.")],
    settings: Annotated[
        list[str] | None, repeated("--set", "KEY=VALUE", "A rule's option, as a TOML value.")
    ] = None,
    offices: Annotated[
        int | None,
        typer.Option(
            min=1,
            max=MOST_OFFICES,
            metavar="K",
            help=f"Go up to K offices. The default is {DEFAULT_OFFICES}.",
        ),
    ] = None,
    save: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the certificate, as JSON.")
    ] = None,
    overwrite: Overwrite = False,
    check: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Check a saved certificate instead.")
    ] = None,
) -> Reply:
    """Prove that a rule meets an axiom in every election of up to some number of offices.

    The proof is a certificate, which --check confirms in whole numbers and with no solver.

    Example: execvote prove greedy-pav gjr --save certificate.json
    """
    if check and (save or offices):
        raise InputError("--check takes neither --save nor --offices. Remove them.")
    if save:
        require_free("--save", save, overwrite=overwrite)
    chosen = RuleFlags(settings).rule(rule, registry)
    judge = registry.choose("axioms", parse_choice(axiom))
    try:
        require_axiom(judge.plugin)
        if check:
            return _check(chosen, judge.label, check)
        return _prove(chosen, judge.label, offices or DEFAULT_OFFICES, save)
    except NotApplicable as error:
        raise InputError(f"cannot prove {judge.label} for {chosen.label}: {error}") from None


def _prove(rule: Choice[Rule], axiom: str, offices: int, save: Path | None) -> Reply:
    certificate = certify(*_weights(rule, offices))
    proved = len(certificate.proofs)
    if save:
        write_file(save, certificate_text(certificate))

    def show(terminal: Terminal) -> None:
        terminal.heading(_statement(rule, axiom, proved))
        if proved < offices:
            beyond = (
                f"None was found for {proved + 1} offices, where `execvote hunt` may refute it."
            )
        else:
            beyond = "More offices were not tried."
        terminal.say(f"A certificate was checked in whole numbers. {_SCOPE} {beyond}")
        if save:
            terminal.say()
            terminal.verbatim(f"Saved as {save}")

    return Reply(lambda: {"holds_up_to": proved}, show)


def _check(rule: Choice[Rule], axiom: str, file: Path) -> Reply:
    with located(file):
        certificate, claim = parse_certificate(read_text(file))
    weights, in_order = _weights(rule, min(claim, MOST_OFFICES))
    if claim != len(certificate.proofs):
        fault = f"it claims {plural(claim, 'office')}, but has {len(certificate.proofs)} proofs"
    elif claim > MOST_OFFICES:
        raise InputError(f"{file}: no more than {MOST_OFFICES} offices can be checked.")
    else:
        fault = flaw(certificate, weights, in_order) or ""

    def show(terminal: Terminal) -> None:
        if fault:
            terminal.heading("The certificate does not prove what it claims")
        else:
            terminal.heading(_statement(rule, axiom, claim))
            terminal.say(f"The certificate was checked against the rule's own weights. {_SCOPE}")

    return Reply(
        lambda: {"holds_up_to": None if fault else claim},
        show,
        errors=[f"{file} is no certificate for {rule.label}: {fault}."] if fault else [],
    )


def _weights(rule: Choice[Rule], offices: int) -> tuple[tuple[Fraction, ...], bool]:
    return rule.origin.call(weights_of, rule.plugin, offices)


def _statement(rule: Choice[Rule], axiom: str, offices: int) -> str:
    return f"{rule.label} meets {axiom} in every election of up to {plural(offices, 'office')}"
