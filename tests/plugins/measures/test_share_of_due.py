from fractions import Fraction

import pytest

from execvote.testing import check_measure
from execvote_plugins.measures.share_of_due import ShareOfDue
from tests.plugins.rules.samples import scattered
from tests.reference import representation
from tests.reference.model import wins
from tests.support import random_allocation, random_election


@pytest.mark.parametrize("twice", [False, True])
def test_it_is_the_least_share_of_any_group(twice):
    values = set()
    for seed in range(80):
        election = random_election(seed, voters=5, offices=3, twice=twice)
        if not twice and seed % 4:
            election = scattered(seed, 5, 9, 2, 0.6)
        winners, due = random_allocation(election, seed), representation.due_groups(election)
        shares = [Fraction(max(len(wins(v, winners)) for v in g), owed) for g, owed, _ in due]
        value = ShareOfDue().measure(election, winners)
        assert value == min([1, *shares])
        assert (value == 1) == representation.holds("partial-ejr", election, winners, due)
        values.add(value)
    assert values > {0, 1}


def test_it_passes_the_kit():
    check_measure("share-of-due", examples=20)
