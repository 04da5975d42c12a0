"""What is known of an election before any of its ballots is opened."""

from collections.abc import Callable, Collection, Mapping
from datetime import datetime
from functools import cached_property
from pathlib import Path
from typing import TypeAlias

import attrs

from execvote import Slate
from execvote.host import fold

Electorate: TypeAlias = Mapping[str, Collection[str]]
"""Columns of the roll, each with the values of those who may vote."""


@attrs.frozen(kw_only=True, slots=False)
class Declaration:
    """The offices and nominees in `slate`, and what an election's terms add to a format's options.

    A `binding` slate is that of the terms: it sets the order of the offices, and no flag may drop
    one. The `unvoted` offices need not be on the ballots. `reopen` is the option to re-open
    nominations, `limits` has the offices with a limit on names of their own, and `quorum` gives the
    fewest ballots for a roll of some size. Ballots count from `opens` to `closes`, and for the
    offices in `electorates` only those of some members.

    With `never_stop`, what is unexplained is left out or struck, and the reading lists it. With
    `counts_unfinished`, previews and responses that were never submitted are ballots. Neither is
    for a count: they serve to draft terms, and to read the files of an older record.
    """

    slate: Slate | None = None
    binding: bool = False
    unvoted: Collection[str] = ()
    reopen: str | None = None
    weight_column: str | None = None
    limits: Mapping[str, int] = attrs.field(factory=dict)
    paper_voters: Path | None = None
    quorum: Callable[[int | None], int | None] | None = None
    opens: datetime | None = None
    closes: datetime | None = None
    electorates: Mapping[str, Electorate] = attrs.field(factory=dict)
    never_stop: bool = False
    counts_unfinished: bool = False

    @cached_property
    def nominees(self) -> dict[str, tuple[str, ...]]:
        """The candidates of each declared office."""
        return {o.name: tuple(o.candidates) for o in self.slate.declared} if self.slate else {}

    def is_option(self, name: str) -> bool:
        """Whether `name` is the option to re-open nominations."""
        return self.reopen is not None and fold(name) == fold(self.reopen)
