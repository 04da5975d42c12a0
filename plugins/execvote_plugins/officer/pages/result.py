"""The pages on a finished count: the result for the members, and the declaration to sign.

Nothing on them comes from a single row of a ballot file, and they name no folder.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

from execvote import Candidate
from execvote_plugins.officer import effects, explain, source
from execvote_plugins.officer.pages.rendering import render
from execvote_plugins.officer.pages.rounds import round_views
from execvote_plugins.officer.procedure import Method, lot_order, procedure
from execvote_plugins.officer.record import Record
from execvote_plugins.officer.review import Review
from execvote_plugins.officer.settings import flag_names
from execvote_plugins.officer.stages import PAPERS_RULE
from execvote_plugins.officer.steps import Step
from execvote_plugins.toolkit import as_reweighting
from execvote_plugins.toolkit.ballots.log import read_as_text, unmarked
from execvote_plugins.toolkit.ballots.options import as_flags

_ELECTION_FILE = "toml"


class Seat(NamedTuple):
    """A seat as it is now, and `how` its winner came to it, or why it has none."""

    name: str
    winner: str | None
    approvals: int | Fraction
    how: str


def result_page(
    record: Record,
    steps: Sequence[Step],
    review: Review,
    record_sha256: str | None,
) -> str:
    """The page for members."""
    count, last = steps[0], steps[-1]
    poll, election = count.poll, count.election
    rule = as_reweighting(count.rule.plugin)
    options = source.without_folders(record.input["options"])
    method = Method(
        election.slate, poll.terms, options, rule, count.by_lot, _keeps_first_names(record)
    )
    texts = explain.round_texts(count, review)
    return _render(
        "result.html",
        record,
        steps,
        record_sha256,
        review=review,
        read_as=list(map(read_as_text, record.input["read_as"])),
        is_election_file=record.input["format"] == _ELECTION_FILE,
        satisfaction=[election.size(level) for level in election.satisfaction(last.winners)],
        round_texts=texts,
        rounds=round_views(count, texts),
        replacements=[(s, round_views(s, explain.replacement_rounds(s))) for s in steps[1:]],
        method=method,
        procedure=procedure(method),
        is_papers_rule=count.rule.name == PAPERS_RULE,
        rule_options=source.without_folders(count.rule.options),
        flags=as_flags(options),
        lot=lot_order(election.slate, count.seed) if count.by_lot else (),
    )


def declaration_page(record: Record, steps: Sequence[Step], record_sha256: str) -> str:
    """The one page that the returning officer signs."""
    tied = any(round_.tied_with or round_.other_tie for step in steps for round_ in step.rounds)
    return _render("declaration.html", record, steps, record_sha256, tied=tied)


def _render(
    template: str, record: Record, steps: Sequence[Step], record_sha256: str | None, **values: Any
) -> str:
    count, last = steps[0], steps[-1]
    return render(
        template,
        record.title or "Election result",
        last.election.slate,
        count.poll.terms,
        record=record,
        record_sha256=record_sha256,
        steps=steps,
        count=count,
        poll=count.poll,
        seats=list(_seats(steps)),
        unmarked=unmarked(count.poll.cast),
        added=flag_names(count.poll.terms.added),
        effects=effects,
        explain=explain,
        **values,
    )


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
    kinds = {
        Path(f["name"]).suffix.lower() for f in record.files if f["role"] in ("ballots", "paper")
    }
    return record.input["format"] == _ELECTION_FILE and len(kinds) <= 1
