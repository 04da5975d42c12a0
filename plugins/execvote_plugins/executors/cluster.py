"""The client's side of a run on Dask: check each worker, keep it fed, and outlive it.

Every task is pinned to one worker. So a worker that has not been checked gets no job, and we
know which jobs to hand out again when one leaves or freezes.
"""

import logging
import pickle
import time
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import Any

from execvote import ExecvoteError, InputError
from execvote.host import Result, Setup, plural
from execvote_plugins.executors.backlog import Backlog, Ticket
from execvote_plugins.executors.remote import Probe, Unfit
from execvote_plugins.executors.scheduler import WORKER_LOST, Scheduler
from execvote_plugins.executors.worker import Answer, Crash

FIRST_WORKER_SECONDS = 4
NEXT_WORKER_SECONDS = 120  # long enough for a nanny or a batch system to replace the last worker
FROZEN_WORKER_SECONDS = 30
_ROLL_CALL_SECONDS = 0.5
_log = logging.getLogger("execvote")
_PROBE = Ticket(Probe())


def _task() -> Callable[[bytes, bytes], bytes | str]:
    """The function that workers run. It returns a pickled answer, or why it cannot.

    Dask sends a nested function by value, and this one names nothing outside itself. So the
    scheduler needs no execvote, and a worker that has none can say so.
    """

    def execvote_job(setup: bytes, job: bytes) -> bytes | str:
        try:
            from execvote_plugins.executors.remote import do
        except ImportError as error:
            return f"lacks execvote ({error})"
        return do(setup, job)

    return execvote_job


