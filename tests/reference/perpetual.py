"""The perpetual rules, one voter and one fraction at a time. Each elects into a `Tally`."""

import itertools
import math
from collections import Counter
from fractions import Fraction


def _by_weights(tally, weights, after, before=None):
    """`after(won)` gives the next weights, and `before(office)` those that count for an office."""
    for office in tally.offices:
        if pairs := tally.standing(office):
            weights = before(weights, office) if before else weights
            cast = list(zip(weights, tally.voters, strict=True))
            scores = {
                (o, c): sum(max(0, w) for w, v in cast if c in v.approves[o]) for o, c in pairs
            }
            _, name = tally.elect(scores)
            weights = after([(w, name in v.approves[office]) for w, v in cast])


def perpetual_unit_cost(tally):
    def weight(voter, _):
        return 1 + sum(name not in voter.approves[o] for o, name in tally.winners.items() if name)

    for office in tally.offices:
        if pairs := tally.standing(office):
            tally.elect_by_weight(pairs, weight)


def perpetual_reset(tally):
    _by_weights(tally, [1] * tally.n, lambda fared: [1 if won else w + 1 for w, won in fared])


def perpetual_consensus(tally):
    def after(fared):
        payers = sum(won and w > 0 for w, won in fared)
        return [w + 1 - (Fraction(tally.n, payers) if won and w > 0 else 0) for w, won in fared]

    _by_weights(tally, [1] * tally.n, after)


def perpetual_quota(tally):
    def before(weights, office):
        marks = Counter(name for voter in tally.voters for name in voter.approves[office])
        most = [max((marks[c] for c in v.approves[office]), default=0) for v in tally.voters]
        return [w + Fraction(m, tally.n) for w, m in zip(weights, most, strict=True)]

    _by_weights(tally, [0] * tally.n, lambda fared: [w - won for w, won in fared], before)


def _by_winners(tally, score):
    for office in tally.offices:
        if pairs := tally.standing(office):
            tally.elect(
                {p: score(list(map(tally.satisfaction, tally.approvers(*p)))) for p in pairs}
            )


def perpetual_nash(tally):
    _by_winners(
        tally, lambda have: (have.count(0), math.prod(Fraction(s + 1, s) for s in have if s))
    )


def perpetual_equality(tally):
    _by_winners(tally, lambda have: tuple(have.count(s) for s in range(max(have) + 1)))


def greedy_owa(tally, top):
    def score(office, name):
        line = sorted(tally.satisfaction(v) + (name in v.approves[office]) for v in tally.voters)
        counted = max(0, tally.n - top)
        return sum(line[:counted]), *line[counted:]

    for office in tally.offices:
        if pairs := tally.standing(office):
            tally.elect({pair: score(*pair) for pair in pairs})


def dictator_chances(tally, office):
    """Each candidate's chance of `office`, over every order of the voters."""
    chances = Counter()
    for order in itertools.permutations(tally.voters):
        left = [name for _, name in tally.standing(office)]
        for voter in order:
            left = [name for name in left if name in voter.approves[office]] or left
        for name in left:
            chances[name] += Fraction(1, len(left) * math.factorial(tally.n))
    return chances
