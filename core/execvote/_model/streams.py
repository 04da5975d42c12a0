"""Seeds and random streams that depend on their names alone."""

import hashlib

import numpy as np


def derive_seed(*parts: object) -> int:
    """A 63-bit seed that depends on `parts` alone, on every machine and in every release."""
    text = "\n".join(map(str, parts))
    return int.from_bytes(hashlib.sha256(text.encode(errors="replace")).digest()[:8]) >> 1


def stream(*parts: object) -> "np.random.Generator":
    """The random stream that is named by `parts`."""
    return np.random.Generator(np.random.PCG64(derive_seed(*parts)))
