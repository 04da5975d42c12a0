"""The flags of every command that reads a ballot file."""

import shlex
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

import attrs
import typer

from execvote import InputError, Reading
from execvote.host import Registry, fold, read_file, toml_or_text
from execvote_plugins.commands.flags import SchemaFlags, repeated
from execvote_plugins.toolkit.ballots.options import READING_OPTIONS, as_flags
from execvote_plugins.toolkit.ballots.weights import require_unrounded

_NO_FORMAT_OPTIONS = ("format", "seats", "power", "one_office_each", "paper", "paper_voters")


class ReadingFlags(SchemaFlags):
    """How to read a ballot file."""

    schemas = READING_OPTIONS

    def options(self) -> dict[str, Any]:
        """The flags that were given, as JSON values that `read_file` takes as `typed`."""
        from execvote_plugins.officer.terms_file import TAKEN_KEYS

        given = dict(self.given)
        if not given.get("accept", "none").strip():
            raise InputError("--accept needs a reason, which goes on record. Give one.")
        if "seats" in given:
            given["seats"] = {office: toml_or_text(n) for office, n in given["seats"].items()}
        for typed, value in given.pop("read", {}).items():
            key = fold(typed).replace("-", "_")
            if key in given or key in _NO_FORMAT_OPTIONS:
                flag = f"--{key.replace('_', '-')}"
                raise InputError(f"--read {typed}: use {flag} for this, and leave --read out.")
            (given.setdefault("read", {}) if key in TAKEN_KEYS else given)[key] = value
        return given

    def read(self, file: Path, registry: Registry) -> Reading:
        if isinstance(self.given.get("sheet"), list):
            from execvote_plugins.officer.inputs import read_poll
            from execvote_plugins.officer.terms import Terms

            reading = read_poll([file], self.options(), Terms(), registry).reading
            require_unrounded(reading, accepted="accept" in self.given)
            return reading
        return read_file(file, registry, self.options(), typed=True)


def way_to_terms(file: Path, options: Mapping[str, Any]) -> str:
    """The command that turns a draft, read from `file` with these `options`, into terms."""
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
        typer.Option(metavar="FILE", help="Who had a paper ballot; their others are set aside."),
    ] = None
    withdrawn: Annotated[
        list[str] | None,
        repeated(
            "--withdrawn", "OFFICE=NAME", "A nominee who withdrew after the terms were fixed."
        ),
    ] = None

    def options(self) -> dict[str, Any]:
        """The files that were given, to go with `ReadingFlags.options`."""
        from execvote_plugins.officer.terms_file import one_or_list

        voters = one_or_list(list(dict.fromkeys(map(str, self.paper_voters or ()))))
        files = {"paper": list(map(str, self.paper or ())), "paper_voters": voters}
        return {key: value for key, value in files.items() if value}
