"""One reading of a sweep. Values are integers of nano-units, and limits of nano-percent."""

from dataclasses import dataclass
from typing import Any

from benchctl.base.quantities import MILLI, ONE, number

SCALES = {"mA": MILLI, "V": ONE}
SIMULATED_METER = "simulated"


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
    def verdict(self) -> str | None:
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
        }

    def line(self) -> str:
        measured = f"{self.text(self.measured)} {self.unit}"
        if self.measured is None:
            measured = "overload" if self.note.endswith("overload") else "skipped"
        nominal = f"{self.text(self.nominal)} {self.unit}"
        verdict = "FAIL" if self.verdict == "fail" else self.verdict or ""
        return (
            f"{self.output:<5} {self.code:02X}h {nominal:>11} {measured:>12} {self.error_text:>8} "
            f"{verdict:<4}"
        )
