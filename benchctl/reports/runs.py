"""A run: one board's results of one kind, at one set of conditions. Its verdict is its judge's."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass, field

from benchctl.base.quantities import format_quantity
from benchctl.base.text import count
from benchctl.chips.power import TYPICAL_LED_VF_NV
from benchctl.measure.characterise.findings import RowJudgement
from benchctl.measure.check.record import BringUpRecord
from benchctl.measure.code_sweep.findings import Judgement, Verdict
from benchctl.measure.code_sweep.table import EDITED
from benchctl.measure.vin_sweep.curve import VinRun
from benchctl.reports.labels import Labels

WORST_FIRST: tuple[Verdict, ...] = ("FAIL", "INCOMPLETE", "NO VERDICT", "PASS")
DATE, VERSION, SETTINGS = "Measured on", "Measured with benchctl", "Settings"
TITLE, OPERATOR, LED_VF = "Title", "Operator", "LED forward voltage"
Fact = tuple[str, str]  # a heading, and what stands under it


@dataclass(eq=False)
class Run(ABC):
    labels: Labels
    name: str = field(default="", kw_only=True)  # the board's, with what tells it from its others

    @property
    @abstractmethod
    def verdict(self) -> Verdict: ...

    @abstractmethod
    def summary(self) -> str:
        """The verdict, and what it rests on."""

    @abstractmethod
    def facts(self) -> Iterable[Fact]:
        """How it was measured. A heading may come many times."""

    def findings(self) -> str:
        """The summary, for beside a verdict that is shown apart."""
        return self.summary().removeprefix(f"{self.verdict}: ")

    def remarks(self) -> list[str]:
        return []

    @property
    def simulated(self) -> bool:
        return bool(self.labels.simulated)


@dataclass(eq=False)
class CodeRun(Run):
    judgement: Judgement

    @property
    def verdict(self) -> Verdict:
        return self.judgement.verdict

    def summary(self) -> str:
        return self.judgement.summary()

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
        return remarks


@dataclass(eq=False)
class SupplyRun(Run):
    sweep: VinRun

    @property
    def verdict(self) -> Verdict:
        """A supply sweep has no limits."""
        return "NO VERDICT" if self.sweep.complete else "INCOMPLETE"

    def summary(self) -> str:
        sweep = self.sweep
        readings = count(len(sweep.readings), "reading")
        changes = count(len(sweep.transitions), "mode change")
        why = "no limit applies" if sweep.complete else "the sweep did not reach its end"
        text = f"{self.verdict}: {readings} against VIN, and {changes}; {why}"
        return f"{text} (simulated)" if self.simulated else text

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
        return [self.sweep.search_note] if self.sweep.search_note else []


@dataclass(eq=False)
class DatasheetRun(Run):
    judgement: RowJudgement
    curves: list[CodeRun | SupplyRun] = field(default_factory=list)
    lost_curves: list[str] = field(default_factory=list)  # their files' names

    @property
    def _deciding(self) -> "RowJudgement | Run":
        """The rows, unless only a curve shows a failure."""
        failed = [curve for curve in self.curves if curve.verdict == "FAIL"]
        return failed[0] if failed and self.judgement.verdict != "FAIL" else self.judgement

    @property
    def verdict(self) -> Verdict:
        return self._deciding.verdict

    def summary(self) -> str:
        return self._deciding.summary()

    def facts(self) -> Iterable[Fact]:
        for row in self.judgement.results:
            yield from (
                (DATE, _day(row.time)),
                (VERSION, row.version),
                ("Board's profile", row.board),
            )
            yield from ((TITLE, row.title), (OPERATOR, row.operator))
        for names in sorted({row.instruments for row in self.judgement.results}):
            yield from _instruments(each.partition(": ")[::2] for each in names.split("; "))
        for curve in self.curves:
            yield from (fact for fact in curve.facts() if fact[0] in (SETTINGS, LED_VF))

    def remarks(self) -> list[str]:
        lost = [f"{name} is missing, so its curve is not drawn." for name in self.lost_curves]
        codes = [curve for curve in self.curves if isinstance(curve, CodeRun)]
        return lost + sorted({remark for curve in codes for remark in curve.remarks()})


@dataclass(eq=False)
class BringUpRun(Run):
    record: BringUpRecord
    time: str

    @property
    def verdict(self) -> Verdict:
        if self.record.verdict == "pass":
            return "PASS"
        return "FAIL" if self.record.failures or self.record.complete else "INCOMPLETE"

    def summary(self) -> str:
        return self.record.outcome

    def findings(self) -> str:
        verdicts: list[str] = [check.verdict for check in self.record.checks]
        words = {"fail": "failed", "pass": "passed", "skipped": "skipped"}
        found = [
            f"{count(n, 'check')} {word}" for v, word in words.items() if (n := verdicts.count(v))
        ]
        text = "; ".join(found if self.record.complete else [*found, "it did not reach its end"])
        return (text or "nothing was checked") + (" (simulated)" if self.simulated else "")

    def facts(self) -> Iterable[Fact]:
        record = self.record
        yield from ((DATE, _day(self.time)), ("Adapter", record.device))
        yield "LEDs fitted", record.fitted_leds
        yield from _instruments(record.instruments.items())

    def remarks(self) -> list[str]:
        return [f"{check.output}: {check.hint}" for check in self.record.failures if check.hint]


def _day(time: str) -> str:
    return time.replace("T", " ").split(" ")[0]


def _instruments(names: Iterable[tuple[str, str]]) -> Iterable[Fact]:
    known = {"supply": "Supply", "input": "Input ammeter", "leds": "LED ammeter"}
    return ((known.get(role, f"{role.upper()} voltmeter"), name) for role, name in names)
