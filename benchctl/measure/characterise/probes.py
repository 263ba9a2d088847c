"""What a row is made from: probes, each one reading of one meter with the board in one state."""

from collections.abc import Callable, Mapping
from typing import Literal, NamedTuple

from benchctl.base.quantities import about, format_quantity
from benchctl.instruments.instrument import Reading, Unit
from benchctl.measure.characterise.resistors import Resistor
from benchctl.measure.verdict import is_near

Settings = tuple[tuple[str, str], ...]


class Probe(NamedTuple):
    """Rows that need the same probe share its reading."""

    role: str
    vin_nv: int
    settings: Settings = ()  # after a reset
    fine_range_na: int | None = None  # for an input current that the usual range would lose
    resistor: Resistor | None = None  # on the LDO that is read
    # `dropout` lowers VIN until the LDO has fallen, and gives what then lies across it.
    action: Literal["read", "shutdown", "dropout"] = "read"

    @property
    def state(self) -> str:
        """For people, and with the role the name under which its reading is kept."""
        settings = ", ".join(f"{name}={value}" for name, value in self.settings)
        parts = [
            "shut down" if self.action == "shutdown" else settings or "all off",
            self.resistor and f"load {self.resistor.ohm:.4g} ohm",
            self.action == "dropout" and "in dropout",
            f"VIN {format_quantity(self.vin_nv, 'V')}",
            self.fine_range_na and "fine range",
        ]
        return ", ".join(part for part in parts if isinstance(part, str))


class Outcome(NamedTuple):
    """The fields of a `RowResult` that measuring fills in."""

    measured: int | None = None
    uncertainty: int = 0
    basis: str = ""
    fault: str = ""
    withheld: str = ""
    not_measured: str = ""


Readings = Mapping[Probe, Reading]


class Method(NamedTuple):
    probes: tuple[Probe, ...]
    outcome: Callable[[Readings], Outcome]  # pure, and called once every probe has been read


class CannotError(Exception):
    """This bench or board cannot measure the row. The message says why."""


def doubt(reading: Reading) -> int:
    return reading.resolution + reading.offset


def not_working(what: str, reading: Reading, nominal: int, unit: Unit) -> str:
    """Why a reading fails the working check, even allowing for its meter. Empty if it does not."""
    kindest = min(max(nominal, reading.value - doubt(reading)), reading.value + doubt(reading))
    if is_near(kindest, nominal, unit):
        return ""
    hint = ": swap the meter's leads" if reading.value < -nominal // 2 else ""
    read, wanted = about(reading.value, unit), format_quantity(nominal, unit)
    return f"{what} not working: {read} where {wanted} was set{hint}"
