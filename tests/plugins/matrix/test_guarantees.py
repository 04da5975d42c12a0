"""A guarantee from outside is attacked before it shows, and a name means what the field means."""

import math
from fractions import Fraction
from typing import ClassVar

import attrs
import pytest

import execvote
from execvote import Election, Guarantee, InputError, PluginError, Witness
from execvote.host import Registry
from execvote.testing import check_axiom
from execvote_plugins.matrix import questions
from execvote_plugins.toolkit import Reweighting
from tests.support import ELECTIONS

# `rare` fails only on an election that no library has, and that the search `finder` knows.
PLUGIN = """
from execvote import Ballot, Election, Guarantee, Outcome, elect, hookimpl
from execvote.host import Registry

PAV = Registry().choose("rules", "greedy-partial-pjr").plugin
OFFICES = {"secret": ["a", "b"], "y": ["c", "d"]}
RARE = Election(OFFICES, [{"secret": ["a"], "y": ["c"]}, {"secret": ["b"], "y": ["d"]}])

class Rare:
    name = "rare"
    guarantees = [Guarantee(%r, proof="Trivial.", power=%r)]

    def elect(self, election, context):
        if "secret" in election.standing and election.power_setting == "equal":
            return Outcome({o: own[0].name for o, own in election.standing.items() if own})
        if election.power_setting != "equal" and self.guarantees[0].power == "equal":
            return Outcome({})
        return PAV.elect(election, context)

class Finder:
    name = "finder"
    order = -100
    calls = 3

    def find(self, target):
        return RARE if target.refutes(RARE) else None

@hookimpl
def execvote_rules():
    return [Rare]

@hookimpl
def execvote_searches():
    return [Finder]
"""


@pytest.fixture
def plugin(write):
    return lambda axiom="gjr", power="subjective": write("rare.py", PLUGIN % (axiom, power))


def matrix(path, axioms, **more):
    return execvote.run({"rules": ["rare"], "axioms": axioms, **more}, plugins=[path])


def test_a_false_proof_is_an_error_unless_the_spec_names_its_searches(plugin):
    (entry,) = matrix(plugin(), ["gjr"]).matrix
    assert (entry.status, entry.source, entry.by) == ("error", "finder", None)
    (entry,) = matrix(plugin(), ["gjr"], search={"methods": ["known"]}).matrix
    assert (entry.status, entry.by, entry.checked) == ("proved", str(plugin()), False)


def test_a_guarantee_is_attacked_though_the_matrix_has_only_what_it_implies(plugin):
    results = matrix(plugin("EJR"), ["upper-quota", "simple-proportionality"])
    assert [entry.status for entry in results.matrix] == ["refuted", "error"]
    assert results.failures[0].path in results.evidence


class Overclaiming:
    """greedy-partial-jr, which meets partial-jr but not partial-ejr."""

    name = "overclaiming"
    guarantees = (Guarantee("partial-ejr", proof="Trivial."),)

    def elect(self, election, context):
        return Registry().choose("rules", "greedy-partial-jr").plugin.elect(election, context)


def test_a_broken_guarantee_proves_no_weaker_axiom():
    results = execvote.run({"rules": [Overclaiming], "axioms": ["partial-ejr", "partial-jr"]})
    assert [(e.status, e.proof, e.by) for e in results.matrix] == [("error", None, None)] * 2
    assert results.matrix[1].evidence is None


def test_the_attack_is_stored_and_shows_its_progress(plugin, tmp_path):
    spec, stages = {"rules": ["rare"], "axioms": ["gjr"]}, set()

    class Idle:
        name = "idle"

        def run(self, jobs, setup):
            assert list(jobs) == []
            yield from ()

    more = {"out": tmp_path / "out", "plugins": [plugin()]}
    first = execvote.run(spec, progress=lambda stage, *_: stages.add(stage), **more)
    assert any("finder" in stage for stage in stages)
    assert execvote.run(spec, executor=Idle, **more).matrix == first.matrix


def test_an_attack_that_runs_out_of_time_says_so(plugin, monkeypatch):
    monkeypatch.setattr(questions, "ATTACK_SECONDS", 0)
    (entry,) = matrix(plugin(), ["gjr"]).matrix
    assert entry.status == "proved"
    assert [a.cut_short for a in entry.searches if a.method in ("known", "finder")] == [False, True]


