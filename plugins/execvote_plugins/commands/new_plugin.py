"""`execvote new-plugin`."""

import importlib.metadata
import importlib.util
import keyword
import re
import shlex
from pathlib import Path
from typing import Annotated

import typer

import execvote
from execvote import InputError
from execvote.host import Registry, Reply, Terminal, fold, located, match, write_file
from execvote_plugins.commands.flags import Overwrite, repeated
from execvote_plugins.officer.outputs import require_free

_HOOKS = {
    "rule": "rules",
    "axiom": "axioms",
    "generator": "generators",
    "power": "power",
    "measure": "measures",
    "format": "formats",
}
_TEMPLATE_NAMES = (
    "BallotFormat",
    "ClassVar",
    "Fraction",
    "Iterator",
    "Path",
    "RawBallot",
    "ReadingLog",
)


def new_plugin(
    registry: Registry,
    folder: Annotated[
        Path, typer.Argument(metavar="NAME", help="The plugin's name, and its new folder.")
    ],
    kind: Annotated[
        list[str] | None,
        repeated("--kind", "KIND", f"One of: {', '.join(_HOOKS)}; the default is rule."),
    ] = None,
    overwrite: Overwrite = False,
) -> Reply:
    """Write a working plugin package, with tests and a spec, into the folder NAME.

    Example: execvote new-plugin my-rule --kind rule
    """
    with located("--kind"):
        kinds = list(dict.fromkeys(match(each, _HOOKS, "kind") for each in kind or ["rule"]))
    with located(folder):
        _require_new_name(folder.name, kinds, registry)
    files = _package(folder.name, kinds)
    for path in files:
        require_free("NAME", folder / path, overwrite=overwrite)
    for path, text in files.items():
        write_file(folder / path, text)

    def show(terminal: Terminal) -> None:
        here = shlex.quote(str(folder) if folder.is_absolute() else f"./{folder}")
        terminal.say(f"Wrote the {' and '.join(kinds)} {folder.name}. The code is in:")
        for path in list(files)[: len(kinds)]:
            terminal.verbatim(f"  {folder / path}")
        terminal.say("To see it in a matrix:")
        terminal.verbatim(f"  pip install -e {here}")
        terminal.verbatim(f"  exec-run {here}/spec.toml")

    data = {"name": folder.name, "kind": kinds[-1], "kinds": kinds, "folder": str(folder)}
    return Reply(lambda: data | {"files": list(files)}, show)


def _require_new_name(name: str, kinds: list[str], registry: Registry) -> None:
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9]*([-_][A-Za-z0-9]+)*", name) or len(name) > 60:
        raise InputError(
            "a package's name is letters, digits and single hyphens, and starts with a letter. "
            "Try one such as my-rule."
        )
    for kind in kinds:
        for other in registry.plugins(_HOOKS[kind]).values():
            if fold(other.name) == fold(name):
                raise InputError(
                    f"{other.package} already has a {kind} of this name. Choose another."
                )
    if any(importlib.metadata.distributions(name=name)):
        raise InputError(
            "an installed package has this name, and would be replaced. Choose another."
        )


def _package(name: str, kinds: list[str]) -> dict[str, str]:
    """The package's files, its code first. With several kinds, each gets a module of its own."""
    import jinja2

    module = name.lower().replace("-", "_")
    found = importlib.util.find_spec(module)
    if keyword.iskeyword(module) or (found and found.origin) or module in ("src", "tests"):
        module += "_plugin"
    cls = "".join(part.capitalize() for part in re.split("[-_]", name))
    if keyword.iskeyword(cls) or cls in (*execvote.__all__, *_TEMPLATE_NAMES):
        cls += "Plugin"
    modules = {kind: f"{module}.{kind}" if kinds[1:] else module for kind in kinds}
    code = {kind: f"src/{module}/{kind if kinds[1:] else '__init__'}.py" for kind in kinds}
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        keep_trailing_newline=True,
    )
    values = {"name": name, "kinds": kinds, "package": module, "modules": modules, "code": code}

    def render(template: str, kind: str = kinds[0]) -> str:
        own = {"kind": kind, "module": modules[kind], "cls": cls, "hook": _HOOKS[kind]}
        return environment.get_template(f"{template}.jinja").render(values | own)

    files = {code[kind]: render(f"{kind}.py", kind) for kind in kinds}
    for kind in kinds:
        files[f"tests/test_{modules[kind].replace('.', '_')}.py"] = render("test.py", kind)
    for file in ["pyproject.toml", "README.md", "spec.toml"]:
        files[file] = render(file)
    if "format" in kinds:
        files["sample.ballots"] = render("sample.ballots")
    files.setdefault(f"src/{module}/__init__.py", f'"""{name}: plugins for execvote."""\n')
    return files | {f"src/{module}/py.typed": ""}
