"""The scenarios of a spec: from their tables to the sources of their elections."""

import glob
import json
from collections.abc import Collection, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import attrs
from attrs.validators import ge

from execvote._harness.scenarios import Scenario, Source
from execvote._harness.sweeps import MAX_SCENARIOS, combinations, labelled, overlaid
from execvote._input.errors import InputError, located
from execvote._input.names import fold, nearest, require_distinct, suggest
from execvote._input.options import expect, split, structure
from execvote._input.values import plain
from execvote._model.election import Election
from execvote._model.limits import require_size
from execvote._model.slate import Slate
from execvote._plugins.kinds import Reading
from execvote._plugins.reading import read_file
from execvote._plugins.registry import Registry

MAX_ELECTIONS = 100_000_000


@attrs.frozen
class _Shape:
    voters: int = attrs.field(validator=ge(1))
    offices: int = attrs.field(validator=ge(1))
    candidates: int = attrs.field(validator=ge(1))
    elections: int = attrs.field(validator=ge(1))


@attrs.frozen
class ScenarioReader:
    """Reads scenarios under a spec's `seed` and its default number of `elections`."""

    seed: int
    elections: int
    registry: Registry
    folder: Path
    warnings: list[str] = attrs.field(factory=list)
    inputs: list[Path] = attrs.field(factory=list)
    _read: dict[str, Reading] = attrs.field(factory=dict)

    def scenarios(self, tables: Iterable[object]) -> tuple[Scenario, ...]:
        scenarios: list[Scenario] = []
        families: set[str] = set()
        for number, table in enumerate(tables, 1):
            with located(f"scenario {number}"):
                own, settings = split(table, ("name", "sweep"))
                with located("name"):
                    family = expect(own.get("name", ""), str) or _default_name(settings)
                if "name" not in own and family in families:
                    family = f"{family} (scenario {number})"
                families.add(family)
                for values in combinations(own.get("sweep", {}), MAX_SCENARIOS - len(scenarios)):
                    name = labelled(family, values)
                    sources = tuple(self.sources(name, overlaid(settings, values)))
                    scenarios.append(Scenario(name, family, plain(values), sources))
        require_distinct((scenario.name for scenario in scenarios), "scenario")
        if (total := sum(scenario.elections for scenario in scenarios)) > MAX_ELECTIONS:
            raise InputError(
                f"{total:,} elections are more than the limit of {MAX_ELECTIONS:,}. "
                "Lower `elections`."
            )
        return tuple(scenarios)

    def sources(self, name: str, settings: dict[str, Any]) -> Iterator[Source]:
        own, options = split(settings, ("generator", "file", "power"))
        given = _in_memory(options)
        if ("generator" in own) + ("file" in own) + bool(given) != 1:
            _refuse_misspelt(options, {"generator", "file"} - own.keys())
            raise InputError(
                'a scenario needs either "generator" or "file" (or in Python, "election").'
            )
        power = None
        if "power" in own:
            with located("power"):
                power = self.registry.choose("power", own["power"], folder=self.folder)
        if "file" in own:
            with located("file"):
                pattern = expect(own["file"], str)
            given = {file: self._reading(file, options).election for file in self._files(pattern)}
        if given:
            sources = [self._single(name, label, each, power) for label, each in given.items()]
        else:
            sources = [self._generated(name, own["generator"], options, power)]
        for source in sources:
            source.validate()
            yield source

    def _single(self, name: str, label: str | int, given: Election, power: Any) -> Source:
        key, shape = f"{self.seed} {given.digest}", (1, given.slate, given.voters)
        return Source(f"{name}: {label}", key, self.seed, *shape, given, power, label)

    def _generated(self, name: str, wanted: Any, options: dict[str, Any], power: Any) -> Source:
        keys = attrs.fields_dict(_Shape)
        sizes, options = split(options, keys)
        if len(sizes.keys() - {"elections"}) < 3:
            _refuse_misspelt(options, keys.keys() - sizes.keys())
        if isinstance(wanted, str | Mapping):
            wanted = {**({"name": wanted} if isinstance(wanted, str) else wanted), **options}
        elif options:
            raise InputError(f"generator: expected a name in quotes or a table, not {wanted}.")
        also = (*keys, "power", "sweep")
        generator = self.registry.choose("generators", wanted, folder=self.folder, also=also)
        shape = structure(_Shape, {"elections": self.elections} | sizes)
        require_size(ballots=shape.voters, candidates=shape.offices * shape.candidates)
        slate = Slate.numbered(shape.offices, shape.candidates)
        settings = [generator.name, generator.options, shape.voters, shape.offices]
        key = json.dumps([self.seed, *settings, shape.candidates], sort_keys=True)
        return Source(name, key, self.seed, shape.elections, slate, shape.voters, generator, power)

    def _files(self, pattern: str) -> list[str]:
        if (self.folder / pattern).exists() or not glob.has_magic(pattern):
            return [pattern]
        if files := sorted(glob.glob(pattern, root_dir=self.folder, recursive=True)):  # noqa: PTH207
            return files
        raise InputError(f'no file matches "{pattern}". Paths are relative to the spec.')

    def _reading(self, file: str, options: dict[str, Any]) -> Reading:
        if (key := repr((file, options))) not in self._read:
            if any(fold(option) == "elections" for option in options):
                raise InputError(
                    '"elections" is for a generator: a file is one election. Remove it.'
                )
            self._read[key] = read_file(self.folder / file, self.registry, options, self.folder)
            values = [
                v for each in options.values() for v in (each if type(each) is list else [each])
            ]
            named = (file, *(value for value in values if isinstance(value, str)))
            self.inputs.extend(self.folder / name for name in named)
            self.warnings.extend(f"{file}: {warning}" for warning in self._read[key].warnings)
        return self._read[key]


def _in_memory(options: Mapping[str, Any]) -> dict[str | int, Election]:
    """The elections under "election" or "elections", by number. An `Election` has no options."""
    given = [options["election"]] if "election" in options else options.get("elections")
    if isinstance(given, Iterator):  # a sweep, or a second run, would find it empty
        raise InputError("elections: expected a list, not an iterator. Put list() around it.")
    if not isinstance(given, list | tuple) or not any(isinstance(e, Election) for e in given):
        return {}
    if len(options) > 1 or not all(isinstance(each, Election) for each in given):
        raise InputError('give only elections, with no key but "name", "power" and "sweep".')
    return dict(enumerate(given))


def _refuse_misspelt(keys: Iterable[str], missing: Collection[str]) -> None:
    for key in keys:
        if nearest(key, missing):
            raise InputError(f'unknown key "{key}". {suggest(key, missing)}')


def _default_name(settings: Mapping[str, Any]) -> str:
    own, _ = split(settings, ("generator", "file"))
    origin = own.get("generator", own.get("file", "elections"))
    if isinstance(origin, Mapping):
        origin = origin.get("name", "scenario")
    return Path(origin).stem if isinstance(origin, str) else str(getattr(origin, "name", origin))
