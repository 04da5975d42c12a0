"""A plugin as the registry lists it, and the guard around every call into it."""

import inspect
import time
from collections.abc import Callable, Collection, Mapping
from pathlib import Path
from typing import Any, TypeVar

import attrs

from execvote._input.errors import ExecvoteError, InputError, PluginError
from execvote._input.options import Resolve, structure
from execvote._plugins.kinds import KINDS, ONE_METHOD
from execvote._plugins.loading import code_hash

T = TypeVar("T")


@attrs.frozen
class Installed:
    """A plugin's class or function, and where it came from."""

    kind: str
    name: str
    factory: Any
    package: str
    version: str = ""
    file: str = ""
    """The full path of a loose file."""
    namesake: bool = False
    """Whether it was given directly, while another plugin is installed under its name."""

    @property
    def doc(self) -> str:
        return inspect.cleandoc(self.factory.__doc__ or "")

    @property
    def summary(self) -> str:
        """The first paragraph of its docstring, in one line."""
        return " ".join(self.doc.partition("\n\n")[0].split())

    @property
    def also_known_as(self) -> tuple[str, ...]:
        """Its own other names. Those of a base class are the base's."""
        names = vars(self.factory).get("also_known_as", ())
        return (names,) if isinstance(names, str) else tuple(names)

    @property
    def built_in(self) -> bool:
        return self.package == "execvote" and bool(self.version)

    @property
    def identity(self) -> tuple[str, str, str]:
        return self.package, self.version, code_hash(self.factory)

    def failure(self, cause: str) -> PluginError:
        """An error that names this plugin and its package."""
        return PluginError(f'the {KINDS[self.kind]} "{self.name}" from {self.package} {cause}')

    def make(
        self, options: Mapping[str, Any], folder: Path, also: Collection[str], resolve: Resolve
    ) -> Any:
        """The plugin with these options."""
        if isinstance(self.factory, Broken):
            raise self.factory.error
        if options and not attrs.has(self.factory):
            hint = "Options are the fields of an attrs class, and this plugin has none."
            raise InputError(f'unknown key "{next(iter(options))}". {hint}')
        if inspect.isfunction(self.factory):
            return OneFunction(self.factory)
        return self.guard(
            lambda: structure(self.factory, options, folder=folder, also=also, resolve=resolve)
        )

    def call(self, function: Callable[..., T], *arguments: Any) -> T:
        """As `guard`, for work on an election that is known to be good."""
        try:
            return self.guard(function, *arguments)
        except InputError as error:
            raise self.failure(f"raised InputError: {error}") from error

    def guard(self, function: Callable[..., T], *arguments: Any) -> T:
        """Call into this plugin. Whatever it raises by mistake becomes a `PluginError`."""
        _running.append((self, time.monotonic()))
        try:
            return function(*arguments)
        except ExecvoteError:
            raise
        except (Exception, SystemExit) as error:
            raise self.failure(f"raised {describe(error)}") from error
        finally:
            _running.pop()


_running: list[tuple[Installed, float]] = []


def running_plugins() -> list[tuple[Installed, float]]:
    """The calls into plugins that are under way, the outermost first, each with its seconds so far.

    A plugin has a `kind`, and its `failure(cause)` is an error that names it.
    """
    return [(plugin, time.monotonic() - started) for plugin, started in _running.copy()]


def describe(error: BaseException) -> str:
    """An exception in one line."""
    return " ".join(f"{type(error).__name__}: {error}".split()).removesuffix(":")


class Broken:
    """Stands in for a plugin that did not load, so that only its own cells fail."""

    __slots__ = ("error",)

    def __init__(self, error: PluginError) -> None:
        self.error = error

    def _fail(self, *_: object) -> Any:
        raise PluginError(str(self.error)) from self.error.__cause__

    elect = check = generate = assign = measure = read = find = elections = run = open = _fail


class OneFunction:
    """A plugin that is a plain function: its kind's one method. It may carry `guarantees`."""

    __slots__ = ("_function",)

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return self._function if name in ONE_METHOD.values() else getattr(self._function, name)
