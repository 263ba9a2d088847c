"""Holding a supply sweep's settings and moving its supply, for the sweep and the search."""

from contextlib import suppress

from benchctl.base.quantities import format_quantity
from benchctl.instruments.instrument import Move, Reading
from benchctl.instruments.roles import INPUT, METER_ROLES, unit_of
from benchctl.measure.station import BackError, Station
from benchctl.measure.vin_sweep.plan import VinPlan


class VinProbe:
    def __init__(self, station: Station, plan: VinPlan) -> None:
        self.station, self.plan = station, plan
        unused = {ldo.name for ldo in plan.chip.of_kind("ldo")} - {*plan.ldos_on}
        # Nobody is asked to type the voltage of an LDO that is off.
        self.roles = [
            role
            for role in METER_ROLES
            if station.bench.instrument(role) and not (role in unused and station.by_hand(role))
        ]
        self.dark_na: int | None = None  # the input current with the LDOs alone on

    def begin(self) -> None:
        """Light the LEDs at the top of the range, so that the pump has no history."""
        station, board, plan = self.station, self.station.board, self.plan
        board.reset()
        station.set_vin(plan.span.high_nv)
        if plan.ldos_on and plan.nominal_leds_na and self.dark_na is None:
            board.change({**plan.codes, plan.chip.enable.name: 0})
            dark = self.input_current("With the LEDs still dark")
            self.dark_na = dark.value if isinstance(dark, Reading) else None
        board.change(plan.codes)

    def input_current(self, place: str, times: int = 1) -> Reading | Move:
        """For a reading that is no point of the sweep. Back only has it asked for again."""
        while True:
            with suppress(BackError):
                return self.station.read(INPUT, self.question(INPUT, place), times)

    def question(self, role: str, place: str) -> str:
        what, unit = ("current", "mA") if unit_of(role) == "A" else ("voltage", "V")
        vin = format_quantity(self.station.bench.vin_nv, "V")
        return f"{place} at {vin}: the {role} {what}, in {unit}?"
