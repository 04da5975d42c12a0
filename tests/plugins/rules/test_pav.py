"""pav and its relatives: each search, against a list of all allocations."""

import functools
import math

import pytest

from execvote import Context, Election, NotApplicable, OutOfTime
from execvote_plugins.rules import objectives, pav, pav_search, pav_states
from execvote_plugins.rules.pav import Pav
from execvote_plugins.toolkit import solver
from tests.plugins.rules.samples import RULES, party_lists, scattered
from tests.reference import rules as reference
from tests.support import random_election

ENGINES = {
    "every allocation": [],
    "branch and bound": [
        (pav_search, "_CELLS_WORTH_BOUNDING", 0),
        (pav_search, "_CELLS_PER_BATCH", 1),
        (pav_search, "_MOST_PAIRS", 0),
    ],
    "solver": [(pav_search, "_MOST_NODES", 0)],
    "states": [(pav, "_WORTH_MERGING", 0), (pav_states, "_MOST_BALLOTS", 20)],
    "pruned": [(pav, "_WORTH_PRUNING", 0)],
    "solver with coarse weights": [
        (pav_search, "_MOST_NODES", 0),
        (pav, "_WORTH_PRUNING", 0),
        (objectives, "_FINEST", 3),
        (objectives.WeightedSum, "stages", lambda self: [objectives._rounded(self.roughly())]),
    ],
}
RELATIVES = [
    ("max-nash", {}),
    ("leximin", {}),
    ("thiele", {"weights": [1, 0]}),
    ("thiele", {"weights": [0, 2, "1/3"]}),
    ("thiele", {"step": 2}),
]


def use(monkeypatch, engine):
    if "solver" in engine:
        pytest.importorskip("ortools")
    for setting in [(pav, "_WORTH_MERGING", math.inf), *ENGINES[engine]]:
        monkeypatch.setattr(*setting)


def elected(election, winners):
    """The winners, whichever seats they have."""
    return frozenset((election.slate.declared_as[o], name) for o, name in winners.items() if name)


def branches(rule, election, context, favoured):
    """The outcome of every way to settle the ties."""
    outcome = rule.elect(election, Context(context.seed, context.tie_break, favoured=favoured))
    yield outcome
    for number, step in enumerate(outcome.rounds):
        if number > max(favoured, default=-1):
            for rival in step.tied_with:
                yield from branches(rule, election, context, favoured | {number: rival})


