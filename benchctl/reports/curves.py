"""Which plots a set of sweeps gives."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache, partial
from typing import TypeVar

from benchctl.base.errors import InputError
from benchctl.base.quantities import MILLI, ONE, parse_quantity
from benchctl.instruments.roles import INPUT, LEDS, METER_ROLES, VOUT
from benchctl.measure.code_sweep.expectation import by_datasheet
from benchctl.measure.code_sweep.point import SCALES, Point
from benchctl.measure.vin_sweep.curve import (
    FALLING,
    RISING,
    Figure,
    VinConditions,
    VinReading,
    backlight_efficiency,
    pump_efficiency,
)
from benchctl.reports.labels import grouped
from benchctl.reports.plots import MOST_CURVES, Band, Chart, Mark, Trace, bands_of
from benchctl.reports.runs import CodeRun, Run, SupplyRun

R = TypeVar("R", bound=Run)
_Value = Callable[[VinReading, VinConditions], Figure | None]


def plots_of(runs: Sequence[Run]) -> list[Chart]:
    supply = [run for run in runs if isinstance(run, SupplyRun)]
    supply.sort(key=lambda run: -run.sweep.conditions.nominal_leds_na)  # as the curves lie
    codes = [run for run in runs if isinstance(run, CodeRun)]
    return [*_in_batches(supply, _supply_plots), *_in_batches(codes, _code_plots)]


def _in_batches(
    runs: Sequence[R], plots: Callable[[Sequence[R]], Iterator[Chart]]
) -> Iterator[Chart]:
    """Runs at different conditions are never pooled, so too many for one plot get several."""
    conditions = grouped(runs, lambda run: run.labels.conditions)
    if len(conditions) <= MOST_CURVES:
        yield from plots(runs)
        return
    by_settings = list(grouped(conditions, lambda labels: labels.settings).values())
    for family in by_settings if len(by_settings) <= MOST_CURVES else [list(conditions)]:
        for first in range(0, len(family), MOST_CURVES):
            batch = [
                run for each in family[first : first + MOST_CURVES] for run in conditions[each]
            ]
            yield from (replace(p, beside=[run.labels for run in runs]) for p in plots(batch))


def _code_plots(runs: Sequence[CodeRun]) -> Iterator[Chart]:
    for unit, scale in SCALES.items():
        measured, errors, bands = [], [], set()
        for run in runs:
            read = [p for p in run.judgement.readings if p.unit == unit]
            groups = grouped(read, lambda point: (point.output, point.control, point.settings))
            outputs = [output for output, _, _ in groups]
            for (output, control, settings), points in groups.items():
                # An output that was swept twice is told apart by how.
                how = f"by {control}; {settings}" if outputs.count(output) > 1 else ""
                labels, on = run.labels._replace(settings=how), [p for p in points if p.nominal]
                values = [(p.nominal / scale, (p.measured or 0) / scale) for p in points]
                measured.append(Trace(labels, output, values))
                if on:
                    off_by = [(p.nominal / scale, p.error_percent or 0) for p in on]
                    errors.append(Trace(labels, output, off_by))
                bands |= set(bands_of([(p.nominal / scale, _either_way(p.limit)) for p in on]))
        what, nominal = "LED current" if unit == "mA" else "LDO voltage", f"Nominal ({unit})"
        if measured:
            yield Chart(f"{what} against setting", nominal, f"Measured ({unit})", measured)
        if errors:
            yield Chart(
                f"{what} error against setting", nominal, "Error (%)", errors, sorted(bands)
            )


def _either_way(limit: int | None) -> tuple[float, float] | None:
    return None if limit is None else (-limit / ONE, limit / ONE)


def _supply_plots(runs: Sequence[SupplyRun]) -> Iterator[Chart]:
    lit = [run for run in runs if run.sweep.conditions.nominal_leds_na]
    plots = [
        _against_vin("Input current", "mA", runs, partial(_read, INPUT, MILLI)),
        _against_vin("LED current", "mA", lit, partial(_read, LEDS, MILLI)),
        _against_vin("Pump output", "V", lit, partial(_read, VOUT, ONE)),
        _against_vin("Pump efficiency", "%", lit, pump_efficiency),
        _against_vin("Backlight efficiency", "%", lit, backlight_efficiency),
    ]
    for ldo in (role for role in METER_ROLES if role.startswith("ldo")):
        on = [run for run in runs if _nominal_nv(run.sweep.conditions, ldo)]
        bands = sorted({band for run in on for band in _ldo_bands(run.sweep.conditions, ldo)})
        plots.append(_against_vin(ldo.upper(), "V", on, partial(_read, ldo, ONE), bands))
    return (plot for plot in plots if plot.traces)


def _read(role: str, scale: int, reading: VinReading, _: VinConditions) -> Figure | None:
    return Figure(reading.values[role] / scale) if role in reading.values else None


def _against_vin(
    name: str, unit: str, runs: Sequence[SupplyRun], value: _Value, bands: Sequence[Band] = ()
) -> Chart:
    traces, rests_on = [], set[str]()
    for run in runs:
        for direction in (FALLING, RISING):
            taken = [reading for reading in run.sweep.readings if reading.direction == direction]
            figures = [(r.vin_nv / ONE, f) for r in taken if (f := value(r, run.sweep.conditions))]
            rests_on.update(*(figure.rests_on for _, figure in figures))
            if points := [(vin_v, figure.value) for vin_v, figure in figures]:
                traces.append(Trace(run.labels, "", points, direction == RISING))
    note = f"Not from readings alone: rests on {', '.join(sorted(rests_on))}." if rests_on else ""
    title, y_label = f"{name} against VIN", f"{name} ({unit})"
    return Chart(title, "VIN (V)", y_label, traces, bands, _marks(runs), note)


def _marks(runs: Sequence[SupplyRun]) -> list[Mark]:
    changes = [change for run in runs for change in run.sweep.transitions]
    marks = []
    for (old, new), same in grouped(changes, lambda c: (c.from_ratio, c.to_ratio)).items():
        volts = [change.supply_nv / ONE for change in same]
        marks.append(Mark(f"{old:g}x→{new:g}x", min(volts), max(volts)))
    return sorted(marks, key=lambda mark: mark.low + mark.high)


def _nominal_nv(conditions: VinConditions, ldo: str) -> int | None:
    setting = re.search(rf"\b{ldo}=([^;]+)", conditions.settings)
    try:
        return parse_quantity(setting[1], "V") if setting else None
    except InputError:  # it is off
        return None


def _ldo_bands(conditions: VinConditions, ldo: str) -> list[Band]:
    nominal_nv = _nominal_nv(conditions, ldo) or 0
    volts_nv = sorted({vin_nv for _, vin_nv in conditions.span.points})
    held = conditions.chip, ldo, nominal_nv, conditions.temperature_nc
    return bands_of([(vin_nv / ONE, _ldo_allowed_v(*held, vin_nv)) for vin_nv in volts_nv])


@lru_cache(maxsize=1024)
def _ldo_allowed_v(
    chip: str, ldo: str, nominal_nv: int, temperature_nc: int | None, vin_nv: int
) -> tuple[float, float] | None:
    """What the datasheet would hold a code sweep's reading to, at this VIN."""
    point = Point(
        chip=chip,
        control=ldo,
        output=ldo.upper(),
        code=0,
        nominal=nominal_nv,
        unit="V",
        supply_nv=vin_nv,
        temperature_nc=temperature_nc,
    )
    limit = by_datasheet(point).limit
    if limit is None:
        return None
    nominal_v, share = nominal_nv / ONE, limit / ONE / 100
    return nominal_v * (1 - share), nominal_v * (1 + share)
