"""What a run asks of a Dask scheduler. No call waits for ever, whoever has frozen."""

import asyncio
import math
import pickle
from collections.abc import Callable, Coroutine
from concurrent.futures import Future, wait
from contextlib import suppress
from typing import Any, TypeVar

import distributed

from execvote import InputError
from execvote_plugins.executors.remote import Unfit
from execvote_plugins.executors.worker import Answer, Crash

T = TypeVar("T")

FROZEN_SCHEDULER_SECONDS = 30
WORKER_LOST = Crash(None, "lost its Dask worker.", repeats_before_blame=10)
_PAUSE_SECONDS = 0.25
_RESUME = "then run the same command: with --out, the run goes on where it stopped."


class Scheduler:
    """The scheduler at `address`, through its Dask `client`. Raises `InputError` if it is lost."""

    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address = client, address

    def workers(self) -> dict[str, Any]:
        """What the scheduler knows of each worker, such as its `nthreads` and `last_seen`."""
        self._require_connection()
        reply = self._start(self._workers())
        # Many short waits, so that a suspended run does not take the scheduler for frozen.
        for _ in range(math.ceil(FROZEN_SCHEDULER_SECONDS / _PAUSE_SECONDS)):
            if wait([reply], _PAUSE_SECONDS).done:
                return reply.result()
            self._require_connection()
        raise InputError(
            f"the scheduler at {self._address} has not answered for {FROZEN_SCHEDULER_SECONDS} s. "
            f"Check its machine or start it again, {_RESUME}"
        )

    def submit(
        self, worker: str, function: Callable[..., bytes | str], *arguments: bytes
    ) -> Future[Answer]:
        """Have `worker` call `function`, which returns a pickled answer or why it cannot."""
        self._require_connection()
        try:
            task = self._client.submit(function, *arguments, workers=[worker], pure=False)
        except Exception:
            self._require_connection()
            raise
        return self._start(self._answer(task))

    async def _workers(self) -> dict[str, Any]:
        while self._client.status == "running":
            with suppress(OSError):  # a new connection to a busy scheduler may time out
                identity = await self._client.scheduler.identity()
                return dict(identity["workers"])
            await asyncio.sleep(_PAUSE_SECONDS)
        raise self._lost()

    async def _answer(self, task: Any) -> Answer:
        loop, ended = asyncio.get_running_loop(), asyncio.Event()

        def wake(_: object) -> None:
            with suppress(RuntimeError):  # the client has closed
                loop.call_soon_threadsafe(ended.set)

        task.add_done_callback(wake)
        await ended.wait()
        if task.status == "cancelled":
            return self._lost()
        try:
            # The client would fetch several answers together, and a worker that froze with one
            # of them would hold up the others. So each is fetched alone.
            if task.status == "error":
                await task
            fetched = await self._client.scheduler.gather(keys=[task.key])
        except distributed.KilledWorker:
            return WORKER_LOST
        except Exception as error:
            if task.status != "error":
                return WORKER_LOST
            return Unfit(f"cannot run execvote ({type(error).__name__}: {error})")
        if fetched["status"] != "OK":
            return WORKER_LOST
        reply = fetched["data"][task.key]
        answer: Answer = Unfit(reply) if isinstance(reply, str) else pickle.loads(reply)
        return answer

    def _start(self, coroutine: Coroutine[Any, Any, T]) -> Future[T]:
        return asyncio.run_coroutine_threadsafe(coroutine, self._client.loop.asyncio_loop)

    def _require_connection(self) -> None:
        if self._client.status != "running":  # it is trying to reconnect, and has dropped our tasks
            raise self._lost()

    def _lost(self) -> InputError:
        return InputError(f"lost the scheduler at {self._address}. Start it again, {_RESUME}")
