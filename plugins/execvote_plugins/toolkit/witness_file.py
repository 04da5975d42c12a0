"""A counter-example as an election file that says how to replay it."""

import shlex
from collections.abc import Iterator, Mapping
from typing import Any

from execvote.host import Evidence, plural, printable
from execvote_plugins.toolkit.election_file import election_text

IMPOSSIBLE = "No allocation meets the axiom in this election, so it refutes every rule."
MOST_BALLOTS = 100  # of an election that is shown to people


def witness_text(evidence: Evidence, path: str, office_word: str = "office") -> str:
    """The election file of a counter-example that is saved as `path`."""
    winners = _elected(evidence.witness.get("before", evidence.winners))
    paragraphs = [
        f"{evidence.rule} violates {evidence.axiom} here. It elects {winners}. "
        f"{evidence.witness['explanation']}",
        *_change(evidence.witness),
        about_ties(evidence),
        *[IMPOSSIBLE] * (evidence.can_be_met is False),
        minimality(evidence, office_word),
        "To replay it, from the folder where this path starts:",
        "    " + replay_command(evidence, path),
    ]
    return "".join(election_text(evidence.content, "\n".join(map(printable, paragraphs))))


def about_ties(evidence: Evidence) -> str:
    """A sentence on whether the counter-example depends on how the rule breaks its ties."""
    return {
        False: "It needs no tie: the violation stays however the rule's ties are broken.",
        True: "It needs a tie: some other way to break the rule's ties avoids the violation.",
        None: "It may need a tie: it is not known what other ways to break the rule's ties give.",
    }[evidence.needs_ties]


def minimality(evidence: Evidence, office_word: str = "office") -> str:
    """A sentence on whether the counter-example could be smaller."""
    if not evidence.minimal:
        return "It may still be possible to make this election smaller."
    costs = ["losing the violation"]
    costs += ["making it need a tie"] * (evidence.needs_ties is False)
    costs += ["making the axiom impossible to meet"] * bool(evidence.can_be_met)
    parts = f"voter, {office_word}, candidate or mark"
    return f"No {parts} can be removed without {' or '.join(costs)}."


def replay_command(evidence: Evidence, path: str) -> str:
    return shlex.join(["execvote", "check", path, *evidence.replay])


def _elected(winners: Mapping[str, str | None]) -> str:
    return ", ".join(f"{name or 'nobody'} for {office}" for office, name in winners.items())


def _change(witness: Mapping[str, Any]) -> Iterator[str]:
    """For an axiom about the rule: the second election, and its winners."""
    if changed := witness.get("changed"):
        standing = {office["name"]: office["candidates"] for office in changed["offices"]}
        yield f"The changed election has the candidates {_names(standing)}, and these ballots:"
        for ballot in changed["ballots"][:MOST_BALLOTS]:
            yield f"    {plural(ballot['count'], 'voter')}: {_names(ballot['approves']) or 'blank'}"
        if hidden := len(changed["ballots"][MOST_BALLOTS:]):
            yield f"    and {plural(hidden, 'more ballot')}, which the replay gives with --json"
    if "after" in witness:
        yield f"After the change, it elects {_elected(witness['after'])}."


def _names(offices: Mapping[str, list[str]]) -> str:
    return "; ".join(f"{', '.join(names)} for {office}" for office, names in offices.items())
