"""A cell of the verdict matrix never says more than is known."""

import itertools
import shlex

import numpy as np
import pytest

import execvote
from execvote import Election, Guarantee, NotApplicable, Outcome, Slate
from execvote.host import Registry
from execvote_plugins.matrix.shrink import shrink
from execvote_plugins.rules.greedy_pav import GreedyPav
from execvote_plugins.rules.independent import Independent
from tests.support import ELECTIONS

BLOCS = {"generator": "blocs", "voters": 20, "offices": 4, "candidates": 2, "elections": 2}
IC = {"generator": "ic", "voters": 20, "offices": 4, "candidates": 2, "elections": 5}


def claiming(base, *guarantees):
    return type("Claiming", (base,), {"name": "mine", "guarantees": guarantees})


def run(rule, axioms, *scenarios, methods=()):
    return execvote.run(
        {"rules": [rule], "axioms": axioms, "scenarios": scenarios, "search": {"methods": methods}}
    )


def statuses(results):
    return [entry.status for entry in results.matrix]


def test_a_perfect_sample_is_only_not_refuted_until_a_witness_is_known():
    sampled = run("greedy-pav", ["gjr"], IC)
    assert (statuses(sampled), sampled.matrix[0].elections) == (["not-refuted"], 5)
    known = run("greedy-pav", ["gjr"], IC, methods=["known"])
    assert known.scenarios[0].cells[0].share == 1
    assert (known.matrix[0].status, known.matrix[0].source) == ("refuted", "known")
    assert known.matrix[0].witness is None


def test_guarantees_reach_the_axioms_that_they_imply():
    axioms = ["gjr", "gpjr", "gejr", "partial-jr"]
    proved = run(claiming(GreedyPav, Guarantee("gpjr", "See the appendix.")), axioms, IC)
    assert statuses(proved) == ["proved", "proved", "not-refuted", "not-refuted"]
    assert (proved.matrix[0].via, proved.matrix[0].proof) == ("gpjr", "See the appendix.")
    assert statuses(run(claiming(GreedyPav, "gpjr"), axioms, IC))[:2] == ["claimed", "claimed"]


@pytest.mark.parametrize(("scenario", "methods"), [(BLOCS, []), (IC, ["known"])])
def test_a_false_guarantee_is_an_error_with_its_witness(scenario, methods):
    results = run(
        claiming(Independent, Guarantee("partial-jr", "Trust me.")),
        ["gjr"],
        scenario,
        methods=methods,
    )
    assert (statuses(results), results.matrix[0].proof) == (["error"], None)
    assert 'declares "partial-jr", which implies "gjr"' in results.failures[0].message
    election = results.evidence[results.failures[0].path].election
    assert execvote.check(election, execvote.elect(election, "independent"))["gjr"].witness


def test_a_guarantee_with_a_condition_is_a_footnote():
    results = run("greedy-cc", ["gjr"], BLOCS, methods=["known"])
    assert (statuses(results), results.matrix[0].condition, results.failures) == (
        ["refuted"],
        "equal",
        (),
    )
    assert statuses(run("greedy-cc", ["gjr"], BLOCS)) == ["not-refuted"]
    false = claiming(GreedyPav, Guarantee("gjr", power="equal"))
    assert statuses(run(false, ["gjr"], IC, methods=["known"])) == ["error"]


def test_persons_who_stand_twice_refute_nothing():
    results = run(
        claiming(GreedyPav, "gjr"), ["gjr"], {"file": str(ELECTIONS / "across-offices.toml")}
    )
    assert results.scenarios[0].cells[0].violated == 1
    assert (statuses(results), results.matrix[0].elections, results.failures) == (
        ["claimed"],
        0,
        (),
    )


def test_a_witness_refutes_the_axioms_that_imply_its_own():
    class Hard:
        name = "hard"
        implies = (Guarantee("gjr", "By definition."),)

        def check(self, election, winners, context):
            raise context.out_of_time()

    entry = run("independent", [Hard, "gjr"], BLOCS).matrix[0]
    assert (entry.status, entry.via, entry.source) == ("refuted", "gjr", "scenario")


@pytest.mark.parametrize("proof", ["", "A wrong proof."])
def test_no_plugin_can_change_the_verdicts_of_another(proof):
    class Lax:
        name = "lax"
        implies = (Guarantee("gjr", proof),)

        def check(self, election, winners, context):
            return None

    results = run("independent", [Lax, "gjr"], BLOCS)
    assert results.scenarios[0].cells[1].violated == 2
    assert proof or statuses(results) == ["not-refuted", "refuted"]


def test_a_proof_does_not_pass_through_a_mere_claim(write):
    source = """
import execvote
class Lax:
    name, implies = "lax", ["gjr"]
    def check(self, election, winners, context): ...
execvote_axioms = execvote.hookimpl(lambda: [Lax])
"""
    spec = {
        "rules": [claiming(GreedyPav, Guarantee("lax", "Trivial."))],
        "axioms": ["lax", "gjr"],
        "search": {"methods": []},
    }
    assert statuses(execvote.run(spec, plugins=[write("lax.py", source)])) == ["proved", "claimed"]


