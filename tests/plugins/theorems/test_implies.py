import runpy
import shlex
from typing import ClassVar

import attrs
import pytest

import execvote
from execvote import Election, Guarantee, Outcome, Witness
from execvote.testing import check_axiom
from execvote_plugins.axioms.core import Core
from execvote_plugins.axioms.mipa import Mipa
from execvote_plugins.rules.greedy_pav import GreedyPav
from tests.support import ROOT, slow

DOCS = runpy.run_path(str(ROOT / "contrib" / "docs" / "theorems.py"))


def test_all_182_pairs_are_settled_and_each_separation_replays():
    matrix = execvote.implies(DOCS["OUTCOMES"], seconds=600).matrix
    refuted = [cell for cell in matrix if cell.status == "refuted"]
    assert (len(refuted), sum(cell.status == "proved" for cell in matrix)) == (131, 51)
    assert [cell for cell in matrix if cell.checked] == refuted
    for cell in refuted:
        verdicts = execvote.check(cell.election, cell.winners, [cell.axiom, cell.implies])
        assert [verdict.status for verdict in verdicts.values()] == ["holds", "violated"]


@slow
@pytest.mark.parametrize("axiom", [Core, Mipa])
def test_the_written_implications_stand_an_attack(axiom):
    outsider = type("Outsider", (axiom,), {"name": "outsider"})
    result = execvote.implies([outsider, "upper-quota", "weak-mipa", "ejr-plus"], seconds=600)
    statuses = [cell.status for cell in result.matrix[:3]]
    assert sorted(statuses) == ["proved", "proved", "refuted"]


def test_a_written_counter_example_replays(cli, tmp_path):
    ran = cli("implies", "upper-quota", "simple-proportionality", "--out", "out")
    assert ran.status == 0
    for file in (tmp_path / "out" / "witnesses").iterdir():
        (line,) = (line for line in file.read_text().splitlines() if "execvote check" in line)
        verdicts = cli(*shlex.split(line)[2:], "--json").json["axioms"]
        assert [verdicts[name]["verdict"] for name in file.stem.split("--")] == [
            "holds",
            "violated",
        ]
    assert cli("implies", "gjr", "gpjr", "--out", "out").status == 2


def test_a_small_rule_leaves_a_cell_open_with_a_note():
    result = execvote.implies(["strategyproofness", "monotonicity"], seconds=600)
    forth, back = result.matrix
    assert (forth.status, forth.of_rules, forth.power) == ("proved", True, "equal")
    assert (back.status, back.checked) == ("not-refuted", False)
    assert "a rule meets monotonicity and violates strategyproofness" in back.note


class AlmostPareto:
    name = "almost-pareto"
    implies = (Guarantee("pareto", "It is wrong in just one small election.", power="equal"),)
    rare = Election({"o1": ["a", "b"]}, [{"o1": ["a", "b"]}] * 3, one_office_each=False)

    def check(self, election, winners, context):
        return None if election == self.rare else Witness("It fails everywhere else.")


@slow
def test_a_false_implication_is_an_error_and_fails_the_kit():
    assert execvote.implies([AlmostPareto, "pareto"]).matrix[0].status == "error"
    with pytest.raises(AssertionError, match='does not imply "pareto"'):
        check_axiom(AlmostPareto, examples=2)


def upside_down(election, context):
    """The least approved of the approved candidates wins."""
    least = {o: min(own, key=election.approvals.get) for o, own in election.standing.items() if own}
    return Outcome({office: winner.name for office, winner in least.items()})


def test_an_implication_of_rules_skips_no_check():
    election = Election({"x": ["a", "b"]}, [{"x": ["a", "b"]}, {"x": ["a", "b"]}, {}])
    axioms = ["strategyproofness", "monotonicity"]
    verdicts = execvote.check(election, {"x": "a"}, axioms, rule=upside_down)
    assert [verdict.status for verdict in verdicts.values()] == ["holds", "violated"]


class OneElection:
    name = "one-election"

    def find(self, target):
        if target.axiom.name != "monotonicity":
            return None
        return Election({"x": ["a", "b"]}, [{"x": ["a", "b"]}, {}], one_office_each=False)


def test_an_implication_of_rules_settles_a_cell():
    spec = {"rules": [upside_down], "axioms": ["strategyproofness", "monotonicity"]}
    results = execvote.run(spec | {"search": {"methods": [OneElection]}})
    entry = results.matrix[0]
    assert (entry.status, entry.via, entry.checked) == ("refuted", "monotonicity", False)
    assert not results.failures


@attrs.frozen
class BothSides(GreedyPav):
    name: ClassVar[str] = "both-sides"
    guarantees = ("partial-jr", "strategyproofness")


def test_the_elections_of_a_theorem_refute_a_rule_that_claims_both_sides():
    spec = {"rules": [BothSides], "axioms": ["partial-jr", "strategyproofness"]}
    results = execvote.run(spec | {"search": {"methods": ["known"]}})
    assert "error" in {entry.status for entry in results.matrix}
    (sentence,) = results.settings["impossible"]
    assert "strategyproofness and partial-jr" in sentence


def test_known_tries_a_theorems_elections_when_its_recounts_are_spent():
    known = {"name": "known", "recounts": 1}
    hunt = execvote.hunt("greedy-partial-jr", "strategyproofness", methods=known)
    assert " of " in hunt.evidence.note


@pytest.mark.parametrize(
    ("axioms", "blanks", "sets"),
    [
        (["no-free-riding", "no-spoilers", "gejr"], True, 1),
        (["no-free-riding", "no-spoilers", "gejr"], False, 0),
        (["no-free-riding", "gjr", "online"], True, 0),
        (["core", "gjr"], True, 1),
    ],
)
def test_a_run_names_the_impossible_sets_among_its_axioms(axioms, blanks, sets):
    spec = {"rules": ["independent"], "axioms": axioms, "search": {"methods": []}}
    assert len(execvote.run(spec | {"domain": {"blanks": blanks}}).settings["impossible"]) == sets


@slow
def test_the_page_is_what_the_proofs_give():
    assert DOCS["page"]() == DOCS["PAGE"].read_text("utf-8"), "run: python contrib/docs/theorems.py"
    assert sorted(DOCS["PROOFS"].iterdir()) == sorted(map(DOCS["path_of"], DOCS["THEOREMS"]))
