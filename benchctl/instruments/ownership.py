"""One benchctl to an instrument, by a lock on the place that its resource names."""

import hashlib
import os
import re
import socket
from contextlib import suppress
from pathlib import Path

from benchctl.base.lock import Lock
from benchctl.instruments.address import behind_prologix
from benchctl.instruments.instrument import InstrumentError

# An instrument answers at several of these. Other ports and names may be a gateway's, one each.
_OWN_DOORS = ("inst0", "hislip0", "3490", "5024", "5025", "5555")


def claim(resource: str, who: str) -> Lock:
    """Take the lock, or refuse. `who` is as in a message: `the supply at ...`."""
    digest = hashlib.sha256(os.fsencode(place_of(resource))).hexdigest()[:16]
    lock = Lock(f"benchctl-instrument-{digest}.lock")
    if lock.acquire():
        return lock
    if lock.held_by_this_process:
        raise InstrumentError(
            f"{who} is in use by this program, which has connected to it already. Give each role "
            "an instrument of its own, or close the earlier bench first."
        )
    raise InstrumentError(f"{who} is in use by another benchctl. Let that end, or use another.")


def place_of(resource: str) -> str:
    """The same text for every spelling of one instrument's resource."""
    if behind := behind_prologix(resource):
        return f"{place_of(behind[0])} GPIB {behind[1]}"
    first, *parts = re.sub(r"::(INSTR|SOCKET|INTFC|RAW)$", "", resource, flags=re.I).split("::")
    link, board = re.split(r"(?<=ASRL)|(?=\d)|$", first, maxsplit=1, flags=re.I)
    link = link.upper()
    if link.endswith("ASRL"):
        return _serial_place(parts[0] if parts else board)
    if link in ("TCPIP", "VICP", "PRLGX-TCPIP") and parts:
        usual_door = "1234" if link == "PRLGX-TCPIP" else "inst0"
        return _network_place(parts[0], _plain(parts[1]) if parts[1:] else usual_door)
    if link == "USB":  # its board and interface numbers change nothing
        return " ".join((link, *map(_plain, parts[:3])))
    return " ".join((link, *map(_plain, (board or "0", *parts))))


def _serial_place(device: str) -> str:
    if numbered := re.fullmatch(r"(?:COM)?(\d+)", device, re.I):
        return f"COM{int(numbered[1])}"
    # macOS has two names for each port, and Linux has links such as /dev/serial/by-id/.
    return Path(os.path.realpath(device)).as_posix().replace("/dev/cu.", "/dev/tty.")


def _network_place(host: str, door: str) -> str:
    host, _, port = host.lower().partition(",")
    with suppress(OSError, UnicodeError):  # opening it will say what is wrong
        host = socket.gethostbyname(host)
    tunnelled = host.startswith("127.")  # there each port leads to another instrument
    if door in _OWN_DOORS and not port and not tunnelled:
        return host
    return f"{host} {port} {door}"


def _plain(part: str) -> str:
    if re.fullmatch(r"0x[0-9a-f]+", part, re.I):
        return str(int(part, 16))
    return (part.lstrip("0") or "0") if part.isdecimal() else part.lower()
