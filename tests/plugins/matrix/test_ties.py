"""`outcomes` and `needs_ties`, against trying every choice and every order."""

import itertools
from fractions import Fraction

import pytest

import execvote
from execvote import Ballot, Candidate, Context, Count, Election, Outcome
from execvote.harness import RuleRun, run_axiom
from execvote.host import Registry, run_rule
from execvote_plugins.matrix.ties import needs_ties
from tests.support import ELECTIONS, random_election

HALVES = Election(
    {"x": ["a", "b"], "y": ["c", "d"]}, [{"x": ["a"], "y": ["c"]}, {"x": ["b"], "y": ["d"]}]
)
REGISTRY = Registry()


def needs(election, rule, axiom):
    """Whether the rule's violation needs a tie, or "no violation"."""
    by, axiom = RuleRun(REGISTRY.choose("rules", rule), 0), REGISTRY.choose("axioms", axiom)
    usual = run_rule(by.rule, election, Context())
    if not run_axiom(axiom, election, usual.winners, 60, by).witness:
        return "no violation"
    return needs_ties(axiom, election, usual, by, 60)


def as_set(allocations):
    return {frozenset(pair for pair in winners.items() if pair[1]) for winners in allocations}


def greedy_outcomes(election, in_order, winners=frozenset()):
    """Every end of greedy-pav or perpetual-pav, by taking each best candidate in turn."""
    free = [c for c in election.candidates if c.office not in dict(winners)]
    free = [c for c in free if election.approvals[c]]
    free = [c for c in free if not in_order or c.office == free[0].office]
    if not free:
        return {winners}
    scores = {
        c: sum(
            Fraction(b.count, 1 + sum(name in b.approves[office] for office, name in winners))
            for b in election.ballots
            if c.name in b.approves[c.office]
        )
        for c in free
    }
    best = [c for c in free if scores[c] == max(scores.values())]
    return set().union(*(greedy_outcomes(election, in_order, winners | {c}) for c in best))


def optima(election):
    def total(winners):
        won = [sum(name in b.approves[o] for o, name in winners) for b in election.ballots]
        pairs = zip(election.ballots, won, strict=True)
        return sum(Fraction(b.count, s + 1) for b, most in pairs for s in range(most))

    every = list(itertools.product(*filter(None, election.standing.values())))
    best = max(map(total, every))
    return {frozenset(each) for each in every if total(each) == best}


@pytest.mark.parametrize(
    ("rule", "reference"),
    [
        ("greedy-pav", lambda election: greedy_outcomes(election, in_order=False)),
        ("perpetual-pav", lambda election: greedy_outcomes(election, in_order=True)),
        ("pav", optima),
    ],
)
def test_outcomes_are_those_of_every_choice(rule, reference):
    several = 0
    for seed in range(80):
        election = random_election(seed)
        found = execvote.outcomes(election, rule, plugins=REGISTRY)
        assert found.complete
        assert found[0] == execvote.elect(election, rule, plugins=REGISTRY).winners
        assert as_set(found) == reference(election)
        assert len(found) == len(as_set(found))
        several += len(found) > 1
    assert several > 5


@pytest.mark.parametrize(
    "rule",
    [*(r.name for r in REGISTRY.defaults("rules")), {"name": "greedy-owa", "top": 1}],
    ids=str,
)
def test_a_complete_list_has_the_outcome_of_every_lot(rule):
    chosen = REGISTRY.choose("rules", rule)
    for seed in range(12):
        election = random_election(seed, offices=3)
        found = execvote.outcomes(election, chosen, plugins=REGISTRY)
        drawn = [run_rule(chosen, election, Context(lot, "lot")).winners for lot in range(6)]
        assert not found.complete or as_set(drawn) <= as_set(found)


def test_seats_of_one_office_are_interchangeable():
    board = [{"name": "Board", "candidates": ["a", "b", "c"], "seats": 2}]
    found = execvote.outcomes(Election(board, [{"Board": ["a", "b", "c"]}]))
    assert found.complete
    assert sorted("".join(sorted(each.values())) for each in found) == ["ab", "ac", "bc"]


def test_too_many_outcomes_are_not_complete():
    offices = {f"o{number}": [f"a{number}", f"b{number}"] for number in range(60)}
    found = execvote.outcomes(Election(offices, [offices]), "independent")
    assert len(found) > 60
    assert not found.complete


