"""What went wrong with USB, and the cure on this operating system."""

import errno
import re
import sys

from benchctl.base.errors import DeviceError, DisconnectedError

SUITABLE = "Use an FT232H, an FT2232H, or port 1 or 2 of an FT4232H."
# ModemManager would open the serial port, whose RTS pulls the read-back wire low.
UDEV_RULE = (
    'SUBSYSTEM=="usb", ATTR{idVendor}=="0403", GROUP="plugdev", MODE="0664", TAG+="uaccess", '
    'ENV{ID_MM_DEVICE_IGNORE}="1"'
)


def libusb_cure() -> str:
    system = {"linux": "install your distribution's libusb-1.0", "darwin": "`brew install libusb`"}
    other = system.get(sys.platform, "put libusb-1.0.dll on the PATH")
    return f"Reinstall the libusb-package wheel, or {other}."


def permission_cure() -> str:
    cures = {
        "linux": (
            f"Put this line in /etc/udev/rules.d/60-ftdi.rules:\n  {UDEV_RULE}\n"
            "Then run `sudo udevadm control --reload`, join the group plugdev, and replug it."
        ),
        "darwin": "Close programs that hold its serial port, allow the accessory, and replug it.",
    }
    return cures.get(
        sys.platform,
        "It may be in use: close other programs. Else give it the libusbK driver with Zadig.",
    )


def in_use(name: str) -> DeviceError:
    return DeviceError(f"{name} is in use by another program. Close that, or use another.")


def in_use_here(name: str) -> DeviceError:
    return DeviceError(
        f"{name} is in use by this program, which has connected to it already. Call close() on "
        "that Board first, or in a notebook restart the kernel."
    )


def unplugged(name: str) -> DeviceError:
    return DisconnectedError(f"{name} was unplugged. Plug it in and connect again.")


def explain(error: Exception, name: str) -> DeviceError:
    """pyftdi keeps only the text of a USB error, so the number is taken from there."""
    found = re.search(r"\[Errno (\d+)\]", str(error))
    number = int(found[1]) if found else None
    if number == errno.ENODEV:
        return unplugged(name)
    if number == errno.EBUSY:
        return in_use(name)
    if number == errno.EACCES or "langid" in str(error) or isinstance(error, NotImplementedError):
        return DeviceError(f"no permission to open {name}. {permission_cure()}")
    return DeviceError(f"{name} failed ({error}). Check its USB cable, and replug it.")
