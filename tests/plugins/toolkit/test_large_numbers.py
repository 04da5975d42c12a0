"""Every use of a solver against listing, with numbers past the 2³¹ at which CP-SAT has erred."""

import itertools
import math
import random
from fractions import Fraction

import numpy as np
import pytest

import execvote
from execvote import Context, Election, Slate
from execvote.host import Registry
from execvote_plugins.axioms import alternatives
from execvote_plugins.provers import existence
from execvote_plugins.rules import pav, pav_search
from execvote_plugins.searches.program import Program
from execvote_plugins.toolkit import solver
from execvote_plugins.toolkit.certificates.finding import certify
from tests.reference.model import allocations

cp_model = pytest.importorskip("ortools.sat.python.cp_model")

REGISTRY = Registry()
SEEDS = range(12)


@pytest.fixture(autouse=True)
def only_small_sums(monkeypatch):
    """Fail if the solver is given a sum that does not fit 32 bits."""
    solve = solver.solve

    def checked(model, context, **parameters):
        reach = [max(map(abs, variable.domain)) for variable in model.proto.variables]
        copy = model.clone().proto  # to read a constraint as linear may make it so
        for sum_ in [copy.objective, *(constraint.linear for constraint in copy.constraints)]:
            terms = zip(sum_.vars, sum_.coeffs, strict=True)
            assert sum(abs(weight) * reach[v if v >= 0 else ~v] for v, weight in terms) < 2**31
        return solve(model, context, **parameters)

    monkeypatch.setattr(solver, "solve", checked)


def heavy(seed, offices, candidates=3, bits=(33, 45, 80)):
    """Few ballots, with large powers that are far apart or nearly equal."""
    rng, size = random.Random(seed), 2 ** bits[seed % len(bits)]
    marks = np.random.default_rng(seed).random((rng.randint(3, 6), offices * candidates)) < 0.4
    power = [size + rng.randrange(4 * size if seed % 4 else 3) for _ in range(offices)]
    election = Election.from_marks(Slate.numbered(offices, candidates), marks)
    return election.with_power([Fraction(each) for each in power])


@pytest.mark.parametrize("seed", SEEDS)
def test_a_sum_has_the_solutions_that_listing_gives(seed):
    rng, size = random.Random(seed), 2 ** (28 + 9 * (seed % 8))
    weights = [
        rng.choice([-1, 1, 1]) * size + rng.randrange(size if seed % 2 else 3) for _ in "abcde"
    ]
    ways = list(itertools.product((0, 1), repeat=5))
    totals = [sum(itertools.compress(weights, way)) for way in ways]
    bound = rng.choice(totals) + rng.randrange(2)
    for way, total in zip(ways, totals, strict=True):
        for enforced in (0, 1):
            model = cp_model.CpModel()
            *variables, switch = (model.new_int_var(bit, bit, "") for bit in (*way, enforced))
            solver.at_least(model, list(zip(weights, variables, strict=True)), bound, switch)
            assert bool(solver.solve(model, Context())) == (total >= bound or not enforced)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("axiom", ["core", "pareto"])
def test_an_axiom_gives_the_verdict_of_listing(axiom, seed, monkeypatch):
    election = heavy(seed, offices=7)
    for rule in ("perpetual-equality", "greedy-power-pav"):
        winners, statuses = execvote.elect(election, rule, plugins=REGISTRY).winners, set()
        for most_listed in (0, math.inf):
            monkeypatch.setattr(alternatives, "_LISTED", most_listed)
            statuses.add(execvote.check(election, winners, axiom, plugins=REGISTRY)[axiom].status)
        assert statuses in ({"holds"}, {"violated"})


def test_four_voters_object_where_presolve_overflowed():
    power = [6429119685, 4478549393, 1790412800, 8999382311, 1473926411, 8090027834, 4137080082]
    power += [2472265375, 9469150259, 7752678822, 8018036387, 3384085557, 8532384393, 4204945157]
    ballots = [
        "13 23 02 12 - - 12 0 - 3 0 03 13 -",
        "013 03 01 - 2 1 - - 12 - 012 23 023 2",
        "23 12 3 - 1 023 23 03 1 3 1 01 123 3",
        "3 3 2 01 12 - 13 03 - 3 2 - 0 23",
    ]
    marks = np.array([[c in cell for cell in ballot.split() for c in "0123"] for ballot in ballots])
    election = Election.from_marks(Slate.numbered(14, 4), marks)
    election = election.with_power([Fraction(each) for each in power])
    winners = execvote.elect(election, "perpetual-equality").winners
    assert execvote.check(election, winners, "core")["core"].status == "violated"


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("axioms", [["core", "pareto"], ["mipa", "pareto"]])
def test_existence_is_as_listing_says(axioms, seed, monkeypatch):
    monkeypatch.setattr(existence, "_FIRST_GUESSES", ())
    election, chosen = heavy(seed, 3, 2), [REGISTRY.choose("axioms", name) for name in axioms]
    verdicts = (
        execvote.check(election, w, axioms, plugins=REGISTRY) for w in allocations(election)
    )
    listed = any(all(v.status == "holds" for v in each.values()) for each in verdicts)
    assert existence.GuessAndCheck().exists(election, chosen, Context()).exists == listed


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(
    "rule",
    ["pav", "max-nash", "leximin", {"name": "thiele", "weights": [1, "1/1000003", "1/9999991"]}],
)
def test_an_optimum_is_that_of_listing(rule, seed, monkeypatch):
    rng = np.random.default_rng(seed)
    counts = 10**8 + rng.integers(10**7 if seed % 2 else 3, size=8)
    election = Election.from_marks(Slate.numbered(5, 3), rng.random((8, 15)) < 0.4, counts)
    listed = execvote.elect(election, rule, plugins=REGISTRY)
    monkeypatch.setattr(pav_search, "_MOST_NODES", 0)
    solved = execvote.elect(election, rule, plugins=REGISTRY)
    assert pav._WORTH_MERGING > 3**5  # so nothing but the solver was left
    assert (solved.winners, list(solved.rounds)) == (listed.winners, list(listed.rounds))


@pytest.mark.parametrize("seed", SEEDS)
def test_no_certificate_covers_a_size_at_which_the_program_has_a_witness(seed):
    rng = random.Random(seed)
    weights = [
        Fraction(2**70),
        *sorted((Fraction(rng.randrange(2**70)) for _ in "1234"), reverse=True),
    ]
    proved = len(certify(tuple(weights), False).proofs)
    for offices in range(2, 6):
        size = Program(weights[:offices], in_order=False, due=1, pooled=False).largest_bloc()
        assert (size < 1) == (offices <= proved)
