"""Trying the hard elections that are already known."""

import functools
import itertools
from contextlib import suppress
from typing import ClassVar

import attrs
import numpy as np

from execvote import Domain, Election, OutOfTime, Slate, Target, with_counts
from execvote.host import plural
from execvote_plugins.searches.filling import without_blanks

_MOST_APART = 30  # voters, in an election in which each gets fillers of her own
_MOST_CANDIDATES = 40  # for an axiom that counts again for each of them


@attrs.frozen
class Known:
    """Try every library's hard elections, also with their offices and candidates reversed.

    For an axiom about the rule, it passes over the largest elections, and stops once it has made
    `recounts` calls to the rule. Last, it tries all the elections of each theorem about the axiom.
    """

    name: ClassVar[str] = "known"
    looks_up: ClassVar[bool] = True

    recounts: int = attrs.field(default=600, validator=attrs.validators.ge(1))

    def find(self, target: Target) -> Election | None:
        about_rule = getattr(target.axiom, "needs_rule", False)
        known = [
            (name, election)
            for name, election in target.known_elections()
            if target.offices in (None, len(election.offices))
        ]
        known.sort(key=lambda item: (_cost if about_rule else _plainness)(item[1]))
        trials = [
            (position, name, variant)
            for name, election in known
            for position, variant in enumerate(_variants(election, target.domain))
        ]
        if about_rule:  # the calls may not last, so the small ones as they stand come first
            trials.sort(key=lambda trial: trial[0] > 0)
        proofs = {e: name for name, e in target.known_elections(only_for_axiom=True)}
        proofs = {e: n for e, n in proofs.items() if target.offices in (None, len(e.offices))}
        affordable = (
            (name, variant)
            for _, name, variant in trials
            if not about_rule
            or (target.calls < self.recounts and len(variant.candidates) <= _MOST_CANDIDATES)
        )
        tried: set[str] = set()
        best: tuple[str, Election] | None = None
        with suppress(OutOfTime):
            for name, variant in itertools.chain(
                affordable, zip(proofs.values(), proofs, strict=True)
            ):
                if target.refutes(variant):
                    best = best or (name, variant)
                    # Where no allocation meets the axiom, a violation says nothing of the rule.
                    if target.can_be_met(variant) is not False:
                        best = name, variant
                        break
                tried.add(name)
        if best:
            target.note, found = best
            return found
        total = len(known) + len(proofs)
        some = f"{len(tried)} of " if len(tried) < total else ""
        target.note = f"{some}{plural(total, 'hard election')}, in up to 4 orders"
        return None


def _plainness(election: Election) -> tuple[int, ...]:
    return election.power_setting != "equal", len(election.offices), election.voters


def _cost(election: Election) -> tuple[int, ...]:
    """The changes that an axiom can try grow with the candidates, and then with the ballots."""
    return len(election.candidates), len(election.counts)


@functools.lru_cache(maxsize=256)  # every cell of a matrix asks for the same
def _variants(election: Election, domain: Domain) -> tuple[Election, ...]:
    """`election` in each order, with its power made equal or its blanks filled if need be."""
    if election not in Domain(domain.power):
        election = election.with_power(None)
    variants = _reorderings(election)
    if not domain.blanks:
        variants = [filled for each in variants for filled in _fillings(each)]
    return tuple(dict.fromkeys(variants))


def _fillings(election: Election) -> list[Election]:
    """Fillers for each ballot, and for each voter, alone and among twice the voters."""
    fillings = [without_blanks(election)]
    if fillings[0] is not election and election.voters <= _MOST_APART:
        doubled = with_counts(election, 2 * election.counts) or election
        fillings += [without_blanks(each, sharing=1) for each in (election, doubled)]
    return fillings


def _reorderings(election: Election) -> list[Election]:
    variants = [election]
    slate, power = election.slate, election.subjective_power
    for offices, names in ((1, -1), (-1, 1), (-1, -1)):
        reordered = Slate(
            [attrs.evolve(o, candidates=o.candidates[::names]) for o in slate.declared[::offices]],
            slate.one_office_each,
        )
        marks = election.marks[:, np.array([slate.column[c] for c in reordered.columns])]
        own = None if power is None else power[:, ::offices]
        variants.append(Election.from_marks(reordered, marks, election.counts, own))
    return variants
