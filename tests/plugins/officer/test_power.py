"""A count in which offices differ in power."""

import pytest

from execvote import Ballot, Election, Office
from tests.support import ELECTIONS

RULES = ["power-phragmen", "local-search-power-pav"]


def two_sides(power, majority, minority):
    offices = [Office(f"o{n}", ["A", "B"], own) for n, own in enumerate(power)]
    sides = {"A": majority, "B": minority}
    ballots = [Ballot({o.name: [name] for o in offices}, count=n) for name, n in sides.items()]
    return Election(offices, ballots, one_office_each=False)


def test_a_violation_names_a_rule_that_then_avoids_it(cli, filed):
    path = filed(two_sides([10, 1, 10, 1], 5, 5))
    ran = cli("count", path, "--rule=greedy-pav", "--json").json
    assert ran["fairness"]["verdict"] == "holds"
    found = ran["power_fairness"]
    assert (found["axiom"], found["verdict"]) == ("power-pjr", "violated")
    assert found["guaranteed_by"] == ["power-phragmen"]
    text = cli("count", path, "--rule=greedy-pav").text
    assert "The rule power-phragmen guarantees it." in text
    better = cli("count", path, "--rule", "power-phragmen", "--json").json
    assert better["power_fairness"]["verdict"] == "holds"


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
    found = cli("count", path, "--rule=greedy-pav", "--json").json["power_fairness"]
    assert (found["axiom"], found["verdict"]) == ("power-ejr", "violated")
    assert found["guaranteed_by"] == ["local-search-power-pav"]
    better = cli("count", path, "--rule", "local-search-power-pav", "--json").json
    assert better["power_fairness"]["verdict"] == "holds"


def test_equal_power_adds_nothing(cli):
    ran = cli("count", ELECTIONS / "toy.toml", "--json").json
    assert ran["power_fairness"] is None


def test_changes_and_the_difference_from_separate_elections_are_put_in_words(cli):
    path = ELECTIONS / "pav-fails-pareto-objective.toml"
    text = cli("count", path, "--rule", "local-search-power-pav").text
    assert "Round 4: b1 wins o1 with 0.25 as her lead in points. This replaces a1." in text
    assert "and b1's 0.5." in text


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
    for key in "winners", "rounds":
        assert one[key] == other[key]
