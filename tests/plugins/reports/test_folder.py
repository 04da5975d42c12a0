"""The folder of a real run: its files, `execvote report`, and the page in a browser."""

import importlib.util
import shlex
import shutil

import attrs
import pytest

import execvote
from execvote.host import printable
from execvote_plugins.reports import Page
from tests.browser import browser, cut_off, visit  # noqa: F401
from tests.plugins.reports.samples import HOSTILE, about_the_rule, hostile, large, made_up

PLOTS = importlib.util.find_spec("matplotlib") is not None
SPEC = {
    "name": "minorities",
    "elections": 5,
    "rules": ["greedy-pav", "greedy-gjr"],
    "axioms": ["gjr", "pareto"],
    "measures": ["gini"],
    "scenarios": [
        {"generator": "urn", "voters": 9, "offices": 3, "candidates": 2, "sweep": {"alpha": [0, 1]}}
    ],
}


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("out")
    return folder, execvote.run(SPEC, out=folder)


def in_view(element):
    """Whether a tap in its middle would reach it."""
    return element.evaluate(
        """element => {
        const box = element.getBoundingClientRect();
        const top = document.elementFromPoint(box.x + box.width / 2, box.y + box.height / 2);
        return element.contains(top);
    }"""
    )


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file() and path.name != "run.sqlite")
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def test_report_rebuilds_every_file_byte_for_byte_from_the_store_alone(out, cli, tmp_path):
    folder, results = out
    shutil.copy(folder / "run.sqlite", tmp_path)
    ran = cli("report", ".", "--json")
    assert (ran.status, ran.json) == (0, results.to_json())
    files = contents(tmp_path)
    assert files == contents(folder)
    assert files["results.json"].decode() == ran.out
    assert set(files) == {
        *["results.json", "results.csv", "verdicts.csv", "matrices.md", "matrices.tex"],
        *["report.html", "elections.csv", "witnesses.tex", *results.evidence],
        *[f"plots/urn{part}.{kind}" for part in ("", "--gini") for kind in ("svg", "pdf")] * PLOTS,
    }


@pytest.mark.parametrize("name", [".", "missing"])
def test_report_needs_a_run_and_creates_nothing(cli, tmp_path, name):
    ran = cli("report", name)
    assert ran.status == 2
    assert "there is no run here" in ran.err
    assert not list(tmp_path.iterdir())


def test_a_refuted_cell_opens_its_counter_example(out, browser, cli, monkeypatch):  # noqa: F811
    folder, results = out
    evidence = results.evidence[results.entry("greedy-pav", "gjr").evidence]
    election = evidence.election
    with visit(browser, folder / "report.html") as page:
        opened = page.locator("article:visible")
        assert opened.count() == 0
        assert page.locator("figure svg").count() == PLOTS
        page.locator("td.refuted button").first.click()
        assert opened.locator("h3").inner_text() == "greedy-pav on gjr: refuted"

        def marked(row):
            signs = row.locator("td").all_inner_texts()
            return {c for c, sign in zip(election.candidates, signs, strict=True) if sign}

        def ballots(selector):
            return sorted(
                (int(row.locator("th").inner_text().split()[-1]), sorted(marked(row)))
                for row in opened.locator(selector).all()
            )

        def expected(tables):
            return sorted(
                (t["count"], sorted((o, c) for o, names in t["approves"].items() for c in names))
                for t in tables
            )

        assert ballots("tbody tr") == expected(evidence.content["ballots"])
        assert ballots("tbody tr.group") == expected(evidence.witness["group"]) != []
        assert marked(opened.locator("tfoot tr")) == set(evidence.winners.items())
        command = shlex.split(opened.locator("pre").inner_text())
        with page.expect_download() as download:
            opened.get_by_text("save the election file").click()
        assert download.value.path().read_bytes() == (folder / command[2]).read_bytes()

        page.keyboard.press("Escape")
        page.locator("td.refuted button").nth(1).click()
        assert opened.locator("tfoot th").all_inner_texts() == ["winner", "better"]
        opened.get_by_text("Close").click()
        page.locator("td.proved button").click()
        definitions = results.settings["definitions"]
        told = definitions["rules"]["greedy-gjr"], definitions["checks"]["gjr"]
        for part in (*told, results.entry("greedy-gjr", "gjr").proof, "vouches"):
            assert part in opened.inner_text()
    monkeypatch.chdir(folder)
    assert cli(*command[1:], "--json").json["axioms"]["gjr"]["verdict"] == "violated"