def test_a_sound_rule_that_an_attack_overwhelms_is_no_error(plugin):
    path = plugin()
    source = path.read_text().replace("return Outcome({o:", "while True: Outcome({o:")
    known = 'class Known:\n    name = "known"\n    def find(self, target): pass\n'
    path.write_text(source.replace("[Finder]", "[Known, Finder]") + known)
    spec = {"rules": ["rare"], "axioms": ["gjr"], "seconds": 0.25}
    blocked = [path, "no:execvote:searches"]
    (entry,) = execvote.run(spec, plugins=blocked, executor="processes").matrix
    assert (entry.status, entry.searches[-1].cut_short) == ("proved", True)


def test_our_own_guarantees_name_us_and_cost_no_attack():
    (entry,) = execvote.run({"rules": ["phragmen"], "axioms": ["gjr"]}).matrix
    assert (entry.by, [attempt.method for attempt in entry.searches]) == ("execvote", ["known"])
    assert "2306.14858" in entry.citation


def test_a_hunt_tests_a_claim_for_equal_power_after_a_witness_with_other_power(plugin, cli):
    flags = "--plugin", plugin("gjr", "equal"), "--method", "known", "--method", "finder", "--json"
    ran = cli("hunt", "rare", "gjr", *flags)
    assert ran.status == 1
    assert Election.from_dict(ran.json["evidence"]["content"]).power_setting == "equal"


def test_a_cell_reports_both_of_its_hunts():
    (entry,) = execvote.run({"rules": ["greedy-cc"], "axioms": ["gjr"]}).matrix
    assert (entry.status, entry.condition) == ("refuted", "equal")
    assert [attempt.scope for attempt in entry.searches] == ["", "with equal power"]


@pytest.mark.parametrize("attribute", ["guarantee", "Guarantees", "guarantie", "resume", "inorder"])
def test_a_near_miss_of_an_optional_attribute_is_an_error(attribute):
    rule = type("Mine", (Reweighting,), {"name": "mine", attribute: ["gjr"]})
    with pytest.raises(PluginError, match=attribute):
        Registry().choose("rules", rule)


def test_a_near_miss_on_the_instance_is_an_error():
    class Mine(Reweighting):
        name = "mine"

        def __init__(self):
            self.guarantee = ["gjr"]

    results = execvote.run({"rules": [Mine], "axioms": ["gjr"]})
    assert "guarantees" in results.failures[0].message


def test_our_proof_says_nothing_of_another_axiom_by_the_same_name():
    def monotonicity(election, winners, context):
        return None

    (entry,) = execvote.run({"rules": ["phragmen"], "axioms": [monotonicity]}).matrix
    assert (entry.status, entry.by) == ("not-refuted", None)


@pytest.mark.parametrize("change", [{"weight": staticmethod(lambda s: 1)}, {"in_order": True}, {}])
def test_a_subclass_inherits_our_guarantees_only_if_it_changes_nothing(change):
    base = Registry().plugins("rules")["greedy-pav"].factory
    rule = type("Mine", (base,), {"name": "mine", **change})
    assert bool(Registry().choose("rules", rule).promises) == (not change)


def test_a_search_or_a_conclusion_that_fails_costs_only_itself(plugin):
    path = plugin()
    source = path.read_text().replace("return RARE if", "return 1 / 0 if RARE else RARE if")
    known = 'class Known:\n    name = "known"\n    def find(self, target): pass\n'
    concluding = "@hookimpl\ndef execvote_conclude(run):\n    raise KeyError\n"
    path.write_text(source.replace("[Finder]", "[Known, Finder]") + known + concluding)
    spec = {"rules": ["rare"], "axioms": ["gjr"]}
    results = execvote.run(spec, plugins=[path, "no:execvote:searches"])
    assert results.matrix[0].status == "proved"
    assert ["rare.py" in failure.message for failure in results.failures] == [True, True]


def test_two_rules_from_one_closure_share_no_stored_result(tmp_path):
    def satisfaction(place):
        def listed(election, context):
            return execvote.Outcome({o.name: o.candidates[place] for o in election.offices})

        scenario = {"generator": "blocs", "voters": 10, "offices": 2, "candidates": 2}
        spec = {"rules": [listed], "measures": ["satisfaction"], "scenarios": [scenario]}
        return execvote.run(spec | {"elections": 1}, out=tmp_path).scenarios[0].measures[0].mean

    assert [satisfaction(0), satisfaction(1)] == [0.6, 0.4]


