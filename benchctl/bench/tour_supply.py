"""The supply that a tour may move, which is only ever a simulated one."""

from benchctl.base.quantities import MILLI, ONE, format_quantity
from benchctl.bench.bench import OpenBench
from benchctl.simboard.board import SimulatedBoard
from benchctl.simboard.instruments import SimulatedSupply


class SimulatedTourSupply:
    def __init__(self, bench: OpenBench, board: SimulatedBoard) -> None:
        self._bench, self._board = bench, board
        self._before_nv: int | None = None

    @property
    def vin_nv(self) -> int:
        return self._bench.vin_nv

    def move(self, vin_nv: int) -> None:
        self._before_nv = self._before_nv or self.vin_nv
        self._bench.set_vin(self._bench.on_grid(vin_nv))
        point = self._board.now()
        mode = f"pump in {point.ratio:g}x" if point.ratio else "pump idle"
        self._tell(mode, ratio=point.ratio, input_ma=round(point.input_na / MILLI, 1))

    def put_back(self) -> None:
        before_nv, self._before_nv = self._before_nv, None
        if before_nv:
            self._bench.set_vin(before_nv)
            self._tell("as it was")

    def _tell(self, words: str, **fields: float | None) -> None:
        message = f"simulated VIN {format_quantity(self.vin_nv, 'V')}, {words}"
        self._bench.board.note(
            "supply", on=True, vin_v=self.vin_nv / ONE, simulated=True, **fields, message=message
        )


def tour_supply(bench: OpenBench | None) -> SimulatedTourSupply | None:
    if bench and bench.simulated_board and isinstance(bench.supply, SimulatedSupply):
        return SimulatedTourSupply(bench, bench.simulated_board)
    return None
