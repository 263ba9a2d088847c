"""A thread that runs jobs one at a time, each to its end.

A lock would not do. Python raises Ctrl-C in the main thread between any two lines, and runs
signal handlers there, so only another thread can be sure to finish what it has begun.
"""

import threading
from collections.abc import Callable
from queue import SimpleQueue
from typing import Generic, TypeVar

from benchctl.base.errors import InterruptError

T = TypeVar("T")


class Job(Generic[T]):
    """Runs once, however often it is submitted."""

    def __init__(self, work: Callable[[], T]) -> None:
        self.done = False
        self.unfinished = threading.Lock()  # an interrupt can leave an Event locked for good
        self.unfinished.acquire()
        self._begun = threading.Lock()
        self._work = work
        self._error: BaseException | None = None

    def run(self) -> None:
        if not self._begun.acquire(blocking=False):
            return
        try:
            self._value = self._work()
        except BaseException as error:  # raised again in the thread that asked
            self._error = error
        self.done = True
        self.unfinished.release()

    def result(self) -> T:
        if self._error:
            raise self._error
        return self._value


class JobThread:
    def __init__(self, name: str) -> None:
        self._jobs: SimpleQueue[Callable[[], None]] = SimpleQueue()
        self._stopped = False
        self._thread = threading.Thread(target=self._serve, name=name, daemon=True)
        self._thread.start()

    def submit(self, job: Job[T]) -> None:
        self._jobs.put(job.run)

    def finish(self, job: Job[T]) -> T:
        """Submit and wait. An interrupt that comes meanwhile is raised once the job is done."""
        if threading.current_thread() is self._thread:  # as by a `__del__`
            self.submit(job)
            raise InterruptError("called in the middle of a write, so it will be done after it.")
        interrupt = None
        while not job.done:
            try:
                if not self._stopped:
                    self.submit(job)
                if self._stopped:  # perhaps only now, too late for the thread to see the job
                    job.run()
                job.unfinished.acquire()
            except BaseException as error:
                interrupt = error
        if interrupt:
            raise interrupt
        return job.result()

    def stop(self) -> None:
        """End the board's thread.

        Call from a job. Later ones run in the thread that waits for them.
        """
        self._stopped = True

    def _serve(self) -> None:
        while not (self._stopped and self._jobs.empty()):
            self._jobs.get()()
