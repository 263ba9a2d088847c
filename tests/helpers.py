import csv
import os
from pathlib import Path

import pytest

from benchctl.base.clock import Clock
from benchctl.measure.station import Station
from benchctl.protocols.decoder import Remark, Transfer

ROOT = Path(__file__).parent.parent
CHIPS = ("sc620", "sc624", "sc644", "sc653", "sc662")
US, MS = 1_000, 1_000_000
NO_PTY = "needs a POSIX pseudo-terminal"
needs_pty = pytest.mark.skipif(os.name != "posix", reason=NO_PTY)


def require_pty():
    """Skips the test, or the module that is being imported. Gives termios."""
    return pytest.importorskip("termios", reason=NO_PTY)


class FakeClock(Clock):
    def __init__(self):
        self.started_unix_s, self.time_ns = 1e9, 0  # Windows has no local time near 0

    def now_ns(self):
        return self.time_ns

    def sleep_until(self, due_ns):
        self.time_ns = max(self.time_ns, due_ns)


def edges_of(steps, lead_ns=20 * MS, idle=1):
    """(level, duration) steps as edges after an idle lead, with the end time last."""
    edges, time_ns = [(0, idle)], lead_ns
    for level, duration_ns in steps:
        edges.append((time_ns, level))
        time_ns += duration_ns
    return [*edges, (time_ns, edges[-1][1])]


def hear(bus, steps, resolution_ns=0):
    """The writes and the remarks that a decoder makes of these steps."""
    decoder, edges = bus.decoder(resolution_ns), edges_of(steps, idle=2 ** len(bus.wires) - 1)
    decoder.feed(edges)
    decoder.advance(edges[-1][0])
    found = decoder.take()
    writes = [(f.register, f.value) for f in found if isinstance(f, Transfer)]
    return writes, [f.message for f in found if isinstance(f, Remark)]


def train(pulses, hold_ns=600 * US, low_ns=5 * US, high_ns=5 * US):
    return [(0, low_ns), (1, high_ns)] * (pulses - 1) + [(0, low_ns), (1, hold_ns)]


def write_file(name, text):
    Path(name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return Path(name)


class Answers:
    """A person at the bench, who gives these answers in turn and then walks away."""

    def __init__(self, *answers):
        self.answers, self.asked = list(answers), []

    def ask(self, question, problem, check=None):
        self.asked.append(f"{problem} {question}".strip())
        return self.answers.pop(0) if self.answers else None

    def confirm(self, question, check=None):
        return self.ask(question, "") == "y"


def read(bench, role):
    return Station(bench.board, bench).read(role)


def edit_csv(path, change, delimiter=","):
    """Save a table again, with the cells that `change` gives for each of its rows."""
    with open(path, encoding="utf-8-sig", newline="") as file:
        rows = [row | change(row) for row in csv.DictReader(file)]
    with open(path, "w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, rows[0], delimiter=delimiter)
        writer.writeheader()
        writer.writerows(rows)
