"""Naming each instrument of a bench. Nothing is set, and a person is asked nothing."""

from collections.abc import Iterator
from contextlib import closing

from benchctl.base.errors import BenchctlError
from benchctl.base.finding import Finding
from benchctl.base.quantities import about
from benchctl.bench.benchfile import BenchFile
from benchctl.bench.connection import open_meter, open_supply
from benchctl.bench.supplystate import read_state
from benchctl.instruments.address import MANUAL, SIMULATED, Address
from benchctl.instruments.console import ConsolePerson
from benchctl.instruments.dialogue import Dialogue
from benchctl.instruments.instrument import Instrument, Meter, Move, Supply
from benchctl.instruments.roles import SUPPLY, unit_of
from benchctl.instruments.visa import OWN_BUSES, visa_in_use


def examine_bench(file: BenchFile) -> Iterator[Finding]:
    """One that fails is no reason to skip the next."""
    if any(a.resource.upper().startswith(OWN_BUSES) for a in file.addresses.values()):
        yield Finding("VISA", "note", visa_in_use())
    for role, address in file.addresses.items():
        if address.resource == MANUAL:
            yield Finding(role, "note", "manual: benchctl will ask")
        elif address.resource == SIMULATED:
            yield Finding(role, "note", "simulated")
        else:
            try:
                yield Finding(role, "ok", f"{_describe(role, address)} ({address.resource})")
            except BenchctlError as error:
                yield Finding(role, "failed", str(error))


def open_instrument(role: str, address: Address) -> Instrument:
    dialogue = Dialogue(ConsolePerson())
    return open_supply(address, dialogue) if role == SUPPLY else open_meter(role, address, dialogue)


def reading_text(role: str, instrument: Instrument) -> str:
    """A reading to show that an instrument works, and not to keep. A meter is prepared first."""
    if isinstance(instrument, Supply):
        state = read_state(instrument)
        return f"on: it {state.text()}" if state.on else "off"
    assert isinstance(instrument, Meter), "there is no third kind"
    reading = instrument.read("")
    return reading.value if isinstance(reading, Move) else about(reading.value, unit_of(role))


def _describe(role: str, address: Address) -> str:
    with closing(open_instrument(role, address)) as instrument:
        if not isinstance(instrument, Supply):
            return instrument.name
        found = f"{instrument.name}, channel {address.channel} is {reading_text(role, instrument)}"
        return f"{found}. {instrument.shared_switch}" if instrument.shared_switch else found
