"""The flags of every command that reads a ballot file."""

import shlex
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

import attrs
import typer

from execvote import InputError, Reading
from execvote.host import Registry, fold, read_file, toml_or_text
from execvote_plugins.commands.flags import pairs, repeated

_NO_FORMAT_OPTIONS = ("format", "seats", "power", "one_office_each", "paper", "paper_voters")


def _flag(metavar: str, help_: str) -> Any:
    return typer.Option(metavar=metavar, help=help_)


def _files(paths: list[Path] | None) -> str | list[str]:
    texts = list(dict.fromkeys(map(str, paths or ())))
    return texts[0] if len(texts) == 1 else texts


@attrs.frozen
class ReadingFlags:
    """How to read a ballot file. Most are options of the formats, under the same names."""

    nominees: Annotated[
        list[Path] | None,
        repeated("--nominees", "FILE", "The offices and their candidates."),
    ] = None
    office: Annotated[
        list[str] | None, repeated("--office", "COLUMN", "Count only the columns so named.")
    ] = None
    ignore: Annotated[list[str] | None, repeated("--ignore", "COLUMN", "Leave a column out.")] = (
        None
    )
    columns: Annotated[
        list[str] | None,
        repeated("--column", "TITLE=OFFICE", "What a column holds: OFFICE, or 'OFFICE [NAME]'."),
    ] = None
    aliases: Annotated[
        list[str] | None, repeated("--alias", "TEXT=NAME", "This text means that nominee.")
    ] = None
    blank: Annotated[
        list[str] | None, repeated("--blank", "TEXT", "This text approves nobody.")
    ] = None
    answers: Annotated[
        list[str] | None,
        repeated("--answers", "WORD", "Each other column is a question with these answers."),
    ] = None
    accept: Annotated[
        str | None, _flag("REASON", "Overrule a stop that has no flag of its own, on the record.")
    ] = None
    seats: Annotated[list[str] | None, repeated("--seats", "OFFICE=N", "An office's seats.")] = None
    power: Annotated[
        list[str] | None,
        repeated("--power", "OFFICE=VALUE", "An office's power; the default is 1."),
    ] = None
    one_office_each: Annotated[
        bool | None,
        typer.Option(
            "--one-office-each/--no-one-office-each",
            help="Whether a name under several offices is one person, who wins at most one.",
            show_default=False,
        ),
    ] = None
    roll: Annotated[
        list[Path] | None, repeated("--roll", "FILE", "The members; other ballots are set aside.")
    ] = None
    keep: Annotated[
        str | None, _flag("first|last|all", "Which ballots count if a voter cast several.")
    ] = None
    voter_column: Annotated[str | None, _flag("COLUMN", "The column that says who voted.")] = None
    limit: Annotated[int | None, _flag("N", "The most names on one ballot.")] = None
    limit_per_office: Annotated[int | None, _flag("N", "The most names for one office.")] = None
    approve_top: Annotated[
        int | None, _flag("N", "On ranked ballots, count the first N choices as approved.")
    ] = None
    tick: Annotated[
        list[str] | None,
        repeated("--tick", "WORD", "What approves in a grid; no other word then does."),
    ] = None
    format: Annotated[str | None, _flag("NAME", "The file's format, if it is not detected.")] = None
    encoding: Annotated[str | None, _flag("NAME", "The ballots' encoding, such as cp1255.")] = None
    nominees_encoding: Annotated[str | None, _flag("NAME", "The nominees' encoding.")] = None
    roll_encoding: Annotated[str | None, _flag("NAME", "The roll's encoding.")] = None
    sheet: Annotated[
        list[str] | None, repeated("--sheet", "NAME", "A sheet of ballots in the workbook.")
    ] = None
    header_row: Annotated[int | None, _flag("N", "The row that names the offices.")] = None
    separator: Annotated[str | None, _flag("CHAR", "What stands between a table's cells.")] = None
    joined_by: Annotated[str | None, _flag("TEXT", "What stands between a cell's names.")] = None
    group_by: Annotated[
        str | None, _flag("COLUMN", "Pabulib: the projects' column that makes the offices.")
    ] = None
    project_names: Annotated[
        bool, typer.Option("--project-names", help="Pabulib: show names beside the ids.")
    ] = False

    own_options: Annotated[
        list[str] | None, repeated("--read", "KEY=VALUE", "An option of the file's format.")
    ] = None

    def options(self) -> dict[str, Any]:
        """The flags that were given, as JSON values that `read_file` takes as `typed`."""
        from execvote_plugins.officer.terms_file import TAKEN_KEYS

        if self.accept is not None and not self.accept.strip():
            raise InputError("--accept needs a reason, which goes on record. Give one.")
        options = attrs.asdict(self) | {
            "columns": pairs("--column", self.columns, last=True),
            "aliases": pairs("--alias", self.aliases, last=True),
            "nominees": _files(self.nominees),
            "roll": _files(self.roll),
            "sheet": self.sheet[0] if self.sheet and len(self.sheet) == 1 else self.sheet,
            "seats": {
                k: toml_or_text(v) for k, v in pairs("--seats", self.seats, last=True).items()
            },
            "power": pairs("--power", self.power, last=True),
            "project_names": self.project_names or None,
            "own_options": None,
        }
        given: dict[str, Any] = {
            key: value for key, value in options.items() if value not in (None, [], {})
        }
        for typed, value in pairs("--read", self.own_options).items():
            key = fold(typed).replace("-", "_")
            if key in given or key in _NO_FORMAT_OPTIONS:
                flag = f"--{key.replace('_', '-')}"
                raise InputError(f"--read {typed}: use {flag} for this, and leave --read out.")
            (given.setdefault("read", {}) if key in TAKEN_KEYS else given)[key] = value
        return given

    def read(self, file: Path, registry: Registry) -> Reading:
        if len(self.sheet or ()) > 1:
            from execvote_plugins.officer.inputs import read_poll
            from execvote_plugins.officer.terms import Terms

            return read_poll([file], self.options(), Terms(), registry).reading
        return read_file(file, registry, self.options(), typed=True)


