"""From conflicts that leave no rule to a proof that is short enough to read."""

import itertools
import random
from collections import defaultdict, deque
from collections.abc import Callable, Collection, Iterable, Sequence
from contextlib import suppress
from typing import TypeVar

import attrs

from execvote import Axiom, Context, Domain, Election, OutOfTime
from execvote.host import Choice
from execvote_plugins.theorems.checking import Proof, Step, Winners, allocations
from execvote_plugins.theorems.conflicts import Conflicts
from execvote_plugins.theorems.solving import Table, solvable
from execvote_plugins.toolkit.listing import Size

T = TypeVar("T")
_Left = dict[int, tuple[Winners, ...]]
_Derived = tuple[list[Step], set[int]]
"""Steps that leave nothing in some election, and the numbers of the elections that they need."""

_PATIENCE = 40  # tries in a row that may fail to shorten a proof
_SHORT = 8  # elections. For a longer proof, it pays to learn the conflicts of neighbours too
_DRAWS = 8  # of a neighbour in one try, for each election of the proof


class _Deriver:
    """Finds steps among the elections of some `numbers`, from the known `conflicts`."""

    def __init__(self, conflicts: Conflicts, numbers: Collection[int]) -> None:
        self._conflicts = conflicts
        # For an election and some others: the axiom that forbids each combination of winners.
        self._forbidden: dict[tuple[int, ...], dict[tuple[Winners, ...], str]] = defaultdict(dict)
        self._links: dict[int, list[tuple[int, ...]]] = defaultdict(list)
        for number in numbers:
            for conflict in conflicts.involving[number]:
                if all(other in numbers for other, _ in conflict):
                    link, winners = zip(
                        *sorted(conflict, key=lambda each: each[0] != number), strict=True
                    )
                    self._forbidden[link][winners] = conflicts.found[conflict]
        for link in self._forbidden:
            for given in link[1:] or link:
                self._links[given].append(link)

    def derive(self, numbers: Iterable[int]) -> _Derived | None:
        """Steps within these elections, or None if some rule has none of their conflicts."""
        left = {number: tuple(self._conflicts.allowed(number)) for number in numbers}
        if empty := [number for number in left if not left[number]]:
            return [], {empty[0]}
        return self._derive(left, sorted(left, key=lambda number: len(left[number])))

    def _derive(self, left: _Left, changed: Iterable[int]) -> _Derived | None:
        steps: list[Step] = []
        while (empty := self._strike(left, deque(changed), steps)) is None:
            self._conflicts.clock.check_time()
            if not (undecided := [number for number in left if len(left[number]) > 1]):
                return None
            own = min(undecided, key=lambda number: len(left[number]))
            if (case := self._derive(left | {own: left[own][:1]}, [own])) is None:
                return None
            if own not in case[1]:  # the supposition played no part
                return _needed(steps + case[0], case[1])
            steps.append(Step(own, left[own][:1], given=tuple(case[1]), case=tuple(case[0])))
            left[own], changed = left[own][1:], [own]
        return _needed(steps, {empty})

    def _strike(self, left: _Left, changed: deque[int], steps: list[Step]) -> int | None:
        """Add all `steps` that need no case. Returns the election in which nothing is left."""
        while changed:
            for link in self._links[changed.popleft()]:
                if not all(map(left.__contains__, link)):
                    continue
                own, forbidden = link[0], self._forbidden[link]
                others = list(itertools.product(*(left[number] for number in link[1:])))
                struck = [w for w in left[own] if all((w, *rest) in forbidden for rest in others)]
                if struck:
                    axioms = sorted({forbidden[w, *rest] for w in struck for rest in others})
                    steps.append(Step(own, tuple(struck), tuple(axioms), link[1:]))
                    left[own] = tuple(w for w in left[own] if w not in struck)
                    if not left[own]:
                        return own
                    changed.append(own)
        return None


def _needed(steps: Sequence[Step], numbers: set[int]) -> _Derived:
    """Those of `steps` on which what is left in the elections of these `numbers` depends."""
    kept = []
    for step in reversed(steps):
        if step.election in numbers:
            kept.append(step)
            numbers = numbers.union(step.given)
    return kept[::-1], numbers


