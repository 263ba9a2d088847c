"""What is plugged in that a chip could be connected to. No serial port is opened."""

from typing import NamedTuple

from benchctl.base.errors import DeviceError, InputError
from benchctl.chips.model import Chip
from benchctl.transports.devices import chip_on
from benchctl.transports.ftdi.adapters import find_adapters
from benchctl.transports.ftdi.parts import CABLE_KINDS
from benchctl.transports.serial.discovery import find_cables
from benchctl.transports.serial.wiring import LEVEL_WARNING, cable_wiring_text
from benchctl.transports.wiring import boost_warning, wiring_text


class DeviceOffer(NamedTuple):
    name: str
    device: str
    problem: str | None  # why it cannot be used, with the cure
    wiring: str
    warning: str = ""


def find_offers(chip: Chip) -> list[DeviceOffer]:
    """Adapters come first. An FT232R or FT-X is found as both, and offered as a cable."""
    cables = find_cables()
    try:
        ports = find_adapters()
    except DeviceError:
        if not cables:  # which need no libusb
            raise
        ports = []
    # Without permission for libusb, a port's serial number is not known.
    serials = {"", *(cable.serial for cable in cables)} if cables else set()
    wiring = wiring_text(chip)
    warning = boost_warning(chip)
    offers = [
        DeviceOffer(port.name, port.url, port.unsuitable or port.denied, wiring, warning)
        for port in ports
        if not (port.kind in CABLE_KINDS and port.serial in serials)
    ]
    for cable in cables:
        problem = _why_not(chip, cable.device)
        offers.append(
            DeviceOffer(cable.name, cable.device, problem, cable_wiring_text(chip), LEVEL_WARNING)
        )
    return offers


def _why_not(chip: Chip, device: str) -> str | None:
    try:
        chip_on(chip, device)
    except InputError as error:
        return str(error)
    return None
