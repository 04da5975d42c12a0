"""The footnotes of the verdict matrix. Cells with the same grounds share one, so they stay few."""

from collections.abc import Callable, Hashable, Iterator, Sequence

from execvote import Results
from execvote.host import Entry, plural
from execvote_plugins.reports.wording import sentence, span, voucher, with_options
from execvote_plugins.toolkit.witness_file import IMPOSSIBLE, about_ties

Writer = Callable[[Sequence[Entry], Results], str]
"""Writes one kind of note, for the entries that share it."""


def footnotes(results: Results) -> list[tuple[str, list[Entry]]]:
    """Each note, with the entries that refer to it."""
    sharers: dict[tuple[Writer, Hashable], list[Entry]] = {}
    for entry in results.matrix:
        for grounds in _grounds(entry, results):
            sharers.setdefault(grounds, []).append(entry)
    return [
        (write(entries, results), entries)
        for kind in (_guarantee, _certificate, _counter_example, _searches, _reason)
        for (write, _), entries in sharers.items()
        if write is kind
    ]


def own_notes(entry: Entry, results: Results) -> list[str]:
    """The notes as they read for this entry alone, with its own figures in place of ranges."""
    return [write([entry], results) for write, _ in _grounds(entry, results)]


def _grounds(entry: Entry, results: Results) -> Iterator[tuple[Writer, Hashable]]:
    """The kinds of note that `entry` needs, each with all that its sharers must have in common."""
    if entry.evidence:
        found = results.evidence[entry.evidence]
        origin = found.source, found.scenario or found.note
        remarks = found.can_be_met is False, found.needs_ties
        yield _counter_example, (origin, remarks, entry.via, entry.status)
    elif entry.status in ("error", "not-applicable"):
        yield _reason, (entry.status, entry.reason)
    if entry.condition or entry.status in ("proved", "claimed"):
        yield _guarantee, (entry.rule, entry.proof, entry.condition, entry.by, entry.citation)
    if entry.holds_up_to:
        yield _certificate, entry.holds_up_to
    if entry.status == "not-refuted" or any(attempt.scope for attempt in entry.searches):
        tried = tuple((a.method, a.scope, a.skipped, a.cut_short) for a in entry.searches)
        yield _searches, (entry.status == "not-refuted", tried)


def _guarantee(entries: Sequence[Entry], results: Results) -> str:
    first = entries[0]
    declared = dict.fromkeys(entry.via or entry.axiom for entry in entries)
    implied = [entry.axiom for entry in entries if entry.axiom not in declared]
    claim = ", ".join(declared) + f", and so {', '.join(implied)}" * bool(implied)
    if first.condition:  # then `via` may be the counter-example's
        claim = f"this with {first.condition} power only"
    if not first.proof:
        return f"{first.rule} claims {claim}, on the word of {voucher(first)} and with no proof."
    source = f" Source: {sentence(first.citation)}" if first.citation else ""
    proof = f"The proof, for which {voucher(first)} vouches: {sentence(first.proof)}"
    return f"{first.rule} guarantees {claim}. {proof}{source}"


def _certificate(entries: Sequence[Entry], results: Results) -> str:
    most = plural(entries[0].holds_up_to or 0, results.settings["office_word"])
    return f"It holds with up to {most}, by a certificate that the program checked."


def _counter_example(entries: Sequence[Entry], results: Results) -> str:
    found = [results.evidence[entry.evidence] for entry in entries if entry.evidence]
    first, via = found[0], entries[0].via
    voters = (sum(ballot["count"] for ballot in e.content["ballots"]) for e in found)
    offices = span((len(e.winners) for e in found), results.settings["office_word"])
    size = f"{span(voters, 'voter')}, {offices}"
    broken = "The guarantee is broken. " * (entries[0].status == "error")
    to = f" to {with_options(results, via)}, which this axiom implies" if via else ""
    place = first.note if all(e.note == first.note for e in found) else first.scenario
    origin = f"{first.source}: {place}" if place else first.source
    impossible = f" {IMPOSSIBLE}" * (first.can_be_met is False)
    return f"{broken}Counter-example{to}: {size} ({origin}). {about_ties(first)}{impossible}"


def _searches(entries: Sequence[Entry], results: Results) -> str:
    searches = []
    for attempts in zip(*(entry.searches for entry in entries), strict=True):
        first = attempts[0]
        facts = span((attempt.calls for attempt in attempts), "rule call")
        if late := max(attempt.undecided for attempt in attempts):
            facts += f", {'up to ' * (len(attempts) > 1)}{late:,} of them undecided"
        facts += ", cut short" * first.cut_short
        if first.note and all(attempt.note == first.note for attempt in attempts):
            facts += f"; {first.note}"
        if first.skipped:
            facts = f"not applicable: {first.skipped.rstrip('.')}"
        searches.append(" ".join(filter(None, (first.method, first.scope, f"({facts})"))))
    elections = span((entry.elections for entry in entries), "election")
    sampled = f"No violation in {elections} of the scenarios. "
    return sampled * (entries[0].status == "not-refuted") + (
        f"Searches: {', '.join(searches) or 'none'}."
    )


def _reason(entries: Sequence[Entry], results: Results) -> str:
    first = entries[0]
    if first.status == "not-applicable":
        return f"Not applicable: {sentence(first.reason)}"
    unexplained = "a plugin failed, or a violation could not be confirmed. See the errors"
    return f"Error: {sentence(first.reason or unexplained)}"
