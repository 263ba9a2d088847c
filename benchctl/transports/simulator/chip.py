"""A chip that hears only its pins. It is never handed a register and a value."""

from collections.abc import Iterable

from benchctl.base.clock import SECOND
from benchctl.chips.model import RESET_PIN, Chip
from benchctl.chips.reception import receive
from benchctl.chips.state import ChipState
from benchctl.protocols.decoder import Remark, Shutdown, Transfer
from benchctl.protocols.i2c_decoder import SCL, I2cDecoder
from benchctl.protocols.waveform import Edge


class SimulatedChip:
    def __init__(self, chip: Chip) -> None:
        self.state = ChipState.after_reset(chip)
        self.pulls_sda = False
        self._decoder = chip.bus.decoder()
        self._decoder.feed([(-SECOND, 2 ** len(chip.bus.wires) - 1)])
        self._warnings: list[str] = []
        self._ready_ns = 0

    def hear(self, edges: Iterable[Edge], until_ns: int) -> None:
        """Edges on a one-wire bus, and then no more until `until_ns`."""
        self._decoder.feed(edges)
        self._decoder.advance(until_ns)
        self._act()

    def hear_i2c(self, time_ns: int, levels: int) -> None:
        """One change on the bus. Afterwards `pulls_sda` says whether the chip holds SDA low."""
        if RESET_PIN in self.state.low_pins or time_ns < self._ready_ns:
            self.pulls_sda = False
            return
        self.hear([(time_ns, levels)], time_ns)
        if isinstance(self._decoder, I2cDecoder) and not levels & SCL:
            self.pulls_sda = self._answer_is_low(self._decoder)

    def set_pin(self, name: str, high: bool, now_ns: int) -> None:
        chip, was_high = self.state.chip, name not in self.state.low_pins
        self.state = self.state.with_pin(name, high)
        if name == RESET_PIN and chip.uses_i2c and high != was_high:
            self.state = ChipState.after_reset(chip, self.state.low_pins)
            self._ready_ns = now_ns + chip.bus.limits["start_up"].min_ns

    def take_warnings(self) -> tuple[str, ...]:
        warnings, self._warnings = self._warnings, []
        return tuple(warnings)

    def _act(self) -> None:
        for found in self._decoder.take():
            if isinstance(found, Shutdown):
                self.state = ChipState.after_reset(self.state.chip, self.state.low_pins)
            elif isinstance(found, Remark):
                self._warnings.append(found.message)
            elif isinstance(found, Transfer) and found.kind == "write":
                received = receive(self.state, found.register, found.value, found.end_ns)
                self.state = received.state
                self._warnings += received.warnings

    def _answer_is_low(self, decoder: I2cDecoder) -> bool:
        words, bit_count = decoder.words, decoder.shift.bit_length() - 1
        if not words:
            return bit_count == 8 and decoder.shift >> 1 & 0x7F == decoder.address
        if words[0] >> 2 != decoder.address:
            return False
        if not words[0] & 2:
            return bit_count == 8
        if bit_count == 8 or words[-1] & 1:  # the master's turn, or it has had enough
            return False
        return not self.state.registers.get(decoder.pointer or 0, 0) >> 7 - bit_count & 1
