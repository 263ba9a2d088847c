"""Runs as one self-contained HTML page: the verdict, the tables, the curves and the set-up."""

import itertools
from collections.abc import Iterator, Sequence
from datetime import date
from pathlib import Path

from benchctl.base.text import count
from benchctl.base.version import VERSION
from benchctl.measure.check.history import RETESTED, first_pass_yield
from benchctl.measure.verdict import Verdict
from benchctl.reports import listings, notebook
from benchctl.reports.curves import plots_of
from benchctl.reports.labels import Labels, grouped, in_order
from benchctl.reports.markup import Html, folded, joined, simulated_notice, tag
from benchctl.reports.plots import Chart
from benchctl.reports.runs import (
    DATE,
    OPERATOR,
    TITLE,
    WORST_FIRST,
    BringUpRun,
    CodeRun,
    DatasheetRun,
    NotebookRun,
    Run,
    SupplyRun,
)
from benchctl.reports.sheet import difference, sheet
from benchctl.reports.sources import BRING_UP, CODES, DATASHEET, NOTEBOOK, SUPPLY

_HEADINGS = {
    DATASHEET: "electrical characteristics",
    CODES: "accuracy and matching",
    SUPPLY: "mode changes",
    BRING_UP: "bring-up",
}
_OUTCOMES = {
    "FAIL": "failed",
    "INCOMPLETE": "incomplete",
    "PASS": "passed",
    "NO VERDICT": "not judged",
}
_LIMITS = (
    "Only a minimum or a maximum is judged, and only at its own conditions; a typical figure is "
    "compared. A limit is the datasheet's or the board's profile's. A supply or temperature that "
    "is not stated is taken to be the datasheet's. An uncertainty counts the scatter of the "
    "readings, and the meters' resolution, offset and known gain error. A figure that is nearer "
    "its limit than that is marginal."
)
_ACCURACY = (
    "Accuracy is (measured − nominal) / nominal. Matching is (max − min) / (max + min) over the "
    "LEDs. The working check is benchctl's own: a reading fails it when more than 25% and more "
    "than 0.1 mA or 50 mV from nominal."
)
_EFFICIENCY = (
    "Pump efficiency is VOUT × IOUT / (VIN × IIN), and backlight efficiency is Σ(VF × IBL) / "
    "(VIN × IIN). A mode change is a step in the ratio of input current to LED current."
)
_NOTEBOOK = (
    "A notebook's readings are held to no limit, and count towards no verdict. A typed reading "
    "does not say where the meter was, so it is compared with the nominal value that it clearly "
    "belongs to, if there is one. A row that is struck out is not plotted."
)
_STATISTICS = (
    "Boards are pooled only at equal conditions. σ is the sample standard deviation. The worst "
    "case is nearest to a limit or furthest beyond it; with no limit, it is the highest supply "
    "current, and otherwise furthest from the typical figure or the mean. The small "
    "print under a row is its worst board's."
)


def render(runs: Sequence[Run], title: str = "", operator: str = "") -> str:
    """A title or an operator that is not given is the one stored with the results, if any."""
    facts = listings.facts_of(runs)
    titles, operators = list(facts.pop(TITLE, ())), list(facts.pop(OPERATOR, ()))
    chips = ", ".join(sorted({chip for run in runs for chip in run.labels.chip.split(", ")}))
    kinds = {run.labels.kind for run in runs}
    what = kinds.pop() if kinds in ({BRING_UP}, {NOTEBOOK}) else "characterisation"
    title = title.strip() or (titles[0] if len(titles) == 1 else f"{chips} {what}")
    days = sorted(facts.pop(DATE, ()))
    head = {
        "Part": chips,
        **_boards(runs),
        OPERATOR: operator.strip() or listings.some_of(operators),
        "Measured": " to ".join(dict.fromkeys(days[:1] + days[-1:])),
        "Report": f"{date.today()}, benchctl {VERSION}",
    }
    pairs = (tag("div", tag("dt", name), tag("dd", text)) for name, text in head.items() if text)
    judged, figure_numbers = (
        [run for run in runs if run.labels.kind != NOTEBOOK],
        itertools.count(1),
    )
    notice = simulated_notice(run.simulated for run in runs)
    body = [
        tag("header", tag("h1", title), tag("dl", *pairs)),
        *([_verdict(judged)] if judged else []),
        *([tag("p", f"{notice}.", style="simulated")] if notice else []),
        *_tables(runs),
        *_curves(runs, figure_numbers),
        *([tag("h2", "Verdict on each run"), listings.verdicts(judged)] if len(judged) > 1 else []),
        *_notebooks(runs, figure_numbers),
        tag("section", tag("h2", "Instruments and settings"), listings.set_up(runs, facts)),
        tag("section", tag("h2", "Method"), *_method(runs), style="method"),
        *_readings(runs),
    ]
    style = Path(__file__).with_name("report.css").read_text(encoding="utf-8")
    return "\n".join(
        [
            '<!doctype html><html lang="en"><head><meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f"{tag('title', title)}<style>{style}</style></head>",
            f"{tag('body', joined(body, chr(10)))}</html>\n",
        ]
    )


