"""Write the tables of docs/field.md, each from a run of its spec.

Run `python contrib/docs/field.py` after changing a rule or an axiom. A test fails while the page is
stale. Each table stands between the comments <!-- NAME --> and <!-- end -->.
"""

import re
from pathlib import Path

import execvote
from execvote.host import Registry

ROOT = Path(__file__).parents[2]
PAGE = ROOT / "docs" / "field.md"
SPECS = ("field", "power-verdicts-objective", "power-verdicts-subjective")
MARKS = {"proved": "✓", "refuted": "✗", "not-refuted": "?", "not-applicable": "·"}
TIES = {False: "", True: "t", None: "u"}
CONDITIONS = {None: "", "equal": "¹", "objective": "²"}


def run(spec):
    return execvote.run(ROOT / "contrib" / "specs" / f"{spec}.toml")


def table(head, rows):
    return "\n".join(f"| {' | '.join(row)} |" for row in [head, ["---"] * len(head), *rows])


def matrix(results):
    """The verdicts of a run. Raises `KeyError` for a cell that is only claimed, or an error."""
    rows = {}
    for entry in results.matrix:
        row = rows.setdefault(entry.rule, [f"`{entry.rule}`"])
        ties = TIES[results.evidence[entry.evidence].needs_ties] if entry.evidence else ""
        row.append(MARKS[entry.status] + ties + CONDITIONS[entry.condition])
    axioms = dict.fromkeys(entry.axiom for entry in results.matrix)
    return table(["rule", *axioms], rows.values())


def other_names():
    rows = [
        [f"`{plugin.name}`", "; ".join(names)]
        for kind in ("rules", "axioms")
        for plugin in Registry().plugins(kind).values()
        if plugin.built_in and (names := plugin.also_known_as)
    ]
    return table(["here", "in the literature"], rows)


def with_table(page, name, text):
    """`page` with `text` as its table `name`."""
    before, _, after = re.split(rf"(?s)(?<=<!-- {name} -->)(.*?)(?=<!-- end -->)", page)
    return f"{before}\n{text}\n{after}"


if __name__ == "__main__":
    page = with_table(PAGE.read_text("utf-8"), "names", other_names())
    for spec in SPECS:
        page = with_table(page, spec, matrix(run(spec)))
    PAGE.write_text(page, "utf-8")
