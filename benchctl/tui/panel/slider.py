"""A slider over a control's offered codes, showing the code and what it means."""

from textual import events

from benchctl.base.quantities import format_quantity
from benchctl.chips.darkness import lights_an_led, why_dark
from benchctl.tui.panel.control import ControlWidget
from benchctl.tui.panel.shown_values import shown_value
from benchctl.tui.terminal.theme import bank_tone
from benchctl.tui.widgets.lines import Line

MAX_TRACK_CELLS = 64


class Slider(ControlWidget):
    @property
    def hint(self) -> str:
        limit_na = self.view.board.limits.max_current_na
        keys = "←→ step · Enter types" + " · L links all" * (self.control.led is not None)
        if limit_na is None:
            return f"{keys} · PgUp PgDn Home End"
        return f"{keys} · limit {format_quantity(limit_na, 'A')}"

    @property
    def _value_width(self) -> int:
        return 10 if self.control.gain or self.control.kind == "gain" else 8

    @property
    def _fitted(self) -> int:
        """The LEDs that this slider drives, of those on the board."""
        members, fitted = self.view.wanted.members(self.control), self.view.board.limits.leds
        return members if fitted is None else members & fitted

    def _why_dark(self) -> tuple[str, ...]:
        """Why moving it would light nothing, and the cure. The longest wording is first."""
        wanted, control = self.view.wanted, self.control
        if control.kind != "current" or not self.can_focus or not wanted.is_complete:
            return ()
        why = why_dark(wanted, control, self.view.board.limits.leds)
        if why is None or self.view.playing:  # a chaser would make the notes flicker
            return ()
        if why == "empty bank":
            return "no LEDs in this bank: ↓ to Banks", "no LEDs: ↓ Banks"
        if why == "not fitted":
            return ("not fitted",)
        if why == "zero level":  # once something is lit, 0 mA is a level like any other
            return () if lights_an_led(wanted) else ("dark at 0 mA: press →", "dark: press →")
        # With any LED on, `a` would switch them all off.
        key = "Space" if wanted.code(wanted.chip.enable) else "a"
        leds = "LEDs" if self._fitted.bit_count() > 1 else "LED"
        return f"{leds} off: press {key}", f"{leds} off: {key}", f"off: {key}"

    def _track_and_note(self, width: int) -> tuple[range, str]:
        """The note takes the end of the track, so that the values stay in their column."""
        start, wordings = self.label_width + 1, self._why_dark()
        cells = min(width - start - self._value_width - 5, MAX_TRACK_CELLS)
        fitting = [text for text in wordings if len(text) <= cells * 4 // 5] or wordings[-1:]
        note = f" {fitting[0]}" if fitting else ""
        return range(start, start + max(cells - len(note), 2)), note

    def confirm(self, key: str) -> None:
        wanted = self.view.wanted
        if key == "space" and self.control.kind == "current" and self._fitted and self.can_focus:
            enabled, lit = wanted.code(wanted.chip.enable) or 0, wanted.lit(self.control)
            code = enabled & ~lit if lit else enabled | self._fitted
            self.chosen({wanted.chip.enable.name: code}, False)
        else:
            super().confirm(key)

    def step(self, steps: int) -> None:
        self.choose(self.clamped(self.index_of(self.code) + steps), sliding=True)

    def draw(self, width: int, height: int) -> list[Line]:
        track, note = self._track_and_note(width)
        control, chip, cells = self.control, self.view.wanted.chip, len(track)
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
        why, colon, cure = note.partition(":")
        unsent = control.name in self.view.unsent
        value = shown_value(self.view.wanted, control, self.code)
        return [
            [
                *self.label(),
                ("━" * knob + "●", tone),
                (rest, "faint"),
                (why + colon, "warn" if self.has_focus else "dim"),
                (cure, "accent bold" if self.has_focus else "dim"),
                (f" {'*' if unsent else ' '}{self.code:02X}h", "warn" if unsent else "dim"),
                (value.rjust(self._value_width), "warn bold" if unsent else "plain bold"),
            ]
        ]

    @property
    def _mouse_track(self) -> range:
        """The note on a level of zero goes at the first step, and the track grows back."""
        track, note = self._track_and_note(self.size.width)
        if note and self.view.wanted.lit(self.control):
            return range(track.start, track.stop + len(note))
        return track

    def _drag_to(self, x: int) -> None:
        track = self._mouse_track
        index = round((x - track.start) * (len(self.control.choices) - 1) / (len(track) - 1))
        self.choose(self.clamped(index), sliding=True)

    def on_mouse_down(self, event: events.MouseDown) -> None:
        if event.button == 1 and event.x in self._mouse_track:
            self.capture_mouse()
            self._drag_to(event.x)

    def on_mouse_move(self, event: events.MouseMove) -> None:
        if self.app.mouse_captured is self:
            # The release can be lost, when it happens outside the terminal.
            self._drag_to(event.x) if event.button else self.release_mouse()

    def on_mouse_up(self) -> None:
        self.release_mouse()
