"""A supply sweep as a result. With no limits, it is only whole or not, unless harm ended it."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial

from benchctl.base.quantities import MILLI, about, format_quantity
from benchctl.base.text import count
from benchctl.chips.catalog import load_chip, shipped_names
from benchctl.chips.model import Chip
from benchctl.chips.power import TYPICAL_LED_VF_NV
from benchctl.instruments.roles import INPUT, LEDS, VOUT
from benchctl.measure.conditions import VIN, brief
from benchctl.measure.derive import DERIVED
from benchctl.measure.leads import WOULD_SETTLE
from benchctl.measure.limits import Limit, find_limit
from benchctl.measure.measurement import HARM, HYSTERESIS, MODE_CHANGE, Measurement
from benchctl.measure.notes import edits, interruptions
from benchctl.measure.result import (
    LED_VF,
    SETTINGS,
    VERSION,
    Fact,
    Kind,
    Plot,
    Result,
    Words,
    dates,
    instrument_facts,
)
from benchctl.measure.vin_sweep.curve import (
    EFFICIENCIES,
    ModeChange,
    VinRun,
    hysteresis_nv,
    measurements_of,
)
from benchctl.measure.vin_sweep.doubts import doubts, gaps, typed_input_doubt
from benchctl.measure.vin_sweep.modes import Modes, modes_of
from benchctl.measure.wording import limits_text

_METHOD = (
    "Pump efficiency is VOUT × IOUT / (VIN × IIN), and backlight efficiency is Σ(VF × IBL) / "
    "(VIN × IIN). A mode change is a step in the ratio of input current to LED current."
)
KIND = Kind(3, "supply sweep", "mode changes", (_METHOD,))
_ONLY_DRAWN = "a sweep of vin gives this limit only for comparison"


def vin_result(run: VinRun, chip: Chip | None = None) -> Result:
    """With no `chip`, it is the shipped one of that name, if there is one."""
    conditions = run.conditions
    if chip is None and conditions.chip in shipped_names():
        chip = load_chip(conditions.chip)
    modes = modes_of(run, chip)
    ldos_nv = conditions.ldos_nv
    measurements = [*_readings(run, chip, ldos_nv), *_mode_measurements(modes.changes, run)]
    if run.harm:
        harm = Measurement(HARM, conditions.bare(), found="fail", why=run.harm, title="Power cut")
        measurements.append(harm._replace(simulated=conditions.simulated))
    lit = (LEDS, VOUT, *EFFICIENCIES) if conditions.nominal_leds_na else ()
    return Result(
        kind=KIND,
        at=conditions.bare(),
        simulated=conditions.simulated,
        measurements=measurements,
        wording=partial(_words, run, modes),
        is_whole=run.complete and not gaps(run),
        plots=[Plot(name, VIN) for name in (INPUT, *lit, *ldos_nv)],
        remarks=[*filter(None, [modes.note]), *edits(run.readings), *interruptions(run.readings)],
        facts=_facts(run),
    )


def mode_lines(modes: Modes) -> list[str]:
    """The mode changes, their hysteresis, and what is to be said of the search."""
    lines = [change.line() for change in modes.changes]
    for ratio, gap_nv in hysteresis_nv(modes.changes).items():
        lines.append(f"Hysteresis, {ratio:g}x and {ratio + 0.5:g}x: {gap_nv / MILLI:.0f} mV")
    if unsure := [change.within_nv for change in modes.changes if change.drop_nv is None]:
        most = about(max(unsure), "V")
        lines.append(f"The chip's own VIN may be up to {most} lower. {WOULD_SETTLE}.")
    return [*lines, modes.note] if modes.note else lines


def _readings(run: VinRun, chip: Chip | None, ldos_nv: Mapping[str, int]) -> Iterator[Measurement]:
    has_pump = bool(chip and chip.supply and chip.supply.pump)
    for place, reading in enumerate(run.readings):
        point = measurements_of(reading, run.conditions, place)
        if has_pump and (doubt := typed_input_doubt(reading, run.conditions)):
            point = {name: each for name, each in point.items() if name not in EFFICIENCIES}
            point[INPUT] = point[INPUT]._replace(found="flagged", why=doubt)
        for measure, each in point.items():
            if measure not in ldos_nv:
                yield each
                continue
            nominal_nv = ldos_nv[measure]
            limit = find_limit(chip, {}, "ldo_accuracy", each.at, nominal_nv) if chip else Limit()
            each = each._replace(nominal=nominal_nv)
            if limit.exists and not limit.withheld:
                limit = limit.around(nominal_nv)
                each = each._replace(limit=limit, found="not judged", why=_ONLY_DRAWN)
            yield each


def _mode_measurements(changes: list[ModeChange], run: VinRun) -> Iterator[Measurement]:
    at = run.conditions.bare()
    blank = Measurement(
        measure=MODE_CHANGE,
        at=at,
        found="not judged",
        source=DERIVED,
        simulated=run.conditions.simulated,
        time=run.readings[-1].time if run.readings else "",
    )
    for change in changes:
        yield blank._replace(
            at=replace(at, supply_nv=change.supply_nv),
            output=f"{change.from_ratio:g}x to {change.to_ratio:g}x",
            value=change.vin_nv,
            unit="V",
            uncertainty=change.within_nv,
            direction=change.direction,
            title="Mode change",
            setting=f"VIN {change.direction}",
            basis=f"at the supply. {WOULD_SETTLE}" if change.drop_nv is None else "",
        )
    for ratio, gap_nv in hysteresis_nv(changes).items():
        yield blank._replace(
            measure=HYSTERESIS,
            output=f"{ratio:g}x and {ratio + 0.5:g}x",
            value=gap_nv,
            unit="mV",
            uncertainty=sum(change.within_nv for change in changes if change.crosses(ratio)),
            title="Hysteresis",
            setting="rising less falling",
        )


def _facts(run: VinRun) -> list[Fact]:
    conditions = run.conditions
    facts = dates([reading.time for reading in run.readings])
    facts += instrument_facts(dict(conditions.instruments))
    facts += [(SETTINGS, brief(conditions.settings)), ("VIN swept", conditions.span.text())]
    if conditions.nominal_leds_na:
        vf = format_quantity(conditions.led_vf_nv or TYPICAL_LED_VF_NV, "V")
        whose = "stated" if conditions.led_vf_nv else "typical"
        facts.append((LED_VF, f"{vf} ({whose}, not measured)"))
    return [*facts, (VERSION, conditions.version)]


def _words(run: VinRun, modes: Modes, result: Result) -> Words:
    readings = count(len(run.readings), "reading")
    if run.harm:
        return Words([run.harm, f"{readings} against VIN before that"])
    why = limits_text(result.measurements) or "no limit applies"
    if not run.complete:
        why = "the sweep did not reach its end"
    findings = [f"{readings} against VIN, and {count(len(modes.changes), 'mode change')}"]
    findings += doubts(run)
    if flagged := sum(each.found == "flagged" for each in result.measurements):
        findings.append(f"{count(flagged, 'input current')} far off")
    return Words([*findings, why])
