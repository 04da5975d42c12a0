"""`count`, `replace` and `verify` against the slow reference, on elections that mix the terms."""

import json
import os
import random
from collections import Counter
from fractions import Fraction
from pathlib import Path

from tests.reference.terms import Association, Ballot

# In these few, each term changes some winner. Set the variable to try that many cases more.
MORE = int(os.environ.get("EXECVOTE_MORE_CASES", "0"))
SEEDS = [*range(16), 29, 38, 47, 87, *range(100, 100 + MORE)]
OPTION = "Re-open nominations"
PEOPLE = ["Ada", "Ben", "Cleo", "Dev", "Edda", "Finn", "Gus"]
WEIGHTS = ["1", "1", "2", "3", "0.5", "1.1", "7"]


def random_terms(rng, has_roll):
    def some(chance, **keys):
        return keys if rng.random() < chance else {}

    offices, has_power = [], rng.random() < 0.25
    for name in ["Chair", "Board", "Secretary", "Auditor"][: rng.randint(2, 4)]:
        names = rng.sample(PEOPLE, rng.choice([1, 2, 3, 3, 4]))
        if rng.random() < 0.3:
            names = [f"{person[0]}{ord(name[0])}" for person in names]
        offices.append(
            {"name": name, "candidates": names}
            | some(0.35, seats=rng.randint(1, min(3, len(names))))
            | some(0.2, withdrawn=[rng.choice(names)])
            | some(0.2, limit=rng.randint(1, 2))
            | some(0.25, first=True)
            | some(has_power, power=rng.randint(1, 4))
        )
    return (
        {"version": 1, "one_office_each": rng.random() < 0.7, "offices": offices}
        | {"unopposed": rng.choice(["declare", "declare", "count"])}
        | {"keep": rng.choice(["first", "last", "all"]), "anonymous": "none"}
        | some(has_roll, roll="members.csv")
        | some(0.4, quorum=rng.choice(["1/3", "1/2"]) if has_roll else rng.randint(3, 10))
        | some(0.75, reopen=OPTION)
        | some(0.4, weight_column="Votes")
        | some(0.15, limit_per_office=rng.randint(1, 2))
        | some(0.15, limit=rng.randint(3, 6))
        | some(0.4, tie_break="lot", seed=rng.randrange(100))
        | some(has_power, rule="greedy-power-pav")
    )


def random_case(seed):
    """The arguments of an `Association`."""
    rng = random.Random(seed)
    has_roll = rng.random() < 0.7
    terms = random_terms(rng, has_roll)
    option = [OPTION] if "reopen" in terms else []
    terms |= {"reopen_decides": "winners" if seed % 3 == 0 else "seats"} if option else {}
    chances = {
        office["name"]: {name: rng.choice([0, 0.4, 0.5, 0.6, 1]) for name in office["candidates"]}
        | {name: rng.choice([0, 0, 0.2, 0.5]) for name in option}
        for office in terms["offices"]
    }

    def ballot(voter, weighted):
        marks = {o: {n for n, p in own.items() if rng.random() < p} for o, own in chances.items()}
        return Ballot(voter, marks, Fraction(rng.choice(WEIGHTS) if weighted else 1))

    members, weighted = [f"m{10 * n}@example.org" for n in range(16)], "weight_column" in terms
    on_roll = weighted and has_roll and rng.random() < 0.6
    roll = {member: Fraction(rng.choice(WEIGHTS)) if on_roll else None for member in members}
    voters = [members[0], *rng.choices([*members, "stranger@example.com"], k=rng.randint(5, 16))]
    paper_voters = rng.sample(members[1:], rng.choice([0, 0, 2, 4]))
    on_paper = weighted and rng.random() < 0.5
    office = rng.choice(terms["offices"])
    case = {
        "terms": terms,
        "signed": [ballot(voter, weighted and not on_roll) for voter in voters],
        "paper": [ballot(None, on_paper) for _ in paper_voters[rng.randint(0, 1) :]],
        "roll": roll if has_roll else None,
        "paper_voters": paper_voters,
        "withdrawn": [(office["name"], office["candidates"][0])] * (rng.random() < 0.15),
    }
    if on_roll:
        pairs = zip(case["paper"], paper_voters, strict=False)
        case["paper"] = [own._replace(weight=roll[voter]) for own, voter in pairs]
    return case


