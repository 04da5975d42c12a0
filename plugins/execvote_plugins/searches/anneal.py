"""Searching for a counter-example with the rule as a black box."""

import itertools
from typing import ClassVar

import attrs

from execvote import Election, Target


@attrs.frozen
class Anneal:
    """Plant a bloc, and change the ballots so that the rule leaves an ever larger one short.

    It tries up to `max_offices` offices. A climb ends after `patience` steps without a gain.
    It also climbs on the axiom's `slack`, if it has one, and mutates elections of a few ballots.
    """

    name: ClassVar[str] = "anneal"
    order: ClassVar[int] = 10  # it never ends by itself, so it takes the time that is left
    calls: ClassVar[int] = 7_000

    max_offices: int = attrs.field(
        default=12, validator=[attrs.validators.ge(2), attrs.validators.le(100)]
    )
    patience: int = attrs.field(default=100, validator=attrs.validators.ge(1))

    def find(self, target: Target) -> Election | None:
        from execvote_plugins.searches.annealing import Annealing

        search = Annealing(target, self.patience)
        try:
            for turn in itertools.count():
                # Few offices come first, since they make the plainest witnesses.
                if found := search.take_turn(turn, min(self.max_offices, 6 + 2 * turn)):
                    break
        finally:
            target.note = search.note()
        return found
