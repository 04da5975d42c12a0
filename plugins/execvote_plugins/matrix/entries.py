"""The verdict matrix: what is proved, what is refuted, and what is honestly open."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

import attrs

from execvote import Axiom, Domain, Hunt, PluginError, Rule
from execvote.harness import (
    DEFAULT_SECONDS,
    SETTINGS,
    DerivedGuarantee,
    PowerSetting,
    RuleRun,
    Status,
    file_name,
    includes,
    run_axiom,
)
from execvote.host import Attempt, Choice, Entry, Evidence, Failure


@attrs.frozen
class Findings:
    """All that a run learnt about one rule and axiom.

    Each of the `hunts` comes with the widest power that it allowed. `violated` has the power
    settings in which a scenario's election violated it, and where.
    """

    hunts: Sequence[tuple[PowerSetting, Hunt]]
    violated: Mapping[PowerSetting, str]
    decided: int
    undecided: int
    not_applicable: int
    failed: bool
    reason: str


def best_guarantee(promises: Iterable[DerivedGuarantee], domain: Domain) -> DerivedGuarantee | None:
    """The one of `promises` that covers most of `domain`, and of those a proved one."""
    widest = SETTINGS.index(domain.power)
    return max(
        promises,
        key=lambda p: (min(SETTINGS.index(p.power), widest), bool(p.proof)),
        default=None,
    )


def _path(evidence: Evidence, narrow: bool) -> str:
    return f"witnesses/{file_name(evidence.rule, evidence.axiom, *['guarantee'] * narrow)}.toml"


def scoped(attempts: Iterable[Attempt], power: PowerSetting, domain: Domain) -> list[Attempt]:
    """`attempts`, saying so if their `power` was narrower than the domain's."""
    scope = "" if power == domain.power else f"with {power} power"
    return [attrs.evolve(attempt, scope=scope) for attempt in attempts]


class _Cell(NamedTuple):
    """An axiom, its findings, and its witnesses as (path, evidence, whether replayed on it)."""

    axiom: Choice[Axiom]
    findings: Findings
    witnesses: list[tuple[str, Evidence, bool]]

    def breach(self, promise: DerivedGuarantee) -> tuple[str, str | None] | None:
        """Where `promise` was seen broken, and the path of the witness if there is one."""
        for path, evidence, _ in self.witnesses:
            if promise.covers(evidence.election):
                return f"{evidence.source} {evidence.note}".strip(), path
        places = self.findings.violated.items()
        return next(((p, None) for power, p in places if includes(promise.power, power)), None)


def matrix_row(
    rule: Choice[Rule],
    axioms: Sequence[Choice[Axiom]],
    findings: Sequence[Findings],
    domain: Domain,
) -> tuple[list[Entry], dict[str, Evidence], list[Failure]]:
    """One rule's entries, the evidence that they cite, and the guarantees that it broke."""
    found = [
        (axiom, _path(hunt.evidence, narrow=power != domain.power), hunt.evidence)
        for axiom, cell in zip(axioms, findings, strict=True)
        for power, hunt in cell.hunts
        if hunt.evidence
    ]
    cells, failures, by_label = [], [], {axiom.label: axiom for axiom in axioms}
    for axiom, cell in zip(axioms, findings, strict=True):
        # A witness for this axiom comes first; one for an axiom that it provably implies does too.
        own = [(path, e, True) for other, path, e in found if other is axiom]
        implied = [
            (path, e, False)
            for other, path, e in found
            if other is not axiom
            and any(p.proof and p.covers(e.election) for p in axiom.promised(other))
        ]
        replayed = (
            "undecided" if own or not implied else _replayed(rule, axiom, implied[0][1], cell)
        )
        if replayed == "holds" and all(
            p.of_rules for p in axiom.promised(by_label[implied[0][1].axiom])
        ):
            replayed = "undecided"  # the violation lies in another election
        if replayed == "violated":
            implied[0] = (*implied[0][:2], True)
        elif replayed == "holds":
            cause = f'declares that it implies "{implied[0][1].axiom}", but holds where that fails.'
            failures.append(Failure(str(axiom.origin.failure(cause)), implied[0][1].source))
            cell = attrs.evolve(cell, failed=True)
        witnesses = own + implied if replayed in ("violated", "undecided") else []
        cells.append(_Cell(axiom, cell, witnesses))
    broken = {p.via for each in cells for p in rule.promised(each.axiom) if each.breach(p)}
    entries = [_entry(rule, each, cells, broken, domain) for each in cells]
    for each in cells:
        guarantee = best_guarantee(rule.promised(each.axiom), domain)
        if guarantee and (breach := each.breach(guarantee)):
            failures.append(Failure(str(rule.broken(guarantee)), breach[0], path=breach[1]))
    cited = {entry.evidence for entry in entries}
    return entries, {path: e for _, path, e in found if path in cited}, failures


