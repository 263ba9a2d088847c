"""How a viewer's start and memory grow with the log."""

import contextlib
import io
import re
import time
from pathlib import Path

from benchctl.cli.main import main
from tests.virtual.terminal import Terminal


def _start(events):
    """The LDO is set at the very beginning, so the whole log is needed to show it."""
    log = Path("long.jsonl")
    with contextlib.redirect_stdout(io.StringIO()):
        main(["apply", "sc644", "ldo1=2.8V", "main=10mA", "leds=1-4", "--log", "long.jsonl"])
    *_, main_write, leds_write, _ = log.read_text().splitlines(keepends=True)
    with log.open("a") as file:
        for _ in range(events // 1000):
            file.write((main_write + leds_write) * 500)
    with Terminal("-m", "benchctl", "watch", log) as viewer:
        viewer.until("[2.8]")
        start_s = time.monotonic() - viewer.started_s
        status = Path(f"/proc/{viewer.process.pid}/status").read_text()
    log.unlink()
    return start_s, int(re.search(r"VmHWM:\s+(\d+)", status)[1])


def long_log(quick):
    events = 10_000 if quick else 1_000_000
    (short_s, short_kb), (long_s, long_kb) = _start(1000), _start(events)
    yield (
        f"watch {events:,}",
        f"start {long_s / short_s:.1f}x a log of 1,000 ({long_s:.1f} s); "
        f"memory {long_kb / short_kb:.2f}x ({long_kb // 1000} MB)",
    )
