"""Whether a class or a function can be a plugin of some kind, before it is ever called."""

import difflib
import inspect
from collections.abc import Iterable, Mapping
from typing import Any

import attrs

from execvote._input.options import option_fields
from execvote._plugins import kinds, target
from execvote._plugins.kinds import KINDS, ONE_METHOD, OPTIONAL

_NEAR = 0.85  # how alike two names are, by difflib, if one is a slip for the other
_METHODS = {
    "vacuous",
    "slack",
    "remedies",
    "validate",
    "by_ballot",
    "exists",
    "holds_up_to",
    "show",
    "files",
}
_TYPES: dict[str, tuple[type, ...]] = {
    "also_known_as": (tuple, list, str),
    "with_options": (dict,),
    "order": (int, float),
    "calls": (int,),
}


def name_of(factory: Any) -> str:
    own = str(getattr(factory, "__name__", type(factory).__name__))
    if inspect.isfunction(factory):
        own = own.rstrip("_").replace("_", "-")
    name = getattr(factory, "name", own)
    return name if isinstance(name, str) else own


def flaw(kind: str, factory: Any, to_be_made: bool = False) -> str | None:
    """What keeps `factory` from being a plugin of this kind, if anything."""
    if kind == "commands":
        return None if inspect.isfunction(factory) else "is no function. Return functions."
    lists = () if kind == "provers" else ("guarantees", "implies")
    if any(inspect.isfunction(getattr(factory, name, 0)) for name in lists):
        return "has its guarantees or implies as a method. Make that a list, or a property."
    protocol = getattr(target if kind == "searches" else kinds, KINDS[kind].capitalize())
    more = ["context"] if kind == "measures" and getattr(factory, "needs_rule", False) else []
    if inspect.isfunction(factory) and kind in ONE_METHOD:
        names = list(inspect.signature(getattr(protocol, ONE_METHOD[kind])).parameters)[1:] + more
        if not _accepts(factory, names):
            return f"has a wrong signature. Make it ({', '.join(names)})."
        return _attribute_flaw(kind, factory)
    if not isinstance(factory, type):
        return "is no class. Return the class itself, not an instance."
    name = getattr(factory, "name", None)
    if not isinstance(name, str) or not name.strip():
        return 'has no name. Add a line such as: name: ClassVar[str] = "my-name"'
    for method, model in vars(protocol).items():
        if method.startswith("_") or not inspect.isroutine(model):
            continue
        wanted = inspect.signature(getattr(protocol, method)).parameters.values()
        if kind == "measures" and not hasattr(factory, method) and hasattr(factory, "by_ballot"):
            method = "by_ballot"
        shape = f"{method}({', '.join([*(p.name for p in wanted), *more])})"
        if not callable(own := getattr(factory, method, None)):
            return f"lacks the method {shape}. Add it."
        names = [p.name for p in wanted if p.kind is not p.KEYWORD_ONLY] + more
        if not inspect.isfunction(inspect.getattr_static(factory, method)):  # a static method
            names = [name for name in names if name != "self"]
        if not _accepts(own, names, [p.name for p in wanted if p.kind is p.KEYWORD_ONLY]):
            return f"has a wrong signature for {method}. Make it {shape}."
    if to_be_made and not attrs.has(factory) and not _accepts(factory, []):
        return "needs arguments to be made. Make it an attrs class, whose fields are its options."
    return _attribute_flaw(kind, factory)


def _attribute_flaw(kind: str, factory: Any) -> str | None:
    for name, types in _TYPES.items():
        value = inspect.getattr_static(factory, name, None)
        wanted = hasattr(factory, name) and name in _optional(kind)
        if wanted and not isinstance(value, types) and not inspect.isdatadescriptor(value):
            return f"has {name} = {value!r:.40}. Make that a {types[0].__name__}."
    own: dict[str, Any] = {}
    for owner in getattr(factory, "__mro__", [factory]):
        own |= dict(vars(owner)) if _package(owner) == _package(factory) else {}
    return misspelt(kind, factory, own)


def misspelt(kind: str, factory: Any, attributes: Mapping[str, Any]) -> str | None:
    """What is wrong if `attributes` has a near miss of an optional one, which `factory` lacks."""
    if not (suspects := [name for name in attributes if not name.startswith("_")]):
        return None
    optional, present = _optional(kind), {*suspects, *option_fields(factory)}
    for owner in getattr(factory, "__mro__", ()):
        names = {name for name in vars(owner) if not name.startswith("_")}
        if _package(owner) == _package(factory):
            present |= names
        else:  # a base's settings, such as `in_order`, are optional attributes too
            optional |= {name for name in names if not callable(getattr(owner, name, len))}
    for name in sorted(set(suspects) - optional - set(option_fields(factory))):
        value, lacking = attributes[name], optional - present
        lacking &= _METHODS if inspect.isroutine(value) else lacking
        near = difflib.get_close_matches(name.lower(), lacking, 1, _NEAR)
        if isinstance(value, list | tuple):
            near += [each for each in lacking & {"guarantees", "implies"} if name[:4] == each[:4]]
        if near:
            return f'has the attribute "{name}". Did you mean "{near[0]}"? If not, rename it.'
    return None


def _optional(kind: str) -> set[str]:
    return {*OPTIONAL.get(kind, "").split(), "also_known_as", "with_options"}


def _package(owner: Any) -> str:
    return str(owner.__module__).partition(".")[0]


def _accepts(function: Any, positional: Iterable[str], keywords: Iterable[str] = ()) -> bool:
    try:
        inspect.signature(function).bind(*positional, **dict.fromkeys(keywords))
    except TypeError:
        return False
    return True
