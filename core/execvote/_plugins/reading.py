"""From a file of any format to an election. A plugin does the work."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from execvote._plugins.choice import Choice
from execvote._plugins.kinds import Format, Reading
from execvote._plugins.registry import Registry


def read_file(
    path: Path,
    registry: Registry,
    options: Mapping[str, Any],
    folder: Path = Path(),
    *,
    typed: bool = False,
    others: Sequence[tuple[Path, Mapping[str, Any]]] = (),
    join: Callable[[list[Choice[Format]]], Reading] | None = None,
) -> Reading:
    """Read the file or folder `path` with the format of `registry` that is surest of it.

    `options` go to the format, but for `format`, `seats`, `power`, `one_office_each` and `accept`,
    which any file takes. Those in a table `read` go to it whatever their names. Paths among them
    are relative to `folder`. If they were `typed` on a command line, text also serves for a number,
    a boolean or a list. Raises `InputError` for a bad file or option.

    `join` reads in the format's place. It gets the format of `path`, and then that of each of the
    `others`, which are further files with their options.
    """
    files = [(path, options), *others]
    reading: Reading = registry.ask(
        "execvote_read", registry=registry, files=files, folder=folder, typed=typed, join=join
    )
    return reading
