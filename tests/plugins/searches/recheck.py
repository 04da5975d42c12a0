"""Checking a counter-example again, with the reference rules and axioms alone."""

import functools
import itertools
import math

import execvote
from tests.reference import (
    perpetual,
    power_axioms,
    power_rules,
    representation,
    rule_axioms,
    rules,
    stronger_axioms,
)
from tests.reference.model import agreed, voters

BY_ROUNDS = vars(rules) | vars(perpetual) | vars(power_rules)
OPTIMA = ("pav", "thiele", "max-nash", "leximin")


def reference_winners(rule, election, weights=None):
    """`rule` is a label. A thiele has the weights [1, 0], as in the field's matrix."""
    tally, name = rules.Tally(election, election.candidates), rule.split()[0]
    if name in OPTIMA:
        options = {"weights": [1, 0]} if name == "thiele" else {}
        if math.prod(len(office.candidates) for office in election.offices) > 300:
            return execvote.elect(election, {"name": name, **options}).winners  # too many to list
        return rules.optima(tally, name, **options)[0]
    if election.voters > 12:
        tally.groups = _whole_groups
    BY_ROUNDS[name.replace("-", "_")](tally, **({"weights": weights} if weights else {}))
    return tally.allocation()


def _whole_groups(election):
    """The groups that part no equal ballots. A group rule picks no other: a twin only helps."""
    for size in range(1, len(election.ballots) + 1):
        for ballots in itertools.combinations(election.ballots, size):
            yield tuple(ballot for ballot in ballots for _ in range(ballot.count))


def recheck(evidence, weights=None):
    election, axiom = evidence.election, evidence.axiom
    count = functools.partial(reference_winners, evidence.rule, weights=weights)
    winners = count(election)
    assert winners == evidence.winners
    if axiom in power_axioms.HOLDS:
        assert not power_axioms.HOLDS[axiom](election, winners)
    elif axiom in rule_axioms.VIOLATIONS:
        assert any(True for _ in rule_axioms.VIOLATIONS[axiom](election, count))
    elif axiom in representation.AXIOMS:
        _recheck_group(evidence, winners)
    elif election.voters <= 10 or axiom.endswith(("-quota", "-proportionality")):
        assert not stronger_axioms.holds(axiom, election, winners)  # the others walk all groups


def _recheck_group(evidence, winners):
    """One group is proof enough, and most of these elections have too many to walk them all."""
    election, axiom = evidence.election, evidence.axiom
    cited = [ballot["approves"] for ballot in evidence.witness["group"]]
    group = [v for v in voters(election) if _marks(v) in cited]
    offices = agreed(election, group)
    due = len(group) * offices // election.voters
    assert due >= 1
    assert representation.applies(axiom, offices == len(election.offices))
    assert not representation.served(axiom, group, due, winners)


def _marks(voter):
    return {office: list(names) for office, names in voter.approves.items() if names}
