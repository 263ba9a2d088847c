"""From the text of `--device` to an open transport, which the text's scheme picks."""

import os
import re
from collections.abc import Callable
from typing import NamedTuple

from benchctl.base.clock import Clock
from benchctl.base.errors import InputError
from benchctl.base.text import quote
from benchctl.chips.model import Chip
from benchctl.transports.simulator.transport import SIMULATOR, SimulatedTransport
from benchctl.transports.transport import Transport

_BARE_PORT = r"(?i)COM[0-9]{1,3}|/dev/[\w./-]{1,100}"


class Scheme(NamedTuple):
    pattern: str  # of a whole device, with the scheme in lower case
    advice: str
    open: Callable[[Chip, str, Clock], Transport]
    fit: Callable[[Chip], Chip] = lambda chip: chip


def _open_simulator(chip: Chip, device: str, clock: Clock) -> Transport:
    return SimulatedTransport(chip, clock)


def _open_ftdi(chip: Chip, device: str, clock: Clock) -> Transport:
    from benchctl.transports.ftdi.transport import FtdiTransport

    return FtdiTransport(chip, device, clock)


def _open_serial(chip: Chip, device: str, clock: Clock) -> Transport:
    from benchctl.transports.serial.transport import SerialTransport

    return SerialTransport(chip, device, clock)


def _fit_serial(chip: Chip) -> Chip:
    from benchctl.transports.serial.frames import chip_on_cable

    return chip_on_cable(chip)


SCHEMES = {
    SIMULATOR: Scheme(SIMULATOR, SIMULATOR, _open_simulator),
    "ftdi": Scheme("ftdi(://.*)?", "ftdi, an ftdi:// URL", _open_ftdi),
    "d2xx": Scheme(r"d2xx(:\S+)?", "d2xx", _open_ftdi),
    "serial": Scheme(r"serial:[^\s\x00][^\x00]*", "serial:PORT", _open_serial, _fit_serial),
}


def resolve_device(device: str | None) -> str:
    """The device asked for, or the default. Nothing is opened."""
    text = (os.environ.get("BENCHCTL_DEVICE") or SIMULATOR) if device is None else device
    name, colon, rest = text.strip().partition(":")
    scheme, resolved = SCHEMES.get(name.lower()), name.lower() + colon + rest
    if scheme is None or not re.fullmatch(scheme.pattern, resolved):
        origin = " (from BENCHCTL_DEVICE)" if device is None else ""
        *others, last = (scheme.advice for scheme in SCHEMES.values())
        advice = f"{', '.join(others)} or {last}"
        if re.fullmatch(_BARE_PORT, text.strip()):
            advice = f"serial:{text.strip()} if that is a serial cable, or ftdi for an adapter"
        raise InputError(
            f"{quote(text.strip())}{origin} is not a device. Use {advice}. `benchctl doctor` "
            "lists those that are plugged in."
        )
    return resolved


def chip_on(chip: Chip, device: str) -> Chip:
    """The chip as this device would drive it. Raises if it cannot. Nothing is opened."""
    return SCHEMES[device.partition(":")[0]].fit(chip)


def open_transport(chip: Chip, device: str, clock: Clock) -> Transport:
    """Open the transport that a device names. `device` is as `resolve_device` gives it."""
    return SCHEMES[device.partition(":")[0]].open(chip, device, clock)
