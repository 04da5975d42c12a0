"""Results for the reports to present: made up, so that they can be of any size and shape."""

import csv
import html
import io

import attrs

from execvote import Results
from execvote.host import (
    Attempt,
    Cell,
    Difference,
    Entry,
    Evidence,
    Mean,
    Ratio,
    ScenarioResults,
    Terminal,
)
from execvote_plugins.reports import Latex, Markdown, Matrices, Page

HOSTILE = [
    "[red]x[/red] <script>alert(1)</script> &amp;",
    '=HYPERLINK("x") | `a` *b* _c_ [d](e) www.example.org',
    r"\end{document} $x$ 50% #1 ~^ {a--b} \|",
    "@Жук 投票 Ελλάδα Zoë Wałęsa İí 🙂",
    "-1. two\nlines \x1b[31m",
    "+" + "w" * 150,
]


def made_up(rules, axioms, measures=(), sweeps=({},), name="made-up", family="urn"):
    """Every axiom is open. Each share and mean differs from the others."""
    scenarios = []
    for s, sweep in enumerate(sweeps):
        cells, means = [], []
        for r, rule in enumerate(rules):
            for a, axiom in enumerate(axioms):
                held = 990 - 37 * s - len(axioms) * r - a
                interval = held / 1000 - 0.005, held / 1000 + 0.005
                cells.append(Cell(rule, axiom, held, 3, 1000 - held, 0, 0, 0, 0, interval))
            for m, measure in enumerate(measures):
                mean = -(1 + s + r / 10 + m / 1000)
                means.append(Mean(rule, measure, mean, 1000, 0, (mean - 0.25, mean + 0.25)))
        title = " ".join([family, *(f"{key}={value}" for key, value in sweep.items())])
        scenarios.append(ScenarioResults(title, 1000, True, family, sweep, (*cells,), (*means,)))
    matrix = [
        Entry(rule, axiom, "not-refuted", elections=1000, searches=(Attempt("known", r + a, 1, 0),))
        for r, rule in enumerate(rules)
        for a, axiom in enumerate(axioms)
    ]
    names = (*rules,), (*axioms,), (*measures,)
    settings = {
        "seconds": 10,
        "domain": {"power": "subjective", "blanks": True},
        "hunted": False,
        "baseline": None,
        "office_word": "office",
        "definitions": {"rules": {}, "checks": {}},
    } | {key: {} for key in ("better", "rules", "checks", "scenarios", "rule_sweeps", "in_blocks")}
    return Results(name, 1, *names, (*scenarios,), (*matrix,), {}, (), (), (), settings)


def with_settings(results, **settings):
    return attrs.evolve(results, settings=results.settings | settings)


def hostile(**more):
    results = made_up(HOSTILE, HOSTILE[:4], HOSTILE[4:], name=HOSTILE[0], family=HOSTILE[1], **more)
    return attrs.evolve(results, warnings=tuple(HOSTILE))


def large():
    """As many rules, axioms and measures as are built in, with names as long as theirs."""
    return made_up(
        [f"greedy-partial-{r:03}" for r in range(14)],
        [f"partial-{a:03}" for a in range(10)],
        [f"all-represent-{m}" for m in range(5)],
    )


def with_entries(results, *entries, **more):
    """`results` with these entries in place of its own for the same cells."""
    given = {(entry.rule, entry.axiom): entry for entry in entries}
    matrix = tuple(given.get((entry.rule, entry.axiom), entry) for entry in results.matrix)
    return attrs.evolve(results, matrix=matrix, **more)


def with_rows(results, change):
    """`results` with the fields of each cell and mean that `change(row)` gives."""

    def changed(rows):
        return tuple(attrs.evolve(row, **change(row) or {}) for row in rows)

    scenarios = [
        attrs.evolve(s, cells=changed(s.cells), measures=changed(s.measures))
        for s in results.scenarios
    ]
    return attrs.evolve(results, scenarios=tuple(scenarios))


def compared():
    """The rule s beside the baseline r, on a measure of which less is better."""

    def statistics(mean):
        spread = {"median": -1.0, "quartiles": (-1.5, -0.5), "extremes": (-3.0, 2.0)}
        paired = {"difference": Difference(-0.1, (-0.12, -0.08), 990), "ratio": Ratio(0.93, 7)}
        return spread | (paired if mean.rule == "s" else {})

    results = with_rows(made_up("rs", [], ["m"]), statistics)
    return with_settings(results, baseline="r", better={"m": "low"})


def about_the_rule(chair="Chair", ada="Ada", **more):
    """r fails the axiom a: one more mark for Ada costs her the chair."""
    offices = [{"name": chair, "candidates": [ada, "Ben"]}, {"name": "Clerk", "candidates": ["Cy"]}]
    stay = {"count": 3, "approves": {chair: [ada]}}
    old, new = ({"count": 1, "approves": {chair: names}} for names in (["Ben"], [ada, "Ben"]))
    before, after = ({chair: name, "Clerk": None} for name in (ada, "Ben"))
    witness = {"voters": 1, "agree": {}, "group": [old], "explanation": "She loses by a mark."}
    changed = {"version": 1, "offices": offices, "ballots": [stay, new]}
    witness |= {"before": before, "after": after, "changed": changed}
    content = changed | {"ballots": [stay, old]}
    evidence = Evidence("r", "a", "known", "", content, before, witness, ("--rule", "r"), True)
    entry = Entry("r", "a", "refuted", "known", evidence="witnesses/r--a.toml", checked=True)
    found = {entry.evidence: attrs.evolve(evidence, **more)}
    return with_entries(made_up("r", "a"), entry, evidence=found)


def printed(results, encoding="utf-8", **options):
    file = io.StringIO()
    Matrices(**options).show(results, Terminal(file, encoding))
    return file.getvalue()


def for_people(results):
    """Each report that people read, with its white space made plain."""
    texts = {
        "summary": printed(results),
        "details": printed(results, details=True),
        "markdown": Markdown().files(results)["matrices.md"],
        "latex": Latex().files(results)["matrices.tex"],
        "page": html.unescape(Page().files(results)["report.html"]),
    }
    return {name: " ".join(text.split()) for name, text in texts.items()}


def records(text):
    return list(csv.DictReader(io.StringIO(text, newline="")))
