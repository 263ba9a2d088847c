"""Holding the settings, and taking VIN down and up again with every meter read at each point."""

from contextlib import suppress
from dataclasses import replace

from benchctl.base.quantities import format_quantity, squeeze
from benchctl.base.text import count, plain
from benchctl.bench.bench import OpenBench
from benchctl.bench.faults import Harm
from benchctl.chips.model import Chip
from benchctl.instruments.instrument import Move, Reading
from benchctl.instruments.roles import INPUT, METER_ROLES, unit_of
from benchctl.measure.conditions import time_now
from benchctl.measure.measurement import RISING
from benchctl.measure.notes import RESUMED, joined
from benchctl.measure.procedure import Procedure, Progress, highest_voltages
from benchctl.measure.read_back import time_read_back
from benchctl.measure.request import OptionError, Request, option_quantity
from benchctl.measure.result import Result
from benchctl.measure.station import BackError, Station
from benchctl.measure.vin_sweep.by_hand import HandLine, doubt_about
from benchctl.measure.vin_sweep.curve import (
    Cut,
    Direction,
    End,
    ModeChange,
    VinConditions,
    VinReading,
    reading_fields,
)
from benchctl.measure.vin_sweep.doubts import doubts
from benchctl.measure.vin_sweep.findings import mode_lines, vin_result
from benchctl.measure.vin_sweep.modes import Modes, modes_of
from benchctl.measure.vin_sweep.plan import plan_vin_sweep
from benchctl.measure.vin_sweep.record import VinRecord, stored_request
from benchctl.measure.vin_sweep.search import find_mode_changes
from benchctl.measure.vin_sweep.sweep_text import Table


