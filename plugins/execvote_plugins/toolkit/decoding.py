"""From bytes to lines of text, without holding a large file in memory."""

import functools
import io
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from execvote import InputError
from execvote.host import fold, guess_encoding
from execvote_plugins.toolkit.ballots.log import ReadingLog

_HEAD = 1 << 16
_CODE_PAGES = [*(f"cp{n}" for n in (*range(1250, 1259), 874, 932, 936, 949, 950, 850)), "mac_roman"]


def head_text(path: Path) -> str:
    """The start of a file as text with plain line ends, to tell its format by."""
    head = _head(path)
    return io.StringIO(head[:_HEAD].decode(_likeliest(head), "replace"), newline=None).read()


def _head(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(1 << 21)


_likeliest = functools.lru_cache(maxsize=1)(guess_encoding)  # every format looks at a file in turn


def encoding_of(
    path: Path,
    given: str | None,
    log: ReadingLog,
    option: str = "encoding",
    names: Sequence[str] = (),
) -> str:
    """The encoding that the `option` has `given`, or else the likeliest, of which `log` hears.

    A code page in which the file spells more of the declared `names` is likelier.
    """
    encoding, flag = given or _likeliest(_head(path)), f"--{option.replace('_', '-')}"
    if not given and not encoding.startswith("utf"):
        head, telling = _head(path)[:_HEAD], [fold(n) for n in names if not n.isascii()][:100]
        texts = {page: fold(head.decode(page, "replace")) for page in (encoding, *_CODE_PAGES)}
        encoding = max(texts, key=lambda page: sum(name in texts[page] for name in telling))
        log.encodings[option] = encoding
        cause = f"{path.name} is not UTF-8; it was read as {encoding}."
        log.warn(f"{cause} If names look wrong, give its encoding with {flag}.")
    try:
        return "utf-8-sig" if "é".encode(encoding, "replace") == "é".encode() else encoding
    except (LookupError, ValueError):
        raise InputError(f'{flag}: "{given}" is not known. Try utf-8 or cp1252.') from None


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
