"""Each election in contrib behaves as its opening comment says, and each spec runs."""

import pytest

import execvote
from execvote.host import Registry, parse_toml
from tests.support import ELECTIONS, SHARED, SPECS, needs_shared, slow


def named(prefix, offices):
    return [f"{prefix}{number}" for number in range(1, offices + 1)]


@pytest.mark.parametrize(
    ("file", "rule", "winners", "scores"),
    [
        ("toy", "greedy-pav", ["a", "c", "f"], ["3", "1", "5/6"]),
        ("minority", "greedy-pav", ["a1", "b2", "a3", "b4"], ["51", "49", "51/2", "49/2"]),
        ("exact-tie", "greedy-pav", [*named("a", 5), "x"], ["1"]),
        ("across-offices", "greedy-pav", ["a", "b"], ["2", "1"]),
        (
            "greedy-pav-fails-gjr-108",
            "greedy-pav",
            named("w", 6),
            ["38", "55/2", "67/3", "19", "541/30", "1081/60"],
        ),
    ],
)
def test_counts(cli, file, rule, winners, scores):
    count = cli("count", ELECTIONS / f"{file}.toml", "--rule", rule, "--json").json
    assert list(count["winners"].values()) == winners
    assert [step["score"] for step in count["rounds"]][-len(scores) :] == scores


@pytest.mark.parametrize(
    ("file", "how", "axiom", "witness"),
    [
        ("minority", "independent", "gjr", (49, 1, 0)),
        ("minority", "greedy-pav", "partial-ejr", None),
        ("across-offices", "greedy-pav", "gjr", (2, 1, 0)),
        ("greedy-pav-fails-gjr-14", "greedy-pav", "gjr", (2, 1, 0)),
        ("greedy-pav-fails-gjr-24", "greedy-pav", "gjr", (4, 1, 0)),
        ("greedy-pav-fails-gjr-108", "greedy-pav", "gjr", (18, 1, 0)),
        ("greedy-cc-fails-weak-mipa", "greedy-cc", "weak-mipa", (1, 1, 0)),
        ("greedy-cc-fails-weak-mipa", ["a", "e"], "weak-mipa", None),
        ("mipa-impossible", "greedy-cc", "mipa", (5, 1, 0)),
        ("objective-power", "independent", "weak-mipa", (1, 1, 0)),
        ("objective-power", "greedy-cc", "weak-mipa", None),
        ("partial-jr", named("a", 5), "gjr", None),
        ("partial-jr", named("a", 5), "partial-jr", (50, 1, 0)),
        ("partial-jr", ["b1", *named("a", 5)[1:]], "partial-jr", (25, 1, 0)),
        ("partial-jr", "greedy-pav", "partial-jr", None),
        ("partial-pjr", ["b1", *named("a", 10)[1:]], "partial-jr", None),
        ("partial-pjr", ["b1", *named("a", 10)[1:]], "partial-pjr", (25, 2, 1)),
        ("partial-pjr", "greedy-pav", "partial-pjr", None),
    ],
)
def test_verdicts(cli, file, how, axiom, witness):
    flags = (
        ["--rule", how]
        if isinstance(how, str)
        else [f"--winner=o{i}={name}" for i, name in enumerate(how, 1)]
    )
    verdict = cli("check", ELECTIONS / f"{file}.toml", *flags, "--axiom", axiom, "--json").json[
        "axioms"
    ][axiom]
    assert verdict["verdict"] == ("violated" if witness else "holds")
    if witness:
        assert tuple(verdict["witness"][key] for key in ("voters", "due", "got")) == witness


def test_subjective_power(cli):
    file = ELECTIONS / "subjective-power.toml"
    assert sorted(execvote.read(file).utilities({"o1": "a", "o2": "e"})) == [5, 15]
    assert "mipa" not in cli("check", file, "--json").json["axioms"]
    assert (
        cli("check", file, "--axiom", "mipa", "--json").json["axioms"]["mipa"]["verdict"]
        == "not-applicable"
    )
    rules = cli("compare", file, "--json").json["rules"]
    assert (rules["greedy-cc"]["status"], rules["greedy-cc"]["winners"]) == ("not-applicable", None)


def test_compare_sets_rules_side_by_side(cli):
    ran = cli(
        "compare",
        ELECTIONS / "minority.toml",
        "--rule",
        "independent",
        "--rule",
        "greedy-pav",
        "--axiom",
        "gjr",
    )
    assert "independent a2 a4 greedy-pav b2 b4" in ran.text
    assert "independent violated greedy-pav holds" in ran.text
    assert cli("compare", ELECTIONS / "minority.toml", "--set", "fill=random").status == 0
    assert 'Did you mean "fill"?' in cli("compare", ELECTIONS / "toy.toml", "--set", "fil=1").err


@needs_shared
def test_every_rule_but_leximin_is_decided_on_the_survey(cli):
    flags = [f"--rule={r.name}" for r in Registry().defaults("rules") if r.name != "leximin"]
    survey = SHARED / "data/survey/ministers-2022.csv"
    rules = cli("compare", survey, *flags, "--seconds", 60, "--json").json["rules"]
    assert len(rules) >= 25
    for rule in rules.values():
        assert len(rule["axioms"]) >= 8
        assert {axiom["verdict"] for axiom in rule["axioms"].values()} <= {"holds", "violated"}


@pytest.mark.parametrize(
    "path",
    [
        pytest.param(path, marks=[slow] if path.stem == "polarised" else [])
        for path in sorted(SPECS.glob("*.toml"))
        if path.stem not in ("eurovision", "polis")
    ],
    ids=lambda path: path.stem,
)
def test_specs_run(path):
    spec = parse_toml(path.read_text()) | {"elections": 2, "search": {"methods": []}}
    for scenario in spec.get("scenarios", []):
        scenario.get("sweep", {}).pop("elections", None)
    results = execvote.run(spec)
    assert len(results.matrix) == len(spec["rules"]) * len(spec.get("axioms", ()))
    assert not results.failures
    assert not any(cell.undecided for scenario in results.scenarios for cell in scenario.cells)
