"""A slider over a control's offered codes, showing the code and what it means."""

from textual import events

from benchctl.base.quantities import format_quantity
from benchctl.chips.values import describe
from benchctl.tui.theme import bank_tone
from benchctl.tui.widgets.control import ControlWidget
from benchctl.tui.widgets.lines import Line


class Slider(ControlWidget):
    @property
    def hint(self) -> str:
        limit_na = self.view.board.limits.max_current_na
        if limit_na is None:
            return "←→ step · PgUp PgDn Home End · Enter types"
        return f"←→ step · Enter types · limit {format_quantity(limit_na, 'A')}"

    @property
    def _value_width(self) -> int:
        return 11 if self.control.gain or self.control.kind == "gain" else 8

    def _track(self, width: int) -> range:
        return range(self.label_width + 1, max(width - self._value_width - 5, self.label_width + 3))

    def step(self, steps: int) -> None:
        self.choose(self.clamped(self.index_of(self.code) + steps), sliding=True)

    def draw(self, width: int, height: int) -> list[Line]:
        control, chip, cells = self.control, self.view.wanted.chip, len(self._track(width))
        if self.code is None:
            return [
                [
                    *self.label(),
                    ("╌" * cells, "faint"),
                    ("  ??h" + "unknown".rjust(self._value_width), "error"),
                ]
            ]
        last = max(len(control.choices) - 1, 1)
        knob = round(self.index_of(self.code) * (cells - 1) / last)
        ceiling = self.ceiling
        rest = "─" * (cells - knob - 1)
        if ceiling < len(control.choices) - 1:
            free = min(max(round(ceiling * (cells - 1) / last) - knob, 0), len(rest) - 1)
            rest = ("─" * free + "┤").ljust(len(rest), "·")[: len(rest)]
        tone = (
            bank_tone(chip.currents.index(control), len(chip.currents))
            if control.kind == "current"
            else "accent"
        )
        unsent = control.name in self.view.unsent
        value = describe(self.view.wanted, control, self.code)
        return [
            [
                *self.label(),
                ("━" * knob + "●", tone),
                (rest, "faint"),
                (f" {'*' if unsent else ' '}{self.code:02X}h", "warn" if unsent else "dim"),
                (value.rjust(self._value_width), "warn bold" if unsent else "plain bold"),
            ]
        ]

    def _drag_to(self, x: int) -> None:
        track = self._track(self.size.width)
        index = round((x - track.start) * (len(self.control.choices) - 1) / (len(track) - 1))
        self.choose(self.clamped(index), sliding=True)

    def on_mouse_down(self, event: events.MouseDown) -> None:
        if event.button == 1 and event.x in self._track(self.size.width):
            self.capture_mouse()
            self._drag_to(event.x)

    def on_mouse_move(self, event: events.MouseMove) -> None:
        if self.app.mouse_captured is self:
            # The release can be lost, when it happens outside the terminal.
            self._drag_to(event.x) if event.button else self.release_mouse()

    def on_mouse_up(self) -> None:
        self.release_mouse()
