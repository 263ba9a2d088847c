"""The plain tables: runs, boards, the set-up, and every reading."""

from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

from benchctl.base.grouping import grouped
from benchctl.base.quantities import number
from benchctl.measure.conditions import brief
from benchctl.measure.derive import DERIVED
from benchctl.measure.measurement import Measurement
from benchctl.measure.result import LED_VF, OPERATOR, SETTINGS, VERSION, WORST_FIRST, Result
from benchctl.measure.retests import FAILED, UNFINISHED, UNJUDGED, outcome
from benchctl.measure.verdict import standing
from benchctl.measure.wording import (
    against,
    error_text,
    exact_text,
    figure_text,
    name_of,
    scale_of,
    unit_text,
    whose_limit,
)
from benchctl.reports.grid import Grid, GridRow
from benchctl.reports.labels import in_order, labels_of
from benchctl.reports.margins import Found
from benchctl.reports.markup import (
    Html,
    TableColumn,
    folded,
    joined,
    number_columns,
    result,
    simulated_notice,
    table,
    tag,
    with_note,
)
from benchctl.reports.sheet import sheet

Facts = dict[str, dict[str, list[Result]]]  # by heading: each thing stated, and by which runs
MOST_NAMED = 10
_LAST = (SETTINGS, VERSION)
_OUTCOME_STYLES = {FAILED: "fail", UNFINISHED: "incomplete", UNJUDGED: "incomplete"}
_WORDS = {"fail": "FAIL", "pass": "pass", "flagged": "far off"}


def some_of(names: Sequence[str], between: str = ", ") -> str:
    more = len(names) - MOST_NAMED
    return between.join(names[:MOST_NAMED]) + (f" and {more} more" if more > 0 else "")


def verdicts(runs: Sequence[Result]) -> Html:
    """Runs that found the same share a row, which keeps a large lot short."""
    ordered = sorted(runs, key=lambda run: WORST_FIRST.index(run.verdict))
    groups = grouped(ordered, lambda run: (run.verdict, run.details(), " ".join(run.all_remarks)))
    rows = (
        (", ".join(run.name for run in same), result(verdict), with_note(found, remarks))
        for (verdict, found, remarks), same in groups.items()
    )
    columns = TableColumn("Runs", "names"), TableColumn("Verdict", "unit"), TableColumn("Findings")
    return table(columns, rows, simulated_notice(run.simulated for run in runs))


def boards(runs: Sequence[Result]) -> Html:
    """A row a board, with every run that it has had."""

    def line(run: Result) -> Html:
        when = run.began[:19].replace("T", " ")
        made = (when, dict(run.facts).get(OPERATOR), Path(run.at.path).name)
        comments = (tag("div", tag("i", comment)) for comment in run.comments)
        summary = with_note(run.summary(), ", ".join(filter(None, made)))
        return tag("div", summary, *comments, style="fact")

    def row(run: Result) -> list[str]:
        word = tag("b", outcome(run), style=_OUTCOME_STYLES.get(outcome(run), "pass"))
        return [run.name, word, joined(map(line, (*(run.earlier or ()), run)))]

    columns = TableColumn("Board"), TableColumn("Result", "unit"), TableColumn("Runs, oldest first")
    return table(columns, map(row, runs), simulated_notice(run.simulated for run in runs))


def faults(runs: Sequence[Result]) -> Iterator[Html]:
    """A row for each output that has failed on any board, in any run. The commonest comes first."""
    failed = [
        Found(run, line)
        for run in runs
        for each in (*(run.earlier or ()), run)
        for line in each.measurements
        if standing(line) == "fail"
    ]

    def row(name: str, found: list[Found]) -> list[str]:
        ever = list(dict.fromkeys(each.run for each in found))
        still = list(dict.fromkeys(run for run, line in found if line in run.measurements))
        first = found[0].line
        seen = first.basis
        if first.limit.exists:
            seen += f" ({whose_limit(first)}: {against(first)} {unit_text(first)})"
        return [
            name,
            with_note(str(len(ever)), some_of([run.name for run in ever])),
            with_note(str(len(still)), some_of([run.name for run in still])),
            with_note(seen, first.why),
        ]

    by_output = grouped(failed, lambda each: name_of(each.line))
    ordered = sorted(by_output.items(), key=lambda each: -len({found.run for found in each[1]}))
    heads = [
        TableColumn(name, "short") for name in ("Output", "Boards that failed", "Still failing")
    ]
    notice = simulated_notice(run.simulated for run in runs)
    if ordered:
        yield table(
            [*heads, TableColumn("As first seen")], (row(*each) for each in ordered), notice
        )


