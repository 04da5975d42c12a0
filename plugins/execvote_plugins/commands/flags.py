"""The flags that several commands share, in groups that a command takes as one parameter."""

import functools
import inspect
import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from types import UnionType
from typing import Annotated, Any, ClassVar, Self, Union, get_args, get_origin

import attrs
import typer

from execvote import (
    Axiom,
    Context,
    Election,
    InputError,
    NotApplicable,
    Outcome,
    OutOfTime,
    Rule,
)
from execvote.host import (
    Choice,
    DefaultLimit,
    Registry,
    Reply,
    located,
    parse_choice,
    run_rule,
    toml_or_text,
)
from execvote_plugins.toolkit.ballots.options import Flag, flags_of

File = Annotated[Path, typer.Argument(metavar="FILE", help="The ballots, in any format.")]
Axioms = Annotated[
    list[str] | None, typer.Option("--axiom", metavar="AXIOM", help="An axiom. Repeatable.")
]
Overwrite = Annotated[bool, typer.Option("--overwrite", help="Replace a file that exists.")]


DEFAULT_SECONDS = DefaultLimit(10)


def positive(seconds: float | None) -> float | None:
    if seconds is not None and not 0 < seconds < math.inf:
        raise typer.BadParameter("it must be a positive number.")
    return seconds


Seconds = Annotated[
    float | None,
    typer.Option(
        metavar="T",
        callback=positive,
        help="The limit for one count or check. By default only searches have one: 10 s.",
    ),
]


@attrs.frozen
class SchemaFlags:
    """A flag for each field of the `schemas` that has one. `given` has those that were typed.

    Their values are JSON, under the fields' names, as a terms file would hold them.
    """

    schemas: ClassVar[tuple[type, ...]]
    given: dict[str, Any] = attrs.field(factory=dict)

    @classmethod
    def parameters(cls) -> Iterator[tuple[str, Any, Any]]:
        """The name, the default and the annotation of each flag, for Typer."""
        for name, field in flags_of(*cls.schemas).items():
            kinds, (metavar, help_, _) = _kinds(field), field.metadata[Flag]
            if bool in kinds:
                both = f"/--no-{name}" if field.default is None else ""
                option = typer.Option(f"--{name}{both}", help=help_, show_default=False)
                yield field.name, None, Annotated[bool | None, option]
            elif kinds & {tuple, dict}:
                option = repeated(f"--{name}", metavar, help_)
                yield field.name, None, Annotated[list[str] | None, option]
            else:
                option = typer.Option(f"--{name}", metavar=metavar, help=help_)
                kind = int | None if int in kinds else str | None
                yield field.name, None, Annotated[kind, option]

    @classmethod
    def typed(cls, **values: Any) -> Self:
        """The flags with the `values` that Typer gives."""
        given = {}
        for name, field in flags_of(*cls.schemas).items():
            value, kinds = values[field.name], _kinds(field)
            if value is None or value == []:
                continue
            if dict in kinds:  # a name may hold "=", and so may an option's value
                value = pairs(
                    f"--{name}", value, last=not field.metadata[Flag].metavar.startswith("KEY")
                )
            elif Path in kinds:
                value = list(dict.fromkeys(str(Path(text)) for text in value))
            takes_one = tuple in kinds and kinds & {Path, str} and len(value) == 1
            given[field.name] = value[0] if takes_one else value
        return cls(given)


def _kinds(field: "attrs.Attribute[Any]") -> set[Any]:
    """The types that a field may have, without their parameters."""
    parts = get_args(field.type) if get_origin(field.type) in (Union, UnionType) else [field.type]
    return {get_origin(part) or part for part in parts}


