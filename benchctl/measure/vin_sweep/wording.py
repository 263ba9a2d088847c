"""A supply sweep in words, for the command and the app."""

from dataclasses import dataclass
from typing import NamedTuple

from benchctl.base.quantities import MILLI, ONE, format_quantity
from benchctl.base.text import count
from benchctl.chips.power import TYPICAL_LED_VF_NV
from benchctl.instruments.roles import INPUT, LEDS, METER_ROLES, VOUT, unit_of
from benchctl.measure.verdict import Judgement, Standing
from benchctl.measure.vin_sweep.curve import (
    FALLING,
    VinConditions,
    VinReading,
    VinRun,
    backlight_efficiency,
    hysteresis_nv,
    pump_efficiency,
)

_HEADS = {INPUT: "IIN mA", LEDS: "ILED mA", VOUT: "VOUT V"}


class Table(NamedTuple):
    """A star marks a column that rests on a figure which no instrument gave."""

    conditions: VinConditions
    ldos_on: list[str]

    @property
    def _roles(self) -> list[str]:
        wired = {INPUT, *dict(self.conditions.instruments)}
        return [role for role in METER_ROLES if role in wired & {*_HEADS, *self.ldos_on}]

    @property
    def _efficiencies(self) -> list[str]:
        if not self.conditions.nominal_leds_na:
            return []
        star = "" if LEDS in self._roles and not self._set_by_hand else "*"
        return [f"pump %{star}", "BL %*"] if VOUT in self._roles else ["BL %*"]

    @property
    def _set_by_hand(self) -> bool:
        return ("supply", "manual") in self.conditions.instruments

    def heads(self) -> list[str]:
        meters = [_HEADS.get(role, f"{role.upper()} V") for role in self._roles]
        return ["VIN V", *meters, *self._efficiencies]

    def cells(self, reading: VinReading) -> list[str]:
        cells = [f"{reading.vin_nv / ONE:.3f}{'v' if reading.direction == FALLING else '^'}"]
        for role in self._roles:
            value = reading.values.get(role)
            scale, places = (MILLI, 3) if unit_of(role) == "A" else (ONE, 4)
            if role == INPUT and reading.input_resolution_na:  # no digit that the meter lacks
                places = min(max(7 - len(str(reading.input_resolution_na)), 0), places)
            cells.append("-" if value is None else f"{value / scale:.{places}f}")
        for head in self._efficiencies:
            of = pump_efficiency if head.startswith("pump") else backlight_efficiency
            figure = of(reading, self.conditions)
            cells.append(f"{figure.value:.1f}" if figure else "-")
        return cells

    def footnote(self) -> str:
        conditions = self.conditions
        if not conditions.nominal_leds_na:
            return ""
        vf = format_quantity(conditions.led_vf_nv or TYPICAL_LED_VF_NV, "V")
        whose = "stated" if conditions.led_vf_nv else "typical"
        parts = [f"Backlight (BL) efficiency takes a {whose} VF of {vf}."]
        if LEDS not in self._roles:
            parts.append(
                f"LED current is the nominal {format_quantity(conditions.nominal_leds_na, 'A')}."
            )
        if self._set_by_hand:
            parts.append("VIN is as set.")
        if self.ldos_on:
            parts.append("Any load on an LDO counts as loss.")
        return f"* Not all measured. {' '.join(parts)}"


@dataclass(frozen=True)
class VinJudgement(Judgement):
    """A supply sweep has no limits, so it is only ever whole or not."""

    run: VinRun
    simulated: bool

    def is_whole(self) -> bool:
        return self.run.complete

    def standings(self) -> list[Standing]:
        return []

    def findings(self) -> list[str]:
        readings = count(len(self.run.readings), "reading")
        why = "no limit applies" if self.run.complete else "the sweep did not reach its end"
        return [
            f"{readings} against VIN, and {count(len(self.run.transitions), 'mode change')}",
            why,
        ]


def findings(run: VinRun) -> list[str]:
    """The mode changes, their hysteresis, and what is to be said of the search."""
    lines = [change.line() for change in run.transitions]
    for ratio, gap_nv in hysteresis_nv(run.transitions).items():
        lines.append(f"Hysteresis, {ratio:g}x and {ratio + 0.5:g}x: {gap_nv / MILLI:.0f} mV")
    return [*lines, run.search_note] if run.search_note else lines
