"""A thread for one board, so that the screen never waits for USB or for a fade."""

import threading
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

from benchctl.base.clock import SECOND
from benchctl.base.errors import InterruptError
from benchctl.board.board import OpenBoard
from benchctl.chips.state import Codes

CHECK_EVERY_S = 1.0  # for an unplugged adapter


@dataclass
class _Job:
    run: Callable[[OpenBoard], object]  # given the board as a task
    slide: Codes | None = None  # slider input, which a newer value may replace


class BoardWorker:
    """Runs jobs in order. `report` is called from its thread after each, with any error."""

    def __init__(self, board: OpenBoard, report: Callable[[Exception | None], None]) -> None:
        self.board = board
        self._report = report
        self._jobs: deque[_Job] = deque()
        self._wake = threading.Condition()
        self._working = False
        self._stopped = False
        threading.Thread(target=self._serve, name=board.chip.name, daemon=True).start()

    @property
    def idle(self) -> bool:
        with self._wake:
            return not self._jobs and not self._working

    def submit(self, run: Callable[[OpenBoard], object]) -> None:
        with self._wake:
            self._jobs.append(_Job(run))
            self._wake.notify()

    def change(self, codes: Codes, sliding: bool = False) -> None:
        job = _Job(lambda task: task.change(codes), codes if sliding else None)
        with self._wake:
            last = self._jobs[-1].slide if self._jobs else None
            if sliding and last is not None and last.keys() == codes.keys():
                self._jobs[-1] = job
            elif self._only_turns_off(codes) and self._held_by_fade():
                self._jobs.appendleft(job)
            else:
                self._jobs.append(job)
            self._wake.notify()

    def off(self) -> None:
        with self._wake:
            self._jobs.clear()
            finish = self.board.begin_off()
            self.submit(lambda _: finish())

    def stop(self) -> None:
        with self._wake:
            self._stopped = True
            self._wake.notify()

    def _held_by_fade(self) -> bool:
        only_slides = all(job.slide for job in self._jobs)
        return bool(self._jobs) and only_slides and not self._working and self._hold_s() > 0

    def _only_turns_off(self, codes: Codes) -> bool:
        def turns_off(name: str, code: int) -> bool:
            control = self.board.chip.controls[name]
            if control.kind == "leds":
                return not code & ~(self.board.known.code(control) or 0)
            return control.kind in ("ldo", "pin") and code == 0

        return all(turns_off(name, code) for name, code in codes.items())

    def _hold_s(self) -> float:
        """Slider input waits out a fade in the queue, where a newer value can replace it."""
        slide = self._jobs[0].slide
        return (self.board.ready_ns(slide) - self.board.clock.now_ns()) / SECOND if slide else 0

    def _next_job(self) -> _Job | None:
        while not self._stopped:
            if self._jobs:
                if (hold_s := self._hold_s()) <= 0:
                    return self._jobs.popleft()
                self._wake.wait(hold_s)
            elif self.board.simulated or self.board.gone:
                self._wake.wait()
            elif not self._wake.wait(CHECK_EVERY_S) and not self._jobs:
                return _Job(OpenBoard.check)
        return None

    def _serve(self) -> None:
        while True:
            with self._wake:
                job, task = self._next_job(), self.board.task()
                self._working = job is not None
            if job is None:
                return
            failure = None
            try:
                job.run(task)
            except InterruptError:
                pass
            except Exception as error:  # the owner decides what a bug should end
                failure = error
            self._working = False
            if failure or job.run != OpenBoard.check:
                self._report(failure)