def _entry(
    rule: Choice[Rule], cell: _Cell, row: Sequence[_Cell], broken: set[str], domain: Domain
) -> Entry:
    """The entry of `cell`. A guarantee that is `broken` anywhere in its `row` proves nothing."""
    axiom, findings, witnesses = cell
    promises = rule.promised(axiom)
    declared = best_guarantee(promises, domain)
    guarantee = best_guarantee((p for p in promises if p.via not in broken), domain)
    complete = guarantee if guarantee and includes(guarantee.power, domain.power) else None
    entry = Entry(
        rule.label,
        axiom.label,
        _status(findings, complete, refuted=bool(witnesses)),
        elections=findings.decided,
        searches=tuple(_attempts(findings, domain)),
        holds_up_to=findings.hunts[0][1].holds_up_to if findings.hunts else None,
    )
    if declared and cell.breach(declared):
        entry = attrs.evolve(entry, status="error")
        witnesses = [each for each in witnesses if declared.covers(each[1].election)] or witnesses
    elif declared and not guarantee and not witnesses:
        reason = f'It rested on the guarantee of "{declared.via}", which is broken.'
        entry = attrs.evolve(entry, status="error", reason=reason)
    elif guarantee and entry.status != "error":
        premise = next((c for c in row if c.axiom.name == guarantee.via and c is not cell), None)
        entry = _vouched(entry, rule, axiom, guarantee, premise, domain)
    elif entry.status == "not-applicable":
        reasons = [findings.reason, *(attempt.reason for attempt in entry.searches)]
        entry = attrs.evolve(entry, reason=next(filter(None, reasons), ""))
    if witnesses:
        path, evidence, checked = witnesses[0]
        via = evidence.axiom if evidence.axiom != axiom.label else None
        entry = attrs.evolve(entry, source=evidence.source, evidence=path, via=via, checked=checked)
    return entry


def _attempts(findings: Findings, domain: Domain) -> list[Attempt]:
    return [a for power, hunt in findings.hunts for a in scoped(hunt.tried, power, domain)]


def _vouched(
    entry: Entry,
    rule: Choice[Rule],
    axiom: Choice[Axiom],
    guarantee: DerivedGuarantee,
    premise: _Cell | None,
    domain: Domain,
) -> Entry:
    """`entry` with its `guarantee`, who vouches for it, and the attack on its `premise`."""
    vouching, attack = [rule.origin.package], []
    if premise and guarantee.via != axiom.name and not rule.origin.built_in:
        if not premise.axiom.origin.built_in:  # the implication is its author's word
            vouching.append(premise.axiom.origin.package)
        attack = [
            attrs.evolve(attempt, scope=f"on {premise.axiom.label} {attempt.scope}".strip())
            for attempt in _attempts(premise.findings, domain)
        ]
    return attrs.evolve(
        entry,
        proof=guarantee.proof or None,
        via=guarantee.via if guarantee.via != axiom.name else None,
        condition=None if includes(guarantee.power, domain.power) else guarantee.power,
        by=" and ".join(dict.fromkeys(vouching)),
        citation=guarantee.source or None,
        searches=(*entry.searches, *attack),
    )


def _replayed(rule: Choice[Rule], axiom: Choice[Axiom], evidence: Evidence, cell: Findings) -> str:
    """What `axiom` itself says of a counter-example to an axiom that it implies."""
    with suppress(PluginError):
        if not cell.failed:  # else it may hang, and nothing watches it here
            case = evidence.election, evidence.winners
            return run_axiom(axiom, *case, DEFAULT_SECONDS, RuleRun(rule, seed=0)).status
    return "undecided"


def _status(cell: Findings, complete: DerivedGuarantee | None, refuted: bool) -> Status:
    if refuted:
        return "refuted"
    if cell.failed or cell.violated:  # a violation that could not be replayed is a failure too
        return "error"
    if complete:
        return "proved" if complete.proof else "claimed"
    tried = [attempt for _, hunt in cell.hunts for attempt in hunt.tried]
    refused = cell.not_applicable + sum(attempt.not_applicable for attempt in tried)
    taken = cell.decided + cell.undecided + sum(a.decided + a.undecided for a in tried)
    return "not-applicable" if refused and not taken else "not-refuted"
