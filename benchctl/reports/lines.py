"""Each run's results as lines of a datasheet's table. A status is copied, never worked out."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from benchctl.base.quantities import MILLI, ONE, with_uncertainty
from benchctl.base.text import count
from benchctl.measure.characterise.row_result import SCALES as ROW_SCALES
from benchctl.measure.characterise.row_result import RowResult
from benchctl.measure.code_sweep.findings import CodeJudgement
from benchctl.measure.code_sweep.point import SCALES, Point
from benchctl.measure.leads import WOULD_SETTLE
from benchctl.measure.verdict import WORKING_PERCENT
from benchctl.measure.vin_sweep.curve import RATIOS, VinRun, hysteresis_nv
from benchctl.reports.labels import grouped
from benchctl.reports.runs import CodeRun, DatasheetRun, Run, SupplyRun

NOT_MEASURED, NOT_JUDGED, UNREAD = "not measured", "not judged", "unread"
_WORSE = {"shutdown": 1, "sleep": 1, "quiescent": 1, "total_output": -1}


class Parameter(NamedTuple):
    """What must be equal for two boards' lines to be compared."""

    name: str
    conditions: str
    unit: str
    minimum: float | None = None
    typical: float | None = None
    maximum: float | None = None


@dataclass(frozen=True)
class Line:
    parameter: Parameter
    measured: float | None
    status: str
    remark: str = ""  # the reason for the status
    basis: str = ""  # what `measured` rests on
    needs: str = ""
    worse: int = 0  # 1 if more is worse, -1 if less is, and 0 if either may be
    shown: str = ""  # `measured` with its uncertainty, where that is known


def lines_of(run: Run) -> list[Line]:
    if isinstance(run, DatasheetRun):
        rows = [_row_line(row) for row in run.judgement.results if row.status != "taken"]
        curves = [line for curve in run.curves for line in lines_of(curve)]
        # A curve's failure is in the rows already, unless its file has changed since.
        shown = ("flagged",) if run.judgement.verdict == "FAIL" else ("flagged", "fail")
        return rows + [line for line in curves if line.status in shown]
    if isinstance(run, CodeRun):
        return list(_code_lines(run.judgement))
    return list(_mode_lines(run.sweep)) if isinstance(run, SupplyRun) else []


def _row_line(row: RowResult) -> Line:
    if row.file:  # a curve, whose count of points is no measurement
        return Line(
            Parameter(row.name, row.conditions, ""), None, row.status, row.remark, "", row.needs
        )
    values = (row.minimum, row.typical, row.maximum, row.measured)
    low, typical, high, measured = (None if v is None else v / ROW_SCALES[row.unit] for v in values)
    parameter = Parameter(row.name, row.conditions, row.unit_text, low, typical, high)
    remark = "" if row.remark == f"needs {row.needs}" else row.remark  # its column says that
    worse, shown = _WORSE.get(row.kind, 0), row.measured_text if row.uncertainty else ""
    status, remark = ("works", "") if row.only_works else (row.status, remark)
    return Line(parameter, measured, status, remark, row.basis, row.needs, worse, shown)


def _code_lines(judgement: CodeJudgement) -> Iterator[Line]:
    for points in grouped(judgement.not_working, _trace).values():
        worst = max(points, key=lambda point: abs((point.measured or 0) - point.nominal))
        yield Line(
            Parameter(f"Working check, {worst.output}", _at([worst]), worst.unit),
            (worst.measured or 0) / SCALES[worst.unit],
            "fail",
            f"{count(len(points), 'reading')} over {WORKING_PERCENT}% from nominal, "
            "which is not a datasheet limit",
        )
    for points in grouped((p for p in judgement.points if p.nominal), _trace).values():
        limited = [point for point in points if point.limit is not None]
        for alike in grouped(limited or points, lambda point: point.limit).values():
            yield _accuracy_line(alike)
    yield from _matching_lines(judgement)
    for points in grouped(judgement.not_monotonic, _trace).values():
        parameter = Parameter(f"Steps, {points[0].output}", _at(points), "")
        yield Line(parameter, None, "flagged", f"{count(len(points), 'step')} not monotonic")
    if judgement.unread:
        remark = f"{count(judgement.unread, 'point')} with no reading"
        yield Line(Parameter("Planned points", "", ""), None, UNREAD, remark)


