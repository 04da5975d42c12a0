"""utilitarian, and a rule of one's own on `AllocationModel`, against a list of all allocations."""

import random
from collections import Counter

import pytest

import execvote
from execvote import Context, InputError, NotApplicable, Witness
from execvote.host import Registry
from execvote.testing import check_rule
from execvote_plugins.matrix.hunting import replay_flags
from execvote_plugins.toolkit import AllocationModel
from tests.plugins.rules.test_pav import branches, elected
from tests.reference import power_axioms, representation
from tests.reference import rules as reference
from tests.reference.utilitarian import optima
from tests.support import ELECTIONS, needs_solver, random_election

REGISTRY = Registry()

LOOSE = '''
import attrs
from execvote import Witness, hookimpl

@attrs.frozen
class Thrifty:
    """At most so many offices are filled."""
    name = "thrifty"
    most: int = 1

    def check(self, election, winners, context):
        return Witness("Too many.") if sum(map(bool, winners.values())) > self.most else None

@hookimpl
def execvote_axioms():
    return [Thrifty]
'''


class Thrifty:
    name = "thrifty"

    def check(self, election, winners, context):
        return Witness("Too many.") if sum(map(bool, winners.values())) > 2 else None


def subject_to(*axioms, registry=REGISTRY):
    return registry.choose("rules", {"name": "utilitarian", "subject_to": list(axioms)})


def holds(axiom, election, winners, due):
    if axiom is Thrifty:
        return not Thrifty().check(election, winners, None)
    if axiom in power_axioms.HOLDS:
        return power_axioms.HOLDS[axiom](election, winners)
    return representation.holds(axiom, election, winners, due)


@pytest.mark.parametrize("own", [[], [Thrifty]])
@needs_solver
def test_it_elects_the_first_optimum_and_its_ties_lead_to_each_other_one(own):
    seen = Counter()
    for seed in range(60):
        power = ["equal", "objective", "subjective"][seed % 3]
        election = random_election(seed, voters=5, offices=3, power=power, twice=seed % 4 == 0)
        names = [*representation.AXIOMS, "core", *(["mipa"] * 4 if seed % 3 < 2 else [])]
        axioms = [*dict.fromkeys(random.Random(seed).sample(names, seed % 5 % 3)), *own]
        context, due = (
            Context(seed, "lot" if seed % 2 else "order"),
            representation.due_groups(election),
        )
        best = optima(
            election,
            context.tie_order(election.slate),
            lambda w: all(holds(axiom, election, w, due) for axiom in axioms),  # noqa: B023
        )
        outcomes = branches(subject_to(*axioms).plugin, election, context, {})
        if best:
            first, *others = outcomes
            assert first.winners == best[0]
            reached = [elected(election, outcome.winners) for outcome in [first, *others]]
            assert Counter(reached) == Counter({elected(election, winners) for winners in best})
            seen["tie" if others else "one"] += 1
        else:
            with pytest.raises(NotApplicable, match="no allocation meets"):
                next(outcomes)
            seen["none"] += 1
    assert len(seen) == 3


@needs_solver
def test_an_axiom_without_remedies_gives_the_same_through_the_solver(monkeypatch):
    elections = [random_election(seed, voters=5, offices=3) for seed in range(15)]
    expected = [execvote.elect(election, subject_to(Thrifty)) for election in elections]
    monkeypatch.setattr("execvote_plugins.toolkit.guesses.MOST_LISTED", 0)
    assert [execvote.elect(election, subject_to(Thrifty)) for election in elections] == expected


@needs_solver
def test_the_minority_has_its_price(cli):
    election = execvote.read(ELECTIONS / "minority.toml")
    fair = execvote.elect(election, subject_to("gjr"))
    assert fair.winners != execvote.elect(election, "utilitarian").winners
    assert execvote.exists(election, "gjr", best=True).winners == fair.winners
    tied = execvote.outcomes(election.with_power([1] * 4), subject_to("gjr"))
    assert tied.complete
    assert len(tied) == 4
    flags = ["--rule", "utilitarian", "--set", "subject_to=gjr", "--json"]
    assert cli("count", ELECTIONS / "minority.toml", *flags).json["winners"] == fair.winners


def test_a_loose_axiom_is_stored_replayed_and_sent_to_workers(write):
    file = write("thrifty.py", LOOSE)
    registry, axiom = Registry([file]), {"name": "thrifty", "most": 2}
    rule = subject_to("weak JR", axiom, registry=registry)
    assert rule.table() == {"name": "utilitarian", "subject_to": ["gjr", axiom]}
    assert ("axioms", "gjr") in registry.setup([rule]).plugins
    assert str(file) in replay_flags(rule, registry.choose("axioms", "gjr"), 0, execvote.Domain())
    changed = Registry([write("other.py", LOOSE.replace("> self", ">= self"))])
    assert changed.choose("rules", rule.table()).fingerprint() != rule.fingerprint()
    scenario = {"generator": "ic", "voters": 1, "offices": 4, "candidates": 2, "p": 1}
    spec = {"rules": [rule.table()], "measures": ["satisfaction"], "elections": 2}
    executor = {"name": "processes", "jobs": 1}
    results = execvote.run(spec | {"scenarios": [scenario]}, executor=executor, plugins=registry)
    assert not results.failures
    assert [record["mean"] for record in results.records()] == [0.5]


@pytest.mark.parametrize(("axiom", "cause"), [("gjrr", "gjr"), ("no-free-riding", "about a rule")])
def test_an_axiom_that_cannot_serve_is_refused(axiom, cause):
    with pytest.raises(InputError, match=f"subject_to.*{cause}"):
        subject_to(axiom)


class MostServed:
    name = "most-served"

    def elect(self, election, context):
        search, terms = AllocationModel(election, context), []
        for marked, count in zip(search.approved(), election.counts.tolist(), strict=True):
            served = search.model.new_bool_var("")
            search.model.add(served <= sum(search.wins[c] for c in marked))
            terms.append((count * 10**12, served))
        return search.elect(terms, unit="voters")


@needs_solver
def test_a_rule_on_the_model_breaks_ties_as_the_built_in_does():
    check_rule(MostServed, examples=5)
    for seed in range(10):
        election, context = random_election(seed, twice=seed % 2 == 0), Context(seed, "lot")
        tally = reference.Tally(election, context.tie_order(election.slate))
        best = reference.optima(tally, "thiele", weights=[1, 0])
        assert MostServed().elect(election, context).winners == best[0]
        built_in = REGISTRY.choose("rules", {"name": "thiele", "weights": [1, 0]}).plugin
        ties = [
            [r.tied_with for r in rule.elect(election, context).rounds]
            for rule in (MostServed(), built_in)
        ]
        assert ties[0] == ties[1]
