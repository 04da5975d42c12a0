"""Which axiom implies which, with equal power."""

import functools
import itertools
import json
import math
import random
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from importlib import resources
from typing import Any

import attrs

from execvote import Allocation, Axiom, Context, Domain, Election, NotApplicable, OutOfTime
from execvote.harness import DEFAULT_SECONDS, Status, needs_rule, run_axiom
from execvote.host import Choice, Registry
from execvote_plugins.theorems.checking import Winners, allocations, named
from execvote_plugins.theorems.compatibility import conflicts_within
from execvote_plugins.theorems.conflicts import Conflicts
from execvote_plugins.theorems.solving import Table
from execvote_plugins.toolkit.listing import Size

Pair = tuple[Choice[Axiom], Choice[Axiom]]

SIZES = (Size(2, 2, 2), Size(3, 2, 2))
_SAMPLED = 40  # allocations of a hard election that has more
_TRIES = 20  # violations of the second axiom, around which a rule for the first is sought


@attrs.frozen
class Implication:
    """Whether `axiom` `implies` another. The `status` is one of the verdict matrix.

    A written implication has its `proof`, the package that it is `by`, and the widest `power` that
    it covers. It is `of_rules` if it does not hold election by election. A refuted one is
    `checked`: in the `election`, the `winners` meet the first axiom and violate the second.
    """

    axiom: str
    implies: str
    status: Status = "not-refuted"
    checked: bool = False
    proof: str | None = None
    by: str | None = None
    power: str | None = None
    of_rules: bool = False
    election: Election | None = None
    winners: Allocation | None = None
    note: str = ""


@attrs.frozen
class Implications:
    """The `matrix` of all ordered pairs of some axioms, for elections with `blanks` or without."""

    matrix: tuple[Implication, ...]
    blanks: bool

    def entry(self, axiom: str, implies: str) -> Implication:
        """The cell that says whether `axiom` `implies` the other."""
        return {(cell.axiom, cell.implies): cell for cell in self.matrix}[axiom, implies]

    def records(self) -> list[dict[str, Any]]:
        """One record for each cell."""
        return [
            attrs.asdict(c, recurse=False) | {"election": c.election and c.election.to_dict()}
            for c in self.matrix
        ]

    def to_json(self) -> dict[str, Any]:
        """The matrix as JSON values."""
        return {"matrix": self.records(), "blanks": self.blanks}


def implications(
    pairs: Sequence[Pair], registry: Registry, blanks: bool, clock: Context
) -> Implications:
    """A cell for each of `pairs`. A written implication is attacked too, unless it is built in."""
    cells = [_written(*pair) for pair in pairs]
    about_rules = {i: p for i, p in enumerate(pairs) if any(map(needs_rule, p))}
    doubtful = {
        index: pair
        for index, pair in enumerate(pairs)
        if index not in about_rules and not (cells[index].proof and pair[0].origin.built_in)
    }
    about_rules = {index: pair for index, pair in about_rules.items() if not cells[index].by}
    with suppress(OutOfTime):
        _part_by_allocations(cells, doubtful, registry, Domain("equal", blanks), clock)
    with suppress(OutOfTime, NotApplicable):  # the solver gives only notes
        for size in SIZES:
            _part_by_rules(cells, about_rules, size, blanks, clock)
    for index in [*doubtful, *about_rules]:
        if not (cells[index].note or clock.seconds_left):
            cells[index] = attrs.evolve(cells[index], note="The search was cut short.")
    return Implications(tuple(cells), blanks)


def _written(first: Choice[Axiom], second: Choice[Axiom]) -> Implication:
    if not (promises := first.promised(second)):
        return Implication(first.label, second.label)
    best = max(promises, key=lambda promise: (bool(promise.proof), not promise.of_rules))
    return Implication(
        first.label,
        second.label,
        "proved" if best.proof else "claimed",
        proof=best.proof or None,
        by=first.origin.package,
        power=best.power,
        of_rules=best.of_rules,
        note="" if best.via == best.axiom else f"It follows from its implying {best.via}.",
    )


