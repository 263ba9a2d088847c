"""Where an instrument is, as the user named it."""

import re
from dataclasses import dataclass

from benchctl.base.errors import InputError
from benchctl.base.text import fold, quote

MANUAL, SIMULATED = "manual", "sim"
MAX_CHANNELS = 8
SERIAL_NUMBERS = {"baud": (300, 10**6), "data_bits": (7, 8), "stop_bits": (1, 2)}
SERIAL_WORDS = {
    "parity": ("none", "even", "odd"),
    "flow_control": ("none", "xon_xoff", "rts_cts", "dtr_dsr"),
}
_VISA = re.compile(r"(TCPIP|USB|GPIB|ASRL|VICP|PRLGX)[!-~]*", re.IGNORECASE)
_BEHIND_PROLOGIX = re.compile(
    r"(PRLGX-(?:TCPIP|ASRL)\d*::.+::INTFC)::GPIB\d*::([0-2]?\d|30)(?:::INSTR)?", re.IGNORECASE
)


@dataclass(frozen=True)
class Address:
    """A serial setting that is None is left to the instrument's file, or else 9600 8N1."""

    resource: str  # MANUAL, SIMULATED or a VISA resource
    channel: int = 1
    model: str | None = None  # an instrument file's name, for one that cannot be told by itself
    baud: int | None = None
    data_bits: int | None = None
    parity: str | None = None  # none, even or odd
    stop_bits: int | None = None
    flow_control: str | None = None  # none, xon_xoff, rts_cts or dtr_dsr


def behind_prologix(resource: str) -> tuple[str, str] | None:
    """The adapter's resource and the GPIB address, if it names both."""
    match = _BEHIND_PROLOGIX.fullmatch(resource)
    return (match[1], str(int(match[2]))) if match else None


def parse_resource(text: str) -> str:
    if fold(text) in (MANUAL, SIMULATED):
        return fold(text)
    # VISA takes `?` and `*` as a search, and benchctl opens only what was named.
    if not _VISA.fullmatch(text.strip()) or "?" in text or "*" in text:
        raise InputError(
            f"{quote(text)} is not an instrument. Use sim, manual, or a VISA resource such as "
            "TCPIP::HOST::5025::SOCKET or ASRL/dev/ttyUSB0::INSTR."
        )
    if "::INTFC::" in text.upper() and not behind_prologix(text.strip()):
        raise InputError(
            f"{quote(text)} is not an instrument on a Prologix adapter. Write it as "
            "PRLGX-TCPIP::HOST::INTFC::GPIB::5::INSTR, with a GPIB address from 0 to 30."
        )
    return text.strip()
