"""Profiles and captures: how their cost grows, and decoding beside sigrok-cli."""

import gc
import os
import resource
import subprocess
import sys
import time
import zipfile
from pathlib import Path
from shutil import which
from statistics import median
from types import SimpleNamespace

from benchctl.base.errors import InputError
from benchctl.board.connection import open_board
from benchctl.chips.catalog import load_chip
from benchctl.cli.main import YOUNG_OBJECTS
from benchctl.profiles.player import Player
from benchctl.profiles.reader import read_profile
from tests.captures import made
from tests.helpers import FakeClock, write_file

# Reports its own peak, since the peak that wait4 gives starts from this process's.
DECODE = """
import atexit, re, sys
from benchctl.cli.main import run
peak_kb = lambda: re.search(r"VmHWM:\\s+(\\d+)", open("/proc/self/status").read())[1]
atexit.register(lambda: print(peak_kb(), file=sys.stderr))
run()
"""
# As the command has it. Otherwise numpy's idle threads would double the CPU time of its import.
ONE_THREAD = "import os; os.environ['OPENBLAS_NUM_THREADS'] = '1'"


def _profile_s(steps):
    lines = (f"- set: {{main: {6 + n % 16} mA}}\n- wait: {n} ms\n" for n in range(steps // 2))
    path = write_file("long.yaml", "chip: sc644\nsteps:\n" + "".join(lines))
    start_s = time.perf_counter()
    profile = read_profile(path)
    with open_board(profile.chip, "sim", FakeClock()) as board:
        Player(board, profile, print).play()
    return time.perf_counter() - start_s


def _refusal_s(text):
    path, start_s = write_file("bad.yaml", text), time.perf_counter()
    try:
        read_profile(path)
    except InputError:
        return time.perf_counter() - start_s
    raise AssertionError("it was not refused")


def profiles(quick):
    gc.set_threshold(YOUNG_OBJECTS)  # as the command does
    small = 100 if quick else 1000
    ratio = median(_profile_s(10 * small) / _profile_s(small) for _ in range(1 if quick else 7))
    yield f"{10 * small:,} steps", f"{ratio:.1f}x the time of {small:,}"
    aliases = "a0: &a0 [x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(35))
    slowest_s = max(map(_refusal_s, (aliases, "[" * 10**6, "#" * 10**7)))
    yield "over a limit", f"refused in {slowest_s * 1e3:.0f} ms at most"


def _made_up_capture(quick):
    bus, frames = load_chip("sc620").bus, []
    for value in range(20 if quick else 500):
        steps = bus.write(1, value % 50).steps
        frames.append(
            b"".join(bytes([levels]) * (ns // 250) for levels, ns in steps) + b"\3" * 8000
        )
    metadata = "[global]\nsigrok version=0.5.0\n[device 1]\ncapturefile=logic-1\ntotal probes=2\n"
    with zipfile.ZipFile("made.sr", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("version", "2")
        archive.writestr(
            "metadata", metadata + "samplerate=4 MHz\nprobe1=SCL\nprobe2=SDA\nunitsize=1\n"
        )
        archive.writestr("logic-1-1", b"".join(frames))
    return Path("made.sr")


def _ten_times(path):
    with (
        zipfile.ZipFile(path) as source,
        zipfile.ZipFile("ten.sr", "w", zipfile.ZIP_DEFLATED) as out,
    ):
        chunks = sorted(
            (n for n in source.namelist() if n.startswith("logic-1-")), key=lambda n: int(n[8:])
        )
        for name in ("version", "metadata"):
            out.writestr(name, source.read(name))
        for number, name in enumerate(chunks * 10, 1):
            out.writestr(f"logic-1-{number}", source.read(name))
    return "ten.sr"


def _run(*command):
    start_s = time.perf_counter()
    with open(os.devnull, "w") as nowhere:
        done = subprocess.run(command, stdout=nowhere, stderr=subprocess.PIPE, check=True)
    return time.perf_counter() - start_s, done.stderr


def _cost(*command):
    """Wall time and CPU time in seconds, and standard error."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    wall_s, errors = _run(*command)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return wall_s, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, errors


def _in_turn(rounds, *commands):
    """For each command, the median wall and CPU time, and its last standard error."""
    runs = zip(*([_cost(*command) for command in commands] for _ in range(rounds)), strict=True)
    return [
        SimpleNamespace(
            wall_s=median(r[0] for r in run), cpu_s=median(r[1] for r in run), errors=run[-1][2]
        )
        for run in runs
    ]


def _decode(path, address="0x70"):
    return sys.executable, "-c", DECODE, "decode", "sc620", path, "--address", address


def _sigrok(path):
    return "sigrok-cli", "-i", path, "-P", "i2c:scl=SCL:sda=SDA", "-A", "i2c=data-read:data-write"


def _ratios(a, b):
    return f"{a.wall_s / b.wall_s:.2f}x in wall time, {a.cpu_s / b.cpu_s:.2f}x in CPU time"


def captures(quick, path, address):
    name, path = (path.name, path) if path else ("a made-up capture", _made_up_capture(quick))
    longer = _ten_times(path)
    if which("sigrok-cli"):
        ours, theirs = _in_turn(1 if quick else 31, _decode(path, address), _sigrok(path))
        yield "decode", f"sigrok-cli takes {_ratios(theirs, ours)} ({ours.cpu_s:.2f} s) on {name}"
        ours, theirs = _in_turn(1 if quick else 3, _decode(longer, address), _sigrok(longer))
        yield "decode at 10x", f"sigrok-cli takes {_ratios(theirs, ours)}"
    one, ten = _in_turn(1 if quick else 5, _decode(path, address), _decode(longer, address))
    one_kb, ten_kb = (int(run.errors.split()[-1]) for run in (one, ten))
    yield "decode at 10x", f"{_ratios(ten, one)}, {ten_kb / one_kb:.2f}x the memory"

    # The same write in a format whose reader needs no numpy shows what numpy adds.
    short_sr, short_vcd, with_numpy, without = _in_turn(
        1 if quick else 21,
        _decode(write_file("short.sr", made.zipped(made.sr()))),
        _decode(write_file("short.vcd", made.vcd())),
        (sys.executable, "-c", f"{ONE_THREAD}; import benchctl.cli.commands.decode, numpy"),
        (sys.executable, "-c", "import benchctl.cli.commands.decode"),
    )
    yield (
        "a short .sr",
        f"{(short_sr.cpu_s - short_vcd.cpu_s) * 1e3:.0f} ms more CPU time than as a VCD; "
        f"importing numpy takes {(with_numpy.cpu_s - without.cpu_s) * 1e3:.0f} ms",
    )
