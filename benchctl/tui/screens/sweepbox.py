"""The box under a sweep: help, what is planned, the outcome, and the prompt for a reading."""

import queue
from contextlib import suppress

from textual import events
from textual.content import Content
from textual.message import Message
from textual.widgets import Static

from benchctl.base.text import fold, plain_lines
from benchctl.instruments.console import CHECK_EVERY_S
from benchctl.instruments.instrument import Check
from benchctl.instruments.manual import HELP
from benchctl.tui.widgets.lines import set_titles
from benchctl.tui.widgets.panel import Group
from benchctl.tui.widgets.textfield import TextField

_REFUSED = "Not started"


class SweepBox(Group):
    class Asked(Message, bubble=False):
        def __init__(self, question: str, advice: Content, answers: queue.Queue[str]) -> None:
            super().__init__()
            self.question, self.advice, self.answers = question, advice, answers

    def __init__(self) -> None:
        self._text, self.extent = Static(), Static(id="extent")
        self._reading = TextField(placeholder="reading")
        self._answers: queue.Queue[str] = queue.Queue()
        super().__init__(self._text, self.extent, self._reading, id="ask", classes="box")

    def say(self, heading: str, text: str, style: str = "") -> None:
        set_titles(self, heading)
        self._text.update(Content.styled(plain_lines(text), style))

    def refuse(self, reason: str) -> None:
        self.say(_REFUSED, reason, "bold $error")
        self.extent.update("")

    @property
    def shows_refusal(self) -> bool:
        return self.border_title == _REFUSED

    @property
    def is_asking(self) -> bool:
        """From a sweep's first question until it ends."""
        return self._reading.display

    def stop_asking(self) -> None:
        self._reading.display = False
        self._reading.clear()

    def on_sweep_box_asked(self, message: Asked) -> None:
        self._answers = message.answers
        set_titles(self, "Read the meter")
        self._text.update(Content.assemble((message.question, "bold"), "\n", message.advice))
        self._reading.display = True
        self._reading.focus()

    async def take_input(self, event: events.Key | events.Paste) -> bool:
        self.screen.set_focus(self._reading)  # a click or Tab may have moved it
        if isinstance(event, events.Key) and event.key == "enter":
            self._answers.put(self._reading.value)
            self._reading.clear()
            set_titles(self, "Measuring")
            return True
        return await self._reading.edit(event)


class Typist:
    """The person at the box, for one sweep. Its thread waits here until they answer."""

    def __init__(self, box: SweepBox, unit: str) -> None:
        self._box, self._unit = box, unit
        self._answers: queue.Queue[str] = queue.Queue()

    def ask(self, question: str, problem: str, check: Check) -> str:
        usual = Content(f"Type the reading in {self._unit} and press Enter. {HELP}.")
        return self._wait(question, Content.styled(problem, "$error") if problem else usual, check)

    def confirm(self, question: str, check: Check) -> bool:
        advice = Content("Type y or n, and press Enter.")
        return fold(self._wait(question, advice, check)) in ("y", "yes")

    def _wait(self, question: str, advice: Content, check: Check) -> str:
        self._box.post_message(SweepBox.Asked(question, advice, self._answers))
        while True:
            check()
            with suppress(queue.Empty):
                return self._answers.get(timeout=CHECK_EVERY_S)
