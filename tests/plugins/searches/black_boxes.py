"""Rules that pick their own winners, as researchers write them. `FALSE_CLAIMS` has what fails."""

import itertools
import math
from fractions import Fraction

from execvote import NotApplicable, Outcome


class BlackBox:
    """Write `choose`, which gets each ballot's count and each candidate's ballots."""

    def elect(self, election, context):
        if election.slate.stands_twice:
            raise NotApplicable("a person stands twice")
        ballots = election.ballots
        fans = {
            (o.name, name): [i for i, b in enumerate(ballots) if name in b.approves.get(o.name, ())]
            for o in election.offices
            for name in o.candidates
        }
        fans = {candidate: own for candidate, own in fans.items() if own}
        return Outcome(self.choose([ballot.count for ballot in ballots], fans))


def offices_of(fans):
    return list(dict.fromkeys(office for office, _ in fans))


def greedy(counts, fans, weight, winners=(), order=None):
    winners, wins = dict(winners), [0] * len(counts)
    for i in (i for candidate in winners.items() for i in fans[candidate]):
        wins[i] += 1
    while left := [c for c in fans if c[0] not in winners]:
        if order:
            office = next(o for o in order if o not in winners)
            left = [c for c in left if c[0] == office]
        best = max(left, key=lambda c: sum(counts[i] * weight(wins[i]) for i in fans[c]))
        winners[best[0]] = best[1]
        for i in fans[best]:
            wins[i] += 1
    return winners


def harmonic(wins):
    return Fraction(1, 1 + wins)


class OddGreedy(BlackBox):
    name = "odd-greedy"

    def choose(self, counts, fans):
        return greedy(counts, fans, lambda wins: Fraction(1, 1 + 2 * wins))


class FloatGreedy(BlackBox):
    """Its weights are floats, and the last of equals wins."""

    name = "float-greedy"

    def choose(self, counts, fans):
        return greedy(counts, dict(reversed(fans.items())), lambda wins: (1 + wins) ** -1.3)


class HalvingGreedy(BlackBox):
    name = "halving-greedy"

    def choose(self, counts, fans):
        return greedy(counts, fans, lambda wins: Fraction(1, 2**wins))


class LastOfficeFirst(BlackBox):
    name = "last-office-first"

    def choose(self, counts, fans):
        return greedy(counts, fans, lambda s: Fraction(1, 4**s), order=offices_of(fans)[::-1])


class CoverThenPav(BlackBox):
    """Serve those without a winner while n/k of them agree, then go on as greedy PAV."""

    name = "cover-then-pav"

    def choose(self, counts, fans):
        winners, served, offices = {}, set(), len(offices_of(fans))

        def fresh(candidate):
            return sum(counts[i] for i in fans[candidate] if i not in served)

        while left := [
            c for c in fans if c[0] not in winners and fresh(c) * offices >= sum(counts)
        ]:
            office, name = max(left, key=fresh)
            winners[office] = name
            served.update(fans[office, name])
        return greedy(counts, fans, harmonic, winners)


class Loads(BlackBox):
    """Phragmén's loads, for all open offices at once."""

    name = "loads"

    def choose(self, counts, fans):
        winners, loads = {}, [Fraction(0)] * len(counts)

        def load(c):
            return (1 + sum(counts[i] * loads[i] for i in fans[c])) / sum(
                counts[i] for i in fans[c]
            )

        while left := [c for c in fans if c[0] not in winners]:
            best = min(left, key=load)
            winners[best[0]], level = best[1], load(best)
            for i in fans[best]:
                loads[i] = level
        return winners


class Budgets(BlackBox):
    """The richest supporters buy an office, and each pays the same part of what she has."""

    name = "budgets"

    def choose(self, counts, fans):
        winners = {}
        money = [Fraction(count * len(offices_of(fans)), sum(counts)) for count in counts]
        while left := [c for c in fans if c[0] not in winners]:
            best = max(left, key=lambda c: sum(money[i] for i in fans[c]))
            winners[best[0]], purse = best[1], sum(money[i] for i in fans[best])
            for i in fans[best]:
                money[i] *= 1 - 1 / purse if purse > 1 else 0
        return winners


class Credits(BlackBox):
    """Office by office, each voter earns a credit, and the winner's supporters share the bill."""

    name = "credits"

    def choose(self, counts, fans):
        winners, credit = {}, [Fraction(0)] * len(counts)
        for office in offices_of(fans):
            credit = [own + 1 for own in credit]
            standing = (c for c in fans if c[0] == office)
            best = max(standing, key=lambda c: sum(counts[i] * max(0, credit[i]) for i in fans[c]))
            winners[office] = best[1]
            for i in fans[best]:
                credit[i] -= Fraction(sum(counts), sum(counts[j] for j in fans[best]))
        return winners


class PairSearch(BlackBox):
    """From greedy PAV, change the winners of up to two offices while PAV's sum rises."""

    name = "pair-search"
    width = 2

    def choose(self, counts, fans):
        offices = offices_of(fans)
        scale = math.lcm(*range(1, len(offices) + 1))
        worth = [0, *itertools.accumulate(scale // s for s in range(1, len(offices) + 1))]

        def score(winners):
            wins = [0] * len(counts)
            for i in (i for candidate in winners.items() for i in fans[candidate]):
                wins[i] += 1
            return sum(count * worth[own] for count, own in zip(counts, wins, strict=True))

        standing = [[c for c in fans if c[0] == office] for office in offices]
        winners = greedy(counts, fans, harmonic)
        while True:
            chosen = itertools.combinations(standing, min(self.width, len(offices)))
            changes = (change for some in chosen for change in itertools.product(*some))
            best = max((winners | dict(change) for change in changes), key=score)
            if score(best) <= score(winners):
                return winners
            winners = best


class TripleSearch(PairSearch):
    name = "triple-search"
    width = 3


class SwapSearch(PairSearch):
    name = "swap-search"
    width = 1


class Elimination(BlackBox):
    """Start with everybody, and drop the candidate whom PAV's sum misses least."""

    name = "elimination"

    def choose(self, counts, fans):
        left, wins = (
            list(fans),
            [sum(i in own for own in fans.values()) for i in range(len(counts))],
        )
        while rivals := [c for c in left if sum(other[0] == c[0] for other in left) > 1]:
            worst = min(reversed(rivals), key=lambda c: sum(counts[i] / wins[i] for i in fans[c]))
            left.remove(worst)
            for i in fans[worst]:
                wins[i] -= 1
        return dict(left)


class Cover(BlackBox):
    """Only voters without a winner count. It meets gjr."""

    name = "cover"

    def choose(self, counts, fans):
        return greedy(counts, fans, lambda wins: Fraction(wins == 0))


FALSE_CLAIMS = [
    (OddGreedy, "gjr"),
    (PairSearch, "pareto"),
    (FloatGreedy, "gjr"),
    (HalvingGreedy, "gjr"),
    (LastOfficeFirst, "gjr"),
    (CoverThenPav, "gpjr"),
    (Loads, "gejr"),
    (Budgets, "gejr"),
    (Budgets, "partial-jr"),
    (Credits, "gpjr"),
    (TripleSearch, "pareto"),
    (PairSearch, "core"),
    (SwapSearch, "participation"),
    (SwapSearch, "monotonicity"),
    (Elimination, "gjr"),
    (Elimination, "participation"),
    (OddGreedy, "lower-quota"),
    (Loads, "participation"),
]
