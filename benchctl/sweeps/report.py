"""Result files as one self-contained HTML page."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from html import escape
from pathlib import Path

from benchctl.base.errors import InputError
from benchctl.base.quantities import ONE, number
from benchctl.base.text import plain
from benchctl.sweeps.judge import matchings, not_monotonic, summary
from benchctl.sweeps.points import SCALES, Point
from benchctl.sweeps.resultreader import read_results
from benchctl.sweeps.svgplot import Series, plot

METHOD = (
    "Error is (measured - nominal) / nominal. Matching is (max - min) / (max + min) over the LEDs. "
    "A verdict is given only where the datasheet or the board's profile sets a limit. "
    "A supply that is not stated is taken to be the datasheet's."
)


@dataclass(frozen=True)
class Run:
    """One board's readings of currents, or of voltages, at one supply."""

    name: str
    points: list[Point]


def load_runs(paths: Sequence[Path]) -> list[Run]:
    runs: list[Run] = []
    latest: dict[tuple[object, ...], Run] = {}
    names: Counter[str] = Counter()
    for path in paths:
        groups: dict[tuple[object, ...], list[Point]] = defaultdict(list)
        for point in read_results(path):
            groups[point.chip, point.serial, point.supply_nv, point.unit, point.simulated].append(
                point
            )
        if not groups:
            raise InputError(f"{path} has a header but no readings. Run the sweep first.")
        for conditions, points in groups.items():
            # One board's sweep may be split over files, and matching needs all of it.
            earlier = latest.get(conditions) if points[0].serial else None
            if earlier and not {p.key for p in earlier.points} & {p.key for p in points}:
                earlier.points.extend(points)
                continue
            name = points[0].serial or plain(path.stem)
            names[name] += 1
            latest[conditions] = Run(f"{name} #{names[name]}" if names[name] > 1 else name, points)
            runs.append(latest[conditions])
    for run in runs:
        run.points.sort(key=lambda point: (point.output, point.nominal))
    return runs


def render(runs: Sequence[Run]) -> str:
    chips = ", ".join(dict.fromkeys(run.points[0].chip.upper() for run in runs))
    body = [f"<h1>{escape(chips)} characterisation</h1>"]
    if any(point.simulated for run in runs for point in run.points):
        body.append(
            '<p class="simulated">SIMULATED: runs marked so below measured no real part.</p>'
        )
    heads = "Board", "Chip", "Outputs", "Supply", "Meter", "Date", "Result"
    body += ['<h2 id="conditions">Conditions</h2>', _table(heads, map(_conditions, runs))]
    sections: dict[tuple[str, str], list[Run]] = defaultdict(list)
    for run in runs:
        sections[run.points[0].chip, run.points[0].unit].append(run)
    for (chip, unit), alike in sections.items():
        what = "LED current" if unit == "mA" else "LDO voltage"
        body += [f"<h2>{escape(chip.upper())} {what}</h2>", _plots(alike, unit), _checks(alike)]
        body += map(_readings, alike)
    style = Path(__file__).with_name("report.css").read_text(encoding="utf-8")
    return "\n".join(
        [
            '<!doctype html><html lang="en"><meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f"<title>{escape(chips)} characterisation</title><style>{style}</style>",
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

    first = run.points[0]
    return [
        run.name,
        first.chip.upper(),
        f"{distinct(p.output for p in run.points)} by {distinct(p.control for p in run.points)}",
        "not stated" if first.supply_nv is None else f"{number(first.supply_nv, ONE)} V",
        distinct(point.meter for point in run.points),
        distinct(point.time.replace("T", " ").split(" ")[0] for point in run.points),
        summary(run.points),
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
            if p.limit is not None:
                at, verdict = f"{p.text(p.nominal)} {p.unit}", p.verdict or "no reading"
                rows.append(
                    [run.name, f"{p.output} accuracy", at, p.error_text, _limit(p.limit), verdict]
                )
        for m in matchings(run.points):
            if m.verdict:
                at = f"{m.points[0].text(m.points[0].nominal)} mA"
                rows.append(
                    [run.name, "matching", at, f"{m.percent:.2f}%", _limit(m.limit), m.verdict]
                )
        for p in not_monotonic(run.points):
            at = f"{p.text(p.nominal)} {p.unit}"
            rows.append([run.name, f"{p.output} step", at, "not monotonic", "", "flagged"])
    if not rows:
        return "<p>No limit applies at these conditions, so there is no verdict.</p>"
    return "<h3>Limits and verdicts</h3>" + _table(
        ("Board", "Check", "At", "Found", "Limit", "Verdict"), rows
    )


def _readings(run: Run) -> str:
    unit = run.points[0].unit
    matched = {m.points[0].nominal: f"{m.percent:.2f}%" for m in matchings(run.points)}
    heads = "Output", "Code", f"Nominal ({unit})", f"Measured ({unit})", "Error", "Matching"
    rows = (
        (p.output, f"{p.code:02X}h", p.text(p.nominal), p.text(p.measured), p.error_text)
        + (matched.get(p.nominal, ""), p.verdict or "", p.note)
        for p in run.points
    )
    table = _table((*heads, "Verdict", "Note"), rows)
    return f"<details><summary>All readings of {escape(run.name)}</summary>{table}</details>"
