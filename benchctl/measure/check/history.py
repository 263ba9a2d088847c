"""A board's bring-ups, where one is a retest of another, and what they come to for a tray."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from benchctl.base.grouping import grouped
from benchctl.base.text import count
from benchctl.measure.check.record import KIND, BringUpRecord
from benchctl.measure.check.record_reader import StoredRecord
from benchctl.measure.check.remarks import Remark, read_remarks
from benchctl.measure.check.serials import serial_key
from benchctl.measure.conditions import Conditions
from benchctl.measure.result import STRUCK_OUT, Result, Words
from benchctl.measure.retests import FAILED, OPEN, PASSED, RETESTED, first_pass_yield, outcome
from benchctl.measure.verdict import standing
from benchctl.profiles.product import beside

STRUCK = "struck out"


@dataclass(frozen=True, eq=False)
class History:
    runs: tuple[StoredRecord, ...]  # the oldest first, with any that are struck out
    remarks: tuple[Remark, ...] = ()

    @property
    def serial(self) -> str:
        return self.runs[0].record.board_serial

    def is_struck(self, run: StoredRecord) -> bool:
        own = [r.action for r in self.remarks if r.record == run.path.name and r.action != "remark"]
        return own[-1:] == ["strike"]

    def remarks_on(self, run: StoredRecord) -> list[str]:
        own = (each for each in self.remarks if each.record == run.path.name and each.remark)
        return [beside(each.remark, each.operator) for each in own]

    @cached_property
    def counted(self) -> list[StoredRecord]:
        """The runs that are not struck out, each with the failures that it did not try again."""
        counted: list[StoredRecord] = []
        for run in self.runs:
            if not self.is_struck(run):
                record = run.record.with_failures_of(counted[-1].record) if counted else run.record
                counted.append(run._replace(record=record))
        return counted

    @property
    def last(self) -> BringUpRecord:
        return (self.counted or self.runs)[-1].record

    @cached_property
    def result(self) -> Result:
        """Of its last run."""
        results: list[Result] = []
        for run in self.counted or self.runs:
            result = run.result()
            result.comments = self.remarks_on(run)
            results += [*(result.earlier or ()), result]
        *earlier, last = results
        last.earlier = earlier
        last.comments = [*last.comments, *self.loosened]
        return last

    @cached_property
    def loosened(self) -> list[str]:
        """Names each check that passes now with a figure that its earlier limit would fail."""
        failed = {c.key: c for run in self.counted[:-1] for c in run.record.failures if c.figure}
        notices = []
        for check in self.last.checks:
            earlier = failed.get(check.key)
            if earlier and earlier.figure and check.figure and check.verdict == "pass":
                as_before = check.figure._replace(limit=earlier.figure.limit, found=None)
                if earlier.figure.limit.origin and standing(as_before) == "fail":
                    notices.append(
                        f"{check.name} passes only since its limit changed, from "
                        f"{earlier.expected} to {check.expected}."
                    )
        return notices

    @cached_property
    def outcome(self) -> str:
        return outcome(self.result) if self.counted else STRUCK

    @property
    def was_stopped(self) -> bool:
        """Whether its last run ended before it could judge the board."""
        own_failures = [check for check in self.last.failures if not check.is_carried]
        is_open = self.outcome in OPEN or not (self.last.complete or own_failures)
        return bool(self.counted) and is_open


def histories(records: Iterable[StoredRecord]) -> list[History]:
    """Group records into one chain a board, following `retest_of`.

    A retest replaces only a record in its own folder, and of the same board.
    """
    chains: list[list[StoredRecord]] = []
    ending: dict[tuple[Path, str, str, bool], list[StoredRecord]] = {}
    for stored in sorted(_originals(records), key=lambda each: (run_number(each.path), each.path)):
        record = stored.record
        path = stored.path.absolute()
        board = serial_key(record.board_serial), record.chip, record.simulated
        chain = ending.pop((path.parent / (record.retest_of or ""), *board), [])
        if not chain:
            chains.append(chain)
        chain.append(stored)
        ending[path, *board] = chain
    folders = {chain[0].path.parent for chain in chains}
    remarks = {each: grouped(read_remarks(each), lambda r: r.record) for each in folders}
    boards = []
    for chain in chains:
        own = (r for run in chain for r in remarks[chain[0].path.parent].get(run.path.name, ()))
        boards.append(History(tuple(chain), tuple(own)))
    return boards


def _originals(records: Iterable[StoredRecord]) -> list[StoredRecord]:
    """Of a record and its copies, the one with the shortest name, as a copy's is longer."""
    originals: list[StoredRecord] = []
    by_length = sorted(records, key=lambda each: (len(each.path.name), each.path))
    for alike in grouped(by_length, lambda each: (each.time, each.record.board_serial)).values():
        for place, stored in enumerate(alike):
            if all(stored.record != earlier.record for earlier in alike[:place]):
                originals.append(stored)
    return originals


def board_results(boards: Sequence[History]) -> list[Result]:
    """Of those that count. Each says what has been struck out beside it."""
    struck = [
        (
            STRUCK_OUT,
            beside(run.record.board_serial, "; ".join((run.path.name, *b.remarks_on(run)))),
        )
        for b in boards
        if b.remarks
        for run in b.runs
        if b.is_struck(run)
    ]
    results = [board.result for board in boards if board.counted]
    return (
        [replace(result, facts=[*result.facts, *struck]) for result in results]
        if struck
        else results
    )


def run_number(path: Path) -> int:
    """That a tray's record begins with, or else 0."""
    digits = path.name.partition("-")[0]
    return int(digits) if digits.isdecimal() else 0


def tally(boards: Sequence[History]) -> str:
    times = Counter(board.outcome for board in boards)
    found = ", ".join(f"{times[o]} {o}" for o in (PASSED, RETESTED, FAILED, *OPEN) if times[o])
    text = f"{count(len(boards) - times[STRUCK], 'board')}: {found}".removesuffix(": ")
    return f"{text}; {times[STRUCK]} {STRUCK}" if times[STRUCK] else text


def tray_result(everything: Sequence[History], chip: str, simulated: bool) -> Result:
    """By each board's last run."""
    boards = [board for board in everything if board.counted]

    def words(result: Result) -> Words:
        findings = [tally(everything), first_pass_yield(board.result for board in boards)]
        coverage = "in part" if result.counts["not_judged"] else ""
        return Words(list(filter(None, findings)), coverage)

    return Result(
        kind=KIND,
        at=Conditions(chip=chip),
        simulated=simulated,
        measurements=[each for board in boards for each in board.result.measurements],
        wording=words,
        is_whole=all(board.outcome not in OPEN for board in boards),
    )
