"""Pabulib's points and categories, and the forms that PrefLib's lines take."""

import random

import pytest

from execvote import InputError
from tests.plugins.formats.helpers import approvals, warned


def budget(*votes, kind="scoring", meta="", categories=("x",) * 4, titles="voter_id;vote;points"):
    projects = "".join(f"{n};5;{category}\n" for n, category in enumerate(categories, 1))
    rows = "".join(f"{n};{vote}\n" for n, vote in enumerate(votes))
    kind = f"vote_type;{kind}\n" if kind else ""
    return (
        f"META\nkey;value\n{kind}{meta}PROJECTS\nproject_id;cost;category\n{projects}"
        f"VOTES\n{titles}\n{rows}"
    )


def approved(reading):
    return "".join(name for name, n in approvals(reading)["x"].items() if n)


@pytest.mark.parametrize(
    ("content", "projects", "tie"),
    [
        (budget("1,2,3;1,9,10"), "23", False),
        (budget("1,2,3;1,9,10", kind=""), "23", False),
        (budget("1,2,3;0.0,2.5,-1"), "2", False),
        (budget("1,2,3;5,5,1"), "12", False),
        (budget("1,2,3,4;3,5,3,1"), "123", True),
        (budget("1,2,3,3;3,4,2,2", kind="cumulative"), "23", False),
        (budget("1,2;2,5", meta="default_score;3\n"), "2", False),
        (budget("None;None", "4;1"), "4", False),
        (budget("3,3,1,2;", kind="ordinal"), "13", False),
    ],
)
def test_points_decide_and_not_the_order(read, content, projects, tie):
    reading = read(content, approve_top=2)
    assert (approved(reading), reading.unsettled) == (projects, ())
    assert (warned(reading, "tie", "line 12"), len(reading.warnings)) == (tie, tie)


def test_a_project_is_approved_if_fewer_than_n_beat_it(read):
    rng = random.Random(1)
    ballots = [{p: rng.randint(0, 3) for p in rng.sample("1234", 3)} for _ in range(60)]
    votes = [f"{','.join(b)};{','.join(map(str, b.values()))}" for b in ballots]
    expected = {
        p: sum(b.get(p, 0) > 0 and sum(s > b[p] for s in b.values()) < 2 for b in ballots)
        for p in "1234"
    }
    assert approvals(read(budget(*votes), approve_top=2)) == {"x": expected}


def test_categories_are_a_set_and_none_is_none(read):
    content = budget("1,2,3;", kind="approval", categories=("b,a", "A, b", "None", ""))
    assert approvals(read(content)) == {"b,a": {"1": 1, "2": 1}, "(none)": {"3": 1, "4": 0}}


def club(*lines, categories=("Yes", "No"), names=("Ada", "Ben", "Cy"), meta=""):
    return (
        f"# TITLE: x\n{meta}"
        + "".join(f"# CATEGORY NAME {n}: {name}\n" for n, name in enumerate(categories, 1))
        + "".join(f"# ALTERNATIVE NAME {n}: {name}\n" for n, name in enumerate(names, 1))
        + "\n".join(lines)
    )


@pytest.mark.parametrize("line", ["3.0: {1, 2}, 3", "3: {1,2},3,", "3: {1,2,}, {3,} ,", "3:{01,2}"])
def test_a_line_as_tools_write_it(read, line):
    reading = read(club(line, "1:", meta="# NUMBER VOTERS: 4.0\n"))
    assert (approvals(reading), reading.warnings) == ({"x": {"Ada": 3, "Ben": 3, "Cy": 0}}, ())


def test_a_line_that_nobody_cast_is_set_aside(read):
    reading = read(club("0: 1,2", "2: 2,1"))
    assert (reading.election.voters, approved(reading)) == (2, "Ben")
    assert warned(reading, "line 7", "count is 0")


def test_namesakes_stay_apart(read):
    reading = read(club("2: 1", "1: 2", names=("Elm", "ELM", "")))
    assert approvals(reading) == {"x": {"Elm (1)": 2, "ELM (2)": 1, "3": 0}}
    assert warned(reading, '"Elm (1)"')


def test_the_approving_categories_can_be_named(read, stop):
    content = club("1: 1,2,3", categories=("-1 point", "0 points", "1 point"))
    assert "approved=1 point" in stop(content, approve_top=1)
    reading = read(content, approved=["1 point"])
    assert (approved(reading), reading.unsettled) == ("Cy", ())
    assert approved(read(club("1: 1,2", categories=("Nein", "Ja")))) == "Ben"


def test_a_tie_across_the_line_of_a_ranking_is_reported(read):
    content = club("1: 1,2,3", "1: 1,{2,3}", categories=(), meta="# DATA TYPE: toc\n")
    assert warned(read(content, approve_top=2), "tie", "line 7.")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (budget("1;", kind="approval", meta="num_votes;2\n"), "cut short"),
        (budget("1,2;3,0", kind="approval"), '"points" is not used'),
        (budget("1;1", "2;7", kind="approval", titles="voter_id;vote;weight"), '"weight"'),
        (club("2: 1,2", meta="# NUMBER VOTERS: 3\n"), "cut short"),
    ],
)
def test_what_is_lost_or_not_used_stops_until_it_is_accepted(read, stop, content, cause):
    assert cause in stop(content)
    assert cause in read(content, accept="I know").unsettled[0]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (budget("1;1", "1,2;3"), "line 13: points"),
        (budget("1;many"), 'line 12: points: expected a number.*"many"'),
        (budget("1,2", titles="voter_id;vote"), '"points"'),
        (budget("1;1") * 2, "line 13: the section META comes a second time"),
        (club("2.5: 1,2"), 'line 7.*"2.5"'),
        (club("2: 1,2,3"), "line 7: it has 3 categories, where the file has 2"),
        (club("2: {1,,2}"), "line 7: expected a count"),
        (club("# ALTERNATIVE NAME 3: Di", "1: 1"), "line 7: ALTERNATIVE NAME 3 comes a second"),
    ],
)
def test_a_fault_is_named_with_its_line(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content, approve_top=1)


def test_preflibs_weights_are_read_from_the_file_that_its_header_names(read, stop, write):
    content = club("2: 1,2", "1: 2,1", meta="# RELATED FILES: w.dat\n")
    assert "weights=false" in stop(content)
    assert read(content, weights=False).election.voters == 3
    write("w.dat", "# DATA TYPE: dat\n2,1: 90\n1,2: 3, 4\n")
    assert list(approvals(read(content)).values()) == [{"Ada": 7, "Ben": 90, "Cy": 0}]
    write("w.dat", "2,1: 90\n1,2: 3\n")
    assert "one weight for each voter" in stop(content)


def test_categories_whose_names_do_not_say_which_approves_are_declared(read, stop):
    content = club("1: 1,2", categories=("Bad", "Good"))
    assert "approved=Good" in stop(content)
    assert approved(read(content, approved=["Good"])) == "Ben"
