"""Holding the settings, moving the supply and reading a meter, for the sweep and the search."""

from benchctl.base.clock import MS, SECOND
from benchctl.base.errors import InterruptError
from benchctl.base.quantities import MILLI, format_quantity
from benchctl.bench.bench import OpenBench
from benchctl.board.board import OpenBoard
from benchctl.instruments.instrument import Move, Reading
from benchctl.instruments.roles import INPUT, METER_ROLES, unit_of
from benchctl.sweeps.vin.plan import VinPlan

STILL_NV = 2 * MILLI  # a supply that moves less than this between two looks has arrived
LOOK_NS = 50 * MS
LONGEST_DRIFT_NS = 2 * SECOND


class StoppedError(Exception):
    """A person has asked to stop."""


class VinProbe:
    def __init__(self, task: OpenBoard, bench: OpenBench, plan: VinPlan) -> None:
        self.task, self.bench, self.plan = task, bench, plan
        unused = {ldo.name for ldo in plan.chip.of_kind("ldo")} - {*plan.ldos_on}
        # Nobody is asked to type the voltage of an LDO that is off.
        self.roles = [
            role
            for role in METER_ROLES
            if bench.instrument(role) and not (role in unused and self.by_hand(role))
        ]
        self.dark_na: int | None = None  # the input current with the LDOs alone on
        self.supply_nv: int | None = None  # as the supply last read
        self._supply_error_nv = 0

    def begin(self) -> None:
        """Light the LEDs at the top of the range, so that the pump has no history."""
        task, plan = self.task, self.plan
        task.reset()
        self.go(plan.span.high_nv)
        if plan.ldos_on and plan.nominal_leds_na and self.dark_na is None:
            task.change({**plan.codes, plan.chip.enable.name: 0})
            self.bench.settle(task, INPUT)
            dark = self.read(INPUT, "With the LEDs still dark")
            self.dark_na = dark.value if isinstance(dark, Reading) else None
        task.change(plan.codes)
        self.bench.settle(task, *self.roles)

    def go(self, vin_nv: int, *roles: str) -> None:
        """Returns once these meters will show it."""
        self.task.raise_if_cancelled()
        if vin_nv != self.bench.vin_nv:
            try:
                self._come_to_rest(vin_nv, self.bench.set_vin(vin_nv))
            except InterruptError:
                self.task.raise_if_cancelled()
                raise StoppedError from None  # the answer to "set the supply"
            self.bench.settle(self.task, *roles)
        elif self.supply_nv is None and self.bench.supply:
            self._come_to_rest(vin_nv, self.bench.supply.volts())

    def check(self) -> None:
        """A reading counts only if the chip and its supply were still on."""
        self.task.check()
        self.bench.guard()

    def by_hand(self, role: str) -> bool:
        instrument = self.bench.instrument(role)
        return bool(instrument and instrument.by_hand)

    def _come_to_rest(self, vin_nv: int, volts: Reading | None) -> None:
        """The bench's 50 mV is too far off to place a mode change, unless the error is steady."""
        supply, clock = self.bench.supply, self.task.clock
        deadline_ns = clock.now_ns() + LONGEST_DRIFT_NS
        expected_nv = vin_nv + self._supply_error_nv
        while supply and volts and abs(volts.value - expected_nv) > max(STILL_NV, volts.resolution):
            if clock.now_ns() > deadline_ns:
                break
            self.task.wait_until(clock.now_ns() + LOOK_NS)
            expected_nv, volts = volts.value, supply.volts()
        self.supply_nv = volts.value if volts else None
        self._supply_error_nv = volts.value - vin_nv if volts else 0

    def read(self, role: str, place: str) -> Reading | Move:
        what = "current" if unit_of(role) == "A" else "voltage"
        unit = "mA" if unit_of(role) == "A" else "V"
        vin = format_quantity(self.bench.vin_nv, "V")
        answer = self.bench.read(role, f"{place} at {vin}: the {role} {what}, in {unit}?")
        if answer is Move.STOP:
            raise StoppedError
        return answer
