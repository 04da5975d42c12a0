"""Lowering, step by step, the number of other voters who keep a bloc short.

Each step solves a linear program over the ballots in use, and lets in those neighbours of theirs
that its duals price as useful. Unless the rule is linear, the program is right only nearby. Then
a step is limited to a radius, and is kept only if the measured cost falls.
"""

import math
from typing import NamedTuple

import numpy as np

from execvote import Target
from execvote_plugins.searches.forcing import Lost
from execvote_plugins.searches.gauge import Gauge, Shares, first_shares
from execvote_plugins.searches.shapes import BallotType, distinct_cost, single
from execvote_plugins.toolkit.linear import Floats, SolverFailed, minimise

_PROBES = 6  # new ballots in a step, for each office
_ADMISSIONS = 3  # times in a step that the program takes in more ballots
_MOST_STEPS = 40
_FIRST_RADIUS = 0.15
_HIGHEST_PENALTY = 81
_AMPLE = 1.05  # a ratio that leaves room for rounding to few voters
_DIGITS = 7


class _Plan(NamedTuple):
    shares: dict[BallotType, float]
    cost: float
    prices: Floats
    """What each lead is worth, in voters."""
    bloc_price: float


class Descent:
    """The `shares` of the ballots, from `start` on. Raises `Lost` and `SolverFailed`.

    Their cost is the number of voters, plus a penalty for each round that the winner would lose.
    """

    def __init__(self, target: Target, gauge: Gauge, start: Shares) -> None:
        self._target, self._gauge, self._shape = target, gauge, gauge.shape
        self._penalty = _HIGHEST_PENALTY if gauge.linear else 3
        self._radius = math.inf if gauge.linear else _FIRST_RADIUS
        self._singles = [single(office) for office in gauge.order]
        try:
            self._move_to(dict.fromkeys(self._singles, 1.0) | dict(start))
        except Lost:
            self._move_to(first_shares(self._shape))

    @property
    def ratio(self) -> float:
        """The bloc, as a multiple of the size at which it is due."""
        return round(self._shape.ratio(self._cost), 6)

    @property
    def gap(self) -> float:
        """On how many more offices the bloc would have to agree, to be due."""
        return round(self._shape.due * self._cost - len(self._shape.agreed), 6)

    def run(self) -> "Descent":
        """Descend as far as pays. Where a bloc is due only as rounds are lost, make that dearer."""
        self._descend()
        while self.ratio >= 1 and _behind(self.leads) > 1e-3 and self._penalty < _HIGHEST_PENALTY:
            self._penalty *= 3
            self._cost = self._cost_of(self.shares, self.leads)
            self._radius = max(self._radius, _FIRST_RADIUS)
            self._descend()
        return self

    def _descend(self) -> None:
        """Take steps until the bloc is amply due, or two steps gain too little."""
        costs, goal = [self._cost], len(self._shape.agreed) / self._shape.due
        while len(costs) <= _MOST_STEPS and self.ratio < _AMPLE:
            self._step()
            costs.append(self._cost)
            # Once the bloc is due, further steps only make the witness smaller.
            worthwhile = max((self._cost - goal) / 12, (goal - self._cost) / 2, 1e-3)
            if len(costs) > 2 and costs[-3] - self._cost < worthwhile:
                return

    def _step(self) -> None:
        self._explore()
        ballots = list(self.shares)
        plan = self._solve(ballots, self.leads)
        for _ in range(_ADMISSIONS):
            if not (useful := self._useful(plan, ballots)):
                break
            ballots += useful
            plan = self._solve(ballots, self.leads)
        if self._gauge.linear:
            self._move_to(plan.shares)
            return
        for _ in range(3):
            if plan.cost > self._cost - 1e-4 or self._try(plan, ballots):
                return
            plan = self._solve(ballots, self.leads)

    def _try(self, plan: _Plan, ballots: list[BallotType]) -> bool:
        """Take the step if it lowers the measured cost, and adapt the radius to how it went."""
        promised, shares, gain = self._cost - plan.cost, plan.shares, -math.inf
        try:
            leads = self._gauge.leads_at(shares)
            gain = self._cost - self._cost_of(shares, leads)
            if gain < 0.7 * promised:  # aim again, allowing for the error that was just measured
                error = np.nan_to_num(leads - self.leads - self._effect(shares, self.shares))
                again = self._solve(ballots, self.leads + error).shares
                if (more := self._cost - self._cost_of(again, self._gauge.leads_at(again))) > gain:
                    shares, gain = again, more
        except Lost:
            pass  # too far: the rule offers other candidates there
        if gain < 0.3 * promised:
            self._radius /= 2
        elif gain > 0.7 * promised:
            self._radius = min(1.6 * self._radius, 0.5)
        if gain > 0:
            self._move_to(shares)
        return gain > 0

    def _move_to(self, shares: Shares) -> None:
        if self._gauge.linear:
            self.leads = 0 * self._gauge.base_leads + self._effect(shares, {})
        else:
            self.leads = self._gauge.move_to(shares)
        self.shares, self._cost = shares, self._cost_of(shares, self.leads)

    def _cost_of(self, shares: Shares, leads: Floats) -> float:
        return math.fsum(shares.values()) + self._penalty * _behind(leads)

    def _effect(self, shares: Shares, before: Shares) -> Floats:
        """How the leads should change from `before` to `shares`."""
        effect = np.zeros_like(self._gauge.base_leads)
        for ballot in {**before, **shares}:
            effect += (shares.get(ballot, 0) - before.get(ballot, 0)) * self._gauge.probe(ballot)
        return effect

    def _explore(self) -> None:
        """Probe some neighbours of the ballots in use: unseen ones, then those seen elsewhere."""
        near = {other for ballot in self.shares for other in self._shape.neighbours(ballot)}
        ballots = sorted(filter(self._shape.allows, near - self._gauge.fresh))
        seen = np.array([ballot in self._gauge.columns for ballot in ballots])
        turns = np.argsort(seen + self._target.rng.random(len(ballots)))
        for index in turns[: _PROBES * self._shape.offices]:
            self._gauge.probe(ballots[index])

    def _useful(self, plan: _Plan, ballots: list[BallotType]) -> list[BallotType]:
        """The probed ballots outside `ballots` that would lower the cost most."""
        taken, columns = set(ballots), self._gauge.columns
        others = [ballot for ballot in columns if ballot not in taken]
        if not others:
            return []
        worth = (np.array([columns[ballot] for ballot in others]) * plan.prices).sum(axis=(1, 2))
        worth += [ballot.in_bloc * plan.bloc_price - distinct_cost(ballot) for ballot in others]
        best = np.argsort(-worth.round(5), kind="stable")
        room = self._shape.offices * (3 if self._gauge.linear else 1)
        return [others[index] for index in best[:room] if worth[index] > 1e-3]

    def _solve(self, ballots: list[BallotType], leads: Floats) -> _Plan:
        """The best shares of `ballots` within the radius, if the present ones have `leads`."""
        offices, rivals = np.nonzero(~np.isnan(leads))
        columns = np.array([self._gauge.probe(ballot)[offices, rivals] for ballot in ballots]).T
        now = np.array([self.shares.get(ballot, 0) for ballot in ballots])
        needed = ((columns * now).sum(axis=1) - leads[offices, rivals]).round(_DIGITS)
        rows = np.hstack([columns, np.eye(self._shape.offices)[offices]])  # a slack for each round
        # The bloc's candidates often score alike, and then one of them stands for all.
        kept = list({(row.tobytes(), needed[i]): i for i, row in enumerate(rows)}.values())
        slacks = np.zeros(self._shape.offices)
        optimum = minimise(
            [*map(distinct_cost, ballots), *(slacks + self._penalty)],
            np.vstack([rows[kept], [*(ballot.in_bloc for ballot in ballots), *slacks]]),
            [*needed[kept], 1],
            [math.inf] * len(kept) + [1],
            lowest=[*np.maximum(now - self._radius, 0), *slacks],
            highest=[*(now + self._radius), *(slacks + math.inf)],
        )
        if optimum is None:
            raise SolverFailed("the solver failed, and missed a solution that it was given")
        values, behind = np.split(optimum.values.round(_DIGITS), [len(ballots)])
        solved = dict(zip(ballots, values.tolist(), strict=True))
        shares = {b: solved[b] for b in self._singles} | {b: s for b, s in solved.items() if s > 0}
        prices = np.zeros_like(leads)
        prices[offices[kept], rivals[kept]] = optimum.duals[:-1]
        cost = math.fsum(values) + self._penalty * math.fsum(behind)
        return _Plan(shares, cost, prices, optimum.duals[-1])


def _behind(leads: Floats) -> float:
    """By how much the winners would lose their rounds, in all."""
    worst = np.nan_to_num(-leads).max(axis=1, initial=0)
    return math.fsum(worst[worst > 1e-6])
