"""Which lead of a serial cable goes to which chip pin."""

from benchctl.chips.model import Chip

LEVEL_WARNING = "3.3 V only: a 5 V cable or an RS-232 port would damage the chip."


def cable_wiring_text(chip: Chip) -> str:
    def pin(name: str) -> str:
        number = chip.pins.get(name.lower())
        return f"{name.upper()} (pin {number})" if number else name.upper()

    wire = pin(chip.bus.wires[0])
    rows = [
        ("TX", wire, "through 1 kOhm"),
        ("RX", wire, "optional read-back, on the chip's side"),
        *(("VIN", pin(name), "tied high on the board") for name in chip.gpio),
        ("GND", pin("GND"), ""),
    ]
    return "\n".join(f"{lead:<3} -> {to:<16} {note}".rstrip() for lead, to, note in rows)
