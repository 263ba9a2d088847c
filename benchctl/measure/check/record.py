"""The record of a bring-up, whether a person or an instrument did the looking."""

import json
import re
import textwrap
from collections import Counter
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Literal, NamedTuple

from benchctl.base.grouping import grouped
from benchctl.base.text import count, plain
from benchctl.bench.faults import CURRENT
from benchctl.instruments.roles import SUPPLY
from benchctl.measure.check.hints import Hint
from benchctl.measure.conditions import Conditions, describe_bench
from benchctl.measure.flat_table import figure_fields
from benchctl.measure.measurement import BANK, HARM, LIGHTS, Measurement, Standing
from benchctl.measure.result import (
    OPERATOR,
    PRODUCT,
    SETTINGS,
    TITLE,
    VERSION,
    Kind,
    Result,
    Words,
    dates,
    instrument_facts,
)
from benchctl.measure.verdict import is_counted, standing
from benchctl.profiles.product import beside

FORMAT = 1
BUS = "bus"
IDLE = "idle"
AWAKE = "awake"
PUMP = "pump"
SPEC = "spec"  # as the output of a row of the spec that is of no one pin
IN_CURRENT_LIMIT = "the supply went into current limit"
_CARRIED = "it failed before, and was not tried again"
_METHOD = (
    "A bring-up shows that each output works, by limits of benchctl's own. Its only datasheet "
    "limit is an LDO's. A profile's spec and tolerances add limits, or replace that one."
)
KIND = Kind(4, "bring-up", "bring-up", (_METHOD,), "bring-up")
_NOTHING = "nothing was checked"
_FIELDS = (
    "output",
    "setting",
    "seen",
    "verdict",
    "measured",
    "expected",
    "hint",
    "row",
    "output_name",
)
_OWN_MEASURES = (SUPPLY, IDLE, AWAKE, PUMP, BUS, SPEC, "enables")
CheckResult = Literal["pass", "fail", "skipped"]


class Check(NamedTuple):
    output: str
    setting: str
    seen: str
    verdict: CheckResult
    measured: str | None = None  # with its unit
    expected: str | None = None  # the range that passes
    hint: str | None = None  # what to look at, after a failure
    is_dark: bool = False  # an LED gave no light, or took no current
    figure: Measurement | None = None  # what was measured, as numbers
    row: str = ""  # of the user's spec, if it checks one
    output_name: str = ""  # on the user's board
    is_carried: bool = False  # it failed in an earlier run, and this one left it out
    pins: tuple[int, ...] = ()  # of the package, that the hint is about
    is_harmful: bool = False  # the board lost its power for it

    def failed(self, hint: Hint) -> "Check":
        return self._replace(verdict="fail", hint=hint.text, pins=hint.pins)

    def unblamed(self) -> "Check":
        """Where the bus or the bench is at fault."""
        return self._replace(verdict="skipped", hint=None, pins=())

    @property
    def key(self) -> str:
        """Tells it from the record's other checks."""
        if not self.row:
            return self.output
        return self.row if self.output == SPEC else f"{self.row}, {self.output}"

    @property
    def name(self) -> str:
        return beside(self.key, self.output_name)

    def as_fields(self) -> dict[str, object]:
        """For its event, and its record."""
        fields = {name: getattr(self, name) for name in _FIELDS}
        flags = {"dark": self.is_dark, "carried": self.is_carried, "harmful": self.is_harmful}
        return fields | flags | {"pins": list(self.pins)}

    def measurement(self, at: Conditions, simulated: bool, time: str) -> Measurement:
        figure = self.figure or Measurement(SPEC if self.row else measure_of(self.output), at)
        found: Standing | None = "not measured" if self.verdict == "skipped" else self.verdict
        if self.verdict == "skipped" and figure.found:
            found = figure.found
        if figure.value is not None and standing(figure._replace(found=None)) == found:
            found = None  # its limit says it all, so it can be held to another
        return figure._replace(
            at=replace(figure.at, chip=at.chip, serial=at.serial, path=at.path),
            output="" if self.output in _OWN_MEASURES else self.output,
            output_name=self.output_name,
            found=found,
            why=self.hint or "",
            is_gap=self.output != SUPPLY,  # which is the bench's
            simulated=simulated,
            time=time,
            title=self.row or self.output,
            setting=self.setting,
            basis=self.seen,
        )

    def text(self, columns: int) -> str:
        passing = re.sub(" (mA|V) to", " to", self.expected or "")
        origin = self.figure.limit.origin if self.figure else ""
        whose = f"{origin}:" if origin else "expected"
        told = f"{self.seen} ({whose} {passing})" if passing else self.seen
        name = f"{self.name}:" if self.row else self.name
        head = f"{self.verdict.replace('fail', 'FAIL'):<8}{name:<7} "
        if self.verdict != "fail" and not origin and len(head + told) > columns:
            told = self.seen  # not worth a second line
        indent = " " * 16
        lines = textwrap.wrap(head + told, columns, subsequent_indent=indent)
        lines += textwrap.wrap(indent + (self.hint or ""), columns, subsequent_indent=indent)
        return "\n".join(lines)


