"""From bytes to lines of text, without holding a large file in memory."""

import codecs
import functools
import io
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from execvote import InputError
from execvote.host import guess_encoding
from execvote_plugins.toolkit.ballots.log import ReadingLog


def head_bytes(path: Path) -> bytes:
    """The start of a file: enough to tell its encoding."""
    with path.open("rb") as file:
        return file.read(1 << 21)


def head_text(path: Path) -> str:
    """The start of a file as text with plain line ends, to tell its format by."""
    return _decoded(head_bytes(path))


@functools.lru_cache(maxsize=1)  # every format looks at the same file in turn
def _decoded(head: bytes) -> str:
    text = head[: 1 << 16].decode(guess_encoding(head), "replace")
    return io.StringIO(text, newline=None).read()


def encoding_of(path: Path, given: str | None, log: ReadingLog, option: str = "encoding") -> str:
    """The encoding that the `option` has `given`, or else the likeliest, of which `log` hears."""
    if given is None:
        encoding = guess_encoding(head_bytes(path))
        if not encoding.startswith("utf"):
            log.guessed(option, encoding, "The file" if option == "encoding" else path.name)
        return encoding
    try:
        "a".encode(given)
    except (LookupError, ValueError):
        flag = option.replace("_", "-")
        raise InputError(f'--{flag}: "{given}" is not known. Try utf-8 or cp1252.') from None
    return "utf-8-sig" if codecs.lookup(given).name == "utf-8" else given


@contextmanager
def open_text(path: Path, encoding: str) -> Iterator[TextIO]:
    """The file's lines, whatever ends them."""
    try:
        with path.open(encoding=encoding) as file:
            yield file
    except UnicodeError as error:
        raise InputError(
            f"this is not {encoding.removesuffix('-sig')} text. Save the file as UTF-8, or give "
            "its encoding with --encoding, --nominees-encoding or --roll-encoding."
        ) from error


def whole_text(path: Path, encoding: str) -> str:
    """All of the file's text."""
    with open_text(path, encoding) as file:
        return file.read().removeprefix("\ufeff")
