"""Finding plugins. Whatever is wrong with one becomes a `Problem`, and the others still load."""

import difflib
import importlib.metadata
import importlib.util
import inspect
import re
import traceback
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import attrs
import pluggy

from execvote._input.names import suggest
from execvote._input.options import option_fields
from execvote._plugins import hookspecs
from execvote._plugins.choice import ONE_METHOD, Installed, describe
from execvote._plugins.kinds import KINDS, OPTIONAL


@attrs.frozen
class Problem:
    """Why a plugin did not load. `clues` is text in which its name would be found."""

    package: str
    cause: str
    clues: str = ""
    trace: str = ""

    def __str__(self) -> str:
        return f"a plugin from {self.package} {self.cause}"

    def may_hide(self, name: str) -> bool:
        return f'"{name}"' in self.clues or f"'{name}'" in self.clues


def installed_plugins() -> Iterator[Installed | Problem]:
    """All that the `execvote` entry points offer: the built-ins, then by package."""
    packages: dict[int, tuple[str, str]] = {}  # a distribution reparses its metadata at each use
    points = []
    for point in importlib.metadata.entry_points(group="execvote"):
        if id(point.dist) not in packages:
            metadata = point.dist.metadata if point.dist else {"Name": point.module, "Version": ""}
            packages[id(point.dist)] = metadata["Name"], metadata["Version"]
        points.append((*packages[id(point.dist)], point))
    for package, version, point in sorted(
        points, key=lambda p: (p[0] != "execvote", p[0], p[2].name)
    ):
        for found in offered(point.load, package, version):
            if isinstance(found, Problem) and not found.clues:
                clues = f'"{point.name}" "{package}" {_source(point.module)}'
                yield attrs.evolve(found, clues=clues)
            else:
                yield found


def offered(load: Callable[[], Any], package: str, version: str) -> Iterator[Installed | Problem]:
    """What the hooks of one module offer."""
    manager = pluggy.PluginManager("execvote")
    manager.add_hookspecs(hookspecs)
    try:
        module = load()
        manager.register(module)
    except pluggy.PluginValidationError as error:
        yield Problem(package, f"has a hook with a wrong signature: {' '.join(str(error).split())}")
        return
    except (Exception, SystemExit) as error:
        yield Problem(package, f"failed to import: {describe(error)}", trace=traceback.format_exc())
        return
    hooks = {f"execvote_{kind}": kind for kind in KINDS}
    marked = [caller.name for caller in manager.get_hookcallers(module) or ()]
    unmarked = [
        name
        for name in dir(module)
        if name.startswith("execvote_") and name not in marked and callable(getattr(module, name))
    ]
    if not marked and not unmarked:
        yield Problem(package, "has no hook. Add one, such as execvote_rules, with @hookimpl.")
    for name in marked + unmarked:
        if name not in hooks:
            yield Problem(package, f'has the unknown hook "{name}". {suggest(name, hooks)}')
        elif name in unmarked:
            yield Problem(package, f"has the hook {name} without @hookimpl. Add the decorator.")
        else:
            yield from _call(getattr(manager.hook, name), hooks[name], package, version)


def _call(
    hook: pluggy.HookCaller, kind: str, package: str, version: str
) -> Iterator[Installed | Problem]:
    try:
        answers = hook()
    except (Exception, SystemExit) as error:
        cause = f"failed in the hook {hook.name}: {describe(error)}"
        yield Problem(package, cause, trace=traceback.format_exc())
        return
    if not answers or not all(isinstance(answer, list | tuple) for answer in answers):
        yield Problem(package, f"has a hook {hook.name} that returns no list. Return a list.")
        return
    for factory in (factory for answer in answers for factory in answer):
        name = name_of(factory)
        if wrong := flaw(kind, factory) or _cannot_be_made(factory):
            cause = f'has the {KINDS[kind]} "{name}", which {wrong}'
            yield Problem(package, cause, clues=f'"{name}"' if hasattr(factory, "name") else "")
        else:
            yield Installed(kind, name, factory, package, version)


def name_of(factory: Any) -> str:
    own = str(getattr(factory, "__name__", type(factory).__name__))
    if inspect.isfunction(factory):
        own = own.rstrip("_").replace("_", "-")
    name = getattr(factory, "name", own)
    return name if isinstance(name, str) else own


