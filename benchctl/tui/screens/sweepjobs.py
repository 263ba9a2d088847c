"""The two kinds of sweep that the sweep screen runs: of a control's codes, and of the supply."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import NamedTuple

from benchctl.base.quantities import format_quantity
from benchctl.base.text import count, plain
from benchctl.bench.bench import OpenBench
from benchctl.board.board import OpenBoard
from benchctl.chips.state import ChipState
from benchctl.instruments.instrument import Person
from benchctl.measure.code_sweep.findings import judge
from benchctl.measure.code_sweep.plan import Target
from benchctl.measure.code_sweep.record import Results
from benchctl.measure.code_sweep.setup import Begin, SweepRequest, SweepSetup
from benchctl.measure.station import Station
from benchctl.measure.vin_sweep.plan import VinPlan
from benchctl.measure.vin_sweep.procedure import run_vin_sweep
from benchctl.measure.vin_sweep.record import VinResults
from benchctl.measure.vin_sweep.setup import open_results
from benchctl.measure.vin_sweep.wording import Table, findings
from benchctl.tui.widgets.sweepviews import ErrorPlot, MeasuredPlot, PointTable
from benchctl.tui.widgets.vinviews import EfficiencyPlot, InputPlot, ReadingTable


class Views(NamedTuple):
    points: PointTable
    errors: ErrorPlot
    measured: MeasuredPlot
    readings: ReadingTable
    input: InputPlot
    efficiency: EfficiencyPlot


class CodeJob:
    def __init__(self, setup: SweepSetup) -> None:
        self._setup, self.results = setup, Results()
        self.path: Path | None = setup.request.path
        self.extent, self.notes = setup.extent(), [*setup.plan.notes]

    def advice(self) -> str:
        fewer = self._setup.shortcut()
        return f"Points can cut that to the {fewer} with a limit." if fewer else ""

    def caution(self) -> str:
        """What to confirm first, on a real board."""
        plan = self._setup.plan
        last = max(plan.targets, key=lambda target: target.point.nominal)
        return _ldo_caution(
            ChipState.after_reset(plan.chip).with_codes({**plan.base, **last.codes})
        )

    def open(self, simulated: bool, resume: bool = False, overwrite: bool = False) -> None:
        self.results = self._setup.open_results(simulated, resume, overwrite)

    def measure(
        self,
        board: OpenBoard,
        person: Person,
        on_progress: Callable[[object], None],
        on_farewell: Callable[[str], None],
    ) -> None:
        self._setup.run(
            partial(_off_afterwards, board),
            board.simulated,
            self.results,
            person=person,
            question=_question,
            on_start=lambda _: None,
            on_point=on_progress,
            on_farewell=on_farewell,
        )

    def show(self, views: Views) -> None:
        plan, points = self._setup.plan, self.results.points
        for view in (views.points, views.errors, views.measured):
            view.show(plan, points)

    @property
    def unit(self) -> str:
        return self._setup.plan.targets[0].point.unit

    @property
    def begun(self) -> bool:
        return bool(self.results.points)

    @property
    def whole(self) -> bool:
        return not self._setup.readings_to_come(self.results)

    def outcome(self) -> list[str]:
        judgement = judge(self.results.points)
        matching = [m.line() for m in judgement.matchings if m.verdict][:1]
        return [judgement.summary(), *judgement.hints(), *matching]


class VinJob:
    """A typed reading is asked for by the bench, in its own dialog."""

    unit = ""

    def __init__(self, plan: VinPlan, request: SweepRequest, bench: OpenBench) -> None:
        plan.check_supply(bench)
        self._plan, self._request, self._bench = plan, request, bench
        self.results = VinResults(plan.conditions(bench, bench.board.simulated))
        self._table = Table(self.results.run.conditions, plan.ldos_on)
        self.path = request.path
        self.extent = f"{count(plan.span.point_count, 'point')}: {plan.span.text()}, and up again"
        self.notes = [f"The LEDs take a nominal {format_quantity(plan.nominal_leds_na, 'A')}."]

    def advice(self) -> str:
        return ""

    def caution(self) -> str:
        return _ldo_caution(self._plan.state)

    def open(self, simulated: bool, resume: bool = False, overwrite: bool = False) -> None:
        self.results = open_results(
            self._plan, self._bench, simulated, self._request, resume, overwrite
        )

    def measure(
        self,
        board: OpenBoard,
        person: Person,
        on_progress: Callable[[object], None],
        on_farewell: Callable[[str], None],
    ) -> None:
        bench, note = self._bench, plain(self._request.note)
        with (
            _vin_put_back(bench),
            _off_afterwards(board, lambda _: bench.prepare_all()),
            Station(board, bench).in_use() as station,
        ):
            run_vin_sweep(station, self._plan, self.results, on_progress, on_progress, note)

    def show(self, views: Views) -> None:
        run = self.results.run
        views.readings.show(self._table, run)
        views.input.show(run)
        views.efficiency.show(run)

    @property
    def begun(self) -> bool:
        return bool(self.results.run.readings)

    @property
    def whole(self) -> bool:
        return self.results.run.complete

    def outcome(self) -> list[str]:
        """Two findings to a line, so that four changes fit a small screen."""
        lines = findings(self.results.run)
        pairs = ["; ".join(lines[index : index + 2]) for index in range(0, len(lines), 2)]
        return [*pairs, self._table.footnote()]


Job = CodeJob | VinJob


def _ldo_caution(highest: ChipState) -> str:
    raised = [
        f"{ldo.label} up to {format_quantity(output_nv, 'V')}"
        for ldo in highest.chip.of_kind("ldo")
        if (output_nv := highest.ldo_nv(ldo))
    ]
    loads = "its load" if len(raised) == 1 else "their loads"
    return f"This takes {', '.join(raised)}. Can {loads} take that?" if raised else ""


def _question(target: Target) -> str:
    point = target.point
    return (
        f"{point.output} at code {point.code:02X}h should be {point.text(point.nominal)} "
        f"{point.unit}."
    )


@contextmanager
def _off_afterwards(board: OpenBoard, begin: Begin) -> Iterator[OpenBoard]:
    try:
        begin(board)
        yield board
    finally:
        if not board.closed:
            board.off()


@contextmanager
def _vin_put_back(bench: OpenBench) -> Iterator[None]:
    vin_nv = bench.vin_nv
    try:
        yield
    finally:
        if bench.vin_nv != vin_nv and not (bench.board.held_low or bench.board.closed):
            bench.set_vin(vin_nv)
