"""A whole C99 driver for a chip, from its chip file and its timing table."""

from collections import Counter
from collections.abc import Iterable, Iterator
from math import ceil
from string import Template
from textwrap import TextWrapper

from benchctl.base.clock import US
from benchctl.base.errors import InputError
from benchctl.base.quantities import about
from benchctl.board.write_order import default_writes
from benchctl.chips.model import RESET_PIN, Chip, Register
from benchctl.chips.state import ChipState, Codes
from benchctl.firmware import senders
from benchctl.firmware.codes import AllowedCodes
from benchctl.firmware.csource import (
    COLUMNS,
    INDENT,
    aligned,
    block_comment,
    board_text,
    macro_name,
)
from benchctl.firmware.sequence import plan_sequence
from benchctl.firmware.setters import Setters
from benchctl.firmware.wire import (
    MARGIN,
    SLOW_CALLS_US,
    SLOW_PACE,
    bearable_interrupt_us,
    delay_margins_percent,
    intervals,
    longest_write_us,
    masks_by_default,
    rule,
)
from benchctl.profiles.model import BoardSection
from benchctl.protocols.i2c import I2c
from benchctl.protocols.sempulse import SemPulse
from benchctl.protocols.semwire import STANDBY_BITS

Row = tuple[str, str]  # a line of code, and its comment


def driver_source(chip: Chip, codes: Codes, board: BoardSection) -> str:
    driver = _Driver(chip, codes, board)
    parts = driver.for_i2c(chip.bus) if isinstance(chip.bus, I2c) else driver.for_one_wire()
    return "\n\n".join(parts) + "\n"


def header_source(chip: Chip, codes: Codes, board: BoardSection) -> str:
    """The driver's header. The driver repeats its declarations, so that it also stands alone."""
    purpose = (
        f"The functions and codes of the {chip.label} driver that benchctl made, for C or C++. "
        "Export both files with the same settings and profile."
    )
    declarations = _Driver(chip, codes, board).declarations()
    return "\n\n".join(
        [
            f"{block_comment([purpose, board_text(board.product)])}\n{_guard(chip)}",
            '#ifdef __cplusplus\nextern "C" {\n#endif',
            *declarations,
            "#ifdef __cplusplus\n}\n#endif",
            "#endif\n",
        ]
    )


def _guard(chip: Chip) -> str:
    guard = f"{chip.label}_DRIVER_H"
    return f"#ifndef {guard}\n#define {guard}\n\n#include <stdint.h>"


