"""How long a late board of a long tray keeps its technician waiting, beside an early one."""

import contextlib
import io
import time
from pathlib import Path
from statistics import fmean

from benchctl.bench.benchfile import find_bench
from benchctl.board.connection import open_board
from benchctl.chips.catalog import load_chip
from benchctl.measure.check.tray_run import TrayRun
from benchctl.measure.procedure import Host, drive
from benchctl.measure.request import Request
from benchctl.reports.tray_page import TrayPage
from tests.helpers import Answers, FakeClock


class Scanner(Answers):
    """It has the next serial ready at once, so the page gets no time to itself."""

    def __init__(self, count):
        self.count, self.asked_s = count, []

    def ask(self, *_):
        self.asked_s.append(time.perf_counter())
        return f"B{len(self.asked_s)}" if len(self.asked_s) <= self.count else None


def _waits_s(folder, count):
    chip, scanner = load_chip("sc644"), Scanner(count)
    run = TrayRun(chip, Request(bench=find_bench("sim"), out=folder), True, {})
    with TrayPage(run, print), contextlib.redirect_stdout(io.StringIO()):
        drive(run, Host(scanner, print, lambda: open_board(chip, "sim", FakeClock())))
        ended_s = time.perf_counter()
    waits_s = [b - a for a, b in zip(scanner.asked_s, scanner.asked_s[1:], strict=False)]
    return waits_s, time.perf_counter() - ended_s


def long_tray(quick):
    count = 25 if quick else 510
    waits_s, page_s = _waits_s(Path("tray"), count)
    early_s, late_s = fmean(waits_s[:20]), fmean(waits_s[-20:])
    yield (
        f"board {count - 10} of a tray",
        f"{late_s / early_s:.2f}x the 10th ({late_s * 1e3:.0f} ms); its page took {page_s:.2f} s",
    )
