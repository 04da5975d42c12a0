"""The public surface of the installed execvote, as JSON. Run it to print that."""

import importlib
import inspect
import json
import sys

import attrs
import typer

from execvote._cli.app import _application
from execvote._plugins import hookspecs
from execvote._plugins.kinds import KINDS
from execvote.host import Registry

MODULES = (
    "execvote",
    "execvote.host",
    "execvote.harness",
    "execvote.testing",
    "execvote_plugins.toolkit",
)


def parameters(function):
    """Each parameter's name, kind and default. A default that is no plain value is "..."."""
    try:
        signature = inspect.signature(function)
    except (TypeError, ValueError):
        return None

    def default(value):
        if value is inspect.Parameter.empty:
            return None
        return repr(value) if isinstance(value, str | int | float | tuple | None) else "..."

    return [[p.name, p.kind.name, default(p.default)] for p in signature.parameters.values()]


def callables(module):
    """Every public name and member of `module`, with its parameters if it takes any."""
    for name in module.__all__:
        value = getattr(module, name)
        own = getattr(value, "__module__", "").startswith("execvote")
        yield name, parameters(value) if own else None
        if not (own and inspect.isclass(value)):
            continue
        fields = [field.name for field in attrs.fields(value)] if attrs.has(value) else []
        ours = [base for base in value.__mro__ if base.__module__.startswith("execvote")]
        for member in sorted({*fields, *(key for base in ours for key in vars(base))}):
            if not member.startswith("_"):
                method = getattr(value, member, None)
                yield f"{name}.{member}", parameters(method) if inspect.isroutine(method) else None


def flags(command):
    return sorted(flag for p in command.params for flag in (*p.opts, *p.secondary_opts))


def surface():
    registry = Registry()
    program = typer.main.get_command(_application("execvote", registry, [], False))
    hooks = sorted(name for name in vars(hookspecs) if name.startswith("execvote_"))
    return {
        "names": {
            f"{module}.{name}": signature
            for module in MODULES
            for name, signature in callables(importlib.import_module(module))
        },
        "hooks": hooks,
        "options": {
            f"{kind} {name}": sorted(f.alias for f in attrs.fields(found.factory) if f.init)
            if attrs.has(found.factory)
            else []
            for kind in KINDS
            for name, found in registry.plugins(kind).items()
        },
        "flags": {name: flags(command) for name, command in program.commands.items()},
    }


if __name__ == "__main__":
    parts = (
        f"{json.dumps(part)}: {{\n"
        + ",\n".join(f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in table.items())
        + "\n}"
        if isinstance(table, dict)
        else f"{json.dumps(part)}: {json.dumps(table)}"
        for part, table in surface().items()
    )
    sys.stdout.write("{" + ",\n".join(parts) + "}\n")
