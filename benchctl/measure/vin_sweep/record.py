"""A supply sweep's run, and the CSV file that holds each row as soon as it is read."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from benchctl.base.errors import InputError
from benchctl.base.quantities import format_quantity
from benchctl.measure.code_sweep.resuming import Condition, refuse_any
from benchctl.measure.store.guarded_file import GuardedFile
from benchctl.measure.vin_sweep.curve import ModeChange, VinConditions, VinReading, VinRun
from benchctl.measure.vin_sweep.table import (
    HEADER,
    end_row,
    is_vin_file,
    read_vin_runs,
    reading_row,
    transition_row,
)


class VinResults(GuardedFile):
    """Rows are appended, so a long sweep does not slow down. One that is not saved is not kept."""

    def __init__(
        self, conditions: VinConditions, path: Path | None = None, overwrite: bool = False
    ) -> None:
        super().__init__(path, overwrite)
        self.run = VinRun(conditions)

    @classmethod
    def resumed(cls, conditions: VinConditions, path: Path) -> "VinResults":
        """Refused, naming what differs, unless the file was begun under these conditions."""
        if not is_vin_file(path):
            raise InputError(f"{path} is not from a sweep of vin. Sweep into a new file.")
        runs = read_vin_runs(path)
        results = cls(conditions, path, overwrite=True)
        for run in runs:
            refuse_any(path, list(_compared(run.conditions, conditions)))
            results.run = replace(run, conditions=conditions)
        points = [(reading.direction, reading.vin_nv) for reading in results.run.readings]
        if points != conditions.span.points[: len(points)] or not results._holds_only(
            [HEADER.rstrip().encode()], len(_rows(results.run))
        ):
            raise InputError(
                f"{path} has been saved by another program, and resuming would undo that. "
                "Sweep into a new file."
            )
        return results

    def add_reading(self, reading: VinReading) -> None:
        self._add(reading_row(reading, self.run.conditions))
        self.run.readings.append(reading)

    def drop_last_reading(self) -> None:
        self._write(HEADER + "".join(_rows(replace(self.run, readings=self.run.readings[:-1]))))
        self.run.readings.pop()

    def add_transition(self, change: ModeChange) -> None:
        self._add(transition_row(change, self.run.conditions))
        self.run.transitions.append(change)

    def end(self, search_note: str) -> None:
        self._add(end_row(search_note, self.run.conditions))
        self.run.search_note = search_note

    def save(self) -> None:
        """For the end of a sweep: the file may have been changed since the last row."""
        if self.path and self.run.readings:
            self._write(HEADER + "".join(_rows(self.run)))

    def _add(self, row: str) -> None:
        if self.path and not self._append(row):
            self._write(HEADER + "".join(_rows(self.run)) + row)


def _rows(run: VinRun) -> list[str]:
    rows = [reading_row(reading, run.conditions) for reading in run.readings]
    rows += [transition_row(change, run.conditions) for change in run.transitions]
    return rows if run.search_note is None else [*rows, end_row(run.search_note, run.conditions)]


def _compared(stored: VinConditions, planned: VinConditions) -> Iterator[Condition]:
    was, now = _described(stored), _described(planned)
    for name in was | now:
        yield was.get(name, f"no {name}"), now.get(name, f"no {name}")


def _described(conditions: VinConditions) -> dict[str, str]:
    def stated(value: int | None, unit: str) -> str:
        return "not stated" if value is None else format_quantity(value, unit)

    named = {
        "chip": conditions.chip,
        "serial": conditions.serial or "not stated",
        "range": conditions.span.text(),
        "temperature": stated(conditions.temperature_nc, "C"),
        "led_vf": stated(conditions.led_vf_nv, "V"),
        "board": "simulated" if conditions.simulated else "real",
    }
    for role, name in conditions.instruments:
        named[role if role == "supply" else f"{role} meter"] = " ".join(name.split())
    settings = {each.split("=")[0]: each for each in conditions.settings.split("; ") if each}
    return {name: f"{name} {text}" for name, text in named.items()} | settings
