"""A certificate as a JSON file."""

import json
from fractions import Fraction

import attrs

from execvote import InputError
from execvote.host import require_version, structure
from execvote_plugins.toolkit.certificates.checking import Certificate, Proof

VERSION = 1
_AGAIN = "Make the file again with `execvote prove --save`."


@attrs.frozen
class _File:
    version: int
    holds_up_to: int = attrs.field(validator=attrs.validators.ge(1))
    in_order: bool
    weights: tuple[Fraction, ...]
    proofs: tuple[Proof, ...]


def certificate_text(certificate: Certificate) -> str:
    """The content of the file, with a line for each proof."""
    head = {
        "version": VERSION,
        "holds_up_to": len(certificate.proofs),
        "in_order": certificate.in_order,
        "weights": [str(weight) for weight in certificate.weights],
    }
    lines = "".join(f'  "{key}": {json.dumps(value)},\n' for key, value in head.items())
    proofs = ",\n".join(
        "    " + json.dumps({"over_group": proof.over_group, "over_later": proof.over_later})
        for proof in certificate.proofs
    )
    return f'{{\n{lines}  "proofs": [\n{proofs}\n  ]\n}}\n'


def parse_certificate(text: str) -> tuple[Certificate, int]:
    """The certificate in `text`, unchecked, and up to how many offices it claims to hold.

    Raises `InputError` if it is malformed, or of a newer version.
    """
    try:
        table = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"not valid JSON: {error}. {_AGAIN}") from error
    if isinstance(table, dict) and "version" in table:
        require_version(table["version"], VERSION, "certificate")
    try:
        file = structure(_File, table)
    except InputError as error:
        raise InputError(f"{error} {_AGAIN}") from error
    return Certificate(file.weights, file.in_order, file.proofs), file.holds_up_to
