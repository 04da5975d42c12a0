"""Which rules and axioms a certificate can speak of, and finding one with a solver."""

import functools
import itertools
from fractions import Fraction

import numpy as np

from execvote import NotApplicable
from execvote.host import exact, plural
from execvote_plugins.toolkit.certificates.checking import Certificate, Proof, proves
from execvote_plugins.toolkit.linear import SolverFailed, minimise
from execvote_plugins.toolkit.reweighting import as_reweighting

DEFAULT_OFFICES = 10
MOST_OFFICES = 16
"""Each further office doubles the work of finding a proof, and of checking it."""

# The reduction is about these very classes. No attribute could vouch for another's `check`.
_AXIOMS = {f"execvote_plugins.axioms.representation.{name}" for name in ("Gjr", "PartialJr")}
_PRECISION = 10**6


def require_axiom(axiom: object) -> None:
    """Raise `NotApplicable` unless a certificate proves `axiom`."""
    if f"{type(axiom).__module__}.{type(axiom).__qualname__}" not in _AXIOMS:
        raise NotApplicable("a certificate proves only the built-in axioms gjr and partial-jr.")


def weights_of(rule: object, offices: int) -> tuple[tuple[Fraction, ...], bool]:
    """The weights that `rule` uses with up to so many `offices`, and whether it goes in order.

    Raises `NotApplicable` for a rule of which no certificate can speak.
    """
    if (base := as_reweighting(rule, offices)) is None:
        raise NotApplicable(
            "a certificate needs a rule whose weights depend on a voter's winners alone: on "
            "Reweighting, or on Stateful with no change after a loss, and with no elect of its own."
        )
    weights = tuple(exact(base.weight(winners)) for winners in range(offices))
    if weights[0] <= 0:
        raise NotApplicable(f"a certificate needs a first weight above 0, and it is {weights[0]}.")
    for winners, weight in enumerate(weights):
        if weight < 0:
            raise NotApplicable(
                f"a certificate needs weights of 0 or more, and a voter with "
                f"{plural(winners, 'winner')} weighs {weight}. Try --offices {winners}."
            )
    return weights, bool(base.in_order)


@functools.lru_cache(maxsize=256)  # two cells of a matrix ask for the same
def certify(weights: tuple[Fraction, ...], in_order: bool) -> Certificate:
    """A checked certificate for as many of the `weights` as have one: at least the first.

    Raises `NotApplicable` if the solver is missing or fails.
    """
    proofs: list[Proof] = []
    for offices in range(1, len(weights) + 1):
        proof = _best_multipliers(weights[:offices], in_order)
        if not proves(proof, weights[:offices], in_order):
            break
        proofs.append(proof)
    return Certificate(weights[: len(proofs)], in_order, tuple(proofs))


def _best_multipliers(weights: tuple[Fraction, ...], in_order: bool) -> Proof:
    """The duals of the program for the fewest other voters who shut out a group of 1."""
    offices, largest = len(weights), max(weights)
    approves = np.array(list(itertools.product((0, 1), repeat=offices))).T
    weight = np.array([float(w / largest) for w in weights])[approves.cumsum(axis=0) - approves]
    pairs = [] if in_order else list(itertools.combinations(range(offices), 2))
    rows = [*(weight * approves), *(weight[t] * (approves[t] - approves[u]) for t, u in pairs)]
    optimum = minimise(1, np.array(rows), [1] * offices + [0] * len(pairs))
    if optimum is None:
        raise SolverFailed("the solver failed, and missed a solution that must exist")
    multipliers = [max(0, round(y / optimum.duals.max() * _PRECISION)) for y in optimum.duals]
    return Proof(tuple(multipliers[:offices]), tuple(multipliers[offices:]))
