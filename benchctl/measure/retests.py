"""What a board's runs come to, where a later one replaces an earlier."""

from collections import Counter
from collections.abc import Iterable

from benchctl.measure.result import Result

PASSED = "passed"
RETESTED = "passed on retest"
FAILED = "failed"
UNFINISHED = "not finished"
UNJUDGED = "not judged"
OPEN = (UNFINISHED, UNJUDGED)  # the board has yet to pass or fail


def outcome(last: Result) -> str:
    if last.verdict == "FAIL":
        return FAILED
    if last.verdict == "INCOMPLETE":
        return UNFINISHED
    if last.verdict == "NO VERDICT":
        return UNJUDGED
    has_failed = any(each.verdict == "FAIL" for each in last.earlier or ())
    return RETESTED if has_failed else PASSED


def first_pass_yield(boards: Iterable[Result]) -> str:
    """By each board's first run that judged it. One that was stopped with no failure did not."""
    firsts: Counter[str] = Counter()
    for last in boards:
        verdicts = (run.verdict for run in (*(last.earlier or ()), last))
        firsts[next((verdict for verdict in verdicts if verdict in ("PASS", "FAIL")), "")] += 1
    passed = firsts["PASS"]
    judged = passed + firsts["FAIL"]
    return f"first-pass yield {passed} of {judged} ({100 * passed // judged}%)" if judged else ""
