"""docs/field.md shows what its specs give, and the slow references agree with each witness."""

import runpy

import pytest

from tests.plugins.searches.recheck import recheck
from tests.support import ROOT, SHARED, slow

FIELD = runpy.run_path(str(ROOT / "contrib" / "docs" / "field.py"))
PAGE = FIELD["PAGE"].read_text("utf-8")
STALE = "run: python contrib/docs/field.py"


def cells(text):
    """Each cell of the first table in `text`, by its rule and axiom."""
    lines = text[text.index("\n|") :].strip().split("\n\n")[0].splitlines()
    head, _, *rows = ([c.strip(" `") for c in x.split("|")[1:-1]] for x in lines if x[0] == "|")
    return {
        (rule.split()[0], axiom): mark
        for rule, *marks in rows
        for axiom, mark in zip(head[1:], marks, strict=True)
    }


@slow
@pytest.mark.parametrize("spec", FIELD["SPECS"])
def test_the_page_shows_what_a_spec_gives(spec):
    results = FIELD["run"](spec)
    assert FIELD["with_table"](PAGE, spec, FIELD["matrix"](results)) == PAGE, STALE
    assert len(results.evidence) > 100
    for evidence in results.evidence.values():
        assert evidence.minimal
        assert spec == "field" or evidence.can_be_met
        recheck(evidence)


def test_the_page_has_the_other_names():
    assert FIELD["with_table"](PAGE, "names", FIELD["other_names"]()) == PAGE, STALE


@pytest.mark.skipif(not (SHARED / "field-matrix.md").exists(), reason="no second table here")
def test_the_cells_agree_with_a_table_that_was_made_apart():
    ours, theirs = cells(PAGE), cells((SHARED / "field-matrix.md").read_text("utf-8"))
    assert len(theirs) == 24 * 12
    differ = {key: ours[key] for key, mark in theirs.items() if ours[key][0] != "✗✓"[mark == "P"]}
    assert differ == {("local-search-power-pav", "ejr-plus"): "?"}
