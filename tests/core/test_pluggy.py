"""One manager holds every module, so wrappers and blocking work as pluggy's users expect."""

import pytest

import execvote
from execvote import Election, InputError
from execvote._plugins.contracts import flaw
from execvote._plugins.kinds import KINDS
from execvote.host import Registry

WRAPPER = """
from execvote import Outcome, hookimpl

def nobody(election, context):
    return Outcome({})

@hookimpl(wrapper=True)
def execvote_rules():
    answers = yield
    return [[rule for answer in answers for rule in answer if rule.name != "pav"], [nobody]]
"""


def test_a_wrapper_sees_all_plugins_and_may_drop_or_add_some(write):
    rules = Registry([write("wrapper.py", WRAPPER)]).plugins("rules")
    assert set(Registry().plugins("rules")) ^ set(rules) == {"pav", "nobody"}
    assert rules["phragmen"].package == "execvote"
    assert rules["nobody"].package.endswith("wrapper.py")


def test_a_broken_wrapper_costs_only_itself(write):
    broken = write("broken.py", WRAPPER.replace("return [[", "1 / 0\n    return [["))
    registry = Registry([broken, write("wrapper.py", WRAPPER)])
    assert ["broken.py" in str(problem) for problem in registry.problems] == [True]
    assert {"nobody", "phragmen"} <= set(registry.plugins("rules"))


def test_a_module_can_be_blocked(cli):
    listed = cli("list", "--plugin", "no:execvote:generators", "--json").json
    assert (listed["generators"], bool(listed["rules"])) == ([], True)
    with pytest.raises(InputError, match="execvote:generators"):
        Registry(["no:execvote:generator"])


def test_every_built_in_keeps_its_contract():
    registry = Registry()
    for kind in KINDS:
        flaws = {
            n: flaw(kind, p.factory, to_be_made=True) for n, p in registry.plugins(kind).items()
        }
        assert {name: cause for name, cause in flaws.items() if cause} == {}


def test_a_loop_reuses_the_registry_but_sees_a_changed_file_or_class(write):
    election = Election({"x": ["a"]}, [{"x": ["a"]}])
    for winner in None, "a":
        source = WRAPPER.replace("Outcome({})", f"Outcome({{'x': {winner!r}}})")
        assert (
            execvote.elect(election, "nobody", plugins=[write("p.py", source)]).winners["x"]
            == winner
        )
    registry = Registry()
    assert registry.choose("rules", "pav") is registry.choose("rules", "pav")
    rule = type("Mine", (), {"name": "mine", "elect": lambda self, election, context: None})
    assert registry.choose("rules", rule).promises == ()
    rule.guarantees = ["online"]
    assert registry.choose("rules", rule).promises != ()


def test_a_spec_with_too_many_cells_is_refused():
    scenario = {
        "generator": "ic",
        "offices": 1,
        "candidates": 1,
        "sweep": {"voters": range(1, 601)},
    }
    rules = [{"name": "greedy-thiele", "sweep": {"step": range(600)}}]
    with pytest.raises(InputError, match="360,000 cells"):
        execvote.run({"rules": rules, "measures": ["gini"], "scenarios": [scenario]})