def by_itself(election, context):
    standing = election.standing.items()
    return Outcome({o: max(own, key=election.approvals.get).name for o, own in standing if own})


def through_seat(election, context):
    count = Count(election, context)
    for office, name in by_itself(election, context).winners.items():
        count.seat(Candidate(office, name))
    return count.outcome()


def through_a_contest_of_one(election, context):
    count = Count(election, context)
    for office, name in by_itself(election, context).winners.items():
        count.seat_highest([1], [Candidate(office, name)])
    return count.outcome()


def picks_the_office_itself(election, context):
    count = Count(election, context)
    for office in reversed(election.offices):
        count.seat_highest(election.approvals, count.contenders_for(office.name))
    return count.outcome()


def has_the_order_in_its_scores(election, context):
    count, order = Count(election, context), context.tie_order(election.slate)
    while count.contenders:
        count.seat_highest(lambda c: (election.approvals[c], -order.index(c)))
    return count.outcome()


@pytest.mark.parametrize("rule", [picks_the_office_itself, has_the_order_in_its_scores])
def test_a_rule_that_may_hide_a_tie_beside_its_contests_has_no_complete_list(rule):
    assert not execvote.outcomes(HALVES, rule).complete


@pytest.mark.parametrize("rule", [by_itself, through_seat, through_a_contest_of_one])
def test_nothing_is_known_of_a_rule_that_breaks_its_own_ties(rule):
    found = execvote.outcomes(HALVES, rule)
    assert (found, found.complete) == ([{"x": "a", "y": "c"}], False)
    assert needs(HALVES, rule, "gjr") is None


def test_a_violation_needs_ties_if_some_outcome_mends_it():
    assert needs(HALVES, "independent", "gjr") is True
    offices = {office: [office + "1", office + "2"] for office in "xyz"}
    ballots = [Ballot({o: (o + side,) for o in offices}, n) for side, n in (("1", 2), ("2", 1))]
    assert needs(Election(offices, ballots), "independent", "gjr") is False


def holds_in_some_order(election, rule, axiom):
    rule, axiom = REGISTRY.choose("rules", rule), REGISTRY.choose("axioms", axiom).plugin
    for order in itertools.permutations(election.candidates):
        lots = {candidate: place for place, candidate in enumerate(order)}

        def count(changed, lots=lots):
            return run_rule(rule, changed, Context(0, "lot", lots=lots)).winners

        if axiom.check(election, count(election), Context(recount=count)) is None:
            return True
    return False


@pytest.mark.parametrize("rule", ["greedy-pav", "phragmen", "pav"])
def test_an_axiom_about_the_rule_meets_every_order_of_the_candidates(rule):
    answers = []
    for seed, axiom in itertools.product(range(250), ["no-free-riding", "online"]):
        election = random_election(seed, offices=2, candidates=2)
        if (answer := needs(election, rule, axiom)) != "no violation":
            answers.append(answer)
            assert answers[-1] is holds_in_some_order(election, rule, axiom), seed
    assert True in answers


def test_a_free_ride_may_need_no_tie():
    hunt = execvote.hunt("phragmen", "no-free-riding", methods="known")
    assert hunt.evidence.needs_ties is False
    assert not holds_in_some_order(hunt.election, "phragmen", "no-free-riding")


class Halves:
    name = "halves"

    def find(self, target):
        offices = {office: [office + "1", office + "2"] for office in "xyz"}
        return Election(offices, [{o: [o + side] for o in offices} for side in "12"])


def test_a_witness_that_needs_a_tie_is_tipped_and_stays_so_when_shrunk():
    hunt = execvote.hunt("independent", "gjr", methods=Halves)
    assert hunt.to_json()["evidence"]["needs_ties"] is False
    for winners in execvote.outcomes(hunt.election, "independent"):
        assert execvote.check(hunt.election, winners, "gjr")["gjr"].status == "violated"


def test_the_papers_conjecture_fails_without_a_tie():
    assert execvote.hunt("greedy-pav", "gjr", methods="known").evidence.needs_ties is False
    election = execvote.read(ELECTIONS / "greedy-pav-fails-gjr-14.toml")
    assert needs(election, "greedy-pav", "gjr") is True
