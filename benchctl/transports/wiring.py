"""Which adapter pin goes to which chip pin."""

from benchctl.chips.model import Chip
from benchctl.transports.mpsse import FIRST_SPARE_PIN

LOGIC_WARNING = (
    "The adapter drives 3.3 V, and no chip pin may exceed VIN + 0.3 V. With VIN below 3.0 V use "
    "a level shifter, and unplug the adapter before you switch the board's supply off. Never pull "
    "up to 5 V, or to VIN, where the resistor's current would count as the chip's."
)
BOOST_WARNING = (
    "IF THE LEDS ARE STRINGS ON A BOOSTED SUPPLY, the boost must go off before the sinks do, or "
    "they can be destroyed. Every job, reset and exit turns the sinks off, so fit the datasheet's "
    "clamping diodes, or feed the LEDs from VIN."
)


def boost_warning(chip: Chip) -> str:
    """For a chip that only sinks current, whose LEDs may have any supply."""
    return BOOST_WARNING if chip.supply and not chip.supply.pump else ""


def wiring(chip: Chip) -> list[tuple[str, str, str]]:
    """Rows of adapter pin, chip pin and note."""

    def pin(name: str) -> str:
        number = chip.pins.get(name.lower())
        return f"{name.upper()} (pin {number})" if number else name.upper()

    if chip.uses_i2c:
        rows = [
            ("ADBUS0", pin("SCL"), "4.7 kOhm pull-up to adapter's 3.3 V"),
            ("ADBUS1", pin("SDA"), "4.7 kOhm pull-up to adapter's 3.3 V"),
            ("ADBUS2", pin("SDA"), "tied to ADBUS1"),
        ]
    else:
        wire = pin(chip.bus.wires[0])
        rows = [
            ("ADBUS1", wire, "10 kOhm pull-up to adapter's 3.3 V"),
            ("ADBUS2", wire, "optional read-back, through 1 kOhm"),
        ]
    for place, name in enumerate(chip.gpio, FIRST_SPARE_PIN):
        rows.append((f"ADBUS{place}", pin(name), "optional, if the board ties it high"))
    return [*rows, ("GND", pin("GND"), "")]


def wiring_text(chip: Chip) -> str:
    rows = wiring(chip)
    if not chip.uses_i2c:
        rows.insert(0, ("ADBUS0", "nothing", "leave it open: it carries a clock"))
    return "\n".join(f"{a:<7} -> {b:<22} {note}".rstrip() for a, b, note in rows)
