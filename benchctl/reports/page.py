"""Result files as one self-contained HTML page."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from html import escape
from pathlib import Path

from benchctl.base.quantities import ONE, format_quantity, number
from benchctl.reports.runs import Run
from benchctl.reports.svgplot import Series, plot
from benchctl.sweeps.judge import judge
from benchctl.sweeps.points import SCALES, WORKING_PERCENT, Point

METHOD = (
    "Error is (measured - nominal) / nominal. Matching is (max - min) / (max + min) over the LEDs. "
    "A limit is the datasheet's or the board's profile's. The working check is benchctl's own: a "
    "reading fails it when more than 25% and more than 0.1 mA or 50 mV from nominal. "
    "A supply or temperature that is not stated is taken to be the datasheet's."
)


def render(runs: Sequence[Run], title: str = "", operator: str = "") -> str:
    chips = ", ".join(dict.fromkeys(run.points[0].chip.upper() for run in runs))
    title = title or f"{chips} characterisation"
    body = [f"<h1>{escape(title)}</h1>"]
    if operator:
        body.append(f"<p>Operator: {escape(operator)}</p>")
    if any(point.simulated for run in runs for point in run.points):
        body.append(
            '<p class="simulated">SIMULATED: runs marked so below measured no real part.</p>'
        )
    heads = (
        "Board",
        "Chip",
        "Outputs",
        "Conditions",
        "Other settings",
        "Meter",
        "Date",
        "Version",
        "Result",
    )
    body += ['<h2 id="conditions">Conditions</h2>', _table(heads, map(_conditions, runs))]
    sections: dict[tuple[str, str], list[Run]] = defaultdict(list)
    for run in runs:
        for unit in SCALES:
            if points := [point for point in run.points if point.unit == unit]:
                sections[points[0].chip, unit].append(Run(run.name, judge(points)))
    for (chip, unit), alike in sections.items():
        what = "LED current" if unit == "mA" else "LDO voltage"
        body += [f"<h2>{escape(chip.upper())} {what}</h2>", _plots(alike, unit), _checks(alike)]
        body += map(_readings, alike)
    style = Path(__file__).with_name("report.css").read_text(encoding="utf-8")
    return "\n".join(
        [
            '<!doctype html><html lang="en"><meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f"<title>{escape(title)}</title><style>{style}</style>",
            *body,
            f'<p class="method">{METHOD}</p></html>\n',
        ]
    )


def _table(heads: Iterable[str], rows: Iterable[Iterable[str]]) -> str:
    def cell(text: str) -> str:
        word = text.split(":")[0].lower()
        return (
            f'<td class="{word}">{escape(text)}</td>'
            if word in ("pass", "fail")
            else f"<td>{escape(text)}</td>"
        )

    head = "".join(f"<th>{escape(text)}</th>" for text in heads)
    lines = "\n".join(f"<tr>{''.join(map(cell, row))}</tr>" for row in rows)
    return f"<table><tr>{head}</tr>\n{lines}</table>"


def _conditions(run: Run) -> list[str]:
    def distinct(texts: Iterable[str]) -> str:
        return ", ".join(sorted(set(texts) - {""})) or "not stated"

    first = run.points[0].conditions
    stated = (
        ("VIN", first.supply_nv, "V"),
        ("at", first.temperature_nc, "C"),
        ("load", first.load_na, "A"),
    )
    return [
        run.name,
        first.chip.upper(),
        f"{distinct(p.output for p in run.points)} by {distinct(p.control for p in run.points)}",
        ", ".join(
            f"{name} {format_quantity(value, unit)}"
            for name, value, unit in stated
            if value is not None
        )
        or "not stated",
        distinct(point.settings for point in run.points),
        distinct(point.meter for point in run.points),
        distinct(point.time.replace("T", " ").split(" ")[0] for point in run.points),
        distinct(point.version for point in run.points),
        " ".join([f"{run.judgement.summary()}.", *run.remarks()]),
    ]


def _plots(runs: list[Run], unit: str) -> str:
    scale = SCALES[unit]
    measured, errors, legend = [], [], []
    for place, run in enumerate(runs):
        outputs: dict[str, list[Point]] = defaultdict(list)
        for point in run.points:
            if point.measured is not None:
                outputs[point.output].append(point)
        for index, (output, points) in enumerate(outputs.items()):
            # With several boards the colour tells the board, and the dash the output.
            style = (place, index) if len(runs) > 1 else (index, 0)
            values = [(p.nominal / scale, (p.measured or 0) / scale) for p in points]
            measured.append(Series(values, *style))
            errors.append(
                Series(
                    [(p.nominal / scale, p.error_percent or 0) for p in points if p.nominal], *style
                )
            )
            name = f"{run.name} {output}" + (" (simulated)" if points[0].simulated else "")
            legend.append(f"<span>{measured[-1].swatch()} {escape(name)}</span>")
    judged = {(p.nominal / scale, p.limit / ONE) for run in runs for p in run.points if p.limit}
    limits = [(x, sign * y) for x, y in sorted(judged) for sign in (1, -1)]
    if limits:
        legend.append(
            '<span><svg width="14" height="10"><path class="limit" d="M0 5h14"/></svg> limit</span>'
        )
    left = plot(measured, f"nominal ({unit})", f"measured ({unit})")
    right = plot(errors, f"nominal ({unit})", "error (%)", limits)
    return f'<div class="plots">{left}{right}</div><p class="legend">{" ".join(legend)}</p>'


def _limit(nano_percent: int | None) -> str:
    return "" if nano_percent is None else f"±{number(nano_percent, ONE)}%"


def _checks(runs: list[Run]) -> str:
    rows = []
    for run in runs:
        for p in run.points:
            at = f"{p.text(p.nominal)} {p.unit}"
            if p.working is False:
                found, limit = f"{p.text(p.measured)} {p.unit}", f"±{WORKING_PERCENT}%"
                rows.append([run.name, f"{p.output} working", at, found, limit, "fail"])
            if p.limit is not None:
                verdict = p.limit_verdict or "no reading"
                rows.append(
                    [run.name, f"{p.output} accuracy", at, p.error_text, _limit(p.limit), verdict]
                )
        for m in run.judgement.matchings:
            if m.verdict:
                at = f"{m.points[0].text(m.points[0].nominal)} mA"
                rows.append(
                    [run.name, "matching", at, f"{m.percent:.2f}%", _limit(m.limit), m.verdict]
                )
        for p in run.judgement.not_monotonic:
            at = f"{p.text(p.nominal)} {p.unit}"
            rows.append([run.name, f"{p.output} step", at, "not monotonic", "", "flagged"])
    if not rows:
        return "<p>No limit applies at these conditions, so there is no verdict.</p>"
    return "<h3>Limits and verdicts</h3>" + _table(
        ("Board", "Check", "At", "Found", "Limit", "Verdict"), rows
    )


def _readings(run: Run) -> str:
    unit = run.points[0].unit
    matched = {p: f"{m.percent:.2f}%" for m in run.judgement.matchings for p in m.points}
    heads = "Output", "Code", f"Nominal ({unit})", f"Measured ({unit})", "Error", "Matching"
    rows = (
        (p.output, f"{p.code:02X}h", p.text(p.nominal), p.text(p.measured), p.error_text)
        + (matched.get(p, ""), p.verdict or "", p.note)
        for p in run.points
    )
    table = _table((*heads, "Verdict", "Note"), rows)
    return f"<details><summary>All readings of {escape(run.name)}</summary>{table}</details>"
