"""`execvote replace`."""

from fractions import Fraction
from itertools import zip_longest
from typing import TYPE_CHECKING, Annotated, Any

import attrs
import typer

from execvote import Allocation, ExecvoteError, InputError, Slate
from execvote.host import Registry, Reply, Terminal, fold, located, match, require_file
from execvote_plugins.commands.count import Declaration, Report
from execvote_plugins.commands.flags import DEFAULT_SECONDS, Overwrite, Seconds, repeated
from execvote_plugins.commands.verify import RecordFile
from execvote_plugins.officer import wording

if TYPE_CHECKING:
    from execvote_plugins.officer.steps import Step


def replace(
    registry: Registry,
    path: RecordFile,
    office: Annotated[
        list[str], repeated("--office", "OFFICE", "An office, or a seat, to fill anew.")
    ],
    winner: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME",
            help="Who leaves, once for each --office. It picks her seat, and is needed if she is "
            "herself a replacement.",
        ),
    ] = None,
    report: Report = None,
    declaration: Declaration = None,
    one_office_each: Annotated[
        bool | None,
        typer.Option(
            "--one-office-each/--no-one-office-each",
            help="Whether a name under several offices is one person, if the count left it open.",
            show_default=False,
        ),
    ] = None,
    reopen_decides: Annotated[
        str | None,
        typer.Option(
            metavar="seats|winners",
            help="What the option to re-open decides, if the terms and the count left it open.",
        ),
    ] = None,
    rule: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="greedy-power-pav or greedy-pav, where the count's rule cannot resume.",
        ),
    ] = None,
    overwrite: Overwrite = False,
    seconds: Seconds = None,
) -> Reply:
    """Strike an office's winner, elect a replacement, and add the step to the record.

    The other winners stay. One more round is run: the rule's own if it can resume, else one of
    greedy-pav. Several winners are all struck first, and their seats are then filled together.
    Whoever was struck stays struck. This election's earlier pages are replaced.

    Example: execvote replace record.json --office Defense --report result.html
    """
    from execvote_plugins.officer import (
        audit,
        explain,
        locks,
        open_terms,
        outputs,
        record,
        record_file,
        rounding,
        source,
    )
    from execvote_plugins.officer.pages.result import is_own_page
    from execvote_plugins.officer.publish import prepare
    from execvote_plugins.officer.review import review
    from execvote_plugins.officer.steps import POWER_RULE, replacement

    limit = seconds or DEFAULT_SECONDS
    with located(path):
        require_file(path)
    outputs.require_writable("the record", path)
    with locks.exclusive(path, seconds):
        kept, used = record_file.load(path), [path]
        for kind, page in ("report", report), ("declaration", declaration):
            if page:
                own = is_own_page(page, kind, kept, source.sha256(path))
                outputs.require_free(f"--{kind}", page, used, overwrite=overwrite or own)
                used.append(page)
        with located(path):
            try:
                steps = audit.redo(kept, registry, limit)
            except audit.Mismatch as mismatch:
                message = f"{path} does not verify, so nobody is replaced: {mismatch}"
                raise ExecvoteError(message) from mismatch
            seats = _seats(kept.poll.cast.slate, steps[-1].winners, office, winner)
            if not winner:
                _require_first_holders(steps, seats)
            request = steps, seats, registry, limit, one_office_each, reopen_decides
            step = replacement(*request, rule)
            stands_in = not rule and step.rule.name != steps[0].rule.name
            if stands_in and step.election.power_setting != "equal":
                open_terms.require_same_successors(step, replacement(*request, POWER_RULE))
            newcomers = {seat: step.winners[seat] for seat in seats}
            open_terms.require_accepted_winners(attrs.evolve(step, winners=newcomers))
            error = Fraction(kept.poll.votes.of(kept.weights.rounding if kept.weights else 0))
            for doubt in rounding.doubts(step, error):
                raise InputError(f"{doubt} Then count again. Nobody is replaced.")
        count, steps = steps[0], [*steps, step]
        kept = attrs.evolve(kept, **record.results(steps))
        reviewed = review(count, registry) if report or declaration else None
        written = prepare(kept, steps, reviewed, path, report, declaration).write()
    warnings = reviewed.warnings if reviewed else []

    def data() -> dict[str, Any]:
        return {
            "rule": step.rule.name,
            "counted_with": count.rule.name,
            "voters": count.poll.ballots,
            "winners": dict(step.winners),
            "rounds": [round_.to_json() for each in steps for round_ in each.rounds],
            "approvals": count.poll.approvals_json(),
            "reopened": list(step.reopened),
            "replacements": kept.replacements,
            **written.to_json(),
            "warnings": warnings,
        }

    def show(terminal: Terminal) -> None:
        terminal.heading(f"Replacement {len(steps) - 1}")
        for text in [*explain.replacement_texts(count, step), *explain.replacement_rounds(step)]:
            terminal.say(text)
        wording.show_winners("Winners now", step.winners, terminal)
        written.show(terminal)

    return Reply(data, show, warnings)


def _require_first_holders(steps: "list[Step]", seats: list[str]) -> None:
    """A command that is run twice must not strike the successor too."""
    for seat, before in reversed(steps[-1].struck):
        if seat in seats and (holder := steps[-1].winners[seat]):
            raise InputError(
                f'"{holder}" has already replaced "{before}" in "{seat}". If "{holder}" leaves '
                "too, say so with --winner. Nothing is changed."
            )


def _seats(
    slate: Slate, winners: Allocation, offices: list[str], leaving: list[str] | None
) -> list[str]:
    """The seats that all `--office` and `--winner` mean."""
    if leaving and len(leaving) != len(offices):
        raise InputError("give --winner once for each --office, in the same order, or not at all.")
    seats = [_seat(slate, winners, *pair) for pair in zip_longest(offices, leaving or ())]
    for seat in seats:
        if seats.count(seat) > 1:
            raise InputError(f'--office names "{seat}" twice. Name each seat once.')
    return seats


def _seat(slate: Slate, winners: Allocation, office: str, winner: str | None) -> str:
    """The seat that `--office` and `--winner` mean."""
    named = {seat: (seat,) for seat in winners} | dict(slate.seats)
    seats = named[office := match(office, named, "office")]
    holders = ", ".join(f'"{seat}" has {winners[seat] or "nobody"}' for seat in seats)
    if winner is not None:
        seats = tuple(seat for seat in seats if fold(winners[seat] or "") == fold(winner))
        if not seats:
            raise InputError(f'"{winner}" does not hold "{office}": {holders}. Nothing is changed.')
    if len(seats) > 1:
        raise InputError(
            f'"{office}" has several seats: {holders}. Name one with --office, or add --winner.'
        )
    return seats[0]