def with_flags(command: Callable[..., Reply]) -> Callable[..., Reply]:
    """Let `command` take a group of flags, an attrs class, as one keyword parameter."""
    signature = inspect.signature(command)
    groups: dict[str, tuple[Any, list[tuple[str, Any, Any]]]] = {}
    for name, parameter in signature.parameters.items():
        group: Any = parameter.annotation
        if hasattr(group, "schemas"):
            groups[name] = group.typed, list(group.parameters())
        elif parameter.kind is parameter.KEYWORD_ONLY and attrs.has(group):
            groups[name] = group, [(f.name, f.default, f.type) for f in attrs.fields(group)]

    @functools.wraps(command)
    def gathered(*arguments: Any, **values: Any) -> Reply:
        for name, (make, flags) in groups.items():
            values[name] = make(**{key: values.pop(key) for key, _, _ in flags})
        return command(*arguments, **values)

    own = [p for p in signature.parameters.values() if p.name not in groups]
    own += [
        inspect.Parameter(key, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=kind)
        for _, flags in groups.values()
        for key, default, kind in flags
    ]
    gathered.__signature__ = inspect.Signature(own)  # type: ignore[attr-defined]
    return gathered


def pairs(flag: str, given: Iterable[str] | None, *, last: bool = False) -> dict[str, str]:
    """The KEY=VALUE texts of a repeated flag, split at the first "=", or at the `last`."""
    result: dict[str, str] = {}
    for text in given or ():
        key, equals, value = text.rpartition("=") if last else text.partition("=")
        if not equals:
            raise InputError(f'{flag} {text}: there is no "=". Write {flag} NAME=VALUE.')
        if key.strip() in result:
            raise InputError(f'{flag} names "{key.strip()}" twice. Remove one.')
        result[key.strip()] = value.strip()
    return result


def axioms_of(registry: Registry, names: Iterable[str] | None) -> list[Choice[Axiom]] | None:
    with located("--axiom"):
        return [
            registry.choose("axioms", parse_choice(name)) for name in dict.fromkeys(names or ())
        ] or None


def repeated(flag: str, metavar: str, help_: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=f"{help_} Repeatable.")


DomainFlag = Annotated[
    list[str] | None,
    repeated(
        "--domain", "KEY=VALUE", "Try only elections with power=equal|objective, or blanks=false."
    ),
]


def domain_of(given: Iterable[str] | None) -> dict[str, Any]:
    return {key: toml_or_text(value) for key, value in pairs("--domain", given).items()}


def rule_options(settings: dict[str, str]) -> dict[str, Any]:
    """The values that the texts of --set spell."""
    with located("--set"):
        if "name" in map(str.lower, settings):
            raise InputError('"name" is no option. Choose the rule with --rule.')
        return {key: toml_or_text(value) for key, value in settings.items()}


@attrs.frozen
class RuleFlags:
    """How to run a rule."""

    settings: Annotated[
        list[str] | None, repeated("--set", "KEY=VALUE", "A rule's option, as a TOML value.")
    ] = None
    tie_break: Annotated[
        str,
        typer.Option(
            metavar="order|lot", help="Ties go by the declared order, or by a seeded lot."
        ),
    ] = "order"
    seed: Annotated[int, typer.Option(metavar="N", help="The seed of lots and other chance.")] = 0

    def options(self) -> dict[str, Any]:
        return rule_options(pairs("--set", self.settings))

    def rule(self, name: str, registry: Registry) -> Choice[Rule]:
        return registry.choose(
            "rules", {"tie_break": self.tie_break} | parse_choice(name) | self.options()
        )

    def elect(self, rule: Choice[Rule], election: Election, seconds: float | None) -> Outcome:
        context = Context(self.seed, rule.tie_break, seconds or DEFAULT_SECONDS)
        with naming(rule):
            return run_rule(rule, election, context)


@contextmanager
def naming(rule: Choice[Rule]) -> Iterator[None]:
    """A context in which a count that ends with no result says which `rule` it was."""
    try:
        yield
    except NotApplicable as error:
        raise NotApplicable(f"{rule.label} is not applicable: {error}") from None
    except OutOfTime as error:
        raise OutOfTime(f"{rule.label} ran out of time: {error}") from None