def write_table(name, rows, rng):
    titles = rng.sample(list(rows[0]), len(rows[0]))
    lines = [titles, *([str(row[title]) for title in titles] for row in rows)]
    Path(name).write_text("".join(",".join(line) + "\n" for line in lines))
    return name


def written(rng, terms, signed, paper, roll, paper_voters, withdrawn):
    """Write the files of a case, and return the arguments of `count`."""

    def keys(table):
        return "".join(f"{k} = {json.dumps(v)}\n" for k, v in table.items() if k != "offices")

    def row(ballot, weighted, cells):
        cells |= {office: ";".join(sorted(names)) for office, names in ballot.marks.items()}
        return cells | ({"Votes": float(ballot.weight)} if weighted else {})

    offices = "".join(f"[[offices]]\n{keys(office)}" for office in terms["offices"])
    Path("terms.toml").write_text(keys(terms) + offices)
    on_roll = roll and None not in roll.values()
    if roll:
        rows = [{"Email": m} | ({"Votes": float(w)} if w else {}) for m, w in roll.items()]
        write_table("members.csv", rows, rng)
    weighted, files = "weight_column" in terms and not on_roll, {}
    for minute, ballot in enumerate(signed):
        cells = {"Email": ballot.voter, "Timestamp": f"2026-11-20 10:{minute:02}:00"}
        files.setdefault(rng.choice(["a.csv", "b.csv"]), []).append(row(ballot, weighted, cells))
    arguments = [write_table(name, rows, rng) for name, rows in files.items()]
    if paper:
        weighted = "weight_column" in terms
        rows = [row(ballot, weighted, {"id": n}) for n, ballot in enumerate(paper, 1)]
        Path("given.txt").write_text("\n".join(paper_voters))
        arguments += ["--paper", write_table("paper.csv", rows, rng), "--paper-voters", "given.txt"]
    arguments += [f"--withdrawn={office}={name}" for office, name in withdrawn]
    return [*arguments, "--terms", "terms.toml"]


def assert_agrees(ran, expected, seed):
    assert ran.status == 0, (seed, ran.err)
    found, name = ran.json, expected.name
    assert found["winners"] == {name(seat): who for seat, who in expected.winners.items()}, seed
    assert found["reopened"] == [name(s) for s in expected.seats if s in expected.reopened], seed
    assert [Fraction(step["score"]) for step in found["rounds"]] == expected.scores, seed


def terms_that_matter(case, expected):
    """The terms without which the winners would be others."""
    terms = case["terms"]

    def without(key):
        offices = [{k: v for k, v in office.items() if k != key} for office in terms["offices"]]
        return {k: v for k, v in terms.items() if k != key} | {"offices": offices}

    keys = ["quorum", "weight_column", "withdrawn", "reopen", "unopposed", "first", "limit"]
    for key in [*keys, "keep", "one_office_each", "tie_break"]:
        if Association(**case | {"terms": without(key)}).winners != expected.winners:
            yield key


def test_the_commands_agree_with_the_reference(cli):
    seen = Counter()
    for seed in SEEDS:
        case, rng = random_case(seed), random.Random(seed)
        expected, inputs = Association(**case), written(rng, **case)
        ran = cli("count", *inputs, "--save", "r.json", "--overwrite", "--json")
        assert_agrees(ran, expected, seed)
        assert ran.json["turnout"] == expected.turnout, seed
        seen.update(terms_that_matter(case, expected))
        for _ in range(2):
            if held := [seat for seat, name in expected.winners.items() if name]:
                seats = rng.sample(held, rng.randint(1, min(3, len(held))))
                flags = [f"--office={expected.name(seat)}" for seat in seats]
                flags += [f"--winner={expected.winners[seat]}" for seat in seats]
                expected.replace(seats)
                assert_agrees(cli("replace", "r.json", *flags, "--json"), expected, seed)
                seen["replaced together"] += sum(bool(expected.winners[s]) for s in seats) > 1
                seen["re-opened later"] += not expected.reopened.isdisjoint(seats)
        seen["recount"] += expected.recounts > 0
        assert cli("verify", "r.json", *inputs).status == 0, seed
    assert len(+seen) == 13, seen
