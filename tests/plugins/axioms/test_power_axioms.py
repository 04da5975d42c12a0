from collections import Counter
from fractions import Fraction

import pytest

import execvote
from execvote import Ballot, Election, Office
from execvote_plugins.axioms import alternatives, pareto
from tests.reference import power_axioms as reference
from tests.reference.model import allocations, utility
from tests.support import needs_solver, random_allocation, random_election, slow


def cases(powers, number):
    for seed in range(number):
        twice = seed % 4 == 3
        election = random_election(
            seed, voters=6, offices=3, power=powers[seed % len(powers)], twice=twice
        )
        elected = execvote.elect(election, "independent").winners
        yield election, elected if seed % 5 < 3 else random_allocation(election, seed)


@pytest.mark.parametrize("axiom", ["mipa", "weak-mipa"])
def test_mipa_equals_its_definition(axiom):
    seen = Counter()
    for election, winners in cases(["objective", "objective", "equal"], 300):
        verdict = execvote.check(election, winners, axiom)[axiom]
        assert (verdict.status == "holds") == reference.HOLDS[axiom](election, winners)
        assert verdict.vacuous == (not any(reference.deserving(election)))
        seen[verdict.status] += 1
    assert min(seen["holds"], seen["violated"]) > 20


@pytest.mark.parametrize("solver", [False, pytest.param(True, marks=needs_solver)])
@pytest.mark.parametrize("axiom", ["pareto", "core"])
def test_pareto_and_core_equal_their_definitions(axiom, solver, monkeypatch):
    if solver:
        monkeypatch.setattr(alternatives, "_LISTED", 0)
        monkeypatch.setattr(pareto, "_BALLOTS_PER_STEP", 1)
    seen = Counter()
    for election, winners in cases(["equal", "objective", "subjective"], 120):
        verdict = execvote.check(election, winners, axiom)[axiom]
        assert (verdict.status == "holds") == reference.HOLDS[axiom](election, winners)
        seen[verdict.status] += 1
        if witness := verdict.witness:
            assert witness.better in list(allocations(election))
            share = (
                Fraction(election.size(witness.group), election.voters) if axiom == "core" else 1
            )
            members = [b for row, b in enumerate(election.ballots) if witness.group >> row & 1]
            assert members
            assert all(share * utility(b, witness.better) > utility(b, winners) for b in members)
            assert axiom == "core" or reference.dominates(election, witness.better, winners)
    assert min(seen["holds"], seen["violated"]) > 20


@pytest.mark.parametrize(("extra", "status"), [(0, "holds"), (1, "violated")])
@needs_solver
def test_powers_past_64_bits_stay_exact(extra, status, monkeypatch):
    monkeypatch.setattr(alternatives, "_LISTED", 0)
    offices = [Office("x", ["a", "b"], 10**30 + extra), Office("y", ["a", "b"], 10**30)]
    election = Election(
        offices, [Ballot({"x": [n], "y": [n]}) for n in "ab"], one_office_each=False
    )
    assert execvote.check(election, {"x": "a", "y": "b"}, "core")["core"].status == status


@slow
@needs_solver
def test_bounds_on_the_core_agree_with_listing_where_voters_are_many(monkeypatch):
    seen = set()
    for seed in range(8):
        power = {"name": "random", "kind": "subjective", "spread": seed % 2}
        election = execvote.generate("camps", 300, 6, 3, seed=seed, power=power)
        for winners in execvote.elect(election, "independent"), random_allocation(election, seed):
            verdicts = set()
            for most_listed in 0, 2**40:
                monkeypatch.setattr(alternatives, "_LISTED", most_listed)
                verdicts.add(execvote.check(election, winners, "core", seconds=100)["core"].status)
            assert len(verdicts) == 1
            seen |= verdicts
    assert seen == {"holds", "violated"}