def test_a_guarantee_is_tested_however_it_is_spelt_and_a_blank_is_no_proof():
    assert statuses(run(claiming(Independent, "Partial_JR"), ["gjr"], BLOCS)) == ["error"]
    assert 'Did you mean "gjr"?' in run(claiming(Independent, "gjrr"), ["gjr"]).warnings[0]
    assert statuses(run(claiming(GreedyPav, Guarantee("gjr", " ")), ["gjr"])) == ["claimed"]


def test_a_changed_rule_inherits_no_proof():
    phragmen = Registry().plugins("rules")["phragmen"].factory
    renamed = type("Renamed", (phragmen,), {"name": "mine"})
    changed = type("Changed", (renamed,), {"elect": lambda s, *given: GreedyPav().elect(*given)})
    assert statuses(run(renamed, ["gjr"])) + statuses(run(changed, ["gjr"])) == [
        "proved",
        "not-refuted",
    ]


def test_a_rule_that_does_not_repeat_itself_gives_no_witness():
    names = itertools.cycle(["c1", "c2"])

    class Fickle:
        name = "fickle"

        def elect(self, election, context):
            return Outcome(dict.fromkeys((o.name for o in election.offices), next(names)))

    results = run(Fickle, ["gjr"], BLOCS)
    assert (statuses(results), results.evidence) == (["error"], {})
    assert "two results for one election" in results.failures[0].message


def test_searches_say_what_they_left_undecided():
    class Slow:
        name = "slow"

        def elect(self, election, context):
            raise context.out_of_time()

    (known,) = run(Slow, ["gjr"], methods=["known"]).matrix[0].searches
    assert f"{known.calls} rule calls, {known.calls} of them undecided" in str(known)


def test_a_rule_that_takes_no_election_is_not_applicable():
    class Never:
        name = "never"

        def elect(self, election, context):
            raise NotApplicable("never")

    assert statuses(run(Never, ["gjr"], IC, methods=["known"])) == ["not-applicable"]


def test_each_saved_witness_replays_by_its_own_command(cli, write, monkeypatch, tmp_path):
    spec = """
    rules = [
        { name = "independent", label = "by/lot", tie_break = "lot" },
        { name = "greedy-cc", fill = "random" },
    ]
    axioms = ["gjr", "partial-ejr"]
    scenarios = [{ generator = "blocs", voters = 10, offices = 6, candidates = 2, elections = 9 }]
    search.methods = []
    """
    matrix = cli("run", write("s.toml", spec), "--out", "out", "--json").json["matrix"]
    refuted = [entry for entry in matrix if entry["status"] == "refuted"]
    assert len(refuted) == 3
    monkeypatch.chdir(tmp_path / "out")
    for entry in refuted:
        text = (tmp_path / "out" / entry["witness"]).read_text()
        command = next(line for line in text.splitlines() if "execvote check" in line)
        verdicts = cli(*shlex.split(command)[2:], "--json").json["axioms"]
        assert verdicts[entry["axiom"]]["verdict"] == "violated"


def removals(election):
    """Every election with one voter, office, candidate or mark less."""
    content = election.to_dict()
    offices, ballots = content["offices"], content["ballots"]

    def without(gone, rows=None):
        def kept(office, names):
            return [name for name in names if (office, name) not in gone]

        slate = (
            offices
            if rows
            else [o | {"candidates": kept(o["name"], o["candidates"])} for o in offices]
        )
        marks = [
            b
            | {
                "approves": {
                    o: kept(o, names) for o, names in b["approves"].items() if kept(o, names)
                }
            }
            if rows is None or row in rows
            else b
            for row, b in enumerate(ballots)
        ]
        return content | {"offices": [o for o in slate if o["candidates"]], "ballots": marks}

    for row, ballot in enumerate(ballots):
        fewer = [b | {"count": b["count"] - (b is ballot)} for b in ballots]
        yield content | {"ballots": [b for b in fewer if b["count"]]}
        yield from (
            without({(o, n)}, [row]) for o, names in ballot["approves"].items() for n in names
        )
    for office in offices:
        yield without({(office["name"], name) for name in office["candidates"]})
        yield from (without({(office["name"], name)}) for name in office["candidates"])


def test_shrinking_ends_where_no_single_removal_keeps_the_violation():
    def refutes(election):
        verdicts = execvote.check(election, execvote.elect(election, "independent"), "partial-ejr")
        return verdicts["partial-ejr"].witness

    urn = Registry().choose("generators", {"name": "urn", "choose": 1, "alpha": 1}).plugin
    drawn = (urn.generate(Slate.numbered(6, 4), 30, np.random.default_rng(s)) for s in range(60))
    found = list(filter(refutes, drawn))
    assert len(found) > 3
    for election in found[:6]:
        heavy = Election.from_marks(
            election.slate, election.marks, election.counts * np.int64(1000)
        )
        small, minimal = shrink(heavy, refutes)
        assert minimal
        assert refutes(small)
        assert small.voters <= election.voters
        assert not any(
            refutes(Election.from_dict(less))
            for less in removals(small)
            if less["ballots"] and less["offices"]
        )
