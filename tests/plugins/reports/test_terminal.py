"""What a run prints, at 80 columns."""

import attrs
import pytest

from execvote_plugins.reports import document
from tests.plugins.reports.samples import (
    about_the_rule,
    compared,
    hostile,
    large,
    made_up,
    printed,
    with_entries,
    with_rows,
)
from tests.support import SPECS

STATUSES = ["proved", "refuted", "not-refuted", "claimed", "not-applicable", "error"]


@pytest.fixture(autouse=True)
def _eighty_columns(monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")


def words(results, **options):
    return " ".join(printed(results, **options).split())


def field(name_length=22):
    """24 rules and 16 axioms, with every status in each row."""
    rules = [f"{r:02}".rjust(name_length, "r") for r in range(24)]
    results = made_up(rules, [f"some-axiom-{a:02}" for a in range(16)], sweeps=())
    entries = (
        attrs.evolve(entry, status=STATUSES[index % 16 % 6], by="execvote")
        for index, entry in enumerate(results.matrix)
    )
    return with_entries(results, *entries)


@pytest.mark.parametrize(("encoding", "marks"), [("utf-8", "✓✗?~·!"), ("ascii", "YN?~.!")])
@pytest.mark.parametrize("name_length", [22, 35])
def test_the_matrix_is_last_with_a_line_for_each_rule(encoding, marks, name_length):
    results = field(name_length)
    text = printed(results, encoding)
    lines = text.encode(encoding).decode().splitlines()
    assert len(lines) <= 45
    assert max(map(len, lines)) <= 80
    assert [line.split() for line in lines[-24:]] == [[r, *(marks * 3)[:16]] for r in results.rules]
    assert all(f"{number} {axiom}" in text for number, axiom in enumerate(results.axioms, 1))
    assert f"{marks[0]} proved" in text


def test_names_that_fit_head_their_columns():
    *_, header, _, row = printed(made_up("r", ["gjr", "pareto"])).splitlines()
    assert (header.split(), row.split()) == (["rule", "gjr", "pareto"], ["r", "?", "?"])


def test_the_first_command_prints_at_most_thirty_lines(cli, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    lines = cli("run", SPECS / "minorities.toml", "--out", "out").out.splitlines()
    assert len(lines) <= 30
    assert lines[-1].split() == ["local-search-pav", "✓", "✓"]
    assert "--hunt" in " ".join(lines)


def test_a_scenario_is_one_table_of_shares_and_means():
    text = printed(made_up("rs", "a", "m"))
    assert "rule a m" in " ".join(text.split())
    assert ["s", "98.9%", "-1.100"] in [line.split() for line in text.splitlines()]
    assert not set(text) & set("[±")


@pytest.mark.parametrize(
    ("vacuous", "unknown", "refuted", "cell", "meaning"),
    [
        (0, 0, False, "100%", "no proof"),
        (0, 0, True, "100%✗", "100%✗ is refuted"),
        (900, 0, False, "100%v", "mostly vacuous"),
        (0, 900, True, "100%✗v", "perhaps mostly"),
    ],
)
def test_a_sampled_100_percent_is_not_shown_as_a_proof(vacuous, unknown, refuted, cell, meaning):
    counts = {"held": 1000, "violated": 0, "vacuous": vacuous, "vacuity_unknown": unknown}
    results = with_rows(about_the_rule() if refuted else made_up("r", "a"), lambda row: counts)
    for details in (False, True):
        assert f" r {cell} " in words(results, details=details)
        assert meaning in words(results, details=details)
    assert printed(results, "ascii", details=True).isascii()


def test_a_measure_without_a_value_says_why():
    def missing(row):
        cause = {"undecided": 1000} if row.rule == "r" else {"not_applicable": 1000}
        return {"mean": None, "measured": 0, "reason": "it needs power"} | cause

    text = words(with_rows(made_up("rs", [], "m"), missing))
    assert "r undecided s n/a" in text
    assert "it needs power" in text


def test_details_add_the_statistics():
    text = words(compared(), details=True)
    assert "m (lower is better)" in text
    assert "-0.100 ±0.020 (990 paired)" in text
    assert "median" not in words(compared())


@pytest.mark.parametrize("details", [False, True])
def test_no_name_or_figure_is_cut(details):
    results = large()
    lines = printed(results, details=details).splitlines()
    assert max(map(len, lines)) <= 80
    for table in next(document.sections(results)).tables:
        assert all(any(name in line for line in lines) for name in table.columns)
        for rule, boxes in table.rows.items():
            row = " ".join(line for line in lines if line.startswith(rule))
            assert all((str(box) if details else box.text) in row for box in boxes)


@pytest.mark.parametrize("details", [False, True])
def test_names_are_printed_as_text(details):
    text = printed(hostile(), details=details)
    assert "[red]x[/red]" in text
    assert "\x1b" not in text


@pytest.mark.parametrize(("power", "noted"), [("subjective", True), ("objective", False)])
def test_a_proof_says_so_if_its_rule_refuses_part_of_the_domain(cli, write, power, noted):
    spec = f'rules = ["power-phragmen"]\naxioms = ["partial-pjr"]\ndomain.power = "{power}"\n'
    text = cli("run", write("spec.toml", spec)).text
    assert ("where the rule applies" in text) == noted
