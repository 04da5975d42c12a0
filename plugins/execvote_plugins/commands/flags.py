"""The flags that several commands share, in groups that a command takes as one parameter."""

import functools
import inspect
import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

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


def with_flags(command: Callable[..., Reply]) -> Callable[..., Reply]:
    """Let `command` take a group of flags, an attrs class, as one keyword parameter."""
    signature = inspect.signature(command)
    groups = {
        p.name: p.annotation
        for p in signature.parameters.values()
        if p.kind is p.KEYWORD_ONLY and attrs.has(p.annotation)
    }

    @functools.wraps(command)
    def gathered(*arguments: Any, **values: Any) -> Reply:
        for name, group in groups.items():
            values[name] = group(**{f.name: values.pop(f.name) for f in attrs.fields(group)})
        return command(*arguments, **values)

    own = [p for p in signature.parameters.values() if p.name not in groups]
    flags = [
        inspect.Parameter(
            f.name, inspect.Parameter.KEYWORD_ONLY, default=f.default, annotation=f.type
        )
        for group in groups.values()
        for f in attrs.fields(group)
    ]
    gathered.__signature__ = inspect.Signature(own + flags)  # type: ignore[attr-defined]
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
        settings = pairs("--set", self.settings)
        with located("--set"):
            if "name" in map(str.lower, settings):
                raise InputError('"name" is no option. Choose the rule with --rule.')
            return {key: toml_or_text(value) for key, value in settings.items()}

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
