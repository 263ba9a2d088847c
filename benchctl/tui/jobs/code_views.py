"""A sweep's live table and plots."""

from collections.abc import Callable, Sequence
from itertools import cycle, groupby

from benchctl.base.quantities import ONE
from benchctl.measure.code_sweep.plan import SweepPlan
from benchctl.measure.code_sweep.point import SCALES, Point
from benchctl.tui.widgets.lines import Line, fit, set_titles
from benchctl.tui.widgets.listing import Listing
from benchctl.tui.widgets.plot import FLAG, LIMIT, SERIES_TONES, XY, Plot, PlotBox, Series

# Errors beyond this are shown at the edge, so that one dead LED does not flatten the rest.
MAX_PLOTTED_PERCENT = 30


def _remark(point: Point) -> tuple[str, str]:
    """The word that ends a row, and the row's tone."""
    if point.working is False:
        return "FAR OFF", "error bold reverse"
    if point.marginal:
        return f"{'FAIL' if point.verdict == 'fail' else 'pass'}?", "warn bold"
    if point.verdict == "fail":
        return "FAIL", "error bold"
    if point.measured is None:
        return "", "dim"
    if point.working is None:
        return "low", "warn"
    if "not monotonic" in point.note:
        return "dip", "warn"
    return ("pass", "ok") if point.verdict else ("", "plain")


class PointTable(Listing):
    follows = True

    def __init__(self) -> None:
        super().__init__()
        self._points: Sequence[Point] = ()

    def show(self, plan: SweepPlan, points: Sequence[Point]) -> None:
        self._points, unit = points, plan.targets[0].point.unit
        failed = sum(point.verdict == "fail" for point in points)
        least_sure = max(points, key=lambda point: point.uncertainty or 0, default=None)
        doubt = least_sure.measured_text.partition("±")[2] if least_sure else ""
        remarks = f"{failed} failed" if failed else "", f"up to ±{doubt} {unit}" if doubt else ""
        heads = f"Out Code {f'Set {unit}':>7} {'Read':>8} {'Error':>8}"
        set_titles(self, heads, " · ".join(filter(None, remarks)))
        self.move_to(None)

    @property
    def row_count(self) -> int:
        return len(self._points)

    def row(self, index: int, width: int) -> Line:
        point = self._points[index]
        remark, tone = _remark(point)
        read = point.measured_text.partition(" ")[0]
        if point.measured is None:
            read = point.gap
        elif len(read) > 8:
            read = f"{point.measured / SCALES[point.unit]:.5g}"
        error = point.error_text if len(point.error_text) <= 8 else f"{point.error_percent:+.0f}%"
        nominal = f"{point.nominal / SCALES[point.unit]:g}"
        text = f"{point.output:<5} {point.code:02X}h{nominal:>8} {read:>8} {error:>8} {remark}"
        return [(fit(text, width), tone)]


class SweepPlot(PlotBox):
    """Something about each reading, against its nominal value."""

    def _show(self, plot: Plot, title: str, points: Sequence[Point], legend: str) -> None:
        fails = f"{FLAG} fails" if any(series.flagged for series in plot.series) else ""
        legend = "  ".join(filter(None, (legend, fails)))
        self.show_plot(plot, title, legend, any(point.simulated for point in points))


class MeasuredPlot(SweepPlot):
    def show(self, plan: SweepPlan, points: Sequence[Point]) -> None:
        unit, (low, high) = plan.targets[0].point.unit, _span(plan)
        series = _series(points, lambda p: (p.measured or 0) / SCALES[unit])
        values = [low, high, *(y for each in series for _, y in each.points)]
        most = high * (1 + MAX_PLOTTED_PERCENT / 100)
        y_range = max(min(values), -most), min(max(values), most)
        plot = Plot((low, high), y_range, unit, series, [[(low, low), (high, high)]])
        self._show(plot, f"Reading in {unit}", points, f"{LIMIT} nominal")


class ErrorPlot(SweepPlot):
    def show(self, plan: SweepPlan, points: Sequence[Point]) -> None:
        series = _series([p for p in points if p.nominal], lambda p: p.error_percent or 0)
        limits = _limit_lines(plan)
        lines = [*limits, *(each.points for each in series)]
        most = min(max([1, *(abs(y) for line in lines for _, y in line)]), MAX_PLOTTED_PERCENT)
        plot = Plot(_span(plan), (-most, most), plan.targets[0].point.unit, series, limits)
        self._show(plot, "Error in %", points, f"{LIMIT} limit" if limits else "no limit")


def _x(point: Point) -> float:
    return point.nominal / SCALES[point.unit]


def _span(plan: SweepPlan) -> XY:
    nominals = [_x(target.point) for target in plan.targets]
    return min(nominals), max(nominals)


def _series(points: Sequence[Point], y: Callable[[Point], float]) -> list[Series]:
    read = sorted((p for p in points if p.measured is not None), key=lambda p: (p.output, _x(p)))
    series = []
    for (output, group), tone in zip(groupby(read, lambda p: p.output), cycle(SERIES_TONES)):
        own = list(group)
        failed = [(_x(p), y(p)) for p in own if p.verdict == "fail"]
        series.append(Series(output, tone, [(_x(p), y(p)) for p in own], failed))
    return series


def _limit_lines(plan: SweepPlan) -> list[list[XY]]:
    """A pair of lines for each run of points with one limit, and none where there is no limit."""
    first = plan.targets[0].point.output
    points = [t.point for t in plan.targets if t.point.output == first and t.point.nominal]
    lines = []
    for limit, group in groupby(points, lambda point: point.limit):
        if limit is not None:
            xs = [_x(point) for point in group]
            lines += [[(x, sign * limit / ONE) for x in xs] for sign in (1, -1)]
    return lines
