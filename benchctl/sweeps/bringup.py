"""A guided bring-up: what to try, and the record of what was seen."""

import json
from dataclasses import dataclass, field
from datetime import datetime

from benchctl.base.quantities import MILLI
from benchctl.board.limits import Limits
from benchctl.chips.model import Chip
from benchctl.chips.state import ChipState

FORMAT = 1
LOW_CURRENT_NA = 2 * MILLI


def low_current_codes(chip: Chip, limits: Limits, led: int) -> dict[str, int]:
    """From a reset: this LED alone, at 2 mA or the nearest step below that the board allows."""
    state = ChipState.after_reset(chip)
    bank = state.bank_of(led) or chip.currents[0]
    allowed = bank.choices[: limits.ceiling(state, bank) + 1]
    low = [code for code in allowed if (state.value_of(bank, code) or 0) <= LOW_CURRENT_NA]
    return {bank.name: low[-1] if low else allowed[0], chip.enable.name: 1 << led - 1}


@dataclass
class BringUpRecord:
    chip: str
    board_serial: str
    device: str
    simulated: bool
    checks: list[dict[str, str]] = field(default_factory=list)

    def add(self, output: str, setting: str, seen: str, verdict: str) -> None:
        self.checks.append({"output": output, "setting": setting, "seen": seen, "verdict": verdict})

    @property
    def verdict(self) -> str:
        verdicts = {check["verdict"] for check in self.checks}
        return "pass" if "pass" in verdicts and "fail" not in verdicts else "fail"

    def text(self) -> str:
        time = datetime.now().astimezone().isoformat(timespec="seconds")
        head = {"format": FORMAT, "verdict": self.verdict, "time": time}
        return json.dumps(head | vars(self), indent=2) + "\n"
