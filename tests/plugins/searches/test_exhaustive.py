import itertools
import re

import numpy as np
import pytest

import execvote
from execvote import Block, Election, NotApplicable, Outcome, Witness
from execvote_plugins.toolkit.listing import Size

FEW = {"name": "exhaustive", "calls": 400}


def exhausted(hunt):
    return [Size(*map(int, s)) for s in re.findall(r"\((\d+), (\d+), (\d+)\)", hunt.tried[0].note)]


@pytest.mark.parametrize("blanks", [True, False])
def test_the_listing_has_each_election_once(blanks):
    wanted = set()
    for names in (n for k in (1, 2) for n in itertools.product(["a", "ab"], repeat=k)):
        offices = {f"o{o}": list(own) for o, own in enumerate(names, 1)}
        parts = [[p for p in ("", "a", "b", "ab")[not blanks :] if p in own] for own in names]
        ballots = [dict(zip(offices, map(list, b), strict=True)) for b in itertools.product(*parts)]
        for cast in (c for n in (1, 2) for c in itertools.product(ballots, repeat=n)):
            wanted.add(Election(offices, cast, one_office_each=False))
    listed = list(Size(2, 2, 2).elections(blanks))
    assert set(listed) == wanted
    assert len(listed) == len(wanted) == Size(2, 2, 2).number(blanks, 10**6)


def test_the_sizes_that_it_names_are_really_exhausted():
    seen = []

    def anything(election, winners, context):
        seen.append(election)

    sizes = exhausted(execvote.hunt("independent", anything, methods=FEW))
    assert len(set(seen)) == len(seen) == 400
    assert sizes
    assert all(set(size.elections(True)) <= set(seen) for size in sizes)


def test_it_finds_a_smallest_counter_example():
    hunt = execvote.hunt("independent", "gjr", methods="exhaustive")
    assert Size.of(hunt.election) == (2, 2, 2)


def test_it_says_what_keeps_it_from_a_proof():
    def choosy(election, context):
        if election.voters == 2:
            raise NotApplicable("two voters.")
        return Outcome({})

    assert "no verdict" in execvote.hunt(choosy, "upper-quota", methods=FEW).tried[0].note
    chance = execvote.hunt("random-serial-dictator", lambda e, w, c: None, methods=FEW)
    assert "this seed" in chance.tried[0].note


class First:
    """The first candidate wins, if somebody approves her."""

    name = "first"

    def elect(self, election, context):
        return Outcome({office.name: office.candidates[0] for office in election.offices})

    def elect_block(self, block, context):
        return np.zeros((len(block.slate.offices), len(block)), int)


class NotThreeAlike:
    name = "not-three-alike"

    def check(self, election, winners, context):
        marks = election.marks.T @ election.counts
        return Witness("Three.") if len(election.offices) > 1 and marks.min() >= 3 else None

    def check_block(self, block, winners, context):
        some = (block.approvals[:, 0].min(axis=0) >= 3) & (len(block.slate.offices) > 1)
        return np.where(some, Block.UNSURE, Block.HOLDS)


def test_blocks_find_the_same_in_fewer_calls():
    quick = execvote.hunt(First, NotThreeAlike, methods="exhaustive")
    plain = execvote.hunt(lambda e, c: First().elect(e, c), NotThreeAlike, methods="exhaustive")
    assert quick.election == plain.election is not None
    assert quick.tried[0].calls < plain.tried[0].calls / 5
