"""The verdict matrix: its marks, what they mean, and who vouches for them."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import TypeVar

from execvote import Results
from execvote.host import Entry, Evidence, plural
from execvote_plugins.reports.footnotes import footnotes
from execvote_plugins.reports.wording import (
    Box,
    Section,
    Table,
    headings_of,
    named_cells,
    sentence,
    span,
    voucher,
)
from execvote_plugins.toolkit.marks import MARKS

T = TypeVar("T")


TIE_FLAGS = {"t": "needs a tie", "u": "may need a tie"}
UNCHECKED = "The program cannot check a written proof."
_POWER = {"equal": "equal", "objective": "equal or objective", "subjective": "any"}


def boxes(results: Results) -> dict[str, list[Box]]:
    """Each rule's marks. A counter-example is flagged unless it is known to need no tie."""
    rows: dict[str, list[Box]] = {rule: [] for rule in results.rules}
    for entry in results.matrix:
        flag = _tie_flag(results.evidence[entry.evidence]) if entry.evidence else ""
        rows[entry.rule].append(Box(MARKS[entry.status].sign, status=entry.status, flags=flag))
    return rows


def _tie_flag(evidence: Evidence) -> str:
    return {False: "", True: "t", None: "u"}[evidence.needs_ties]


def verdict_section(results: Results) -> Section:
    """The matrix, each of whose marks refers to the footnotes with its grounds."""
    rows, grounds = boxes(results), []
    for number, (note, entries) in enumerate(footnotes(results), 1):
        grounds.append((f"[{number}]", note))
        for entry in entries:
            row, column = rows[entry.rule], results.axioms.index(entry.axiom)
            before = row[column].aside.replace("]", ",") or "["
            row[column] = row[column]._replace(aside=f"{before}{number}]")
    caption = f"Verdicts for {domain(results)}. {'. '.join(legend(results))}."
    headings = headings_of(results, results.axioms)
    notes = impossibilities(results) + [UNCHECKED] * any(entry.proof for entry in results.matrix)
    notes += remarks(results, headings)
    table = Table(list(headings.values()), rows, "verdicts", caption, figures=False)
    return Section("Verdicts", [table], [("", note) for note in notes] + grounds)


def impossibilities(results: Results) -> list[str]:
    """A sentence for each set of the axioms that no rule meets, if a plugin has found some."""
    return list(results.settings.get("impossible") or ())


def domain(results: Results) -> str:
    """The elections that the matrix speaks of."""
    chosen = results.settings["domain"]
    blanks = "" if chosen.get("blanks", True) else ", no blanks"
    power = _POWER[chosen.get("power", "subjective")]
    return f"elections with {power} power{blanks} and no person standing twice"


def legend(results: Results) -> Iterator[str]:
    """Each mark and flag that the matrix has, and what it says."""
    for status, mark in MARKS.items():
        if entries := [entry for entry in results.matrix if entry.status == status]:
            inferred = any(entry.via and not entry.checked for entry in entries)
            meaning = mark.meaning.format(
                vouchers=" or ".join(dict.fromkeys(map(voucher, entries))),
                indirect=", to it or an axiom that it implies" * inferred,
            )
            yield f"{mark.sign} {mark.word} ({meaning})"
    flags = set(map(_tie_flag, results.evidence.values()))
    if meanings := [f"{flag} {meaning}" for flag, meaning in TIE_FLAGS.items() if flag in flags]:
        yield f"Counter-examples: {', '.join(meanings)}" + ", the others need none" * ("" in flags)
    elif flags:
        yield "No counter-example needs a tie"


def is_guaranteed(entry: Entry) -> bool:
    """Whether somebody vouches for `entry`, if only for some kinds of power."""
    return entry.status in ("proved", "claimed") or bool(entry.condition)


def how_tested(results: Results, entries: Sequence[Entry]) -> str:
    """How hard the run tried to break the guarantees of `entries`, to end a sentence."""
    # A guarantee for narrower power is tested by the hunt that keeps to that power.
    attacks = [
        [
            a
            for a in entry.searches
            if a.calls and not a.skipped and (" power" in a.scope or not entry.condition)
        ]
        for entry in entries
    ]
    methods = dict.fromkeys(attempt.method for attack in attacks for attempt in attack)
    means = []
    if any(entry.elections for entry in entries):
        sampled = "sampled " * all(scenario.generated for scenario in results.scenarios)
        means.append(f"on {span((entry.elections for entry in entries), f'{sampled}election')}")
    means += ["on the stored counter-examples"] * ("known" in methods)
    if searches := [method for method in methods if method != "known"]:
        calls = span((sum(attempt.calls for attempt in attack) for attack in attacks), "rule call")
        means.append(
            f"by searching ({', '.join(searches)}: {calls}{' a cell' * bool(entries[1:])})"
        )
    means[-2:] = [" and ".join(means[-2:])]
    told = f"tested {', '.join(means)}" if any(means) else "not tested"
    return told + ("." if searches or results.settings["hunted"] else ": try --hunt.")


def remarks(results: Results, headings: Mapping[str, str]) -> Iterator[str]:
    """What the marks alone would hide. `headings` has the heading of each axiom's column."""

    def grouped(key: Callable[[Entry], T | None]) -> Iterator[tuple[T, str]]:
        """Each value of `key` that is not empty, and the cells that have it."""
        groups: dict[T, list[tuple[str, str]]] = {}
        for entry in results.matrix:
            if value := key(entry):
                groups.setdefault(value, []).append((entry.rule, entry.axiom))
        for value, cells in groups.items():
            yield value, named_cells(cells, results.rules, headings)

    def refusal(entry: Entry) -> str | None:
        reasons = (attempt.rule_reason for attempt in entry.searches if entry.status == "proved")
        return next(filter(None, reasons), None)

    guaranteed = list(filter(is_guaranteed, results.matrix))
    vouchers = list(map(voucher, guaranteed))
    parties = dict(grouped(lambda e: voucher(e) if is_guaranteed(e) else None))
    for place, party in enumerate(sorted(parties, key=vouchers.count), 1):
        rest = "the other guarantees" if place > 1 else "all guarantees"
        tested = how_tested(results, [entry for entry in guaranteed if voucher(entry) == party])
        yield f"{party} vouches for {parties[party] if place < len(parties) else rest}, {tested}"
    for _, cells in grouped(lambda e: any(attempt.cut_short for attempt in e.searches)):
        yield f"Time ran out, so the attack was cut short for {cells}."
    for (power, proved), cells in grouped(
        lambda e: (e.condition, bool(e.proof)) if e.condition else None
    ):
        yield f"{'Proved' if proved else 'Claimed'} for {_POWER[power]} power only: {cells}."
    for reason, cells in grouped(refusal):
        yield f"Proved only where the rule applies, for {cells}: {sentence(reason)}"
    bounds = grouped(lambda e: None if e.status == "proved" else e.holds_up_to)
    word = results.settings["office_word"]
    if certified := [f"up to {plural(most, word)} for {cells}" for most, cells in bounds]:
        yield f"By a checked certificate, the axiom holds {'; '.join(certified)}."
    for _, cells in grouped(
        lambda e: e.evidence and results.evidence[e.evidence].can_be_met is False
    ):
        yield f"No allocation meets the axiom in the counter-example for {cells}."
    for (status, reason), cells in grouped(lambda e: (e.status, e.reason) if e.reason else None):
        yield f"{MARKS[status].word.capitalize()} for {cells}: {sentence(reason)}"
