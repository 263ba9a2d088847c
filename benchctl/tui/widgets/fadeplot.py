"""LED current against time, from the chip model. Nothing here is measured."""

from collections.abc import Sequence

from benchctl.base.clock import SECOND
from benchctl.base.quantities import MILLI
from benchctl.board.events import Event
from benchctl.chips.model import Chip, Control
from benchctl.chips.state import ChipState
from benchctl.tui.theme import bank_tone
from benchctl.tui.widgets.lines import Line, Lines, set_titles
from benchctl.tui.widgets.plot import Plot, Series

WINDOW_NS = 2 * SECOND
TAIL_NS = SECOND // 10  # so that the level it settled at can be seen


class FadePlot(Lines):
    def __init__(self, chip: Chip) -> None:
        super().__init__("box")
        self._banks = chip.currents
        self._states: list[tuple[int, ChipState]] = []  # newest first
        self._end_ns = 0
        self.is_moving = False
        set_titles(self, "LED current in mA, modelled", "0 s is the last change")

    def show(self, newest_first: Sequence[Event], now_ns: int) -> None:
        """The window ends where the last change did, so an idle plot stands still."""
        self._states = [(round(e.time_s * SECOND), e.after) for e in newest_first if e.after]
        if self._states:
            time_ns, state = self._states[0]
            settled_ns = max([time_ns, *(fade.end_ns for fade in state.fades.values())])
            self.is_moving = now_ns < settled_ns
            self._end_ns = now_ns if self.is_moving else settled_ns + TAIL_NS
        self.redraw()

    def _current_ma(self, bank: Control, at_ns: int) -> float | None:
        state = next((state for time_ns, state in self._states if time_ns <= at_ns), None)
        if state is None or not state.is_complete:
            return None
        lit = state.lit(bank)
        return (state.led_na(lit.bit_length(), at_ns) or 0) / MILLI if lit else 0

    def draw(self, width: int, height: int) -> list[Line]:
        last = max(width - 1, 1)
        before_ns = [WINDOW_NS * (last - column) // last for column in range(last + 1)]
        series = []
        for index, bank in enumerate(self._banks):
            samples = [
                (-ns / SECOND, self._current_ma(bank, self._end_ns - ns)) for ns in before_ns
            ]
            points = [(time_s, ma) for time_s, ma in samples if ma is not None]
            if any(ma for _, ma in points):
                series.append(Series(bank.name, bank_tone(index, len(self._banks)), points))
        top_ma = max([self._full_scale_ma(), *(ma for each in series for _, ma in each.points)])
        return Plot((-WINDOW_NS / SECOND, 0), (0, top_ma), "s", series).draw(width, height)

    def _full_scale_ma(self) -> float:
        bank = self._banks[0]
        state = self._states[0][1] if self._states else None
        return ((state and state.value_of(bank, bank.choices[-1])) or MILLI) / MILLI
