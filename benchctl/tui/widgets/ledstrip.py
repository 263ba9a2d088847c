"""Each LED's enable, bank, brightness and current."""

import math

from textual import events

from benchctl.base.quantities import MILLI
from benchctl.chips.model import Control
from benchctl.tui.theme import bank_tone
from benchctl.tui.view import View
from benchctl.tui.widgets.control import ControlWidget
from benchctl.tui.widgets.lines import Line

FULL_SCALE_NA = 25 * MILLI
_SHADES = "░▒▓█"


def _brightness(current_na: int) -> float:
    """0 to 1, roughly as the eye sees it."""
    return min(math.sqrt(current_na / FULL_SCALE_NA), 1)


class LedStrip(ControlWidget):
    def __init__(self, control: Control, view: View, label_width: int) -> None:
        super().__init__(control, view, label_width)
        self._cursor = 0

    @property
    def hint(self) -> str:
        return "←→ pick · Space switches · a all · Enter types"

    def _cell_width(self, width: int) -> int:
        return max(min((width - self.label_width - 1) // self.view.wanted.chip.led_count, 12), 5)

    def step(self, steps: int) -> None:
        self._cursor = max(min(self._cursor + steps, self.view.wanted.chip.led_count - 1), 0)
        self.redraw()

    def confirm(self, key: str) -> None:
        if key == "space":
            self.choose((self.code or 0) ^ 1 << self._cursor)
        else:
            super().confirm(key)

    def draw(self, width: int, height: int) -> list[Line]:
        outputs, cell = self.view.outputs, self._cell_width(width)
        chip, fitted = outputs.chip, self.view.board.limits.leds
        currents_na = outputs.leds_na(self.view.now_ns)
        unsent = self.control.name in self.view.unsent
        heads, lamps = self.label("LEDs *" if unsent else "LEDs"), self._left_of_lamps(currents_na)
        values: Line = [(" mA".ljust(self.label_width + 1), "dim")]
        for led, current_na in enumerate(currents_na, 1):
            bank = outputs.bank_of(led)
            tone = bank_tone(chip.currents.index(bank), len(chip.currents)) if bank else "dim"
            box = "?" if self.code is None else "x" if self.code >> led - 1 & 1 else " "
            letter = (
                " " * (cell > 6) + bank.label[0] if bank and chip.banks and outputs.known else ""
            )
            chosen = self.has_focus and led == self._cursor + 1
            head = f"[{box}]{led}{letter}"
            heads += [
                (head, "accent bold reverse" if chosen else "warn" if unsent else "plain"),
                (" " * (cell - len(head)), "plain"),
            ]
            if current_na is None:
                lamps.append(("?".ljust(cell), "error"))
            elif current_na:
                shade = _SHADES[min(int(_brightness(current_na) * 5), 3)]
                lamps.append(((shade * (cell - 1)).ljust(cell), tone))
            else:
                absent = fitted is not None and not fitted >> led - 1 & 1
                lamps.append((("absent" if absent else "·" * (cell - 1)).ljust(cell), "faint"))
            text = "?" if current_na is None else f"{current_na / MILLI:.4g}"
            values.append((text.ljust(cell), "plain bold" if current_na else "dim"))
        if height < 5:
            return [heads, lamps, values]
        return [
            [],
            heads,
            lamps,
            *[[(" " * (self.label_width + 1), "plain"), *lamps[2:]]] * (height - 4),
            values,
        ]

    def _left_of_lamps(self, currents_na: list[int | None]) -> Line:
        """Two parts: a hint while all are off, or the colour that three banks would mix to."""
        outputs, width = self.view.outputs, self.label_width + 1
        if self.code == 0 and self.can_focus:
            return [(" a", "accent bold"), (" on".ljust(width - 2), "dim")]
        banks = outputs.chip.currents
        if len(banks) != 3 or not all(outputs.lit(bank) for bank in banks):
            return [(" ", "plain"), (" " * (width - 1), "plain")]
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
