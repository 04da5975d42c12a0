"""Every built-in passes the conformance kit, and each of its checks can fail."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import execvote
from execvote import Count, Election, NotApplicable, Outcome, Reading, Witness, testing
from execvote.host import Registry
from execvote_plugins.rules.greedy_pav import GreedyPav
from tests.support import ELECTIONS, slow

REGISTRY = Registry()
QUICK_RULES = ("perpetual-pav", "perpetual-reset", "random-serial-dictator")
BUILT_IN = [
    pytest.param(kind, name, marks=[slow] * (kind == "rules" and name not in QUICK_RULES))
    for kind in ("rules", "axioms", "generators", "power", "measures")
    for name, origin in REGISTRY.plugins(kind).items()
    if origin.package == "execvote"
]
OPTIONS = {"objective": {"values": [3, 1]}, "subjective": {"values": [[3, 1], [0, 2]]}}
OPTIONS["greedy-owa"] = {"top": 2}


@pytest.mark.parametrize(("kind", "name"), BUILT_IN)
def test_built_ins_conform(kind, name):
    effort = {"rules": {"examples": 15, "budget": 20}, "axioms": {"examples": 15}}.get(kind, {})
    check = getattr(testing, f"check_{kind.removesuffix('s')}")
    check({"name": name} | OPTIONS.get(name, {}), plugins=REGISTRY, **effort)


@slow
def test_built_in_formats_and_searches_conform(write):
    testing.check_format("toml", [ELECTIONS / "toy.toml"])
    testing.check_search("known", "independent", "gjr")
    testing.check_search("anneal", "independent", "gjr")
    testing.check_search("lp", "greedy-pav", "gjr")
    testing.check_search("steer", "perpetual-pav", "gjr")
    testing.check_search("parties", "independent", "gjr")


def plugin(**members):
    return type("Plugin", (), {"name": "mine", **members})


def by_score(score, **members):
    def elect(self, election, context):
        count = Count(election, context)
        while count.contenders:
            count.seat_highest(lambda candidate: score(election, candidate))
        return count.outcome()

    return plugin(elect=elect, **members)


def never(self, *_):
    raise NotApplicable("never")


def ignoring_seated(self, election, context):
    return GreedyPav().elect(election, execvote.Context())


@pytest.mark.parametrize(
    ("rule", "complaint"),
    [
        (by_score(lambda e, c: random.random()), "two results"),
        (by_score(lambda e, c: e.approvers[c].bit_count()), "counts are split"),
        (by_score(lambda e, c: c.name in e.ballots[0].approves[c.office]), "shuffled"),
        (by_score(lambda e, c: 1 / (e.voters - 3)), "ZeroDivisionError"),
        (by_score(lambda e, c: e.approvals[c], guarantees=["gjr"]), "breaks its guarantee"),
        (type("Claiming", (GreedyPav,), {"guarantees": ["gjr"]}), "breaks its guarantee"),
        (by_score(lambda e, c: 0, guarantees=["gjrr"]), "no installed axiom"),
        (plugin(elect=lambda s, e, c: Outcome({})), "vacant"),
        (plugin(elect=lambda s, e, c: Outcome({"x": "a"})), "nobody approves"),
        (plugin(elect=lambda s, e, c: Outcome({"x": "c"})), "no candidate of that name"),
        (plugin(elect=ignoring_seated, resumes=True), "ignores context.seated"),
        (plugin(elect=never), "nothing was checked"),
    ],
)
def test_bad_rules_fail(rule, complaint):
    with pytest.raises(AssertionError, match=complaint):
        testing.check_rule(rule)


def test_a_check_can_be_skipped_by_name():
    testing.check_rule(plugin(elect=lambda s, e, c: Outcome({})), skip=["vacancies"])


def blank(slate, voters):
    return Election(slate.declared, [{}] * voters)


@pytest.mark.parametrize(
    ("check", "members", "complaint"),
    [
        ("axiom", {"check": lambda s, e, w, c: None, "implies": ["gjr"]}, "does not imply"),
        ("axiom", {"check": lambda s, e, w, c: Witness("", e.everyone, {"x": "a"})}, "agrees"),
        ("axiom", {"check": lambda s, e, w, c: False}, "Witness or None"),
        ("measure", {"measure": lambda s, e, w: len(e.ballots)}, "counts are split"),
        ("measure", {"measure": lambda s, e, w: float("nan")}, "finite"),
        ("generator", {"generate": lambda s, slate, n, rng: blank(slate, n + 1)}, "does not give"),
        (
            "generator",
            {"generate": lambda s, slate, n, rng: blank(slate, random.randint(1, 999))},
            "two results",
        ),
        ("power", {"assign": lambda s, e, rng: blank(e.slate, e.voters)}, "changes the ballots"),
    ],
)
def test_other_bad_plugins_fail(check, members, complaint):
    with pytest.raises(AssertionError, match=complaint):
        getattr(testing, f"check_{check}")(plugin(**members))


def test_a_format_that_crashes_on_damage_fails(write):
    def read(self, path):
        return Reading(Election({"x": [path.read_text().split()[1]]}, [{}]))

    fragile = plugin(recognises=classmethod(lambda cls, path: 1), read=read)
    with pytest.raises(AssertionError, match="IndexError"):
        testing.check_format(fragile, [write("sample", "one two")])


@settings(derandomize=True, max_examples=60, deadline=None, database=None)
@given(st.data(), st.sampled_from(["equal", "objective", "subjective"]), st.booleans())
def test_the_strategies_give_valid_values(data, power, twice):
    election = data.draw(testing.elections(power=power, twice=twice))
    winners = data.draw(testing.allocations(election))
    assert Election.from_dict(election.to_dict()) == election
    assert execvote.check(election, winners, "gjr").winners == winners


def test_an_axiom_only_gets_merged_ballots():
    def check(self, election, winners, context):
        ballots = [repr((dict(b.approves), dict(b.power))) for b in election.ballots]
        return None if len(set(ballots)) == len(ballots) else Witness("Not merged.")

    testing.check_axiom(plugin(check=check))


@pytest.mark.parametrize("crashes", [False, True])
def test_the_printed_election_is_the_one_that_failed(crashes):
    seen = []

    def measure(self, election, winners):
        if len(election.ballots) == election.voters == 5:  # the third corner case, once split
            seen.append(election)
            return 1 // (not crashes)
        return 0

    with pytest.raises(AssertionError, match="The winners are") as failure:
        testing.check_measure(plugin(measure=measure))
    assert eval(str(failure.value).splitlines()[-1]) == seen[-1]