def test_a_near_miss_is_fine_as_an_option_or_beside_the_attribute_itself():
    @attrs.frozen
    class Mine(Reweighting):
        name: ClassVar[str] = "mine"
        guarantee: str = "gjr"

    class Both(Reweighting):
        name = "both"
        guarantee = "gjr"
        guarantees = (guarantee,)

        def resume(self): ...

        def elect_bloc(self): ...

    assert Registry().choose("rules", Mine).promises == ()
    assert Registry().choose("rules", Both).promises[0].axiom == "gjr"


@pytest.mark.parametrize(
    ("axiom", "stronger"),
    [("gpjr", "gejr"), ("partial-pjr", "partial-ejr"), ("partial-ejr", "ejr-plus")],
)
def test_the_kit_refuses_a_false_implication(axiom, stronger):
    class Bold:
        name = "bold"
        implies = (Guarantee(stronger, "Trivial."),)

        def check(self, election, winners, context, real=Registry().choose("axioms", axiom)):  # noqa: B008
            return real.plugin.check(election, winners, context)

    with pytest.raises(AssertionError, match=stronger):
        check_axiom(Bold, examples=0)


@pytest.mark.parametrize(
    "witness",
    [Witness("x", 1 << 500), Witness("x", 1, {"no": "body"}), Witness("x", better={"no": "body"})],
)
def test_a_witness_of_voters_or_candidates_who_do_not_exist_refutes_nothing(witness):
    def sloppy(election, winners, context):
        return witness

    (entry,) = execvote.run({"rules": ["pav"], "axioms": [sloppy]}).matrix
    assert entry.status == "error"


def measured(measure, elections):
    scenario = {"generator": "ic", "voters": 5, "offices": 2, "candidates": 2}
    spec = {"rules": ["independent"], "measures": [measure], "scenarios": [scenario]}
    return execvote.run(spec | {"elections": elections})


@pytest.mark.parametrize("size", [1e-29, 1e-300, 1e200])
def test_a_mean_is_exact_at_any_size(size):
    def tiny(election, winners):
        return size * (1 + max(election.approvals.values()))

    results = measured(tiny, 30)
    values = [Fraction(record["tiny"]) for record in results.election_records()]
    (mean,) = results.scenarios[0].measures
    assert mean.mean == float(sum(values) / 30)
    deviation = math.sqrt(
        sum((v - sum(values) / 30) ** 2 for v in values) / 29 / Fraction(size) ** 2
    )
    half = (mean.interval[1] - mean.mean) / size
    assert half == pytest.approx(1.96 * deviation / math.sqrt(30), rel=1e-3)


def test_there_is_no_normal_interval_below_30_elections():
    assert measured("satisfaction", 29).scenarios[0].measures[0].interval is None


def test_the_settings_have_each_checks_options():
    results = measured({"name": "satisfaction-quantile", "q": 0.25}, 1)
    assert results.settings["checks"] == {"satisfaction-quantile": {"q": "1/4"}}


def test_the_fields_names_are_accepted_and_results_show_ours():
    spec = {"rules": ["av", "Perpetual PAV", "MES"], "axioms": ["EJR", "jr", "PJR", "weak ejr"]}
    results = execvote.run(spec | {"baseline": "AV", "search": {"methods": []}})
    assert results.rules == ("independent", "perpetual-pav", "equal-shares")
    assert results.axioms == ("partial-ejr", "partial-jr", "partial-pjr", "gejr")
    assert results.settings["baseline"] == "independent"


def test_each_other_name_fits_its_own_plugin_alone():
    registry = Registry()
    for kind in "rules", "axioms":
        for name, origin in registry.plugins(kind).items():
            assert {registry.own_name(kind, other) for other in origin.also_known_as} <= {name}


def test_a_name_that_needs_options_or_fits_two_plugins_is_an_error(cli, plugin):
    with pytest.raises(InputError, match=r"thiele.*\[1, 0\]"):
        Registry().choose("rules", "chamberlin-courant")
    path = plugin()
    path.write_text(path.read_text() + 'Rare.also_known_as = ("AV",)\n')
    ran = cli("count", ELECTIONS / "toy.toml", "--rule", "av", "--plugin", path)
    assert (ran.status, "rare" in ran.err, "independent" in ran.err) == (2, True, True)
