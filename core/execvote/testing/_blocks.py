"""The check that a plugin gives the same for a block as for each of its elections alone."""

import math
from collections.abc import Iterator
from typing import Any

import attrs
import numpy as np

from execvote._model.block import Block, allocation, places
from execvote._model.context import DEFAULT_SECONDS, Context
from execvote._model.election import Election
from execvote._model.slate import Office, Slate
from execvote._model.streams import stream
from execvote._plugins.blocks import check_block, elect_block, generate_block, takes_blocks
from execvote._plugins.calls import run_rule
from execvote._plugins.judging import Judge, RuleRun, needs_rule
from execvote._plugins.measuring import measure_block, run_measure
from execvote.testing._samples import random_allocation
from execvote.testing._subject import Subject

_DIFFERS = "gives another result for this election in a block than on its own"
_SHAPES = [(1, [2]), (4, [2, 2, 2, 2]), (6, [3, 1, 2]), (7, [2, 3, 3, 2, 3, 2]), (12, [3] * 4)]


def _blocks(examples: int) -> Iterator[Block]:
    """Blocks with blanks, vacancies, camps, groups and many ties."""
    size = max(2, examples // len(_SHAPES))
    for voters, candidates in _SHAPES:
        rng = stream(voters)
        offices = [Office(f"o{o}", [f"c{c}" for c in range(m)]) for o, m in enumerate(candidates)]
        chance = rng.choice([0.1, 0.3, 0.6], (size, 1, 1))
        marks = rng.random((size, voters, sum(candidates))) < chance
        marks[::2, voters // 2 :] = marks[::2, -1:]
        odd = rng.random((voters, size)) < 0.4
        block = Block.from_marks(Slate(offices, False), marks)
        yield attrs.evolve(block, seeds=lambda: range(size), groups={"odd": odd, "even": ~odd})


def check_two_paths(subject: Subject, examples: int) -> None:
    """Compare the two paths of a rule, an axiom or a measure on about so many `examples`."""
    __tracebackhide__ = True
    for block in _blocks(examples) if takes_blocks(subject.choice) else ():
        elections = [block.election(index) for index in range(len(block))]
        compare = _rule_answers if subject.choice.origin.kind == "rules" else _check_answers
        pairs = subject.attempt(elections[0], compare, subject, block, elections) or {}
        for index, (quick, slow) in pairs.items():
            subject.require(quick == slow, f"{_DIFFERS}: {quick}, not {slow}", elections[index])


def _rule_answers(subject: Subject, block: Block, elections: list[Election]) -> dict[int, Any]:
    pairs = {}
    for index, column in enumerate(elect_block(subject.choice, block, Context()).T.tolist()):
        if Block.UNSURE not in column:
            slow = subject.attempt(None, run_rule, subject.choice, elections[index], Context(index))
            pairs[index] = allocation(block.slate, column), slow and slow.winners
    return pairs


def _check_answers(subject: Subject, block: Block, elections: list[Election]) -> dict[int, Any]:
    check, context = subject.choice, Context()
    by = RuleRun(subject.registry.choose("rules", "perpetual-pav"), 0)
    allocations = []
    for seed, election in enumerate(elections):
        drawn = random_allocation(election, seed).items()
        approved = {o: n if election.approvers.get((o, n)) else None for o, n in drawn}  # type: ignore[call-overload]
        counted = needs_rule(check) or seed % 2
        allocations.append(by.count(election, math.inf) or {} if counted else approved)
    winners = np.array([places(block.slate, each) for each in allocations], np.int16).T
    if needs_rule(check):
        context = by.block_context(block, winners, math.inf)
    pairs: dict[int, Any] = {}
    if check.origin.kind == "measures":
        by_group = not hasattr(check.plugin, "measure")
        values, groups = measure_block(check, block, winners, context, by_group)
        for index in np.flatnonzero(np.isfinite(values)).tolist():
            election, own = elections[index], allocations[index]
            quick = {g: float(groups[g][index]) for g in election.groups if by_group}
            known = {label: None if math.isnan(value) else value for label, value in quick.items()}
            slow = subject.attempt(None, run_measure, check, election, own, math.inf, by, by_group)
            pairs[index] = (float(values[index]), known), slow
        return pairs
    names = {Block.HOLDS: "holds", Block.VACUOUS: "vacuous", Block.VIOLATED: "violated"}
    for index, code in enumerate(check_block(check, block, winners, context).tolist()):
        if code != Block.UNSURE:
            verdict = Judge(elections[index], DEFAULT_SECONDS).verdict(
                check, allocations[index], by
            )
            pairs[index] = names[code], "vacuous" if verdict.vacuous else verdict.status
    return pairs


def check_generators_block(subject: Subject, slate: Slate, voters: int) -> None:
    """Compare the two paths of a generator on `slate`, with so many `voters`."""
    __tracebackhide__ = True
    rngs = [stream(seed) for seed in range(5)]
    block = subject.attempt(None, generate_block, subject.choice, slate, voters, rngs)
    for seed in range(len(block or ())):
        assert block is not None
        slow = subject.choice.plugin.generate(slate, voters, stream(seed))
        subject.require(block.election(seed) == slow, _DIFFERS, slow)
