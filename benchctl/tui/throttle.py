"""Redrawing at a capped rate, always ending on the latest state."""

import time
from collections.abc import Callable

from textual.widget import Widget


class Throttle:
    def __init__(self, owner: Widget, interval_s: float, draw: Callable[[], None]) -> None:
        self._owner, self._interval_s, self._draw = owner, interval_s, draw
        self._last_s = 0.0
        self.waiting = False

    def ask(self) -> None:
        """Draw soon. No timer runs while nothing asks."""
        if not self.waiting:
            self.waiting = True
            # Never at once, so that the control under the key is on screen first.
            wait_s = max(self._last_s + self._interval_s - time.monotonic(), 0.012)
            self._owner.set_timer(wait_s, self._fire)

    def _fire(self) -> None:
        self.waiting, self._last_s = False, time.monotonic()
        if self._owner.is_running:
            self._draw()
