"""A bank's walk from one level to another."""

from bisect import bisect_right
from dataclasses import dataclass, replace
from typing import Self

from benchctl.chips.model import Control, Fading


@dataclass(frozen=True, slots=True)
class Fade:
    start: int  # positions, as `Fading.position` gives them
    target: int
    start_ns: int
    step_ns: int
    safe_ns: int  # by when it has surely ended, on a chip whose oscillator is slow
    highest: int  # the highest position at which it could be until then

    @classmethod
    def begin(cls, start: int, target: int, now_ns: int, step_ns: int) -> Self:
        longest_ns = (abs(target - start) + 1) * step_ns * 11 // 10
        return cls(start, target, now_ns, step_ns, now_ns + longest_ns, max(start, target))

    def redirected(self, target: int, now_ns: int, step_ns: int) -> "Fade":
        fade = Fade.begin(self.position(now_ns), target, now_ns, step_ns)
        if now_ns >= self.safe_ns:
            return fade
        # A slow chip lags behind the model, by a tenth of the time so far at most.
        lag_ns = (now_ns - self.start_ns) * step_ns // self.step_ns // 10
        return replace(fade, safe_ns=fade.safe_ns + lag_ns, highest=max(self.highest, target))

    @property
    def end_ns(self) -> int:
        return self.start_ns + abs(self.target - self.start) * self.step_ns

    def position(self, now_ns: int) -> int:
        steps = max(min(now_ns, self.end_ns) - self.start_ns, 0) // self.step_ns
        return self.start + (steps if self.target > self.start else -steps)

    def at_rate(self, step_ns: int, now_ns: int) -> "Fade":
        left_ns = (self.safe_ns - now_ns) * step_ns // self.step_ns + step_ns
        start = self.position(now_ns)
        return Fade(start, self.target, now_ns, step_ns, now_ns + left_ns, self.highest)


def current_at_na(bank: Control, fading: Fading, position: int) -> int:
    """The current part-way through a fade: linear between the codes on either side."""
    known = [(fading.position(code), na) for code, na in enumerate(bank.values) if na is not None]
    above = bisect_right(known, position, key=lambda point: point[0])
    if above in (0, len(known)):
        return known[-1 if above else 0][1]
    (low, low_na), (high, high_na) = known[above - 1], known[above]
    return low_na + (high_na - low_na) * (position - low) // (high - low)
