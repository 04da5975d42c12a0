"""Calling the methods that take a whole block, and holding them to their side of the contract.

Each function raises `NotApplicable` if the plugin has no such method or refuses this block. The
caller then goes the slow way, election by election.
"""

import functools
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from execvote._input.errors import NotApplicable
from execvote._model.block import Block, Winners
from execvote._model.context import Context
from execvote._model.slate import Slate
from execvote._plugins.choice import Choice
from execvote._plugins.kinds import ONE_METHOD, Axiom, Generator, Rule

if TYPE_CHECKING:
    from numpy.random import Generator as Random


def takes_blocks(choice: Choice[Any], name: str = "") -> bool:
    """Whether the plugin has a twin for blocks of its method `name`, by default its main one.

    A twin lapses when a subclass changes the method for single elections.
    """
    name = name or ONE_METHOD[choice.origin.kind]
    if name == "measure" and not hasattr(choice.plugin, name):
        name = "by_ballot"
    cls: Any = type(choice.plugin)
    return choice.tie_break == "order" and _is_current(cls, name)


@functools.cache
def _is_current(cls: type, name: str) -> bool:
    for owner in cls.__mro__:
        if vars(owner).keys() & {name, f"{name}_block"}:
            return vars(owner).get(f"{name}_block") is not None
    return False


def call_on_block(choice: Choice[Any], name: str, *arguments: Any) -> Any:
    if not takes_blocks(choice, name):
        raise NotApplicable("it takes one election at a time.")
    return choice.origin.call(getattr(choice.plugin, f"{name}_block"), *arguments)


def block_array(
    choice: Choice[Any], value: Any, kinds: str, shape: tuple[int, ...]
) -> NDArray[Any]:
    if not isinstance(value, np.ndarray) or value.dtype.kind not in kinds or value.shape != shape:
        numbers = "numbers" if "f" in kinds else "whole numbers"
        wanted = ", ".join([*map(str, shape[:-1]), "elections"])
        raise choice.origin.failure(f"returned for a block no {numbers} as an array [{wanted}].")
    return value


def generate_block(
    generator: Choice[Generator], slate: Slate, voters: int, rngs: Sequence["Random"]
) -> Block:
    """A block from `generator` on `slate`: so many `voters`, and an election for each of `rngs`."""
    block = call_on_block(generator, "generate", slate, voters, rngs)
    if not isinstance(block, Block) or (block.voters, len(block)) != (voters, len(rngs)):
        raise generator.origin.failure("returned no Block with an election for each stream.")
    return block


def elect_block(rule: Choice[Rule], block: Block, context: Context) -> Winners:
    """The winners of `rule` in `block` under `context`. One whom nobody approves is dropped.

    An election with an office that is `Block.UNSURE` is still to be counted.
    """
    offices, candidates, _, elections = block.marks.shape
    winners = block_array(
        rule, call_on_block(rule, "elect", block, context), "iu", (offices, elections)
    )
    if winners.min() < Block.UNSURE or winners.max() >= candidates:
        raise rule.origin.failure("returned for a block a winner who is no candidate.")
    winners = winners.astype(np.int16)
    approvals = np.take_along_axis(block.approvals, winners.clip(0)[:, None], 1)[:, 0]
    winners[(approvals == 0) & (winners >= 0)] = Block.VACANT
    return winners


def check_block(
    axiom: Choice[Axiom], block: Block, winners: Winners, context: Context
) -> NDArray[Any]:
    """What `axiom` says of `winners` in each election of `block`, under `context`: `Block.HOLDS`,
    `VACUOUS`, `VIOLATED` or `UNSURE`.
    """
    verdicts = block_array(
        axiom, call_on_block(axiom, "check", block, winners, context), "biu", (len(block),)
    )
    verdicts = verdicts.astype(np.int64)  # True is HOLDS, and False is VIOLATED
    if not np.isin(verdicts, (Block.HOLDS, Block.VACUOUS, Block.VIOLATED, Block.UNSURE)).all():
        raise axiom.origin.failure("returned for a block a number that is no verdict.")
    return verdicts