@dataclass
class BringUpRecord:
    chip: str
    board_serial: str
    device: str
    simulated: bool
    fitted_leds: str
    complete: bool = False  # whether it ran to its end
    instruments: dict[str, str] = field(default_factory=dict)  # their names, by role
    checks: list[Check] = field(default_factory=list)
    retest_of: str | None = None  # the name of the record beside it that it replaces
    retried: list[Check] = field(default_factory=list)  # failures that then passed, in this run
    operator: str = ""
    title: str = ""
    station: str = ""  # the computer's name
    board_name: str = ""
    speed: str = ""  # of the bus
    settings: str = ""  # that held throughout, such as the pump's frequency
    version: str = ""

    def add(self, check: Check) -> None:
        """An output that is tried again keeps its place. A bad joint passes now and then."""
        keys = [earlier.key for earlier in self.checks]
        if check.key not in keys:
            self.checks.append(check)
            return
        place = keys.index(check.key)
        if (self.checks[place].verdict, check.verdict) == ("fail", "pass"):
            self.retried.append(self.checks[place])
        self.checks[place] = check

    def with_failures_of(self, earlier: "BringUpRecord") -> "BringUpRecord":
        """What failed stays failed until it has been tried again."""
        record = replace(self, checks=list(self.checks))
        judged = {check.key for check in self.checks if check.verdict != "skipped"}
        for check in earlier.failures:
            # These have no check of their own in every run, and any run that ends has tried them.
            is_tried_anyway = check.key in (SUPPLY, BUS, SPEC, CURRENT) and self.complete
            if check.key not in judged and not is_tried_anyway:
                carried = check._replace(seen=_CARRIED, measured=None, expected=None, figure=None)
                record.add(carried._replace(is_carried=True))
        return record

    @property
    def failures(self) -> list[Check]:
        return [check for check in self.checks if check.verdict == "fail"]

    @property
    def is_by_eye(self) -> bool:
        """A check by current begins with the idle current."""
        return all(check.output != IDLE for check in self.checks)

    def result(self, time: str = "", path: str = "") -> Result:
        """What failed and then passed is an earlier run of its own."""
        at = Conditions(chip=plain(self.chip), serial=plain(self.board_serial), path=path)
        facts = [
            *dates([time]),
            *{OPERATOR: self.operator, TITLE: self.title, PRODUCT: self.board_name}.items(),
            *{"Station": self.station, "Adapter": self.device, "Bus speed": self.speed}.items(),
            *{"LEDs fitted": self.fitted_leds, SETTINGS: self.settings}.items(),
            *instrument_facts(self.instruments),
            (VERSION, self.version),
        ]
        first_tries = replace(self, checks=self.retried, retried=[], complete=True)
        remarks = [f"{check.name}: {check.hint}" for check in self.checks if check.hint]
        remarks += [f"{c.name} failed at first ({c.seen}), and then passed." for c in self.retried]
        return Result(
            kind=KIND,
            at=at,
            simulated=self.simulated,
            measurements=[check.measurement(at, self.simulated, time) for check in self.checks],
            wording=partial(_words, self),
            is_whole=self.complete,
            remarks=remarks,
            facts=facts,
            earlier=[first_tries.result(time, path)] if self.retried else [],
        )

    def described(self) -> dict[str, str]:
        """All that must be the same for a bring-up to go on, in words."""
        board = Conditions(chip=self.chip, serial=self.board_serial).described()
        return board | describe_bench({"LEDs": self.fitted_leds}, self.simulated)

    def text(self, time: str) -> str:
        result = self.result(time)
        head = {"format": FORMAT, "verdict": word_for(result), "time": time}
        lists = {
            "checks": [check.as_fields() for check in self.checks],
            "retried": [check.as_fields() for check in self.retried],
            "measurements": [
                {"check": check.key} | figure_fields(each)
                for check, each in zip(self.checks, result.measurements, strict=True)
                if check.figure
            ],
        }
        return json.dumps(head | vars(self) | result.counts | lists, indent=2) + "\n"


