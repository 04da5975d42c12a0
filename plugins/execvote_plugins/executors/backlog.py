"""The jobs that wait for a worker: new ones, and those whose worker was lost."""

import logging
import pickle
from collections.abc import Iterator

import attrs

from execvote import PluginError
from execvote.host import Job
from execvote_plugins.executors.worker import Crash


@attrs.frozen
class Ticket:
    """A job, and the crashes that it has been through."""

    job: Job
    crashes: tuple[Crash, ...] = ()

    def pickled(self) -> bytes:
        return pickle.dumps(self.job)


class Backlog:
    """Takes a job from `jobs` only when a worker is free for it, so that memory stays flat."""

    def __init__(self, jobs: Iterator[Job]) -> None:
        self._jobs = jobs
        self._again: list[Ticket] = []

    def __bool__(self) -> bool:
        if not self._again and (job := next(self._jobs, None)) is not None:
            self._again.append(Ticket(job))
        return bool(self._again)

    def take(self) -> Ticket:
        """The next job. Ask first whether there is one."""
        return self._again.pop()

    def put_back(self, ticket: Ticket) -> None:
        self._again.append(ticket)

    def crashed(self, ticket: Ticket, crash: Crash) -> None:
        """Try the job again or, once a plugin is surely to blame, do it without that step."""
        if crash.warning:
            logging.getLogger("execvote").warning(crash.warning)
        crashes = (*ticket.crashes, crash)
        if crashes.count(crash) < crash.repeats_before_blame:
            self.put_back(Ticket(ticket.job, crashes))
        elif crash.step is None:
            times = f"{crash.repeats_before_blame} times"
            raise PluginError(
                f"a job {crash.cause.rstrip('.')} {times}, outside any plugin's call. "
                "Check the machine's memory and limits, then run the same command again."
            )
        else:
            self._again += map(Ticket, ticket.job.without(crash.step, crash.cause))