def _boards(runs: Sequence[Run]) -> dict[str, str]:
    boards = sorted({run.labels.board for run in runs}, key=in_order)
    if len(boards) == 1:
        return {"Board": boards[0]}
    return {"Boards": ", ".join(boards) if len(boards) <= 4 else str(len(boards))}


def _overall(runs: Sequence[Run]) -> Verdict:
    """The worst. A run with no limit to meet does not count if its board has passed another."""

    def part(run: Run) -> tuple[str, str, bool]:
        return run.labels.board, run.labels.chip, run.simulated

    passed = {part(run) for run in runs if run.verdict == "PASS"}
    counted = (run for run in runs if run.verdict != "NO VERDICT" or part(run) not in passed)
    return min((run.verdict for run in counted), key=WORST_FIRST.index)


def _verdict(runs: Sequence[Run]) -> Html:
    worst = _overall(runs)
    headline: str = worst
    if len(runs) == 1:
        headline, lines = runs[0].deciding.headline, [runs[0].deciding.details()]
        lines += runs[0].remarks()
    else:
        names = {word: [r.name for r in runs if r.verdict == v] for v, word in _OUTCOMES.items()}
        tally = ", ".join(f"{len(each)} {word}" for word, each in names.items() if each)
        lines = [f"{count(len(runs), 'run')}: {tally}"]
        for word in ("failed", "incomplete"):
            if names[word]:
                lines.append(f"{word.capitalize()}: {listings.some_of(names[word])}")
        partial = [run for run in runs if run.deciding.headline != run.verdict]
        for covered, alike in grouped(partial, lambda run: run.deciding.headline).items():
            lines.append(f"{covered}: {listings.some_of([run.name for run in alike])}")
            headline = "PASS, in part" if worst == "PASS" else worst
        lines += _beside_the_verdict(runs)
    found = tag("div", *(tag("p", line) for line in (*lines, *_retests(runs)) if line))
    return tag("div", tag("strong", headline), found, style=f"verdict {worst.split()[0].lower()}")


def _beside_the_verdict(runs: Sequence[Run]) -> list[str]:
    """Which of a lot's runs have more to them than their verdict."""
    doubted = [run.name for run in runs if run.deciding.doubts()]
    warned = [run.name for run in runs if isinstance(run, DatasheetRun) and run.warnings]
    lines = {"Marginal, outside a limit or far from typical": doubted, "With a warning": warned}
    return [f"{what}, as told below: {listings.some_of(n)}" for what, n in lines.items() if n]


def _tables(runs: Sequence[Run]) -> Iterator[Html]:
    for kind, heading in _HEADINGS.items():
        of_kind = [run for run in runs if run.labels.kind == kind]
        for chip, alike in sorted(grouped(of_kind, lambda run: run.labels.chip).items()):
            parts: list[Html] = []
            for conditions, same in grouped(alike, lambda run: run.labels.conditions).items():
                records = [run for run in same if isinstance(run, BringUpRun)]
                if tables := _bring_up_tables(records) if records else list(sheet(same)):
                    parts += [tag("p", _conditions(conditions, same), style="under"), *tables]
            if len(alike) == 2:
                parts += difference(*alike)
            if parts:
                yield from (tag("h2", f"{chip} {heading}"), *parts)


