"""What a reading could not explain, and the one message that lists it all."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

from execvote import InputError
from execvote_plugins.toolkit.ballots.options import as_flags

Choice: TypeAlias = Mapping[str, Any]
"""Options that would settle a stop."""

_MOST_LINES = 200
_ROOM = 72  # for the choices on one line, so that a terminal breaks no flag
_TERMS_ONLY = {"weight_column", "reopen"}


class Stop(NamedTuple):
    """A `cause` in sentences, and the `choices` of options of which each would settle it.

    `--accept` overrules one that is `acceptable`. One that questions a draft names its `office`,
    and the `names` there unless it questions the whole office. A wrong code page may be behind one
    that is about `garbled` letters, although its cause shows none.
    """

    cause: str
    choices: Sequence[Choice] = ()
    acceptable: bool = False
    office: str | None = None
    names: Sequence[str] = ()
    garbled: bool = False

    def __str__(self) -> str:
        ways = list(map(_typed, self.choices))
        if self.acceptable:
            ways.append("--accept REASON if it is right as it is")
        between = " or " if len(" or ".join(ways)) <= _ROOM else "\n  or "
        return f"{self.cause}\n  Give {between.join(ways)}" if ways else self.cause


def _typed(choice: Choice) -> str:
    if choice.keys() <= _TERMS_ONLY:
        return " ".join(f'{key} = "{value}" in the terms' for key, value in choice.items())
    return as_flags(choice) + ", or terms that `execvote terms` drafts" * ("nominees" in choice)


def wrong_code_pages(stops: Sequence[Stop], guessed: Mapping[str, str]) -> Iterator[Stop]:
    """If letters beyond ASCII are behind some `stops`, one more for each `guessed` code page."""
    if any(stop.garbled or not stop.cause.isascii() for stop in stops):
        for option, page in guessed.items():
            cause = f"The encoding was guessed as {page}. If letters are garbled, it is another."
            yield Stop(cause, [{option: "cp1250" if page == "cp1252" else "cp1252"}])


def unexplained(stops: Sequence[Stop], verdict: str = "") -> InputError:
    """The error that lists all `stops`, one to a line, after a `verdict` on the whole file."""
    lines = list(dict.fromkeys(map(str, stops)))
    if len(lines) == 1:
        return InputError(verdict + lines[0])
    heading = f"{verdict}{len(lines):,} things must be explained before the count:"
    if len(lines) > _MOST_LINES:
        lines[_MOST_LINES:] = [f"And {len(lines) - _MOST_LINES:,} more. Is this the right file?"]
    return InputError("\n- ".join([heading, *lines]))
