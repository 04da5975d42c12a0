import itertools
import random
from fractions import Fraction

import attrs
import pytest

import execvote
from execvote import Election
from execvote_plugins.axioms.representation import Gjr, Gpjr, PartialJr
from execvote_plugins.provers.certificates import Certificates
from execvote_plugins.rules.greedy_pav import GreedyPav, PerpetualPav
from execvote_plugins.rules.phragmen import Phragmen
from execvote_plugins.toolkit import Reweighting, solver
from execvote_plugins.toolkit.certificates.checking import Proof, proves
from execvote_plugins.toolkit.certificates.finding import certify
from tests.support import needs_solver

holds_up_to = Certificates().holds_up_to


@attrs.frozen
class Listed(Reweighting):
    name = "listed"

    text: str
    in_order: bool = False

    def weight(self, winners):
        weights = self.text.split()
        return Fraction(weights[min(winners, len(weights) - 1)])


def can_win_all(rule, ballots, bloc, left, seated=()):
    """Whether some breaking of ties gives every office that is `left` to the outsiders."""
    if not left:
        return True
    offered = left[:1] if rule.in_order else left
    weighed = [(ballot, rule.weight(len(ballot.intersection(seated)))) for ballot in ballots]
    scores = {o: sum(weight for ballot, weight in weighed if o in ballot) for o in offered}
    return any(
        can_win_all(rule, ballots, bloc, [o for o in left if o != office], (*seated, office))
        for office, score in scores.items()
        if score == max(*scores.values(), bloc * rule.weight(0))
    )


def shuts_out_a_bloc(rule, offices, bloc):
    """By brute force: every electorate in which `bloc` voters are just due an office."""
    every = list(range(offices))
    types = [set(s) for size in every for s in itertools.combinations(every, size + 1)]
    electorates = itertools.combinations_with_replacement(types, bloc * (offices - 1))
    return any(can_win_all(rule, ballots, bloc, every) for ballots in electorates)


@pytest.mark.parametrize(
    ("weights", "in_order", "expected"),
    [
        ("1", False, 1),
        ("2 3", True, 1),
        ("1 1/2 1/3", True, 2),
        ("1 1/2", False, 2),
        ("1 0 1", False, 3),
        ("1 1/3", True, 3),
        ("1 0", False, 10),
    ],
)
@needs_solver
def test_certificates_agree_with_brute_force(weights, in_order, expected):
    rule = Listed(weights, in_order)
    assert holds_up_to(rule, Gjr()) == expected
    for offices, blocs in (2, (1, 2, 3)), (3, (1, 2, 3)), (4, (1,)):
        if offices <= expected + 1:
            found = any(shuts_out_a_bloc(rule, offices, bloc) for bloc in blocs)
            assert found == (offices > expected)


@pytest.mark.parametrize("rule", [GreedyPav(), PerpetualPav(), Listed("1 1/3", True)], ids=repr)
@needs_solver
def test_the_bound_is_where_the_linear_program_finds_a_witness(rule):
    bound = holds_up_to(rule, PartialJr())
    assert not execvote.hunt(rule, "gjr", methods="lp", offices=bound).found
    assert execvote.hunt(rule, "gjr", methods="lp", offices=bound + 1).found


@pytest.mark.parametrize("rule", [Listed("1 0 1"), Listed("1 1/3", True)], ids=repr)
def test_groups_that_agree_on_some_offices_are_served_too(rule):
    rng, offices = random.Random(1), {office: ["a", "b"] for office in "xyz"}
    for _ in range(150):
        ballots = [
            {office: [name for name in "ab" if rng.random() < 0.4] for office in offices}
            for _ in range(rng.randint(2, 6))
        ]
        election = Election(offices, ballots, one_office_each=False)
        winners = execvote.elect(election, rule).winners
        assert execvote.check(election, winners, "partial-jr")["partial-jr"].status == "holds"


def test_no_multipliers_prove_what_is_false():
    harmonic, rng = [Fraction(1, 1 + winners) for winners in range(3)], random.Random(1)
    for _ in range(500):
        multipliers = tuple(rng.randint(-3, 9) for _ in harmonic)
        assert not proves(Proof(multipliers, ()), harmonic, in_order=True)


def test_equality_proves_nothing():
    assert not proves(Proof((1, 1), ()), [Fraction(1), Fraction(1)], in_order=True)
    assert proves(Proof((1, 1), ()), [Fraction(1), Fraction(99, 100)], in_order=True)


def test_a_negative_weight_or_multiplier_proves_nothing():
    assert not proves(Proof((1, 1, 1), ()), [Fraction(w) for w in (1, -1, -1)], in_order=True)
    assert not proves(Proof((2, 1), (-1,)), [Fraction(1), Fraction(0)], in_order=False)


class OwnCount(GreedyPav):
    def elect(self, election, context):
        return Phragmen().elect(election, context)


class Borrowed(GreedyPav):
    elect = Listed("1 1").elect


class Short(Reweighting):
    def weight(self, winners):
        return [1, 0][winners]


@pytest.mark.parametrize(
    "rule",
    [Phragmen(), OwnCount(), Borrowed(), Short(), Listed("1 -1", True), Listed("0 1")],
    ids=lambda plugin: type(plugin).__name__,
)
def test_rules_of_which_it_says_nothing(rule):
    assert holds_up_to(rule, Gjr()) is None


class Hinted:
    name, demand, unanimous = "gjr", "one", True


class Stricter(Gjr):
    demand = "one member"


@pytest.mark.parametrize(
    "axiom", [Gpjr(), Hinted(), Stricter()], ids=lambda plugin: type(plugin).__name__
)
def test_axioms_of_which_it_says_nothing(axiom):
    assert holds_up_to(GreedyPav(), axiom) is None


def test_without_a_solver_there_is_no_bound(monkeypatch):
    certify.cache_clear()
    monkeypatch.setattr(solver, "find_spec", lambda name: None)
    assert holds_up_to(GreedyPav(), Gjr()) is None


@needs_solver
def test_the_matrix_gives_the_bound():
    spec = {"rules": ["greedy-pav", "perpetual-pav", "phragmen"], "axioms": ["partial-jr", "gpjr"]}
    entries = execvote.run(spec | {"search": {"methods": []}}).to_json()["matrix"]
    assert [entry["holds_up_to"] for entry in entries] == [5, None, 2, None, None, None]
