"""Finding the steps in a sweep's input current, and naming the pump's mode on either side.

The input current is the mode times the LED current, plus the chip's own draw. So a change of mode
is a step of half the LED current, which the medians of the points on either side confirm.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise
from statistics import median
from typing import NamedTuple

from benchctl.base.quantities import MILLI, about, format_quantity
from benchctl.chips.power import own_na
from benchctl.chips.ratings import SupplyFigures
from benchctl.instruments.roles import INPUT, LEDS
from benchctl.measure.measurement import FALLING, RISING
from benchctl.measure.vin_sweep.curve import RATIOS, Direction, VinReading

# As shares of the LED current. A change of mode moves the input current by half of it.
LEAST_STEP = 0.2
MOST_RESOLUTION = 0.25
MOST_NOISE = 0.07
DARK = 0.3
CONFIRM_SIGMAS = 4
SIGMA_PER_MEDIAN = 1.05  # of one reading, from the median difference between two
PLATEAU = 5  # readings on each side of a step that give its levels
GAIN_DOUBT = 0.15  # how far the LED current may be from its nominal value
GAINS = [percent / 100 for percent in range(40, 141)]  # those that are tried
QUIESCENT_DOUBT_NA = 1.5 * MILLI


class Edge(NamedTuple):
    """A step in the input current, between two neighbouring readings."""

    before: VinReading
    after: VinReading
    before_na: float  # the level on that side
    after_na: float


class Side(NamedTuple):
    vin_nv: int
    input_na: float
    ratio: float


class VinStep(NamedTuple):
    direction: Direction
    before: Side
    after: Side


class Steps:
    """Finds the steps in the input current that show a change of mode.

    `dark_na` is the input current with the LEDs off, where LDOs may add a load to it.
    """

    def __init__(
        self,
        readings: Sequence[VinReading],
        nominal_na: int,
        supply: SupplyFigures,
        dark_na: int | None,
    ) -> None:
        self._readings = [reading for reading in readings if INPUT in reading.values]
        self._supply, self._dark_na = supply, dark_na
        read = (r.values.get(LEDS, 0) for r in self._readings)
        measured = [leds_na for leds_na in read if leds_na > nominal_na / 10]  # while lit
        self._leds_na = median(measured) if measured else nominal_na
        self._gain_doubt = GAIN_DOUBT / 3 if measured else GAIN_DOUBT
        jumps = sorted(abs(a.values[INPUT] - b.values[INPUT]) for a, b in pairwise(self._readings))
        quiet = jumps[:-4] if len(jumps) < 12 else jumps  # four of a few jumps may be the steps
        self.noise_na = SIGMA_PER_MEDIAN * median(quiet or [0])
        self._resolution_na = median([r.input_resolution_na for r in self._readings] or [0])

    @property
    def obstacle(self) -> str:
        """Why these readings cannot show a change of mode, if they cannot."""
        if len(self._readings) < 2:
            return "the input current was not read"
        dark = [r for r in self._readings if self.is_dark(r.values[INPUT])]
        if len(dark) == len(self._readings):
            return "the board draws too little for its LEDs to be lit. Try `benchctl check`"
        if (
            self._resolution_na > MOST_RESOLUTION * self._leds_na
            or self.noise_na > MOST_NOISE * self._leds_na
        ):
            step = about(round(self._leds_na / 2), "A")
            return (
                f"the input ammeter is too coarse or noisy to show a step of {step}. Light more "
                "current, or use a better one"
            )
        if dark:
            where = f"{format_quantity(dark[0].vin_nv, 'V')}, {dark[0].direction}"
            if dark[0].values.get(LEDS, 0) > DARK * self._leds_na:
                return f"the input at {where} is too low for the LEDs' current. Correct that row"
            return f"the LEDs went dark at {where}. Look for a loose lead or a dip in the supply"
        return ""

    def is_dark(self, input_na: float) -> bool:
        return input_na - (self._dark_na or 0) < DARK * self._leds_na

    def edges(self) -> Iterator[Edge]:
        falling = [r for r in self._readings if r.direction == FALLING]
        rising = falling[-1:] + [r for r in self._readings if r.direction == RISING]
        yield from self._along(FALLING, falling)
        yield from self._along(RISING, rising)

    def named(self, edge: Edge) -> VinStep:
        """With the pump's mode on either side of it."""
        offset_na = edge.after.input_offset_na
        if edge.after.direction == FALLING:
            old, new = self._modes(edge.before_na, edge.after_na, offset_na)
        else:
            new, old = self._modes(edge.after_na, edge.before_na, offset_na)
        before = Side(edge.before.vin_nv, edge.before_na, old)
        return VinStep(edge.after.direction, before, Side(edge.after.vin_nv, edge.after_na, new))

    def _along(self, direction: Direction, leg: list[VinReading]) -> Iterator[Edge]:
        sign = 1 if direction == FALLING else -1  # the current only rises as VIN falls
        raw = [sign * reading.values[INPUT] for reading in leg]
        # The median of three drops a stray reading, and leaves a step where it is.
        padded = raw[:1] + raw + raw[-1:]
        smooth = [median(padded[i : i + 3]) for i in range(len(raw))]
        least_na = max(LEAST_STEP * self._leds_na, 1.5 * self._resolution_na)
        edges = [i for i in range(1, len(leg)) if smooth[i] - smooth[i - 1] > least_na]
        bounds = [0, *edges, len(leg)]
        for start, edge, end in zip(bounds, edges, bounds[2:], strict=False):
            before_na = sign * median(raw[max(start, edge - PLATEAU) : edge])
            after_na = sign * median(raw[edge : min(end, edge + PLATEAU)])
            if sign * (after_na - before_na) > max(least_na, CONFIRM_SIGMAS * self.noise_na):
                yield Edge(leg[edge - 1], leg[edge], before_na, after_na)

    def _modes(self, low_na: float, high_na: float, offset_na: int) -> tuple[float, float]:
        """The pair that explains both levels with the least error in LED current and in zero."""
        leds_na = self._leds_na
        zero_doubt_na = QUIESCENT_DOUBT_NA + offset_na / 2 + leds_na / 50
        level_doubt_na = self.noise_na + self._resolution_na + leds_na / 100

        def strain(pair: tuple[float, float], gain: float) -> float:
            lower_na, upper_na = (
                level_na
                - (self._dark_na or 0)
                - own_na(self._supply, leds_na, k)
                - k * gain * leds_na
                for level_na, k in zip((low_na, high_na), pair, strict=True)
            )
            # What both levels have in common may be the zero's error. The rest is noise.
            common = (lower_na + upper_na) / 2 / math.hypot(zero_doubt_na, level_doubt_na)
            return math.hypot(
                (gain - 1) / self._gain_doubt, common, (upper_na - lower_na) / 2 / level_doubt_na
            )

        return min(combinations(RATIOS, 2), key=lambda pair: min(strain(pair, g) for g in GAINS))
