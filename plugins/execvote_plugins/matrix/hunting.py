"""Running searches against one rule and axiom, and turning a find into evidence."""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import attrs

from execvote import (
    Axiom,
    Context,
    Domain,
    Election,
    Hunt,
    Library,
    NotApplicable,
    Outcome,
    OutOfTime,
    Rule,
    Search,
    Target,
)
from execvote.harness import DEFAULT_SECONDS, RuleRun, needs_rule
from execvote.host import Attempt, Choice, Evidence, Prover, toml_value
from execvote_plugins.matrix.shrink import shrink, tipped
from execvote_plugins.matrix.ties import WORK_FOR_A_WITNESS, needs_ties
from execvote_plugins.toolkit.branches import chose_by_rounds, shows_all_ties

_SHRINK_CALLS = 20_000
_CALLS_TO_SEARCH_ON = 500
_CALLS_TO_LOOK_ON = 200  # stored elections that need no tie turn up early, or not at all
_WORK_WHILE_SEARCHING = 200_000  # on the ties of each of the many elections that are tried
_OVERTIME = 3  # seconds for which shrinking may go on after the time of a hunt is up
_TARGET_TOTALS = (
    "calls",
    "decided",
    "not_applicable",
    "undecided",
    "reason",
    "rule_reason",
    "note",
)


Remembered = dict[Election, Any]
"""A rule's outcome or refusal for each election, shared by all its axioms."""
Enter = Callable[[Choice[Any], Election | None], None]
"""Told which plugin runs next, and on which election, so that a crash has a culprit."""


def looks_up(search: Choice[Search]) -> bool:
    return bool(getattr(search.plugin, "looks_up", False))


