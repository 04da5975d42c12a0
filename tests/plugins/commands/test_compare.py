from execvote import OutOfTime
from execvote_plugins.rules import pav
from tests.support import ELECTIONS


def test_searches_get_less_time_by_default_and_a_repeated_rule_none(cli, monkeypatch):
    limits = {}

    def endless(rule, election, context):
        limits[rule.name] = context.seconds
        raise OutOfTime("too long.")

    monkeypatch.setattr(pav._Optimum, "elect", endless)
    rules = cli("compare", ELECTIONS / "toy.toml", "--json").json["rules"]
    assert limits == {"pav": 2, "max-nash": 0.5, "leximin": 0.5}
    assert rules["thiele"]["status"] == "undecided"
    cli("compare", ELECTIONS / "toy.toml", "--seconds", 7, "--set", "step=2")
    assert limits == dict.fromkeys(["pav", "thiele", "max-nash", "leximin"], 7)
