"""Winners, rounds and verdicts in words that a party member can follow."""

import itertools
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

from execvote import Allocation, Reading, Round, Verdict, Verdicts
from execvote.host import Terminal, plural

VACANT = "(vacant)"
VERDICT_STYLES = {"holds": "green", "violated": "red", "undecided": "yellow", "error": "bold red"}


def number(value: Fraction) -> str:
    """An exact number, with its decimals where that helps.

    >>> number(Fraction(3)), number(Fraction(5, 6)), number(Fraction(1, 3) ** 30 + 7)
    ('3', '5/6 (0.83)', 'about 7.00')
    """
    if value and not 10**-100 < abs(value) < 10**100:  # past what floats, and readers, can take
        return f"about {Decimal(value.numerator) / value.denominator:.2e}"
    if value.denominator == 1:
        return f"{int(value):,}"
    decimals = f"{float(value):,.2f}" if abs(value) >= Fraction(1, 10) else f"{float(value):.2g}"
    return f"{value} ({decimals})" if value.denominator < 10**12 else f"about {decimals}"


def amount(value: int | Fraction) -> str:
    """A number of votes, exactly.

    >>> amount(1200), amount(Fraction(24001, 20)), amount(Fraction(4, 3))
    ('1,200', '1,200.05', '1 + 1/3')
    """
    whole, part = divmod(value, 1)
    for digits in range(1, 16 if part else 0):
        if 10**digits % part.denominator == 0:
            return f"{whole:,}.{int(part * 10**digits):0{digits}}"
    return mixed(value)


def mixed(value: int | Fraction) -> str:
    """A sum as a teller writes it.

    >>> mixed(Fraction(7)), mixed(Fraction(5, 6)), mixed(Fraction(12001, 3))
    ('7', '5/6', '4,000 + 1/3')
    """
    whole, part = divmod(value, 1)
    return " + ".join(([f"{whole:,}"] if whole or not part else []) + ([str(part)] if part else []))


def listing(names: Sequence[str]) -> str:
    """All of `names` in a sentence.

    >>> listing(["Ada"]), listing(["Ada", "Ben", "Cy"])
    ('Ada', 'Ada, Ben and Cy')
    """
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def some(names: Sequence[str], room: int = 120) -> str:
    """A list that stays readable: the names that fit `room` characters, and how many are left.

    >>> some(["Ada", "Ben"], room=3), some(["Ada", "Ben", "Cleo", "Dev"], room=10)
    ('Ada, Ben', 'Ada, Ben and 2 more')
    """
    lengths = itertools.accumulate(len(name) + 2 for name in names)
    fit = max(1, sum(length <= room for length in lengths))
    if fit + 1 >= len(names):
        return ", ".join(names)
    return f"{', '.join(names[:fit])} and {len(names) - fit:,} more"


def round_text(step: Round, by_lot: bool = False) -> str:
    parts = step.score_parts or (step.score,)
    unit = step.unit.removesuffix("s") if parts == (Fraction(1),) else step.unit
    text = f"{step.candidate} wins {step.office} with {', then '.join(map(number, parts))} {unit}."
    if step.note:
        text += f" {step.note}"
    if step.tied_with:
        others = some([f"{name} ({office})" for office, name in step.tied_with])
        text += f" Tied with {others}; {'the lot' if by_lot else 'the declared order'} decides."
    return text


def reading_json(reading: Reading) -> dict[str, Any]:
    """How a file was read, as JSON values. `unsettled` has what takes --accept."""
    return {"draft": False, **reading.details, "unsettled": list(reading.unsettled)}


def show_reading(reading: Reading, terminal: Terminal, ballots: int | None = None) -> None:
    """`ballots` is their number, where weights make it differ from the election's voters."""
    election = reading.election
    if reading.unsettled:
        terminal.heading("In doubt: what follows rests on a guess")
        for doubt in reading.unsettled:
            terminal.say(doubt, "yellow", bullet="- ")
        if not election.title:
            terminal.say()
    if election.title:
        terminal.heading(election.title)
    offices = plural(len(election.offices), "office")
    terminal.say(f"{plural(ballots or election.voters, 'ballot')} for {offices}.")
    for note in reading.notes:
        terminal.say(note)


def show_winners(title: str, winners: Allocation, terminal: Terminal) -> None:
    terminal.heading(title)
    terminal.table(
        ["office", "winner"], [[office, name or VACANT] for office, name in winners.items()]
    )


def verdict_text(verdict: Verdict) -> str:
    if verdict.status == "holds" and verdict.vacuous:
        return "holds vacuously"
    return verdict.status.replace("-", " ")


def show_verdicts(verdicts: Verdicts, terminal: Terminal) -> None:
    for axiom, verdict in verdicts.items():
        why = ": it asks nothing here" if verdict.status == "holds" and verdict.vacuous else ""
        terminal.say(
            f"{axiom}: {verdict_text(verdict)}{why}", VERDICT_STYLES.get(verdict.status, "")
        )
        if verdict.explanation:
            terminal.say(verdict.explanation, indent=4)
