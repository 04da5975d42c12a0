"""How many voters a rule tempts to ride free."""

from typing import ClassVar, Literal

import attrs
import numpy as np

from execvote import Allocation, Block, Candidate, Context, Election, Ratios
from execvote.harness import Winners
from execvote_plugins.toolkit.arrays import Array
from execvote_plugins.toolkit.manipulation import Manipulation, free_rides
from execvote_plugins.toolkit.recounts import marks_of, recount_each, require_affordable


@attrs.frozen
class FreeRiders:
    """The share of voters who gain by taking their mark off a winner who wins all the same.

    Each voter is tried alone, once for each winner whom she approves. It is 0 exactly when
    `no-free-riding` holds. With `move = "switch"` she drops all her marks for that office and marks
    one other candidate: the first with whom the winner still wins. `effect = "loss"` gives the
    share of voters who lose by some try, and `"risk"` the mean of each voter's
    losses/(gains + losses), over those who have either.
    """

    name: ClassVar[str] = "free-riders"
    better: ClassVar[str] = "low"
    needs_rule: ClassVar[bool] = True

    move: Literal["unmark", "switch"] = "unmark"
    effect: Literal["gain", "loss", "risk"] = "gain"

    def by_ballot(self, election: Election, winners: Allocation, context: Context) -> Ratios:
        voters = Manipulation(election, winners)
        ballots = voters.hopeful if self.effect == "gain" else range(len(election.counts))
        require_affordable(election, context, voters.spare_mark_count(ballots))
        losses, gains = np.zeros((2, len(election.counts)), np.int64)
        tries = [
            (b, c, self._moves(election, b, c)) for b in ballots for c in voters.spare_marks(b)
        ]
        while tries := [(ballot, winner, moves) for ballot, winner, moves in tries if moves]:
            revotes = ((ballot, moves.pop(0)) for ballot, _, moves in tries)
            counts = recount_each(election, winners, context, revotes)
            for (ballot, winner, moves), (_, after) in zip(tries, counts, strict=True):
                if voters.still_wins(after, winner):
                    moves.clear()
                    gain = voters.gain(ballot, after)
                    gains[ballot] += gain > 0
                    losses[ballot] += gain < 0
        return self._value(losses, gains)

    def by_ballot_block(self, block: Block, winners: Winners, context: Context) -> Ratios:
        losses, _, gains = free_rides(block, winners, context, self.move == "switch")
        return self._value(losses, gains)

    def _moves(self, election: Election, ballot: int, winner: Candidate) -> list[set[Candidate]]:
        """The marks that she may reverse, in the order in which she tries them."""
        if self.move == "unmark":
            return [{winner}]
        own = {c for c in marks_of(election, ballot) if c.office == winner.office}
        others = (c for c in election.slate.columns if c.office == winner.office and c != winner)
        return [own ^ {other} for other in others]

    def _value(self, losses: Array, gains: Array) -> Ratios:
        if self.effect == "risk":
            return Ratios(losses, gains + losses)
        return Ratios(np.minimum(gains if self.effect == "gain" else losses, 1))
