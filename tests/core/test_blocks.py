"""The harness gives the same results through blocks as one election at a time."""

import os

import numpy as np
import pytest

import execvote
from execvote import Block, Count, Election, NotApplicable, Witness, testing
from execvote._harness import columns, jobs


class Popular:
    """Each office to its most approved candidate."""

    name = "popular"

    def elect(self, election, context):
        count = Count(election, context)
        for office in election.offices:
            if contenders := count.contenders_for(office.name):
                count.seat_highest(election.approvals, contenders)
        return count.outcome()


class QuickPopular(Popular):
    def elect_block(self, block, context):
        winners = block.approvals.argmax(axis=1)
        winners[0, block.approvals[0, 0] == 2] = Block.UNSURE
        return winners


class Everybody:
    name = "everybody"

    def check(self, election, winners, context):
        return Witness("Somebody is left out.") if election.satisfaction(winners)[0] else None


class QuickEverybody(Everybody):
    def check_block(self, block, winners, context):
        verdicts = block.won(winners).any(axis=0).all(axis=0)
        return np.where(winners[0] == 1, Block.UNSURE, verdicts)


class Wins:
    name = "wins"

    def by_ballot(self, election, winners):
        return [sum(winners[o] in b.approves[o] for o in winners) for b in election.ballots]


class QuickWins(Wins):
    def by_ballot_block(self, block, winners):
        return block.won(winners).sum(axis=0)


class Coin:
    name = "coin"

    def generate(self, slate, voters, rng):
        marks = rng.random((voters, len(slate.columns))) < 0.3
        return Election.from_marks(slate, marks, groups={"few": slice(2), "many": slice(3, None)})


class QuickCoin(Coin):
    def generate_block(self, slate, voters, rngs):
        marks = np.array([rng.random((voters, len(slate.columns))) < 0.3 for rng in rngs])
        place = np.arange(voters)[:, None]
        groups = {"few": place < 2, "many": place >= 3}
        return Block(slate, Block.from_marks(slate, marks).marks, groups=groups)


def run(generator=Coin, rule=Popular, axiom=Everybody, measure=Wins, out=None, jobs=0, **more):
    spec = {
        "elections": 60,
        "by_group": True,
        "rules": [rule, "greedy-gjr"],
        "axioms": [axiom],
        "measures": [measure],
        "scenarios": [{"generator": generator, "voters": 6, "offices": 3, "candidates": 2}],
        "search": {"methods": []},
    }
    executor = {"name": "processes", "jobs": jobs} if jobs else "inline"
    return execvote.run(spec | more, out=out, executor=executor)


def content(results):
    return results.scenarios, results.election_records(), [e.status for e in results.matrix]


QUICK = {
    "generator": QuickCoin,
    "rule": QuickPopular,
    "axiom": QuickEverybody,
    "measure": QuickWins,
}


@pytest.mark.parametrize("quick", [*([kind] for kind in QUICK), list(QUICK)])
@pytest.mark.parametrize("blanks", [True, False])
def test_any_mix_of_paths_gives_the_same(quick, blanks):
    domain = {"blanks": blanks}
    slow, mixed = run(domain=domain), run(domain=domain, **{kind: QUICK[kind] for kind in quick})
    assert content(mixed) == content(slow)
    assert [e.elections for e in mixed.matrix] == [e.elections for e in slow.matrix]
    assert mixed.settings["in_blocks"]["rules"]["popular"] == ("rule" in quick)
    assert mixed.settings["in_blocks"]["generators"] == {"coin": "generator" in quick}


def test_the_size_of_blocks_workers_and_resuming_change_nothing(monkeypatch, tmp_path):
    expected = content(run())
    monkeypatch.setattr(columns, "WINDOW", 25)
    monkeypatch.setattr(jobs, "BLOCK_MARKS", 7 * 36)
    run(**QUICK, out=tmp_path, elections=33, measures=[])
    run(**QUICK, out=tmp_path, elections=71, axioms=[])
    assert content(run(**QUICK, out=tmp_path, jobs=2)) == expected


class Picky(QuickPopular):
    """Fails where nobody approves the first candidate."""

    def fail(self):
        raise KeyError("nobody")

    def elect(self, election, context):
        if not election.approvals[election.candidates[0]]:
            self.fail()
        return super().elect(election, context)

    def elect_block(self, block, context):
        if not block.approvals[0, 0].all():
            self.fail()
        return super().elect_block(block, context)


class Deadly(Picky):
    def fail(self):
        os._exit(3)


@pytest.mark.parametrize(("rule", "workers"), [(Picky, 0), (Deadly, 1)])
def test_a_failure_in_a_block_is_blamed_on_its_own_elections(rule, workers):
    drawn = (execvote.generate(Coin, 6, 3, 2, number=number) for number in range(25))
    bad = [number for number, e in enumerate(drawn) if not e.approvals[e.candidates[0]]]
    results = run(QuickCoin, rule, jobs=workers, elections=25)
    records = results.election_records()
    assert [r["election"] for r in records if r["everybody"] == "error"] == bad != []
    assert results.failures[0].where.endswith(f"election {bad[0] + 1}")
    assert results.warnings == ()


def test_a_twin_that_fails_alone_costs_only_time_and_is_named():
    class Sloppy(Popular):
        def elect_block(self, block, context):
            return block.approvals

    results = run(rule=Sloppy)
    assert content(results) == content(run())
    assert ['"popular"' in warning for warning in results.warnings] == [True]


def test_a_twin_lapses_when_a_subclass_changes_the_rule_and_under_a_lot():
    class Changed(QuickPopular):
        def elect(self, election, context):
            raise NotApplicable("never")

    assert run(rule=Changed).scenarios[0].cells[0].not_applicable == 60
    assert content(run(rule=QuickPopular, tie_break="lot")) == content(run(tie_break="lot"))


@pytest.mark.parametrize("kind", QUICK)
def test_the_kit_compares_the_two_paths(kind):
    check, quick = getattr(testing, f"check_{kind}"), QUICK[kind]
    name = next(name for name in vars(quick) if name.endswith("_block"))

    def backwards(self, *arguments):
        answer = getattr(quick, name)(self, *arguments)
        if isinstance(answer, Block):
            return Block(answer.slate, answer.marks[..., ::-1], groups=answer.groups)
        return answer[..., ::-1]

    effort = {} if kind == "generator" else {"examples": 20}
    check(quick, **effort)
    with pytest.raises(AssertionError, match="in a block"):
        check(type("Wrong", (quick,), {name: backwards}), **effort)
