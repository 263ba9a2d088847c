"""What sliders, selectors and the LED strip share: one control, its keys, and its messages."""

from textual import events
from textual.message import Message

from benchctl.chips.model import Control
from benchctl.tui.view import View
from benchctl.tui.widgets.lines import Line, Lines, RunFlow

PAGE_STEPS = 5
_STEPS = {
    "left": -1,
    "right": 1,
    "pagedown": -PAGE_STEPS,
    "pageup": PAGE_STEPS,
    "home": -999,
    "end": 999,
}


class ControlWidget(Lines, can_focus=True):
    class Changed(Message):
        def __init__(self, widget: "ControlWidget", code: int, sliding: bool) -> None:
            super().__init__()
            self.widget, self.code, self.sliding = widget, code, sliding

    class Considered(Message):
        """An option is under the cursor but not confirmed. None: no longer."""

        def __init__(self, name: str, code: int | None) -> None:
            super().__init__()
            self.name, self.code = name, code

    class Hinted(Message):
        def __init__(self, hint: str) -> None:
            super().__init__()
            self.hint = hint

    def __init__(self, control: Control, view: View, label_width: int) -> None:
        super().__init__()
        self.control, self.view, self.label_width = control, view, label_width
        self.code = view.wanted.code(control)
        self._unanswered = 0  # changes posted that the tab has not yet taken

    def show(self, view: View) -> None:
        self.view = view
        if not self._unanswered:
            self.code = view.wanted.code(self.control)
        self.redraw()

    def answered(self) -> None:
        self._unanswered -= 1

    @property
    def hint(self) -> str:
        raise NotImplementedError

    def step(self, steps: int) -> None:
        raise NotImplementedError

    def confirm(self, key: str) -> None:
        """Enter or Space."""
        if key == "enter":
            self.post_message(RunFlow("values.type_value", self.control))

    @property
    def ceiling(self) -> int:
        return self.view.bench.limits.ceiling(self.view.wanted, self.control)

    def index_of(self, code: int | None) -> int:
        """A code's place among the choices; for one that is not offered, the nearest below."""
        control = self.control
        if code is None or code in control.choices:
            return control.choices.index(code) if code is not None else 0
        if control.groupings:
            return control.choices.index(control.groupings.index(control.groupings[code]))
        value = control.values[code] or 0
        return max(sum((control.values[c] or 0) <= value for c in control.choices) - 1, 0)

    def clamped(self, index: int) -> int:
        """The code at `index` among the choices, stopping at the board's limit."""
        return self.control.choices[max(min(index, self.ceiling), 0)]

    def choose(self, code: int, sliding: bool = False) -> None:
        if code != self.code and self.can_focus:
            self._unanswered += 1
            self.post_message(self.Changed(self, code, sliding))
            if self.view.wanted.known:
                self.code = code
            self.redraw()

    def label(self, text: str | None = None) -> Line:
        text = (self.control.label if text is None else text).ljust(self.label_width)
        if self.has_focus:
            return [("►", "accent bold"), (text, "accent bold")]
        return [(f" {text}", "plain")]

    def on_focus(self) -> None:
        self.post_message(self.Hinted(self.hint))

    def on_key(self, event: events.Key) -> None:
        if event.key in _STEPS:
            self.step(_STEPS[event.key])
        elif event.key in ("enter", "space"):
            self.confirm(event.key)
        else:
            return
        event.stop()

    def on_mouse_scroll_up(self, event: events.MouseScrollUp) -> None:
        self._wheel(event, 1)

    def on_mouse_scroll_down(self, event: events.MouseScrollDown) -> None:
        self._wheel(event, -1)

    def _wheel(self, event: events.MouseEvent, steps: int) -> None:
        if self.can_focus:
            event.stop()
            self.screen.set_focus(self)
            self.step(steps)
