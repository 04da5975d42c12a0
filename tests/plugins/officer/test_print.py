"""The pages, as Chromium shows them on a phone and prints them."""

import random
import re
import shutil
import subprocess
from collections import Counter
from fractions import Fraction
from pathlib import Path

import pytest

from execvote import Election, Office
from tests.browser import browser, cut_off, printed_pages, visit  # noqa: F401
from tests.reference.hand_count import Tellers
from tests.support import ROOT

PHONE = 390
SCRIPT, DAVID, LAYLA = "<script>alert(1)</script>", "דוד לוי", "ليلى"
FOREIGN, BOARD = "שר החוץ", '<img src="x">&amp;'
ODD = Election(
    [Office(FOREIGN, [DAVID, LAYLA]), Office(BOARD, [SCRIPT, "{{ 7 * 7 }}", "Ada"], seats=2)],
    [{FOREIGN: [DAVID], BOARD: [SCRIPT, "Ada"]}] * 5
    + [{FOREIGN: [LAYLA], BOARD: ["{{ 7 * 7 }}"]}] * 3
    + [{FOREIGN: [LAYLA, DAVID], BOARD: [SCRIPT]}, {}],
    title="</style></title><script>alert(2)</script>",
)


def cells(table):
    return table.evaluate("t => [...t.rows].map(row => [...row.cells].map(c => c.innerText))")


def exact(text):
    return sum(Fraction(part.replace(",", "")) for part in text.split(" + "))


def test_names_stay_text_and_every_sum_can_be_checked(cli, filed, browser):  # noqa: F811
    cli("count", filed(ODD), "--save", "r.json", "--report", "r.html")
    cli("replace", "r.json", "--office", FOREIGN, "--report", "r.html")
    tellers = Tellers(ODD).count().replace(FOREIGN)
    with visit(browser, Path("r.html")) as page:
        assert page.title() == page.locator("h1").inner_text() == ODD.title
        assert page.locator("script, img, link").count() == 0
        winners = cells(page.locator("#winners table"))[1:]
        assert {row[0]: row[1].removesuffix(" Why?") for row in winners} == tellers.winners
        assert page.locator(".round .chart").count() == len(tellers.rounds) == 4
        for table, found in zip(page.locator(".sheet").all(), tellers.sheets, strict=True):
            lines, weights, _, *rows = cells(table)
            assert [tuple(row[:2]) for row in rows] == list(found)
            for office, name, *notes, total, _ in rows:
                piles = {int(k): int(n) for k, n in zip(lines[1:-2], notes, strict=True)}
                assert +Counter(piles) == Counter(found[office, name])
                products = (int(n) * Fraction(w) for n, w in zip(notes, weights[1:], strict=True))
                assert exact(total) == sum(products)
        levels = Counter(list(note.values()).count("lined") for note in tellers.notes)
        shown = [int(row[2].split()[0]) for row in cells(page.locator("#satisfaction table"))]
        assert +Counter(dict(enumerate(shown))) == levels
        assert page.pdf().startswith(b"%PDF")


def test_right_to_left_names_keep_their_place_in_a_sentence(cli, filed, browser):  # noqa: F811
    election = Election({FOREIGN: [DAVID, LAYLA]}, [{FOREIGN: [DAVID, LAYLA]}])
    cli("count", filed(election), "--report", "r.html")
    with visit(browser, Path("r.html"), width=1400) as page:
        names = page.locator(".round p bdi").all()[:4]
        assert [name.inner_text() for name in names] == [DAVID, FOREIGN, LAYLA, FOREIGN]
        lefts = [name.bounding_box()["x"] for name in names]
        assert lefts == sorted(lefts)


def test_many_piles_fit_a_printed_page(cli, filed, browser):  # noqa: F811
    offices = {f"Office {number}": [f"Candidate {number}"] for number in range(16)}
    ballots = [dict(list(offices.items())[:n] + list(offices.items())[-1:]) for n in range(16)]
    ballots += [dict(list(offices.items())[:-1])] * 20
    cli("count", filed(Election(offices, ballots)), "--report", "r.html")
    cli("ballot", "election.toml", "--out", "b.html")
    assert "The same names, in the next piles" in Path("r.html").read_text()
    for name in "r.html", "b.html":
        with visit(browser, Path(name), width=688) as page:  # A4 less its margins
            page.emulate_media(media="print")
            assert cut_off(page) == []


def test_the_blank_papers(cli, filed, browser):  # noqa: F811
    assert cli("ballot", filed(ODD), "--out", "b.html", "--title", SCRIPT).status == 0
    with visit(browser, Path("b.html")) as page:
        assert page.locator(".ballot li").all_inner_texts() == [n for _, n in ODD.slate.columns]
        weights = [cells(table)[2][1:] for table in page.locator(".sheet").all()]
        assert weights == [["1"], ["1", "1/2"], ["1", "1/2", "1/3"], ["1", "1/2", "1/3"]]


def cabinet(offices, candidates=4, office="Ministry {}", name="Candidate {} (Some Party)"):
    """A seeded election in which voters get very different numbers of winners."""
    rng = random.Random(0)
    slate = {
        office.format(o): [name.format(f"{o}-{c}") for c in range(candidates)]
        for o in range(offices)
    }
    ballots = [
        {
            o: [names[0] if rng.random() < loyalty / 99 else rng.choice(names)]
            for o, names in slate.items()
        }
        for loyalty in range(100)
    ]
    return Election(slate, ballots * 7)


