"""The options of the formats. One field gives an option its flag, and its key in the terms."""

import shlex
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal, NamedTuple

import attrs

from execvote import InputError


class Flag(NamedTuple):
    """How an option is typed. Its `name` is needed only where it differs from the field's."""

    metavar: str
    help: str
    name: str | None = None


def at_least_one(_: object, field: "attrs.Attribute[Any]", value: int | None) -> None:
    """A validator for an option that counts something."""
    if value is not None and value < 1:
        raise InputError(f"{field.name} must be at least 1, not {value}.")


def flag(metavar: str, help_: str, default: Any = None, *, name: str | None = None) -> Any:
    """A field for an option with a flag of its own. Any other option is typed with `--read`."""
    return attrs.field(default=default, metadata={Flag: Flag(metavar, help_, name)})


def number_flag(help_: str) -> Any:
    """Like `flag`, for a number of at least 1."""
    return attrs.field(default=None, validator=at_least_one, metadata={Flag: Flag("N", help_)})


@attrs.frozen(kw_only=True, slots=False)
class MarkOptions:
    """Which offices are counted, and what the marks on a ballot mean."""

    nominees: Path | tuple[Path, ...] | None = flag("FILE", "The offices and their candidates.")
    office: tuple[str, ...] = flag("COLUMN", "Count only the columns so named.", ())
    ignore: tuple[str, ...] = flag("COLUMN", "Leave a column out.", ())
    answers: tuple[str, ...] = flag(
        "WORD", "Each other column is a question with these answers.", ()
    )
    aliases: dict[str, str] | None = flag(
        "TEXT=NAME", "This text means that nominee.", name="alias"
    )
    blank: tuple[str, ...] = flag("TEXT", "This text approves nobody.", ())
    write_ins: Literal["strike"] | None = None
    one_office_each: bool | None = flag(
        "", "Whether a name under several offices is one person, who wins at most one."
    )
    limit: int | None = number_flag("The most names on one ballot.")
    limit_per_office: int | None = number_flag("The most names for one office.")
    encoding: str | None = flag("NAME", "The ballots' encoding, such as cp1255.")
    nominees_encoding: str | None = flag("NAME", "The nominees' encoding.")
    accept: str | None = flag(
        "REASON", "Overrule a stop that has no flag of its own, on the record."
    )


@attrs.frozen(kw_only=True, slots=False)
class VoterOptions:
    """Who may vote, and which of a voter's ballots counts."""

    roll: Path | tuple[Path, ...] | None = flag("FILE", "The members; other ballots are set aside.")
    keep: Literal["first", "last", "all"] | None = flag(
        "first|last|all", "Which ballots count if a voter cast several."
    )
    voter_column: str | None = flag("COLUMN", "The column that says who voted.")
    roll_encoding: str | None = flag("NAME", "The roll's encoding.")
    roll_column: str | None = None
    spelling: Literal["exact", "loose"] | None = None
    anonymous: str | None = None
    time_column: str | None = None
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    file_order: Literal["oldest-first", "newest-first"] | None = None


@attrs.frozen(kw_only=True, slots=False)
class HeaderOptions:
    """The options of a table whose columns are found by their titles."""

    header_row: int | None = number_flag("The row that names the offices.")
    group_column: str | None = flag("COLUMN", "The column with each voter's group, for measures.")


@attrs.frozen(kw_only=True, slots=False)
class CellOptions:
    """How to read the cells of a table with a row for each ballot."""

    approve_top: int | None = number_flag(
        "On ranked ballots, count the first N choices as approved."
    )
    joined_by: str | None = flag("TEXT", "What stands between a cell's names.")
    tick: tuple[str, ...] = flag("WORD", "What approves in a grid; no other word then does.", ())
    columns: dict[str, str] | None = flag(
        "TITLE=OFFICE", "What a column holds: OFFICE, or 'OFFICE [NAME]'.", name="column"
    )


@attrs.frozen(kw_only=True)
class FileOptions:
    """The flags that any file takes, and those of single formats."""

    format: str | None = flag("NAME", "The file's format, if it is not detected.")
    seats: dict[str, int] | None = flag("OFFICE=N", "An office's seats.")
    power: dict[str, str] | None = flag("OFFICE=VALUE", "An office's power; the default is 1.")
    sheet: str | tuple[str, ...] | None = flag("NAME", "A sheet of ballots in the workbook.")
    separator: str | None = flag("CHAR", "What stands between a table's cells.")
    group_by: str | None = flag("COLUMN", "Pabulib: the projects' column that makes the offices.")
    project_names: bool = flag("", "Pabulib: show names beside the ids.", False)
    read: dict[str, str] | None = flag("KEY=VALUE", "An option of the file's format.")


READING_OPTIONS = (MarkOptions, VoterOptions, CellOptions, HeaderOptions, FileOptions)


def flags_of(*schemas: type) -> "dict[str, attrs.Attribute[Any]]":
    """The fields of the `schemas` that have flags, by the flag's name."""
    return {
        field.metadata[Flag].name or field.name.replace("_", "-"): field
        for schema in schemas
        for field in attrs.fields(schema)
        if Flag in field.metadata
    }


def as_flags(options: Mapping[str, Any]) -> str:
    """Reading options as they are typed.

    >>> as_flags({"seats": {"The Board": 3}, "ignore": ["A", "B"], "one_office_each": False})
    "--seats 'The Board=3' --ignore A --ignore B --no-one-office-each"
    >>> as_flags({"at_least": 1, "weights": False})
    '--read at_least=1 --read weights=false'
    """
    names = {field.name: name for name, field in flags_of(*READING_OPTIONS).items()}
    typed = []
    for key, value in options.items():
        name = names.get(key, key.replace("_", "-"))
        # As text, `office` is a long table's own option.
        is_own = key == "office" or key not in (*names, "paper", "paper_voters")
        if is_own and not isinstance(value, list | tuple | dict):
            typed += ["--read", f"{key}={str(value).lower() if isinstance(value, bool) else value}"]
        elif isinstance(value, bool):
            typed.append(f"--{name}" if value else f"--no-{name}")
        else:
            items = [f"{k}={v}" for k, v in value.items()] if isinstance(value, dict) else value
            for item in items if isinstance(value, dict | list) else [value]:
                typed += [f"--{name}", str(item)]
    return shlex.join(typed)
