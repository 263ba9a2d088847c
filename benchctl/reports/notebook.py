"""A notebook's part of a page: its table, its plots and its remarks."""

from collections.abc import Iterator

from benchctl.measure.notebook.comparison import ORDER, Graph
from benchctl.measure.notebook.note import TYPED, Note
from benchctl.reports.labels import brief
from benchctl.reports.markup import (
    Html,
    TableColumn,
    joined,
    number_columns,
    simulated_notice,
    table,
    tag,
    with_note,
)
from benchctl.reports.plots import Chart, Trace
from benchctl.reports.runs import NotebookRun


def heading(run: NotebookRun) -> Iterator[Html]:
    common = run.comparison.common
    held = "; ".join(f"{n}={v}" for n, v in common.items() if v and n not in ("chip", "board"))
    yield tag("h2", f"{run.labels.chip} notebook: {run.name}")
    yield tag("p", f"Throughout: {brief(held)}" if held else "", style="under")


def charts(run: NotebookRun) -> list[Chart]:
    return [_chart(run, graph) for graph in run.comparison.graphs()]


def notes_table(run: NotebookRun) -> Html:
    comparison = run.comparison
    columns = [
        *number_columns("#"),
        TableColumn("Time", "unit"),
        *number_columns(*comparison.names),
        TableColumn("Reading", "number measured"),
        *number_columns("Nominal", "Off by"),
        TableColumn("Remark"),
    ]
    rows = (
        [str(number), note.time.replace("T", " ")[:19], *settings, *_cells(note)]
        for number, (note, settings) in enumerate(zip(run.notes, comparison.rows, strict=True), 1)
    )
    return table(columns, rows, simulated_notice(n.simulated for n in run.notes if n.chip))


def _cells(note: Note) -> list[str]:
    meter = "" if note.source == TYPED else f"{note.source} meter"
    own = (f"{name}: {text}" for name, text in note.own_cells.items())
    history = "struck out" * note.struck, f"corrected from {note.was}" if note.was else ""
    reading, remark = (
        tag("s", text) if note.struck else joined([text]) for text in (note.reading, note.remark)
    )
    return [
        with_note(reading, meter),
        with_note(note.quantity(note.expected), note.expected_for),
        with_note(note.error_text, "far off" * note.far_off),
        with_note(remark, "; ".join(filter(None, (*history, *own)))),
    ]


def _chart(run: NotebookRun, graph: Graph) -> Chart:
    labels = run.labels._replace(simulated="simulated" * graph.simulated)
    traces = [Trace(labels._replace(settings=name), "", line) for name, line in graph.lines.items()]
    x_label = "Note" if graph.x_name == ORDER else f"{graph.x_name} ({graph.x_unit})"
    return Chart(graph.title, x_label, f"Reading ({graph.unit})", traces)
