"""Which VISA opens an instrument: the PC's own for USB and GPIB, if it has one, or pyvisa-py."""

import warnings
from contextlib import suppress
from typing import Any

OWN_BUSES = ("USB", "GPIB")  # an installed VISA has their drivers. pyvisa-py does the rest better


def installed_visa() -> Any:
    """The resource manager of the PC's own VISA, or None if there is none that loads."""
    with suppress(Exception), warnings.catch_warnings(action="ignore"):
        import pyvisa

        return pyvisa.ResourceManager("@ivi")
    return None


def open_resource(resource: str, timeout_ms: int) -> Any:
    """Open a resource through whichever VISA can reach it.

    Raises whatever PyVISA does. An instrument may have been given libusb's driver instead.
    """
    import pyvisa

    installed = installed_visa() if resource.upper().startswith(OWN_BUSES) else None
    faults = []
    with warnings.catch_warnings(action="ignore"):  # of back ends that are not installed
        for manager in filter(None, (installed, pyvisa.ResourceManager("@py"))):
            try:
                return manager.open_resource(resource, open_timeout=timeout_ms)
            except Exception as fault:
                faults.append(fault)
    raise faults[0]


def visa_in_use() -> str:
    """Which VISA opens which instruments, as a sentence for `doctor`."""
    if manager := installed_visa():
        return f"USB and GPIB go through {manager.visalib.library_path}, and the rest pyvisa-py"
    return "no NI or Keysight VISA is installed, so every instrument goes through pyvisa-py"
