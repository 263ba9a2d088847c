"""Runs as one self-contained HTML page: the verdict, the tables, the curves and the set-up."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path

from benchctl.base.chart import Chart
from benchctl.base.grouping import grouped
from benchctl.base.text import count
from benchctl.base.version import VERSION
from benchctl.measure.conditions import LOAD, TEMPERATURE, VIN
from benchctl.measure.result import (
    CHARACTERISATION,
    DATE,
    OPERATOR,
    PRODUCT,
    STRUCK_OUT,
    TITLE,
    WORST_FIRST,
    Plot,
    Result,
)
from benchctl.measure.retests import RETESTED, first_pass_yield, outcome
from benchctl.measure.verdict import Verdict, is_counted, is_far, is_marginal, standing
from benchctl.measure.wording import name_of
from benchctl.reports import listings
from benchctl.reports.charts import charts_of, usual_plots
from benchctl.reports.grid import Grid
from benchctl.reports.labels import Labels, in_order, labels_of
from benchctl.reports.margins import Found, margin_of
from benchctl.reports.markup import Html, folded, joined, simulated_notice, tag
from benchctl.reports.sheet import difference, lines_in, not_measured, review, sheet

_OUTCOMES = {
    "FAIL": "failed",
    "INCOMPLETE": "incomplete",
    "PASS": "passed",
    "NO VERDICT": "not judged",
}
_STATISTICS = (
    "Boards are pooled only at equal conditions, and a column gives their mean. σ is the sample "
    "standard deviation. The worst case is nearest to a limit or furthest beyond it; with no "
    "limit, it is the highest supply current, or else furthest from the typical figure or the "
    "mean. Its margin is its distance from that limit. Cpk, given from ten boards on, is the "
    "mean's distance from the nearer limit over 3σ."
)
_WHOSE = "limits are the datasheet's, unless a line says whose"
_JUDGED = ("pass", "fail")
_STATED = {TEMPERATURE: "temperature_nc", VIN: "supply_nv", LOAD: "load_na"}
MOST_PRINTED = 2  # charts of one figure
MOST_WITH_CURVES = 30  # runs. The points of more would make the page too large to send
_CURVES_ELSEWHERE = "The points of these runs' curves are in the table that --out all.csv gives."


def render(
    runs: Sequence[Result], title: str = "", operator: str = "", plots: Sequence[Plot] = ()
) -> str:
    """A title or an operator that is not given is the one stored with the results, if any."""
    facts = listings.facts_of(runs)
    titles = list(facts.pop(TITLE, ()))
    operators = list(facts.pop(OPERATOR, ()))
    chips = ", ".join(sorted({chip for run in runs for chip in run.at.chip.upper().split(", ")}))
    subjects = {run.kind.subject for run in runs}
    products = list(facts.pop(PRODUCT, ()))
    struck = list(facts.pop(STRUCK_OUT, ()))
    subject = subjects.pop() if len(subjects) == 1 else CHARACTERISATION
    usual_title = f"{products[0] if len(products) == 1 else chips} {subject}"
    title = title.strip() or (titles[0] if len(titles) == 1 else usual_title)
    days = sorted(facts.pop(DATE, ()))
    head = {
        PRODUCT: listings.some_of(products),
        "Part": chips,
        **_boards(runs),
        OPERATOR: operator.strip() or listings.some_of(operators),
        "Measured": " to ".join(dict.fromkeys(days[:1] + days[-1:])),
        "Report": f"{date.today()}, benchctl {VERSION}",
    }
    pairs = (tag("div", tag("dt", name), tag("dd", text)) for name, text in head.items() if text)
    judged = [run for run in runs if run.is_judged]
    lines = lines_in(judged)
    figures = _Figures()
    notice = simulated_notice(run.simulated for run in runs)
    body = [
        tag("header", tag("h1", title), tag("dl", *pairs)),
        *([_verdict(judged)] if judged else []),
        *([tag("p", f"{notice}.", style="simulated")] if notice else []),
        *_tray(judged, struck),
        *(review(lines) if len(judged) > 1 else []),
        *_asked_for(runs, plots, figures),
        *_tables(judged, lines),
        *_against_conditions(judged, plots, figures),
        *_curves(judged, figures),
        *_notebooks(runs, plots, figures),
        *_each_verdict(judged),
        *_at_the_back(lines),
        tag("section", tag("h2", "Instruments and settings"), listings.set_up(runs, facts)),
        tag("section", tag("h2", "Method"), *_method(runs), style="method"),
        *([_signature()] if any(run.earlier is not None for run in runs) else []),
        *_readings([run for run in judged if run.is_planned], lines),
    ]
    style = Path(__file__).with_name("report.css").read_text(encoding="utf-8")
    if notice:  # on every printed page, even one with no table or plot
        style += f'@page {{ @bottom-left {{ content: "{notice}" }} }}'
    return "\n".join(
        [
            '<!doctype html><html lang="en"><head><meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f"{tag('title', title)}<style>{style}</style></head>",
            f"{tag('body', joined(body, chr(10)))}</html>\n",
        ]
    )


def _boards(runs: Sequence[Result]) -> dict[str, str]:
    boards = sorted({run.board for run in runs}, key=in_order)
    if len(boards) == 1:
        return {"Board": boards[0]}
    return {"Boards": ", ".join(boards) if len(boards) <= 4 else str(len(boards))}


def overall_verdict(runs: Sequence[Result]) -> Verdict:
    """The worst. A run with no limit to meet does not count if its board has passed another."""

    def part(run: Result) -> tuple[str, str, bool]:
        return run.board, run.at.chip, run.simulated

    passed = {part(run) for run in runs if run.verdict == "PASS"}
    planned = [run for run in runs if run.is_judged]

    def is_excused(run: Result) -> bool:
        in_force = (each for each in run.measurements if not each.limit.withheld)
        may_fail = any(standing(each) == "outside" for each in in_force)
        return run.verdict == "NO VERDICT" and part(run) in passed and not may_fail

    verdicts = (run.verdict for run in planned if not is_excused(run))
    return min(verdicts, key=WORST_FIRST.index, default="NO VERDICT")


def _verdict(runs: Sequence[Result]) -> Html:
    worst = overall_verdict(runs)
    headline: str = worst
    if len(runs) == 1:
        headline = runs[0].headline
        lines = [runs[0].details(), *runs[0].all_remarks]
    else:
        names = {word: [r.name for r in runs if r.verdict == v] for v, word in _OUTCOMES.items()}
        tally = ", ".join(f"{len(each)} {word}" for word, each in names.items() if each)
        are_boards = len({run.board for run in runs}) == len(runs)
        lines = [f"{count(len(runs), 'board' if are_boards else 'run')}: {tally}"]
        for word in ("failed", "incomplete"):
            if names[word]:
                lines.append(f"{word.capitalize()}: {listings.some_of(names[word])}")
        partial = [run for run in runs if run.headline != run.verdict]
        for covered, alike in grouped(partial, lambda run: run.headline).items():
            lines.append(f"{covered}: {listings.some_of([run.name for run in alike])}")
        if partial and worst == "PASS":
            headline = "PASS, in part"
        gaps = (m for run in partial for m in run.measurements if is_counted(m))
        if titles := dict.fromkeys(m.title for m in gaps if m.title and standing(m) not in _JUDGED):
            lines.append(f"Left unjudged by one run or more: {listings.some_of(list(titles))}")
        lines += _beside_the_verdict(runs)
    found = tag("div", *(tag("p", line) for line in (*lines, *_retests(runs)) if line))
    return tag("div", tag("strong", headline), found, style=f"verdict {worst.split()[0].lower()}")


def _beside_the_verdict(runs: Sequence[Result]) -> list[str]:
    """Which of a lot's runs have more to them than their verdict."""
    doubted = [
        run.name
        for run in runs
        if any(standing(m) == "outside" or is_far(m) or is_marginal(m) for m in run.measurements)
    ]
    warned = [run.name for run in runs if run.warnings]
    lines = {"Marginal, outside a limit or far from typical": doubted, "With a warning": warned}
    return [f"{what}, as told below: {listings.some_of(n)}" for what, n in lines.items() if n]


