"""The codes that a board's firmware may set, and their names in C."""

import re
from collections.abc import Iterator
from itertools import groupby

from benchctl.base.errors import LimitError
from benchctl.board.limits import Limits
from benchctl.chips.leds import numbers
from benchctl.chips.model import Control
from benchctl.chips.state import ChipState
from benchctl.chips.values import describe
from benchctl.firmware.csource import macro_name

_QUANTITY = re.compile(r"(\d+)(?:\.(\d+))? (\w+)")


class AllowedCodes:
    """What `limits` allow on a chip that was exported in `state`."""

    def __init__(self, state: ChipState, limits: Limits) -> None:
        self._state = state
        self._chip = state.chip
        self._limits = limits

    @property
    def leds(self) -> int:
        """The LEDs that may be switched on, as a mask."""
        masks = (1 << led - 1 for led in self._chip.leds)
        return sum(mask for mask in masks if self._is_allowed(self._chip.enable, mask))

    def of(self, control: Control) -> list[int]:
        """A control's allowed codes, by value. `most_levels` limits what a gain multiplies."""
        if control.kind not in ("current", "ldo") or control.gain:
            return list(control.choices)
        return [code for code in control.choices if self._is_allowed(control, code)]

    def most_levels(self, gain: Control) -> list[int] | None:
        """By the gain's code, the highest level within the limit. None if there is no limit."""
        most_na = self._limits.max_current_na
        if most_na is None:
            return None
        return [min(most_na // step_na, 255) if step_na else 0 for step_na in gain.values]

    def names(self, control: Control) -> dict[str, int]:
        """Its codes by their C names, such as SC644_MAIN_0MA5. A level with a gain has only two."""
        if control.gain:
            return self._level_names(control)
        prefix = f"{self._chip.label}_{control.name.upper()}"
        if control.kind == "leds":
            each = {f"{prefix}_{led}": 1 << led - 1 for led in numbers(self.leds)}
            return {f"{prefix}_NONE": 0, **each, f"{prefix}_ALL": self.leds}
        return {f"{prefix}_{self._word(control, code)}": code for code in self.of(control)}

    def _level_names(self, control: Control) -> dict[str, int]:
        top = max(code for code in control.choices if self._is_allowed(control, code))
        prefix = f"{self._chip.label}_{control.name.upper()}"
        return {f"{prefix}_OFF": 0, f"{prefix}_MAX": top}

    def _word(self, control: Control, code: int) -> str:
        if control.kind == "banks":
            banks = ["".join(map(str, numbers(mask))) for mask in control.groupings[code]]
            while not banks[-1]:
                banks.pop()
            return "_".join(bank or "NONE" for bank in banks)
        text = describe(self._state, control, code)
        if quantity := _QUANTITY.fullmatch(text):  # the unit stands for the point, as on a drawing
            whole, decimals, unit = quantity.groups("")
            return f"{whole}{unit.upper()}{decimals}"
        return macro_name(text)

    def _is_allowed(self, control: Control, code: int) -> bool:
        after = self._state.with_codes({control.name: code})
        try:
            self._limits.check(self._state, after, [control])
        except LimitError:
            return False
        return True


def refusal_test(codes: list[int]) -> str:
    """C that is true of any other `code`. Empty if a byte can be no other."""
    if not codes:
        return "1"
    tests = []
    after = 0
    for first, last in _runs(sorted(codes)):
        if first == after + 1:
            tests.append(f"code == {after}")
        elif first > after:
            tests.append(f"(code >= {after} && code < {first})" if after else f"code < {first}")
        after = last + 1
    if after <= 255:
        tests.append(f"code > {after - 1}")
    return " || ".join(tests)


def _runs(codes: list[int]) -> Iterator[tuple[int, int]]:
    """The first and last of each run of consecutive codes."""
    for _, pairs in groupby(enumerate(codes), key=lambda pair: pair[1] - pair[0]):
        run = [code for _, code in pairs]
        yield run[0], run[-1]
