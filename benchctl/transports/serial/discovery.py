"""Listing USB serial cables. None is opened, since instruments sit on such ports too."""

from typing import Any, NamedTuple

from benchctl.base.text import plain

SERIAL = "serial:"
_FTDI_VENDOR = 0x0403
_FTDI_CABLES = {0x6001: "FT232R", 0x6015: "FT-X"}
_FTDI_MPSSE = {0x6010, 0x6011, 0x6014, *range(0x6040, 0x6046), 0x6048}  # listed as adapters


class Cable(NamedTuple):
    path: str
    product: str
    serial: str

    @property
    def device(self) -> str:
        return SERIAL + self.path

    @property
    def name(self) -> str:
        return f"{self.product} {self.serial}".strip()


def find_cables() -> list[Cable]:
    """Built-in ports are left out: most are RS-232, and many have no connector."""
    from serial.tools import list_ports

    return [
        Cable(port.device, _product(port), plain(port.serial_number or ""))
        for port in sorted(list_ports.comports())
        if port.vid is not None and not (port.vid == _FTDI_VENDOR and port.pid in _FTDI_MPSSE)
    ]


def _product(port: Any) -> str:
    """An instrument with an FTDI part inside gives its own name, which the user must see."""
    part = _FTDI_CABLES.get(port.pid) if port.vid == _FTDI_VENDOR else None
    return plain(port.product or part or port.description)
