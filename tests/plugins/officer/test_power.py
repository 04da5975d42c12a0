"""A count in which offices differ in power."""

from fractions import Fraction

import pytest

from execvote import Ballot, Election, Office
from tests.reference.model import utility, voters
from tests.support import ELECTIONS, random_election

RULES = ["power-phragmen", "local-search-power-pav"]


def two_sides(power, majority, minority):
    offices = [Office(f"o{n}", ["A", "B"], own) for n, own in enumerate(power)]
    sides = {"A": majority, "B": minority}
    ballots = [Ballot({o.name: [name] for o in offices}, count=n) for name, n in sides.items()]
    return Election(offices, ballots, one_office_each=False)


def test_a_violation_names_a_rule_that_then_avoids_it(cli, filed):
    path = filed(two_sides([10, 1, 10, 1], 5, 5))
    ran = cli("count", path, "--json").json
    assert ran["fairness"]["verdict"] == "holds"
    assert [side["share_of_power"] for side in ran["power_shares"]] == [0.909091, 0.090909]
    found = ran["power_fairness"]
    assert (found["axiom"], found["verdict"]) == ("power-pjr", "violated")
    assert found["guaranteed_by"] == ["power-phragmen"]
    text = cli("count", path).text
    assert "The rule power-phragmen guarantees it." in text
    assert "for B (o0) 50.0% 9.1%" in text
    better = cli("count", path, "--rule", "power-phragmen", "--json").json
    assert better["power_fairness"]["verdict"] == "holds"
    assert [side["share_of_power"] for side in better["power_shares"]] == [0.5, 0.5]


def test_voters_own_power_is_judged_by_power_ejr(cli, filed):
    offices = {f"o{n}": [f"A{n}", f"B{n}"] for n in range(8)}
    ballots = [
        Ballot(
            {office: [names[side]] for office, names in offices.items()},
            power={office: 1 if n % 2 else 10 + side for n, office in enumerate(offices)},
        )
        for side in (0, 1)
    ]
    path = filed(Election(offices, ballots))
    found = cli("count", path, "--json").json["power_fairness"]
    assert (found["axiom"], found["verdict"]) == ("power-ejr", "violated")
    assert found["guaranteed_by"] == ["local-search-power-pav"]
    better = cli("count", path, "--rule", "local-search-power-pav", "--json").json
    assert better["power_fairness"]["verdict"] == "holds"


def test_equal_power_adds_nothing(cli):
    ran = cli("count", ELECTIONS / "toy.toml", "--json").json
    assert (ran["power_fairness"], ran["power_shares"]) == (None, None)


@pytest.mark.parametrize("power", ["objective", "subjective"])
def test_the_shares_are_those_of_the_sides_members(cli, filed, power):
    for seed in range(6):
        election = random_election(seed, voters=12, offices=4, power=power, twice=seed > 1)
        ran, left = cli("count", filed(election), "--json").json, voters(election)
        if election.power_setting == "equal":
            continue
        for side in ran["power_shares"]:
            seat = side["office"] and election.slate.seats[side["office"]][0]
            members = [v for v in left if not seat or side["candidate"] in v.approves[seat]]
            left = [voter for voter in left if voter not in members]
            total = sum(
                Fraction(utility(v, ran["winners"])) / sum(v.power.values()) for v in members
            )
            assert side["voters"] == len(members)
            assert side["share_of_power"] == pytest.approx(total / len(members), abs=1e-6)
        assert not left


def test_changes_and_the_difference_from_separate_elections_are_put_in_words(cli):
    path = ELECTIONS / "pav-fails-pareto-objective.toml"
    text = cli("count", path, "--rule", "local-search-power-pav").text
    assert "Round 4: b1 wins o1 with 1/4 (0.25) as her lead in points. This replaces a1." in text
    assert "and b1's 0.5. Those hold" in text


@pytest.mark.parametrize("rule", RULES)
def test_a_power_rule_reports_ties_and_serves_a_whole_term(cli, filed, rule):
    path = filed(two_sides([3, 2, 1], 5, 5))
    ran = cli("count", path, "--rule", rule, "--save", "r.json", "--json").json
    assert (ran["winners"]["o0"], ran["winners"]["o1"]) == ("A", "B")
    assert (ran["ties"][0]["round"], ran["ties"][0]["changes_winners"]) == (1, True)
    replaced = cli("replace", "r.json", "--office", "o0")
    assert f"B takes o0 in one more round of greedy-pav, since {rule} cannot" in replaced.text
    assert cli("verify", "r.json", path).status == 0


@pytest.mark.parametrize("rule", RULES)
def test_a_power_rule_counts_under_terms_with_decimal_weights(cli, write, rule):
    offices = "".join(
        f'[[offices]]\nname = "{name}"\ncandidates = ["A{power}", "B{power}"]\npower = {power}\n'
        for name, power in [("Chair", 3), ("Clerk", 2), ("Usher", 1)]
    )
    terms = write("t.toml", f'version = 1\nrule = "{rule}"\nweight_column = "Votes"\n{offices}')
    header, sides = "Chair,Clerk,Usher,Votes\n", ("A3,A2,A1,", "B3,B2,B1,")
    whole = write("whole.csv", f"{header}{sides[0]}6\n{sides[1]}5\n")
    split = write("split.csv", f"{header}{sides[0]}5.5\n{sides[0]}0.5\n{sides[1]}5\n")
    one, other = (cli("count", path, "--terms", terms, "--json").json for path in (whole, split))
    assert list(one["winners"].values())[:2] == ["A3", "B2"]
    for key in "winners", "rounds", "power_shares":
        assert one[key] == other[key]
