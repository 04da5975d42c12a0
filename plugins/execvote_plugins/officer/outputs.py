"""Where a record and a page may be written, and writing them so that nothing is lost."""

import os
import tempfile
from collections.abc import Iterable
from pathlib import Path

from execvote import InputError


def require_free(flag: str, path: Path, others: Iterable[Path] = (), *, overwrite: bool) -> None:
    """Refuse, before any work, a `path` that cannot be written or whose file would be lost.

    `overwrite` allows a file that exists, but never one of the `others` that the command uses.
    """
    require_writable(flag, path, others)
    if not overwrite and path.exists() and path.stat().st_size:
        raise InputError(
            f"{flag} {path}: this file exists. Choose another name, or add --overwrite."
        )


def require_writable(flag: str, path: Path, others: Iterable[Path] = ()) -> None:
    """Refuse a path that cannot be written, or that is one of the command's `others`."""
    try:
        cause = _obstacle(path.resolve(), others)
    except (OSError, RuntimeError) as error:  # a name that is too long, or a loop of links
        cause = f"cannot write: {getattr(error, 'strerror', error)}"
    if cause:
        raise InputError(f"{flag} {path}: {cause}. Choose another name.")


def _obstacle(path: Path, others: Iterable[Path]) -> str:
    for other in others:
        resolved = other.resolve()
        if path == resolved or (path.exists() and other.exists() and path.samefile(other)):
            return f"this command also uses that file, as {other}"
        if path in resolved.parents or resolved in path.parents:
            return f"one of this and {other} would have to be a folder"
    if path.exists() and not path.is_file():
        return "this is a folder" if path.is_dir() else "this is not an ordinary file"
    folder = next(parent for parent in path.parents if parent.exists())
    if not folder.is_dir():
        return f"{folder} is not a folder"
    if path.exists() and not os.access(path, os.W_OK):
        return "cannot write: the file is read-only"
    with tempfile.TemporaryFile(dir=folder):  # only trying tells: a disk may be read-only
        return ""
