"""A watched worker process. It posts each step before taking it, so a crash has a culprit."""

import ctypes
import io
import multiprocessing
import os
import pickle
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection
from typing import Any

import attrs

from execvote import ExecvoteError, InputError, PluginError
from execvote.host import Result, Step
from execvote_plugins.executors.starting import WORKER_NAME

SUSPENDED_SECONDS = 30
_PR_SET_PDEATHSIG = 1  # from <linux/prctl.h>


@attrs.frozen
class Crash:
    """A worker was lost, in `step` if it had begun the job.

    `repeats_before_blame` is how often this must happen in one step for its plugin to be blamed.
    A `warning` is shown to the user each time.
    """

    step: Step | None
    cause: str
    repeats_before_blame: int
    warning: str = ""

    @classmethod
    def suspended(cls) -> "Crash":
        warning = (
            f"a worker process was suspended for {SUSPENDED_SECONDS} s. Its job goes to another."
        )
        return cls(
            None, "had its worker process suspended.", repeats_before_blame=10, warning=warning
        )

    @classmethod
    def hang(cls, step: Step | None, limit: float) -> "Crash":
        cause = f"hung: no answer within {limit:.0f} s. If it is only slow, raise --seconds."
        return cls(step, cause, repeats_before_blame=1)

    @classmethod
    def death(cls, step: Step | None, code: int) -> "Crash":
        how = f"exit status {code}" if code >= 0 else f"signal {-code}, {signal.strsignal(-code)}"
        # People and batch systems send these. So does the kernel, if a plugin eats all memory.
        from_outside = -code in (signal.SIGTERM, getattr(signal, "SIGKILL", None))
        return cls(
            step,
            f"killed its worker process ({how}).",
            repeats_before_blame=5 if from_outside else 2,
        )


Answer = list[Result] | Crash | ExecvoteError
"""How a job ended: with its results, with the loss of its worker, or with an error for the run."""


class Worker:
    """One process, which calls `prepare` and then does one job at a time."""

    def __init__(self, prepare: Callable[[], None], start: str) -> None:
        context: Any = multiprocessing.get_context(start)
        self._board = context.RawArray("d", 5)  # the step's three numbers, its limit, its serial
        self._started = context.RawValue("b", False)
        self.connection, theirs = context.Pipe()
        arguments = prepare, theirs, self._board, self._started
        self._process = context.Process(
            target=_serve, name=WORKER_NAME, args=arguments, daemon=True
        )
        with _interrupts_held():
            self._process.start()
        theirs.close()
        self._serial, self._waited, self._looked = 0.0, 0.0, time.monotonic()
        self._stood = 0.0  # for how long a signal has kept the process from running

    def start(self, job: bytes) -> None:
        """Begin a pickled job."""
        self._board[3] = 0
        with suppress(OSError):  # if it has died, `poll` will say so
            self.connection.send_bytes(job)

    def poll(self) -> Answer | None:
        """How the job ended, or None while it goes on."""
        code = self._process.exitcode  # read first, so that a last answer is not missed
        with suppress(EOFError, OSError):
            if self.connection.poll():
                answer: Answer = self.connection.recv()
                return answer
        *numbers, limit, serial = self._board[:]
        step = (int(numbers[0]), int(numbers[1]), int(numbers[2])) if limit else None
        if code is not None:
            return Crash.death(step, code)
        # Time is added up in small pieces, so that a suspended run is not taken for a hung one.
        now = time.monotonic()
        passed, self._looked = min(now - self._looked, 1), now
        if self._is_suspended():  # which is no fault of the plugin that it was in
            self._stood += passed
            return Crash.suspended() if self._stood > SUSPENDED_SECONDS else None
        self._waited = self._waited + passed if serial == self._serial else 0
        self._serial, self._stood = serial, 0.0
        return Crash.hang(step, limit) if limit and self._waited > limit else None

    def _is_suspended(self) -> bool:
        if sys.platform != "linux":
            return False
        try:
            look = os.WSTOPPED | os.WNOHANG | os.WNOWAIT
            return os.waitid(os.P_PID, self._process.pid, look) is not None
        except ChildProcessError:  # it has just ended
            return False

    def early_exit(self) -> int | None:
        """The exit status, if the process ended by itself before it could take any job."""
        code: int | None = self._process.exitcode
        return code if code is not None and code >= 0 and not self._started.value else None

    def stop(self) -> None:
        self._process.kill()
        self._process.join()
        self.connection.close()


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """Put off Ctrl-C, which would print a traceback in a child that does not yet ignore it."""
    if sys.platform == "win32":
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _serve(prepare: Callable[[], None], connection: Connection, board: Any, started: Any) -> None:
    started.value = True
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent to handle
    multiprocessing.current_process().daemon = False  # a plugin may start processes of its own
    _die_with_parent()

    def watch(step: Step, seconds: float) -> None:
        board[:] = (*step, seconds, board[4] + 1)

    prepared = False
    with suppress(EOFError, OSError):  # the parent has gone
        while True:
            job = connection.recv_bytes()
            answer: Answer
            try:
                if not prepared:
                    prepare()
                    prepared = True
                answer = _JobUnpickler(io.BytesIO(job)).load().run(watch)
            except ExecvoteError as error:
                answer = error
            except Exception:
                where = " ".join(traceback.format_exc(limit=-1).split()[5:])
                answer = PluginError(f"a job failed in its worker: {where}")
            board[3] = 0
            sys.stdout.flush()  # what a plugin printed would be lost when the worker is stopped
            connection.send(answer)


class _JobUnpickler(pickle.Unpickler):
    """Explains why a class or function of the caller's `__main__` is missing here."""

    def find_class(self, module: str, name: str) -> Any:
        try:
            return super().find_class(module, name)
        except AttributeError:
            if module != "__main__":
                raise
            raise InputError(
                f'a worker process cannot import "{name}", which is defined in a notebook, at a '
                "prompt or in a part of your script that workers do not run. Move it to a plugin "
                'file and pass plugins=["file.py"], or use executor="inline".'
            ) from None


def _die_with_parent() -> None:
    """Leave no orphan behind a parent that was killed."""
    if sys.platform == "linux":
        # The kernel ends us even while a plugin hangs in C code, where no Python thread can run.
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGKILL))

    def watch() -> None:
        parent = multiprocessing.parent_process()
        assert parent is not None
        parent.join()  # not `os.getppid`, which on Windows never changes
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
