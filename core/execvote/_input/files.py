"""Reading text as people save it, and writing files whole or not at all."""

import math
import os
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from decimal import Decimal
from pathlib import Path
from typing import Any

import tomli

from execvote._input.errors import InputError, located
from execvote._input.names import suggest

DRAFTS = ".execvote-*.tmp"
"""The name of a file that is still being written."""

_SAMPLE = 1 << 20
# Only these are guessed: the library's own list varies by version, and is wild on a short file.
_ENCODINGS = """utf_8 utf_16 utf_16_le utf_16_be utf_32 cp1250 cp1251 cp1252 cp1253 cp1255 cp1256
    cp874 cp932 cp949 cp950 gb18030""".split()  # noqa: SIM905


def require_file(path: Path) -> None:
    """Raise `InputError` unless `path` is a readable file with something in it."""
    try:
        if path.is_dir():
            raise InputError("this is a folder. Name a file in it.")
        if not path.exists():
            beside = sorted(p.name for p in path.parent.glob(f"*{path.suffix}") if p.is_file())
            hint = suggest(path.name, beside) if beside else "Check the path."
            raise InputError(f"no such file. {hint}")
        if not path.is_file():
            raise InputError("this is not an ordinary file. Save its content to a file first.")
        with path.open("rb") as file:
            if not file.read(1):
                raise InputError("the file is empty. Save or export it again.")
    except OSError as error:
        raise InputError(f"cannot read the file: {error.strerror}. Check the path.") from error


def guess_encoding(data: bytes) -> str:
    """The encoding of the text that starts with `data`: UTF-8, or else the likeliest."""
    from charset_normalizer import CharsetMatch, from_bytes

    def unlikeliness(fit: CharsetMatch) -> tuple[bool, bool, float, bool]:
        # Left to itself, the library takes a column of check marks for Cyrillic, Muñoz for Muńoz.
        is_western = "cp1252" in fit.could_be_from_charset
        return "\0" in str(fit)[:4], fit.encoding != "utf_8", fit.chaos, not is_western

    if len(data) > _SAMPLE:  # cut at a line's end, and evenly for UTF-16, to halve no letter
        end = max(map(data[:_SAMPLE].rfind, b"\r\n"))
        data = data[: end + end % 2]
    fits = from_bytes(data, cp_isolation=_ENCODINGS, threshold=math.inf, preemptive_behaviour=False)
    names = min(fits, key=unlikeliness).could_be_from_charset if fits else ["cp1252"]
    return "utf-8-sig" if "utf_8" in names else "cp1252" if "cp1252" in names else names[0]


def read_text(path: Path) -> str:
    """The text of the file at `path`, whatever its encoding, with plain line ends.

    Raises `InputError` if the file is missing, empty or no text.
    """
    require_file(path)
    data = path.read_bytes()
    encoding = guess_encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        raise InputError(f"byte {error.start + 1} is no text. Save the file as UTF-8.") from error
    return re.sub(r"\r+\n?", "\n", text) if "\r" in text else text


def parse_toml(text: str) -> dict[str, Any]:
    """The table in the TOML `text`, with decimals as exact `Decimal`. Raises `InputError`."""
    try:
        return tomli.loads(text, parse_float=Decimal)
    except (ValueError, RecursionError) as error:
        if "\u00a0" in text:  # a copy from a page or a mail indents with no-break spaces
            return parse_toml(text.replace("\u00a0", " "))
        hint = "Correct it there."
        if re.search("^```", text, re.MULTILINE):
            hint = "Remove the lines that start with ```."
        elif re.search("[=[,] *[\u2018\u201c\u201e]", text):
            hint = 'Use straight quotes ("), not curly ones.'
        raise InputError(f"not valid TOML: {error}. {hint}") from error


def require_version(version: object, newest: int, what: str) -> None:
    """Raise `InputError` unless `version` is from 1 to `newest`. `what` names the stored format."""
    if type(version) is not int or version < 1:
        raise InputError(f"version: expected a whole number from 1 to {newest}, not {version!r}.")
    if version > newest:
        raise InputError(
            f"this {what} has version {version}, and this execvote reads up to version {newest}. "
            "Upgrade execvote."
        )


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Turn a failure of the disk into a message about `path`."""
    try:
        yield
    except OSError as error:
        raise InputError(
            f"{path}: cannot write: {error.strerror or error}. "
            "Check the path, its permissions and the free space."
        ) from error


def write_file(path: Path, content: str | bytes | Iterable[str], *, private: bool = False) -> None:
    """Write `content`, whole or in parts, to `path`. Text becomes UTF-8, and folders are made.

    It is atomic: a reader, or a crash, sees the old file or the new one. A `private` file is its
    owner's alone from its first byte. Raises `InputError` if the disk refuses.
    """
    with writing(path):
        target = path.resolve()
        if target.exists() and not target.is_file():
            raise InputError(f"{path}: this is not an ordinary file. Choose another name.")
        target.parent.mkdir(parents=True, exist_ok=True)
        draft = target.with_name(DRAFTS.replace("*", str(os.getpid())))
        try:
            draft.unlink(missing_ok=True)  # one that a crash left behind would keep its mode
            draft.touch(0o600 if private else 0o666, exist_ok=False)
            with draft.open("wb") as file:
                for part in [content] if isinstance(content, str | bytes) else content:
                    file.write(part.encode(errors="replace") if isinstance(part, str) else part)
                file.flush()
                os.fsync(file.fileno())
            if target.exists() and not private:
                draft.chmod(target.stat().st_mode)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)


def toml_or_text(value: str) -> Any:
    """The TOML value that `value` spells. A bare word is text, since the shell took its quotes.

    Raises `InputError` for a list or table that is not valid TOML.
    """
    try:
        return parse_toml(f"value = {value}")["value"]
    except InputError:
        if value.startswith(("[", "{")):
            raise
        return value


def parse_choice(text: str) -> dict[str, Any]:
    """What `Registry.choose` takes, from `text`: a plugin's name, or its table as in a spec.

    Raises `InputError` for a table that is not valid TOML.
    """
    with located(text):
        return dict(toml_or_text(text)) if text.startswith("{") else {"name": text}
