"""Naming each instrument of a bench. Nothing is set, and a person is asked nothing."""

from collections.abc import Iterator
from contextlib import closing

from benchctl.base.errors import BenchctlError
from benchctl.base.finding import Finding
from benchctl.bench.benchfile import BenchFile
from benchctl.bench.connecting import open_meter, open_supply
from benchctl.bench.supplystate import read_state
from benchctl.instruments.address import MANUAL, SIMULATED, Address
from benchctl.instruments.console import ConsolePerson
from benchctl.instruments.dialogue import Dialogue
from benchctl.instruments.roles import SUPPLY


def examine_bench(file: BenchFile) -> Iterator[Finding]:
    """One that fails is no reason to skip the next."""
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


def _describe(role: str, address: Address) -> str:
    dialogue = Dialogue(ConsolePerson())
    if role != SUPPLY:
        with closing(open_meter(role, address, dialogue)) as meter:
            return meter.name
    with closing(open_supply(address, dialogue)) as supply:
        state = read_state(supply)
        found = f"{supply.name}, channel {address.channel} is "
        found += f"on: it {state.text()}" if state.on else "off"
        return f"{found}. {supply.shared_switch}" if supply.shared_switch else found
