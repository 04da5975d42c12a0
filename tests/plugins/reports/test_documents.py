"""The CSV, Markdown and LaTeX files, each read back by a program that is not ours."""

import re
import shutil
import subprocess

import attrs
import pytest
import tomli
from markdown_it import MarkdownIt

from execvote.host import Entry, printable
from execvote_plugins.reports import Csv, Latex, Markdown, Witnesses, cells, document
from tests.plugins.reports.samples import (
    HOSTILE,
    about_the_rule,
    compared,
    for_people,
    hostile,
    large,
    made_up,
    records,
    with_entries,
    with_rows,
)

needs_latex = pytest.mark.skipif(
    not (shutil.which("pdflatex") and shutil.which("pdftotext")), reason="no pdflatex or pdftotext"
)


def test_the_csv_has_a_row_for_each_scenario_rule_and_check():
    results = made_up(["r"], ["a"], ["m"], sweeps=[{"alpha": -0.5}, {"shares": [1, 2]}])
    files = Csv().files(results)
    rows = [
        {key: cell for key, cell in row.items() if cell} for row in records(files["results.csv"])
    ]
    assert [(row["rule"], row.get("axiom"), row.get("measure")) for row in rows] == [
        ("r", "a", None),
        ("r", None, "m"),
    ] * 2
    assert rows[0].items() >= {"sweep.alpha": "-0.5", "held": "990", "share": "0.99"}.items()
    assert rows[3].items() >= {"sweep.shares": "[1, 2]", "mean": "-2.0", "high": "-1.75"}.items()
    (verdict,) = records(files["verdicts.csv"])
    assert (verdict["status"], verdict["searches"]) == ("not-refuted", "known: 0 rule calls")


def test_no_csv_cell_runs_as_a_formula():
    for text in Csv().files(hostile(sweeps=[{"k": "=1+1"}])).values():
        rows = records(text)
        assert {row["rule"].removeprefix("'") for row in rows} == set(map(printable, HOSTILE))
        for cell in (cell for row in rows for cell in row.values()):
            if cell.startswith(tuple("=+-@")):
                assert float(cell) < 0


@pytest.mark.parametrize("results", [hostile(), large()], ids=["hostile", "large"])
def test_markdown_shows_exactly_the_shared_words(results):
    expected = [document.title(results)]
    for section in document.sections(results):
        expected.append(section.title)
        for table in section.tables:
            expected += [table.caption, "rule", *table.columns]
            for rule, boxes in table.rows.items():
                expected += [rule, *map(str, boxes)]
        expected += [f"{mark} {note}".strip() for mark, note in section.notes]
    parser = MarkdownIt().enable(["table", "strikethrough"])
    tokens = parser.parse(Markdown().files(results)["matrices.md"])
    shown = [[(c.type, c.content) for c in t.children] for t in tokens if t.type == "inline"]
    assert shown == [[("text", printable(text))] for text in expected]


def typeset(results, folder, name="matrices"):
    """The text of the compiled file. Nothing may stick out of a page, or be missing from it."""
    (folder / f"{name}.tex").write_text(Latex().files(results)[f"{name}.tex"], "utf-8")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", f"{name}.tex"]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    log = (folder / f"{name}.log").read_text("latin-1")
    assert "Overfull" not in log
    assert "Missing character" not in log
    command = ["pdftotext", "-layout", f"{name}.pdf", "-"]
    return "".join(subprocess.check_output(command, cwd=folder, encoding="utf-8").split())


@needs_latex
def test_latex_prints_hostile_and_foreign_names(tmp_path):
    text = typeset(hostile(), tmp_path)
    for part in ("<script>", r"\end{document}$x$50%#1", "{a--b}", "[U+6295]", "w" * 150):
        assert part in text


@needs_latex
@pytest.mark.parametrize("results", [large(), made_up([f"r{r}" for r in range(90)], ["a"])])
def test_wide_and_long_latex_tables_fit_the_page_whole(results, tmp_path):
    text = typeset(results, tmp_path)
    for cell in results.scenarios[0].cells:
        assert str(cells.share_box(cell)).replace(" ", "") in text
    assert text.count("?1") == len(results.matrix)


