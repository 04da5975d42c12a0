"""The matrix of implications, for the terminal."""

from execvote.host import Terminal
from execvote_plugins.theorems.implications import Implications
from execvote_plugins.theorems.wording import ballots_of, domain, either, listed
from execvote_plugins.toolkit.marks import MARKS

_FEW_CELLS = 6  # up to so many, each gets its grounds


def show_implications(result: Implications, terminal: Terminal) -> None:
    """Print the matrix, its key, and the grounds of each cell that needs a word."""
    cells = {(cell.axiom, cell.implies): cell for cell in result.matrix}
    axioms = list(dict.fromkeys(cell.axiom for cell in result.matrix))
    plain = not terminal.can_show("".join(mark.sign for mark in MARKS.values()))
    signs = {status: mark.ascii if plain else mark.sign for status, mark in MARKS.items()}
    rows = [
        [f"{n:>2} {a}", *(signs[cells[a, b].status] if a != b else "" for b in axioms)]
        for n, a in enumerate(axioms, 1)
    ]
    terminal.heading(f"Does the row imply the column, with {domain(result.blanks)}?")
    terminal.table(["", *map(str, range(1, len(axioms) + 1))], rows, split=True)
    for status, mark in MARKS.items():
        if own := [cell for cell in result.matrix if cell.status == status]:
            vouchers = listed(sorted({cell.by for cell in own if cell.by}))
            meaning = mark.meaning.format(vouchers=vouchers, indirect="")
            terminal.say(f"{signs[status]} {mark.word}: {meaning} ({len(own)})")
    for cell in result.matrix:
        if len(cells) <= _FEW_CELLS or cell.of_rules or cell.status not in ("proved", "refuted"):
            words = [cell.proof, "That holds of rules, not of one election." * cell.of_rules]
            if cell.election and cell.winners:
                winners = either([tuple(cell.winners.values())])
                words.append(
                    f"Take the ballots {ballots_of(cell.election)}, and winners {winners}."
                )
            grounds = " ".join(filter(None, [*words, cell.note])) or "Nothing parts them so far."
            text = f"{cell.axiom} to {cell.implies}: {grounds}"
            terminal.say(text, bullet=f"{signs[cell.status]} ", indent=2)
