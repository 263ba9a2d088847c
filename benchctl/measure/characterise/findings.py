"""The verdict on datasheet rows: one pure function, for the command and the report."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from benchctl.base.text import count
from benchctl.measure.characterise.row_result import RowResult, Status
from benchctl.measure.code_sweep.findings import Verdict


@dataclass(frozen=True)
class RowJudgement:
    results: tuple[RowResult, ...]  # in the datasheet's order
    lost: int  # rows that a table had, and that are not here

    def with_status(self, status: Status) -> list[RowResult]:
        return [result for result in self.results if result.status == status]

    @property
    def simulated(self) -> bool:
        return any(result.simulated for result in self.results)

    @property
    def verdict(self) -> Verdict:
        """PASS: all that was planned was measured, none was wrong, and some limit was met."""
        if self.with_status("fail"):
            return "FAIL"
        if self.lost or self.with_status("unread"):
            return "INCOMPLETE"
        return "PASS" if self.with_status("pass") else "NO VERDICT"

    def summary(self) -> str:
        words: dict[Status, str] = {
            "fail": "failed",
            "unread": "planned and not read",
            "pass": "within limits",
            "typical": "compared with a typical figure",
            "not judged": "read but not judged",
            "not measured": "not measured",
        }
        numbers = {text: len(self.with_status(status)) for status, text in words.items()}
        findings = [f"{count(n, 'row')} {text}" for text, n in numbers.items() if n]
        if self.lost:
            findings.insert(0, f"{count(self.lost, 'row')} missing from the file")
        text = f"{self.verdict}: {'; '.join(findings) or 'no rows'}"
        return f"{text} (simulated)" if self.simulated else text


def judge_rows(results: Iterable[RowResult]) -> RowJudgement:
    """Every result counts, so the order never matters and no later one undoes a failure."""
    ordered = sorted(set(results), key=lambda result: (result.position, repr(result)))
    tables: dict[tuple[object, ...], set[int]] = defaultdict(set)
    lost: dict[tuple[object, ...], int] = {}
    for r in ordered:
        run = (r.chip, r.serial, r.supply_nv, r.temperature_nc, r.instruments, r.row_count)
        tables[run].add(r.position)
        lost[run] = r.row_count - len(tables[run])
    return RowJudgement(tuple(ordered), sum(lost.values()))
