"""When each row of a CSV export was sampled: by its time column, or by counting rows."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from benchctl.base.errors import InputError
from benchctl.base.quantities import about
from benchctl.captures.capture import NoRateError
from benchctl.captures.csv.cells import TimeDigits
from benchctl.captures.csv.samples import Block, Floats

MAX_TIME_NS = 4e18  # fits 64 bits
EPOCH_NS = 1e17  # a time beyond this is a date, and is counted from the first row instead
EARLY_STEPS = 100
RATE_TOLERANCE = 1e-3
MIN_ROUNDED_STEPS = 10  # of the last digit, to tell the spacing from


class Spacing:
    """How the times and the values move from row to row. Give `see` every block first."""

    def __init__(self) -> None:
        self.rows = self.changes = 0
        self.first = self.last = self.largest = self.early = 0.0
        self.shortest, self.longest = math.inf, -math.inf
        self.shortest_forward = math.inf
        self.backwards_row: int | None = None

    def see(self, block: Block) -> None:
        times = block.times
        if self.rows:
            times = np.concatenate(([self.last], times))
        else:
            self.first = float(times[0])
        steps = np.diff(np.clip(times, -1e300, 1e300))
        if len(steps) and not self.early:
            self.early = float(steps[:EARLY_STEPS].mean())
        self.shortest = float(steps.min(initial=self.shortest))
        if self.shortest <= 0 or self.shortest < self.shortest_forward:
            self.shortest_forward = float(steps[steps > 0].min(initial=self.shortest_forward))
        self.longest = float(steps.max(initial=self.longest))
        self.rows += len(block.rows)
        if self.shortest < 0 and self.backwards_row is None:
            self.backwards_row = self.rows - len(steps) + int(np.argmax(steps < 0))
        self.last, self.largest = float(times[-1]), float(abs(times).max(initial=self.largest))
        before, after = block.values[:, :-1], block.values[:, 1:]
        self.changes += int(np.count_nonzero(((after > before) | (after < before)).any(0)))

    @property
    def mean(self) -> float:
        return (self.last - self.first) / max(self.rows - 1, 1)

    def repeats_exactly(self, digits: TimeDigits, unit_ns: float) -> bool:
        """Whether rows share a time in truth, as a simulator's may, and not by rounding."""
        last_digit = digits.last_digit(self.largest)
        fine = last_digit * unit_ns <= 1.001 or 10 * last_digit <= self.shortest_forward
        return self.shortest == 0 and fine

    @property
    def is_even(self) -> bool:
        return 0 < self.mean / 2 <= self.shortest <= self.longest <= 2 * self.mean


@dataclass(frozen=True)
class Timeline:
    scale_ns: float  # of a row's number or of its time
    by_row: bool = False
    start_ns: float = 0.0
    period_ns: float | None = None  # between samples. None: the edges have to show it
    note: str = ""

    def times_ns(self, block: Block) -> Floats:
        return (block.rows if self.by_row else block.times) * self.scale_ns + self.start_ns


class TimeError(InputError):
    def __init__(self, message: str, row: int | None = None) -> None:
        super().__init__(message)
        self.row = row


def find_timeline(
    samples: Iterable[Block], spacing: Spacing, unit_ns: float, analog: bool, given_hz: int | None
) -> Timeline:
    """Work out when each row was sampled.

    `given_hz` is the user's rate. It cannot place the rows of a list of transitions.
    """
    if spacing.largest * unit_ns > MAX_TIME_NS:
        raise TimeError("its times are too large to be real. Check their unit.")
    first_ns = spacing.first * unit_ns
    origin_ns = first_ns if first_ns > EPOCH_NS else 0
    sampled = analog or spacing.changes < spacing.rows / 2
    step_ns = spacing.mean * unit_ns if sampled and spacing.is_even else None
    period_ns = (step_ns or spacing.early * unit_ns) if analog else None
    timeline = Timeline(unit_ns, False, -origin_ns, period_ns)
    if sampled and (line := _rounded_line(samples, spacing)):
        start_ns, step_ns = line[0] * unit_ns - origin_ns, line[1] * unit_ns
        note = (
            "its times have too few digits, so the rows are taken as evenly spaced, "
            f"{about(max(round(step_ns), 1))} apart"
        )
        timeline = Timeline(step_ns, True, start_ns, step_ns, note)
    if given_hz:
        given_ns = 1e9 / given_hz
        disagrees = step_ns and abs(step_ns / given_ns - 1) > RATE_TOLERANCE
        useless = sampled and spacing.longest <= 0 or analog and spacing.shortest <= 0
        if disagrees or useless and not step_ns:
            note = "--rate is used in place of its time column"
            return Timeline(given_ns, True, first_ns - origin_ns, given_ns, note)
    _refuse_disorder(spacing, sampled)
    return timeline


def _refuse_disorder(spacing: Spacing, sampled: bool) -> None:
    cure = "Give --rate to read the rows in their order." if sampled else "Export it again."
    refusal = NoRateError if sampled else TimeError
    if spacing.longest == spacing.shortest == 0:
        raise refusal(f"every row has the same time. {cure}")
    if spacing.shortest < 0 and spacing.longest <= 0:
        raise refusal(f"its time counts down, so which row came first is not known. {cure}")
    if spacing.shortest < 0:
        raise TimeError(
            "time runs backwards here. It may have been sorted, or joined to another capture: "
            "use the file as it was exported.",
            spacing.backwards_row,
        )


def _rounded_line(samples: Iterable[Block], spacing: Spacing) -> tuple[float, float] | None:
    """The start and step of evenly spaced times, if the printed ones are those, rounded."""
    if spacing.shortest != 0 or spacing.longest < 1e-30:
        return None
    last_digit = 10.0 ** math.ceil(math.log10(spacing.longest) - 0.01)
    if spacing.last - spacing.first < MIN_ROUNDED_STEPS * last_digit:
        return None
    # Least squares, since the first and last times are rounded too.
    rows, middle = spacing.rows, (spacing.rows - 1) / 2
    total = moment = 0.0
    for block in samples:
        total += float((block.times - spacing.first).sum())
        moment += float(((block.times - spacing.first) * (block.rows - middle)).sum())
    step = moment / (rows * (rows**2 - 1) / 12)
    start = spacing.first + total / rows - step * middle
    # With an exponent, only the largest times are rounded this far. If they are not, the
    # longest step is a gap.
    decade = 10.0 ** math.floor(math.log10(spacing.largest))
    for block in samples:
        digits = block.times[abs(block.times) >= decade] / last_digit
        on_line = abs(block.times - start - step * block.rows) <= last_digit
        if not on_line.all() or (abs(digits - digits.round()) > 0.01).any():
            return None
    return start, step
