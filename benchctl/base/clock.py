"""Time is passed in, so that tests of fades and waits do not sleep."""

import time

US = 1_000
MS = 1_000_000
SECOND = 1_000_000_000


class Clock:
    """Monotonic nanoseconds since the clock was made."""

    def __init__(self) -> None:
        self.started_unix_s = time.time()
        self._origin_ns = time.perf_counter_ns()

    def now_ns(self) -> int:
        return time.perf_counter_ns() - self._origin_ns

    def sleep_until(self, due_ns: int) -> None:
        while (left_ns := due_ns - self.now_ns()) > 0:
            time.sleep(min(left_ns / SECOND, 3600))
