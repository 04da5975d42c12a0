"""The plugins that are at hand, and choosing one by name."""

import functools
import json
import re
from collections.abc import Collection, Hashable, Iterable, Mapping
from pathlib import Path
from types import FunctionType, MappingProxyType
from typing import Any, get_args, get_origin
from unicodedata import normalize

import attrs

from execvote._input.errors import ExecvoteError, InputError, PluginError, located
from execvote._input.files import read_text
from execvote._input.names import fold, match, nearest, suggest
from execvote._input.options import expect, option_fields, split
from execvote._input.values import toml_value
from execvote._model.context import TieBreak
from execvote._plugins.calls import hard_elections
from execvote._plugins.choice import Choice
from execvote._plugins.contracts import flaw, misspelt, name_of
from execvote._plugins.discovery import Discovery, Problem
from execvote._plugins.guarantees import DerivedGuarantee, Guarantee, declared, follow
from execvote._plugins.installed import Broken, Installed
from execvote._plugins.kinds import KINDS, Library
from execvote._plugins.loading import LooseFile, Setup
from execvote._plugins.target import Search


class Registry:
    """The installed plugins, and those of the loose plugin `files`.

    In place of a file, "no:PACKAGE" or "no:PACKAGE:ENTRY-POINT" blocks those plugins. The first
    plugin to take a name keeps it. Raises `InputError` if one of the files cannot be read.
    """

    def __init__(self, files: Iterable[str | Path] = ()) -> None:
        names = list(map(str, files))
        blocked = [name.removeprefix("no:") for name in names if name.startswith("no:")]
        loose = []
        for path in dict.fromkeys(Path(name) for name in names if not name.startswith("no:")):
            with located(path):
                loose.append(LooseFile(str(path), read_text(path)))
        discovery = Discovery(loose, blocked)
        self.manager = discovery.manager
        """The one pluggy manager, with every module that has hooks."""
        self._problems = discovery.problems
        self._loose = tuple(file for file in loose if self.manager.has_plugin(file.path))
        self._plugins: dict[str, dict[str, Installed]] = {kind: {} for kind in KINDS}
        self._chosen: dict[Hashable, Choice[Any]] = {}
        for kind in KINDS:
            taken: dict[str, Installed] = {}
            for found in discovery.plugins(kind):
                if (first := taken.setdefault(_spelling(found.name), found)) is found:
                    self._plugins[kind][found.name] = found
                else:
                    cause = (
                        f'takes the {KINDS[kind]} name "{found.name}", which {first.package} '
                        f"already uses. The one from {first.package} is used. Rename the other."
                    )
                    self._problems.append(Problem(found.package, cause, hides=found.name))

    @property
    def problems(self) -> tuple[Problem, ...]:
        """Why some plugins did not load. Each is a sentence when printed."""
        return tuple(self._problems)

    def plugins(self, kind: str) -> Mapping[str, Installed]:
        """The plugins of one kind, such as "rules", by name."""
        return MappingProxyType(self._plugins[kind])

    def choose(
        self,
        kind: str,
        wanted: object,
        *,
        folder: Path = Path(),
        tie_break: TieBreak = "order",
        also: Iterable[str] = (),
    ) -> Choice[Any]:
        """The plugin of this `kind` that is `wanted`: a name, class, instance, function or table.

        A table has one of those as its `name`. Its other keys are options, a `label`, and for a
        rule a `tie_break`. Paths are relative to `folder`. The keys in `also` were the caller's,
        and are suggested for a misspelt option. Raises `InputError` for an unknown name or a bad
        option. A plugin that cannot be made is chosen all the same, and fails when it is called.
        """
        if isinstance(wanted, Choice):
            return wanted
        if (text := _memo_key(wanted)) is None:
            return self._choose(kind, wanted, folder, tie_break, also)
        if (key := (kind, text, folder, tie_break)) not in self._chosen:
            self._chosen[key] = self._choose(kind, wanted, folder, tie_break, also)
        return self._chosen[key]

    def _choose(
        self, kind: str, wanted: object, folder: Path, tie_break: TieBreak, also: Iterable[str]
    ) -> Choice[Any]:
        extras = ("label", "tie_break") if kind == "rules" else ("label",)
        table = wanted if isinstance(wanted, Mapping) else {"name": wanted}
        own, options = split(table, ("name", *extras))
        if "name" not in own:
            raise InputError('the key "name" is missing. Add it.')
        given = own.pop("name")
        origin = self._find(kind, given) if isinstance(given, str) else self._origin(kind, given)
        with located(f'{KINDS[kind]} "{origin.name}"'):
            for key, value in own.items():
                with located(key):
                    expect(value, str)
            label = own.get("label", origin.name)
            order: Any = match(own.get("tie_break", tie_break), get_args(TieBreak), "tie_break")
            try:
                if isinstance(given, str) or given is origin.factory:
                    given = origin.make(
                        options, folder, (*extras, *also), functools.partial(self._resolve, folder)
                    )
                elif options:
                    raise InputError("an instance has its options already. Give its class.")
                return Choice(origin, given, label, order, self._guarantees(origin, given))
            except PluginError as error:
                return Choice(attrs.evolve(origin, factory=Broken), Broken(error), label)

    def _resolve(self, folder: Path, value: Any, annotation: Any) -> Any:
        """The plugins for an option of a type such as `Choice[Axiom]`, or a tuple of them."""
        origin, parts = get_origin(annotation), get_args(annotation)
        if origin is tuple and parts and get_origin(parts[0]) is Choice:
            listed = value if isinstance(value, list | tuple) else [value]
            return [self._resolve(folder, each, parts[0]) for each in listed]
        if origin is not Choice:
            return value
        kinds = {one: many for many, one in KINDS.items()}
        return self.choose(kinds[parts[0].__name__.lower()], value, folder=folder)

    def defaults(self, kind: str) -> list[Choice[Any]]:
        """Every plugin of `kind` that needs no option."""
        return [
            self.choose(kind, name)
            for name, origin in self._plugins[kind].items()
            if all(f.default is not attrs.NOTHING for f in option_fields(origin.factory).values())
        ]

    def searches(self) -> list[Choice[Search]]:
        """The installed searches: those that look up known elections, then the cheapest first."""

        def place(search: Choice[Search]) -> tuple[bool, int]:
            return not getattr(search.plugin, "looks_up", False), getattr(search.plugin, "order", 0)

        return sorted(self.defaults("searches"), key=place)

    def ask(self, hook: str, **arguments: Any) -> Any:
        """The answer of the plugins to one of the core's own `hook`s, with these `arguments`."""
        if (answer := getattr(self.manager.hook, hook)(**arguments)) is None:
            raise PluginError(f"no plugin answers the hook {hook}. Is one blocked or broken?")
        return answer

    def libraries(self) -> tuple[list[Choice[Library]], list[str]]:
        """The libraries of hard elections that work, and a warning for each that does not."""
        working, warnings = [], []
        for library in self.defaults("libraries"):
            try:
                hard_elections(library)
                working.append(library)
            except ExecvoteError as error:
                warnings.append(
                    f'{str(error).rstrip(".")}. The library "{library.name}" is left out.'
                )
        return working, warnings

    def setup(self, choices: Iterable[Choice[Any]]) -> Setup:
        """What a worker needs in order to run `choices`."""
        origins = [part.origin for c in choices for part in c.parts if part.origin.version]
        return Setup(self._loose, {(o.kind, o.name): o.identity for o in origins})

    def own_name(self, kind: str, name: str, unless: Collection[str] = ()) -> str:
        """The name of the one plugin of `kind` that is called or also known as `name`.

        If there is no such one, or `name` spells one of `unless`, it is returned as it is.
        """
        fitting = [] if fold(name) in map(fold, unless) else self._fitting(kind, name)
        return fitting[0].name if len(fitting) == 1 else name

    def _fitting(self, kind: str, name: str) -> list[Installed]:
        """The plugins of this name, or else those that are also known by it."""
        if name in self._plugins[kind]:
            return [self._plugins[kind][name]]
        plugins, wanted = self._plugins[kind].values(), _spelling(name)
        named = [plugin for plugin in plugins if _spelling(plugin.name) == wanted]
        return named or [p for p in plugins if wanted in map(_spelling, p.also_known_as)]

    def _find(self, kind: str, name: str) -> Installed:
        if len(fitting := self._fitting(kind, name)) == 1:
            return fitting[0]
        if fitting:
            names = " or ".join(f'"{plugin.name}"' for plugin in fitting)
            raise InputError(f'the {KINDS[kind]} "{name}" may be {names}. Name one of them.')
        # A name that is nobody's, and no slip for anybody's, may be in a module that did not load.
        hidden = [name] if nearest(name, self._plugins[kind]) else [name, None]
        for problem in self._problems:
            if problem.hides in hidden:
                broken = Broken(PluginError(f'"{name}" is not available: {problem}'))
                return Installed(kind, name, broken, problem.package)
        raise InputError(f'unknown {KINDS[kind]} "{name}". {self._hint(kind, name)}')

    def _hint(self, kind: str, name: str) -> str:
        """What the unknown `name` may stand for."""
        plugins = self._plugins[kind]
        others = {other: p.name for p in plugins.values() for other in p.also_known_as}
        for plugin in plugins.values():
            for other, options in getattr(plugin.factory, "with_options", {}).items():
                if _spelling(other) == _spelling(name):
                    return f"That is {toml_value({'name': plugin.name} | options)}."
        others = {k: v for k, v in others.items() if len(k) > 4}  # FJR is no slip for JR
        if (near := nearest(name, [*plugins, *others])) in others and near not in plugins:
            return f'Did you mean "{near}", which is "{others[near]}"?'
        return suggest(name, plugins)

    def _origin(self, kind: str, plugin: object) -> Installed:
        cls: Any = plugin if isinstance(plugin, type | FunctionType) else type(plugin)
        if cls.__module__ in ("builtins", "decimal", "datetime"):
            raise InputError(f"expected a name in quotes or a table, not {plugin}.")
        name = name_of(cls)
        unlisted = Installed(kind, name, cls, cls.__module__, namesake=name in self._plugins[kind])
        if cause := _flaw(kind, cls, tuple(vars(cls))):
            raise unlisted.failure(cause)
        return next((p for p in self._plugins[kind].values() if p.factory is cls), unlisted)

    def _guarantees(self, origin: Installed, plugin: object) -> tuple[DerivedGuarantee, ...]:
        attribute = "implies" if origin.kind == "axioms" else "guarantees"
        if slip := misspelt(origin.kind, type(plugin), getattr(plugin, "__dict__", {})):
            raise origin.failure(slip)
        roots = origin.guard(declared, plugin, attribute)
        return follow(map(self._by_own_name, roots), self._implied_by)

    def _by_own_name(self, guarantee: Guarantee) -> Guarantee:
        """A claim of "EJR" or "partial_ejr" must not slip past the checks of "partial-ejr"."""
        name = self.own_name("axioms", guarantee.axiom)
        return guarantee if name == guarantee.axiom else attrs.evolve(guarantee, axiom=name)

    def _implied_by(self, axiom: str) -> list[Guarantee]:
        origin = self._plugins["axioms"].get(axiom)
        if origin is None or isinstance(getattr(origin.factory, "implies", None), property):
            return []  # what it implies depends on its options
        return list(map(self._by_own_name, origin.guard(declared, origin.factory, "implies")))


def _memo_key(wanted: object) -> str | None:
    """What a choice by name is remembered by, so that a notebook's loop makes it once."""
    try:
        return json.dumps(wanted)
    except (TypeError, ValueError):  # a class or an instance, which may have changed since
        return None


@functools.lru_cache(maxsize=256)
def _flaw(kind: str, factory: Any, attributes: tuple[str, ...]) -> str | None:
    """`flaw`, looked for once for as long as `factory` has these `attributes`."""
    return flaw(kind, factory)


@functools.lru_cache(maxsize=4096)
def _spelling(name: str) -> str:
    """`name` without what people type as they please: case, accents, and how words are joined."""
    return re.sub("[_ ]", "-", re.sub("[\u0300-\u036f]", "", normalize("NFD", fold(name))))
