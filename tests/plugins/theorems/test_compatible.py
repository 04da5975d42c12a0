import copy
import itertools
import json
import os
import random
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import execvote
from execvote import Context, Election, Outcome, Witness, with_counts
from execvote.host import Registry
from execvote_plugins.theorems.checking import allocations, flaw, violation
from execvote_plugins.theorems.files import parse_proof
from execvote_plugins.toolkit.listing import Size
from tests.support import ROOT, slow

PROOFS = ROOT / "plugins" / "execvote_plugins" / "theorems" / "proofs"
REGISTRY = Registry()
SMALL = {"voters": 2, "offices": 2, "candidates": 2}
ROW = "online pareto monotonicity simple-proportionality"

THIRD_PARTY = '''
from execvote import Candidate, Witness, hookimpl, with_vote

class Separable:
    """A voter's marks for one office change the winner of no other."""

    name = "separable"
    needs_rule = True

    def check(self, election, winners, context):
        for index, ballot in enumerate(election.ballots):
            for office in winners:
                kept = [Candidate(o, n) for o in winners if o != office for n in ballot.approves[o]]
                changed = with_vote(election, index, kept)
                after = context.recount(changed)
                if after and any(after[o] != winners[o] for o in winners if o != office):
                    return Witness("Another office changes hands.", changed=changed)

@hookimpl
def execvote_axioms():
    return [Separable]
'''


@pytest.mark.parametrize(
    ("axioms", "size", "elections"),
    [
        ("core", (2, 1, 2), 1),
        ("strategyproofness gjr", (2, 2, 2), 6),
        ("no-free-riding no-spoilers simple-proportionality", (2, 2, 2), 14),
        pytest.param("online pareto gjr", (3, 3, 2), 3, marks=slow),
        pytest.param(f"{ROW} no-spoilers", (3, 3, 2), 7, marks=slow),
    ],
)
def test_a_known_theorem_comes_out_with_a_short_proof(axioms, size, elections):
    result = execvote.compatible(axioms.split(), seconds=600)
    assert (result.answer, result.size) == ("impossible", size)
    assert result.axioms == tuple(axioms.split())
    assert len(result.proof.elections) <= elections
    assert flaw(result.proof, Context()) is None


def test_a_proof_names_only_the_axioms_that_it_needs():
    assert execvote.compatible(["online", "weak-mipa", "pareto"]).axioms == ("weak-mipa",)


@pytest.mark.parametrize("axioms", [["no-free-riding", "partial-jr"], ["online", "partial-ejr"]])
def test_the_rule_of_a_possible_answer_passes_the_real_checks(axioms):
    result = execvote.compatible(axioms, voters=3, offices=2, candidates=2)
    assert (result.answer, result.size, result.proof) == ("possible", (3, 2, 2), None)
    assert len(result.rule) == Size(3, 2, 2).number(True, 10**6) == 1373

    def table(election, context):
        return Outcome(result.rule[election])

    for election, winners in result.rule.items():
        verdicts = execvote.check(election, winners, axioms, rule=table, plugins=REGISTRY)
        assert {verdict.status for verdict in verdicts.values()} == {"holds"}


def guaranteed_sets():
    sets = {frozenset(p.axiom for p in rule.promises) for rule in REGISTRY.defaults("rules")}
    return sorted(sorted(own) for own in sets if own and not any(own < other for other in sets))


def test_no_stored_theorem_forbids_what_a_rule_guarantees():
    for file in PROOFS.iterdir():
        needed = set(file.stem.split("+"))
        assert not any(needed <= set(own) for own in guaranteed_sets())


@pytest.mark.parametrize("axioms", guaranteed_sets(), ids=" ".join)
def test_what_a_rule_guarantees_is_possible(axioms):
    assert execvote.compatible(axioms, **SMALL).answer == "possible"


def test_the_answer_is_that_of_trying_every_rule():
    axioms = ["monotonicity", "participation", "no-spoilers"]
    size = {"voters": 1, "offices": 1, "candidates": 2}
    elections = list(execvote.compatible(axioms, **size).rule)

    def exists(chosen):
        for winners in itertools.product(*map(allocations, elections)):
            rule = dict(zip(elections, winners, strict=True)).get
            if not any(violation(a, e, rule, Context()) for a in chosen for e in elections):
                return True
        return False

    answers = set()
    for seed in range(12):
        rng = random.Random(seed)
        clashes = [
            [(e, rng.choice(allocations(e))) for e in rng.sample(elections, rng.choice([2, 3]))]
            for _ in range(seed % 3)
        ]

        def fussy(election, winners, context, clashes=clashes):
            for clash in (clash for clash in clashes if clash[0][0] == election):
                if all(tuple((context.recount(e) or {}).values()) == w for e, w in clash):
                    return Witness("These go badly together.")
            return None

        fussy.needs_rule = True
        chosen = [REGISTRY.choose("axioms", axiom) for axiom in [*axioms, fussy]]
        answers.add(answer := execvote.compatible(chosen, **size).answer)
        assert answer == ("possible" if exists(chosen) else "impossible")
    assert answers == {"possible", "impossible"}


