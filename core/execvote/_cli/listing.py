"""`execvote list`."""

from typing import Annotated, Any

import attrs
import typer

from execvote._cli.reply import Reply
from execvote._cli.terminal import Terminal
from execvote._input.errors import ExecvoteError
from execvote._input.names import match
from execvote._input.options import option_fields
from execvote._input.values import plain, toml_value
from execvote._plugins.guarantees import declared
from execvote._plugins.installed import Installed
from execvote._plugins.kinds import KINDS
from execvote._plugins.registry import Registry


def list_(
    registry: Registry,
    kind: Annotated[
        str | None, typer.Argument(metavar="[KIND]", help=f"One of: {', '.join(KINDS)}.")
    ] = None,
) -> Reply:
    """Show the installed plugins, with their options, guarantees and packages.

    Name a kind to see each plugin's whole description.

    Example: execvote list rules
    """
    kinds = list(KINDS)
    if kind is not None:
        singular = {one: many for many, one in KINDS.items()}
        kinds = [match(singular.get(kind.lower(), kind), KINDS, "kind")]
    data = {k: [_describe(p, registry) for p in registry.plugins(k).values()] for k in kinds}

    def show(terminal: Terminal) -> None:
        for name, plugins in data.items():
            terminal.heading(name.capitalize())
            for plugin in plugins:
                _show(plugin, terminal, whole=kind is not None)

    return Reply(lambda: data, show)


def _describe(origin: Installed, registry: Registry) -> dict[str, Any]:
    options = [
        {"name": name, "required": field.default is attrs.NOTHING, "default": _default(field)}
        for name, field in option_fields(origin.factory).items()
    ]
    described: dict[str, Any] = {"name": origin.name, "package": origin.package}
    described |= {"version": origin.version, "description": origin.doc, "options": options}
    described["also_known_as"] = list(origin.also_known_as)
    if key := {"rules": "guarantees", "axioms": "implies"}.get(origin.kind):
        try:
            claims = declared(registry.choose(origin.kind, origin.name).plugin, key)
        except ExecvoteError:  # it needs options, and its claims may depend on them
            computed = isinstance(getattr(origin.factory, key, ()), property)
            claims = [] if computed else declared(origin.factory, key)
        described[key] = [claim.axiom for claim in claims]
        described["claims"] = [attrs.asdict(claim) for claim in claims]
    return described


def _default(field: "attrs.Attribute[Any]") -> Any:
    computed = field.default is attrs.NOTHING or hasattr(field.default, "factory")
    return None if computed else plain(field.default)


def _show(plugin: dict[str, Any], terminal: Terminal, whole: bool) -> None:
    package = f"{plugin['package']} {plugin['version']}".strip()
    terminal.say(f"{plugin['name']} ({package})", "cyan", indent=2)
    for paragraph in plugin["description"].split("\n\n")[: None if whole else 1]:
        if paragraph and not paragraph.startswith(">>>"):
            terminal.say(" ".join(paragraph.replace("\b", "").split()), indent=6)
    if names := plugin["also_known_as"]:
        terminal.say(", ".join(names), indent=6, bullet="also known as: ")
    if options := plugin["options"]:
        terminal.say(", ".join(map(_option_text, options)), indent=6, bullet="options: ")
    if claims := plugin.get("claims"):
        key = "guarantees" if "guarantees" in plugin else "implies"
        texts = (_claim_text(claim, needs_proof=key == "guarantees") for claim in claims)
        terminal.say(", ".join(texts), indent=6, bullet=f"{key}: ")


def _option_text(option: dict[str, Any]) -> str:
    default = "" if option["default"] is None else f" = {toml_value(option['default'])}"
    return f"{option['name']}{' (required)' if option['required'] else default}"


def _claim_text(claim: dict[str, Any], needs_proof: bool) -> str:
    power = "" if claim["power"] == "subjective" else f" with {claim['power']} power"
    return f"{claim['axiom']}{power}{' (claimed)' if needs_proof and not claim['proof'] else ''}"
