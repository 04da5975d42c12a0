"""What the tests of the rules share."""

import functools
import random

from execvote import Ballot, Election, Office
from execvote._plugins.judging import run_axiom
from execvote.host import Registry
from execvote_plugins.rules import GreedyOwa, execvote_rules

RULES = {rule.name: rule for rule in execvote_rules() if rule is not GreedyOwa}
"""The rules that need no option."""
shared_registry = functools.cache(Registry)


def status(election, winners, axiom, by=None):
    """As `execvote.check` gives it, without finding all plugins anew."""
    return run_axiom(shared_registry().choose("axioms", axiom), election, winners, 60, by).status


def scattered(seed, voters, offices, candidates, p, counts=(1,), twice=False):
    """Ballots with independent marks, so that nearly all differ."""
    rng, names = random.Random(seed), [f"c{c}" for c in range(candidates)]
    slate = [Office(f"o{o}", names) for o in range(offices)]
    ballots = [
        Ballot({o.name: [c for c in names if rng.random() < p] for o in slate}, rng.choice(counts))
        for _ in range(voters)
    ]
    return Election(slate, ballots, one_office_each=twice)


def party_lists(sizes, offices):
    """Parties of these sizes, each with its own candidate for every office."""
    names, titles = [f"p{p}" for p in range(len(sizes))], [f"o{o}" for o in range(offices)]
    ballots = [Ballot({o: [p] for o in titles}, size) for p, size in zip(names, sizes, strict=True)]
    return Election(dict.fromkeys(titles, names), ballots, one_office_each=False)


def written(ballots, power=None):
    """From "3× a ab -, 1× b b b": three voters approve a, then a and b, then nobody."""
    rows = [row.split() for row in ballots.split(",")]
    offices = {f"o{o}": ["a", "b", "c"] for o in range(len(rows[0]) - 1)}
    cast = [
        Ballot({o: list(m.strip("-")) for o, m in zip(offices, marks, strict=True)}, int(n[:-1]))
        for n, *marks in rows
    ]
    return Election(offices, cast, one_office_each=False).with_power(power)
