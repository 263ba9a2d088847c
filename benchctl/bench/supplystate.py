"""One look at a supply: what it is set to, and what it is doing."""

from typing import NamedTuple

from benchctl.base.quantities import about, format_quantity
from benchctl.instruments.instrument import Reading, Setpoints, Supply


class SupplyState(NamedTuple):
    on: bool
    setpoints: Setpoints
    volts: Reading | None = None  # None while it is off
    limited: bool = False

    @property
    def read_nv(self) -> int:
        return self.volts.value if self.volts else 0

    def text(self) -> str:
        """Such as `reads 3.1 V, and is set to 12 V and 5 mA`."""
        voltage_nv, limit_na = self.setpoints
        setting = f"{format_quantity(voltage_nv, 'V')} and {format_quantity(limit_na, 'A')}"
        doing = f"reads {about(self.read_nv, 'V')}" if self.on else "is off"
        return f"{doing}, and is set to {setting}"


def read_state(supply: Supply) -> SupplyState:
    """Ask a supply that is on a cable, or simulated. This changes nothing."""
    if not supply.is_on():
        return SupplyState(False, supply.setpoints())
    volts, limited = supply.volts(), supply.in_current_limit()
    return SupplyState(True, supply.setpoints(), volts, limited)
