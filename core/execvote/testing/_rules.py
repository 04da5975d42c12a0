"""The checks for a rule."""

from collections.abc import Collection

import attrs

from execvote._model.context import DEFAULT_SECONDS, Context
from execvote._model.domain import Domain
from execvote._model.election import Allocation, Election
from execvote._model.slate import Candidate
from execvote._plugins.calls import run_rule
from execvote._plugins.judging import RuleRun, run_axiom
from execvote._plugins.registry_cache import Plugins
from execvote.testing._blocks import check_two_paths
from execvote.testing._samples import samples
from execvote.testing._subject import Subject


def check_rule(
    rule: object,
    *,
    examples: int = 100,
    budget: int = 5_000,
    skip: Collection[str] = (),
    plugins: Plugins = (),
) -> None:
    """Raise `AssertionError` unless `rule` gives valid allocations, repeatably, and keeps its
    guarantees.

    It tries the corner cases and `examples` random elections. It attacks each guarantee with the
    hard elections and with every search, each of which may call the rule `budget` times. `skip` may
    hold "order", for a rule that by design depends on the order of ballots or on their being
    merged, and "vacancies", for one that may leave an office empty though somebody is approved for
    it. `plugins` are loose plugin files.
    """
    __tracebackhide__ = True
    subject = Subject("rules", rule, plugins, skip, ("order", "vacancies"))
    for guarantee in subject.choice.promises:
        installed = guarantee.axiom in subject.registry.plugins("axioms")
        subject.require(installed, f'guarantees "{guarantee.axiom}", which is no installed axiom')
    for seed, election in enumerate(samples(examples)):
        _check_on(subject, election, seed)
    subject.finish()
    check_two_paths(subject, examples)
    _attack_guarantees(subject, budget)


def _check_on(subject: Subject, election: Election, seed: int) -> None:
    __tracebackhide__ = True
    rule = subject.choice

    def context(seated: Allocation) -> Context:
        return Context(seed, "lot" if seed % 3 == 2 else "order", DEFAULT_SECONDS, seated)

    def elect(ballots: Election, seated: Allocation | None = None) -> Allocation | None:
        outcome = subject.attempt(ballots, run_rule, rule, ballots, context(seated or {}))
        return None if outcome is None else outcome.winners

    if (winners := elect(election)) is None:
        return
    subject.require_repeatable(election, elect)
    subject.require_counts_honoured(election, seed, elect)
    for office, name in rule.plugin.elect(election, context({})).winners.items():
        approved = name is None or election.approvers[Candidate(office, name)]
        subject.require(approved, f'gives "{office}" to "{name}", whom nobody approves', election)
    if "vacancies" not in subject.skip and not election.slate.stands_twice:
        for (office, name), voters in election.approvals.items():
            filled = winners[office] is not None or not voters
            subject.require(
                filled, f'leaves "{office}" vacant, though "{name}" is approved', election
            )
    if getattr(rule.plugin, "resumes", False) and not election.slate.stands_twice:
        office = election.offices[-1]
        other = next((name for name in office.candidates if name != winners[office.name]), None)
        can_win = other and election.approvers[Candidate(office.name, other)]
        seated = {office.name: other if can_win else None}
        kept = (elect(election, seated) or seated)[office.name] == seated[office.name]
        subject.require(kept, "says that it resumes, but ignores context.seated", election)
    for guarantee in rule.promises:
        if guarantee.via == guarantee.axiom and guarantee.covers(election):
            axiom = subject.registry.choose("axioms", guarantee.axiom)
            by = RuleRun(attrs.evolve(rule, tie_break=context({}).tie_break), seed)
            verdict = run_axiom(axiom, election, winners, DEFAULT_SECONDS, by)
            complaint = f'breaks its guarantee of "{guarantee.axiom}". {verdict.explanation[:-1]}'
            subject.require(verdict.status != "violated", complaint, election)


def _attack_guarantees(subject: Subject, budget: int) -> None:
    __tracebackhide__ = True
    searches = subject.registry.searches()
    for guarantee in subject.choice.promises:
        if guarantee.via == guarantee.axiom:
            domain = Domain(guarantee.power)
            hunt = subject.hunt(subject.choice, guarantee.axiom, searches, budget, domain)
            if hunt and hunt.evidence:
                why = hunt.evidence.witness["explanation"][:-1]
                complaint = f'breaks its guarantee of "{guarantee.axiom}". {why}'
                subject.require(False, complaint, hunt.election)
