"""Decoding an oscilloscope's CSV, beside numpy loading the same file. Both are whole commands."""

import resource
import subprocess
import sys
import time
from pathlib import Path
from statistics import median

import numpy as np

from benchctl.chips.catalog import load_chip
from tests.benchmark.files import DECODE

LOAD = "import numpy, sys; numpy.loadtxt(sys.argv[1], delimiter=',', skiprows=1)"
PERIOD_NS = 100
FRAME_ROWS = 10_000


def _write_capture(path, frames):
    """Two noisy channels at 10 MS/s, with an I²C write every millisecond."""
    steps = [(3, 20_000), *load_chip("sc620").bus.write(1, 0x12).steps]
    levels = np.repeat([level for level, _ in steps], [ns // PERIOD_NS for _, ns in steps])
    levels = np.pad(levels, (0, FRAME_ROWS - len(levels)), constant_values=3)
    noise_v = np.random.default_rng(1).normal(0, 0.04, (2, FRAME_ROWS))
    volts = 3.3 * np.array([levels & 1, levels >> 1]) + noise_v
    cells = [f"{scl:.3e},{sda:.3e}\n" for scl, sda in volts.T]
    with path.open("w") as file:
        file.write("Time(s),SCL(V),SDA(V)\n")
        for first in range(0, frames * FRAME_ROWS, FRAME_ROWS):
            rows = enumerate(cells, first)
            file.writelines(f"{row * PERIOD_NS / 1e9:.7e},{text}" for row, text in rows)


def _run(*arguments):
    """Seconds on the clock, seconds of CPU, and the finished process."""

    def now_s():
        used = resource.getrusage(resource.RUSAGE_CHILDREN)
        return np.array([time.perf_counter(), used.ru_utime + used.ru_stime])

    start_s = now_s()
    done = subprocess.run([sys.executable, "-c", *arguments], capture_output=True, check=True)
    return *(now_s() - start_s), done


def _decode(path, frames):
    clock_s, cpu_s, done = _run(DECODE, "decode", "sc620", path, "--json")
    assert done.stdout.count(b'"event": "write"') == frames
    return clock_s, cpu_s, int(done.stderr.split()[-1]) / 1024


def _medians(rounds):
    return [median(column) for column in zip(*rounds, strict=True)]


def scope_csv(quick):
    path, frames, rounds = Path("scope.csv"), 2 if quick else 200, range(1 if quick else 5)
    _write_capture(path, frames)
    clock_s, cpu_s, memory_mb, load_s, load_cpu_s = _medians(
        (*_decode(path, frames), *_run(LOAD, path)[:2]) for _ in rounds
    )
    yield (
        f"CSV, {frames * FRAME_ROWS:,} rows",
        f"{clock_s / load_s:.2f}x numpy.loadtxt's time ({clock_s:.2f} s), "
        f"{cpu_s / load_cpu_s:.2f}x its CPU time ({cpu_s:.2f} s), {memory_mb:.0f} MB",
    )
    _write_capture(path, 10 * frames)
    ten_s, ten_cpu_s, ten_mb = _decode(path, 10 * frames)
    path.unlink()
    yield (
        "CSV at 10x",
        f"{ten_s / clock_s:.1f}x the time, {ten_cpu_s / cpu_s:.1f}x the CPU time, "
        f"{ten_mb / memory_mb:.2f}x the memory",
    )
