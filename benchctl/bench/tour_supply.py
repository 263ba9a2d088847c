"""The supply that a tour moves, and what an audience is told of it."""

from collections.abc import Callable
from contextlib import AbstractContextManager, suppress

from benchctl.base.quantities import MILLI, ONE, about, format_quantity
from benchctl.bench.bench import OpenBench
from benchctl.instruments.instrument import InstrumentError, Reading
from benchctl.instruments.roles import INPUT


class BenchTourSupply:
    """Keeps to the bench's range, whatever a tour asks for. `taking` has the bench to itself."""

    def __init__(
        self, bench: OpenBench, taking: Callable[[], AbstractContextManager[None]]
    ) -> None:
        self._bench = bench
        self._taking = taking
        self._before_nv: int | None = None

    @property
    def vin_nv(self) -> int:
        return self._bench.vin_nv

    def move(self, vin_nv: int) -> None:
        self._before_nv = self._before_nv or self.vin_nv
        with self._taking():
            self._bench.set_vin(self._bench.on_grid(vin_nv))
            if model := self._bench.simulated_board:
                point = model.now()
                mode = f"pump in {point.ratio:g}x" if point.ratio else "pump idle"
                self._tell(mode, ratio=point.ratio, input_ma=round(point.input_na / MILLI, 1))
            elif (input_na := self._input_na()) is not None:
                drawn = f"the board draws {about(input_na, 'A')}"
                self._tell(drawn, ratio=None, input_ma=round(input_na / MILLI, 1))
            else:
                self._tell("as the tour asks", ratio=None, input_ma=None)

    def put_back(self) -> None:
        before_nv = self._before_nv
        self._before_nv = None
        if before_nv:
            with self._taking():
                self._bench.set_vin(before_nv)
            self._tell("as it was")

    def _input_na(self) -> int | None:
        """A meter that fails is no reason to end the show."""
        bench = self._bench
        meter = bench.meters.get(INPUT)
        reading = None
        with suppress(InstrumentError):
            if meter and not meter.by_hand:
                reading = meter.glance()
            elif bench.supply:
                reading = bench.supply.amps("")
        return reading.value if isinstance(reading, Reading) else None

    def _tell(self, words: str, **fields: float | None) -> None:
        simulated = self._bench.simulated
        vin = f"VIN {format_quantity(self.vin_nv, 'V')}"
        message = f"simulated {vin}, {words}" if simulated else f"{vin}, {words}"
        self._bench.board.note(
            "supply",
            on=True,
            vin_v=self.vin_nv / ONE,
            simulated=simulated,
            **fields,
            message=message,
        )
