"""A plugin as the registry lists it, and as a spec or a command chose it."""

import dis
import inspect
import json
import numbers
import pickle
import re
import time
import traceback
from collections.abc import Callable, Collection, Mapping
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from types import MappingProxyType
from typing import Any, Generic, TypeVar, cast

import attrs
import numpy as np

from execvote._input.errors import ExecvoteError, InputError, PluginError
from execvote._input.options import option_fields, structure
from execvote._model.context import TieBreak
from execvote._model.election import Election
from execvote._plugins.guarantees import DerivedGuarantee
from execvote._plugins.kinds import KINDS
from execvote._plugins.loading import code_hash

P_co = TypeVar("P_co", covariant=True)
T = TypeVar("T")

ONE_METHOD = {
    "rules": "elect",
    "axioms": "check",
    "generators": "generate",
    "power": "assign",
    "measures": "measure",
}
"""The kinds for which a function will do in place of a class."""

_ITEM_CHANGES = ("STORE_SUBSCR", "DELETE_SUBSCR")
_CHANGED = "seems to have tried to change the election or another read-only value:"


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

    def make(self, options: Mapping[str, Any], folder: Path, also: Collection[str]) -> Any:
        """The plugin with these options."""
        if isinstance(self.factory, Broken):
            raise self.factory.error
        if options and not attrs.has(self.factory):
            hint = "Options are the fields of an attrs class, and this plugin has none."
            raise InputError(f'unknown key "{next(iter(options))}". {hint}')
        if inspect.isfunction(self.factory):
            return OneFunction(self.factory)
        return self.guard(lambda: structure(self.factory, options, folder=folder, also=also))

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
            did = _CHANGED if _may_be_a_change(error) else "raised"
            raise self.failure(f"{did} {describe(error)}") from error
        finally:
            _running.pop()


_running: list[tuple[Installed, float]] = []


def running_plugins() -> list[tuple[Installed, float]]:
    """The calls into plugins that are under way, the outermost first, each with its seconds so far.

    A plugin has a `kind`, and its `failure(cause)` is an error that names it.
    """
    return [(plugin, time.monotonic() - started) for plugin, started in _running.copy()]


def _may_be_a_change(error: BaseException) -> bool:
    """Whether `error` is what changing a frozen value, a tuple, a mapping or an array raises."""
    if isinstance(error, AttributeError) and type(error.obj) in (tuple, MappingProxyType):
        return error.name in {*dir(list), *dir(dict)}
    *_, (frame, _) = traceback.walk_tb(error.__traceback__)
    sets_an_item = dis.opname[frame.f_code.co_code[frame.f_lasti]] in _ITEM_CHANGES
    refused = isinstance(error, TypeError | ValueError) and sets_an_item
    return refused or isinstance(error, attrs.exceptions.FrozenError)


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


@attrs.frozen
class Choice(Generic[P_co]):
    """A `plugin` with its options filled in, under the `label` that results give it.

    `Registry.choose` makes it. `origin` says where it came from, and `promises` are all that a rule
    guarantees, or all that an axiom implies.
    """

    origin: Installed
    plugin: P_co
    label: str
    tie_break: TieBreak = "order"
    promises: tuple[DerivedGuarantee, ...] = ()

    @property
    def name(self) -> str:
        """The plugin's own name, whatever its label."""
        return self.origin.name

    @property
    def options(self) -> dict[str, Any]:
        """The options that differ from their defaults, as JSON values."""
        return {
            option: plain(getattr(self.plugin, field.name))
            for option, field in option_fields(type(self.plugin)).items()
            if getattr(self.plugin, field.name) != field.default
        }

    def __reduce__(self) -> tuple[Any, ...]:
        """On its way to a worker, a plugin that cannot be pickled becomes one that says so."""
        origin, plugin = self.origin, cast(Any, self.plugin)
        try:
            pickle.dumps((origin, plugin))
        except Exception as error:
            cause = (
                f"cannot be sent to a worker: {error}. Keep its class at the top level of a "
                "module, and lambdas out of its attributes."
            )
            origin, plugin = attrs.evolve(origin, factory=Broken), Broken(origin.failure(cause))
        return Choice, (origin, plugin, self.label, self.tie_break, self.promises)

    def table(self) -> dict[str, Any]:
        """What `Registry.choose` takes to make this choice again."""
        lot = {"tie_break": "lot"} if self.tie_break == "lot" else {}
        return {"name": self.name} | self.options | lot

    def promised(self, axiom: "Choice[Any]") -> list[DerivedGuarantee]:
        """The promises for `axiom`. They speak of an axiom with its default options."""
        found = [promise for promise in self.promises if promise.axiom == axiom.name]
        return [] if found and axiom.options else found

    def promised_on(self, election: Election, axiom: str) -> list[DerivedGuarantee]:
        """The promises for the axiom of this name that cover `election`."""
        return [p for p in self.promises if p.axiom == axiom and p.covers(election)]

    def broken(self, promise: DerivedGuarantee) -> PluginError:
        """The error for a violation of `promise`."""
        implied = "" if promise.via == promise.axiom else f', which implies "{promise.axiom}"'
        return self.origin.failure(
            f'broke its guarantee: it declares "{promise.via}"{implied}, but violates it.'
        )

    def fingerprint(self) -> str:
        """Text that changes whenever this choice's results might."""
        _, version, code = self.origin.identity
        has_options = attrs.has(type(self.plugin))
        state = self.options if has_options else plain(getattr(self.plugin, "__dict__", {}))
        return json.dumps([self.name, self.label, state, self.tie_break, version, code])


def plain(value: Any) -> Any:
    """An option's value as JSON."""
    if isinstance(value, np.generic):
        value = value.item()
    if value is None or isinstance(value, bool | int | float | str):
        return value
    if isinstance(value, numbers.Integral):
        return int(value)
    if isinstance(value, Decimal):
        return float(value)
    if isinstance(value, Fraction) and value.denominator == 1:
        return int(value)
    if isinstance(value, list | tuple | range | np.ndarray):
        return [plain(item) for item in value]
    if isinstance(value, set | frozenset):
        return sorted(map(plain, value), key=str)
    if attrs.has(type(value)):
        value = attrs.asdict(value, recurse=False)
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    return str(value)


def toml_value(value: Any) -> str:
    """A JSON value as it is typed in a spec or after `--set`."""
    if isinstance(value, dict):
        keys = (key if re.fullmatch(r"[\w-]+", key, re.ASCII) else toml_value(key) for key in value)
        pairs = (f"{key} = {toml_value(v)}" for key, v in zip(keys, value.values(), strict=True))
        return "{ " + ", ".join(pairs) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(toml_value, value)) + "]"
    return json.dumps(value, ensure_ascii=False)
