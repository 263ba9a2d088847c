"""Reading a meter until its value has stopped moving, and saying how sure that value is.

An ammeter's shunt and the board's capacitors take time to agree, and so do an LDO's capacitor and
its load. The wait between readings doubles, so a slow tail is not mistaken for a steady value.
"""

import math
from collections.abc import Callable, Sequence
from itertools import count
from statistics import fmean, stdev

from benchctl.base.clock import MS, SECOND
from benchctl.board.board import OpenBoard
from benchctl.instruments.instrument import Move, Reading

LONGEST_NS, LEAST_ROUNDS = 5 * SECOND, 5  # the second is for a slow meter
FIRST_GAP_NS, LONGEST_GAP_NS = 20 * MS, 1 * SECOND
OVERLOAD_SETTLES = 10  # for so many of its settling times, an overload may be a capacitor charging
BURST, BURST_T = 6, 2.6  # readings of a noisy value, and Student's t for 95% of that many
# As shares of the value. A part that warms by 1% a second is as settled as it will get.
LEAST_DRIFT, DRIFT_A_SECOND, MOST_DRIFT = 0.0002, 0.01, 0.005


def read_settled(
    read: Callable[[], Reading | Move], board: OpenBoard, settle_ns: int, most: int | None = None
) -> Reading | Move:
    """Take a reading once it has stopped moving.

    Its scatter is added to its resolution. A reading above `most` is given at once.
    """
    clock, began_ns = board.clock, board.clock.now_ns()
    before: list[Reading] = []
    before_ns, size, gap_ns = began_ns, 1, min(settle_ns, FIRST_GAP_NS)
    for rounds in count(1):
        answers = [read() for _ in range(size)]
        now = [answer for answer in answers if isinstance(answer, Reading)]
        elapsed_ns = clock.now_ns() - began_ns
        if len(now) < size:
            if elapsed_ns >= OVERLOAD_SETTLES * settle_ns:
                return Move.OVERLOAD
            now = []
        elif most is not None and now[-1].value > most:
            return now[-1]
        elif before and (settled := _agreed(before, now, clock.now_ns() - before_ns)):
            return settled
        elif elapsed_ns > LONGEST_NS and rounds >= LEAST_ROUNDS:
            break
        size = BURST if before and now else 1
        before, before_ns = now, clock.now_ns()
        board.wait_until(before_ns + gap_ns)
        gap_ns = min(max(elapsed_ns, FIRST_GAP_NS), LONGEST_GAP_NS)
    return Move.UNSETTLED


def _agreed(before: Sequence[Reading], now: Sequence[Reading], apart_ns: int) -> Reading | None:
    values, last = [reading.value for reading in now], now[-1]
    moved = abs(fmean(values) - fmean(reading.value for reading in before))
    drift = min(max(DRIFT_A_SECOND * apart_ns / SECOND, LEAST_DRIFT), MOST_DRIFT)
    chance = 3 * _noise(values) * math.hypot(len(before) ** -0.5, len(now) ** -0.5)
    if moved > last.resolution + drift * abs(last.value) + chance:
        return None
    scatter = BURST_T * stdev(values) / math.sqrt(len(now)) if len(now) > 1 else moved
    return Reading(round(fmean(values)), last.resolution + round(scatter), last.offset)


def _noise(values: Sequence[int]) -> float:
    """The standard deviation about a straight line, since a steady slope is no noise."""
    bends = [a - 2 * b + c for a, b, c in zip(values, values[1:], values[2:], strict=False)]
    return math.sqrt(fmean(bend**2 for bend in bends) / 6) if bends else 0
