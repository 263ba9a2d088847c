"""A charge pump that remembers its mode. Its figures are its own, and not the chip files'."""

from collections.abc import Callable
from dataclasses import dataclass, field
from random import Random


@dataclass
class Pump:
    state: Callable  # gives the chip's
    down_v: tuple = (3.517, 3.123)  # where it leaves 1x, and 1.5x
    up_v: tuple = (3.742, 3.388)  # where it comes back to them
    gain: float = 1.04
    noise_a: float = 0.0
    ldo_load_a: float = 0.0
    vin_v: float = 0.0
    ratio: float = 1
    random: Random = field(default_factory=lambda: Random(1))

    def leds_a(self):
        return sum(na or 0 for na in self.state().leds_na()) * 1e-9 * self.gain

    def follow(self, vin_v=None):
        self.vin_v = self.vin_v if vin_v is None else vin_v
        ratio = 2
        for mode, down_v, up_v in (
            (1.5, self.down_v[1], self.up_v[1]),
            (1, self.down_v[0], self.up_v[0]),
        ):
            if self.vin_v >= (up_v if self.ratio > mode else down_v):
                ratio = mode
        self.ratio = ratio if self.leds_a() else 1

    def input_a(self, vin_v=None):
        self.follow(vin_v)
        own_a = (3.1e-3 if self.ratio == 1 else 4.4e-3) if self.leds_a() else 1e-4
        return (
            self.ratio * self.leds_a()
            + own_a
            + self.ldo_load_a
            + self.random.gauss(0, self.noise_a)
        )

    def vout_v(self):
        self.follow()
        return self.vin_v - 0.05 if self.ratio == 1 else 3.4
