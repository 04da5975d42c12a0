"""Filling attrs classes from TOML tables, strictly, with errors that name the key."""

import functools
import math
import numbers
import types
import typing
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, TypeVar

import attrs
import numpy as np

from execvote._input.errors import InputError, located
from execvote._input.files import toml_or_text
from execvote._input.names import fold, match

if TYPE_CHECKING:
    import cattrs

T = TypeVar("T")
Resolve: TypeAlias = Callable[[Any, Any], Any]

_EXPECTED = {
    bool: "true or false",
    int: "a whole number",
    str: "text in quotes",
    list: "a list in square brackets",
    dict: "a table",
}
_LIKE: dict[type, tuple[type, ...]] = {
    int: (numbers.Integral,),
    list: (list, tuple, range, np.ndarray),
    str: (str, Path),
    dict: (Mapping,),
}


def expect(value: Any, kind: type[T]) -> T:
    """`value` as its `kind`: bool, int, str, list or dict. Nothing is coerced: "3" is no number."""
    if type(value) is kind:
        return value
    if kind is list and isinstance(value, set | frozenset):  # hash order must decide no tie
        value = sorted(value, key=str)
    if not isinstance(value, _LIKE.get(kind, kind)) or isinstance(value, bool):
        raise InputError(f"expected {_EXPECTED[kind]}, not {_describe(value)}.")
    return kind(value)  # type: ignore[call-arg]


def exact(value: object) -> Fraction:
    """`value` as it was written: `0.1` is 1/10, and "1/3" is a third. Raises `InputError`."""
    text = str(value).strip()
    exponent = text.lower().partition("e")[2]
    try:
        if len(exponent) > 4:  # 1e999999999 would take hours to expand
            raise ValueError(text)
        return Fraction(str(Fraction(text)))  # Python refuses to write over 4,300 digits
    except (ValueError, ZeroDivisionError):
        raise InputError(
            f'expected a number such as 2, 0.5 or "1/3", of at most 4,300 digits, '
            f"not {_describe(value)}."
        ) from None


def keyed(table: object, valid: Collection[str], what: str = "key") -> dict[str, Any]:
    """`table` with each key spelt as in `valid`. An unknown or repeated key is an error.

    The message calls a key `what`.
    """
    result: dict[str, Any] = {}
    for key, value in expect(table, dict).items():
        name = match(expect(key, str), valid, what)
        if name in result:
            raise InputError(f'the {what} "{name}" is given twice. Remove one.')
        result[name] = value
    return result


def split(table: object, own: Collection[str]) -> tuple[dict[str, Any], dict[str, Any]]:
    """The entries of `table` under the keys `own`, and the rest."""
    entries = expect(table, dict)
    mine = {key: value for key, value in entries.items() if fold(str(key)) in own}
    return keyed(mine, own), {key: value for key, value in entries.items() if key not in mine}


def option_fields(cls: type) -> "dict[str, attrs.Attribute[Any]]":
    """The options of `cls`: its attrs fields, if it has any."""
    fields = attrs.fields(cls) if attrs.has(cls) else ()
    return {field.alias: field for field in fields if field.init}


def structure(
    cls: type[T],
    table: object,
    *,
    folder: Path = Path(),
    also: Collection[str] = (),
    resolve: Resolve = lambda value, kind: value,
) -> T:
    """An instance of `cls` with the options in `table`.

    Paths are relative to `folder`. The keys in `also` were taken out by the caller, and
    are only suggested. `resolve(value, type)` sees each value first, and may replace it. Raises
    `InputError`, which names the key.
    """
    fields = option_fields(cls)
    values = keyed(table, [*fields, *also])
    for name, field in fields.items():
        if name not in values and field.default is attrs.NOTHING:
            raise InputError(f'the key "{name}" is missing. Add it.')
    for name, value in values.items():
        with located(name):
            kind = _type_of(cls, fields[name])
            values[name] = _within(folder, _convert(resolve(value, kind), kind))
    try:
        return cls(**values)
    except InputError:
        raise
    except ValueError as error:  # attrs validators say: 'p' must be <= 1: 2
        raise InputError(f"{str(error.args[0]).rstrip('.')}. Correct the value.") from error


