"""A bring-up's questions as dialogs. They are called from the bring-up's own thread."""

import asyncio
import re
from collections.abc import Coroutine
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

from benchctl.base.errors import InputError
from benchctl.base.files import replace_text, state_dir
from benchctl.base.quantities import format_quantity
from benchctl.base.text import fold, quote
from benchctl.board.limits import Limits
from benchctl.board.requests import check_change
from benchctl.chips.model import Control
from benchctl.chips.state import ChipState
from benchctl.chips.values import describe, parse_value
from benchctl.instruments.manual import parse_reading
from benchctl.measure.check.guided import NOT_REACHED, BringUp, Turn
from benchctl.measure.check.outputs import Sight, passing_range_nv, range_text
from benchctl.measure.check.record import Check
from benchctl.tui.screens.dialogs import choose, confirm
from benchctl.tui.screens.textbox import ask
from benchctl.tui.workspace import Workspace

T = TypeVar("T")
_WORDS = {"b": Turn.BACK, "back": Turn.BACK, "s": Turn.ON, "skip": Turn.ON}


def draft_path(run: BringUp) -> Path:
    """Where the answers are until the record is saved, in case the app ends first."""
    serial = re.sub(r"[^\w.-]+", "_", run.record.board_serial)[:40]
    return state_dir() / "bringups" / f"{run.chip.name}-{serial}-{run.began:%Y%m%d-%H%M%S}.json"


def results_text(run: BringUp) -> str:
    return "\n".join(
        f"{check.output:<5} {check.verdict.replace('fail', 'FAIL'):<8} {check.seen}"
        + (f" ({check.expected} passes)" if check.expected else "")
        for check in run.record.checks
    )


class DialogGuide:
    def __init__(self, app: Workspace, run: BringUp, limits: Limits) -> None:
        self._app, self._run, self._limits = app, run, limits
        self._loop = asyncio.get_running_loop()

    def _wait(self, question: Coroutine[Any, Any, T]) -> T:
        return asyncio.run_coroutine_threadsafe(question, self._loop).result()

    @property
    def _heading(self) -> str:
        checks, position = self._run.record.checks, self._run.position
        return f"Bring-up: {checks[position].output}, {position + 1} of {len(checks)}"

    def _under_progress(self, text: str) -> str:
        marks = []
        for index, check in enumerate(self._run.record.checks):
            word = {"pass": "ok", "fail": "FAIL", "skipped": "skip"}[check.verdict]
            mark = check.output if check.seen == NOT_REACHED else f"{check.output}:{word}"
            marks.append(f"[{mark}]" if index == self._run.position else mark)
        return f"{'  '.join(marks)}\n\n{text}"

    def _choose(self, text: str, answers: dict[str, T]) -> T | Turn:
        options: dict[str, T | Turn] = dict(answers)
        if position := self._run.position:
            options[f"Back to {self._run.record.checks[position - 1].output}"] = Turn.BACK
        question = choose(self._app, self._heading, self._under_progress(text), list(options))
        return list(options.values())[self._wait(question)]

    def progress(self) -> None:
        if self._run.answered:
            path = draft_path(self._run)
            with suppress(OSError):  # the record itself is still saved where the user says
                path.parent.mkdir(parents=True, exist_ok=True)
                replace_text(path, self._run.record.text())

    def look(self, led: int, setting: str) -> Sight | Turn:
        answers: dict[str, Sight | Turn] = {sight.value: sight for sight in Sight}
        answers["Retry: reset the chip and send it again"] = Turn.RETRY
        return self._choose(f"LED {led} is set to {setting}. Is it lit?", answers)

    def choose_voltage(self, ldo: Control) -> int | Turn:
        state = ChipState.after_reset(self._run.chip)

        def parse(text: str) -> int | Turn:
            if fold(text) in _WORDS:
                return _WORDS[fold(text)]
            code = parse_value(state, ldo, f"{text} V" if re.fullmatch(r"[\d.,]+", text) else text)
            check_change(state, self._limits, {ldo.name: code})
            return code if ldo.values[code] else Turn.ON

        allowed = ldo.choices[: self._limits.ceiling(state, ldo) + 1]
        offered = ", ".join(describe(state, ldo, code) for code in allowed)
        text = f"The voltage to try; off skips it, and b goes back. One of: {offered}"
        last = self._run.record.checks[self._run.position].setting
        code = self._wait(ask(self._app, self._heading, self._under_progress(text), parse, last))
        if isinstance(code, Turn):
            return code
        text = f"Put {describe(state, ldo, code)} on {ldo.label}?"
        question = confirm(self._app, self._heading, text, "its load can take that", "choose again")
        return code if self._wait(question) else Turn.RETRY

    def read_voltage(self, ldo: Control, nominal_nv: int) -> int | Turn:
        words = _WORDS | {"r": Turn.RETRY, "retry": Turn.RETRY}

        def parse(text: str) -> int | Turn:
            if fold(text) in words:
                return words[fold(text)]
            with suppress(InputError):
                if isinstance(reading := parse_reading(text, "V"), int):
                    return reading
            raise InputError(f"{quote(text)} is not a reading. Type a number in V, or b, r or s.")

        passing = range_text(*passing_range_nv(self._run.chip, self._run.section, nominal_nv))
        text = (
            f"{ldo.label} is set to {format_quantity(nominal_nv, 'V')}. What does a meter on it "
            f"read?\n{passing} passes. b goes back, r retries, s skips."
        )
        return self._wait(ask(self._app, self._heading, self._under_progress(text), parse))

    def after_failure(self, check: Check) -> Turn:
        expected = f", not {check.expected}" if check.expected else ""
        seen = f"Seen: {check.seen}{expected}."
        text = f"{check.output} failed, and is off again.\n{seen}\n\n{check.hint}"
        return self._choose(text, {"Retry": Turn.RETRY, "Go on, with it as failed": Turn.ON})