def test_each_latex_table_has_a_caption_and_a_label_of_its_own():
    text = Latex().files(hostile(sweeps=[{"k": "Ж"}, {"k": "Я"}]))["matrices.tex"]
    labels = re.findall(r"\\label\{(tab:[a-z0-9-]*)\}", text)
    assert len(set(labels)) == text.count(r"\caption{") == text.count(r"\begin{tabular}") > 4
    assert "tab:verdicts" in labels


@needs_latex
def test_a_witness_about_the_rule_is_a_latex_table_of_both_elections(tmp_path):
    text = typeset(about_the_rule(HOSTILE[2], HOSTILE[3]), tmp_path, "witnesses")
    assert r"\end{document}$x$50%#1" in text
    text = typeset(about_the_rule(), tmp_path, "witnesses")
    head = "votersChairClerkcandidatesAda,BenCy"
    assert f"Beforethechange{head}group1Ben–3Ada–winnerAda–" in text
    assert f"Afterthechange{head}changed1Ada,Ben–3Ada–winnerBen–" in text


def test_the_file_of_a_witness_about_the_rule_gives_the_change():
    results = about_the_rule()
    ((path, text),) = Witnesses().files(results).items()
    assert tomli.loads(text)["offices"] == results.evidence[path].content["offices"]
    comment = " ".join(text.replace("#", "").split())
    assert "It elects Ada for Chair, nobody for Clerk." in comment
    assert "3 voters: Ada for Chair 1 voter: Ada, Ben for Chair After the change" in comment
    assert "it elects Ben for Chair, nobody for Clerk." in comment


def test_every_report_gives_the_reason_for_each_n_a():
    def refused(row):
        if hasattr(row, "mean"):
            return {"mean": None, "measured": 0, "not_applicable": 1000, "reason": "no voters"}
        return {"held": 0, "violated": 0, "not_applicable": 1000, "reason": "too many offices"}

    entry = Entry("r", "a", "not-applicable", reason="no power")
    results = with_entries(with_rows(made_up("r", "a", "m"), refused), entry)
    for text in (*for_people(results).values(), "".join(Csv().files(results).values())):
        assert all(reason in text for reason in ("no voters", "too many offices", "no power"))


def test_every_report_has_the_statistics_and_says_what_is_better():
    results = compared()
    summary, *others = for_people(results).values()
    assert "0.930" not in summary
    for text in others:
        for part in ("lower is better", "-3.000 to 2.000", "0.930", "(7 left out)", "(990 paired)"):
            assert part in text
        assert "baseline is 0" in text
    _, row = records(Csv().files(results)["results.csv"])
    expected = {"median": "-1.0", "q1": "-1.5", "max": "2.0", "difference_low": "-0.12"}
    assert row.items() >= (expected | {"ratio_left_out": "7", "better": "low"}).items()


def test_elections_csv_has_the_records_columns_and_values_whatever_their_kinds():
    kinds = [1, 1.0, True, None, [1, "a,b"], 'say "x"', ""]
    each = [{"n": n, "sweep.x": kinds[n % 7], "m [=a]": n % 9 / 7 or None} for n in range(20_000)]
    results = attrs.evolve(made_up("r", [], "m"), per_election=lambda: iter(each))
    texts = ["1", "1.0", "true", "", '[1, "a,b"]', 'say "x"', ""]
    assert records("".join(Csv().files(results)["elections.csv"])) == [
        {"n": str(n), "sweep.x": texts[n % 7], "m [=a]": str(n % 9 / 7 or "")}
        for n in range(20_000)
    ]


def test_elections_csv_is_streamed_and_guarded():
    taken = []

    def each_election():
        for number, value in enumerate([-0.5, None]):
            taken.append(number)
            yield {"scenario": "=s", "election": number, "rule": "r", "@a": "holds", "m": value}

    results = made_up("r", ["@a"], "m")
    assert "elections.csv" not in Csv().files(results)
    lines = Csv().files(attrs.evolve(results, per_election=each_election))["elections.csv"]
    assert not taken
    assert "".join(lines).splitlines() == [
        "scenario,election,rule,'@a,m",
        "'=s,0,r,holds,-0.5",
        "'=s,1,r,holds,",
    ]