def _bring_up_tables(runs: Sequence[BringUpRun]) -> list[Html]:
    several = sum(len(run.history.runs) for run in runs) > 1
    return [listings.boards(runs), listings.checks(runs)] if several else [listings.checks(runs)]


def _retests(runs: Sequence[Run]) -> list[str]:
    """There is no yield where a board has records that do not say which replaces which."""
    brought_up = [run for run in runs if isinstance(run, BringUpRun)]
    retested = [run.name for run in brought_up if run.history.outcome == RETESTED]
    lines = [f"Passed on retest: {listings.some_of(retested)}"] if retested else []
    if len(brought_up) > 1 and not any(run.labels.repeat for run in brought_up):
        lines.append(first_pass_yield([run.history for run in brought_up]).capitalize())
    return lines


def _conditions(at: Labels, runs: Sequence[Run]) -> str:
    boards = sorted({run.labels.board for run in runs})
    whose = f"Board {boards[0]}" if len(boards) == 1 else count(len(boards), "board")
    repeats = count(len(runs), "run") if len(runs) > len(boards) else ""
    parts = whose, repeats, at.vin and f"VIN {at.vin}", at.temperature, at.load, at.settings
    unless = " (unless a row says otherwise)" if at.kind == DATASHEET and at.vin else ""
    return " · ".join(filter(None, parts)) + unless


def _sweeps(runs: Sequence[Run]) -> list[Run]:
    curves = [curve for run in runs if isinstance(run, DatasheetRun) for curve in run.curves]
    return [*curves, *(run for run in runs if isinstance(run, CodeRun | SupplyRun))]


def _curves(runs: Sequence[Run], numbers: Iterator[int]) -> Iterator[Html]:
    for chip, sweeps in sorted(grouped(_sweeps(runs), lambda run: run.labels.chip).items()):
        if plots := plots_of(sweeps):
            yield from (tag("h2", f"{chip} curves"), *_figures(plots, numbers))


def _notebooks(runs: Sequence[Run], numbers: Iterator[int]) -> Iterator[Html]:
    for run in runs:
        if isinstance(run, NotebookRun):
            yield from notebook.heading(run)
            yield from (*_figures(notebook.charts(run), numbers), notebook.notes_table(run))


def _figures(plots: Sequence[Chart], numbers: Iterator[int]) -> Iterator[Html]:
    for first in range(0, len(plots), 2):  # a print breaks only between these
        from benchctl.reports.figures import figure

        pair = (figure(plot, next(numbers)) for plot in plots[first : first + 2])
        yield tag("div", *pair, style="plots")


def _pooled(runs: Sequence[Run]) -> set[Run]:
    groups = grouped(runs, lambda run: run.labels.conditions)
    alike = (same for at, same in groups.items() if len(same) > 1 and at.kind != NOTEBOOK)
    return {run for same in alike for run in same}


def _method(runs: Sequence[Run]) -> Iterator[Html]:
    kinds = {run.labels.kind for run in (*runs, *_sweeps(runs))}
    if kinds & {DATASHEET, CODES}:
        yield from (tag("p", _LIMITS), tag("p", _ACCURACY))
    if SUPPLY in kinds:
        yield tag("p", _EFFICIENCY)
    if BRING_UP in kinds:
        yield tag(
            "p", "A bring-up shows that each output works. Its only datasheet limit is an LDO's."
        )
    if NOTEBOOK in kinds:
        yield tag("p", _NOTEBOOK)
    if any(run.labels.kind != BRING_UP for run in _pooled(runs)):
        yield tag("p", _STATISTICS)


def _readings(runs: Sequence[Run]) -> list[Html]:
    pooled = _pooled(runs)
    each = [part for run in runs for part in listings.readings(run, run in pooled)]
    return [folded("All readings", *each)] if len(each) > listings.MOST_NAMED else each