def _retests(runs: Sequence[Result]) -> list[str]:
    """There is no yield where a board has runs that do not say which replaces which."""
    retestable = [run for run in runs if run.earlier is not None]
    retested = [run.name for run in retestable if outcome(run) == RETESTED]
    lines = [f"Passed on retest: {listings.some_of(retested)}"] if retested else []
    if len(retestable) > 1 and not any(run.repeat for run in retestable):
        lines.append(first_pass_yield(retestable).capitalize())
    return lines


def _tray(runs: Sequence[Result], struck: Sequence[str]) -> Iterator[Html]:
    """Of bring-ups, unless there is nothing but one run of one board to tell."""
    boards = [run for run in runs if run.earlier is not None]
    if len(runs) == 1 and not any(run.earlier or run.comments for run in boards) and not struck:
        return
    if faults := list(listings.faults(boards)):
        yield from (tag("h2", "Faults by output"), *faults)
    if boards:
        yield from (tag("h2", "Boards"), listings.boards(boards))
    if struck:
        yield tag("p", f"Struck out, and not counted: {'; '.join(struck)}.", style="under")


def _each_verdict(runs: Sequence[Result]) -> Iterator[Html]:
    others = [run for run in runs if run.earlier is None]
    if len(runs) > 1 and others:
        yield from (tag("h2", "Verdict on each run"), listings.verdicts(others))


