"""The manual's code runs, and its links lead somewhere."""

import re
import runpy

import pytest

from tests.pages import assert_tutorial_told_the_truth, follow
from tests.support import ROOT, slow

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@slow
def test_the_tutorial(tmp_path):
    """Without its installs: test_install.py follows it word for word."""
    installing = re.compile(r"pip install|newcomers/spec")
    output = follow("tutorial.md", tmp_path, skip=installing.search)
    assert_tutorial_told_the_truth(output)
    assert re.search(r"halving violates gjr: \S+ voters, 7 offices.*claim is false", output[-1])
    assert output[-1].count("halving meets gjr in every election of up to 6 offices") == 2


@pytest.mark.parametrize(
    ("page", "expected"),
    [
        (
            "plugins.md",
            [
                "last-listed violates gjr",
                "board: 1 election",
                "greedy-pav violates two-each",
                "1 ballot for 1 office",
                "Ada wins Treasurer",
            ],
        ),
        ("python.md", []),
        ("searches.md", ["up to 5 offices", "checked against the rule's own weights"]),
        ("specs.md", ["urn alpha=0.5 power.spread=10: 50 elections", "cc-random"]),
        ("axioms.md", ["gjr: violated", "No allocation meets mipa"]),
        (
            "paper.md",
            [
                "greedy-pav violates gjr",
                "greedy-pav meets gjr in every election of up to 5 offices",
                "No allocation meets weak-mipa",
                "weak-mipa: violated",
                "This allocation meets weak-mipa",
            ],
        ),
    ],
)
def test_the_code_on_a_page(tmp_path, page, expected):
    (tmp_path / "contrib").symlink_to(ROOT / "contrib")
    output = follow(page, tmp_path)
    assert output
    assert [text for text in expected if text not in " ".join(output)] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    prose = re.sub(r"```.*?```|`.*?`", "", page.read_text(), flags=re.S)
    for path, anchor in re.findall(r"\]\(([^)#:]*)(?:#([^)]+))?\)", prose):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.+)", target.read_text(), re.M)
            slugs = [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]
            assert anchor in slugs + [f"{slug}-1" for slug in slugs if slugs.count(slug) > 1]


def test_the_readmes_spec_prints_what_it_shows_and_takes_its_rule(cli, write):
    blocks = dict(re.findall(r"```(toml|text|python)\n(.*?)```", PAGES[0].read_text("utf-8"), re.S))
    path = ROOT / "contrib" / "specs" / "minorities.toml"
    assert blocks["toml"] in path.read_text()
    printed = {line.rstrip() for line in cli("run", path).out.splitlines()}
    assert set(blocks["text"].splitlines()) <= printed
    spec = write("spec.toml", blocks["toml"].replace("independent", "halving"))
    ran = cli("run", spec, "--plugin", write("halving.py", blocks["python"]), "--json")
    assert (ran.status, ran.json["matrix"][0]["rule"]) == (0, "halving")


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text()
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []


def test_the_reference_is_what_the_docstrings_say():
    generator = runpy.run_path(str(ROOT / "contrib" / "docs" / "reference.py"))
    stale = generator["page"]() != generator["PAGE"].read_text("utf-8")
    assert not stale, "run: python contrib/docs/reference.py"