def _irreducible(items: list[T], enough: Callable[[list[T]], object]) -> list[T]:
    """Some of `items` that are still `enough`, and of which none can go. The first go first."""
    span = len(items)
    while span > 1:
        start, span = 0, (span + 1) // 2
        while start < len(items):
            if enough(fewer := items[:start] + items[start + span :]):
                items = fewer
            else:
                start += span
    return items


def few_elections(conflicts: Conflicts) -> list[int]:
    """The numbers of a few elections of `conflicts`, which together leave no rule."""
    involved = [number for number, own in conflicts.involving.items() if own]
    best = _irreducible(sorted(involved, reverse=True), lambda some: not solvable(conflicts, some))
    rng, failures = random.Random(0), 0
    with suppress(OutOfTime):
        while len(best) > 2 and failures < _PATIENCE:
            other = _another(conflicts, best, rng)
            failures = 0 if len(other) < len(best) else failures + 1
            best = min(other, best, key=len)
    return best


def _another(conflicts: Conflicts, numbers: list[int], rng: random.Random) -> list[int]:
    """Other elections that leave no rule, from among `numbers` and some of their neighbours."""
    pool = dict.fromkeys(numbers)
    for number, axiom in itertools.product(numbers, conflicts.about_the_rule):
        conflicts.study(axiom, number)
    for _ in range(_DRAWS * len(numbers)):
        near = rng.choice(list(pool))
        for axiom in conflicts.about_the_rule if len(numbers) > _SHORT else ():
            conflicts.study(axiom, near)
        if own := conflicts.involving[near]:
            pool |= dict.fromkeys(number for number, _ in rng.choice(own))
    deriver, kept = _Deriver(conflicts, pool), set(pool)
    for number in rng.sample(list(pool), len(pool)):
        if number in kept and (derived := deriver.derive(sorted(kept - {number}))):
            kept = derived[1]
    return sorted(kept)


def proof_from(
    axioms: Sequence[Choice[Axiom]], elections: Sequence[Election], clock: Context
) -> Proof | None:
    """The proof in these `elections`, with only the `axioms` that it needs, if there is one."""

    def derived(some: Sequence[Choice[Axiom]]) -> tuple[Conflicts, _Derived] | None:
        conflicts = Conflicts(some, set(elections).__contains__, clock, careful=True)
        numbers = range(len(list(map(conflicts.number, elections))))
        for number, axiom in itertools.product(numbers, conflicts.about_the_rule):
            conflicts.study(axiom, number)
        if Table(conflicts, elections).mend():  # which also learns conflicts of several recounts
            return None
        steps = _Deriver(conflicts, numbers).derive(numbers)
        return steps and (conflicts, steps)

    if not (found := derived(_irreducible(list(axioms), derived))):
        return None
    conflicts, (steps, needed) = found
    order = dict.fromkeys([*_mentioned(steps), *sorted(needed)])
    renumbered = {old: new for new, old in enumerate(order, 1)}
    kept = {new: conflicts.elections[old] for old, new in renumbered.items()}
    first = []
    for old, axiom in itertools.product(order, conflicts.axioms):
        every = allocations(conflicts.elections[old])
        if struck := tuple(w for w in every if conflicts.excluded[old, w] == axiom.label):
            first.append(Step(old, struck, (axiom.label,)))
    return Proof(
        {axiom.label: axiom for axiom in conflicts.axioms},
        Size.of(*kept.values()),
        not all(election in Domain(blanks=False) for election in kept.values()),
        kept,
        _renumbered([*first, *steps], renumbered),
    )


def _mentioned(steps: Iterable[Step]) -> Iterable[int]:
    for step in steps:
        yield from (step.election, *_mentioned(step.case)) if step.case else step.given
        yield step.election


def _renumbered(steps: Iterable[Step], new: dict[int, int]) -> tuple[Step, ...]:
    return tuple(
        attrs.evolve(
            step,
            election=new[step.election],
            given=() if step.case else tuple(new[number] for number in step.given),
            case=_renumbered(step.case, new),
        )
        for step in steps
    )
