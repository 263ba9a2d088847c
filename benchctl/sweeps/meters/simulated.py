"""The simulated chip's outputs, with a seeded error from part to part."""

from random import Random

from benchctl.chips.state import ChipState
from benchctl.sweeps.meters.meter import Meter
from benchctl.sweeps.plan import Target
from benchctl.sweeps.points import SCALES, SIMULATED_METER

# Standard deviations near the datasheets' typical accuracy (1.5%) and matching (0.5%).
PART_ERROR = 0.01
OUTPUT_ERROR = 0.004
NOISE = 0.0005


class SimulatedMeter(Meter):
    settles = False

    def __init__(self, seed: int) -> None:
        self.name = f"{SIMULATED_METER}, seed {seed}"
        self._seed = seed

    def read(self, target: Target, outputs: ChipState) -> int:
        point = target.point
        if target.led:  # in the common lead, so every lit LED counts
            ideal = sum(na or 0 for na in outputs.leds_na())
        else:
            ideal = outputs.ldo_nv(outputs.chip.controls[point.control]) or 0
        sources = {"part": PART_ERROR, point.output: OUTPUT_ERROR, str(point.key): NOISE}
        error = sum(Random(f"{self._seed} {key}").gauss(0, sigma) for key, sigma in sources.items())
        digit = SCALES[point.unit] // 10_000
        return round(ideal * (1 + error) / digit) * digit
