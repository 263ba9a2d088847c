"""A driver's function for each control, and the one that turns everything off."""

from collections.abc import Iterator
from itertools import pairwise
from math import ceil

from benchctl.base.clock import MS
from benchctl.board.write_order import off_codes
from benchctl.chips.model import Chip, Control
from benchctl.firmware.codes import AllowedCodes, refusal_test
from benchctl.firmware.csource import INDENT
from benchctl.firmware.wire import MARGIN


class Setters:
    """Writes the C functions that set each control. Only on I2C do they give a status."""

    def __init__(self, chip: Chip, allowed: AllowedCodes) -> None:
        self._chip = chip
        self._allowed = allowed
        self._name = chip.name
        self._result = "int" if chip.uses_i2c else "void"

    @property
    def waits(self) -> bool:
        return any(map(self._fade_to_wait_for, self._chip.currents))

    @property
    def reads_copy(self) -> bool:
        return self.waits or bool(self._limited_gains())

    def prototypes(self) -> list[str]:
        setters = [f"{self._head(control)};" for control in self._chip.controls.values()]
        return [*setters, f"{self._result} {self._name}_off(void);"]

    def place(self, control: Control) -> str:
        """The macro for where a control's bits are."""
        return f"{self._chip.label}_AT_{control.name.upper()}"

    def functions(self) -> Iterator[str]:
        if tables := list(self._tables()):
            yield "\n".join(tables)
        for control in self._chip.controls.values():
            yield _function(self._head(control), self._body(control))
        yield _function(f"{self._result} {self._name}_off(void)", self._off_body())

    def _head(self, control: Control) -> str:
        argument = "mask" if control.kind == "leds" else "code"
        return f"{self._result} {self._name}_set_{control.name}(uint8_t {argument})"

    def _tables(self) -> Iterator[str]:
        for gain, levels in self._limited_gains().items():
            yield f"/* By {gain.name}: the highest level within this board's max_current. */"
            yield _table("uint8_t", f"{self._name}_most_at_{gain.name}", levels)
        fades = dict.fromkeys(filter(None, map(self._fade_to_wait_for, self._chip.currents)))
        if fades:
            yield "/* By code: the most that a fade takes for a code, with a margin. */"
        for fade in fades:
            yield _table("uint16_t", f"{self._name}_{fade.name}_ms", self._steps_ms(fade))

    def _steps_ms(self, fade: Control) -> list[int]:
        gaps = (abs(b - a) for a, b in pairwise(self._chip.fading.positions))
        most_steps = max(gaps, default=1)
        return [ceil(MARGIN * most_steps * (step_ns or 0) / MS) for step_ns in fade.values]

    def _limited_gains(self) -> dict[Control, list[int]]:
        levels = {gain: self._allowed.most_levels(gain) for gain in self._chip.of_kind("gain")}
        used = {level.gain for level in self._chip.currents}
        return {gain: most for gain, most in levels.items() if most and gain.name in used}

    def _fade_to_wait_for(self, control: Control) -> Control | None:
        """An I2C driver has no delay, so its caller must wait."""
        chip = self._chip
        if control.fade and chip.fading.rule == "locked" and not chip.uses_i2c:
            return chip.controls[control.fade]
        return None

    def _body(self, control: Control) -> list[str]:
        lines = self._refusing(self._refusal(control))
        if control in self._limited_gains():
            most = f"{self._name}_most_at_{control.name}[code]"
            levels = [level for level in self._chip.currents if level.gain == control.name]
            lines += self._refusing(*(f"{self._get(level)} > {most}" for level in levels))
        if fade := self._fade_to_wait_for(control):
            return [*lines, *self._fading(control, fade)]
        if control.bits is None:
            drive = f"{self._chip.label}_SET_{control.name.upper()}(code);"
            return [*lines, drive, "return 0;"] if self._chip.uses_i2c else [*lines, drive]
        put = self._put(control, "mask" if control.kind == "leds" else "code")
        return [*lines, f"return {put}" if self._chip.uses_i2c else put]

    def _refusal(self, control: Control) -> str:
        if control.kind == "leds":
            others = ~self._allowed.leds & 0xFF
            return f"mask & 0x{others:02X}u" if others else ""
        test = refusal_test(self._allowed.of(control))
        gain = self._chip.controls.get(control.gain or "")
        if gain and gain in self._limited_gains():
            too_high = f"code > {self._name}_most_at_{gain.name}[{self._get(gain)}]"
            return " || ".join(filter(None, (test, too_high)))
        return test

    def _refusing(self, *tests: str) -> list[str]:
        if not any(tests):
            return []
        condition = f" ||\n{2 * INDENT}".join(tests)
        refusal = f"return {self._chip.label}_REFUSED;" if self._chip.uses_i2c else "return;"
        return [f"if ({condition}) {{", INDENT + refusal, "}"]

    def _fading(self, level: Control, fade: Control) -> list[str]:
        lines = [f"uint8_t from = {self._get(level)};", f"uint8_t rate = {self._get(fade)};"]
        step_ms = f"{self._name}_{fade.name}_ms[rate]"
        first = self._chip.fading.fade_in_from
        if first and level.off_code is not None:
            enable = self._chip.enable
            in_order = [
                "/* The datasheet's order for fading in from 0 mA. */",
                f"from = {first};",
                self._put(fade, str(fade.off_code or 0)),
                self._put(level, "from"),
                self._put(fade, "rate"),
                self._put(enable, self._get(enable)),
            ]
            rises = f"from == {level.off_code} && code != from && {step_ms} != 0"
            lines += [f"if ({rises}) {{", *(INDENT + line for line in in_order), "}"]
        return [
            *lines,
            self._put(level, "code"),
            f"{self._name}_wait_for_fade(from, code, {step_ms});",
        ]

    def _off_body(self) -> list[str]:
        controls = self._chip.controls
        puts = [
            self._put(controls[name], str(code)) for name, code in off_codes(self._chip).items()
        ]
        if not self._chip.uses_i2c:
            return puts
        if len(puts) == 1:
            return [f"return {puts[0]}"]
        # One that fails is no reason to leave the next on.
        lines = [f"int failure = {puts[0]}", "int next;"]
        for put in puts[1:]:
            lines += [f"next = {put}", "failure = failure != 0 ? failure : next;"]
        return [*lines, "return failure;"]

    def _get(self, control: Control) -> str:
        return f"{self._name}_get({self.place(control)})"

    def _put(self, control: Control, code: str) -> str:
        return f"{self._name}_put({self.place(control)}, {code});"


def _function(head: str, body: list[str]) -> str:
    return "\n".join([head, "{", *(INDENT + line for line in body), "}"])


def _table(kind: str, name: str, values: list[int]) -> str:
    return f"static const {kind} {name}[] = {{{', '.join(map(str, values))}}};"
