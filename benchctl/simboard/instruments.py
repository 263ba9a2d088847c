"""The meters and the supply that are wired to a simulated board."""

from benchctl.base.quantities import MICRO, MILLI, ONE
from benchctl.chips.power import OperatingPoint
from benchctl.instruments.instrument import Meter, Move, Reading, Setpoints, Supply, Unit
from benchctl.instruments.roles import CHIP_VIN, INPUT, LEDS, VOUT
from benchctl.simboard.board import SimulatedBoard

NOISE = 0.00002  # of a reading
METER_COUNTS = 1_000_000


class SimulatedMeter(Meter):
    """A 6½-digit meter, with ranges in decades."""

    def __init__(self, board: SimulatedBoard, role: str) -> None:
        self.name, self._board, self._role = board.name, board, role
        self.full_scale = 10 * ONE

    def prepare(self, unit: Unit, most: int) -> None:
        size = 100 * (MICRO if unit == "A" else MILLI)
        while size < most:
            size *= 10
        self.full_scale = size

    def read(self, question: str) -> Reading | Move:
        return self._shown(self._board.now(), self._board.noise.gauss(1, NOISE))

    def glance(self) -> Reading | Move:
        """It comes at any moment, so it must not change what a seed gives."""
        return self._shown(self._board.peek(), 1)

    def _shown(self, point: OperatingPoint, gain: float) -> Reading | Move:
        values = {INPUT: point.input_na, LEDS: sum(point.leds_na), VOUT: point.vout_nv}
        values[CHIP_VIN] = self._board.vin_nv  # its leads lose nothing
        value = (values | point.ldos_nv)[self._role] * gain
        if value > 1.2 * self.full_scale:
            return Move.OVERLOAD
        digit = max(self.full_scale // METER_COUNTS, 1)
        return Reading(round(value / digit) * digit, digit, offset=10 * digit)


class SimulatedSupply(Supply):
    """The supply of the simulated bench.

    Its ammeter is as coarse as a real one's: 1 mA steps, and an offset. It begins off.
    """

    step_nv = MILLI
    _OFFSET_NA = 2 * MILLI

    def __init__(self, board: SimulatedBoard) -> None:
        self.name, self._board = board.name, board
        self._voltage_nv = self._limit_na = 0
        self.switch(False)

    def is_on(self) -> bool:
        return self._on

    def setpoints(self) -> Setpoints:
        return Setpoints(self._voltage_nv, self._limit_na)

    def set_current_limit(self, limit_na: int) -> None:
        self._limit_na = limit_na

    def set_voltage(self, voltage_nv: int) -> None:
        self._voltage_nv = voltage_nv
        self.switch(self._on)

    def switch(self, on: bool) -> None:
        self._on = on
        self._board.set_vin(self._voltage_nv if on else 0)

    def in_current_limit(self) -> bool:
        return self._board.peek().input_na > self._limit_na

    def volts(self) -> Reading:
        share = min(self._limit_na / max(self._board.peek().input_na, 1), 1)
        return Reading(round(self._voltage_nv * self._on * share / MILLI) * MILLI, MILLI)

    def amps(self, question: str) -> Reading:
        drawn_na = min(self._board.peek().input_na, self._limit_na) + self._OFFSET_NA
        return Reading(round(drawn_na / MILLI) * MILLI, MILLI, offset=5 * MILLI)
