"""A supply sweep's live table and plots."""

from collections.abc import Callable

from benchctl.base.quantities import MILLI, ONE
from benchctl.instruments.roles import INPUT
from benchctl.measure.vin_sweep.curve import (
    FALLING,
    RISING,
    VinReading,
    VinRun,
    backlight_efficiency,
    pump_efficiency,
)
from benchctl.measure.vin_sweep.sweep_text import Table
from benchctl.tui.widgets.lines import Line, fit, set_titles
from benchctl.tui.widgets.listing import Listing
from benchctl.tui.widgets.plot import MARK, Plot, PlotBox, Series

CELL_WIDTH = 8
_TONES = {FALLING: "accent", RISING: "green"}
Value = Callable[[VinReading], float | None]


class ReadingTable(Listing):
    """As many columns as fit. The file has them all."""

    follows = True

    def __init__(self) -> None:
        super().__init__()
        self._table: Table | None = None
        self._readings: list[VinReading] = []

    def show(self, table: Table, run: VinRun) -> None:
        self._table, self._readings = table, [*run.readings]
        self.on_resize()
        self.move_to(None)

    def on_resize(self) -> None:
        if self._table:  # a title begins one cell further in than the rows do
            set_titles(self, _joined(self._table.heads(), self.size.width).lstrip())

    @property
    def row_count(self) -> int:
        return len(self._readings)

    def row(self, index: int, width: int) -> Line:
        reading = self._readings[index]
        cells = self._table.cells(reading) if self._table else []
        return [(fit(" " + _joined(cells, width), width), _TONES[reading.direction])]


def _joined(cells: list[str], width: int) -> str:
    first, *rest = cells[: max((width + 1) // CELL_WIDTH, 1)]
    return first.ljust(6) + "".join(cell.rjust(CELL_WIDTH) for cell in rest)


class VinPlot(PlotBox):
    """Something about each reading against VIN, with the mode changes marked."""

    def _show(self, run: VinRun, title: str, value: Value, least_span: float) -> None:
        """Plot one figure against VIN.

        `least_span` keeps the noise on a flat line from filling the plot.
        """
        read = [(r, y) for r in run.readings if (y := value(r)) is not None]
        down = [(r.vin_nv / ONE, y) for r, y in read if r.direction == FALLING]
        up = [(r.vin_nv / ONE, y) for r, y in read if r.direction == RISING]
        series = [Series("", _TONES[FALLING], down)]
        if up:
            series.append(Series("", _TONES[RISING], down[-1:] + up))
        values = [y for _, y in read] or [0, 5 * least_span]
        low, high = min(values), max(values)
        spare = max(least_span - (high - low), 0) / 2
        span = run.conditions.span
        marks = [
            (t.supply_nv / ONE, "v" if t.direction == FALLING else "^") for t in run.transitions
        ]
        x_range, y_range = (
            (span.low_nv / ONE, span.high_nv / ONE),
            (max(low - spare, 0), high + spare),
        )
        plot = Plot(x_range, y_range, "V", series, marks=marks)
        legend = f"{MARK} mode change, v down ^ up" if marks else ""
        self.show_plot(plot, title, legend, run.conditions.simulated)


class InputPlot(VinPlot):
    def show(self, run: VinRun) -> None:
        def input_ma(reading: VinReading) -> float | None:
            return reading.values[INPUT] / MILLI if INPUT in reading.values else None

        self._show(run, "Input in mA", input_ma, max(run.conditions.nominal_leds_na / MILLI / 2, 1))


class EfficiencyPlot(VinPlot):
    def show(self, run: VinRun) -> None:
        pumped = any(pump_efficiency(reading, run.conditions) for reading in run.readings)
        of = pump_efficiency if pumped else backlight_efficiency
        figures = (of(reading, run.conditions) for reading in run.readings)
        star = "*" if any(figure and figure.rests_on for figure in figures) else ""

        def percent(reading: VinReading) -> float | None:
            figure = of(reading, run.conditions)
            return figure.value if figure else None

        self._show(run, f"{'Pump' if pumped else 'BL'} efficiency %{star}", percent, 20)
