import random
from collections import Counter
from fractions import Fraction

import pytest

import execvote
from execvote import Ballot, Candidate, Context, Election, Office
from execvote.host import Registry
from tests.reference import model
from tests.reference import stronger_axioms as reference
from tests.support import ELECTIONS, SHARED, needs_shared, random_allocation, random_election

REGISTRY = Registry()
QUOTAS = ["lower-quota", "upper-quota", "simple-proportionality"]
POWERS = ["equal", "objective", "subjective"]


def plugin(name):
    return REGISTRY.choose("axioms", name).plugin


def party_list(seed):
    """A party list, or one in four times an election that is a mark away from being one."""
    rng = random.Random(seed)
    sizes = [rng.randint(1, 3) for _ in range(rng.randint(1, 3))]
    offices = [f"o{o}" for o in range(rng.choice([min(5, sum(sizes)), rng.randint(1, 5)]))]
    ballots = [{o: [name] for o in offices} for name in "abc" for _ in range(3)]
    ballots = [b for party, size in enumerate(sizes) for b in ballots[3 * party :][:size]]
    if seed % 4 == 0:
        ballots[0][rng.choice(offices)] = rng.sample("abc", rng.randint(0, 2))
    own = [{o: rng.randint(1, 2) for o in offices} if seed % 3 == 0 else {} for _ in ballots]
    ballots = [Ballot(ballot, 1, power) for ballot, power in zip(ballots, own, strict=True)]
    return Election(dict.fromkeys(offices, tuple("abc")), ballots, one_office_each=False)


def election_for(axiom, seed):
    if axiom in QUOTAS:
        return party_list(seed)
    if axiom == "ejr-plus":
        return random_election(seed, voters=6, offices=6, candidates=2)
    power = POWERS[1 + (axiom == "power-ejr" and seed % 2)] if seed % 7 else "equal"
    twice = seed % 3 == 0
    return random_election(seed, voters=6, offices=3 if twice else 6, power=power, twice=twice)


def members(election, witness):
    ballots = [b for row, b in enumerate(election.ballots) if witness.group >> row & 1]
    return [ballot for ballot in ballots for _ in range(ballot.count)]


def assert_sound(axiom, election, winners, witness):
    group, agree = members(election, witness), witness.agree
    assert group
    assert all(name in voter.approves[o] for voter in group for o, name in agree.items())
    assert len({model.person(election, *pair) for pair in agree.items()}) == len(agree)
    if axiom == "power-pjr":
        assert Fraction(witness.due) == reference.power_due(election, len(group), agree)
        assert Fraction(witness.got) == reference.power_won(election, winners, group)
    elif axiom == "power-ejr":
        assert all(reference.is_short(election, winners, v, len(group), agree) for v in group)
        share = Fraction(len(group), election.voters)
        assert (Fraction(witness.due), Fraction(witness.got)) in [
            (share * sum(v.power[o] for o in agree), model.utility(v, winners)) for v in group
        ]
    else:
        assert group in map(list, reference.VIOLATIONS[axiom](election, winners))
        assert witness.got == max(len(model.wins(voter, winners)) for voter in group)
    assert axiom in QUOTAS or Fraction(witness.got) < Fraction(witness.due)


@pytest.mark.parametrize("axiom", reference.VIOLATIONS)
def test_axioms_equal_their_definitions(axiom):
    seen = Counter()
    for seed in range(120):
        election = election_for(axiom, seed)
        if axiom != "upper-quota":
            nobody = dict.fromkeys(election.standing)
            assert plugin(axiom).vacuous(election, Context()) == reference.holds(
                axiom, election, nobody
            )
        for winners in (random_allocation(election, 2 * seed + again) for again in range(2)):
            witness = plugin(axiom).check(election, winners, Context())
            assert (witness is None) == reference.holds(axiom, election, winners), seed
            seen[witness is None] += 1
            if witness:
                assert_sound(axiom, election, winners, witness)
    assert min(seen[True], seen[False]) > 15


