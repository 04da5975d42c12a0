"""The rules, one voter and one fraction at a time.

Each takes a `Tally` and elects into it. A round is (office, name, score, those tied with her).
"""

import math
from fractions import Fraction

from tests.reference.model import agreed, choices, groups, person, utility, voters, wins


class Tally:
    """A count by hand. `order` is the tie order, as pairs (office, name)."""

    def __init__(self, election, order, seated=()):
        self.election, self.order = election, [tuple(pair) for pair in order]
        self.offices = [office.name for office in election.offices]
        self.voters = voters(election)
        self.n, self.k = len(self.voters), len(self.offices)
        self.winners, self.rounds = dict(seated), []
        self.groups, self.group_ties = groups, 0

    def approvers(self, office, name):
        return [voter for voter in self.voters if name in voter.approves[office]]

    def satisfaction(self, voter):
        return len(wins(voter, self.winners))

    def elected(self):
        return {person(self.election, o, name) for o, name in self.winners.items() if name}

    def first_open_seat(self, office):
        slate = self.election.slate
        seats = slate.seats[slate.declared_as[office]]
        return next((seat for seat in seats if seat not in self.winners), None)

    def standing(self, only=None):
        """Who may win now: for the office `only`, or else for any first open seat."""
        return [
            (office, name)
            for office, name in self.order
            if office not in self.winners
            and office == (only or self.first_open_seat(office))
            and person(self.election, office, name) not in self.elected()
            and self.approvers(office, name)
        ]

    def elect(self, scores, best=max):
        """Elect the first with the best score. `scores` is in the tie order."""
        top = best(scores.values())
        (office, name), *tied = [pair for pair, score in scores.items() if score == top]
        self.rounds.append((office, name, top, tied))
        self.winners[office] = name
        return office, name

    def elect_by_weight(self, pairs, weight):
        return self.elect(
            {(o, c): sum(weight(v, o) for v in self.approvers(o, c)) for o, c in pairs}
        )

    def allocation(self):
        return {office: self.winners.get(office) for office in self.offices}


def independent(tally):
    for office in [None] * tally.k if tally.election.slate.stands_twice else tally.offices:
        if pairs := tally.standing(office):
            tally.elect_by_weight(pairs, lambda voter, office: 1)


def thiele_weights(tally, weights=None, step=1, exponent=None):
    if exponent is not None and exponent % 1:
        return [Fraction(f"{(s + 1) ** -exponent:.11e}") for s in range(tally.k)]
    if exponent is not None:
        return [Fraction(1, (s + 1) ** exponent) for s in range(tally.k)]
    if weights is None:
        return [1 / (1 + Fraction(step) * s) for s in range(tally.k)]
    return [Fraction(weight) for weight in weights + weights[-1:] * tally.k]


def greedy_thiele(tally, weights=None, step=1, in_order=False, exponent=None):
    padded = thiele_weights(tally, weights, step, exponent)
    for office in tally.offices if in_order else [None] * tally.k:
        if pairs := tally.standing(office):
            tally.elect_by_weight(pairs, lambda voter, _: padded[tally.satisfaction(voter)])


def greedy_pav(tally):
    greedy_thiele(tally, [Fraction(1, 1 + s) for s in range(tally.k)])


def perpetual_pav(tally):
    for office in tally.offices:
        if pairs := tally.standing(office):
            tally.elect_by_weight(pairs, lambda v, _: Fraction(1, 1 + tally.satisfaction(v)))


def greedy_power_pav(tally):
    def weight(voter, office):
        power = voter.power[office]
        return power and power / (utility(voter, tally.winners) + power)

    while pairs := tally.standing():
        tally.elect_by_weight(pairs, weight)


def greedy_gjr(tally):
    _by_quota(tally, lambda office: Fraction(tally.n, tally.k))


def greedy_cc(tally):
    power = tally.voters[0].power
    _by_quota(tally, lambda office: max(1, power[office] * tally.n / sum(power.values())))


def _by_quota(tally, quota):
    while True:
        new = {
            p: sum(not tally.satisfaction(v) for v in tally.approvers(*p)) for p in tally.standing()
        }
        enough = {pair: number for pair, number in new.items() if number >= quota(pair[0])}
        if not enough:
            return independent(tally)
        tally.elect(enough)


