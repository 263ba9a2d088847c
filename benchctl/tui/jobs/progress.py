"""How far a run has come, and how long the rest should take."""

from time import perf_counter

from benchctl.base.quantities import roughly
from benchctl.tui.widgets.lines import Line, Lines

TEXT_WIDTH = 38


class ProgressLine(Lines):
    def __init__(self) -> None:
        super().__init__()
        self._done, self._total, self._left = 0, 1, ""
        self._first: tuple[float, int] | None = None  # a moment of this run, and its steps by then

    def begin(self) -> None:
        self._first = None

    def show(self, done: int, total: int, running: bool) -> None:
        """The time left is at the pace of this run so far."""
        if done < self._done:  # the next board, or a step back
            self.begin()
        if done and not self._first:
            self._first = perf_counter(), done
        began_s, done_then = self._first or (0, 0)
        if not running or done >= total or done <= done_then:
            self._left = ""
        elif done != self._done:
            step_s = (perf_counter() - began_s) / (done - done_then)
            self._left = f" · {roughly(step_s * (total - done))} left"
        self._done, self._total = done, max(total, 1)
        self.redraw()

    def draw(self, width: int, height: int) -> list[Line]:
        cells = max(width - TEXT_WIDTH, 1)
        full = min(cells * self._done // self._total, cells)
        text = f" {self._done:,} of {self._total:,}{self._left}"
        return [[(" " + "━" * full, "accent"), ("─" * (cells - full), "faint"), (text, "plain")]]
