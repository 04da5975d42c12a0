"""Every built-in's path for blocks, against the slow references or its path for one election."""

import functools
import math
from collections import Counter
from fractions import Fraction

import attrs
import numpy as np
import pytest

from execvote import Block, Context, NotApplicable, Office, Outcome, Slate
from execvote._model.streams import stream
from execvote._plugins.blocks import takes_blocks
from execvote._plugins.judging import Judge
from execvote._plugins.measuring import measure_block, run_measure
from execvote.harness import RuleRun, allocation, check_block, elect_block
from execvote_plugins.generators import drawn
from execvote_plugins.toolkit import Reweighting, Stateful
from tests.plugins.rules.samples import RULES, shared_registry
from tests.plugins.rules.test_definitions import REFERENCES
from tests.reference import rule_axioms
from tests.reference.rules import Tally

VERDICTS = {Block.HOLDS: "holds", Block.VACUOUS: "vacuous", Block.VIOLATED: "violated"}


def choose(kind, name, **options):
    return shared_registry().choose(kind, {"name": name} | options)


def quick(kind):
    return [choice.name for choice in shared_registry().defaults(kind) if takes_blocks(choice)]


def slate_of(widths):
    return Slate([Office(f"o{o}", range(width)) for o, width in enumerate(widths)], False)


@functools.cache
def block_of(voters, widths, size):
    """Elections with blanks, vacancies, camps, candidates with the same approvers, and ties."""
    rng = stream(voters, widths)
    marks = rng.random((size, voters, sum(widths))) < rng.choice([0.15, 0.4, 0.7], (size, 1, 1))
    marks[::2] = marks[::2, np.arange(voters) % 7 % 3]
    marks[1::4, :, 1] = marks[1::4, :, 0]
    marks[::5, :, widths[0] : sum(widths[:2])] = False
    return attrs.evolve(Block.from_marks(slate_of(widths), marks), seeds=lambda: range(size))


def blocks(size):
    shapes = [(1, (2,)), (4, (2,) * 5), (6, (3, 1, 2, 4)), (9, (3, 2) * 4)]
    return [block_of(voters, widths, size) for voters, widths in shapes]


def each(block, winners):
    for index, column in enumerate(winners.T.tolist()):
        if Block.UNSURE not in column:
            yield index, block.election(index), allocation(block.slate, column)


RULE_CASES = [
    *((name, {}) for name in quick("rules") if name != "random-serial-dictator"),
    *(("greedy-owa", {"top": top}) for top in (0, 2, 5, 99)),
    *(("greedy-thiele", {"exponent": x, "in_order": x > 7}) for x in (0.25, 7, 7.5, 40)),
    ("greedy-thiele", {"weights": [0, 1]}),
]


@pytest.mark.parametrize(("name", "options"), RULE_CASES)
def test_a_rule_follows_its_definition(name, options):
    rule, sure = choose("rules", name, **options), 0
    for block in [*blocks(20), block_of(12, (2,) * 24, 3)]:
        for _, election, winners in each(block, elect_block(rule, block, Context())):
            tally = Tally(election, election.candidates)
            REFERENCES[name.replace("-", "_")](tally, **options)
            assert winners == tally.allocation(), election.to_dict()
            sure += 1
    assert sure > 55


@pytest.mark.parametrize("name", quick("rules"))
def test_a_rule_gives_its_own_winners_where_small_numbers_end(name):
    rule = choose("rules", name)
    for block in [*blocks(8), block_of(30, (2,) * 70, 4), block_of(300, (12, 3) * 3, 4)]:
        if (name, block.voters) == ("perpetual-consensus", 300):
            with pytest.raises(NotApplicable, match="64 bits"):
                elect_block(rule, block, Context())
            continue
        for index, election, winners in each(block, elect_block(rule, block, Context())):
            assert winners == rule.plugin.elect(election, Context(index)).winners


class Nearly(Reweighting):
    """No float tells these weights apart."""

    def weight(self, winners):
        return 1 + Fraction((-1) ** winners, 10**30 + winners)


class Vanishing(Reweighting):
    def weight(self, winners):
        return Fraction(1, 10 ** (200 * winners))


class Spiteful(Stateful):
    start = ()

    def weight(self, last):
        return Fraction(1 - 2 * sum(last), 1 + len(last))

    def update(self, last, won):
        return (*last, won)[-3:]


@pytest.mark.parametrize("rule", [Nearly(), Vanishing(), Spiteful()])
def test_odd_weights_are_exact(rule):
    for block in blocks(30):
        for _, election, winners in each(block, rule.elect_block(block, Context())):
            assert winners == rule.elect(election, Context()).winners


@pytest.mark.parametrize("rule", [Nearly(), Vanishing(), RULES["greedy-pav"]()])
def test_floats_narrow_a_long_count_and_change_no_round(rule):
    def watched(candidates, scores, scale, high):  # a search must see every score
        return candidates[scores.index(max(scores))]

    for index in range(3):
        election = block_of(5, (2,) * 32, 3).election(index)
        for seated in {}, {"o2": "0", "o1": None}:
            narrow, full = (
                rule.elect(election, Context(seated=seated, steer=steer)).rounds
                for steer in (None, watched)
            )
            assert [(r.office, r.candidate, r.score) for r in narrow] == [
                (r.office, r.candidate, r.score) for r in full
            ]


