"""The tables that are laid out like a datasheet's: of one board, of several, and of two runs."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from statistics import fmean, stdev
from typing import NamedTuple

from benchctl.base.text import count
from benchctl.reports.labels import differences, grouped
from benchctl.reports.lines import NOT_JUDGED, NOT_MEASURED, UNREAD, Line, Parameter, lines_of
from benchctl.reports.markup import (
    Html,
    TableColumn,
    number_columns,
    result,
    simulated_notice,
    table,
    tag,
    with_note,
)
from benchctl.reports.runs import Run

SHORT_REMARK = 24
# Worst first: where boards differ, the table shows the worst.
_WORDS = {
    "fail": "FAIL",
    UNREAD: "No reading",
    "flagged": "Flagged",
    NOT_JUDGED: "Not judged",
    "typical": "Compared",
    "works": "Works",
    "pass": "Pass",
}
_PARAMETER = [TableColumn("Parameter", "parameter"), TableColumn("Conditions", "conditions")]
_LIMITS = number_columns("Min", "Typ", "Max")
_ENDING = [TableColumn("Unit", "unit"), TableColumn("Result", "result")]


class _Found(NamedTuple):
    run: Run
    line: Line


def sheet(runs: Sequence[Run]) -> Iterator[Html]:
    """Of runs at the same conditions: what was measured, and then what was not."""
    found = [_Found(run, line) for run in runs for line in lines_of(run)]
    notice = simulated_notice(run.simulated for run in runs)
    taken = [each for each in found if each.line.status != NOT_MEASURED]
    if taken and len(runs) == 1:
        columns = [*_PARAMETER, *_LIMITS, TableColumn("Measured", "number measured"), *_ENDING]
        yield table(columns, (_alone(each.line) for each in taken), notice)
    elif taken:
        spread = number_columns("σ", with_note("Lowest", "highest"), "Worst")
        pooled = [TableColumn("Mean", "number measured"), *spread]
        groups = grouped(taken, lambda each: each.line.parameter)
        rows = (_pooled(parameter, group, len(runs)) for parameter, group in groups.items())
        yield table([*_PARAMETER, *_LIMITS, *pooled, *_ENDING], rows, notice)
    left = [each.line for each in found if each.line.status == NOT_MEASURED]
    if left:
        yield tag("h3", "Not measured")
        columns = [
            *_PARAMETER,
            *_LIMITS,
            TableColumn("Unit", "unit"),
            TableColumn("Would need", "needs"),
        ]
        times = Counter((line.parameter, line.needs, line.remark) for line in left)
        unmeasured = (_unmeasured(*key, boards, len(runs)) for key, boards in times.items())
        yield table(columns, unmeasured, notice)


def difference(first: Run, second: Run) -> Iterator[Html]:
    """Limits may differ between the two, so lines are paired by what was measured."""

    def values(run: Run) -> dict[tuple[str, str, str], float]:
        lines = lines_of(run)
        return {line.parameter[:3]: line.measured for line in lines if line.measured is not None}

    before, after = values(first), values(second)
    rows = [
        [*key[:2], figure(value), figure(after[key]), _signed(after[key] - value), key[2]]
        for key, value in before.items()
        if key in after
    ]
    if rows:
        a, b = (text or "not stated" for text in differences([first.labels, second.labels]))
        heads = with_note("A", a), with_note("B", b), "B − A"
        columns = [*_PARAMETER, *number_columns(*heads), TableColumn("Unit", "unit")]
        yield tag("h3", "Difference between the two runs")
        yield table(columns, rows, simulated_notice([first.simulated, second.simulated]))


def figure(value: float | None, digits: int = 4) -> str:
    """Three decimals at most, and `digits` significant figures."""
    if value is None:
        return ""
    rounded = float(f"{round(value, 3) + 0:.{digits}g}")  # adding 0 takes the sign off -0.0
    return f"{rounded:.10g}".replace("-", "−")


def _measured(line: Line) -> str:
    """In full, if rounding would put a failure on its limit and no uncertainty says so."""
    if line.shown:
        return line.shown.replace("-", "−").replace(" ", "\N{NO-BREAK SPACE}")
    text, limits = figure(line.measured), (line.parameter.minimum, line.parameter.maximum)
    if text and line.status == "fail" and text in map(figure, limits):
        return f"{line.measured:.10g}".replace("-", "−")
    return text


def _signed(value: float) -> str:
    return f"+{figure(value)}" if round(value, 3) > 0 else figure(value)


def _described(parameter: Parameter, basis: str = "") -> list[str]:
    """The cells that the datasheet has too."""
    typical = figure(parameter.typical)
    if typical and parameter.unit == "%":  # a spread to either side
        typical = f"±{typical}"
    conditions = with_note(_unbroken(parameter.conditions), _unbroken(basis))
    return [
        parameter.name,
        conditions,
        figure(parameter.minimum),
        typical,
        figure(parameter.maximum),
    ]


def _unbroken(text: str) -> str:
    """A number stays on one line with its unit."""
    return re.sub(r"(?<=\d) (?=[µumk]?[VAΩ]\b|°C)", "\N{NO-BREAK SPACE}", text)


def _alone(line: Line) -> list[str]:
    basis, remark = _placed(line.basis, line.remark)
    outcome = with_note(result(_WORDS[line.status]), remark)
    return [*_described(line.parameter, basis), _measured(line), line.parameter.unit, outcome]


def _pooled(parameter: Parameter, found: Sequence[_Found], run_count: int) -> list[str]:
    statuses = Counter(each.line.status for each in found)
    status = next(status for status in _WORDS if statuses[status])
    values = [each.line.measured for each in found if each.line.measured is not None]
    mean = fmean(values or [0])
    run, worst = max(found, key=lambda each: _badness(each.line, mean))
    told = (
        worst if worst.status == status else next(f.line for f in found if f.line.status == status)
    )
    basis, remark = _placed(worst.basis, "" if status == "typical" else told.remark)
    value, sign, doubt = _measured(worst).partition("±")
    how_many = f"{statuses[status]} of {max(run_count, len(found))}"
    return [
        *_described(parameter, basis),
        *([figure(mean), figure(stdev(values), 2)] if len(values) > 1 else ["", ""]),
        with_note(figure(min(values)), figure(max(values))) if len(values) > 1 else "",
        with_note(value.strip(), f"{sign}{doubt} {run.labels.board}".strip()),
        parameter.unit,
        with_note(result(_WORDS[status]), "; ".join(filter(None, (how_many, remark)))),
    ]


def _placed(basis: str, remark: str) -> tuple[str, str]:
    """A remark too long for the last column goes with the basis, where there is room."""
    if len(remark) <= SHORT_REMARK:
        return basis, remark
    return "; ".join(filter(None, (basis, remark))), ""


def _badness(line: Line, mean: float) -> tuple[bool, bool, float]:
    """A failure; else nearest to a limit; else the worse way; else furthest from typical."""
    value, (_, _, unit, low, typical, high) = line.measured, line.parameter
    if value is None:
        return line.status == "fail", False, 0
    beyond = ([] if low is None else [low - value]) + ([] if high is None else [value - high])
    centre = 0 if unit == "%" else mean if typical is None else typical
    return (
        line.status == "fail",
        True,
        max(beyond, default=line.worse * value or abs(value - centre)),
    )


def _unmeasured(parameter: Parameter, needs: str, why: str, boards: int, total: int) -> list[str]:
    some = f"{boards} of {count(total, 'board')}" if boards < total else ""
    if why.startswith("needs ") or not needs:  # what this bench lacks, not all that the row takes
        needs, why = why.removeprefix("needs "), ""
    need = with_note(_unbroken(needs), "; ".join(filter(None, (why, some))))
    return [*_described(parameter), parameter.unit, need]