@attrs.frozen(kw_only=True)
class Hunter:
    """One cell's searches. `seconds` limits each call to the rule or the axiom."""

    rule: Choice[Rule]
    axiom: Choice[Axiom]
    libraries: Sequence[Choice[Library]]
    seed: int = 0
    seconds: float = DEFAULT_SECONDS
    offices: int | None = None
    domain: Domain = attrs.field(factory=Domain)
    provers: Sequence[Choice[Prover]] = ()
    outcomes: Remembered | None = None
    enter: Enter = lambda plugin, election: None
    searching_on: Sequence[Choice[Search]] = ()
    """The searches that look for a better counter-example, if the first needs a tie."""
    _ties: dict[Election, bool | None] = attrs.field(factory=dict, init=False)

    def hunt(
        self,
        searches: Sequence[Choice[Search]],
        *,
        budget: float = math.inf,
        seconds: float = math.inf,
    ) -> Hunt:
        """Try `searches` in turn. Each has `budget` rule calls, and its share of `seconds`."""
        tried, evidence = [], None
        clock = Context(seconds=seconds)
        for position, search in enumerate(searches):
            share = Context(seconds=clock.seconds_left / (len(searches) - position))
            found, attempt = self._search(search, budget, share)
            tried.append(attempt)
            if isinstance(found, Election):
                if evidence := self.confirm(found, search.label, attempt.note, clock.seconds_left):
                    break
                if (judge := self._target(math.inf, Context())).refutes(found) or judge.undecided:
                    continue  # too slow to confirm, which is no fault of the search
            if found is not None:
                self.enter(search, None)
                raise search.origin.failure("returned something that is no counter-example.")
        return Hunt(self.rule.label, self.axiom.label, tuple(tried), evidence)

    def _search(
        self, search: Choice[Search], budget: float, clock: Context, without_ties: bool = False
    ) -> tuple[object, Attempt]:
        """What `search` returns, and an account of its work."""
        calls = math.inf if looks_up(search) and not without_ties else budget
        outcomes = self.outcomes if looks_up(search) else None
        target = self._target(calls, clock, outcomes, search, without_ties)
        found, skipped = None, ""
        self.enter(search, None)
        try:
            found = search.origin.guard(search.plugin.find, target)
        except OutOfTime:
            pass  # the budget is spent: the attempt below says on what
        except NotApplicable as error:
            skipped = str(error)
        totals = {name: getattr(target, name) for name in _TARGET_TOTALS}
        late = budget < math.inf and not (found or skipped or clock.seconds_left)
        return found, Attempt(search.label, skipped=skipped, cut_short=late, **totals)

    def confirm(
        self, election: Election, source: str, note: str, seconds: float = math.inf
    ) -> Evidence | None:
        """Check `election` with the exact rule and axiom, and improve it for about `seconds`."""
        clock, election = (
            Context(seconds=min(seconds + _OVERTIME, 4 * self.seconds)),
            _plain(election),
        )
        outcomes = {} if self.outcomes is None else self.outcomes
        # With twice the limit, what a search saw just in time is seen again.
        judge = attrs.evolve(self._target(math.inf, Context(), outcomes), seconds=2 * self.seconds)
        self._require_repeatable(judge, election)
        if not (witness := judge.refutes(election)):
            return None
        find = _Find(election, source, note)
        if source not in (search.label for search in self.searching_on if looks_up(search)):
            # Ties are far cheaper to follow in a small election.
            half = Context(seconds=clock.seconds_left / 2)
            find = find._replace(election=self._shrunk(election, outcomes, half, False)[0])
        better = self._without_ties(
            find, election, judge, min(self.seconds, clock.seconds_left / 2)
        )
        start = better or find
        small, minimal, can_be_met = self._shrunk(start.election, outcomes, clock, bool(better))
        self._require_repeatable(judge, small)
        if again := judge.refutes(small):
            find, witness = start._replace(election=small), again
        else:  # it ran out of time, which must not cost the find
            find, minimal, can_be_met = _Find(election, source, note), False, None
        outcome = judge.elect(find.election)
        assert outcome is not None
        return Evidence(
            self.rule.label,
            self.axiom.label,
            find.source,
            find.note,
            find.election.to_dict(),
            dict(outcome.winners),
            witness.to_json(find.election),
            replay_flags(self.rule, self.axiom, self.seed, self.domain),
            minimal,
            can_be_met=can_be_met,
            needs_ties=self._needs_ties(judge, find.election, outcome),
        )

    def _without_ties(
        self, find: "_Find", unshrunk: Election, judge: Target, seconds: float
    ) -> "_Find | None":
        """`find` or another counter-example that is known to need no tie, if one is at hand."""
        outcome = judge.elect(find.election)
        if outcome is None or not chose_by_rounds(outcome, {}):
            return None
        if self._needs_ties(judge, find.election, outcome, _WORK_WHILE_SEARCHING) is False:
            return find
        clock = Context(seconds=seconds)
        strict = self._target(math.inf, clock, without_ties=True)
        tipping = self._target(_CALLS_TO_SEARCH_ON, clock, without_ties=True)

        def searched(wanted: bool) -> Iterator[_Find]:
            calls = _CALLS_TO_LOOK_ON if wanted else _CALLS_TO_SEARCH_ON
            for search in (s for s in self.searching_on if looks_up(s) == wanted):
                found, attempt = self._search(search, calls, clock, without_ties=True)
                if isinstance(found, Election):
                    yield _Find(_plain(found), search.label, attempt.note)

        def tips() -> Iterator[_Find]:
            with suppress(OutOfTime):
                for start in dict.fromkeys([find.election, unshrunk]):
                    tried = itertools.chain([start], tipped(start, tipping.rng))
                    yield from (find._replace(election=e) for e in tried if tipping.refutes(e))

        with suppress(OutOfTime):
            for other in itertools.chain(searched(True), tips(), searched(False)):
                # One that refutes every rule says less of this one than one that needs a tie.
                if strict.refutes(other.election) and (
                    judge.can_be_met(other.election) is not False
                    or judge.can_be_met(find.election) is False
                ):
                    return other
        return None

    def _shrunk(
        self, election: Election, outcomes: Remembered, clock: Context, without_ties: bool
    ) -> tuple[Election, bool, bool | None]:
        """A smaller counter-example, whether it is minimal, and whether the axiom can be met in it.

        If the axiom can be met in `election`, or it is one `without_ties`, shrinking keeps that so.
        """
        remembered = outcomes if len(election.counts) < 100 else None
        clock = Context(seconds=min(3 * self.seconds, clock.seconds_left))
        calls = _SHRINK_CALLS // 4 if without_ties else _SHRINK_CALLS
        target = self._target(calls, clock, remembered, without_ties=without_ties)
        small, minimal = shrink(election, target.refutes)
        judge = self._target(math.inf, Context(seconds=clock.seconds_left + 1))
        can_be_met = judge.can_be_met(small)
        if can_be_met is False and judge.can_be_met(election):
            small, minimal = shrink(election, lambda e: target.refutes(e) and judge.can_be_met(e))
            can_be_met = True
        return small, minimal and not target.undecided, can_be_met

    def _needs_ties(
        self, target: Target, election: Election, outcome: Outcome, work: int = WORK_FOR_A_WITNESS
    ) -> bool | None:
        """Whether the violation by `outcome` needs a tie. The counts are charged to `target`."""

        def charge(counts: int) -> None:
            target.calls += counts

        if election in self._ties:
            return self._ties[election]
        self.enter(self.rule, election)
        by = RuleRun(self.rule, self.seed, self.domain, charge)
        clock = Context(seconds=min(self.seconds, target.clock.seconds_left))
        answer = needs_ties(self.axiom, election, outcome, by, clock.seconds, work)
        if answer is not None:  # else more time or work may give one
            self._ties[election] = answer
        return answer

    def holds_up_to(self) -> int | None:
        """The most offices up to which some prover has checked that the rule meets the axiom."""
        self.enter(self.rule, None)
        bounds = [
            prover.origin.call(method, self.rule.plugin, self.axiom.plugin)
            for prover in self.provers
            if (method := getattr(prover.plugin, "holds_up_to", None))
        ]
        return max(filter(None, bounds), default=None)

    def _require_repeatable(self, judge: Target, election: Election) -> None:
        """A counter-example is worth nothing if its reader would get other winners."""
        first, again = judge.elect(election), self._target(math.inf, Context()).elect(election)
        if first and again and first.winners != again.winners:
            raise self.rule.origin.failure(
                "gave two results for one election and seed. Draw chance only from context.rng."
            )

    def _target(
        self,
        budget: float,
        clock: Context,
        outcomes: Remembered | None = None,
        search: Choice[Search] | None = None,
        without_ties: bool = False,
    ) -> Target:
        def wanted(target: Target, election: Election, outcome: Outcome) -> bool:
            if not without_ties:
                return True
            answer = (
                shows_all_ties(outcome, {})
                and self._needs_ties(target, election, outcome, _WORK_WHILE_SEARCHING) is False
            )
            if search:
                self.enter(search, None)
            return answer

        return Target(
            rule=self.rule,
            axiom=self.axiom,
            offices=self.offices,
            power=self.domain.power,
            blanks=self.domain.blanks,
            provers=self.provers,
            seed=self.seed,
            budget=budget,
            clock=clock,
            seconds=self.seconds,
            libraries=self.libraries,
            outcomes=outcomes,
            search=search,
            enter=self.enter,
            wanted=wanted,
        )