def test_a_violation_may_rest_on_two_recounts():
    def each_half_differs(election, winners, context):
        """If two voters alone would each elect a, or each b, they together elect the other."""
        if election.voters == len(election.counts) == 2:
            first, second = (context.recount(with_counts(election, c)) for c in ([1, 0], [0, 1]))
            if first is not None and first == second == winners:
                return Witness("All three agree.")
        return None

    each_half_differs.needs_rule = True
    size = {"voters": 2, "offices": 1, "candidates": 2}
    assert execvote.compatible(each_half_differs, **size).answer == "possible"
    result = execvote.compatible([each_half_differs, "pareto"], **size)
    assert result.answer == "impossible"
    assert max(len(step.given) for step in result.proof.steps) == 2


def test_an_axiom_that_takes_none_for_an_answer_proves_nothing():
    def careless(election, winners, context):
        changed = with_counts(election, 2 * election.counts)
        return None if context.recount(changed) == winners else Witness("It differs.")

    careless.needs_rule = True
    with pytest.raises(execvote.PluginError, match="Skip such a change"):
        execvote.compatible(careless, **SMALL)


def test_a_third_partys_axiom_takes_part_in_a_theorem(cli, write):
    plugin = "--plugin", write("mine.py", THIRD_PARTY)
    ran = cli("compatible", "separable", "gjr", "--save", "p.json", "--json", *plugin)
    assert (ran.json["answer"], ran.json["axioms"]) == ("impossible", ["separable", "gjr"])
    assert cli("compatible", "--check", "p.json", "--json", *plugin).json == ran.json
    assert cli("compatible", "--check", "p.json").status == 2
    assert cli("compatible", "core", "--save", "p.json").status == 2
    assert cli("compatible", "core", "--save", "p.json", "--overwrite").status == 0


def test_a_domain_without_blanks_has_its_own_answer():
    result = execvote.compatible(
        ["no-free-riding", "no-spoilers", "gjr"], **SMALL, domain={"blanks": False}
    )
    assert result.answer == "possible"
    assert all(election in execvote.Domain(blanks=False) for election in result.rule)


@pytest.mark.parametrize(
    ("size", "words"), [((4, 3, 2), "766,480"), ((10**9, 10**6, 500), "10^"), ((3, 3, 2), "1 s")]
)
def test_too_large_a_size_is_undecided_at_once(cli, size, words):
    flags = itertools.chain(*zip(("--voters", "--offices", "--candidates"), size, strict=True))
    answer = cli("compatible", "online", "gjr", *flags, "--seconds", 1, "--json").json
    assert (answer["answer"], answer["elections"]) == ("undecided", None)
    assert words in answer["reason"]


def test_time_that_is_up_gives_no_answer():
    assert execvote.compatible(["online", "gjr"], seconds=1e-9).answer == "undecided"


@pytest.mark.parametrize(
    "arguments",
    [
        "compatible",
        "compatible gjr --voters 2",
        "compatible gjr --voters 0 --offices 1 --candidates 1",
        "compatible gjr --domain power=objective",
        "compatible gjr --check p.json",
        "compatible --check missing.json",
        "implies gjr gjr",
    ],
)
def test_bad_input_is_refused(cli, arguments):
    assert cli(*arguments.split()).status == 2


@pytest.mark.parametrize("file", sorted(PROOFS.iterdir()), ids=lambda file: file.stem)
def test_a_stored_proof_holds(file):
    proof = parse_proof(file.read_text(), REGISTRY)
    assert flaw(proof, Context()) is None
    assert list(proof.axioms) == file.stem.split("+")


