"""A run: one board's results of one kind, at one set of conditions. Its verdict is its judge's."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from typing import get_args

from benchctl.base.quantities import format_quantity
from benchctl.base.text import count
from benchctl.chips.power import TYPICAL_LED_VF_NV
from benchctl.measure.characterise.findings import RowJudgement
from benchctl.measure.characterise.row_result import listed
from benchctl.measure.check.history import RETESTED, History
from benchctl.measure.check.record import BringUpRecord
from benchctl.measure.code_sweep.findings import CodeJudgement
from benchctl.measure.code_sweep.point import Point
from benchctl.measure.notebook.comparison import Comparison
from benchctl.measure.notebook.findings import NotebookJudgement
from benchctl.measure.notebook.note import Note
from benchctl.measure.notes import EDITED, RESUMED, RETAKEN
from benchctl.measure.verdict import Judgement, Verdict
from benchctl.measure.vin_sweep.curve import VinReading, VinRun
from benchctl.measure.vin_sweep.sweep_text import VinJudgement
from benchctl.reports.labels import Labels

WORST_FIRST: tuple[Verdict, ...] = get_args(Verdict)
DATE, VERSION, SETTINGS = "Measured on", "Measured with benchctl", "Settings"
TITLE, OPERATOR, LED_VF = "Title", "Operator", "LED forward voltage"
Fact = tuple[str, str]  # a heading, and what stands under it


@dataclass(eq=False)
class Run(ABC):
    labels: Labels
    name: str = field(default="", kw_only=True)  # the board's, with what tells it from its others

    @property
    @abstractmethod
    def deciding(self) -> Judgement: ...

    @abstractmethod
    def times(self) -> list[str]:
        """Of its readings, as stored."""

    @abstractmethod
    def facts(self) -> Iterable[Fact]:
        """How it was measured. A heading may come many times."""

    @property
    def verdict(self) -> Verdict:
        return self.deciding.verdict

    def summary(self) -> str:
        return self.deciding.summary()

    @property
    def began_s(self) -> float:
        return min(filter(None, map(_seconds, self.times())), default=0)

    def remarks(self) -> list[str]:
        return []

    @property
    def simulated(self) -> bool:
        return bool(self.labels.simulated)


@dataclass(eq=False)
class CodeRun(Run):
    judgement: CodeJudgement

    @property
    def deciding(self) -> Judgement:
        return self.judgement

    def times(self) -> list[str]:
        return [point.time for point in self.judgement.points]

    def facts(self) -> Iterable[Fact]:
        for point in self.judgement.points:
            yield from ((DATE, _day(point.time)), (VERSION, point.version))
            yield from (("Meter", point.meter), (SETTINGS, point.settings))

    def remarks(self) -> list[str]:
        points, remarks = self.judgement.points, self.judgement.hints()
        if any(point.planned is None for point in points):
            remarks.append("The file does not say what was planned: check that no row is missing.")
        if edited := sum(EDITED in point.note for point in points):
            remarks.append(f"{count(edited, 'reading')} edited or rounded since the sweep.")
        return remarks + _interruptions(points)


@dataclass(eq=False)
class SupplyRun(Run):
    sweep: VinRun

    @property
    def deciding(self) -> Judgement:
        return VinJudgement(self.sweep, self.simulated)

    def times(self) -> list[str]:
        return [reading.time for reading in self.sweep.readings]

    def facts(self) -> Iterable[Fact]:
        conditions = self.sweep.conditions
        yield from ((DATE, _day(reading.time)) for reading in self.sweep.readings)
        yield from _instruments(conditions.instruments)
        yield from ((SETTINGS, self.labels.settings), ("VIN swept", conditions.span.text()))
        if conditions.nominal_leds_na:
            vf = format_quantity(conditions.led_vf_nv or TYPICAL_LED_VF_NV, "V")
            yield LED_VF, f"{vf} ({'stated' if conditions.led_vf_nv else 'typical'}, not measured)"
        yield VERSION, conditions.version

    def remarks(self) -> list[str]:
        note = self.sweep.search_note
        return ([note] if note else []) + _interruptions(self.sweep.readings)


@dataclass(eq=False)
class DatasheetRun(Run):
    judgement: RowJudgement
    curves: list[CodeRun | SupplyRun] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)  # of its folder's curves and history

    @property
    def deciding(self) -> Judgement:
        """The rows, unless only a curve shows a failure."""
        failed = [curve.deciding for curve in self.curves if curve.verdict == "FAIL"]
        return failed[0] if failed and self.judgement.verdict != "FAIL" else self.judgement

    def times(self) -> list[str]:
        return [row.time for row in self.judgement.results]

    def facts(self) -> Iterable[Fact]:
        for row in self.judgement.results:
            yield from (
                (DATE, _day(row.time)),
                (VERSION, row.version),
                ("Board's profile", row.board),
            )
            yield from ((TITLE, row.title), (OPERATOR, row.operator))
        for names in sorted({row.instruments for row in self.judgement.results}):
            yield from _instruments(listed(names).items())
        for curve in self.curves:
            yield from (fact for fact in curve.facts() if fact[0] in (SETTINGS, LED_VF))

    def remarks(self) -> list[str]:
        codes = [curve for curve in self.curves if isinstance(curve, CodeRun)]
        return self.warnings + sorted({remark for curve in codes for remark in curve.remarks()})


@dataclass(eq=False)
class BringUpRun(Run):
    """Of a board's last bring-up, with those that it replaces."""

    history: History

    @property
    def record(self) -> BringUpRecord:
        return self.history.last

    @property
    def time(self) -> str:
        return self.history.runs[-1].time

    def summary(self) -> str:
        return super().summary() + f"; {RETESTED}" * (self.history.outcome == RETESTED)

    @property
    def deciding(self) -> Judgement:
        return self.record

    def times(self) -> list[str]:
        return [self.time]

    def facts(self) -> Iterable[Fact]:
        record = self.record
        yield from ((DATE, _day(self.time)), ("Adapter", record.device))
        yield "LEDs fitted", record.fitted_leds
        yield from _instruments(record.instruments.items())

    def remarks(self) -> list[str]:
        return [f"{check.output}: {check.hint}" for check in self.record.checks if check.hint]


