"""The plugin under test, and how the kit says that it failed."""

import pickle
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from functools import partial
from typing import Any, TypeVar

from execvote._harness.results import Hunt
from execvote._input.errors import ExecvoteError, NotApplicable, PluginError
from execvote._input.names import match
from execvote._model.context import Context
from execvote._model.domain import Domain
from execvote._model.election import Allocation, Election
from execvote._plugins.calls import hard_elections, run_rule
from execvote._plugins.choice import Choice
from execvote._plugins.judging import RuleRun, needs_rule
from execvote._plugins.kinds import KINDS, Axiom, Rule
from execvote._plugins.registry_cache import Plugins, as_registry
from execvote.testing._samples import random_allocation, split_ballots

T = TypeVar("T")

_MOST_CANDIDATES_FOR_RECOUNTS = 5
_UNSTABLE = "gives two results for one election and seed. Draw chance only from context.rng"
_ORDER = (
    "gives another result when the ballots are shuffled and their counts are split. "
    'Does it honour each ballot\'s count? If order must matter, pass skip=["order"]'
)


class Subject:
    """One plugin. `skip` names those of the `optional` checks that it need not pass."""

    def __init__(
        self,
        kind: str,
        plugin: object,
        plugins: Plugins,
        skip: Collection[str] = (),
        optional: Collection[str] = (),
    ) -> None:
        self.registry = as_registry(plugins)
        self.choice = self.registry.choose(kind, plugin)
        self.skip = {match(name, optional, "check") for name in skip}
        self._title = f'The {KINDS[kind]} "{self.choice.name}"'
        self._answered = False
        self._sources: dict[int, str] = {}
        self._winners: Allocation = {}
        if self.choice.origin.version:  # a package's plugins must reach worker processes
            self.attempt(None, self.choice.origin.guard, pickle.dumps, self.choice.plugin)
            self._answered = False

    def require(self, condition: object, complaint: str, election: Election | None = None) -> None:
        __tracebackhide__ = True
        if not condition:
            raise AssertionError(f"{self._title} {complaint}.{self._shown(election)}")

    def attempt(
        self, election: Election | None, work: Callable[..., T], *arguments: Any
    ) -> T | None:
        """The result of `work`, or None if the plugin is not applicable."""
        __tracebackhide__ = True
        try:
            result = work(*arguments)
        except NotApplicable:
            return None
        except PluginError as error:
            raise AssertionError(f"{str(error).rstrip('.')}.{self._shown(election)}") from (
                error.__cause__ or error
            )
        self._answered = True
        return result

    def require_repeatable(self, election: Election, answer: Callable[[Election], object]) -> None:
        __tracebackhide__ = True
        self.require(answer(election) == answer(election), _UNSTABLE, election)

    def require_counts_honoured(
        self, election: Election, seed: int, answer: Callable[[Election], object]
    ) -> None:
        """`answer` must be the same when each voter has a ballot of her own."""
        __tracebackhide__ = True
        if "order" in self.skip:
            return
        result, split = answer(election), split_ballots(election, seed)
        self._sources[id(split)] = f"execvote.testing.split_ballots({_source(election)}, {seed})"
        if answer(split) != result:  # chance from elsewhere is the likelier cause, so rule it out
            self.require(all(answer(election) == result for _ in range(20)), _UNSTABLE, election)
            self.require(False, _ORDER, split)
        del self._sources[id(split)]

    def winners_for(self, election: Election, seed: int) -> tuple[Allocation, RuleRun]:
        """The winners to judge next: random ones, or greedy-pav's if the plugin needs a rule."""
        by = RuleRun(self.registry.choose("rules", "greedy-pav"), seed)
        self._winners = random_allocation(election, seed)
        if needs_rule(self.choice):
            self._winners = run_rule(by.rule, election, Context(seed)).winners
        return self._winners, by

    def hard_cases(self) -> Iterator[tuple[Election, Allocation, RuleRun]]:
        """Each library's elections, with the winners of each installed rule and some at random."""
        about_rule = needs_rule(self.choice)
        rules = self.registry.defaults("rules")
        for library in self.registry.libraries()[0]:
            only_for = getattr(library.plugin, "only_for", {})
            for election in (e for n, e in hard_elections(library).items() if n not in only_for):
                if about_rule and len(election.candidates) > _MOST_CANDIDATES_FOR_RECOUNTS:
                    continue
                cases = [(_winners(rule, election), RuleRun(rule, 0)) for rule in rules]
                if not about_rule:
                    cases += [(random_allocation(election, n), cases[0][1]) for n in range(10)]
                    cases = list({str(winners): (winners, by) for winners, by in cases}.values())
                for winners, by in cases:
                    if winners is not None:
                        self._winners = winners
                        yield election, winners, by

    def axiom(self, name: str) -> Choice[Axiom]:
        """The installed axiom of this `name`."""
        return self.registry.choose("axioms", name)

    def hunt(
        self, rule: object, axiom: object, searches: object, budget: int, domain: Domain
    ) -> Hunt | None:
        """What `searches` find for `rule` and `axiom` in `domain`, in `budget` calls each."""
        __tracebackhide__ = True
        choose = self.registry.choose
        arguments = {
            "rule": choose("rules", rule),
            "axiom": choose("axioms", axiom),
            "searches": searches,
            "domain": domain,
            "limits": {"budget": budget},
            "executor": choose("executors", "inline"),
        }
        hunt = partial(self.registry.ask, "execvote_hunt", registry=self.registry, **arguments)
        return self.attempt(None, hunt)

    def finish(self) -> None:
        __tracebackhide__ = True
        self.require(self._answered, "is not applicable to any sample, so nothing was checked")

    def _shown(self, election: Election | None) -> str:
        """A line of Python that makes the very election on which the plugin failed."""
        if election is None:
            return ""
        winners = f" The winners are {self._winners}." if self._winners else ""
        return f"{winners}\n{self._sources.get(id(election), _source(election))}"


_counted: dict[tuple[str, Election], Allocation | None] = {}


def _winners(rule: Choice[Rule], election: Election) -> Allocation | None:
    """The winners of `rule`, if it gives any. They are kept, since each axiom asks for the same."""
    if (key := (rule.fingerprint(), election)) not in _counted:
        _counted[key] = None
        with suppress(ExecvoteError):
            _counted[key] = run_rule(rule, election, Context(seconds=1), rounds=False).winners
    return _counted[key]


def _source(election: Election) -> str:
    return f"Election.from_dict({election.to_dict()!r})"
