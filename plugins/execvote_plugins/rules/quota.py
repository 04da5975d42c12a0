"""The paper's two algorithms that count only the voters who have no winner yet."""

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import ClassVar

import attrs
import numpy as np

from execvote import Block, Context, Count, Election, Guarantee, NotApplicable
from execvote.harness import Winners
from execvote_plugins.rules import proofs
from execvote_plugins.rules.fill import Filling
from execvote_plugins.rules.independent import most_approved
from execvote_plugins.toolkit.arrays import approvers, head_count, highest, require_inherited

_PARTIAL_JR = Guarantee(
    "partial-jr",
    proof="A group G that is due an office has at least n/k voters. If it gets nothing, each of "
    "its k' offices went to at least |G| new voters outside it. So k'·|G| ≤ n − |G|, and it "
    "is not due.",
)


@attrs.frozen
class GreedyGjr(Filling):
    """Elect whom most voters without a winner approve, as long as they are at least n/k.

    `fill` gives each office that is left to its "most-approved" candidate, or to a "random"
    approved one.
    """

    name: ClassVar[str] = "greedy-gjr"
    resumes: ClassVar[bool] = True

    @property
    def guarantees(self) -> tuple[Guarantee, ...]:
        return (_PARTIAL_JR, *(() if self.fill == "random" else proofs.BY_ROUNDS))

    def serve(self, election: Election, context: Context, count: Count) -> None:
        equal = {office.name: Fraction(1) for office in election.offices}
        _serve_by_quota(election, context, count, equal)

    def elect_block(self, block: Block, context: Context) -> Winners:
        require_inherited(self, GreedyGjr, "serve")
        return _elect_by_quota(block, self.fill)


@attrs.frozen
class GreedyCc(Filling):
    """As greedy-gjr, where an office takes as large a share of the voters as it has of the power.

    It is the paper's GreedyCC, and not sequential Chamberlin-Courant, which is greedy-thiele with
    the weights [1, 0]. It needs objective power. `fill` gives each office that is left to its
    "most-approved" candidate, or to a "random" approved one.
    """

    name: ClassVar[str] = "greedy-cc"
    also_known_as: ClassVar[tuple[str, ...]] = ("GreedyCC",)
    resumes: ClassVar[bool] = True

    @property
    def guarantees(self) -> tuple[Guarantee, ...]:
        partial_jr = proofs.with_equal_power("greedy-gjr", _PARTIAL_JR)
        return (partial_jr, *(() if self.fill == "random" else proofs.BY_ROUNDS))

    def serve(self, election: Election, context: Context, count: Count) -> None:
        if election.power is None:
            raise NotApplicable(
                "it needs objective power, and here voters value offices differently."
            )
        _serve_by_quota(election, context, count, election.power)

    def elect_block(self, block: Block, context: Context) -> Winners:
        require_inherited(self, GreedyCc, "serve")
        return _elect_by_quota(block, self.fill)


def _serve_by_quota(
    election: Election, context: Context, count: Count, power: Mapping[str, Fraction]
) -> None:
    per_power = Fraction(election.voters) / sum(power.values())
    quota = {office: max(1, math.ceil(value * per_power)) for office, value in power.items()}
    waiting = election.satisfaction(count.winners)[0]
    while contenders := count.contenders:
        context.check_time()
        support = zip(contenders, election.support(waiting, contenders), strict=True)
        enough = {c: voters for c, voters in support if voters >= quota[c.office]}
        if not enough:
            return
        winner = count.seat_highest(
            enough,
            list(enough),
            unit="approvals",
            note="Only voters without a winner count.",
            all_ties=True,
        )
        waiting &= ~election.approvers[winner]


def _elect_by_quota(block: Block, fill: str) -> Winners:
    if fill == "random":
        raise NotApplicable("it fills at random.")
    offices, width, voters, elections = block.marks.shape
    marks, winners = block.marks.reshape(-1, voters, elections), most_approved(block)
    waiting, unfilled = np.ones((voters, elections), np.bool_), np.ones(winners.shape, np.bool_)
    while True:
        support = head_count(marks & waiting)
        chosen = highest(support, unfilled.repeat(width, axis=0) & (support * offices >= voters))
        if not (going := np.flatnonzero(chosen >= 0)).size:
            return winners
        office, place = np.divmod(chosen[going], width)
        winners[office, going], unfilled[office, going] = place, False
        waiting &= ~approvers(marks, chosen)
