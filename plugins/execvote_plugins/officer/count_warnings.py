"""Warnings on what the terms should have settled, and on what a record gives away."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from execvote import InputError
from execvote.host import plural
from execvote_plugins.officer import record
from execvote_plugins.officer.inputs import FEW, PollReading
from execvote_plugins.officer.steps import Step
from execvote_plugins.officer.terms import unopposed
from execvote_plugins.toolkit.ballots.draft import is_like_option
from execvote_plugins.toolkit.ballots.log import quoted


def on_terms(count: Step, *, seed_given: bool) -> Iterator[str]:
    """What a term would settle, or what suggests that one is misspelt."""
    poll, slate = count.poll, count.election.slate
    terms = poll.terms
    if count.by_lot and not seed_given:
        yield "the lot was drawn with the seed 0, since none was given. State one with --seed."
    if not terms.content and (offices := unopposed(slate)):
        risk = " with the other offices, so that a sure winner may lower her voters' weight"
        yield (
            f"{quoted(offices)}: unopposed, but counted{risk if slate.declared[1:] else ''}. "
            'The term unopposed = "declare" of --terms avoids that.'
        )
    names = dict.fromkeys(name for _, name in slate.columns)
    if options := list(filter(is_like_option, names)):
        yield (
            f"{quoted(options)} is counted as a person. If it is the option to re-open "
            "nominations, name it with the term reopen of --terms."
        )


def on_publishing(read: PollReading, save: Path | None) -> Iterator[str]:
    """What the page, or a record in `save`, would show of members. Ask before they are written."""
    if marked := read.marked_by_weight:
        yield (
            f"the record and the page's sums can give away how members voted: the weight of "
            f"{plural(marked, 'ballot')} is shared by fewer than {FEW}, which marks them. Give "
            "both to the auditors only, unless those members vote openly."
        )
    with suppress(InputError):
        earlier = record.load(save).poll if save and record.is_record(save) else None
        cast = read.poll.cast
        if earlier and earlier.cast != cast and earlier.cast.slate == cast.slate:
            yield (
                f"{save} held other ballots for these offices. If it was published, do not publish "
                "this one: two records that differ by one member show her vote."
            )
