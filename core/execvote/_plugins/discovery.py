"""Finding plugins. Whatever is wrong with one becomes a `Problem`, and the others still load."""

import functools
import importlib.metadata
import traceback
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import attrs
import pluggy

from execvote._input.names import match, suggest
from execvote._plugins import hookspecs
from execvote._plugins.contracts import flaw, name_of
from execvote._plugins.installed import Installed, describe
from execvote._plugins.kinds import KINDS
from execvote._plugins.loading import LooseFile

_HOOKS = [name for name in vars(hookspecs) if name.startswith("execvote_")]


@attrs.frozen
class Problem:
    """Why a plugin did not load. `hides` is its name, or None if there is no telling."""

    package: str
    cause: str
    hides: str | None = None
    trace: str = ""

    def __str__(self) -> str:
        return f"a plugin from {self.package} {self.cause}"


class _Module(NamedTuple):
    """A module with hooks. `name` is what pluggy knows it by, and `file` is for a loose one."""

    name: str
    load: Callable[[], Any]
    package: str
    version: str = ""
    file: str = ""


@functools.cache
def _entry_points() -> list[_Module]:
    """The modules of installed packages: the built-ins, then by package."""
    packages: dict[int, tuple[str, str]] = {}  # a distribution reparses its metadata at each use
    modules = []
    for point in importlib.metadata.entry_points(group="execvote"):
        if id(point.dist) not in packages:
            metadata = point.dist.metadata if point.dist else {"Name": point.module, "Version": ""}
            packages[id(point.dist)] = metadata["Name"], metadata["Version"]
        package, version = packages[id(point.dist)]
        modules.append(_Module(f"{package}:{point.name}", point.load, package, version))
    return sorted(modules, key=lambda module: (module.package != "execvote", module.name))


class Discovery:
    """One pluggy `manager` with the installed and the `loose` modules, but for the `blocked`."""

    def __init__(self, loose: Iterable[LooseFile], blocked: Iterable[str]) -> None:
        self.manager = pluggy.PluginManager("execvote")
        self.manager.add_hookspecs(hookspecs)
        self.problems: list[Problem] = []
        files = (_Module(f.path, f.load, f.path, file=str(Path(f.path).resolve())) for f in loose)
        self._modules = {module.name: module for module in (*_entry_points(), *files)}
        names = {
            name for module in self._modules.values() for name in (module.name, module.package)
        }
        for name in blocked:
            self.manager.set_blocked(match(name, sorted(names), "package to block"))
        for module in self._modules.values():
            if not any(map(self.manager.is_blocked, (module.name, module.package))):
                self._register(module)

    def _register(self, module: _Module) -> None:
        try:
            loaded = module.load()
            if self.manager.is_registered(loaded):
                return
            self.manager.register(loaded, module.name)
        except pluggy.PluginValidationError as error:
            self.manager.unregister(name=module.name)
            self._note(module, f"has a hook with a wrong signature: {' '.join(str(error).split())}")
            return
        except (Exception, SystemExit) as error:
            self._note(module, f"failed to import: {describe(error)}", traceback.format_exc())
            return
        marked = [caller.name for caller in self.manager.get_hookcallers(loaded) or ()]
        named = [
            n for n in dir(loaded) if n.startswith("execvote_") and callable(getattr(loaded, n))
        ]
        if not marked and not named:
            self._note(module, "has no hook. Add one, such as execvote_rules, with @hookimpl.")
        for name in dict.fromkeys(marked + named):
            if name not in _HOOKS:
                self._note(module, f'has the unknown hook "{name}". {suggest(name, _HOOKS)}')
            elif name not in marked:
                self._note(module, f"has the hook {name} without @hookimpl. Add the decorator.")

    def plugins(self, kind: str) -> Iterator[Installed]:
        """What the hook for `kind` offers, in the order of the modules."""
        hook = f"execvote_{kind}"
        order = list(self._modules)
        impls = getattr(self.manager.hook, hook).get_hookimpls()
        # Each joins those that have worked so far, the wrappers last. So one that fails costs only
        # itself, and whatever is new in the answer is its own.
        impls.sort(key=lambda i: (i.wrapper or i.hookwrapper, order.index(i.plugin_name)))
        offers: dict[int, tuple[Any, _Module]] = {}
        left_out = [impl.plugin for impl in impls]
        for impl in impls:
            module, wraps = self._modules[impl.plugin_name], impl.wrapper or impl.hookwrapper
            others = [plugin for plugin in left_out if plugin is not impl.plugin]
            call = self.manager.subset_hook_caller(hook, others) if wraps else None
            try:
                answers = call() if call else [impl.function()]
            except (Exception, SystemExit) as error:
                cause = f"failed in the hook {hook}: {describe(error)}"
                self._note(module, cause, traceback.format_exc())
                continue
            if not isinstance(answers, list) or not all(
                isinstance(a, list | tuple) for a in answers
            ):
                self._note(module, f"has a hook {hook} that returns no list. Return a list.")
                continue
            left_out = others
            new = {id(factory): (factory, module) for answer in answers for factory in answer}
            kept = {key: offer for key, offer in offers.items() if key in new or not wraps}
            offers = kept | {key: offer for key, offer in new.items() if key not in kept}
        for factory, module in offers.values():
            name = name_of(factory)
            found = Installed(kind, name, factory, module.package, module.version, module.file)
            # The tests look over the built-ins, which spares every start the time.
            if not found.built_in and (wrong := flaw(kind, factory, to_be_made=True)):
                hides = name if hasattr(factory, "name") else None
                cause = f'has the {KINDS[kind]} "{name}", which {wrong}'
                self.problems.append(Problem(module.package, cause, hides))
            else:
                yield found

    def _note(self, module: _Module, cause: str, trace: str = "") -> None:
        self.problems.append(Problem(module.package, cause, trace=trace))
