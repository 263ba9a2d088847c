"""Finding adapters, without opening or resetting any.

pyftdi's own search caches devices, and fails outright if any FTDI device cannot be read.
"""

import re
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import usb.core
import usb.util
from pyftdi.ftdi import Ftdi
from pyftdi.usbtools import UsbTools

from benchctl.base.errors import DeviceError, InputError
from benchctl.base.text import plain, quote
from benchctl.transports.ftdi import cures
from benchctl.transports.mpsse import PACKET_BYTES

_PRODUCTS: dict[str, int] = Ftdi.PRODUCT_IDS[Ftdi.FTDI_VENDOR]
_SUITABLE = ("FT232H", "FT2232H", "FT4232H", "FT4232HP", "FT4232HA")
_MPSSE_PORTS = 2
_URL = re.compile(r"ftdi://([^:/]*)(?::([^:/]*))?(?::([^/]*))?/([0-9])/?")


@dataclass(frozen=True)
class Port:
    """One port of one adapter."""

    usb_device: Any = field(repr=False, compare=False)
    kind: str
    serial: str
    number: int
    denied: str | None  # why it cannot be opened, with the cure

    @property
    def name(self) -> str:
        port = "" if self.usb_device[0].bNumInterfaces == 1 else f"port {self.number}"
        return " ".join(filter(None, (self.kind, self.serial, port)))

    @property
    def place(self) -> tuple[int, int]:
        return self.usb_device.bus or 0, self.usb_device.address or 0

    @property
    def present(self) -> bool:
        device = self.usb_device
        with suppress(OSError):
            return (
                usb.core.find(backend=device.backend, bus=device.bus, address=device.address)
                is not None
            )
        return False

    @property
    def url(self) -> str:
        names = [name for name, pid in _PRODUCTS.items() if pid == self.usb_device.idProduct]
        product = self.kind[2:].lower() if self.kind[2:].lower() in names else names[0]
        plain_serial = re.fullmatch(r"[\w.-]+", self.serial, re.ASCII)
        locator = self.serial if plain_serial else "{:x}:{:x}".format(*self.place)
        return f"ftdi://ftdi:{product}:{locator}/{self.number}"

    @property
    def unsuitable(self) -> str | None:
        if self.kind not in _SUITABLE:
            why = {
                "FT232R": "has no MPSSE, and its bit-bang clock is faulty",
                "FT2232C": "has only full-speed USB, whose packets are too short for a frame",
            }
            return f"the {self.kind} {why.get(self.kind, 'has no MPSSE')}. {cures.SUITABLE}"
        if self.number > _MPSSE_PORTS:
            return f"port {self.number} of the {self.kind} has no MPSSE. Use port 1 or 2."
        if self.usb_device[0][self.number - 1, 0][0].wMaxPacketSize < PACKET_BYTES:
            return (
                f"{self.name} is on a full-speed USB link, whose packets are too short for a "
                "frame. Use a high-speed (USB 2.0) port, hub and isolator."
            )
        return None


def backend() -> Any:
    """The bundled libusb, or else the system's."""
    with suppress(ImportError, OSError):
        import libusb_package

        libusb_package.get_libusb1_backend()  # pyusb keeps the first library that loads
    try:
        return UsbTools.find_backend()
    except ValueError:
        raise DeviceError(f"libusb could not be loaded. {cures.libusb_cure()}") from None


def find_ports() -> list[Port]:
    try:
        devices = list(usb.core.find(find_all=True, backend=backend(), idVendor=Ftdi.FTDI_VENDOR))
        ports = [p for d in devices if d.idProduct in _PRODUCTS.values() for p in _ports_of(d)]
    except OSError as error:
        raise cures.explain(error, "USB") from None
    return sorted(ports, key=lambda port: (port.place, port.number))


def _ports_of(device: Any) -> list[Port]:
    kind = Ftdi.DEVICE_NAMES.get(device.bcdDevice, "unknown FTDI part").upper()
    serial, denied = "", None
    try:
        serial = plain(usb.util.get_string(device, device.iSerialNumber) or "")
    except UnicodeDecodeError:
        pass  # a blank EEPROM
    except (OSError, ValueError, NotImplementedError) as error:
        denied = str(cures.explain(error, f"the {kind}"))
    finally:
        usb.util.dispose_resources(device)
    return [Port(device, kind, serial, n + 1, denied) for n in range(device[0].bNumInterfaces)]


def choose_port(device: str) -> Port:
    """The one usable port that `ftdi` or a pyftdi URL names."""
    url = "ftdi:///1" if device == "ftdi" else device
    match = _URL.fullmatch(url)
    if not match:
        raise InputError(
            f"{quote(device)} is not an adapter's URL, such as ftdi://ftdi:232h:FT123456/1. "
            "`benchctl doctor` lists them."
        )
    present = find_ports()
    ports = _matching(present, match[1], match[2], match[3], int(match[4]) or 1)
    usable = [port for port in ports if not port.unsuitable]
    if len(usable) > 1:
        urls = ", ".join(port.url for port in usable)
        raise DeviceError(f"several adapters are plugged in. Name one with --device: {urls}")
    if not ports:
        denied = next((port.denied for port in present if port.denied), None)
        urls = ", ".join(port.url for port in present)
        found = f"no adapter matches {plain(device)}. Plugged in: {urls}" if present else None
        raise DeviceError(denied or found or "no FTDI adapter was found. Check its USB cable.")
    port = (usable or ports)[0]
    if problem := port.unsuitable or port.denied:
        raise DeviceError(problem)
    return port


def _number(text: str, base: int = 0) -> int | None:
    try:
        return int(text, base)
    except ValueError:
        return None


def _matching(
    ports: list[Port], vendor: str, product: str | None, locator: str | None, number: int
) -> list[Port]:
    if vendor not in ("", "ftdi") and _number(vendor) != Ftdi.FTDI_VENDOR:
        return []
    pid = product and _PRODUCTS.get(product.lower(), _number(product))
    ports = [
        p for p in ports if p.number == number and (not product or pid == p.usb_device.idProduct)
    ]
    if not locator:
        return ports
    if ":" in locator:
        place = tuple(_number(part, 16) for part in locator.split(":"))
        return [port for port in ports if port.place == place]
    by_serial, index = [port for port in ports if port.serial == locator], _number(locator)
    return by_serial if by_serial or index is None else ports[max(index - 1, 0) :][:1]