def way_to_terms(file: Path, options: Mapping[str, Any]) -> str:
    """The command that turns a draft, read from `file` with these `options`, into terms."""
    from execvote_plugins.toolkit.ballots.options import as_flags

    flags = as_flags({k: v for k, v in options.items() if k not in ("paper", "paper_voters")})
    return " ".join(
        filter(None, ["execvote terms", shlex.quote(str(file)), flags, "--out terms.toml"])
    )


def require_declared(reading: Reading, file: Path, options: Mapping[str, Any]) -> None:
    """Refuse to write what rests on a draft, or on a doubt that nobody has accepted."""
    if reading.details.get("draft"):
        raise InputError(
            "the candidates are only a draft, taken from the ballots, so nothing was written. "
            "Declare them with --nominees, or in the terms that this drafts: "
            f"{way_to_terms(file, options)}"
        )
    if reading.unsettled and "accept" not in options:
        raise InputError(
            f"{' '.join(reading.unsettled)} Nothing was written. If the reading is right as it "
            "is, say why with --accept REASON."
        )


TermsFile = Annotated[
    Path | None,
    typer.Option("--terms", metavar="TERMS.toml", help="The election's terms, in place of flags."),
]


@attrs.frozen
class PollFlags:
    """What an association's election has beside its files of ballots."""

    terms: TermsFile = None
    paper: Annotated[
        list[Path] | None,
        repeated("--paper", "FILE", "Secret ballots, to which no roll and no --keep applies."),
    ] = None
    paper_voters: Annotated[
        list[Path] | None,
        _flag("FILE", "Who was given a paper ballot; their others are set aside."),
    ] = None
    withdrawn: Annotated[
        list[str] | None,
        repeated(
            "--withdrawn", "OFFICE=NAME", "A nominee who withdrew after the terms were fixed."
        ),
    ] = None

    def options(self) -> dict[str, Any]:
        """The files that were given, to go with `ReadingFlags.options`."""
        paper = {"paper": list(map(str, self.paper))} if self.paper else {}
        return paper | ({"paper_voters": _files(self.paper_voters)} if self.paper_voters else {})
