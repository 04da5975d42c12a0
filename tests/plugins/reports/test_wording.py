import re

import attrs
import pytest

import execvote
from execvote.host import Cell, Mean
from execvote_plugins.reports import Csv, cells, document, scenarios
from execvote_plugins.reports.figures.panels import plan
from execvote_plugins.toolkit.witness_file import minimality
from tests.plugins.reports.samples import (
    about_the_rule,
    for_people,
    made_up,
    printed,
    records,
    with_entries,
    with_rows,
    with_settings,
)


@pytest.mark.parametrize(
    ("held", "violated", "undecided", "inapplicable", "errors", "interval", "text"),
    [
        (200, 0, 0, 0, 0, (0.981154, 1.0), "100% [98.1, 100]"),
        (99_999, 1, 0, 0, 0, (0.99994, 0.999999), ">99.9% [99.9, 100]"),
        (1, 2, 0, 0, 0, (0.06149, 0.79231), "33.3% [6.1, 79.3]"),
        (1, 0, 0, 0, 0, None, "100%"),
        (1, 0, 1, 0, 0, None, "100%*"),
        (0, 1, 0, 0, 1, None, "0%*"),
        (0, 0, 1, 1, 0, None, "undecided"),
        (0, 0, 0, 1, 0, None, "n/a"),
        (0, 0, 1, 0, 1, None, "ERROR"),
    ],
)
def test_a_share_says_no_more_than_is_known(
    held, violated, undecided, inapplicable, errors, interval, text
):
    cell = Cell("r", "a", held, 0, violated, undecided, inapplicable, errors, 0, interval)
    assert str(cells.share_box(cell)) == text


@pytest.mark.parametrize(
    ("mean", "measured", "interval", "text"),
    [
        (0.5, 9, (0.4, 0.6), "0.500 ±0.100"),
        (0.5, 9, (0.4998, 0.5002), "0.5000 ±0.0002"),
        (0.0, 9, (0.0, 0.0), "0.000 ±0.000"),
        (-0.00002, 8, None, "-0.00002*"),
        (2e-9, 9, None, "2.000e-09"),
        (1e-29, 9, (5e-30, 1.5e-29), "1.000e-29 ±5.000e-30"),
        (1e30, 9, None, "1.000e+30"),
        (None, 0, None, "n/a"),
    ],
)
def test_a_mean_is_never_rounded_to_nothing(mean, measured, interval, text):
    assert str(cells.mean_box(Mean("r", "m", mean, measured, 0, interval), 9)) == text


def test_what_a_share_leaves_out_is_noted():
    results = made_up(["r", "s"], ["a", "b"])
    (scenario,) = results.scenarios
    first, *others = scenario.cells
    first = attrs.evolve(first, vacuous=40, undecided=2, errors=1, vacuity_unknown=5)
    section = scenarios.scenario_section(results, attrs.evolve(scenario, cells=(first, *others)))
    (_, vacuous), (_, perhaps), (mark, gap) = section.notes
    assert all(part in vacuous for part in ("3 to 40 elections for a", "3 elections for b"))
    assert perhaps.endswith("0 to 5 elections for a.")
    assert mark == cells.PARTIAL
    assert all(part in gap for part in ("2 undecided", "1 failed", "r on a"))


def test_a_file_says_what_was_run_and_what_failed():
    class Broken:
        name = "broken"

        def elect(self, election, context):
            raise ValueError("oops")

    shape = {"voters": 3, "offices": 2, "candidates": 1}
    scenario = {"generator": "ic", "p": 0.25, "power": {"name": "objective", "values": [2, 1]}}
    rules = [{"name": "greedy-cc", "label": "cc", "fill": "random"}, Broken]
    spec = {"rules": rules, "measures": ["gini"], "scenarios": [scenario | shape], "elections": 4}
    results = execvote.run(spec)
    first, *_ = document.sections(results)
    ballots, power = (note for _, note in first.notes)
    assert all(part in ballots for part in ("ic p=0.25", "3 voters", "2 offices", "1 candidate"))
    assert "objective values=[2, 1]" in power
    errors, settings = (section.notes[0][1] for section in document.appendix(results))
    assert all(part in errors for part in ("oops", "4 times", "ic, election 1"))
    assert "greedy-cc fill=random" in settings


@pytest.mark.parametrize("rules", [1, 12])
def test_the_options_of_a_check_are_shown_wherever_it_is(rules):
    def spread(row):
        return isinstance(row, Mean) and {"median": 0, "quartiles": (0, 1), "extremes": (-9, 2)}

    results = made_up([f"r{r}" for r in range(rules)], ["bounded"], ["quantile"], [{}, {"x": 1}])
    options = {"bounded": {"by": 7}, "quantile": {"q": "1/4"}}
    results = with_settings(with_rows(results, spread), checks=options)
    for text in for_people(results).values():
        assert "bounded by=7" in text
        assert "quantile q=1/4" in text
        assert not re.findall(r"(?<![-\w])(?:bounded(?! by=7)|quantile(?! q=1/4))", text)
    each = [{"scenario": "urn", "election": 0, "rule": "r0", "bounded": "holds", "quantile": 0.5}]
    files = Csv().files(attrs.evolve(results, per_election=lambda: iter(each)))
    assert {row["options"] for row in records(files["results.csv"])} == {"by=7", "q=1/4"}
    assert {row["options"] for row in records(files["verdicts.csv"])} == {"by=7"}
    (row,) = records("".join(files["elections.csv"]))
    assert (row["quantile"], row["quantile (options)"]) == ("0.5", "q=1/4")


def test_reports_use_the_specs_word_for_an_office():
    results = about_the_rule()
    (entry,) = results.matrix
    results = with_entries(results, attrs.evolve(entry, holds_up_to=1))
    shape = {"generator": {"name": "urn"}, "voters": 9, "offices": 4, "candidates": 3}
    results = with_settings(results, office_word="round", scenarios={"urn": shape})
    for name, text in for_people(results).items():
        text = re.sub(r'href="data:[^"]*"', "", text)  # the election file has its own keys
        assert "1 round" in text
        assert "office" not in text, name
    swept = made_up("r", "a", sweeps=[{"offices": 2}, {"offices": 3}])
    (sheet,), _ = plan(with_settings(swept, office_word="round"))
    assert sheet.panels[0].plot.key == "rounds"


def test_every_report_has_the_impossibilities_under_the_matrix():
    results = with_settings(made_up(["last-rule"], "ab"), impossible=["No rule meets a and b."])
    for text in for_people(results).values():
        assert re.search(r"Verdicts.*last-rule.*No rule meets a and b\.", text)


def test_the_details_say_which_plugins_ran_in_blocks():
    in_blocks = {"rules": {"quick": True, "slow": False}, "generators": {"camps": True}}
    results = with_settings(made_up("r", "a"), in_blocks=in_blocks)
    assert "quick" not in printed(results)
    blocks, singly = printed(results, details=True).split("one election at a time")
    assert [name in blocks for name in ("quick", "camps", "slow")] == [True, True, False]
    assert [name in singly for name in ("quick", "camps", "slow")] == [False, False, True]


@pytest.mark.parametrize("needs_ties", [False, True, None])
def test_a_witness_without_ties_is_minimal_only_among_such(needs_ties):
    (evidence,) = about_the_rule(needs_ties=needs_ties).evidence.values()
    assert ("tie" in minimality(evidence)) == (needs_ties is False)
