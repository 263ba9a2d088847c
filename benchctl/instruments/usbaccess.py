"""Telling a USB instrument that may not be opened from one that is absent."""

import sys
from contextlib import suppress

PLATFORM = sys.platform


def permission_cure(resource: str) -> str:
    """How to get permission to open a USB instrument.

    Empty unless a device with this resource's IDs is there, and hides its serial number.
    """
    if resource.upper().startswith("USB"):
        with suppress(Exception):  # then the first fault stands
            vendor, product = (int(part, 0) for part in resource.split("::")[1:3])
            if _is_denied(vendor, product):
                return _cure(vendor)
    return ""


def _is_denied(vendor: int, product: int) -> bool:
    """pyvisa-py passes over such a device in silence."""
    from pyvisa_py.protocols import usbutil  # type: ignore[import-untyped]

    for device in usbutil.find_devices(vendor, product):
        try:
            _ = device.serial_number
        except (OSError, ValueError, NotImplementedError):
            return True
    return False


def _cure(vendor: int) -> str:
    if PLATFORM == "win32":
        return "Close other programs that use it. Install a VISA, or give it WinUSB with Zadig."
    if PLATFORM != "linux":
        return "Close other programs that use it, allow the accessory, and replug it."
    device = f'SUBSYSTEM=="usb", ATTR{{idVendor}}=="{vendor:04x}"'
    return (
        "Add these two lines to /etc/udev/rules.d/60-instruments.rules:\n"
        f'  {device}, TAG+="uaccess"\n'
        f'  {device}, GROUP="plugdev", MODE="0664"\n'
        "Then run `sudo udevadm control --reload`, and replug it. Over SSH, also join plugdev."
    )
