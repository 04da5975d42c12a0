import attrs
import pytest

from execvote import Candidate, Context, Count, Election, Office
from execvote.host import Registry, run_rule
from execvote_plugins.officer import ties
from execvote_plugins.officer.stages import Stage, elected, resumes
from tests.support import random_election

AMPLE = 10**12


def counted(election, rule="greedy-pav"):
    rule = Registry().choose("rules", rule)
    return Stage(rule, election, 0, {}, run_rule(rule, election, Context()))


def path_of(outcome):
    return [Candidate(step.office, step.candidate) for step in outcome.rounds]


def every_count(count, path):
    """The outcome of each way to settle all ties after `path`, each counted from the start."""
    outcome = run_rule(count.rule, count.election, Context(favoured=dict(enumerate(path))))
    yield outcome
    for index in range(len(path), len(outcome.rounds)):
        for other in outcome.rounds[index].tied_with:
            yield from every_count(count, [*path_of(outcome)[:index], other])


def mattered(count, index):
    """By the definition: some other choice ends elsewhere, and never meets the real count."""
    slate, real = count.election.slate, path_of(count.outcome)

    def meets(path):
        return resumes(count.rule) and any(
            elected(slate, dict(path[:length])) == elected(slate, dict(real[:length]))
            for length in range(index + 1, len(path) + 1)
        )

    return any(
        elected(slate, outcome.winners) != elected(slate, count.outcome.winners)
        and not meets(path_of(outcome))
        for other in count.outcome.rounds[index].tied_with
        for outcome in every_count(count, [*real[:index], other])
    )


@pytest.mark.parametrize("twice", [False, True])
@pytest.mark.parametrize(
    "rule",
    [
        "greedy-pav",
        "independent",
        "perpetual-pav",
        "phragmen",
        {"name": "greedy-gjr", "fill": "random"},
        {"name": "greedy-thiele", "weights": [1, 0]},
    ],
    ids=str,
)
def test_answers_equal_trying_every_way(rule, twice):
    answers = set()
    for seed in range(60):
        count = counted(random_election(seed, offices=3 if twice else 4, twice=twice), rule)
        found = ties.analyse(count, 60, AMPLE)
        tied = [index for index, step in enumerate(count.outcome.rounds) if step.tied_with]
        assert [(tie.round, tie.changes_winners) for tie in found] == [
            (index + 1, mattered(count, index)) for index in tied
        ], seed
        for little, ample in zip(ties.analyse(count, 60, 0), found, strict=True):
            assert little.changes_winners in (None, ample.changes_winners), seed
        answers |= {tie.changes_winners for tie in found}
    assert True in answers


def test_an_example_has_the_winners_that_its_choice_gives():
    ballots = [{"x": ["a"], "y": ["c"]}, {"x": ["b"], "y": ["d"]}]
    (tie,) = ties.analyse(counted(Election({"x": ["a", "b"], "y": ["c", "d"]}, ballots)), 60)
    assert tie == ties.Tie(1, True, (("x", "b"),), {"x": "b", "y": "c"})


@pytest.mark.parametrize("rule", ["greedy-pav", "independent"])
def test_forty_uncontested_offices_need_no_search(rule):
    offices = {f"o{number}": [f"c{number}"] for number in range(40)}
    offices["Board"] = ["p", "q"]
    slate = [Office(office, names, seats=len(names)) for office, names in offices.items()]
    found = ties.analyse(counted(Election(slate, [offices] * 3), rule), 60)
    assert [tie.changes_winners for tie in found] == [False] * 41


def test_too_many_branches_are_said_to_be_so():
    offices = {f"o{number}": [f"a{number}", f"b{number}"] for number in range(30)}
    a, b = ({office: [names[side]] for office, names in offices.items()} for side in (0, 1))
    found = ties.analyse(counted(Election(offices, [a] * 100 + [b])), 60, 100_000)
    assert (found[0].changes_winners, found[-1].changes_winners) == (None, False)
    assert "Too many branches" in found[0].why_unknown


def test_nothing_is_claimed_of_a_rule_that_ignores_the_other_choice():
    @attrs.frozen
    class Stubborn:
        """The first contender wins."""

        name = "stubborn"

        def elect(self, election, context):
            count = Count(election, context)
            first, *others = count.contenders
            count.seat(first, tied_with=others)
            return count.outcome()

    election = Election({"x": ["a", "b"]}, [{"x": ["a", "b"]}])
    (tie,) = ties.analyse(counted(election, Stubborn), 60)
    assert tie.changes_winners is None
    assert "not tested" in tie.why_unknown


def test_nothing_is_claimed_of_a_tie_between_groups():
    offices = {"w": ["a"], "x": ["b"], "y": ["c"], "z": ["d"]}
    ballots = [{"w": ["a"], "x": ["b"]}, {"y": ["c"], "z": ["d"]}]
    count = counted(Election(offices, ballots), "greedy-partial-pjr")
    first = ties.analyse(count, 60)[0]
    assert (first.round, first.changes_winners) == (1, None)


def test_the_words_of_a_note_are_no_tie():
    election = Election(
        {"Posts tied with the unions": ["a"]}, [{}, {}, {"Posts tied with the unions": ["a"]}]
    )
    count = counted(election, "equal-shares")
    assert "tied with" in count.outcome.rounds[0].note
    assert ties.analyse(count, 60) == []


def test_a_tie_is_reported_of_a_group_that_finds_its_candidates_taken():
    voters = [
        {"a": "Pia", "e": "e1", "f": "f1", "g": "g1"},
        {"a": "a2", "b": "Quinn", "f": "f2", "g": "g2"},
        {"a": "a3", "b": "b3", "c": "Pia", "d": "Quinn"},
        {"e": "e4", "f": "f4", "g": "g4", "h": "h4"},
    ]
    offices = {o: [voter[o] for voter in voters if o in voter] for o in "abcdefgh"}
    ballots = [{office: [name] for office, name in voter.items()} for voter in voters]
    count = counted(Election(offices, ballots, one_office_each=True), "greedy-partial-jr")
    first, second, third, *_ = count.outcome.rounds
    assert (first.candidate, second.candidate, third.candidate) == ("Pia", "Quinn", "e4")
    assert "found its candidates taken. It tied with 1 other group" in second.note
    assert (first.other_tie, second.other_tie, third.other_tie) == (True, True, False)
