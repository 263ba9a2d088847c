"""The board around a virtual adapter's chip. Its figures are its own, and not the chip files'."""

from dataclasses import dataclass, field
from random import Random


@dataclass
class EvalBoard:
    engine: object
    led_vf_v: float = 3.0
    gain: float = 1.0
    noise_a: float = 0.0
    open_leds: tuple = ()
    weak_leds: tuple = ()  # they take a third of their current
    dead_bank: str = ""  # it stays at 0 mA
    dead_ldo: str = ""
    leak_a: float = 0.0
    deaf: bool = False
    shutdown_a: float = 0.7e-6
    en_wired: bool = True
    random: Random = field(default_factory=lambda: Random(1))

    def leds_a(self):
        state, total_a = self.engine.state, 0
        for led, na in enumerate(state.leds_na(), 1):
            if not (
                self.deaf or led in self.open_leds or state.bank_of(led).name == self.dead_bank
            ):
                total_a += na * 1e-9 * (self.gain + led / 400) / (3 if led in self.weak_leds else 1)
        return total_a

    def is_shut_down(self):
        return self.en_wired and not self.engine.edges[-1][1]

    def input_a(self, vin_v):
        """The chip wakes when an LED is enabled, open or not, and draws more above 4 mA an LED."""
        if self.is_shut_down():
            return self.shutdown_a + self.leak_a
        leds_a, set_na = self.leds_a(), 0 if self.deaf else max(self.engine.state.leds_na())
        own_a = 130e-6 if not set_na else 2.9e-3 if set_na <= 4e6 else 4.4e-3
        ratio = next((k for k in (1, 1.5) if k * vin_v - 2 * leds_a >= self.led_vf_v), 2)
        if self.engine.chip.name == "sc620":
            ratio, own_a = 1, 50e-6 + leds_a / 40
        return ratio * leds_a + own_a + self.leak_a + self.random.gauss(0, self.noise_a)

    def ldo_v(self, name):
        on_nv = self.engine.state.ldo_nv(self.engine.chip.controls[name])
        return 0 if self.deaf or name == self.dead_ldo else on_nv * 1e-9 * (1 + (self.gain - 1) / 3)
