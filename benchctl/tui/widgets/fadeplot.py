"""LED current against time, from the chip model. Nothing here is measured."""

from collections.abc import Sequence

from benchctl.base.clock import SECOND
from benchctl.base.quantities import MILLI
from benchctl.board.events import Event
from benchctl.chips.model import Chip, Control
from benchctl.chips.state import ChipState
from benchctl.tui.theme import bank_tone
from benchctl.tui.widgets.lines import Line, Lines, set_titles
from benchctl.tui.widgets.plot import AXIS_WIDTH, FILLED, Series, draw_plot

WINDOW_NS = 2 * SECOND
TAIL_NS = SECOND // 10  # so that the level it settled at can be seen
_MARKS = f"{FILLED}+x"


class FadePlot(Lines):
    def __init__(self, chip: Chip) -> None:
        super().__init__("box")
        self._banks = chip.currents[: len(_MARKS)]
        self._states: list[tuple[int, ChipState]] = []  # newest first
        self._end_ns = 0
        self.is_moving = False
        legend = "  ".join(
            f"{mark.replace(FILLED, '▄')} {bank.name}"
            for mark, bank in zip(_MARKS, self._banks, strict=False)
        )
        set_titles(self, "LED current in mA, modelled", legend)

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
        if state is None or not state.known:
            return None
        lit = state.lit(bank)
        return (state.led_na(lit.bit_length(), at_ns) or 0) / MILLI if lit else 0

    def draw(self, width: int, height: int) -> list[Line]:
        last = max(width - AXIS_WIDTH - 1, 1)
        series = []
        for index, bank in enumerate(self._banks):
            samples = [
                (x / last, self._current_ma(bank, self._end_ns - WINDOW_NS * (last - x) // last))
                for x in range(last + 1)
            ]
            points = [(x, ma) for x, ma in samples if ma]
            series.append(Series(_MARKS[index], bank_tone(index, len(self._banks)), points))
        y_max = max(value or 0 for value in self._banks[0].values) / MILLI
        return draw_plot(series, y_max or 1, ("-2 s", "last change"), width, height)
