"""The checks for axioms, generators, power, measures, formats and searches."""

import tempfile
from collections import Counter
from collections.abc import Collection, Iterable
from contextlib import suppress
from functools import partial
from pathlib import Path

from execvote._api import prove
from execvote._input.errors import InputError, NotApplicable
from execvote._model.context import DEFAULT_SECONDS, Context
from execvote._model.domain import Domain
from execvote._model.election import Allocation, Election
from execvote._model.slate import Candidate, Slate
from execvote._model.streams import stream
from execvote._plugins.choice import Choice
from execvote._plugins.judging import Judge, RuleRun, run_axiom
from execvote._plugins.kinds import Axiom
from execvote._plugins.measuring import run_measure
from execvote._plugins.reading import read_file
from execvote._plugins.registry_cache import Plugins
from execvote.testing._blocks import check_generators_block, check_two_paths
from execvote.testing._samples import samples
from execvote.testing._subject import Subject


def check_axiom(
    axiom: object, *, examples: int = 100, skip: Collection[str] = (), plugins: Plugins = ()
) -> None:
    """Raise `AssertionError` unless `axiom` is repeatable, has true witnesses and keeps its
    `implies`.

    It tries the corner cases and `examples` random elections, always with equal ballots merged.
    Its implications also meet the hard elections, with the winners of every installed rule, and
    every allocation of every election of up to three voters, two offices and two candidates.
    `skip` may hold "order", which changes nothing for an axiom. `plugins` are loose plugin files.
    """
    __tracebackhide__ = True
    subject = Subject("axioms", axiom, plugins, skip, ("order",))
    for seed, election in enumerate(samples(examples)):
        _check_verdict(subject, election, *subject.winners_for(election, seed))
    subject.finish()
    check_two_paths(subject, examples)
    if subject.choice.promises:
        for election, winners, by in subject.hard_cases():
            _check_implications(subject, election, winners, by)
        _check_in_small_elections(subject)


def _check_in_small_elections(subject: Subject) -> None:
    """The implications between axioms about outcomes, as `execvote.implies` attacks them."""
    __tracebackhide__ = True
    weaker = map(subject.axiom, dict.fromkeys(p.axiom for p in subject.choice.promises))
    pairs = [(subject.choice, axiom) for axiom in weaker if subject.choice.promised(axiom)]
    arguments = subject.registry, "implies", pairs, subject.registry, True, Context()
    for cell in getattr(subject.attempt(None, prove, *arguments), "matrix", ()):
        complaint = f'does not imply "{cell.implies}", with the winners {cell.winners}'
        subject.require(cell.status != "error", complaint, cell.election)


def _check_verdict(subject: Subject, election: Election, winners: Allocation, by: RuleRun) -> None:
    __tracebackhide__ = True

    def judge(ballots: Election) -> str:
        verdict = run_axiom(subject.choice, ballots, winners, DEFAULT_SECONDS, by)
        if verdict.status == "not-applicable":
            raise NotApplicable(verdict.reason)
        return verdict.status

    if (status := subject.attempt(election, judge, election)) is None:
        return
    subject.require_repeatable(election, partial(subject.attempt, election, judge))
    if witness := Judge(election, DEFAULT_SECONDS).verdict(subject.choice, winners, by).witness:
        for office, name in witness.agree.items():
            approvers = election.approvers.get(Candidate(office, name), 0)
            complaint = f'says that a group agrees on "{name}" for "{office}", which it does not'
            subject.require(not witness.group & ~approvers, complaint, election)

    if status == "holds":
        _check_implications(subject, election, winners, by)


def _check_implications(
    subject: Subject, election: Election, winners: Allocation, by: RuleRun
) -> None:
    __tracebackhide__ = True

    def status(axiom: Choice[Axiom]) -> str | None:
        verdict = subject.attempt(
            election, run_axiom, axiom, election, winners, DEFAULT_SECONDS, by
        )
        return verdict.status if verdict else None

    promises = (p for p in subject.choice.promises if p.covers(election) and not p.of_rules)
    for name in dict.fromkeys(promise.axiom for promise in promises):
        if status(subject.axiom(name)) == "violated":
            subject.require(status(subject.choice) != "holds", f'does not imply "{name}"', election)
            return  # it is violated itself, so all its implications hold here


def check_measure(
    measure: object, *, examples: int = 100, skip: Collection[str] = (), plugins: Plugins = ()
) -> None:
    """Raise `AssertionError` unless `measure` gives a finite number, repeatably, and honours
    counts.

    It tries the corner cases and `examples` random elections. `skip` may hold "order", as for a
    rule. `plugins` are loose plugin files.
    """
    __tracebackhide__ = True
    subject = Subject("measures", measure, plugins, skip, ("order",))

    def value(election: Election, winners: Allocation, by: RuleRun) -> str | None:
        arguments = subject.choice, election, winners, DEFAULT_SECONDS, by
        number = subject.attempt(election, run_measure, *arguments)
        return None if number is None else f"{number[0]:.9g}"

    for seed, election in enumerate(samples(examples)):
        winners, by = subject.winners_for(election, seed)
        answer = partial(value, winners=winners, by=by)
        subject.require_repeatable(election, answer)
        subject.require_counts_honoured(election, seed, answer)
    subject.finish()
    check_two_paths(subject, examples)


