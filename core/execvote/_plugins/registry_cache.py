"""The registry for a `plugins` argument, kept so that a notebook's loop builds it once."""

import functools
import os
import warnings
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import TypeAlias

from execvote._plugins.registry import Registry

Plugins: TypeAlias = Iterable[str | Path] | Registry


def as_registry(plugins: Plugins) -> Registry:
    if isinstance(plugins, Registry):
        return plugins
    files = tuple(map(str, [plugins] if isinstance(plugins, str | Path) else plugins))
    registry = _registry(files, tuple(map(_content, files)))
    for problem in registry.problems:
        warnings.warn(str(problem), stacklevel=3)
    return registry


@functools.lru_cache(maxsize=8)
def _registry(files: tuple[str, ...], contents: tuple[object, ...]) -> Registry:
    """One registry for as long as the loose `files` have these `contents`."""
    return Registry(files)


def _content(file: str) -> object:
    with suppress(OSError):  # then the registry will say what is wrong
        return os.path.abspath(file), Path(file).read_bytes()  # noqa: PTH100
    return None
