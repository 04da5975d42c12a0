"""The papers for a vote on paper: the ballot, the tellers' steps, and empty tally sheets."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from execvote_plugins.officer.ballot_paper import Question, instructions, questions
from execvote_plugins.officer.pages.pagination import Part, paginate
from execvote_plugins.officer.pages.rendering import PILES_ACROSS, render
from execvote_plugins.officer.procedure import Method, lot_order, procedure

_MOST_NUMBERED_PILES = 3 * PILES_ACROSS


class BlankSheet(NamedTuple):
    """A tally sheet for a `round`, or for any if that is None.

    `piles` has the lines of each pile, or None where the tellers write them in.
    """

    round: int | None
    piles: Sequence[int | None]


def ballot_pages(title: str, method: Method) -> list[list[Part]]:
    """The pages of the ballot paper."""
    return paginate(title, " ".join(instructions(method)), questions(method))


def blank_page(title: str, method: Method, rule_name: str, seed: int | None) -> str:
    """The ballot paper, and for a rule that tellers can follow, its steps and its tally sheets."""
    asked = questions(method)
    counted = [question for question in asked if not question.declared]
    return render(
        "blank.html",
        title,
        method.slate,
        method.terms,
        instructions=" ".join(instructions(method)),
        pages=ballot_pages(title, method),
        method=method,
        rule_name=rule_name,
        procedure=procedure(method),
        lot=lot_order(method.slate, seed) if method.by_lot and seed is not None else (),
        asked=asked,
        counted=counted,
        sheets=list(_sheets(counted)),
    )


def _sheets(counted: Sequence[Question]) -> Iterator[BlankSheet]:
    """Round n needs n piles, and a replacement as many as there are rounds."""
    rounds = sum(question.seats for question in counted if question.candidates)
    for number in range(1, min(rounds, PILES_ACROSS) + 1):
        yield BlankSheet(number, range(number))
    piles = range(min(rounds, _MOST_NUMBERED_PILES))
    for start in piles[::PILES_ACROSS]:
        yield BlankSheet(None, piles[start : start + PILES_ACROSS])
    if rounds > _MOST_NUMBERED_PILES:
        yield BlankSheet(None, [None] * PILES_ACROSS)
