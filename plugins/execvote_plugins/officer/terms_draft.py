"""Drafting a terms file from what a reading found, and from what it could not explain."""

import textwrap
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import attrs

from execvote import Office, Reading, Slate
from execvote.host import printable
from execvote_plugins.officer.terms import unopposed
from execvote_plugins.officer.terms_file import VERSION
from execvote_plugins.toolkit import election_text
from execvote_plugins.toolkit.ballots.log import quoted
from execvote_plugins.toolkit.ballots.stops import Stop

# The offices' tables say these, or they are not for the terms.
_NOT_KEYS = ("nominees", "nominees_encoding", "answers", "seats", "power", "accept")
_HEADING = (
    "These terms were drafted from the ballots. Check every office and name, and add any nominee "
    "whom nobody marked. The order of the names breaks ties."
)
_HOW_TO_CHOOSE = (
    "Settle each OPEN point before you count. To choose, take the # off a line. A key may "
    "stand only once, so join the values of lines with the same key."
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
            others.append(office)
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
    if placed and (offices := unopposed(Slate(placed, slate.one_office_each))):
        cause = f'"{offices[0]}" is unopposed. Declare it outside the joint count, or count it.'
        stops.append(Stop(cause, [{"unopposed": "declare"}, {"unopposed": "count"}]))
    lines = [*_comment(_HEADING), *election_text(keys)]
    if stops:
        lines += ["\n", *_comment(_HOW_TO_CHOOSE)]
    for stop in stops:
        lines += ["\n", *_open_point(stop)]
    lines += election_text({"offices": list(map(_table, placed))})
    for office in others:
        lines += ["\n", *_comment("If this is an office, correct its names and take the # off.")]
        lines += _disabled({"offices": [_table(office)]})
    return Draft("".join(lines), [stop.cause for stop in stops])


def _table(office: Office) -> dict[str, Any]:
    table: dict[str, Any] = {"name": office.name, "candidates": list(office.candidates)}
    table |= {"seats": office.seats} if office.seats > 1 else {}
    return table | ({} if office.power is None else {"power": str(office.power)})


def _open_point(stop: Stop) -> Iterator[str]:
    ways = ["Add it to the office's candidates, or choose:"] if stop.names else []
    ways += ["If it is right as it is, count with --accept REASON."] * (
        stop.acceptable and not ways
    )
    yield from _comment(" ".join(["OPEN:", stop.cause, *ways]))
    for number, choice in enumerate(c for c in stop.choices if c.keys().isdisjoint(_NOT_KEYS)):
        yield from ["#   or\n"] if number else []
        yield from _disabled(choice)


def _comment(text: str) -> Sequence[str]:
    return [f"# {line}\n" for line in textwrap.wrap(printable(text), 78, break_on_hyphens=False)]


def _disabled(content: Mapping[str, Any]) -> list[str]:
    lines = "".join(election_text(content)).strip().split("\n")
    return [f"# {line}\n" for line in lines]
