"""A proof in words, for the terminal and for LaTeX."""

from collections.abc import Iterable, Iterator, Sequence

from execvote import Election
from execvote.host import Terminal
from execvote_plugins.theorems.checking import Proof, Step, Winners, allocations
from execvote_plugins.toolkit.tex_text import tex

_KEY = (
    'A ballot has its marks office by office, "-" is a blank or a vacancy, and "|" parts the '
    "voters."
)


def listed(items: Sequence[str], word: str = "and") -> str:
    """
    >>> listed(["a", "b", "c"], "or")
    'a, b or c'
    """
    return f" {word} ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def domain(blanks: bool) -> str:
    """The elections that an answer covers."""
    return "equal power" if blanks else "equal power and no blanks"


def statement(proof: Proof) -> str:
    """The theorem, with no full stop."""
    return f"No rule meets {listed(list(proof.axioms))}"


def scope_of_proof(proof: Proof) -> str:
    """What the theorem covers."""
    return (
        f"That holds for each rule that takes all elections of up to {proof.size}, with "
        f"{domain(proof.blanks)}. A rule is anonymous, draws on no chance, and fills each office "
        "for which somebody is approved."
    )


def show_proof(proof: Proof, terminal: Terminal) -> None:
    """Print the elections of `proof`, and its steps."""
    (header, *rows), steps = _table_and_steps(proof)
    terminal.say()
    terminal.table(header, rows)
    terminal.say(_KEY)
    terminal.say()
    for depth, sentence in steps:
        terminal.say(sentence, indent=2 * depth, bullet="- ")


def proof_latex(proof: Proof) -> str:
    """The theorem and its proof, to be included in a document. It needs no package."""
    table, steps = _table_and_steps(proof)
    header, *rows = (" & ".join(map(tex, row)) + r" \\" for row in table)
    lines = [
        r"\providecommand{\unichr}[2]{{\footnotesize[U+#1]}}",
        rf"\paragraph{{Theorem.}} {tex(statement(proof))}. {tex(scope_of_proof(proof))}",
        r"\paragraph{Proof.} " + tex(_KEY),
        r"\begin{center}\begin{tabular}{" + "l" * (len(table[0]) - 1) + r"p{0.4\linewidth}}",
        *(header, r"\hline", *rows),
        r"\end{tabular}\end{center}",
        *(
            rf"\par\noindent\hangindent={2 * d + 1}em\hspace*{{{2 * d}em}}{tex(s)}"
            for d, s in steps
        ),
    ]
    return "\n".join(lines) + "\n\\par\n"


def _table_and_steps(proof: Proof) -> tuple[list[list[str]], list[tuple[int, str]]]:
    """The table takes in the first steps, as long as they speak of one election each."""
    left = {number: allocations(election) for number, election in proof.elections.items()}
    by: dict[int, list[str]] = {number: [] for number in left}
    steps = list(proof.steps)
    while steps and not (steps[0].given or steps[0].case):
        step = steps.pop(0)
        left[step.election] = [w for w in left[step.election] if w not in step.struck]
        by[step.election] += step.axioms
    rows = [["", "candidates", "ballots", "the winners may be"]]
    for number, election in proof.elections.items():
        names = " ".join(_word(office.candidates) for office in election.offices)
        cause = f", by {listed(by[number])}" if by[number] else ""
        rows.append([f"E{number}", names, ballots_of(election), either(left[number]) + cause])
    return rows, list(_sentences(steps, left, 0)) or [(0, "So a rule has no allocation to give.")]


def _sentences(
    steps: Iterable[Step], left: dict[int, list[Winners]], depth: int
) -> Iterator[tuple[int, str]]:
    for step in steps:
        own = step.election
        rest = [winners for winners in left[own] if winners not in step.struck]
        if step.case:
            yield depth, f"Suppose that E{own} has {either(step.struck)}."
            yield from _sentences(step.case, left | {own: list(step.struck)}, depth + 1)
            yield depth, f"So E{own} has {either(rest)}."
        else:
            given = listed([f"E{number} has {either(left[number])}" for number in step.given])
            premise = f"As {given}, " if given else "Then "
            result = f"only {either(rest)} in E{own}" if rest else f"nothing in E{own}"
            end = "." if rest else ": a contradiction."
            verb = "leaves" if len(step.axioms) == 1 else "leave"
            yield depth, f"{premise}{listed(step.axioms)} {verb} {result}{end}"
        left = left | {own: rest}


def either(allocations: Iterable[Winners]) -> str:
    """`allocations` as alternatives: "(a b) or (b -)"."""
    words = [f"({' '.join(name or '-' for name in winners)})" for winners in allocations]
    return listed(words, "or") or "none"


def ballots_of(election: Election) -> str:
    """The ballots of `election` in a line: "a ab | b -"."""
    ballots = []
    for ballot in reversed(election.ballots):
        marks = " ".join(map(_word, ballot.approves.values()))
        ballots += [marks] * ballot.count if ballot.count < 10 else [f"{ballot.count:,} × {marks}"]
    return " | ".join(ballots)


def _word(names: Sequence[str]) -> str:
    return ("" if all(len(name) == 1 for name in names) else "+").join(names) or "-"
