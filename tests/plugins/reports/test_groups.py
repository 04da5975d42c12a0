import re

import attrs
import pytest

from execvote.host import printable
from execvote_plugins.reports import Csv, Markdown
from execvote_plugins.reports.figures.panels import plan
from tests.plugins.reports.samples import (
    HOSTILE,
    for_people,
    made_up,
    printed,
    records,
    with_rows,
    with_settings,
)

COUNTRIES = [f"land-{n:02}" for n in range(50)]


def with_groups(labels, rules="rs", sweeps=({},)):
    """Under the rule r, group number n gets n/100; under any other, half a point more."""

    def groups(mean):
        values = (n / 100 + 0.5 * (mean.rule != "r") for n in range(len(labels)))
        pairs = zip(labels, values, strict=True)
        return {"groups": {label: {"mean": value, "median": 0.987} for label, value in pairs}}

    results = with_rows(made_up(rules, [], "m", sweeps), groups)
    total = len(labels) * (len(labels) + 1) / 2
    shares = {label: n / total for n, label in enumerate(labels, 1)}
    scenarios = tuple(attrs.evolve(scenario, shares=shares) for scenario in results.scenarios)
    return attrs.evolve(results, scenarios=scenarios)


def test_every_report_has_each_groups_mean_beside_its_share():
    results = with_groups(["north", "south"])
    for text in for_people(results).values():
        assert re.search(r"north \(33.3\\?%\).*south \(66.7\\?%\).*0.010.*0.500.*0.510", text)
    assert "0.510 (0.987)" in Markdown().files(results)["matrices.md"]


def test_many_groups_are_summed_up_unless_details_are_asked_for():
    results = with_groups(COUNTRIES)
    lines = printed(results).splitlines()
    assert len(lines) < 20
    assert lines[-1].split() == ["s", "0.500", "land-00", "0.745", "0.990", "land-49"]
    in_full = printed(results, details=True)
    assert re.search(r"land-07 \(0.6%\) +0.070 \(0.987\) +0.570", in_full)
    assert all(label in in_full for label in COUNTRIES)


@pytest.mark.parametrize("labels", [HOSTILE[:3], HOSTILE[3:], [*HOSTILE, "x"]])
def test_labels_stay_text_and_lines_fit(labels, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    results = with_groups(labels)
    assert max(map(len, printed(results).splitlines())) <= 80
    texts = for_people(results)
    assert not any("\x1b" in text for text in texts.values())
    assert "<script>" not in texts["markdown"]
    assert texts["latex"].count(r"\end{document}") == 1


def test_a_rule_or_group_without_a_value_has_none_in_any_report():
    def gaps(mean):
        if mean.rule == "r":
            return {"mean": None, "measured": 0, "undecided": 1000, "groups": None}
        return {"groups": {"land-01": mean.groups["land-01"]}}

    few, many = (with_rows(with_groups(COUNTRIES[:n]), gaps) for n in (2, 9))
    assert printed(few).split()[-6:] == ["r", "undecided", "undecided", "s", "–", "0.510"]
    assert "under s" in for_people(many)["page"]


def test_results_csv_has_the_groups_and_the_swept_keys_of_rules_and_scenarios():
    sweeps = {"s": {"family": "f", "sweep": {"x": 3, "top": [1, 2]}}}
    results = with_settings(with_groups(["=a", "b"], sweeps=[{"x": 1}]), rule_sweeps=sweeps)
    _, row = records(Csv().files(results)["results.csv"])
    swept = {"sweep.x": "1", "sweep.rule.x": "3", "sweep.top": "[1, 2]"}
    groups = {"mean [=a]": "0.5", "median [b]": "0.987", "voters [b]": str(2 / 3)}
    assert row.items() >= (swept | groups).items()


def test_along_a_sweep_each_of_a_few_groups_has_curves():
    (sheet,), _ = plan(with_groups(["north", "south"], sweeps=[{"x": 1}, {"x": 2}]))
    assert sheet.panels[-1].path == "plots/urn--m--group-south"
    assert [point.value for point in sheet.panels[-1].plot.points["s"]] == [0.51, 0.51]
    assert "66.7%" in sheet.panels[-1].note


def test_fifty_groups_fit_a_page_each_with_its_name_its_share_and_its_dots():
    drawing = pytest.importorskip("execvote_plugins.reports.figures.drawing")
    labels = ["Bosnia and Herzegovina", *COUNTRIES[1:]]
    figure = drawing.Drawing(printable).sheet(plan(with_groups(labels))[0][0])
    bars, dots = figure.axes
    assert figure.get_figheight() < 8.5
    assert [text.get_text()[:7] for text in bars.get_yticklabels()] == [n[:7] for n in labels[::-1]]
    lengths = [bar[1, 0] for bar in bars.collections[0].get_segments()]
    assert lengths == pytest.approx([n / 12.75 for n in range(50, 0, -1)])
    assert dots.lines[0].get_xydata().tolist() == [[(49 - row) / 100, row] for row in range(50)]
