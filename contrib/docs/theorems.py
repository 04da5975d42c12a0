"""Write docs/theorems.md from the stored proofs, each of which it checks.

Run `python contrib/docs/theorems.py` after changing an axiom. A test fails while the page is stale.
With `--prove` it first finds each proof of `THEOREMS` anew, and stores it.
"""

import io
import sys
from pathlib import Path

import execvote
from execvote.host import Registry, Terminal
from execvote_plugins.theorems import checking, files, hierarchy, wording

ROOT = Path(__file__).parents[2]
PAGE = ROOT / "docs" / "theorems.md"
PROOFS = ROOT / "plugins" / "execvote_plugins" / "theorems" / "proofs"
SHARES = ("simple-proportionality", "upper-quota")
THEOREMS = [
    ["core"],
    ["mipa"],
    ["weak-mipa"],
    *(["strategyproofness", share] for share in ("gjr", *SHARES)),
    *(["no-free-riding", "no-spoilers", share] for share in ("gjr", *SHARES)),
    ["online", "pareto", "gjr"],
    *(
        ["online", "pareto", "monotonicity", share, last]
        for last in ("no-free-riding", "no-spoilers")
        for share in SHARES
    ),
]
OUTCOMES = [
    *("gjr", "gpjr", "gejr", "partial-jr", "partial-pjr", "partial-ejr", "ejr-plus"),
    *(
        "lower-quota",
        "upper-quota",
        "simple-proportionality",
        "mipa",
        "weak-mipa",
        "pareto",
        "core",
    ),
]


def path_of(axioms):
    return PROOFS / f"{'+'.join(axioms)}.json"


def checked(axioms):
    proof = files.parse_proof(path_of(axioms).read_text("utf-8"), Registry())
    if cause := checking.flaw(proof, execvote.Context()) or list(proof.axioms) != axioms:
        raise ValueError(f"{path_of(axioms)} is no proof for {axioms}: {cause}")
    return proof


def printed(show, result):
    terminal = Terminal(text := io.StringIO(), "utf-8")
    terminal.console.width = 100
    show(result, terminal)
    return "\n".join(line.rstrip() for line in text.getvalue().strip("\n").splitlines())


def page():
    rows = ["| no rule meets | size | elections in the proof |", "| --- | --- | --- |"]
    proofs = ""
    for proof in map(checked, THEOREMS):
        names = wording.listed([f"`{name}`" for name in proof.axioms])
        rows.append(f"| {names} | {tuple(proof.size)} | {len(proof.elections)} |")
        if "upper-quota" not in proof.axioms:
            proofs += f"\n### {names}\n\n```text\n{printed(wording.show_proof, proof)}\n```\n"
    matrix = printed(hierarchy.show_implications, execvote.implies(OUTCOMES, seconds=600))
    text = Path(__file__).with_suffix(".md.in").read_text("utf-8")
    return text.format(theorems="\n".join(rows), matrix=matrix, proofs=proofs)


if __name__ == "__main__":
    for axioms in THEOREMS if "--prove" in sys.argv else ():
        path_of(axioms).write_text(files.proof_text(execvote.compatible(axioms).proof), "utf-8")
    PAGE.write_text(page(), "utf-8")
