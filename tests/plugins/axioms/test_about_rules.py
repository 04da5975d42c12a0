import functools
import random
from collections import Counter

import attrs
import numpy as np
import pytest

import execvote
from execvote import Ballot, Context, Election, NotApplicable, Office, OutOfTime, Slate
from execvote.host import Registry
from execvote.testing import check_axiom, check_measure
from execvote_plugins.measures.free_riders import FreeRiders
from tests.plugins.rules.samples import scattered
from tests.reference import rule_axioms as reference
from tests.support import ELECTIONS, random_election

REGISTRY = Registry()


def plugin(name):
    return REGISTRY.choose("axioms", name).plugin


def counter(rule):
    chosen = REGISTRY.choose("rules", rule)
    return functools.cache(lambda e: execvote.elect(e, chosen, plugins=REGISTRY).winners)


def erratic(election):
    """`independent`, except that one election in eight elects its least approved candidates.

    Its faults are rare and follow no pattern, so a checker that skips any change misses some.
    """
    sign = 1 if random.Random(election.digest).random() < 0.125 else -1
    winners, seated = dict.fromkeys(election.standing), set()
    for office, candidates in election.standing.items():
        if free := [c for c in candidates if election.slate.person[c] not in seated]:
            winner = min(free, key=lambda c: sign * election.approvals[c])
            winners[office] = winner.name
            seated.add(election.slate.person[winner])
    return winners


def elections(number, offices=3, candidates=3):
    for seed in range(number):
        power = ["equal", "objective", "subjective"][seed % 3]
        sizes = {"voters": 5, "offices": offices, "candidates": candidates}
        yield random_election(seed, **sizes, power=power, twice=seed % 4 == 3)


@pytest.mark.parametrize("axiom", reference.VIOLATIONS)
def test_axioms_equal_their_definitions(axiom):
    seen, count = Counter(), functools.cache(erratic)
    for election in elections(60, 2, 2) if axiom == "strategyproofness" else elections(100):
        winners = count(election)
        witness = plugin(axiom).check(election, winners, Context(recount=count))
        violations = reference.VIOLATIONS[axiom](election, count)
        seen[witness is None] += 1
        if witness is None:
            assert not any(violations), election.to_dict()
        else:
            assert witness.changed in violations, election.to_dict()
            assert (witness.before, witness.after) == (winners, count(witness.changed))
    assert min(seen[True], seen[False]) > 2, seen


@pytest.mark.parametrize(("move", "effect"), [("unmark", "gain"), ("switch", "loss")])
def test_free_riders_equals_its_definition_with_power_and_seats(move, effect):
    shares, count = set(), functools.cache(erratic)
    for seed in range(12):
        election = scattered(seed, 5, 3, 3, 0.6, counts=(1, 2), twice=seed % 3 == 0)
        if seed % 3 == 1:
            offices = [attrs.evolve(o, seats=1 + (o.name == "o1")) for o in election.slate.declared]
            election = election.with_slate(Slate(offices, False))
        election = election.with_power([1, 3, 2])
        own = FreeRiders(move, effect).by_ballot(election, count(election), Context(recount=count))
        share = sum(own.numerators * election.counts) / election.voters
        assert share == float(reference.free_riders(election, count, move, effect))
        shares.add(share)
    assert len(shares) > 1


@pytest.mark.parametrize("axiom", reference.VIOLATIONS)
def test_axioms_pass_the_kit(axiom):
    check_axiom(axiom, examples=1 if axiom == "strategyproofness" else 5, plugins=REGISTRY)


def test_the_measure_passes_the_kit():
    check_measure(FreeRiders(), examples=5, plugins=REGISTRY)


@pytest.mark.parametrize("axiom", reference.VIOLATIONS)
def test_changes_outside_the_domain_are_skipped(axiom):
    for election in elections(20, 2, 2):
        context = Context(recount=lambda changed: None)
        assert plugin(axiom).check(election, erratic(election), context) is None


def test_the_witness_says_who_changes_what():
    both = [Ballot({"x": ["a"], "y": ["c"]}, 3), Ballot({"x": ["a"], "y": ["d"]}, 2)]
    election = Election({"x": ["a"], "y": ["c", "d"]}, both)
    winners = execvote.elect(election, "perpetual-pav")
    verdicts = execvote.check(election, winners, "no-free-riding", rule="perpetual-pav")
    assert verdicts["no-free-riding"].status == "holds"  # a tie, which c wins
    election = Election({"x": ["a"], "y": ["d", "c"]}, both)
    verdicts = execvote.check(election, winners, "no-free-riding", rule="perpetual-pav")
    assert verdicts["no-free-riding"].explanation == (
        "One of the 2 voters who approve a for x, d for y takes her mark off a for x, who wins all "
        "the same. Then y goes from c to d. Her utility rises from 1 to 2."
    )


def test_winners_who_swap_seats_have_not_changed():
    election = Election([Office("x", "abc", seats=2), Office("y", "d")], [{"x": ["a", "b"]}, {}])

    def swapped(changed):
        return dict.fromkeys(changed.standing) | {"x (1)": "b", "x (2)": "a"}

    winners = {"x (1)": "a", "x (2)": "b", "y": None}
    for axiom in reference.VIOLATIONS:
        assert plugin(axiom).check(election, winners, Context(recount=swapped)) is None


def large_election():
    marks = np.random.default_rng(0).random((3000, 48)) < 0.5
    return Election.from_marks(Slate.numbered(12, 4), marks)


@pytest.mark.parametrize("axiom", ["monotonicity", "no-free-riding", "strategyproofness"])
def test_too_many_changes_are_undecided_after_a_few(axiom):
    election, counted = large_election(), []
    winners = counter("independent")(election)
    context = Context(seconds=10, recount=lambda changed: counted.append(1) or winners)
    with pytest.raises(OutOfTime, match="too many") as error:
        plugin(axiom).check(election, winners, context)
    assert f"{len(counted)} tried, with no violation" in str(error.value)
    assert ("--seconds" in str(error.value)) == (axiom != "strategyproofness")
    with pytest.raises(OutOfTime, match="too many"):
        FreeRiders().by_ballot(election, winners, attrs.evolve(context, recount=None))


@pytest.mark.parametrize("axiom", ["no-free-riding", "strategyproofness"])
def test_an_easy_violation_is_found_among_too_many_changes(axiom):
    """The last office is tied between twins, who differ on nothing else."""
    marks = np.tile(large_election().marks, (2, 1))
    marks[:, -4:] = False
    marks[:3000, -1] = marks[3000:, -2] = True
    election = Election.from_marks(Slate.numbered(12, 4), marks)
    winners = execvote.elect(election, "perpetual-pav")
    assert execvote.check(election, winners, axiom, rule="perpetual-pav")[axiom].witness


def test_no_allocation_meets_an_axiom_about_the_rule():
    with pytest.raises(NotApplicable, match="no allocation meets or fails it"):
        execvote.exists(execvote.read(ELECTIONS / "toy.toml"), "monotonicity")


def test_compare_says_why_a_rule_has_no_verdict(cli):
    flags = "--rule", "greedy-gjr", "--rule", "pav", "--set", 'fill="random"', "--axiom", "online"
    ran = cli("compare", ELECTIONS / "minority.toml", *flags)
    assert "greedy-gjr n/a pav violated online is not applicable: the rule draws" in ran.text
