"""Instruments as a person can name them: plugged in here, or by a host's or a port's name.

Nothing is sent to an instrument, and no network is searched.
"""

import re
import warnings
from contextlib import suppress
from typing import NamedTuple

from benchctl.base.errors import InputError
from benchctl.base.text import plain, quote
from benchctl.instruments.address import parse_resource
from benchctl.instruments.visa import installed_visa
from benchctl.transports.serial.discovery import find_cables

# Where a LAN instrument listens, if it has no VXI-11: most makers', Rigol's, and Fluke's.
_SOCKET_PORTS = (5025, 5555, 3490)
_HOST = re.compile(r"([a-z0-9][a-z0-9._-]*)(?::(\d{1,5}))?", re.IGNORECASE | re.ASCII)


class Plugged(NamedTuple):
    name: str
    resource: str


def find_instruments() -> list[Plugged]:
    """A serial port may be anything, so it is given with the name that its cable has."""
    ports = (Plugged(f"{c.path} {c.name}", resources_of(c.path)[0]) for c in find_cables())
    return [*(_known_to_visa() or _usb_instruments()), *ports]


def resources_of(text: str) -> list[str]:
    """What `COM5`, `/dev/ttyUSB0`, `HOST`, `HOST:PORT` or a resource may mean, likeliest first."""
    text = text.strip()
    if port := re.fullmatch(r"COM ?(\d{1,3}):?", text, re.IGNORECASE):
        return [f"ASRL{int(port[1])}::INSTR"]
    if text.startswith("/"):
        return [parse_resource(f"ASRL{text}::INSTR")]
    if "::" in text:
        return [parse_resource(text)]
    if not (host := _HOST.fullmatch(re.sub(r"^https?://|/$", "", text))):
        raise InputError(f"{quote(text)} is not a host or a port. Type one such as psu-3 or COM5.")
    sockets = [f"TCPIP::{host[1]}::{n}::SOCKET" for n in ([host[2]] if host[2] else _SOCKET_PORTS)]
    return sockets if host[2] else [f"TCPIP::{host[1]}::INSTR", *sockets]


def _known_to_visa() -> list[Plugged]:
    """The instruments that an installed VISA lists.

    Only on USB, since a search of GPIB would address each instrument.
    """
    with suppress(Exception):  # no VISA is installed, or it finds none
        found = installed_visa().list_resources("USB?*INSTR")
        return [Plugged(plain(" ".join(["USB", *r.split("::")[3:4]])), plain(r)) for r in found]
    return []


def _usb_instruments() -> list[Plugged]:
    """From their descriptors. One that may not be read is left out."""
    found = []
    with suppress(Exception), warnings.catch_warnings(action="ignore"):  # no libusb, above all
        from pyvisa_py.protocols import usbtmc  # type: ignore[import-untyped]

        for device in usbtmc.find_tmc_devices():
            with suppress(OSError, ValueError, NotImplementedError):
                ids, serial = (
                    f"0x{device.idVendor:04X}::0x{device.idProduct:04X}",
                    device.serial_number,
                )
                name = f"USB {device.product or ids.replace('::', ':')} {serial}"
                found.append(Plugged(plain(name), plain(f"USB::{ids}::{serial}::INSTR")))
    return found