class _Driver:
    def __init__(self, chip: Chip, codes: Codes, board: BoardSection) -> None:
        self._chip = chip
        self._sequence = plan_sequence(chip, codes)
        self._board = board
        self._allowed = AllowedCodes(ChipState.after_reset(chip).with_codes(codes), board.limits)
        self._setters = Setters(chip, self._allowed)
        names = {address: macro_name(register.name) for address, register in chip.registers.items()}
        times = Counter(names.values())
        self._registers = {
            address: f"{chip.label}_REG_"
            + (name if name and times[name] == 1 else f"{name}_{address:02X}H".lstrip("_"))
            for address, name in names.items()
        }

    def declarations(self) -> Iterator[str]:
        chip = self._chip
        waiting = ""
        if chip.fading.rule == "locked" and chip.of_kind("fade"):
            who = "You must wait" if chip.uses_i2c else "A level's function waits"
            waiting = (
                f"\n * {who} until a fade has ended, since the chip may ignore the next level."
            )
        functions = senders.I2C_FUNCTIONS if chip.uses_i2c else senders.ONE_WIRE_FUNCTIONS
        setters = "\n".join(self._setters.prototypes())
        yield self._filled(functions, setters=setters, waiting=waiting)
        yield "\n".join(self._code_names())
        yield self._register_names()

    def for_one_wire(self) -> Iterator[str]:
        chip = self._chip
        sequence = self._sequence
        yield from self._opening(*self._on_timing())
        yield self._filled(senders.MASKING if masks_by_default(chip) else senders.NO_MASKING)
        yield from self._pin_macros()
        yield self._defines(self._times())
        yield self._copy()
        yield self._filled(senders.SEMPULSE if isinstance(chip.bus, SemPulse) else senders.SEMWIRE)
        init_waits = sequence.fading_ms or any(write.wait_ms for write in sequence.writes)
        if init_waits or self._setters.waits:
            yield self._filled(senders.ONE_WIRE_WAIT)
        body = aligned([*self._pin_calls(False, True), *self._calls()], INDENT)
        defaults = "".join(
            f"\n{INDENT}{chip.name}_copy[{self._registers[address]}] = 0x{register.reset:02X};"
            for address, register in chip.registers.items()
            if register.reset
        )
        settings = f"\n\n{body}" if body else ""
        yield self._filled(senders.ONE_WIRE_INIT, defaults=defaults, settings=settings)
        yield from self._controls()

    def for_i2c(self, bus: I2c) -> Iterator[str]:
        chip, writes = self._chip, self._sequence.writes
        if any(write.wait_ms for write in writes):
            raise InputError(
                "these settings must wait for a fade, and an I2C driver has no delay. Export them "
                "with the fade off, and set the fade afterwards."
            )
        clock = about(10**18 // bus.limits["scl_period"].min_ns, "Hz")
        yield from self._opening(
            f"Clock it at {clock} or less. I2C has no time-outs, so no interrupt spoils a write."
        )
        pins, raised = self._pin_calls(False), self._pin_calls(True)
        if RESET_PIN in chip.gpio:
            wait = about(bus.limits["start_up"].min_ns)
            purpose = f"Unless EN is tied high, define this to raise it and then wait {wait}."
            yield _optional_macro(f"{chip.label}_ENABLE", "", purpose)
            pins.insert(0, (f"{chip.label}_ENABLE();", ""))
        yield from self._pin_macros()
        yield f"#define {chip.label}_I2C_ADDRESS 0x{bus.address:02X}u /* 7 bits */"
        yield self._copy()
        yield self._filled(senders.I2C)
        defaults = [(self._entry(*write), "") for write in default_writes(chip)]
        rows = [(self._entry(write.register, write.value), write.meaning) for write in writes]
        yield self._filled(
            senders.I2C_INIT,
            defaults=aligned(defaults, 2 * INDENT),
            settings=f"\n\n{aligned(rows, 2 * INDENT)}" if rows else "",
            pins=f"\n{aligned(pins, INDENT)}" if pins else "",
            raised=f"\n{aligned(raised, INDENT)}" if raised else "",
        )
        yield from self._controls()

    def _copy(self) -> str:
        registers = self._chip.registers
        resets = [registers[n].reset if n in registers else 0 for n in range(max(registers) + 1)]
        defaults = f" = {{{', '.join(map(str, resets))}}}" if any(resets) else ""
        return self._filled(senders.COPY, size=str(len(resets)), defaults=defaults)

    def _controls(self) -> Iterator[str]:
        setters = self._setters
        places = [
            (
                setters.place(each),
                f"{self._registers[bits.register]}, {bits.shift}, 0x{bits.mask:02X}u",
                "",
            )
            for each in self._chip.controls.values()
            if (bits := each.bits)
        ]
        yield f"/* Each control's register, lowest bit and mask. */\n{self._defines(places)}"
        if self._chip.uses_i2c:
            yield self._filled(senders.PUT, result="int", returning="return ")
        else:
            yield self._filled(senders.PUT, result="void", returning="")
        if setters.reads_copy:
            yield self._filled(senders.GET)
        if setters.waits:
            yield self._filled(senders.WAIT_FOR_FADE)
        yield from setters.functions()

    def _code_names(self) -> Iterator[str]:
        chip = self._chip
        notes = ["The codes that this board allows."]
        if chip.banks:
            notes.append("A grouping lists each bank's LEDs in turn.")
        if chip.of_kind("gain"):
            notes.append(
                "An LED's current is its level times the gain. MAX is at the exported gain."
            )
        yield block_comment([" ".join(notes)])
        yield "enum {"
        rows = [
            ", ".join(f"{name}={code}" for name, code in self._allowed.names(control).items())
            for control in chip.controls.values()
        ]
        wrapper = TextWrapper(COLUMNS - 8, initial_indent=INDENT, subsequent_indent=INDENT)
        # The spaces go in after wrapping, so that no name is parted from its code.
        yield ",\n".join(wrapper.fill(row).replace("=", " = ") for row in rows if row)
        yield "};"

    def _filled(self, template: Template, **more: str) -> str:
        return template.substitute(more, name=self._chip.name, NAME=self._chip.label)

    def _opening(self, *on_timing: str) -> Iterator[str]:
        chip = self._chip
        purpose = (
            f"A driver for the {chip.label}, made by benchctl. {chip.name}_init() resets the chip "
            "and sets it as it was exported, in an order that flashes no LED."
        )
        paragraphs = [purpose, board_text(self._board.product), rule(chip), *on_timing]
        yield f"{block_comment(paragraphs)}\n{_guard(chip)}"
        yield from self.declarations()
        yield "#endif"

    def _on_timing(self) -> Iterator[str]:
        chip = self._chip
        short, long = delay_margins_percent(chip)
        longest = f"up to {long}% long" if long is not None else "as long as you like"
        yield (
            f"{chip.name}_pin() drives {chip.bus.wires[0]} as a push-pull output. "
            f"{chip.name}_delay_us() may run up to {short}% short or {longest}, counting the time "
            "that the calls themselves take. It must work while interrupts are masked."
        )
        yield (
            "The chip cannot be read back, so a spoilt write goes unseen, and may set the wrong "
            f"register. {self._on_interrupts()}"
        )

    def _on_interrupts(self) -> str:
        chip = self._chip
        macros = f"{chip.label}_MASK_INTERRUPTS() and {chip.label}_UNMASK_INTERRUPTS()"
        masked = f"for up to {about(longest_write_us(chip) * US)} a write, plus your delay's error"
        bearable_us = bearable_interrupt_us(chip)
        if masks_by_default(chip):
            return (
                "An interrupt of a few microseconds can spoil one, so INTERRUPTS ARE MASKED on AVR "
                f"and Cortex-M, with GCC or Clang, {masked}. On any other, define {macros}."
            )
        if bearable_us is None:
            return "No interrupt can spoil one."
        return (
            f"Interrupts are left on. They do no harm while they take under {bearable_us} us at a "
            f"stretch, entry and exit included, if a delay takes at most {SLOW_PACE} times as long "
            f"as asked and the calls {SLOW_CALLS_US} us more. Otherwise define {macros}, which "
            f"then mask them {masked}."
        )

    def _times(self) -> Iterator[tuple[str, str, str]]:
        times = intervals(self._chip)
        for name, interval in times.items():
            yield f"{self._chip.label}_{name.upper()}_US", f"{interval.us}u", str(interval.limit)
        if bit := times.get("bit"):
            slowest_us = (bit.limit.max_ns or 2 * bit.us * US) // US
            yield f"{self._chip.label}_STANDBY_US", f"{(STANDBY_BITS + 1) * slowest_us}u", ""

    def _defines(self, rows: Iterable[tuple[str, str, str]]) -> str:
        listed = list(rows)
        width = max(len(name) for name, _, _ in listed)
        return aligned((f"#define {name:<{width}} {value}", note) for name, value, note in listed)

    def _register_names(self) -> str:
        return self._defines(
            (self._registers[address], f"0x{address:02X}u", _fields_text(register))
            for address, register in self._chip.registers.items()
        )

    def _pin_macros(self) -> Iterator[str]:
        for pin, high in self._sequence.pins.items():
            name = pin.upper()
            purpose = (
                f"Define this to drive {name}, unless it is tied high."
                if high
                else f"THE SETTINGS NEED {name} LOW, or its LDO comes on. Define this to drive it."
            )
            yield _optional_macro(f"{self._chip.label}_SET_{name}", "high", purpose)

    def _pin_calls(self, *levels: bool) -> list[Row]:
        pins = [(pin.upper(), high) for pin, high in self._sequence.pins.items() if high in levels]
        return [(f"{self._chip.label}_SET_{pin}({int(high)});", "") for pin, high in pins]

    def _calls(self) -> Iterator[Row]:
        name = self._chip.name
        for register, value, meaning, wait_ms in self._sequence.writes:
            if wait_ms:
                yield f"{name}_wait_ms({ceil(wait_ms * MARGIN)});", "for the fade to end"
            yield f"{name}_write({self._registers[register]}, 0x{value:02X});", meaning
        if fading_ms := self._sequence.fading_ms:
            yield f"{name}_wait_ms({ceil(fading_ms * MARGIN)});", "a fade ignores a new level"

    def _entry(self, register: int, value: int) -> str:
        return f"{{{self._registers[register]}, 0x{value:02X}}},"


def _optional_macro(macro: str, parameter: str, purpose: str) -> str:
    used = f"({parameter})" if parameter else "0"
    return senders.OPTIONAL_MACRO.substitute(
        purpose=purpose, macro=macro, parameter=parameter, used=used
    )


def _fields_text(register: Register) -> str:
    return ", ".join(
        f"{name.upper()} {bits.shift + bits.width - 1}" + f":{bits.shift}" * (bits.width > 1)
        for name, bits in register.fields.items()
    )