@pytest.mark.parametrize(
    ("name", "method"),
    [
        *(("perpetual-reset", method) for method in ("score", "choose", "settle")),
        ("perpetual-consensus", "weight"),
        ("perpetual-nash", "update"),
        ("perpetual-equality", "choose"),
        ("greedy-gjr", "serve"),
    ],
)
def test_a_subclass_that_changes_a_step_is_counted_alone(name, method):
    changed = type("Changed", (RULES[name],), {method: lambda *arguments: 0})
    with pytest.raises(NotApplicable):
        changed().elect_block(blocks(8)[1], Context())


@pytest.mark.parametrize("name", quick("axioms"))
def test_an_axiom_gives_its_own_verdicts(name):
    axiom, seen = choose("axioms", name), Counter()
    about_rule = getattr(axiom.plugin, "needs_rule", False)
    by = RuleRun(shared_registry().choose("rules", Erratic), 0)
    for block in [*blocks(20)[: 3 if about_rule else None], block_of(3, (2, 2), 60)]:
        winners = elect_block(by.rule, block, Context())
        context = by.block_context(block, winners, math.inf)
        if not about_rule:  # few winners make many violations
            winners[stream(1).random(winners.shape) < np.linspace(0, 1, len(block))] = Block.VACANT
        verdicts = check_block(axiom, block, winners, context)
        for index, election, own in each(block, winners):
            if about_rule:
                count = functools.partial(by.count, seconds=math.inf)
                slow = "violated" if any(rule_axioms.VIOLATIONS[name](election, count)) else "holds"
                assert Judge(election, math.inf).verdict(axiom, own, by).status == slow
            else:
                verdict = Judge(election, math.inf).verdict(axiom, own)
                slow = "vacuous" if verdict.vacuous else verdict.status
            assert VERDICTS.get(verdicts[index], slow) == slow, election.to_dict()
            seen[verdicts[index]] += 1
    assert min(seen[Block.HOLDS], seen[Block.VIOLATED]) > 2, seen
    assert seen[Block.UNSURE] < 30


class Erratic:
    """The most approved win, or if a checksum of the election says so, the least approved."""

    name = "erratic"

    def elect_block(self, block, context):
        odd = (block.approvals.sum(axis=(0, 1)) + len(block.slate.columns)) % 4 == 0
        scores = np.where(odd, block.voters + 1 - block.approvals, block.approvals)
        return (scores * (block.approvals > 0)).argmax(axis=1)

    def elect(self, election, context):
        block = Block.of([election])
        return Outcome(allocation(block.slate, self.elect_block(block, context)[:, 0].tolist()))


MEASURE_CASES = [
    *((name, {}) for name in quick("measures") if name != "free-riders"),
    ("satisfaction", {"among": "marked"}),
    ("satisfaction-quantile", {"q": "1/3"}),
]


@pytest.mark.parametrize(("name", "options"), MEASURE_CASES)
def test_a_measure_gives_the_very_same_floats(name, options):
    measure = choose("measures", name, **options)
    for block in [*blocks(40), block_of(150, (3,) * 12, 6), block_of(40, (2,) * 30, 6)]:
        winners = elect_block(choose("rules", "perpetual-reset"), block, Context())
        values, _ = measure_block(measure, block, winners, Context(), False)
        for index, election, own in each(block, winners):
            if options.get("among") and not election.marks.any():
                assert math.isnan(values[index])
            else:
                assert values[index] == run_measure(measure, election, own, math.inf, None)[0]


@pytest.mark.parametrize("move", ["unmark", "switch"])
@pytest.mark.parametrize("rule", ["perpetual-pav", Erratic])
def test_free_riders_follows_its_definition_on_every_path(rule, move):
    by, seen = RuleRun(shared_registry().choose("rules", rule), 0), set()
    count = functools.cache(lambda election: by.count(election, math.inf))
    for block in blocks(12)[:3]:
        winners = elect_block(by.rule, block, Context())
        for effect in "gain", "loss", "risk":
            measure = choose("measures", "free-riders", move=move, effect=effect)
            context = by.block_context(block, winners, math.inf)
            values, _ = measure_block(measure, block, winners, context, False)
            for index, election, own in each(block, winners):
                quick, slow = (
                    list(measure.plugin.by_ballot(election, own, context))
                    for context in (by.context(election, own, math.inf), Context(recount=count))
                )
                assert quick == slow
                expected = rule_axioms.free_riders(election, count, move, effect)
                counted = [v for v in np.repeat(slow, election.counts) if v is not None]
                assert expected == (sum(counted) / len(counted) if counted else None)
                assert str(values[index]) == str(float("nan" if expected is None else expected))
                seen.add(expected)
    assert len(seen) > 3


@pytest.mark.parametrize(
    ("name", "options"),
    [
        *((name, {}) for name in quick("generators")),
        *((name, {"choose": 2}) for name in ("ic", "urn", "euclidean", "drift", "resampling")),
        ("blocs", {"noise": 0.3, "shares": [1, 0, 2], "choose": 1}),
        ("euclidean", {"within": 1.3, "dimensions": 3}),
        ("euclidean", {"radius": 0.4}),
    ],
)
def test_a_generator_draws_the_very_same_ballots(monkeypatch, name, options):
    monkeypatch.setattr(drawn, "_MARKS_PER_RUN", 60)
    monkeypatch.setattr(drawn, "_CACHED_MARKS", 400)
    generator, slate = choose("generators", name, **options).plugin, slate_of([3, 3, 2, 4])
    for voters in 1, 13:
        block = generator.generate_block(slate, voters, [stream(seed) for seed in range(7)])
        for seed in range(7):
            assert block.election(seed) == generator.generate(slate, voters, stream(seed))
