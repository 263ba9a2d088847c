"""What a supply sweep finds. Values are integers of nano-units."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, NamedTuple

from benchctl.base.errors import InputError
from benchctl.base.quantities import MILLI, ONE, format_quantity, parse_quantity
from benchctl.base.version import VERSION
from benchctl.instruments.instrument import Reading
from benchctl.instruments.roles import CHIP_VIN, INPUT, LEDS, SUPPLY, VOUT, unit_of
from benchctl.measure.conditions import Conditions, describe, describe_bench
from benchctl.measure.derive import SET_VIN, Figure, Stated, efficiencies
from benchctl.measure.leads import lead_drop
from benchctl.measure.measurement import (
    BACKLIGHT_EFFICIENCY,
    EFFICIENCY,
    FALLING,
    RISING,
    Measurement,
    measure_of_role,
)

Direction = Literal["falling", "rising"]
RATIOS = (1, 1.5, 2)
EFFICIENCIES = (EFFICIENCY, BACKLIGHT_EFFICIENCY)
METERED_DOUBT_NV = 5 * MILLI  # of a drop that was read one step of the sweep away
# What the VIN in an efficiency may rest on, in place of a reading at the chip.
SUPPLY_VIN = "VIN at the supply"
STATED_LEADS = "stated lead resistance"


@dataclass(frozen=True)
class VinSpan:
    low_nv: int
    high_nv: int
    step_nv: int  # of a list, its smallest
    falls_only: bool = False
    listed_nv: tuple[int, ...] = ()  # in place of even steps, from the top

    @cached_property
    def points(self) -> list[tuple[Direction, int]]:
        """Down from the top, and up again through the same voltages. The turn is read once."""
        down = self.listed_nv or (*range(self.high_nv, self.low_nv, -self.step_nv), self.low_nv)
        up = () if self.falls_only else reversed(down[:-1])
        return [(FALLING, nv) for nv in down] + [(RISING, nv) for nv in up]

    @property
    def point_count(self) -> int:
        steps = len(range(self.high_nv, self.low_nv, -self.step_nv))
        if self.listed_nv:
            steps = len(self.listed_nv) - 1
        return steps + 1 if self.falls_only else 2 * steps + 1

    @property
    def listed(self) -> str:
        return ", ".join(format_quantity(nv, "V") for nv in self.listed_nv)

    def text(self) -> str:
        high = format_quantity(self.high_nv, "V")
        low = format_quantity(self.low_nv, "V")
        even = f"{high} to {low} in steps of {format_quantity(self.step_nv, 'V')}"
        return (self.listed or even) + (", falling only" if self.falls_only else "")


@dataclass(frozen=True, kw_only=True)
class VinConditions(Conditions):
    span: VinSpan
    nominal_leds_na: int  # of all the lit LEDs together
    led_vf_nv: int | None = None  # as stated
    instruments: tuple[tuple[str, str], ...] = ()  # (role, name)
    simulated: bool = False
    lead_nohm: int | None = None  # as the bench file states them
    fixture_na: int = 0

    @cached_property
    def ldos_nv(self) -> dict[str, int]:
        """What each LDO that is on was set to."""
        voltages_nv = {}
        for name, text in self.held.items():
            with suppress(InputError):  # it is off
                if name.startswith("ldo"):
                    voltages_nv[name] = parse_quantity(text, "V")
        return voltages_nv

    def described(self) -> dict[str, str]:
        names = {r if r == SUPPLY else f"{r} meter": name for r, name in self.instruments}
        return {
            **super().described(),
            "range": f"range {self.span.text()}",
            **describe("led_vf", self.led_vf_nv, "V"),
            **describe_bench(names, self.simulated),
        }


@dataclass(frozen=True, kw_only=True)
class VinReading:
    vin_nv: int  # as set
    direction: Direction
    supply_nv: int | None = None  # as the supply reads it
    values: Mapping[str, int] = field(default_factory=dict)  # by meter's role; only what was read
    input_resolution_na: int = 0
    input_offset_na: int = 0  # how far the input ammeter's zero may be off
    time: str = ""
    note: str = ""
    marks: tuple[str, ...] = ()  # benchctl's own, which the note tells too
    version: str = VERSION  # of the benchctl that took it

    @property
    def input_doubt_na(self) -> int:
        return self.input_resolution_na + self.input_offset_na


def supply_drop(reading: VinReading, conditions: VinConditions) -> Reading | None:
    """How far the chip's VIN was below the supply's setting. None if the bench does not tell."""
    if CHIP_VIN in reading.values:
        return Reading(reading.vin_nv - reading.values[CHIP_VIN], METERED_DOUBT_NV)
    if conditions.simulated or (conditions.lead_nohm is not None and INPUT in reading.values):
        return lead_drop(conditions.lead_nohm, reading.values.get(INPUT, 0), conditions.simulated)
    return None


def chip_vin_nv(reading: VinReading, conditions: VinConditions) -> int | None:
    drop = supply_drop(reading, conditions)
    return reading.vin_nv - drop.value if drop else None


def _vin_nv(reading: VinReading, conditions: VinConditions) -> Figure:
    """As near to the chip as the bench can tell."""
    if (chip_nv := chip_vin_nv(reading, conditions)) and not conditions.simulated:
        return Figure(chip_nv, () if CHIP_VIN in reading.values else (STATED_LEADS,))
    if not reading.supply_nv:
        return Figure(reading.vin_nv, (SET_VIN,))
    return Figure(reading.supply_nv, () if conditions.simulated else (SUPPLY_VIN,))


def measurements_of(
    reading: VinReading, conditions: VinConditions, place: int = 0
) -> dict[str, Measurement]:
    """By measure: what each meter read at one point, and the efficiencies that follow."""
    at = conditions.bare(supply_nv=reading.vin_nv)
    instruments = dict(conditions.instruments)
    point = {}
    for role, value in reading.values.items():
        measure = measure_of_role(role)
        point[measure] = Measurement(
            measure=measure,
            at=at,
            value=value,
            unit="mA" if unit_of(role) == "A" else "V",
            uncertainty=reading.input_doubt_na if role == INPUT else 0,
            nominal=conditions.nominal_leds_na if role == LEDS else None,
            place=place,
            direction=reading.direction,
            source=instruments.get(role) or instruments.get(SUPPLY, ""),
            simulated=conditions.simulated,
            time=reading.time,
            note=reading.note,
        )
    stated = Stated(
        _vin_nv(reading, conditions),
        conditions.nominal_leds_na,
        conditions.led_vf_nv,
        conditions.fixture_na,
    )
    return point | {each.measure: each for each in efficiencies(point, stated)}


def efficiencies_at(reading: VinReading, conditions: VinConditions) -> dict[str, Measurement]:
    point = measurements_of(reading, conditions)
    return {name: point[name] for name in EFFICIENCIES if name in point}


def reading_fields(reading: VinReading, conditions: VinConditions) -> dict[str, Any]:
    """Of a `reading` event."""

    def scaled(nano: int | None, scale: int) -> float | None:
        return None if nano is None else nano / scale

    values = reading.values
    derived = efficiencies_at(reading, conditions)
    percents = {name: round((each.value or 0) / ONE, 2) for name, each in derived.items()}
    return {
        "vin_v": reading.vin_nv / ONE,
        "direction": reading.direction,
        "supply_v": scaled(reading.supply_nv, ONE),
        "chip_vin_v": scaled(chip_vin_nv(reading, conditions), ONE),
        "input_ma": scaled(values.get(INPUT), MILLI),
        "leds_ma": scaled(values.get(LEDS), MILLI),
        "nominal_leds_ma": conditions.nominal_leds_na / MILLI,
        "vout_v": scaled(values.get(VOUT), ONE),
        **{f"{role}_v": nv / ONE for role, nv in values.items() if role.startswith("ldo")},
        **{f"{name}_percent": percents.get(name) for name in EFFICIENCIES},
        "rests_on": {f"{name}_percent": list(each.rests_on) for name, each in derived.items()},
        "simulated": conditions.simulated,
        "note": reading.note,
    }


@dataclass(frozen=True, kw_only=True)
class ModeChange:
    """A `transition`: the pump was last seen in its old mode at one VIN, and in its new at one."""

    from_ratio: float
    to_ratio: float
    direction: Direction
    before_nv: int  # as the supply was set
    after_nv: int
    drop_nv: int | None = 0  # from there to the chip. None if that is not known
    drop_doubt_nv: int = 0

    @property
    def supply_nv(self) -> int:
        return (self.before_nv + self.after_nv) // 2

    @property
    def vin_nv(self) -> int:
        """At the chip, where that is known."""
        return self.supply_nv - (self.drop_nv or 0)

    @property
    def searched_nv(self) -> int:
        """How far either side of `supply_nv` it may lie."""
        return abs(self.before_nv - self.after_nv) // 2

    @property
    def within_nv(self) -> int:
        """How far the chip's own VIN may have been from `vin_nv`."""
        return self.searched_nv + self.drop_doubt_nv

    def crosses(self, ratio: float) -> bool:
        """Whether it is between this mode and the next higher one."""
        return min(self.from_ratio, self.to_ratio) <= ratio < max(self.from_ratio, self.to_ratio)

    def as_fields(self) -> dict[str, Any]:
        return {
            "from_ratio": self.from_ratio,
            "to_ratio": self.to_ratio,
            "vin_v": self.vin_nv / ONE,
            "direction": self.direction,
            "within_v": self.within_nv / ONE,
        }

    def line(self) -> str:
        where = f"{self.vin_nv / ONE:.3f} V ±{self.within_nv / MILLI:.0f} mV"
        if self.drop_nv is None:
            where = f"{self.vin_nv / ONE:.2f} V at the supply"
        return f"{self.from_ratio:g}x to {self.to_ratio:g}x at {where}, {self.direction}"


