"""Theorems about every rule: which axioms cannot be had together, and which implies which.

`conflicts` learns what axioms forbid, `solving` looks for a rule that avoids it, and where there is
none, `deriving` makes a short proof. Only `checking` need be trusted. `compatibility` and
`implications` give the two answers, and `stored` feeds the verdict matrix. Each is imported when it
is used, so that start-up stays quick.
"""

from collections.abc import Generator, Mapping, Sequence
from typing import Any, ClassVar

import attrs

from execvote import Axiom, Context, Election, Library, Results, hookimpl
from execvote.harness import Run
from execvote.host import Choice, Prover, Registry


@attrs.frozen
class Theorems:
    """Settle whether any rule meets some axioms, and whether one axiom implies another."""

    name: ClassVar[str] = "theorems"

    def compatible(
        self,
        axioms: Sequence[Choice[Axiom]],
        size: tuple[int, int, int] | None,
        blanks: bool,
        context: Context,
    ) -> Any:
        from execvote_plugins.theorems.compatibility import compatibility
        from execvote_plugins.toolkit.listing import Size

        return compatibility(axioms, size and Size(*size), blanks, context)

    def implies(
        self,
        pairs: Sequence[tuple[Choice[Axiom], Choice[Axiom]]],
        registry: Registry,
        blanks: bool,
        context: Context,
    ) -> Any:
        from execvote_plugins.theorems.implications import implications

        return implications(pairs, registry, blanks, context)


@attrs.frozen
class TheoremElections:
    """The elections of each stored theorem. In one of them, any rule violates one of its axioms."""

    name: ClassVar[str] = "theorems"

    def elections(self) -> Mapping[str, Election]:
        return {name: election for name, election, _ in _theorem_elections()}

    @property
    def only_for(self) -> Mapping[str, Sequence[str]]:
        return {name: axioms for name, _, axioms in _theorem_elections()}


def _theorem_elections() -> list[tuple[str, Election, Sequence[str]]]:
    from execvote_plugins.theorems.stored import theorems

    return [
        (f"E{number} of {theorem.name}", election, theorem.axioms)
        for theorem in theorems()
        for number, election in enumerate(theorem.elections, 1)
    ]


@hookimpl
def execvote_provers() -> list[type[Prover]]:
    return [Theorems]


@hookimpl
def execvote_libraries() -> list[type[Library]]:
    return [TheoremElections]


@hookimpl(wrapper=True)
def execvote_conclude(run: Run, results: Results) -> Generator[None, list[Any], list[Any]]:
    """Add `settings["impossible"]`, after whatever other plugins change in `settings`."""
    from execvote_plugins.theorems.stored import impossible_among

    changes = yield
    settings = [results.settings, *(each["settings"] for each in changes if "settings" in each)][-1]
    impossible = impossible_among(run.spec.axioms, run.spec.domain.blanks)
    return [*changes, {"settings": settings | {"impossible": impossible}}]
