"""The specs on published and real data give what the manual says of them."""

import re

import pytest

import execvote
from tests.support import ROOT, SPECS, needs_shared


def test_a_sample_of_lackners_experiment_is_near_his_medians():
    results = execvote.run(SPECS / "perpetual-voting.toml", settings={"elections": 250})
    medians = {(mean.rule, mean.measure): mean.median for mean in results.scenarios[0].measures}
    page = (ROOT / "docs" / "experiments.md").read_text()
    published = re.findall(r"^\| `(\S+)` \| \S+ / (\S+) \| \S+ / (\S+)", page, re.M)
    assert [rule for rule, _, _ in published] == list(results.rules)
    for rule, compliance, gini in published:
        assert medians[rule, "quota-compliance"] == pytest.approx(float(compliance), abs=0.025)
        assert medians[rule, "influence-gini"] == pytest.approx(float(gini), abs=0.012)


@needs_shared
def test_every_rule_decides_the_eurovision_finals():
    results = execvote.run(SPECS / "eurovision.toml")
    records = {record["rule"]: record for record in results.election_records()}
    assert all(None not in record.values() for record in records.values())
    assert (records["pav"]["ejr-plus"], records["pav"]["unrepresented"]) == ("holds", 0)
    assert max(records, key=lambda rule: records[rule]["satisfaction"]) == "independent"


@needs_shared
def test_the_polis_clusters_get_what_the_manual_says():
    (scenario,) = execvote.run(SPECS / "polis.toml").scenarios
    assert scenario.shares == pytest.approx({"0": 106 / 204, "1": 91 / 204})
    means = {label: own["mean"] for label, own in scenario.measures[0].groups.items()}
    assert means == pytest.approx({"0": 0.825, "1": 0.750}, abs=0.001)
