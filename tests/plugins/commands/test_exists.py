import random
from collections import Counter

import pytest

import execvote
from execvote import Witness
from execvote.host import Registry
from execvote_plugins.provers import existence
from execvote_plugins.toolkit import guesses
from tests.reference import power_axioms, representation
from tests.reference.model import allocations
from tests.support import ELECTIONS, needs_solver, random_election

REGISTRY = Registry()


def holds(axiom, election, winners, due):
    if axiom in power_axioms.HOLDS:
        return power_axioms.HOLDS[axiom](election, winners)
    return representation.holds(axiom, election, winners, due)


def find(election, *axioms):
    chosen = [REGISTRY.choose("axioms", axiom) for axiom in axioms]
    return execvote.exists(election, chosen, seconds=60)


@needs_solver
def test_existence_equals_trying_every_allocation(monkeypatch):
    monkeypatch.setattr(existence, "_FIRST_GUESSES", ())
    seen = Counter()
    for seed in range(150):
        election = random_election(
            seed, voters=5, offices=3, power="objective", twice=seed % 3 == 0
        )
        axioms = random.Random(seed).sample([*representation.AXIOMS, *power_axioms.HOLDS], 3)
        due = representation.due_groups(election)
        answer = find(election, *axioms)
        tried = [answer.winners] if answer.exists else allocations(election)
        assert any(all(holds(a, election, w, due) for a in axioms) for w in tried) == answer.exists
        seen[answer.exists] += 1
    assert min(seen[True], seen[False]) > 5


class Empty:
    name = "empty"

    def check(self, election, winners, context):
        return Witness("Somebody won.") if any(winners.values()) else None


def test_any_other_axiom_is_tried_on_each_allocation_while_there_are_few(monkeypatch):
    election = random_election(1)
    assert not any(find(election, Empty).winners.values())
    assert find(election, Empty, "pareto").exists is False


@needs_solver
def test_where_there_are_many_the_solver_lists_them(monkeypatch):
    monkeypatch.setattr(guesses, "MOST_LISTED", 1)
    assert not any(find(random_election(1), Empty).winners.values())
    assert find(random_election(1), Empty, "pareto").exists is False


@pytest.mark.parametrize(
    ("file", "axiom", "exists"),
    [
        ("across-offices", "gjr", False),
        ("mipa-impossible", "mipa", False),
        ("mipa-impossible", "weak-mipa", True),
        ("weak-mipa-impossible", "weak-mipa", False),
        ("greedy-cc-fails-weak-mipa", "weak-mipa", True),
        ("greedy-pav-fails-gjr-108", "gjr", True),
    ],
)
@needs_solver
def test_the_examples(cli, file, axiom, exists):
    answer = cli("exists", ELECTIONS / f"{file}.toml", "--axiom", axiom, "--json").json
    assert (answer["exists"], bool(answer["winners"])) == (exists, exists)


def test_no_answer_is_guessed(cli):
    late = cli("exists", ELECTIONS / "toy.toml", "--axiom", "core", "--seconds", "1e-9", "--json")
    assert (late.status, late.json["exists"]) == (0, None)
    refused = cli("exists", ELECTIONS / "subjective-power.toml", "--axiom", "mipa")
    assert refused.status == 2
    assert "needs objective power" in refused.err


@needs_solver
def test_the_best_gives_the_minority_the_least_office(cli):
    flags = ["exists", ELECTIONS / "minority.toml", "--axiom", "gjr", "--best"]
    assert list(cli(*flags, "--json").json["winners"].values()) == ["a1", "a2", "a3", "b4"]
    assert "best" in cli(*flags).out
    none = cli("exists", ELECTIONS / "across-offices.toml", *flags[2:], "--json")
    assert none.json["exists"] is False
