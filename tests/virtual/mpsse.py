"""An MPSSE engine, from FTDI's AN_108, whose pins are wired to a simulated chip.

It shares no code with the transport. Time is counted, not waited for.
"""

from benchctl.protocols.decoder import Transfer
from benchctl.transports.simulator.chip import SimulatedChip

PIN_COMMAND_NS = 150
ARGUMENT_BYTES = {0x80: 2, 0x82: 2, 0x86: 2, 0x9E: 2, 0x13: 2, 0x22: 1, 0x20: 2}
NO_ARGUMENTS = (0x81, 0x85, 0x87, 0x8A, 0x8B, 0x8C, 0x8D, 0x96, 0x97)


class Engine:
    def __init__(self, chip, read_back=True):
        self.chip = chip
        self.target = SimulatedChip(chip) if chip else None
        self.read_back = read_back
        self.short = None  # the level that the data wire is shorted to
        self.glitch = False  # ADBUS2 misreads the next byte
        self.on_change = lambda: None
        self.now_ns = 0
        self.edges = [(0, 3 if chip and chip.uses_i2c else 1)]
        self.writes, self.violations, self.warnings = [], [], []
        self.peak_na = [0] * (chip.led_count if chip else 0)
        self.pin_history = []
        self.replies = bytearray()
        self._analyser = chip.bus.decoder() if chip else None
        if chip:
            self._analyser.feed(self.edges)
        self._pending = b""
        self._levels = self._outputs = 0
        # As an earlier program might have left it.
        self._divisor, self._divide_by_5, self._three_phase = 0xFFFF, True, True

    @property
    def state(self):
        return self.target.state

    @property
    def is_off(self):
        ldos_nv = [self.state.ldo_nv(ldo) for ldo in self.chip.of_kind("ldo")]
        return not any(self.state.leds_na()) and not any(ldos_nv)

    @property
    def drives_high(self):
        return bool(self._levels & self._outputs)

    def release(self):
        """UART mode, or no power: every pin floats high."""
        self._pending = b""
        self._drive(0, 0, 0)
        self.wait(0)

    def wait(self, duration_ns):
        self.now_ns += duration_ns
        if not self.target:
            return
        self.target.hear([], self.now_ns)
        self._analyser.advance(self.now_ns)
        for found in self._analyser.take():
            if isinstance(found, Transfer) and found.kind == "write":
                self.writes.append((found.register, found.value))
            elif hasattr(found, "message"):
                self.violations.append(found.message)
        self.warnings += self.target.take_warnings()
        now_na = self.state.leds_na(self.now_ns)
        self.peak_na = [max(peak, na or 0) for peak, na in zip(self.peak_na, now_na, strict=True)]
        self.on_change()

    def run(self, packet):
        """A shift that runs out of data stops where it is, as the real FIFO does."""
        data, self._pending = self._pending + packet, b""
        while data:
            opcode, size = data[0], 1 + ARGUMENT_BYTES.get(data[0], 0)
            if opcode in (0x11, 0x31) and len(data) > 3:
                count = int.from_bytes(data[1:3], "little") + 1
                body = data[3 : 3 + count]
                self._shift_bytes(body, reply=opcode == 0x31)
                if len(body) < count:
                    self._pending = bytes([opcode]) + (count - len(body) - 1).to_bytes(2, "little")
                data = data[3 + count :]
            elif opcode in (0x11, 0x31) or len(data) < size:
                self._pending, data = data, b""
            else:
                self._command(opcode, data[1:size])
                data = data[size:]
        self.wait(0)

    def _command(self, opcode, arguments):
        if opcode == 0x80:
            self._drive(arguments[0], arguments[1], PIN_COMMAND_NS)
        elif opcode == 0x81:
            spare = (self._levels | ~self._outputs) & 0xF9
            self.replies.append(spare | self._data_wire() << 1 | self._adbus2() << 2)
        elif opcode == 0x86:
            self._divisor = int.from_bytes(arguments, "little")
        elif opcode in (0x8A, 0x8B):
            self._divide_by_5 = opcode == 0x8B
        elif opcode in (0x8C, 0x8D):
            self._three_phase = opcode == 0x8C
        elif opcode == 0x13:
            self._shift(arguments[1], arguments[0] + 1)
        elif opcode == 0x22:
            self.replies.append(self._shift(None, arguments[0] + 1))
        elif opcode == 0x20:
            count = int.from_bytes(arguments, "little") + 1
            self.replies += bytes(self._shift(None, 8) for _ in range(count))
        elif opcode not in (*NO_ARGUMENTS, *ARGUMENT_BYTES):
            self.replies += bytes([0xFA, opcode])

    def _shift_bytes(self, body, reply):
        for byte in body:
            read = self._shift(byte, 8)
            if reply:
                self.replies.append(read ^ self.glitch)
                self.glitch = False

    def _shift(self, byte, bit_count):
        half_ns = round((self._divisor + 1) * (5 if self._divide_by_5 else 1) * 1000 / 60)
        steady = byte in (0, 0xFF) and self._levels >> 1 & 1 == byte & 1
        clock_is_wired = self.chip and self.chip.uses_i2c
        if steady and not clock_is_wired and not self._three_phase:  # nothing moves at the chip
            self.now_ns += 2 * half_ns * bit_count
            return 0xFF * self._adbus2()
        read = 0
        for place in range(7, 7 - bit_count, -1):
            low = (
                self._levels & ~1 if byte is None else self._levels & ~3 | (byte >> place & 1) << 1
            )
            self._drive(low, self._outputs, half_ns)
            read = read << 1 | self._adbus2()
            self._drive(low | 1, self._outputs, half_ns)
            if self._three_phase:
                self._drive(low, self._outputs, half_ns)
        return read

    def _data_wire(self):
        if self.short is not None:
            return self.short
        pulled = self.target and self.target.pulls_sda
        return int(not pulled and (self._levels | ~self._outputs) >> 1 & 1)

    def _adbus2(self):
        return self._data_wire() if self.read_back else 1

    def _drive(self, levels, outputs, duration_ns):
        before = (self._levels | ~self._outputs) & 0xE0
        self._levels, self._outputs = levels, outputs
        high = levels | ~outputs
        if self.chip and high & 0xE0 != before:
            self.pin_history.append(high >> 5 & 7)
            for place, name in enumerate(self.chip.gpio, 5):
                self.target.set_pin(name, bool(high >> place & 1), self.now_ns)
        for _ in range(2 if self.chip else 0):  # again, in case the chip answers
            wires = high & 1 | self._data_wire() << 1 if self.chip.uses_i2c else self._data_wire()
            if wires == self.edges[-1][1]:
                break
            self.edges.append((self.now_ns, wires))
            self._analyser.feed(self.edges[-1:])
            if self.chip.uses_i2c:
                self.target.hear_i2c(self.now_ns, wires)
            else:
                self.target.hear(self.edges[-1:], self.now_ns)
        self.now_ns += duration_ns