def flaw(kind: str, factory: Any) -> str | None:
    """What keeps `factory` from being a plugin of this kind, if anything."""
    if kind == "commands":
        return None if inspect.isfunction(factory) else "is no function. Return functions."
    if any(inspect.isfunction(getattr(factory, name, 0)) for name in ("guarantees", "implies")):
        return "has its guarantees or implies as a method. Make that a list, or a property."
    if misspelt := _misspelt(kind, factory):
        return misspelt
    more = ["context"] if kind == "measures" and getattr(factory, "needs_rule", False) else []
    if inspect.isfunction(factory) and kind in ONE_METHOD:
        model = getattr(hookspecs.protocol(kind), ONE_METHOD[kind])
        names = list(inspect.signature(model).parameters)[1:] + more
        fits = _accepts(factory, names)
        return None if fits else f"has a wrong signature. Make it ({', '.join(names)})."
    if not isinstance(factory, type):
        return "is no class. Return the class itself, not an instance."
    name = getattr(factory, "name", None)
    if not isinstance(name, str) or not re.search(r"\S", name):
        return 'has no name. Add a line such as: name: ClassVar[str] = "my-name"'
    for method, model in vars(hookspecs.protocol(kind)).items():
        if method.startswith("_") or not inspect.isroutine(model):
            continue
        wanted = inspect.signature(getattr(hookspecs.protocol(kind), method)).parameters.values()
        shape = f"{method}({', '.join([*(p.name for p in wanted), *more])})"
        if not callable(own := getattr(factory, method, None)):
            return f"lacks the method {shape}. Add it."
        names = [p.name for p in wanted if p.kind is not p.KEYWORD_ONLY] + more
        if not inspect.isfunction(inspect.getattr_static(factory, method)):  # a static method
            names = [name for name in names if name != "self"]
        if not _accepts(own, names, [p.name for p in wanted if p.kind is p.KEYWORD_ONLY]):
            return f"has a wrong signature for {method}. Make it {shape}."
    return None


def _misspelt(kind: str, factory: Any) -> str | None:
    """What is wrong if `factory` has a near miss of an optional attribute, and not that one."""
    package = str(getattr(factory, "__module__", "")).partition(".")[0]
    if package == "execvote_plugins":  # its tests see to that, and every start is spared the time
        return None
    own: set[str] = set()
    optional = {*OPTIONAL.get(kind, "").split(), "also_known_as", "with_options"}
    for owner in getattr(factory, "__mro__", [factory])[:-1] or [factory]:
        names = {name for name in getattr(owner, "__dict__", ()) if not name.startswith("_")}
        if str(getattr(owner, "__module__", "")).partition(".")[0] == package:
            own |= names
        else:  # a base's settings, such as `in_order`, are optional attributes too
            optional |= {name for name in names if not callable(getattr(owner, name, len))}
    options = {field.name for field in option_fields(factory).values()}
    for name in sorted(own - optional - options):
        if near := difflib.get_close_matches(name.lower(), optional - own - options, 1, 0.85):
            return f'has the attribute "{name}". Did you mean "{near[0]}"? If not, rename it.'
    return None


def _cannot_be_made(factory: Any) -> str | None:
    if isinstance(factory, type) and not attrs.has(factory) and not _accepts(factory, []):
        return "needs arguments to be made. Make it an attrs class, whose fields are its options."
    return None


def _accepts(function: Any, positional: Iterable[str], keywords: Iterable[str] = ()) -> bool:
    try:
        inspect.signature(function).bind(*positional, **dict.fromkeys(keywords))
    except TypeError:
        return False
    return True


def _source(module: str) -> str:
    """The text of the package around `module`, found without importing it."""
    with suppress(ImportError, ValueError, OSError):
        if spec := importlib.util.find_spec(module.partition(".")[0]):
            folders = spec.submodule_search_locations or ()
            files = [file for folder in folders for file in Path(folder).rglob("*.py")]
            return "".join(
                f.read_text(errors="replace") for f in files or [Path(spec.origin or "")]
            )
    return ""