def facts_of(runs: Sequence[Result]) -> Facts:
    facts: Facts = {}
    for run in runs:
        at = labels_of(run)
        stated = ("VIN", at.vin), ("Temperature", at.temperature), ("LDO load", at.load)
        of_curves = [f for curve in run.curves for f in curve.facts if f[0] in (SETTINGS, LED_VF)]
        for heading, text in dict.fromkeys((*stated, *run.facts, *of_curves)):
            if text:
                facts.setdefault(heading, {}).setdefault(text, []).append(run)
    return facts


def set_up(runs: Sequence[Result], facts: Facts) -> Html:
    of_kind = Counter(run.kind for run in runs)

    def whose(stating: list[Result]) -> str:
        """Name the runs that state something. Nothing, if it holds for every run of their kind."""
        alike = sum(of_kind[kind] for kind in {run.kind for run in stating})
        return "" if len(stating) == alike else some_of([run.name for run in stating])

    def stated(texts: dict[str, list[Result]]) -> Html:
        ordered = sorted(texts, key=in_order)
        if len(texts) > MOST_NAMED:
            return joined([some_of(ordered, " · ")])
        return joined(tag("div", with_note(t, whose(texts[t])), style="fact") for t in ordered)

    headings = sorted(facts, key=lambda heading: heading in _LAST)
    same = grouped(headings, lambda heading: stated(facts[heading]))  # one instrument, many roles
    rows = [(", ".join(alike), cell) for cell, alike in same.items()]
    notice = simulated_notice(run.simulated for run in runs)
    return table((TableColumn("Item", "parameter"), TableColumn("As recorded")), rows, notice)


def readings(run: Result, lines: Sequence[Found], with_curves: bool) -> Iterator[Html]:
    """What the tables above sum up. `lines` are its own, where they show it only in a lot."""
    taken = [each for each in lines if standing(each.line) != "not measured"]
    tables = list(sheet(taken)) if taken else []
    curves = run.curves if with_curves else []
    for each in (*curves, run):
        if untitled := [reading for reading in each.measurements if not reading.title]:
            tables += every_reading(Grid(untitled), is_timed=False)
    if tables:
        yield folded(f"All readings of {run.name}", *tables)


def every_reading(grid: Grid, is_timed: bool) -> list[Html]:
    """The conditions that all share, and then the table."""
    common = (f"{n}={v}" for n, v in grid.common.items() if v and n not in ("chip", "board"))
    held = brief("; ".join(common))
    heads = [
        name if name.endswith(unit) else f"{name.replace('_', ' ')} ({unit})"
        for name, unit in grid.units.items()
    ]
    columns = [
        *([*number_columns("#"), TableColumn("Time", "unit")] if is_timed else []),
        *number_columns(*grid.conditions),
        *(TableColumn(head, "number measured" if is_timed else "number") for head in heads),
        TableColumn("Note", "conditions"),
    ]

    def cells(row: GridRow) -> list[str]:
        time = row.measurements[0].time.replace("T", " ")[:19]
        figures = ((row.figures.get(name), unit) for name, unit in grid.units.items())
        return [
            *([str(row.place + 1), time] if is_timed else []),
            *row.conditions,
            *(_reading_cell(each, unit) if each else "" for each, unit in figures),
            _note_cell(row.measurements),
        ]

    simulated = (each.simulated for row in grid.rows for each in row.measurements if each.at.chip)
    return [
        tag("p", f"Throughout: {held}" if held else "", style="under"),
        table(columns, map(cells, grid.rows), simulated_notice(simulated)),
    ]


def _reading_cell(reading: Measurement, unit: str) -> str:
    """`unit` is its column's."""
    if reading.value is None:
        return reading.why
    if reading.source == DERIVED:
        text = figure_text(reading.value, reading.unit)
    else:
        text = exact_text(reading)
    if not (reading.measure and reading.unit == unit):
        text += f" {reading.unit}"
    error = error_text(reading)
    if error and not reading.level:
        error += f" from {number(reading.nominal or 0, scale_of(reading.unit))}"
    below = " ".join(filter(None, (error, _WORDS.get(standing(reading)))))
    return with_note(tag("s", text) if reading.is_struck else text, below)


def _note_cell(point: Sequence[Measurement]) -> str:
    notes = "; ".join(dict.fromkeys(each.note for each in point if each.note))
    history = list(dict.fromkeys(each.basis for each in point if each.basis))
    if all(each.is_struck for each in point):
        return with_note(tag("s", notes), "; ".join(("struck out", *history)))
    return with_note(notes, "; ".join(history))
