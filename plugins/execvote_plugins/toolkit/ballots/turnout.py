"""How many ballots were received, set aside and counted."""

from typing import Any, NamedTuple

import numpy as np

from execvote import Election


def unmarked(election: Election) -> int:
    """The voters who mark nothing."""
    marked = np.bitwise_or.reduce(election.packed.columns, axis=0, keepdims=True)
    return election.voters - election.size(election.packed.integers(marked)[0])


class Turnout(NamedTuple):
    """Numbers of members and of ballots, never of weights. A `void` ballot lost all its marks."""

    roll: int | None
    received: int
    set_aside: int
    counted: int
    blank: int
    void: int
    quorum: int | None = None

    @classmethod
    def of(cls, election: Election) -> "Turnout":
        """The turnout of an `election` that needed no cleaning."""
        return cls(None, election.voters, 0, election.voters, unmarked(election), 0)

    @property
    def quorum_met(self) -> bool | None:
        return None if self.quorum is None else self.counted >= self.quorum

    def to_json(self) -> dict[str, Any]:
        return {**self._asdict(), "quorum_met": self.quorum_met}
