"""The record of a bring-up, whether a person or an instrument did the looking."""

import json
from dataclasses import dataclass, field
from datetime import datetime
from typing import Literal, NamedTuple

FORMAT = 1
Verdict = Literal["pass", "fail", "skipped"]


class Check(NamedTuple):
    output: str
    setting: str
    seen: str
    verdict: Verdict
    measured: str | None = None  # with its unit
    expected: str | None = None  # the range that passes
    hint: str | None = None  # what to look at, after a failure


@dataclass
class BringUpRecord:
    chip: str
    board_serial: str
    device: str
    simulated: bool
    fitted_leds: str
    complete: bool = False  # whether it ran to its end
    instruments: dict[str, str] = field(default_factory=dict)  # their names, by role
    checks: list[Check] = field(default_factory=list)

    def add(self, check: Check) -> None:
        """An output that is tried again keeps its place, and only its last result."""
        outputs = [earlier.output for earlier in self.checks]
        if check.output in outputs:
            self.checks[outputs.index(check.output)] = check
        else:
            self.checks.append(check)

    @property
    def failures(self) -> list[Check]:
        return [check for check in self.checks if check.verdict == "fail"]

    @property
    def verdict(self) -> Literal["pass", "fail"]:
        """Programs know only these two words, so whatever is not shown to pass is `fail`."""
        passed = any(check.verdict == "pass" for check in self.checks)
        return "pass" if self.complete and passed and not self.failures else "fail"

    @property
    def outcome(self) -> str:
        """The verdict for a person, such as `FAIL at BL3`."""
        if self.failures:
            words = f"FAIL at {', '.join(check.output for check in self.failures)}"
        elif not self.complete:
            words = "INCOMPLETE"
        else:
            words = "PASS" if self.verdict == "pass" else "FAIL: nothing was checked"
        return f"{words} (simulated)" if self.simulated else words

    def text(self) -> str:
        time = datetime.now().astimezone().isoformat(timespec="seconds")
        head = {"format": FORMAT, "verdict": self.verdict, "time": time}
        checks = [check._asdict() for check in self.checks]
        return json.dumps(head | vars(self) | {"checks": checks}, indent=2) + "\n"