@functools.cache
def case(seed, twice):
    election = random_election(seed, twice=twice)
    if seed >= 35:
        election = scattered(seed, 2 + seed // 50, 3, 3, 0.5, twice=twice)
    context = Context(seed, "lot" if seed % 2 else "order")
    return election, context, reference.Tally(election, context.tie_order(election.slate))


def has_ties(name, options, seed, twice):
    """Check that the rule elects the first optimum, and that its ties lead to each other one."""
    election, context, tally = case(seed, twice)
    optima = reference.optima(tally, name, **options)
    first, *others = branches(RULES[name](**options), election, context, {})
    assert first.winners == optima[0]
    for step in first.rounds:
        assert (step.score_parts or step.score) == reference.value(
            tally, name, optima[0], **options
        )
    reached = [elected(election, outcome.winners) for outcome in [first, *others]]
    assert len(reached) == len(set(reached))
    assert set(reached) == {elected(election, winners) for winners in optima}
    return bool(others)


def halves(offices):
    names = [f"o{number}" for number in range(offices)]
    ballots = [{office: [name] for office in names} for name in "ab"]
    return Election(dict.fromkeys(names, ("a", "b")), ballots, one_office_each=False)


@pytest.mark.parametrize("twice", [False, True])
@pytest.mark.parametrize("engine", ENGINES)
def test_pav_elects_the_first_optimum_and_its_ties_lead_to_each_other_one(
    monkeypatch, engine, twice
):
    use(monkeypatch, engine)
    assert sum(has_ties("pav", {}, seed, twice) for seed in range(50)) >= 10


@pytest.mark.parametrize(("name", "options"), RELATIVES, ids=str)
@pytest.mark.parametrize("engine", ENGINES)
def test_so_do_its_relatives(monkeypatch, engine, name, options):
    use(monkeypatch, engine)
    seeds = [*range(6), *range(100, 106)]
    assert sum(has_ties(name, options, seed, seed % 3 == 0) for seed in seeds) >= 2


@pytest.mark.parametrize(("name", "options"), RELATIVES[:2] + RELATIVES[-1:], ids=str)
def test_the_searches_agree_on_the_relatives(monkeypatch, name, options):
    rule = RULES[name](**options)
    elections = [scattered(seed, 14, 7, 3, 0.35, counts=(1, 2, 70)) for seed in range(3)]
    monkeypatch.setattr(pav, "_WORTH_PRUNING", math.inf)
    expected = [rule.elect(election, Context()) for election in elections]
    for engine in "branch and bound", "pruned", "solver":
        use(monkeypatch, engine)
        assert [rule.elect(election, Context()) for election in elections] == expected


@pytest.mark.parametrize("counts", [(1,), (1, 2, 10**9)])
def test_leximin_by_pairs_of_halves_in_many_batches(monkeypatch, counts):
    rule = RULES["leximin"]()
    elections = [scattered(seed, 40, 8, 3, 0.4, counts=counts) for seed in range(4)]
    monkeypatch.setattr(pav_search, "_CELLS_PER_BATCH", 16)
    paired = [rule.elect(election, Context()) for election in elections]
    monkeypatch.undo()
    monkeypatch.setattr(pav_search, "_MOST_PAIRS", 0)
    assert paired == [rule.elect(election, Context()) for election in elections]


def test_with_no_weight_at_all_every_allocation_is_best(monkeypatch):
    use(monkeypatch, "branch and bound")
    assert has_ties("thiele", {"weights": [0]}, 100, twice=False)


def test_without_the_solver_the_search_carries_on(monkeypatch):
    election = scattered(0, 14, 7, 3, 0.35)
    expected = Pav().elect(election, Context())
    use(monkeypatch, "every allocation")
    monkeypatch.setattr(pav_search, "_MOST_NODES", 0)
    monkeypatch.setattr(solver, "find_spec", lambda name: None)
    assert Pav().elect(election, Context()) == expected
    monkeypatch.setattr(pav_search, "_MOST_OPTIMA", 10)
    with pytest.raises(NotApplicable, match="OR-Tools"):
        Pav().elect(halves(8), Context())


@pytest.mark.parametrize("engine", ["branch and bound", "solver"])
def test_the_searches_agree_where_most_branches_are_cut(monkeypatch, engine):
    elections = [scattered(seed, 14, 7, 3, 0.35, counts=(1, 2, 7)) for seed in range(8)]
    expected = [Pav().elect(election, Context()) for election in elections]
    use(monkeypatch, engine)
    assert [Pav().elect(election, Context()) for election in elections] == expected


@pytest.mark.parametrize("engine", ENGINES)
def test_sums_that_floats_cannot_tell_apart(monkeypatch, engine):
    use(monkeypatch, engine)
    many, offices = 4 * 10**14, [f"o{number}" for number in range(7)]
    election = Election.from_marks(halves(7).slate, [halves(7).marks], [many, many + 1])
    larger = election.ballots[0].approves["o0"][0]
    winners = Pav().elect(election, Context()).winners
    assert sum(winners[office] == larger for office in offices) == 4


@pytest.mark.parametrize(("name", "options"), [("pav", {}), *RELATIVES], ids=str)
def test_few_ballots_are_counted_by_their_states(monkeypatch, name, options):
    rule = RULES[name](**options)
    elections = [party_lists((4, 2, 1), 7), scattered(1, 6, 8, 3, 0.5, counts=(1, 2))]
    monkeypatch.setattr(pav, "_WORTH_PRUNING", math.inf)
    with monkeypatch.context() as only_states:
        only_states.delattr(pav_search, "_Tree")
        found = [rule.elect(election, Context()) for election in elections]
    use(monkeypatch, "every allocation")
    assert found == [rule.elect(election, Context()) for election in elections]


@pytest.mark.parametrize("engine", ["states", "solver"])
def test_more_optima_than_can_be_listed(monkeypatch, engine):
    use(monkeypatch, engine)
    outcome = Pav().elect(halves(30), Context())
    assert "".join(outcome.winners.values()) == "a" * 15 + "b" * 15
    assert [bool(step.tied_with) for step in outcome.rounds] == [True] * 15 + [False] * 15


@pytest.mark.parametrize("engine", ["states", "solver"])
def test_weights_past_64_bits(monkeypatch, engine):
    use(monkeypatch, engine)
    outcome = Pav().elect(halves(50), Context())
    assert "".join(outcome.winners.values()) == "a" * 25 + "b" * 25
    assert outcome.rounds[0].score == reference.pav_sum(halves(50), outcome.winners)


@pytest.mark.parametrize("engine", ENGINES)
def test_no_guess_at_the_time_limit(monkeypatch, engine):
    use(monkeypatch, engine)
    with pytest.raises(OutOfTime):
        Pav().elect(halves(4), Context(seconds=0))
