"""A guided bring-up: each fitted LED, then each LDO, asking a `Guide` what was seen."""

from datetime import datetime
from enum import Enum, auto
from typing import Protocol

from benchctl.base.quantities import format_quantity
from benchctl.board.board import OpenBoard
from benchctl.chips.leds import format_leds, numbers
from benchctl.chips.model import Control
from benchctl.measure.check.outputs import Sight, judge_ldo, judge_led, low_current_codes
from benchctl.measure.check.record import BringUpRecord, Check
from benchctl.profiles.model import BoardSection

NOT_REACHED = "not reached"


class Turn(Enum):
    ON = auto()  # in place of an answer, this skips the output
    BACK = auto()
    RETRY = auto()


class Guide(Protocol):
    """Each method may block. Raising InterruptError stops the bring-up."""

    def progress(self) -> None:
        """The position or the record has changed."""

    def look(self, led: int, setting: str) -> Sight | Turn: ...

    def choose_voltage(self, ldo: Control) -> int | Turn:
        """The code to try, which the load is confirmed to take."""

    def read_voltage(self, ldo: Control, nominal_nv: int) -> int | Turn: ...

    def after_failure(self, check: Check) -> Turn:
        """The output is off by now."""


class BringUp:
    """One board's. After a stop or a fault, `run` goes on from where it was."""

    def __init__(self, board: OpenBoard, section: BoardSection, serial: str, leds: int) -> None:
        self.chip, self.section = board.chip, section
        self.record = BringUpRecord(
            self.chip.name, serial, board.description, board.simulated, format_leds(leds)
        )
        self.began = datetime.now()
        self.position = 0  # in `record.checks`
        self._outputs: list[int | Control] = [*numbers(leds), *self.chip.of_kind("ldo")]
        for output in self._outputs:
            name = self.chip.led_name(output) if isinstance(output, int) else output.label
            self.record.add(Check(name, "off", NOT_REACHED, "skipped"))

    @property
    def answered(self) -> int:
        return sum(check.seen != NOT_REACHED for check in self.record.checks)

    def go(self, move: Turn) -> None:
        step = {Turn.ON: 1, Turn.BACK: -1, Turn.RETRY: 0}[move]
        self.position = max(self.position + step, 0)
        self.record.complete = self.position == len(self._outputs)

    def run(self, board: OpenBoard, guide: Guide) -> None:
        """Blocks. `board` is a task. If this raises, the caller turns the outputs off."""
        while self.position < len(self._outputs):
            guide.progress()
            board.reset()  # the board may have been switched off to mend it
            output = self._outputs[self.position]
            if isinstance(output, int):
                result = self._try_led(board, guide, output)
            else:
                result = self._try_ldo(board, guide, output)
            if result is Turn.ON:
                result = self._skip()
            if isinstance(result, Turn):
                self.go(result)
                continue
            self.record.add(result)
            guide.progress()
            self.go(guide.after_failure(result) if result.verdict == "fail" else Turn.ON)
        guide.progress()

    def _skip(self) -> Check:
        """Skipping never wipes out a failure."""
        earlier = self.record.checks[self.position]
        if earlier.verdict == "fail":
            return earlier
        return Check(earlier.output, "off", "not tried", "skipped")

    def _try_led(self, board: OpenBoard, guide: Guide, led: int) -> Check | Turn:
        board.change(low_current_codes(self.chip, board.limits, led))
        setting = format_quantity(board.known.led_na(led) or 0, "A")
        sight = guide.look(led, setting)
        board.check()  # it was still on when seen
        board.change({self.chip.enable.name: 0})
        if isinstance(sight, Turn):
            return sight
        others_lit = any(check.seen == Sight.LIT.value for check in self.record.checks)
        return judge_led(self.chip, led, setting, sight, others_lit)

    def _try_ldo(self, board: OpenBoard, guide: Guide, ldo: Control) -> Check | Turn:
        code = guide.choose_voltage(ldo)
        if isinstance(code, Turn):
            return code
        nominal_nv = ldo.values[code] or 0
        board.change({ldo.name: code})
        reading = guide.read_voltage(ldo, nominal_nv)
        board.check()
        board.change({ldo.name: ldo.off_code or 0})
        if isinstance(reading, Turn):
            return reading
        return judge_ldo(self.chip, self.section, ldo, nominal_nv, reading)
