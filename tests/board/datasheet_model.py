"""The five chips as their datasheets describe them, for judging what benchctl sends.

It imports nothing from benchctl, and every table is typed in. Currents are in mA and voltages in V.
"""

from copy import copy
from dataclasses import dataclass, field
from typing import NamedTuple

MS = 1_000_000

# fmt: off
SC624_MA = (
    0.5, 1, 1.5, 2, 2.5, 3, 3.5, 4, 4.5, 5, 5.5, 6, 6.5, 7, 7.5, 8,
    8.5, 9, 9.5, 10, 10.5, 11, 11.5, 12, 13, 14, 15, 17, 19, 21, 23, 25,
)
FROM_CODE_4_MA = (
    0.5, 1, 1.5, 2, 2.5, 3, 3.5, 4, 4.5, 5, 6, 7,
    8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 23, 25,
)
SC662_POSITIONS = (
    0, 1, 2, 4, 10, 14, 18, 22, 26, 30, 34, 38, 42, 46, 54, 59,
    64, 68, 72, 76, 80, 82, 84, 86, 88, 90, 92, 94, 96, 98, 102, 106,
)
# fmt: on
SC644_MA = (0, None, None, None, *FROM_CODE_4_MA)
SC662_MA = (0, 0.05, 0.1, 0.2, *FROM_CODE_4_MA)
FULL_SCALE_MA = 25
WIDE_LDO_V = (0, 3.3, 3.2, 3.1, 3.0, 2.9, 2.8, 2.7, 2.6, 2.5, 2.4, 2.2, 1.8, 1.7, 1.6, 1.5)
LOW_LDO_V = (0, 1.8, 1.7, 1.6, 1.5, 1.4, 1.3, 1.2)
STEP_MS = (0, 32, 0, 24, 0, 16, 0, 8)  # by the two rate bits and then the enable bit; 0 is off
BANK_LETTERS = {"m": "main", "s": "sub", "t": "third"}


class Bits(NamedTuple):
    register: int
    width: int
    shift: int = 0

    @property
    def mask(self):
        return 2**self.width - 1 << self.shift


@dataclass(frozen=True)
class Datasheet:
    fields: dict  # by the name of the setting
    data_bits: int = 6
    defaults: dict = field(default_factory=dict)  # of the fields that do not reset to 0
    reserved: dict = field(default_factory=dict)
    currents_ma: tuple = ()
    groupings: tuple = ()  # by code, a letter for each LED's bank
    fades: dict = field(default_factory=dict)  # each fading bank's fade field
    step_ms: tuple = STEP_MS
    ldos_v: dict = field(default_factory=dict)
    gates: dict = field(default_factory=dict)  # each gated LDO's pin

    @property
    def registers(self):
        return sorted({bits.register for bits in self.fields.values()})

    @property
    def led_count(self):
        return self.fields["leds"].width

    def codes(self, name):
        """Those that may be set without force."""
        count = 2 ** self.fields[name].width if name in self.fields else 2
        return [code for code in range(count) if code not in self.reserved.get(name, ())]

    def split(self, register, value):
        fields = self.fields.items()
        return {n: (value & b.mask) >> b.shift for n, b in fields if b.register == register}

    def after_reset(self):
        return dict.fromkeys(self.fields, 0) | self.defaults


