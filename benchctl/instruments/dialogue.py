"""The one line from a bench to the person at it, which every question takes."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TypeVar

from benchctl.base.errors import StoppedError
from benchctl.base.text import fold, quote
from benchctl.instruments.instrument import Check, Person

T = TypeVar("T")
_DONE, _SKIP, _STOP = ("", "y", "yes", "ok"), ("s", "skip", "n", "no"), ("q", "quit", "stop")


def _go_on() -> None:
    """The check of a question that nothing can end."""


class Dialogue:
    """A run may bring its own `person`, and a `check` that ends a question gone stale."""

    def __init__(self, person: Person) -> None:
        self.person = person
        self.check: Check = _go_on
        self._answer = ""
        self._doubt = ""
        self._gathered: list[str] | None = None
        self._ahead: list[str] = []

    @contextmanager
    def gathering(self) -> Iterator[list[str]]:
        """Collect what a person is to do, for a question that asks for it all at once."""
        self._gathered = []
        try:
            yield self._gathered
        finally:
            self._gathered = None

    @contextmanager
    def answered(self, answers: Sequence[str]) -> Iterator[None]:
        """The next questions have been answered already, on one line."""
        self._ahead = list(answers)
        try:
            yield
        finally:
            self._ahead = []

    @contextmanager
    def also_checking(self, more: Check) -> Iterator[None]:
        usual = self.check

        def check() -> None:
            usual()
            more()

        self.check = check
        try:
            yield
        finally:
            self.check = usual

    def ask(self, question: str, problem: str = "") -> str | None:
        """Put a question to the person.

        `problem` is what was wrong with the last answer. None means stop.
        """
        if self._ahead:
            return self._ahead.pop(0)
        doubt = self._take_doubt("type b")
        answer = self.person.ask(question, problem or doubt, self.check)
        self._answer = answer or ""
        return answer

    def confirm(self, question: str) -> bool:
        return self.person.confirm(question, self.check)

    def choose(self, question: str, answers: Mapping[str, T]) -> T:
        """Ask until one of `answers` is typed. The question names them."""
        problem = ""
        while (answer := self.ask(question, problem)) is not None:
            if fold(answer) in answers:
                return answers[fold(answer)]
            problem = f"{quote(answer)} is none of the answers."
        raise StoppedError

    def urge(self, request: str) -> None:
        """Have something done that cannot wait, and go on whatever the answer."""
        self.person.ask(f"{request}, then press Enter.", "", _go_on)

    def have_done(self, request: str, may_skip: bool = False) -> bool:
        """Wait until the person has done something. False if they skip it."""
        if self._gathered is not None:
            self._gathered.append(request)
            return True
        choices = "s skips, q stops" if may_skip else "q stops"
        question = f"{request}, then press Enter ({choices})."
        problem = self._take_doubt("type b at the next reading")
        while (answer := self.ask(question, problem)) is not None and fold(answer) not in _STOP:
            if fold(answer) in _DONE:
                return True
            if may_skip and fold(answer) in _SKIP:
                return False
            problem = "Press Enter alone once it is done."
        raise StoppedError

    def doubt_last_answer(self, why: str = "") -> None:
        """Say with the next question that the last reading looked like a typo."""
        self._doubt = why or f"The last reading, {quote(self._answer)}, is far off"

    def _take_doubt(self, cure: str) -> str:
        """The sentence that queries the last reading, if one is due. It is said once."""
        why = self._doubt
        self._doubt = ""
        return f"{why}. If it was a typo, {cure}." if why else ""