class _Find(NamedTuple):
    """A counter-example, the search that found it, and that search's note."""

    election: Election
    source: str
    note: str


def _plain(election: Election) -> Election:
    """`election` with no labels, saying outright whether a name under two offices is one person."""
    one_each = bool(election.slate.one_office_each)
    return election.without_groups.with_slate(
        attrs.evolve(election.slate, one_office_each=one_each)
    )


def replay_flags(
    rule: Choice[Rule], axiom: Choice[Axiom], seed: int, domain: Domain
) -> tuple[str, ...]:
    """The flags with which `execvote check` does what was done here."""
    flags = ["--rule", rule.name]
    for option, value in rule.options.items():
        flags += ["--set", f"{option}={toml_value(value)}"]
    flags += ["--tie-break", "lot"] if rule.tie_break == "lot" else []
    flags += ["--seed", str(seed)] if seed else []
    flags += ["--axiom", toml_value(axiom.table()) if axiom.options else axiom.name]
    for key, value in attrs.asdict(domain).items() if needs_rule(axiom) else ():
        if value != getattr(Domain(), key):  # the changed election must lie in it too
            flags += ["--domain", f"{key}={str(value).lower()}"]
    for file in dict.fromkeys(
        filter(None, (part.origin.file for part in rule.parts + axiom.parts))
    ):
        flags += ["--plugin", file]
    return tuple(flags)