def check_generator(generator: object, *, plugins: Plugins = ()) -> None:
    """Raise `AssertionError` unless `generator` fills a slate with its voters, from `rng` alone.

    `plugins` are loose plugin files.
    """
    __tracebackhide__ = True
    subject = Subject("generators", generator, plugins)
    sizes = [(1, 1, 1), (2, 3, 2), (7, 2, 5), (200, 4, 6)]
    for seed, (voters, offices, candidates) in enumerate(sizes):
        slate = Slate.numbered(offices, candidates)
        if _takes(subject, slate):
            election = _drawn(subject, None, seed, subject.choice.plugin.generate, slate, voters)
            if election is not None:
                right_size = election.voters == voters
                subject.require(right_size, f"does not give {voters} voters", election)
                same_slate = election.candidates == slate.candidates
                subject.require(same_slate, "changes the slate", election)
                check_generators_block(subject, slate, voters)
    subject.finish()


def check_power(power: object, *, examples: int = 100, plugins: Plugins = ()) -> None:
    """Raise `AssertionError` unless `power` changes no mark, and draws from `rng` alone.

    It tries the corner cases and `examples` random elections. `plugins` are loose plugin files.
    """
    __tracebackhide__ = True
    subject = Subject("power", power, plugins)
    for seed, election in enumerate(samples(examples)):
        if _takes(subject, election.slate):
            result = _drawn(subject, election, seed, subject.choice.plugin.assign, election)
            same_marks = result is None or _marks(result) == _marks(election)
            subject.require(same_marks, "changes the ballots", election)
    subject.finish()


def _takes(subject: Subject, slate: Slate) -> bool:
    try:
        getattr(subject.choice.plugin, "validate", lambda _: None)(slate)
    except InputError:
        return False
    return True


def _drawn(
    subject: Subject, given: Election | None, seed: int, method: object, *arguments: object
) -> Election | None:
    __tracebackhide__ = True
    first, second = (
        subject.attempt(given, subject.choice.origin.guard, method, *arguments, stream(seed))
        for _ in range(2)
    )
    if first is None and second is None:
        return None
    subject.require(isinstance(first, Election), "returns no Election", given)
    subject.require(first == second, "gives two results for one seed. Draw only from rng", given)
    return first


def _marks(election: Election) -> Counter[object]:
    marks: Counter[object] = Counter()
    for ballot in election.ballots:
        marks[tuple(ballot.approves.items())] += ballot.count
    return marks


def check_format(format_: object, files: Iterable[str | Path], *, plugins: Plugins = ()) -> None:
    """Raise `AssertionError` unless `format_` is detected for the sample `files`, and reads them.

    It may refuse damaged copies with an `InputError`, but never crash. `plugins` are loose plugin
    files.
    """
    __tracebackhide__ = True
    subject = Subject("formats", format_, plugins)
    origin, read = subject.choice.origin, subject.choice.plugin.read
    for path in map(Path, files):
        subject.require(origin.factory.recognises(path), f"does not recognise {path}")
        first, second = (subject.attempt(None, origin.guard, read, path) for _ in range(2))
        same = first and second and first.election == second.election
        subject.require(same, f"reads {path} in two ways")
        if origin.name in subject.registry.plugins("formats"):
            detected = read_file(path, subject.registry, {}).format
            subject.require(detected == origin.name, f'is less sure of {path} than "{detected}" is')
        data = path.read_bytes()
        first_line, half = data.splitlines(keepends=True)[0], len(data) // 2
        damaged = [data[:half], data[half:], first_line, b"\n", bytes(range(256))]
        with tempfile.TemporaryDirectory() as folder:
            for number, content in enumerate(damaged):
                copy = Path(folder, f"damaged-{number}{path.suffix}")
                copy.write_bytes(content)
                for method in (origin.factory.recognises, read):
                    with suppress(InputError):
                        subject.attempt(None, origin.guard, method, copy)
    subject.finish()


def check_search(
    search: object, rule: object, axiom: object, *, budget: int = 2_000, plugins: Plugins = ()
) -> None:
    """Raise `AssertionError` unless `search` refutes `axiom` for `rule`, repeatably.

    It may call the rule `budget` times. `plugins` are loose plugin files.
    """
    __tracebackhide__ = True
    subject = Subject("searches", search, plugins)
    first, second = (
        subject.hunt(rule, axiom, [subject.choice], budget, Domain()) for _ in range(2)
    )
    subject.require(first and first.found, f"finds nothing in {budget:,} rule calls")
    subject.require(first == second, "gives two results for one seed. Draw only from target.rng")
