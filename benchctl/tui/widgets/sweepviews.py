"""A sweep's live table and plot."""

from collections.abc import Sequence

from benchctl.sweeps.plan import SweepPlan
from benchctl.sweeps.points import SCALES, Point
from benchctl.tui.widgets.lines import Line, Lines, fit, set_titles
from benchctl.tui.widgets.listing import Listing
from benchctl.tui.widgets.plot import Series, draw_plot

_TONES = {"pass": "ok", "fail": "error bold"}


class PointTable(Listing):
    follows = True

    def __init__(self) -> None:
        super().__init__()
        self._points: Sequence[Point] = ()
        set_titles(self, "Out Code    Nominal     Measured    Error")

    def show(self, points: Sequence[Point], total: int) -> None:
        self._points = points
        set_titles(self, subtitle=f"{len(points)} of {total}")
        self.move_to(None)

    @property
    def row_count(self) -> int:
        return len(self._points)

    def row(self, index: int, width: int) -> Line:
        point = self._points[index]
        if "not monotonic" in point.note:
            return [
                (
                    fit(point.line()[:-4] + ("FAIL" if point.verdict == "fail" else "dip"), width),
                    "warn",
                )
            ]
        return [(fit(point.line(), width), _TONES.get(point.verdict or "", "plain"))]


class SweepPlot(Lines):
    def __init__(self) -> None:
        super().__init__("box")
        self._plan: SweepPlan | None = None
        self._points: Sequence[Point] = ()
        set_titles(self, "Measured by nominal")

    def show(self, plan: SweepPlan, points: Sequence[Point]) -> None:
        self._plan, self._points = plan, points
        set_titles(
            self, subtitle="simulated" if any(p.simulated for p in points) else "· is nominal"
        )
        self.redraw()

    def draw(self, width: int, height: int) -> list[Line]:
        if self._plan is None:
            return []
        unit = self._plan.targets[0].point.unit
        nominals = {target.point.nominal for target in self._plan.targets}
        low, top, scale = min(nominals), max(*nominals, 1), SCALES[unit]
        span = max(top - low, 1)
        series = [
            Series(
                "·", "faint", [((nominal - low) / span, nominal / scale) for nominal in nominals]
            )
        ]
        series += [
            Series(
                "X" if p.verdict == "fail" else p.output[-1],
                _TONES.get(p.verdict or "", "accent"),
                [((p.nominal - low) / span, p.measured / scale)],
            )
            for p in sorted(self._points, key=lambda point: point.verdict == "fail")
            if p.measured is not None
        ]
        return draw_plot(
            series, top / scale, (f"{low / scale:g}", f"{top / scale:g} {unit}"), width, height
        )
