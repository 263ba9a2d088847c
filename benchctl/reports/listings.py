"""The plain tables: runs, bring-up checks, the set-up, and every reading."""

from collections import Counter
from collections.abc import Iterator, Sequence

from benchctl.base.quantities import MILLI, ONE, number
from benchctl.instruments.roles import METER_ROLES, unit_of
from benchctl.measure.check.history import FAILED, UNFINISHED
from benchctl.reports.labels import grouped, in_order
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
from benchctl.reports.runs import (
    SETTINGS,
    VERSION,
    WORST_FIRST,
    BringUpRun,
    CodeRun,
    DatasheetRun,
    Run,
    SupplyRun,
)
from benchctl.reports.sheet import sheet

Facts = dict[str, dict[str, list[Run]]]  # by heading: each thing stated, and by which runs
MOST_NAMED = 10
_LAST = (SETTINGS, VERSION)
_OUTCOME_STYLES = {FAILED: "fail", UNFINISHED: "incomplete"}
_CHECK_WORDS = {"fail": "FAIL", "skipped": "Skipped", "pass": "Pass"}


def some_of(names: Sequence[str], between: str = ", ") -> str:
    more = len(names) - MOST_NAMED
    return between.join(names[:MOST_NAMED]) + (f" and {more} more" if more > 0 else "")


def verdicts(runs: Sequence[Run]) -> Html:
    """Runs that found the same share a row, which keeps a large lot short."""
    ordered = sorted(runs, key=lambda run: WORST_FIRST.index(run.verdict))
    groups = grouped(
        ordered, lambda run: (run.verdict, run.deciding.details(), " ".join(run.remarks()))
    )
    rows = (
        (", ".join(run.name for run in same), result(verdict), with_note(found, remarks))
        for (verdict, found, remarks), same in groups.items()
    )
    columns = TableColumn("Runs", "names"), TableColumn("Verdict", "unit"), TableColumn("Findings")
    return table(columns, rows, simulated_notice(run.simulated for run in runs))


def boards(runs: Sequence[BringUpRun]) -> Html:
    """A row a board, with every run that it has had."""

    def row(run: BringUpRun) -> list[str]:
        outcome = run.history.outcome
        word = tag("b", outcome, style=_OUTCOME_STYLES.get(outcome, "pass"))
        lines = (
            tag(
                "div",
                with_note(record.summary(), f"{time[:19].replace('T', ' ')}, {path.name}"),
                style="fact",
            )
            for record, time, path in run.history.runs
        )
        return [run.name, word, joined(lines)]

    columns = TableColumn("Board"), TableColumn("Result", "unit"), TableColumn("Runs, oldest first")
    return table(columns, map(row, runs), simulated_notice(run.simulated for run in runs))


def checks(runs: Sequence[BringUpRun]) -> Html:
    notice = simulated_notice(run.simulated for run in runs)
    if len(runs) == 1:
        columns = [
            *map(TableColumn, ("Check", "Setting", "Seen", "Expected")),
            TableColumn("Result", "result"),
        ]
        rows = [
            [c.output, c.setting, c.seen, c.expected or ""]
            + [with_note(result(_CHECK_WORDS[c.verdict]), c.hint or "")]
            for c in runs[0].record.checks
        ]
        return table(columns, rows, notice)
    rows = []
    every = ((run, check) for run in runs for check in run.record.checks)
    for output, found in grouped(every, lambda each: each[1].output).items():
        times = Counter(check.verdict for _, check in found)
        worst = "fail" if times["fail"] else "pass" if times["pass"] else "skipped"
        failed = some_of([run.name for run, check in found if check.verdict == "fail"])
        numbers = map(str, (times["pass"], times["fail"], times["skipped"]))
        rows.append([output, *numbers, with_note(result(_CHECK_WORDS[worst]), failed)])
    columns = [
        TableColumn("Check"),
        *number_columns("Passed", "Failed", "Skipped"),
        TableColumn("Result"),
    ]
    return table(columns, rows, notice)


def facts_of(runs: Sequence[Run]) -> Facts:
    facts: Facts = {}
    for run in runs:
        at = run.labels
        stated = ("VIN", at.vin), ("Temperature", at.temperature), ("LDO load", at.load)
        for heading, text in dict.fromkeys((*stated, *run.facts())):
            if text:
                facts.setdefault(heading, {}).setdefault(text, []).append(run)
    return facts


def set_up(runs: Sequence[Run], facts: Facts) -> Html:
    of_kind = Counter(run.labels.kind for run in runs)

    def whose(stating: list[Run]) -> str:
        """Name the runs that state something. Nothing, if it holds for every run of their kind."""
        alike = sum(of_kind[kind] for kind in {run.labels.kind for run in stating})
        return "" if len(stating) == alike else some_of([run.name for run in stating])

    def stated(texts: dict[str, list[Run]]) -> Html:
        ordered = sorted(texts, key=in_order)
        if len(texts) > MOST_NAMED:
            return joined([some_of(ordered, " · ")])
        return joined(tag("div", with_note(t, whose(texts[t])), style="fact") for t in ordered)

    # One instrument in several roles takes one row.
    same = grouped(sorted(facts, key=_LAST.__contains__), lambda heading: stated(facts[heading]))
    rows = [(", ".join(headings), cell) for cell, headings in same.items()]
    notice = simulated_notice(run.simulated for run in runs)
    return table((TableColumn("Item", "parameter"), TableColumn("As recorded")), rows, notice)


def readings(run: Run, pooled: bool) -> Iterator[Html]:
    """What the tables above sum up. `pooled`: they do not show this run by itself."""
    tables = list(_readings(run, pooled))
    if tables:
        yield folded(f"All readings of {run.name}", *tables)


def _readings(run: Run, pooled: bool) -> Iterator[Html]:
    if pooled:
        yield from [checks([run])] if isinstance(run, BringUpRun) else sheet([run])
    if isinstance(run, DatasheetRun):
        for curve in run.curves:
            yield from _readings(curve, pooled=False)
    elif isinstance(run, CodeRun):
        yield _code_readings(run)
    elif isinstance(run, SupplyRun):
        yield tag("p", run.labels.settings)
        yield _supply_readings(run)


def _code_readings(run: CodeRun) -> Html:
    judgement = run.judgement
    matched = {p: f"{m.percent:.2f}%" for m in judgement.matchings for p in m.points}
    numbers = number_columns("Code", "Nominal", "Measured", "Error", "Matching")
    rows = (
        (p.output, p.unit, f"{p.code:02X}h", p.text(p.nominal), p.measured_text, p.error_text)
        + (matched.get(p, ""), p.verdict or "", p.note)
        for p in judgement.points
    )
    columns = (
        TableColumn("Output"),
        TableColumn("Unit"),
        *numbers,
        TableColumn("Verdict"),
        TableColumn("Note"),
    )
    return table(columns, rows, simulated_notice([run.simulated]))


def _supply_readings(run: SupplyRun) -> Html:
    taken = run.sweep.readings
    roles = [role for role in METER_ROLES if any(role in reading.values for reading in taken)]
    units = {role: ("mA", MILLI) if unit_of(role) == "A" else ("V", ONE) for role in roles}
    rows = (
        [r.direction, number(r.vin_nv, ONE)]
        + [number(r.values[role], units[role][1]) if role in r.values else "" for role in roles]
        + [r.note]
        for r in taken
    )
    numbers = number_columns("VIN (V)", *(f"{role} ({units[role][0]})" for role in roles))
    columns = TableColumn("Direction"), *numbers, TableColumn("Note")
    return table(columns, rows, simulated_notice([run.simulated]))
