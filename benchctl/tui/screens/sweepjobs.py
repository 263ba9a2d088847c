"""The two kinds of sweep that the sweep screen runs: of a control's codes, and of the supply."""

from typing import NamedTuple

from benchctl.base.quantities import format_quantity
from benchctl.base.text import count
from benchctl.bench.bench import OpenBench
from benchctl.chips.state import ChipState
from benchctl.measure.code_sweep.procedure import CodeSweep
from benchctl.measure.vin_sweep.procedure import VinSweep
from benchctl.measure.vin_sweep.record import VinRecord
from benchctl.measure.vin_sweep.wording import findings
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
    def __init__(self, sweep: CodeSweep) -> None:
        self.sweep, self.unit = sweep, sweep.plan.targets[0].point.unit
        self.extent, self.notes = sweep.extent(), [*sweep.plan.notes]
        plan, fewer = sweep.plan, sweep.shortcut()
        self.advice = f"Points can cut that to the {fewer} with a limit." if fewer else ""
        last = max(plan.targets, key=lambda target: target.point.nominal)
        highest = ChipState.after_reset(plan.chip).with_codes({**plan.base, **last.codes})
        self.caution = _ldo_caution(highest)  # what to confirm first, on a real board

    def show(self, views: Views) -> None:
        for view in (views.points, views.errors, views.measured):
            view.show(self.sweep.plan, self.sweep.record.points)

    def outcome(self) -> list[str]:
        judgement = self.sweep.judgement
        matching = [m.line() for m in judgement.matchings if m.verdict][:1]
        return [judgement.summary(), *judgement.hints(), *matching]


class VinJob:
    """A typed reading is asked for by the bench, in its own dialog."""

    unit = advice = ""

    def __init__(self, sweep: VinSweep, bench: OpenBench) -> None:
        self.sweep, plan = sweep, sweep.plan
        plan.check_supply(bench)
        self.caution = _ldo_caution(plan.state)
        sweep.record = VinRecord(sweep.conditions(bench))  # for the table's heads
        self.extent = f"{count(plan.span.point_count, 'point')}: {plan.span.text()}, and up again"
        self.notes = [f"The LEDs take a nominal {format_quantity(plan.nominal_leds_na, 'A')}."]

    def show(self, views: Views) -> None:
        run = self.sweep.record.run
        views.readings.show(self.sweep.table, run)
        views.input.show(run)
        views.efficiency.show(run)

    def outcome(self) -> list[str]:
        """Two findings to a line, so that four changes fit a small screen."""
        lines = findings(self.sweep.record.run)
        pairs = ["; ".join(lines[index : index + 2]) for index in range(0, len(lines), 2)]
        return [*pairs, self.sweep.table.footnote()]


Job = CodeJob | VinJob


def _ldo_caution(highest: ChipState) -> str:
    raised = [
        f"{ldo.label} up to {format_quantity(output_nv, 'V')}"
        for ldo in highest.chip.of_kind("ldo")
        if (output_nv := highest.ldo_nv(ldo))
    ]
    loads = "its load" if len(raised) == 1 else "their loads"
    return f"This takes {', '.join(raised)}. Can {loads} take that?" if raised else ""
