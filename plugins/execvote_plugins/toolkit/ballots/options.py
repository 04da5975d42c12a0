"""The options that every format on our bases has, and how an option is typed as a flag."""

import shlex
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal

import attrs

from execvote import InputError

_FLAG_OF_TABLE = {"columns": "column", "aliases": "alias"}
# The options that have a flag of their own for text. Any other text goes with --read.
_TEXT_FLAGS = (
    *("nominees", "roll", "paper", "paper_voters", "format", "sheet", "separator", "joined_by"),
    *("encoding", "nominees_encoding", "roll_encoding", "keep", "voter_column", "group_by"),
    *("accept", "header_row", "approve_top"),
)


def at_least_one(_: object, field: "attrs.Attribute[Any]", value: int | None) -> None:
    """A validator for an option that counts something."""
    if value is not None and value < 1:
        raise InputError(f"--{field.name.replace('_', '-')} must be at least 1, not {value}.")


@attrs.frozen(kw_only=True, slots=False)
class MarkOptions:
    """Which offices are counted, and what the marks on a ballot mean."""

    nominees: Path | tuple[Path, ...] | None = None
    office: tuple[str, ...] = ()
    ignore: tuple[str, ...] = ()
    answers: tuple[str, ...] = ()
    aliases: dict[str, str] | None = None
    blank: tuple[str, ...] = ()
    write_ins: Literal["strike"] | None = None
    one_office_each: bool | None = None
    limit: int | None = attrs.field(default=None, validator=at_least_one)
    limit_per_office: int | None = attrs.field(default=None, validator=at_least_one)
    encoding: str | None = None
    nominees_encoding: str | None = None
    accept: str | None = None


@attrs.frozen(kw_only=True, slots=False)
class VoterOptions:
    """Who may vote, and which of a voter's ballots counts."""

    roll: Path | tuple[Path, ...] | None = None
    keep: Literal["first", "last", "all"] | None = None
    voter_column: str | None = None
    roll_encoding: str | None = None
    roll_column: str | None = None
    spelling: Literal["exact", "loose"] | None = None
    anonymous: str | None = None
    time_column: str | None = None
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    file_order: Literal["oldest-first", "newest-first"] | None = None


def as_flags(options: Mapping[str, Any]) -> str:
    """Reading options as they are typed.

    >>> as_flags({"seats": {"The Board": 3}, "ignore": ["A", "B"], "one_office_each": False})
    "--seats 'The Board=3' --ignore A --ignore B --no-one-office-each"
    """
    typed = []
    for key, value in options.items():
        flag = _FLAG_OF_TABLE.get(key, key.replace("_", "-"))
        if isinstance(value, str) and key not in _TEXT_FLAGS:
            typed += ["--read", f"{key}={value}"]
        elif isinstance(value, bool):
            typed.append(f"--{flag}" if value else f"--no-{flag}")
        elif isinstance(value, dict):
            typed += [
                word for pair in value.items() for word in (f"--{flag}", "{}={}".format(*pair))
            ]
        else:
            items = value if isinstance(value, list) else [value]
            typed += [word for item in items for word in (f"--{flag}", str(item))]
    return shlex.join(typed)