@pytest.mark.parametrize("axiom", reference.VIOLATIONS)
def test_remedies_rule_out_the_violation_and_no_allocation_that_meets_the_axiom(axiom):
    def remedied(election, winners, remedies):
        seats = election.slate.declared_as
        won = [Candidate(seats[office], name) for office, name in winners.items() if name]
        return any(sum(own.get(c, 0) for c in won) >= bound for own, bound in remedies)

    met = 0
    for seed in range(60):
        election = election_for(axiom, seed)
        winners = random_allocation(election, seed)
        if witness := plugin(axiom).check(election, winners, Context()):
            remedies = plugin(axiom).remedies(election, witness)
            assert not remedied(election, winners, remedies)
            for other in (random_allocation(election, again) for again in range(20)):
                if plugin(axiom).check(election, other, Context()) is None:
                    assert remedied(election, other, remedies), seed
                    met += 1
    assert met > 10


@pytest.mark.parametrize(
    ("strong", "weak"),
    [
        ("ejr-plus", "partial-ejr"),
        ("gpjr", "lower-quota"),
        ("lower-quota", "simple-proportionality"),
        ("core", "power-ejr"),
        ("partial-ejr", "power-ejr"),
        ("power-ejr", "partial-ejr"),
        ("partial-pjr", "power-pjr"),
        ("power-pjr", "partial-pjr"),
    ],
)
def test_implications_hold_with_vacancies_and_blanks(strong, weak):
    (power,) = (g.power for g in plugin(strong).implies if g.axiom == weak)
    violations = 0
    for seed in range(80):
        election = (
            party_list(seed) if weak in QUOTAS else random_election(seed, offices=5, power=power)
        )
        winners = random_allocation(election, seed)
        if plugin(weak).check(election, winners, Context()):
            assert plugin(strong).check(election, winners, Context()), seed
            violations += 1
    assert violations > 5


def written(ballots, powers=None):
    """An election from {"a ab -": count}, where "-" is a blank."""
    k = len(next(iter(ballots)).split())
    offices = [Office(f"o{o}", "abc", powers and powers[o]) for o in range(k)]
    rows = [
        Ballot({f"o{o}": tuple(names.strip("-")) for o, names in enumerate(text.split())}, count)
        for text, count in ballots.items()
    ]
    return Election(offices, rows, one_office_each=False)


def verdicts(election, names, *axioms):
    winners = dict(zip(election.standing, names, strict=True))
    return [execvote.check(election, winners, a, plugins=REGISTRY)[a] for a in axioms]


def test_ejr_plus_asks_more_than_partial_ejr():
    election = written({"a a b": 3, "bc b c": 1, "b bc -": 1, "- b c": 1})
    plus, plain = verdicts(election, "aab", "ejr-plus", "partial-ejr")
    assert (plus.witness.due, plus.witness.got, plain.status) == (1, 0, "holds")


@pytest.mark.parametrize(
    ("powers", "ballots", "winners", "due", "got"),
    [
        ([21, 21, 1, 1], {"b b b b": 3, "- a - -": 2, "- - a a": 1}, "baaa", "22", "21"),
        ([4, 1, 4, 1], {"- a a a": 5, "c b c c": 6, "- a - a": 1}, "caaa", "5", "4"),
    ],
)
def test_power_pjr_speaks_in_units_of_power(powers, ballots, winners, due, got):
    pjr, ejr = verdicts(written(ballots, powers), winners, "power-pjr", "power-ejr")
    assert (pjr.witness.due, pjr.witness.got, ejr.status) == (due, got, "holds")


def test_power_pjr_adds_up_what_different_members_won():
    """A bloc loses everywhere, but each of its members happens to approve a few of the winners."""
    seen = Counter()
    for seed in range(80):
        rng = random.Random(seed)
        bloc = [" ".join(rng.choice(["a", "a", "a", "ab"]) for _ in range(5)) for _ in range(5)]
        election = written(Counter([*bloc, "b b b b b"]), [rng.randint(1, 4) for _ in range(5)])
        winners = dict.fromkeys(election.standing, "b")
        witness = plugin("power-pjr").check(election, winners, Context())
        assert (witness is None) == reference.holds("power-pjr", election, winners), seed
        seen[witness is None] += 1
    assert min(seen[True], seen[False]) > 10


def test_ejr_plus_spares_a_group_that_has_the_winner_wherever_it_agrees():
    """The first three are due 2 and have 1 each. Two of them agree on too little to be due 2."""
    ballots = {"ab a a a a - -": 1, "ab a a - - a a": 1, "ab - - a a a a": 1, "c b b b b b b": 2}
    election = written(ballots)
    assert verdicts(election, "abbbbbb", "ejr-plus")[0].status == "holds"
    assert verdicts(election, "cbbbbbb", "ejr-plus")[0].witness.due == 2


