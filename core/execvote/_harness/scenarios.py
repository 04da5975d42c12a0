"""Where a run's elections come from."""

import hashlib
import json
from typing import Any

import attrs

from execvote._input.errors import InputError
from execvote._input.names import plural
from execvote._model.block import Block
from execvote._model.election import Election
from execvote._model.slate import Slate
from execvote._model.streams import derive_seed, stream
from execvote._plugins.blocks import generate_block
from execvote._plugins.choice import Choice
from execvote._plugins.kinds import Generator, Power


@attrs.frozen
class Source:
    """A numbered run of elections: from a generator, or one that was read or given.

    `key` names the ballots. It holds the seed and the generator's settings and nothing else, so
    that no other change to a spec changes a ballot.
    """

    name: str
    key: str
    seed: int
    elections: int
    slate: Slate
    voters: int
    origin: Choice[Generator] | Election
    power: Choice[Power] | None
    label: str | int | None = None
    """What tells a single election from the others of its scenario: a path or a number."""

    @property
    def generated(self) -> bool:
        """Whether a generator draws the elections."""
        return isinstance(self.origin, Choice)

    @property
    def plugins(self) -> list[Choice[Any]]:
        """Its generator and its power function, if it has them."""
        return [part for part in (self.origin, self.power) if isinstance(part, Choice)]

    def fingerprint(self) -> str:
        """Text that changes whenever its elections might."""
        groups = self.origin.groups.items() if isinstance(self.origin, Election) else ()
        labels = {label: hashlib.sha256(own.tobytes()).hexdigest() for label, own in groups}
        return json.dumps([self.key, labels, *(p.fingerprint() for p in self.plugins)])

    @property
    def marks(self) -> int:
        """The size of one of its elections, were no ballots merged."""
        given = len(self.origin.counts) if isinstance(self.origin, Election) else self.voters
        return given * len(self.slate.columns)

    def block(self, numbers: range) -> Block:
        """The elections of these `numbers`, from a generator that takes blocks."""
        assert isinstance(self.origin, Choice)
        rngs = [stream(self.key, number, "ballots") for number in numbers]
        return self.seeded(generate_block(self.origin, self.slate, self.voters, rngs), numbers)

    def seeded(self, block: Block, numbers: range) -> Block:
        """The `block` of these `numbers`, with the seeds of its rules' chance."""
        return attrs.evolve(block, seeds=lambda: list(map(self.rule_seed, numbers)))

    def ballots(self, number: int) -> Election:
        """The election before the scenario's power is assigned."""
        if isinstance(self.origin, Election):
            return self.origin
        rng = stream(self.key, number, "ballots")
        return self._call(self.origin, self.origin.plugin.generate, self.slate, self.voters, rng)

    def with_power(self, election: Election, number: int) -> Election:
        """The `election` of this `number`, with the scenario's power."""
        if self.power is None:
            return election
        rng = stream(self.key, number, "power")
        return self._call(self.power, self.power.plugin.assign, election, rng)

    def election(self, number: int) -> Election:
        """The election of this `number`, as the rules get it."""
        return self.with_power(self.ballots(number), number)

    def rule_seed(self, number: int) -> int:
        """The seed of the rules' lots and chance. On a file they do as `count --seed` does."""
        return derive_seed(self.key, number, "rules") if self.generated else self.seed

    def place(self, number: int) -> str:
        """How a message names the election of this `number`."""
        return f"{self.name}, election {number + 1:,}" if self.generated else self.name

    def _call(self, choice: Choice[Any], method: Any, *arguments: Any) -> Election:
        election = choice.origin.call(method, *arguments)
        size = self.voters, len(self.slate.offices)
        if not isinstance(election, Election) or (election.voters, len(election.offices)) != size:
            wanted = f"{plural(size[0], 'voter')} and {plural(size[1], 'office')}"
            raise choice.origin.failure(f"returned no Election with {wanted}.")
        return election

    def validate(self) -> None:
        """Let the plugins refuse their options before any work starts."""
        for choice in self.plugins:
            if validate := getattr(choice.plugin, "validate", None):
                try:
                    choice.origin.guard(validate, self.slate)
                except InputError as error:
                    raise InputError(f"{choice.name}: {error}") from error


@attrs.frozen
class Scenario:
    """One table of a run. `sweep` has the swept values that set it apart in its `family`."""

    name: str
    family: str
    sweep: dict[str, Any]
    sources: tuple[Source, ...]

    @property
    def elections(self) -> int:
        """The number of elections of all its sources."""
        return sum(source.elections for source in self.sources)

    def settings(self) -> dict[str, Any]:
        """The generator with its sizes, or the number of files; and the power."""
        first = self.sources[0]
        settings: dict[str, Any] = {"files": len(self.sources)}
        if isinstance(first.origin, Choice):
            settings = {
                "generator": first.origin.table(),
                "voters": first.voters,
                "offices": len(first.slate.offices),
                "candidates": len(first.slate.offices[0].candidates),
            }
        return settings | ({"power": first.power.table()} if first.power else {})
