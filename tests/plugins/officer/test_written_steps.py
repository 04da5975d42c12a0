"""Following the steps on a page gives the program's result, whatever the flags and the terms."""

import csv
import json
import random
import re
from collections import Counter
from fractions import Fraction
from pathlib import Path

import pytest

from tests.reference.written_steps import Ballot, Readers
from tests.support import ROOT

PARTY, OPTION = ROOT / "contrib" / "party", "Reopen"


def page(name="r.html"):
    return Path(name).read_text("utf-8")


def office_of(seat):
    return re.sub(r" \(\d+\)$", "", seat)


def assert_same(readers, result):
    assert sorted(readers.winners) == sorted(
        (office_of(seat), name) for seat, name in result["winners"].items() if name
    )
    assert readers.rounds == [
        (office_of(r["office"]), r["candidate"], Fraction(r["score"])) for r in result["rounds"]
    ]
    assert +Counter(readers.reopened) == Counter(map(office_of, result["reopened"]))


def rows_of(path):
    return list(csv.DictReader(path.read_text("utf-8").splitlines()))


@pytest.mark.parametrize("limit", [["--limit-per-office", 1], ["--limit", 4], []])
def test_the_party(cli, limit):
    nominees = rows_of(PARTY / "nominees.csv")
    offices = {office: (1, [r[office] for r in nominees if r[office]]) for office in nominees[0]}
    ballots = [
        Ballot(row["Email Address"], [(o, n) for o in offices for n in row[o].split(";") if n])
        for row in rows_of(PARTY / "responses.csv")
    ]
    flags = "--nominees", PARTY / "nominees.csv", "--roll", PARTY / "members.txt", "--keep", "last"
    flags += "--ignore", "I confirm that I am a member", "--read", "write_ins=strike"
    ran = cli("count", PARTY / "responses.csv", *flags, *limit, "--report", "r.html", "--json")
    roll = dict.fromkeys((PARTY / "members.txt").read_text().split())
    readers = Readers(page(), offices, ballots, roll)
    assert_same(readers, ran.json)
    if limit == ["--limit-per-office", 1]:
        assert {("Defense", "Ben"), ("Health", "Dev")} <= set(readers.winners)


def test_an_election_file_loses_only_the_names_past_the_limit(cli, write):
    offices = {"A": (1, ["a1", "a2"]), "B": (1, ["b1", "b2"])}
    marks = [[("B", "b2"), ("A", "a1")]] * 3 + [[("A", "a2")]] * 2 + [[("B", "b1")]]
    text = "".join(
        f'[[offices]]\nname = "{o}"\ncandidates = {n}\n' for o, (_, n) in offices.items()
    )
    for ballot in marks:
        text += f"[[ballots]]\napproves = {{ {', '.join(f'{o} = {[n]}' for o, n in ballot)} }}\n"
    ran = cli("count", write("e.toml", text), "--limit", 1, "--report", "r.html", "--json")
    assert ran.json["winners"] == {"A": "a2", "B": "b2"}
    assert_same(Readers(page(), offices, [Ballot("v", ballot) for ballot in marks]), ran.json)


def random_terms(rng):
    """Top-level keys, and the offices' tables. Names recur where a person may win only once."""

    def sometimes(chance=0.5, **keys):
        return keys if rng.random() < chance else {}

    one_each = rng.random() < 0.6
    top = {"version": 1, "one_office_each": one_each, "roll": "roll.csv"}
    top |= {"unopposed": rng.choice(["declare", "declare", "count"])}
    top |= {"keep": rng.choice(["first", "last", "all"]), "write_ins": "strike"}
    top |= sometimes(0.7, reopen=OPTION) | sometimes(0.4, weight_column="Votes")
    top |= sometimes(0.3, quorum=rng.choice(["1/3", "9/10", 12, 19]))
    top |= sometimes(0.3, limit=5) | sometimes(0.3, limit_per_office=2)
    top |= sometimes(0.3, tie_break="lot", seed=rng.randrange(99))
    top |= sometimes(0.2, rule="greedy-thiele", set=["in_order=true", "step=1"])
    offices = []
    for name in "Chair", "Clerk", "Board", "Audit":
        names = rng.sample(["Ada", "Ben", "Cleo", "Dev", "Edda"], rng.choice([2, 3, 3, 4]))
        names = [f"{name}son"] if rng.random() < 0.2 else names
        office = {"name": name, "candidates": names, "seats": rng.choice([1, 1, 2])}
        office |= sometimes(0.25, first=True) | sometimes(0.25, limit=rng.choice([1, 3]))
        offices.append(office | sometimes(0.25, withdrawn=[rng.choice(names)]))
    return top, offices


