"""A plugin as a spec or a command chose it."""

import json
import pickle
from typing import Any, Generic, TypeVar, cast

import attrs

from execvote._input.errors import PluginError
from execvote._input.options import option_fields
from execvote._input.values import plain, toml_value
from execvote._model.context import TieBreak
from execvote._model.election import Election
from execvote._plugins.guarantees import DerivedGuarantee
from execvote._plugins.installed import Broken, Installed

P_co = TypeVar("P_co", covariant=True)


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
            option: _stored(getattr(self.plugin, field.name))
            for option, field in option_fields(type(self.plugin)).items()
            if getattr(self.plugin, field.name) != field.default
        }

    @property
    def parts(self) -> "list[Choice[Any]]":
        """This choice, and then all the plugins that its options name."""
        values = (getattr(self.plugin, f.name) for f in option_fields(type(self.plugin)).values())
        items = (item for v in values for item in (v if isinstance(v, tuple) else [v]))
        return [self, *(part for item in items if isinstance(item, Choice) for part in item.parts)]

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

    def stated(self) -> "Choice[P_co]":
        """This choice, labelled with its own name and options, as a theorem must state it."""
        options = (f"{option}={toml_value(value)}" for option, value in self.options.items())
        return attrs.evolve(self, label=" ".join([self.name, *options]))

    def promised(self, axiom: "Choice[Any]") -> list[DerivedGuarantee]:
        """The promises for `axiom`. They speak of the installed one, with its default options."""
        found = [promise for promise in self.promises if promise.axiom == axiom.name]
        return [] if found and (axiom.options or axiom.origin.namesake) else found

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
        named = [part.fingerprint() for part in self.parts[1:]]
        return json.dumps([self.name, self.label, state, self.tie_break, version, code, *named])


def _stored(value: Any) -> Any:
    """An option's value as JSON, in which a plugin is what `Registry.choose` takes."""
    if isinstance(value, Choice):
        table = value.table() | ({} if value.label == value.name else {"label": value.label})
        return table if len(table) > 1 else value.name
    return list(map(_stored, value)) if isinstance(value, tuple) else plain(value)
