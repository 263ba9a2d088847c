"""The set-up checks of a serial cable. Only a port that the user names is opened."""

from collections.abc import Iterator
from contextlib import closing

from benchctl.base.clock import Clock
from benchctl.base.errors import DeviceError
from benchctl.base.finding import Finding
from benchctl.chips.model import Chip
from benchctl.transports.serial.discovery import SERIAL, find_cables
from benchctl.transports.serial.frames import BAUD_RATES
from benchctl.transports.serial.port import CablePort
from benchctl.transports.serial.transport import SerialTransport
from benchctl.transports.serial.wiring import LEVEL_WARNING


def list_cables() -> Iterator[Finding]:
    cables = find_cables()
    for cable in cables:
        yield Finding("cable", "note", f"{cable.name}: {cable.device}")
    if cables:
        text = "not opened: it may be an instrument's. For a SemPulse chip, name it with --device."
        yield Finding("cable", "note", f"{text}\n{LEVEL_WARNING}")


def examine_cable(device: str, chip: Chip | None) -> Iterator[Finding]:
    """Changes no register. With no chip named, nothing is sent."""
    yield Finding("cable", "note", LEVEL_WARNING)
    name, opens = "port", f"{device} opens, and is not in use"
    try:
        if chip is None:
            CablePort(device.removeprefix(SERIAL), BAUD_RATES[0]).close()
            yield Finding(name, "ok", opens)
            cure = "Name the wired chip: benchctl doctor CHIP --device " + device
            yield Finding("read-back", "note", f"not tested. {cure}")
            return
        with closing(SerialTransport(chip, device, Clock())) as transport:
            yield Finding(name, "ok", opens)
            name = "read-back"
            status = transport.probe()
    except DeviceError as error:
        yield Finding(name, "failed", str(error))
        return
    if status == "verified":
        yield Finding(name, "ok", "RX follows the wire, so each write is read back")
    else:
        cure = f"Join RX to {chip.bus.wires[0]}. If it is joined, the wire is stuck"
        yield Finding(name, "note", f"nothing came back, so writes are not read back. {cure}")
    yield Finding("chip", "note", f"the {chip.label} is write-only and cannot be identified")