def _part_by_allocations(
    cells: list[Implication],
    pairs: dict[int, Pair],
    registry: Registry,
    domain: Domain,
    clock: Context,
) -> None:
    """Refute those `cells` of `pairs` that some election and allocation part, and drop the pair."""
    tried, axioms = 0, {axiom.label: axiom for pair in pairs.values() for axiom in pair}
    unjudged: Counter[int] = Counter()
    for election, winners in _cases(registry, domain.blanks):
        if not pairs:
            return
        if election not in domain:
            continue
        clock.check_time()
        tried += 1

        @functools.cache
        def verdict(label: str, case: Any = (election, winners)) -> Any:
            seconds = min(DEFAULT_SECONDS, clock.seconds_left)
            return run_axiom(axioms[label], case[0], case[1], seconds)

        for index, (first, second) in list(pairs.items()):
            asked = [second, first] if verdict(second.label).witness else [second]
            unjudged[index] += verdict(asked[-1].label).status not in ("holds", "violated")
            if verdict(second.label).witness and verdict(first.label).status == "holds":
                cells[index] = attrs.evolve(
                    cells[index],
                    status="error" if cells[index].by else "refuted",
                    checked=True,
                    election=election,
                    winners=winners,
                    note=verdict(second.label).explanation,
                )
                del pairs[index]
    for index in pairs:
        but = f", but {unjudged[index]:,} got no verdict" if unjudged[index] else ""
        note = (
            f"None of {tried:,} allocations parts them, among them all of up to {SIZES[-1]}{but}."
        )
        cells[index] = attrs.evolve(cells[index], note=f"{cells[index].note} {note}".strip())


def _cases(registry: Registry, blanks: bool) -> Iterator[tuple[Election, Allocation]]:
    """Elections with an allocation, which may leave any office vacant. The smallest come first."""
    yield from _allocated(sorted(SIZES[0].elections(blanks), key=Size.of))
    stored = resources.files(__package__) / "separations.json"
    for case in json.loads(stored.read_text("utf-8")):
        yield Election.from_dict(case["election"]), case["winners"]
    yield from _allocated([e for e in SIZES[1].elections(blanks) if e.voters > SIZES[0].voters])
    for library in registry.libraries()[0]:
        yield from _allocated([e.with_power(None) for e in library.plugin.elections().values()])


def _allocated(elections: Sequence[Election]) -> Iterator[tuple[Election, Allocation]]:
    rng = random.Random(0)
    for election in elections:
        names = [[*(c.name for c in own), None] for own in election.standing.values()]
        sample = (tuple(map(rng.choice, names)) for _ in range(_SAMPLED))
        few = math.prod(map(len, names)) <= _SAMPLED
        for winners in itertools.product(*names) if few else sample:
            yield election, named(election, winners)


def _part_by_rules(
    cells: list[Implication], pairs: dict[int, Pair], size: Size, blanks: bool, clock: Context
) -> None:
    """Note in the `cells` of `pairs` where a rule for this `size` parts them, and drop the pair."""
    tables: dict[str, Table] = {}
    for axiom in (axiom for pair in pairs.values() for axiom in pair):
        conflicts = conflicts_within([axiom], size, blanks, clock, careful=True)
        tables.setdefault(axiom.label, Table(conflicts, size.elections(blanks)))
    for index, (first, second) in list(pairs.items()):
        table = tables[first.label]
        if not table.mend():
            note = f"No rule meets {first.label}, already with up to {size}."
        elif _can_violate(table, _violations(tables[second.label].conflicts, size, blanks)):
            note = f"Up to {size}, a rule meets {first.label} and violates {second.label}."
        else:
            continue
        cells[index] = attrs.evolve(cells[index], note=note)
        del pairs[index]


def _can_violate(table: Table, violations: Iterator[dict[Election, Winners]]) -> bool:
    """Whether `table` can be mended with the winners of one of the first `violations` in it."""
    own, tries = table.conflicts, 0
    for violation in violations:
        fixed = tuple((own.number(e) or 0, winners) for e, winners in violation.items())
        if all(winners in own.allowed(number) for number, winners in fixed):
            if table.mend(fixed):
                return True
            if (tries := tries + 1) == _TRIES:
                break
    return False


def _violations(own: Conflicts, size: Size, blanks: bool) -> Iterator[dict[Election, Winners]]:
    """Winners for an election or a few, with which a rule violates the one axiom of `own`."""
    for election in size.elections(blanks):
        number = own.number(election) or 0
        for axiom in own.about_the_rule:
            own.study(axiom, number)
        yield from ({election: w} for w in allocations(election) if w not in own.allowed(number))
        for conflict in own.involving[number][:2]:
            yield {own.elections[other]: winners for other, winners in conflict}
