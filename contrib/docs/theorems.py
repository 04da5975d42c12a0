"""Write docs/theorems.md from the stored proofs, each of which it checks.

Run `python contrib/docs/theorems.py` after changing an axiom. A test fails while the page is stale.
With `--prove` it first finds each proof of `THEOREMS` anew, and stores it.
"""

import io
import sys
from pathlib import Path

import execvote
from execvote.host import Registry, Terminal
from execvote_plugins.theorems import checking, files, wording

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
OUTCOMES = (
    "gjr gpjr gejr partial-jr partial-pjr partial-ejr ejr-plus lower-quota upper-quota "
    "simple-proportionality mipa weak-mipa pareto core"
).split()

TEXT = """\
# Theorems about every rule

<!-- Made by contrib/docs/theorems.py. Change that, and not this page. -->

The verdict matrix speaks of one rule at a time. These two commands speak of all rules, for any
installed axioms, with equal power. Both take `--domain blanks=false`, `--seconds T` (60) and
`--json`. From Python, call `execvote.compatible([...])` and `execvote.implies([...])`.

## Can any rule have all these? `execvote compatible`

```sh
execvote compatible online pareto gjr --save proof.json --latex proof.tex
execvote compatible --check proof.json
execvote compatible online partial-ejr --voters 3 --offices 2 --candidates 2
```

A *rule* here is anonymous, draws on no chance, and leaves an office vacant only if nobody approves
anybody for it. It may favour a candidate for her name. A *size* is the most voters, offices, and
candidates for an office. Without one, the command grows up to (3, 3, 2) while its time lasts.

| answer | means |
| --- | --- |
| impossible | no rule that takes every election up to this size meets the axioms. The proof is checked before it is printed, and names only the axioms that it needs |
| possible | a rule was found, as a table, and passed the axioms' own checks in every election up to this size. That says nothing of larger ones |
| undecided | time ran out, or the size has more than 150,000 elections, which would not fit the memory |

An impossibility says nothing of one larger size alone, such as a rule for exactly five voters. The
elections have the offices o1, o2, … and the candidates a, b, …; whatever an axiom changes them into
is covered too, if it is within the size. A proof is short, but need not be the shortest.

Your own [axiom about the rule](plugins.md#an-axiom-about-the-rule) takes part as it is. Its `check`
is called with a `recount` that answers each change with each allocation in turn, or with `None`, on
which it must skip that change. Each witness is a conflict, and CP-SAT looks for a rule with none.
Where an axiom is not applicable it asks nothing, and the answer says so.

### The theorems about the built-in axioms

{theorems}

We claim no novelty for them. The search `known` tries the elections of a theorem on each of its
axioms, so a rule that claims them all is refuted at once. A run lists the sets that are among its
axioms in `settings["impossible"]` of its results.

Two pairs are open: `no-free-riding` with `partial-jr`, and `online` with `partial-ejr`. {open}

### A saved proof

`--check` needs no solver, and exits with status 1 unless the proof holds.
[checking.py](../plugins/execvote_plugins/theorems/checking.py) is the whole check. The file is JSON:

| key | holds |
| --- | --- |
| `version` | 1. A newer one is refused |
| `axioms` | a table for each, as in a spec |
| `voters`, `offices`, `candidates`, `blanks` | the size that its elections have, and whether they may have blanks |
| `elections` | each as in an [election file](election-files.md). They are numbered from 1 |
| `steps` | each has an `election` and the allocations that are `struck` in it. Either these violate one of its `axioms`, whatever is left in the elections that are `given`; or the steps of its `case` suppose one of them, and end with nothing left in some election |

## Which axiom implies which? `execvote implies`

```sh
execvote implies gjr gpjr gejr partial-jr --out hierarchy
```

A cell is *proved* by a written implication, which the program cannot check. It is *refuted* by an
election and an allocation that meet the row and violate the column; the allocation may leave any
office vacant. `--out` writes `implications.json`, and each such election with the command that
replays it. The search tries every allocation of every election up to (3, 2, 2), some stored
separations, and samples in the hard elections. It attacks a third party's implications too, as
`check_axiom` does; one that fails makes the exit status 1.

```text
{matrix}
```

With an axiom about the rule, a cell is proved or stays open. Its note says so if the solver found a
small rule that parts the two, which shows nothing beyond that size. An implication may hold of rules
and not of one election: `strategyproofness` implies `monotonicity`, but the lie may start from the
changed election. Declare such a one as `Guarantee(..., of_rules=True)`. It settles cells of a matrix,
and never skips a check.

## The proofs

Those with `upper-quota` are left out here; [all are stored](../plugins/execvote_plugins/theorems/proofs).
{proofs}"""
OPEN = "OPEN"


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
    matrix = printed(wording.show_implications, execvote.implies(OUTCOMES, seconds=600))
    return TEXT.format(theorems="\n".join(rows), open=OPEN, matrix=matrix, proofs=proofs)


if __name__ == "__main__":
    for axioms in THEOREMS if "--prove" in sys.argv else ():
        path_of(axioms).write_text(files.proof_text(execvote.compatible(axioms).proof), "utf-8")
    PAGE.write_text(page(), "utf-8")
