"""A handheld meter: someone types each reading."""

import re
from collections.abc import Callable

from benchctl.base.errors import InputError
from benchctl.base.quantities import parse_quantity, squeeze
from benchctl.base.text import quote
from benchctl.chips.state import ChipState
from benchctl.sweeps.meters.meter import Meter, Move
from benchctl.sweeps.plan import Target

HELP = "b back, s skip, q stop"
_WORDS = {"b": Move.BACK, "back": Move.BACK, "s": Move.SKIP, "skip": Move.SKIP}
_WORDS |= {"q": Move.STOP, "stop": Move.STOP, "quit": Move.STOP, "ol": Move.OVERLOAD}


def parse_reading(text: str, unit: str) -> int | Move:
    """`12.1` in `unit`, `12,1 mA`, `950 uA`, or a word."""
    typed = squeeze(text)
    if typed in _WORDS:
        return _WORDS[typed]
    digits = typed.removeprefix("-")
    try:
        if re.search(r"\d\s+\d", text):
            raise InputError("two numbers")
        nano = parse_quantity(
            digits + (unit if re.fullmatch(r"[\d.,+]+", digits) else ""), unit[-1]
        )
    except InputError:
        raise InputError(
            f"{quote(text)} is not a reading. Type a number in {unit}, or {HELP}."
        ) from None
    return nano if digits == typed else -nano


class ManualMeter(Meter):
    """`ask` is given the target and what was wrong with the last answer. None means stop."""

    name = "manual"
    settles = False  # a person is slower than any output

    def __init__(self, ask: Callable[[Target, str], str | None]) -> None:
        self._ask = ask
        self._doubt = ""  # about the last reading, told with the next question

    def read(self, target: Target, outputs: ChipState) -> int | Move:
        problem, self._doubt, nominal = self._doubt, "", target.point.nominal
        while (answer := self._ask(target, problem)) is not None:
            try:
                reading = parse_reading(answer, target.point.unit)
            except InputError as error:
                problem = str(error)
                continue
            if isinstance(reading, int) and nominal and not nominal / 2 < reading < nominal * 2:
                self._doubt = (
                    f"The last reading, {quote(answer)}, is far off. If it was a typo, type b."
                )
            return reading
        return Move.STOP
