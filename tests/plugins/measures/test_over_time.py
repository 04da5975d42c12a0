"""The measures of perpetual voting equal their definitions, exactly."""

from fractions import Fraction

import pytest

import execvote
from execvote import Ballot, Election
from execvote._plugins.measuring import run_measure
from execvote.host import Registry
from tests.reference import measures as reference
from tests.support import random_allocation, random_election

NAMES = ["quota-compliance", "quota-deficit", "influence-gini", "dry-spell"]
CASES = [(name, {}) for name in NAMES] + [
    ("satisfaction-quantile", {"q": Fraction(n, 4)}) for n in range(5)
]


@pytest.mark.parametrize(("name", "options"), CASES)
def test_a_measure_follows_its_definition(name, options):
    measure = Registry().choose("measures", {"name": name} | options)
    elections = [random_election(s, voters=12, offices=7, twice=s % 4 == 0) for s in range(80)]
    elections.append(execvote.generate("ic", 70, 40, 2))  # two words of ballots, sums past 64 bits
    values = set()
    for election in elections:
        for seed in range(2 if election.voters < 50 else 1):
            winners = random_allocation(election, seed)
            value = run_measure(measure, election, winners, 1, None)[0]
            slow = getattr(reference, name.replace("-", "_"))
            assert value == float(slow(election, winners, **options))
            values.add(value)
    assert len(values) > 4


@pytest.mark.parametrize("name", NAMES)
def test_huge_counts_change_no_measure(name):
    offices = {f"o{j}": ["a", "b"] for j in range(30)}

    def value(times):
        ballots = [Ballot(dict.fromkeys(offices, (n,)), c * times) for n, c in [("a", 7), ("b", 3)]]
        winners = {office: "ab"[j % 7 == 0] for j, office in enumerate(offices)}
        return execvote.measure(Election(offices, ballots, one_office_each=False), winners, name)

    assert value(10**14) == value(1) != 0
