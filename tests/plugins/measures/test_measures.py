from fractions import Fraction
from statistics import mean

import pytest

from execvote._plugins.measuring import run_measure
from execvote.host import Registry
from tests.reference.model import utility, voters, wins
from tests.support import random_allocation, random_election


@pytest.mark.parametrize("power", ["equal", "objective", "subjective"])
def test_measures_equal_their_definitions(power):
    measures = {choice.name: choice for choice in Registry().defaults("measures")}
    measures["marked"] = Registry().choose("measures", {"name": "satisfaction", "among": "marked"})
    for seed in range(80):
        election = random_election(seed, power=power, twice=seed % 4 == 0)
        winners = random_allocation(election, seed)
        won = [len(wins(voter, winners)) for voter in voters(election)]
        shares = [utility(v, winners) / sum(v.power.values()) for v in voters(election)]
        gaps = mean(abs(a - b) for a in shares for b in shares)
        expected = {
            "satisfaction": mean(Fraction(s, len(winners)) for s in won),
            "unrepresented": Fraction(won.count(0), len(won)),
            "all-represented": all(won),
            "utility": mean(shares),
            "gini": gaps and gaps / (2 * mean(shares)),
        }
        marked = [sum(map(bool, voter.approves.values())) for voter in voters(election)]
        if any(marked):
            expected["marked"] = mean(Fraction(s, m) for s, m in zip(won, marked, strict=True) if m)
        for name, value in expected.items():
            assert run_measure(measures[name], election, winners, 1, None)[0] == float(value)
