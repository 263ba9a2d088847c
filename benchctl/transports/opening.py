"""From the text of `--device` to an open transport."""

import os

from benchctl.base.clock import Clock
from benchctl.base.errors import InputError
from benchctl.base.text import quote
from benchctl.chips.model import Chip
from benchctl.transports.simulator.transport import SIMULATOR, SimulatedTransport
from benchctl.transports.transport import Transport


def resolve_device(device: str | None) -> str:
    """The device asked for, or the default. Nothing is opened."""
    text = (os.environ.get("BENCHCTL_DEVICE") or SIMULATOR) if device is None else device
    text = text.strip()
    if text.lower() in (SIMULATOR, "ftdi"):
        return text.lower()
    if not text.startswith("ftdi://"):
        origin = " (from BENCHCTL_DEVICE)" if device is None else ""
        raise InputError(
            f"{quote(text)}{origin} is not a device. Use sim, ftdi, or an ftdi:// URL from "
            "`benchctl doctor`."
        )
    return text


def open_transport(chip: Chip, device: str, clock: Clock) -> Transport:
    if device == SIMULATOR:
        return SimulatedTransport(chip, clock)
    from benchctl.transports.ftdi.transport import FtdiTransport

    return FtdiTransport(chip, device)
