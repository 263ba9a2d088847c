"""A column's two levels, judged by all its values."""

from collections import Counter
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from benchctl.captures.csv.layout import PORT_BITS, Column
from benchctl.captures.csv.samples import Block, Floats

MIN_SWING_V = 0.8  # any less is noise on a wire that never moved
MAX_WIRE_V = 50  # values that stay above this, with no unit, are not volts
MIN_SWING_OF_PEAK = 1 / 8  # for those
OVERLOAD_V = 1e6
PEAK_SAMPLES = 3  # fewer are a spike
BINS = 1024  # to each doubling, which bounds the histogram of values in an unknown unit


class Levels:
    """Finds a column's low and high. Give `see` every block's values before asking anything."""

    def __init__(self, column: Column) -> None:
        self._column = column
        self._unit_v = column.unit_v or 1.0
        self._counts: Counter[float] = Counter()  # by value, to 0.1 V
        self._ever_high = self._ever_low = 0  # bits of a packed column
        self._ones = self._strays = 0
        self._first_stray: tuple[int, float] | None = None
        self.overloads = 0
        self.is_port = column.may_be_port  # while every value has been a whole number

    def see(self, block: Block, values: Floats) -> None:
        if self._column.bits:
            fits = (
                (values >= 0) & (values < 2 ** len(self._column.bits)) & (values == values.round())
            )
            self._see_strays(block, values, fits)
            words = values[fits].astype(np.int64)
            self._ever_high |= int(np.bitwise_or.reduce(words))
            self._ever_low |= int(np.bitwise_or.reduce(~words))
            return
        if self.is_port:
            self.is_port = not np.any((values < 0) | (values >= 2**PORT_BITS) | (values % 1 > 0))
        if self._column.logic:
            self._ones += int(np.count_nonzero(values == 1))
            self._see_strays(block, values, (values == 0) | (values == 1))
        sizes_v = np.abs(values) * self._unit_v
        self.overloads += int(np.count_nonzero(sizes_v >= OVERLOAD_V))
        tenths = np.rint(values[sizes_v < OVERLOAD_V] * (10 * self._unit_v))
        tenths, counts = np.unique(tenths, return_counts=True)
        fractions, exponents = np.frexp(tenths)
        bins_v = np.ldexp(np.rint(fractions * 2 * BINS) / (2 * BINS), exponents) / 10
        for volts, count in zip(bins_v.tolist(), counts.tolist(), strict=True):
            self._counts[volts] += count

    def _see_strays(self, block: Block, values: Floats, fits: NDArray[np.bool_]) -> None:
        strays = np.flatnonzero(~fits & ~np.isnan(values))
        self._strays += len(strays)
        if len(strays) and self._first_stray is None:
            self._first_stray = int(block.rows[strays[0]]), float(values[strays[0]])

    @property
    def is_volts(self) -> bool:
        """Volts may begin with a run of exact 0s or 1s."""
        return not self._column.bits and (not self._column.logic or self._strays > self._ones)

    @property
    def stray(self) -> tuple[int, float] | None:
        """The row and value of the first number that is no level."""
        return None if self.is_volts else self._first_stray

    def toggles(self, bit: int | None) -> bool:
        if bit is None:
            return self._usual_v is not None
        return bool((self._ever_high & self._ever_low) >> bit & 1)

    def of(self, values: Floats, bit: int | None, before: bool) -> NDArray[np.bool_]:
        """Each sample's level. One that is not known, or between the thresholds, keeps the last."""
        if bit is not None:
            known = ~np.isnan(values)
            high = np.where(known, values, 0).astype(np.int64) >> bit & 1 == 1
        elif not self.is_volts:
            high, known = values == 1, ~np.isnan(values)
        elif self._usual_v is None:
            steady_v = max(self._counts, key=self._counts.__getitem__, default=None)
            return np.full(len(values), before if steady_v is None else steady_v >= MIN_SWING_V)
        else:
            high, low = self._sides(values, *self._usual_v)
            known = high | low
        return _held(high, known, before)

    def of_pairs(self, values: Floats, bit: int | None, before: bool) -> NDArray[np.bool_]:
        """Each pair's level, under peak detection. One that spans both levels holds an edge."""
        if bit is not None or not self.is_volts or self._usual_v is None:
            return self.of(values[::2], bit, before)
        is_high, is_low = self._sides(values, *self._usual_v)
        high = is_high[::2] | is_high[1::2]
        low = is_low[::2] | is_low[1::2]
        flipped = np.cumsum(high & low) % 2 == 1
        return np.asarray(_held(high ^ flipped, high ^ low, before) ^ flipped)

    def _sides(
        self, values: Floats, low_v: float, high_v: float
    ) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
        """Which values are surely high, and which are surely low."""
        volts = values * self._unit_v
        in_range = abs(volts) < OVERLOAD_V
        high = volts > low_v + 0.7 * (high_v - low_v)
        low = volts < low_v + 0.3 * (high_v - low_v)
        return high & in_range, low & in_range

    @cached_property
    def _usual_v(self) -> tuple[float, float] | None:
        """The commonest value and the commonest apart from it, which a spike does not move."""
        if not self._counts:
            return None
        volts, counts = np.array(self._counts.most_common()).T
        apart_v = np.abs(volts - volts[0])
        peak_v = np.abs(volts[counts >= PEAK_SAMPLES]).max(initial=0)
        in_volts = self._column.unit_v or peak_v <= MAX_WIRE_V
        candidates = np.flatnonzero(
            apart_v >= (MIN_SWING_V if in_volts else peak_v * MIN_SWING_OF_PEAK)
        )
        for other_v in volts[candidates[:100]]:
            # On a wire that seldom moves, the fringe of its noise can be commoner than its other
            # level. But a level has few samples on the way to it, and a fringe has many.
            way = (volts - volts[0]) / (other_v - volts[0])
            if counts[(way > 1 / 3) & (way < 2 / 3)].sum() <= 3 * counts[way > 5 / 6].sum():
                return min(volts[0], other_v), max(volts[0], other_v)
        return None


def _held(high: NDArray[np.bool_], known: NDArray[np.bool_], before: bool) -> NDArray[np.bool_]:
    if not known.all():
        high = np.concatenate(([before], high[known]))[np.cumsum(known)]
    return np.asarray(high)
