"""Checking a certificate, in whole numbers and with no solver.

Let g voters agree on m offices and approve no winner, so that each keeps the weight w(0). Number
the first m winners from 0, and sort the other voters by the set of these that they approve. Then

1. winner t scores at least g·w(0) in her round, and
2. unless the offices go in order, at least as much as any later winner u does in that round.

A proof for m gives each of these inequalities a multiplier. If no voter adds more than M to their
weighted sum, there are at least g·w(0)·Σ over_group / M other voters. Where that is above
g·(m − 1), we have g·m < n, and the group is due nothing.

Equality would not do, since a tie may go against the group. Its candidate stands in each of the
first m rounds, because one of its offices is still open. If the offices go in order, m counts all
that are filled. Let the group agree on k' of them, and imagine for each other one g more voters who
approve its winner alone. Then n − g + (m − k')·g > (m − 1)·g, and again g·k' < n.
"""

import itertools
import math
from collections.abc import Sequence
from fractions import Fraction

import attrs


@attrs.frozen
class Proof:
    """The multipliers for one number of offices, m."""

    over_group: tuple[int, ...]
    """One for each winner t."""
    over_later: tuple[int, ...]
    """One for each pair t < u, as (0, 1), (0, 2), ..., (1, 2), ...; none if `in_order`."""


@attrs.frozen
class Certificate:
    """That a rule with these first K `weights` meets partial-jr with up to K offices."""

    weights: tuple[Fraction, ...]
    in_order: bool
    proofs: tuple[Proof, ...]
    """One for each m from 1 to K."""


def proves(proof: Proof, weights: Sequence[Fraction], in_order: bool) -> bool:
    """Whether `proof` holds for m offices, given the rule's first m `weights`."""
    m, scale = len(weights), math.lcm(*(weight.denominator for weight in weights))
    w = [int(weight * scale) for weight in weights]
    pairs = [] if in_order else list(itertools.combinations(range(m), 2))
    if len(proof.over_group) != m or len(proof.over_later) != len(pairs):
        return False
    if min(*w, *proof.over_group, *proof.over_later) < 0:
        return False

    def added_by(approves: Sequence[int]) -> int:
        weight = [w[sum(approves[:t])] for t in range(m)]
        first = sum(y * weight[t] * approves[t] for t, y in enumerate(proof.over_group))
        later = zip(pairs, proof.over_later, strict=True)
        return first + sum(y * weight[t] * (approves[t] - approves[u]) for (t, u), y in later)

    most = max(map(added_by, itertools.product((0, 1), repeat=m)))
    return w[0] * sum(proof.over_group) > (m - 1) * most


def flaw(certificate: Certificate, weights: Sequence[Fraction], in_order: bool) -> str | None:
    """Why `certificate` fails for a rule with these first K `weights`, or None if it holds."""
    if certificate.weights != tuple(weights):
        return "its weights are not those of the rule"
    if certificate.in_order != in_order:
        return "it and the rule differ in whether the offices are filled in order"
    if len(certificate.proofs) != len(weights):
        return "it does not have one proof for each number of offices"
    for m, proof in enumerate(certificate.proofs, 1):
        if not proves(proof, weights[:m], in_order):
            return f"its proof number {m} does not hold"
    return None
