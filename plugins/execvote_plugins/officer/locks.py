"""Taking turns at a record. A lock ends with its process, so a killed command blocks nobody."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from execvote import InputError

_QUIET_SECONDS = 2.0


@contextmanager
def exclusive(record: Path, seconds: float | None) -> Iterator[None]:
    """Wait until no other command is changing `record`. Raises `InputError` after `seconds`."""
    import filelock

    target = record.resolve()
    lock = filelock.FileLock(path := target.with_name(f".{target.name[:50]}.lock"))
    try:
        with suppress(filelock.Timeout):
            lock.acquire(_QUIET_SECONDS)
        if not lock.is_locked:
            logging.getLogger("execvote").warning("waiting for another command at %s.", record)
            lock.acquire(seconds or -1)
    except filelock.Timeout:
        raise InputError(f"{record}: another command is changing it. Let that end.") from None
    except OSError as error:
        raise InputError(f"{record}: cannot lock: {error.strerror}. Check the folder.") from error
    try:
        yield
    finally:
        with suppress(OSError):  # Windows keeps a file that is open
            path.unlink()
        lock.release()
