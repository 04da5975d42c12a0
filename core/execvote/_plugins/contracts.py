"""Whether a class or a function can be a plugin of some kind, before it is ever called."""

import difflib
import inspect
from collections.abc import Iterable
from typing import Any

import attrs

from execvote._input.options import option_fields
from execvote._plugins import kinds, target
from execvote._plugins.kinds import KINDS, ONE_METHOD, OPTIONAL

_NEAR = 0.85  # how alike two names are, by difflib, if one is a slip for the other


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
        return _misspelt(kind, factory, [factory])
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
    return _misspelt(kind, factory, factory.__mro__)


def _misspelt(kind: str, factory: Any, owners: Iterable[Any]) -> str | None:
    """What is wrong if `factory` has a near miss of an optional attribute, and not that one."""
    own = {field.name for field in option_fields(factory).values()}
    optional, suspects = {*OPTIONAL.get(kind, "").split(), "also_known_as", "with_options"}, set()
    for owner in owners:
        names = {name for name in vars(owner) if not name.startswith("_")}
        if str(owner.__module__).partition(".")[0] == str(factory.__module__).partition(".")[0]:
            suspects |= names - own
        else:  # a base's settings, such as `in_order`, are optional attributes too
            optional |= {name for name in names if not callable(getattr(owner, name, len))}
    for name in sorted(suspects - optional):
        if near := difflib.get_close_matches(name.lower(), optional - own - suspects, 1, _NEAR):
            return f'has the attribute "{name}". Did you mean "{near[0]}"? If not, rename it.'
    return None


def _accepts(function: Any, positional: Iterable[str], keywords: Iterable[str] = ()) -> bool:
    try:
        inspect.signature(function).bind(*positional, **dict.fromkeys(keywords))
    except TypeError:
        return False
    return True