def _within(folder: Path, value: Any) -> Any:
    if type(value) is tuple:
        return tuple(_within(folder, item) for item in value)
    return folder / value if isinstance(value, Path) else value


def from_typed(cls: type, option: str, value: Any) -> Any:
    """A typed `value`: text if the `option` of `cls` takes that, else the TOML that it spells."""
    if not isinstance(value, str) or (field := option_fields(cls).get(option)) is None:
        return value
    with suppress(InputError):
        _convert(value, _type_of(cls, field))
        return value
    with located(option):
        return toml_or_text(value)


def _type_of(cls: type, field: "attrs.Attribute[Any]") -> Any:
    """A field's annotation or, where there is none to be had, the type of its default."""
    if field.type is not None and not isinstance(field.type, str):
        return field.type
    with suppress(NameError, KeyError):
        return typing.get_type_hints(cls)[field.name]
    return type(field.default) if type(field.default) in (*_EXPECTED, float, Fraction) else Any


def _convert(value: object, kind: Any) -> Any:
    try:
        return _converter().structure(value, kind)
    except InputError:
        raise
    except (TypeError, ValueError, KeyError) as error:
        raise InputError(f"{_describe(value)} does not fit here: {error}.") from error


@functools.cache
def _converter() -> "cattrs.Converter":
    import cattrs

    converter = cattrs.Converter(detailed_validation=False, forbid_extra_keys=True)
    for kind in _EXPECTED:
        converter.register_structure_hook(kind, expect)
    converter.register_structure_hook(Fraction, lambda value, _: exact(value))
    converter.register_structure_hook(float, lambda value, _: _real(value))
    converter.register_structure_hook(
        Path, lambda value, _: value if isinstance(value, Path) else Path(expect(value, str))
    )
    converter.register_structure_hook_func(attrs.has, _nested)
    compound: tuple[Any, ...] = (Literal, tuple, list, dict, types.UnionType, typing.Union)
    converter.register_structure_hook_func(lambda t: typing.get_origin(t) in compound, _compound)
    return converter


def _nested(value: Any, kind: Any) -> Any:
    return value if isinstance(value, typing.get_origin(kind) or kind) else structure(kind, value)


def _compound(value: Any, kind: Any) -> Any:
    origin, parts = typing.get_origin(kind), typing.get_args(kind)
    if origin is Literal:
        choices = {str(part): part for part in parts}
        return choices[match(str(value), choices, "value")]
    if origin is dict:
        return {key: _convert(item, parts[1]) for key, item in expect(value, dict).items()}
    if origin is tuple and ... not in parts:
        if len(expect(value, list)) != len(parts):
            raise InputError(f"expected a list of {len(parts)} values, not of {len(value)}.")
        return tuple(_convert(*pair) for pair in zip(expect(value, list), parts, strict=True))
    if origin in (tuple, list):
        return origin(_convert(item, parts[0]) for item in expect(value, list))
    if value is None and type(None) in parts:
        return None
    # Of a union, the parts that have the value's shape go first: theirs is the helpful error.
    shape = (
        dict if isinstance(value, Mapping) else list if isinstance(value, list | tuple) else None
    )
    shapes: dict[Any, type] = {dict: dict, list: list, tuple: list}
    errors = []
    for part in sorted(parts, key=lambda p: shapes.get(typing.get_origin(p) or p) is not shape):
        try:
            if part is not type(None):
                return _convert(value, part)
        except InputError as error:
            errors.append(error)
    raise errors[0]


def _real(value: Any) -> float:
    is_number = isinstance(value, numbers.Real | Decimal) and not isinstance(value, bool)
    if not is_number or not math.isfinite(Decimal(value) if isinstance(value, int) else value):
        raise InputError(f"expected a number, not {_describe(value)}.")
    return float(value)


def _describe(value: object) -> str:
    if isinstance(value, str):
        return f'the text "{value}"'
    if isinstance(value, list | tuple):
        return "a list"
    return "a table" if isinstance(value, Mapping) else str(value).lower()