def _trace(point: Point) -> tuple[str, str, str]:
    return point.output, point.control, point.settings


def _accuracy_line(points: Sequence[Point]) -> Line:
    # A failure comes first, then any reading, then the largest error.
    worst = max(
        points,
        key=lambda p: (p.verdict == "fail", p.measured is not None, abs(p.error_percent or 0)),
    )
    what = "Current" if worst.unit == "mA" else "Voltage"
    parameter = _within(f"{what} accuracy, {worst.output}", _at(points), worst.limit)
    if worst.measured is None:
        return Line(parameter, None, UNREAD)
    remark = worst.withheld if worst.limit is None else "marginal" if worst.marginal else ""
    basis = f"read {worst.measured_text} {worst.unit}"
    if len(points) > 1:
        basis = f"worst at {_at([worst])}, which {basis}"
    status = NOT_JUDGED if worst.limit is None else worst.verdict or NOT_JUDGED
    percent = round(100 * ONE * (worst.measured - worst.nominal) / worst.nominal)
    doubt = round(100 * ONE * (worst.uncertainty or 0) / worst.nominal)
    shown = with_uncertainty(percent, doubt, ONE) if doubt else ""
    return Line(parameter, worst.error_percent, status, remark, basis, shown=shown)


def _matching_lines(judgement: CodeJudgement) -> Iterator[Line]:
    shown = [matching for matching in judgement.matchings if matching.verdict]
    groups = grouped(shown or judgement.matchings, lambda m: (m.limit, m.points[0].settings))
    for (limit, _), alike in groups.items():
        worst = max(alike, key=lambda matching: (matching.verdict == "fail", matching.percent))
        name = f"Current matching, {len(worst.outputs)} LEDs"
        parameter = _within(name, _at([matching.points[0] for matching in alike]), limit)
        basis = f"worst at {_at(worst.points[:1])}" if len(alike) > 1 else ""
        yield Line(parameter, worst.percent, worst.verdict or NOT_JUDGED, basis=basis)


def _within(name: str, conditions: str, limit: int | None) -> Parameter:
    if limit is None:
        return Parameter(name, conditions, "%")
    return Parameter(name, conditions, "%", -limit / ONE, None, limit / ONE)


def _at(points: Sequence[Point]) -> str:
    first, nominals = points[0], [point.nominal for point in points]
    ends = dict.fromkeys(map(first.text, (min(nominals), max(nominals))))
    return f"{' to '.join(ends)} {first.unit}"


def _mode_lines(sweep: VinRun) -> Iterator[Line]:
    for change in sweep.transitions:
        name = f"Mode change, {change.from_ratio:g}x to {change.to_ratio:g}x"
        parameter = Parameter(name, f"VIN {change.direction}", "V")
        basis = f"at the supply. {WOULD_SETTLE}" if change.drop_nv is None else ""
        shown = with_uncertainty(change.vin_nv, change.within_nv, ONE)
        yield Line(parameter, change.vin_nv / ONE, NOT_JUDGED, basis=basis, shown=shown)
    for ratio, gap_nv in hysteresis_nv(sweep.transitions).items():
        name = f"Hysteresis, {ratio:g}x and {RATIOS[RATIOS.index(ratio) + 1]:g}x"
        within_nv = sum(each.within_nv for each in sweep.transitions if each.crosses(ratio))
        parameter = Parameter(name, "rising less falling", "mV")
        shown = with_uncertainty(gap_nv, within_nv, MILLI)
        yield Line(parameter, gap_nv / MILLI, NOT_JUDGED, shown=shown)
