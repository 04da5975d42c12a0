"""A proof that no rule meets some axioms, and the whole of its check. It needs no solver.

A rule gives each election one of its `allocations`. Each step of a proof strikes some of these,
and the proof ends when one election has none left. Only the axioms' own `check` is believed.
"""

import itertools
from collections.abc import Callable, Mapping, Sequence

import attrs

from execvote import Allocation, Axiom, Context, Domain, Election, NotApplicable, Witness
from execvote.host import Choice
from execvote_plugins.toolkit.listing import Size

Winners = tuple[str | None, ...]
"""An allocation: the winner of each office, in their order."""


@attrs.frozen
class Step:
    """That no rule with the axioms gives the `election` of this number any of the `struck`.

    Either each of them violates one of these `axioms`, whatever is left in the elections that are
    `given`. Or the steps of the `case` in which it is one of them leave nothing in some election.
    """

    election: int
    struck: tuple[Winners, ...]
    axioms: tuple[str, ...] = ()
    given: tuple[int, ...] = ()
    case: "tuple[Step, ...]" = ()


@attrs.frozen
class Proof:
    """That no rule meets these `axioms`, by their labels, in all these `elections`.

    They are numbered from 1, have equal power and just this `size`, and may have `blanks` or not.
    """

    axioms: Mapping[str, Choice[Axiom]]
    size: Size
    blanks: bool
    elections: Mapping[int, Election]
    steps: tuple[Step, ...]


def allocations(election: Election) -> list[Winners]:
    """All that a rule can do. An office is vacant just if nobody approves anybody for it."""
    names: list[Winners] = [tuple(c.name for c in own) for own in election.standing.values()]
    return list(itertools.product(*(own or (None,) for own in names)))


def named(election: Election, winners: Winners) -> Allocation:
    """`winners` under the names of their offices."""
    return dict(zip(election.standing, winners, strict=True))


def violation(
    axiom: Choice[Axiom],
    election: Election,
    rule: Callable[[Election], Winners | None],
    clock: Context,
) -> Witness | None:
    """The witness, if `rule` violates `axiom` in `election`. It gives None where unknown.

    Raises `NotApplicable` if the axiom does, and `OutOfTime`.
    """
    unknown: list[bool] = []

    def recount(changed: Election) -> Allocation | None:
        clock.check_time()
        unknown.append((winners := rule(changed)) is None)
        return None if winners is None else named(changed, winners)

    context = Context(seconds=clock.seconds_left, recount=recount)
    witness = axiom.origin.call(axiom.plugin.check, election, recount(election), context)
    if witness is not None and not isinstance(witness, Witness):
        raise axiom.origin.failure(f"returned {type(witness).__name__}. Return a Witness or None.")
    if witness and (rule(witness.changed) is None if witness.changed else unknown[-1]):
        raise axiom.origin.failure(
            "saw a violation in a change for which recount gave None. Skip such a change, and "
            "give each Witness its `changed` election."
        )
    return witness


def flaw(proof: Proof, clock: Context) -> str | None:
    """Why `proof` does not hold, if it does not."""
    elections = list(proof.elections.values())
    if not elections or len(set(elections)) < len(elections):
        return "it has no election, or one of them twice"
    if not all(election in Domain("equal", proof.blanks) for election in elections):
        return "one of its elections lies outside its domain"
    if Size.of(*elections) != proof.size:
        return f"its elections have {Size.of(*elections)}, which is not the size that it states"
    left = {number: allocations(election) for number, election in proof.elections.items()}
    return _flaw_in(proof.steps, left, proof, clock)


def _flaw_in(
    steps: Sequence[Step], left: dict[int, list[Winners]], proof: Proof, clock: Context
) -> str | None:
    """Why `steps` do not strike all that is `left` in some election, if they do not."""
    for step in steps:
        own, numbers = step.election, (step.election, *step.given)
        if not set(numbers) <= left.keys() or len(set(numbers)) < len(numbers):
            return "a step names an election that is not there, or one twice"
        if not set(step.axioms) <= proof.axioms.keys():
            return "a step uses an axiom that the proof does not state"
        if not step.struck or not set(step.struck) <= set(left[own]):
            return f"a step strikes nothing, or an allocation that is not left, in election {own}"
        if step.case:
            if cause := _flaw_in(step.case, left | {own: list(step.struck)}, proof, clock):
                return cause
        else:
            for winners in itertools.product(step.struck, *(left[n] for n in step.given)):
                rule = {proof.elections[n]: w for n, w in zip(numbers, winners, strict=True)}
                if not any(_violates(rule, proof.axioms[name], clock) for name in step.axioms):
                    return f"a step strikes an allocation of election {own} without cause"
        left = left | {own: [winners for winners in left[own] if winners not in step.struck]}
    return "its steps leave an allocation in every election" if all(left.values()) else None


def _violates(rule: Mapping[Election, Winners], axiom: Choice[Axiom], clock: Context) -> bool:
    """Whether each rule that agrees with `rule` in these few elections violates `axiom`."""
    for election in rule:
        try:
            if violation(axiom, election, rule.get, clock):
                return True
        except NotApplicable:
            continue
    return False
