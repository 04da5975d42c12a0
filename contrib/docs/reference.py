"""Write docs/reference.md from the docstrings of the public names.

Run `python contrib/docs/reference.py` after changing one. A test fails while the page is stale.
"""

import ast
import importlib
import inspect
import re
from pathlib import Path

PAGE = Path(__file__).parents[2] / "docs" / "reference.md"
MODULES = (
    "execvote",
    "execvote.host",
    "execvote.harness",
    "execvote.testing",
    "execvote_plugins.toolkit",
)
HEAD = """# Reference

Every public name, from its docstring. `python contrib/docs/reference.py` writes this page.
Wherever a plugin is wanted, give its name, a dict of its name and options, its class, an instance
or a function."""
FIRST = {
    "To count and judge": "read generate elect outcomes check measure exists hunt run Results",
    "The model": "Election Office Ballot Candidate Slate Outcome Verdicts",
    "For a rule": "hookimpl Count Context Guarantee Reweighting Stateful NotApplicable check_rule",
    "For an axiom": "Witness AgreeingGroups agreement with_vote first_offices check_axiom",
    "For speed": "Block Ratios",
}


def source_of(module):
    return ast.parse(inspect.getsource(importlib.import_module(module))).body


def definitions(body):
    """Each name that these statements define, with its node and its docstring."""
    for node, after in zip(body, [*body[1:], None], strict=True):
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            yield node.name, node, ast.get_docstring(node)
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            target = node.target if isinstance(node, ast.AnnAssign) else node.targets[0]
            text = getattr(after.value, "value", None) if isinstance(after, ast.Expr) else None
            yield ast.unparse(target), node, text if isinstance(text, str) else None


def find(module, name):
    """The node and docstring of a name that `module` defines or imports."""
    body = source_of(module)
    for node in body:
        if isinstance(node, ast.ImportFrom) and name in (alias.name for alias in node.names):
            return find(node.module, name)
    return next((node, doc) for found, node, doc in definitions(body) if found == name)


def signature(name, function):
    parameters = re.sub(r"^(self|cls)(: '[^']*')?(, )?", "", ast.unparse(function.args))
    returns = ast.unparse(function.returns).strip("'")
    if any("property" in ast.unparse(decorator) for decorator in function.decorator_list):
        return f"{name}: {returns}"
    return f"{name}({parameters})" + ("" if function.name == "__init__" else f" -> {returns}")


def field(name, node):
    """An attribute with its type, and its default unless that has to be computed."""
    default = node.value
    if isinstance(default, ast.Call):
        default = next((k.value for k in default.keywords if k.arg == "default"), None)
    kind = f": {ast.unparse(node.annotation)}" if isinstance(node, ast.AnnAssign) else ""
    return name + kind + (f" = {ast.unparse(default)}" if default else "")


def prose(name, doc):
    """A docstring's paragraphs as Markdown."""
    if not doc:
        raise ValueError(f"{name} is public, but has no docstring")
    return [
        f"```pycon\n{part}\n```" if part.startswith(">>>") else " ".join(part.split())
        for part in inspect.cleandoc(doc).split("\n\n")
    ]


def members(cls):
    """The members of a class, with those that it inherits from a private base."""
    found = {}
    for base in reversed(cls.__mro__):
        if base is cls or (base.__name__.startswith("_") and base.__module__.startswith(MODULES)):
            node, _ = find(base.__module__, base.__name__)
            found |= {name: (member, doc) for name, member, doc in definitions(node.body)}
    return found


def describe_class(cls, node, doc):
    name, own = cls.__name__, members(cls)
    bases = [base.id for base in node.bases if getattr(base, "id", "_") in public_names()]
    head = f"class {name}" + (f"({', '.join(bases)})" if bases else "")
    if "__init__" in own:
        head = signature(name, own["__init__"][0])
    lines = []
    for member, (definition, text) in own.items():
        if member.startswith("_"):
            continue
        if isinstance(definition, ast.FunctionDef):
            words = " ".join(prose(f"{name}.{member}", text))
            lines.append(f"- `{signature(member, definition)}`: {words}")
        else:
            lines.append(f"- `{field(member, definition)}`" + (f": {text}" if text else ""))
    return [f"`{head}`", *prose(name, doc), *filter(None, ["\n".join(lines)])]


def describe(module, name):
    node, doc = find(module, name)
    if isinstance(node, ast.ClassDef):
        return describe_class(getattr(importlib.import_module(module), name), node, doc)
    if not isinstance(node, ast.FunctionDef):
        return [f"`{name} = {ast.unparse(node.value)}`", *prose(name, doc)]
    for parameter in [*node.args.args, *node.args.kwonlyargs]:
        if not re.search(rf"`{parameter.arg}\b", doc or ""):
            raise ValueError(f"the docstring of {name} does not say what `{parameter.arg}` is")
    return [f"`{signature(name, node)}`", *prose(name, doc)]


def public_names():
    return {name for module in MODULES for name in importlib.import_module(module).__all__}


def page():
    """The text of the reference. Raises `ValueError` for a name that is not documented."""
    parts = [HEAD, "## Start here", "Most authors need no more than these."]
    links = {job: (f"[`{n}`](#{n.lower()})" for n in names.split()) for job, names in FIRST.items()}
    parts.append("\n".join(f"- {job}: {', '.join(own)}" for job, own in links.items()))
    for module in MODULES:
        imported = importlib.import_module(module)
        parts += [f"## {module}", *prose(module, imported.__doc__)]
        for name in sorted(imported.__all__, key=str.lower):
            parts += [f"### {name}", *describe(module, name)]
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
