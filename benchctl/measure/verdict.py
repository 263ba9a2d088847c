"""The one judge: how a reading stands against its limit, and the verdict on all of them.

It is pure, so a job and a report agree. The order of the readings never matters, and no later one
undoes a failure.
"""

from abc import ABC, abstractmethod
from fractions import Fraction
from typing import Any, Literal

from benchctl.base.quantities import MILLI
from benchctl.measure.limits import Limit

Verdict = Literal["FAIL", "INCOMPLETE", "NO VERDICT", "PASS"]  # the worst first
# `outside`: no limit holds, and the reading is beyond the nearest. `unread`: planned, and missing.
Standing = Literal["pass", "fail", "outside", "not judged", "unread"]

# An output is not working when it is further from nominal than both of these.
WORKING_PERCENT = 25
WORKING_MARGINS = {"A": MILLI // 10, "V": 50 * MILLI}
FAR_PERCENT = 10  # from nominal: worth naming, where there is no limit
RESOLVING_RATIO = 4  # an instrument resolves a figure that is so many times its uncertainty


def is_near(value: int, nominal: int, unit: str, percent: int = WORKING_PERCENT) -> bool:
    """The working check, which is benchctl's own and holds whether or not a limit does."""
    error = abs(value - nominal)
    return error <= WORKING_MARGINS[unit] or error * 100 <= percent * nominal


def is_likely_typo(value: int, nominal: int) -> bool:
    """Whether a typed reading is worth a query."""
    return nominal != 0 and not nominal / 2 < value < nominal * 2


def standing(value: int | Fraction, limit: Limit, uncertainty: int = 0) -> Standing:
    """A coarse instrument cannot pass a reading, but it can still show a gross failure."""
    low, high = limit.low, limit.high
    size = abs(high or low or 0) if low is None or high is None else (high - low) // 2
    resolved = uncertainty * RESOLVING_RATIO <= size
    excess = max(0 if low is None else low - value, 0 if high is None else value - high)
    if excess > (0 if resolved else uncertainty):
        return "outside" if limit.withheld else "fail"
    return "pass" if limit.exists and resolved and not limit.withheld else "not judged"


def is_marginal(value: int, limit: Limit, uncertainty: int) -> bool:
    """Whether it is nearer to its limit, on either side, than its own uncertainty."""
    ends = (end for end in (limit.low, limit.high) if end is not None)
    return any(abs(value - end) < uncertainty for end in ends)


class Judgement(ABC):
    """The verdict on one run. Each job says only how its readings stand, and words them."""

    simulated: bool

    @abstractmethod
    def standings(self) -> list[Standing]:
        """One for each fitted output, or limit with a method, that the run was about."""

    @abstractmethod
    def findings(self) -> list[str]:
        """What the verdict rests on, as clauses."""

    def is_whole(self) -> bool:
        """Whether the run reached its end, with nothing lost since."""
        return True

    def doubts(self) -> list[str]:
        """Those of the findings that fail no limit, and that a person would still want to hear."""
        return []

    def coverage(self) -> str:
        """What a PASS covers, if that is not everything."""
        return ""

    @property
    def verdict(self) -> Verdict:
        standings = self.standings()
        if "fail" in standings:
            return "FAIL"
        if "unread" in standings or not self.is_whole():
            return "INCOMPLETE"
        return "PASS" if "pass" in standings and "outside" not in standings else "NO VERDICT"

    @property
    def counts(self) -> dict[str, Any]:
        standings = self.standings()
        judged = standings.count("pass") + standings.count("fail")
        return {"judged": judged, "not_judged": len(standings) - judged}

    @property
    def headline(self) -> str:
        covered = self.coverage() if self.verdict == "PASS" else ""
        return f"PASS, {covered}" if covered else self.verdict

    def details(self) -> str:
        return self.marked("; ".join(self.findings()))

    def summary(self) -> str:
        return f"{self.headline}: {self.details()}"

    def marked(self, text: str) -> str:
        return f"{text} (simulated)" if self.simulated else text
