"""A notched slider over a few options. An LDO's sends nothing until it is confirmed."""

from collections.abc import Callable

from textual import events

from benchctl.base.quantities import ONE, about
from benchctl.chips.darkness import is_held_off
from benchctl.chips.leds import format_leds
from benchctl.chips.model import Control
from benchctl.chips.values import describe, format_value
from benchctl.tui.panel.control import ControlWidget
from benchctl.tui.panel.notches import LEAST_SCALE_CELLS, Marks, Track, draw_track
from benchctl.tui.panel.view import View
from benchctl.tui.terminal.theme import bank_tone
from benchctl.tui.widgets.lines import Line, fit, width_of

Remark = tuple[tuple[str, ...], str]  # its wordings, the longest first, and its tone


class Selector(ControlWidget):
    _pressed_x = 0  # Textual also calls it a click when the knob is dragged off the track

    @property
    def hint(self) -> str:
        return "←→ or a click chooses · Enter types"

    @property
    def shown_code(self) -> int | None:
        return self.code

    @property
    def _tied_high(self) -> bool:
        return self.control.kind == "pin" and self.view.wanted.chip.pins_tied_high

    @property
    def _unsent(self) -> bool:
        return self.shown_code != self.code or self.control.name in self.view.unsent

    def _banks(self, code: int) -> list[tuple[str, str, str]]:
        """Each bank that has LEDs: its name, those LEDs and its colour."""
        banks, masks = self.view.wanted.chip.currents, self.control.groupings[code]
        return [
            (bank.name, format_leds(mask), bank_tone(index, len(banks)))
            for index, (bank, mask) in enumerate(zip(banks, masks, strict=False))
        ]

    def _names(self) -> tuple[list[Line], str]:
        """Of the choices, for the track, and the unit that they share."""
        control = self.control
        if control.kind == "banks":
            return [
                [
                    ("/" * bool(n) + leds, tone)
                    for n, (_, leds, tone) in enumerate(self._banks(code))
                ]
                for code in control.choices
            ], ""
        texts = [describe(self.view.wanted, control, code) for code in control.choices]
        units = {text.partition(" ")[2] for text in texts} - {""}
        unit = units.pop() if len(units) == 1 else ""
        return [[(text.removesuffix(f" {unit}"), "")] for text in texts], unit

    def _value(self, code: int, tone: str) -> Line:
        if self.control.kind != "banks":
            return [(f" {describe(self.view.wanted, self.control, code)}", tone)]
        return [
            (f" {name} {leds}", tone if self._unsent else f"{colour} bold")
            for name, leds, colour in self._banks(code)
        ]

    def _tone(self) -> str:
        if self._unsent:
            return "warn bold"
        return "accent bold" if self.has_focus else "plain bold"

    def _track(self, width: int) -> tuple[Track, str]:
        names, unit = self._names()
        shown, sent = (
            None if c is None else self.index_of(c) for c in (self.shown_code, self.code)
        )
        value_room = max(width_of(self._value(code, "")) for code in self.control.choices) + 1
        room = width - self.label_width - 1 - len(unit)
        marks = Marks(shown, sent, self.ceiling)
        is_scale = self.control.kind == "ldo"
        if is_scale and room < LEAST_SCALE_CELLS:  # an LDO's unit goes without saying
            room += len(unit)
            unit = ""
        return draw_track(names, marks, self._tone(), room, value_room - len(unit), is_scale), unit

    def step(self, steps: int) -> None:
        self.choose(self.clamped(self.index_of(self.code) + steps))

    def remark(self) -> Remark:
        """What follows the track, if there is room."""
        control, view = self.control, self.view
        if self._unsent:
            return ("not sent", "*"), "warn"
        step_ns = control.values[self.code or 0] if control.kind == "fade" else 0
        if not step_ns:
            return (), "dim"
        bank = next(bank for bank in view.wanted.chip.currents if bank.fade == control.name)
        fade, fading = view.known.fades.get(bank.name), view.wanted.chip.fading
        if fade and fade.step_ns == step_ns:
            took = about(fade.end_ns - fade.start_ns)
            return (f"a step; this fade {took}", f"a step; {took}", "a step"), "dim"
        steps = fading.position(bank.choices[-1]) - fading.position(bank.choices[0])
        most = about(steps * step_ns)
        return (f"a step; full range {most}", f"a step; {most} max", "a step"), "dim"

    def draw(self, width: int, height: int) -> list[Line]:
        (track, unit), code = self._track(width), self.shown_code
        is_full = self.label_width + 1 + width_of(track.line) + len(unit) + len(" *") > width
        label = self.label(f"{self.control.label}*" if self._unsent and is_full else None)
        line = [*label, *track.line]
        if code is None:
            line.append((" ?", "error"))
        elif not track.named or code not in self.control.choices and self._is_odd(code):
            line += self._value(code, self._tone())
        else:
            line.append((unit, "dim"))
            if self.control.kind == "banks" and width_of(line + self._value(code, "")) <= width:
                line += self._value(code, self._tone())
        wordings, tone = self.remark()
        remark = next((text for text in wordings if width_of(line) + len(text) < width), "")
        return [[*line, (fit(f" {remark}" * bool(remark), width - width_of(line)), tone)]]

    def _is_odd(self, code: int) -> bool:
        """Whether no notch means what it does, as with a reserved code that was forced."""
        nearest = self.control.choices[self.index_of(code)]
        return self._value(code, "") != self._value(nearest, "")

    def on_mouse_down(self, event: events.MouseDown) -> None:
        self._pressed_x = event.x

    def on_click(self, event: events.Click) -> None:
        choices, x = self._track(self.size.width)[0].choices, event.x - self.label_width - 1
        pressed_x = self._pressed_x - self.label_width - 1
        is_beside = min(x, pressed_x) >= len(choices)
        is_on_mark = x == pressed_x == -1  # the label's *, for a track that fills its line
        if self.can_focus and 0 <= x < len(choices):
            self.step(choices[x] - self.index_of(self.shown_code))
        elif self.can_focus and (is_beside or is_on_mark):
            self.confirm("click")


