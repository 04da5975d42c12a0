"""The hard elections that ship with execvote."""

import functools
from collections.abc import Mapping
from importlib import resources
from types import MappingProxyType
from typing import ClassVar

import attrs

from execvote import Election
from execvote.host import parse_toml


@attrs.frozen
class HardElections:
    """Small elections, among which is a counter-example for each built-in rule that has one.

    Others refute the usual families of rules, without a tie, and so their near relatives too.
    """

    name: ClassVar[str] = "hard-elections"

    def elections(self) -> Mapping[str, Election]:
        return _read()


@functools.cache  # every cell of a matrix asks for them
def _read() -> Mapping[str, Election]:
    package = resources.files("execvote_plugins.searches")
    stored = (file for folder in ("elections", "families") for file in (package / folder).iterdir())
    files = {file.name: file for file in stored if file.name.endswith(".toml")}
    return MappingProxyType(
        {
            name.removesuffix(".toml"): Election.from_dict(parse_toml(file.read_text("utf-8")))
            for name, file in sorted(files.items())
        }
    )
