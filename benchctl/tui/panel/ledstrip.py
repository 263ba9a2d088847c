"""Each LED's enable, bank, brightness and current."""

import math

from rich.cells import cell_len
from textual import events

from benchctl.base.quantities import MILLI, number
from benchctl.chips.model import Control
from benchctl.tui.panel.control import ControlWidget
from benchctl.tui.panel.shown_values import rounded
from benchctl.tui.panel.view import View
from benchctl.tui.terminal.theme import bank_tone
from benchctl.tui.widgets.lines import Line, fit

FULL_SCALE_NA = 25 * MILLI
MIN_METER_ROWS = 4
_SHADES = "░▒▓█"


def _brightness(current_na: int) -> float:
    """0 to 1, roughly as the eye sees it."""
    return min(math.sqrt(current_na / FULL_SCALE_NA), 1)


def _lamp(current_na: int, rows: int) -> list[str]:
    """A glyph for each row, from the top: a meter where there is height for one, else a shade."""
    if rows < MIN_METER_ROWS:
        return [_SHADES[min(int(_brightness(current_na) * 5), 3)] if current_na else "·"] * rows
    halves = math.ceil(2 * rows * current_na / FULL_SCALE_NA)
    return ["·▄█"[min(max(halves - 2 * row, 0), 2)] for row in reversed(range(rows))]


class LedStrip(ControlWidget):
    def __init__(self, control: Control, view: View, label_width: int) -> None:
        super().__init__(control, view, label_width)
        self._cursor = 0

    @property
    def hint(self) -> str:
        pin = self.view.wanted.chip.led_name(self._cursor + 1)
        if self.view.board.product.name_for(pin):
            return f"{self.view.board.product.called(pin)} · ←→ pick · Space switches"
        return "←→ pick · Space switches · a all · Enter types"

    def _cell_width(self, width: int) -> int:
        """Each ends with a gap, which the last does not need."""
        return max(min((width - self.label_width) // self.view.wanted.chip.led_count, 16), 5)

    def step(self, steps: int) -> None:
        self._cursor = max(min(self._cursor + steps, self.view.wanted.chip.led_count - 1), 0)
        self.show(self.view)

    def confirm(self, key: str) -> None:
        if key == "space":
            self.choose((self.code or 0) ^ 1 << self._cursor)
        else:
            super().confirm(key)

    def draw(self, width: int, height: int) -> list[Line]:
        currents_na = self.view.outputs.leds_na(self.view.now_ns)
        cell, margin = self._cell_width(width), self.label_width + 1
        gap: list[Line] = [[]] if height >= 5 else []
        rows = max(height - len(gap) - 2, 1)
        lamps: list[Line] = [[(" " * margin, "plain")] for _ in range(rows)]
        if rows >= MIN_METER_ROWS:
            lamps[0] = [(f"{FULL_SCALE_NA // MILLI} ".rjust(margin), "faint")]
        lamps[-1] = self._left_of_lamps(currents_na)
        unsent = self.control.name in self.view.unsent
        lines = [self.label("LEDs *" if unsent else "LEDs"), *lamps, [(" mA".ljust(margin), "dim")]]
        for led, current_na in enumerate(currents_na, 1):
            column = self._column(led, current_na, cell - 1 - (cell > 9), rows)
            for line, (text, tone) in zip(lines, column, strict=True):
                line += [(text, tone), (" " * (cell - len(text)), "plain")]
        return [*gap, *lines]

    def _column(self, led: int, current_na: int | None, width: int, rows: int) -> Line:
        """One LED from top to bottom: its switch, the rows of its lamp, and its current."""
        outputs, fitted = self.view.outputs, self.view.board.limits.leds
        chip, bank = outputs.chip, outputs.bank_of(led)
        absent = fitted is not None and not fitted >> led - 1 & 1
        enabled = (self.code or 0) >> led - 1 & 1
        switch = "?" if self.code is None else "on" if enabled else "-" if absent else "off"
        title = f"{led} {switch}"
        if bank and chip.banks and outputs.is_complete and width >= len(f"{led} off, {bank.name}"):
            title += f", {bank.name}"
        if self.has_focus and led == self._cursor + 1:
            head_tone = "accent bold reverse"
        elif self.control.name in self.view.unsent:
            head_tone = "warn"
        else:
            head_tone = "faint" if absent else "plain bold" if enabled else "dim"
        head = title, head_tone
        blank = [("", "plain")] * (rows - 1)
        if current_na is None:
            return [head, *blank, ("?", "error"), ("?", "dim")]
        if absent and not current_na:
            return [head, *blank, ("no LED" if width > 6 else "none", "faint"), ("-", "faint")]
        tone = bank_tone(chip.currents.index(bank), len(chip.currents)) if bank else "dim"
        lamp = [(g * width, "faint" if g == "·" else tone) for g in _lamp(current_na, rows)]
        if name := self.view.board.product.name_for(chip.led_name(led)):
            shown = fit(name, width).rstrip()
            lamp[0] = shown + lamp[0][0][cell_len(shown) :], tone if current_na else "dim"
        value = number(rounded(current_na), MILLI)
        return [head, *lamp, (value, "plain bold" if current_na else "dim")]

    def _left_of_lamps(self, currents_na: list[int | None]) -> Line:
        """The colour that three banks would mix to."""
        outputs, width = self.view.outputs, self.label_width + 1
        banks = outputs.chip.currents
        if len(banks) != 3 or not all(outputs.lit(bank) for bank in banks):
            return [(" " * width, "plain")]
        levels_na = [currents_na[outputs.lit(bank).bit_length() - 1] or 0 for bank in banks]
        colour = "".join(
            f"{round(255 * math.sqrt(na / max(*levels_na, 1))):02x}" for na in levels_na
        )
        return [(" mix ", "dim"), ("█".ljust(width - 5), f"#{colour}")]

    def on_click(self, event: events.Click) -> None:
        index = (event.x - self.label_width - 1) // self._cell_width(self.size.width)
        if 0 <= index < self.view.wanted.chip.led_count:
            self._cursor = index
            self.confirm("space")