SC620_LEVELS = [f"led{number}" for number in range(1, 9)]
SC620 = Datasheet(
    fields={"leds": Bits(0x00, 8), "gain": Bits(0x09, 4)}
    | {name: Bits(register, 6) for register, name in enumerate(SC620_LEVELS, 0x01)},
    data_bits=8,
    defaults=dict.fromkeys(SC620_LEVELS, 0x01) | {"gain": 0x08},
    reserved=dict.fromkeys(SC620_LEVELS, range(51, 64)),
)
SC624 = Datasheet(
    fields={
        "main": Bits(0x00, 5),
        "fade": Bits(0x00, 3, shift=5),
        "leds": Bits(0x01, 4),
        "ldo1": Bits(0x03, 4),
        "ldo2": Bits(0x03, 3, shift=4),
    },
    data_bits=8,
    reserved={"ldo1": range(10, 16), "ldo2": range(5, 8)},
    currents_ma=SC624_MA,
    groupings=("mmmm",),
    fades={"main": "fade"},
    ldos_v={"ldo1": WIDE_LDO_V[:10] + (0,) * 6, "ldo2": LOW_LDO_V[:5] + (0,) * 3},
)
SC644 = Datasheet(
    fields={
        "leds": Bits(0x00, 6),
        "main": Bits(0x01, 5),
        "sub": Bits(0x02, 5),
        "ldo1": Bits(0x05, 4),
        "ldo2": Bits(0x06, 3),
        "ldo3": Bits(0x07, 4),
        "ldo4": Bits(0x08, 4),
        "fade": Bits(0x09, 3),
        "sub_fade": Bits(0x09, 3, shift=3),
        "banks": Bits(0x0A, 3),
    },
    reserved={"main": (1, 2, 3), "sub": (1, 2, 3)},
    currents_ma=SC644_MA,
    groupings=("mmmmmm", "mmmmms", "mmmmss", "mmmsss", "mmssss", "msssss", "mmmmmm", "mmmmmm"),
    fades={"main": "fade", "sub": "sub_fade"},
    ldos_v={"ldo1": WIDE_LDO_V, "ldo2": LOW_LDO_V, "ldo3": WIDE_LDO_V, "ldo4": WIDE_LDO_V},
)
SC653 = Datasheet(
    fields={
        "main": Bits(0x00, 5),
        "leds": Bits(0x01, 4),
        "ldo1": Bits(0x02, 4),
        "ldo2": Bits(0x03, 3),
        "fade": Bits(0x04, 3),
    },
    reserved={"main": (1, 2, 3)},
    currents_ma=SC644_MA,
    groupings=("mmmm",),
    fades={"main": "fade"},
    ldos_v={"ldo1": WIDE_LDO_V, "ldo2": LOW_LDO_V},
    gates={"ldo1": "enl1", "ldo2": "enl2"},
)
SC662 = Datasheet(
    fields={
        "leds": Bits(0x00, 6),
        "main": Bits(0x01, 5),
        "sub": Bits(0x02, 5),
        "third": Bits(0x03, 5),
        "fade": Bits(0x04, 2),
        "banks": Bits(0x05, 3),
        "pump": Bits(0x05, 1, shift=3),
    },
    currents_ma=SC662_MA,
    groupings=("mmmmmm", "mmmsss", "mmsstt", "mmstmm", "mmmsst", "mmmmss", "mmmmms", "mmmmms"),
    fades={"main": "fade"},
    step_ms=(0, 2, 4, 6),
)
DATASHEETS = {"sc620": SC620, "sc624": SC624, "sc644": SC644, "sc653": SC653, "sc662": SC662}


class Reading(NamedTuple):
    """One way to take what the datasheets leave unclear. benchctl must be right under each."""

    ignores_level_in_fade: bool = False  # or is redirected, as the SC662 always is
    pauses_when_dark: str | None = None  # the "bank", the whole "chip", or never
    skips_reserved_codes: bool = False
    slow_percent: int = 0  # the oscillator