class VinSweep(Procedure):
    record: VinRecord

    def __init__(self, chip: Chip, request: Request, simulated_chip: bool) -> None:
        for option, given, cure in (
            ("meter", request.meter, "It reads every meter in the bench file"),
            ("load", request.load, "State it in --note"),
        ):
            if given:
                raise OptionError(option, f"this does not go with a sweep of vin. {cure}.")
        super().__init__(chip, request, simulated_chip)
        step = "0 V" if squeeze(request.step or "") == "0" else request.step
        self.plan = plan_vin_sweep(
            chip,
            request.settings,
            self.section,
            self.file,
            from_nv=option_quantity("from", request.lowest, "V"),
            to_nv=option_quantity("to", request.highest, "V"),
            step_nv=option_quantity("step", step, "V"),
            listed=request.at,
            falls_only=request.falls_only,
        )
        self.left_alone: set[str] = set()  # the roles of meters that are not to be read
        self.dark_na: int | None = None  # the input current with the LDOs alone on
        self.record = VinRecord(self.plan.conditions({}, simulated_chip))

    @classmethod
    def as_begun(cls, chip: Chip, request: Request) -> Request:
        return stored_request(chip, request)

    def open(self, bench: OpenBench) -> None:
        request = self.request
        self.plan.check_supply(bench)
        request.check_out()
        record = VinRecord(self.conditions(bench), request.out, request.overwrite or request.resume)
        if request.out and request.resume:
            record.resume(request.out)
        self.record = record

    def conditions(self, bench: OpenBench) -> VinConditions:
        names = {role: name for role, name in bench.names.items() if role not in self.left_alone}
        stated = self.plan.conditions(names, self.simulated_chip or bench.simulated)
        return replace(stated, lead_nohm=self.file.lead_nohm, fixture_na=self.file.fixture_na)

    def run(self, station: Station) -> None:
        self.station = station
        run = self.record.run
        points = self.plan.span.points
        if run.complete:
            return
        self._introduce()
        self._time_read_back()
        resumed_at = len(run.readings) or None
        self._restore_history()
        while True:
            index = len(run.readings)
            try:
                if index < len(points):
                    self._take(*points[index], RESUMED if index == resumed_at else "")
                    continue
                if line := self._hand_line():
                    line.look_over()
                break
            except BackError:
                if run.readings:
                    self.record.drop_last_reading()
                    self._restore_history()
        if self.request.narrows:
            self.record.add(find_mode_changes(self, run, self._add_transition))
        else:
            self.record.add(End(dark_na=self.dark_na))

    def keep_harm(self, harm: Harm) -> None:
        self.record.add(Cut(harm.seen))

    def _time_read_back(self) -> None:
        """Where the supply's own ammeter must show each change of mode."""
        station = self.station
        plan = self.plan
        enable = plan.chip.enable.name
        if plan.nominal_leds_na and station.reads_itself(INPUT) and INPUT not in self.file.meters:
            station.board.reset()
            levels = plan.chip.of_kind("current", "gain", "banks", "frequency")
            station.board.change({c.name: plan.state.code(c) or 0 for c in levels})
            time_read_back(station, plan.codes[enable])

    def light(self) -> None:
        """Light the LEDs at the top of the range, so that the pump has no history."""
        plan = self.plan
        self.station.board.reset()
        self.station.set_vin(plan.span.high_nv)
        if plan.ldos_on and plan.nominal_leds_na and self.dark_na is None:
            self.station.change({**plan.codes, plan.chip.enable.name: 0})
            dark = self.input_current("With the LEDs still dark")
            self.dark_na = dark.value if isinstance(dark, Reading) else None
        self.station.change(plan.codes)

    def input_current(self, place: str) -> Reading | Move:
        """For a reading that is no point of the sweep. Back only has it asked for again."""
        while True:
            with suppress(BackError):
                return self.station.read(INPUT, self._question(INPUT, place))

    def _restore_history(self) -> None:
        """The pump's mode depends on the top of the range, and then on the lowest VIN since."""
        self.light()
        points, done = self.plan.span.points, len(self.record.run.readings)
        if done < len(points) and points[done][0] == RISING:
            self.station.settle(INPUT)
            self.station.set_vin(self.plan.span.low_nv)
            self.station.settle(INPUT)

    def _take(self, direction: Direction, vin_nv: int, mark: str) -> None:
        station = self.station
        run = self.record.run
        place = f"{len(run.readings) + 1}/{self.plan.span.point_count}"
        heading = f"[{place}] {direction.capitalize()}"
        dialogue = station.bench.dialogue
        typed = []
        if hand := self._hand_line():
            with dialogue.gathering() as to_do:
                station.set_vin(vin_nv)
            typed = hand.ask(f"{heading}.", to_do)
        else:
            station.set_vin(vin_nv)
        with dialogue.answered(typed):
            answers = station.read_all({r: self._question(r, heading) for r in self._roles()})
        read = {role: answer for role, answer in answers.items() if isinstance(answer, Reading)}
        if not hand:  # which has asked already
            self._query_typos(read)
        gaps = [f"{role} {answer.value}" for role, answer in answers.items() if role not in read]
        marks = (mark, *gaps) if mark else tuple(gaps)
        reading = VinReading(
            vin_nv=vin_nv,
            direction=direction,
            supply_nv=station.supply_nv,
            values={role: answer.value for role, answer in read.items()},
            input_resolution_na=read[INPUT].resolution if INPUT in read else 0,
            input_offset_na=read[INPUT].offset if INPUT in read else 0,
            time=time_now(),
            note=joined(plain(self.request.note), *marks),
            marks=marks,
        )
        self.record.add(reading)
        station.board.note("reading", **reading_fields(reading, run.conditions))
        line = f"{_aligned(self.table.cells(reading))}  {reading.note}"
        self.on_progress(Progress(line.rstrip(), f"point {place}"))

    def _query_typos(self, read: dict[str, Reading]) -> None:
        run = self.record.run
        typed = {role: reading for role, reading in read.items() if self.station.by_hand(role)}
        if doubt := doubt_about(typed, run.readings, run.conditions, self.chip):
            self.station.bench.dialogue.doubt_last_answer(doubt)

    def _roles(self) -> list[str]:
        """Of the meters that are read. Nobody is asked for the voltage of an LDO that is off."""
        station = self.station
        off = {ldo.name for ldo in self.chip.of_kind("ldo")} - {*self.plan.ldos_on}
        unread = self.left_alone | set(filter(station.by_hand, off))
        return [r for r in METER_ROLES if station.bench.instrument(r) and r not in unread]

    def _hand_line(self) -> HandLine | None:
        by_hand = list(filter(self.station.by_hand, self._roles()))
        if not (by_hand and self.request.on_one_line):
            return None
        return HandLine(self.station, self.record, by_hand, self._tell_correction)

    def _tell_correction(self, reading: VinReading) -> None:
        self.station.board.note("reading", **reading_fields(reading, self.record.run.conditions))
        self.on_progress(Progress())

    def _add_transition(self, change: ModeChange) -> None:
        self.record.add(change)
        fields = change.as_fields() | {"simulated": self.record.run.conditions.simulated}
        self.station.board.note("transition", **fields, message=change.line())
        self.on_progress(Progress())

    def _question(self, role: str, place: str) -> str:
        what, unit = ("current", "mA") if unit_of(role) == "A" else ("voltage", "V")
        vin = format_quantity(self.station.bench.vin_nv, "V")
        return f"{place} at {vin}: the {role} {what}, in {unit}?"

    def _introduce(self) -> None:
        run, span = self.record.run, self.plan.span
        for name in dict.fromkeys(name for _, name in run.conditions.instruments):
            roles = (role for role, other in run.conditions.instruments if other == name)
            self.on_progress(Progress(f"{', '.join(roles)}: {plain(name)}"))
        extent = count(span.point_count, "point")
        if run.readings:
            extent = f"{span.point_count - len(run.readings)} to go, of {extent}"
        legs = "" if span.falls_only else " (v), and up again (^)"
        self.on_progress(Progress(f"VIN from {span.text()}{legs}: {extent}."))
        self.on_progress(Progress(_aligned(self.table.heads()), "starting"))

    @property
    def table(self) -> Table:
        return Table(self.record.run.conditions, self.plan.ldos_on)

    @property
    def is_done(self) -> bool:
        return self.record.run.complete

    @property
    def steps(self) -> tuple[int, int]:
        return len(self.record.run.readings), self.plan.span.point_count

    def ldo_voltages(self) -> dict[str, int]:
        return highest_voltages([self.plan.state])

    @property
    def begun(self) -> bool:
        return bool(self.record.run.readings or self.record.run.harm)

    @property
    def result(self) -> Result:
        return vin_result(self.record.run, self.chip)

    @property
    def modes(self) -> Modes:
        return modes_of(self.record.run, self.chip)

    @property
    def warnings(self) -> list[str]:
        return [f"Warning: {doubt}." for doubt in doubts(self.record.run)]

    def conclusion(self) -> list[str]:
        run = self.record.run
        total = self.plan.span.point_count
        if run.harm:
            return [self.result.summary()]
        lines = [self.table.footnote(), *self.warnings]
        if self.modes.changes:
            lines.append(self.result.marked("Mode changes") + ":")
        lines += mode_lines(self.modes)
        if not run.complete:
            done = len(run.readings)
            where = f"after {done} of {total} points" if done < total else "in the search for modes"
            lines.append(f"Stopped {where}.{self.record.how_to_resume()}")
        return lines


def _aligned(cells: list[str]) -> str:
    return "".join(f"{cell:>9}" for cell in cells)