class LdoSelector(Selector):
    def __init__(self, control: Control, view: View, label_width: int) -> None:
        super().__init__(control, view, label_width)
        self._cursor: int | None = None
        self.dropped: Callable[[str], None] = lambda _: None

    @property
    def hint(self) -> str:
        if self._tied_high:
            return "A serial cable cannot switch this pin"
        if self.control.kind == "pin":
            return "Space switches · ←→ choose · Enter sends"
        limit_nv = self.view.board.limits.max_ldo_nv.get(self.control.name)
        last = (
            "Backspace drops" if limit_nv is None else f"max {format_value(self.control, limit_nv)}"
        )
        if name := self.view.board.product.name_for(self.control.label):
            return f"{name} · Enter sends · {last}"
        return f"←→ choose · Enter sends · {last}"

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
        if (code := self._cursor) is not None:
            self._consider(None)
            self.choose(code)
        elif self.control.kind == "pin" and key != "click":
            self.choose(int(not self.code))
        else:
            super().confirm(key)

    def cancel(self) -> None:
        if self._cursor is not None:
            unsent = describe(self.view.wanted, self.control, self._cursor)
            self._consider(None)
            self.dropped(f"{self.control.label} is as it was: {unsent} was not sent. Enter sends.")

    def remark(self) -> Remark:
        control, view = self.control, self.view
        limit_nv = view.board.limits.max_ldo_nv.get(control.name)
        if self._tied_high:
            return ("tied high",), "dim"
        if self._unsent:
            return super().remark()
        if is_held_off(view.wanted, control):
            return ("gated off",), "warn"
        name = view.board.product.name_for(control.label)
        most = "" if limit_nv is None else f"max {format_value(control, limit_nv)}"
        if limit_nv == 0:
            most = "not fitted"
        if self._readings:
            long, short = self._readings
            return (f"{long} {name}".strip(), f"{short} {name}".strip(), short), "accent"
        return tuple(filter(None, (f"{name} {most}".strip(), name, most))), "dim"

    def draw(self, width: int, height: int) -> list[Line]:
        [line] = super().draw(width, height)
        if self.control.kind == "ldo" and self.code == self.control.off_code and not self.ceiling:
            return [[*self.label(), ("off", "plain bold"), (" not fitted", "dim")]]
        untold = is_held_off(self.view.wanted, self.control) and not line[-1][0].strip()
        if untold and not self.has_focus:  # with no room for both, this matters more than the track
            return [[*self.label(), ("gated off", "warn"), *self._value(self.code or 0, "dim")]]
        name = self.view.board.product.name_for(self.control.label)
        if self.code is None or self._unsent or not (name or self._readings):
            return [line]
        # With no room for all, the track goes. An arrow key brings it back.
        told = line[-1][0]
        has_all = name in told and (not self._readings or " V" in told)
        if has_all or self.has_focus and not self._readings:
            return [line]
        value = self._value(self.code, self._tone())
        room = width - width_of(self.label() + value) - 1
        reading = self._readings[-1] if self._readings else ""
        shown = [(f" {reading}", "accent")] if reading else []
        return [
            [*self.label(), *value, *shown, (fit(f" {name}", room + 1 - width_of(shown)), "dim")]
        ]

    @property
    def _readings(self) -> list[str]:
        """What its voltmeter gives, in full and in short."""
        measured = self.view.measured
        if measured is None or self.control.name not in measured.rails_nv:
            return []
        figure = f"{measured.rails_nv[self.control.name] / ONE:z.3f} V"
        return [f"{measured.word} {figure}", f"{measured.short_word} {figure}"]

    def press(self, key: str) -> bool:
        used = super().press(key)
        if not used:
            self.cancel()
        return used

    def on_blur(self) -> None:
        self.cancel()
