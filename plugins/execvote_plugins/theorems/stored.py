"""The theorems about the built-in axioms, whose proofs are the files in `proofs`."""

import functools
import json
from collections.abc import Sequence
from importlib import resources
from typing import NamedTuple

from execvote import Axiom, Election
from execvote.host import Choice
from execvote_plugins.theorems.wording import listed
from execvote_plugins.toolkit.listing import Size


class Theorem(NamedTuple):
    """That no rule meets these `axioms` in these `elections`, some of which may have `blanks`."""

    name: str
    axioms: tuple[str, ...]
    blanks: bool
    elections: tuple[Election, ...]


@functools.cache
def theorems() -> tuple[Theorem, ...]:
    """The stored theorems, those with fewest axioms first."""
    found = []
    for file in (resources.files(__package__) / "proofs").iterdir():
        table = json.loads(file.read_text("utf-8"))
        axioms = tuple(axiom["name"] for axiom in table["axioms"])
        elections = tuple(map(Election.from_dict, table["elections"]))
        found.append(Theorem(file.name.removesuffix(".json"), axioms, table["blanks"], elections))
    return tuple(sorted(found, key=lambda theorem: (len(theorem.axioms), theorem.name)))


def impossible_among(axioms: Sequence[Choice[Axiom]], blanks: bool) -> list[str]:
    """A sentence for each least set of these `axioms` that is known to leave no rule."""
    giving = {p.axiom: a.label for a in reversed(axioms) for p in a.promises if p.proof}
    giving |= {axiom.name: axiom.label for axiom in axioms if not axiom.options}
    sets: dict[tuple[str, ...], Size] = {}
    for theorem in theorems():
        if (blanks or not theorem.blanks) and all(name in giving for name in theorem.axioms):
            labels = tuple(dict.fromkeys(giving[name] for name in theorem.axioms))
            if not any(set(known) <= set(labels) for known in sets):
                sets[labels] = Size.of(*theorem.elections)
    return [
        f"No rule without chance or needless vacancies meets {listed(own)}, already with {size}."
        for own, size in sets.items()
    ]
