"""The working check, which holds whether or not a row has a limit."""

from benchctl.base.quantities import about, format_quantity
from benchctl.instruments.instrument import Reading, Unit
from benchctl.measure.characterise.probes import doubt
from benchctl.measure.code_sweep.point import WORKING_PERCENT


def not_working(what: str, reading: Reading, nominal: int, unit: Unit) -> str:
    """Empty unless the reading is far from nominal, even allowing for the meter."""
    if (abs(reading.value - nominal) - doubt(reading)) * 100 <= WORKING_PERCENT * nominal:
        return ""
    hint = ": swap the meter's leads" if reading.value < -nominal // 2 else ""
    read, wanted = about(reading.value, unit), format_quantity(nominal, unit)
    return f"{what} not working: {read} where {wanted} was set{hint}"
