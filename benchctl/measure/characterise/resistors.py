"""Standard resistors that load an LDO."""

from typing import NamedTuple

from benchctl.base.quantities import MILLI, ONE

_E24 = "10 11 12 13 15 16 18 20 22 24 27 30 33 36 39 43 47 51 56 62 68 75 82 91"
_OHMS = [int(digits) * 10**decade / 10 for decade in range(7) for digits in _E24.split()]
_WATTS = (0.25, 0.5, 1, 2, 5, 10, 25)
LIGHT_NA = 10 * MILLI


class Resistor(NamedTuple):
    ohm: float
    watts: float | None  # None for a load that the user stated, and that is there already

    def current_na(self, voltage_nv: int) -> int:
        return round(voltage_nv / self.ohm)

    @property
    def value(self) -> str:
        return f"{self.ohm / 1000:.3g} kΩ" if self.ohm >= 1000 else f"{self.ohm:.3g} Ω"

    def text(self) -> str:
        return "the stated load" if self.watts is None else f"{self.value} ({self.watts:g} W)"


def stands_for(actual_na: int, wanted_na: int) -> bool:
    """A light load need only be near. A heavy one is the end of a range, and may not pass it."""
    low, high = (0.8, 1.25) if wanted_na <= LIGHT_NA else (0.9, 1)
    return low * wanted_na <= actual_na <= high * wanted_na


def standard_resistor(voltage_nv: int, load_na: int) -> Resistor:
    """The E24 value that draws the most without passing the load, rated for twice its heat."""
    ohm = next((ohm for ohm in _OHMS if ohm * load_na >= voltage_nv), _OHMS[-1])
    heat_w = (voltage_nv / ONE) ** 2 / ohm
    return Resistor(ohm, next((watts for watts in _WATTS if watts >= 2 * heat_w), _WATTS[-1]))
