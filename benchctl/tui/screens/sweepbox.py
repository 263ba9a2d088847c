"""The box under a sweep: help, what is planned, the outcome, and the prompt for a reading."""

import queue

from textual import events
from textual.content import Content
from textual.message import Message
from textual.widgets import Static

from benchctl.base.errors import DisconnectedError
from benchctl.base.text import fold, plain_lines
from benchctl.board.board import OpenBoard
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

    def __init__(self, box: SweepBox, board: OpenBoard, unit: str) -> None:
        self._box, self._board, self._unit = box, board, unit
        self._answers: queue.Queue[str] = queue.Queue()

    def ask(self, question: str, problem: str) -> str:
        usual = Content(f"Type the reading in {self._unit} and press Enter. {HELP}.")
        return self._wait(question, Content.styled(problem, "$error") if problem else usual)

    def confirm(self, question: str) -> bool:
        return fold(self._wait(question, Content("Type y or n, and press Enter."))) in ("y", "yes")

    def _wait(self, question: str, advice: Content) -> str:
        self._box.post_message(SweepBox.Asked(question, advice, self._answers))
        while True:
            self._board.raise_if_cancelled()
            if self._board.gone:
                raise DisconnectedError(self._board.gone)
            try:
                return self._answers.get(timeout=0.1)
            except queue.Empty:
                continue