@dataclass(eq=False)
class NotebookRun(Run):
    notes: Sequence[Note]

    @property
    def deciding(self) -> Judgement:
        return NotebookJudgement(self.notes, self.simulated)

    @cached_property
    def comparison(self) -> Comparison:
        return Comparison(self.notes)

    def times(self) -> list[str]:
        return [note.time for note in self.notes]

    def facts(self) -> Iterable[Fact]:
        for note in self.notes:
            yield from ((DATE, _day(note.time)), (VERSION, note.version))


def _interruptions(readings: Sequence[Point | VinReading]) -> list[str]:
    def times(mark: str) -> list[str]:
        return sorted(each.time for each in readings if mark in each.note.split("; "))

    began, remarks = min((each.time for each in readings), default=""), []
    if resumed := times(RESUMED):
        remarks.append(f"Begun at {began}, and resumed at {', '.join(resumed)}.")
    if again := times(RETAKEN):
        when = " to ".join(dict.fromkeys((again[0], again[-1])))
        what = f"{count(len(again), 'reading')} that had been deleted or skipped"
        remarks.append(f"Begun at {began}, and resumed. Taken again at {when}: {what}.")
    return remarks


def _seconds(time: str) -> float | None:
    """A row's time as a Unix time. None for a time that a spreadsheet has rewritten."""
    try:
        return datetime.fromisoformat(time).timestamp()
    except (ValueError, OverflowError, OSError):
        return None


def _day(time: str) -> str:
    return time.replace("T", " ").split(" ")[0]


def _instruments(names: Iterable[tuple[str, str]]) -> Iterable[Fact]:
    known = {"supply": "Supply", "input": "Input ammeter", "leds": "LED ammeter"}
    return ((known.get(role, f"{role.upper()} voltmeter"), name) for role, name in names)
