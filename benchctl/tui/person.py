"""The person at the app, for a bench's questions. They come from any thread but the screen's."""

from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, TypeVar

from textual.app import App

from benchctl.instruments.console import ConsolePerson
from benchctl.tui.screens.dialogs import Choice, Dialog
from benchctl.tui.screens.textbox import Prompt

T = TypeVar("T")


class AppPerson:
    """Until the app has taken the screen, the console is asked."""

    def __init__(self, app: App[Any]) -> None:
        self._app = app

    def ask(self, question: str, problem: str) -> str | None:
        if not self._app.is_running:
            return ConsolePerson().ask(question, problem)
        text = f"{problem}\n{question}" if problem else question
        answer = self._answer(lambda: Prompt("Bench", text, "", str))
        return answer[0] if answer else None

    def confirm(self, question: str) -> bool:
        if not self._app.is_running:
            return ConsolePerson().confirm(question)
        return self._answer(lambda: Choice("Bench", question, ["No", "Yes"], 0)) == 1

    def _answer(self, dialog: Callable[[], Dialog[T]]) -> T | None:
        answer: Future[T | None] = Future()

        def show() -> None:
            self._app.push_screen(dialog(), answer.set_result)

        self._app.call_later(show)
        return answer.result()
