"""A choice among a few options. An LDO's sends nothing until it is confirmed."""

from textual import events

from benchctl.base.quantities import about
from benchctl.chips.darkness import is_held_off
from benchctl.chips.model import Control
from benchctl.chips.values import describe, format_value
from benchctl.tui.view import View
from benchctl.tui.widgets.control import ControlWidget
from benchctl.tui.widgets.lines import Line, fit


class Selector(ControlWidget):
    @property
    def hint(self) -> str:
        return "←→ choose · Enter types"

    @property
    def shown_code(self) -> int | None:
        return self.code

    @property
    def _tied_high(self) -> bool:
        return self.control.kind == "pin" and self.view.wanted.chip.pins_tied_high

    def _text(self, code: int) -> str:
        control, chip = self.control, self.view.wanted.chip
        text = describe(self.view.wanted, control, code)
        if control.kind == "banks":
            return "  ".join(
                f"{bank.name} {leds}"
                for bank, leds in zip(chip.currents, text.split("/"), strict=False)
            )
        return text

    @property
    def _option_width(self) -> int:
        codes = [self.code or 0] if self.control.kind == "banks" else self.control.choices
        return max(5, *(len(self._text(code)) for code in codes))

    def step(self, steps: int) -> None:
        self.choose(self.clamped(self.index_of(self.code) + steps))

    def confirm(self, key: str) -> None:
        if self.control.kind == "pin":
            self.choose(int(not self.code))
        else:
            super().confirm(key)

    def remark(self) -> tuple[str, str]:
        """What follows the option."""
        control, view = self.control, self.view
        if control.name in view.unsent:
            return "not sent", "warn"
        if control.kind != "fade" or not self.code:
            return "", "dim"
        bank = next(bank for bank in view.wanted.chip.currents if bank.fade == control.name)
        step_ns, fade = control.values[self.code] or 0, view.known.fades.get(bank.name)
        if not step_ns:
            return "", "dim"
        if fade and fade.step_ns == step_ns:
            return f"a step; this fade {about(fade.end_ns - fade.start_ns)}", "dim"
        fading = view.wanted.chip.fading
        steps = fading.position(bank.choices[-1]) - fading.position(bank.choices[0])
        return f"a step; full range {about(steps * step_ns)}", "dim"

    def draw(self, width: int, height: int) -> list[Line]:
        code, index = self.shown_code, self.index_of(self.shown_code)
        text = "?" if code is None else self._text(code)
        unsent = code != self.code or self.control.name in self.view.unsent
        tone = (
            "error"
            if code is None
            else "warn bold"
            if unsent
            else "dim"
            if text == "off"
            else "plain bold"
        )
        arrows = "accent" if self.has_focus else "faint"
        remark, remark_tone = self.remark()
        return [
            [
                *self.label(),
                ("◄ " if index > 0 and not self._tied_high else "  ", arrows),
                (text.center(self._option_width), tone),
                (" ► " if index < self.ceiling else "   ", arrows),
                (fit(remark, width - self.label_width - self._option_width - 6), remark_tone),
            ]
        ]

    def on_click(self, event: events.Click) -> None:
        x = event.x - self.label_width - 3
        if self.can_focus and -2 <= x < self._option_width + 2:
            if x < 0 or x >= self._option_width:
                self.step(-1 if x < 0 else 1)
            else:
                self.confirm("space")


class LdoSelector(Selector):
    def __init__(self, control: Control, view: View, label_width: int) -> None:
        super().__init__(control, view, label_width)
        self._cursor: int | None = None

    @property
    def hint(self) -> str:
        if self._tied_high:
            return "A serial cable cannot switch this pin"
        if self.control.kind == "pin":
            return "Space switches · ←→ choose · Enter sends"
        return "←→ choose · Enter sends · Backspace cancels"

    @property
    def shown_code(self) -> int | None:
        return self.code if self._cursor is None else self._cursor

    def _consider(self, code: int | None) -> None:
        code = None if code == self.code else code
        if code != self._cursor:
            self._cursor = code
            self.considered({} if code is None else {self.control.name: code})
            self.redraw()

    def step(self, steps: int) -> None:
        code = self.clamped(self.index_of(self.shown_code) + steps)
        if self._tied_high:
            self.choose(code)  # which is refused, with the reason
        else:
            self._consider(code)

    def confirm(self, key: str) -> None:
        if self._cursor is None:
            super().confirm(key)
        else:
            code = self._cursor
            self.cancel()
            self.choose(code)

    def cancel(self) -> None:
        self._consider(None)

    def remark(self) -> tuple[str, str]:
        control, view = self.control, self.view
        limit_nv = view.board.limits.max_ldo_nv.get(control.name)
        if self._tied_high:
            return "tied high", "dim"
        if self._cursor is not None:
            return "not sent", "warn"
        if control.name in view.unsent:
            return super().remark()
        if is_held_off(view.wanted, control):
            return "gated off", "warn"
        return ("" if limit_nv is None else f"max {format_value(control, limit_nv)}"), "dim"

    def press(self, key: str) -> bool:
        used = super().press(key)
        if not used:
            self.cancel()
        return used

    def on_blur(self) -> None:
        self.cancel()
