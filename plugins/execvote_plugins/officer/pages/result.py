"""The pages on a finished count: the result for the members, and the declaration to sign.

Nothing on them comes from a single row of a ballot file, and they name no folder. They have no hash
of an input, against which guesses at a small file could be tried.
"""

import hashlib
from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

import attrs

from execvote import Candidate
from execvote.host import fold
from execvote_plugins.officer import effects, explain, source, wording
from execvote_plugins.officer.pages.rendering import render
from execvote_plugins.officer.pages.rounds import round_views
from execvote_plugins.officer.procedure import Method, lot_order, procedure
from execvote_plugins.officer.record import FEW, Record
from execvote_plugins.officer.review import Review
from execvote_plugins.officer.stages import PAPERS_RULE
from execvote_plugins.officer.steps import Step
from execvote_plugins.officer.stored_election import dumps
from execvote_plugins.toolkit import as_reweighting
from execvote_plugins.toolkit.ballots.log import read_as_text
from execvote_plugins.toolkit.ballots.options import as_flags
from execvote_plugins.toolkit.ballots.turnout import unmarked

_ELECTION_FILE = "toml"
_LANDMARKS = {"report": b'<section id="winners"', "declaration": b'<section id="signatures"'}


class Seat(NamedTuple):
    """A seat as it is now, and `how` its winner came to it, or why it has none."""

    name: str
    winner: str | None
    approvals: int | Fraction
    how: str


def result_page(
    record: Record, steps: Sequence[Step], review: Review, record_sha256: str | None
) -> str:
    """The page for members."""
    count, last = steps[0], steps[-1]
    election, options = count.election, source.without_folders(record.options)
    values: dict[str, Any] = {
        "rule_options": source.without_folders(count.rule.options),
        "flags": as_flags(options),
    }
    if _why_withheld(record):
        return _render("result.html", record, steps, review, record_sha256, **values)
    rule, texts = as_reweighting(count.rule.plugin), explain.round_texts(count, review)
    method = Method(
        election.slate, count.poll.terms, options, rule, count.by_lot, _keeps_first_names(record)
    )
    values |= {
        "satisfaction": [election.size(level) for level in election.satisfaction(last.winners)],
        "surprises": explain.surprises(count, review),
        "round_texts": texts,
        "rounds": round_views(count, texts),
        "replacements": [(s, round_views(s, explain.replacement_rounds(s))) for s in steps[1:]],
        "method": method,
        "procedure": procedure(method),
        "is_papers_rule": count.rule.name == PAPERS_RULE,
        "lot": lot_order(election.slate, count.seed) if count.by_lot else (),
    }
    return _render("result.html", record, steps, review, record_sha256, **values)


def declaration_page(
    record: Record, steps: Sequence[Step], review: Review, record_sha256: str | None
) -> str:
    """The one page that the returning officer signs."""
    tied = any(round_.tied_with or round_.other_tie for step in steps for round_ in step.rounds)
    return _render("declaration.html", record, steps, review, record_sha256, tied=tied)


def is_own_page(path: Path, kind: str, record: Record, record_sha256: str) -> bool:
    """Whether `path` has a "report" or a "declaration", as `kind` says, of this very count.

    A page of an earlier release has no mark of its count, but states the hash of its record.
    """
    with suppress(OSError):
        page = path.read_bytes() if path.is_file() else b""
        marks = _count_mark(record), f"<code>{record_sha256}</code>"
        return _LANDMARKS[kind] in page and any(mark.encode() in page for mark in marks)
    return False


def _count_mark(record: Record) -> str:
    """What tells this count from all others, and stays through replacements."""
    return hashlib.sha256(record.salt.encode(errors="backslashreplace")).hexdigest()


def _why_withheld(record: Record) -> str:
    """Why the pages may have no figure and no loser's name. It is empty if they may."""
    poll, shows = record.poll, "so a sum could show how one of them voted."
    if record.weights and record.weights.rare:
        return f"Ballots count by weight, and few members share some weights, {shows}"
    for office in map(fold, poll.terms.electorates):
        own = [fold(column.office) == office for column in poll.cast.slate.columns]
        voters = int(poll.cast.counts[poll.cast.marks[:, own].any(axis=1)].sum())
        inside = voters * poll.ballots // poll.cast.voters  # any weights are all equal
        if inside < FEW or 0 < poll.ballots - inside < FEW:
            return f"Few who voted are inside an office's electorate, or few outside, {shows}"
    listed = poll.terms.slate or record.options.keys() & {"nominees", "answers"}
    if record.input.lenient and not (listed or record.input.format == _ELECTION_FILE):
        return "The candidates were taken from the ballots, so one may be a voter's own words."
    return ""


def _render(
    template: str,
    record: Record,
    steps: Sequence[Step],
    review: Review,
    record_sha256: str | None,
    **values: Any,
) -> str:
    count, last, withheld = steps[0], steps[-1], _why_withheld(record)
    verdicts = list(filter(None, (review.fairness, review.power)))
    return render(
        template,
        record.title or "Election result",
        last.election.slate,
        count.poll.terms,
        record=record,
        record_sha256=record_sha256,
        count_mark=_count_mark(record),
        read_as=[read_as_text(attrs.asdict(entry)) for entry in record.input.read_as],
        steps=steps,
        count=count,
        poll=count.poll,
        withheld=withheld,
        review=None if withheld else review,
        verdicts=verdicts,
        shortfalls=[fairness for fairness in verdicts if fairness.verdict.status == "violated"],
        seats=list(_seats(steps)),
        unmarked=unmarked(count.poll.cast),
        chosen_later=_chosen_later(record, last),
        effects=effects,
        explain=explain,
        wording=wording,
        **values,
    )


def _chosen_later(record: Record, last: Step) -> str:
    """The terms that flags settled after the vote, with their values."""
    rule, terms = record.settings, last.poll.terms
    used = attrs.asdict(rule) | {"set": source.without_folders(rule.options)}
    used |= source.without_folders(record.options) | dict(terms.later)
    keys = [*terms.added, *terms.later]
    if not terms.content:  # all is open then, but these are what a count stops for
        keys += ["keep", *["seed"] * last.by_lot]
        keys += ["rule"] * (last.election.power_setting != "equal")
    return ", ".join(f"{key} = {dumps(used[key])}" for key in dict.fromkeys(keys) if key in used)


def _seats(steps: Sequence[Step]) -> Iterator[Seat]:
    count, last = steps[0], steps[-1]
    poll, declared_as = count.poll, count.election.slate.declared_as
    how = dict.fromkeys(count.declared, "unopposed")
    how |= {round_.office: f"round {number}" for number, round_ in enumerate(count.rounds, 1)}
    for number, step in enumerate(steps[1:], 1):
        how |= {seat: f"replacement {number}" for seat, _ in step.leaving}
    for seat, name in last.winners.items():
        if name is None:
            yield Seat(seat, None, 0, "re-opened" if seat in last.reopened else "vacant")
        else:
            approvals = poll.votes.of(poll.support[Candidate(declared_as[seat], name)])
            yield Seat(seat, name, approvals, how.get(seat, "the count"))


def _keeps_first_names(record: Record) -> bool:
    """Whether all ballots came from election files, which alone keep the order of writing."""
    kinds = {Path(file.name).suffix.lower() for file in record.ballot_files}
    return record.input.format == _ELECTION_FILE and len(kinds) <= 1
