"""What was found for one row of a datasheet. It carries the row's own figures, so that it can be
judged and shown without the chip file. Values are integers of nano-units.
"""

from dataclasses import dataclass
from typing import Any, Literal

from benchctl.base.quantities import MICRO, MILLI, ONE, number
from benchctl.measure.code_sweep.point import SIMULATED_METER

# `typical`: compared with a typical figure, which is no limit. `taken`: a curve, in its own file.
# `unread`: planned, and still with no reading. `not measured`: this bench or board cannot.
Status = Literal["pass", "fail", "typical", "not judged", "taken", "unread", "not measured"]

POINTS = "points"
SCALES = {"uA": MICRO, "mA": MILLI, "mV": MILLI, "V": ONE, "%": ONE, POINTS: 1}
# An instrument resolves a figure that is this many times its uncertainty: the usual 4 to 1.
RESOLVING_RATIO = 4


@dataclass(frozen=True, kw_only=True)
class RowResult:
    chip: str
    position: int  # in the datasheet's table, from 1
    row_count: int  # of the whole table, so that a row that has been lost is found
    kind: str  # of measurement, as in the chip file
    parameter: str
    output: str = ""  # such as BL1 or LDO2
    conditions: str = ""  # the datasheet's
    unit: str  # one of SCALES
    minimum: int | None = None
    typical: int | None = None
    maximum: int | None = None
    needs: str = ""  # what the bench or board lacks for it, or else the instruments
    not_measured: str = ""  # why it is not planned; empty if it is
    measured: int | None = None
    uncertainty: int = 0  # from the instruments' resolution and offset alone
    basis: str = ""  # the readings and stated figures that `measured` rests on
    fault: str = ""  # the output is not working, whatever the limits are
    withheld: str = ""  # why the limits do not apply, or why a planned row has no reading
    file: str = ""  # of a curve: its name, in the same folder
    time: str = ""
    instruments: str = ""  # of the whole bench, as `role: name; role: name`
    serial: str = ""
    supply_nv: int | None = None  # the run's usual VIN
    temperature_nc: int | None = None  # as stated
    load_na: int | None = None  # on the LDOs, as stated
    board: str = ""  # the profile's limits and fitted LEDs, which shaped the plan
    version: str = ""
    title: str = ""
    operator: str = ""

    @property
    def simulated(self) -> bool:
        return SIMULATED_METER in self.instruments.lower()

    @property
    def name(self) -> str:
        return f"{self.parameter}, {self.output}" if self.output else self.parameter

    @property
    def has_limit(self) -> bool:
        return self.minimum is not None or self.maximum is not None

    @property
    def resolved(self) -> bool:
        """Whether the instruments are fine enough for the limits, or else for the typical."""
        if self.minimum is not None and self.maximum is not None:
            figure = (self.maximum - self.minimum) // 2
        else:
            figure = abs(self.maximum or self.minimum or self.typical or 0)
        return self.uncertainty * RESOLVING_RATIO <= figure or not self.uncertainty

    @property
    def status(self) -> Status:
        if self.fault:
            return "fail"
        if self.measured is None:
            return "not measured" if self.not_measured else "unread"
        if self.file:
            return "taken"
        if self.withheld:
            return "not judged"
        if not self.resolved:  # but a coarse instrument can still show a gross failure
            return "fail" if self._excess(self.measured) > self.uncertainty else "not judged"
        if not self.has_limit:
            return "typical"
        return "fail" if self._excess(self.measured) > 0 else "pass"

    def _excess(self, measured: int) -> int:
        below = 0 if self.minimum is None else self.minimum - measured
        above = 0 if self.maximum is None else measured - self.maximum
        return max(below, above, 0)

    @property
    def remark(self) -> str:
        """What goes beside the status: the reason for it, or the comparison with the typical."""
        status = self.status
        if status == "not judged" and not self.withheld:
            within = f"±{self.text(self.uncertainty)} {self.unit_text}"
            return f"the instruments resolve only {within}"
        if status == "typical" and self.typical and self.measured is not None:
            if self.unit == "%":
                return "within typical" if abs(self.measured) <= self.typical else "beyond typical"
            return f"{100 * (self.measured - self.typical) / self.typical:+.1f}% from typical"
        return self.fault or self.not_measured or self.withheld

    @property
    def unit_text(self) -> str:
        return self.unit.replace("uA", "µA")

    def text(self, nano: int | None) -> str:
        """A value in this row's unit, to four significant figures."""
        if nano is None:
            return ""
        return number(round(nano, 4 - len(str(abs(nano)))), SCALES[self.unit])

    @property
    def typical_text(self) -> str:
        """A typical percentage is a spread to either side."""
        return (
            f"±{self.text(self.typical)}"
            if self.unit == "%" and self.typical
            else (self.text(self.typical))
        )

    def as_fields(self) -> dict[str, Any]:
        def scaled(nano: int | None) -> float | None:
            return None if nano is None else nano / SCALES[self.unit]

        return {
            "position": self.position,
            "measurement": self.kind,
            "parameter": self.parameter,
            "output": self.output or None,
            "conditions": self.conditions,
            "min": scaled(self.minimum),
            "typ": scaled(self.typical),
            "max": scaled(self.maximum),
            "measured": scaled(self.measured),
            "uncertainty": None if self.measured is None else scaled(self.uncertainty),
            "unit": self.unit,
            "status": self.status,
            "remark": self.remark,
            "basis": self.basis,
            "needs": self.needs,
            "file": self.file or None,
            "simulated": self.simulated,
        }