def _signature() -> Html:
    blanks = (tag("div", word) for word in ("Checked by", "Signature", "Date"))
    return tag("section", *blanks, style="signature")


def _tables(runs: Sequence[Result], lines: Sequence[Found]) -> Iterator[Html]:
    """Simulated runs never share a table with real ones."""
    at_the_back = _exercises(lines) | {"not measured"}
    for (kind, chip), alike in sorted(grouped(runs, lambda run: (run.kind, run.at.chip)).items()):
        parts: list[Html] = []
        for _, same in sorted(grouped(alike, lambda run: run.simulated).items()):
            own = set(same)
            found = [
                each
                for each in lines
                if each.run in own
                and at_the_back.isdisjoint((standing(each.line), each.line.title))
            ]
            if len(same) > 1 and same[0].earlier is not None:  # the tray's tables have the rest
                found = [each for each in map(_as_last_read, found) if each.line.value is not None]
            if found:
                parts += [tag("p", f"{_conditions(same)} · {_WHOSE}", style="under"), *sheet(found)]
        if len(alike) == 2 and alike[0].earlier is None:
            parts += difference(*alike)
        if parts:
            yield from (tag("h2", f"{chip.upper()} {kind.heading}"), *parts)


def _as_last_read(found: Found) -> Found:
    """A failure that was not tried again stands in the spread with its earlier reading."""
    run, line = found
    if line.value is not None or standing(line) != "fail":
        return found
    earlier = (m for each in reversed(run.earlier or ()) for m in each.measurements)
    read = (m for m in earlier if name_of(m) == name_of(line) and m.value is not None)
    last = next(read, line)
    return Found(run, last) if standing(last) == "fail" else found


def _exercises(lines: Sequence[Found]) -> set[str]:
    """The titles of the lines that have no figure to be held to, and worked on every board."""
    standings: dict[str, set[str]] = {}
    for _, line in lines:
        standings.setdefault(line.title, set()).add(standing(line))
    return {title for title, found in standings.items() if found - {"not measured"} == {"works"}}


def _at_the_back(lines: Sequence[Found]) -> Iterator[Html]:
    exercises = _exercises(lines)
    is_alone = len({each.run for each in lines}) == 1
    for chip, own in sorted(grouped(lines, lambda each: each.run.at.chip.upper()).items()):
        worked = [f for f in own if f.line.title in exercises and standing(f.line) == "works"]
        if len({each.run for each in worked}) == 1:
            yield from (tag("h2", f"{chip}: tried, and found working"), *sheet(worked))
        elif worked:
            runs = grouped(worked, lambda each: name_of(each.line))
            told = (f"{name} ({count(len(same), 'run')})" for name, same in runs.items())
            yield from (tag("h2", f"{chip}: tried, and found working"), tag("p", "; ".join(told)))
        # A bring-up leaves checks out once the board has failed, which is no lack of the bench's.
        own = [f for f in own if f.run.earlier is None or f.run.verdict != "FAIL" or is_alone]
        if left := [each for each in own if standing(each.line) == "not measured"]:
            yield from (tag("h2", f"{chip}: not measured"), not_measured(left))


def _conditions(runs: Sequence[Result]) -> str:
    """Those that they all share."""
    boards = sorted({run.board for run in runs})
    whose = f"Board {boards[0]}" if len(boards) == 1 else count(len(boards), "board")
    repeats = count(len(runs), "run") if len(runs) > len(boards) else ""
    each = [labels_of(run) for run in runs]
    at = Labels(
        *(first if len({first, *rest}) == 1 else "" for first, *rest in zip(*each, strict=True))
    )
    parts = whose, repeats, at.vin and f"VIN {at.vin}", at.temperature, at.load, at.settings
    text = " · ".join(filter(None, parts))
    first = runs[0]
    if at.vin and any(each.at.supply_nv != first.at.supply_nv for each in first.measurements):
        return f"{text} (unless a row says otherwise)"
    return text


class _Figures:
    """Numbers a page's charts, and sees that no two share a caption."""

    def __init__(self) -> None:
        self._titles: Counter[str] = Counter()

    def draw(self, charts: Iterable[Chart], whose: str = "") -> Iterator[Html]:
        """`whose` is added to a caption that has been used."""
        drawn = [self._one(chart, whose) for chart in charts if any(s.points for s in chart.series)]
        for first in range(0, len(drawn), 2):  # a print breaks only between these
            yield tag("div", *drawn[first : first + 2], style="plots")

    def _one(self, chart: Chart, whose: str) -> Html:
        from benchctl.reports.figures import figure

        title = chart.title
        if self._titles[title]:
            title = f"{title}, {whose}"
        self._titles[title] += 1
        if self._titles[title] > 1:
            title = f"{title}, part {self._titles[title]}"
        return figure(replace(chart, title=title), self._titles.total())