@pytest.mark.parametrize(
    "election",
    [
        cabinet(12),
        cabinet(1, 70),
        cabinet(
            5, 6, "MINISTRY OF WOMEN {}" + " AND MORE" * 6, "WMW" * 12 + " {} 名前" + "字" * 20
        ),
    ],
    ids=["twelve offices", "one long list", "wide letters"],
)
def test_each_page_of_a_ballot_is_one_printed_page(cli, filed, browser, election):  # noqa: F811
    title = "The election of the officers and the board of the Garden Society for 2027"
    flags = "--title", title, "--limit", 9, "--limit-per-office", 2, "--json"
    pages = cli("ballot", filed(election), "--out", "b.html", *flags).json["ballot_pages"]
    assert pages > 1
    with visit(browser, Path("b.html"), width=PHONE) as page:
        texts = page.locator(".ballot").all_inner_texts()
        for number, text in enumerate(texts, 1):
            assert re.match(rf"{title}\s+Page {number} of {pages}:.* are one ballot", text)
            assert text.endswith("Turn over →" if number < pages else "End of the ballot")
        parts = page.locator(".office h3").all_inner_texts()
        headings = list(dict.fromkeys(heading.partition(", part")[0] for heading in parts))
        offices = enumerate(election.offices, 1)
        assert headings == [f"{number}. {office.name}" for number, office in offices]
        names = page.locator(".ballot li").all_inner_texts()
        assert names == [name for _, name in election.slate.columns]
        page.evaluate("document.querySelectorAll('.paper:not(.ballot)').forEach(p => p.remove())")
        assert cut_off(page) == []
        assert printed_pages(page, "A4") == printed_pages(page, "Letter") == pages


def test_every_round_has_its_piles_and_every_printed_page_its_round(cli, filed, browser):  # noqa: F811
    cli("ballot", filed(cabinet(14, 3)), "--out", "b.html", "--title", "Cabinet")
    with visit(browser, Path("b.html")) as page:
        piles = [list(map(int, cells(table)[1][1:-1])) for table in page.locator(".sheet").all()]
        assert piles == [list(range(n)) for n in range(1, 13)] + [list(range(12)), [12, 13]]
        page.pdf(path="b.pdf", format="A4")
    if not shutil.which("pdftotext"):
        pytest.skip("no pdftotext on PATH")
    subprocess.run(["pdftotext", "-layout", "b.pdf"], check=True)
    printed = Path("b.txt").read_text("utf-8").split("\f")[:-1]
    sheets = [text for text in printed if "Candidate" in text and "one ballot" not in text]
    signed = [text for text in printed if "Tellers" in text]
    assert len(sheets) > len(signed) == 14
    assert all("Cabinet" in text and re.search(r"Page \d+ of \d+", text) for text in printed)
    assert all("Tally sheet: round" in text for text in sheets)
    assert all(f"We counted round {n} as" in text for n, text in enumerate(signed[:12], 1))


def test_on_a_phone_no_sum_is_cut_and_no_label_is_mixed(cli, filed, browser):  # noqa: F811
    election = cabinet(12, 2, "משרד התרבות והספורט {}", "שרה כהן-לוי {} (מפלגת הגן הירוק)")
    outputs = "--save", "r.json", "--report", "r.html", "--declaration", "d.html"
    cli("count", filed(election), *outputs)
    with visit(browser, Path("r.html"), width=PHONE) as page:
        assert len(cells(page.locator(".sheet").last)[0]) > 9
        assert cut_off(page) == []
        labels = page.locator(".round th").evaluate_all(
            "all => all.map(th => [...th.querySelectorAll('bdi')]"
            ".map(b => b.getBoundingClientRect()))"
        )
        assert any(name["height"] > 2 * office["height"] for name, office in labels)  # some wrap
        assert all(name["bottom"] - 5 < office["top"] for name, office in labels)
        pieces = page.locator("p bdi").evaluate_all(
            "all => all.map(b => b.getClientRects().length)"
        )
        assert set(pieces) == {1}
        page.set_viewport_size({"width": 780, "height": 800})
        assert cut_off(page) == []
    with visit(browser, Path("d.html"), width=PHONE) as page:
        assert cut_off(page) == []
        assert printed_pages(page, "Letter") == 1


def test_the_declaration_is_one_page(cli, filed, browser):  # noqa: F811
    folder = ROOT / "contrib" / "association"
    files = folder / "online.csv", "--paper", folder / "paper.csv", "--terms", folder / "terms.toml"
    flags = "--paper-voters", folder / "paper-voters.txt", "--withdrawn", "Secretary=Finn"
    cli("count", *files, *flags, "--save", "r.json")
    cli("replace", "r.json", "--office", "Chair", "--declaration", "d.html", "--report", "r.html")
    large = filed(cabinet(50, 2, name="Candidate {}"))
    cli(
        "count",
        large,
        "--rule",
        "independent",
        "--seconds",
        0.2,
        "--save",
        "l",
        "--declaration",
        "l.html",
    )
    for name in "d.html", "l.html":
        with visit(browser, Path(name), width=PHONE) as page:
            assert cut_off(page) == []
            assert printed_pages(page, "A4") == printed_pages(page, "Letter") == 1
    with visit(browser, Path("r.html"), width=PHONE) as page:
        assert cut_off(page) == []
