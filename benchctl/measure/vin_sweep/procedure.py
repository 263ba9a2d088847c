"""Taking VIN down and up again, then searching for the pump's mode changes."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from datetime import datetime

from benchctl.base.errors import StoppedError
from benchctl.instruments.instrument import Reading
from benchctl.instruments.roles import INPUT
from benchctl.measure.station import BackError, Station
from benchctl.measure.vin_sweep.curve import (
    RISING,
    Direction,
    ModeChange,
    VinReading,
    VinRun,
    reading_fields,
)
from benchctl.measure.vin_sweep.plan import VinPlan
from benchctl.measure.vin_sweep.probe import VinProbe
from benchctl.measure.vin_sweep.record import VinResults
from benchctl.measure.vin_sweep.search import find_mode_changes


def run_vin_sweep(
    station: Station,
    plan: VinPlan,
    results: VinResults,
    on_reading: Callable[[VinReading], None] = lambda _: None,
    on_transition: Callable[[ModeChange], None] = lambda _: None,
    note: str = "",
) -> VinRun:
    """Blocks. The bench is powered up first, and the caller turns off however this ends.

    It goes on from what `results` holds. If a person stops it, the run is not `complete`.
    """
    task, run, simulated = station.board, results.run, results.run.conditions.simulated

    def record_reading(reading: VinReading) -> None:
        reading = replace(reading, note="; ".join(filter(None, (note, reading.note))))
        results.add_reading(reading)
        task.note("reading", **reading_fields(reading, run.conditions))
        on_reading(reading)

    def record_transition(change: ModeChange) -> None:
        results.add_transition(change)
        task.note("transition", **change.as_fields(), simulated=simulated, message=change.line())
        on_transition(change)

    if run.complete:
        return run
    results.on_warning = lambda text: task.note("warning", message=text)
    probe = VinProbe(station, plan)
    try:
        with suppress(StoppedError):
            _sweep(probe, results, record_reading)
            results.end(find_mode_changes(probe, run, record_transition))
    finally:
        results.save()
    return run


def _sweep(probe: VinProbe, results: VinResults, record: Callable[[VinReading], None]) -> None:
    points, readings = probe.plan.span.points, results.run.readings

    def restore_history() -> None:
        """The pump's mode depends on the top of the range, and then on the lowest VIN since."""
        probe.begin()
        if len(readings) < len(points) and points[len(readings)][0] == RISING:
            probe.station.settle(INPUT)
            probe.station.set_vin(probe.plan.span.low_nv)
            probe.station.settle(INPUT)

    restore_history()
    while (index := len(readings)) < len(points):
        try:
            record(_read_point(probe, *points[index], f"[{index + 1}/{len(points)}]"))
        except BackError:
            if readings:
                results.drop_last_reading()
                restore_history()


def _read_point(probe: VinProbe, direction: Direction, vin_nv: int, place: str) -> VinReading:
    station, place = probe.station, f"{place} {direction.capitalize()}"
    station.set_vin(vin_nv)
    answers = station.read_all({role: probe.question(role, place) for role in probe.roles})
    read = {role: answer for role, answer in answers.items() if isinstance(answer, Reading)}
    return VinReading(
        vin_nv=vin_nv,
        direction=direction,
        supply_nv=station.supply_nv,
        values={role: answer.value for role, answer in read.items()},
        input_resolution_na=read[INPUT].resolution if INPUT in read else 0,
        input_offset_na=read[INPUT].offset if INPUT in read else 0,
        time=datetime.now().astimezone().isoformat(timespec="seconds"),
        note="; ".join(f"{role} {a.value}" for role, a in answers.items() if role not in read),
    )