def tamperings(proof):
    """Copies of `proof`, each with one change."""

    def changed(*path, to=None):
        table = inner = copy.deepcopy(proof)
        for key in path[:-1]:
            inner = inner[key]
        if to is None:
            del inner[path[-1]]
        else:
            inner[path[-1]] = to
        return table

    for key in ("voters", "offices", "candidates"):
        yield from (changed(key, to=proof[key] + change) for change in (-1, 1))
    for key in ("axioms", "elections", "steps"):
        yield changed(key, to=[])
        yield from (changed(key, index) for index in range(len(proof[key])))
    for index, axiom in enumerate(proof["axioms"]):
        yield changed("axioms", index, to={"name": "participation", "label": axiom["name"]})
    for index in range(len(proof["elections"])):
        yield changed("elections", index, to=proof["elections"][index - 1])
        yield changed("elections", index, "ballots", 0, "count", to=2)
        yield changed("elections", index, "ballots", 0, "power", to={"o1": 5})
    for index, step in enumerate(proof["steps"]):
        yield changed("steps", index, "election", to=99)
        yield changed("steps", index, "given", to=[step["election"]])
        if step.keys() & {"given", "case"}:  # the others may strike more than is needed
            yield changed("steps", index, "struck", 0)
        yield changed("steps", index, "case" if "case" in step else "axioms")
        if "case" in step:
            yield changed("steps", index, "case", -1)
    every = allocations(Election.from_dict(proof["elections"][0]))
    for axiom in proof["axioms"]:
        yield changed("steps", to=[{"election": 1, "struck": every, "axioms": [axiom["name"]]}])
    if proof["blanks"]:
        yield changed("blanks", to=False)


@pytest.mark.parametrize("name", ["strategyproofness+gjr", "online+pareto+gjr"])
def test_a_tampered_proof_fails(name):
    proof = json.loads((PROOFS / f"{name}.json").read_text())
    for table in tamperings(proof):
        assert flaw(parse_proof(json.dumps(table), REGISTRY), Context()), table


def test_the_exit_status_of_a_check(cli, write):
    proof = json.loads((PROOFS / "core.json").read_text())
    texts = [proof, proof | {"steps": []}, proof | {"version": 2}, proof | {"steps": 3}, [], None]
    statuses = [cli("compatible", "--check", write("p", json.dumps(t))).status for t in texts]
    assert statuses == [0, 1, 2, 2, 2, 2]
    assert cli("compatible", "--check", write("p", "{")).status == 2


def test_a_check_needs_no_solver(cli, monkeypatch):
    for name in ["ortools", *(name for name in sys.modules if name.startswith("ortools."))]:
        monkeypatch.setitem(sys.modules, name, None)
    assert cli("compatible", "--check", PROOFS / "online+pareto+gjr.json").status == 0


@slow
def test_a_proof_does_not_depend_on_hash_order(tmp_path):
    for seed in "12":
        command = [sys.executable, "-m", "execvote", "compatible", "no-free-riding", "no-spoilers"]
        environment = os.environ | {"PYTHONHASHSEED": seed}
        subprocess.run([*command, "gjr", "--save", tmp_path / seed], env=environment, check=True)
    assert (tmp_path / "1").read_text() == (tmp_path / "2").read_text()


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="no LaTeX here")
def test_the_latex_compiles_with_any_label(cli, write, tmp_path):
    axiom = '{ name = "gjr", label = "50% & Ж_" }'
    cli("compatible", "no-free-riding", "no-spoilers", axiom, "--latex", "proof.tex")
    write("main.tex", r"\documentclass{article}\begin{document}\input{proof}\end{document}")
    subprocess.run(["pdflatex", "-halt-on-error", "main.tex"], check=True, capture_output=True)
    assert "Overfull" not in (tmp_path / "main.log").read_text("latin-1")


def test_a_theorem_states_an_axiom_by_its_own_name_and_options(cli, write):
    source = """
import attrs, execvote
@attrs.frozen
class Served:
    name = "served"
    n: int = 0
    def check(self, election, winners, context):
        return execvote.Witness("Too few.") if election.voters <= self.n else None
execvote_axioms = execvote.hookimpl(lambda: [Served])
"""
    flags = "--plugin", write("served.py", source), "--json"
    axiom = '{ name = "served", n = 1, label = "pareto" }'
    assert cli("compatible", axiom, "--save", "p.json", *flags).json["axioms"] == ["served n=1"]
    saved = Path("p.json").read_text()
    forged = saved.replace('"n": 1', '"n": 1, "label": "pareto"').replace("served n=1", "pareto")
    assert cli("compatible", "--check", "p.json", *flags).status == 0
    assert cli("compatible", "--check", write("forged.json", forged), *flags).status == 1
