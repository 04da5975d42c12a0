"""Loose plugin files, the identity of plugin code, and how both reach a worker."""

import functools
import hashlib
import inspect
import re
import sys
import uuid
from importlib import metadata
from pathlib import Path
from types import ModuleType
from typing import Any
from weakref import WeakKeyDictionary

import attrs
import numpy as np

_LOOSE = "_execvote_loose_"
_classes: dict[tuple[str, str], type] = {}
_tokens: WeakKeyDictionary[Any, str] = WeakKeyDictionary()


@attrs.frozen
class LooseFile:
    """A plugin file by its content, so that a worker needs no shared disk."""

    path: str
    source: str

    def load(self) -> ModuleType:
        name = _LOOSE + _digest(self.source.encode())
        if name not in sys.modules:
            module = sys.modules[name] = ModuleType(name)
            module.__file__ = self.path
            try:
                exec(compile(self.source, self.path, "exec", dont_inherit=True), vars(module))
            except BaseException:
                del sys.modules[name]
                raise
        return sys.modules[name]


@attrs.frozen
class Setup:
    """What a worker needs before it can unpickle a job.

    `plugins` maps the kind and name of each installed plugin that the run uses to its package,
    its version and a hash of its code. `numpy` is the version of numpy, on which random streams
    depend.
    """

    loose: tuple[LooseFile, ...]
    plugins: dict[tuple[str, str], tuple[str, str, str]]
    numpy: str = attrs.field(factory=lambda: np.__version__)

    def install(self) -> None:
        """Load the loose files into this process."""
        for file in self.loose:
            file.load()


def code_hash(cls: Any) -> str:
    """A hash of the packages that define a function, or a class and its bases, and of the core.

    It covers numpy's version too, since numpy promises no stable random streams between versions.
    """
    if _classes.setdefault((cls.__module__, cls.__qualname__), cls) is not cls:
        _classes[cls.__module__, cls.__qualname__] = cls  # its module was reloaded
        _package_hash.cache_clear()
    bases = getattr(cls, "__mro__", [cls])
    modules = {"execvote", *(base.__module__.partition(".")[0] for base in bases)}
    parts = [_package_hash(name) for name in sorted(modules - sys.stdlib_module_names)]
    parts += _missing_dependencies()
    if "<locals>" in cls.__qualname__ and not cls.__module__.startswith(_LOOSE):
        # It may depend on whatever the function that made it knew.
        parts.append(_tokens.setdefault(cls, uuid.uuid4().hex))
    elif cls.__module__ == "__main__":  # a notebook: the class may have been redefined since
        try:
            parts.append(inspect.getsource(cls))
        except (OSError, TypeError):
            parts.append(uuid.uuid4().hex)
    return _digest(" ".join([*parts, np.__version__]).encode())


@functools.cache
def _missing_dependencies() -> list[str]:
    """A refusal for want of one, such as the solver, must not outlive its installation."""
    wanted = [text for text in metadata.requires("execvote") or () if "extra ==" not in text]
    names = (re.split(r"[^\w.-]", text)[0] for text in wanted)
    return [name for name in names if not any(metadata.distributions(name=name))]


@functools.cache
def _package_hash(name: str) -> str:
    module = sys.modules.get(name)
    if name.startswith(_LOOSE) or module is None:
        return name
    files = [
        file
        for folder in getattr(module, "__path__", ())
        for pattern in ("*.py", "*.toml", "*.so")
        for file in sorted(Path(folder).rglob(pattern), key=Path.as_posix)
    ] or [Path(getattr(module, "__file__", None) or "")]
    content = b"\0".join(file.read_bytes() for file in files if file.is_file())
    return _digest(content.replace(b"\r\n", b"\n"))  # a checkout on Windows is the same code


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:16]
