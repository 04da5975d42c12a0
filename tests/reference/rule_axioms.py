"""The axioms about the rule: every change is made to the content of the election's file.

`count` takes an election and returns the rule's winners. Each function yields the changed elections
that violate its axiom, once for each voter.
"""

import itertools
from fractions import Fraction

from execvote import Election
from tests.reference.model import utility, voters


def _file(election):
    """The election's file with one ballot for each voter, in the order of `voters`."""
    table = election.to_dict()
    ballots = [b | {"count": 1} for b in table["ballots"] for _ in range(b["count"])]
    return table | {"ballots": ballots}


def _marks(ballot):
    return {(office, name) for office, names in ballot["approves"].items() for name in names}


def _won(election, winners):
    return {(election.slate.declared_as[o], name) for o, name in winners.items() if name}


def _with_marks(table, voter, marks):
    ballots = list(table["ballots"])
    approves = {o["name"]: [n for at, n in marks if at == o["name"]] for o in table["offices"]}
    ballots[voter] = ballots[voter] | {"approves": approves}
    return Election.from_dict(table | {"ballots": ballots})


def _only(table, staying):
    """The election of these candidates, or None if all offices left are worthless to somebody."""
    offices = [
        office | {"candidates": names}
        for office in table["offices"]
        if (names := [n for n in office["candidates"] if (office["name"], n) in staying])
    ]
    left, ballots = [office["name"] for office in offices], []
    for ballot in table["ballots"]:
        marks = _marks(ballot) & staying
        new = {"approves": {o: [n for at, n in marks if at == o] for o in left}}
        if "power" in ballot:
            new["power"] = {o: ballot["power"][o] for o in left}
            if not any(new["power"].values()):
                return None
        ballots.append(new)
    if not any(office.get("power", 1) for office in offices):
        return None
    return Election.from_dict(table | {"offices": offices, "ballots": ballots})


def monotonicity(election, count):
    table, won = _file(election), _won(election, count(election))
    for voter, ballot in enumerate(table["ballots"]):
        for winner in won:
            changed = _with_marks(table, voter, _marks(ballot) | {winner})
            if winner not in _won(election, count(changed)):
                yield changed


def no_spoilers(election, count):
    everybody, won = set(election.slate.columns), _won(election, count(election))
    for loser in everybody - won:
        changed = _only(_file(election), everybody - {loser})
        whole = changed and len(changed.offices) == len(election.offices)
        if whole and _won(election, count(changed)) != won:
            yield changed


def online(election, count):
    offices, won = list(election.slate.seats), _won(election, count(election))
    for cut in range(1, len(offices)):
        staying = {c for c in election.slate.columns if c.office in offices[:cut]}
        changed = _only(_file(election), staying)
        if changed and _won(election, count(changed)) != won & staying:
            yield changed


def participation(election, count):
    table, before = _file(election), count(election)
    for voter, true in enumerate(voters(election)):
        if others := table["ballots"][:voter] + table["ballots"][voter + 1 :]:
            changed = Election.from_dict(table | {"ballots": others})
            if utility(true, count(changed)) > utility(true, before):
                yield changed


def _free_rides(election, count, move="unmark"):
    """Each try: the voter, the changed election, and what she gains by it."""
    table, before = _file(election), count(election)
    for voter, true in enumerate(voters(election)):
        marks = _marks(table["ballots"][voter])
        for winner in marks & _won(election, before):
            ballots = [marks - {winner}]
            if move == "switch":
                own = [c for c in election.slate.columns if c.office == winner[0]]
                ballots = [marks - set(own) | {other} for other in own if other != winner]
            for ballot in ballots:
                changed = _with_marks(table, voter, ballot)
                if winner in _won(election, after := count(changed)):
                    yield voter, changed, utility(true, after) - utility(true, before)
                    break


def no_free_riding(election, count):
    return (changed for _, changed, gain in _free_rides(election, count) if gain > 0)


def free_riders(election, count, move="unmark", effect="gain"):
    rides = list(_free_rides(election, count, move))
    gains = [voter for voter, _, gain in rides if gain > 0]
    losses = [voter for voter, _, gain in rides if gain < 0]
    if effect != "risk":
        return Fraction(len(set(gains if effect == "gain" else losses)), election.voters)
    risks = [Fraction(losses.count(v), (gains + losses).count(v)) for v in {*gains, *losses}]
    return sum(risks) / len(risks) if risks else None


def strategyproofness(election, count):
    table, before, columns = _file(election), count(election), election.slate.columns
    for voter, true in enumerate(voters(election)):
        for marked in itertools.product([False, True], repeat=len(columns)):
            changed = _with_marks(table, voter, set(itertools.compress(columns, marked)))
            if utility(true, count(changed)) > utility(true, before):
                yield changed


VIOLATIONS = {
    "monotonicity": monotonicity,
    "no-spoilers": no_spoilers,
    "online": online,
    "participation": participation,
    "no-free-riding": no_free_riding,
    "strategyproofness": strategyproofness,
}
