"""Carrying a plan out. Each row is worked out anew from the stored readings as they come."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from benchctl.base.errors import StoppedError
from benchctl.base.quantities import format_quantity
from benchctl.bench.bench import OpenBench, most_leds_na
from benchctl.board.board import OpenBoard
from benchctl.instruments.roles import INPUT, LEDS, VOUT
from benchctl.measure.characterise.curves import (
    CODES_FILE,
    CodeSweep,
    PlannedCurve,
    code_sweep_outcome,
    curve_outcome,
    mode_outcome,
)
from benchctl.measure.characterise.folder import (
    READINGS_FILE,
    ReadingsFile,
    RowsFile,
    earlier_rows,
    start_afresh,
)
from benchctl.measure.characterise.plan import CURVE, Item, Plan, wrong_temperature
from benchctl.measure.characterise.prober import NotReadError, Prober
from benchctl.measure.characterise.probes import Method, Outcome, Probe
from benchctl.measure.characterise.row_result import RowResult
from benchctl.measure.characterise.rows_table import ROWS_FILE
from benchctl.measure.code_sweep.point import SIMULATED_METER
from benchctl.measure.code_sweep.record import Results
from benchctl.measure.code_sweep.setup import Begin, SweepRequest, SweepSetup
from benchctl.measure.station import Station, walk
from benchctl.measure.vin_sweep.procedure import run_vin_sweep
from benchctl.measure.vin_sweep.record import VinResults


class Characterisation:
    """Making one refuses a run that cannot be resumed, and changes nothing."""

    def __init__(
        self,
        plan: Plan,
        bench: OpenBench,
        folder: Path,
        resume: bool = False,
        title: str = "",
        operator: str = "",
    ) -> None:
        self.plan, self.bench, self.folder, self._resume = plan, bench, folder, resume
        self.on_result: Callable[[RowResult], None] = lambda _: None
        self.on_progress: Callable[[str], None] = lambda _: None
        self.to_do: list[str] = []  # for the person, once it has ended
        names = bench.names
        if plan.means.simulated_chip and not bench.simulated:
            names["chip"] = SIMULATED_METER
        instruments = "; ".join(f"{role}: {name.replace(';', ',')}" for role, name in names.items())
        blanks = [replace(item.blank, instruments=instruments) for item in plan.items]
        for curve in plan.curves:
            curve.plan.check_supply(bench)
        if resume:
            earlier = earlier_rows(folder, blanks)[0]
            title, operator = title or earlier.title, operator or earlier.operator
            self._open_files()
        self._blanks = [replace(blank, title=title, operator=operator) for blank in blanks]
        self.results = list(self._blanks)
        self._unread: dict[Probe, str] = {}  # why

    @property
    def paths(self) -> list[Path]:
        """Of the files that a report is made from."""
        files = [self._rows, *(f for f in self._curves.values() if f.run.readings)]
        if self._codes and self._codes[1].points:
            files.append(self._codes[1])
        return [file.path for file in files if file.path]

    def run(self, board: OpenBoard) -> None:
        """Blocks. The bench is powered up first, and the caller turns off however this ends."""
        if not self._resume:
            start_afresh(self.folder)
            self._open_files()
        for file in (self._rows, self._readings):
            file.on_warning = lambda text: board.note("warning", message=text)
        self._update(announce=False)
        station = Station(board.task(), self.bench)
        prober, probes = Prober(station, self.plan.means), self.plan.probes
        try:
            with suppress(StoppedError), station.in_use():  # what there is by then stands
                self._take(prober, [probe for probe in probes if probe.role == LEDS])
                self._sweep_codes(station.board, prober)
                for curve in self.plan.curves:
                    self._sweep_vin(station, prober, curve)
                self._take(prober, [probe for probe in probes if probe.role != LEDS])
        finally:
            self.to_do = prober.finish()
            self._update(announce=False)

    def _open_files(self) -> None:
        means, folder = self.plan.means, self.folder
        self._rows = RowsFile(folder / ROWS_FILE, overwrite=True)
        self._readings = ReadingsFile(folder / READINGS_FILE, self.plan.probes)
        self._curves: dict[str, VinResults] = {}
        for curve in self.plan.curves:
            with self._curve_meters():
                conditions = curve.plan.conditions(self.bench, means.simulated_chip)
            path = folder / curve.file
            opening = VinResults.resumed if path.exists() else VinResults
            self._curves[curve.file] = opening(conditions, path)
        self._codes: tuple[SweepSetup, Results] | None = None
        if sweep := self.plan.code_sweep:
            vin_nv, path = self.bench.usual_vin_nv, folder / CODES_FILE
            request = SweepRequest(
                control=sweep.control,
                settings=sweep.settings,
                vin=format_quantity(vin_nv, "V"),
                path=path,
            )
            section = replace(means.section, load_na=None)
            setup = SweepSetup(means.chip, section, request, self.bench)
            self._codes = setup, setup.open_results(means.simulated_chip, resume=path.exists())

    def _take(self, prober: Prober, probes: list[Probe]) -> None:
        readings = self._readings

        def take(probe: Probe) -> None:
            if probe in readings.readings or probe in self._unread:  # a person came back to it
                readings.drop(probe)
                self._unread.pop(probe, None)
                self._update()
            place = f"[{self.plan.probes.index(probe) + 1}/{len(self.plan.probes)}]"
            self.on_progress(f"reading {place} {probe.role}")
            try:
                self._refuse_blind_ldo(probe)
                readings.put(probe, prober.take(probe, place))
            except NotReadError as error:
                self._unread[probe] = str(error)
            self._update()

        by_hand = self.plan.means.by_hand
        walk(probes, take, lambda probe: probe in readings.readings, lambda p: by_hand(p.role))

    def _refuse_blind_ldo(self, probe: Probe) -> None:
        """A garbled frame could put any voltage on it."""
        controls = self.plan.means.chip.controls
        pairs = zip(self.plan.items, self.results, strict=True)
        leds = [result for item, result in pairs if item.row.led and item.way]
        raises = any(controls[name].kind == "ldo" for name, _ in probe.settings)
        if raises and leds and all(result.fault for result in leds):
            raise NotReadError("no LED answers, so no LDO is raised")

    def _sweep_codes(self, task: OpenBoard, prober: Prober) -> None:
        if self._codes is None or not self._codes[0].readings_to_come(self._codes[1]):
            return
        setup, results = self._codes

        @contextmanager
        def opening(begin: Begin) -> Iterator[OpenBoard]:
            begin(task)
            yield task

        prober.connect(LEDS)
        total = len(setup.plan.targets)
        setup.run(
            opening,
            self.plan.means.simulated_chip,
            results,
            person=self.bench.dialogue.person,
            question=lambda _: "",
            on_start=lambda _: None,
            on_point=lambda _: self.on_progress(f"{CODES_FILE} [{len(results.points)}/{total}]"),
            on_farewell=lambda _: None,
        )
        self._update()

    def _sweep_vin(self, station: Station, prober: Prober, curve: PlannedCurve) -> None:
        results, total = self._curves[curve.file], curve.plan.span.point_count
        if results.run.complete:
            return
        prober.connect(INPUT)
        self.bench.prepare(LEDS, most_leds_na(self.bench.chip))  # it was left on one LED's range
        with self._curve_meters():
            run = run_vin_sweep(
                station,
                curve.plan,
                results,
                lambda _: self.on_progress(f"{curve.file} [{len(results.run.readings)}/{total}]"),
            )
        if not run.complete:
            raise StoppedError
        self._update()

    @contextmanager
    def _curve_meters(self) -> Iterator[None]:
        """A curve's LDOs are off, and a person is asked only for what a mode change needs."""
        meters = self.bench.meters
        self.bench.meters = {
            role: meter
            for role, meter in meters.items()
            if role == INPUT or (role in (LEDS, VOUT) and not meter.by_hand)
        }
        try:
            yield
        finally:
            self.bench.meters = meters

    def _update(self, announce: bool = True) -> None:
        before = self.results
        self.results = list(map(self._result, self.plan.items, self._blanks))
        if self.results != before or not announce:
            self._rows.save(self.results)
        for was, now in zip(before, self.results, strict=True):
            if announce and now != was and (now.status != "unread" or now.withheld):
                self.on_result(now)

    def _result(self, item: Item, blank: RowResult) -> RowResult:
        outcome, time = self._outcome(item)
        if outcome is None:
            return blank
        if outcome.measured is not None and not outcome.withheld:
            outcome = outcome._replace(withheld=wrong_temperature(item))
        return replace(blank, time=time, **outcome._asdict())

    def _outcome(self, item: Item) -> tuple[Outcome | None, str]:
        """With the time of its last reading. None until there is something to say."""
        way, readings = item.way, self._readings.readings
        if isinstance(way, Method):
            if all(probe in readings for probe in way.probes):
                return way.outcome(readings), max(map(self._readings.times.__getitem__, way.probes))
            why = [self._unread[p] for p in way.probes if p in self._unread and p not in readings]
            return (Outcome(withheld=why[0]) if why else None), ""
        if isinstance(way, PlannedCurve) and (run := self._curves[way.file].run).readings:
            is_curve = item.row.kind == CURVE
            outcome = curve_outcome(way, run) if is_curve else mode_outcome(item.row, way, run)
            return outcome, run.readings[-1].time
        if isinstance(way, CodeSweep) and self._codes and (points := self._codes[1].points):
            return code_sweep_outcome(points), points[-1].time
        return None, ""