def hysteresis_nv(transitions: Iterable[ModeChange]) -> dict[float, int]:
    """By the lower mode, 1 or 1.5: how much higher VIN is on the way back to it."""
    found = {(t.direction, r): t.vin_nv for t in transitions for r in RATIOS if t.crosses(r)}
    both = (ratio for ratio in RATIOS if (FALLING, ratio) in found and (RISING, ratio) in found)
    return {ratio: found[RISING, ratio] - found[FALLING, ratio] for ratio in both}


class Cut(NamedTuple):
    """The end of a run whose board lost its power."""

    why: str


class End(NamedTuple):
    """The end of the search for mode changes."""

    note: str = ""  # what was said of it at the time
    is_cut_short: bool = False  # a reading of its own was lost, which the rows cannot show
    dark_na: int | None = None  # the input current with the LDOs alone on


Entry = VinReading | ModeChange | Cut | End


@dataclass
class VinRun:
    conditions: VinConditions
    readings: list[VinReading] = field(default_factory=list)  # in the order taken
    transitions: list[ModeChange] = field(default_factory=list)  # as the search placed them
    end: End | None = None
    harm: str = ""  # why the board lost its power, if it did

    @property
    def complete(self) -> bool:
        return self.end is not None and len(self.readings) >= self.conditions.span.point_count

    def add(self, entry: Entry) -> None:
        if isinstance(entry, VinReading):
            self.readings.append(entry)
        elif isinstance(entry, ModeChange):
            self.transitions.append(entry)
        elif isinstance(entry, Cut):
            self.harm = entry.why
        else:
            self.end = entry