def test_names_stay_text_on_the_page(browser, write):  # noqa: F811
    with visit(browser, write("page.html", Page().files(hostile())["report.html"])) as page:
        assert page.locator("h1").inner_text() == HOSTILE[0]
        rules = page.locator(".verdicts tbody th").all_inner_texts()
        assert rules == list(map(printable, HOSTILE))
        assert page.locator("script").count() == 1  # the matrix's own


@pytest.mark.parametrize("width", [400, 1100])
def test_a_large_matrix_never_widens_the_page(browser, write, width):  # noqa: F811
    path = write("page.html", Page().files(large())["report.html"])
    with visit(browser, path, width=width) as page:
        assert page.evaluate("document.documentElement.scrollWidth") == width


def test_on_a_phone_a_counter_example_shows_its_ballots_and_keeps_the_keys(out, browser):  # noqa: F811
    with visit(browser, out[0] / "report.html", width=375) as page:
        page.set_viewport_size({"width": 375, "height": 400})
        cell = page.locator("td.refuted button").first
        cell.press("Enter")
        opened, behind = page.locator("dialog:visible"), page.evaluate("scrollY")
        columns = opened.locator("tfoot td").all()
        assert len(columns) >= 12
        assert all((box := c.bounding_box())["x"] + box["width"] <= 375 for c in columns)

        page.keyboard.press("End")
        page.wait_for_function("document.querySelector('dialog[open]').scrollTop > 0")
        assert page.evaluate("scrollY") == behind
        assert in_view(opened.get_by_text("Close"))
        for _ in range(10):
            page.keyboard.press("Tab")
            assert page.locator(":focus:not(dialog, dialog *)").count() == 0
        page.keyboard.press("Escape")
        assert cell.evaluate("cell => cell === document.activeElement")


def test_a_witness_about_the_rule_shows_both_elections(browser, write):  # noqa: F811
    with visit(browser, write("page.html", Page().files(about_the_rule())["report.html"])) as page:
        page.locator("td.refuted button").click()
        before, after = (
            [row.locator("td").all_inner_texts() for row in grid.locator(":not(thead) > tr").all()]
            for grid in page.locator(".grid:visible").all()
        )
        assert before == [["", "●", ""], ["●", "", ""], ["★", "", ""]]
        assert after == [["●", "●", ""], ["●", "", ""], ["", "★", ""]]
        assert page.locator("tr.changed").count() == 1


def test_the_matrix_is_one_tab_stop_and_on_a_phone_its_labels_stay(browser, write):  # noqa: F811
    results = made_up([f"rule-{r}" for r in range(30)], [f"axiom-{a}" for a in range(16)])
    path = write("page.html", Page().files(results)["report.html"])
    with visit(browser, path, width=390) as page:

        def focused_after(*keys):
            for key in keys:
                page.keyboard.press(key)
            return page.locator(":focus").get_attribute("aria-label")

        page.locator("nav a").last.focus()
        assert focused_after("Tab", "ArrowUp") == "rule-0 on axiom-0: not refuted"
        last = focused_after(*["ArrowDown"] * 31, "End", "ArrowLeft")
        assert last == "rule-29 on axiom-14: not refuted"
        labels = [page.locator(".verdicts").get_by_text(name) for name in ("rule-29", "axiom-14")]
        assert all(map(in_view, [page.locator(":focus"), *labels]))
        page.keyboard.press("Tab")
        assert page.locator(".verdicts :focus").count() == 0
        assert focused_after("Shift+Tab") == last


@pytest.mark.parametrize(("offices", "candidates"), [(40, 2), (1, 70)])
def test_nothing_wide_is_lost_in_print(browser, write, offices, candidates):  # noqa: F811
    names = [f"Candidate {c}" for c in range(candidates)]
    slate = [{"name": f"Office {o}", "candidates": names} for o in range(offices)]
    content = {"offices": slate, "ballots": [{"count": 1, "approves": {"Office 0": names}}]}
    witness = about_the_rule(content=content)
    results = made_up("r", ["a", *(f"long-axiom-{a}" for a in range(29))])
    results = attrs.evolve(
        results, matrix=(*witness.matrix, *results.matrix[1:]), evidence=witness.evidence
    )
    path = write("page.html", Page().files(results)["report.html"])
    with visit(browser, path, width=658) as page:  # A4 less its margins
        page.emulate_media(media="print")
        assert cut_off(page) == []
        assert page.locator("th:visible", has_text="Candidate").count() == offices * candidates
