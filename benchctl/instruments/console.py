"""The person at a command line. Questions go to standard error, which leaves the output clean."""

import sys

from benchctl.base.text import decode, fold, plain_lines

MAX_ANSWER_BYTES = 1000


class ConsolePerson:
    def ask(self, question: str, problem: str) -> str | None:
        text = f"{problem}\n{question}" if problem else question
        print(plain_lines(text), end=" ", file=sys.stderr, flush=True)
        answer = sys.stdin.buffer.readline(MAX_ANSWER_BYTES)
        if not answer or not sys.stdin.isatty():  # no Enter was echoed
            print(file=sys.stderr)
        return decode(answer).strip() if answer else None

    def confirm(self, question: str) -> bool:
        problem = ""
        while (answer := self.ask(f"{question} [y/N]", problem)) is not None:
            if fold(answer) in ("y", "yes", "n", "no", ""):
                return fold(answer).startswith("y")
            problem = "Answer y or n."
        return False