def _asked_for(runs: Sequence[Result], plots: Sequence[Plot], figures: _Figures) -> Iterator[Html]:
    everything = [each for run in runs for each in (run, *run.curves)]
    charts = [chart for plot in plots for chart in charts_of(everything, plot)]
    if charts:
        yield from (tag("h2", "Plots"), *figures.draw(charts, "as asked for"))


def _against_conditions(
    runs: Sequence[Result], drawn: Sequence[Plot], figures: _Figures
) -> Iterator[Html]:
    """Each figure that has a limit, against whichever condition differs between the runs."""
    for chip, alike in sorted(grouped(runs, lambda run: run.at.chip.upper()).items()):
        held = (m for run in alike for m in run.measurements if m.title and margin_of(m))
        names = dict.fromkeys(each.measure for each in held)
        for against, field in _STATED.items():
            if len({getattr(run.at, field) for run in alike} - {None}) > 1:
                plots = [Plot(name, against) for name in names]
                charts = [c for plot in plots if plot not in drawn for c in charts_of(alike, plot)]
                if charts := [chart for chart in charts if chart.x_span[0] < chart.x_span[1]]:
                    yield from (tag("h2", f"{chip} against {against}"), *figures.draw(charts, chip))


def _curves(runs: Sequence[Result], figures: _Figures) -> Iterator[Html]:
    """Where a figure's curves take many charts, the first is printed, and the rest are folded."""
    sweeps = [each for run in runs for each in (*run.curves, run) if each.plots]
    sweeps.sort(key=lambda sweep: in_order(sweep.at.settings), reverse=True)  # as the curves lie
    sweeps.sort(key=lambda sweep: sweep.plots[0].against != VIN)
    for chip, alike in sorted(grouped(sweeps, lambda sweep: sweep.at.chip.upper()).items()):
        printed = []
        more = []
        for plot in dict.fromkeys(plot for sweep in alike for plot in sweep.plots):
            charts = charts_of([sweep for sweep in alike if plot in sweep.plots], plot)
            shown = len(charts) if len(charts) <= MOST_PRINTED else 1
            printed += charts[:shown]
            more += charts[shown:]
        if drawn := list(figures.draw(printed, chip)):
            yield from (tag("h2", f"{chip} curves"), *drawn)
        if more:
            yield folded("The same curves at the other settings", *figures.draw(more, chip))


def _notebooks(runs: Sequence[Result], drawn: Sequence[Plot], figures: _Figures) -> Iterator[Html]:
    """What has no plan has no summary, so it is printed whole."""
    for run in runs:
        if not run.is_planned:
            plots = [plot for plot in usual_plots(run) if plot not in drawn]
            charts = [chart for plot in plots for chart in charts_of([run], plot)]
            throughout, table = listings.every_reading(Grid(run.measurements), is_timed=True)
            yield tag("h2", f"{run.at.chip.upper()} {run.kind.heading}: {run.name}")
            yield from (throughout, *figures.draw(charts, run.name), table)


def _pooled(runs: Sequence[Result]) -> set[Result]:
    """Those that share a table."""
    groups = grouped(runs, lambda run: (run.kind, run.at.chip, run.simulated))
    return {run for same in groups.values() if len(same) > 1 for run in same if run.is_planned}


def _method(runs: Sequence[Result]) -> Iterator[Html]:
    kinds = sorted({each.kind for run in runs for each in (run, *run.curves)})
    paragraphs = [paragraph for kind in kinds for paragraph in kind.method]
    if _pooled(runs):
        paragraphs.append(_STATISTICS)
    return (tag("p", paragraph) for paragraph in dict.fromkeys(paragraphs))


def _readings(runs: Sequence[Result], lines: Sequence[Found]) -> list[Html]:
    pooled = _pooled(runs)
    own = grouped((each for each in lines if each.run in pooled), lambda each: each.run)
    with_curves = sum(bool(run.curves) for run in runs) <= MOST_WITH_CURVES
    each = [part for run in runs for part in listings.readings(run, own.get(run, []), with_curves)]
    if not with_curves:
        each.insert(0, tag("p", _CURVES_ELSEWHERE, style="under"))
    return [folded("All readings", *each)] if len(each) > listings.MOST_NAMED else each
