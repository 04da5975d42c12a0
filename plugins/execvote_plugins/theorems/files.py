"""A proof as a JSON file."""

import json
import math
from typing import Any

import attrs

from execvote import Election, InputError
from execvote.host import Registry, located, require_version, structure
from execvote_plugins.theorems.checking import Proof, Step
from execvote_plugins.toolkit.listing import Size

VERSION = 1
MOST_ALLOCATIONS = 100_000  # of one election, since the check lists them


@attrs.frozen
class _File:
    version: int
    axioms: list[dict[str, Any]]
    voters: int
    offices: int
    candidates: int
    blanks: bool
    elections: list[dict[str, Any]]
    steps: tuple[Step, ...]


def proof_text(proof: Proof) -> str:
    """The content of the file, with a line for each axiom, election and step."""
    axioms = [axiom.table() for axiom in proof.axioms.values()]
    elections = [election.to_dict() for election in proof.elections.values()]
    file = _File(VERSION, axioms, *proof.size, proof.blanks, elections, proof.steps)

    def text(value: Any) -> str:
        if not isinstance(value, list | tuple):
            return json.dumps(value)
        return "[\n" + ",\n".join(f"    {json.dumps(item)}" for item in value) + "\n  ]"

    table = attrs.asdict(file, filter=lambda _, value: value != ())
    return "{\n" + ",\n".join(f'  "{key}": {text(value)}' for key, value in table.items()) + "\n}\n"


def parse_proof(text: str, registry: Registry) -> Proof:
    """The proof in `text`, unchecked. Raises `InputError` if it is malformed, or is newer."""
    try:
        table = json.loads(text)
        if isinstance(table, dict) and "version" in table:
            require_version(table["version"], VERSION, "proof")
        file = structure(_File, table)
    except (json.JSONDecodeError, RecursionError) as error:
        advice = "Make the file again with `execvote compatible --save`."
        raise InputError(f"not valid JSON: {error}. {advice}") from error
    axioms = [registry.choose("axioms", axiom).stated() for axiom in file.axioms]
    elections = {}
    for number, content in enumerate(file.elections, 1):
        with located(f"election {number}"):
            elections[number] = election = Election.from_dict(content)
            if math.prod(len(own) or 1 for own in election.standing.values()) > MOST_ALLOCATIONS:
                raise InputError(f"no more than {MOST_ALLOCATIONS:,} allocations can be checked.")
    size = Size(file.voters, file.offices, file.candidates)
    return Proof({a.label: a for a in axioms}, size, file.blanks, elections, file.steps)
