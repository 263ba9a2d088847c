"""A dialog around one line of text, which deals with each key before the next is looked at.

Left to Textual, letters go in at once but Backspace and Enter act later. If `12`, Backspace, `3`
and Enter arrived together, 12 would be sent, and the keys after Enter would be lost.
"""

import asyncio
from typing import TypeVar

from textual import events

from benchctl.tui.screens.dialogs import Dialog, text_input

T = TypeVar("T")


class TextBox(Dialog[T]):
    def __init__(self, heading: str, keys: str, text: str = "", value: str = "") -> None:
        super().__init__(heading, keys, text)
        self.input = text_input(value)
        self.input.select_on_focus = False  # focus can come after the first key
        self._ready = asyncio.Event()

    def on_mount(self) -> None:
        self.input.select_all()
        self.edited()
        self._ready.set()

    def edited(self) -> None:
        raise NotImplementedError

    def accept(self) -> None:
        raise NotImplementedError

    async def take_input(self, event: events.Key | events.Paste) -> bool:
        await self._ready.wait()  # Textual gives the focus before it mounts
        before = self.input.value
        if isinstance(event, events.Paste):
            self.input.replace(event.text, *self.input.selection)
        elif event.is_printable and event.character:
            self.input.replace(event.character, *self.input.selection)
        elif event.key == "enter":
            self.accept()
            return True
        else:
            bound = self.active_bindings.get(event.key)
            if bound is None or bound.node is not self.input:
                return False
            await self.app.run_action(bound.binding.action, self.input)
        if self.input.value != before:
            self.edited()
        return True
