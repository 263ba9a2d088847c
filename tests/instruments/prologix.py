"""A virtual Prologix GPIB adapter, on a loopback socket or a pty."""

import re

from tests.virtual.instrument import VirtualInstrument


class Prologix(VirtualInstrument):
    """`bus` holds virtual instruments by address. It starts as another program might leave it."""

    def __init__(self, bus, **options):
        self.bus, self._waiting = bus, {}
        self.settings = {"mode": "0", "auto": "1", "addr": "30", "read_tmo_ms": "50"}
        self.settings["savecfg"], self.eeprom_writes = "1", 0
        super().__init__(**options)
        place = self.resource.removesuffix("::SOCKET").removesuffix("::INSTR")
        self.resource = f"PRLGX-{place.replace('ASRL', 'ASRL::')}::INTFC"

    def hear(self, line):
        self.commands.append(line)
        address = self.settings["addr"]
        instrument = self.bus.get(address) if self.settings["mode"] == "1" else None
        if not line.startswith("++"):
            if instrument:  # a plus sign gets through only behind an escape
                instrument.remote = True
                self._waiting[address] = instrument.hear(re.sub(r"\x1b(.)|\+", r"\1", line))
            return self._waiting.pop(address, None) if self.settings["auto"] == "1" else None
        name, _, value = line[2:].partition(" ")
        if name == "read":
            in_time = instrument and instrument.delay_s * 1000 < int(self.settings["read_tmo_ms"])
            return self._waiting.pop(address, None) if in_time else None
        if name == "loc" and instrument:
            instrument.remote = False
        else:
            self.settings[name] = value
            self.eeprom_writes += self.settings["savecfg"] == "1"
        return None