class Model:
    """A chip. `codes` holds its fields and pins, and `positions` how far each fade has come."""

    def __init__(self, sheet, reading):
        self.sheet, self.reading, self.now_ns = sheet, reading, 0
        self.codes = dict.fromkeys(sheet.gates.values(), 1)
        self.reset()

    def reset(self):
        self.codes = self.codes | self.sheet.after_reset()
        self.positions = dict.fromkeys(self.sheet.fades, 0)
        self._in_step_ns = dict.fromkeys(self.sheet.fades, 0)

    def set_pin(self, name, high):
        if name == "en":
            self.reset()
        else:
            self.codes = self.codes | {name: int(high)}

    def write(self, register, value):
        before, was_lit = copy(self), self._is_lit("main")
        self.codes = self.codes | self.sheet.split(register, value)
        ignores = self.reading.ignores_level_in_fade and self.sheet is not SC662
        for bank in self.sheet.fades:
            if not self._step_ns(bank):
                self.positions[bank] = self._target(bank)
            elif ignores and before.is_fading(bank):
                self.codes[bank] = before.codes[bank]
            if self.codes[bank] != before.codes[bank]:
                self._in_step_ns[bank] = 0
            self._in_step_ns[bank] = min(self._in_step_ns[bank], self._step_ns(bank))
        enabled = self.codes["leds"] != before.codes["leds"] and not was_lit
        if self.sheet is SC662 and enabled and self._is_lit("main") and self._step_ns("main"):
            self.positions["main"] = self._in_step_ns["main"] = 0

    def run_until(self, time_ns):
        passed_ns = max(time_ns - self.now_ns, 0)
        self.now_ns += passed_ns
        for bank in self.sheet.fades:
            if self.is_fading(bank) and not self._is_paused(bank):
                in_step_ns = self._in_step_ns[bank] + passed_ns
                steps, self._in_step_ns[bank] = divmod(in_step_ns, self._step_ns(bank))
                course = self._course(bank)
                self.positions[bank] = course[min(steps, len(course) - 1)]

    def is_fading(self, bank):
        return self.positions[bank] != self._target(bank)

    def leds_ma(self):
        """At this instant."""
        return [self._bank_ma(bank) if bank else 0 for bank in self.lit_banks()]

    def settled_ma(self):
        return [self.level_ma(bank) if bank else 0 for bank in self.lit_banks()]

    def peaks_ma(self):
        """The most that each LED will carry if nothing more is sent. A fade goes only one way."""
        return list(map(max, self.leds_ma(), self.settled_ma()))

    def level_ma(self, bank):
        """An SC620 level past 50 counts at face value, and a reserved code as full scale."""
        if self.sheet is SC620:
            return self.codes[bank] * 0.03125 * (self.codes["gain"] + 1)
        ma = self.sheet.currents_ma[self.codes[bank]]
        return FULL_SCALE_MA if ma is None else ma

    def ldos_v(self):
        def is_gated_off(ldo):
            return ldo in self.sheet.gates and not self.codes[self.sheet.gates[ldo]]

        tables = self.sheet.ldos_v.items()
        return {ldo: 0 if is_gated_off(ldo) else volts[self.codes[ldo]] for ldo, volts in tables}

    def settled_at(self, codes):
        """Another chip of this kind, at rest with these codes."""
        other = copy(self)
        other.codes = self.codes | codes
        other.positions = {bank: other._target(bank) for bank in self.sheet.fades}
        return other

    def __copy__(self):
        other = object.__new__(Model)
        vars(other).update(vars(self))
        other.positions, other._in_step_ns = dict(self.positions), dict(self._in_step_ns)
        return other

    def lit_banks(self):
        """Each LED's bank, or None if the LED is disabled."""
        if self.sheet is SC620:
            banks = SC620_LEVELS
        else:
            banks = map(BANK_LETTERS.get, self.sheet.groupings[self.codes.get("banks", 0)])
        return [bank if self.codes["leds"] >> led & 1 else None for led, bank in enumerate(banks)]

    def _is_lit(self, bank):
        return bank in self.lit_banks()

    def _is_paused(self, bank):
        dark = {"bank": not self._is_lit(bank), "chip": not self.codes["leds"], None: False}
        return dark[self.reading.pauses_when_dark]

    def _step_ns(self, bank):
        step_ms = self.sheet.step_ms[self.codes[self.sheet.fades[bank]]]
        return step_ms * MS * (100 + self.reading.slow_percent) // 100

    def _target(self, bank):
        return SC662_POSITIONS[self.codes[bank]] if self.sheet is SC662 else self.codes[bank]

    def _course(self, bank):
        """The positions from here to the target, both included."""
        start, end = self.positions[bank], self._target(bank)
        way = 1 if end > start else -1
        skipped = self.sheet.reserved.get(bank, ()) if self.reading.skips_reserved_codes else ()
        return [start, *(p for p in range(start + way, end, way) if p not in skipped), end]

    def _bank_ma(self, bank):
        if bank not in self.sheet.fades or not self.is_fading(bank):
            return self.level_ma(bank)
        position = self.positions[bank]
        if self.sheet is not SC662:
            # In passing, the reserved codes lie between 0 and 0.5 mA.
            return self.sheet.currents_ma[position] or 0
        below = max(code for code in range(31) if SC662_POSITIONS[code] <= position)
        (start, end), (low, high) = SC662_POSITIONS[below : below + 2], SC662_MA[below : below + 2]
        return round(low + (high - low) * (position - start) / (end - start), 6)