def write_election(rng, write):
    """The files of a seeded election under random terms, and what the tellers get of it."""
    top, tables = random_terms(rng)

    def lines(table):
        return "".join(f"{key} = {json.dumps(value)}\n" for key, value in table.items())

    write("terms.toml", lines(top) + "".join(f"[[offices]]\n{lines(table)}" for table in tables))
    offices = {table["name"]: (table["seats"], table["candidates"]) for table in tables}
    odds = {(o, n): rng.uniform(0.15, 0.55) for o, (_, names) in offices.items() for n in names}
    odds |= {(office, OPTION): rng.choice([0, 0.2, 0.3]) * ("reopen" in top) for office in offices}
    odds |= {("Chair", "Zebedee"): 0.05}

    def cast(voter):
        return Ballot(voter, [mark for mark, chance in odds.items() if rng.random() < chance])

    def cells(ballot):
        return ",".join(";".join(n for o, n in ballot.marks if o == office) for office in offices)

    members = [f"member{number:02}@example.org" for number in range(22)]
    roll = {member: Fraction(rng.choice(["1", "1", "2", "0.5"])) for member in members}
    online = [cast(voter) for voter in [*members[2:15], "guest@example.com", *members[5:7]]]
    paper, on_paper = [cast(None) for _ in range(4)], members[:4]
    write("roll.csv", "Email,Votes\n" + "".join(f"{m},{float(v)}\n" for m, v in roll.items()))
    write("on-paper.txt", "\n".join(on_paper))
    rows = (f"2027-03-01 10:{n:02}:00,{b.voter},{cells(b)}\n" for n, b in enumerate(online))
    write("online.csv", f"Timestamp,Email,{','.join(offices)}\n{''.join(rows)}")
    rows = (f"{n},{cells(b)}\n" for n, b in enumerate(paper, 1))
    write("paper.csv", f"id,{','.join(offices)}\n{''.join(rows)}")
    return offices, online + paper, roll, on_paper


@pytest.mark.parametrize("seed", range(24))
def test_elections_with_terms(cli, write, seed):
    rng = random.Random(seed)
    given = write_election(rng, write)
    files = "online.csv", "--paper", "paper.csv", "--paper-voters", "on-paper.txt"
    outputs = "--save", "r.json", "--report", "r.html", "--accept", "Made up", "--json"
    ran = cli("count", *files, "--terms", "terms.toml", *outputs)
    assert ran.status == 0, ran.err
    readers, result = Readers(page(), *given), ran.json
    assert_same(readers, result)
    assert len(readers.notes) == result["turnout"]["counted"]
    if seed % 4 == 0:  # the steps that were printed before the vote are the same
        assert cli("ballot", "--terms", "terms.toml", "--out", "b.html").status == 0
        assert Readers(page("b.html"), *given).rounds == readers.rounds
    for size in 2, 1:
        held = [(seat, name) for seat, name in result["winners"].items() if name]
        if leaving := rng.sample(held, min(size, len(held))):
            offices = (part for seat, _ in leaving for part in ("--office", seat))
            result = cli("replace", "r.json", *offices, "--json").json
            readers.replace([(office_of(seat), name) for seat, name in leaving])
            assert_same(readers, result)
