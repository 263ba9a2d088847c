"""A board's bring-ups, where one is a retest of another, and what they come to for a tray."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from benchctl.base.text import count
from benchctl.measure.check.record import BringUpRecord
from benchctl.measure.check.record_reader import StoredRecord
from benchctl.measure.verdict import Judgement, Standing

PASSED, RETESTED, FAILED, UNFINISHED = "passed", "passed on retest", "failed", "not finished"


@dataclass(frozen=True, eq=False)
class History:
    runs: tuple[StoredRecord, ...]  # the oldest first

    @property
    def last(self) -> BringUpRecord:
        return self.runs[-1].record

    @cached_property
    def passed_first_time(self) -> bool | None:
        """Whether the board passed without rework.

        None until a run has judged it. One that was stopped with no failure does not.
        """
        verdicts = (run.record.verdict for run in self.runs)
        return next(
            (verdict == "PASS" for verdict in verdicts if verdict in ("PASS", "FAIL")), None
        )

    @cached_property
    def outcome(self) -> str:
        if self.last.verdict != "PASS":
            return FAILED if self.last.verdict == "FAIL" else UNFINISHED
        return RETESTED if any(run.record.failures for run in self.runs) else PASSED


def histories(records: Iterable[StoredRecord]) -> list[History]:
    """A retest replaces only an earlier record beside it, of the same board."""
    chains: list[list[StoredRecord]] = []
    ending: dict[tuple[Path, str, str, bool], list[StoredRecord]] = {}
    for stored in sorted(records, key=lambda each: (run_number(each.path), each.path)):
        record, path = stored.record, stored.path.absolute()
        board = record.board_serial, record.chip, record.simulated
        chain = ending.pop((path.parent / (record.retest_of or ""), *board), [])
        if not chain:
            chains.append(chain)
        chain.append(stored)
        ending[path, *board] = chain
    return [History(tuple(chain)) for chain in chains]


def run_number(path: Path) -> int:
    """That a tray's record begins with, or else 0."""
    digits = path.name.partition("-")[0]
    return int(digits) if digits.isdecimal() else 0


def first_pass_yield(boards: Sequence[History]) -> str:
    firsts = Counter(board.passed_first_time for board in boards)
    passed, judged = firsts[True], firsts[True] + firsts[False]
    return f"first-pass yield {passed} of {judged} ({100 * passed // judged}%)" if judged else ""


@dataclass
class TrayJudgement(Judgement):
    """By each board's last run."""

    boards: Sequence[History]
    simulated: bool

    def standings(self) -> list[Standing]:
        return [standing for board in self.boards for standing in board.last.standings()]

    def is_whole(self) -> bool:
        return all(board.outcome != UNFINISHED for board in self.boards)

    def coverage(self) -> str:
        return "in part" if any(board.last.coverage() for board in self.boards) else ""

    def tally(self) -> str:
        times = Counter(board.outcome for board in self.boards)
        found = (f"{times[o]} {o}" for o in (PASSED, RETESTED, FAILED, UNFINISHED) if times[o])
        return f"{count(len(self.boards), 'board')}: {', '.join(found)}"

    def findings(self) -> list[str]:
        return list(filter(None, (self.tally(), first_pass_yield(self.boards))))
