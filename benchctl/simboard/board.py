"""A simulated board around the simulated chip."""

import re
from dataclasses import replace
from random import Random

from benchctl.base.errors import InputError
from benchctl.base.quantities import MILLI, ONE
from benchctl.board.board import OpenBoard
from benchctl.chips.model import Chip
from benchctl.chips.power import TYPICAL_LED_VF_NV, OperatingPoint, Parts, operating_point
from benchctl.chips.ratings import Range, SupplyFigures
from benchctl.chips.state import ChipState
from benchctl.simboard.faults import Faults

# Standard deviations near the datasheets' typical accuracy (1.5%) and matching (0.5%).
PART_SPREAD = 0.01
OUTPUT_SPREAD = 0.004
LDO_SPREAD = 0.005
QUIESCENT_SPREAD = 0.03
LED_VF_SPREAD_NV = 10 * MILLI
SHORT_OHM = 0.05
# For a chip file with no figures: nothing is lost, and nothing is drawn but the LEDs' current.
LOSSLESS = SupplyFigures(
    vin_nv=Range(0, 6 * ONE),
    absolute_max_nv=None,
    thermal_c_per_w=0,
    max_output_na=None,
    max_output_above_nv=0,
    lockout_nv=None,
    shutdown_na=0,
    sleep_na=0,
    each_ldo_na=0,
    dropout_nv=0,
    dropout_load_na=1,
    quiescent_na=((0, 0),),
    pump=None,
)


def names_a_fault(serial: str) -> bool:
    return bool(re.search("open|short|dead", serial.lower()))


class SimulatedBoard:
    """One part, chosen by the seed. It begins powered, at `vin_nv`.

    If `outputs_only` are measured, the chip file need not say what the chip draws.
    """

    def __init__(
        self,
        chip: Chip,
        vin_nv: int,
        led_vf_nv: int | None,
        faults: Faults,
        outputs_only: bool = False,
    ) -> None:
        if chip.supply is None and not outputs_only:
            raise InputError(
                f"the {chip.label}'s chip file has no `supply` section, which a simulated bench "
                "is made from. Add one."
            )
        faults.check(chip)
        self.name = f"simulated, seed {faults.seed}"
        self._usual_faults, self._vf_nv = faults, faults.led_vf_nv or led_vf_nv or TYPICAL_LED_VF_NV
        self.parts = _parts(chip, faults, self._vf_nv)
        self.noise = Random(faults.seed)
        self._chip, self._figures, self._faults = chip, chip.supply or LOSSLESS, faults
        self.vin_nv, self._running = vin_nv, True
        self._ratio: float | None = None
        self._board: OpenBoard | None = None
        self._power_cycle_ns: int | None = None

    def attach(self, board: OpenBoard) -> None:
        self._board = board
        board.subscribe(lambda event: self._follow(event.after))
        if self._faults.power_cycle_after_ns is not None:
            self._power_cycle_ns = board.clock.now_ns() + self._faults.power_cycle_after_ns

    def swap(self, serial: str, fitted: int) -> None:
        """Become the next board of a tray, with any fault that its serial names."""
        usual = self._usual_faults
        name = serial.lower()
        numbered = re.search(r"open([1-9])", name)
        led = 1 << int(numbered[1]) - 1 if numbered else 0
        if not led & fitted:
            led = 1 << max(fitted.bit_length() - 1, 0)
        self._faults = usual._replace(
            open_leds=usual.open_leds | led if "open" in name else usual.open_leds,
            short=usual.short or "short" in name,
            dead_bus=usual.dead_bus or "dead" in name,
        )
        parts = _parts(self._chip, self._faults, self._vf_nv)
        self.parts = replace(parts, ldo_load_na=self.parts.ldo_load_na)

    def set_vin(self, vin_nv: int) -> None:
        falling_nv, rising_nv = self._figures.lockout_nv or (1, 1)
        running = vin_nv >= (falling_nv if self._running else rising_nv)
        if self._board and not (running and self._running):
            self._board.lose_simulated_power()
        self.vin_nv, self._running = vin_nv, running
        self.now()  # the pump passes through every voltage, read or not

    def set_stated_load(self, load_na: int | None) -> None:
        self.parts = replace(self.parts, ldo_load_na=load_na or 0)

    def set_load(self, ldo: str, load_ohm: float | None) -> None:
        loads = {name: ohm for name, ohm in self.parts.ldo_loads_ohm.items() if name != ldo}
        self.parts = replace(
            self.parts, ldo_loads_ohm=loads | ({ldo: load_ohm} if load_ohm else {})
        )

    def now(self) -> OperatingPoint:
        """Where the board stands, which its pump then remembers."""
        point = self.peek()
        self._ratio = point.ratio
        return point

    def peek(self) -> OperatingPoint:
        board = self._board
        if board is None or not self._running or board.held_low or board.closed:
            point = self._point(ChipState.after_reset(self._chip), None)
            point = point._replace(input_na=self._figures.shutdown_na * self._running)
        else:
            if self._power_cycle_ns is not None and board.clock.now_ns() >= self._power_cycle_ns:
                self._power_cycle_ns = None
                board.lose_simulated_power()
            point = self._point(board.outputs, board.clock.now_ns())
        bridged_nv = dict.fromkeys(self._faults.bridged_ldos, self.vin_nv)
        point = point._replace(ldos_nv=point.ldos_nv | bridged_nv)
        if self._faults.short:
            return point._replace(input_na=self.vin_nv / SHORT_OHM)
        return point

    def _follow(self, state: ChipState | None) -> None:
        """Each write moves the load, and so perhaps the mode that the pump remembers."""
        if state and state.is_complete:
            self._ratio = self._point(state, None).ratio

    def _point(self, state: ChipState, now_ns: int | None) -> OperatingPoint:
        if self._faults.dead_bus:
            state = ChipState.after_reset(self._chip)
        return operating_point(state, self._figures, self.vin_nv, self.parts, self._ratio, now_ns)


def _parts(chip: Chip, faults: Faults, led_vf_nv: int) -> Parts:
    def spread(name: object, sigma: float) -> float:
        """Cut off, so that no seed gives a part outside the datasheet's limits."""
        return sigma * max(min(Random(f"{faults.seed} {name}").gauss(0, 1), 2.5), -2.5)

    part = 1 + spread("part", PART_SPREAD)
    led_gains = {led: part + spread(led, OUTPUT_SPREAD) for led in chip.leds}
    led_gains |= {led: 0 for led in chip.leds if faults.open_leds >> led - 1 & 1}
    ldo_gains = {ldo.name: 1 + spread(ldo.name, LDO_SPREAD) for ldo in chip.of_kind("ldo")}
    return Parts(
        led_vf_nv=round(led_vf_nv + spread("vf", LED_VF_SPREAD_NV)),
        led_gains=led_gains,
        ldo_gains=ldo_gains | dict.fromkeys(faults.dead_ldos, 0),
        quiescent_gain=1 + spread("quiescent", QUIESCENT_SPREAD),
    )
