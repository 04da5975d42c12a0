"""The files behind a record: their hashes, and the options with which they were read."""

import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from execvote import Reading
from execvote_plugins.officer.record import sha256

FILE_OPTIONS = ("nominees", "roll", "paper", "paper_voters")
# What says how the original's bytes were laid out, which a copy need not share.
LAYOUT_OPTIONS = ("format", "encoding", "separator", "joined_by", "sheet", "header_row")
UNRECORDED = ("aliases", "blank")
"""The options whose text a voter may have typed. No record and no page has them."""


def input_files(file: Path | Sequence[Path], options: Mapping[str, Any]) -> list[Path]:
    """Every file that reading `file` may open: any text that names one may be a path."""
    listed = [Path(text) for key in FILE_OPTIONS for text in several(options.get(key, []))]
    texts = (value for value in options.values() if isinstance(value, str))
    return [
        *([file] if isinstance(file, Path) else file),
        *listed,
        *(Path(text) for text in texts if os.path.isfile(text)),  # noqa: PTH113
    ]


def first_file(files: Sequence[Path], options: Mapping[str, Any]) -> Path:
    """The first file of ballots, which is one of paper ballots if there are no others."""
    return files[0] if files else Path(several(options["paper"])[0])


def several(value: Any) -> list[str]:
    """An option's one value or several, as texts."""
    return list(map(str, value if isinstance(value, list) else [value]))


def like(value: Any, items: list[Any]) -> Any:
    """`items` as a list if `value` is one, and else its only item."""
    return items if isinstance(value, list) else items[0]


def describe(
    file: Path, reading: Reading, options: Mapping[str, Any], record: Path | None
) -> dict[str, Any]:
    """A record's `input`. Its paths are relative to the record, so a folder can move whole.

    A guessed encoding is kept as if it had been given, since a later guess may differ.
    """
    guessed = reading.details.get("encodings", {})
    # A guess for one of several lists is no guess for the others.
    single = {k for k in guessed if not isinstance(options.get(k.removesuffix("_encoding")), list)}
    if "files" in reading.details:
        single.discard("encoding")
    if "paper_voters" in options:
        single.discard("roll_encoding")
    options = {key: value for key, value in options.items() if key not in (*UNRECORDED, "accept")}
    options |= {key: guessed[key] for key in sorted(single)}
    return {
        "sha256": sha256(file),
        "format": reading.format,
        "options": relative_to((record or file).resolve().parent, options),
        "read_as": reading.details.get("read_as", []),
        "lenient": False,
    }


def relative_to(folder: Path, options: Mapping[str, Any]) -> dict[str, Any]:
    """Reading options whose paths start from `folder`."""
    return {
        key: like(value, [_relative(Path(text), folder.resolve()) for text in several(value)])
        if key in FILE_OPTIONS
        else value
        for key, value in options.items()
    }


def hashes(files: Sequence[Path], options: Mapping[str, Any]) -> list[dict[str, str]]:
    """A record's `files`: the role, name and hash of each file that a count reads."""
    paths = [("ballots", file) for file in files]
    paths += [(key, Path(text)) for key in FILE_OPTIONS for text in several(options.get(key, []))]
    return [{"role": role, "name": path.name, "sha256": sha256(path)} for role, path in paths]


def without_folders(options: Mapping[str, Any]) -> dict[str, Any]:
    """Reading options in which each file has only its name, as members may see them."""
    return {
        key: like(value, [Path(text).name for text in several(value)])
        if key in FILE_OPTIONS
        or (isinstance(value, str) and len(Path(value).parts) > 1 and Path(value).suffix)
        else value
        for key, value in options.items()
    }


def _relative(path: Path, folder: Path) -> str:
    with suppress(ValueError, RuntimeError):  # on another drive, or with no home
        relative = Path(os.path.relpath(path.resolve(), folder))
        if Path.home().name not in relative.parts:  # a home folder bears a person's name
            return relative.as_posix()
    return path.name