def greedy_gpjr(tally):
    for group, offices in _pick(tally, lambda size, offices: -size, unanimous=True):
        _grant(tally, group, len(group) * offices // tally.n)
    independent(tally)


def greedy_partial_jr(tally):
    for group, _ in _pick(tally, lambda size, offices: offices):
        _grant(tally, group, 1)
    independent(tally)


def greedy_partial_pjr(tally):
    picked = _pick(tally, lambda size, offices: -size * offices)
    for group, offices in sorted(picked, key=lambda pick: pick[1]):
        _grant(tally, group, len(group) * offices // tally.n)
    independent(tally)


def _common(group, pairs):
    return [(o, name) for o, name in pairs if all(name in v.approves[o] for v in group)]


def _pick(tally, rank, unanimous=False):
    """Disjoint groups that are due something, of all 2^n: by `rank`, size and the tie order."""

    def place(group):
        common, firsts = _common(group, tally.order), {}
        for office, name in common:
            persons = {person(tally.election, *pair) for pair in firsts.items()}
            if person(tally.election, office, name) not in persons:
                firsts.setdefault(office, name)
        return [[tally.order.index(pair) for pair in pairs] for pairs in (firsts.items(), common)]

    left = []
    for group in tally.groups(tally.election):
        offices = agreed(tally.election, group)
        if len(group) * offices >= tally.n and (offices == tally.k or not unanimous):
            left.append(((rank(len(group), offices), -len(group)), group, offices))
    picked = []
    while left:
        best, group, offices = min(left, key=lambda entry: (entry[0], place(entry[1])))
        tally.group_ties += sum(entry[0] == best for entry in left) > 1
        picked.append((group, offices))
        left = [entry for entry in left if not any(voter in group for voter in entry[1])]
    return picked


def _grant(tally, group, offices):
    for _ in range(offices):
        if pairs := _common(group, tally.standing()):
            tally.elect(dict.fromkeys(pairs, len(group)))


def phragmen(tally, start=0):
    loads = [Fraction(0)] * tally.n
    for office in tally.offices[start:]:
        if pairs := tally.standing(office):
            levels = {pair: _level([loads[i] for i in _indexes(tally, *pair)]) for pair in pairs}
            winner = tally.elect(levels, min)
            for i in _indexes(tally, *winner):
                loads[i] = max(loads[i], levels[winner])


def _level(loads):
    guesses = [(1 + sum(sorted(loads)[:j])) / j for j in range(1, len(loads) + 1)]
    return min(level for level in guesses if sum(max(0, level - load) for load in loads) == 1)


def equal_shares(tally):
    budgets, price = [Fraction(1)] * tally.n, Fraction(tally.n, tally.k)
    for position, office in enumerate(tally.offices):
        funds = {p: [budgets[i] for i in _indexes(tally, *p)] for p in tally.standing(office)}
        caps = {pair: _cap(own, price) for pair, own in funds.items() if sum(own) >= price}
        if not caps:
            return phragmen(tally, position)
        winner = tally.elect(caps, min)
        for i in _indexes(tally, *winner):
            budgets[i] -= min(budgets[i], caps[winner])
    return None


def _cap(budgets, price):
    guesses = [(price - sum(sorted(budgets)[:j])) / (len(budgets) - j) for j in range(len(budgets))]
    return min(cap for cap in guesses if sum(min(cap, budget) for budget in budgets) == price)


def _indexes(tally, office, name):
    return [i for i, voter in enumerate(tally.voters) if name in voter.approves[office]]


def pav_sum(election, winners):
    return sum(
        Fraction(ballot.count, s)
        for ballot in election.ballots
        for s in range(1, len(wins(ballot, winners)) + 1)
    )


def thiele_value(tally, have, **options):
    weights = thiele_weights(tally, **options)
    return sum(sum(weights[:s]) for s in have)


def max_nash_value(tally, have):
    return sum(s > 0 for s in have), math.prod(s for s in have if s)


def leximin_value(tally, have):
    return tuple(sum(s > level for s in have) for level in range(max(have)))


def value(tally, rule, winners, **options):
    """What `winners` are worth to pav, thiele, max-nash or leximin."""
    worth = {"max-nash": max_nash_value, "leximin": leximin_value}.get(rule, thiele_value)
    return worth(tally, [len(wins(voter, winners)) for voter in tally.voters], **options)


def optima(tally, rule, **options):
    """Every best allocation with no needless vacancy, in the tie order, office by office."""
    election = tally.election

    def approved(office):
        return [name for name in office.candidates if tally.approvers(office.name, name)]

    def complete(winners):
        elected = {person(election, *pair) for pair in winners.items() if pair[1]}
        vacant = [office for office in election.offices if not winners[office.name]]
        return all(person(election, o.name, c) in elected for o in vacant for c in approved(o))

    sums = [
        (value(tally, rule, winners, **options), winners)
        for winners in filter(complete, choices(election, approved))
    ]
    best = max(worth for worth, _ in sums)
    return sorted(
        (winners for worth, winners in sums if worth == best),
        key=lambda w: [tally.order.index(p) if p[1] else len(tally.order) for p in w.items()],
    )


def pav_optima(tally):
    return optima(tally, "pav")


def local_search_pav(tally):
    greedy_pav(tally)
    while True:
        now = pav_sum(tally.election, tally.winners)
        gains = {
            (office, name): gain
            for office, name in tally.order
            if person(tally.election, office, name) not in tally.elected()
            for gain in [pav_sum(tally.election, tally.winners | {office: name}) - now]
            if gain >= Fraction(tally.n, tally.k**2)
            or (gain > 0 and office == tally.first_open_seat(office))
        }
        if not gains:
            return
        tally.elect(gains)