def test_power_ejr_does_not_imply_gjr():
    election = written({"a a a a a a a": 5, "b b b b b b b": 2}, [20, 1, 1, 1, 1, 1, 1])
    assert [v.status for v in verdicts(election, "a" * 7, "power-ejr", "gjr")] == [
        "holds",
        "violated",
    ]


@pytest.mark.parametrize(("extra", "status"), [(0, "violated"), (1, "holds")])
def test_powers_past_64_bits_stay_exact(extra, status):
    election = written({"a a": 1, "b b": 1}, [10**30 + extra, 10**30])
    assert verdicts(election, "aa", "power-ejr")[0].status == status
    assert verdicts(election, "aa", "power-pjr")[0].witness.due == str(10**30)


def test_what_is_not_defined_is_not_applicable():
    seats = Election([Office("x", "ab", seats=2)], [{"x": ["a"]}])
    for verdict in verdicts(seats, ["a", None], "ejr-plus", *QUOTAS):
        assert verdict.status == "not-applicable"
        assert "seat" in verdict.reason
    subjective = execvote.read(ELECTIONS / "subjective-power.toml")
    assert "objective power" in execvote.check(subjective, {}, "power-pjr")["power-pjr"].reason


def test_upper_quota_is_vacuous_unless_the_election_is_a_party_list():
    for seed in range(40):
        election = party_list(seed)
        assert plugin("upper-quota").vacuous(election, Context()) != any(
            reference.parties(election)
        )


@pytest.mark.parametrize(
    ("axiom", "winners"),
    [("core", ["b1", "a2"]), ("mipa", ["c1", "a2"]), ("weak-mipa", ["b1", "a2", "a3"])],
)
def test_every_rule_misses_an_axiom_that_can_be_met(axiom, winners):
    election = execvote.read(ELECTIONS / f"{axiom}-can-be-met.toml")
    assert verdicts(election, winners, axiom)[0].status == "holds"
    for rule in ["independent", "greedy-pav", "greedy-cc", "pav", "phragmen", "equal-shares"]:
        elected = execvote.elect(election, rule, plugins=REGISTRY).winners.values()
        assert verdicts(election, elected, axiom)[0].status == "violated", rule


def test_pav_fails_pareto_under_objective_power():
    election = execvote.read(ELECTIONS / "pav-fails-pareto-objective.toml")

    def harmonic_sum(winners):
        counts = (len(model.wins(voter, winners)) for voter in model.voters(election))
        return sum(Fraction(1, s + 1) for count in counts for s in range(count))

    second, best = sorted(model.allocations(election), key=harmonic_sum)[-2:]
    assert harmonic_sum(second) < harmonic_sum(best)
    assert execvote.elect(election, "pav").winners == best == {"o1": "a1", "o2": "a2", "o3": "a3"}
    (verdict,) = verdicts(election, best.values(), "pareto")
    assert list(verdict.witness.better.values()) == ["b1", "b2", "b3"]


@needs_shared
def test_the_axioms_of_power_are_decided_on_a_real_survey():
    election = execvote.read(SHARED / "data" / "survey" / "ministers-2022.csv")
    election = election.with_power([Fraction(power) for power in range(1, 13)])
    for rule in ["independent", "greedy-pav"]:
        given = execvote.check(election, execvote.elect(election, rule), ["power-ejr", "power-pjr"])
        assert [verdict.status for verdict in given.values()] == ["holds", "holds"]


@pytest.mark.parametrize("axiom", [*reference.VIOLATIONS, "mipa", "weak-mipa"])
def test_a_given_time_limit_gives_no_verdict(axiom):
    with pytest.raises(execvote.OutOfTime):
        plugin(axiom).check(written({"a": 1}), {"o0": "b"}, Context(seconds=0))


@pytest.mark.parametrize("kind", ["ejr", "pjr"])
def test_with_equal_power_the_two_searches_agree_on_larger_elections(kind):
    seen = Counter()
    for seed in range(100):
        election = random_election(seed, voters=40, offices=8, twice=seed % 4 == 0)
        arguments = election, random_allocation(election, seed), Context()
        holds = plugin(f"partial-{kind}").check(*arguments) is None
        assert (plugin(f"power-{kind}").check(*arguments) is None) == holds, seed
        seen[holds] += 1
    assert min(seen[True], seen[False]) > 5
