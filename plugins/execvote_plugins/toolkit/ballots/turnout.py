"""How many ballots were received, set aside and counted."""

from typing import Any, NamedTuple


class Turnout(NamedTuple):
    """Numbers of members and of ballots, never of weights. A `void` ballot lost all its marks."""

    roll: int | None
    received: int
    set_aside: int
    counted: int
    blank: int
    void: int
    quorum: int | None = None

    @property
    def quorum_met(self) -> bool | None:
        return None if self.quorum is None else self.counted >= self.quorum

    def to_json(self) -> dict[str, Any]:
        return {**self._asdict(), "quorum_met": self.quorum_met}