class Cluster:
    """One stage of a run on a scheduler's workers.

    `met` lasts from stage to stage. It has each worker that was checked, and why it was unfit.
    """

    def __init__(
        self, client: Any, address: str, setup: Setup, backlog: Backlog, met: dict[str, str]
    ) -> None:
        self._scheduler = Scheduler(client, address)
        self._address, self._backlog, self._met = address, backlog, met
        self._begun = bool(met)
        self._setup, self._task = pickle.dumps(setup), _task()
        self._threads: dict[str, int] = {}  # of each worker that is there, and not frozen
        self._heartbeats: dict[str, tuple[float, float]] = {}  # the last, and the silence since
        self._fit: set[str] = set()
        self._failed_probes: Counter[str] = Counter()
        self._flying: dict[Future[Answer], tuple[str, Ticket]] = {}
        self._called = self._staffed = time.monotonic()

    def results(self) -> Iterator[list[Result]]:
        self._roll_call()
        if not self._begun:
            self._check_workers()
        finished: list[list[Result]] = []
        while self._backlog or self._busy():
            self._feed()
            yield from finished  # only now, so that the workers never wait for the store
            finished = self._collect()
            self._require_worker(NEXT_WORKER_SECONDS)
        yield from finished

    def _busy(self) -> bool:
        return any(ticket is not _PROBE for _, ticket in self._flying.values())

    def _check_workers(self) -> None:
        """Before any work starts, refuse the run if one of the workers has other code."""
        while self._flying or not self._met:
            self._require_worker(FIRST_WORKER_SECONDS)
            self._collect()
        if faults := sorted(filter(None, self._met.values())):
            self._met.clear()
            raise InputError(
                f"{'; '.join(faults)}. Install the same versions on every machine, "
                "and restart the workers."
            )
        self._begun = True

    def _require_worker(self, patience: float) -> None:
        if self._flying or self._fit:
            self._staffed = time.monotonic()
        elif time.monotonic() - self._staffed > patience:
            raise InputError(
                f"the scheduler at {self._address} has had no workers for this run for "
                f"{plural(round(patience), 'second')}. Start some with `dask worker "
                f"{self._address}`, then run the same command again."
            )

    def _roll_call(self) -> None:
        """Check the workers that have joined, and take back the jobs of those that have left."""
        before, workers = self._threads, self._scheduler.workers()
        frozen = self._frozen(workers)
        self._threads = {w: about["nthreads"] for w, about in workers.items() if w not in frozen}
        for worker in self._threads.keys() - before.keys():
            self._submit(worker, _PROBE)
        for worker in before.keys() - self._threads.keys():
            if worker in frozen:
                _log.warning(
                    f"the worker {worker} has given no sign of life for {FROZEN_WORKER_SECONDS} s. "
                    "Its jobs go to other workers."
                )
            if self._fit == {worker}:
                _log.warning(
                    f"the last worker has left. Waiting {NEXT_WORKER_SECONDS} s for another."
                )
            self._fit.discard(worker)
        for future, (worker, ticket) in list(self._flying.items()):
            if worker not in self._threads:
                del self._flying[future]
                if ticket is not _PROBE:
                    self._backlog.crashed(ticket, WORKER_LOST)

    def _frozen(self, workers: dict[str, Any]) -> set[str]:
        """The workers whose heartbeats have stopped. No job can stop them, however slow it is,
        since jobs run in other processes.
        """
        # Silence is added up in small pieces, so that a pause here or in the scheduler is not
        # blamed on the workers. No two machines' clocks are compared.
        now = time.monotonic()
        passed, self._called = min(now - self._called, 4 * _ROLL_CALL_SECONDS), now
        before, self._heartbeats = self._heartbeats, {}
        for worker, about in workers.items():
            beat = about["last_seen"]
            last, silence = before.get(worker, (None, 0.0))
            self._heartbeats[worker] = beat, (silence + passed if beat == last else 0.0)
        return {
            w for w, (_, silence) in self._heartbeats.items() if silence > FROZEN_WORKER_SECONDS
        }

    def _feed(self) -> None:
        """Give each worker a job for each thread, and one more to hide the network's delay."""
        load = Counter(worker for worker, _ in self._flying.values())
        for spare in (0, 1):
            for worker in self._fit:
                while load[worker] < self._threads[worker] + spare and self._backlog:
                    self._submit(worker, self._backlog.take())
                    load[worker] += 1

    def _submit(self, worker: str, ticket: Ticket) -> None:
        future = self._scheduler.submit(worker, self._task, self._setup, ticket.pickled())
        self._flying[future] = worker, ticket

    def _collect(self) -> list[list[Result]]:
        """Wait a moment, and deal with the tasks that have ended."""
        if not self._flying:
            time.sleep(_ROLL_CALL_SECONDS)
        finished = []
        for future in wait(self._flying, _ROLL_CALL_SECONDS, FIRST_COMPLETED).done:
            worker, ticket = self._flying.pop(future)
            answer = future.result()
            if ticket is _PROBE:
                self._judge(worker, answer)
            elif isinstance(answer, Unfit):  # it has been restarted with other code
                self._judge(worker, answer)
                self._backlog.put_back(ticket)
            elif isinstance(answer, Crash):
                self._backlog.crashed(ticket, answer)
            elif isinstance(answer, ExecvoteError):
                raise answer
            else:
                finished.append(answer)
        if time.monotonic() - self._called > _ROLL_CALL_SECONDS:
            self._roll_call()
        return finished

    def _judge(self, worker: str, answer: Answer) -> None:
        """Admit a worker or shut it out. Once work has begun, one bad worker does not end it."""
        if isinstance(answer, list):
            self._fit.add(worker)
            self._met[worker] = ""
            return
        self._fit.discard(worker)
        why = str(answer)
        if isinstance(answer, Crash):
            self._failed_probes[worker] += 1
            if self._failed_probes[worker] < answer.repeats_before_blame:
                self._submit(worker, _PROBE)
                return
            why = f"cannot start execvote, which {answer.cause}"
        fault = f"the worker {worker} {why}".rstrip(".")
        if self._begun and self._met.get(worker) != fault:
            _log.warning(f"{fault}. It gets no work.")
        self._met[worker] = fault
