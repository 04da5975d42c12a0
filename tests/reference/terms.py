"""An election under terms, one ballot at a time, with plain values and no code of the product.

`terms` is the content of a terms file. A ballot's `marks` are sets of names, by office.
"""

import hashlib
import math
from fractions import Fraction
from typing import NamedTuple


class Ballot(NamedTuple):
    voter: str | None
    marks: dict
    weight: Fraction = Fraction(1)


def admitted(terms, signed, paper, roll, paper_voters):
    """The ballots that count. `signed` is in the order of time; `roll` has weights or None."""
    left = [b for b in signed if (roll is None or b.voter in roll) and b.voter not in paper_voters]
    if terms.get("keep") == "last":
        left = list({b.voter: b for b in left}.values())
    if terms.get("keep") == "first":
        left = list({b.voter: b for b in reversed(left)}.values())
    if roll and None not in roll.values():
        left = [b._replace(weight=roll[b.voter]) for b in left]
    return [b if "weight_column" in terms else b._replace(weight=1) for b in left + paper]


def within_limits(terms, ballot):
    option, marks = {terms.get("reopen")}, {}
    for office in terms["offices"]:
        own = ballot.marks[office["name"]]
        limit = office.get("limit", terms.get("limit_per_office", math.inf))
        marks[office["name"]] = own if len(own - option) <= limit else set()
    if sum(len(own - option) for own in marks.values()) > terms.get("limit", math.inf):
        marks = {office: set() for office in marks}
    return ballot._replace(marks=marks)


class Association:
    """The count, and then any replacements. A seat is a pair (office, number from 1)."""

    def __init__(self, terms, signed, paper=(), roll=None, paper_voters=(), withdrawn=()):
        self.terms, self.offices = terms, {office["name"]: office for office in terms["offices"]}
        cast = admitted(terms, signed, list(paper), roll, paper_voters)
        self.ballots = [within_limits(terms, ballot) for ballot in cast]
        self.withdrawn = {*withdrawn} | {
            (name, who) for name, o in self.offices.items() for who in o.get("withdrawn", ())
        }
        quorum = terms.get("quorum")
        if isinstance(quorum, str):
            quorum = math.ceil(Fraction(quorum) * len(roll))
        blank = sum(not any(ballot.marks.values()) for ballot in cast)
        self.turnout = {
            "roll": roll and len(roll),
            "received": len(signed) + len(paper),
            "set_aside": len(signed) + len(paper) - len(cast),
            "counted": len(cast),
            "blank": blank,
            "void": sum(not any(ballot.marks.values()) for ballot in self.ballots) - blank,
            "quorum": quorum,
            "quorum_met": None if quorum is None else len(cast) >= quorum,
        }
        self.seats = [(o, n + 1) for o in self.offices for n in range(self.size(o))]
        self.winners, self.reopened, self.struck = dict.fromkeys(self.seats), set(), set()
        self.scores, self.recounts = [], 0
        if self.turnout["quorum_met"] is not False:
            self.fill(self.seats)

    def replace(self, seats):
        self.struck |= {self.person(seat[0], self.winners[seat]) for seat in seats}
        self.winners |= dict.fromkeys(seats)
        self.fill(sorted(seats, key=self.seats.index))

    def size(self, office):
        return self.offices[office].get("seats", 1)

    def name(self, seat):
        return seat[0] if self.size(seat[0]) == 1 else f"{seat[0]} ({seat[1]})"

    def person(self, office, name):
        return name if self.terms.get("one_office_each") else (office, name)

    def approvals(self, office, name):
        return sum(ballot.weight for ballot in self.ballots if name in ballot.marks[office])

    def is_declared(self, office):
        def nominees(of):
            return {*self.offices[of]["candidates"]} - {*self.offices[of].get("withdrawn", ())}

        own, others = nominees(office), self.offices.keys() - {office}
        elsewhere = {self.person(other, name) for other in others for name in nominees(other)}
        return (
            self.terms.get("unopposed") == "declare"
            and len(own or self.offices[office]["candidates"]) <= self.size(office)
            and not any(self.person(office, name) in elsewhere for name in own)
        )

    def standing(self, office, winners):
        """Who is not withdrawn, struck, or elected to another office."""
        away = {self.person(o, name) for (o, _), name in winners.items() if name and o != office}
        return [
            name
            for name in self.offices[office]["candidates"]
            if (office, name) not in self.withdrawn
            and self.person(office, name) not in self.struck | away
        ]

    def ahead_of_option(self, office, winners):
        """Those of them who beat the option to re-open, or None if nobody marks it."""
        bar = self.approvals(office, self.terms.get("reopen"))
        ahead = [n for n in self.standing(office, winners) if self.approvals(office, n) > bar]
        return ahead if bar else None

    def fill(self, vacant):
        number = {office: self.size(office) for office in self.offices}
        winners, tried = self.winners, None
        while True:
            for office in self.offices:
                if (ahead := self.ahead_of_option(office, winners)) is not None:
                    number[office] = min(number[office], len(ahead))
            to_fill = []
            for seat in vacant:
                taken = [s for s in self.seats if self.winners[s] or s in to_fill]
                if sum(office == seat[0] for office, _ in taken) < number[seat[0]]:
                    to_fill.append(seat)
            if to_fill == tried:
                break
            self.recounts += tried is not None
            (winners, scores), tried = self.count(to_fill), to_fill
        self.winners = winners
        self.scores += scores
        self.reopened |= set(vacant) - set(to_fill)

    def count(self, seats):
        winners, scores = dict(self.winners), []

        def free(office, names):
            return [n for n in names if (office, n) not in {(s[0], w) for s, w in winners.items()}]

        for seat in (seat for seat in seats if self.is_declared(seat[0])):
            ahead = self.ahead_of_option(seat[0], winners)
            names = self.standing(seat[0], winners) if ahead is None else ahead
            winners[seat] = next(iter(free(seat[0], names)), None)
        joint = [seat for seat in seats if not self.is_declared(seat[0])]
        for first in True, False:
            now = [seat for seat in joint if self.offices[seat[0]].get("first", False) == first]
            while contenders := [
                (seat, name)
                for seat in now
                if not winners[seat]
                for name in free(seat[0], self.standing(seat[0], winners))
                if self.approvals(seat[0], name) > self.least(seat[0])
            ]:
                if self.terms.get("tie_break") == "lot":
                    contenders.sort(key=lambda pair: self.lot(pair[0][0], pair[1]))
                seat, name = max(contenders, key=lambda p: self.score(p[0][0], p[1], winners))
                scores.append(self.score(seat[0], name, winners))
                winners[seat] = name
        return winners, scores

    def least(self, office):
        """The approvals that a winner must exceed."""
        decides = self.terms.get("reopen_decides") == "winners"
        return self.approvals(office, self.terms.get("reopen")) if decides else 0

    def lot(self, office, name):
        return hashlib.sha256(f"{self.terms['seed']}\n{office}\n{name}".encode()).digest()

    def score(self, office, name, winners):
        """By greedy-pav, or by greedy-power-pav."""

        def power(office):
            by_power = self.terms.get("rule") == "greedy-power-pav"
            return Fraction(self.offices[office].get("power", 1) if by_power else 1)

        def has(ballot):
            won = (o for (o, _), winner in winners.items() if winner in ballot.marks[o])
            return sum(power(o) for o in won if not self.is_declared(o))

        voters = (ballot for ballot in self.ballots if name in ballot.marks[office])
        return sum(b.weight * power(office) / (has(b) + power(office)) for b in voters)
