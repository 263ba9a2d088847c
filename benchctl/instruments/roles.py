"""Where on a board an instrument is wired."""

from benchctl.instruments.instrument import Unit

MAX_LDOS = 4
SUPPLY, INPUT, LEDS, VOUT = "supply", "input", "leds", "vout"
CHIP_VIN = "vin"  # a voltmeter on the chip's own IN pin
BOARD_ROLES = (INPUT, LEDS, VOUT, *(f"ldo{number}" for number in range(1, MAX_LDOS + 1)))
METER_ROLES = (*BOARD_ROLES, CHIP_VIN)


def unit_of(role: str) -> Unit:
    return "A" if role in (INPUT, LEDS) else "V"
