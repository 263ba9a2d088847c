"""One reading of a sweep. Values are integers of nano-units, and limits of nano-percent."""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from benchctl.base.quantities import MILLI, ONE, number

SCALES = {"mA": MILLI, "V": ONE}
SIMULATED_METER = "simulated"
# A reading is "not working" when it is further from nominal than both of these.
WORKING_PERCENT = 25
WORKING_MARGINS = {"mA": MILLI // 10, "V": 50 * MILLI}
_NOTED_TEMPERATURE = re.compile(r"(?<![\w.])(-?\d{1,3}) ?(?:°|deg ?)?C\b")


class Conditions(NamedTuple):
    """What must be equal for two readings to be compared."""

    chip: str
    serial: str
    unit: str
    settings: str
    supply_nv: int | None
    temperature_nc: int | None
    load_na: int | None
    meter: str


@dataclass(frozen=True, kw_only=True)
class Point:
    chip: str
    control: str
    output: str
    code: int
    nominal: int
    unit: str
    measured: int | None = None
    time: str = ""
    serial: str = ""
    supply_nv: int | None = None
    meter: str = ""
    note: str = ""
    limit: int | None = None
    matching_limit: int | None = None
    settings: str = ""  # of the controls that the sweep holds still
    temperature_nc: int | None = None
    load_na: int | None = None
    version: str = ""  # benchctl's
    planned: int | None = None  # how many points the sweep was to read
    planned_outputs: tuple[str, ...] = ()
    planned_codes: tuple[int, ...] = ()  # of this output
    reachable: int | None = None  # what the stated VIN allows, if that is less than nominal
    withheld: str = ""  # why there is no `limit`

    @cached_property
    def conditions(self) -> Conditions:
        """A note such as `85 °C` states the temperature, if nothing else does."""
        temperature_nc = self.temperature_nc
        if temperature_nc is None and (noted := _NOTED_TEMPERATURE.search(self.note)):
            temperature_nc = int(noted[1]) * ONE
        return Conditions(
            chip=self.chip,
            serial=self.serial,
            unit=self.unit,
            settings=self.settings,
            supply_nv=self.supply_nv,
            temperature_nc=temperature_nc,
            load_na=self.load_na,
            meter=self.meter,
        )

    @property
    def key(self) -> tuple[str, str, int]:
        return self.control, self.output, self.code

    @property
    def simulated(self) -> bool:
        return SIMULATED_METER in self.meter.lower()

    @property
    def error_percent(self) -> float | None:
        if self.measured is None or not self.nominal:
            return None
        return 100 * (self.measured - self.nominal) / self.nominal

    @property
    def working(self) -> bool | None:
        """None with no reading, or with a low one that the stated VIN may explain."""
        if self.measured is None:
            return None
        if self._near(self.measured, self.nominal):
            return True
        if self.reachable is None or self.measured > self.nominal:
            return False
        if self.measured < self.reachable and not self._near(self.measured, self.reachable):
            return False
        return True if self.reachable else None

    def _near(self, measured: int, expected: int) -> bool:
        error = abs(measured - expected)
        return error <= WORKING_MARGINS[self.unit] or error * 100 <= WORKING_PERCENT * expected

    @property
    def verdict(self) -> str | None:
        return "fail" if self.working is False else self.limit_verdict

    @property
    def limit_verdict(self) -> str | None:
        if self.measured is None or self.limit is None:
            return None
        within = abs(self.measured - self.nominal) * 100 * ONE <= self.limit * self.nominal
        return "pass" if within else "fail"

    def text(self, nano: int | None) -> str:
        """A value in this point's unit."""
        return "" if nano is None else number(nano, SCALES[self.unit])

    @property
    def error_text(self) -> str:
        return "" if self.error_percent is None else f"{self.error_percent:+.2f}%"

    def as_fields(self) -> dict[str, Any]:
        scale, error = SCALES[self.unit], self.error_percent
        return {
            "control": self.control,
            "output": self.output,
            "code": self.code,
            "nominal": self.nominal / scale,
            "measured": None if self.measured is None else self.measured / scale,
            "unit": self.unit,
            "error_percent": None if error is None else round(error, 3),
            "verdict": self.verdict,
            "meter": self.meter,
            "note": self.note,
            "working": self.working,
        }

    def line(self) -> str:
        measured = f"{self.text(self.measured)} {self.unit}"
        if self.measured is None:
            measured = "overload" if self.note.endswith("overload") else "skipped"
        nominal = f"{self.text(self.nominal)} {self.unit}"
        verdict = "FAIL" if self.verdict == "fail" else self.verdict or ""
        if self.working is False:
            verdict = "FAIL, not working"
        return (
            f"{self.output:<5} {self.code:02X}h {nominal:>11} {measured:>12} {self.error_text:>8} "
            f"{verdict:<4}"
        )
