"""Taking VIN down and up again, then searching for the pump's mode changes."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from datetime import datetime

from benchctl.bench.bench import OpenBench
from benchctl.board.board import OpenBoard
from benchctl.instruments.instrument import Move, Reading
from benchctl.instruments.roles import INPUT
from benchctl.sweeps.vin.model import (
    RISING,
    Direction,
    ModeChange,
    VinReading,
    VinRun,
    reading_fields,
)
from benchctl.sweeps.vin.plan import VinPlan
from benchctl.sweeps.vin.probe import StoppedError, VinProbe
from benchctl.sweeps.vin.results import VinResults
from benchctl.sweeps.vin.search import find_mode_changes


def run_vin_sweep(
    task: OpenBoard,
    bench: OpenBench,
    plan: VinPlan,
    results: VinResults,
    on_reading: Callable[[VinReading], None] = lambda _: None,
    on_transition: Callable[[ModeChange], None] = lambda _: None,
    note: str = "",
) -> VinRun:
    """Blocks. The bench is powered up first, and the caller turns off however this ends.

    It goes on from what `results` holds. If a person stops it, the run is not `complete`.
    """
    run, simulated = results.run, results.run.conditions.simulated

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
    probe = VinProbe(task, bench, plan)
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
            probe.go(probe.plan.span.low_nv, INPUT)

    restore_history()
    while (index := len(readings)) < len(points):
        if reading := _read_point(probe, *points[index], f"[{index + 1}/{len(points)}]"):
            record(reading)
        elif readings:
            results.drop_last_reading()
            restore_history()


def _read_point(
    probe: VinProbe, direction: Direction, vin_nv: int, place: str
) -> VinReading | None:
    """None if a person goes back to the point before."""
    probe.go(vin_nv, *probe.roles)
    answers: dict[str, Reading | Move] = {}
    while len(answers) < len(probe.roles):
        role = probe.roles[len(answers)]
        answer = probe.read(role, f"{place} {direction.capitalize()}")
        if answer is not Move.BACK:
            answers[role] = answer
        elif typed := [i for i, done in enumerate(answers) if probe.by_hand(done)]:
            answers = dict([*answers.items()][: typed[-1]])
        else:
            return None
    probe.check()
    read = {role: answer for role, answer in answers.items() if isinstance(answer, Reading)}
    return VinReading(
        vin_nv=vin_nv,
        direction=direction,
        supply_nv=probe.supply_nv,
        values={role: answer.value for role, answer in read.items()},
        input_resolution_na=read[INPUT].resolution if INPUT in read else 0,
        input_offset_na=read[INPUT].offset if INPUT in read else 0,
        time=datetime.now().astimezone().isoformat(timespec="seconds"),
        note="; ".join(f"{role} {a.value}" for role, a in answers.items() if role not in read),
    )
