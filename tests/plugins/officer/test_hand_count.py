"""`count`, `replace` and the tally sheets against tellers who handle every note."""

import random
from collections import Counter

import pytest

from execvote import Context
from execvote.host import Registry
from execvote_plugins.officer.hand_count import sheets
from execvote_plugins.officer.poll import Poll
from execvote_plugins.officer.steps import count, replacement
from tests.reference.hand_count import Tellers
from tests.support import random_election


def strikes(tellers, seed, most):
    """Offices to vacate, one after another, while any has a winner."""
    rng = random.Random(seed)
    for _ in range(most):
        if held := [office for office, name in tellers.winners.items() if name]:
            yield rng.choice(held)


@pytest.mark.parametrize("twice", [False, True])
@pytest.mark.parametrize("tie_break", ["order", "lot"])
def test_every_sheet_is_what_tellers_find(twice, tie_break):
    registry = Registry()
    rule = registry.choose("rules", "greedy-pav", tie_break=tie_break)
    vacancies = 0
    for seed in range(150):
        election = random_election(seed, voters=14, offices=5, candidates=4, twice=twice)
        context = Context(seed, tie_break)
        tellers = Tellers(election, context.tie_order(election.slate)).count()
        steps = [count(Poll(election), rule, seed, 10)]
        assert steps[0].winners == tellers.winners
        for office in strikes(tellers, seed, 5):
            steps.append(replacement(steps, [office], registry, 10))
            assert steps[-1].winners == tellers.replace(office).winners
            vacancies += tellers.winners[office] is None
        stages = [stage for step in steps for stage in step.stages]
        made = [sheet for stage in stages for sheet in sheets(stage, stage.reweighting)]
        assert [(s.step.office, s.step.candidate, s.step.score) for s in made] == tellers.rounds
        for sheet, found in zip(made, tellers.sheets, strict=True):
            lines = [pile.lines for pile in sheet.piles]
            assert [
                (row.candidate, +Counter(dict(zip(lines, row.notes, strict=True))))
                for row in sheet.rows
            ] == [(candidate, Counter(notes)) for candidate, notes in found.items()]
            assert sum(pile.notes for pile in sheet.piles) == election.voters
            assert max(row.score for row in sheet.rows) == sheet.step.score
    assert vacancies > 50


def test_a_short_sheet_keeps_the_highest_sums_in_their_order():
    rule = Registry().choose("rules", "greedy-pav")
    for seed in range(20):
        election = random_election(seed, voters=14, offices=5, candidates=4)
        (stage,) = count(Poll(election), rule, seed, 10).stages
        short = sheets(stage, stage.reweighting, lambda piles: 2)
        for whole, part in zip(sheets(stage, stage.reweighting), short, strict=True):
            best = sorted(whole.rows, key=lambda row: -row.score)[:2]
            assert part.rows == [row for row in whole.rows if row in best]
            assert part.rows_left_out == len(whole.rows) - len(best)


@pytest.mark.parametrize("seed", range(8))
def test_the_commands_agree_with_the_tellers(cli, filed, seed):
    election = random_election(seed, voters=20, offices=5, candidates=4, twice=seed % 2 == 1)
    tellers = Tellers(election).count()
    result = cli("count", filed(election), "--save", "r.json", "--json").json
    assert result["winners"] == tellers.winners
    for office in strikes(tellers, seed, 3):
        holder = "--winner", result["winners"][office]
        result = cli("replace", "r.json", "--office", office, *holder, "--json").json
        assert result["winners"] == tellers.replace(office).winners
    assert [(r["office"], r["candidate"], r["score"]) for r in result["rounds"]] == [
        (office, name, str(weight)) for office, name, weight in tellers.rounds
    ]
    assert cli("verify", "r.json", "election.toml").status == 0
