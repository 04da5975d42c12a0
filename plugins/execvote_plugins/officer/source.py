"""The files behind a count: which they are, their hashes, and their paths."""

import hashlib
import os
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import attrs

FILE_OPTIONS = ("nominees", "roll", "paper", "paper_voters")
UNRECORDED = ("aliases", "blank")
"""The options whose text a voter may have typed. No record and no page has them."""


@attrs.frozen
class InputFile:
    """A file that a count read, in the `role` of "ballots", of an option, or of a "companion".

    An option's file has its path from the record as its `name`. Older records lack some hashes.
    """

    role: str
    name: str
    sha256: str | None

    @property
    def has_ballots(self) -> bool:
        return self.role in ("ballots", "paper")


def sha256(path: Path) -> str:
    """A file's hash. A folder's is that of a line "HASH  NAME" for each file but hidden ones."""
    if path.is_dir():
        names = sorted(p.relative_to(path).as_posix() for p in path.rglob("*") if p.is_file())
        lines = (f"{sha256(path / name)}  {name}\n" for name in names if "/." not in f"/{name}")
        return hashlib.sha256("".join(lines).encode(errors="surrogateescape")).hexdigest()
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def describe(
    files: Sequence[Path], options: Mapping[str, Any], companions: Sequence[Path], folder: Path
) -> list[InputFile]:
    """Those of a count's files that exist, for a record in `folder`, which can then move whole.

    `companions` are the files that a format opened beside the ballots.
    """
    paths = [("ballots", file) for file in files]
    paths += [(key, Path(text)) for key in FILE_OPTIONS for text in several(options.get(key, []))]
    paths += [("companion", file) for file in companions]
    return [
        InputFile(
            role, _relative(path, folder) if role in FILE_OPTIONS else path.name, sha256(path)
        )
        for role, path in paths
        if os.path.isfile(path) or os.path.isdir(path)  # noqa: PTH112, PTH113
    ]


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


def with_paths(value: Any, change: Callable[[Path], Any]) -> Any:
    """An option's one path or several, each after a `change`."""
    changed = [change(Path(text)) for text in several(value)]
    return changed if isinstance(value, list) else changed[0]


def relative_to(folder: Path, options: Mapping[str, Any]) -> dict[str, Any]:
    """Reading options whose paths start from `folder`."""
    return {
        key: with_paths(value, lambda p: _relative(p, folder)) if key in FILE_OPTIONS else value
        for key, value in options.items()
    }


def without_folders(options: Mapping[str, Any]) -> dict[str, Any]:
    """Reading options in which each file has only its name, as members may see them."""
    return {
        key: with_paths(value, lambda path: path.name)
        if key in FILE_OPTIONS
        or (isinstance(value, str) and len(Path(value).parts) > 1 and Path(value).suffix)
        else value
        for key, value in options.items()
    }


def _relative(path: Path, folder: Path) -> str:
    with suppress(ValueError, RuntimeError):  # on another drive, or with no home
        relative = Path(os.path.relpath(path.resolve(), folder.resolve()))
        if Path.home().name not in relative.parts:  # a home folder bears a person's name
            return relative.as_posix()
    return path.name
