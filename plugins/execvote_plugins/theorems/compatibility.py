"""Whether some rule meets a set of axioms in every election up to a size."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, Literal

import attrs

from execvote import Allocation, Axiom, Context, Domain, Election, OutOfTime, PluginError
from execvote.harness import DEFAULT_SECONDS
from execvote.host import Choice
from execvote_plugins.theorems import wording
from execvote_plugins.theorems.checking import Proof, flaw, named
from execvote_plugins.theorems.conflicts import Conflicts
from execvote_plugins.theorems.deriving import few_elections, proof_from
from execvote_plugins.theorems.solving import Table
from execvote_plugins.toolkit.listing import Shape, Size

GROWTH = (Size(2, 1, 2), Size(2, 2, 2), Size(3, 1, 3), Size(3, 2, 2), Size(3, 3, 2))
MOST_ELECTIONS = 150_000  # which take about a gigabyte
_MOST_A_SECOND = 5_000  # elections, with the quickest axioms


@attrs.frozen
class Compatibility:
    """Whether some rule meets the `axioms` in each election of equal power up to a `size`.

    "impossible" comes with a checked `proof`, and has its size. "possible" comes with such a
    `rule`, as the winners of each election. `reason` says what the answer covers.
    """

    answer: Literal["impossible", "possible", "undecided"]
    axioms: tuple[str, ...]
    size: Size
    blanks: bool
    reason: str
    proof: Proof | None = attrs.field(default=None, repr=False)
    rule: Mapping[Election, Allocation] | None = attrs.field(default=None, repr=False)

    @classmethod
    def proved_by(cls, proof: Proof) -> "Compatibility":
        """The answer that a checked `proof` gives."""
        reason = wording.scope_of_proof(proof)
        return cls("impossible", tuple(proof.axioms), proof.size, proof.blanks, reason, proof)

    def to_json(self) -> dict[str, Any]:
        """The answer as JSON values. For "impossible", `axioms` are those that the proof needs."""
        return {
            "answer": self.answer,
            **self.size._asdict(),
            "elections": self.proof and len(self.proof.elections),
            "axioms": list(self.axioms),
            "blanks": self.blanks,
            "reason": self.reason,
        }


def conflicts_within(
    axioms: Sequence[Choice[Axiom]], size: Size, blanks: bool, clock: Context, careful: bool
) -> Conflicts:
    """The conflicts of `axioms`, none yet learnt, in the elections of equal power up to `size`."""
    domain = Domain("equal", blanks)
    return Conflicts(axioms, lambda e: e in domain and Size.of(e).within(size), clock, careful)


def compatibility(
    axioms: Sequence[Choice[Axiom]], wanted: Size | None, blanks: bool, clock: Context
) -> Compatibility:
    """The answer for the `wanted` size, or for the last of `GROWTH` that there is time for."""
    sizes, labels = list(GROWTH), tuple(axiom.label for axiom in axioms)
    if wanted:
        if too_many := _too_many(wanted, blanks, clock.seconds):
            return Compatibility("undecided", labels, wanted, blanks, too_many)
        sizes = [*dict.fromkeys([*(Size(*map(min, size, wanted)) for size in sizes), wanted])]
        sizes.sort(key=lambda size: size == wanted)
    answer = None
    for size in sizes:
        try:
            answer = _answer(axioms, size, blanks, clock)
        except OutOfTime as error:
            late = f"For up to {size}, there is {error}"
            if answer and not wanted:
                return attrs.evolve(answer, reason=f"{answer.reason} {late}")
            so_far = f" {answer.reason}" if answer else ""
            return Compatibility("undecided", labels, wanted or size, blanks, late + so_far)
        if answer.proof:
            break
    assert answer is not None
    return answer


def _too_many(size: Size, blanks: bool, seconds: float) -> str | None:
    """Why `size` is not tried, if it cannot fit the memory or the time."""
    if (total := size.number(blanks, MOST_ELECTIONS)) <= MOST_ELECTIONS:
        if total <= seconds * _MOST_A_SECOND:
            return None
        return f"There are {total:,} elections, too many for {seconds:g} s. Raise --seconds."
    voters, offices, candidates = (min(each, 50) for each in size)
    own = Shape(voters, (candidates,) * offices).number(blanks)
    number = f"{own:,}" if own < 10**15 else f"10^{math.floor(math.log10(own))}"
    return (
        f"There are {'' if max(size) <= 50 and own < 10**15 else 'at least '}{number} elections of "
        f"just this size. With the smaller ones that is more than the {MOST_ELECTIONS:,} that fit "
        "the memory. Ask for a smaller size, or for none."
    )


def _answer(
    axioms: Sequence[Choice[Axiom]], size: Size, blanks: bool, clock: Context
) -> Compatibility:
    for careful in (False, True):
        conflicts = conflicts_within(axioms, size, blanks, clock, careful)
        try:
            table = Table(conflicts, size.elections(blanks))
            if table.mend():
                return _possible(table, size, blanks)
            numbers = few_elections(conflicts) if table.hopeless is None else [table.hopeless]
        except OutOfTime:
            clock.check_time()  # so that the message has the limit of the whole
            raise
        # A proof that is in hand is worth a little more time.
        overtime = Context(seconds=clock.seconds_left + DEFAULT_SECONDS)
        proof = proof_from(axioms, [conflicts.elections[n] for n in numbers], overtime)
        if proof and not flaw(proof, overtime):
            return Compatibility.proved_by(proof)
    raise PluginError(
        f"one of {wording.listed([axiom.label for axiom in axioms])} gave two verdicts for the "
        "same winners, so a proof failed its check. Try each with execvote.testing.check_axiom."
    )


def _possible(table: Table, size: Size, blanks: bool) -> Compatibility:
    conflicts = table.conflicts
    rule = {e: named(e, table.winners[number]) for number, e in enumerate(conflicts.elections)}
    reason = (
        f"A rule was found that passes each check in all {len(rule):,} elections of up to {size}, "
        f"with {wording.domain(blanks)}. That says nothing of larger ones."
    )
    for label, why in conflicts.refused.items():
        reason += f" In some or all, {label} asks nothing, as it is not applicable: {why}"
    labels = tuple(axiom.label for axiom in conflicts.axioms)
    return Compatibility("possible", labels, size, blanks, reason, rule=rule)
