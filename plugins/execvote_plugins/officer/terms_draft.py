"""Drafting a terms file from what a reading found, and from what it could not explain."""

import textwrap
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import attrs
import tomli_w

from execvote import Office, Reading, Slate
from execvote.host import printable
from execvote_plugins.officer.open_terms import before_the_vote
from execvote_plugins.officer.terms import Terms
from execvote_plugins.officer.terms_file import VERSION
from execvote_plugins.toolkit.ballots.log import quoted
from execvote_plugins.toolkit.ballots.stops import Stop

# The offices' tables say these, or they are not for the terms.
_NOT_KEYS = ("nominees", "nominees_encoding", "answers", "seats", "power", "accept", "paper_voters")
_HEADING = (
    "These terms were drafted from the ballots. Check every office and name, and add any nominee "
    "whom nobody marked. The order of the names breaks ties."
)
_HOW_TO_CHOOSE = (
    "Settle each OPEN point, best before the vote: the count stops for one that bears on it. To "
    "choose, take the # off a line. A key may stand only once, so join lists with the same key."
)
_FURTHER = (
    "What is not here keeps its default, which no flag can change later: anyone may vote, at any "
    "time, for any number of names, and with equal power the rule is greedy-pav. The keys roll, "
    "opens, closes, quorum, weight_column, reopen, limit, rule and tie_break go above this line. "
    "An office may have seats, power, limit, first and electorate."
)


class Draft(NamedTuple):
    """The `text` of a terms file, and a sentence on each point that it leaves `open`."""

    text: str
    open: list[str]


def drafted(reading: Reading, options: Mapping[str, Any]) -> Draft:
    """The terms for a `reading` that never stopped, and the `options` that it was read with."""
    stops: list[Stop] = list(getattr(reading, "stops", ()))
    slate = reading.election.slate
    doubted = {stop.office for stop in stops if stop.office and not stop.names}
    placed, others = [], []
    for office in slate.declared:
        names = {name for stop in stops if stop.office == office.name for name in stop.names}
        kept = [name for name in office.candidates if name not in names]
        if kept and office.name not in doubted:
            placed.append(attrs.evolve(office, candidates=kept))
        else:
            others.append(attrs.evolve(office, candidates=kept or office.candidates))
    keys = {"version": VERSION} | ({"title": t} if (t := reading.election.title) else {})
    keys |= {key: value for key, value in options.items() if key not in _NOT_KEYS}
    if unmarked := [
        e["column"] for e in reading.details.get("left_out", ()) if e["reason"] == "no marks"
    ]:
        cause = (
            f"No ballot names anyone for {quoted(unmarked)}. Add such an office, or leave it out."
        )
        stops.append(Stop(cause, [{"ignore": unmarked}]))
    if slate.one_office_each is not None:
        keys["one_office_each"] = slate.one_office_each
    offered = {key for stop in stops for choice in stop.choices for key in choice}
    values = keys | dict.fromkeys(offered & {"reopen"})
    later = before_the_vote(Slate(placed, slate.one_office_each), Terms(), values) if placed else ()
    stops += [stop for stop in later if not any(offered & {*choice} for choice in stop.choices)]
    stops = list({repr(stop.choices or stop.cause): stop for stop in stops}.values())
    if others:
        names_left = quoted([office.name for office in others])
        stops.append(Stop(f"No choice above puts {names_left} on the ballot: see the last lines."))
    lines = [*_comment(_HEADING), *_entries(keys)]
    if stops:
        lines += ["\n", *_comment(_HOW_TO_CHOOSE)]
    for stop in stops:
        lines += ["\n", *_open_point(stop)]
    lines += ["\n", *_comment(_FURTHER), *map(_table, placed)]
    for office in others:
        lines += ["\n", *_comment("If this is an office, correct its names and take the # off.")]
        lines += _disabled(_table(office))
    return Draft("".join(lines), [stop.cause for stop in stops])


def _table(office: Office) -> str:
    table: dict[str, Any] = {"name": office.name, "candidates": list(office.candidates)}
    table |= {"seats": office.seats} if office.seats > 1 else {}
    table |= {} if office.power is None else {"power": str(office.power)}
    return f"\n[[offices]]\n{''.join(_entries(table))}"


def _open_point(stop: Stop) -> Iterator[str]:
    ways = ["Add it to the office's candidates, or choose:"] if stop.names else []
    ways += ["If it is right as it is, count with --accept REASON."] * (
        stop.acceptable and not ways
    )
    yield from _comment(" ".join(["OPEN:", stop.cause, *ways]))
    for number, choice in enumerate(c for c in stop.choices if c.keys().isdisjoint(_NOT_KEYS)):
        yield from ["#   or\n"] if number else []
        yield from _disabled(_entries(choice))


def _comment(text: str) -> Sequence[str]:
    return [f"# {line}\n" for line in textwrap.wrap(printable(text), 78, break_on_hyphens=False)]


def _disabled(lines: Iterable[str]) -> list[str]:
    return [f"# {line}\n" for line in "".join(lines).strip().split("\n")]


def _entries(content: Mapping[str, Any]) -> Iterator[str]:
    """Lines that can stand anywhere above the offices: a table has dotted keys, and no header."""
    for key, value in content.items():
        if isinstance(value, dict):
            yield from (f"{key}.{tomli_w.dumps({name: own})}" for name, own in value.items())
        else:  # a list goes on one line too, so that one # makes a comment of it
            text = tomli_w.dumps({key: value}, indent=0)
            yield text.replace("[\n", "[").replace(",\n]", "]").replace(",\n", ", ")
