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


class Scheme(NamedTuple):
    pattern: str  # of a whole device, with the scheme in lower case
    advice: str
    open: Callable[[Chip, str, Clock], Transport]


def _open_simulator(chip: Chip, device: str, clock: Clock) -> Transport:
    return SimulatedTransport(chip, clock)


def _open_ftdi(chip: Chip, device: str, clock: Clock) -> Transport:
    from benchctl.transports.ftdi.transport import FtdiTransport

    return FtdiTransport(chip, device, clock)


SCHEMES = {
    SIMULATOR: Scheme(SIMULATOR, SIMULATOR, _open_simulator),
    "ftdi": Scheme("ftdi(://.*)?", "ftdi, or an ftdi:// URL from `benchctl doctor`", _open_ftdi),
}


def resolve_device(device: str | None) -> str:
    """The device asked for, or the default. Nothing is opened."""
    text = (os.environ.get("BENCHCTL_DEVICE") or SIMULATOR) if device is None else device
    name, colon, rest = text.strip().partition(":")
    scheme, resolved = SCHEMES.get(name.lower()), name.lower() + colon + rest
    if scheme is None or not re.fullmatch(scheme.pattern, resolved):
        origin = " (from BENCHCTL_DEVICE)" if device is None else ""
        advice = ", ".join(scheme.advice for scheme in SCHEMES.values())
        raise InputError(f"{quote(text.strip())}{origin} is not a device. Use {advice}.")
    return resolved


def open_transport(chip: Chip, device: str, clock: Clock) -> Transport:
    """`device` is as `resolve_device` gives it."""
    return SCHEMES[device.partition(":")[0]].open(chip, device, clock)
