"""A bench multimeter, through PyVISA and pyvisa-py."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

from benchctl.base.errors import DeviceError, InputError
from benchctl.base.text import plain, quote
from benchctl.chips.state import ChipState
from benchctl.sweeps.meters.meter import Meter, Move
from benchctl.sweeps.plan import Target

TIMEOUT_MS = 5000
MAX_REPLY_BYTES = 4096
OVERLOAD = 9e37
MAX_READING = 1000
_SOURCE_METER = re.compile(r"MODEL 24\d\d|B29\d\d", re.IGNORECASE)
_RESOURCE = re.compile(r"(TCPIP|USB|GPIB|ASRL|VICP|PRLGX)[!-~]*", re.IGNORECASE)
_NUMBER = re.compile(r"\s*([+-]?(?:\d+\.?\d*|\.\d+)(?:E[+-]?\d{1,3})?)\s*", re.IGNORECASE)


@dataclass(frozen=True)
class Family:
    """Commands by unit. Each range is fixed: auto-ranging can open the LED's circuit."""

    set_up: dict[str, tuple[str, ...]]
    query: dict[str, str]


_READ = {"mA": "READ?", "V": "READ?"}
PLAIN_SCPI = Family({"mA": ("CONF:CURR:DC 0.1",), "V": ("CONF:VOLT:DC 10",)}, _READ)
FAMILIES = {
    "KEYSIGHT|AGILENT|HEWLETT": PLAIN_SCPI,
    "SIGLENT": Family({"mA": ("CONF:CURR:DC 200mA",), "V": ("CONF:VOLT:DC 20V",)}, _READ),
    "KEITHLEY": Family(
        {
            "mA": (':SENS:FUNC "CURR:DC"', ":SENS:CURR:RANG 0.1"),
            "V": (':SENS:FUNC "VOLT:DC"', ":SENS:VOLT:RANG 10"),
        },
        {"mA": ":READ?", "V": ":READ?"},
    ),
    "RIGOL": Family(  # the range is an index: 3 is 200 mA, and 2 is 20 V
        {"mA": (":FUNC:CURR:DC", ":MEAS:CURR:DC 3"), "V": (":FUNC:VOLT:DC", ":MEAS:VOLT:DC 2")},
        {"mA": ":MEAS:CURR:DC?", "V": ":MEAS:VOLT:DC?"},
    ),
}


def check_resource(resource: str) -> None:
    if not _RESOURCE.fullmatch(resource):
        raise InputError(
            f"{quote(resource)} is not a meter. Use sim, manual, or a VISA resource such as "
            "TCPIP::HOST::5025::SOCKET or ASRL/dev/ttyUSB0::INSTR."
        )


class ScpiMeter(Meter):
    def __init__(self, resource: str, unit: str) -> None:
        check_resource(resource)
        try:
            import pyvisa
        except ImportError:
            raise DeviceError(
                'PyVISA is not installed. In the checkout, run: pip install ".[meter]"'
            ) from None
        self._resource, self._unit = resource, unit
        self._instrument: Any = None
        try:
            with self._explained("opened"):
                self._instrument = pyvisa.ResourceManager("@py").open_resource(
                    resource, open_timeout=TIMEOUT_MS
                )
                self._instrument.timeout = TIMEOUT_MS
                # Sockets and serial ports have no end-of-message signal of their own.
                self._instrument.read_termination = self._instrument.write_termination = "\n"
            self._set_up()
        except DeviceError:
            self.close()
            raise

    def _set_up(self) -> None:
        identity = self._ask("*IDN?")
        self.name = plain(" ".join(part.strip() for part in identity.split(",")[:3]))[:80]
        known = (family for maker, family in FAMILIES.items() if re.search(maker, identity.upper()))
        self._family = next(known, PLAIN_SCPI)
        with self._explained("set up"):
            for command in self._family.set_up[self._unit]:
                self._instrument.write(command)

    def read(self, target: Target, outputs: ChipState) -> int | Move:
        reply = self._ask(self._family.query[self._unit])
        fields = reply.split(",")
        several = len(fields) > 1
        if all(_NUMBER.fullmatch(f) and (not several or "E" in f.upper()) for f in fields):
            # A source meter gives volts, then amps. A multimeter gives its reading first.
            sources = several and (len(fields) >= 5 or _SOURCE_METER.search(self.name))
            value = float(fields[1 if sources and self._unit == "mA" else 0])
            if abs(value) >= OVERLOAD:
                return Move.OVERLOAD
            if abs(value) < MAX_READING:
                return round(value * 1e9)
        raise DeviceError(
            f"the meter answered {quote(reply)}, which is not a reading. Check that it is "
            "set to SCPI, and its baud rate."
        )

    def close(self) -> None:
        with suppress(Exception):  # it may be gone already
            self._instrument.close()

    def _ask(self, query: str) -> str:
        with self._explained("read"):
            self._instrument.write(query)
            reply: bytes = self._instrument.read_bytes(MAX_REPLY_BYTES, break_on_termchar=True)
        return reply.decode("ascii", "replace").strip()

    @contextmanager
    def _explained(self, verb: str) -> Iterator[None]:
        try:
            with warnings.catch_warnings(action="ignore"):
                yield
        except Exception as error:  # pyvisa-py raises bare Exception, among many others
            cause = "it timed out" if "VI_ERROR_TMO" in str(error) else " ".join(str(error).split())
            raise DeviceError(
                f"the meter {self._resource} could not be {verb}: {cause}. Check its address, "
                "its cable, and that remote control is on."
            ) from None