def word_for(result: Result) -> Literal["pass", "fail"]:
    """Programs know only these two, so whatever is not shown to pass is `fail`."""
    return "pass" if result.verdict == "PASS" else "fail"


def kind_of(output: str) -> str:
    """The group of a check: `LED` or `LDO`, or else the check's own name."""
    if output.startswith("LDO"):
        return "LDO"
    return "LED" if re.fullmatch(r"[A-Z]+\d+", output) else output


def measure_of(output: str) -> str:
    if kind_of(output) == "LED":
        return LIGHTS
    if kind_of(output) == "LDO" or output in _OWN_MEASURES:
        return output.lower()
    return HARM if output == CURRENT else BANK


def _words(record: BringUpRecord, result: Result) -> Words:
    """Such as `FAIL at BL3`, or `PASS, LEDs only: 4 LDOs not checked`."""
    standings = grouped(result.measurements, standing)
    failed = standings.get("fail", [])
    passed = standings.get("pass", [])
    left_out = [m for m in result.measurements if is_counted(m) and m not in failed + passed]

    findings = []
    if failed:
        findings.append(f"{count(len(failed), 'check')} failed")
    if passed:
        findings.append(f"{count(len(passed), 'check')} passed")
    if left_out:
        findings.append(_not_checked(left_out))
    if not result.is_whole:
        findings.append("it did not reach its end")

    brief = ""
    if failed:
        brief = f" at {_named(failed)}"
    elif unread := standings.get("unread"):
        is_reversed = all((each.value or 0) < 0 for each in unread)
        why = "read below zero, so swap the meter's leads" if is_reversed else "was not read"
        brief = f": {_named(unread)} {why}"
    elif unsure := standings.get("outside"):
        is_coarse = all(each.limit.exists for each in unsure)
        why = "was read too coarsely to judge" if is_coarse else "is unlike the other LEDs"
        brief = f": {_named(unsure)} {why}"
    elif result.verdict == "NO VERDICT":
        brief = f": {_NOTHING}"
    elif result.is_whole and left_out:
        brief = f": {_not_checked(left_out)}"
    if carried := ", ".join(check.name for check in record.checks if check.is_carried):
        brief += f"; not tried again: {carried}"
    if retried := ", ".join(dict.fromkeys(check.name for check in record.retried)):
        brief += f"; {retried} failed at first"
    return Words(findings or [_NOTHING], _coverage(passed, left_out), brief)


def _named(measurements: list[Measurement]) -> str:
    """A row of the spec is named once, with each of its outputs."""
    parts = []
    for title, alike in grouped(measurements, lambda each: each.title).items():
        outputs = ", ".join(beside(each.output, each.output_name) for each in alike if each.output)
        is_a_row = outputs and title != alike[0].output
        parts.append(f"{outputs} for {title}" if is_a_row else outputs or title)
    return ", ".join(parts)


def _group_of(measurement: Measurement) -> str:
    is_an_output = measurement.title == measurement.output
    return kind_of(measurement.output) if is_an_output else measurement.title


def _coverage(passed: list[Measurement], left_out: list[Measurement]) -> str:
    outputs = {"LED", "LDO"}
    covered = set(map(_group_of, passed)) & outputs
    lacking = set(map(_group_of, left_out)) & outputs
    if len(covered) == 1 and lacking and not lacking & covered:
        return f"{covered.pop()}s only"
    return "in part" if left_out else ""


def _not_checked(left_out: list[Measurement]) -> str:
    kinds = Counter(map(_group_of, left_out))
    names = (count(n, kind) if kind in ("LED", "LDO") else kind for kind, n in kinds.items())
    return f"{', '.join(names)} not checked"
